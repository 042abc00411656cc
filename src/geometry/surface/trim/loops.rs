//! The loops of a trim, and the edges that faces share.

use super::arc::PlaneArc;
use super::regions::Regions;
use crate::geometry::surface::Curve;
use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// One use of an edge by a face.
#[derive(Clone, Debug, PartialEq)]
pub struct TrimEdge {
    /// In the chart, with z = 0, and clamped. At each parameter of its domain, the surface there is the point of `space`.
    pub pcurve: Curve,
    /// The edge in space. Faces share an edge if theirs are equal; see [`EdgeKey`]. A face may use only a part of it:
    /// the domain of `pcurve`. A seam is an edge that one face uses twice. `None` along a pole, which has no length.
    pub space: Option<Arc<Curve>>,
    /// Whether the loop runs the way the two curves do.
    pub is_forward: bool,
}

impl TrimEdge {
    /// Where the loop enters and leaves it, in the chart.
    pub fn ends(&self) -> [DVec2; 2] {
        let points = self.pcurve.points();
        let [start, end] = [points[0].truncate(), points[points.len() - 1].truncate()];
        if self.is_forward { [start, end] } else { [end, start] }
    }

    /// Points along it in the chart, as the loop runs: enough to tell which way a loop turns, and what lies in it.
    pub fn outline(&self) -> Vec<DVec2> {
        const SAMPLES_PER_SPAN: usize = 4;
        const LEAST_SAMPLES: usize = 32;
        let knots = self.pcurve.knots();
        let per_span = if knots.degree() == 1 { 1 } else { SAMPLES_PER_SPAN.max(LEAST_SAMPLES / knots.spans().len()) };
        let mut points: Vec<DVec2> =
            self.pcurve.even_parameters(per_span).into_iter().map(|t| self.pcurve.position(t).truncate()).collect();
        if !self.is_forward {
            points.reverse();
        }
        points
    }

    /// The part of the curve in space that this face uses, running as the loop does.
    pub fn used_curve(&self) -> Option<Curve> {
        let whole = self.space.as_ref()?;
        let range = self.pcurve.knots().domain();
        let part = if range == whole.knots().domain() { Curve::clone(whole) } else { whole.trimmed(range) };
        Some(if self.is_forward { part } else { part.reversed() })
    }

    /// A loop in which each edge starts exactly where the one before ends.
    pub fn head_to_tail(mut edges: Vec<Self>) -> Vec<Self> {
        for index in 0..edges.len() {
            let next = edges[(index + 1) % edges.len()].ends()[0];
            let edge = &mut edges[index];
            let [entry, exit] = [edge.ends()[0], next].map(|at| at.extend(0.0));
            edge.pcurve = edge.pcurve.with_ends(if edge.is_forward { [entry, exit] } else { [exit, entry] });
        }
        edges
    }

    pub fn key(&self) -> Option<EdgeKey> {
        self.space.clone().map(EdgeKey)
    }

    /// Those of a face's edges that are neither seams nor poles.
    pub fn open_among(loops: &[Vec<Self>]) -> Vec<&Self> {
        let mut uses: FxHashMap<EdgeKey, Vec<&TrimEdge>> = FxHashMap::default();
        for edge in loops.iter().flatten() {
            if let Some(key) = edge.key() {
                uses.entry(key).or_default().push(edge);
            }
        }
        let is_open = |edge: &&TrimEdge| {
            let [start, end] = edge.pcurve.knots().domain();
            let middle = start.midpoint(end);
            let covers_middle = |other: &&&TrimEdge| {
                let [from, to] = other.pcurve.knots().domain();
                from <= middle && middle <= to
            };
            edge.key().is_some_and(|key| uses[&key].iter().filter(covers_middle).count() == 1)
        };
        loops.iter().flatten().filter(is_open).collect()
    }

    /// Whether it lies exactly along one side of the chart.
    pub fn is_on_border(&self) -> bool {
        let is_on = |axis: usize, end: f64| self.pcurve.points().iter().all(|point| point[axis] == end);
        is_on(0, 0.0) || is_on(0, 1.0) || is_on(1, 0.0) || is_on(1, 1.0)
    }
}

/// An edge's identity is its shape, to the last bit. So sharing survives saving, and moving the faces together; and a
/// face that is moved alone comes apart from its neighbours, with no list to keep up.
#[derive(Clone, Debug, PartialEq)]
pub struct EdgeKey(pub Arc<Curve>);

impl Eq for EdgeKey {}

impl Hash for EdgeKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let points = self.0.points();
        for point in [points[0], points[points.len() / 2], points[points.len() - 1]] {
            // Adding zero makes −0 and 0 one key.
            (point + 0.0).to_array().map(f64::to_bits).hash(state);
        }
    }
}

/// Closed loops, each with the face on its left as seen from the side of the normal.
#[derive(Clone, Debug)]
pub struct Trim {
    /// The curves in space are as they were made. `Surface::edges` gives them as the surface now stands.
    pub loops: Vec<Vec<TrimEdge>>,
    /// How far an edge in space may lie from the surface, and still be its edge.
    pub tolerance: f64,
    is_whole: bool,
    /// For one set of knots, and shared by the surfaces that differ only in their points.
    regions: Arc<OnceLock<Regions>>,
}

impl PartialEq for Trim {
    fn eq(&self, other: &Self) -> bool {
        self.loops == other.loops && self.tolerance == other.tolerance
    }
}

impl Trim {
    /// In each loop, every edge must start in the chart exactly where the one before ends.
    pub fn new(loops: Vec<Vec<TrimEdge>>, tolerance: f64) -> Self {
        let is_whole = loops.len() == 1 && loops[0].iter().all(TrimEdge::is_on_border);
        Self { loops, tolerance, is_whole, regions: Arc::default() }
    }

    /// Whether it cuts nothing away, and only says which edges the face shares.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// All the loops in the chart, in no order or direction.
    pub fn arcs(&self) -> impl Iterator<Item = PlaneArc> + '_ {
        self.loops.iter().flatten().flat_map(|edge| PlaneArc::of_curve(&edge.pcurve))
    }

    pub(in crate::geometry::surface) fn regions(&self, breaks: impl FnOnce() -> [Vec<f64>; 2]) -> &Regions {
        self.regions.get_or_init(|| Regions::new(self.arcs(), breaks()))
    }

    /// With the edges in space mapped. `scale` is about how much that stretches them.
    pub fn mapped(&self, map: impl Fn(DVec3) -> DVec3, scale: f64) -> Self {
        let mut trim = Self { tolerance: scale * self.tolerance, ..self.clone() };
        for edge in trim.loops.iter_mut().flatten() {
            edge.space = edge.space.as_ref().map(|curve| Arc::new(curve.mapped(&map)));
        }
        trim
    }

    /// With the chart mapped, by an affine map. One that mirrors must say so, to keep the face on the left.
    pub fn recharted(&self, map: impl Fn(DVec2) -> DVec2, is_mirrored: bool) -> Self {
        let mut loops = self.loops.clone();
        for edges in &mut loops {
            for edge in edges.iter_mut() {
                edge.pcurve = edge.pcurve.mapped(|point| map(point.truncate()).extend(0.0));
                edge.is_forward ^= is_mirrored;
            }
            if is_mirrored {
                edges.reverse();
            }
        }
        Self::new(loops, self.tolerance)
    }
}
