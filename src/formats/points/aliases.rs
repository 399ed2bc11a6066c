//! The names that GIS programs give to columns. They count only where a field's own name is absent.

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
const LATS: &str = "late6 latitudee6 late7 latitudee7 y pointy ycoord";
const LONS: &str = "lone6 lnge6 longitudee6 lone7 lnge7 longitudee7 x pointx xcoord";
const NAMES: &str = "zone zonename community label naam nom nome nombre descricao description";

pub struct Alias {
    pub field: Field,
    /// Among the aliases of one field, the lowest rank wins.
    pub rank: usize,
}

impl Alias {
    pub fn is_key(&self) -> bool {
        self.rank < KEYS.split(' ').count()
    }
}

pub fn alias(name: &str, listing: Listing) -> Option<Alias> {
    let name = plain_name(name);
    let lists = [
        (KEYS, Field::Id),
        (ROW_NUMBERS, Field::Id),
        (LATS, Field::Lat),
        (LONS, Field::Lon),
        (NAMES, Field::Name),
    ];
    let (rank, (_, field)) = lists
        .into_iter()
        .flat_map(|(list, field)| list.split(' ').map(move |name| (name, field)))
        .enumerate()
        .find(|(_, (known, _))| *known == name)?;
    // A point's name is part of every answer, so it comes only from a column called `name`.
    (field != Field::Name || listing == Listing::Places).then_some(Alias { field, rank })
}
