//! Builds the trimmed NURBS that a plan describes.

use super::carrier::EdgeSamples;
use super::chaining::{PlaneLoop, chain, reverse};
use super::chart::Chart;
use super::plan::{EdgeUse, FacePlan, LoopPlan};
use super::projection::project;
use crate::geometry::math::{Bounds, parallel};
use crate::geometry::spline::{GeometryError, require};
use crate::geometry::surface::{Surface, Trim, TrimEdge};
use glam::DVec2;
use std::collections::HashMap;
use std::sync::Arc;

/// Files state tolerances far too fine and far too coarse, so theirs is kept between these shares of a face's size.
const TOLERANCE_RANGE: [f64; 2] = [1e-6, 1e-4];
/// An edge is sampled about so often to size its surface, and at least twice to a span.
const SAMPLES_PER_EDGE: usize = 16;
/// A cropped surface reaches past its face by this share, which leaves room to move an edge.
const CROP_MARGIN: f64 = 0.02;
/// Chart coordinates that differ by less are on one line. Cropping snaps to knots by as much.
const SAME_LINE: f64 = 2e-6;
/// A tube has two closed edges, and few faces have more in one loop.
const MAX_REVERSALS: usize = 4;
/// For fewer faces, starting a thread costs more than it saves.
const FACES_TO_A_PIECE: usize = 32;

/// One outcome for each plan, in order.
pub fn build_faces(plans: &[FacePlan]) -> Vec<Result<Surface, GeometryError>> {
    parallel::each(plans, FACES_TO_A_PIECE, build_face)
}

fn build_face(plan: &FacePlan) -> Result<Surface, GeometryError> {
    plan.check()?;
    let surface = plan.carrier.surface(&edge_samples(plan), plan.tolerance)?;
    let face = if plan.loops.is_empty() && !plan.is_oriented { surface } else { trimmed(surface, plan)? };
    Ok(if plan.is_turned { face.transposed() } else { face })
}

fn edge_samples(plan: &FacePlan) -> Vec<EdgeSamples> {
    let mut uses = HashMap::new();
    for edge in plan.edges() {
        *uses.entry(Arc::as_ptr(&edge.curve)).or_insert(0) += 1;
    }
    let sampled = |edge: &EdgeUse| {
        let curve = &edge.curve;
        let parameters = curve.even_parameters((SAMPLES_PER_EDGE / curve.knots().spans().len()).max(2));
        EdgeSamples {
            points: parameters.into_iter().map(|t| curve.position(t)).collect(),
            is_seam: uses[&Arc::as_ptr(curve)] > 1,
        }
    };
    plan.edges().map(sampled).collect()
}

