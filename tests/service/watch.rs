//! Rebuilding when files change.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::*;

const WATCH: [&str; 3] = ["--watch", "--watch-interval-s", "0.05"];

fn serves(service: &Service, id: &str) -> bool {
    service.get(&format!("/recommend?from={id}")).status == 200
}

#[test]
fn a_half_written_or_missing_file_does_not_take_the_service_down() {
    let folder = Folder::new();
    let service = Service::with_points(&folder, NORTH, &WATCH);
    let failure = || service.status()["last_failure"]["detail"].to_string();
    let path = folder.path("points.csv");

    fs::write(&path, &SOUTH[..SOUTH.len() - 14]).unwrap();
    wait_until("the torn row is refused", || failure().contains("line 3"));
    assert!(serves(&service, "n1"));
    fs::remove_file(&path).unwrap();
    wait_until("the file is missed", || {
        failure().contains("cannot be read")
    });
    assert!(serves(&service, "n1"));

    fs::write(&path, SOUTH).unwrap();
    wait_until("the whole file serves", || serves(&service, "s2"));
    let builds = || service.metric("hailway_rebuilds_total{result=\"success\"}");
    let settled = builds();
    std::thread::sleep(std::time::Duration::from_millis(400));
    assert_eq!(builds(), settled, "unchanged files are left alone");
}

#[test]
fn replicas_follow_the_link_swap_of_a_config_map() {
    let folder = Folder::new();
    let old = folder.write("..old/points.csv", NORTH);
    let new = folder.write("..new/points.csv", SOUTH);
    // Neither size nor time gives the change away.
    let modified = fs::metadata(old).unwrap().modified().unwrap();
    fs::File::open(new).unwrap().set_modified(modified).unwrap();
    symlink("..old", folder.path("..data")).unwrap();
    let points = folder.path("points.csv");
    symlink("..data/points.csv", &points).unwrap();
    let replicas = [(); 2].map(|()| Service::start(&[&WATCH[..], &["--points", &points]].concat()));
    let unwatched = Service::start(&["--points", &points, "--watch-interval-s", "0.01"]);

    symlink("..new", folder.path("..next")).unwrap();
    fs::rename(folder.path("..next"), folder.path("..data")).unwrap();
    wait_until("both follow", || {
        replicas.iter().all(|replica| serves(replica, "s1"))
    });
    let [one, other] = replicas.map(|replica| replica.status()["index_version"].clone());
    assert_eq!(one, other);
    assert!(serves(&unwatched, "n1"));
}
