//! Rewrites derived schemas into the plain forms that client generators understand.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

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

pub fn referenced_name(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.strip_prefix(PREFIX)
}

/// Adds to `names` every schema that `value` refers to, directly or through other schemas.
pub fn collect_references(schemas: &Value, value: &Value, names: &mut BTreeSet<String>) {
    if let Some(name) = referenced_name(value)
        && names.insert(name.to_owned())
    {
        collect_references(schemas, &schemas[name], names);
    }
    let fields = value.as_object().into_iter().flat_map(Map::values);
    for inner in fields.chain(items(value)) {
        collect_references(schemas, inner, names);
    }
}

/// Merges each `allOf`, which utoipa derives for `#[serde(flatten)]`, into one object.
pub fn merge_all_of(schemas: &mut Value) {
    let derived = schemas.clone();
    for (_, schema) in entries(schemas).filter(|(_, schema)| schema["allOf"].is_array()) {
        let mut whole = json!({"type": "object", "properties": {}, "required": []});
        if let Some(description) = schema.get("description") {
            whole["description"] = description.clone();
        }
        add_fields(&derived, schema, &mut whole);
        *schema = whole;
    }
}

fn add_fields(schemas: &Value, part: &Value, whole: &mut Value) {
    let part = referenced_name(part).map_or(part, |name| &schemas[name]);
    for inner in items(&part["allOf"]) {
        add_fields(schemas, inner, whole);
    }
    for (name, field) in part["properties"].as_object().into_iter().flatten() {
        whole["properties"][name] = field.clone();
    }
    if let Some(required) = whole["required"].as_array_mut() {
        required.extend(items(&part["required"]).cloned());
    }
}

/// Removes `null` from the fields under `roots`. utoipa makes every `Option` nullable, even one
/// whose `None` is never written.
pub fn forbid_null(schemas: &mut Value, roots: &[&str]) {
    let mut names = BTreeSet::new();
    for root in roots {
        collect_references(schemas, &json!({"$ref": reference(root)}), &mut names);
    }
    let reached = entries(schemas).filter(|(name, _)| names.contains(*name));
    let fields = reached.filter_map(|(_, schema)| schema.get_mut("properties"));
    for (_, field) in fields.flat_map(entries) {
        if let Some(kind) = sole_non_null(&field["type"]) {
            field["type"] = kind;
        } else if let Some(variant) =
            sole_non_null(&field["oneOf"]).or_else(|| sole_non_null(&field["anyOf"]))
        {
            *field = variant;
        }
    }
}

fn sole_non_null(choices: &Value) -> Option<Value> {
    let mut others = items(choices).filter(|&choice| choice != "null" && choice["type"] != "null");
    others.next().filter(|_| others.next().is_none()).cloned()
}

pub fn drop_unused(spec: &mut Value) {
    let mut used = BTreeSet::new();
    collect_references(&spec["components"]["schemas"], &spec["paths"], &mut used);
    if let Some(schemas) = spec["components"]["schemas"].as_object_mut() {
        schemas.retain(|name, _| used.contains(name));
    }
}
