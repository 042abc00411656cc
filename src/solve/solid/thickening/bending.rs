//! Bends a skin near its edges so that it reaches them, where the true offsets of its faces do not meet.
//!
//! A point moves by the gap at the nearest point of an edge, times (1 − (s/r)²)², where s is its distance from there.
//! The part of the gap that lies along the normal has a shorter reach r, so that the wall keeps its thickness up to the edge.

use crate::geometry::analysis::normal_at;
use crate::geometry::math::Rule;
use crate::geometry::surface::{Surface, TrimEdge};
use glam::{DVec2, DVec3};
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

/// In distances of the skin: the reaches along the surface and along its normal, and how nearly the bend is followed.
const REACHES: [f64; 2] = [8.0, 2.2];
const PRECISION: f64 = 0.015;
const MAX_HALVINGS: usize = 14;
const MAX_POINTS: usize = 8000;
/// A span is too wide if the bend changes by more than this share within it.
const STEEP: f64 = 0.3;
const SAMPLES_PER_SPAN: usize = 6;
const LEAST_SAMPLES: usize = 200;

/// The `loops` lie in the chart of the `sheet`, and have the edges that it is to reach.
pub fn bent_to_edges(sheet: &Surface, loops: &[Vec<TrimEdge>], distance: f64) -> Surface {
    let mut steps = Vec::new();
    for edge in loops.iter().flatten() {
        let Some(space) = &edge.space else { continue };
        let breaks = edge.pcurve.breaks();
        let rule = Rule::trapezoid(SAMPLES_PER_SPAN.max(LEAST_SAMPLES / breaks.len()));
        for span in breaks.windows(2) {
            for pair in rule.nodes_in([span[0], span[1]]).windows(2) {
                let feet = [pair[0], pair[1]].map(|t| sheet.position_at(edge.pcurve.position(t).truncate()));
                let gaps = [space.position(pair[0]) - feet[0], space.position(pair[1]) - feet[1]];
                let normals = [pair[0], pair[1]].map(|t| {
                    let (patch, at) = sheet.locate(edge.pcurve.position(t).truncate());
                    normal_at(&sheet.patches()[patch], at).unwrap_or_default()
                });
                if feet[0] != feet[1] {
                    steps.push(GeomWithData::new(Line::new(feet[0].to_array(), feet[1].to_array()), (gaps, normals)));
                }
            }
        }
    }
    let steps = RTree::bulk_load(steps);
    let shift = |at: DVec2| {
        let point = sheet.position_at(at);
        let Some(step) = steps.nearest_neighbor(point.to_array()) else { return DVec3::ZERO };
        let (from, to) = (DVec3::from(step.geom().from), DVec3::from(step.geom().to));
        let share = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
        let fadings = REACHES
            .map(|reach| (1.0 - step.distance_2(&point.to_array()) / (reach * distance).powi(2)).max(0.0).powi(2));
        let [gap, normal] = [step.data.0, step.data.1].map(|[from, to]| from.lerp(to, share));
        fadings[0] * gap + (fadings[1] - fadings[0]) * gap.dot(normal) * normal
    };
    // The bend may be narrower than a span, so the spans beside the widest gaps are halved beforehand.
    let mut base = sheet.clone();
    let marks: Vec<DVec2> = loops
        .iter()
        .flatten()
        .flat_map(TrimEdge::outline)
        .filter(|&at| shift(at).length() > PRECISION * distance)
        .collect();
    for _ in 0..MAX_HALVINGS {
        let Some(net) = base.tensor().filter(|_| base.points().len() < MAX_POINTS) else { break };
        let added = [0, 1].map(|axis| {
            let (breaks, shares) = (net.knots[axis].breaks(), &base.chart_breaks()[axis]);
            let mut middles = Vec::new();
            for &at in &marks {
                let span = shares[1..shares.len() - 1].partition_point(|&share| share <= at[axis]);
                let [start, end] = [shares[span], shares[span + 1]]
                    .map(|share| if axis == 0 { at.with_x(share) } else { at.with_y(share) });
                let middle = start.midpoint(end);
                let change = shift(start)
                    .distance(shift(at))
                    .max(shift(end).distance(shift(at)))
                    .max(shift(middle).distance(shift(at)));
                if change > (STEEP * shift(at).length()).max(PRECISION * distance) {
                    middles.push(breaks[span].midpoint(breaks[span + 1]));
                }
            }
            middles.sort_by(f64::total_cmp);
            middles.dedup();
            middles
        });
        if added.iter().all(Vec::is_empty) {
            break;
        }
        let raise = net.degree().map(|degree| 3_usize.saturating_sub(degree));
        base = net.refined(base.points(), [&added[0], &added[1]], raise);
    }
    base.with_loops(loops.to_vec(), 0.0).displaced(shift, PRECISION * distance)
}
