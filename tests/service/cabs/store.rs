//! Replicas that share a store. `.ci/store.sh` runs the tests that need a real Redis.

use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustix::process::{Pid, Signal, kill_process};

use super::redis::{PASSWORD, Redis};
use super::*;
use crate::release::Release;
use crate::streets::blocks::{self, MinedTown};

pub fn call(redis: &Redis, words: &[&str]) -> String {
    let mut command = Command::new("redis-cli");
    command.args(["-h", "127.0.0.1", "-p", &redis.port.to_string()]);
    Run::of(command.args(words).env("REDISCLI_AUTH", PASSWORD))
        .output()
        .to_owned()
}

pub fn replica(port: u16, password: &str) -> Service {
    let store = format!("redis://:{password}@127.0.0.1:{port}");
    Service::with_points(&Folder::new(), &timed_ring(), &["--store", &store])
}

pub fn await_store(service: &Service) {
    wait_until("the store is connected", || {
        service.status()["cabs"]["store"] == "connected"
    });
}

pub fn await_cabs(service: &Service, count: f64) {
    wait_until("the cabs are shared", || remembered(service) == count);
}

pub fn await_fault(service: &Service, kind: &str) {
    let series = format!("hailway_store_faults_total{{kind=\"{kind}\"}}");
    wait_until("a fault is counted", || service.metric(&series) > 0.0);
}

#[test]
fn a_store_that_never_answers_leaves_the_local_memory_working() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let service = replica(silent.local_addr().unwrap().port(), PASSWORD);
    assert_eq!(
        ["a", "b"].map(|cab| stop_of(&service, cab, NOON)),
        ["p0", "p1"]
    );
    await_fault(&service, "slow");
    assert_eq!(service.status()["cabs"]["store"], "failing");
    assert_mentions(&service.log(), &["local memory"]);
    assert!(!service.log().contains(PASSWORD));
}

