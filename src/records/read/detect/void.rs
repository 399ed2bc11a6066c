//! The columns that mark a row as void: an order that was no ride, or a fix that the tracker
//! itself did not trust. Only a known value under a known heading voids a row.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::sample::Sample;
use super::status;
use super::time::{self, Stamp};
use crate::formats::table::plain_name;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowKind {
    Fix,
    Trip,
}

/// Which values of a column void their row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mark {
    True,
    False,
    /// The words of [`NO_FIX`], and NMEA's `V`.
    NoFix,
    /// The same and 0, unless most rows have that: makers differ on what 0 means.
    NoFixOrZero,
    /// The words of [`NO_RIDE`].
    NoRide,
    VoidedPayment,
    /// Code 6 of `payment_type`, which has this meaning only in New York's files.
    NewYorkVoided,
    AnyTime,
}

/// A heading may also start with `is`.
const HEADINGS: [(RowKind, Mark, &str); 9] = [
    (
        RowKind::Fix,
        Mark::False,
        "valid validity gpsvalid validgps gpsvalidity fixvalid validfix positionvalid locationvalid \
         hasfix located gültig gueltig valide valido válido 有效 是否有效 定位有效 是否定位",
    ),
    (RowKind::Fix, Mark::True, "invalid gpsinvalid nofix 无效"),
    (
        RowKind::Fix,
        Mark::NoFixOrZero,
        "fix gpsfix fixstatus fixtype fixquality gpsquality gpsstatus gpsstate gnssstatus \
         定位状态 gps状态 定位狀態",
    ),
    (RowKind::Fix, Mark::NoFix, "status nmeastatus rmcstatus av"),
    (
        RowKind::Trip,
        Mark::True,
        "cancelled canceled cancel cancelflag cancelledflag void voided noshow refunded reversed \
         invalid storniert storno annulé annule annulée cancelado cancelada anulado 取消 是否取消",
    ),
    (
        RowKind::Trip,
        Mark::False,
        "completed complete finished fulfilled valid 是否完成",
    ),
    (
        RowKind::Trip,
        Mark::NoRide,
        "status state outcome result statut état etat estado estatus situação situacao stato \
         zustand durum статус состояние 状态 订单状态 狀態 訂單狀態 ステータス 状態 상태",
    ),
    (
        RowKind::Trip,
        Mark::VoidedPayment,
        "paymenttype paymentstatus",
    ),
    (
        RowKind::Trip,
        Mark::AnyTime,
        "cancelledat canceledat canceltime cancelledtime canceledtime cancellationtime 取消时间",
    ),
];
/// These words may stand before or after the heading of a trip's mark, as in `order_status`.
const SUBJECTS: &str = "trip order ride booking job request final auftrags fahrt viaje delviaje \
    corrida dacorrida course pedido заказа поездки";
const NO_FIX: &str = "v void invalid nofix notfixed nogps nosignal lost 无效 未定位 不定位 無效";
/// An order's status need only contain one of these, as `CANCELLED_BY_RIDER` does.
const NO_RIDE: &str = "cancel annul anulad anulat anulow storn abgebrochen abgelehnt noshow void \
    reject declined expired failed abort abandon unfulfilled unfinished incomplete uncompleted \
    notcomplete notfinished nodriver nocar notfound unassigned unmatched timeout timedout missed \
    refunded reversed reversal rechazad recusad refusé avbok avbrut iptal batal hủy отмен скасов \
    取消 未完成 作废 已退款 キャンセル 취소 ยกเลิก ملغ";
/// With one of these, the ride took place all the same.
const RIDE_DESPITE: &str = "notcancel uncancel noncancel nocancel nichtstorn nonannul nãocancel \
    notvoid notrefund неотмен 未取消 payment partial";
/// Databases write 1970 or earlier for a time that never came.
const MIN_YEAR: i16 = 1971;

#[derive(Debug, Clone, Default)]
pub struct VoidColumns(Vec<(usize, Mark)>);

