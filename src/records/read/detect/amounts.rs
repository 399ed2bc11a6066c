//! The columns that say what a trip cost.

use std::borrow::Cow;

use crate::formats::number;
use crate::formats::table::plain_name;

/// Tips, tolls and discounts are left out, since a good trip may have a negative one.
const TOTALS: &str = "total totalamount totalamt triptotal totalfare totalprice totalcost \
    totalcharge importetotal valortotal montanttotal gesamtbetrag gesamtpreis totale 总金额 总价 合計";
const FARES: &str = "fare fareamount fareamt tripfare meterfare amount tripamount price tripprice \
    cost tripcost fahrpreis preis betrag prix montant importe precio monto valor preço preco \
    prezzo importo bedrag ritprijs стоимость сумма 金额 车费 订单金额 金額 運賃 料金 요금";
const CURRENCIES: [&str; 8] = ["usd", "eur", "gbp", "cny", "jpy", "inr", "brl", "cents"];

#[derive(Debug, Clone, Copy, Default)]
pub struct AmountColumns {
    total: Option<usize>,
    fare: Option<usize>,
}

impl AmountColumns {
    pub fn from_header(header: &[Cow<str>]) -> Self {
        let plain = |heading: &Cow<str>| {
            let name = plain_name(heading);
            let bare = CURRENCIES.iter().find_map(|unit| name.strip_suffix(unit));
            bare.unwrap_or(&name).to_owned()
        };
        let names: Vec<_> = header.iter().map(plain).collect();
        let find = |known: &str| {
            let mut known = known.split(' ');
            known.find_map(|known| names.iter().position(|name| name == known))
        };
        Self {
            total: find(TOTALS),
            fare: find(FARES),
        }
    }

    /// Returns the total, or else the fare. It is negative only if neither is positive: New York's
    /// files have real trips with a negative fare and a positive total.
    pub fn amount(self, cells: &[Cow<str>]) -> Option<f32> {
        let read = |column: Option<usize>| money(cells.get(column?)?);
        match read(self.total) {
            Some(total) if total > 0.0 => Some(total),
            total => read(self.fare)
                .filter(|fare| *fare > 0.0 || total.is_none())
                .or(total),
        }
    }
}

/// Reads `-5.00`, `-$5.00`, `−5,00 €`, `5.00-` or `(5.00)`. Returns `None` for 0.
fn money(cell: &str) -> Option<f32> {
    let decorated = || {
        let is_digit = |c: char| c.is_ascii_digit();
        let start = cell.find(is_digit)?;
        let end = cell.rfind(is_digit)? + 1;
        let (before, digits, after) = (&cell[..start], &cell[start..end], &cell[end..]);
        let (whole, cents) = digits.rsplit_once(['.', ',']).unwrap_or((digits, "0"));
        let whole = whole.replace(['.', ',', ' ', '\''], "");
        let size = number::small(&format!("{whole}.{cents}")).ok()?;
        // `5,-` and `5/-` are round sums.
        let is_negative = before.contains(['-', '−', '(']) || after == "-";
        Some(if is_negative { -size } else { size })
    };
    let amount = number::small(cell).ok().or_else(decorated)? as f32;
    amount.is_normal().then_some(amount)
}
