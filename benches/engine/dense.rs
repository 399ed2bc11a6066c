//! The paper's own algorithms, written plainly and run on one thread: IP (Algorithm 1) as a dense
//! table, IBP (Algorithm 2) and the online scan (Algorithm 3).

use hailway::engine::Query;

use crate::city::City;

#[derive(Clone, Copy)]
pub struct Candidate {
    first: usize,
    set: usize,
    f1: f64,
    pe: f64,
    /// Measured only for the survivors of batch pruning. The other scans run with a limit that
    /// every route fits.
    length: f64,
}

pub struct DenseTable<'a> {
    city: &'a City,
    /// By set, then by first stop.
    f1: Vec<f64>,
    pe: Vec<f64>,
}

fn members(set: usize) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

impl<'a> DenseTable<'a> {
    pub fn new(city: &'a City) -> Self {
        let size = city.size();
        let mut table = Self {
            city,
            f1: vec![0.0; size << size],
            pe: vec![0.0; 1 << size],
        };
        for set in 1..1usize << size {
            for first in members(set) {
                let rest = set ^ 1 << first;
                let chance = city.chances[first];
                table.pe[set] = chance + (1.0 - chance) * table.pe[rest];
                if rest != 0 {
                    let orders = members(rest).map(|second| table.grown(first, second, rest));
                    table.f1[set * size + first] = orders.fold(f64::INFINITY, f64::min);
                }
            }
        }
        table
    }

    /// Formula (7).
    fn grown(&self, first: usize, second: usize, rest: usize) -> f64 {
        let city = self.city;
        (1.0 - city.chances[second]) * self.f1[rest * city.size() + second]
            + city.legs[first][second] * self.pe[rest]
    }

    /// What incremental pruning leaves, of one length or of all.
    pub fn candidates(&self, stops: Option<usize>) -> impl Iterator<Item = Candidate> {
        let sets = (1..self.pe.len())
            .filter(move |set| stops.is_none_or(|stops| set.count_ones() as usize == stops));
        sets.flat_map(move |set| {
            members(set).map(move |first| Candidate {
                first,
                set,
                f1: self.f1[set * self.city.size() + first],
                pe: self.pe[set],
                length: 0.0,
            })
        })
    }

    /// What batch pruning leaves of those.
    pub fn batch_pruned(&self, stops: Option<usize>) -> Vec<Candidate> {
        let size = self.city.size();
        let precedes = |a: &Candidate, b: &Candidate| a.f1 <= b.f1 && a.pe >= b.pe;
        let mut batches: Vec<Vec<Candidate>> = vec![Vec::new(); size * (size + 1)];
        for candidate in self.candidates(stops) {
            let batch = &mut batches[candidate.set.count_ones() as usize * size + candidate.first];
            if !batch.iter().any(|kept| precedes(kept, &candidate)) {
                batch.retain(|kept| !precedes(&candidate, kept));
                batch.push(candidate);
            }
        }
        batches
            .into_iter()
            .flatten()
            .map(|kept| Candidate {
                length: self.length(kept.first, kept.set),
                ..kept
            })
            .collect()
    }

    fn length(&self, first: usize, set: usize) -> f64 {
        let rest = set ^ 1 << first;
        let second = members(rest).min_by(|&a, &b| {
            self.grown(first, a, rest)
                .total_cmp(&self.grown(first, b, rest))
        });
        second.map_or(0.0, |second| {
            self.city.legs[first][second] + self.length(second, rest)
        })
    }
}

/// The least PTD among the candidates that fit, by Formula (9).
pub fn scan(city: &City, query: &Query, candidates: impl Iterator<Item = Candidate>) -> f64 {
    candidates.fold(f64::INFINITY, |best, candidate| {
        let Candidate {
            first,
            f1,
            pe,
            length,
            ..
        } = candidate;
        let leg = query.first_legs[first];
        let cost = f1 * (1.0 - city.chances[first]) + leg * pe + query.limit * (1.0 - pe);
        if cost < best && leg + length <= query.limit {
            cost
        } else {
            best
        }
    })
}
