//! A table of the report, which the terminal and the page both show.

pub struct Section {
    pub title: &'static str,
    pub lead: String,
    /// The first row holds the headings.
    pub rows: Vec<Vec<String>>,
}

impl Section {
    pub fn new<const N: usize>(
        title: &'static str,
        lead: String,
        headings: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> Self {
        let rows = [headings.map(str::to_owned)].into_iter().chain(rows);
        let rows = rows.map(Vec::from).collect();
        Self { title, lead, rows }
    }
}

pub fn metres(value: f64) -> String {
    format!("{value:.0}")
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}
