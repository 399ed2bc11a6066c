//! Whether a taxi may use a way or pass a barrier.

use super::tags::{TAXI_MODES, Tags, conditional_values};

/// Barriers that let a car through unless their tags say otherwise.
const PASSABLE: [&str; 13] = [
    "arch",
    "border_control",
    "bump_gate",
    "cattle_grid",
    "entrance",
    "gate",
    "height_restrictor",
    "lift_gate",
    "no",
    "sally_port",
    "sliding_gate",
    "swing_gate",
    "toll_booth",
];
/// Barriers that stop a car unless their tags say otherwise, where a plain `access` tag will do.
const OPENABLE: [&str; 5] = ["chain", "checkpoint", "rope", "security_control", "yes"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    No,
    /// Only to get to or from a place on it, not as a way through.
    Destination,
    Yes,
}

impl Access {
    /// Of several values, the most generous. `None` if none is known.
    fn parse(values: &str) -> Option<Self> {
        let parse = |value: &str| match value.trim() {
            "yes" | "permissive" | "designated" | "official" | "taxi" | "psv" => Some(Self::Yes),
            "destination" | "customers" | "discouraged" => Some(Self::Destination),
            "no" | "private" | "permit" | "delivery" | "agricultural" | "forestry" | "bus"
            | "emergency" | "military" | "residents" | "restricted" => Some(Self::No),
            _ => None,
        };
        values.split(';').filter_map(parse).max()
    }

    /// What the most specific of the `modes` says, for the `direction` or else for both.
    ///
    /// Routes are planned ahead for any time. So a way that is closed at some hours is never a way
    /// through, and one that is open only at some hours stays closed.
    pub(super) fn of(tags: Tags, modes: &[&str], direction: &str, usual: Self) -> Self {
        let mut ceiling = Self::Yes;
        for &mode in modes {
            let conditional = tags.get(&[mode, direction, "conditional"]);
            let conditional = conditional.or_else(|| tags.get(&[mode, "conditional"]));
            let mut at_times = conditional_values(conditional).filter_map(Self::parse);
            if at_times.any(|access| access < Self::Yes) {
                ceiling = Self::Destination;
            }
            let stated = tags.get(&[mode, direction]).and_then(Self::parse);
            if let Some(access) = stated.or_else(|| Self::parse(tags.get(&[mode])?)) {
                return access.min(ceiling);
            }
        }
        usual.min(ceiling)
    }

    /// The same, down to the plain `access` key.
    pub(super) fn of_any_mode(tags: Tags, direction: &str, usual: Self) -> Self {
        let [taxi, psv, motorcar, motor_vehicle, vehicle] = TAXI_MODES;
        let modes = [taxi, psv, motorcar, motor_vehicle, vehicle, "access"];
        Self::of(tags, &modes, direction, usual)
    }

    /// Whether a tag such as `psv:backward=yes` opens one direction to taxis.
    pub(super) fn has_contraflow(tags: Tags, direction: &str) -> bool {
        let stated = |mode| Self::parse(tags.get(&[mode, direction])?);
        stated("taxi").or_else(|| stated("psv")) == Some(Self::Yes)
    }
}

/// Whether a node stops a taxi.
pub fn is_barrier(tags: Tags) -> bool {
    let Some(barrier) = tags.get(&["barrier"]) else {
        return false;
    };
    // Kerbs are mostly mapped where a driveway or a crossing meets the street.
    let is_low_kerb = barrier == "kerb" && tags.get(&["kerb"]) != Some("raised");
    let access = if is_low_kerb || PASSABLE.contains(&barrier) {
        Access::of_any_mode(tags, "both", Access::Yes)
    } else if OPENABLE.contains(&barrier) {
        Access::of_any_mode(tags, "both", Access::No)
    } else {
        // `access=yes` on a bollard speaks of those who fit past it.
        Access::of(tags, &TAXI_MODES[..4], "both", Access::No)
    };
    let shuts_at_times = |mode: &&str| {
        let mut values = conditional_values(tags.get(&[mode, "conditional"]));
        values.any(|value| Access::parse(value) == Some(Access::No))
    };
    // Full access means that a more specific tag exempts taxis from those hours.
    let is_shut_at_times =
        access < Access::Yes && TAXI_MODES.iter().chain(&["access"]).any(shuts_at_times);
    access == Access::No || is_shut_at_times || tags.get(&["locked"]) == Some("yes")
}
