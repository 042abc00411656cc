//! Foresees the size of an exact export, so that the user hears of a huge one before it is written.
//!
//! STEP and IGES have no meshes. A regular grid of quads becomes one spline, but every patch at an
//! irregular vertex becomes a face of its own, and a cage of triangles has no other patches.

use crate::model::document::{Document, Object};

/// CAD programs take minutes to open a file of this many bytes.
const HUGE: usize = 100_000_000;
/// Three numbers of full precision and their punctuation, in either format.
const BYTES_PER_POINT: usize = 90;
/// The edges, vertices and parameter curves of one face, as measured on cages of triangles.
const STEP_BYTES_PER_FACE: usize = 2800;
/// The directory entries, knots and name of one surface, likewise.
const IGES_BYTES_PER_FACE: usize = 650;
/// What IGES adds for each edge of a trimmed face, apart from its points. STEP saves about as much on planes and circles.
const IGES_BYTES_PER_EDGE: usize = 300;
/// The control points of a patch of a uniform bicubic B-spline.
const REGULAR_STENCIL: usize = 16;

/// Roughly how large the export is. `None` for the other formats, whose size follows the chord tolerance.
pub fn expected_bytes(document: &Document, extension: &str) -> Option<usize> {
    let (bytes_per_face, bytes_per_edge) = match extension {
        "step" | "stp" => (STEP_BYTES_PER_FACE, 0),
        "iges" | "igs" => (IGES_BYTES_PER_FACE, IGES_BYTES_PER_EDGE),
        _ => return None,
    };
    Some(document.visible().map(|object| bytes_of(object, bytes_per_face, bytes_per_edge)).sum())
}

fn bytes_of(object: &Object, bytes_per_face: usize, bytes_per_edge: usize) -> usize {
    let mut bytes = object.control_points().len() * BYTES_PER_POINT;
    if let Some(trim) = object.surface().and_then(|surface| surface.loops()) {
        for edge in trim.loops.iter().flatten() {
            // Two faces share the curve in space.
            let points = edge.pcurve.points().len() + edge.space.as_ref().map_or(0, |curve| curve.points().len() / 2);
            bytes += points * BYTES_PER_POINT + bytes_per_edge;
        }
        return bytes;
    }
    bytes += bytes_per_face;
    let Some(mesh) = object.surface().filter(|surface| surface.mesh_net().is_some()) else { return bytes };
    for patch in &mesh.basis().patches {
        if patch.degree != [3, 3] || patch.stencil.len() > REGULAR_STENCIL {
            bytes += bytes_per_face + (patch.degree[0] + 1) * (patch.degree[1] + 1) * BYTES_PER_POINT;
        }
    }
    bytes
}

/// `extension` is in lower case.
pub fn size_warning(document: &Document, extension: &str) -> Option<String> {
    let bytes = expected_bytes(document, extension).filter(|&bytes| bytes >= HUGE)?;
    let has_mesh = document.visible().filter_map(Object::surface).any(|surface| surface.mesh_net().is_some());
    let advice = if has_mesh {
        ". Each face of a mesh at an irregular vertex becomes a surface of its own, so use a coarser cage of quads, or \
         export OBJ or STL"
    } else {
        ""
    };
    Some(format!("this export takes roughly {} MB, which CAD programs are slow to open{advice}", bytes / 1_000_000))
}
