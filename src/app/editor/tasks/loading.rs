//! Keeps the load cases solved while their page is open, and edits them.

use super::standing::Standing;
use crate::app::editor::state::EditorState;
use crate::app::editor::viewport::forces::Pulls;
use crate::app::jobs::Wake;
use crate::model::document::{Document, Object};
use crate::model::recipes::Loaded;
use crate::solve::loads::{CaseResult, LoadCase, LoadMap, Structure, Weather, Zone};
use crate::solve::optimise::SolveFault;
use glam::DVec3;

/// A new case starts with so many kN/m², and a new combination with this factor on each case.
const FIRST_LOAD: f64 = 0.5;
const FIRST_FACTOR: f64 = 1.5;
const FIRST_COEFFICIENT: f64 = 1.5;

type Order = Result<(Structure, Weather), SolveFault>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CaseKind {
    Wind,
    Snow,
    Combination,
}

/// What the Zone tool has painted: balls, each with its radius.
#[derive(Default)]
pub struct ZoneStroke {
    pub dabs: Vec<(DVec3, f64)>,
    pub rubs_out: bool,
}

pub struct Loading {
    standing: Standing<Order, Loaded>,
    /// The number of the case that is shown.
    pub shown: usize,
    pub map: LoadMap,
    /// What the Zone tool paints.
    pub coefficient: f64,
}

impl Loading {
    pub fn new(wake: &Wake) -> Self {
        Self { standing: Standing::new(wake), shown: 0, map: LoadMap::default(), coefficient: FIRST_COEFFICIENT }
    }

    pub fn progress(&self) -> Option<f32> {
        self.standing.progress()
    }

    pub fn cancel(&mut self) {
        self.standing.cancel("the analysis was cancelled; change a setting to run it again");
    }

    /// That of the document as it stands, while the page is open.
    pub fn outcome(&self) -> Option<&Result<Loaded, String>> {
        self.standing.current().map(|(_, outcome)| outcome)
    }

    pub fn case<'a>(&self, document: &'a Document) -> Option<&'a LoadCase> {
        document.weather.as_ref()?.cases.get(self.shown)
    }

    pub fn result(&self) -> Option<&CaseResult> {
        self.outcome()?.as_ref().ok()?.analysis.cases.get(self.shown)?.as_ref().ok()
    }

    /// Those of the shown case, or else of the prestress.
    pub fn pulls(&self, state: &EditorState) -> Pulls {
        let unit = state.document().aids.force_unit;
        if let Some(result) = self.result() {
            return Pulls { anchors: result.anchors.clone(), edges: result.edges.clone(), unit };
        }
        let loads = state.loads();
        Pulls { anchors: loads.anchors(), edges: loads.edges.clone(), unit }
    }

    pub fn tick(&mut self, state: &mut EditorState, is_shown: bool) {
        let count = state.document().weather.as_ref().map_or(0, |weather| weather.cases.len());
        self.shown = self.shown.min(count.saturating_sub(1));
        let is_wanted = is_shown && count > 0 && !state.is_dragging();
        if is_wanted && state.document().visible().filter_map(Object::film).any(|film| !film.is_membrane()) {
            state.derive_with(Document::state_prestress);
        }
        let document = state.document();
        let order = (is_wanted && !state.has_pending_recipe())
            .then(|| Ok((document.structure()?, document.weather.clone().unwrap_or_default())));
        self.standing.tick(order, |order, monitor| {
            order.and_then(|(structure, weather)| Loaded::new(structure, weather, monitor))
        });
    }

    pub fn set_weather(state: &mut EditorState, label: &str, weather: Weather) {
        state.edit(label, |document| {
            document.weather = Some(weather);
            document.state_prestress();
        });
    }

    pub fn add_case(&mut self, state: &mut EditorState, kind: CaseKind) {
        let mut weather = state.document().weather.clone().unwrap_or_default();
        let (stem, case) = match kind {
            CaseKind::Wind => ("Wind", LoadCase { uplift: FIRST_LOAD, ..LoadCase::default() }),
            CaseKind::Snow => ("Snow", LoadCase { snow: FIRST_LOAD, self_weight: true, ..LoadCase::default() }),
            CaseKind::Combination => {
                let part = weather
                    .cases
                    .iter()
                    .filter(|case| case.parts.is_empty())
                    .map(|case| (case.name.clone(), FIRST_FACTOR));
                ("Combination", LoadCase { parts: part.collect(), ..LoadCase::default() })
            }
        };
        let mut names = [stem.to_string()].into_iter().chain((2..).map(|number| format!("{stem} {number}")));
        let name = names.find(|name| weather.cases.iter().all(|case| case.name != *name)).unwrap_or_default();
        self.shown = weather.cases.len();
        weather.cases.push(LoadCase { name, ..case });
        Self::set_weather(state, "Add Load Case", weather);
    }

    /// Replaces the shown case, or deletes it. The combinations that hold it follow, and one that is left empty goes too.
    pub fn set_case(&self, state: &mut EditorState, new: Option<LoadCase>) {
        let (Some(mut weather), Some(old)) = (state.document().weather.clone(), self.case(state.document())) else {
            return;
        };
        let label = if new.is_some() { "Load Case" } else { "Delete Load Case" };
        if let Some(new) = new {
            for part in weather.cases.iter_mut().flat_map(|case| &mut case.parts).filter(|part| part.0 == old.name) {
                part.0.clone_from(&new.name);
            }
            weather.cases[self.shown] = new;
        } else {
            weather.cases.remove(self.shown);
            weather.cases.retain(|case| !matches!(&case.parts[..], [only] if only.0 == old.name));
            weather.cases.iter_mut().for_each(|case| case.parts.retain(|part| part.0 != old.name));
        }
        Self::set_weather(state, label, weather);
    }

    pub fn paint(&self, state: &mut EditorState, stroke: &ZoneStroke) {
        let Some(mut case) = self.case(state.document()).cloned().filter(|_| !stroke.dabs.is_empty()) else { return };
        for &(point, radius) in &stroke.dabs {
            if stroke.rubs_out {
                case.zones.retain(|zone| point.distance(zone.point.into()) > radius.max(zone.radius));
            } else {
                case.zones.push(Zone { point: point.into(), radius, coefficient: self.coefficient });
            }
        }
        self.set_case(state, Some(case));
    }
}
