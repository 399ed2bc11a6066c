//! Writes one cab's answer, with the same bytes as serialising an [`Answer`] gives.
//!
//! Writing the stops takes longer than finding them in the index. Most of a stop's text never
//! changes, so it is rendered once for each point and copied.

use super::answer::{Answer, Basis, CostedRoute, Stop, append_json};
use crate::engine::Plan;
use crate::input::Point;
use crate::service::plan::cab::Cab;
use crate::service::plan::model::Model;
use crate::service::request::objective::Objective;
use crate::service::round::rounded;

/// Room for a stop, and for the fields after the stops, in all but unusual cases.
const STOP_BYTES: usize = 112;
const REST_BYTES: usize = 224;

/// Only for plans whose stops have their points' own probabilities, and so not for fleets.
pub fn answer(model: Model<'_>, cab: &Cab, plan: &Plan, basis: Basis<'_>) -> Vec<u8> {
    let area = model.area;
    let openings = area
        .stop_openings
        .get_or_init(|| area.points.iter().map(opening).collect());
    let length_keys = match model.objective {
        Objective::Distance => [r#","leg_m":"#, r#","cumulative_m":"#],
        Objective::Time | Objective::Wait => [r#","leg_s":"#, r#","cumulative_s":"#],
    };
    let mut json = Vec::with_capacity(plan.route.stops.len() * STOP_BYTES + REST_BYTES);
    json.extend_from_slice(br#"{"route":["#);
    for (place, stop) in plan.route.stops.iter().enumerate() {
        if place > 0 {
            json.push(b',');
        }
        json.extend_from_slice(&openings[stop.point.get()]);
        for (key, length) in length_keys.into_iter().zip([stop.leg, stop.cumulative]) {
            json.extend_from_slice(key.as_bytes());
            append_json(&mut json, &rounded(length / model.scale));
        }
        json.push(b'}');
    }
    json.push(b']');

    // The other fields come as an object of their own, whose brace gives way to a comma.
    let (brace, totals) = (json.len(), CostedRoute::without_stops(model, &plan.route));
    append_json(&mut json, &Answer::around(totals, model, cab, plan, basis));
    json[brace] = b',';
    json.push(b'\n');
    json
}

/// A stop's text up to its lengths.
fn opening(point: &Point) -> Vec<u8> {
    let mut json = Vec::new();
    append_json(
        &mut json,
        &Stop::without_lengths(point, point.probability.get()),
    );
    json.pop();
    json
}
