//! The line to cut along: the sewing line, moved outward by each edge's allowance.
//!
//! The raw offset loops back on itself in hollows. What it winds around positively is the true offset.

use super::panel::Panel;
use super::settings::PatternOptions;
use crate::geometry::math::polygon;
use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

/// A corner is mitred up to this many allowances from the sewing line, and cut square beyond.
const LONGEST_MITRE: f64 = 2.0;

/// The outer loop, and then the holes. A hole that the allowance fills is left out.
pub fn cut_outlines(panel: &Panel, options: &PatternOptions) -> Vec<Vec<DVec2>> {
    let mut raw: Vec<Vec<[f64; 2]>> = Vec::new();
    let mut has_allowance = false;
    for edges in panel.loops() {
        let mut sides = Vec::new();
        for edge in edges {
            let allowance = options.allowance_at(edge.mate.is_some());
            has_allowance |= allowance > 0.0;
            let line = panel.line(edge);
            sides.extend(
                line.windows(2).filter_map(|pair| Some((pair[0], (pair[1] - pair[0]).try_normalize()?, allowance))),
            );
        }
        let corners =
            polygon::sides(&sides).map(|[before, after]| corner(after.0, [before.1, after.1], [before.2, after.2]));
        raw.push(corners.flatten().map(Into::into).collect());
    }
    if !has_allowance {
        return panel.sewn_outlines();
    }
    let as_points = |shape: Vec<Vec<[f64; 2]>>| -> Vec<Vec<DVec2>> {
        shape.into_iter().map(|outline| outline.into_iter().map(DVec2::from).collect()).collect()
    };
    let shapes = raw.simplify_shape(FillRule::Positive).into_iter().map(as_points);
    let mut outlines =
        shapes.max_by(|a, b| polygon::signed_area(&a[0]).total_cmp(&polygon::signed_area(&b[0]))).unwrap_or_default();
    // Only the panel's own holes are cut: not a chink where two allowances meet.
    let holes = panel.sewn_outlines().split_off(1);
    let mut is_outer = true;
    outlines.retain(|outline| {
        std::mem::take(&mut is_outer)
            || holes
                .iter()
                .any(|hole| polygon::contains(hole, polygon::centroid(outline)) || polygon::contains(hole, outline[0]))
    });
    outlines
}

/// The raw offset's points where the outline turns from one heading to the next.
fn corner(point: DVec2, headings: [DVec2; 2], allowances: [f64; 2]) -> Vec<DVec2> {
    let [before, after] = [0, 1].map(|side| point - allowances[side] * headings[side].perp());
    let widest = allowances[0].max(allowances[1]);
    let turn = headings[0].perp_dot(headings[1]);
    if turn <= 0.0 {
        return vec![before, point, after];
    }
    let reach = (after - before).perp_dot(headings[1]) / turn;
    let back = (after - before).perp_dot(headings[0]) / turn;
    if reach >= 0.0 && back <= 0.0 && reach.max(-back) <= LONGEST_MITRE * widest {
        return vec![before + reach * headings[0]];
    }
    let overshoot = if headings[0].dot(headings[1]) < 0.0 { widest } else { 0.0 };
    vec![before + overshoot * headings[0], after - overshoot * headings[1]]
}
