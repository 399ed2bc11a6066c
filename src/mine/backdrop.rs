//! A picture of where cabs drove, for the map to show streets without tiles.
//!
//! Each pixel counts different cabs, and stays empty under a few of them, so no one journey shows.

use std::sync::atomic::{AtomicU32, Ordering};

use serde::Serialize;

use crate::geo::plane::{Coordinate, quantile};
use crate::records::overview::Overview;

pub const FILE_NAME: &str = "backdrop.png";
pub const MIN_CABS: u32 = 5;

/// The share of pick-ups that may lie beyond each edge.
const LEFT_OUTSIDE: f64 = 0.005;
const MARGIN_M: f64 = 1000.0;
const LONGEST_SIDE: f64 = 2048.0;
/// About the error of a fix.
const FINEST_PIXEL_M: f64 = 8.0;
/// With fewer fixes for each pixel, too few pixels would reach [`MIN_CABS`].
const FIXES_PER_PIXEL: f64 = 2.0;
/// Reaches about half a block at the finest pixels.
const SURROUNDINGS_PIXELS: usize = 4;
/// A slate that stands out from white and from black alike.
const COLOUR: [u8; 3] = [116, 132, 156];
const OPACITIES: [u8; 4] = [0, 70, 150, 235];

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Bounds {
    south: f64,
    west: f64,
    north: f64,
    east: f64,
}

pub struct Backdrop {
    pub bounds: Bounds,
    width: usize,
    height: usize,
    cabs: Vec<AtomicU32>,
}

impl Backdrop {
    /// Returns `None` if the records do not show where each cab was, or if the city lies astride
    /// the date line, which bounds cannot describe.
    pub fn new(overview: &Overview) -> Option<Self> {
        let fixes = overview.cab_positions?;
        let (places, plane) = (overview.places.iter(), overview.plane);
        let (mut lats, mut lons): (Vec<_>, Vec<_>) =
            places.map(|place| (place.lat, place.lon)).unzip();
        let mut corner = |share: f64, margin_m: f64| {
            let mut at = plane.project(Coordinate {
                lat: quantile(&mut lats, share),
                lon: quantile(&mut lons, share),
            });
            (at.east, at.north) = (at.east + margin_m, at.north + margin_m);
            let (lat, lon) = plane.place(at).degrees();
            (
                at,
                [lat, lon].map(|degrees| (degrees * 1000.0).round() / 1000.0),
            )
        };
        let (low, [south, west]) = corner(LEFT_OUTSIDE, -MARGIN_M);
        let (high, [north, east]) = corner(1.0 - LEFT_OUTSIDE, MARGIN_M);
        let (width_m, height_m) = (high.east - low.east, high.north - low.north);
        if width_m <= 0.0 || west >= east || south >= north {
            return None;
        }
        let affordable_m = (width_m * height_m * FIXES_PER_PIXEL / fixes as f64).sqrt();
        let pixel_m = FINEST_PIXEL_M
            .max(affordable_m)
            .max(width_m.max(height_m) / LONGEST_SIDE);
        let [width, height] =
            [width_m, height_m].map(|metres| ((metres / pixel_m) as usize).max(1));
        let cabs = (0..width * height).map(|_| AtomicU32::new(0)).collect();
        Some(Self {
            bounds: Bounds {
                south,
                west,
                north,
                east,
            },
            width,
            height,
            cabs,
        })
    }

    /// Only the fixes are drawn: a line between two of them would cut through the blocks.
    pub fn draw(&self, places_of_one_cab: impl Iterator<Item = Coordinate>) {
        let Bounds {
            south,
            west,
            north,
            east,
        } = self.bounds;
        let pixel = |place: Coordinate| {
            let (lat, lon) = place.degrees();
            let along = |share: f64, size: usize| {
                (0.0..1.0)
                    .contains(&share)
                    .then_some((share * size as f64) as usize)
            };
            let (x, y) = (
                along((lon - west) / (east - west), self.width)?,
                along((north - lat) / (north - south), self.height)?,
            );
            Some(y * self.width + x)
        };
        let crossed: rustc_hash::FxHashSet<usize> = places_of_one_cab.filter_map(pixel).collect();
        for cabs in crossed.into_iter().filter_map(|pixel| self.cabs.get(pixel)) {
            cabs.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// `None` where too few cabs share any pixel.
    pub fn png(self) -> Result<Option<Vec<u8>>, png::EncodingError> {
        let cabs: Vec<u32> = self.cabs.into_iter().map(AtomicU32::into_inner).collect();
        let cabs = ridges(&cabs, self.width);
        let mut shown: Vec<u32> = cabs
            .iter()
            .copied()
            .filter(|&cabs| cabs >= MIN_CABS)
            .collect();
        if shown.is_empty() {
            return Ok(None);
        }
        let steps = [
            MIN_CABS,
            quantile(&mut shown, 0.5),
            quantile(&mut shown, 0.85),
        ];
        let shade = |cabs: &u32| steps.iter().filter(|&step| cabs >= step).count() as u8;
        let pack = |four: &[u32]| {
            four.iter()
                .zip([6, 4, 2, 0])
                .map(|(cabs, shift)| shade(cabs) << shift)
                .sum::<u8>()
        };
        let rows: Vec<u8> = cabs
            .chunks(self.width)
            .flat_map(|row| row.chunks(4).map(pack))
            .collect();

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_depth(png::BitDepth::Two);
        encoder.set_palette(COLOUR.repeat(OPACITIES.len()));
        encoder.set_trns(OPACITIES.as_slice());
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&rows)?;
        writer.finish()?;
        Ok(Some(bytes))
    }
}

/// Empties the pixels that are no busier than their surroundings. Between tall buildings fixes
/// scatter over whole blocks, and the streets would drown in them.
fn ridges(cabs: &[u32], width: usize) -> Vec<u32> {
    let height = cabs.len() / width;
    let mean_around = |pixel: usize, reach: usize| {
        let span =
            |centre: usize, size: usize| centre.saturating_sub(reach)..size.min(centre + reach + 1);
        let (columns, rows) = (span(pixel % width, width), span(pixel / width, height));
        let sum: u32 = rows
            .clone()
            .flat_map(|row| &cabs[row * width..][columns.clone()])
            .sum();
        f64::from(sum) / (rows.len() * columns.len()) as f64
    };
    let stands_out = |pixel: usize| {
        f64::from(cabs[pixel]).midpoint(mean_around(pixel, 1))
            > mean_around(pixel, SURROUNDINGS_PIXELS)
    };
    let shown = |pixel: usize| {
        if cabs[pixel] >= MIN_CABS && stands_out(pixel) {
            cabs[pixel]
        } else {
            0
        }
    };
    (0..cabs.len()).map(shown).collect()
}
