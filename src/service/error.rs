//! Why the service cannot plan, whatever the request.

#[derive(Debug, Clone, Copy)]
pub enum ServiceError {
    /// The first index is still being built.
    NotReady,
    Overloaded,
    /// The work panicked.
    Crashed,
}
