//! What a caller asks fairing for.

use super::seams::SeamMark;
use super::site::PatchPlace;
use crate::optimise::SolveError;

/// What fairing smooths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum FairMethod {
    /// Evens out ripples in the curvature and keeps the intended shape
    #[default]
    Variation,
    /// Starts from the variation result, and then evens out K alone
    Gaussian,
    /// Lowers the bending energy, which also flattens the shape a little
    Bending,
    /// The published method on its own: brings samples of K that stand out to the mean of their neighbours
    GaussianSamples,
}

/// What fairing keeps along the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Hold {
    /// The edge itself
    #[default]
    Position,
    /// The edge and the slope across it
    Tangent,
    /// The edge, the slope and the curvature
    Curvature,
}

/// How to fair. Start from `default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FairOptions {
    /// What to smooth.
    pub method: FairMethod,
    /// What to keep along the boundary.
    pub hold: Hold,
    /// A hard cap on how far the surface moves.
    pub max_deviation: Option<f64>,
    /// From −1 to 1. Zero is the strength that the surface's own damage calls for.
    pub strength: f64,
    /// Control points that stay, beside the boundary's.
    pub(crate) locked: Vec<usize>,
    /// Only change K here.
    pub(crate) spot: Option<Spot>,
    /// Seams between faces that kink by fewer degrees are made smooth.
    pub smooth_under: Option<f64>,
    pub(crate) seam_marks: Vec<SeamMark>,
}

impl FairOptions {
    pub(super) fn check(&self) -> Result<(), SolveError> {
        if self.max_deviation.is_some_and(|cap| cap.is_nan() || cap < 0.0) || !(-1.0..=1.0).contains(&self.strength) {
            return Err(SolveError::Unsuitable(
                "the deviation must not be negative, and the strength must lie from -1 to 1".into(),
            ));
        }
        Ok(())
    }
}

/// A place, and the K wanted there. With none, it takes the mean of the K around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub place: PatchPlace,
    pub gaussian: Option<f64>,
}
