//! Whether a taxi may use a way, or pass a node, by its access tags.

use super::tags::{TAXI_MODES, Tags, conditional_values};

/// The modes that a taxi belongs to and a private car does not.
const TAXI_ONLY_MODES: [&str; 2] = ["taxi", "psv"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    No,
    /// A taxi may drive to or from a place on the way, but not through.
    Destination,
    Yes,
}

impl Access {
    /// Returns the most generous of the values that a list gives for one mode.
    fn parse(mode: &str, values: &str) -> Option<Self> {
        let parse = |value: &str| match value.trim().to_ascii_lowercase().as_str() {
            "yes" | "permissive" | "designated" | "official" | "public" | "taxi" | "psv"
            | "motorcar" | "motor_vehicle" | "vehicle" => Some(Self::Yes),
            "destination" | "customers" | "customer" | "visitors" | "discouraged" | "variable" => {
                Some(Self::Destination)
            }
            "no" | "private" | "permit" | "delivery" | "agricultural" | "forestry" | "bus"
            | "emergency" | "military" | "residents" | "restricted" => Some(Self::No),
            "" | "unknown" | "none" => None,
            // A value such as `psv=opposite_lane` describes a lane, and forbids nothing.
            _ if TAXI_ONLY_MODES.contains(&mode) => None,
            // Any other value names those who alone may pass.
            _ => Some(Self::No),
        };
        values.split(';').filter_map(parse).max()
    }

    /// Whether a conditional tag shuts taxis out at some hours.
    pub(super) fn is_denied_at_times(tags: Tags) -> bool {
        TAXI_MODES.iter().chain(&["access"]).any(|mode| {
            let mut values = conditional_values(tags.get(&[mode, "conditional"]));
            values.any(|value| Self::parse(mode, value) == Some(Self::No))
        })
    }

    /// Returns the most that opening hours and a reservation for full cars allow on a way.
    pub(super) fn limit_of_way(tags: Tags, direction: &str) -> Self {
        let mut limit = of_lone_driver(tags, direction);
        if has_opening_hours(tags) {
            limit = limit.min(Self::Destination);
        }
        if limit < Self::Yes && exempts_taxis(tags, direction) {
            return Self::Yes;
        }
        limit
    }

    /// Returns what the most specific of the `modes` says, for the `direction` or else for both.
    ///
    /// Routes are planned ahead for any time. So a way that is closed at some hours is never a way
    /// through, and one that is open only at some hours stays closed.
    fn of(tags: Tags, modes: &[&str], direction: &str, usual: Self) -> Self {
        let mut max_access = Self::Yes;
        for &mode in modes {
            let parse = |values| Self::parse(mode, values);
            let conditional = tags.get(&[mode, direction, "conditional"]);
            let conditional = conditional.or_else(|| tags.get(&[mode, "conditional"]));
            let mut at_times = conditional_values(conditional).filter_map(parse);
            if at_times.any(|access| access < Self::Yes) {
                max_access = Self::Destination;
            }
            let stated = tags.get(&[mode, direction]).and_then(parse);
            if let Some(access) = stated.or_else(|| parse(tags.get(&[mode])?)) {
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
        let stated = |mode| Self::parse(mode, tags.get(&[mode, direction])?);
        stated("taxi").or_else(|| stated("psv")) == Some(Self::Yes)
    }
}

/// Whether a tag such as `taxi=yes` or `psv:backward=yes` exempts taxis from the rules for cars.
pub(super) fn exempts_taxis(tags: Tags, direction: &str) -> bool {
    Access::of(tags, &TAXI_ONLY_MODES, direction, Access::No) == Access::Yes
}

/// Whether a way or a gate has opening hours that leave some time out.
pub(super) fn has_opening_hours(tags: Tags) -> bool {
    let always = ["24/7", "00:00-24:00", "Mo-Su 00:00-24:00"];
    (tags.get(&["opening_hours"])).is_some_and(|hours| !always.contains(&hours))
}

/// Returns what a way for high-occupancy vehicles leaves to an empty cab.
fn of_lone_driver(tags: Tags, direction: &str) -> Access {
    let is_reserved = |lane: &str| matches!(lane.trim(), "designated" | "only");
    // One lane for all traffic keeps the way open.
    let lanes = (tags.get(&["hov", "lanes", direction]))
        .or_else(|| tags.get(&["hov", "lanes"]))
        .or_else(|| tags.get(&["hov", direction]))
        .or_else(|| tags.get(&["hov"]));
    let conditional = tags.get(&["hov", direction, "conditional"]);
    let conditional = conditional.or_else(|| tags.get(&["hov", "conditional"]));
    if lanes.is_some_and(|lanes| lanes.split('|').all(is_reserved)) {
        Access::No
    } else if conditional_values(conditional).any(is_reserved) {
        Access::Destination
    } else {
        Access::Yes
    }
}
