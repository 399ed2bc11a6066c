//! Recognises a file of trips by its header, or as one of New York's files that have none.

use super::columns::{EXPLICIT, End, Field, TripColumns, TripColumnsError};
use crate::formats::number;
use crate::formats::table::{SEPARATORS, plain_name};
use crate::geo::great_circle::Position;
use crate::geo::{region, wkt};
use crate::records::read::detect::amounts::AmountColumns;
use crate::records::read::detect::notation::{DegreeUnit, TimeForm, nearly_all};
use crate::records::read::detect::sample::{Cells, Sample, cell, fits};
use crate::records::read::detect::time::{self, DateOrder};
use crate::records::read::detect::void::{RowKind, VoidColumns};
use crate::records::read::detect::{headings, split_time};

/// The columns of New York's trips of 2013, as the DEBS challenge and the city published them.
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
const EXPLICIT_SCORE: usize = 2;
const MAX_CITY_DISTANCE_KM: f64 = 200.0;

#[derive(Debug, Clone)]
pub struct TripLayout {
    pub separator: u8,
    pub columns: TripColumns,
    /// The number of lines that the titles and the header take.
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
    /// The column of times holds dates alone.
    pub has_only_dates: bool,
    /// The columns that say AM or PM, indexed by [`End`].
    pub half_columns: [Option<usize>; 2],
    pub void: VoidColumns,
    pub amounts: AmountColumns,
}

#[derive(Debug, thiserror::Error)]
pub enum TripLayoutError {
    #[error("no header names the time and place of a pick-up")]
    NotTrips,
    #[error("this seems to hold trip records, but {0}. {advice}", advice = advice(.1))]
    Unsure(TripColumnsError, TripColumns),
}

/// Suggests a list only if it is a valid one.
fn advice(named: &TripColumns) -> String {
    let repaired = named.repaired();
    match repaired.check() {
        Ok(()) => format!("Name the columns in order; probably --columns {repaired}"),
        Err(_) => format!(
            "The header gives only {named}; complete that list, with _ for a column to skip, and \
             give it as --columns"
        ),
    }
}

pub fn detect_trips(
    start: &str,
    given: Option<&TripColumns>,
) -> Result<TripLayout, TripLayoutError> {
    let separators = SEPARATORS.into_iter().chain(given.map(|_| b' '));
    let samples: Vec<_> = separators.map(|byte| Sample::new(start, byte)).collect();
    if let Some(columns) = given {
        let score = |sample: &&Sample| (fitting_rows(sample, columns), sample.width());
        let best = samples.iter().rev().max_by_key(score);
        let sample = best.unwrap_or(&samples[0]);
        let time_column = columns.find(Field::Time(End::Pickup));
        let has_time = |row: &Cells| cell(row, time_column).contains(|c: char| c.is_ascii_digit());
        let first_row = sample.top_rows().iter().position(has_time).unwrap_or(0);
        return Ok(layout(sample, columns.clone(), first_row));
    }
    let lines = samples.iter().flat_map(|sample| {
        let rows = sample.top_rows().iter().enumerate();
        rows.map(move |(line, row)| (sample, line, header_score(row)))
    });
    let header = lines.rev().max_by_key(|&(_, _, score)| score);
    if let Some((sample, line, score @ 1..)) = header {
        let columns = named_columns(sample, line);
        return match columns.check() {
            Ok(()) => Ok(layout(sample, columns, line + 1)),
            Err(error) if score >= 2 * EXPLICIT_SCORE => {
                Err(TripLayoutError::Unsure(error, columns))
            }
            Err(_) => Err(TripLayoutError::NotTrips),
        };
    }
    for columns in WITHOUT_HEADER
        .into_iter()
        .flat_map(str::parse::<TripColumns>)
    {
        for sample in &samples {
            let mostly_fits = fitting_rows(sample, &columns) * 2 > sample.rows.len();
            if mostly_fits && sample.width() == columns.0.len() {
                return Ok(layout(sample, columns, 0));
            }
        }
    }
    Err(TripLayoutError::NotTrips)
}

fn named_columns(sample: &Sample, line: usize) -> TripColumns {
    let header = &sample.rows[line];
    let mut columns = TripColumns::from_header(&completed_header(sample, line));
    // A `pickup_location` that holds no points holds the names of zones.
    for (column, field) in columns.0.iter_mut().enumerate() {
        let mut cells = sample.column(column, line + 1).into_iter();
        if let Some(Field::Point(end)) = *field
            && !cells.any(|cell| wkt::point(cell).is_some())
        {
            *field = Some(Field::Zone(end));
        }
    }
    let column_of = |name: &str| header.iter().position(|cell| plain_name(cell) == name);
    // The meaning of `trip_type` is known only in the files of New York's green cabs.
    if let Some(column) = column_of("lpeppickupdatetime").and(column_of("triptype")) {
        columns.0[column] = Some(Field::CallType);
    }
    columns
}