#[test]
fn a_bad_address_is_refused_without_being_quoted() {
    for (store, cause) in [
        ("redis://:open-sesame@:x", "must be a URL"),
        ("rediss://:open-sesame@127.0.0.1/#insecure", "TLS"),
    ] {
        let refused = run(&["serve", "--store", store]);
        refused.assert_failed_with(&[cause]);
        assert!(!refused.stderr.contains(PASSWORD));
    }
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn replicas_plan_against_each_others_cabs() {
    let redis = Redis::start().unwrap();
    let [one, two] = [(); 2].map(|()| replica(redis.port, PASSWORD));
    [&one, &two].into_iter().for_each(await_store);
    assert_eq!(stop_of(&one, "a", NOON), "p0");
    await_cabs(&two, 1.0);
    assert_eq!(stop_of(&two, "b", NOON), "p1");
    assert_eq!(stop_of(&two, "a", NOON), "p0");
    let stream = call(&redis, &["XRANGE", "hailway:cabs:1", "-", "+"]);
    assert!(
        stream.contains("\"p0\"") && !stream.contains("lat"),
        "{stream}"
    );

    call(
        &redis,
        &["XADD", "hailway:cabs:1", "*", "change", "{broken"],
    );
    await_fault(&one, "bad_entry");
    forget(&one, "a");
    let late = replica(redis.port, PASSWORD);
    for service in [&two, &late] {
        await_cabs(service, 1.0);
    }
    forget(&late, "b");
    await_cabs(&one, 0.0);
    assert!(routes_of_a_crowd(&[&one, &two]) >= 4);
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_replica_plans_against_the_stream_that_release_2_wrote() {
    let redis = Redis::start().unwrap();
    wait_until("Redis listens", || {
        TcpStream::connect(("127.0.0.1", redis.port)).is_ok()
    });
    let release = Release::copy(2);
    let now_us = jiff::Timestamp::now().as_microsecond();
    for (stamp_us, line) in (now_us..).zip(release.read("stream.tsv").lines()) {
        let [key, _id, field, value] = *Vec::from_iter(line.split('\t')) else {
            panic!("not an entry: {line}");
        };
        // Entries expire by the wall clock, so each gets a fresh stamp.
        let old_stamp = serde_json::from_str::<Value>(value).unwrap()["stamp"].to_string();
        let value = value.replace(&old_stamp, &stamp_us.to_string());
        call(&redis, &["XADD", key, "*", field, &value]);
    }
    let store = format!("redis://:{PASSWORD}@127.0.0.1:{}", redis.port);
    let service = release.serve(&format!(
        "serve --config mined/hailway.toml --store {store}"
    ));
    await_store(&service);
    assert_eq!(remembered(&service), 1.0);

    // Cab `a` of the stream is on its way to the best first stop, so the next cab avoids that stop.
    let alone = "/recommend?at=2024-06-10T17:30:00Z&lat=36.00921&lon=-39.97592&max_distance_m=4000";
    assert_eq!(ids(&service.get(alone).ok())[0], "p7");
    assert_eq!(
        ids(&service.get(&format!("{alone}&cab_id=c")).ok())[0],
        "p14"
    );
    release.assert_answers_hold(&service, "answers-store.jsonl", 1);
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn no_request_fails_while_the_store_hangs_dies_and_comes_back_empty() {
    let redis = Redis::start().unwrap();
    let port = redis.port;
    let asked = AtomicUsize::new(0);
    let replicas = [(); 2].map(|()| replica(port, PASSWORD));
    replicas.iter().for_each(await_store);
    let request = || {
        let cab = asked.fetch_add(1, Ordering::Relaxed) % 10;
        stop_of(&replicas[cab % 2], &format!("busy-{cab}"), NOON);
    };
    under_load(2, request, || {
        kill_process(Pid::from_child(&redis.process), Signal::STOP).unwrap();
        await_fault(&replicas[0], "slow");
        drop(redis);
        await_fault(&replicas[0], "unreachable");
        stop_of(&replicas[0], "during", NOON);
        let _redis = Redis::on(port).unwrap();
        await_cabs(&replicas[1], 11.0);
    });
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_wrong_password_is_a_fault_and_is_not_logged() {
    let redis = Redis::start().unwrap();
    let service = replica(redis.port, "wrong-sesame");
    await_fault(&service, "refused");
    assert_eq!(stop_of(&service, "a", NOON), "p0");
    assert!(!(service.log() + &service.status().to_string()).contains("sesame"));
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn replicas_share_the_blocks_that_a_cab_has_driven_in_a_form_that_release_2_reads() {
    let redis = Redis::start().unwrap();
    let store = format!("redis://:{PASSWORD}@127.0.0.1:{}", redis.port);
    let town = MinedTown::new();
    let [one, two] = [(); 2].map(|()| town.serve(&["--store", &store]));
    [&one, &two].into_iter().for_each(await_store);
    let first = blocks::cruise(&one, "a", 0, blocks::DOWNTOWN);
    await_cabs(&two, 1.0);
    let later = blocks::ask_further_on(&two, "a", &first, 60);
    assert_eq!(ids(&later)[..5], blocks::ids_beyond(&first, 60)[..5]);

    wait_until("the second request has replaced the first", || {
        let stream = call(&redis, &["XRANGE", "hailway:cabs:1", "-", "+"]);
        stream.matches("stamp").count() == 1 && stream.contains("history")
    });
    // Release 2 skips fields that it does not know, but needs these as they are.
    #[derive(serde::Deserialize)]
    struct OldRoute {
        start_s: f64,
        stops: Vec<(String, f32, f32, f32)>,
    }
    let stream = call(
        &redis,
        &["XREVRANGE", "hailway:cabs:1", "+", "-", "COUNT", "1"],
    );
    let entry: Value = serde_json::from_str(stream.lines().last().unwrap()).unwrap();
    let old: OldRoute = serde_json::from_value(entry["route"].clone()).unwrap();
    assert!(old.start_s > 1e9 && old.stops.len() <= 100);
    assert_eq!(old.stops[0].0, ids(&later)[0]);
    assert_eq!(entry["history"]["passes"][0][0], ids(&first)[0]);

    forget(&two, "a");
    let late = town.serve(&["--store", &store]);
    await_store(&late);
    let stop = ids(&first)[0];
    let untouched = blocks::chance_at(&town.serve(&[]), stop, 60);
    assert!(blocks::chance_at(&late, stop, 60) < 0.8 * untouched);
}
