//! Keeps a film's face whole in other CAD programs.
//!
//! Its edges are the frame's own curves, which the surface misses by up to the tolerance, most of all at a reflex corner.
//! Where that is over a millimetre, Open CASCADE drops the trim and projects a coarse one of its own.

use crate::geometry::surface::{Surface, Trim};
use crate::model::document::{Document, Geometry};

/// In millimetres: the widest gap at a corner that is left, and the tolerance of the edges that close a wider one.
const WIDEST_GAP: f64 = 0.9;
const TIGHT_TOLERANCE: f64 = 0.01;

/// A lone face with a wider gap gets edges that lie on it. Those of a part stay, since their faces share them.
pub fn with_tight_corners(document: &Document) -> Document {
    let unit = document.units.millimetres();
    let mut tightened = document.clone();
    for object in tightened.objects.iter_mut().filter(|object| object.part.is_none()) {
        if let Some(face) = object.surface().filter(|face| unit * widest_gap_at_corners(face) > WIDEST_GAP) {
            let trim = Trim::new(face.edges().to_vec(), TIGHT_TOLERANCE / unit);
            object.geometry = Geometry::Surface(face.with_trim(Some(trim)));
        }
    }
    tightened
}

fn widest_gap_at_corners(face: &Surface) -> f64 {
    let mut widest: f64 = 0.0;
    for edge in face.edges().iter().flatten() {
        let Some(space) = &edge.space else { continue };
        for t in edge.pcurve.knots().domain() {
            widest = widest.max(face.position_at(edge.pcurve.position(t).truncate()).distance(space.position(t)));
        }
    }
    widest
}