/// Gives a bare heading such as `pickup` the meaning that its values have, if no other has it.
fn completed_header<'a>(sample: &Sample<'a>, line: usize) -> Cells<'a> {
    let mut header = sample.rows[line].clone();
    let named = TripColumns::from_header(&header);
    let fields: Vec<_> = header
        .iter()
        .filter_map(|name| Field::of_heading(name))
        .collect();
    for (column, heading) in header.iter_mut().enumerate() {
        let Some(end) = End::of_bare_heading(heading) else {
            continue;
        };
        let mut cells = sample.column(column, line + 1);
        cells.retain(|cell| !cell.is_empty());
        if nearly_all(&cells, |cell| time::parse(cell, None).is_some()) {
            if !fields.iter().any(|&(field, _)| field == Field::Time(end)) {
                *heading = Field::Time(end).name().into();
            }
        } else if !named.has_place(end) && !named.has_coordinates() {
            *heading = Field::Point(end).name().into();
        }
    }
    header
}

fn layout(sample: &Sample, columns: TripColumns, preamble_lines: usize) -> TripLayout {
    let no_header = Cells::new();
    let header = sample.rows[..preamble_lines].last().unwrap_or(&no_header);
    let mut names = header.iter().map(|heading| plain_name(heading));
    let is_american = names.any(|name| AMERICAN_HEADINGS.contains(&name.as_str()));
    let pickup_column = |field: fn(End) -> Field| columns.find(field(End::Pickup));
    let cells = |field| match pickup_column(field) {
        Some(column) => sample.column(column, preamble_lines),
        None => Vec::new(),
    };
    let is_free = |column| columns.0.get(column).is_none_or(Option::is_none);
    let half_column =
        |end| split_time::half_column(sample, preamble_lines, columns.find(Field::Time(end)));
    TripLayout {
        has_only_dates: nearly_all(&cells(Field::Time), |cell| split_time::is_date_alone(cell)),
        half_columns: [End::Pickup, End::Dropoff].map(half_column),
        void: VoidColumns::detect(sample, preamble_lines, RowKind::Trip, is_free),
        amounts: AmountColumns::from_header(header),
        looks_up_zones: false,
        is_utc: headings::says_utc(sample.heading(pickup_column(Field::Time), preamble_lines)),
        date_form: TimeForm::of_dates(&cells(Field::Date)),
        time_form: TimeForm::of_times(&cells(Field::Time)),
        degree_unit: degree_unit(&cells(Field::Lat), &cells(Field::Lon)),
        separator: sample.separator,
        preamble_lines,
        date_order: is_american.then_some(DateOrder::Mdy),
        has_centres: plain_name(cell(header, pickup_column(Field::Lat))).contains("cent"),
        columns,
    }
}

/// Returns the unit that puts whole-number coordinates nearest to a city. Far from any city they
/// are more likely to be projected, so they keep the default unit and stay unreadable.
fn degree_unit(lats: &[&str], lons: &[&str]) -> DegreeUnit {
    let place = |(lat, lon): (&&str, &&str)| number::small(lat).ok().zip(number::small(lon).ok());
    let mut places: Vec<_> = lats.iter().zip(lons).filter_map(place).collect();
    places.retain(|&place| place != (0.0, 0.0));
    places.sort_by(|(lat, _), (other_lat, _)| lat.total_cmp(other_lat));
    let with_km = |unit: DegreeUnit| {
        let (lat, lon) = places.get(places.len() / 2)?;
        let median = Position::from_lat_lon(lat / unit.per_degree(), lon / unit.per_degree());
        let km = region::km_to_city(median.ok()?);
        (km < MAX_CITY_DISTANCE_KM).then_some((unit, km))
    };
    DegreeUnit::candidates(&places)
        .into_iter()
        .filter_map(with_km)
        .min_by(|(_, km), (_, other_km)| km.total_cmp(other_km))
        .map_or(DegreeUnit::default(), |(unit, _)| unit)
}

/// Counts the headings that only trips have. A bare `pickup` counts for less than one of those.
fn header_score(row: &Cells) -> usize {
    let fields = row.iter().filter_map(|heading| Field::of_heading(heading));
    let explicit = fields.filter(|(_, strength)| *strength == EXPLICIT).count();
    let is_bare = |heading: &str| End::of_bare_heading(heading) == Some(End::Pickup);
    let has_bare = row.len() > 1 && row.iter().any(|heading| is_bare(heading));
    explicit * EXPLICIT_SCORE + usize::from(has_bare)
}

fn fitting_rows(sample: &Sample, columns: &TripColumns) -> usize {
    let is_valid = |field, cell: &str| match field {
        Field::Lat(_) | Field::Lon(_) => cell.is_empty() || number::small(cell).is_ok(),
        Field::Time(_) => time::parse(cell, None).is_some(),
        _ => true,
    };
    let rows = sample.rows.iter();
    rows.filter(|row| fits(row, &columns.0, is_valid)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(text: &str) -> String {
        match detect_trips(text, None) {
            Ok(layout) => layout.columns.to_string(),
            Err(error) => error.to_string(),
        }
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
