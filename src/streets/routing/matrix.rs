//! The many-to-many matrix of the legs between all points, by nested dissection.
//!
//! The map is halved again and again into cells. A cell's `table` holds the best costs from each
//! way in to each way out, where a point counts as both. Two halves give the table of their whole,
//! and the whole map's table is the matrix. So the map is gone through once, however many points
//! there are. Any halving gives the same costs; a short border only gives them sooner.

use std::ops::Range;

use rayon::prelude::*;

use super::cost::{self, Cost, UNREACHED};
use super::dijkstra::Rules;
use super::router::{Direction, Router};
use super::table::{Table, Vertex};
use crate::engine::{Progress, Stage};
use crate::geo::plane::Coordinate;
use crate::streets::graph::{Adjacency, EdgeId, Topology};
use crate::streets::snap::Anchor;

/// Up to so many points, one search from each is quicker.
const MAX_POINTS_SEARCHED: usize = 24;
/// A cell with fewer than twice so many edges is not halved.
const MIN_CELL_EDGES: usize = 16;
const BYTES_PER_EDGE: usize = 48;

/// Returns one row for each point, in metres or seconds, or `None` if `progress` was cancelled.
/// A leg with no path is infinite.
pub fn matrix(router: Router, points: &[Anchor], progress: &Progress) -> Option<Vec<f64>> {
    let topology = &router.graph.topology;
    let halvings = (topology.edges.len() / MIN_CELL_EDGES).max(1).ilog2();
    let work = topology.edges.len() * (halvings as usize + 1);
    progress.begin(Stage::Matrix, work);
    if points.len() > MAX_POINTS_SEARCHED
        && let Some(legs) = Dissection::new(router, points, halvings, progress).legs(halvings)
    {
        return Some(legs);
    }
    let row = |&from: &Anchor| {
        (!progress.is_cancelled()).then(|| {
            let legs = router.legs_from(&[from], points, f64::INFINITY);
            progress.advance(work.div_ceil(points.len()));
            legs
        })
    };
    let rows: Option<Vec<_>> = points.par_iter().map(row).collect();
    Some(rows?.concat())
}

/// Estimates the most memory that [`matrix`] holds, its result included.
pub fn matrix_bytes(topology: &Topology, points: usize) -> u64 {
    let table_bytes = max_table_side(topology, points).pow(2) * size_of::<Cost>();
    (2 * table_bytes + topology.edges.len() * BYTES_PER_EDGE) as u64
}

/// Streets seldom cross without meeting, so a border cuts about the square root of their number.
/// A map that needs larger tables is searched from each point instead.
fn max_table_side(topology: &Topology, points: usize) -> usize {
    points + 3 * topology.edges.len().isqrt() + 4 * MIN_CELL_EDGES
}

/// The edges are numbered so that each cell is a range of vertices. The points follow them.
struct Dissection<'a> {
    router: Router<'a>,
    points: &'a [Anchor],
    progress: &'a Progress,
    barred_penalty: u32,
    edge_of_vertex: Vec<EdgeId>,
    vertex_of_edge: Vec<Vertex>,
    /// For each edge's vertex, the least range that holds it and all that lead to it.
    spans: Vec<Range<Vertex>>,
    points_on_edge: Adjacency<u32>,
}

impl<'a> Dissection<'a> {
    fn new(
        router: Router<'a>,
        points: &'a [Anchor],
        halvings: u32,
        progress: &'a Progress,
    ) -> Self {
        let topology = &router.graph.topology;
        let Rules { barred_penalty, .. } = router.rules(points, &[], Direction::Forward);
        let edge_of_vertex = edges_by_cell(topology, halvings);
        let mut vertex_of_edge = vec![0; edge_of_vertex.len()];
        for (vertex, &edge) in (0..).zip(&edge_of_vertex) {
            vertex_of_edge[edge as usize] = vertex;
        }
        let span = |&edge: &EdgeId| {
            let own = vertex_of_edge[edge as usize];
            let turns = router.graph.turns_in.of(edge).iter();
            turns.fold(own..own + 1, |span, turn| {
                let before = vertex_of_edge[turn.edge as usize];
                span.start.min(before)..span.end.max(before + 1)
            })
        };
        let point_edges = points.iter().map(|point| point.edge);
        Self {
            router,
            points,
            progress,
            barred_penalty,
            spans: edge_of_vertex.iter().map(span).collect(),
            points_on_edge: Adjacency::new(edge_of_vertex.len(), point_edges.zip(0..).collect()),
            edge_of_vertex,
            vertex_of_edge,
        }
    }

