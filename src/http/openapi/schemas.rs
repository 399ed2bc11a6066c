//! Rewrites derived schemas into the plain forms that client generators understand.

use std::collections::BTreeSet;

use serde_json::{Value, json};

const PREFIX: &str = "#/components/schemas/";

pub fn entries(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

pub fn reference(name: &str) -> String {
    format!("{PREFIX}{name}")
}

/// The name of the schema that this one refers to.
pub fn target(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.strip_prefix(PREFIX)
}

/// Adds the name of every schema that `value` leads to.
pub fn reach(named: &Value, value: &Value, names: &mut BTreeSet<String>) {
    if let Some(name) = target(value)
        && names.insert(name.to_owned())
    {
        reach(named, &named[name], names);
    }
    let fields = value.as_object().into_iter().flat_map(|it| it.values());
    for inner in fields.chain(items(value)) {
        reach(named, inner, names);
    }
}

/// Makes one object of each `allOf`, which is how `#[serde(flatten)]` is derived.
pub fn join_parts(named: &mut Value) {
    let derived = named.clone();
    for (_, schema) in entries(named).filter(|(_, schema)| schema["allOf"].is_array()) {
        let mut whole = json!({"type": "object", "properties": {}, "required": []});
        if let Some(description) = schema.get("description") {
            whole["description"] = description.clone();
        }
        add_fields(&derived, schema, &mut whole);
        *schema = whole;
    }
}

fn add_fields(named: &Value, part: &Value, whole: &mut Value) {
    let part = target(part).map_or(part, |name| &named[name]);
    for inner in items(&part["allOf"]) {
        add_fields(named, inner, whole);
    }
    for (name, field) in part["properties"].as_object().into_iter().flatten() {
        whole["properties"][name] = field.clone();
    }
    if let Some(required) = whole["required"].as_array_mut() {
        required.extend(items(&part["required"]).cloned());
    }
}

/// An `Option` is derived as nullable even where `None` is not written.
pub fn forbid_null(named: &mut Value, roots: &[&str]) {
    let mut names = BTreeSet::new();
    for root in roots {
        reach(named, &json!({"$ref": reference(root)}), &mut names);
    }
    let schemas = entries(named).filter(|(name, _)| names.contains(*name));
    let fields = schemas.filter_map(|(_, schema)| schema.get_mut("properties"));
    for (_, field) in fields.flat_map(entries) {
        let is_null = |kind: &&Value| *kind == "null" || kind["type"] == "null";
        let only = |key: &str| match Vec::from_iter(items(&field[key]).filter(|it| !is_null(it)))[..]
        {
            [only] => Some(only.clone()),
            _ => None,
        };
        if let Some(kind) = only("type") {
            field["type"] = kind;
        } else if let Some(form) = only("oneOf").or_else(|| only("anyOf")) {
            *field = form;
        }
    }
}

pub fn drop_unused(spec: &mut Value) {
    let mut used = BTreeSet::new();
    reach(&spec["components"]["schemas"], &spec["paths"], &mut used);
    if let Some(named) = spec["components"]["schemas"].as_object_mut() {
        named.retain(|name, _| used.contains(name));
    }
}
