//! Two replicas behind a real nginx, with the config that the project ships.

use std::collections::HashMap;
use std::fs;
use std::net::TcpListener;
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustix::process::Signal;
use serde_json::json;

use crate::support::*;

struct Nginx {
    process: Child,
    url: String,
}

impl Nginx {
    fn start(folder: &Folder, replicas: &[Service; 2]) -> Self {
        let free = TcpListener::bind("127.0.0.1:0")
            .and_then(|listener| listener.local_addr())
            .unwrap();
        let mut site = fs::read_to_string(project_file("config/nginx.conf")).unwrap();
        for (shipped, here) in [
            ("127.0.0.1:8081 ", format!("{} ", replicas[0].address)),
            ("127.0.0.1:8082 ", format!("{} ", replicas[1].address)),
            ("listen 80;", format!("listen {free};")),
            ("/var/log/nginx/", folder.path("")),
        ] {
            assert_mentions(&site, &[shipped]);
            site = site.replace(shipped, &here);
        }
        let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"))
            .concat();
        let config = format!(
            "daemon off; master_process off; pid nginx.pid; error_log error.log info; events {{}}
             http {{ access_log access.log; {temporary}\n{site} }}"
        );
        let process = Command::new("nginx")
            .args(["-p", &folder.path(""), "-e", "error.log"])
            .args(["-c", &folder.write("nginx.conf", config)])
            .spawn()
            .expect("nginx on the PATH");
        let nginx = Self {
            process,
            url: format!("http://{free}/hailway"),
        };
        wait_until("nginx listens", || client().get(&nginx.url).send().is_ok());
        nginx
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs nginx; .ci/deployment.sh runs it"]
fn no_request_fails_while_replicas_restart_and_the_data_changes() {
    let folder = Folder::new();
    let points = folder.write("points.csv", NORTH);
    let flags = ["--points", &points, "--watch", "--watch-interval-s", "0.1"];
    let mut replicas = [Service::start(&flags), Service::start(&flags)];
    let nginx = Nginx::start(&folder, &replicas);
    let version = |replica: &Service| replica.status()["index_version"].to_string();
    let old = version(&replicas[0]);

    let client = client();
    let sent = AtomicUsize::new(0);
    let first_stops = Mutex::new(HashMap::new());
    let ask = || {
        let url = format!("{}/recommend", nginx.url);
        let request = match sent.fetch_add(1, Ordering::Relaxed) % 3 {
            0 => client.post(url).json(&json!({"lat": 37.78, "lon": -122.4})),
            _ => client.get(format!("{url}?lat=37.78&lon=-122.4")),
        };
        let answer = Reply::to(request).ok();
        let stop = ids(&answer)[0].to_owned();
        let mut first_stops = first_stops.lock().unwrap();
        let known = first_stops.entry(answer["index_version"].to_string());
        assert_eq!(*known.or_insert(stop.clone()), stop);
    };
    let serves_more = |replica: &Service| {
        let answers = || replica.metric(r#"hailway_answers_total{source="index"}"#);
        let enough = answers() + 100.0;
        wait_until("the replica has answered", || answers() >= enough);
    };
    under_load(8, ask, || {
        for (leaving, signal) in [(0, Signal::TERM), (1, Signal::KILL)] {
            replicas.iter().for_each(serves_more);
            replicas[leaving].signal(signal);
            let exit = replicas[leaving].wait_for_exit();
            assert_eq!(exit.success(), signal == Signal::TERM);
            serves_more(&replicas[1 - leaving]);
            if leaving == 0 {
                // One replica sees the change, and the other starts with it.
                folder.write("points.csv", SOUTH);
            }
            let address = replicas[leaving].address.clone();
            replicas[leaving] = Service::start(&[&flags[..], &["--listen", &address]].concat());
            wait_until("both have the new data", || {
                replicas.iter().all(|replica| version(replica) != old)
            });
        }
        replicas.iter().for_each(serves_more);
    });

    let new = version(&replicas[0]);
    assert_eq!(version(&replicas[1]), new);
    let expected = HashMap::from([(old, "n1".to_owned()), (new, "s1".to_owned())]);
    assert_eq!(first_stops.into_inner().unwrap(), expected);

    let get = |path: &str| Reply::to(client.get(format!("{}{path}", nginx.url)));
    assert_mentions(&get("").text, &["<canvas"]);
    assert_eq!(get("/metrics").status, 404);
}

#[test]
#[ignore = "needs nginx; .ci/deployment.sh runs it"]
fn the_logs_name_a_replica_that_is_down_and_no_position() {
    let folder = Folder::new();
    let mut replicas = [(); 2].map(|()| Service::with_points(&folder, NORTH, &[]));
    let nginx = Nginx::start(&folder, &replicas);
    let url = format!("{}/recommend?lat=37.78123&lon=-122.40456", nginx.url);
    let ask = || Reply::to(client().get(&url).header("referer", &url)).status;
    let faults = || fs::read_to_string(folder.path("hailway-faults.log")).unwrap();
    assert_eq!((ask(), faults()), (200, String::new()));

    // nginx has a word to say of a body that it must put in a file, too.
    Reply::to(client().post(&url).body(" ".repeat(100_000)));
    for (replica, status) in replicas.iter_mut().zip([200, 502]) {
        replica.signal(Signal::KILL);
        replica.wait_for_exit();
        assert_eq!([ask(), ask()], [status; 2]);
        let line = format!("status={status} replicas=\"{}, ", replica.address);
        wait_until("the log names the replica", || {
            ask() == status && faults().contains(&line)
        });
    }
    for name in ["error.log", "access.log", "hailway-faults.log"] {
        let log = fs::read_to_string(folder.path(name)).unwrap();
        assert!(!log.contains("37.78") && !log.contains("122.4"), "{log}");
    }
}
