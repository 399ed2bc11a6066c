//! Whether a taxi may use a way or pass a barrier.

use super::tags::{TAXI_MODES, Tags, conditional_values};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    No,
    /// A taxi may drive to or from a place on the way, but not through.
    Destination,
    Yes,
}

impl Access {
    /// Returns the most generous of the known values in a list.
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

    /// Returns what the most specific of the `modes` says, for the `direction` or else for both.
    ///
    /// Routes are planned ahead for any time. So a way that is closed at some hours is never a way
    /// through, and one that is open only at some hours stays closed.
    fn of(tags: Tags, modes: &[&str], direction: &str, usual: Self) -> Self {
        let mut max_access = Self::Yes;
        for &mode in modes {
            let conditional = tags.get(&[mode, direction, "conditional"]);
            let conditional = conditional.or_else(|| tags.get(&[mode, "conditional"]));
            let mut at_times = conditional_values(conditional).filter_map(Self::parse);
            if at_times.any(|access| access < Self::Yes) {
                max_access = Self::Destination;
            }
            let stated = tags.get(&[mode, direction]).and_then(Self::parse);
            if let Some(access) = stated.or_else(|| Self::parse(tags.get(&[mode])?)) {
                return access.min(max_access);
            }
        }
        usual.min(max_access)
    }

    /// Reads all the tags that apply to a taxi, down to the general `access`.
    pub(super) fn of_any_mode(tags: Tags, direction: &str, usual: Self) -> Self {
        let [taxi, psv, motorcar, motor_vehicle, vehicle] = TAXI_MODES;
        let modes = [taxi, psv, motorcar, motor_vehicle, vehicle, "access"];
        Self::of(tags, &modes, direction, usual)
    }

    /// Reads only the tags for motor traffic, since `access=yes` on a footway or a bollard is not
    /// meant for cars.
    pub(super) fn of_motor_modes(tags: Tags, direction: &str) -> Self {
        let [motor_modes @ .., _vehicle] = TAXI_MODES;
        Self::of(tags, &motor_modes, direction, Self::No)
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
    let access_or = |usual| Access::of_any_mode(tags, "both", usual);
    let access = match barrier {
        // Kerbs are mostly mapped where a driveway or a crossing meets the street.
        "kerb" if tags.get(&["kerb"]) != Some("raised") => access_or(Access::Yes),
        "arch" | "border_control" | "bump_gate" | "cattle_grid" | "entrance" | "gate"
        | "height_restrictor" | "lift_gate" | "no" | "sally_port" | "sliding_gate"
        | "swing_gate" | "toll_booth" => access_or(Access::Yes),
        // These barriers can be opened, so a general `access` tag is enough to let a car through.
        "chain" | "checkpoint" | "rope" | "security_control" | "yes" => access_or(Access::No),
        _ => Access::of_motor_modes(tags, "both"),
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
