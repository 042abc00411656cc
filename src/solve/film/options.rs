//! What a caller asks a solver for.

use crate::geometry::surface::Surface;
use crate::solve::classic::QuadraticEnergy;
use crate::solve::optimise::{Constraints, SolveFault};
use glam::DVec3;
use serde::{Deserialize, Serialize};

/// A way to fill a boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The true soap film: least area, refined to the tolerance
    #[default]
    Minimal,
    /// Least stretching energy on the given net: close to a film, and instant
    Dirichlet,
    /// Least bending energy on the given net: a fuller shape, like a thin plate
    Bending,
    /// Least squared Laplacian on the given net: rebuilds harmonic patches exactly
    QuasiHarmonic,
    /// The classic blend of the four sides, as most CAD programs fill a boundary
    Coons,
    /// The published method for NURBS: relaxes Bézier pieces, then fits the given net to them
    Piecewise,
}

impl Method {
    /// The name that the window shows.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Minimal => "Minimal",
            Self::Dirichlet => "Dirichlet",
            Self::Bending => "Bending",
            Self::QuasiHarmonic => "Quasi-harmonic",
            Self::Coons => "Coons",
            Self::Piecewise => "Piecewise",
        }
    }

    /// `None` for a method that minimises no quadratic energy.
    pub(super) fn quadratic_energy(self) -> Option<QuadraticEnergy> {
        match self {
            Self::Dirichlet => Some(QuadraticEnergy::DIRICHLET),
            Self::Bending => Some(QuadraticEnergy::Bending),
            Self::QuasiHarmonic => Some(QuadraticEnergy::QuasiHarmonic),
            Self::Minimal | Self::Coons | Self::Piecewise => None,
        }
    }
}

/// The kind of surface for a frame that one untrimmed NURBS does not suit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum FilmNet {
    /// One trimmed NURBS face: the fairest, the quickest, and what CAD programs want
    Face,
    /// A smooth mesh of quads, whose points can be edited as a cage
    Cage,
}

/// What to solve for. Start from `default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// How to fill the boundary.
    pub method: Method,
    /// How far the result may lie from the true film.
    /// `None` means 1e-4 of the diagonal of the boundary's bounding box.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// Keep degrees and knots, or mesh topology; only move the free points.
    pub keep_net: bool,
    /// The film's constant mean curvature. Positive bulges upward or, on a tube, outward.
    pub mean_curvature: f64,
    /// With the piecewise method: give the polynomial pieces themselves, not the NURBS fitted to them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_pieces: bool,
    /// `None` asks for a cage, or for a face where no cage reaches the tolerance. Only the minimal method makes faces.
    #[serde(skip)]
    pub net: Option<FilmNet>,
    /// The fabric's stress in kN/m; `None` means 1. Only a film in a document heeds this and the fields after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prestress: Option<f64>,
    /// The stress along the warp over that across it; `None` means 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stress_ratio: Option<f64>,
    /// The warp's direction; `None` means X.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warp: Option<[f64; 3]>,
    /// Whether the stress ratio is to be found: the least, with a margin, at which each cone stands.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub finds_ratio: bool,
    /// What makes the film a layer of a cushion. It takes the place of the mean curvature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inflation: Option<Inflation>,
    /// How far the fabric's corner lies from each fixing point, along the pull.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub take_off: Option<f64>,
    /// By how much the cloth and the cables are cut back at each corner, for its plate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corner_plate: Option<f64>,
    /// Whether its cables are its own, even where another film has one between the same anchors.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) separate: bool,
    /// Whether the user asked for a cage by name. Exports and patterns then take the cage as it is.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) cage_by_name: bool,
    /// A quick, coarse result, to show during a drag.
    #[serde(skip)]
    pub(crate) draft: bool,
    /// Whether the result keeps what it takes to carry it to a frame nearby, as a draft always does.
    #[serde(skip)]
    pub(crate) keeps_ties: bool,
    /// Control points that stay, beside the boundary's.
    #[serde(skip)]
    pub(crate) locked: Vec<usize>,
}

/// What fixes the shape of a cushion's upper layer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Inflation {
    /// In Pa.
    Pressure(f64),
    /// Its greatest distance from the film without pressure, in the document's units.
    Rise(f64),
}

/// How a membrane is stressed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fabric {
    /// In kN/m: the geometric mean of the stresses along the warp and across it.
    pub prestress: f64,
    /// The first of those over the second.
    pub ratio: f64,
    /// Of unit length.
    pub warp: DVec3,
}

impl Fabric {
    /// Beyond a ratio of this or its inverse, no cloth keeps taut both ways.
    pub const GREATEST_RATIO: f64 = 100.0;
    /// A found ratio may go further, since a cone has it only right under its ring.
    pub const GREATEST_FOUND_RATIO: f64 = 1000.0;

