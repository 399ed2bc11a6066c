//! Reads the body of a fleet call.

use std::collections::HashSet;

use jiff::Timestamp;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::cab::{Format, Request};
use super::error::RequestError;
use super::field::{self, Field};
use super::objective::Objective;

const MAX_CABS: usize = 2_000;
const MAX_CRUISING: usize = 10_000;
/// Summed over the cabs. Each one is a route to plan and to write.
const MAX_ALTERNATIVES: usize = 2_000;

/// Cabs to plan together, in order of priority.
#[derive(ToSchema)]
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
    pub fn from_json(body: &[u8]) -> Result<Self, RequestError> {
        let mut object = field::json_object(body)?;
        let cabs = object.remove("cabs");
        let (mut cruising, mut objective, mut at, mut remember) = (None, None, None, None);
        for (name, value) in &object {
            let field = Field::json(name, value);
            match field.name {
                "cruising" => field.store(&mut cruising, routes),
                "objective" => field.store(&mut objective, Field::choice),
                "at" => field.store(&mut at, Field::time),
                "remember" => field.store(&mut remember, Field::switch),
                _ => Err(field.unknown(&["cabs", "cruising", "objective", "at", "remember"])),
            }?;
        }
        let Some(Value::Array(cabs)) = cabs else {
            let cause = "must be a list of requests, each with an id";
            return Err(RequestError::invalid("cabs", cause));
        };
        at_most(MAX_CABS, cabs.len(), "cabs", "cabs")?;
        let cabs = cabs.into_iter().enumerate();
        let cabs = cabs.map(|(place, cab)| read_cab(cab).map_err(|error| error.in_cab(place)));
        let mut fleet = Self {
            cabs: cabs.collect::<Result<_, _>>()?,
            cruising,
            objective,
            at,
            remember,
        };
        fleet.reconcile()?;
        Ok(fleet)
    }

    /// Gives every cab the call's objective, and checks what concerns several cabs.
    fn reconcile(&mut self) -> Result<(), RequestError> {
        let stated = self.objective.unwrap_or_default();
        let (mut ids, mut cab_ids) = (HashSet::new(), HashSet::new());
        let mut alternatives = 0_usize;
        for (place, CabRequest { id, request }) in self.cabs.iter_mut().enumerate() {
            let refuse = |field, cause| Err(RequestError::invalid(field, cause).in_cab(place));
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
                request.cab_id = Some(cab_id.map_err(|error| error.in_cab(place))?);
            }
            if !ids.insert(&*id) || request.cab_id.iter().any(|id| !cab_ids.insert(id.clone())) {
                return refuse("id", "is also the id of an earlier cab");
            }
            alternatives = alternatives.saturating_add(request.alternatives.unwrap_or(0));
        }
        at_most(MAX_ALTERNATIVES, alternatives, "cabs", "alternatives")
    }
}

fn read_cab(cab: Value) -> Result<CabRequest, RequestError> {
    let Value::Object(mut fields) = cab else {
        return Err(RequestError::malformed("each cab must be a JSON object"));
    };
    let id = match fields.remove("id") {
        Some(Value::String(text)) => Some(CabId::Text(text)),
        other => other.and_then(|id| id.as_i64()).map(CabId::Number),
    };
    Ok(CabRequest {
        id: id
            .ok_or_else(|| RequestError::invalid("id", "is needed, as text or a whole number"))?,
        request: Request::from_object(&fields)?,
    })
}

fn routes(field: Field<'_>) -> Result<Vec<Vec<String>>, RequestError> {
    let routes = field.items("a list of routes, each a list of ids")?;
    let routes: Vec<_> = routes.map(Field::ids).collect::<Result<_, _>>()?;
    at_most(MAX_CRUISING, routes.len(), "cruising", "cruising routes")?;
    Ok(routes)
}

fn at_most(most: usize, found: usize, field: &'static str, what: &str) -> Result<(), RequestError> {
    if found <= most {
        return Ok(());
    }
    let detail = format!("one call takes at most {most} {what}, and this one has {found}");
    Err(RequestError::TooLarge { field, detail })
}
