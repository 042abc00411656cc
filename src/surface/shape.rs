//! The surface itself: a net, its basis and its control points, and what can be said of any kind alike.

use super::curve::Curve;
use super::net::Net;
use crate::basis::KnotVector;
use crate::math::{Bounds, Rule};
use crate::patch::{Basis, BezierPatch, Side};
use glam::DVec3;
use std::sync::{Arc, OnceLock};

/// A spline surface of any kind. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Surface(Arc<Shared>);

struct Shared {
    net: Arc<Net>,
    basis: Arc<Basis>,
    points: Vec<DVec3>,
    patches: OnceLock<Vec<BezierPatch>>,
}

/// A surface with more freedom, and where each of its patches lay in the old one.
pub struct Refinement {
    pub surface: Surface,
    /// The old patch, and the intervals of its unit square along u and v.
    pub parents: Vec<(usize, [[f64; 2]; 2])>,
}

impl Surface {
    pub(super) fn from_parts(net: Net, basis: Basis, points: Vec<DVec3>) -> Self {
        Self(Arc::new(Shared { net: Arc::new(net), basis: Arc::new(basis), points, patches: OnceLock::new() }))
    }

    /// The control points, in the order of the document format.
    pub fn points(&self) -> &[DVec3] {
        &self.0.points
    }

    pub(crate) fn net(&self) -> &Net {
        &self.0.net
    }

    pub(crate) fn basis(&self) -> &Arc<Basis> {
        &self.0.basis
    }

    pub(crate) fn patches(&self) -> &[BezierPatch] {
        let basis = self.basis();
        self.0.patches.get_or_init(|| basis.patches.iter().map(|patch| basis.bezier(patch, self.points())).collect())
    }

    /// The same basis on other control points.
    pub(crate) fn with_points(&self, points: Vec<DVec3>) -> Self {
        assert_eq!(points.len(), self.points().len());
        Self(Arc::new(Shared {
            net: self.0.net.clone(),
            basis: self.0.basis.clone(),
            points,
            patches: OnceLock::new(),
        }))
    }

    pub(crate) fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.with_points(self.points().iter().copied().map(map).collect())
    }

    /// Whether the two are clones of one surface: a quick test for caches.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The box around the control points.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.points().iter().copied())
    }

    pub(crate) fn has_boundary(&self) -> bool {
        self.basis().boundary().next().is_some()
    }

    /// Points along each boundary side of each patch, `cells + 1` to a side.
    pub(crate) fn boundary_samples(&self, cells: usize) -> Vec<DVec3> {
        let (basis, nodes) = (self.basis(), Rule::trapezoid(cells).nodes);
        let mut samples = Vec::new();
        for (index, side) in basis.boundary() {
            let patch = basis.bezier(&basis.patches[index], self.points());
            samples.extend(nodes.iter().map(|&along| patch.position(side.point(along, 0.0))));
        }
        samples
    }

    /// Points around each boundary loop, `cells` to a patch side.
    pub(crate) fn outlines(&self, cells: usize) -> Vec<Vec<DVec3>> {
        let along = |&(patch, side): &(usize, Side)| {
            (0..cells).map(move |step| self.patches()[patch].position(side.point(step as f64 / cells as f64, 0.0)))
        };
        self.basis().boundary_loops().iter().map(|sides| sides.iter().flat_map(along).collect()).collect()
    }

    /// One side of a patch, exactly.
    pub(crate) fn side_curve(&self, patch: usize, side: Side) -> Option<Curve> {
        let patch = &self.patches()[patch];
        let (points, weights): (Vec<DVec3>, Vec<f64>) = side
            .row(patch.degree, 0)
            .map(|k| patch.coefficients[k])
            .map(|value| (patch.origin + value.truncate() / value.w, value.w))
            .unzip();
        Curve::new(
            KnotVector::uniform(points.len() - 1, points.len()),
            points,
            self.basis().weights.is_some().then_some(weights),
        )
        .ok()
    }

    /// The boundary as Bézier curves.
    pub(crate) fn boundary_curves(&self) -> Vec<Curve> {
        self.basis().boundary().filter_map(|(patch, side)| self.side_curve(patch, side)).collect()
    }
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        self.is(other) || (self.points() == other.points() && self.net() == other.net())
    }
}

impl std::fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Surface").field("net", self.net()).field("points", &self.points()).finish()
    }
}
