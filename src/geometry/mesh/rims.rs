//! Samples each edge once, for all the faces along it, so that their meshes meet without a crack.
//!
//! The samples are spread by equidistribution: a stretch costs the larger of what its bend asks for and the number of
//! lattice cells that it crosses on any of its faces, and each segment gets at most one unit of cost. Segments are then
//! halved where they still stray, and where a narrow face's polygons would cross each other.

use super::lattice::Lattice;
use super::outline::{Corner, tangled_sides};
use super::sewing::{Coedge, Sewing, SewnEdge};
use super::tessellation::{Stretch, TESTED_SHARE};
use crate::geometry::math::Rule;
use glam::DVec3;
use std::collections::BTreeSet;

/// The cost is measured on so many stretches of each span, and on at least so many in all.
const PROBES_PER_SPAN: usize = 2;
const LEAST_PROBES: usize = 6;
/// The share of the tolerance that segments aim at. It is below [`TESTED_SHARE`], so that few need halving.
const AIMED_SHARE: f64 = 0.7;
/// A cost this much above a whole number is only rounding.
const COST_ROUNDING: f64 = 1e-3;
/// A segment that crosses more cells than this is halved.
const MOST_CELLS: f64 = 1.5;
/// Enough to close in on a kink, where each halving only halves the error.
const MAX_HALVINGS: u32 = 12;
/// Each round lets loops come four times closer. Loops that truly cross would go on for ever.
const UNTANGLING_ROUNDS: usize = 6;

pub struct EdgePolylines<'a> {
    sewing: &'a Sewing<'a>,
    lattices: &'a [Lattice],
    /// For each edge, its rising parameters with their points, ends included.
    samples: Vec<Vec<(f64, DVec3)>>,
}

impl<'a> EdgePolylines<'a> {
    /// `None` if it takes more than `limit` samples.
    pub fn new(sewing: &'a Sewing<'a>, lattices: &'a [Lattice], tolerance: f64, limit: usize) -> Option<Self> {
        let mut samples = Vec::new();
        let mut allowed = limit;
        for edge in &sewing.edges {
            let parameters = Sampler { edge, lattices, tolerance }.parameters(allowed)?;
            allowed = allowed.checked_sub(parameters.len() - 1)?;
            let mut own: Vec<(f64, DVec3)> = parameters.iter().map(|&t| (t, edge.curve.position(t))).collect();
            own[0].1 = sewing.vertices[edge.vertices[0]];
            own[parameters.len() - 1].1 = sewing.vertices[edge.vertices[1]];
            samples.push(own);
        }
        let mut rims = Self { sewing, lattices, samples };
        rims.untangle(allowed);
        Some(rims)
    }

    pub fn positions(&self, edge: usize) -> Vec<DVec3> {
        self.samples[edge].iter().map(|sample| sample.1).collect()
    }

    /// The corners of all the polygons of one face.
    pub fn outline(&self, face: usize) -> Vec<Corner> {
        let mut corners: Vec<Corner> = Vec::new();
        for coedges in &self.sewing.loops[face] {
            let first = corners.len();
            for coedge in coedges {
                let mut samples = match coedge.edge {
                    Some(edge) => self.samples[edge].clone(),
                    None => self.pole_samples(face, coedge),
                };
                let segments = samples.len() - 1;
                samples[0].0 = coedge.range[0];
                samples[segments].0 = coedge.range[1];
                if !coedge.trim.is_forward {
                    samples.reverse();
                }
                for (step, pair) in samples.windows(2).enumerate() {
                    let range = [pair[0].0, pair[1].0];
                    let segment = if coedge.trim.is_forward { step } else { segments - 1 - step };
                    corners.push(Corner {
                        chart: coedge.chart_point(range[0]),
                        position: pair[0].1,
                        next: corners.len() + 1,
                        segment: coedge.edge.map(|edge| (edge, segment)),
                        stretch: Stretch { source: coedge.source, range },
                        middle: coedge.chart_point(range[0].midpoint(range[1])),
                    });
                }
            }
            if let Some(last) = corners.last_mut() {
                last.next = first;
            }
        }
        corners
    }

    /// A pole is one vertex in space, but a line in the chart, with a corner for each cell.
    fn pole_samples(&self, face: usize, pole: &Coedge) -> Vec<(f64, DVec3)> {
        let [start, end] = pole.range.map(|t| pole.chart_point(t));
        let count = (self.lattices[face].cells_between(start, end) - COST_ROUNDING).ceil().max(1.0);
        let parameters = Rule::trapezoid(count as usize).nodes_in(pole.range);
        parameters.into_iter().map(|t| (t, self.sewing.vertices[pole.vertex])).collect()
    }

