//! Rows that are no fares.

use super::{Made, Mined, made, mine, table};
use crate::workspace::assert_says;

/// Mines the made trips with the `good` cells, and 80 more trips with the `bad` ones.
fn with_marks(headings: &str, good: &str, bad: &str) -> Mined {
    let row = |trip: &Made, cells| format!("{};{};{cells}", trip.times()[0], 7 + trip.spot);
    let fares = made().map(|trip| row(&trip, good));
    let others = made()
        .take(80)
        .map(|trip| row(&Made { spot: 2, ..trip }, bad));
    let header = format!("pickup_time;pickup_zone;{headings}");
    mine(&[table(&header, fares.chain(others))], "--zones zones.csv")
}

#[test]
fn unfinished_orders_are_dropped_and_counted() {
    for (heading, good, bad) in [
        ("status", "completed", "cancelled"),
        ("Order Status", "payment failed", "CANCELED_BY_RIDER"),
        ("trip_state", "not cancelled", "No-Show"),
        ("statut", "terminée", "Annulée"),
        ("Auftragsstatus", "fertig", "storniert"),
        ("订单状态", "已完成", "乘客取消"),
        ("is_cancelled", "0", "1"),
        ("completed", "", "FALSE"),
        ("cancelled_at", "1970-01-01 00:00:00", "2024-03-04 08:00:00"),
        ("payment_type", "6", "Void"),
    ] {
        let said = with_marks(heading, good, bad).said;
        assert_says(&said, " 80  cancelled or unfinished");
        assert_says(&said, "Kept 240 trips");
    }
}

#[test]
fn negative_amounts_are_dropped_however_they_are_written() {
    for (heading, good, bad) in [
        ("fare", "0", "-5.5"),
        ("Trip Total", "$1,005.50", "-$1,005.50"),
        ("Betrag (EUR)", "5,-", "−5,50 €"),
        ("price_usd", "-0.00", "(5.50)"),
        ("fare_amount;total_amount", "-1.5;4", "0;-3"),
    ] {
        let said = with_marks(heading, good, bad).said;
        assert_says(&said, " 80  refunds");
        assert_says(&said, "Kept 240 trips");
    }
}

#[test]
fn other_columns_and_unknown_values_void_nothing() {
    for (heading, good, odd) in [
        ("fare;tip_amount;discount", "9;1;0", "9;-1;-2"),
        ("fare;total", "9;9", "2;-1"),
        ("status", "1", "0"),
        ("status", "completed", "X7"),
        ("comment", "", "cancelled"),
        ("cancellation_fee", "0", "1"),
    ] {
        assert_says(&with_marks(heading, good, odd).said, "Kept 320 trips");
    }
    for (heading, everywhere) in [("completed", "0"), ("amount", "-9")] {
        let said = with_marks(heading, everywhere, everywhere).said;
        assert_says(&said, "those marks were ignored");
        assert_says(&said, "Kept 320 trips");
    }
}

#[test]
fn a_reversal_takes_one_charge_of_its_amount_with_it() {
    for (amounts, kept) in [
        ("-9 9", 160),
        ("9 -9 9", 240),
        ("9 -9 11", 240),
        ("9 -2", 240),
    ] {
        let rows = |trip: Made| {
            let amounts = ["9", amounts][trip.spot].split(' ');
            let times = trip.times().join(",");
            amounts.map(move |amount| {
                let status = if amount.starts_with('-') {
                    "refunded"
                } else {
                    "paid"
                };
                format!("{},{times},{},{amount},{status}", trip.cab, 7 + trip.spot)
            })
        };
        let header = "cab,pickup_time,dropoff_time,pickup_zone,total_amount,status";
        let mined = mine(&[table(header, made().flat_map(rows))], "--zones zones.csv");
        assert_says(&mined.said, &format!("Kept {kept} trips"));
    }
}

#[test]
fn payment_type_6_is_a_voided_trip_in_new_york() {
    let row = |trip: Made| format!("{},7,{}", trip.times()[0], [1, 6][trip.spot]);
    let trips = table(
        "tpep_pickup_datetime,PULocationID,payment_type",
        made().map(row),
    );
    assert_says(&mine(&[trips], "--zones zones.csv").said, "Kept 160 trips");
}
