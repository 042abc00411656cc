//! Lays panels on the roll, the longest first, each as near to the roll's start as it will slide.
//!
//! The roll is divided into lanes. A panel claims in each lane all that it reaches over, so none overlap. It may be turned
//! end for end, which keeps the warp along the roll and the top side up.

use super::panel::Panel;
use crate::geometry::math::polygon;
use glam::{DVec2, dvec2};

const LANES: usize = 250;
/// Between panels, along the roll, as a share of its width.
const GAP: f64 = 0.002;

/// For each lane from the panel's lowest point up, its least and greatest x.
fn profile(panel: &Panel, lane: f64) -> Vec<[f64; 2]> {
    let [low, high] = panel.cut_box();
    let lane_of = |y: f64| ((y - low.y) / lane) as usize;
    let mut extents = vec![[f64::INFINITY, f64::NEG_INFINITY]; lane_of(high.y) + 1];
    for [a, b] in panel.cut.iter().flat_map(|outline| polygon::sides(outline)) {
        let [from, to] = if a.y < b.y { [a, b] } else { [b, a] };
        for (index, [least, most]) in extents.iter_mut().enumerate().take(lane_of(to.y) + 1).skip(lane_of(from.y)) {
            for border in [0.0, 1.0] {
                let share = (low.y + (index as f64 + border) * lane - from.y) / (to.y - from.y);
                let x = from.lerp(to, if from.y == to.y { border } else { share.clamp(0.0, 1.0) }).x;
                (*least, *most) = (least.min(x), most.max(x));
            }
        }
    }
    extents
}

/// Returns the length of roll that is used. A panel that is too wide sticks out at the top.
pub fn nest(panels: &mut [Panel], width: f64) -> f64 {
    let lane = panels.iter().map(Panel::cut_width).fold(width, f64::max) / LANES as f64;
    let mut order: Vec<&mut Panel> = panels.iter_mut().collect();
    let length = |panel: &Panel| panel.cut_box()[1].x - panel.cut_box()[0].x;
    order.sort_by(|a, b| length(b).total_cmp(&length(a)));
    // How far each lane is taken.
    let mut front = vec![0.0_f64; LANES + 1];
    let mut used: f64 = 0.0;
    for panel in order {
        let mut best = (f64::INFINITY, false, 0, 0.0);
        for is_turned in [false, true] {
            let [low, high] = panel.cut_box();
            let extents = profile(panel, lane);
            front.resize(front.len().max(extents.len()), used);
            let highest = (((width - high.y + low.y) / lane) as usize).min(front.len() - extents.len());
            for first in 0..=highest {
                let shift =
                    front[first..].iter().zip(&extents).map(|(taken, own)| taken - own[0]).fold(-low.x, f64::max);
                if shift + high.x < best.0 - GAP * width {
                    best = (shift + high.x, is_turned, first, shift);
                }
            }
            panel.place(DVec2::NEG_X, DVec2::ZERO);
        }
        let (end, is_turned, first, shift) = best;
        panel.place(if is_turned { DVec2::NEG_X } else { DVec2::X }, DVec2::ZERO);
        for (taken, own) in front[first..].iter_mut().zip(profile(panel, lane)) {
            *taken = taken.max(shift + own[1] + GAP * width);
        }
        panel.place(DVec2::X, dvec2(shift, first as f64 * lane - panel.cut_box()[0].y));
        used = used.max(end);
    }
    used
}
