//! The candidate index: an envelope for each first stop. A query is one binary search for each
//! first stop in reach, in place of the scan of the paper's Algorithm 3.
//!
//! The envelopes ignore destination and exclusions. A winner that happens to respect them is
//! still the optimum; otherwise the index has no answer, and the query goes to search.
//!
//! Each `envelope` comes from BP-Growth, or from `fill`, which runs the search ahead of time.
//! `lookup` answers from them.

mod envelope;
mod fill;
mod lookup;

pub use fill::fill;
pub use lookup::Index;
