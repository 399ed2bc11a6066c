//! `hailway check`.

use std::io::{self, Write};

use super::logging;
use crate::input::config::Sources;
use crate::service::Dataset;

pub async fn run(sources: Sources) -> anyhow::Result<()> {
    logging::start_quiet();
    let Dataset { catalog, areas } = Dataset::load(&sources).await?;
    let mut output = io::stdout().lock();
    for (period, &area) in catalog.periods.iter().zip(&catalog.area_of_period) {
        let area = areas[area].area.in_period(period);
        let name = period.name.as_ref().map(|name| format!("{name}: "));
        writeln!(
            output,
            "{}{} points, detour factor {}, {} km/h",
            name.unwrap_or_default(),
            area.points.len(),
            area.estimate.detour_factor,
            area.estimate.speed_kmh,
        )?;
    }
    Ok(writeln!(output, "ok: index_version {}", catalog.version)?)
}
