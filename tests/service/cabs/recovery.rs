//! The store keeps every cab, and recovers from its faults. `.ci/store.sh` runs these tests.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::redis::{PASSWORD, Redis};
use super::store::{await_cabs, await_fault, await_store, call, replica};
use super::*;

const STREAM: &str = "hailway:cabs:1";

fn start_redis() -> Redis {
    let redis = Redis::start().unwrap();
    wait_until("Redis listens", || {
        TcpStream::connect(("127.0.0.1", redis.port)).is_ok()
    });
    redis
}

fn serve(store: &str, flags: &[&str]) -> Service {
    Service::with_points(
        &Folder::new(),
        &timed_ring(),
        &[&["--store", store], flags].concat(),
    )
}

fn remember(service: &Service, prefix: &str, count: usize) {
    let cab =
        |number| json!({"id": format!("{prefix}{number}"), "lat": 0, "lon": 0, "max_stops": 1});
    let body = json!({"remember": true, "cabs": Vec::from_iter((0..count).map(cab))});
    service.post("/recommend/fleet", &body).ok();
}

fn await_entries(redis: &Redis, count: usize) {
    wait_until("the stream has one entry for each cab", || {
        call(redis, &["XLEN", STREAM]).trim() == count.to_string()
    });
}

#[track_caller]
fn assert_late_replica_knows(redis: &Redis, count: f64) {
    let late = replica(redis.port, PASSWORD);
    await_store(&late);
    assert_eq!(remembered(&late), count);
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_late_replica_knows_the_quiet_cabs_once_it_is_connected() {
    let redis = start_redis();
    let store = format!("redis://:{PASSWORD}@127.0.0.1:{}", redis.port);
    let first = serve(&store, &["--max-cabs", "300"]);
    await_store(&first);
    remember(&first, "quiet", 210);
    for _ in 0..15 {
        remember(&first, "busy", 60);
    }
    await_entries(&redis, 270);
    assert_late_replica_knows(&redis, 270.0);
    remember(&first, "more", 100);
    await_entries(&redis, 300);
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_lost_stream_is_refilled_even_with_the_cabs_of_a_replica_that_has_gone() {
    let redis = start_redis();
    let [gone, one, two] = [(); 3].map(|()| replica(redis.port, PASSWORD));
    remember(&gone, "cab", 250);
    forget(&gone, "cab0");
    for service in [&one, &two] {
        wait_until("the last change is shared", || {
            call(&redis, &["XRANGE", STREAM, "-", "+"]).contains("\"route\":null")
                && remembered(service) == 249.0
        });
    }
    drop(gone);
    // The release before trims the stream by its length.
    for loss in [&["FLUSHALL"][..], &["XTRIM", STREAM, "MAXLEN", "9"]] {
        call(&redis, loss);
        await_entries(&redis, 250);
        assert_late_replica_knows(&redis, 249.0);
    }
    let port = redis.port;
    drop(redis);
    let redis = Redis::on(port).unwrap();
    await_cabs(&replica(port, PASSWORD), 249.0);
    await_entries(&redis, 250);
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_slow_request_does_not_undo_a_later_one_to_another_replica() {
    let redis = start_redis();
    let [one, two] = [(); 2].map(|()| replica(redis.port, PASSWORD));
    [&one, &two].into_iter().for_each(await_store);
    assert_later_requests_hold(&one, &two);
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_store_at_maxmemory_takes_new_cabs_again() {
    let redis = start_redis();
    let padding = "x".repeat(100_000);
    for _ in 0..60 {
        call(&redis, &["XADD", STREAM, "*", "change", &padding]);
    }
    call(&redis, &["CONFIG", "SET", "maxmemory", "4mb"]);
    let service = replica(redis.port, PASSWORD);
    remember(&service, "cab", 5);
    await_entries(&redis, 5);
    await_store(&service);
    assert_mentions(&service.log(), &["maxmemory"]);

    // Now not even an empty stream fits.
    call(&redis, &["CONFIG", "SET", "maxmemory", "1"]);
    remember(&service, "later", 1);
    wait_until("the fault is logged", || service.log().contains("XADD"));
    call(&redis, &["CONFIG", "SET", "maxmemory", "4mb"]);
    await_entries(&redis, 6);
    assert_late_replica_knows(&redis, 6.0);
}

/// Creates the user that the manual gives, with these rules added, and returns its URL.
fn acl_user(redis: &Redis, more_rules: &[&str]) -> String {
    let manual = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/cabs.md"));
    let line = manual.lines().find(|line| line.starts_with("ACL SETUSER"));
    let words: Vec<_> = line.unwrap().split(' ').collect();
    assert_eq!(call(redis, &[&words, more_rules].concat()).trim(), "OK");
    format!("redis://hailway:PASSWORD@127.0.0.1:{}", redis.port)
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn the_commands_that_the_manual_lists_are_enough() {
    let redis = start_redis();
    let store = acl_user(&redis, &[]) + "/3";
    let [one, two] = [(); 2].map(|()| serve(&store, &[]));
    remember(&one, "cab", 2);
    await_cabs(&two, 2.0);
    forget(&two, "cab0");
    await_cabs(&one, 1.0);
    wait_until("the old entry is deleted", || {
        call(&redis, &["-n", "3", "XLEN", STREAM]).trim() == "2"
    });
    for service in [&one, &two] {
        assert_eq!(
            service.metric("hailway_store_faults_total{kind=\"refused\"}"),
            0.0
        );
    }
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_refused_command_is_named_once_and_repeats_no_entry() {
    for command in ["XADD", "XRANGE", "XDEL", "XTRIM", "EXPIRE"] {
        let redis = start_redis();
        let service = serve(&acl_user(&redis, &[&format!("-{command}")]), &[]);
        let mut changes = 0;
        wait_until("it has been refused several times", || {
            remember(&service, "cab", 1);
            changes += 1;
            service.metric("hailway_store_faults_total{kind=\"refused\"}") >= 3.0
        });
        let log = service.log();
        assert_eq!(
            log.lines().filter(|line| line.contains(command)).count(),
            1,
            "{log}"
        );
        let stream = call(&redis, &["XRANGE", STREAM, "-", "+"]);
        let entries = Vec::from_iter(stream.lines().filter(|line| line.contains("stamp")));
        assert_eq!(
            BTreeSet::from_iter(&entries).len(),
            entries.len(),
            "{stream}"
        );
        assert!(entries.len() <= changes);

        acl_user(&redis, &[]);
        await_store(&service);
        await_cabs(&replica(redis.port, PASSWORD), 1.0);
    }
}

/// Passes one connection on to Redis, and holds up each reply while `is_slow`. Returns its port.
fn slow_proxy(redis: &Redis, is_slow: Arc<AtomicBool>) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let server = TcpStream::connect(("127.0.0.1", redis.port)).unwrap();
    std::thread::spawn(move || {
        let (client, _) = listener.accept().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| std::io::copy(&mut &client, &mut &server).ok());
            let mut reply = [0; 65_536];
            while let Ok(length @ 1..) = (&server).read(&mut reply) {
                if is_slow.load(Ordering::Relaxed) {
                    std::thread::sleep(Duration::from_millis(200));
                }
                let _ = (&client).write_all(&reply[..length]);
            }
        });
    });
    port
}

#[test]
#[ignore = "needs redis-server; .ci/store.sh runs it"]
fn a_steadily_slow_store_is_counted_and_logged_once() {
    let redis = start_redis();
    let is_slow = Arc::new(AtomicBool::new(true));
    let service = replica(slow_proxy(&redis, Arc::clone(&is_slow)), PASSWORD);
    wait_until("many slow rounds are counted", || {
        service.metric("hailway_store_faults_total{kind=\"slow\"}") >= 6.0
    });
    assert_eq!(service.status()["cabs"]["store"], "failing");
    assert_eq!(service.log().matches("the store is slow").count(), 1);
    is_slow.store(false, Ordering::Relaxed);
    await_store(&service);
    wait_until("the recovery is logged", || {
        service.log().contains("sharing cabs")
    });
}

/// Makes `NAME.pem` and `NAME.key` in the folder.
fn make_certificate(folder: &Folder, name: &str, flags: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} \
         -keyout {name}.key -out {name}.pem {flags}"
    );
    let mut openssl = std::process::Command::new("openssl");
    Run::of(
        openssl
            .current_dir(folder.path("."))
            .args(arguments.split_whitespace()),
    )
    .output();
}

