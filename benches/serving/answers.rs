//! Questions whose best cost is known, from tests/data/answers.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::project_file;

/// Answers are rounded to 0.01.
const TOLERANCE_M: f64 = 0.011;

/// It serialises as the request.
#[derive(Serialize, Deserialize)]
pub struct Question {
    lat: f64,
    lon: f64,
    pub max_distance_m: f64,
    pub destination: Option<String>,
    pub max_stops: Option<usize>,
    /// None where no route fits.
    #[serde(skip_serializing)]
    ptd_m: Option<f64>,
}

/// The questions of a table that have a route.
pub fn questions(name: &str) -> Result<Vec<Question>> {
    let mut table =
        csv::Reader::from_path(project_file(&format!("tests/data/answers/{name}.csv")))?;
    let mut questions: Vec<Question> = table.deserialize().collect::<Result<_, _>>()?;
    questions.retain(|question| question.ptd_m.is_some());
    Ok(questions)
}

impl Question {
    pub fn path(&self) -> String {
        let Self {
            lat,
            lon,
            max_distance_m,
            ..
        } = self;
        let destination = self
            .destination
            .as_ref()
            .map(|id| format!("&destination={id}"));
        let stops = self.max_stops.map(|most| format!("&max_stops={most}"));
        let constraints: String = destination.into_iter().chain(stops).collect();
        format!("/recommend?lat={lat}&lon={lon}&max_distance_m={max_distance_m}{constraints}")
    }

    /// The best cost must lie between the answer's lower bound and its cost. A proof makes them equal.
    pub fn check(&self, answer: &Value) -> Result<()> {
        let field = |name: &str| {
            answer[name]
                .as_f64()
                .with_context(|| format!("no {name} in {answer}"))
        };
        let cost = field("ptd_m")?;
        let lower_bound = if answer["optimal"] == true {
            cost
        } else {
            field("lower_bound_m")?
        };
        let allowed = lower_bound - TOLERANCE_M..=cost + TOLERANCE_M;
        let is_right = self.ptd_m.is_some_and(|best| allowed.contains(&best));
        ensure!(
            is_right,
            "{} should cost {:?}: {answer}",
            self.path(),
            self.ptd_m
        );
        Ok(())
    }
}
