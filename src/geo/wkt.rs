//! Geometry in well-known text, such as `POINT (4.9 52.37)`. Coordinates come as (x, y).

use super::{centre, wkb};

const SHAPES: [&str; 4] = ["LINESTRING", "MULTILINESTRING", "POLYGON", "MULTIPOLYGON"];

/// A point, or a multipoint of one. A height and a leading `SRID=4326;` are passed over.
/// Well-known binary in hexadecimal digits is read too.
pub fn point(text: &str) -> Option<(f64, f64)> {
    let Some(inside) = body(text, &["POINT", "MULTIPOINT"]) else {
        return wkb::hex_point(text);
    };
    pair(inside.trim_matches(['(', ')', ' ']))
}

/// A point, or the centre of a line or an area.
pub fn centre(text: &str) -> Option<(f64, f64)> {
    point(text).or_else(|| {
        let lists = body(text, &SHAPES)?.split(['(', ')']);
        let lists = lists.filter(|list| !list.trim_matches([',', ' ']).is_empty());
        let parts = lists.map(|list| list.split(',').map(pair).collect());
        centre::centre(&parts.collect::<Option<Vec<_>>>()?)
    })
}

/// What stands in the outer brackets of a geometry of one of these kinds.
fn body<'a>(text: &'a str, kinds: &[&str]) -> Option<&'a str> {
    let (head, rest) = text.split_once('(')?;
    let kind = head.rsplit(';').next()?;
    let kind = kind.trim().trim_end_matches(['Z', 'M', 'z', 'm', ' ']);
    let is_known = kinds.iter().any(|known| known.eq_ignore_ascii_case(kind));
    rest.trim_end().strip_suffix(')').filter(|_| is_known)
}

fn pair(text: &str) -> Option<(f64, f64)> {
    let number = |word: &str| word.parse().ok().filter(|value: &f64| value.is_finite());
    let mut numbers = text.split_ascii_whitespace().map(number);
    let pair = (numbers.next()??, numbers.next()??);
    numbers.all(|extra| extra.is_some()).then_some(pair)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_gives_its_centre() {
        for text in [
            "POINT (2 -1)",
            "SRID=4326;point z(2.0 -1 30)",
            "POINT ZM (2 -1 30 7)",
            "POINTM(2 -1 7)",
            "MULTIPOINT ((2 -1))",
            "LINESTRING (0 -1, 1 -1, 4 -1)",
            "POLYGON ((0 0, 1 0, 4 0, 4 -2, 0 -2, 0 0))",
            "MULTIPOLYGON (((9 9, 9 8, 8 8, 9 9)), ((0 0, 0 -2, 4 -2, 4 0, 0 0)))",
        ] {
            assert_eq!(centre(text), Some((2.0, -1.0)), "{text}");
        }
        for text in ["POINT EMPTY", "POINT (1)", "MULTIPOINT (1 2, 3 4)", "(1 2)"] {
            assert_eq!(centre(text), None, "{text}");
        }
    }
}
