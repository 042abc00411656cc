//! Why a solver has no result.

use crate::geometry::math::describe_point;
use crate::geometry::spline::GeometryError;
use glam::DVec3;

/// Why a solver has no result. The library's functions turn it into the released `SolveError`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolveFault {
    /// A cause that some caller acts on.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The input is at fault. The sentence is for the user alone.
    #[error("{0}")]
    Unsuitable(String),
    /// The input is in order, but what it asks for does not exist, or was not found.
    #[error("{0}")]
    Unattainable(String),
    /// The same, because of one place, which the window marks.
    #[error("{message}")]
    UnattainableAt { message: String, place: DVec3 },
    /// A frame's curves do not form separate, closed loops.
    #[error("{message}")]
    BrokenFrame { message: String, places: Vec<DVec3>, fault: FrameFault },
    #[error("cancelled")]
    Cancelled,
}

/// How a frame's curves fail to form separate, closed loops.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FrameFault {
    /// Some curves end without meeting another.
    #[non_exhaustive]
    Gap {
        /// The least distance between two loose ends.
        width: f64,
    },
    /// Three or more curves end at one point.
    Branch,
    /// The frame crosses or touches itself.
    Crossing,
}

/// The causes that the plan of fallbacks tells apart.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("the surface is closed, so there is no boundary to span")]
    ClosedSurface,
    #[error("the boundary is a single point, so it spans no film")]
    PointBoundary,
    #[error("the boundary lies on one straight line, so it spans no film")]
    StraightBoundary,
    #[error("the film bursts: this boundary cannot hold so much pressure. Lower the mean curvature")]
    Bursts,
    #[error(
        "no connected film exists: it necks down and tears, because the rings are too far apart for their size or do not face each other. Bring them closer or widen them; on a mast, set the stress ratio to auto"
    )]
    Tears,
    #[error("no surface without folds was found on this frame, though a film may exist. Dividing the frame may help")]
    NoNetForLoop,
    #[error("no film was found in the time that the default tolerance allows. State a tolerance to search for longer")]
    OverBudget,
    #[error(
        "no connected film was found: the loops must be two rings that face each other, or lie inside one outer loop as seen from some direction"
    )]
    NoNetForLoops,
}

impl SolveFault {
    /// The sentence reads "`what` at `place`; `advice`".
    pub fn at(place: DVec3, what: &str, advice: &str) -> Self {
        Self::UnattainableAt { message: format!("{what} at {}; {advice}", describe_point(place)), place }
    }

    /// Whether the input is in order, and it is only the result that is lacking.
    pub fn is_unattainable(&self) -> bool {
        match self {
            Self::Refused(Refusal::ClosedSurface | Refusal::PointBoundary | Refusal::StraightBoundary) => false,
            Self::Refused(_) | Self::Unattainable(_) | Self::UnattainableAt { .. } => true,
            Self::Unsuitable(_) | Self::BrokenFrame { .. } | Self::Cancelled => false,
        }
    }
}

impl From<GeometryError> for SolveFault {
    fn from(error: GeometryError) -> Self {
        Self::Unsuitable(error.0)
    }
}
