//! The marks of a membrane: its cables, the handles of their sag, and an arrow for each force.

use super::{Display, Palette, Panel, Toggle, faded, marks};
use crate::app::render::{Colour, Layer, Mark, View};
use crate::geometry::surface::Curve;
use crate::model::document::ForceUnit;
use crate::solve::film::{Anchor, EdgeLoad, Loads};
use glam::DVec3;

/// The greatest force is drawn so many points long, and a barb so many.
const LONGEST_ARROW: f64 = 70.0;
/// The greatest load along an edge is drawn so many points long.
const LONGEST_TOOTH: f64 = 36.0;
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

/// What a membrane pulls on its anchors and rigid edges with.
pub struct Pulls {
    pub anchors: Vec<Anchor>,
    pub edges: Vec<EdgeLoad>,
    pub unit: ForceUnit,
}

/// An arrow for each, to one scale.
pub fn arrows(Pulls { anchors, edges, unit }: &Pulls, display: &Display, view: &View) -> Vec<Arrow> {
    if display.has(Toggle::HideForces) || matches!(display.panel, Panel::Pattern | Panel::Sun) {
        return Vec::new();
    }
    let mut pulls: Vec<_> =
        anchors.iter().map(|anchor| (anchor.point, anchor.force, format!("{}  ", anchor.name))).collect();
    pulls.extend(edges.iter().map(|edge| (edge.point, edge.force, String::new())));
    let greatest = pulls.iter().map(|pull| pull.1.length()).fold(f64::MIN_POSITIVE, f64::max);
    let scale = LONGEST_ARROW * view.world_per_point(view.camera.target) / greatest;
    let arrow = |(point, force, name): (DVec3, DVec3, String)| Arrow {
        ends: [point - scale * force, point],
        label: name + &unit.describe(force.length(), 0, 3),
    };
    pulls.into_iter().map(arrow).collect()
}

/// The diagram of the load along each rigid edge, on its side away from the fabric.
fn diagrams(edges: &[EdgeLoad], view: &View) -> Vec<Mark> {
    let greatest = edges.iter().map(|edge| edge.greatest).fold(f64::MIN_POSITIVE, f64::max);
    let (scale, colour) =
        (LONGEST_TOOTH * view.world_per_point(view.camera.target) / greatest, faded(Palette::FORCE, 0.7));
    let mut all = Vec::new();
    for edge in edges {
        let tips: Vec<DVec3> = edge.profile.iter().map(|[point, load]| point - scale * load).collect();
        all.extend(
            edge.profile.iter().zip(&tips).map(|(own, &tip)| Mark::line(Layer::Model, [own[0], tip], colour, 1.0)),
        );
        all.extend(Mark::polyline(Layer::Model, &tips, colour, 1.5));
    }
    all
}

/// The cables and take-offs of the found form are drawn in this `colour`.
pub fn marks(
    loads: &Loads,
    pulls: &Pulls,
    colour: Colour,
    display: &Display,
    view: &View,
    palette: &Palette,
) -> Vec<Mark> {
    let mut all: Vec<Mark> = loads.links.iter().map(|&link| Mark::line(Layer::Model, link, colour, 3.0)).collect();
    if matches!(display.panel, Panel::Forces | Panel::Loads) && !display.has(Toggle::HideForces) {
        all.extend(diagrams(&pulls.edges, view));
    }
    for cable in &loads.cables {
        marks::curve(&mut all, &cable.curve, Layer::Model, colour, view);
        if display.has(Toggle::Handles) && !cable.is_ring() {
            let middle = middle_of(&cable.curve);
            all.push(Mark::square(Layer::Overlay, middle, Palette::HANDLE, palette.rim, SAG_HANDLE_WIDTH));
        }
    }
    for Arrow { ends: [tail, tip], .. } in arrows(pulls, display, view) {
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