    /// Returns `None` if it is cancelled, or if a table grows too large.
    fn legs(&self, halvings: u32) -> Option<Vec<f64>> {
        let table = self.table(0..self.spans.len() as Vertex, halvings)?;
        let mut legs = Vec::with_capacity(self.points.len().pow(2));
        // Only the points are left in the table, and they are in order.
        for (&from, row) in self.points.iter().zip(table.rows()) {
            legs.extend(self.points.iter().zip(row).map(|(&to, &by_turns)| {
                let direct = self.router.along_edge(from, to).unwrap_or(UNREACHED);
                self.router.costs.value(direct.min(by_turns))
            }));
        }
        Some(legs)
    }

    fn table(&self, cell: Range<Vertex>, halvings: u32) -> Option<Table> {
        if self.progress.is_cancelled() {
            return None;
        }
        let is_inner = |vertex: Vertex| {
            let span = self.spans.get(vertex as usize);
            span.is_some_and(|span| cell.start <= span.start && span.end <= cell.end)
        };
        let max_side = max_table_side(&self.router.graph.topology, self.points.len());
        let table = if halvings == 0 {
            self.table_of_turns(cell.clone(), is_inner, max_side)?
        } else {
            let middle = cell.start + cell.len() as Vertex / 2;
            let (first, second) = rayon::join(
                || self.table(cell.start..middle, halvings - 1),
                || self.table(middle..cell.end, halvings - 1),
            );
            Table::join([first?, second?], is_inner, max_side)?
        };
        let table = table.eliminate_inner(self.progress)?;
        self.progress.advance(cell.len());
        Some(table)
    }

    /// Lists the steps that begin on a cell's edges. A vertex stands for the start of its edge.
    fn table_of_turns(
        &self,
        cell: Range<Vertex>,
        is_inner: impl Fn(Vertex) -> bool,
        max_side: usize,
    ) -> Option<Table> {
        let Router { graph, costs } = self.router;
        let turns = |edge| {
            let turns = graph.turns_out.of(edge).iter();
            turns.filter(|turn| turn.penalty < self.barred_penalty)
        };
        let edges = &self.edge_of_vertex[cell.start as usize..cell.end as usize];
        let point_vertex = |&point: &u32| self.spans.len() as Vertex + point;
        let points = edges.iter().flat_map(|&edge| self.points_on_edge.of(edge));
        let points = points.map(point_vertex);
        let next = edges.iter().flat_map(|&edge| turns(edge));
        let next = next.map(|turn| self.vertex_of_edge[turn.edge as usize]);
        let sources = cell.clone().chain(points.clone());
        let mut table = Table::new(sources, next.chain(points), is_inner, max_side)?;

        let leave = |table: &mut Table, source: Vertex, edge: EdgeId, cost: Cost| {
            for &turn in turns(edge) {
                let next = self.vertex_of_edge[turn.edge as usize];
                table.lower(source, next, cost + cost::of_turn(turn));
            }
        };
        for (vertex, &edge) in cell.zip(edges) {
            leave(&mut table, vertex, edge, costs.of(edge));
            for point in self.points_on_edge.of(edge) {
                let anchor = self.points[*point as usize];
                let point = point_vertex(point);
                table.lower(vertex, point, costs.before(&graph.topology, anchor));
                leave(
                    &mut table,
                    point,
                    edge,
                    costs.after(&graph.topology, anchor),
                );
            }
        }
        Some(table)
    }
}

/// An edge lies where it ends, so that the turns of one junction share a cell.
struct PlacedEdge {
    edge: EdgeId,
    end: Coordinate,
}

fn edges_by_cell(topology: &Topology, halvings: u32) -> Vec<EdgeId> {
    let place = |edge| PlacedEdge {
        edge,
        end: topology.place_on(edge, topology.length_m(edge)),
    };
    let mut placed: Vec<_> = topology.edge_ids().into_par_iter().map(place).collect();
    halve(&mut placed, halvings);
    placed.iter().map(|placed| placed.edge).collect()
}

/// Splits the edges at their median, across the direction in which they are spread most widely.
fn halve(edges: &mut [PlacedEdge], halvings: u32) {
    if halvings == 0 {
        return;
    }
    let spread = |axis: fn(Coordinate) -> i32| {
        let origin = f64::from(axis(edges[0].end));
        let offsets = (edges.iter()).map(|edge| f64::from(axis(edge.end)) - origin);
        let mean = offsets.clone().sum::<f64>() / edges.len() as f64;
        offsets.map(|offset| (offset - mean).abs()).sum::<f64>()
    };
    let east_scale = edges[0].end.position().lat().to_radians().cos();
    let is_wide = spread(|end| end.lon) * east_scale > spread(|end| end.lat);
    let middle = edges.len() / 2;
    if is_wide {
        edges.select_nth_unstable_by_key(middle, |edge| (edge.end.lon, edge.end.lat));
    } else {
        edges.select_nth_unstable_by_key(middle, |edge| (edge.end.lat, edge.end.lon));
    }
    let (first, second) = edges.split_at_mut(middle);
    rayon::join(
        || halve(first, halvings - 1),
        || halve(second, halvings - 1),
    );
}