fn trimmed(surface: Surface, plan: &FacePlan) -> Result<Surface, GeometryError> {
    let around_edges = plan.edges().map(|edge| edge.curve.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let bounds = if around_edges.diagonal() > 0.0 { around_edges } else { surface.bounds() };
    let [finest, coarsest] = TOLERANCE_RANGE.map(|share| share * bounds.diagonal());
    let chart = Chart::new(surface, plan.tolerance.clamp(finest, coarsest).max(bounds.resolution()));

    let mut loops = Vec::new();
    for own in &plan.loops {
        let mut edges = Vec::new();
        // An edge of no length stands for a pole, which chaining finds by itself.
        for edge in head_to_tail(own).iter().filter(|edge| edge.curve.bounds().diagonal() > finest) {
            let mut pieces = project(&chart, &edge.curve)?;
            if !edge.is_forward {
                pieces.reverse();
            }
            edges.extend(pieces.into_iter().map(|piece| TrimEdge { is_forward: edge.is_forward, ..piece }));
        }
        if !edges.is_empty() {
            loops.push(PlaneLoop { edges, is_hole: own.is_hole });
        }
    }
    let loops = chained(&chart, loops, plan.is_oriented)?;
    require!(!loops.is_empty(), "its edges enclose nothing");

    let mut surface = chart.surface;
    let mut trim = Trim::new(loops, 0.0);
    if plan.carrier.may_be_cropped() {
        (surface, trim) = cropped(surface, trim);
    }
    let face = surface.with_loops(trim.loops, 0.0);
    require!(face.edge_tolerance().is_finite(), "its edges cannot be found on its surface");
    Ok(face)
}

/// The ends of a closed edge cannot show that a file has it backwards. Loops that do not close can, so each such edge is
/// then tried the other way round.
fn chained(chart: &Chart, loops: Vec<PlaneLoop>, is_oriented: bool) -> Result<Vec<Vec<TrimEdge>>, GeometryError> {
    let as_given = chain(chart, loops.clone(), is_oriented);
    if as_given.is_ok() {
        return as_given;
    }
    let mut tries = 0;
    for (index, own) in loops.iter().enumerate() {
        let mut first = 0;
        for pieces in own.edges.chunk_by(|a, b| a.space == b.space) {
            let range = first..first + pieces.len();
            first = range.end;
            let ends = pieces[0].space.as_ref().map(|curve| curve.ends());
            if tries < MAX_REVERSALS && ends.is_some_and(|[start, end]| start.distance(end) <= chart.tolerance) {
                tries += 1;
                let mut changed = loops.clone();
                reverse(&mut changed[index].edges[range]);
                if let Ok(closed) = chain(chart, changed, is_oriented) {
                    return Ok(closed);
                }
            }
        }
    }
    as_given
}

/// The loop's edges, each turned to start where the one before ends. Files that do not state directions mix them.
fn head_to_tail(plan: &LoopPlan) -> Vec<EdgeUse> {
    let mut edges = plan.edges.clone();
    let to_nearer_end = |point: glam::DVec3, edge: &EdgeUse| {
        edge.ends().map(|end| end.distance(point)).into_iter().fold(f64::INFINITY, f64::min)
    };
    // Only a clear case counts: one end must be ten times nearer than the other.
    let is_much_less = |a: f64, b: f64| a < 0.1 * b;
    if let [first, second, _, ..] = &mut edges[..] {
        let [start, end] = first.ends();
        first.is_forward ^= is_much_less(to_nearer_end(start, second), to_nearer_end(end, second));
    }
    for index in 1..edges.len() {
        let last = edges[index - 1].ends()[1];
        let [start, end] = edges[index].ends();
        let is_open = start.distance(end) > 0.01 * edges[index].curve.bounds().diagonal();
        edges[index].is_forward ^= is_open && is_much_less(end.distance(last), start.distance(last));
    }
    edges
}

/// Cuts the surface down to the box around its trim. A face that is that box becomes a whole surface.
fn cropped(surface: Surface, trim: Trim) -> (Surface, Trim) {
    let planes = || trim.loops.iter().flatten().map(|edge| &edge.pcurve);
    let around = planes().map(|plane| plane.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let [low, high] = [around.min, around.max].map(|corner| corner.truncate());
    let is_box = planes().all(|plane| {
        let own = plane.bounds();
        (0..2).any(|axis| {
            own.max[axis] - low[axis] <= SAME_LINE * (high - low)[axis]
                || high[axis] - own.min[axis] <= SAME_LINE * (high - low)[axis]
        })
    });
    let margin = if is_box { DVec2::ZERO } else { CROP_MARGIN * (high - low) };
    let Some(net) = surface.tensor() else { return (surface, trim) };
    let domains = net.knots.each_ref().map(|knots| knots.domain());
    let ranges = [0, 1].map(|axis| {
        let [start, end] = domains[axis];
        net.knots[axis].range_within([low - margin, high + margin].map(|corner| start + corner[axis] * (end - start)))
    });
    let [from, to] = [0, 1].map(|side| {
        DVec2::from([0, 1].map(|axis| (ranges[axis][side] - domains[axis][0]) / (domains[axis][1] - domains[axis][0])))
    });
    let snapped =
        |value: f64| if is_box && (value - value.round()).abs() <= 2.0 * SAME_LINE { value.round() } else { value };
    (net.trimmed(surface.points(), ranges), trim.recharted(|point| ((point - from) / (to - from)).map(snapped), false))
}
