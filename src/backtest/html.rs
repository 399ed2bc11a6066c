//! The report as one page that needs no other file and runs no script.

use quick_xml::escape::partial_escape;

use super::replay::Findings;
use super::report::Report;
use super::section::Section;
use super::{plot, replay_report};

const STYLE: &str = include_str!("report.css");

pub fn html(report: &Report) -> String {
    let sections: String = report.sections().iter().map(section).collect();
    let compared = report
        .replay
        .as_ref()
        .and_then(Findings::drivers_and_hailway);
    let opening = compared.map(|(drivers, hailway)| {
        let sentence = partial_escape(replay_report::headline(drivers, hailway));
        let bars = plot::headline(drivers, hailway);
        format!("<p class=\"headline\">{sentence}</p>\n{bars}\n")
    });
    let warnings = report.warnings.iter().map(|warning| {
        format!(
            "<p class=\"warning\">Warning: {}</p>\n",
            partial_escape(warning)
        )
    });
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>hailway backtest</title>
<style>{STYLE}</style>
<h1>hailway backtest</h1>
{opening}{scope}
{warnings}{sections}<h2>Limits</h2>
<ul>{limits}</ul>
<h2>Traces</h2>
{reading}
</html>
"#,
        opening = opening.unwrap_or_default(),
        scope = elements("p", &[report.scope()]),
        warnings = warnings.collect::<String>(),
        limits = elements("li", &report.limits),
        reading = elements("pre", &[&report.reading]),
    )
}

fn section((Section { title, lead, rows }, plot): &(Section, String)) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        format!("<tr>{}</tr>\n", elements(tag, cells))
    };
    let lead = elements("p", &[lead]);
    let rows: String = rows.iter().enumerate().map(row).collect();
    format!(
        "<h2>{title}</h2>\n{lead}\n<div class=\"pair\"><div class=\"table\"><table>\n{rows}</table></div>\n{plot}</div>\n"
    )
}

fn elements(tag: &str, texts: &[impl AsRef<str>]) -> String {
    texts
        .iter()
        .map(|text| format!("<{tag}>{}</{tag}>", partial_escape(text.as_ref())))
        .collect()
}
