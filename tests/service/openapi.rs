//! What client generators need of the OpenAPI document. `.ci/clients.sh` runs real ones.

use serde_json::{Value, json};

use crate::support::*;

const POINTS: &str = "id,name,lat,lon,probability,wait_probability,queue
a,Pier,37.79,-122.40,0.5,0.2,true
b,,37.80,-122.40,0.4,,
";

/// Whether `value` has all the required fields of exactly one form, and none that it lacks.
fn fits(spec: &Value, schema: &Value, value: &Value) -> bool {
    let list = |key: &str| schema[key].as_array().into_iter().flatten();
    if let Some(reference) = schema["$ref"].as_str() {
        return fits(spec, spec.pointer(&reference[1..]).unwrap(), value);
    }
    if schema["oneOf"].is_array() {
        return list("oneOf").filter(|form| fits(spec, form, value)).count() == 1;
    }
    match (schema["type"].as_str(), value) {
        _ if schema["enum"].is_array() => list("enum").any(|choice| choice == value),
        (Some("object"), Value::Object(fields)) => {
            list("required").all(|name| fields.contains_key(name.as_str().unwrap()))
                && fields
                    .iter()
                    .all(|(name, field)| fits(spec, &schema["properties"][name], field))
        }
        (Some("array"), Value::Array(items)) => {
            items.iter().all(|item| fits(spec, &schema["items"], item))
        }
        (Some("string"), Value::String(_))
        | (Some("number" | "integer"), Value::Number(_))
        | (Some("boolean"), Value::Bool(_)) => true,
        _ => false,
    }
}

#[test]
fn each_operation_has_one_type_of_answer_that_requires_the_figures_of_its_objective() {
    let service = Service::with_points(&Folder::new(), POINTS, &[]);
    let reply = service.get("/openapi.json");
    assert!(!reply.text.contains("allOf"));
    let spec = reply.ok();
    for (objective, wait_s, cost) in [
        ("distance", None, "ptd_m"),
        ("time", None, "ptt_s"),
        ("wait", Some(60), "ptw_s"),
    ] {
        let request =
            json!({"from": "a", "alternatives": 1, "objective": objective, "wait_s": wait_s});
        let mut served = request.clone();
        let mut lost = request.clone();
        (served["id"], lost["id"], lost["from"]) = (json!(1), json!("lost"), json!("gone"));
        for (path, body) in [
            ("/recommend", &request),
            ("/recommend/geojson", &request),
            ("/recommend/fleet", &json!({"cabs": [served, lost]})),
        ] {
            let content = &spec["paths"][path]["post"]["responses"]["200"]["content"];
            assert_eq!(content.as_object().unwrap().len(), 1, "{path}");
            let reply = service.post(path, body);
            let schema = &content[reply.header("content-type")]["schema"];
            let mut answer = reply.ok();
            assert!(fits(&spec, schema, &answer), "{answer}");
            let holders = ["/cabs/0", "/features/0/properties", ""];
            let holder = holders
                .iter()
                .find(|pointer| answer.pointer(pointer).is_some())
                .unwrap();
            let fields = answer.pointer_mut(holder).unwrap().as_object_mut().unwrap();
            fields.remove(cost).unwrap();
            assert!(!fits(&spec, schema, &answer), "{answer}");
        }
    }
}

#[test]
fn geojson_has_a_route_of_its_own_behind_the_key() {
    let folder = Folder::new();
    let service = Service::with_points(&folder, POINTS, &[]);
    let by_format = service.get("/recommend?from=a&format=geojson");
    assert_eq!(by_format.ok()["type"], "FeatureCollection");
    assert_eq!(
        service.get("/recommend/geojson?from=a").text,
        by_format.text
    );
    let by_body = service.post("/recommend/geojson", &json!({"from": "a"}));
    assert_eq!(by_body.text, by_format.text);
    let at_odds = service.get("/recommend/geojson?from=a&format=json");
    assert_eq!(at_odds.problem(400, "invalid_request")["field"], "format");

    let config = folder.write("hailway.toml", "api_keys = ['key']");
    let locked = Service::with_points(&folder, POINTS, &["--config", &config]);
    locked
        .get("/recommend/geojson?from=a")
        .problem(401, "unauthorized");
}
