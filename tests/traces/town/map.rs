//! The streets: a slightly irregular grid, with one of each thing that a router must respect.

use fastrand::Rng;

/// Metres east and north of the south-west corner.
pub type Xy = (f64, f64);
/// A junction of the grid: its avenue from the west, and its street from the south.
pub type Corner = (usize, usize);

/// In the middle of the Atlantic.
const ORIGIN: (f64, f64) = (36.0, -40.0);
const METRES_PER_DEGREE: (f64, f64) = (111_195.0, 89_959.0);

const AVENUES: [&str; 12] = [
    "Anchor", "Barnacle", "Compass", "Dolphin", "Ebb", "Fathom", "Gannet", "Halyard", "Inkfish",
    "Jetsam", "Kelp", "Limpet",
];
const STREETS: [&str; 10] = [
    "Mizzen",
    "Narwhal",
    "Oyster",
    "Plankton",
    "Quahog",
    "Rudder",
    "Sjöhäst",
    "Tiller",
    "Urchin",
    "Vela",
];
const ROUNDABOUT: Corner = (8, 7);
const ONE_WAY: Tag = ("oneway", "yes");

pub type Tag = (&'static str, &'static str);

pub fn lat_lon((x, y): Xy) -> (f64, f64) {
    (
        ORIGIN.0 + y / METRES_PER_DEGREE.0,
        ORIGIN.1 + x / METRES_PER_DEGREE.1,
    )
}

