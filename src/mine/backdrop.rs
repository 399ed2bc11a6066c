//! A picture of where cabs drove, for the map to show streets without tiles.
//!
//! Each pixel counts different cabs, and stays empty under a few of them, so no one journey shows.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::config::Bounds;
use crate::geo::plane::{Coordinate, quantile};
use crate::records::overview::Overview;

pub const FILE_NAME: &str = "backdrop.png";
pub const MIN_CABS: u32 = 5;

/// The share of pick-ups that may lie beyond each edge.
const LEFT_OUTSIDE: f64 = 0.005;
const MARGIN_M: f64 = 1000.0;
const MAX_SIDE_PIXELS: f64 = 2048.0;
/// This is about the error of a fix.
const MIN_PIXEL_M: f64 = 8.0;
/// With fewer fixes for each pixel, too few pixels would reach [`MIN_CABS`].
const FIXES_PER_PIXEL: f64 = 2.0;
/// The surroundings of a pixel reach about half a block at the finest pixels.
const SURROUNDINGS_PIXELS: usize = 4;
/// This slate grey stands out from white and from black alike.
const COLOUR: [u8; 3] = [116, 132, 156];
const OPACITIES: [u8; 4] = [0, 70, 150, 235];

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
        let plane = overview.plane;
        let mut lats: Vec<_> = overview.places.iter().map(|place| place.lat).collect();
        let mut lons: Vec<_> = overview.places.iter().map(|place| place.lon).collect();
        let mut corner = |share: f64, margin_m: f64| {
            let mut at = plane.project(Coordinate {
                lat: quantile(&mut lats, share),
                lon: quantile(&mut lons, share),
            });
            at.east += margin_m;
            at.north += margin_m;
            at
        };
        let low = corner(LEFT_OUTSIDE, -MARGIN_M);
        let high = corner(1.0 - LEFT_OUTSIDE, MARGIN_M);
        let (south, west) = plane.place(low).degrees();
        let (north, east) = plane.place(high).degrees();
        let rounded = |degrees: f64| (degrees * 1000.0).round() / 1000.0;
        let bounds = Bounds {
            south: rounded(south),
            west: rounded(west),
            north: rounded(north),
            east: rounded(east),
        };
        let width_m = high.east - low.east;
        let height_m = high.north - low.north;
        if width_m <= 0.0 || bounds.west >= bounds.east || bounds.south >= bounds.north {
            return None;
        }
        let affordable_m = (width_m * height_m * FIXES_PER_PIXEL / fixes as f64).sqrt();
        let pixel_m = MIN_PIXEL_M
            .max(affordable_m)
            .max(width_m.max(height_m) / MAX_SIDE_PIXELS);
        let width = ((width_m / pixel_m) as usize).max(1);
        let height = ((height_m / pixel_m) as usize).max(1);
        let cabs = (0..width * height).map(|_| AtomicU32::new(0)).collect();
        Some(Self {
            bounds,
            width,
            height,
            cabs,
        })
    }

    /// Only the fixes are drawn: a line between two of them would cut through the blocks.
    pub fn draw(&self, places_of_one_cab: impl Iterator<Item = Coordinate>) {
        let bounds = self.bounds;
        let along = |share: f64, pixels: usize| {
            let is_inside = (0.0..1.0).contains(&share);
            is_inside.then_some((share * pixels as f64) as usize)
        };
        let pixel = |place: Coordinate| {
            let (lat, lon) = place.degrees();
            let x = along(
                (lon - bounds.west) / (bounds.east - bounds.west),
                self.width,
            )?;
            let y = along(
                (bounds.north - lat) / (bounds.north - bounds.south),
                self.height,
            )?;
            Some(y * self.width + x)
        };
        let crossed: rustc_hash::FxHashSet<usize> = places_of_one_cab.filter_map(pixel).collect();
        for cabs in crossed.into_iter().filter_map(|pixel| self.cabs.get(pixel)) {
            cabs.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Returns `None` if too few cabs share any pixel.
    pub fn png(self) -> Result<Option<Vec<u8>>, png::EncodingError> {
        let cabs: Vec<u32> = self.cabs.into_iter().map(AtomicU32::into_inner).collect();
        let cabs = ridges(&cabs, self.width);
        let mut shown: Vec<u32> = cabs.iter().copied().filter(|&cabs| cabs > 0).collect();
        if shown.is_empty() {
            return Ok(None);
        }
        let steps = [
            MIN_CABS,
            quantile(&mut shown, 0.5),
            quantile(&mut shown, 0.85),
        ];
        let shade = |cabs: &u32| steps.iter().filter(|&step| cabs >= step).count() as u8;
        let pack = |four_pixels: &[u32]| -> u8 {
            let shifted = four_pixels.iter().zip([6, 4, 2, 0]);
            shifted.map(|(cabs, shift)| shade(cabs) << shift).sum()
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

/// Empties the pixels that have too few cabs, or no more than their surroundings. Between tall
/// buildings fixes scatter over whole blocks, and the streets would drown in them.
fn ridges(cabs: &[u32], width: usize) -> Vec<u32> {
    let height = cabs.len() / width;
    let mean_around = |pixel: usize, reach: usize| {
        let span =
            |centre: usize, size: usize| centre.saturating_sub(reach)..size.min(centre + reach + 1);
        let columns = span(pixel % width, width);
        let rows = span(pixel / width, height);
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