#[test]
#[ignore = "needs redis-server and openssl; .ci/store.sh runs it"]
fn tls_needs_a_trusted_certificate_for_the_right_name() {
    let folder = Folder::new();
    make_certificate(&folder, "ca", "");
    make_certificate(&folder, "other-ca", "");
    let signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 \
        -addext basicConstraints=CA:FALSE";
    make_certificate(&folder, "server", signed);
    let redis = start_redis();
    let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr();
    let port = free.unwrap().port().to_string();
    let [certificate, key] = ["server.pem", "server.key"].map(|name| folder.path(name));
    let files = ["tls-cert-file", &certificate, "tls-key-file", &key];
    let settings = ["tls-auth-clients", "no", "tls-port", &port];
    assert_eq!(
        call(
            &redis,
            &[&["CONFIG", "SET"][..], &files, &settings].concat()
        )
        .trim(),
        "OK"
    );

    let points = folder.write("points.csv", timed_ring());
    let serve = |scheme: &str, host: &str, roots: &str| {
        let store = format!("{scheme}://:{PASSWORD}@{host}:{port}");
        let mut command = hailway();
        command.args(["serve", "--points", &points, "--store", &store]);
        command
            .env("SSL_CERT_FILE", folder.path(roots))
            .env_remove("SSL_CERT_DIR");
        Service::spawn(&mut command).ready()
    };
    let [one, two] = ["rediss", "valkeys"].map(|scheme| serve(scheme, "127.0.0.1", "ca.pem"));
    remember(&one, "cab", 1);
    await_cabs(&two, 1.0);
    for (host, roots, cause) in [
        ("127.0.0.1", "other-ca.pem", "UnknownIssuer"),
        ("localhost", "ca.pem", "not valid for name"),
    ] {
        let service = serve("rediss", host, roots);
        await_fault(&service, "unreachable");
        wait_until("the fault is logged", || {
            service.log().contains("the store failed")
        });
        assert_mentions(&service.log(), &[cause]);
        assert_eq!(remembered(&service), 0.0);
    }
}
