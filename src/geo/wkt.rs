//! Points in well-known text, as a GIS or a spatial database writes them.

/// The x and y of `POINT (4.88 52.38)`. An `SRID=4326;` before it and a height are passed over.
pub fn point(text: &str) -> Option<(f64, f64)> {
    let (kind, rest) = text.rsplit(';').next()?.split_once('(')?;
    let (name, dimensions) = kind.trim().split_at_checked("point".len())?;
    let is_point =
        name.eq_ignore_ascii_case("point") && dimensions.chars().all(|c| " zZmM".contains(c));
    let numbers = rest.trim_end().strip_suffix(')')?.split_whitespace();
    let mut numbers = numbers.map(|it| it.parse().ok().filter(|it: &f64| it.is_finite()));
    is_point.then_some((numbers.next()??, numbers.next()??))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_points_are_read() {
        for text in ["POINT (4.5 -52)", "SRID=4326;Point Z(4.5 -52 7)"] {
            assert_eq!(point(text), Some((4.5, -52.0)), "{text}");
        }
        for text in ["POINT EMPTY", "POINT (4.5)", "LINESTRING (1 2, 3 4)"] {
            assert_eq!(point(text), None, "{text}");
        }
    }
}