    /// Adds at most `allowed` samples.
    fn untangle(&mut self, mut allowed: usize) {
        let mut faces: BTreeSet<usize> = (0..self.lattices.len()).collect();
        for _ in 0..UNTANGLING_ROUNDS {
            let mut segments = BTreeSet::new();
            for face in std::mem::take(&mut faces) {
                let corners = self.outline(face);
                let sides = tangled_sides(&corners, self.lattices[face].scale);
                segments.extend(sides.into_iter().filter_map(|side| corners[side].segment));
            }
            let Some(left) = allowed.checked_sub(segments.len()) else { return };
            allowed = left;
            // From the back, so that the numbers of the other segments hold.
            for (edge, segment) in segments.into_iter().rev() {
                let samples = &mut self.samples[edge];
                let t = samples[segment].0.midpoint(samples[segment + 1].0);
                samples.insert(segment + 1, (t, self.sewing.edges[edge].curve.position(t)));
                faces.extend(self.sewing.edges[edge].uses.iter().map(|&(face, _)| face));
            }
        }
    }
}

struct Sampler<'a> {
    edge: &'a SewnEdge<'a>,
    lattices: &'a [Lattice],
    tolerance: f64,
}

impl Sampler<'_> {
    fn parameters(&self, limit: usize) -> Option<Vec<f64>> {
        let [start, end] = self.edge.range;
        let mut breaks = vec![start];
        breaks.extend(self.edge.curve.breaks().into_iter().filter(|&t| start < t && t < end));
        breaks.push(end);
        let mut parameters = vec![start];
        // A polyline's corners must be samples.
        let is_polyline = self.edge.curve.knots().degree() == 1;
        let runs: Vec<&[f64]> = if is_polyline { breaks.windows(2).collect() } else { vec![&breaks] };
        // Even an edge smaller than the tolerance must leave its faces some area.
        let is_closed = self.edge.vertices[0] == self.edge.vertices[1];
        let least = if is_polyline { 1 } else { 2 + usize::from(is_closed) };
        for run in runs {
            for segment in self.spread(run, least, limit.checked_sub(parameters.len() - 1)?)?.windows(2) {
                self.add_halved([segment[0], segment[1]], MAX_HALVINGS, &mut parameters);
                if parameters.len() - 1 > limit {
                    return None;
                }
            }
        }
        Some(parameters)
    }

    /// Parameters from the first break to the last, with equal costs between them.
    fn spread(&self, breaks: &[f64], least: usize, limit: usize) -> Option<Vec<f64>> {
        let rule = Rule::trapezoid(PROBES_PER_SPAN.max(LEAST_PROBES.div_ceil(breaks.len() - 1)));
        // Each parameter with the cost up to there.
        let mut probes = vec![(breaks[0], 0.0)];
        let mut total = 0.0;
        for span in breaks.windows(2) {
            for pair in rule.nodes_in([span[0], span[1]]).windows(2) {
                let range = [pair[0], pair[1]];
                // A chord strays as the square of its length.
                let bend = (self.stray(range, &[0.5]) / (AIMED_SHARE * self.tolerance)).sqrt();
                total += bend.max(self.cells(range)).max(f64::EPSILON);
                probes.push((pair[1], total));
            }
        }
        let count = (total - COST_ROUNDING).ceil().max(least as f64);
        if count > limit as f64 {
            return None;
        }
        let mut parameters = vec![breaks[0]];
        for step in 1..count as usize {
            let cost = total * step as f64 / count;
            let after = probes.partition_point(|probe| probe.1 <= cost).min(probes.len() - 1);
            let [(from, low), (to, high)] = [probes[after - 1], probes[after]];
            parameters.push(from + (to - from) * (cost - low) / (high - low));
        }
        parameters.push(breaks[breaks.len() - 1]);
        Some(parameters)
    }

    /// Adds the end of a segment, after as many points within it as it needs.
    fn add_halved(&self, range @ [from, to]: [f64; 2], halvings: u32, parameters: &mut Vec<f64>) {
        let strays = self.stray(range, &[0.25, 0.5, 0.75]) > TESTED_SHARE * self.tolerance;
        if halvings > 0 && (strays || self.cells(range) > MOST_CELLS) {
            self.add_halved([from, from.midpoint(to)], halvings - 1, parameters);
            self.add_halved([from.midpoint(to), to], halvings - 1, parameters);
        } else {
            parameters.push(to);
        }
    }

    /// How far the curve lies from its chord, at these shares of a range.
    fn stray(&self, [from, to]: [f64; 2], shares: &[f64]) -> f64 {
        let curve = self.edge.curve;
        if curve.knots().degree() == 1 {
            return 0.0;
        }
        let start = curve.position(from);
        let chord = curve.position(to) - start;
        let mut largest: f64 = 0.0;
        for share in shares {
            let offset = curve.position(from + share * (to - from)) - start;
            let along = offset.dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE);
            largest = largest.max(offset.distance(along.clamp(0.0, 1.0) * chord));
        }
        largest
    }

    /// The most cells that a range crosses on any face.
    fn cells(&self, range: [f64; 2]) -> f64 {
        let mut most: f64 = 0.0;
        for &(face, trim) in &self.edge.uses {
            if self.lattices[face].cell_count() > 1 {
                let [low, high] = trim.pcurve.knots().domain();
                let [from, to] = range.map(|t| trim.pcurve.position(t.clamp(low, high)).truncate());
                most = most.max(self.lattices[face].cells_between(from, to));
            }
        }
        most
    }
}
