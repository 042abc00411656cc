//! How smoothly two surfaces are to meet.

use serde::{Deserialize, Serialize};

/// How closely a surface meets its neighbour along an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Continuity {
    /// Without a gap (G0)
    Position,
    /// And without a kink (G1)
    Tangent,
    /// And without a jump in curvature (G2)
    #[default]
    Curvature,
}
