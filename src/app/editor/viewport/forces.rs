//! The marks of a membrane: its cables, the handles of their sag, and an arrow for each force.

use super::{Display, Palette, Panel, Toggle, marks};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::math::significant;
use crate::geometry::surface::Curve;
use crate::solve::film::Loads;
use glam::DVec3;

/// The greatest force is drawn so many points long, and a barb so many.
const LONGEST_ARROW: f64 = 70.0;
const BARB: f64 = 10.0;
const ARROW_WIDTH: f32 = 2.4;
const SAG_HANDLE_WIDTH: f32 = 9.0;

pub struct Arrow {
    /// It ends at the anchor's side away from the fabric, so that it never lies on the fabric.
    pub ends: [DVec3; 2],
    pub label: String,
}

pub fn middle_of(curve: &Curve) -> DVec3 {
    let [start, end] = curve.knots().domain();
    curve.position(start.midpoint(end))
}

/// What the membrane pulls on each anchor and rigid edge with, to one scale.
pub fn arrows(loads: &Loads, display: &Display, view: &View) -> Vec<Arrow> {
    if display.has(Toggle::HideForces) || display.panel == Panel::Pattern {
        return Vec::new();
    }
    let mut pulls = Vec::new();
    for (index, anchor) in loads.anchors().into_iter().enumerate() {
        pulls.push((anchor.point, anchor.force, format!("A{}  ", index + 1)));
    }
    pulls.extend(loads.edges.iter().map(|edge| (edge.point, edge.force, String::new())));
    let greatest = pulls.iter().map(|pull| pull.1.length()).fold(f64::MIN_POSITIVE, f64::max);
    let scale = LONGEST_ARROW * view.world_per_point(view.camera.target) / greatest;
    let arrow = |(point, force, name): (DVec3, DVec3, String)| Arrow {
        ends: [point - scale * force, point],
        label: format!("{name}{} kN", significant(force.length(), 3)),
    };
    pulls.into_iter().map(arrow).collect()
}

pub fn marks(loads: &Loads, display: &Display, view: &View, palette: &Palette) -> Vec<Mark> {
    let mut all = Vec::new();
    for cable in &loads.cables {
        marks::curve(&mut all, &cable.curve, Layer::Model, palette.curve, view);
        if display.has(Toggle::Handles) {
            let middle = middle_of(&cable.curve);
            all.push(Mark::square(Layer::Overlay, middle, Palette::HANDLE, palette.rim, SAG_HANDLE_WIDTH));
        }
    }
    for Arrow { ends: [tail, tip], .. } in arrows(loads, display, view) {
        let barb = BARB * view.world_per_point(tip);
        let along = (tip - tail).normalize_or_zero();
        let across = along.cross(view.camera.axes()[2]).normalize_or_zero();
        // It stops short of the anchor's handle.
        let head = tip - (0.7 * barb).min(0.5 * tip.distance(tail)) * along;
        for from in [tail, head - barb * (along + 0.45 * across), head - barb * (along - 0.45 * across)] {
            all.push(Mark::line(Layer::Overlay, [from, head], Palette::FORCE, ARROW_WIDTH));
        }
    }
    all
}
