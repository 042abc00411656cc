//! Bends a skin near its edges so that it reaches them, where the true offsets of its faces do not meet.
//!
//! A point moves by the gap at the nearest point of an edge, times (1 − (s/r)²)², where s is its distance from there.
//! The part of the gap that lies along the normal has a shorter reach r, so that the wall keeps its thickness up to the edge.

use crate::geometry::brep::Chart;
use crate::geometry::math::Rule;
use crate::geometry::surface::{Surface, TrimEdge};
use glam::{DVec2, DVec3};
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

/// In distances of the skin: the reaches along the surface and along its normal, and how nearly the bend is followed.
const REACHES: [f64; 2] = [8.0, 1.6];
const PRECISION: f64 = 0.015;
const MAX_HALVINGS: usize = 14;
const MAX_ADDED_POINTS: usize = 8000;
/// A span is too wide if the bend changes by more than this share within it.
const STEEP: f64 = 0.15;
/// An edge is followed in so many steps, and its gap is measured at so many places.
const SAMPLES_PER_SPAN: usize = 4;
const LEAST_SAMPLES: usize = 200;
const CHECKS_PER_SPAN: usize = 2;
const LEAST_CHECKS: usize = 8;

/// At least so many parameters of an edge, with a few in each span of either of its curves.
pub fn samples_along(edge: &TrimEdge, least: usize, per_span: usize) -> Vec<f64> {
    let [start, end] = edge.pcurve.knots().domain();
    let mut breaks = edge.pcurve.breaks();
    breaks.extend(edge.space.iter().flat_map(|curve| curve.breaks()).filter(|&t| start < t && t < end));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    let mut samples = vec![start];
    for span in breaks.windows(2) {
        let share = (span[1] - span[0]) / (end - start);
        let count = per_span.max((share * least as f64).ceil() as usize);
        samples.extend(&Rule::trapezoid(count).nodes_in([span[0], span[1]])[1..]);
    }
    samples
}

/// How far a surface lies from the edges of these loops, and where.
pub fn widest_gap(surface: &Surface, loops: &[Vec<TrimEdge>]) -> (f64, DVec3) {
    let mut widest = (0.0, DVec3::ZERO);
    for edge in loops.iter().flatten() {
        let pole = surface.position_at(edge.ends()[0]);
        for t in samples_along(edge, LEAST_CHECKS, CHECKS_PER_SPAN) {
            let point = surface.position_at(edge.pcurve.position(t).truncate());
            let gap = point.distance(edge.space.as_ref().map_or(pole, |curve| curve.position(t)));
            if gap > widest.0 {
                widest = (gap, point);
            }
        }
    }
    widest
}

/// The `loops` lie in the chart of the `sheet`, and have the edges that it is to reach.
pub fn bent_to_edges(sheet: &Surface, loops: &[Vec<TrimEdge>], distance: f64) -> Surface {
    let (mut steps, mut marks) = (Vec::new(), Vec::new());
    for edge in loops.iter().flatten() {
        let Some(space) = &edge.space else { continue };
        let mut last: Option<[DVec3; 2]> = None;
        for t in samples_along(edge, LEAST_SAMPLES, SAMPLES_PER_SPAN) {
            let at = edge.pcurve.position(t).truncate();
            let foot = sheet.position_at(at);
            let gap = space.position(t) - foot;
            if gap.length() > PRECISION * distance {
                marks.push((at, gap));
            }
            if let Some([last_foot, last_gap]) = last.replace([foot, gap])
                && last_foot != foot
            {
                steps.push(GeomWithData::new(Line::new(last_foot.to_array(), foot.to_array()), [last_gap, gap]));
            }
        }
    }
    let steps = RTree::bulk_load(steps);
    let mut chart = Chart::new(sheet.clone(), sheet.bounds().resolution());
    chart.is_closed = [false; 2];
    let shift = |at: DVec2| {
        let point = sheet.position_at(at);
        let Some(step) = steps.nearest_neighbor(point.to_array()) else { return DVec3::ZERO };
        let (from, to) = (DVec3::from(step.geom().from), DVec3::from(step.geom().to));
        let share = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
        let fadings = REACHES
            .map(|reach| (1.0 - step.distance_2(&point.to_array()) / (reach * distance).powi(2)).max(0.0).powi(2));
        let gap = step.data[0].lerp(step.data[1], share);
        if fadings[0] == 0.0 {
            return DVec3::ZERO;
        }
        let normal = chart.normal(at, &chart.jet(at));
        let slide = fadings[0] * (gap - gap.dot(normal) * normal);
        // A straight slide would cut into a hollow of the sheet, and thin the wall there.
        let (sag, up, _) = chart.height_of(point + slide, at);
        slide + fadings[1] * gap.dot(normal) * normal - (1.0 - fadings[1]) * sag.clamp(-distance, distance) * up
    };
    // The bend may be narrower than a span, so the spans beside the gaps are halved first. Further in, any smooth fading serves.
    let mut base = sheet.untrimmed();
    for _ in 0..MAX_HALVINGS {
        let Some(net) = base.tensor().filter(|_| base.points().len() < sheet.points().len() + MAX_ADDED_POINTS) else {
            break;
        };
        let added = [0, 1].map(|axis| {
            let (breaks, shares) = (net.knots[axis].breaks(), &base.chart_breaks()[axis]);
            let mut is_steep = vec![false; breaks.len() - 1];
            for &(at, gap) in &marks {
                let span = shares[1..shares.len() - 1].partition_point(|&share| share <= at[axis]);
                let [start, end] = [shares[span], shares[span + 1]]
                    .map(|share| if axis == 0 { at.with_x(share) } else { at.with_y(share) });
                let allowed = (STEEP * gap.length()).max(PRECISION * distance);
                is_steep[span] = is_steep[span]
                    || [start, end, start.midpoint(end)].iter().any(|&other| shift(other).distance(gap) > allowed);
            }
            let spans = breaks.windows(2).zip(is_steep).filter(|(_, is_steep)| *is_steep);
            spans.map(|(span, _)| span[0].midpoint(span[1])).collect::<Vec<f64>>()
        });
        if added.iter().all(Vec::is_empty) {
            break;
        }
        let raise = net.degree().map(|degree| 3_usize.saturating_sub(degree));
        base = net.refined(base.points(), [&added[0], &added[1]], raise);
    }
    base.interpolating(shift)
}
