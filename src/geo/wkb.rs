//! Points in well-known binary, as GeoParquet and PostGIS store them. Coordinates come as (x, y).

const POINT: u32 = 1;
const MULTIPOINT: u32 = 4;
/// PostGIS marks a height, a measure and an SRID with these bits of the type.
const HAS_Z: u32 = 1 << 31;
const HAS_M: u32 = 1 << 30;
const HAS_SRID: u32 = 1 << 29;
const MIN_BYTES: usize = 21;
/// This is a multipoint of one with a height, a measure and two SRIDs.
const MAX_BYTES: usize = 54;

/// A point, or a multipoint of one. The coordinates of an empty point are NaN.
pub fn point(bytes: &[u8]) -> Option<(f64, f64)> {
    let (&order @ (0 | 1), mut rest) = bytes.split_first()? else {
        return None;
    };
    let code = u32::from_be_bytes(take(&mut rest, order)?);
    if code & HAS_SRID != 0 {
        take::<4>(&mut rest, order)?;
    }
    // The ISO standard adds 1000 for a height, 2000 for a measure and 3000 for both.
    let iso_code = code & !(HAS_Z | HAS_M | HAS_SRID);
    let further_numbers = (code & (HAS_Z | HAS_M)).count_ones() + (iso_code / 1000).count_ones();
    match iso_code % 1000 {
        _ if iso_code >= 4000 || bytes.len() > MAX_BYTES => None,
        POINT => {
            let x = f64::from_be_bytes(take(&mut rest, order)?);
            let y = f64::from_be_bytes(take(&mut rest, order)?);
            (rest.len() == 8 * further_numbers as usize).then_some((x, y))
        }
        MULTIPOINT if u32::from_be_bytes(take(&mut rest, order)?) == 1 => point(rest),
        _ => None,
    }
}

/// Does the same for hexadecimal digits, which is how PostGIS exports a point as text.
pub fn hex_point(text: &str) -> Option<(f64, f64)> {
    let digits = text.strip_prefix("\\x").unwrap_or(text).as_bytes();
    let (pairs, []) = digits.as_chunks() else {
        return None;
    };
    if !(MIN_BYTES..=MAX_BYTES).contains(&pairs.len()) {
        return None;
    }
    let value = |digit: u8| char::from(digit).to_digit(16);
    let byte = |&[high, low]: &[u8; 2]| Some((value(high)? * 16 + value(low)?) as u8);
    let (x, y) = point(&pairs.iter().map(byte).collect::<Option<Vec<_>>>()?)?;
    (x.is_finite() && y.is_finite()).then_some((x, y))
}

/// Takes one number's bytes, and returns them in big-endian order, which `order` calls 0.
fn take<const N: usize>(rest: &mut &[u8], order: u8) -> Option<[u8; N]> {
    let (&(mut number), after) = rest.split_first_chunk()?;
    *rest = after;
    if order == 1 {
        number.reverse();
    }
    Some(number)
}

#[cfg(test)]
mod tests {
    use crate::geo::wkt;

    #[test]
    fn every_form_of_a_point_is_read() {
        let little = "0000000000000040000000000000F0BF";
        let big = "4000000000000000bff0000000000000";
        let extra = "0000000000003E40";
        for text in [
            format!("0101000000{little}"),
            format!("\\x0000000001{big}"),
            format!("01E9030000{little}{extra}"),
            format!("00000007D1{big}{extra}"),
            format!("01B90B0000{little}{extra}{extra}"),
            format!("0101000020E6100000{little}"),
            format!("00E0000001000010E6{big}{extra}{extra}"),
            format!("0104000000010000000000000001{big}"),
        ] {
            assert_eq!(wkt::point(&text), Some((2.0, -1.0)), "{text}");
        }
        for text in [
            format!("0101000000{little}{extra}"),
            format!("01E9030000{little}"),
            format!("0102000000{little}"),
            format!("0201000000{little}"),
            format!("0101000000{}", "000000000000F87F".repeat(2)),
        ] {
            assert_eq!(wkt::point(&text), None, "{text}");
        }
    }
}
