//! The ways in which a drag can be constrained.

use glam::DVec3;

/// The vectors are unit axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// In the plane of the screen.
    Free,
    Along(DVec3),
    Across(DVec3),
    Turn(DVec3),
    Scale(Option<DVec3>),
}

impl Motion {
    /// What its undo step is called.
    pub fn label(self) -> &'static str {
        match self {
            Self::Turn(_) => "Rotate",
            Self::Scale(_) => "Scale",
            _ => "Move",
        }
    }

    /// The line to show while it lasts.
    pub fn axis(self) -> Option<DVec3> {
        match self {
            Self::Along(axis) | Self::Turn(axis) | Self::Scale(Some(axis)) => Some(axis),
            _ => None,
        }
    }
}
