//! Moves the document's example requests to the city that is served, so that they work as they stand.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::schemas::entries;
use crate::data::Catalog;

/// Returns the document with its cabs at the best point, or `None` if no period is ever in use.
pub fn with_local_examples(spec: &Value, catalog: &Catalog) -> Option<Value> {
    let fields = example_fields(catalog)?;
    let mut spec = spec.clone();
    for (_, methods) in entries(&mut spec["paths"]) {
        for (_, operation) in entries(methods) {
            for parameter in items(operation.get_mut("parameters")) {
                let name = parameter["name"].as_str().unwrap_or_default();
                if let Some(value) = fields.get(name) {
                    parameter["example"] = value.clone();
                }
            }
            let body = operation.pointer_mut("/requestBody/content/application~1json/example");
            match body {
                Some(fleet) if fleet.get("cabs").is_some() => {
                    items(fleet.get_mut("cabs")).for_each(|cab| set_fields(cab, &fields));
                }
                Some(cab) => set_fields(cab, &fields),
                None => {}
            }
        }
    }
    Some(spec)
}

/// The fields include `at` only while no period covers the present.
fn example_fields(catalog: &Catalog) -> Option<Value> {
    let (period, at) = match catalog.period_at(None) {
        Ok(period) => (period, None),
        Err(_) => {
            let schedule = catalog.schedule.as_ref()?;
            let (period, start) = schedule.upcoming(Timestamp::now()).next()?;
            (period, Some(start))
        }
    };
    let points = catalog.points.get(period)?.points.iter();
    let best = points.max_by(|a, b| a.probability.get().total_cmp(&b.probability.get()))?;
    let mut fields = json!({
        "lat": best.position.lat(),
        "lon": best.position.lon(),
        "max_distance_m": catalog.planning.default_distance_m(),
    });
    if let Some(at) = at {
        fields["at"] = json!(at);
    }
    Some(fields)
}

fn set_fields(request: &mut Value, fields: &Value) {
    if let (Some(request), Some(fields)) = (request.as_object_mut(), fields.as_object()) {
        request.extend(fields.clone());
    }
}

fn items(list: Option<&mut Value>) -> impl Iterator<Item = &mut Value> {
    list.and_then(Value::as_array_mut).into_iter().flatten()
}
