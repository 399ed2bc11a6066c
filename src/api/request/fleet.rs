//! Reads the body of a fleet call.

use std::collections::HashSet;

use jiff::Timestamp;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::cab::{Format, Request};
use super::field::{self, Field};
use crate::api::objective::Objective;
use crate::api::problem::{Code, ProblemDetails};

const MAX_CABS: usize = 2_000;
const MAX_CRUISING: usize = 10_000;
/// This limits the alternatives of all cabs together, since each is a route to plan and to write.
const MAX_ALTERNATIVES: usize = 2_000;

/// Cabs to plan together, in order of priority.
#[derive(Default, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FleetRequest {
    #[schema(max_items = 2000)]
    pub cabs: Vec<CabRequest>,
    /// The stops still ahead of each cab that is already cruising. They use up capacity first.
    #[schema(max_items = 10000)]
    pub cruising: Option<Vec<Vec<String>>>,
    /// For every cab.
    pub objective: Option<Objective>,
    /// For every cab.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub at: Option<Timestamp>,
    /// Takes each `id` as a `cab_id`: plans against the remembered routes, and remembers the new ones.
    pub remember: Option<bool>,
}

/// A request with an id.
#[derive(ToSchema)]
pub struct CabRequest {
    pub id: CabId,
    #[serde(flatten)]
    pub request: Request,
}

/// Any text or whole number that no other cab of the call has. It comes back as it was sent.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, ToSchema)]
#[serde(untagged)]
pub enum CabId {
    Text(String),
    Number(i64),
}

impl FleetRequest {
    pub fn from_json(body: &[u8]) -> Result<Self, ProblemDetails> {
        let mut object = field::json_object(body)?;
        let cabs = object.remove("cabs");
        let mut fleet = Self::default();
        for (name, value) in &object {
            let field = Field::json(name, value);
            match field.name {
                "cruising" => field.store(&mut fleet.cruising, routes),
                "objective" => field.store(&mut fleet.objective, Field::choice),
                "at" => field.store(&mut fleet.at, Field::time),
                "remember" => field.store(&mut fleet.remember, Field::switch),
                _ => Err(field.unknown(&["cabs", "cruising", "objective", "at", "remember"])),
            }?;
        }
        let Some(Value::Array(cabs)) = cabs else {
            let cause = "must be a list of requests, each with an id";
            return Err(ProblemDetails::invalid("cabs", cause));
        };
        at_most(MAX_CABS, cabs.len(), "cabs", "cabs")?;
        let cabs = cabs.into_iter().enumerate();
        let cabs = cabs.map(|(index, cab)| read_cab(cab).map_err(|error| error.in_cab(index)));
        fleet.cabs = cabs.collect::<Result<_, _>>()?;
        fleet.reconcile()?;
        Ok(fleet)
    }

    /// Gives every cab the call's objective, and checks what concerns several cabs.
    fn reconcile(&mut self) -> Result<(), ProblemDetails> {
        let stated = self.objective.unwrap_or_default();
        let mut ids = HashSet::new();
        let mut cab_ids = HashSet::new();
        let mut alternatives = 0_usize;
        for (index, CabRequest { id, request }) in self.cabs.iter_mut().enumerate() {
            let refuse = |field, cause| Err(ProblemDetails::invalid(field, cause).in_cab(index));
            let objective = *request.objective.get_or_insert(stated);
            if objective != *self.objective.get_or_insert(objective) {
                return refuse(
                    "objective",
                    "differs; the cabs of one call share an objective",
                );
            }
            if request.format == Some(Format::Geojson) {
                return refuse("format", "can only be json in a fleet call");
            }
            if request.cab_id.is_some() {
                return refuse(
                    "cab_id",
                    "is not for a fleet call; use id, with \"remember\": true",
                );
            }
            if self.remember == Some(true) {
                let text = match &*id {
                    CabId::Text(text) => text.clone(),
                    CabId::Number(number) => number.to_string(),
                };
                let cab_id = Field::text("id", &text).cab_id();
                request.cab_id = Some(cab_id.map_err(|error| error.in_cab(index))?);
            }
            if !ids.insert(&*id) || request.cab_id.iter().any(|id| !cab_ids.insert(id.clone())) {
                return refuse("id", "is also the id of an earlier cab");
            }
            alternatives = alternatives.saturating_add(request.alternatives.unwrap_or(0));
        }
        at_most(MAX_ALTERNATIVES, alternatives, "cabs", "alternatives")
    }
}

fn read_cab(cab: Value) -> Result<CabRequest, ProblemDetails> {
    let Value::Object(mut fields) = cab else {
        return Err(ProblemDetails::malformed("each cab must be a JSON object"));
    };
    let id = match fields.remove("id") {
        Some(Value::String(text)) => Some(CabId::Text(text)),
        other => other.and_then(|id| id.as_i64()).map(CabId::Number),
    };
    Ok(CabRequest {
        id: id
            .ok_or_else(|| ProblemDetails::invalid("id", "is needed, as text or a whole number"))?,
        request: Request::from_object(&fields)?,
    })
}

fn routes(field: Field<'_>) -> Result<Vec<Vec<String>>, ProblemDetails> {
    let routes = field.items("a list of routes, each a list of ids")?;
    let routes: Vec<_> = routes.map(Field::ids).collect::<Result<_, _>>()?;
    at_most(MAX_CRUISING, routes.len(), "cruising", "cruising routes")?;
    Ok(routes)
}

fn at_most(
    max: usize,
    found: usize,
    field: &'static str,
    what: &str,
) -> Result<(), ProblemDetails> {
    if found <= max {
        return Ok(());
    }
    let detail = format!("one call takes at most {max} {what}, and this one has {found}");
    Err(ProblemDetails::new(Code::TooLarge, detail).about(field))
}
