//! What cuts: a plane, faces, or curves as seen along a direction.

use crate::geometry::analysis::Projector;
use crate::geometry::brep::Chart;
use crate::geometry::math::Bounds;
use crate::geometry::mesh::Sewing;
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};
use std::sync::OnceLock;

/// One smooth sheet of a cutter.
pub enum Blade {
    Plane { origin: DVec3, normal: DVec3 },
    Face(Box<FaceBlade>),
}

pub struct FaceBlade {
    face: Surface,
    bounds: Bounds,
    /// Most faces of a large cutter come near nothing, and never need these.
    searches: OnceLock<(Chart, Projector)>,
}

/// How a point lies to a blade.
#[derive(Clone, Copy)]
pub struct Reading {
    /// Along the normal at the nearest point.
    pub height: f64,
    /// It is more than the height if the point lies beyond the blade's edge.
    pub distance: f64,
    pub normal: DVec3,
    /// The nearest point, in the blade's chart.
    pub at: DVec2,
}

pub struct Cutter {
    pub(super) blades: Vec<Blade>,
    /// Where a cut may turn a corner, or end.
    pub(super) edges: Vec<Curve>,
}

impl Cutter {
    pub fn plane(origin: DVec3, normal: DVec3) -> Self {
        Self { blades: vec![Blade::Plane { origin, normal: normal.normalize() }], edges: Vec::new() }
    }

    /// Each of the faces has loops.
    pub fn faces(faces: &[Surface]) -> Self {
        let edges = Sewing::of(faces).edges.iter().map(|edge| edge.trimmed_curve()).collect();
        Self { blades: faces.iter().map(Blade::of_face).collect(), edges }
    }

    /// Whether a point lies on it.
    pub(super) fn touches(&self, point: DVec3, tolerance: f64) -> bool {
        self.blades.iter().any(|blade| blade.touches(point, tolerance))
    }
}

impl FaceBlade {
    fn searches(&self) -> &(Chart, Projector) {
        self.searches
            .get_or_init(|| (Chart::new(self.face.clone(), self.bounds.resolution()), Projector::new(&self.face)))
    }
}

impl Blade {
    pub fn of_face(face: &Surface) -> Self {
        Self::Face(Box::new(FaceBlade { face: face.clone(), bounds: face.bounds(), searches: OnceLock::new() }))
    }

    /// How far its own edges may lie from it.
    pub fn gap(&self) -> f64 {
        if let Self::Face(blade) = self { blade.face.edge_tolerance() } else { 0.0 }
    }

    /// It cannot meet what lies in the box unless this holds.
    pub fn may_meet(&self, bounds: Bounds, margin: f64) -> bool {
        match self {
            Self::Plane { origin, normal } => {
                (bounds.centre() - origin).dot(*normal).abs()
                    <= 0.5 * (bounds.max - bounds.min).dot(normal.abs()) + margin
            }
            Self::Face(blade) => blade.bounds.meets(bounds, margin),
        }
    }

    pub fn touches(&self, point: DVec3, tolerance: f64) -> bool {
        let reach = tolerance + self.gap();
        self.may_meet(Bounds::of([point]), reach) && self.read(point).distance <= reach
    }

    /// From the nearest point of the whole blade.
    pub fn read(&self, point: DVec3) -> Reading {
        let Self::Face(blade) = self else { return self.read_near(point, DVec2::ZERO) };
        let (chart, projector) = blade.searches();
        let found = projector.closest(point);
        let at = blade.face.basis().patches[found.patch].chart_at(found.at);
        let (normal, offset) = (chart.normal(at, &chart.jet(at)), point - found.position);
        Reading { height: offset.dot(normal), distance: offset.length(), normal, at }
    }

    /// From the nearest point downhill of `at`, as if the blade had no edges.
    pub fn read_near(&self, point: DVec3, at: DVec2) -> Reading {
        let (height, normal, at) = match self {
            Self::Plane { origin, normal } => ((point - origin).dot(*normal), *normal, at),
            Self::Face(blade) => blade.searches().0.height_of(point, at),
        };
        Reading { height, distance: height.abs(), normal, at }
    }
}
