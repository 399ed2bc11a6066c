//! Recognises a file of trips by its header, or as one of New York's files that have none.

use std::borrow::Cow;

use super::columns::{EXPLICIT, End, Field, TripColumns, TripColumnsError};
use crate::formats::number;
use crate::formats::table::{MOST_TITLE_ROWS, SEPARATORS, plain_name};
use crate::geo::great_circle::Position;
use crate::geo::{region, wkt};
use crate::records::read::detect::headings;
use crate::records::read::detect::notation::{DegreeUnit, TimeForm};
use crate::records::read::detect::sample::Sample;
use crate::records::read::detect::time::{self, DateOrder};

/// The trips of 2013 as the DEBS challenge gave them out, and as the city did.
const WITHOUT_HEADER: [&str; 2] = [
    "cab,_,pickup_time,dropoff_time,seconds,distance,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat,_,_,_,_,_,_,_",
    "cab,_,_,_,_,pickup_time,dropoff_time,_,seconds,distance,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat",
];
/// The data portals of New York and Chicago write the month first.
const AMERICAN_HEADINGS: [&str; 3] = [
    "tpeppickupdatetime",
    "lpeppickupdatetime",
    "tripstarttimestamp",
];
const FURTHEST_CITY_KM: f64 = 200.0;

#[derive(Debug, Clone)]
pub struct TripLayout {
    pub separator: u8,
    pub columns: TripColumns,
    /// The length of the titles and the header.
    pub preamble_lines: usize,
    pub date_order: Option<DateOrder>,
    /// The header says that the coordinates are those of a zone's centre.
    pub has_centres: bool,
    /// Places come from the ids of zones, and not from coordinates.
    pub looks_up_zones: bool,
    /// The header says that times are in UTC.
    pub is_utc: bool,
    pub date_form: TimeForm,
    pub time_form: TimeForm,
    pub degree_unit: DegreeUnit,
}

#[derive(Debug, thiserror::Error)]
pub enum TripLayoutError {
    #[error("no header names the time and place of a pick-up")]
    NotTrips,
    #[error(
        "this seems to hold trip records, but {0}. Name the columns in order, such as --columns \
         cab,pickup_time,pickup_lat,pickup_lon,_,dropoff_time,dropoff_lat,dropoff_lon"
    )]
    Unsure(TripColumnsError),
}

pub fn detect_trips(
    start: &str,
    given: Option<&TripColumns>,
) -> Result<TripLayout, TripLayoutError> {
    let separators = SEPARATORS.into_iter().chain(given.map(|_| b' '));
    let samples: Vec<_> = separators.map(|it| Sample::new(start, it)).collect();
    let layout = |sample: &Sample, columns: TripColumns, preamble_lines: usize| {
        let header = preamble_lines.checked_sub(1).map(|line| &sample.rows[line]);
        let names: Vec<_> = header
            .into_iter()
            .flatten()
            .map(|it| plain_name(it))
            .collect();
        let lat = columns
            .find(Field::Lat(End::Pickup))
            .and_then(|it| names.get(it));
        let is_american = names.iter().any(|it| AMERICAN_HEADINGS.contains(&&**it));
        let cells = |field| {
            columns
                .find(field)
                .map(|it| sample.column(it, preamble_lines))
                .unwrap_or_default()
        };
        let time_heading = sample.heading(columns.find(Field::Time(End::Pickup)), preamble_lines);
        TripLayout {
            looks_up_zones: false,
            is_utc: headings::says_utc(time_heading),
            date_form: TimeForm::of_dates(&cells(Field::Date(End::Pickup))),
            time_form: TimeForm::of_times(&cells(Field::Time(End::Pickup))),
            degree_unit: degree_unit([Field::Lat, Field::Lon].map(|it| cells(it(End::Pickup)))),
            separator: sample.separator,
            preamble_lines,
            date_order: is_american.then_some(DateOrder::Mdy),
            has_centres: lat.is_some_and(|name| name.contains("cent")),
            columns,
        }
    };
    let fitting = |sample: &Sample, columns: &TripColumns| {
        sample.rows.iter().filter(|row| fits(row, columns)).count()
    };
    if let Some(columns) = given {
        let score = |sample: &&Sample| (fitting(sample, columns), sample.width());
        let sample = samples
            .iter()
            .rev()
            .max_by_key(score)
            .unwrap_or(&samples[0]);
        let has_time = |row: &Vec<Cow<str>>| {
            let cell = columns
                .find(Field::Time(End::Pickup))
                .and_then(|it| row.get(it));
            cell.is_some_and(|cell| cell.bytes().any(|byte| byte.is_ascii_digit()))
        };
        let first = sample.rows.iter().take(MOST_TITLE_ROWS).position(has_time);
        return Ok(layout(sample, columns.clone(), first.unwrap_or(0)));
    }
    let lines = samples.iter().flat_map(|sample| {
        let rows = sample.rows.iter().take(MOST_TITLE_ROWS).enumerate();
        rows.map(move |(line, row)| (sample, line, explicit_headings(row)))
    });
    if let Some((sample, line, explicit @ 1..)) = lines.rev().max_by_key(|it| it.2) {
        let headings = &sample.rows[line];
        let mut columns = TripColumns::from_header(headings);
        // A `pickup_location` that is no point is the name of a zone.
        for (column, field) in columns.0.iter_mut().enumerate() {
            let mut cells = sample.column(column, line + 1).into_iter();
            if let Some(Field::Point(end)) = *field
                && !cells.any(|it| wkt::point(it).is_some())
            {
                *field = Some(Field::Zone(end));
            }
        }
        let column_of = |name: &str| headings.iter().position(|it| plain_name(it) == name);
        // Only in the files of New York's green cabs is its meaning known.
        if let (Some(_), Some(column)) = (column_of("lpeppickupdatetime"), column_of("triptype")) {
            columns.0[column] = Some(Field::CallType);
        }
        return match columns.check() {
            Ok(()) => Ok(layout(sample, columns, line + 1)),
            Err(fault) if explicit > 1 => Err(TripLayoutError::Unsure(fault)),
            Err(_) => Err(TripLayoutError::NotTrips),
        };
    }
    let known = WITHOUT_HEADER
        .iter()
        .filter_map(|list| list.parse::<TripColumns>().ok());
    let mut pairs = known.flat_map(|columns| samples.iter().map(move |it| (it, columns.clone())));
    let found = pairs.find(|(sample, columns)| {
        sample.width() == columns.0.len() && fitting(sample, columns) * 2 > sample.rows.len()
    });
    let (sample, columns) = found.ok_or(TripLayoutError::NotTrips)?;
    Ok(layout(sample, columns, 0))
}

