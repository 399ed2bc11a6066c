//! The engine's input: points, their chances of a fare, and the cost of each leg.
//!
//! A cost is a length in any one unit. Metres give the least expected empty distance and
//! seconds the least expected empty time.

use std::sync::Arc;

use super::wait_rate::WaitRate;

/// The most points that one [`Network`] holds.
pub const MAX_POINTS: usize = 5_000;

/// The largest leg or limit accepted, far enough from overflow for any sum of them.
pub const MAX_COST: f64 = 1e12;

/// Input that cannot be part of a [`Network`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// A probability outside 0 to 1.
    #[error("probability {0} is not between 0 and 1")]
    Probability(f64),
    /// A leg that is negative, not a number, or above [`MAX_COST`].
    #[error("the leg from point {from} to point {to} is {cost}, not between 0 and {MAX_COST}")]
    Cost {
        /// The row.
        from: usize,
        /// The column.
        to: usize,
        /// The value found.
        cost: f64,
    },
    /// No points, or more than [`MAX_POINTS`].
    #[error("there are {0} points; between 1 and {MAX_POINTS} are supported")]
    PointCount(usize),
    /// A list whose length is not the number of points.
    #[error("{found} probabilities were given for {expected} points")]
    Length {
        /// The size of the matrix.
        expected: usize,
        /// The length of the list.
        found: usize,
    },
    /// A measured wait that is not above 0, or is above [`MAX_COST`].
    #[error("a wait of {0} is not above 0 and at most {MAX_COST}")]
    Wait(f64),
}

/// The place of a point in its [`Network`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointIndex(usize);

impl PointIndex {
    /// The point at `index`, counted from 0.
    pub fn new(index: usize) -> Self {
        Self(index)
    }

    /// The place, counted from 0.
    pub fn get(self) -> usize {
        self.0
    }
}

/// A number from 0 to 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Probability(f64);

impl Probability {
    /// Checks the range.
    pub fn new(value: f64) -> Result<Self, NetworkError> {
        if (0.0..=1.0).contains(&value) {
            Ok(Self(value.abs()))
        } else {
            Err(NetworkError::Probability(value))
        }
    }

    /// The value.
    pub fn get(self) -> f64 {
        self.0
    }
}

/// The cost of every leg. It need not be symmetric, complete, or obey the triangle inequality.
#[derive(Debug, Clone, PartialEq)]
pub struct CostMatrix {
    size: usize,
    /// The cells in row-major order, which clones share. They are infinite where there is no way,
    /// and on the diagonal, since no route stays in place.
    cells: Arc<[f64]>,
}

impl CostMatrix {
    /// Asks `leg(from, to)` for every pair of different points. `None` means no way.
    pub fn from_fn(
        size: usize,
        mut leg: impl FnMut(usize, usize) -> Option<f64>,
    ) -> Result<Self, NetworkError> {
        if !(1..=MAX_POINTS).contains(&size) {
            return Err(NetworkError::PointCount(size));
        }
        let mut shared: Arc<[f64]> = std::iter::repeat_n(f64::INFINITY, size * size).collect();
        let cells = Arc::make_mut(&mut shared);
        for from in 0..size {
            for to in (0..size).filter(|&to| to != from) {
                match leg(from, to) {
                    Some(cost) if is_cost(cost) => cells[from * size + to] = cost.abs(),
                    Some(cost) => return Err(NetworkError::Cost { from, to, cost }),
                    None => {}
                }
            }
        }
        Ok(Self {
            size,
            cells: shared,
        })
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The cost of one leg: 0 from a point to itself, `None` where there is no way.
    pub fn get(&self, from: usize, to: usize) -> Option<f64> {
        if from >= self.size || to >= self.size {
            return None;
        }
        let cost = self.cells[from * self.size + to];
        let cost = if from == to { 0.0 } else { cost };
        cost.is_finite().then_some(cost)
    }
}

pub(in crate::engine) fn is_cost(value: f64) -> bool {
    (0.0..=MAX_COST).contains(&value)
}

/// The chances of a fare at each point, on arrival and while waiting.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::engine) struct Chances {
    pub passing: Vec<f64>,
    pub waiting: Option<Vec<f64>>,
}

/// Pick-up points and the legs between them.
#[derive(Debug, Clone)]
pub struct Network {
    costs: CostMatrix,
    pub(in crate::engine) chances: Chances,
    /// The rate of fares at each point whose chance follows the wait. It may be empty.
    pub(in crate::engine) wait_rates: Vec<Option<WaitRate>>,
}

impl Network {
    /// Joins one probability for each point to the matrix.
    pub fn new(probabilities: &[Probability], costs: CostMatrix) -> Result<Self, NetworkError> {
        Ok(Self {
            chances: Chances {
                passing: one_for_each_point(probabilities, &costs)?,
                waiting: None,
            },
            costs,
            wait_rates: Vec::new(),
        })
    }

    /// Adds each point's chance of a fare while waiting there, which queries with a wait need.
    pub fn with_wait_probabilities(
        mut self,
        chances: &[Probability],
    ) -> Result<Self, NetworkError> {
        self.chances.waiting = Some(one_for_each_point(chances, &self.costs)?);
        self.wait_rates.clear();
        Ok(self)
    }

    /// Like [`Self::with_wait_probabilities`], with the wait that each chance was measured for.
    ///
    /// A query's wait then has the chance `1 - (1 - chance) ^ (wait / measured wait)`. A point with
    /// `None` has the same chance for every wait.
    pub fn with_measured_waits(
        self,
        chances: &[Probability],
        waits: &[Option<f64>],
    ) -> Result<Self, NetworkError> {
        let mut network = self.with_wait_probabilities(chances)?;
        if waits.len() != chances.len() {
            return Err(NetworkError::Length {
                expected: chances.len(),
                found: waits.len(),
            });
        }
        let rate = |(chance, wait): (&Probability, &Option<f64>)| match *wait {
            Some(wait) if wait == 0.0 || !is_cost(wait) => Err(NetworkError::Wait(wait)),
            wait => Ok(wait.map(|wait| WaitRate::new(chance.get(), wait))),
        };
        let rates = chances.iter().zip(waits).map(rate);
        network.wait_rates = rates.collect::<Result<_, _>>()?;
        Ok(network)
    }

    /// The legs between the points.
    pub fn costs(&self) -> &CostMatrix {
        &self.costs
    }

    /// The same points with other legs between them.
    pub(in crate::engine) fn with_legs(&self, leg: impl Fn(usize, usize) -> f64) -> Self {
        let size = self.size();
        let cell = |place| match (place / size, place % size) {
            (from, to) if from == to => f64::INFINITY,
            (from, to) => leg(from, to),
        };
        let cells = (0..size * size).map(cell).collect();
        Self {
            costs: CostMatrix { size, cells },
            chances: self.chances.clone(),
            wait_rates: self.wait_rates.clone(),
        }
    }

    pub(in crate::engine) fn size(&self) -> usize {
        self.costs.size
    }

    pub(in crate::engine) fn legs_from(&self, from: usize) -> &[f64] {
        &self.costs.cells[from * self.size()..][..self.size()]
    }

    pub(in crate::engine) fn leg(&self, from: usize, to: usize) -> f64 {
        self.costs.cells[from * self.size() + to]
    }
}

fn one_for_each_point(list: &[Probability], costs: &CostMatrix) -> Result<Vec<f64>, NetworkError> {
    if list.len() != costs.size {
        return Err(NetworkError::Length {
            expected: costs.size,
            found: list.len(),
        });
    }
    Ok(list.iter().map(|chance| chance.get()).collect())
}
