//! The one point that stands for a line or an area, on a flat map.

type Xy = (f64, f64);

/// The centre of one part of a shape, and the size by which parts are compared.
struct Part {
    size: f64,
    centre: Xy,
}

/// Returns the centroid of the largest ring, or without one the middle of the longest line.
pub fn centre(parts: &[Vec<Xy>]) -> Option<Xy> {
    let rings = parts.iter().filter_map(|part| ring(part));
    let lines = parts.iter().filter_map(|part| line(part));
    let by_size = |a: &Part, b: &Part| a.size.total_cmp(&b.size);
    let largest = rings.max_by(by_size).or_else(|| lines.max_by(by_size))?;
    Some(largest.centre)
}

/// Applies the shoelace formula to a closed ring. The size is twice its area.
fn ring(corners: &[Xy]) -> Option<Part> {
    let &(x0, y0) = corners
        .first()
        .filter(|&first| Some(first) == corners.last())?;
    let mut area = 0.0;
    let mut x = 0.0;
    let mut y = 0.0;
    for edge in corners.array_windows() {
        // Measured from a corner, a small ring loses no digits.
        let [(ax, ay), (bx, by)] = edge.map(|(x, y)| (x - x0, y - y0));
        let cross = ax * by - bx * ay;
        area += cross;
        x += (ax + bx) * cross;
        y += (ay + by) * cross;
    }
    (area != 0.0).then(|| Part {
        size: area.abs(),
        centre: (x0 + x / (3.0 * area), y0 + y / (3.0 * area)),
    })
}

fn line(corners: &[Xy]) -> Option<Part> {
    let length = |&[(ax, ay), (bx, by)]: &[Xy; 2]| (bx - ax).hypot(by - ay);
    let size: f64 = corners.array_windows().map(length).sum();
    let mut left = size / 2.0;
    for edge @ &[(ax, ay), (bx, by)] in corners.array_windows() {
        if left < length(edge) {
            let share = left / length(edge);
            let centre = (ax + (bx - ax) * share, ay + (by - ay) * share);
            return Some(Part { size, centre });
        }
        left -= length(edge);
    }
    corners.first().map(|&centre| Part { size, centre })
}
