//! Makes shells and solids of faces: joining, capping, mirroring and thickening, and what a closed shell or a hull measures.
//!
//! A *face* here is a clamped NURBS with loops, and a *body* is faces that share their edges. `faces` makes any surface into those.

mod capping;
mod extent;
mod faces;
mod flat;
mod hydrostatics;
mod lines;
mod measures;
mod mirroring;
mod offsetting;
mod stitching;
mod sweeping;
mod thickening;

pub use capping::{Openings, caps};
pub use extent::tight_bounds;
pub use faces::{bodies, bounds_of, faces_of, turned_over};
pub use flat::{flat_faces, plane_of};
pub use hydrostatics::{Hydrostatics, hydrostatics};
pub use lines::{LinesPlan, chained, lines_plan, section};
pub use measures::{PartMeasures, open_edges};
pub use mirroring::{Reflection, mirrored_body, mirrored_cage};
pub use offsetting::offset_curve;
pub use stitching::{default_reach, joined, stitched};
pub use sweeping::{revolved, swept, swept_on_two};
pub use thickening::each_thickened;
