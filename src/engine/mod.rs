//! Finds the route with the least expected empty cost. No files, clock or network in here.

mod network;

pub use network::{
    CostMatrix, MAX_COST, MAX_POINTS, Network, NetworkError, PointIndex, Probability,
};
