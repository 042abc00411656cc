//! What a file says of one face.

use super::carrier::Carrier;
use crate::geometry::math::{Bounds, polygon};
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Surface, check_points};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// A curve of the parameter plane is followed in space to this share of its size.
const LIFTING_TOLERANCE: f64 = 1e-7;
/// A curve's size, and the side that a loop turns to, are judged from this many points to a span.
const SAMPLES_PER_SPAN: usize = 8;

#[derive(Clone)]
pub struct EdgeUse {
    /// Clamped, and in one piece. Faces that share the edge have the same curve.
    pub curve: Arc<Curve>,
    pub is_forward: bool,
}

#[derive(Clone, Default)]
pub struct LoopPlan {
    pub edges: Vec<EdgeUse>,
    /// The file says that it is a hole. A face with nothing but holes reaches its surface's own sides.
    pub is_hole: bool,
}

#[derive(Clone)]
pub struct FacePlan {
    pub carrier: Carrier,
    /// With none, the face is the whole carrier. If it `is_oriented`, it gets its seams and sides as edges.
    pub loops: Vec<LoopPlan>,
    /// Whether the loops are known to have the face on their left, seen along the carrier's own normal. That matters only
    /// where both sides of a loop are finite, as on a sphere.
    pub is_oriented: bool,
    /// Whether the face's normal is opposite to the carrier's.
    pub is_turned: bool,
    /// The distance under which the file takes two points as one.
    pub tolerance: f64,
}

impl EdgeUse {
    /// One for each unbroken piece of a curve.
    pub fn all_of(curve: &Curve) -> impl Iterator<Item = Self> + use<> {
        curve.unbroken_pieces().into_iter().map(|piece| Self { curve: Arc::new(piece), is_forward: true })
    }

    /// Where the loop enters and leaves it.
    pub fn ends(&self) -> [DVec3; 2] {
        let points = self.curve.points();
        let [start, end] = [points[0], points[points.len() - 1]];
        if self.is_forward { [start, end] } else { [end, start] }
    }
}

impl LoopPlan {
    pub fn of_curves(curves: &[Curve]) -> Self {
        Self { edges: curves.iter().flat_map(EdgeUse::all_of).collect(), is_hole: false }
    }

    /// The curves in space over curves of a parameter plane, cut at their corners. `surface` maps that plane to space.
    pub fn curves_over(planes: &[Curve], surface: impl Fn(DVec2) -> DVec3) -> Result<Vec<Curve>, GeometryError> {
        let mut curves = Vec::new();
        for plane in planes.iter().flat_map(Curve::smooth_pieces) {
            let point = |t: f64| surface(plane.position(t).truncate());
            let bounds = Bounds::of(plane.even_parameters(SAMPLES_PER_SPAN).into_iter().map(point));
            let tolerance = (LIFTING_TOLERANCE * bounds.diagonal()).max(bounds.resolution());
            curves.push(Curve::approximating(&plane.breaks(), point, |_, wanted, fitted| {
                wanted.distance(fitted) <= tolerance
            })?);
        }
        Ok(curves)
    }

    /// The loop of those curves, with the face on its left.
    pub fn lifted(planes: &[Curve], is_hole: bool, surface: impl Fn(DVec2) -> DVec3) -> Result<Self, GeometryError> {
        let mut lifted = Self { is_hole, ..Self::of_curves(&Self::curves_over(planes, surface)?) };
        lifted.orient_by(planes);
        Ok(lifted)
    }

    /// The loop between two corners of a carrier's parameters.
    pub fn rectangle([a, b]: [DVec2; 2], carrier: &Carrier) -> Result<Self, GeometryError> {
        let corners = [a, a.with_x(b.x), b, a.with_y(b.y), a].map(|corner| corner.extend(0.0));
        Self::lifted(&[Curve::polygon(corners.into())?], false, |at| carrier.point(at))
    }

    /// The four sides of a NURBS.
    pub fn around(surface: &Surface) -> Self {
        let mut plan = Self::default();
        for (axis, fixed, is_forward) in [(0, 0.0, true), (1, 1.0, true), (0, 1.0, false), (1, 0.0, false)] {
            plan.edges
                .extend(surface.iso_curve(axis, fixed).map(|curve| EdgeUse { curve: Arc::new(curve), is_forward }));
        }
        plan
    }

    /// Puts the face on the left, given curves of the parameter plane that run the same way as the edges.
    pub fn orient_by(&mut self, planes: &[Curve]) {
        let mut outline = Vec::new();
        for plane in planes {
            outline.extend(plane.even_parameters(SAMPLES_PER_SPAN).into_iter().map(|t| plane.position(t).truncate()));
        }
        if (polygon::signed_area(&outline) < 0.0) != self.is_hole {
            self.reverse();
        }
    }

    pub fn reverse(&mut self) {
        self.edges.reverse();
        for edge in &mut self.edges {
            edge.is_forward = !edge.is_forward;
        }
    }
}

impl FacePlan {
    pub fn new(carrier: Carrier, loops: Vec<LoopPlan>) -> Self {
        Self { carrier, loops, is_oriented: false, is_turned: false, tolerance: 0.0 }
    }

    /// A NURBS within curves of its own parameter plane: an outer loop, which may be empty, and holes.
    pub fn in_parameters(surface: Surface, loops: &[(Vec<Curve>, bool)]) -> Result<Self, GeometryError> {
        let carrier = Carrier::Spline(surface);
        let mut lifted = Vec::new();
        for (planes, is_hole) in loops {
            lifted.push(LoopPlan::lifted(planes, *is_hole, |at| carrier.point(at))?);
        }
        Ok(Self { is_oriented: true, ..Self::new(carrier, lifted) })
    }

    pub fn edges(&self) -> impl Iterator<Item = &EdgeUse> {
        self.loops.iter().flat_map(|cycle| &cycle.edges)
    }

    /// The carrier, if that is a spline and the face is all of it, bounded by its own sides.
    pub fn whole_spline(&self) -> Option<Surface> {
        let (Carrier::Spline(surface), [only]) = (&self.carrier, &self.loops[..]) else { return None };
        let sides = LoopPlan::around(surface).edges;
        let is_whole = only.edges.iter().map(|edge| &edge.curve).eq(sides.iter().map(|edge| &edge.curve));
        is_whole.then(|| if self.is_turned { surface.transposed() } else { surface.clone() })
    }

    /// Fails if a placement has put an edge beyond the limit of coordinates.
    pub fn check(&self) -> Result<(), GeometryError> {
        self.edges().try_for_each(|edge| check_points(edge.curve.points()))
    }
}
