//! In what an answer may differ from the release's.
//!
//! Every old field must be there with its JSON type. Its value must be the same too, except that a
//! cost may fall, and that whatever depends on the route chosen, the build or the clock is free.

use serde_json::{Value, json};

const COSTS: &str = "ptd_m ptt_s ptw_s total_ptd_m total_ptt_s total_ptw_s";
const FREE: &str = "route distance_m duration_s pickup_probability lower_bound_m lower_bound_s \
    independent_ptd_m independent_ptt_s independent_ptw_s polyline6 directions \
    index_version version built_at build_time_s candidates bytes loading next_at detail";

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    SameValue,
    NoHigher,
    SameType,
}

/// Each way in which `new` breaks a client that was written against `old`.
pub fn breaks(old: &Value, new: &Value, rule: Rule, path: &str) -> Vec<String> {
    let holds = match (old, new) {
        (Value::Object(fields), Value::Object(_)) => {
            let field = |(key, value): (&String, &Value)| {
                let path = format!("{path}.{key}");
                match new.get(key) {
                    None => vec![format!("{path} is gone")],
                    // The current period depends on the clock, and there may be none.
                    Some(Value::Null | Value::String(_)) if key == "period" && is_status(old) => {
                        Vec::new()
                    }
                    Some(found) if key == "features" && is_route(old) => {
                        route_features(value, found, &path)
                    }
                    Some(found) => breaks(value, found, rule_for(old, key, rule), &path),
                }
            };
            return fields.iter().flat_map(field).collect();
        }
        (Value::Array(old), Value::Array(new)) => return items(old, new, rule, path),
        (Value::Null, _) if rule == Rule::SameType => true,
        (Value::Number(old), Value::Number(new)) if old.is_f64() || !new.is_f64() => match rule {
            Rule::SameValue => new.as_f64() == old.as_f64(),
            Rule::NoHigher => new.as_f64() <= old.as_f64(),
            Rule::SameType => true,
        },
        (Value::String(_), Value::String(_)) | (Value::Bool(_), Value::Bool(_)) => {
            rule == Rule::SameType || old == new
        }
        _ => old == new,
    };
    Vec::from_iter((!holds).then(|| format!("{path} was {old} and is {new}")))
}

fn is_status(answer: &Value) -> bool {
    answer.get("ready").is_some() && answer.get("periods").is_some()
}

fn is_route(collection: &Value) -> bool {
    collection["features"][0]["geometry"]["type"] == "LineString"
}

fn rule_for(parent: &Value, key: &str, inherited: Rule) -> Rule {
    let is_among = |names: &str| names.split(' ').any(|name| name == key);
    let is_of_current_period = is_status(parent) && parent["periods"][0].get(key).is_some();
    let is_line = key == "coordinates" && parent["type"] == "LineString";
    if inherited == Rule::SameType || is_among(FREE) || is_of_current_period || is_line {
        Rule::SameType
    } else if is_among(COSTS) {
        Rule::NoHigher
    } else {
        inherited
    }
}

/// A list whose values are free may also change its length, but not lose all its items.
fn items(old: &[Value], new: &[Value], rule: Rule, path: &str) -> Vec<String> {
    let fits = match rule {
        Rule::SameType => old.is_empty() || !new.is_empty(),
        _ => old.len() == new.len(),
    };
    if !fits {
        return vec![format!("{path} had {} items, has {}", old.len(), new.len())];
    }
    let pairs = old.iter().chain(old.last().into_iter().cycle()).zip(new);
    pairs
        .enumerate()
        .flat_map(|(place, (old, new))| breaks(old, new, rule, &format!("{path}[{place}]")))
        .collect()
}

/// Another route has other stops, so lines are compared with lines and stops with stops.
fn route_features(old: &Value, new: &Value, path: &str) -> Vec<String> {
    let kind = |(kind, rule): (&str, Rule)| {
        let [old, new] = [old, new].map(|features| {
            let features = features.as_array().into_iter().flatten();
            Vec::from_iter(
                features
                    .filter(|feature| feature["geometry"]["type"] == kind)
                    .cloned(),
            )
        });
        items(&old, &new, rule, &format!("{path}.{kind}"))
    };
    let kinds = [("LineString", Rule::SameValue), ("Point", Rule::SameType)];
    kinds.into_iter().flat_map(kind).collect()
}

#[test]
fn additions_and_cheaper_routes_pass_and_all_else_is_a_break() {
    let old = json!({"route": [{"id": "a", "stop": 1}], "ptd_m": 5.0, "optimal": true});
    let count = |key: &str, value: Value| {
        let mut new = old.clone();
        new[key] = value;
        breaks(&old, &new, Rule::SameValue, "").len()
    };
    let stop = json!({"id": "b", "stop": 2, "new": 0});
    assert_eq!(count("new", json!(1)), 0);
    assert_eq!(count("ptd_m", json!(4.0)), 0);
    assert_eq!(count("route", json!([stop, stop])), 0);

    assert_eq!(count("ptd_m", json!(5.01)), 1);
    assert_eq!(count("ptd_m", json!(null)), 1);
    assert_eq!(count("optimal", json!(false)), 1);
    assert_eq!(count("route", json!([])), 1);
    assert_eq!(count("route", json!([stop, {"id": "c"}])), 1);
    assert_eq!(count("route", json!([{"id": 1, "stop": 1.5}])), 2);
}
