//! The ground grid and the world's axes.

use super::palette::{Palette, faded};
use crate::math::Bounds;
use crate::math::round_step;
use crate::render::{Layer, Mark, View};
use glam::DVec3;

const CELLS: i32 = 16;

/// The distance between grid lines at this zoom.
pub fn spacing(view: &View) -> f64 {
    round_step(view.camera.distance / 36.0)
}

/// The axis across the grid: Z, unless the view looks level along X or Y.
pub fn normal_axis(view: &View) -> usize {
    let back = view.camera.axes()[2];
    (0..2).find(|&axis| back[axis].abs() == 1.0).unwrap_or(2)
}

pub fn marks(view: &View, model: Bounds, palette: &Palette) -> Vec<Mark> {
    let (step, normal) = (spacing(view), normal_axis(view));
    let mut centre = view.camera.target;
    // A model at site coordinates may lie far above the datum.
    let is_aloft = !model.is_empty() && model.centre()[normal].abs() > 3.0 * model.diagonal();
    centre[normal] = if is_aloft { model.min[normal] } else { 0.0 };
    let mut marks = Vec::new();
    for along in (0..3).filter(|&axis| axis != normal) {
        let across = 3 - normal - along;
        let first = (centre[across] / step).round();
        for line in (-CELLS..=CELLS).map(|offset| first + f64::from(offset)) {
            let (colour, width) = match line {
                0.0 => (faded(Palette::AXES[along], 0.7), 1.5),
                _ if line % 5.0 == 0.0 => (palette.grid, 1.6),
                _ => (palette.grid, 1.0),
            };
            let point = |piece: i32| {
                let mut point = centre + DVec3::AXES[along] * f64::from(piece * CELLS) / 4.0 * step;
                point[across] = line * step;
                point
            };
            let fade = |point: DVec3| faded(colour, 1.6 * (1.0 - point.distance(centre) / (f64::from(CELLS) * step)));
            marks.extend(
                (-4..4)
                    .map(|piece| [point(piece), point(piece + 1)])
                    .map(|ends| Mark::fading_line(Layer::Behind, ends, ends.map(fade), width)),
            );
        }
    }
    let (axis, colour) = (DVec3::AXES[normal] * 5.0 * step, Palette::AXES[normal]);
    marks.push(Mark::fading_line(Layer::Behind, [DVec3::ZERO, axis], [faded(colour, 0.7), faded(colour, 0.0)], 1.5));
    marks
}
