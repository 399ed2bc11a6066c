//! A client for an OSRM server.
//!
//! A build has a long timeout and retries. A call made for a request has one short try, and is
//! skipped while the server is known to be down. A call whose connection drops is sent once more.
//!
//! Every call goes through the `client`; the `breaker` does the skipping, and `table` cuts a large
//! table into blocks.

mod breaker;
mod client;
mod error;
mod location;
mod table;

use serde::Deserialize;

use crate::geo::great_circle::Position;
use client::LONG_TIMEOUT_FACTOR;
pub use client::Osrm;
pub use error::OsrmError;
pub use location::Location;
pub use table::LegTable;

impl Osrm {
    /// Fetches every leg between the points, for a build.
    pub async fn matrix(&self, points: &[Location]) -> Result<LegTable, OsrmError> {
        self.table(points, points, table::BUILD_TRIES).await
    }

    /// Fetches the leg from each source to each target, for a request.
    pub async fn legs(
        &self,
        sources: &[Location],
        targets: &[Location],
    ) -> Result<LegTable, OsrmError> {
        let mut timeout = self.timeout;
        if sources.len() > 1 && targets.len() > 1 {
            timeout *= LONG_TIMEOUT_FACTOR;
        }
        let call = self.table(sources, targets, 1);
        self.for_request(timeout, call).await
    }

    /// Fetches the line that follows the streets through the stops.
    pub async fn streets(&self, stops: &[Location]) -> Result<Vec<Position>, OsrmError> {
        #[derive(Deserialize)]
        struct Routes {
            routes: Vec<Route>,
        }
        #[derive(Deserialize)]
        struct Route {
            geometry: Line,
        }
        #[derive(Deserialize)]
        struct Line {
            coordinates: Vec<[f64; 2]>,
        }

        // Tables let a cab turn round at a stop that has no heading, so the line must too.
        let options = "overview=full&geometries=geojson&continue_straight=false";
        let call = async {
            let Routes { routes } = self.get("route", stops, options).await?;
            let line: Option<Vec<_>> = routes.first().and_then(|route| {
                let corners = route.geometry.coordinates.iter();
                corners
                    .map(|&[lon, lat]| Position::from_lat_lon(lat, lon).ok())
                    .collect()
            });
            line.filter(|line| line.len() > 1)
                .ok_or_else(|| OsrmError::BadAnswer("it has no route".to_owned()))
        };
        self.for_request(self.timeout, call).await
    }
}