    /// The stress in kN/m along the warp's image in the fabric, where the normal has this component along the warp. That
    /// across it is the prestress squared over this.
    pub fn warp_stress(self, lean: f64) -> f64 {
        self.prestress * (self.ratio / (1.0 + (self.ratio - 1.0) * lean * lean)).sqrt()
    }
}

impl SolveOptions {
    pub(crate) fn fabric(&self) -> Fabric {
        let warp = self.warp.map_or(DVec3::X, |warp| DVec3::from(warp).normalize());
        Fabric { prestress: self.prestress.unwrap_or(1.0), ratio: self.stress_ratio.unwrap_or(1.0), warp }
    }

    /// Whether the fabric's stress was stated, so that forces are wanted even without cables.
    pub(crate) fn states_stress(&self) -> bool {
        self.prestress.is_some() || self.stress_ratio.is_some() || self.finds_ratio || self.inflation.is_some()
    }

    /// Whether it has a setting that the released versions of the document do not know.
    pub(crate) fn has_details(&self) -> bool {
        let has_lengths = self.take_off.is_some() || self.corner_plate.is_some();
        self.finds_ratio || self.inflation.is_some() || self.separate || has_lengths
    }

    /// Converts it to another unit of length.
    pub(crate) fn scale(&mut self, factor: f64) {
        for length in [&mut self.tolerance, &mut self.take_off, &mut self.corner_plate].into_iter().flatten() {
            *length *= factor;
        }
        if let Some(Inflation::Rise(rise)) = &mut self.inflation {
            *rise *= factor;
        }
        self.mean_curvature /= factor;
    }

    /// Holds the boundary and the locked points.
    pub(super) fn constraints(&self, surface: &Surface) -> Constraints {
        Constraints::holding(surface.basis().held_points(0, &self.locked))
    }

    /// Refining would move a locked inner point, so such a lock keeps the net.
    pub(crate) fn refines(&self, surface: &Surface) -> bool {
        self.method == Method::Minimal
            && !self.keep_net
            && (self.locked.is_empty() || self.constraints(surface) == Constraints::holding_boundary(surface))
    }

    pub(crate) fn makes_faces(&self) -> bool {
        self.method == Method::Minimal && !self.keep_net
    }

    /// With that net, if the method has the choice.
    pub(crate) fn on_net(&self, net: Option<FilmNet>) -> Self {
        Self { net: net.filter(|_| self.makes_faces()), ..self.clone() }
    }

    pub(crate) fn check(&self) -> Result<(), SolveFault> {
        let greatest_ratio = if self.finds_ratio { Fabric::GREATEST_FOUND_RATIO } else { Fabric::GREATEST_RATIO };
        let is_no_length = |length: Option<f64>| length.is_some_and(|length| !(length > 0.0 && length.is_finite()));
        let inflation = self.inflation.map(|(Inflation::Pressure(value) | Inflation::Rise(value))| value);
        let fault = if is_no_length(self.take_off) || is_no_length(self.corner_plate) {
            "a take-off and a corner plate must be above zero"
        } else if is_no_length(inflation) {
            "a cushion's pressure or rise must be above zero"
        } else if inflation.is_some() && (self.mean_curvature != 0.0 || self.finds_ratio || self.fabric().ratio != 1.0)
        {
            "a cushion by pressure or rise has equal stress, and no stated mean curvature"
        } else if self.tolerance.is_some_and(|tolerance| !(tolerance > 0.0 && tolerance.is_finite())) {
            "the tolerance must be a positive number"
        } else if !self.mean_curvature.is_finite() {
            "the mean curvature must be a finite number"
        } else if self.prestress.is_some_and(|stress| !(stress > 0.0 && stress.is_finite())) {
            "the prestress must be a positive number"
        } else if self
            .stress_ratio
            .is_some_and(|ratio| !(1.0 / Fabric::GREATEST_RATIO..=greatest_ratio).contains(&ratio))
        {
            "the stress ratio must be from 0.01 to 100"
        } else if self.warp.is_some_and(|warp| DVec3::from(warp).try_normalize().is_none()) {
            "the warp must be a direction of some length"
        } else if self.mean_curvature != 0.0 && self.method != Method::Minimal {
            "only the minimal method can hold a mean curvature"
        } else if self.keep_pieces && (self.method != Method::Piecewise || self.keep_net) {
            "only the piecewise method has pieces to keep, and they replace the net"
        } else if self.net == Some(FilmNet::Face) && !self.makes_faces() {
            "only the minimal method makes a trimmed face, with the net not kept"
        } else {
            return Ok(());
        };
        Err(SolveFault::Unsuitable(fault.into()))
    }
}
