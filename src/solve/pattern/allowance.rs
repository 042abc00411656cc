//! The line to cut along: the sewing line, moved outward by each edge's allowance.
//!
//! The raw offset loops back on itself in hollows. What it winds around positively is the true offset.

use super::panel::Panel;
use super::settings::PatternOptions;
use crate::geometry::math::polygon;
use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use std::f64::consts::PI;

/// A corner is mitred up to this many allowances from the sewing line, and cut square beyond.
const LONGEST_MITRE: f64 = 2.0;
const ARC_STEPS: usize = 48;

/// The outer loop, and then the holes. A hole that the allowance fills is left out.
pub fn cut_outlines(panel: &Panel, options: &PatternOptions) -> Vec<Vec<DVec2>> {
    let mut raw: Vec<Vec<[f64; 2]>> = Vec::new();
    let mut has_allowance = false;
    for edges in panel.loops() {
        let mut sides = Vec::new();
        for edge in edges {
            let allowance = edge.allowance(options);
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
        return cut_back(panel, panel.sewn_outlines(), 0.0);
    }
    let mut outlines = largest(raw.simplify_shape(FillRule::Positive));
    // Where two allowances meet, they may close off a chink. Only the panel's own holes are cut, and bays of some size.
    let holes = panel.sewn_outlines().split_off(1);
    let widest = panel.edges.iter().map(|edge| edge.allowance(options)).fold(0.0, f64::max);
    let mut is_outer = true;
    outlines.retain(|outline| {
        let is_bay = !panel.is_sewn_to_itself() && -polygon::signed_area(outline) > (LONGEST_MITRE * widest).powi(2);
        let is_in = |hole: &Vec<DVec2>| {
            polygon::contains(hole, polygon::centroid(outline)) || polygon::contains(hole, outline[0])
        };
        std::mem::take(&mut is_outer) || is_bay || holes.iter().any(is_in)
    });
    cut_back(panel, outlines, widest)
}

fn largest(shapes: Vec<Vec<Vec<[f64; 2]>>>) -> Vec<Vec<DVec2>> {
    let as_points = |shape: Vec<Vec<[f64; 2]>>| -> Vec<Vec<DVec2>> {
        shape.into_iter().map(|outline| outline.into_iter().map(DVec2::from).collect()).collect()
    };
    let shapes = shapes.into_iter().map(as_points);
    shapes.max_by(|a, b| polygon::signed_area(&a[0]).total_cmp(&polygon::signed_area(&b[0]))).unwrap_or_default()
}

/// A panel's `outlines` without the cloth under its corner plates: a disc about each corner, and the `allowance` behind it.
pub fn cut_back(panel: &Panel, outlines: Vec<Vec<DVec2>>, allowance: f64) -> Vec<Vec<DVec2>> {
    let mut plates: Vec<Vec<[f64; 2]>> = Vec::new();
    for corner in panel.corners.iter().filter(|corner| corner.cutback > 0.0) {
        let centre = panel.flat_place_of(corner.point);
        let inward =
            (panel.flat_place_of(corner.point + corner.cutback * corner.inward) - centre).normalize_or(DVec2::X);
        let arc = (0..=ARC_STEPS).map(|step| {
            centre + corner.cutback * DVec2::from_angle(PI * (step as f64 / ARC_STEPS as f64 - 0.5)).rotate(inward)
        });
        let behind = centre - (corner.cutback + 2.0 * LONGEST_MITRE * allowance) * inward;
        let width = corner.cutback + LONGEST_MITRE * allowance;
        plates.push(
            arc.chain([behind + width * inward.perp(), behind - width * inward.perp()]).map(Into::into).collect(),
        );
    }
    if plates.is_empty() {
        return outlines;
    }
    let whole: Vec<Vec<[f64; 2]>> =
        outlines.iter().map(|outline| outline.iter().map(|&point| point.into()).collect()).collect();
    let left = largest(whole.overlay(&plates, OverlayRule::Difference, FillRule::NonZero));
    if left.is_empty() { outlines } else { left }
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
