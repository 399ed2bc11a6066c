//! What builds take, give back, and refuse to take.

#![cfg(target_os = "linux")]

use crate::support::*;

#[test]
fn the_first_index_is_freed_when_it_is_replaced() {
    let folder = Folder::new();
    let flags = [
        "--max-distance-limit-m",
        "10",
        "--max-time-limit-s",
        "1",
        "--fill-budget-s",
        "0",
    ];
    // Its matrix of 35 MB is too large for the allocator to keep, once it is freed.
    let service = Service::with_points(&folder, &grid(2100), &flags);
    let before = service.megabytes("VmRSS");
    folder.write("points.csv", NORTH);
    service.rebuild().ok();
    let after = service.megabytes("VmRSS");
    assert!(after < before - 30.0, "from {before} MB to {after} MB");
}
