//! A closed loop of curves, by arc length.

use crate::geometry::math::{Rule, polygon};
use crate::geometry::surface::Curve;
use glam::DVec3;

/// A smaller turn is rounding in the file, or is left to the boundary's fit.
const LEAST_CORNER_DEGREES: f64 = 2.0;
/// Each corner costs a few hundred points. Past each of these counts, turns under so many degrees are left to the fit too.
const GENTLE_TURNS: [(usize, f64); 3] = [(32, 4.0), (200, 8.0), (200, 20.0)];
/// Arc length is taken along so many chords to a curve, and to each span at least.
const CELLS_PER_CURVE: usize = 64;
const LEAST_CELLS_PER_SPAN: usize = 6;
/// Outlines are checked side against side, so a longer one is thinned to about this many points and its corners.
const MAX_OUTLINE_POINTS: usize = 400;
/// In unit space, a shorter span is a doubled point.
const LEAST_SPAN_LENGTH: f64 = 1e-9;
/// In unit space, points this near to a line are on it.
const STRAIGHTNESS: f64 = 1e-8;
/// A span's direction at an end is that of the chord over this share of it, because the derivative may vanish there.
const TANGENT_CHORD: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct Path {
    curves: Vec<Curve>,
    cells: Vec<Chord>,
    pub length: f64,
    pub corners: Vec<PathCorner>,
    /// Which of the frame's loops it is, and whether it runs against that.
    pub origin: (usize, bool),
}

/// A stretch of one curve that is nearly straight.
#[derive(Clone, Copy, Debug)]
struct Chord {
    start: f64,
    point: DVec3,
    curve: usize,
    range: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct PathCorner {
    pub at: f64,
    /// How far the direction turns there, in radians.
    pub turn: f64,
}

/// A stretch of one curve with no corner inside: an edge of a face.
#[derive(Clone, Debug)]
pub struct PathEdge {
    pub curve: Curve,
    /// The arc lengths of its ends.
    pub range: [f64; 2],
}

impl Path {
    pub fn new(curves: Vec<Curve>, origin: (usize, bool)) -> Self {
        let mut cells = Vec::new();
        let mut length = 0.0;
        // For each span: where it starts, and its direction there and at its end.
        let mut tangents = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            let (knots, spans) = (curve.knots(), curve.knots().spans());
            let rule = Rule::trapezoid(if knots.degree() == 1 {
                1
            } else {
                (CELLS_PER_CURVE / spans.len()).max(LEAST_CELLS_PER_SPAN)
            });
            for [from, to] in spans.into_iter().map(|span| knots.interval(span)) {
                let nodes = rule.nodes_in([from, to]);
                let points: Vec<DVec3> = nodes.iter().map(|&t| curve.position(t)).collect();
                if points.iter().all(|point| point.distance(points[0]) < LEAST_SPAN_LENGTH) {
                    continue;
                }
                let chord = |end: f64, other: f64| {
                    (curve.position(end + TANGENT_CHORD * (other - end)) - curve.position(end)).normalize_or_zero()
                };
                tangents.push((length, chord(from, to), -chord(to, from)));
                for (pair, ends) in nodes.windows(2).zip(points.windows(2)) {
                    cells.push(Chord { start: length, point: ends[0], curve: index, range: [pair[0], pair[1]] });
                    length += ends[0].distance(ends[1]);
                }
            }
        }
        let corner = |index: usize| {
            let ((at, leaving, _), arriving) =
                (tangents[index], tangents[(index + tangents.len() - 1) % tangents.len()].2);
            PathCorner { at, turn: leaving.cross(arriving).length().atan2(leaving.dot(arriving)) }
        };
        let mut corners: Vec<PathCorner> =
            (0..tangents.len()).map(corner).filter(|corner| corner.turn.to_degrees() > LEAST_CORNER_DEGREES).collect();
        for (many, gentle) in GENTLE_TURNS {
            if corners.len() > many {
                corners.retain(|corner| corner.turn.to_degrees() > gentle);
            }
        }
        Self { curves, cells, length, corners, origin }
    }

    pub fn are_coplanar(paths: &[Self]) -> bool {
        polygon::is_flat(paths.iter().flat_map(Self::outline).map(|(_, point)| point), paths[0].area_vector())
    }

    pub fn reversed(&self) -> Self {
        Self::new(self.curves.iter().rev().map(Curve::reversed).collect(), (self.origin.0, !self.origin.1))
    }

