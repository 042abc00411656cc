//! Whether a part is closed, and what it then holds.

use crate::geometry::analysis::volume_and_centroid;
use crate::geometry::mesh::Sewing;
use crate::geometry::surface::{Curve, Surface};
use glam::DVec3;

#[derive(Clone, Debug)]
pub struct PartMeasures {
    pub open_edges: Vec<Curve>,
    /// The volume and its centroid, if it is closed.
    pub solid: Option<(f64, DVec3)>,
}

/// The edges that only one of a part's surfaces has.
pub fn open_edges(surfaces: &[Surface]) -> Vec<Curve> {
    let mut open: Vec<Curve> =
        Sewing::of(surfaces).edges.iter().filter(|edge| edge.is_open()).map(|edge| edge.trimmed_curve()).collect();
    for surface in surfaces.iter().filter(|surface| surface.loops().is_none()) {
        open.extend(if surface.tensor().is_some() { surface.natural_sides() } else { surface.sides() });
    }
    open
}

impl PartMeasures {
    pub fn of(surfaces: &[Surface]) -> Self {
        let open_edges = open_edges(surfaces);
        let solid = open_edges.is_empty().then(|| volume_and_centroid(surfaces));
        Self { open_edges, solid: solid.map(|(volume, centroid)| (volume.abs(), centroid)) }
    }
}
