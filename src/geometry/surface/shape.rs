//! The surface itself: a net, its basis and its control points, and what can be said of any kind alike.

use super::curve::Curve;
use super::net::Net;
use super::trim::{Trim, TrimEdge};
use crate::geometry::math::parallel::{self, PATCHES_TO_A_PIECE};
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::patch::{Basis, BezierPatch, Side};
use crate::geometry::spline::KnotVector;
use glam::DVec3;
use std::sync::{Arc, OnceLock};

/// A spline surface of any kind. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Surface(Arc<Shared>);

struct Shared {
    net: Arc<Net>,
    basis: Arc<Basis>,
    points: Vec<DVec3>,
    /// Only a NURBS can have one.
    trim: Option<Arc<Trim>>,
    patches: OnceLock<Arc<[BezierPatch]>>,
    edges: OnceLock<Vec<Vec<TrimEdge>>>,
}

/// A surface with more freedom, and where each of its patches lay in the old one.
pub struct Refinement {
    pub surface: Surface,
    /// The old patch, and the intervals of its unit square along u and v.
    pub parents: Vec<(usize, [[f64; 2]; 2])>,
}

impl Surface {
    pub(super) fn from_parts(net: Net, basis: Basis, points: Vec<DVec3>) -> Self {
        Self::sharing(Arc::new(net), Arc::new(basis), points, None)
    }

    fn sharing(net: Arc<Net>, basis: Arc<Basis>, points: Vec<DVec3>, trim: Option<Arc<Trim>>) -> Self {
        Self(Arc::new(Shared { net, basis, points, trim, patches: OnceLock::new(), edges: OnceLock::new() }))
    }

    /// The trim as it is stored, even one that cuts nothing away. Most callers want [`Self::trim`] or [`Self::edges`].
    pub(crate) fn loops(&self) -> Option<&Trim> {
        self.0.trim.as_deref()
    }

    /// The same NURBS with another trim, which must be new or from a surface of the same knots.
    pub(crate) fn with_trim(&self, trim: Option<Trim>) -> Self {
        assert!(trim.is_none() || matches!(self.net(), Net::Tensor(_)), "only a NURBS can be trimmed");
        let Shared { net, basis, points, patches, .. } = &*self.0;
        Self(Arc::new(Shared {
            net: net.clone(),
            basis: basis.clone(),
            points: points.clone(),
            trim: trim.map(Arc::new),
            patches: patches.clone(),
            edges: OnceLock::new(),
        }))
    }

    pub(super) fn cached_edges(&self, make: impl FnOnce() -> Vec<Vec<TrimEdge>>) -> &[Vec<TrimEdge>] {
        self.0.edges.get_or_init(make)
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
        self.0.patches.get_or_init(|| {
            parallel::each(&basis.patches, PATCHES_TO_A_PIECE, |patch| basis.bezier(patch, self.points())).into()
        })
    }

    /// The same basis and trim on other control points.
    pub(crate) fn with_points(&self, points: Vec<DVec3>) -> Self {
        assert_eq!(points.len(), self.points().len());
        Self::sharing(self.0.net.clone(), self.0.basis.clone(), points, self.0.trim.clone())
    }

    /// With every point mapped, those of a trim's edges too. For an affine map, that maps the surface.
    pub(crate) fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Self {
        let points: Vec<DVec3> = self.points().iter().copied().map(&map).collect();
        let trim = self.loops().map(|trim| {
            let bounds = Bounds::of(points.iter().copied());
            let mut mapped = trim.mapped(&map, bounds.diagonal() / self.bounds().diagonal().max(f64::MIN_POSITIVE));
            // Far from the origin, rounding alone may part an edge from its surface.
            mapped.tolerance = mapped.tolerance.max(bounds.resolution());
            Arc::new(mapped)
        });
        Self::sharing(self.0.net.clone(), self.0.basis.clone(), points, trim)
    }

    /// Whether the two are clones of one surface: a quick test for caches.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The box around the control points.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.points().iter().copied())
    }

    /// Points along each boundary side of each patch of the whole surface, `cells + 1` to a side.
    pub(crate) fn boundary_samples(&self, cells: usize) -> Vec<DVec3> {
        let (basis, nodes) = (self.basis(), Rule::trapezoid(cells).nodes);
        let mut samples = Vec::new();
        for (index, side) in basis.boundary() {
            let patch = basis.bezier(&basis.patches[index], self.points());
            samples.extend(nodes.iter().map(|&along| patch.position(side.point(along, 0.0))));
        }
        samples
    }

    /// Points around each boundary loop of the whole surface, `cells` to a patch side.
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
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
            || (self.points() == other.points() && self.net() == other.net() && self.loops() == other.loops())
    }
}

impl std::fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Surface").field("net", self.net()).field("points", &self.points()).finish()
    }
}