impl VoidColumns {
    /// Looks among the columns that are `is_free`, so a meter flag headed `status` is never a mark.
    pub fn detect(
        sample: &Sample,
        first_row: usize,
        kind: RowKind,
        is_free: impl Fn(usize) -> bool,
    ) -> Self {
        let header = sample.header_above(first_row);
        let is_new_york = header
            .iter()
            .any(|name| plain_name(name).ends_with("peppickupdatetime"));
        let mark = |(column, heading): (usize, &Cow<str>)| {
            let mark = Mark::of_heading(heading, kind).filter(|_| is_free(column))?;
            if is_new_york && mark == Mark::VoidedPayment {
                return Some((column, Mark::NewYorkVoided));
            }
            if !matches!(mark, Mark::NoFix | Mark::NoFixOrZero) {
                return Some((column, mark));
            }
            let sample = sample.extended();
            let cells = sample.column(column, first_row);
            let count = |value: &str| {
                let cells = cells.iter();
                cells
                    .filter(|cell| cell.eq_ignore_ascii_case(value))
                    .count()
            };
            match mark {
                Mark::NoFixOrZero if count("0") * 2 > cells.len() => Some((column, Mark::NoFix)),
                // Without NMEA's `A` beside it, `V` may stand for vacant.
                Mark::NoFix if count("v") > 0 && count("a") == 0 => None,
                _ => Some((column, mark)),
            }
        };
        Self(header.iter().enumerate().filter_map(mark).collect())
    }

    /// Returns a test for the rows of one block. It judges each distinct value only once.
    pub fn tester(&self) -> impl FnMut(&[Cow<str>]) -> bool {
        let mut verdicts = vec![FxHashMap::<String, bool>::default(); self.0.len()];
        move |cells| {
            let mut marks = self.0.iter().zip(&mut verdicts);
            marks.any(|(&(column, mark), known)| {
                let cell = cells.get(column).map_or("", |cell| cell);
                let verdict = known.get(cell).copied();
                verdict.unwrap_or_else(|| *known.entry(cell.into()).or_insert(mark.voids(cell)))
            })
        }
    }
}

impl Mark {
    fn of_heading(heading: &str, kind: RowKind) -> Option<Self> {
        let name = plain_name(heading);
        let name = name.strip_prefix("is").unwrap_or(&name);
        let mut subjects = SUBJECTS.split(' ').filter(|_| kind == RowKind::Trip);
        let bare = subjects.find_map(|word| name.strip_prefix(word).or(name.strip_suffix(word)));
        let mut known = HEADINGS.iter();
        let found = known.find(|(of, _, names)| *of == kind && lists(names, bare.unwrap_or(name)));
        found.map(|&(_, mark, _)| mark)
    }

    fn voids(self, cell: &str) -> bool {
        let value = status::normal(cell);
        let word = plain_name(cell);
        let contains = |stems: &str| stems.split(' ').any(|stem| word.contains(stem));
        match self {
            Self::True => {
                lists("1 true t yes y ja oui si sí sim да 是", &value) || Self::NoRide.voids(cell)
            }
            Self::False => {
                lists("0 false f no n nein non não falsch нет 否", &value) || lists(NO_FIX, &word)
            }
            Self::NoFix => lists(NO_FIX, &word),
            Self::NoFixOrZero => lists("0 false no none", &value) || lists(NO_FIX, &word),
            Self::NoRide => contains(NO_RIDE) && !contains(RIDE_DESPITE),
            Self::VoidedPayment => lists("void voided voidedtrip", &word),
            Self::NewYorkVoided => value == "6",
            Self::AnyTime => time::parse(cell, None).is_some_and(|(stamp, _)| match stamp {
                Stamp::Instant(seconds) => seconds > 0,
                Stamp::Local(at) | Stamp::Offset(at, _) => at.year() >= MIN_YEAR,
                Stamp::TimeOfDay(_) => false,
            }),
        }
    }
}

fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}
