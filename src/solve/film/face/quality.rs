//! How near a sheet is to its film, and where it lacks knots.

use super::collocation::{Face, Finding};
use super::jacobi;
use crate::geometry::analysis::Ripple;

/// An error in H that changes sign from span to span moves the sheet by about this · H · span².
const MOVE_PER_ERROR: f64 = 0.05;
/// The gap between two points of the rim may be this much wider than at them.
const BETWEEN_POINTS: f64 = 1.15;
/// A bad spot pollutes its surroundings, so what is this many times better than the worst is not marked.
const POLLUTION: f64 = 3.0;
/// The errors inside a cell differ, so one is marked from this share of what is allowed.
const MARKING_SHARE: f64 = 0.7;
/// Ripple far from a corner may come from that corner. A cell is taken for a cause if it adds this share of what the
/// worst cell adds to the least-squares sum, or the second share if it ripples itself.
const CAUSE_SHARE: f64 = 0.2;
const ROUGH_CAUSE_SHARE: f64 = 0.006;
/// A cell's shorter side is halved too if it has at least this share of the longer.
const NEARLY_SQUARE: f64 = 0.6;
/// A span that would be so many times as long as its neighbour is halved as well.
const GREATEST_RATIO: f64 = 3.0;

/// In unit space.
#[derive(Clone, Copy, Debug)]
pub struct Quality {
    /// How far the sheet may lie from the film.
    pub error: f64,
    /// As a share of the area. Only under pressure is it of the first order in the error; else it is left at zero.
    pub area_error: f64,
    pub ripple: f64,
}

impl Quality {
    pub fn is_within(&self, wanted: &Self) -> bool {
        self.error <= wanted.error && self.area_error <= wanted.area_error && self.ripple <= wanted.ripple
    }
}

impl Finding {
    /// The part of the error that changes from span to span.
    fn local_error(&self) -> f64 {
        (BETWEEN_POINTS * self.gap.abs()).max(MOVE_PER_ERROR * self.sample.mean_error * self.spans.x * self.spans.y)
    }
}

fn worst_local_error(findings: &[Finding]) -> f64 {
    findings.iter().map(Finding::local_error).fold(0.0, f64::max)
}

fn ripple(face: &Face, findings: &[Finding]) -> Ripple {
    Ripple::of(findings.iter().map(|finding| finding.sample), &face.rim.corners(), 1.0)
}

/// `None` if the sheet is an equilibrium that no film could keep.
pub fn measure(face: &Face, findings: &[Finding]) -> Option<Quality> {
    let mut error = worst_local_error(findings);
    let mut area = 0.0;
    let mut volume = 0.0;
    for (finding, displacement) in findings.iter().zip(jacobi::displacements(&face.sheet, findings, face.pressure)?) {
        if finding.sample.area > 0.0 {
            error = error.max(displacement.abs() + finding.local_error());
            area += finding.sample.area;
            volume += finding.sample.area * displacement;
        }
    }
    let area_error = (face.pressure * volume).abs() / area.max(f64::MIN_POSITIVE);
    Some(Quality { error, area_error, ripple: ripple(face, findings).share })
}

/// The spans to halve, along each axis, to come nearer to what is `wanted`.
pub fn marks(face: &Face, findings: &[Finding], reached: &Quality, wanted: &Quality) -> [Vec<bool>; 2] {
    let axes = &face.sheet.axes;
    let corners = face.rim.corners();
    let worst = worst_local_error(findings);
    let has_bad_spot = worst > wanted.error;
    let has_spread_error = reached.ripple > wanted.ripple
        || reached.area_error > wanted.area_error
        || (reached.error > wanted.error && !has_bad_spot);
    let most_error = (MARKING_SHARE * wanted.error).max(worst / POLLUTION);
    let most_ripple = (MARKING_SHARE * wanted.ripple).max(reached.ripple / POLLUTION);
    let most_mean_error = most_ripple * ripple(face, findings).typical_curvature;
    let largest_sum = findings.iter().map(|finding| finding.cell_sum).fold(0.0, f64::max);

    let mut marked = axes.each_ref().map(|axis| vec![false; axis.spans()]);
    for finding in findings {
        let is_rough = finding.sample.mean_error > most_mean_error && finding.sample.counts(&corners, 1.0);
        let is_cause = finding.cell_sum > largest_sum * if is_rough { ROUGH_CAUSE_SHARE } else { CAUSE_SHARE };
        if (has_bad_spot && finding.local_error() > most_error) || (has_spread_error && is_cause) {
            for axis in (0..2).filter(|&axis| finding.spans[axis] > NEARLY_SQUARE * finding.spans.max_element()) {
                marked[axis][finding.cell[axis]] = true;
            }
        }
    }
    for (axis, marked) in axes.iter().zip(&mut marked) {
        let forth = (1..axis.spans()).map(|span| [span - 1, span]);
        for [other, own] in forth.clone().chain(forth.rev().map(|[a, b]| [b, a])) {
            let width = axis.width(other) / if marked[other] { 2.0 } else { 1.0 };
            marked[own] |= axis.width(own) > GREATEST_RATIO * width;
        }
    }
    marked
}
