//! The names that a GIS gives to columns. They count only where a field's own names are absent.

use super::record::Field;
use crate::formats::table::plain_name;

/// What a file is read as.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Points,
    /// Ranks or zones, which have no probabilities.
    Places,
}

/// Ids that other files refer to.
const KEYS: &str = "locationid zoneid rankid standid stationid areaid areanumbe areanumber osmid";
/// Ids that only number the rows.
const ROW_NUMBERS: &str = "objectid fid ogcfid gid oid";

/// The field that a column may give, with a rank: the lowest wins.
pub fn stand_in(name: &str, listing: Listing) -> Option<(usize, Field)> {
    let name = plain_name(name);
    let names = [
        (KEYS, Field::Id),
        (ROW_NUMBERS, Field::Id),
        (
            "late6 latitudee6 late7 latitudee7 y pointy ycoord",
            Field::Lat,
        ),
        (
            "lone6 lnge6 longitudee6 lone7 lnge7 longitudee7 x pointx xcoord",
            Field::Lon,
        ),
        (
            "zone zonename community label naam nom nome nombre descricao description",
            Field::Name,
        ),
    ];
    let names = names.into_iter();
    let names = names.flat_map(|(list, field)| list.split(' ').map(move |name| (name, field)));
    let (rank, (_, field)) = names.enumerate().find(|(_, (known, _))| *known == name)?;
    // A point's name is part of every answer, so it comes only from a column called so.
    (field != Field::Name || listing == Listing::Places).then_some((rank, field))
}

pub fn is_key(rank: usize) -> bool {
    rank < KEYS.split(' ').count()
}
