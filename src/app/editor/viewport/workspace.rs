//! The two workspaces, and the pages of each.

use crate::model::document::{Document, Object};
use serde::{Deserialize, Serialize};

/// Both show the same document, each with its own toolbar and pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Workspace {
    #[default]
    Surfaces,
    Membranes,
}

/// The page of the side panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Panel {
    #[default]
    Model,
    Build,
    Inspect,
    Fair,
    Forces,
    Supports,
    Loads,
    Pattern,
    Sun,
    Compare,
}

impl Panel {
    /// The workspace that it belongs to, unless it serves both.
    pub fn workspace(self) -> Option<Workspace> {
        match self {
            Self::Build | Self::Fair => Some(Workspace::Surfaces),
            Self::Forces | Self::Supports | Self::Loads | Self::Sun => Some(Workspace::Membranes),
            Self::Model | Self::Inspect | Self::Pattern | Self::Compare => None,
        }
    }

    pub fn title(self, workspace: Workspace) -> &'static str {
        match (self, workspace) {
            (Self::Model, Workspace::Surfaces) => "Shape",
            (Self::Model, Workspace::Membranes) => "Form",
            (Self::Pattern, Workspace::Surfaces) => "Plates",
            (Self::Pattern, Workspace::Membranes) => "Pattern",
            (Self::Build, _) => "Build",
            (Self::Inspect, _) => "Inspect",
            (Self::Fair, _) => "Fair",
            (Self::Forces, _) => "Forces",
            (Self::Supports, _) => "Supports",
            (Self::Loads, _) => "Loads",
            (Self::Sun, _) => "Sun",
            (Self::Compare, _) => "Compare",
        }
    }
}

impl Workspace {
    pub const ALL: [Self; 2] = [Self::Surfaces, Self::Membranes];

    pub fn title(self) -> &'static str {
        if self == Self::Surfaces { "Surfaces" } else { "Membranes" }
    }

    /// In the order of the work.
    pub fn pages(self) -> &'static [Panel] {
        match self {
            Self::Surfaces => &[Panel::Build, Panel::Model, Panel::Inspect, Panel::Fair, Panel::Pattern],
            Self::Membranes => {
                &[Panel::Model, Panel::Forces, Panel::Supports, Panel::Loads, Panel::Pattern, Panel::Sun]
            }
        }
    }

    /// The one that suits these objects. `None` for a drawing that might become either.
    pub fn suiting(objects: &[Object]) -> Option<Self> {
        let is_fabric = |object: &Object| {
            object.film().is_some_and(|film| film.is_membrane() || !film.frame.curves().is_empty())
                || object.marks.cable.is_some()
                || object.marks.is_surroundings
                || !object.marks.corner_names.all().is_empty()
        };
        let is_closed = |object: &Object| object.curve().is_some_and(|curve| curve.ends()[0] == curve.ends()[1]);
        let is_section =
            |object: &Object| !is_closed(object) && object.curve().is_none_or(|curve| !curve.is_straight());
        let has_surface = objects.iter().any(|object| object.surface().is_some());
        let lines = objects.iter().filter_map(Object::curve).filter(|curve| curve.is_straight()).count();
        let is_frame = matches!(objects, [survey] if is_closed(survey)) || (!has_surface && 2 * lines > objects.len());
        if is_frame || objects.iter().any(is_fabric) {
            return Some(Self::Membranes);
        }

        (has_surface || (!objects.is_empty() && objects.iter().all(is_section))).then_some(Self::Surfaces)
    }

    pub fn of(document: &Document) -> Option<Self> {
        let has_site = document.weather.is_some() || document.aids.sun.is_some();
        if has_site { Some(Self::Membranes) } else { Self::suiting(&document.objects) }
    }
}
