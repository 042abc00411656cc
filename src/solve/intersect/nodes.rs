//! The points at which cuts end: where an edge of the faces passes through the cutter, or an edge of the cutter through a face.

use super::blade::{Blade, Cutter, Reading};
use crate::geometry::math::{Bounds, Rule, parallel, root};
use crate::geometry::mesh::Sewing;
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};

/// An edge starts with at least so many samples, and so many to a span.
const LEAST_SAMPLES: usize = 12;
const SAMPLES_PER_SPAN: usize = 2;
/// So many samples in a row on the cutter mean that the edge runs along it.
const LEAST_RUN: usize = 3;
/// A stretch is halved until the height in its middle is within this share of what a straight line gives,
const LINEARITY: f64 = 0.1;
/// and the cosine between the blade's normals at its ends is above this.
const STEADY_NORMAL: f64 = 0.9;
const MAX_HALVINGS: u32 = 14;
/// A stretch is no longer than so many times its chord.
const DETOUR: f64 = 1.5;
const PRECISION: f64 = 1e-13;
/// Nodes within so many tolerances are one.
const SAME_NODE: f64 = 3.0;
const EDGES_TO_A_PIECE: usize = 16;

#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    point: DVec3,
    reading: Reading,
}

/// How one curve meets one blade.
#[derive(Default)]
struct Meeting {
    /// Where it passes from one side to the other.
    crossings: Vec<f64>,
    /// Where it comes to run along the blade, or leaves it.
    touches: Vec<f64>,
    runs_along: bool,
}

struct Search<'a> {
    curve: &'a Curve,
    blade: &'a Blade,
    tolerance: f64,
}

impl Search<'_> {
    fn sample(&self, t: f64) -> Sample {
        let point = self.curve.position(t);
        Sample { t, point, reading: self.blade.read(point) }
    }

    fn is_on(&self, sample: &Sample) -> bool {
        sample.reading.distance <= self.tolerance
    }

    fn is_far(&self, from: &Sample, to: &Sample) -> bool {
        from.reading.distance + to.reading.distance
            > DETOUR * from.point.distance(to.point) + 2.0 * (self.tolerance + self.blade.gap())
    }

    /// Adds the end of a stretch, after the samples within it that could show two crossings close together.
    fn refine(&self, from: Sample, to: Sample, halvings: u32, samples: &mut Vec<Sample>) {
        if halvings > 0 && !self.is_far(&from, &to) {
            let middle = self.sample(from.t.midpoint(to.t));
            let [a, b, c] = [from, middle, to].map(|sample| sample.reading.height);
            let allowed = LINEARITY * (c - a).abs().max(a.abs().min(c.abs())) + self.tolerance;
            let is_steady = [from, to].iter().all(|end| end.reading.normal.dot(middle.reading.normal) > STEADY_NORMAL);
            if (b - a.midpoint(c)).abs() > allowed || !is_steady {
                self.refine(from, middle, halvings - 1, samples);
                return self.refine(middle, to, halvings - 1, samples);
            }
            samples.push(middle);
        }
        samples.push(to);
    }

    /// The `ends` stand for the curve's own, so that all edges at a vertex agree on its side.
    fn meeting(&self, ends: [DVec3; 2]) -> Meeting {
        let mut meeting = Meeting::default();
        if !self.blade.may_meet(self.curve.bounds().union(Bounds::of(ends)), self.tolerance) {
            return meeting;
        }
        let per_span = SAMPLES_PER_SPAN.max(LEAST_SAMPLES.div_ceil(self.curve.knots().spans().len()));
        let mut first: Vec<Sample> = self.curve.even_parameters(per_span).into_iter().map(|t| self.sample(t)).collect();
        for (index, point) in [0, first.len() - 1].into_iter().zip(ends) {
            first[index] = Sample { point, reading: self.blade.read(point), ..first[index] };
        }
        let mut runs = Vec::new();
        for run in first.chunk_by(|a, b| self.is_on(a) && self.is_on(b)).filter(|run| run.len() >= LEAST_RUN) {
            runs.push(run[0].t..=run[run.len() - 1].t);
            meeting.touches.extend([run[0].t, run[run.len() - 1].t]);
        }
        meeting.runs_along = !runs.is_empty();
        meeting
            .touches
            .extend([first[0], first[first.len() - 1]].iter().filter(|end| self.is_on(end)).map(|end| end.t));
        let mut samples = vec![first[0]];
        for pair in first.windows(2) {
            self.refine(pair[0], pair[1], MAX_HALVINGS, &mut samples);
        }
        let mut last_clear: Option<Sample> = None;
        for sample in samples {
            if runs.iter().any(|run| run.contains(&sample.t)) {
                last_clear = None;
            } else if sample.reading.height.abs() > self.tolerance {
                let before = last_clear.replace(sample);
                let Some(before) = before.filter(|before| before.reading.height * sample.reading.height < 0.0) else {
                    continue;
                };
                if self.is_far(&before, &sample) {
                    continue;
                }
                let at = |share: f64| self.sample(before.t + share * (sample.t - before.t));
                let heights = [before.reading.height, sample.reading.height];
                let found = at(root(|share| Some(at(share).reading.height), heights, PRECISION));
                // The sign also changes beside the blade, and midway between two parts of it.
                if found.reading.distance <= self.tolerance + self.blade.gap() {
                    meeting.crossings.push(found.t);
                }
            }
        }
        meeting
    }
}

