//! What a caller asks of a cutting pattern.

use crate::geometry::math::significant;
use crate::solve::optimise::SolveFault;
use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

/// Coated fabrics take about this much without wrinkles.
const USUAL_STRAIN_LIMIT: f64 = 0.005;
/// More than any cloth needs; a larger number is a percentage that was taken for a share.
const GREATEST_COMPENSATION: f64 = 0.3;

/// How to cut. Lengths are in the document's units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PatternOptions {
    /// No panel is wider than this, allowances included.
    pub roll_width: f64,
    /// Added along each side of a seam.
    pub allowance: f64,
    /// Added along free edges. `None` means the same as along seams.
    pub edge_allowance: Option<f64>,
    /// The shares by which the panels are shrunk along the warp and along the weft.
    pub compensation: [f64; 2],
    /// The most that flattening may stretch or shrink a panel, as a share.
    pub strain_limit: f64,
    /// The direction of the seams and of the warp. `None` means whichever gives the fewest panels.
    pub warp: Option<[f64; 3]>,
    /// Into how many strips each surface is cut. `None` means the fewest that fit.
    pub panels: Option<usize>,
    /// How a membrane's free edges are finished. The last that names an edge counts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) hems: Vec<Hem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Finish {
    /// Folded over and sewn down
    Hem,
    /// Folded round a cable
    Pocket,
    /// A belt is sewn on
    Webbing,
    /// A bead that slides into a rail
    Keder,
}

impl Finish {
    pub const ALL: [Self; 4] = [Self::Hem, Self::Pocket, Self::Webbing, Self::Keder];

    pub fn name(self) -> &'static str {
        ["hem", "pocket", "webbing", "keder"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hem {
    /// The name of a cable or a rigid edge, or that name without its number; or `cables`, or `rigid`.
    pub edge: String,
    pub finish: Finish,
    pub allowance: f64,
}

impl Hem {
    pub fn applies_to(&self, name: &str, is_cable: bool) -> bool {
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end();
        [name, stem, if is_cable { "cables" } else { "rigid" }]
            .iter()
            .any(|own| own.to_lowercase() == self.edge.to_lowercase())
    }
}

impl PatternOptions {
    /// A surface is cut into at most so many strips.
    pub(crate) const MAX_PANELS: usize = 500;

    /// With no allowance, no compensation, and a strain limit of 0.5%.
    pub fn new(roll_width: f64) -> Self {
        Self {
            roll_width,
            allowance: 0.0,
            edge_allowance: None,
            compensation: [0.0; 2],
            strain_limit: USUAL_STRAIN_LIMIT,
            warp: None,
            panels: None,
            hems: Vec::new(),
        }
    }

    pub(crate) fn allowance_at(&self, is_seam: bool) -> f64 {
        self.edge_allowance.filter(|_| !is_seam).unwrap_or(self.allowance)
    }

    pub(crate) fn hem_of(&self, name: &str, is_cable: bool) -> Option<&Hem> {
        self.hems.iter().rfind(|hem| hem.applies_to(name, is_cable))
    }

    /// Whether a panel may lie on the roll in whichever direction makes it narrowest.
    pub(super) fn lets_panels_turn(&self) -> bool {
        self.warp.is_none() && self.compensation[0] == self.compensation[1]
    }

    /// What compensation multiplies x and y by.
    pub(super) fn shrinking(&self) -> DVec2 {
        1.0 - DVec2::from(self.compensation)
    }

    /// In another unit of length.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self {
            roll_width: factor * self.roll_width,
            allowance: factor * self.allowance,
            edge_allowance: self.edge_allowance.map(|own| factor * own),
            hems: self.hems.iter().map(|hem| Hem { allowance: factor * hem.allowance, ..hem.clone() }).collect(),
            ..self.clone()
        }
    }

    pub(crate) fn check(&self) -> Result<(), SolveFault> {
        let mut allowances = vec![self.allowance_at(true), self.allowance_at(false)];
        allowances.extend(self.hems.iter().map(|hem| hem.allowance));
        let both_sides = 2.0 * allowances.iter().copied().fold(0.0, f64::max);
        let fault = if !(self.roll_width > 0.0 && self.roll_width.is_finite()) {
            "the roll's width must be above zero".into()
        } else if !allowances.iter().all(|allowance| *allowance >= 0.0) {
            "an allowance cannot be negative".into()
        } else if both_sides >= self.roll_width {
            let [roll, taken] = [self.roll_width, both_sides].map(|length| significant(length, 4));
            format!(
                "the roll is {roll} wide, and the allowances alone take {taken}; choose a wider roll or smaller allowances, both in the document's units"
            )
        } else if !self.compensation.iter().all(|share| share.abs() <= GREATEST_COMPENSATION) {
            "the compensation must lie within ±30%; 0.3% to 2% is usual".into()
        } else if !(self.strain_limit > 0.0 && self.strain_limit < 1.0) {
            "the strain limit must lie above 0 and under 100%".into()
        } else if self.warp.is_some_and(|warp| DVec3::from(warp).try_normalize().is_none()) {
            "the warp must be a direction of some length".into()
        } else if self.panels.is_some_and(|count| !(1..=Self::MAX_PANELS).contains(&count)) {
            format!("the number of panels must be from 1 to {}", Self::MAX_PANELS)
        } else {
            return Ok(());
        };
        Err(SolveFault::Unsuitable(fault))
    }
}
