//! A curve by shares of its arc length, with its knuckles. Its own degree and knots no longer matter.

use crate::geometry::math::{Bounds, Rule};
use crate::geometry::patch::project_onto_curve;
use crate::geometry::surface::{Curve, Ends};
use glam::DVec3;

/// A curve is held as cubic Hermite pieces: at least so many in all, and so many to each of its spans.
const LEAST_PIECES: usize = 160;
const PIECES_PER_SPAN: usize = 4;
/// A curve that turns by more radians at one point has a knuckle there.
const LEAST_KNUCKLE: f64 = 0.02;
/// Ends that lie within this share of the length of each other close a curve.
const CLOSED: f64 = 1e-5;
/// A polyline with so many sides may stand for a smooth curve. A corner of it is still a knuckle if it turns by more than
/// the first of these radians, or by more than the second and also by so many times as much as both its neighbours.
const LEAST_SAMPLED_SIDES: usize = 5;
const SURE_KNUCKLE: f64 = 0.7;
const POSSIBLE_KNUCKLE: f64 = 0.14;
const KNUCKLE_CONTRAST: f64 = 4.0;

#[derive(Clone)]
pub struct Strand {
    nodes: Vec<DVec3>,
    /// The arc length at each node, as a share of the whole.
    stops: Vec<f64>,
    /// The unit tangents at both ends of each piece.
    tangents: Vec<[DVec3; 2]>,
    knuckles: Vec<f64>,
    /// Where share 0 lies, and which way shares run.
    start: f64,
    sense: f64,
    pub length: f64,
    pub is_closed: bool,
    /// Whether it runs out and back along one curve.
    pub is_doubled: bool,
    pub bounds: Bounds,
}

impl Strand {
    pub fn new(curve: &Curve) -> Self {
        /// Keeps a sample off a knot, so that each side of it has its own tangent.
        const INSIDE: f64 = 1e-9;
        let breaks = curve.breaks();
        let rule = Rule::trapezoid(PIECES_PER_SPAN.max(LEAST_PIECES.div_ceil(breaks.len() - 1)));
        let resolution = curve.bounds().resolution();
        let (mut nodes, mut stops, mut tangents) = (vec![curve.ends()[0]], vec![0.0], Vec::new());
        for span in breaks.windows(2) {
            let margin = INSIDE * (span[1] - span[0]);
            let tangent_at = |t: f64| curve.derivatives(t.clamp(span[0] + margin, span[1] - margin))[1].try_normalize();
            let mut leaving = tangent_at(span[0]);
            for &t in &rule.nodes_in([span[0], span[1]])[1..] {
                let (point, arriving) = (curve.position(t), tangent_at(t));
                let chord = point - nodes[nodes.len() - 1];
                if chord.length() > resolution {
                    let ends = [leaving, arriving].map(|tangent| tangent.unwrap_or(chord.normalize()));
                    // An arc that turns by θ is longer than its chord by θ²/24.
                    stops.push(
                        stops[stops.len() - 1] + chord.length() * (1.0 + ends[0].distance_squared(ends[1]) / 24.0),
                    );
                    nodes.push(point);
                    tangents.push(ends);
                }
                leaving = arriving;
            }
        }
        let length = stops[stops.len() - 1];
        let is_closed = length > 0.0 && nodes[0].distance(nodes[nodes.len() - 1]) <= CLOSED * length;
        stops.iter_mut().skip(1).for_each(|stop| *stop /= length);
        let mut knuckles = Vec::new();
        for piece in usize::from(!is_closed)..tangents.len() {
            if tangents[(piece + tangents.len() - 1) % tangents.len()][1].distance(tangents[piece][0]) > LEAST_KNUCKLE {
                knuckles.push(stops[piece]);
            }
        }
        let bounds = Bounds::of(nodes.iter().copied());
        Self { nodes, stops, tangents, knuckles, start: 0.0, sense: 1.0, length, is_closed, is_doubled: false, bounds }
    }

    pub fn is_point(&self) -> bool {
        self.tangents.is_empty()
    }

    pub fn nodes(&self) -> &[DVec3] {
        &self.nodes
    }

    pub fn point(&self, share: f64) -> DVec3 {
        self.point_and_tangent(share)[0]
    }

    /// The tangent is the derivative by the share.
    pub fn point_and_tangent(&self, share: f64) -> [DVec3; 2] {
        if self.is_point() {
            return [self.nodes[0], DVec3::ZERO];
        }
        let stop = self.confined(self.start + self.sense * share);
        let piece = self.stops[1..self.stops.len() - 1].partition_point(|&border| border <= stop);
        let width = self.stops[piece + 1] - self.stops[piece];
        let t = (stop - self.stops[piece]) / width;
        let [leaving, arriving] = self.tangents[piece].map(|tangent| width * self.length * tangent);
        let chord = self.nodes[piece + 1] - self.nodes[piece];
        let (square, cube) = (3.0 * chord - 2.0 * leaving - arriving, leaving + arriving - 2.0 * chord);
        [
            self.nodes[piece] + t * (leaving + t * (square + t * cube)),
            self.sense * (leaving + t * (2.0 * square + 3.0 * t * cube)) / width,
        ]
    }

    /// From 0 to 1.
    pub fn confined(&self, share: f64) -> f64 {
        if self.is_closed { share.rem_euclid(1.0) } else { share.clamp(0.0, 1.0) }
    }

