//! Two replicas behind a real nginx, with the config that the project ships.

use std::collections::HashMap;
use std::fs;
use std::net::{SocketAddr, TcpListener};
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use reqwest::blocking::Client;
use reqwest::{Certificate, Url};
use rustix::process::Signal;
use serde_json::json;

use crate::support::*;

struct Nginx {
    process: Child,
    address: SocketAddr,
    url: String,
}

impl Nginx {
    fn start(folder: &Folder, replicas: &[Service; 2]) -> Self {
        Self::listening(folder, replicas, |address| format!("listen {address};"))
    }

    /// `listen` gives the lines that replace the file's `listen 80;`.
    fn listening(
        folder: &Folder,
        replicas: &[Service; 2],
        listen: impl Fn(SocketAddr) -> String,
    ) -> Self {
        let free = TcpListener::bind("127.0.0.1:0")
            .and_then(|listener| listener.local_addr())
            .unwrap();
        let mut site = fs::read_to_string(project_file("config/nginx.conf")).unwrap();
        for (shipped, here) in [
            ("127.0.0.1:8081 ", format!("{} ", replicas[0].address)),
            ("127.0.0.1:8082 ", format!("{} ", replicas[1].address)),
            ("listen 80;", listen(free)),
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
            address: free,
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

/// The text of a page of the manual between two marks.
fn quoted(page: &str, before: &str, after: &str) -> String {
    let text = fs::read_to_string(project_file(page)).unwrap();
    let rest = text.split_once(before).unwrap().1;
    rest.split_once(after).unwrap().0.to_owned()
}

/// Starts nginx with the manual's lines for TLS. The client finds `taxi.example` on loopback.
fn start_with_tls(folder: &Folder, replicas: &[Service; 2]) -> (Nginx, Client) {
    let certificate = folder.path("fullchain.pem");
    let arguments = "req -x509 -newkey rsa:2048 -nodes -subj /CN=taxi.example \
                     -addext subjectAltName=DNS:taxi.example -addext basicConstraints=CA:FALSE";
    let mut openssl = Command::new("openssl");
    openssl.args(arguments.split(' '));
    Run::of(openssl.args(["-out", &certificate, "-keyout", &folder.path("privkey.pem")])).output();
    let nginx = Nginx::listening(folder, replicas, |address| {
        quoted("docs/deployment.md", "```nginx", "```")
            .replace("443", &address.to_string())
            .replace("/etc/ssl/taxi.example/", &folder.path(""))
    });
    let certificate = Certificate::from_pem(&fs::read(certificate).unwrap()).unwrap();
    let client = Client::builder()
        .no_proxy()
        .tls_certs_only([certificate])
        .resolve("taxi.example", nginx.address);
    (nginx, client.build().unwrap())
}

#[test]
#[ignore = "needs nginx; .ci/deployment.sh runs it"]
fn the_documented_link_leads_a_driver_to_a_route_over_tls() {
    let folder = Folder::new();
    let replicas = [(); 2].map(|()| Service::with_points(&folder, NORTH, &[]));
    let (nginx, client) = start_with_tls(&folder, &replicas);
    let documented =
        ["README.md", "docs/drive.md"].map(|page| quoted(page, "`https://taxi.example", "`"));
    for path in documented
        .iter()
        .map(String::as_str)
        .chain(["/drive?cab_id=cab-17"])
    {
        let link = format!("https://taxi.example:{}{path}", nginx.address.port());
        let page = client.get(link).send().unwrap();
        let url = page.url().clone();
        assert_eq!(url.scheme(), "https");
        // A browser keeps the fragment to itself, and a redirect must keep the query.
        assert_eq!(url.query(), path.split_once('?').map(|(_, query)| query));
        assert_mentions(&page.text().unwrap(), &["assets/drive/main.js"]);
        let get = |relative| Reply::to(client.get(url.join(relative).unwrap()));
        assert_eq!(get("assets/drive/main.js").status, 200);
        assert_eq!(ids(&get("recommend?from=n1&cab_id=cab-17").ok())[0], "n1");
    }
}

#[test]
#[ignore = "needs nginx; .ci/deployment.sh runs it"]
fn a_cab_with_an_odd_id_is_forgotten_and_no_spelling_reaches_the_metrics() {
    let folder = Folder::new();
    let replicas = [(); 2].map(|()| Service::with_points(&folder, NORTH, &[]));
    let nginx = Nginx::start(&folder, &replicas);
    let remembered = |replica: &Service| replica.status()["cabs"]["remembered"].clone();
    for id in [
        "a/b",
        "a//b/",
        "../metrics",
        "../../x",
        "50%2F",
        "a b+c?d#e",
        "é\\;$1",
    ] {
        let mut url = Url::parse(&nginx.url).unwrap();
        url.path_segments_mut().unwrap().extend(["cabs", id]);
        for replica in &replicas {
            replica
                .post("/recommend", &json!({"from": "n1", "cab_id": id}))
                .ok();
            assert_eq!(remembered(replica), 1);
        }
        // The replicas share no store here, and nginx asks each in turn.
        for _ in &replicas {
            assert_eq!(Reply::to(client().delete(url.clone())).status, 204, "{id}");
        }
        assert_eq!(replicas.each_ref().map(remembered), [0, 0], "{id}");
    }
    for path in ["metrics?a", "/metrics", "%6detrics", "cabs/..%2Fmetrics"] {
        let reply = Reply::to(client().get(format!("{}/{path}", nginx.url)));
        assert!(matches!(reply.status, 404 | 405), "{path}");
    }
}
