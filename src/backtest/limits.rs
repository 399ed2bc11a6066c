//! What a report cannot show, in the words that close it.

use crate::records::Records;

const OF_REPLAY: [&str; 6] = [
    "A replay is not the road. Nobody drove these routes, and field trials of such advice have found much smaller gains.",
    "It knows only passengers who hailed a cab of this fleet, and guesses how long they had waited. Those who gave up, or took another fleet's cab, are missing.",
    "Replayed drivers cannot turn towards a raised hand, take a radio call or queue at a rank. Real ones do, and so drive less empty than they do here.",
    "Every fare counts the same, while drivers also aim at good ones.",
    "The replay's intervals are 95%, over days. A few days give wide ones, and one day gives none.",
    "The parts after the replay are not comparable with it or with each other. Routes are modelled there, drivers are measured along their GPS tracks, and intervals ignore the difference between days.",
];
const OF_MODEL: [&str; 4] = [
    "The drivers' figures are not comparable with the routes', and show no gain over real drivers. Drivers are measured along their GPS tracks; routes are modelled, and nobody drove them. With streets in the config, a replay puts both to the same test.",
    "The model knows only fares at its points, while drivers also find them on the way. Counting only fares at the points treats a driver who found one elsewhere as still searching.",
    "Probabilities come from cabs that chose to pass a point. They would fall if many more were sent there.",
    "Intervals are 95%, and cover only the sampling of passes and drop-offs, not the difference between days.",
];

const OF_FLEET: &str = "Logs hold only the passengers who were served, and the real drivers found all of them. So the replay of the whole fleet ranks ways of cruising, and promises no gain on the road.";
const NO_BLOCKS: &str =
    "The whole fleet is not replayed, as that needs every block: mine again with --streets.";

const NO_DRIVERS: &str = "Trip records show no empty driving, so nothing here compares hailway with real drivers. That takes GPS logs.";
const ASSUMED_WAIT: &str = "Nobody knows how long passengers had waited. Calibration assumes the same wait as mining from trips does, so it shows whether demand held, and not whether a chance is true.";
const MINED_OTHERWISE: &str = "These points were not mined from trips, so their probabilities may mean something else than the observed ones.";
const REPLAYED: &str = "A replay is not the road. Nobody drove these routes, the side of the street is a guess, and a radio call counts as a hail unless the file marks it. Its intervals are 95%, over days.";
const NO_STREETS: &str = "There is no replay, since the config has no streets. Routes are modelled, and know only fares at the points.";
const IN_ZONES: &str = "There is no replay, since the places are only zones. Routes are modelled from centre to centre, and their metres are rough.";
const ROUNDED: &str = "There is no replay, since the times are rounded. Routes are modelled, and know only fares at the points.";
const NO_STARTS: &str = "No route is tested, since no trip gives the time and place of a drop-off from which a cruise could start.";

/// Returns `None` if a replay is possible.
pub fn why_no_replay(records: &Records, has_streets: bool) -> Option<&'static str> {
    match records {
        Records::Trips(trips) if trips.has_zones() => Some(IN_ZONES),
        _ if !has_streets => Some(NO_STREETS),
        Records::Trips(trips) if trips.times_are_rounded() => Some(ROUNDED),
        _ => None,
    }
}

pub fn of_traces(has_replay: bool, has_blocks: bool) -> Vec<&'static str> {
    if !has_replay {
        return OF_MODEL.into();
    }
    let mut limits = Vec::from(OF_REPLAY);
    limits.push(if has_blocks { OF_FLEET } else { NO_BLOCKS });
    limits
}

pub fn of_trips(
    has_starts: bool,
    why_no_replay: Option<&'static str>,
    mined_from_trips: bool,
) -> Vec<&'static str> {
    let of_routes = if has_starts {
        why_no_replay.unwrap_or(REPLAYED)
    } else {
        NO_STARTS
    };
    let mut limits = vec![NO_DRIVERS, of_routes, ASSUMED_WAIT];
    if !mined_from_trips {
        limits.push(MINED_OTHERWISE);
    }
    limits
}