/// Of the units that whole numbers may have, the one that puts them nearest to a city. Far from
/// any, they are more likely to be projected coordinates, and stay unreadable.
fn degree_unit([lats, lons]: [Vec<&str>; 2]) -> DegreeUnit {
    let place = |(lat, lon): (&&str, &&str)| number::small(lat).ok().zip(number::small(lon).ok());
    let mut places: Vec<_> = lats.iter().zip(&lons).filter_map(place).collect();
    places.retain(|&place| place != (0.0, 0.0));
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    let with_km = |unit: DegreeUnit| {
        let (&(lat, lon), one) = (places.get(places.len() / 2)?, unit.per_degree());
        let km = region::km_to_city(Position::from_lat_lon(lat / one, lon / one).ok()?);
        (km < FURTHEST_CITY_KM).then_some((unit, km))
    };
    let units = DegreeUnit::candidates(&places)
        .into_iter()
        .filter_map(with_km);
    let nearest = units.min_by(|a, b| a.1.total_cmp(&b.1));
    nearest.map(|it| it.0).unwrap_or_default()
}

fn explicit_headings(row: &[Cow<str>]) -> usize {
    let fields = row.iter().filter_map(|heading| Field::of_heading(heading));
    fields.filter(|(_, strength)| *strength == EXPLICIT).count()
}

fn fits(row: &[Cow<str>], columns: &TripColumns) -> bool {
    let holds = |(column, field): (usize, &Option<Field>)| match (field, row.get(column)) {
        (None, _) => true,
        (_, None) => false,
        (Some(Field::Lat(_) | Field::Lon(_)), Some(cell)) => {
            cell.is_empty() || number::small(cell).is_ok()
        }
        (Some(Field::Time(_)), Some(cell)) => time::parse(cell, None).is_some(),
        _ => true,
    };
    columns.0.iter().enumerate().all(holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(text: &str) -> String {
        detect_trips(text, None).map_or_else(|error| error.to_string(), |it| it.columns.to_string())
    }

    #[test]
    fn the_headers_of_public_files_are_recognised() {
        for (header, expected) in [
            (
                "vendor_name,Trip_Pickup_DateTime,Trip_Dropoff_DateTime,Passenger_Count,Trip_Distance,Start_Lon,Start_Lat,Rate_Code,End_Lon,End_Lat,Tolls_Amt",
                "_,pickup_time,dropoff_time,_,distance,pickup_lon,pickup_lat,_,dropoff_lon,dropoff_lat",
            ),
            (
                "medallion, hack_license, pickup_datetime, trip_time_in_secs, pickup_longitude, pickup_latitude",
                "cab,_,pickup_time,seconds,pickup_lon,pickup_lat",
            ),
            (
                "VendorID,lpep_pickup_datetime,Lpep_dropoff_datetime,PULocationID,DOLocationID,total_amount,Trip_type ",
                "_,pickup_time,dropoff_time,pickup_zone,dropoff_zone,_,call_type",
            ),
            (
                "Trip ID,Taxi ID,Trip Start Timestamp,Trip Miles,Pickup Census Tract,Pickup Community Area,Pickup Centroid Latitude,Pickup Centroid Longitude,Pickup Centroid Location",
                "_,cab,pickup_time,distance,pickup_zone,pickup_zone,pickup_lat,pickup_lon",
            ),
            (
                "TRIP_ID,CALL_TYPE,ORIGIN_CALL,ORIGIN_STAND,TAXI_ID,TIMESTAMP,DAY_TYPE,MISSING_DATA,POLYLINE",
                "_,call_type,_,_,cab,pickup_time,_,_,polyline",
            ),
            (
                "id;date;started_at;lat_start;lng_start;trip_type",
                "_,pickup_date,pickup_time,pickup_lat,pickup_lon",
            ),
        ] {
            assert_eq!(outcome(header), expected);
        }
    }

    #[test]
    fn fixes_are_no_trips_and_a_missing_column_is_named() {
        assert!(outcome("cab,time,lat,lon,occupied").starts_with("no header names"));
        assert!(outcome("pickup_time,dropoff_time,address").contains("to be pickup_lat and"));
        assert!(outcome("pickup_time,pickup_lat").contains("to be pickup_lon"));
    }
}
