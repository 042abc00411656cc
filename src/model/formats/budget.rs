//! The limits on what one document may hold, which reading and saving both apply.

use super::Fault;
use crate::geometry::surface::{MAX_COEFFICIENTS, MAX_POINTS, Surface};
use crate::model::document::Object;

pub const MAX_OBJECTS: usize = 100_000;

/// What a file has held so far, against the limits for one document.
#[derive(Default)]
pub struct Budget([usize; 3]);

impl Budget {
    pub fn charge(&mut self, object: &Object) -> Result<(), Fault> {
        let costs = [
            (1, MAX_OBJECTS, "objects"),
            (object.control_points().len(), MAX_POINTS, "control points"),
            (object.surface().map_or(0, Surface::bulk), MAX_COEFFICIENTS, "Bézier coefficients"),
        ];
        for (spent, (cost, limit, what)) in self.0.iter_mut().zip(costs) {
            *spent += cost;
            if *spent > limit {
                return Err(Fault(format!("the file holds more than the limit of {limit} {what}")));
            }
        }
        Ok(())
    }
}
