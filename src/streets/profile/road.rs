//! A way as a road: its class, the directions open to a taxi, and its speeds.

use super::access::Access;
use super::speed;
use super::tags::{TAXI_MODES, Tags, conditional_values};

/// Traffic keeps a cab below the limit.
const SHARE_OF_LIMIT: f32 = 0.8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RoadClass {
    Motorway,
    Main,
    Minor,
    Service,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Road {
    pub class: RoadClass,
    /// Each pair is `[forward, backward]`: along the way's nodes, and against them.
    pub access: [Access; 2],
    pub speed_kmh: [f32; 2],
    pub is_roundabout: bool,
    pub is_tunnel: bool,
    /// Whether the way is a bridge or a flyover.
    pub is_elevated: bool,
    /// Whether the way is a motorway or built like one, so that nobody hails a cab on it.
    pub is_expressway: bool,
    /// Whether a direction is closed to taxis for another reason than a one-way rule.
    pub has_closure: bool,
}

impl Road {
    /// Reads a way that is built for cars or open to taxis. Both directions may be closed.
    pub fn from_tags(tags: Tags) -> Option<Self> {
        let highway = tags.get(&["highway"])?;
        let (class, usual_limit_kmh, is_for_cars) = classify(highway)?;
        let is_set = |key| tags.get(&[key]).is_some_and(|value| value != "no");
        if is_set("area") {
            return None;
        }
        let is_roundabout = matches!(tags.get(&["junction"]), Some("roundabout" | "circular"));
        let is_motorway = highway.starts_with("motorway");
        let [forward, backward] = open_directions(tags, is_roundabout || is_motorway);
        let (usual, max_access) = match tags.get(&["service"]).filter(|_| highway == "service") {
            Some("driveway" | "parking_aisle" | "parking" | "drive-through") => {
                (Access::Yes, Access::Destination)
            }
            Some("emergency_access" | "bus") => (Access::No, Access::Yes),
            _ => (Access::Yes, Access::Yes),
        };
        let is_out_of_use = is_out_of_use(tags);
        let access = |direction, is_open: bool| {
            if is_out_of_use || (!is_open && !Access::has_contraflow(tags, direction)) {
                Access::No
            } else if is_for_cars {
                Access::of_any_mode(tags, direction, usual)
                    .min(max_access)
                    .min(Access::limit_of_way(tags, direction))
            } else {
                Access::of_motor_modes(tags, direction).min(Access::limit_of_way(tags, direction))
            }
        };
        let access = [access("forward", forward), access("backward", backward)];
        let limit = |direction| speed::limit_kmh(tags, direction).unwrap_or(usual_limit_kmh);
        let layer = (tags.get(&["layer"]).and_then(|layer| layer.parse().ok())).unwrap_or(0_i8);
        let is_tunnel = matches!(tags.get(&["tunnel"]), Some("yes" | "avalanche_protector"))
            || tags.get(&["location"]) == Some("underground")
            || (layer < 0 && is_set("covered"));
        let bars_walkers = highway.starts_with("trunk") && tags.get(&["foot"]) == Some("no");
        (is_for_cars || access != [Access::No; 2]).then(|| Self {
            class,
            access,
            speed_kmh: [limit("forward"), limit("backward")].map(|kmh| kmh * SHARE_OF_LIMIT),
            is_roundabout,
            is_tunnel,
            is_elevated: is_set("bridge") || layer > 0,
            is_expressway: is_motorway
                || is_set("motorroad")
                || is_set("expressway")
                || bars_walkers,
            has_closure: (forward && access[0] == Access::No)
                || (backward && access[1] == Access::No),
        })
    }

    pub fn allows_pickups(&self) -> bool {
        !self.is_expressway && !self.is_tunnel
    }
}

/// Whether a way is not yet built, being rebuilt, given up or impassable.
fn is_out_of_use(tags: Tags) -> bool {
    tags.0.iter().any(|&(key, value)| match key {
        // Traffic goes on during small works.
        "construction" => !matches!(value, "no" | "minor" | "widening"),
        "impassable" => value != "no",
        "abandoned" | "closed" | "demolished" | "disused" | "proposed" | "razed" => value == "yes",
        "smoothness" | "status" => value == "impassable",
        _ => false,
    })
}

/// Returns a highway's class, its default limit in km/h, and whether cars may use it by default.
fn classify(highway: &str) -> Option<(RoadClass, f32, bool)> {
    use RoadClass::{Main, Minor, Motorway, Service};

    Some(match highway {
        "motorway" => (Motorway, 100.0, true),
        "motorway_link" => (Motorway, 60.0, true),
        "trunk" => (Main, 70.0, true),
        "primary" | "secondary" | "trunk_link" => (Main, 50.0, true),
        "primary_link" | "secondary_link" | "tertiary" | "tertiary_link" => (Main, 40.0, true),
        "unclassified" | "residential" | "road" => (Minor, 30.0, true),
        "living_street" => (Minor, 10.0, true),
        "service" => (Service, 20.0, true),
        "busway" => (Minor, 30.0, false),
        "track" | "pedestrian" => (Service, 10.0, false),
        _ => return None,
    })
}

/// Returns whether the one-way tags leave `[forward, backward]` open at all times.
fn open_directions(tags: Tags, is_one_way_by_default: bool) -> [bool; 2] {
    let parse = |value: &str| match value.to_ascii_lowercase().as_str() {
        "yes" | "true" | "1" => Some([true, false]),
        "-1" | "reverse" => Some([false, true]),
        "no" | "false" | "0" | "alternating" => Some([true, true]),
        "reversible" => Some([false, false]),
        _ => None,
    };
    let both = |a: [bool; 2], b: [bool; 2]| [a[0] && b[0], a[1] && b[1]];
    let by_mode = TAXI_MODES.map(|mode| {
        let conditional = tags.get(&["oneway", mode, "conditional"]);
        (tags.get(&["oneway", mode]), conditional)
    });
    let general = (tags.get(&["oneway"]), tags.get(&["oneway", "conditional"]));
    let mut open = [true; 2];
    for (stated, conditional) in by_mode.into_iter().chain([general]) {
        open = conditional_values(conditional)
            .filter_map(parse)
            .fold(open, both);
        if let Some(stated) = stated.and_then(parse) {
            return both(open, stated);
        }
    }
    both(open, [true, !is_one_way_by_default])
}
