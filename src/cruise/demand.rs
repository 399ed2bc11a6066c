//! Where fares are found in one period, by edge.

use super::graph::{CruiseGraph, stable_hash};
use crate::streets::{Adjacency, Anchor, EdgeId};

/// Names a site by its id, which a rebuild and a change of period both keep.
pub type SiteKey = u64;

pub fn site_key(id: &str) -> SiteKey {
    stable_hash(id.as_bytes())
}

/// A place on a block at which a passing cab may find a fare.
#[derive(Clone, Copy)]
pub struct Site {
    /// The caller's number for the place.
    pub place: u32,
    pub key: SiteKey,
    pub anchor: Anchor,
    pub probability: f64,
    /// How long those who are waiting here have waited, on average.
    pub turnover_s: f32,
    /// At an event, the passengers of one cruise. Cabs use those up, and the turnover has no part.
    pub capacity: Option<f32>,
}

pub struct Demand {
    /// The sites of each edge, in driving order.
    by_edge: Adjacency<Site>,
}

impl Demand {
    pub fn new(graph: &CruiseGraph, mut sites: Vec<Site>) -> Self {
        let topology = graph.map.topology();
        sites.sort_by(|a, b| a.anchor.offset_m.total_cmp(&b.anchor.offset_m));
        let on_edges = sites.into_iter().flat_map(|site| {
            let edges = topology.with_copies(topology.original(site.anchor.edge));
            edges.map(move |edge| {
                let anchor = Anchor {
                    edge,
                    ..site.anchor
                };
                (edge, Site { anchor, ..site })
            })
        });
        Self {
            by_edge: Adjacency::new(graph.edge_count(), on_edges.collect()),
        }
    }

    #[inline]
    pub(super) fn on(&self, edge: EdgeId) -> &[Site] {
        self.by_edge.of(edge)
    }
}
