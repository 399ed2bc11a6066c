//! What a request asks of the street graph. A place that is off the map keeps the estimate.

use super::cab::{Cab, End};
use super::model::Model;
use crate::engine::Route;
use crate::geo::heading::Heading;
use crate::service::data::area::LegSource;
use crate::streets::{Anchor, Path, Purpose};

/// Gives a cab its first and last legs along the streets. Those above `limit` become infinite.
pub fn measure_legs(model: Model<'_>, cab: &mut Cab, limit: f64) {
    let Some(streets) = &model.area.streets else {
        return;
    };
    let place = |end: &mut End, heading: Option<Heading>| {
        let snap = streets.map.snap(end.position, heading, Purpose::Driving);
        if let Some(snap) = snap.filter(|snap| snap.distance_m <= model.max_snap_m) {
            (end.anchors, end.source) = (snap.anchors, LegSource::Streets);
        }
    };
    let (router, scale) = (streets.map.router(model.metric()), model.street_scale());
    let scaled = |legs: Vec<f64>| legs.into_iter().map(|leg| leg * scale).collect::<Vec<_>>();
    let limit = limit / scale;
    match cab.start_point {
        Some(point) => cab.start.anchors = vec![streets.anchors[point.get()]],
        None => {
            place(&mut cab.start, cab.heading);
            if cab.start.source == LegSource::Streets {
                let legs = router.legs_from(&cab.start.anchors, &streets.anchors, limit);
                cab.query.first_legs = scaled(legs);
            }
        }
    }
    if let (Some(end), Some(finish)) = (&mut cab.finish, &mut cab.query.finish) {
        place(end, None);
        if end.source == LegSource::Streets {
            let sources = [&streets.anchors[..], &cab.start.anchors].concat();
            finish.legs = scaled(router.legs_to(&sources, &end.anchors, limit));
            let direct = finish.legs.drain(streets.anchors.len()..).reduce(f64::min);
            finish.direct = direct.unwrap_or(finish.direct);
        }
    }
}

/// The path of each leg of a route, the last leg included. `None` for one that is not on streets.
pub fn paths(model: Model<'_>, cab: &Cab, route: &Route) -> Option<Vec<Option<Path>>> {
    let streets = model.area.streets.as_ref()?;
    let stops = route.stops.iter();
    let stops = stops.map(|stop| std::slice::from_ref(&streets.anchors[stop.point.get()]));
    let finish = cab.finish.as_ref().map(|end| &end.anchors[..]);
    let places: Vec<&[Anchor]> = [&cab.start.anchors[..]]
        .into_iter()
        .chain(stops)
        .chain(finish)
        .collect();
    let router = streets.map.router(model.metric());
    let paths = places.windows(2).map(|ends| router.path(ends[0], ends[1]));
    Some(paths.collect())
}
