//! `--at-points`, from traces and from trips.

use super::town_with_trips;
use crate::town::demand::Demand;
use crate::town::map::lat_lon;
use crate::town::network::Network;
use crate::workspace::{assert_near, assert_says};

#[test]
fn ranks_keep_their_labels_and_those_without_data_are_named() {
    let workspace = town_with_trips();
    let network = Network::new();
    let demand = Demand::new(&network);
    let middle = |block: usize| lat_lon(network.blocks[block].middle());
    let (cafe_lat, cafe_lon) = middle(demand.busy[0].block);
    let (station_lat, station_lon) = middle(demand.station);
    let ranks = format!(
        "id,name,lat,lon\n007,Café Sol,{cafe_lat},{cafe_lon}\n\
         -2,=Station,{station_lat},{station_lon}\nsea,Pier,35.98,-39.99\n"
    );
    workspace.write("ranks.csv", ranks);
    let no_data = "no data for 1 of the 3 places given, which are left out: sea (Pier)";
    let too_far = "too far from any street of the map, and left out: sea";
    for (input, warning) in [
        ("town.gz", no_data),
        ("trips.csv", no_data),
        ("town.gz --streets town.osm --radius-m 90", too_far),
        ("trips.csv --streets town.osm", too_far),
    ] {
        let command =
            format!("mine {input} --at-points ranks.csv --periods hourly --timezone UTC --out out");
        assert_says(&workspace.succeed(&command), warning);
        for file in ["out/points.csv", "out/points-hour-18.csv"] {
            let mut points = workspace.points(file);
            points.sort_by_key(|point| point.0["id"].clone());
            let labels: Vec<_> = points
                .iter()
                .map(|point| ["id", "name", "queue"].map(|key| &*point.0[key]))
                .collect();
            assert_eq!(
                labels,
                [["-2", "'=Station", "true"], ["007", "Café Sol", "false"]],
                "{input}"
            );
            assert_near(points[1].number("lat"), cafe_lat, 1e-6);
            assert!(
                (0.05..0.6).contains(&points[1].number("probability")),
                "{points:?}"
            );
        }
        workspace.succeed("recommend --config out/hailway.toml --lat 36.0094 --lon -39.9895");
    }
}

#[test]
fn ranks_of_another_city_are_refused() {
    let workspace = town_with_trips();
    workspace.write("ranks.csv", "id,lat,lon\na,52.37,4.9\n");
    for input in ["town.gz", "trips.csv"] {
        let refusal = workspace.fail(&format!("mine {input} --at-points ranks.csv --out out"));
        assert_says(&refusal, "none lies within 75 m of a given point");
    }
}
