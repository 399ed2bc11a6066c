//! The one point that stands for a line or an area, on a flat map.

type Xy = (f64, f64);

/// The centroid of the largest ring among `parts`. Without a ring, halfway along the longest line.
pub fn centre(parts: &[Vec<Xy>]) -> Option<Xy> {
    let rings = parts.iter().filter_map(|part| ring(part));
    let lines = parts.iter().filter_map(|part| line(part));
    let by_size = |a: &(f64, Xy), b: &(f64, Xy)| a.0.total_cmp(&b.0);
    let (_, centre) = rings.max_by(by_size).or_else(|| lines.max_by(by_size))?;
    Some(centre)
}

/// With twice its area.
fn ring(corners: &[Xy]) -> Option<(f64, Xy)> {
    let &(x0, y0) = corners.first().filter(|&it| Some(it) == corners.last())?;
    let (mut area, mut x, mut y) = (0.0, 0.0, 0.0);
    for &[a, b] in corners.array_windows() {
        // Measured from a corner, a small ring loses no digits.
        let [(ax, ay), (bx, by)] = [a, b].map(|(x, y)| (x - x0, y - y0));
        let cross = ax * by - bx * ay;
        (area, x, y) = (area + cross, x + (ax + bx) * cross, y + (ay + by) * cross);
    }
    (area != 0.0).then(|| (area.abs(), (x0 + x / (3.0 * area), y0 + y / (3.0 * area))))
}

/// With its length.
fn line(corners: &[Xy]) -> Option<(f64, Xy)> {
    let length = |&[a, b]: &[Xy; 2]| (b.0 - a.0).hypot(b.1 - a.1);
    let whole: f64 = corners.array_windows().map(length).sum();
    let mut left = whole / 2.0;
    for step @ &[a, b] in corners.array_windows() {
        if left < length(step) {
            let share = left / length(step);
            let middle = (a.0 + (b.0 - a.0) * share, a.1 + (b.1 - a.1) * share);
            return Some((whole, middle));
        }
        left -= length(step);
    }
    Some((whole, *corners.first()?))
}
