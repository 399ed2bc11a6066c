//! What a heading says of its column.

use super::role::Role;
use crate::formats::table::plain_name;

/// A usual heading has at least this strength, so that it wins over any rarer one.
pub const USUAL: u8 = 100;

/// These are the rarer headings of each role, with the likeliest first.
const RARER: [(Role, &str); 7] = [
    (
        Role::Cab,
        "车牌号 车牌号码 车牌 车辆编号 车辆id 车辆标识 出租车id 出租车编号 车号 车辆 终端号 终端编号 \
         设备号 设备编号 司机id 車牌號碼 車牌號 車牌 車號 車輛編號 uid userid trackerid terminalid",
    ),
    (Role::Date, "date 日期 定位日期"),
    (
        Role::Time,
        "time timestamp datetime fixtime 定位时间 时间 日期时间 时间戳 采集时间 记录时间 上报时间 时刻 \
         定位時間 時間 trackedat recordedat devicetime positiontime ts epoch timeofday secondsofday \
         secondofday secondssincemidnight seconds createdat t",
    ),
    (
        Role::Lat,
        "纬度 緯度 维度 late7 latitudee7 late6 latitudee6",
    ),
    (
        Role::Lon,
        "经度 經度 lone7 lnge7 longitudee7 lone6 lnge6 longitudee6",
    ),
    (
        Role::Point,
        "point wkt geom geometry thegeom wktgeom geomwkt shape position location 坐标 位置",
    ),
    (
        Role::Occupied,
        "载客状态 是否载客 载客 空重车状态 空重状态 空重车 重车状态 营运状态 运营状态 載客狀態 是否載客 \
         載客 空车 是否空车 空车状态 空車 车辆状态 状态 狀態 attributes",
    ),
];

/// A heading may join one of these words to one of [`NUMBERS`], in either order.
const CABS: &str = "taxi táxi cab vehicle vehiculo vehículo veiculo veículo vehicule véhicule veicolo \
    fahrzeug voertuig wagen car medallion plate placa matricula matrícula kennzeichen kenteken \
    targa driver conductor motorista chauffeur fahrer device unit";
const NUMBERS: &str = "id no nr num number numero número cod code codigo código idde iddel iddo";

const UTC: [&str; 3] = ["utc", "gmt", "zulu"];

/// Columns that logs often have, and that are no cab, time, place or meter flag.
const OTHER_THINGS: &str = "tip tips toll tolls fare amount price cost total tax extra surcharge fee \
    payment speed velocity kmh mph heading course bearing direction angle altitude alt elevation \
    accuracy hdop satellites sats valid ignition acc battery distance miles km odometer duration \
    row index seq 速度 车速 方向 方向角 角度 海拔 高度 里程 金额 序号 定位状态";

/// Returns the role that a heading suggests, and how strongly: `taxi_id` outranks a bare `id`.
pub fn role(heading: &str) -> Option<(Role, u8)> {
    let name = plain_name(heading);
    let name = name.strip_prefix("gps").unwrap_or(&name);
    let found = usual(name).map(|(role, strength)| (role, USUAL + strength));
    let found = found.or_else(|| rarer(name)).or_else(|| numbered_cab(name));
    found.or_else(|| {
        let rest = UTC.iter().find_map(|mark| {
            let rest = name.strip_prefix(mark).or(name.strip_suffix(mark))?;
            Some(if rest.is_empty() { "time" } else { rest })
        });
        rarer(rest?).filter(|(role, _)| matches!(role, Role::Date | Role::Time))
    })
}

/// Gives each column what its heading `suggests`, unless another suggests the same more strongly.
pub fn strongest<T: Copy + PartialEq>(
    header: &[impl AsRef<str>],
    suggests: fn(&str) -> Option<(T, u8)>,
) -> Vec<Option<T>> {
    let claims: Vec<_> = header.iter().map(|name| suggests(name.as_ref())).collect();
    let is_strongest = |&(role, strength): &(T, u8)| {
        let mut others = claims.iter().flatten();
        !others.any(|&(other, other_strength)| other == role && other_strength > strength)
    };
    let winners = claims.iter().map(|claim| claim.filter(is_strongest));
    winners.map(|claim| claim.map(|(role, _)| role)).collect()
}

