//! Traces in a code page, and with line breaks inside quotes.

use crate::simulation::fleet;
use crate::workspace::{Workspace, assert_says, row, table};

#[test]
fn a_code_page_gives_the_same_points() {
    let fixes = fleet(5, 1);
    let workspace = Workspace::with(&fixes);
    workspace.succeed("mine traces.csv --out plain");
    for (encoding, note, occupied, vacant) in [
        (encoding_rs::GBK, "出租车的运行状态", "重车", "空车"),
        (encoding_rs::SHIFT_JIS, "タクシーの状態", "実車", "空車"),
        (encoding_rs::EUC_KR, "택시 운행 상태", "승차", "빈차"),
        (
            encoding_rs::WINDOWS_1251,
            "журнал такси",
            "занят",
            "свободен",
        ),
    ] {
        let text = format!("{note}\n{}", workspace.read("traces.csv"))
            .replace(",1\n", &format!(",{occupied}\n"))
            .replace(",0\n", &format!(",{vacant}\n"));
        workspace.write("coded.csv", encoding.encode(&text).0);
        let flags = format!("--occupied-value {occupied} --vacant-value {vacant}");
        let output = workspace.succeed(&format!("mine coded.csv --out coded {flags}"));
        assert_says(&output, encoding.name());
        assert_eq!(
            workspace.read("coded/points.csv"),
            workspace.read("plain/points.csv")
        );
    }
}

#[test]
fn line_breaks_in_quotes_lose_no_row_at_the_edge_of_a_block() {
    let fixes = fleet(5, 1);
    let workspace = Workspace::with(&fixes);
    workspace.succeed("mine traces.csv --out plain");
    // Most line ends are inside quotes, and the file fills several blocks.
    let lines = 1 + 500_000 / fixes.len();
    let note = "a note,\r\n".repeat(lines);
    let header = "note,cab,time,lat,lon,occupied\n";
    let text = table(header, &fixes, |fix| format!("\"{note}\",{}", row(fix)));
    workspace.write("notes.csv", format!("{text},cab1,?,1,1,0\n"));
    let output = workspace.succeed("mine notes.csv --out notes");
    assert_says(
        &output,
        &format!("line {}, column 3", text.lines().count() + 1),
    );
    assert_eq!(
        workspace.read("notes/points.csv"),
        workspace.read("plain/points.csv")
    );
}