/// Whether all of a curve between two parameters lies at one place, as the two ends of a closed one do not.
fn is_same_place(curve: &Curve, range: [f64; 2], reach: f64) -> bool {
    let start = curve.position(range[0]);
    Rule::trapezoid(2).nodes_in(range).into_iter().all(|t| curve.position(t).distance(start) <= reach)
}

/// A node within an edge.
#[derive(Clone, Copy)]
pub struct EdgeNode {
    pub t: f64,
    /// Whether the edge passes through the cutter there, so that a cut must go on in each face beside it.
    pub is_crossing: bool,
}

/// The nodes on the faces' edges.
pub struct Nodes {
    /// For each edge, in rising order.
    pub on_edges: Vec<Vec<EdgeNode>>,
    pub is_vertex_on: Vec<bool>,
    pub runs_along: Vec<bool>,
}

impl Nodes {
    pub fn find(sewing: &Sewing, cutter: &Cutter, tolerance: f64) -> Self {
        let found = parallel::each(&sewing.edges, EDGES_TO_A_PIECE, |edge| {
            let mut nodes = Vec::new();
            let mut runs_along = false;
            let ends = edge.vertices.map(|vertex| sewing.vertices[vertex]);
            let bounds = edge.curve.bounds().union(Bounds::of(ends));
            for blade in cutter.blades.iter().filter(|blade| blade.may_meet(bounds, tolerance)) {
                let meeting = Search { curve: &edge.trimmed_curve(), blade, tolerance }.meeting(ends);
                nodes.extend(meeting.crossings.into_iter().map(|t| EdgeNode { t, is_crossing: true }));
                nodes.extend(meeting.touches.into_iter().map(|t| EdgeNode { t, is_crossing: false }));
                runs_along |= meeting.runs_along;
            }
            (nodes, runs_along)
        });
        let mut all =
            Self { on_edges: Vec::new(), is_vertex_on: vec![false; sewing.vertices.len()], runs_along: Vec::new() };
        let reach = SAME_NODE * tolerance;
        for (edge, (mut nodes, runs_along)) in sewing.edges.iter().zip(found) {
            nodes.sort_by(|a, b| a.t.total_cmp(&b.t));
            nodes.dedup_by(|a, b| is_same_place(edge.curve, [a.t, b.t], reach));
            nodes.retain(|node| {
                let end = (0..2).find(|&end| is_same_place(edge.curve, [node.t, edge.range[end]], reach));
                end.inspect(|&end| all.is_vertex_on[edge.vertices[end]] = true).is_none()
            });
            all.on_edges.push(nodes);
            all.runs_along.push(runs_along);
        }
        all
    }
}

/// Where the cutter's own edges pass through a face: in space, and in the face's chart.
pub fn piercings(face: &Surface, cutter: &Cutter, tolerance: f64) -> Vec<(DVec3, DVec2)> {
    let blade = Blade::of_face(face);
    let mut found: Vec<(DVec3, DVec2)> = Vec::new();
    for curve in &cutter.edges {
        let meeting = Search { curve, blade: &blade, tolerance }.meeting(curve.ends());
        for point in meeting.crossings.into_iter().chain(meeting.touches).map(|t| curve.position(t)) {
            if found.iter().all(|(other, _)| other.distance(point) > SAME_NODE * tolerance) {
                found.push((point, blade.read(point).at));
            }
        }
    }
    found
}
