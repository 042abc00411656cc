//! The settings of what the viewport shows.

use crate::app::render::Shading;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The page of the side panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Panel {
    #[default]
    Model,
    Inspect,
    Fair,
    Forces,
    Loads,
    Pattern,
    Compare,
}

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
}

/// The settings that outlast a document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Display {
    pub shading: Shading,
    pub panel: Panel,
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
            panel: Panel::Model,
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
        self.toggles.contains(&toggle)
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
