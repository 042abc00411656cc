//! What a membrane knows of its edges and corners, beyond their shape.

use glam::DVec3;

/// A cable or a rigid edge.
#[derive(Clone, PartialEq)]
pub struct NamedEdge {
    pub name: String,
    pub is_cable: bool,
    pub points: Vec<DVec3>,
}

/// A corner of the fabric at an anchor.
#[derive(Clone, PartialEq)]
pub struct Corner {
    pub name: String,
    pub point: DVec3,
    /// The unit vector along which it pulls.
    pub inward: DVec3,
    /// The radius within which the cloth is cut away for a plate.
    pub cutback: f64,
}
