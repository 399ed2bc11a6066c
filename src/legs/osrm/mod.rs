//! A client for an OSRM server.
//!
//! A build is patient and retries. A call made for a request has one short try, and is skipped
//! while the server is known to be down. Any call whose connection is dropped is sent once more.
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
pub use client::Osrm;
use client::PATIENCE;
pub use error::OsrmError;
pub use location::Location;
pub use table::LegTable;

impl Osrm {
    /// Every leg between the points, for a build.
    pub async fn matrix(&self, points: &[Location]) -> Result<LegTable, OsrmError> {
        self.table(points, points, table::BUILD_TRIES).await
    }

    /// The leg from each source to each target, for a request.
    pub async fn legs(
        &self,
        sources: &[Location],
        targets: &[Location],
    ) -> Result<LegTable, OsrmError> {
        let patience = if sources.len().min(targets.len()) > 1 {
            PATIENCE
        } else {
            1
        };
        self.for_request(self.timeout * patience, self.table(sources, targets, 1))
            .await
    }

    /// The streets through the stops.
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
            let Routes { routes } = self.get("route", stops.iter(), options).await?;
            let line = routes.into_iter().next().map(|it| it.geometry.coordinates);
            let position = |[lon, lat]: [f64; 2]| Position::from_lat_lon(lat, lon).ok();
            let line: Option<Vec<_>> = line.and_then(|it| it.into_iter().map(position).collect());
            line.filter(|line| line.len() > 1)
                .ok_or_else(|| OsrmError::BadAnswer("it has no route".to_owned()))
        };
        self.for_request(self.timeout, call).await
    }
}
