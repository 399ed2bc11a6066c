//! Whether a taxi may pass a node, such as a gate or a bollard.

use super::access::{Access, exempts_taxis, has_opening_hours};
use super::tags::{Tags, conditional_values};

/// The variants go from the freest to the strictest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Passage {
    Free,
    /// A gate that no tag opens or closes. It may well be shut, so a path avoids it if it can.
    Gate,
    /// A taxi may pass only to get to a place behind it, or to leave one.
    Destination,
    Closed,
}

impl Passage {
    pub fn of_node(tags: Tags) -> Self {
        let barrier = tags.get(&["barrier"]);
        if tags.0.is_empty() || (barrier.is_none() && is_roadside_feature(tags)) {
            return Self::Free;
        }
        let barrier = barrier.unwrap_or("no");
        let is_gate = matches!(
            barrier,
            "bump_gate" | "gate" | "lift_gate" | "sally_port" | "sliding_gate" | "swing_gate"
        );
        let access_or = |usual| Access::of_any_mode(tags, "both", usual);
        let access = match barrier {
            _ if is_gate => access_or(Access::Yes),
            // Kerbs are mostly mapped where a driveway or a crossing meets the street.
            "kerb" if tags.get(&["kerb"]) != Some("raised") => access_or(Access::Yes),
            "arch" | "border_control" | "cattle_grid" | "entrance" | "height_restrictor" | "no"
            | "toll_booth" => access_or(Access::Yes),
            // These can be opened, so a general `access` tag is enough to let a car through.
            "chain" | "checkpoint" | "rope" | "security_control" | "yes" => access_or(Access::No),
            _ => Access::of_motor_modes(tags, "both"),
        };
        // The hours of a toll booth, or of a node that is no barrier, are those of its staff.
        let keeps_hours = !matches!(barrier, "no" | "toll_booth") && has_opening_hours(tags);
        if is_locked(tags) || (keeps_hours && !exempts_taxis(tags, "both")) {
            return Self::Closed;
        }
        match access {
            Access::No => Self::Closed,
            Access::Destination if Access::is_denied_at_times(tags) => Self::Closed,
            Access::Destination => Self::Destination,
            Access::Yes if is_gate && access_or(Access::No) == Access::No => Self::Gate,
            Access::Yes => Self::Free,
        }
    }
}

fn is_locked(tags: Tags) -> bool {
    let at_times = conditional_values(tags.get(&["locked", "conditional"]));
    (at_times.chain(tags.get(&["locked"]))).any(|value| value == "yes")
}

/// Whether a node is something like a crossing or a stop, whose tags say who may use that.
fn is_roadside_feature(tags: Tags) -> bool {
    tags.0.iter().any(|&(key, value)| match key {
        "crossing" | "public_transport" | "railway" | "shop" | "tourism" => true,
        "highway" => matches!(value, "crossing" | "bus_stop" | "elevator"),
        "amenity" => value != "parking_entrance",
        _ => false,
    })
}
