//! What client generators need of the OpenAPI document. `.ci/clients.sh` runs real ones.

use jiff::Timestamp;
use reqwest::Method;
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

/// The only period is an hour that is not the present one.
fn serve_far_away(folder: &Folder, settings: &str) -> Service {
    let hour = (Timestamp::now().as_second() / 3600 + 12) % 24;
    let config = format!(
        "{settings}\nmax_distance_limit_m = 400\ntimezone = 'UTC'\n\
        [[periods]]\nname = 'later'\nstart = '{hour:02}:00'\nend = '{hour:02}:59'\n"
    );
    let points = "id,lat,lon,probability\na,-34.9123,138.6,0.5\nb,-34.913,138.6,0.4\n";
    let config = folder.write("hailway.toml", config);
    Service::with_points(folder, points, &["--config", &config])
}

#[test]
fn the_example_requests_work_in_any_city_and_at_any_hour() {
    let service = serve_far_away(&Folder::new(), "");
    let spec = service.get("/openapi.json").ok();
    for path in ["/recommend", "/recommend/geojson", "/points"] {
        let mut query = form_urlencoded::Serializer::new(format!("{path}?"));
        for parameter in spec["paths"][path]["get"]["parameters"].as_array().unwrap() {
            if let Some(example) = parameter.get("example") {
                let name = parameter["name"].as_str().unwrap();
                query.append_pair(name, example.to_string().trim_matches('"'));
            }
        }
        service.get(&query.finish().replace("?&", "?")).ok();
    }
    for path in ["/recommend", "/recommend/geojson", "/recommend/fleet"] {
        let content = &spec["paths"][path]["post"]["requestBody"]["content"];
        let reply = service.post(path, &content["application/json"]["example"]);
        reply.ok();
        assert!(!reply.text.contains("no_route"), "{}", reply.text);
    }
}

#[test]
fn only_an_api_key_gets_examples_that_show_a_point() {
    let folder = Folder::new();
    folder.write("drivers.csv", "cab_id,key\na,driver\n");
    let service = serve_far_away(&folder, "api_keys = 'office'\ndrivers = 'drivers.csv'");
    assert!(!service.get("/openapi.json").text.contains("-34.9123"));
    for key in ["office", "driver", "wrong"] {
        let request = service.request(Method::GET, "/openapi.json");
        let reply = Reply::to(request.header("x-api-key", key));
        assert_eq!(reply.status, 200);
        assert_eq!(reply.text.contains("-34.9123"), key == "office", "{key}");
        assert_mentions(reply.header("cache-control"), &["private"]);
    }
}
