//! The report's plots, as inline SVG.

use super::calibration::Decile;
use super::drivers::Drivers;
use super::interval::four_decimals;
use super::replay::Strategy;
use super::strategies::Routes;

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 300.0;
const LEFT: f64 = 56.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 46.0;

/// An axis from 0 to a round number.
struct Axis {
    title: &'static str,
    step: f64,
    steps: u32,
}

impl Axis {
    fn reaching(title: &'static str, max: f64) -> Self {
        let rough = max.max(1e-3) / 5.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        Self {
            title,
            step,
            steps: ((max / step).ceil() as u32).max(1),
        }
    }

    fn end(&self) -> f64 {
        self.step * f64::from(self.steps)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (0..=self.steps).map(|tick| four_decimals(self.step * f64::from(tick)))
    }
}

struct Plot {
    x_end: f64,
    y_end: f64,
    marks: String,
}

impl Plot {
    /// Without a `y` axis, heights run from 0 to 1.
    fn new(x: &Axis, y: Option<&Axis>) -> Self {
        let mut plot = Self {
            x_end: x.end(),
            y_end: y.map_or(1.0, Axis::end),
            marks: String::new(),
        };
        for tick in x.ticks() {
            plot.line("grid", &[(tick, 0.0), (tick, plot.y_end)]);
            plot.text(
                "middle",
                plot.x_pixel(tick),
                BOTTOM + 18.0,
                &tick.to_string(),
            );
        }
        plot.text("middle", LEFT.midpoint(RIGHT), HEIGHT - 8.0, x.title);
        if let Some(y) = y {
            for tick in y.ticks() {
                plot.line("grid", &[(0.0, tick), (plot.x_end, tick)]);
                let baseline = plot.y_pixel(tick) + 4.0;
                plot.text("end", LEFT - 8.0, baseline, &tick.to_string());
            }
            plot.marks += r#"<g transform="rotate(-90)">"#;
            plot.text("middle", -TOP.midpoint(BOTTOM), 14.0, y.title);
            plot.marks += "</g>";
        }
        plot
    }

    fn x_pixel(&self, x: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (x / self.x_end).max(0.0)
    }

    fn y_pixel(&self, y: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * y / self.y_end
    }

    fn line(&mut self, class: &str, through: &[(f64, f64)]) {
        let corner = |&(x, y)| format!("{:.1},{:.1}", self.x_pixel(x), self.y_pixel(y));
        let points = through.iter().map(corner).collect::<Vec<_>>().join(" ");
        self.marks += &format!(r#"<polyline class="{class}" points="{points}"/>"#);
    }

    /// `x` and `y` are pixels. The text is always the program's own, so it needs no escaping.
    fn text(&mut self, anchor: &str, x: f64, y: f64, text: &str) {
        self.marks +=
            &format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#);
    }

    fn svg(self, description: &str) -> String {
        format!(
            r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{description}">{}</svg>"#,
            self.marks
        )
    }
}

/// Draws two bars, which need no axis.
pub fn headline(drivers: &Strategy, hailway: &Strategy) -> String {
    let longest_m = drivers.empty_m.value.max(hailway.empty_m.value).max(1.0);
    let bar = |strategy: &Strategy, class: &str, label: &str, y: u32| {
        let km = strategy.empty_m.value / 1000.0;
        let end = WIDTH * strategy.empty_m.value / longest_m;
        let middle = y + 32;
        format!(
            r#"<text y="{y}">{label}: {km:.1} km empty for each fare</text><polyline class="{class}" points="0,{middle} {end:.1},{middle}"/>"#
        )
    };
    let marks = bar(drivers, "second", "The fleet's drivers", 22)
        + &bar(hailway, "first", "Following hailway", 112);
    let description = "Empty driving for each fare, of the drivers and with hailway";
    format!(
        r#"<svg class="headline" viewBox="0 0 {WIDTH} 175" role="img" aria-label="{description}">{marks}</svg>"#
    )
}

pub fn routes(routes: &Routes) -> String {
    let strategies = &routes.strategies;
    let max_m = strategies
        .iter()
        .map(|strategy| strategy.expected_empty_m.high)
        .fold(0.0, f64::max);
    let mut plot = Plot::new(&Axis::reaching("Expected empty metres", max_m), None);
    for (row, strategy) in strategies.iter().enumerate() {
        let y = 1.0 - (row as f64 + 0.65) / strategies.len() as f64;
        let metres = strategy.expected_empty_m;
        let class = if row == 0 { "bar first" } else { "bar second" };
        plot.line(class, &[(0.0, y), (metres.value, y)]);
        plot.line("interval", &[(metres.low, y), (metres.high, y)]);
        plot.text("start", LEFT + 4.0, plot.y_pixel(y) - 17.0, strategy.label);
    }
    plot.svg("Expected empty metres of each strategy")
}

pub fn calibration(deciles: &[Decile]) -> String {
    let max = deciles
        .iter()
        .map(|decile| decile.mined.max(decile.observed.high) * 100.0)
        .fold(0.0, f64::max);
    let mut plot = Plot::new(
        &Axis::reaching("Mined probability, %", max),
        Some(&Axis::reaching("Observed, %", max)),
    );
    plot.line("second dashed", &[(0.0, 0.0), (plot.x_end, plot.y_end)]);
    for decile in deciles {
        let at = |observed: f64| (decile.mined * 100.0, observed * 100.0);
        let observed = decile.observed;
        plot.line("interval", &[at(observed.low), at(observed.high)]);
        plot.line("dot first", &[at(observed.value); 2]);
    }
    plot.svg("Observed against mined probability, by decile")
}

pub fn drivers(drivers: &Drivers, limit_m: f64) -> String {
    let mut plot = Plot::new(
        &Axis::reaching("Metres since the drop-off", limit_m),
        Some(&Axis::reaching("Still empty, %", 100.0)),
    );
    let at_points = &drivers.fares_at_points;
    for (class, label, counted, legend_y) in [
        ("second", "Only fares at the points", at_points, 92.0),
        ("first", "Every fare", &drivers.every_fare, 84.0),
    ] {
        let step_m = limit_m / (counted.still_empty.len() - 1) as f64;
        let curve: Vec<_> = counted
            .still_empty
            .iter()
            .zip(0..)
            .map(|(share, step)| (f64::from(step) * step_m, share * 100.0))
            .collect();
        plot.line(class, &curve);
        let sample = [0.93, 0.98].map(|share| (share * plot.x_end, legend_y));
        plot.line(class, &sample);
        let legend_x = plot.x_pixel(0.91 * plot.x_end);
        plot.text("end", legend_x, plot.y_pixel(legend_y) + 4.0, label);
    }
    plot.svg("The share of real drivers still empty, by distance driven")
}
