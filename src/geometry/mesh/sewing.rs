//! The vertices and edges that trimmed faces share: a boundary representation, derived from their loops.
//!
//! Faces share an edge if their curves in space are equal, but each may use its own part of that curve. So every curve
//! is cut wherever a use of it ends. Files have gaps, so vertices are not found by distance: two ends are one vertex if
//! they follow each other in some loop.

use crate::geometry::math::UnionFind;
use crate::geometry::surface::{Curve, EdgeKey, Surface, TrimEdge};
use glam::{DVec2, DVec3};
use std::collections::HashMap;

/// A part of a curve between two vertices.
pub struct SewnEdge<'a> {
    pub curve: &'a Curve,
    pub range: [f64; 2],
    pub vertices: [usize; 2],
    /// Each face that it bounds, with that face's use of the curve.
    pub uses: Vec<(usize, &'a TrimEdge)>,
}

/// One step of a loop.
pub struct Coedge<'a> {
    pub trim: &'a TrimEdge,
    /// The loop of `trim`, and its place there, among `Surface::edges`.
    pub source: [usize; 2],
    /// `None` along a pole.
    pub edge: Option<usize>,
    /// The part of `trim` that it covers. It rises, whichever way the loop runs.
    pub range: [f64; 2],
    /// Where the loop enters it.
    pub vertex: usize,
}

pub struct Sewing<'a> {
    pub faces: &'a [Surface],
    pub vertices: Vec<DVec3>,
    pub edges: Vec<SewnEdge<'a>>,
    /// For each face, its loops.
    pub loops: Vec<Vec<Vec<Coedge<'a>>>>,
}

/// A curve in space with all its uses.
struct SharedCurve<'a> {
    curve: &'a Curve,
    ranges: Vec<[f64; 2]>,
    tolerance: f64,
}

impl SharedCurve<'_> {
    /// The parameters at which it is cut. Two faces may find one vertex at slightly different parameters; those are one
    /// stop, unless some face has an edge that short.
    fn stops(&self) -> Vec<f64> {
        let mut ends = self.ranges.as_flattened().to_vec();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let mut stops = vec![ends[0]];
        for &end in &ends[1..] {
            let last = stops[stops.len() - 1];
            let is_an_edge = self.ranges.iter().any(|range| last <= range[0] && range[1] == end);
            let is_near = |t: f64| self.curve.position(t).distance(self.curve.position(last)) <= self.tolerance;
            if is_an_edge || !is_near(end) || !is_near(last.midpoint(end)) {
                stops.push(end);
            }
        }
        stops
    }
}

impl SewnEdge<'_> {
    /// Just its part of the curve.
    pub fn trimmed_curve(&self) -> Curve {
        self.curve.trimmed(self.range)
    }

    pub fn middle(&self) -> DVec3 {
        self.curve.position(self.range[0].midpoint(self.range[1]))
    }

    /// Whether a face along it has no partner there.
    pub fn is_open(&self) -> bool {
        self.uses.len() % 2 == 1
    }

    /// How many of the faces that count run along it forwards, and how many backwards. Equal numbers leave no opening.
    pub fn passes(&self, counts: impl Fn(usize) -> bool) -> [usize; 2] {
        [true, false].map(|way| self.uses.iter().filter(|(face, trim)| counts(*face) && trim.is_forward == way).count())
    }
}

impl Coedge<'_> {
    pub fn chart_point(&self, t: f64) -> DVec2 {
        self.trim.pcurve.position(t.clamp(self.range[0], self.range[1])).truncate()
    }

    /// Its part between two rising parameters, which keeps its curve in space. The `ends` are their places in the chart.
    pub fn part(&self, range: [f64; 2], ends: [DVec2; 2]) -> TrimEdge {
        TrimEdge {
            pcurve: self.trim.pcurve.trimmed(range).with_ends(ends.map(|end| end.extend(0.0))),
            ..self.trim.clone()
        }
    }

    /// The parameters at which the loop enters and leaves it.
    pub fn directed_range(&self) -> [f64; 2] {
        if self.trim.is_forward { self.range } else { [self.range[1], self.range[0]] }
    }
}

