//! A film's energy as a sum of terms: area − pressure · volume. At its minimum, 2H equals the pressure.

use super::area::Area;
use super::quadrature;
use super::volume::Volume;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Assembler, Constraints, Evaluation, Monitor, Problem, Reading, SolveFault, Term};
use std::sync::Arc;

/// In one step no normal may turn further than this cosine, about 73°,
pub const LEAST_NORMAL_AGREEMENT: f64 = 0.3;
/// and no area element may shrink below this share. Either is how a fold begins.
const LEAST_SHRINKAGE: f64 = 0.25;
/// A sample with a smaller squared area element lies on a collapsed side, and has no normal to keep.
const COLLAPSED: f64 = 1e-60;

/// The terms and the unknowns of one net. They do not depend on where its points stand, so a drag reuses them.
pub struct FilmEnergy {
    pub assembler: Assembler,
    area: Area,
    volume: Volume,
    /// 2H, positive where it pushes along the normal.
    pub pressure: f64,
}

impl FilmEnergy {
    pub fn new(surfaces: &[&Surface], constraints: &Constraints, pressure: f64) -> Result<Self, SolveFault> {
        let assembler = Assembler::new(surfaces, &[], constraints)?;
        let tables = Arc::new(quadrature::tables(&assembler));
        Ok(Self { assembler, area: Area(tables.clone()), volume: Volume(tables), pressure })
    }

    /// The area comes first among the terms. A caller may add more behind.
    pub fn problem<'a>(&'a self, monitor: &'a Monitor) -> Problem<'a> {
        let mut terms: Vec<(f64, &dyn Term)> = vec![(1.0, &self.area)];
        if self.pressure != 0.0 {
            terms.push((-self.pressure, &self.volume));
        }
        Problem { assembler: &self.assembler, terms, monitor }
    }
}

/// What the area term read, in an evaluation of [`FilmEnergy::problem`].
pub fn area_reading(evaluation: &Evaluation) -> &Reading {
    &evaluation.readings[0]
}

/// Whether a step keeps clear of a fold, at every sample.
pub fn keeps_net_sound(old: &Evaluation, new: &Evaluation) -> bool {
    // Squares all round, to spare the roots.
    area_reading(old).area_vectors.iter().zip(area_reading(new).area_vectors.iter()).all(|(before, after)| {
        let size_before = before.length_squared();
        let size_after = after.length_squared();
        let agreement = before.dot(after);
        let keeps_direction =
            agreement > 0.0 && agreement.powi(2) > LEAST_NORMAL_AGREEMENT.powi(2) * size_before * size_after;
        size_before < COLLAPSED || (keeps_direction && size_after > LEAST_SHRINKAGE.powi(2) * size_before)
    })
}
