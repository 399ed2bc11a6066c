//! The tags of a turn restriction.

use super::tags::{TAXI_MODES, Tags, conditional_values};

/// The turn that a restriction's sign shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Manoeuvre {
    Left,
    Right,
    Straight,
    UTurn,
    /// `no_entry` and `no_exit`, which concern every turn between their ways.
    Any,
}

impl Manoeuvre {
    /// Returns how many degrees a turn is from this one. Right turns are positive.
    pub fn mismatch(self, angle: f32) -> f32 {
        match self {
            Self::Left => (angle + 90.0).abs(),
            Self::Right => (angle - 90.0).abs(),
            Self::Straight => angle.abs(),
            Self::UTurn => 180.0 - angle.abs(),
            Self::Any => 0.0,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TurnRule {
    /// The turn is the only one allowed, not the one forbidden.
    pub is_mandatory: bool,
    pub manoeuvre: Manoeuvre,
}

impl TurnRule {
    /// Reads a relation that restricts taxis. One that does so at some hours counts at all hours.
    pub fn from_tags(tags: Tags) -> Option<Self> {
        let is_for_taxis = |mode: &str| TAXI_MODES.contains(&mode.trim());
        let kind = tags.get(&["type"])?.strip_prefix("restriction")?;
        let concerns_taxis = kind.is_empty() || kind.strip_prefix(':').is_some_and(is_for_taxis);
        let exceptions = tags.get(&["except"]).unwrap_or_default();
        if !concerns_taxis || exceptions.split(';').any(is_for_taxis) {
            return None;
        }
        let at_times =
            |key: &[&str]| conditional_values(tags.get(key)).find(|&rule| rule != "none");
        let for_mode = |mode| {
            let always = tags.get(&["restriction", mode]);
            always.or_else(|| at_times(&["restriction", mode, "conditional"]))
        };
        let value = TAXI_MODES
            .into_iter()
            .find_map(for_mode)
            .or_else(|| tags.get(&["restriction"]))
            .or_else(|| at_times(&["restriction", "conditional"]))?;
        let (is_mandatory, turn) = match value.split_once('_')? {
            ("no", turn) => (false, turn),
            ("only", turn) => (true, turn),
            _ => return None,
        };
        let manoeuvre = match turn {
            "left_turn" => Manoeuvre::Left,
            "right_turn" => Manoeuvre::Right,
            "straight_on" => Manoeuvre::Straight,
            "u_turn" => Manoeuvre::UTurn,
            "entry" | "exit" => Manoeuvre::Any,
            _ => return None,
        };
        Some(Self {
            is_mandatory,
            manoeuvre,
        })
    }
}
