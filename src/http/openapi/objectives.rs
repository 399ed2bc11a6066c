//! One schema for each objective, in which its costs and lengths are required.
//!
//! The Rust types hold the figures of all objectives, each as an `Option`. From `Stop` come
//! `DistanceStop`, `TimeStop` and `WaitStop`, and likewise for each schema that holds a stop.
//! `Answer` becomes a choice of three, which `objective` tells apart.

use std::collections::BTreeSet;

use clap::ValueEnum;
use serde_json::{Map, Value, json};

use super::schemas::{collect_references, entries, items, reference, referenced_name};
use crate::api::Objective;

/// Returns the objectives whose answers have this field, or `None` if it is common to all.
fn objectives_with(field: &str) -> Option<&'static [Objective]> {
    use Objective::*;

    Some(match field {
        "ptd_m" | "total_ptd_m" | "independent_ptd_m" => &[Distance],
        "ptt_s" | "total_ptt_s" | "independent_ptt_s" => &[Time],
        "ptw_s" | "total_ptw_s" | "independent_ptw_s" => &[Wait],
        "leg_m" | "cumulative_m" | "lower_bound_m" => &[Distance],
        "leg_s" | "cumulative_s" | "lower_bound_s" => &[Time, Wait],
        _ => return None,
    })
}

/// Replaces each schema that varies by objective with a `oneOf` of one schema for each.
pub fn split(schemas: &mut Value) {
    let varying = varying_schemas(schemas);
    for name in &varying {
        let general = schemas[name].take();
        let mut variants = Vec::new();
        let mut mapping = Map::new();
        for &objective in Objective::value_variants() {
            let mut schema = general.clone();
            keep_own_fields(&mut schema, objective);
            redirect(&mut schema, &varying, objective);
            let own_name = name_for(objective, name);
            variants.push(json!({"$ref": reference(&own_name)}));
            let value = json!(objective).as_str().unwrap_or_default().to_owned();
            mapping.insert(value, json!(reference(&own_name)));
            schemas[own_name] = schema;
        }
        schemas[name] = json!({
            "oneOf": variants,
            "discriminator": {"propertyName": "objective", "mapping": mapping},
        });
    }
}

fn name_for(objective: Objective, name: &str) -> String {
    format!("{objective:?}{name}")
}

/// Names the schemas that hold a field of only some objectives, at any depth.
fn varying_schemas(schemas: &Value) -> BTreeSet<String> {
    let keys = |object: &Value| {
        Vec::from_iter(object.as_object().into_iter().flat_map(Map::keys).cloned())
    };
    let has_figure = |name: &String| {
        let fields = keys(&schemas[name]["properties"]);
        fields.iter().any(|field| objectives_with(field).is_some())
    };
    let varies = |name: &String| {
        let mut parts = BTreeSet::from([name.clone()]);
        collect_references(schemas, &schemas[name], &mut parts);
        parts.iter().any(has_figure)
    };
    keys(schemas).into_iter().filter(varies).collect()
}

fn keep_own_fields(schema: &mut Value, objective: Objective) {
    let mut required: Vec<_> = items(&schema["required"]).cloned().collect();
    let Some(Value::Object(fields)) = schema.get_mut("properties") else {
        return;
    };
    fields.retain(|field, _| objectives_with(field).is_none_or(|some| some.contains(&objective)));
    let figures = fields
        .keys()
        .filter(|field| objectives_with(field).is_some());
    required.extend(figures.map(|field| json!(field)));
    if let Some(field) = fields.get_mut("objective") {
        *field = json!({"type": "string", "enum": [objective]});
    }
    schema["required"] = json!(required);
}

/// Points every reference to a varying schema at that schema's form for the objective.
fn redirect(value: &mut Value, varying: &BTreeSet<String>, objective: Objective) {
    if let Some(name) = referenced_name(value).filter(|name| varying.contains(*name)) {
        value["$ref"] = json!(reference(&name_for(objective, name)));
    }
    for inner in value.as_array_mut().into_iter().flatten() {
        redirect(inner, varying, objective);
    }
    for (_, inner) in entries(value) {
        redirect(inner, varying, objective);
    }
}
