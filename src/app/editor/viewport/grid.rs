//! The ground grid and the world's axes.

use super::{Palette, faded};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::math::{Bounds, round_step};
use glam::DVec3;

/// How far the grid reaches from its middle.
const CELLS: i32 = 16;
/// The camera's distance is about this many cells, so that the grid fills the view at any zoom.
const CELLS_TO_CAMERA: f64 = 36.0;
/// Every so many lines, one is bolder. The upright axis is as many cells long.
const MAJOR: f64 = 5.0;
/// Each half of a line is cut in so many pieces, because a piece can only fade linearly.
const PIECES: i32 = 4;
/// The opacity at the middle. Being above 1, it leaves the inner part unfaded.
const MIDDLE_OPACITY: f64 = 1.6;
const AXIS_OPACITY: f64 = 0.7;
/// A model at site coordinates, more than this many of its diagonals from the datum, has the grid at its foot.
const ALOFT: f64 = 3.0;

/// The distance between grid lines at this zoom.
pub fn spacing(view: &View) -> f64 {
    round_step(view.camera.distance / CELLS_TO_CAMERA)
}

/// The axis across the grid: Z, unless the view looks level along X or Y.
pub fn normal_axis(view: &View) -> usize {
    let back = view.camera.axes()[2];
    (0..2).find(|&axis| back[axis].abs() == 1.0).unwrap_or(2)
}

/// Where the grid lies along its `normal` axis.
pub fn level(model: Bounds, normal: usize) -> f64 {
    let is_aloft = !model.is_empty() && model.centre()[normal].abs() > ALOFT * model.diagonal();
    if is_aloft { model.min[normal] } else { 0.0 }
}

pub fn marks(view: &View, model: Bounds, palette: &Palette) -> Vec<Mark> {
    let step = spacing(view);
    let normal = normal_axis(view);
    let mut centre = view.camera.target;
    centre[normal] = level(model, normal);
    let opacity = |point: DVec3| MIDDLE_OPACITY * (1.0 - point.distance(centre) / (f64::from(CELLS) * step));

    let mut marks = Vec::new();
    for along in (0..3).filter(|&axis| axis != normal) {
        let across = 3 - normal - along;
        let middle_line = (centre[across] / step).round();
        for line in (-CELLS..=CELLS).map(|offset| middle_line + f64::from(offset)) {
            let (colour, width) = match line {
                0.0 => (faded(Palette::AXES[along], AXIS_OPACITY), 1.5),
                _ if line % MAJOR == 0.0 => (palette.grid, 1.6),
                _ => (palette.grid, 1.0),
            };
            let point = |piece: i32| {
                let mut point = centre + DVec3::AXES[along] * f64::from(piece * CELLS) / f64::from(PIECES) * step;
                point[across] = line * step;
                point
            };
            for piece in -PIECES..PIECES {
                let ends = [point(piece), point(piece + 1)];
                marks.push(Mark::fading_line(Layer::Behind, ends, ends.map(|end| faded(colour, opacity(end))), width));
            }
        }
    }
    let upright = [DVec3::ZERO, DVec3::AXES[normal] * MAJOR * step];
    let colours = [AXIS_OPACITY, 0.0].map(|share| faded(Palette::AXES[normal], share));
    marks.push(Mark::fading_line(Layer::Behind, upright, colours, 1.5));
    marks
}
