//! Reading a surface: its points, its curvature, its net, and a mesh of it.

use crate::geometry::analysis::{Curvature, Projector, curvature_at, normal_at};
use crate::geometry::mesh::{MAX_TRIANGLES, Tessellation};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};

/// A point of a surface.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// Where it is.
    pub position: DVec3,
    /// Of unit length; `None` where there is none, as at a cone's tip.
    pub normal: Option<DVec3>,
    /// `None` where it is undefined.
    pub curvature: Option<Curvature>,
    /// Whether it lies within the trim.
    pub is_inside: bool,
}

/// What a NURBS has beside its points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NurbsNet {
    /// Along u and along v. The points are in rows of constant u.
    pub knots: [KnotVector; 2],
    /// One for each point, if it is rational.
    pub weights: Option<Vec<f64>>,
    /// The trim's loops, each with the face on its left; none if it is whole. Their points are (u, v, 0), with each
    /// parameter scaled to run from 0 to 1.
    pub trim: Vec<Vec<Curve>>,
}

/// Triangles without cracks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mesh {
    /// On the surface.
    pub vertices: Vec<DVec3>,
    /// Counter-clockwise about the normal.
    pub triangles: Vec<[usize; 3]>,
}

/// Answers questions about one surface of any kind.
///
/// ```
/// use soapfilm::{DVec3, Evaluator, KnotVector, Surface};
///
/// // The saddle z = x y.
/// let line = KnotVector::new(1, vec![0.0, 0.0, 1.0, 1.0])?;
/// let corners = [[-1.0, -1.0, 1.0], [-1.0, 1.0, -1.0], [1.0, -1.0, -1.0], [1.0, 1.0, 1.0]];
/// let saddle = Evaluator::new(&Surface::nurbs([line.clone(), line], corners.map(DVec3::from).to_vec(), None)?);
///
/// let middle = saddle.at(0.5, 0.5).ok_or("no NURBS")?;
/// assert!((middle.curvature.ok_or("no curvature")?.gaussian + 1.0).abs() < 1e-12);
/// assert!(saddle.closest(DVec3::new(0.0, 0.0, 0.3)).position.length() < 1e-6);
/// assert_eq!(saddle.net().ok_or("no NURBS")?.knots[0].degree(), 1);
/// assert_eq!(saddle.edges().len(), 4);
/// assert!(saddle.mesh(0.01).ok_or("too fine")?.triangles.len() > 50);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Evaluator {
    surface: Surface,
    projector: Projector,
}

impl Evaluator {
    /// Keep it for as long as there are questions, since it indexes the surface.
    pub fn new(surface: &Surface) -> Self {
        Self { surface: surface.clone(), projector: Projector::new(surface) }
    }

    fn point(&self, index: usize, at: DVec2) -> SurfacePoint {
        let patch = &self.surface.patches()[index];
        let is_inside = self.surface.holds(index, at);
        SurfacePoint {
            position: patch.position(at),
            normal: normal_at(patch, at),
            curvature: curvature_at(patch, at),
            is_inside,
        }
    }

    /// Of a NURBS, with each parameter scaled to run from 0 to 1. `None` beyond that, or for another kind of surface.
    pub fn at(&self, u: f64, v: f64) -> Option<SurfacePoint> {
        self.surface.tensor().filter(|_| [u, v].iter().all(|own| (0.0..=1.0).contains(own)))?;
        let (patch, at) = self.surface.locate(DVec2::new(u, v));
        Some(self.point(patch, at))
    }

    /// The nearest point within the trim. The target must be finite.
    pub fn closest(&self, target: DVec3) -> SurfacePoint {
        let found = self.projector.closest(target);
        SurfacePoint { is_inside: true, ..self.point(found.patch, found.at) }
    }

    /// `None` unless it is a NURBS.
    pub fn net(&self) -> Option<NurbsNet> {
        let net = self.surface.tensor()?;
        let mut trim = Vec::new();
        for edges in self.surface.trim().iter().flat_map(|trim| &trim.loops) {
            trim.push(
                edges
                    .iter()
                    .map(|edge| if edge.is_forward { edge.pcurve.clone() } else { edge.pcurve.reversed() })
                    .collect(),
            );
        }
        Some(NurbsNet { knots: net.knots.clone(), weights: net.weights.clone(), trim })
    }

    /// Its boundary, from corner to corner.
    pub fn edges(&self) -> Vec<Curve> {
        if self.surface.tensor().is_some() && self.surface.loops().is_none() {
            self.surface.natural_sides()
        } else {
            self.surface.sides()
        }
    }

    /// Within `tolerance` of the surface. `None` if that is not above zero, or takes over four million triangles.
    pub fn mesh(&self, tolerance: f64) -> Option<Mesh> {
        let mesh = Tessellation::within(&self.surface, Some(tolerance).filter(|own| *own > 0.0)?, MAX_TRIANGLES)?;
        Some(Mesh {
            vertices: mesh.vertices.iter().map(|vertex| vertex.position).collect(),
            triangles: mesh.triangles.iter().map(|triangle| triangle.vertices).collect(),
        })
    }
}
