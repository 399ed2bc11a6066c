//! What a column of traces can hold.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Cab,
    Date,
    Time,
    /// A time that is in UTC unless it has an offset.
    UtcTime,
    Lat,
    Lon,
    /// Both coordinates, as well-known text.
    Point,
    Occupied,
}

impl Role {
    pub const ALL: [Self; 8] = [
        Self::Cab,
        Self::Date,
        Self::Time,
        Self::UtcTime,
        Self::Lat,
        Self::Lon,
        Self::Point,
        Self::Occupied,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cab => "cab",
            Self::Date => "date",
            Self::Time => "time",
            Self::UtcTime => "time_utc",
            Self::Point => "point",
            Self::Lat => "lat",
            Self::Lon => "lon",
            Self::Occupied => "occupied",
        }
    }

    /// Like `==`, except that a UTC time also counts as a time.
    pub fn is(self, other: Self) -> bool {
        self == other || (self == Self::UtcTime && other == Self::Time)
    }
}