pub fn metres(a: Xy, b: Xy) -> f64 {
    // Unlike `hypot`, this gives the same bits on every platform.
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

/// It meets other ways only at its ends.
pub struct Way {
    pub nodes: Vec<usize>,
    pub highway: &'static str,
    pub name: String,
    pub tags: Vec<Tag>,
    /// Where it joins two junctions of the grid, in the order of its nodes.
    pub corners: Option<[Corner; 2]>,
}

/// Two ways meet at a via node. Of three, the second is the via way.
pub struct Restriction {
    pub kind: &'static str,
    pub ways: Vec<usize>,
}

#[derive(Default)]
pub struct Map {
    pub nodes: Vec<Xy>,
    pub ways: Vec<Way>,
    pub restrictions: Vec<Restriction>,
    pub bollard: usize,
}

impl Map {
    pub fn new() -> Self {
        let mut map = Self::default();
        map.lay_grid();
        map.add_roundabout();
        map.add_outskirts();
        map.add_rules();
        map
    }

    pub fn way_between(&self, a: Corner, b: Corner) -> usize {
        let joins = |way: &Way| way.corners == Some([a, b]) || way.corners == Some([b, a]);
        self.ways.iter().position(joins).unwrap()
    }

    fn lay_grid(&mut self) {
        let mut rng = Rng::with_seed(1);
        let corners = (0..STREETS.len()).flat_map(|y| (0..AVENUES.len()).map(move |x| (x, y)));
        for (x, y) in corners.clone() {
            let mut shifted = |metres| metres as f64 + f64::from(rng.i32(-20..=20));
            self.nodes.push((shifted(x * 270), shifted(y * 260)));
        }
        for (x, y) in corners {
            if x + 1 < AVENUES.len() {
                let highway = match y {
                    4 => "primary",
                    1 | 7 => "secondary",
                    _ => "residential",
                };
                self.join([(x, y), (x + 1, y)], highway, STREETS[y], "Street");
            }
            if y + 1 < STREETS.len() {
                let up = [(x, y), (x, y + 1)];
                let down = [(x, y + 1), (x, y)];
                let (corners, highway, tags) = match x {
                    3 => (up, "tertiary", vec![ONE_WAY]),
                    4 => (down, "tertiary", vec![ONE_WAY]),
                    8 => (up, "primary", vec![]),
                    _ => (up, "residential", vec![]),
                };
                self.join(corners, highway, AVENUES[x], "Avenue").tags = tags;
            }
        }
    }

    fn add_roundabout(&mut self) {
        let centre = node_at(ROUNDABOUT);
        // Anticlockwise from the east.
        let ring = [(20, 0), (14, 14), (0, 20), (-14, 14)];
        let ring = [ring, ring.map(|(x, y)| (-x, -y))].concat();
        let ring = self.nodes_near(centre, &ring);
        let (x, y) = ROUNDABOUT;
        let arms = [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)];
        for (side, arm) in arms.into_iter().enumerate() {
            let way = self.way_between(ROUNDABOUT, arm);
            let mut ends = self.ways[way].nodes.iter_mut();
            *ends.find(|node| **node == centre).unwrap() = ring[2 * side];
            let arc = (0..3).map(|step| ring[(2 * side + step) % 8]).collect();
            self.add(arc, "primary", "Whirlpool Circus").tags = vec![("junction", "roundabout")];
        }
    }

    fn add_outskirts(&mut self) {
        let west = node_at((5, 9));
        let east = node_at((7, 9));
        let bend = [(40, 90), (130, 160), (270, 190), (410, 160), (500, 90)];
        let curve = [vec![west], self.nodes_near(west, &bend), vec![east]].concat();
        self.add(curve, "residential", "Hook & Line <Old> Crescent");

        let mouth = node_at((0, 4));
        let end = self.nodes_near(mouth, &[(-220, 10)])[0];
        self.add(vec![mouth, end], "residential", "Castaway Close");

        let edge = node_at((11, 4));
        let road = self.nodes_near(edge, &[(800, 60), (1600, 0)]);
        self.add(vec![edge, road[0], road[1]], "primary", "Station Road");
        let front = [(60, -50), (160, -50), (160, 50), (60, 50)];
        let front = self.nodes_near(road[1], &front);
        for (nodes, name) in [
            (vec![road[1], front[0], front[1]], "Station Approach"),
            (vec![front[1], front[2]], "Station Forecourt"),
            (vec![front[2], front[3], road[1]], "Station Approach"),
        ] {
            self.add(nodes, "unclassified", name).tags = vec![ONE_WAY];
        }

        let path = vec![node_at((5, 5)), node_at((6, 6))];
        self.add(path, "footway", "Mermaid Walk");
    }

    fn add_rules(&mut self) {
        let taxis_only = self.way_between((6, 3), (6, 4));
        self.ways[taxis_only].tags = vec![("motor_vehicle", "no"), ("taxi", "yes")];
        let no_through = self.way_between((1, 6), (2, 6));
        self.ways[no_through].tags = vec![("motor_vehicle", "destination")];
        let blocked = self.way_between((9, 2), (10, 2));
        self.bollard = self.nodes_near(node_at((9, 2)), &[(135, 0)])[0];
        self.ways[blocked].nodes.insert(1, self.bollard);
        for way in self.ways.iter_mut().filter(|way| way.highway == "primary") {
            way.tags.push(("maxspeed", "40"));
        }

        self.restrict("no_left_turn", &[(7, 4), (8, 4), (8, 5)]);
        self.restrict("only_straight_on", &[(8, 2), (8, 1), (8, 0)]);
        self.restrict("no_u_turn", &[(3, 3), (3, 4), (4, 4), (4, 3)]);
    }

    fn restrict(&mut self, kind: &'static str, corners: &[Corner]) {
        let ways = corners
            .windows(2)
            .map(|pair| self.way_between(pair[0], pair[1]));
        let ways = ways.collect();
        self.restrictions.push(Restriction { kind, ways });
    }

    fn nodes_near(&mut self, node: usize, offsets: &[(i32, i32)]) -> Vec<usize> {
        let (x, y) = self.nodes[node];
        let first = self.nodes.len();
        for &(east, north) in offsets {
            self.nodes.push((x + f64::from(east), y + f64::from(north)));
        }
        (first..self.nodes.len()).collect()
    }

    fn join(
        &mut self,
        ends: [Corner; 2],
        highway: &'static str,
        name: &str,
        kind: &str,
    ) -> &mut Way {
        let way = self.add(ends.map(node_at).into(), highway, &format!("{name} {kind}"));
        way.corners = Some(ends);
        way
    }

    fn add(&mut self, nodes: Vec<usize>, highway: &'static str, name: &str) -> &mut Way {
        self.ways.push(Way {
            nodes,
            highway,
            name: name.to_owned(),
            tags: Vec::new(),
            corners: None,
        });
        self.ways.last_mut().unwrap()
    }
}

fn node_at((x, y): Corner) -> usize {
    y * AVENUES.len() + x
}
