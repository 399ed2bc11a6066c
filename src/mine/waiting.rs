//! Estimates the rate at which fares come to a cab that waits at a site.
//!
//! A site's rate is drawn towards that of all sites of its kind, queues or not. Its rate in a
//! period is drawn towards its own over all hours, scaled by how busy the period is at that kind.

use crate::records::evidence::{SiteCounts, WaitingCabs};

/// With this many seconds of waiting seen, the waits and the prior weigh the same.
const SITE_PRIOR_S: f64 = 1_800.0;
const PERIOD_PRIOR_S: f64 = 1_800.0;
/// With this many fares expected in a period, its own busyness and the usual one weigh the same.
const BUSYNESS_PRIOR_FARES: f64 = 10.0;

struct SiteWaits {
    site: usize,
    overall: WaitingCabs,
    in_period: Option<WaitingCabs>,
}

/// Returns each site's chance of a fare within `wait_s`, in one period or over all hours. A site
/// at which too few cabs waited has none.
pub fn chances(sites: &[&SiteCounts], period: Option<usize>, wait_s: u32) -> Vec<Option<f64>> {
    let mut queues = Vec::new();
    let mut others = Vec::new();
    for (site, counts) in sites.iter().enumerate() {
        let overall = counts.overall();
        let is_queue = overall.is_queue();
        let kind = if is_queue { &mut queues } else { &mut others };
        kind.push(SiteWaits {
            site,
            overall: overall.waits(is_queue),
            in_period: period.map(|period| counts.in_period(period).waits(is_queue)),
        });
    }
    let mut chances = vec![None; sites.len()];
    for kind in [queues, others] {
        for (waits, rate) in kind.iter().zip(fares_per_second(&kind)) {
            let chance = 1.0 - (-rate * f64::from(wait_s)).exp();
            chances[waits.site] = waits.overall.are_enough(wait_s).then_some(chance);
        }
    }
    chances
}

fn fares_per_second(sites: &[SiteWaits]) -> impl Iterator<Item = f64> {
    let mut pooled = WaitingCabs::default();
    for site in sites {
        pooled.add(site.overall);
    }
    let pooled_rate = shrunk_rate(pooled, 0.0, SITE_PRIOR_S);
    let usual_rate = move |site: &SiteWaits| shrunk_rate(site.overall, pooled_rate, SITE_PRIOR_S);
    let mut found = BUSYNESS_PRIOR_FARES;
    let mut expected = BUSYNESS_PRIOR_FARES;
    for site in sites {
        let waits = site.in_period.unwrap_or_default();
        found += waits.fares as f64;
        expected += waits.waited_s as f64 * usual_rate(site);
    }
    sites.iter().map(move |site| match site.in_period {
        Some(waits) => shrunk_rate(waits, usual_rate(site) * found / expected, PERIOD_PRIOR_S),
        None => usual_rate(site),
    })
}

/// A cab that gave up early counts for as long as it stayed.
fn shrunk_rate(waits: WaitingCabs, prior_rate: f64, prior_s: f64) -> f64 {
    (waits.fares as f64 + prior_rate * prior_s) / (waits.waited_s as f64 + prior_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waits(fares: u64, waited_s: u64) -> WaitingCabs {
        WaitingCabs {
            cabs: fares,
            waited_s,
            fares,
        }
    }

    #[test]
    fn only_thin_data_is_shrunk() {
        let site = |overall, in_period| SiteWaits {
            site: 0,
            overall,
            in_period: Some(in_period),
        };
        let sites = [
            site(waits(20, 900), waits(7, 100)),
            site(waits(5_000, 500_000), waits(1_000, 100_000)),
            site(waits(2_000, 4_000_000), waits(500, 1_000_000)),
        ];
        let chance = |rate: f64| 1.0 - (-rate * 300.0).exp();
        let chances: Vec<_> = fares_per_second(&sites).map(chance).collect();
        // Taken as they are, its waits would give 0.999 over all hours, and more in the period.
        assert!((0.5..0.98).contains(&chances[0]), "{chances:?}");
        assert!((chances[1] - chance(0.01)).abs() < 0.005, "{chances:?}");
    }
}
