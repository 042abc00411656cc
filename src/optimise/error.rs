//! Why a solver has no result.

use crate::basis::GeometryError;
use glam::DVec3;

/// Why a solver has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The input cannot be solved, or not by the chosen method.
    #[error("{0}")]
    Unsuitable(String),
    /// A frame's curves do not form separate, closed loops.
    #[error("{message}")]
    #[non_exhaustive]
    BrokenFrame {
        /// What is wrong, and where.
        message: String,
        /// The loose ends, or the point where curves meet.
        places: Vec<DVec3>,
        /// What is wrong, for a program to act on.
        fault: FrameFault,
    },
    /// No such film exists.
    #[error("{0}")]
    NoFilm(String),
    /// The caller asked to stop.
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

/// The causes behind [`SolveError::Unsuitable`] and [`SolveError::NoFilm`] that need telling apart. Those two are
/// released with a sentence alone, so compare an error with `Refusal::….into()`, never with its words.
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
        "no connected film exists: it necks down and tears, because the rings are too far apart for their size or do not face each other. Bring them closer or widen them; on a mast, more stress along the height helps too"
    )]
    Tears,
    #[error("no surface without folds was found on this frame, though a film may exist. Dividing the frame may help")]
    NoNetForLoop,
    #[error("no film was found in the time that the default tolerance allows. State a tolerance to search for longer")]
    OutOfTime,
    #[error(
        "no connected film was found: the loops must be two rings that face each other, or lie inside one outer loop as seen from some direction"
    )]
    NoNetForLoops,
}

impl From<Refusal> for SolveError {
    fn from(refusal: Refusal) -> Self {
        use Refusal::*;
        match refusal {
            ClosedSurface | PointBoundary | StraightBoundary => Self::Unsuitable(refusal.to_string()),
            Bursts | Tears | OutOfTime | NoNetForLoop | NoNetForLoops => Self::NoFilm(refusal.to_string()),
        }
    }
}

impl From<GeometryError> for SolveError {
    fn from(error: GeometryError) -> Self {
        Self::Unsuitable(error.0)
    }
}