    /// The arc length on the same curves with moved points, if those have the same cells.
    pub fn carried_to(&self, other: &Self, at: f64) -> Option<f64> {
        let at = at.rem_euclid(self.length);
        let index = self.cells.partition_point(|cell| cell.start <= at).saturating_sub(1);
        let range =
            |path: &Self| [path.cells[index].start, path.cells.get(index + 1).map_or(path.length, |next| next.start)];
        let ([start, end], [from, to]) =
            (other.cells.len() == self.cells.len()).then(|| (range(self), range(other)))?;
        Some(from + (to - from) * (at - start) / (end - start).max(1e-300))
    }

    /// The curve and its parameter at an arc length, which wraps around.
    pub fn locate(&self, at: f64) -> (usize, f64) {
        let at = at.rem_euclid(self.length);
        let index = self.cells.partition_point(|cell| cell.start <= at).saturating_sub(1);
        let (cell, end) = (self.cells[index], self.cells.get(index + 1).map_or(self.length, |next| next.start));
        (
            cell.curve,
            cell.range[0] + (cell.range[1] - cell.range[0]) * (at - cell.start) / (end - cell.start).max(1e-300),
        )
    }

    pub fn position(&self, at: f64) -> DVec3 {
        let (curve, t) = self.locate(at);
        self.curves[curve].position(t)
    }

    /// The arc length from one place forward to another.
    pub fn ahead(&self, from: f64, to: f64) -> f64 {
        (to - from).rem_euclid(self.length)
    }

    /// Arc lengths and points close enough to stand for the loop.
    pub fn outline(&self) -> impl Iterator<Item = (f64, DVec3)> + '_ {
        let stride = self.cells.len().div_ceil(MAX_OUTLINE_POINTS);
        self.cells
            .iter()
            .enumerate()
            .filter(move |(index, cell)| index % stride == 0 || self.corner_at(cell.start).is_some())
            .map(|(_, cell)| (cell.start, cell.point))
    }

    pub fn corner_at(&self, at: f64) -> Option<PathCorner> {
        self.corners.binary_search_by(|corner| corner.at.total_cmp(&at)).ok().map(|index| self.corners[index])
    }

    /// Normal to the plane in which the loop encloses most area, and as long as that area.
    pub fn area_vector(&self) -> DVec3 {
        let next = self.cells.iter().cycle().skip(1);
        self.cells.iter().zip(next).map(|(a, b)| 0.5 * a.point.cross(b.point)).sum()
    }

    /// The loop cut at its corners, and where one curve follows another.
    pub fn edges(&self) -> Vec<PathEdge> {
        let mut edges: Vec<PathEdge> = Vec::new();
        for run in self.cells.chunk_by(|a, b| a.curve == b.curve && self.corner_at(b.start).is_none()) {
            let [first, last] = [run[0], run[run.len() - 1]];
            if let Some(before) = edges.last_mut() {
                before.range[1] = first.start;
            }
            let curve = self.curves[first.curve].trimmed([first.range[0], last.range[1]]);
            edges.push(PathEdge { curve, range: [first.start, self.length] });
        }
        edges
    }

    /// The same loop of a frame that has moved, running as this one does.
    pub fn counterpart(&self, moved: &[Self]) -> Option<Self> {
        let (index, is_reversed) = self.origin;
        let new = moved.get(index).filter(|new| new.corners.len() == self.corners.len())?;
        Some(if is_reversed { new.reversed() } else { new.clone() })
    }

    /// The stretch from a corner to the next, if it is part of one curve or straight.
    pub fn side(&self, corner: usize) -> Option<Curve> {
        let [from, to] = [corner, (corner + 1) % self.corners.len()]
            .map(|index| self.cells.partition_point(|cell| cell.start < self.corners[index].at));
        let (first, last) = (self.cells[from], self.cells[(to + self.cells.len() - 1) % self.cells.len()]);
        if first.curve == last.curve && first.range[0] < last.range[1] {
            return Some(self.curves[first.curve].trimmed([first.range[0], last.range[1]]));
        }
        let ends = [first.point, self.cells[to].point];
        let direction = (ends[1] - ends[0]).try_normalize()?;
        let count = (to + self.cells.len() - from) % self.cells.len();
        let mut cells = self.cells.iter().cycle().skip(from).take(count);
        let is_straight = cells.all(|cell| (cell.point - ends[0]).cross(direction).length() < STRAIGHTNESS);
        Curve::polygon(ends.into()).ok().filter(|_| is_straight)
    }
}
