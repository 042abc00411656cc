//! What a caller asks fairing for.

use super::seams::SeamMark;
use super::site::PatchPlace;
use crate::geometry::math::{describe_length, describe_point};
use crate::solve::optimise::SolveFault;
use glam::DVec3;

/// A strength s above zero lets the shape move by this share of its size, times the gain to the power s.
const GENTLEST: f64 = 1e-4;
const FULL_GAIN: f64 = 100.0;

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
    /// A hard cap on how far the surface moves. With one, the shape itself may be smoothed too.
    pub max_deviation: Option<f64>,
    /// From −1 to 1. Zero takes out dents and noise. Less takes out a part of them, and more smooths the shape too.
    pub strength: f64,
    /// If there are any, only these places change: each is rebuilt from what surrounds it.
    pub regions: Vec<Region>,
    /// The same for these control points, if the designer has painted on the model.
    pub(crate) painted: Option<Vec<usize>>,
    /// Whether smoothing lowers the fairness number as far as the cap allows, and not only what looks like damage.
    pub(crate) evens_out: bool,
    /// Control points that stay, beside the boundary's.
    pub(crate) locked: Vec<usize>,
    /// Only change K here.
    pub(crate) spot: Option<Spot>,
    /// Seams between faces that kink by fewer degrees are made smooth.
    pub smooth_under: Option<f64>,
    pub(crate) seam_marks: Vec<SeamMark>,
}

impl FairOptions {
    pub(super) fn check(&self) -> Result<(), SolveFault> {
        if self.max_deviation.is_some_and(|cap| cap.is_nan() || cap < 0.0) || !(-1.0..=1.0).contains(&self.strength) {
            return Err(SolveFault::Unsuitable(
                "the deviation must not be negative, and the strength must lie from -1 to 1".into(),
            ));
        }
        if self
            .regions
            .iter()
            .any(|region| !region.centre.is_finite() || !(0.0..f64::INFINITY).contains(&region.radius))
        {
            return Err(SolveFault::Unsuitable(
                "a region needs a finite centre, and a radius that is not negative".into(),
            ));
        }
        Ok(())
    }

    /// Whether the designer has said where to fair.
    pub(super) fn is_pointed(&self) -> bool {
        self.painted.is_some() || !self.regions.is_empty()
    }

    /// Whether the designer has asked for more than dents and noise.
    pub(super) fn smooths_shape(&self) -> bool {
        self.strength > 0.0 || self.max_deviation.is_some()
    }

    /// How far smoothing the shape may move a model of this size. `None` if it was not asked for.
    pub(super) fn reach(&self, size: f64) -> Option<f64> {
        let by_strength = (self.strength > 0.0).then(|| size * GENTLEST * FULL_GAIN.powf(self.strength));
        self.max_deviation.into_iter().chain(by_strength).reduce(f64::min)
    }

    /// Fails if a region holds none of the control points' `places`.
    pub(super) fn check_regions(&self, places: impl Fn() -> Vec<DVec3>) -> Result<(), SolveFault> {
        let places = if self.regions.is_empty() { Vec::new() } else { places() };
        for region in &self.regions {
            let nearest = places.iter().map(|place| place.distance(region.centre)).fold(f64::INFINITY, f64::min);
            if nearest > region.radius {
                return Err(SolveFault::Unsuitable(format!(
                    "the region at {} holds no control point's place; the nearest is {} from its centre",
                    describe_point(region.centre),
                    describe_length(nearest)
                )));
            }
        }
        Ok(())
    }

    /// Whether a control point is one that the designer has pointed at. `place` is its place on the shape.
    pub(super) fn points_at(&self, point: usize, place: DVec3) -> bool {
        self.regions.iter().any(|region| region.holds(place))
            || self.painted.as_ref().is_some_and(|painted| painted.binary_search(&point).is_ok())
    }
}

/// A ball. The control points whose places on the surface (their Greville points) lie in it may move.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// A point on or near the surface.
    pub centre: DVec3,
    /// In the unit of the surface.
    pub radius: f64,
}

impl Region {
    /// The ball around a point.
    pub fn new(centre: DVec3, radius: f64) -> Self {
        Self { centre, radius }
    }

    pub(super) fn holds(&self, place: DVec3) -> bool {
        place.distance(self.centre) <= self.radius
    }
}

/// A place, and the K wanted there. With none, it takes the mean of the K around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub place: PatchPlace,
    pub gaussian: Option<f64>,
}