fn usual(name: &str) -> Option<(Role, u8)> {
    let numbered = ["id", "no", "num", "number", "name"]
        .iter()
        .find_map(|end| name.strip_suffix(end));
    match numbered.unwrap_or(name) {
        "cab" | "taxi" | "vehicle" | "veh" | "car" | "medallion" => return Some((Role::Cab, 3)),
        "plate" | "licenseplate" | "driver" | "device" | "unit" | "imei" => {
            return Some((Role::Cab, 2));
        }
        _ => {}
    }
    Some(match name {
        "id" => (Role::Cab, 1),
        "date" => (Role::Date, 1),
        "time" | "timestamp" | "datetime" | "epoch" | "unixtime" | "unixtimestamp" | "ts"
        | "stime" | "fixtime" | "recordedat" | "timestampms" | "timems" | "epochms" | "epochs"
        | "timeutc" | "utctime" | "timestamputc" | "localtime" | "timeofday" => (Role::Time, 2),
        "t" | "createdat" => (Role::Time, 1),
        "lat" | "latitude" => (Role::Lat, 2),
        "y" => (Role::Lat, 1),
        "lon" | "lng" | "long" | "longitude" => (Role::Lon, 2),
        "x" => (Role::Lon, 1),
        "occupied" | "isoccupied" | "occupancy" | "occupancystatus" | "occ" | "hired"
        | "ishired" | "haspassenger" | "meter" | "meteron" | "meterstatus" | "openstatus"
        | "passengerstatus" => (Role::Occupied, 3),
        _ if name.is_ascii() && means_vacant(name) => (Role::Occupied, 2),
        "passenger" | "passengers" | "busy" | "loaded" | "status" | "state" | "flag" => {
            (Role::Occupied, 2)
        }
        "fare" => (Role::Occupied, 1),
        _ => return None,
    })
}

fn rarer(name: &str) -> Option<(Role, u8)> {
    RARER.iter().find_map(|(role, names)| {
        let rank = names.split(' ').position(|known| known == name)?;
        Some((*role, USUAL - 1 - rank as u8))
    })
}

/// Recognises `id_taxi`, `Fahrzeug-Nr` and `placa`, more weakly than any heading of [`RARER`].
fn numbered_cab(name: &str) -> Option<(Role, u8)> {
    let rank = CABS.split(' ').position(|cab| {
        let rest = name.strip_prefix(cab).or(name.strip_suffix(cab));
        rest.is_some_and(|rest| rest.is_empty() || NUMBERS.split(' ').any(|word| word == rest))
    })?;
    Some((Role::Cab, USUAL / 2 - rank as u8))
}

/// Returns whether a flag under this heading is set while the cab is empty.
pub fn means_vacant(heading: &str) -> bool {
    let name = plain_name(heading);
    let name = name.strip_prefix("is").unwrap_or(&name);
    let names = "vacant empty free available forhire forhirelight 空车 是否空车 空车状态 空車";
    names.split(' ').any(|known| known == name)
}

/// Is true for `time_utc` and `Time (GMT)`, but not for `Time (UTC+8)`.
pub fn says_utc(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let is_mark = |word: &String| {
        let rest = |mark| word.strip_prefix(mark).or(word.strip_suffix(mark));
        let mut rests = UTC.into_iter().filter_map(rest);
        rests.any(|rest| rest.is_empty() || role(rest).is_some())
    };
    let mut after_marks = UTC.iter().filter_map(|mark| lower.split_once(mark));
    let has_offset = after_marks.any(|(_, after)| after.contains(|c| matches!(c, '1'..='9')));
    words(heading).iter().any(is_mark) && !has_offset
}

pub fn names_something_else(heading: &str) -> bool {
    let is_other = |word: &String| OTHER_THINGS.split(' ').any(|other| other == word);
    words(heading).iter().any(is_other)
}

/// Splits at punctuation, at a capital after a small letter, and where the script changes.
fn words(heading: &str) -> Vec<String> {
    let letters: Vec<char> = heading.chars().collect();
    let joined = |a: &char, b: &char| {
        let is_camel_case = a.is_lowercase() && b.is_uppercase();
        a.is_alphabetic() && b.is_alphabetic() && a.is_ascii() == b.is_ascii() && !is_camel_case
    };
    let word = |letters: &[char]| letters.iter().collect::<String>().to_lowercase();
    letters.chunk_by(joined).map(word).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_utc_itself_is_utc() {
        for heading in
            "time_utc,Time (GMT),UTCTime,gpsTimeZulu,UTC时间,utc,time UTC+00:00".split(',')
        {
            assert!(says_utc(heading), "{heading}");
        }
        for heading in [
            "time",
            "Time (UTC+8)",
            "time_gmt-05",
            "mgmt_time",
            "outcome",
        ] {
            assert!(!says_utc(heading), "{heading}");
        }
    }
}
