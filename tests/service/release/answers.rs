//! The release's requests, asked again of the release's files.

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
            let (old, new) = (self.status, reply.status);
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

fn assert_answers_hold(release: &Release, service: &Service, file: &str, count: usize) {
    let record = release.read(file);
    assert_eq!(record.lines().count(), count);
    let mut found = Vec::new();
    for (number, line) in (1..).zip(record.lines()) {
        let Exchange { request, answer } = serde_json::from_str(line).unwrap();
        let Request { method, path, .. } = &request;
        let mut breaks = answer.breaks_in(&Reply::to(request.to(service)));
        if path == "/backdrop.png" {
            let served = request.to(service).send().unwrap().bytes().unwrap();
            if served != fs::read(release.folder.path("mined/backdrop.png")).unwrap() {
                breaks.push("is another image".to_owned());
            }
        }
        let place = format!("{file}:{number}: {method} {path}");
        found.extend(breaks.iter().map(|it| format!("{place}: {it}")));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_config_with_every_key_loads_whole_and_answers_as_it_did() {
    let release = Release::copy();
    let service = release.serve("serve --config every-key/hailway.toml --osrm {osrm}");
    assert_answers_hold(&release, &service, "answers-every-key.jsonl", 53);
    let tiles = ["/tiles/{z}/{x}/{y}.png", "Tiles of the tests"];
    assert_mentions(&service.get("/assets/tiles.json").text, &tiles);
    let log = service.log();
    let first_line = log.lines().next().unwrap();
    assert!(serde_json::from_str::<Value>(first_line).is_ok(), "{log}");
    assert_mentions(&log, &["DEBUG"]);
}

#[test]
fn a_mined_folder_loads_whole_and_answers_as_it_did() {
    let release = Release::copy();
    let service = release.serve("serve --config mined/hailway.toml");
    assert_answers_hold(&release, &service, "answers-mined.jsonl", 16);
}

#[test]
fn periods_with_gaps_answer_as_they_did() {
    let release = Release::copy();
    let service = release.serve("serve --config every-key/gaps.toml");
    assert_answers_hold(&release, &service, "answers-gaps.jsonl", 3);
}
