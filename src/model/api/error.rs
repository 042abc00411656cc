//! The error of the public functions.

use crate::geometry::spline::GeometryError;
use crate::solve::optimise::{FrameFault, SolveFault};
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

impl From<SolveFault> for SolveError {
    fn from(fault: SolveFault) -> Self {
        match fault {
            SolveFault::BrokenFrame { message, places, fault } => Self::BrokenFrame { message, places, fault },
            SolveFault::Cancelled => Self::Cancelled,
            _ if fault.is_unattainable() => Self::NoFilm(fault.to_string()),
            _ => Self::Unsuitable(fault.to_string()),
        }
    }
}

impl From<GeometryError> for SolveError {
    fn from(error: GeometryError) -> Self {
        SolveFault::from(error).into()
    }
}
