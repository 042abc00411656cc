//! The edges at which a surface ends, and what the surface is like there.

use crate::geometry::analysis::{Projector, normal_at};
use crate::geometry::patch::Jet;
use crate::geometry::surface::{Curve, Surface};
use glam::DVec3;
use std::cell::OnceCell;
use std::sync::Arc;

const POINTS_PER_SPAN: usize = 4;
/// An edge's outline has at least so many points.
const LEAST_POINTS: usize = 16;

#[derive(Clone)]
pub struct OpenEdge {
    /// The number of its surface.
    pub face: usize,
    /// Its place in [`edges_of`] that surface, and the part that is meant, in shares of its parameter.
    pub number: usize,
    pub range: [f64; 2],
    /// The surface's own curve, which the fill is to share, and the part of that which is open.
    pub whole: Arc<Curve>,
    pub part: Curve,
    /// Whether the loop runs the way the curve does.
    pub is_forward: bool,
}

impl OpenEdge {
    /// A part of an edge that is still whole.
    pub fn within(&self, range: [f64; 2]) -> Self {
        if range == self.range {
            return self.clone();
        }
        let [start, end] = self.part.knots().domain();
        let parameter = |share: f64| if share == 1.0 { end } else { start + share * (end - start) };
        Self { range, part: self.part.trimmed(range.map(parameter)), ..self.clone() }
    }

    pub fn is(&self, other: &Self) -> bool {
        (self.face, self.number, self.range) == (other.face, other.number, other.range)
    }

    pub fn ends(&self) -> [DVec3; 2] {
        let [start, end] = self.part.ends();
        if self.is_forward { [start, end] } else { [end, start] }
    }

    /// At a share of it, counted as the loop runs.
    pub fn parameter(&self, share: f64) -> f64 {
        let [start, end] = self.part.knots().domain();
        let share = if self.is_forward { share } else { 1.0 - share };
        if share == 1.0 { end } else { start + share * (end - start) }
    }

    pub fn middle(&self) -> DVec3 {
        let [start, end] = self.part.knots().domain();
        self.part.position(start.midpoint(end))
    }

    /// As the loop runs.
    pub fn points(&self) -> Vec<DVec3> {
        let mut points: Vec<DVec3> = self
            .part
            .even_parameters(POINTS_PER_SPAN.max(LEAST_POINTS / self.part.knots().spans().len()))
            .into_iter()
            .map(|t| self.part.position(t))
            .collect();
        if !self.is_forward {
            points.reverse();
        }
        points
    }
}

/// The edges at which a surface ends.
pub fn edges_of(face: usize, surface: &Surface) -> Vec<OpenEdge> {
    let mut curves: Vec<(Arc<Curve>, Curve)> = Vec::new();
    if surface.loops().is_none() {
        let sides = if surface.tensor().is_some() {
            surface.natural_sides().iter().flat_map(Curve::smooth_pieces).collect()
        } else {
            surface.sides()
        };
        curves.extend(sides.into_iter().map(|side| (Arc::new(side.clone()), side)));
    }
    for edge in surface.open_edges() {
        if let (Some(whole), Some(part)) = (edge.space.clone(), edge.used_curve()) {
            curves.push((whole, if edge.is_forward { part } else { part.reversed() }));
        }
    }
    let numbered = curves.into_iter().enumerate();
    numbered
        .map(|(number, (whole, part))| OpenEdge { face, number, range: [0.0, 1.0], whole, part, is_forward: true })
        .collect()
}

/// In pieces between the `corners` that lie on it.
pub fn split(edge: OpenEdge, corners: &[DVec3], reach: f64) -> Vec<OpenEdge> {
    let bounds = edge.part.bounds();
    let mut stops = Vec::new();
    for &corner in corners.iter().filter(|corner| corner.clamp(bounds.min, bounds.max).distance(**corner) < reach) {
        let is_apart = |point: DVec3| point.distance(corner) > 2.0 * reach;
        if edge.ends().into_iter().chain(stops.iter().map(|&t| edge.part.position(t))).all(is_apart) {
            let t = edge.part.closest_parameter(corner);
            stops.extend((edge.part.position(t).distance(corner) < reach).then_some(t));
        }
    }
    if stops.is_empty() {
        return vec![edge];
    }
    let [start, end] = edge.part.knots().domain();
    let mut shares: Vec<f64> = stops.iter().map(|t| (t - start) / (end - start)).chain([0.0, 1.0]).collect();
    shares.sort_by(f64::total_cmp);
    shares.windows(2).map(|range| edge.within([range[0], range[1]])).collect()
}

/// Some surfaces, ready to be asked about the places along their edges.
pub struct Faces<'a> {
    pub surfaces: &'a [Surface],
    projectors: Vec<OnceCell<Projector>>,
}

/// A face at a point of its edge.
pub struct Brink {
    pub jet: Jet,
    /// Along the loop, of unit length.
    pub tangent: DVec3,
    /// The face's own. It is zero where the face has none.
    pub normal: DVec3,
}

impl<'a> Faces<'a> {
    pub fn new(surfaces: &'a [Surface]) -> Self {
        Self { surfaces, projectors: surfaces.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn projector(&self, face: usize) -> &Projector {
        self.projectors[face].get_or_init(|| Projector::new(&self.surfaces[face]))
    }

    /// At a share of the edge's parameter, counted as the loop runs.
    pub fn brink(&self, edge: &OpenEdge, share: f64) -> Brink {
        let [point, tangent, _] = edge.part.derivatives(edge.parameter(share));
        // A curve may stand still at its very end.
        let chord = || {
            edge.part.position(edge.parameter((share + 0.01).min(1.0)))
                - edge.part.position(edge.parameter((share - 0.01).max(0.0)))
        };
        let tangent = tangent
            .try_normalize()
            .map_or_else(|| chord().normalize_or_zero(), |tangent| if edge.is_forward { tangent } else { -tangent });
        let found = self.projector(edge.face).closest(point);
        let patch = &self.surfaces[edge.face].patches()[found.patch];
        Brink { jet: patch.jet(found.at), tangent, normal: normal_at(patch, found.at).unwrap_or_default() }
    }

    /// 1 if the open side is on the left as the loop runs, seen from the face's own front, and else −1. A step each way
    /// along the tangent plane tells.
    pub fn open_side(&self, edge: &OpenEdge) -> f64 {
        const STEP: f64 = 0.01;
        let Brink { jet, tangent, normal } = self.brink(edge, 0.5);
        let step = STEP * edge.part.bounds().diagonal() * normal.cross(tangent);
        let [left, right] = [step, -step].map(|step| self.projector(edge.face).distance(jet.position + step));
        if left >= right { 1.0 } else { -1.0 }
    }
}
