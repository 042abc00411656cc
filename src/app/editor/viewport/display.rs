//! The settings of what the viewport shows.

use super::{Panel, Workspace};
use crate::app::render::Shading;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Toggle {
    Contours,
    Labels,
    Sections,
    Probe,
    BoundaryCombs,
    IsocurveCombs,
    Joints,
    Spots,
    Patches,
    Isolines,
    Relief,
    Handles,
    /// A film's solved control points.
    SolvedNet,
    Grid,
    SurfaceAxes,
    SnapToGrid,
    SnapToPoints,
    Soft,
    HideForces,
    /// The ramp of a curvature covers its values, and is not centred on zero.
    FittedRange,
    /// What was last chosen for a survey.
    SurveySpline,
    OpenEdges,
    DrawOnSurfaces,
    /// The sun's shadows, on other pages than its own.
    Shadows,
    /// The Sun page shows a day's shaded hours, and not one time's shadows.
    ShadeHours,
    /// Nothing shows that only serves the work.
    ClientView,
}

/// The settings that outlast a document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Display {
    pub shading: Shading,
    pub workspace: Workspace,
    pub panel: Panel,
    /// Whether the user has been offered the two workspaces.
    pub is_introduced: bool,
    toggles: BTreeSet<Toggle>,
    /// `Gaussian` or `Mean`.
    pub contours_of: Shading,
    pub contour_count: u32,
    pub section_axis: usize,
    pub section_count: u32,
    pub stripes: u32,
    pub stripe_angle: f64,
    /// Of the isophotes' light and the draft's pull.
    pub axis: usize,
    pub comb_scale: f64,
    /// As a share of the object's size.
    pub soft_radius: f64,
    /// In points on the screen.
    pub brush_radius: f64,
    /// Typed, in place of the count.
    #[serde(skip)]
    pub contour_spacing: Option<f64>,
    /// The ranges that the user has typed or locked.
    #[serde(skip)]
    locked_ranges: Vec<(Shading, f64)>,
}

impl Default for Display {
    fn default() -> Self {
        Self {
            shading: Shading::Shaded,
            workspace: Workspace::default(),
            panel: Panel::Model,
            is_introduced: false,
            toggles: [Toggle::Isolines, Toggle::Relief, Toggle::Handles, Toggle::Grid, Toggle::Labels].into(),
            contours_of: Shading::Gaussian,
            contour_count: 12,
            section_axis: 2,
            section_count: 10,
            stripes: 14,
            stripe_angle: 0.0,
            axis: 2,
            comb_scale: 1.0,
            soft_radius: 0.3,
            brush_radius: 40.0,
            contour_spacing: None,
            locked_ranges: Vec::new(),
        }
    }
}

impl Display {
    pub fn has(&self, toggle: Toggle) -> bool {
        match toggle {
            _ if !self.toggles.contains(&Toggle::ClientView) => self.toggles.contains(&toggle),
            Toggle::Handles | Toggle::Grid | Toggle::Isolines | Toggle::SolvedNet | Toggle::OpenEdges => false,
            Toggle::HideForces => true,
            _ => self.toggles.contains(&toggle),
        }
    }

    /// Leaves a page that the other workspace owns.
    pub fn enter(&mut self, workspace: Workspace) {
        if self.workspace != workspace && !workspace.pages().contains(&self.panel) {
            self.panel = Panel::Model;
        }
        self.workspace = workspace;
    }

    pub fn shows_sun(&self) -> bool {
        self.panel == Panel::Sun || self.has(Toggle::Shadows)
    }

    pub fn shows_shade_hours(&self) -> bool {
        self.panel == Panel::Sun && self.has(Toggle::ShadeHours)
    }

    pub fn set(&mut self, toggle: Toggle, on: bool) {
        if on {
            self.toggles.insert(toggle);
        } else {
            self.toggles.remove(&toggle);
        }
    }

    pub fn locked_range(&self, shading: Shading) -> Option<f64> {
        self.locked_ranges.iter().find(|(own, _)| *own == shading).map(|(_, range)| *range)
    }

    /// `None` makes the range automatic again.
    pub fn lock_range(&mut self, shading: Shading, range: Option<f64>) {
        self.locked_ranges.retain(|(own, _)| *own != shading);
        if let Some(range) = range.filter(|range| *range > 0.0 && range.is_finite()) {
            self.locked_ranges.push((shading, range));
        }
    }

    /// Forgets the values that were typed for one model.
    pub fn unlock_ranges(&mut self) {
        self.locked_ranges.clear();
        self.contour_spacing = None;
    }
}
