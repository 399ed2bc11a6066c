//! A whole shift in the mined town, driven by cabs that do as they are advised.

use super::*;

const STATION: &str = "lat=36.0095&lon=-39.9475";
const OUT_OF_TOWN: &str = "lat=36.11&lon=-39.99";
const DEPOT: &str = "destination_lat=36.0023&destination_lon=-39.9955";
/// Where each cab's fares end, in turn.
const DROPOFFS: [&str; 4] = [DOWNTOWN, STATION, OUT_OF_TOWN, DOWNTOWN];
const STEP_S: i64 = 60;
const FARE_S: i64 = 420;
/// The town's cabs queue for 12 to 20 minutes.
const QUEUE_S: i64 = 900;
const LAST_FARE_S: i64 = 2 * 3_600;
const HOME_S: i64 = 3 * 3_600;

#[derive(Default)]
struct Cab {
    id: usize,
    now_s: i64,
    place: String,
    /// The time spent on the present action.
    spent_s: i64,
    told_wait_s: Option<f64>,
    /// The action that led to each fare, and each return.
    done: Vec<String>,
    fares: usize,
    is_home: bool,
}

impl Cab {
    fn ask(&self, service: &Service, more: &str) -> Value {
        let query = format!("{}&advice=true{more}", self.place);
        cruise(service, &self.id.to_string(), self.now_s, &query)
    }

    fn work(&mut self, service: &Service) {
        let answer = self.ask(service, "");
        let action = answer["advice"]["action"].as_str().unwrap();
        let stop = &answer["route"][0];
        let distance_m = number(&answer["distance_m"]);
        match action {
            "cruise" if self.spent_s >= 5 * STEP_S => self.take_fare(service, action),
            "cruise" => self.drive(&answer),
            "queue" if distance_m > 100.0 => {
                self.spent_s = 0;
                self.drive_to(stop, distance_m / SPEED_M_S);
            }
            "queue" if self.spent_s >= QUEUE_S => self.take_fare(service, action),
            "queue" => {
                assert_eq!(ids(&answer), ["rank-1"]);
                let wait_s = number(&answer["advice"]["rank"]["wait_s"]);
                let before_s = self.told_wait_s.replace(wait_s);
                assert!(before_s.map_or(wait_s > 720.0, |before_s| wait_s < before_s));
                self.now_s += 5 * STEP_S;
                self.spent_s += 5 * STEP_S;
            }
            _ => {
                assert_eq!(self.place, OUT_OF_TOWN, "{answer}");
                self.done.push(action.to_owned());
                self.drive_to(stop, distance_m / (3.0 * SPEED_M_S));
            }
        }
    }

    fn drive_to(&mut self, stop: &Value, seconds: f64) {
        self.now_s += seconds as i64;
        self.place = format!("lat={}&lon={}", stop["lat"], stop["lon"]);
    }

    fn drive(&mut self, answer: &Value) {
        self.place = place_on(answer, STEP_S);
        self.now_s += STEP_S;
        self.spent_s += STEP_S;
    }

    fn take_fare(&mut self, service: &Service, action: &str) {
        let path = format!("/cabs/{}?at={}", self.id, time(self.now_s));
        Reply::to(service.request(Method::DELETE, &path));
        self.done.push(action.to_owned());
        self.fares += 1;
        let is_last = self.now_s + FARE_S >= LAST_FARE_S;
        let next = if is_last { 0 } else { self.id + self.fares };
        self.place = DROPOFFS[next % DROPOFFS.len()].to_owned();
        self.now_s += FARE_S;
        self.spent_s = 0;
        self.told_wait_s = None;
    }

    fn head_home(&mut self, service: &Service) {
        let answer = self.ask(service, &format!("&{DEPOT}&arrive_by={}", time(HOME_S)));
        assert!(self.now_s <= HOME_S + STEP_S, "late: {answer}");
        self.is_home = number(&answer["distance_m"]) <= (STEP_S + 10) as f64 * SPEED_M_S;
        if !self.is_home {
            self.drive(&answer);
        }
    }
}

#[test]
fn cabs_cruise_queue_return_and_are_home_in_time() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let mut cabs = [0, 1, 2].map(|id| Cab {
        id,
        place: DROPOFFS[id].to_owned(),
        ..Cab::default()
    });
    while let Some(cab) = (cabs.iter_mut().filter(|cab| !cab.is_home)).min_by_key(|cab| cab.now_s) {
        if cab.now_s < LAST_FARE_S {
            cab.work(&service);
        } else {
            cab.head_home(&service);
        }
    }
    let done: BTreeSet<_> = cabs.iter().flat_map(|cab| &cab.done).collect();
    assert_eq!(Vec::from_iter(done), ["cruise", "queue", "return"]);
    assert!(cabs.iter().all(|cab| cab.fares >= 3));
}
