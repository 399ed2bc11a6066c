//! The built-in streets against OSRM weighted by distance, on seeded pairs of places in real cities.
//!
//! The `distance` profile is OSRM's own for cars, and `taxi` is that with a taxi's rules.

use std::fmt;

use super::server::{Osrm, prepared};
use crate::support::*;

const PAIRS: usize = 1_000;
/// A random position counts if a named street is this near, so that parks and water weigh nothing.
const NEAR_M: f64 = 30.0;
/// Two lengths may always differ by this much, for rounding and for the shape of the Earth.
const SLACK_M: f64 = 2.0;

/// A longitude and a latitude.
type Place = [f64; 2];

struct Pair {
    places: [Place; 2],
    /// Infinite where there is no way.
    ours_m: f64,
    theirs_m: f64,
}

impl Pair {
    fn is_within(&self, share: f64) -> bool {
        let allowed_m = self.ours_m.min(self.theirs_m) * share + SLACK_M;
        self.ours_m == self.theirs_m || (self.ours_m - self.theirs_m).abs() <= allowed_m
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let places = self.places;
        let ours_m = self.ours_m;
        let theirs_m = self.theirs_m;
        write!(
            out,
            "{places:?}: {ours_m:.0} m, and {theirs_m:.0} m by OSRM"
        )
    }
}

fn seeded_places(osrm: &Osrm, [low, high]: [Place; 2]) -> Vec<[Place; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    let middle = [0, 1].map(|axis| f64::midpoint(low[axis], high[axis]));
    let mut place = || loop {
        let anywhere = [0, 1].map(|axis| low[axis] + (high[axis] - low[axis]) * random.f64());
        let street = &osrm.ask("nearest", &[anywhere], "number=1")["waypoints"][0];
        if number(&street["distance"]) > NEAR_M {
            continue;
        }
        // Unlike `nearest`, a route leaves out the stubs that the border has cut off.
        let route = osrm.ask("route", &[anywhere, middle], "overview=false");
        let street = &route["waypoints"][0];
        if street["distance"]
            .as_f64()
            .is_some_and(|away_m| away_m < NEAR_M)
            && street["name"] != ""
        {
            return [0, 1].map(|axis| number(&street["location"][axis]));
        }
    };
    (0..PAIRS).map(|_| [place(), place()]).collect()
}

/// With its only point excluded, a route goes straight to its destination.
fn our_metres(city: &str, pairs: &[[Place; 2]]) -> Vec<f64> {
    let [lon, lat] = pairs[0][0];
    let points = format!("id,lat,lon,probability\na,{lat},{lon},0.5\n");
    let map = prepared("taxi", &format!("{city}.osm.pbf"));
    let flags = [
        "--streets",
        &map,
        "--streets-margin-m",
        "50000",
        "--max-distance-limit-m",
        "90000",
    ];
    let service = Service::with_points(&Folder::new(), &points, &flags);
    let metres = |&[[lon, lat], [end_lon, end_lat]]: &[Place; 2]| {
        let reply = service.get(&format!(
            "/recommend?lat={lat}&lon={lon}&destination_lat={end_lat}&destination_lon={end_lon}\
             &exclude=a&max_distance_m=90000"
        ));
        let answer = reply.json();
        let sources = [&answer["first_leg"], &answer["last_leg"]["source"]];
        if answer["code"] == "no_route" || sources.iter().any(|source| *source == "straight_line") {
            return f64::INFINITY;
        }
        number(&answer["distance_m"])
    };
    pairs.iter().map(metres).collect()
}

fn their_metres(osrm: &Osrm, places: &[Place; 2]) -> f64 {
    let answer = osrm.ask("route", places, "overview=false");
    match answer["code"].as_str() {
        Some("NoRoute") => f64::INFINITY,
        _ => number(&answer["routes"][0]["distance"]),
    }
}

/// `min_agreeing` holds, for each profile, how many pairs must agree to 1% and how many to 10%.
fn compare(city: &str, corners: [Place; 2], min_agreeing: [[usize; 2]; 2]) {
    let profiles = ["distance", "taxi"];
    let map = |profile| prepared(profile, &format!("{city}.osrm"));
    let servers = profiles.map(|profile| Osrm::on(&map(profile), &["--algorithm", "mld"]));
    let places = seeded_places(&servers[1], corners);
    let ours = our_metres(city, &places);
    let mut is_good = true;
    for ((profile, osrm), min_agreeing) in profiles.iter().zip(&servers).zip(min_agreeing) {
        let pairs = places.iter().zip(&ours).map(|(&places, &ours_m)| Pair {
            places,
            ours_m,
            theirs_m: their_metres(osrm, &places),
        });
        let pairs: Vec<_> = pairs.collect();
        let with_way = pairs
            .iter()
            .filter(|pair| pair.theirs_m.is_finite())
            .count();
        let within =
            [0.01, 0.1].map(|share| pairs.iter().filter(|pair| pair.is_within(share)).count());
        println!("{city}, {profile}: {within:?} within 1% and 10%; {with_way} have a way in OSRM");
        if *profile == "taxi" {
            let far_apart = pairs.iter().filter(|pair| !pair.is_within(0.1));
            far_apart.for_each(|pair| println!("  {pair}"));
        }
        is_good &= within[0] >= min_agreeing[0]
            && within[1] >= min_agreeing[1]
            && with_way > PAIRS * 8 / 10;
    }
    assert!(is_good, "fewer pairs agree than {min_agreeing:?}");
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn porto() {
    compare(
        "porto",
        [[-8.70, 41.01], [-8.38, 41.38]],
        [[900, 990], [950, 995]],
    );
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn london() {
    compare(
        "london",
        [[-0.1135, 51.5109], [-0.0928, 51.5230]],
        [[625, 775], [905, 945]],
    );
}

#[test]
#[ignore = "needs a real OSRM; .ci/osrm.sh runs it"]
fn downtown_san_francisco() {
    compare(
        "sf-downtown",
        [[-122.4198, 37.7700], [-122.3884, 37.7976]],
        [[690, 855], [950, 975]],
    );
}
