//! A mesh surface whose boundary is tied to a frame, so that it can be fitted to the frame again and again.

use super::frame_paths::paths_in;
use super::path::Path;
use super::rim::CageRim;
use crate::geometry::analysis::find_fold;
use crate::geometry::surface::{Cage, Curve, MeshNet, Scheme, Surface};
use crate::solve::optimise::UnitSpace;
use glam::DVec3;

#[derive(Clone, Debug)]
pub struct FittedCage {
    pub surface: Surface,
    rim: CageRim,
    paths: Vec<Path>,
}

impl FittedCage {
    /// `None` if the mesh has folds.
    pub(super) fn new(cage: Cage, points: Vec<DVec3>, rim: CageRim, paths: Vec<Path>) -> Option<Self> {
        let surface = MeshNet::new(cage, Scheme::Smooth, &points).ok()?.surface(points);
        find_fold(&surface).is_none().then_some(Self { surface, rim, paths })
    }

    pub(super) fn cage(surface: &Surface) -> &Cage {
        &surface.mesh_net().expect("a fitted cage is a mesh").cage
    }

    /// Takes on a subdivision of its surface, and fits that to the frame afresh.
    pub fn refit_subdivided(&mut self, finer: &Surface) {
        self.rim = self.rim.subdivided(Self::cage(&self.surface), Self::cage(finer), &self.paths);
        let mut points = finer.points().to_vec();
        self.rim.refit(Self::cage(finer), &self.paths, &mut points);
        self.surface = finer.with_points(points);
    }

    /// Follows the frame's curves to where they now are. Returns the draft's points with its boundary fitted to them.
    pub fn follow_curves(&mut self, curves: &[Curve], space: &UnitSpace, draft: &Surface) -> Option<Vec<DVec3>> {
        let loops = paths_in(space, curves)?;
        let mut points = draft.points().to_vec();
        if points.len() != self.rim.0.len() {
            return None;
        }
        let paths: Vec<Path> = self.paths.iter().map(|old| old.counterpart(&loops)).collect::<Option<_>>()?;
        for place in self.rim.0.iter_mut().flatten() {
            place.at = self.paths[place.path].carried_to(&paths[place.path], place.at)?;
        }
        self.paths = paths;
        self.rim.fit(Self::cage(draft), &self.paths, &mut points, |path, at| self.paths[path].position(at));
        Some(points)
    }

    pub fn boundary_error(&self) -> f64 {
        self.rim.error(Self::cage(&self.surface), &self.paths, self.surface.points())
    }
}