    /// Points at the middles of so many equal parts.
    pub fn samples(&self, count: usize) -> Vec<DVec3> {
        (0..count).map(|index| self.point((index as f64 + 0.5) / count as f64)).collect()
    }

    /// The share of the nearest point.
    pub fn nearest(&self, target: DVec3) -> f64 {
        const PRECISION: f64 = 1e-11;
        let distance = |node: &usize| self.nodes[*node].distance_squared(target);
        let node = (0..self.nodes.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let range = if self.is_closed { [-1.0, 2.0] } else { [0.0, 1.0] };
        let guess = self.share_of(self.stops[node]);
        self.confined(project_onto_curve(
            |share| self.point_and_tangent(share),
            range,
            target,
            guess,
            PRECISION * self.length,
        ))
    }

    fn share_of(&self, stop: f64) -> f64 {
        self.confined(self.sense * (stop - self.start))
    }

    /// In rising order.
    pub fn knuckles(&self) -> Vec<f64> {
        let mut shares: Vec<f64> = self.knuckles.iter().map(|&stop| self.share_of(stop)).collect();
        shares.sort_by(f64::total_cmp);
        shares
    }

    pub fn reverse(&mut self) {
        if !self.is_closed {
            self.start = 1.0 - self.start;
        }
        self.sense = -self.sense;
    }

    /// An open strand from its start to its end and back, as both sides of a hull come together in the stem.
    pub fn doubled(&self, is_closed: bool) -> Self {
        let mut once = self.clone();
        if self.sense < 0.0 {
            once.nodes.reverse();
            once.stops = self.stops.iter().rev().map(|stop| 1.0 - stop).collect();
            once.tangents = self.tangents.iter().rev().map(|[leaving, arriving]| [-arriving, -leaving]).collect();
        }
        let mut knuckles: Vec<f64> =
            self.knuckles().iter().flat_map(|share| [0.5 * share, 1.0 - 0.5 * share]).chain([0.5]).collect();
        knuckles.extend(is_closed.then_some(0.0));
        Self {
            nodes: once.nodes.iter().chain(once.nodes.iter().rev().skip(1)).copied().collect(),
            stops: once
                .stops
                .iter()
                .map(|stop| 0.5 * stop)
                .chain(once.stops.iter().rev().skip(1).map(|stop| 1.0 - 0.5 * stop))
                .collect(),
            tangents: once
                .tangents
                .iter()
                .copied()
                .chain(once.tangents.iter().rev().map(|[leaving, arriving]| [-arriving, -leaving]))
                .collect(),
            knuckles,
            start: 0.0,
            sense: 1.0,
            length: 2.0 * self.length,
            is_closed,
            is_doubled: true,
            bounds: self.bounds,
        }
    }

    /// Moves the seam of a closed strand.
    pub fn start_at(&mut self, share: f64) {
        self.start = (self.start + self.sense * share).rem_euclid(1.0);
    }
}

/// A polyline that stands for a smooth curve, as splines through its corners from knuckle to knuckle. `None` for any other curve.
pub fn smoothed_polyline(curve: &Curve) -> Option<Curve> {
    let mut corners = curve.points().to_vec();
    corners.dedup();
    let sides = corners.len() - 1;
    if curve.knots().degree() > 1 || sides < LEAST_SAMPLED_SIDES {
        return None;
    }
    let is_closed = corners[0].distance(corners[sides]) <= CLOSED * curve.bounds().diagonal();
    let turn = |corner: usize| {
        let corner = corner % sides;
        if corner == 0 && !is_closed {
            return 0.0;
        }
        (corners[corner] - corners[(corner + sides - 1) % sides]).angle_between(corners[corner + 1] - corners[corner])
    };
    let is_knuckle = |corner: &usize| {
        let beside = turn(corner + 1).max(turn(corner + sides - 1));
        turn(*corner) > SURE_KNUCKLE || turn(*corner) > POSSIBLE_KNUCKLE.max(KNUCKLE_CONTRAST * beside)
    };
    let mut cuts: Vec<usize> = (0..sides).filter(is_knuckle).collect();
    if (0..sides).all(|corner| cuts.contains(&corner) || turn(corner) < f64::EPSILON.sqrt()) {
        return None;
    }
    match cuts.first() {
        None if is_closed => return Curve::through(&corners[..sides], Ends::Closed).ok(),
        Some(&first) if is_closed => cuts.push(first + sides),
        _ => cuts = [vec![0], cuts, vec![sides]].concat(),
    }
    let mut pieces = Vec::new();
    for cut in cuts.windows(2) {
        let run: Vec<DVec3> =
            (cut[0]..=cut[1]).map(|corner| corners[if corner > sides { corner - sides } else { corner }]).collect();
        pieces.push(spline_through(&run)?);
    }
    Curve::joined(&pieces).pop()
}

/// Its ends follow the parabola through the last three points, since a section does not straighten out where it ends.
pub fn spline_through(points: &[DVec3]) -> Option<Curve> {
    let leaving = |[a, b, c]: [DVec3; 3]| {
        let (near, far) = (a.distance(b), b.distance(c));
        (b - a) / near * (2.0 * near + far) - (c - b) / far * near
    };
    let last = points.len().checked_sub(1)?;
    let directions = match points {
        [a, b, c, ..] => {
            [Some(leaving([*a, *b, *c])), Some(-leaving([points[last], points[last - 1], points[last - 2]]))]
        }
        _ => [None; 2],
    };
    Curve::through(points, Ends::Open(directions)).ok()
}
