//! GCJ-02, the shifted coordinates that maps and many receivers use in mainland China.
//!
//! The shift is a few hundred metres, and a known function of the true position.

use std::f64::consts::PI;

use super::great_circle::Position;

/// The Krasovsky ellipsoid, on which the shift is defined.
const SEMI_MAJOR_AXIS_M: f64 = 6_378_245.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_693_421_622_965_943;

/// Whether a position lies in the rectangle around China in which the shift is applied.
pub fn applies_at(position: Position) -> bool {
    (0.83..=55.83).contains(&position.lat()) && (72.0..=137.83).contains(&position.lon())
}

/// The WGS 84 position, to a few centimetres. Positions outside China stay as they are.
pub fn to_wgs84(shifted: Position) -> Position {
    if !applies_at(shifted) {
        return shifted;
    }
    // The shift changes slowly, so the shift at a nearby position is a good guess of the true one.
    let improve = |guess: Position| {
        let (north, east) = shift_degrees(guess);
        Position::clamped(shifted.lat() - north, shifted.lon() - east)
    };
    improve(improve(shifted))
}

fn shift_degrees(position: Position) -> (f64, f64) {
    let x = position.lon() - 105.0;
    let y = position.lat() - 35.0;
    // Each wave is an amplitude and a half period in degrees.
    let waves = |at: f64, waves: &[(f64, f64)]| -> f64 {
        let wave = |&(amplitude, half): &(f64, f64)| amplitude * (PI * at / half).sin();
        waves.iter().map(wave).sum::<f64>() * 2.0 / 3.0
    };
    let ripple = waves(x, &[(20.0, 1.0 / 6.0), (20.0, 0.5)]);
    let root = x.abs().sqrt();
    let north_m = (-100.0 + 2.0 * x + 3.0 * y + 0.2 * y * y + 0.1 * x * y + 0.2 * root)
        + ripple
        + waves(y, &[(20.0, 1.0), (40.0, 3.0), (160.0, 12.0), (320.0, 30.0)]);
    let east_m = (300.0 + x + 2.0 * y + 0.1 * x * x + 0.1 * x * y + 0.1 * root)
        + ripple
        + waves(x, &[(20.0, 1.0), (40.0, 3.0), (150.0, 12.0), (300.0, 30.0)]);
    let (sin, cos) = position.lat().to_radians().sin_cos();
    let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across_m = SEMI_MAJOR_AXIS_M / flattening.sqrt();
    let meridian_m = across_m * (1.0 - ECCENTRICITY_SQUARED) / flattening;
    (
        (north_m / meridian_m).to_degrees(),
        (east_m / (across_m * cos)).to_degrees(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_pairs_come_back_and_other_countries_stay() {
        let at = |(lat, lon)| Position::from_lat_lon(lat, lon).unwrap();
        for (true_place, shifted) in [
            (
                (22.543847, 113.912316),
                (22.540796131694766, 113.9171764808363),
            ),
            (
                (39.911954, 116.377817),
                (39.91334545536069, 116.38404722455657),
            ),
            ((37.7879, -122.4075), (37.7879, -122.4075)),
        ] {
            let error_m = to_wgs84(at(shifted)).distance_m(at(true_place));
            assert!(error_m < 0.1, "{error_m}");
        }
    }
}
