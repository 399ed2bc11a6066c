//! The way from one place to another.

/// Both are infinite where there is no way.
#[derive(Debug, Clone, Copy)]
pub struct Leg {
    pub metres: f64,
    pub seconds: f64,
}