impl<'a> Sewing<'a> {
    pub fn of(faces: &'a [Surface]) -> Self {
        let mut sewing = Self { faces, vertices: Vec::new(), edges: Vec::new(), loops: Vec::new() };
        let (numbers, curves) = shared_curves(faces);
        let stops: Vec<Vec<f64>> = curves.iter().map(SharedCurve::stops).collect();
        // The edge that starts at each stop of each curve, once some face has used it.
        let mut edge_at: Vec<Vec<Option<usize>>> = stops.iter().map(|stop| vec![None; stop.len()]).collect();
        for (face, surface) in faces.iter().enumerate() {
            let mut loops = Vec::new();
            for (cycle, trims) in surface.edges().iter().enumerate() {
                let mut coedges = Vec::new();
                for (place, trim) in trims.iter().enumerate() {
                    let domain = trim.pcurve.knots().domain();
                    let whole = Coedge { trim, source: [cycle, place], edge: None, range: domain, vertex: 0 };
                    let Some(number) = trim.key().map(|key| numbers[&key]) else {
                        coedges.push(whole);
                        continue;
                    };
                    let stops = &stops[number];
                    let [first, last] = domain.map(|t| stops.partition_point(|&stop| stop <= t) - 1);
                    let before = coedges.len();
                    for stop in first..last {
                        let range = [stops[stop], stops[stop + 1]];
                        let edge = *edge_at[number][stop].get_or_insert_with(|| {
                            let curve = curves[number].curve;
                            sewing.edges.push(SewnEdge { curve, range, vertices: [0; 2], uses: Vec::new() });
                            sewing.edges.len() - 1
                        });
                        sewing.edges[edge].uses.push((face, trim));
                        let own = [range[0].max(domain[0]), if stop + 1 == last { domain[1] } else { range[1] }];
                        coedges.push(Coedge { edge: Some(edge), range: own, ..whole });
                    }
                    if !trim.is_forward {
                        coedges[before..].reverse();
                    }
                }
                if coedges.iter().any(|coedge| coedge.edge.is_some()) {
                    loops.push(coedges);
                }
            }
            sewing.loops.push(loops);
        }
        sewing.find_vertices();
        sewing
    }

    /// End `k` of edge `e` is number 2 e + k. A vertex is a class of ends, and lies at their mean.
    fn find_vertices(&mut self) {
        let entry = |coedge: &Coedge| Some(2 * coedge.edge? + usize::from(!coedge.trim.is_forward));
        let mut classes = UnionFind::new(2 * self.edges.len());
        for coedges in self.loops.iter().flatten() {
            let entries: Vec<usize> = coedges.iter().filter_map(entry).collect();
            for (index, &own) in entries.iter().enumerate() {
                classes.join(own ^ 1, entries[(index + 1) % entries.len()]);
            }
        }
        // The offsets from the first end keep a vertex exact where all its ends agree.
        let mut offsets: Vec<(DVec3, f64)> = Vec::new();
        for (end, leader) in classes.into_leaders().into_iter().enumerate() {
            let position = self.edges[end / 2].curve.position(self.edges[end / 2].range[end % 2]);
            let mut vertex = self.edges[leader / 2].vertices[leader % 2];
            if leader == end {
                vertex = self.vertices.len();
                self.vertices.push(position);
                offsets.push((DVec3::ZERO, 0.0));
            }
            self.edges[end / 2].vertices[end % 2] = vertex;
            offsets[vertex].0 += position - self.vertices[vertex];
            offsets[vertex].1 += 1.0;
        }
        for (vertex, (sum, count)) in self.vertices.iter_mut().zip(offsets) {
            *vertex += sum / count;
        }
        for coedges in self.loops.iter_mut().flatten() {
            // A pole lies where the next edge starts.
            let mut next = coedges.iter().find_map(entry).unwrap_or(0);
            for coedge in coedges.iter_mut().rev() {
                next = entry(coedge).unwrap_or(next);
                coedge.vertex = self.edges[next / 2].vertices[next % 2];
            }
        }
    }
}

/// The distinct curves in the order of their first use, and the number of each.
fn shared_curves(faces: &[Surface]) -> (HashMap<EdgeKey, usize>, Vec<SharedCurve<'_>>) {
    let mut numbers = HashMap::new();
    let mut curves: Vec<SharedCurve> = Vec::new();
    for face in faces {
        let tolerance = face.loops().map_or(0.0, |trim| trim.tolerance);
        for trim in face.edges().iter().flatten() {
            let Some(curve) = &trim.space else { continue };
            let number = *numbers.entry(EdgeKey(curve.clone())).or_insert(curves.len());
            if number == curves.len() {
                curves.push(SharedCurve { curve, ranges: Vec::new(), tolerance: 0.0 });
            }
            curves[number].ranges.push(trim.pcurve.knots().domain());
            curves[number].tolerance = curves[number].tolerance.max(tolerance);
        }
    }
    (numbers, curves)
}
