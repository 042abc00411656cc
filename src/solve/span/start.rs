//! A first mesh for a frame.
//!
//! At a corner the surface must be tangent to both curves, so it leaves either between them or on
//! the far side. A true film that arrives between the two slowly rolls over to the near side as it
//! nears the corner, and a net that is made to go the other way folds once it is fine enough.

use super::path::Path;
use super::rim::Rim;
use crate::analysis::find_fold;
use crate::solve::UnitSpace;
use crate::surface::{Cage, Curve, MeshNet, Scheme, Surface};
use glam::DVec3;

/// A gentle corner stays reflex while the cosine between the film and the curves' bisector is below this.
const REFLEX_COSINE: f64 = -0.5;

#[derive(Clone, Debug)]
pub struct Start {
    pub surface: Surface,
    rim: Rim,
    paths: Vec<Path>,
}

impl Start {
    /// `None` if the mesh has folds.
    pub(super) fn new(cage: Cage, points: Vec<DVec3>, rim: Rim, paths: Vec<Path>) -> Option<Self> {
        let mut net = MeshNet::new(cage, Scheme::Smooth, &points).ok()?;
        for (&corner, opening) in &mut net.openings {
            let offset = |vertex: usize| points[vertex] - points[corner];
            let [before, after] =
                net.cage.boundary_neighbours(corner)?.map(|vertex| offset(vertex).normalize_or_zero());
            let onward = net
                .cage
                .fan(corner)
                .skip(1)
                .filter_map(|edge| Some(net.cage.target(net.cage.next(net.cage.twin(net.cage.next(edge))?))));
            let inward = onward
                .map(|vertex| offset(vertex).normalize_or_zero())
                .sum::<DVec3>()
                .reject_from(after - before)
                .normalize_or_zero();
            let narrow = (*opening).min(360 - *opening);
            // The sharper the corner, the further a film would have to roll.
            let limit = REFLEX_COSINE + f64::from(180 - narrow) / 90.0;
            if inward.dot((before + after).normalize_or_zero()) > limit {
                *opening = narrow;
            }
        }
        let (mut start, mut tried) = (Self { surface: net.surface(points), rim, paths }, Vec::new());
        while let Some(fold) = find_fold(&start.surface) {
            start = start.with_corner_turned(fold, &mut tried)?;
        }
        Some(start)
    }

    /// Lets the film leave the corner nearest to `fold` on its other side, unless that has been `tried`.
    pub(super) fn with_corner_turned(&self, fold: DVec3, tried: &mut Vec<usize>) -> Option<Self> {
        let (mut net, points) = (self.surface.mesh_net()?.clone(), self.surface.points());
        let (&corner, opening) = net
            .openings
            .iter_mut()
            .min_by(|a, b| points[*a.0].distance(fold).total_cmp(&points[*b.0].distance(fold)))?;
        if points[corner].distance(fold) > 0.05 || tried.contains(&corner) {
            return None;
        }
        *opening = 360 - *opening;
        tried.push(corner);
        Some(Self { surface: net.surface(points.to_vec()), ..self.clone() })
    }

    pub(super) fn cage(surface: &Surface) -> &Cage {
        &surface.mesh_net().expect("a start is a mesh").cage
    }

    /// Takes on a subdivision of its surface, and fits that to the frame afresh.
    pub fn follow(&mut self, finer: &Surface) {
        self.rim = self.rim.subdivided(Self::cage(&self.surface), Self::cage(finer), &self.paths);
        let mut points = finer.points().to_vec();
        self.rim.refit(Self::cage(finer), &self.paths, &mut points);
        self.surface = finer.with_points(points);
    }

    /// Follows the frame's curves to where they now are. Returns the draft's points with its boundary fitted to them.
    pub fn boundary_on(&mut self, curves: &[Curve], space: &UnitSpace, draft: &Surface) -> Option<Vec<DVec3>> {
        let (loops, mut points) =
            (super::paths_in(space, &super::find_loops(curves, None).ok()?.loops), draft.points().to_vec());
        let moved = |old: &Path| {
            loops
                .get(old.origin.0)
                .filter(|new| new.corners.len() == old.corners.len())
                .map(|new| if old.origin.1 { new.reversed() } else { new.clone() })
        };
        let paths: Vec<Path> =
            self.paths.iter().map(moved).collect::<Option<_>>().filter(|_| points.len() == self.rim.0.len())?;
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
