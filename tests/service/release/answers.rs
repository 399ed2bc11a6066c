//! Each release's requests, asked again of that release's files.

use std::collections::BTreeMap;
use std::fs;

use reqwest::blocking::RequestBuilder;
use serde::Deserialize;
use serde_json::Value;

use super::Release;
use super::compare::{Rule, breaks};
use crate::support::*;

#[derive(Deserialize)]
struct Exchange {
    request: Request,
    answer: Answer,
}

#[derive(Deserialize)]
struct Request {
    method: String,
    path: String,
    headers: BTreeMap<String, String>,
    body: Option<String>,
}

#[derive(Deserialize)]
struct Answer {
    status: u16,
    headers: BTreeMap<String, String>,
    json: Option<Value>,
    /// The labels of each metric.
    #[serde(default)]
    metrics: BTreeMap<String, Vec<String>>,
}

impl Request {
    fn to(&self, service: &Service) -> RequestBuilder {
        let mut request = service.request(self.method.parse().unwrap(), &self.path);
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        request.body(self.body.clone().unwrap_or_default())
    }
}

impl Answer {
    fn breaks_in(&self, reply: &Reply) -> Vec<String> {
        if reply.status != self.status {
            let old = self.status;
            let new = reply.status;
            return vec![format!("was {old} and is {new}: {}", reply.text)];
        }
        let mut found = Vec::new();
        for (name, old) in &self.headers {
            if reply.header(name) != old {
                found.push(format!("{name} was {old} and is {}", reply.header(name)));
            }
        }
        if let Some(old) = &self.json {
            found.extend(breaks(old, &reply.json(), Rule::SameValue, ""));
        }
        for (name, labels) in &self.metrics {
            let is_series = |line: &str| {
                let words: Vec<_> = line.split(['{', ' ', ',', '=']).collect();
                words[0] == name && labels.iter().all(|label| words.contains(&label.as_str()))
            };
            if !reply.text.lines().any(is_series) {
                found.push(format!("{name} with {labels:?} is gone"));
            }
        }
        found
    }
}

impl Release {
    /// Asks the `count` requests of a file again, in order.
    pub fn assert_answers_hold(&self, service: &Service, file: &str, count: usize) {
        let record = self.read(file);
        assert_eq!(record.lines().count(), count);
        let mut found = Vec::new();
        for (number, line) in (1..).zip(record.lines()) {
            let Exchange { request, answer } = serde_json::from_str(line).unwrap();
            let Request { method, path, .. } = &request;
            let mut breaks = answer.breaks_in(&Reply::to(request.to(service)));
            if path == "/backdrop.png" {
                let served = request.to(service).send().unwrap().bytes().unwrap();
                if served != fs::read(self.folder.path("mined/backdrop.png")).unwrap() {
                    breaks.push("is another image".to_owned());
                }
            }
            let place = format!("{file}:{number}: {method} {path}");
            found.extend(breaks.iter().map(|fault| format!("{place}: {fault}")));
        }
        assert!(found.is_empty(), "{}", found.join("\n"));
    }

    /// Serves a config until all its periods are loaded, as they were when `/status` was recorded.
    fn serve_loaded(&self, flags: &str) -> Service {
        let service = self.serve(&format!("serve {flags}"));
        wait_until("all periods are loaded", || {
            service.status()["period_cache"]["loading"] == false
        });
        service
    }
}

#[test]
fn a_config_with_every_key_loads_whole_and_answers_as_it_did() {
    let release = Release::copy(1);
    let service = release.serve("serve --config every-key/hailway.toml --osrm {osrm}");
    release.assert_answers_hold(&service, "answers-every-key.jsonl", 53);
    let tiles = ["/tiles/{z}/{x}/{y}.png", "Tiles of the tests"];
    assert_mentions(&service.get("/assets/tiles.json").text, &tiles);
    let log = service.log();
    let first_line = log.lines().next().unwrap();
    assert!(serde_json::from_str::<Value>(first_line).is_ok(), "{log}");
    assert_mentions(&log, &["DEBUG"]);
}

#[test]
fn a_mined_folder_loads_whole_and_answers_as_it_did() {
    let release = Release::copy(1);
    let service = release.serve("serve --config mined/hailway.toml");
    release.assert_answers_hold(&service, "answers-mined.jsonl", 16);
}

#[test]
fn periods_with_gaps_answer_as_they_did() {
    let release = Release::copy(1);
    let service = release.serve("serve --config every-key/gaps.toml");
    release.assert_answers_hold(&service, "answers-gaps.jsonl", 3);
}

#[test]
fn folders_mined_on_streets_from_trips_and_from_zones_answer_as_they_did() {
    let release = Release::copy(2);
    for (folder, answers, count) in [
        ("mined", "answers-mined.jsonl", 34),
        ("mined-trips", "answers-trips.jsonl", 5),
        ("mined-zones", "answers-zones.jsonl", 5),
    ] {
        let service = release.serve_loaded(&format!("--config {folder}/hailway.toml"));
        release.assert_answers_hold(&service, answers, count);
    }
}

#[test]
fn cabs_are_remembered_and_forgotten_as_they_were() {
    let release = Release::copy(2);
    let service = release.serve_loaded("--config mined/hailway.toml");
    release.assert_answers_hold(&service, "answers-cabs.jsonl", 16);

    // The comparison lets costs fall, so it would pass a service that ignored the other cabs.
    let alone = "/recommend?at=2024-06-10T17:30:00Z&lat=36.00921&lon=-39.97592";
    let cost_m = |path: &str| number(&service.get(path).ok()["ptd_m"]);
    assert!(cost_m(&format!("{alone}&cab_id=last")) > cost_m(alone));
}

#[test]
fn a_config_with_the_keys_of_release_2_loads_whole_and_answers_as_it_did() {
    let release = Release::copy(2);
    let service = release.serve_loaded("--config new-keys/hailway.toml --store {store}");
    release.assert_answers_hold(&service, "answers-new-keys.jsonl", 11);
}
