//! The handles that move, turn and scale the selection. They live on the screen, and lengths are in points.

use super::{Mode, Motion};
use crate::app::editor::state::{EditorState, scope};
use crate::app::editor::viewport::{Display, Palette, Toggle};
use crate::app::render::{Colour, View};
use crate::geometry::analysis::{Projector, normal_at};
use crate::geometry::math::polygon::{contains, distance_to_segment};
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// The length of an arrow.
const REACH: f64 = 76.0;
/// How near the pointer must be to a part.
const GRIP: f64 = 6.0;
/// The length of an arrow's head, and the room that its foot leaves for the point itself.
const HEAD_LENGTH: f64 = 13.0;
const HALF_HEAD_WIDTH: f64 = 5.0;
/// The corners of a plane's square, and the radius of the ring that scales evenly, in arrows.
const SQUARE: [(f64, f64); 4] = [(0.3, 0.3), (0.5, 0.3), (0.5, 0.5), (0.3, 0.5)];
const OUTER_RING: f64 = 1.25;
const RING_SEGMENTS: u32 = 48;
/// A part that is seen end-on or edge-on would magnify the pointer's moves, so it is left out.
/// These limit the cosine between its axis and the line of sight.
const MOST_FACING_ARROW: f64 = 0.97;
const LEAST_FACING_SQUARE: f64 = 0.25;
const LEAST_FACING_RING: f64 = 0.1;

pub struct GizmoPart {
    pub motion: Motion,
    pub colour: Colour,
    pub line: Vec<DVec2>,
    /// A convex shape: an arrow's head, a block, or a plane's square.
    pub fill: Vec<DVec2>,
}

/// The world's axes, or u, v and the normal at the first selected point.
pub fn axes(state: &EditorState, display: &Display) -> [DVec3; 3] {
    let on_surface = if display.has(Toggle::SurfaceAxes) { surface_axes(state) } else { None };
    on_surface.unwrap_or(DVec3::AXES)
}

fn surface_axes(state: &EditorState) -> Option<[DVec3; 3]> {
    let object = scope::active(state)?;
    let surface = object.surface()?;
    let (patch, at) = if object.film().is_none() {
        surface.anchors()[state.selection.points_of(object.id).next()?]?
    } else {
        let found = Projector::new(surface).closest(*scope::selected_positions(state).first()?);
        (found.patch, found.at)
    };
    let patch = surface.basis().bezier(&surface.basis().patches[patch], surface.points());
    let along = patch.jet(at).du.try_normalize()?;
    let normal = normal_at(&patch, at)?;
    Some([along, normal.cross(along).try_normalize()?, normal])
}

pub fn parts(state: &EditorState, display: &Display, view: &View, mode: Mode) -> Vec<GizmoPart> {
    let Some(pivot) = scope::pivot(state) else { return Vec::new() };
    let Some(centre) = view.project(pivot) else { return Vec::new() };
    let axes = axes(state, display);
    let length = REACH * view.world_per_point(pivot);
    let at = |offset: DVec3| view.project(pivot + length * offset).unwrap_or(centre);
    let mut parts = Vec::new();
    for (index, colour) in Palette::AXES.into_iter().enumerate() {
        let [axis, first, second] = [0, 1, 2].map(|turn| axes[(index + turn) % 3]);
        let facing = axis.dot(view.ray(centre).direction).abs();
        let tip = at(axis);
        let along = (tip - centre).normalize_or_zero();
        let shaft = vec![centre + HEAD_LENGTH * along, tip];
        let ahead = HALF_HEAD_WIDTH * along;
        let aside = ahead.perp();
        let mut add = |motion, line, fill| parts.push(GizmoPart { motion, colour, line, fill });
        match mode {
            Mode::Move => {
                if facing < MOST_FACING_ARROW {
                    add(Motion::Along(axis), shaft, vec![tip + HEAD_LENGTH * along, tip + aside, tip - aside]);
                }
                if facing > LEAST_FACING_SQUARE {
                    add(Motion::Across(axis), Vec::new(), SQUARE.map(|(a, b)| at(a * first + b * second)).into());
                }
            }
            Mode::Rotate if facing > LEAST_FACING_RING => {
                add(Motion::Turn(axis), ring(|turn| at(turn.x * first + turn.y * second)), Vec::new());
            }
            Mode::Scale if facing < MOST_FACING_ARROW => {
                let block = [ahead + aside, aside - ahead, -ahead - aside, ahead - aside].map(|corner| tip + corner);
                add(Motion::Scale(Some(axis)), shaft, block.into());
            }
            _ => {}
        }
    }
    if mode == Mode::Scale {
        let line = ring(|turn| centre + OUTER_RING * REACH * turn);
        parts.push(GizmoPart { motion: Motion::Scale(None), colour: Palette::SOLVED_POINT, line, fill: Vec::new() });
    }
    parts
}

/// The image of the unit circle.
fn ring(map: impl Fn(DVec2) -> DVec2) -> Vec<DVec2> {
    (0..=RING_SEGMENTS).map(|step| map(DVec2::from_angle(f64::from(step) * TAU / f64::from(RING_SEGMENTS)))).collect()
}

/// The motion of the part under a screen position.
pub fn motion_at(parts: &[GizmoPart], screen: DVec2) -> Option<Motion> {
    let nearest = parts.iter().min_by(|a, b| a.distance(screen).total_cmp(&b.distance(screen)))?;
    (nearest.distance(screen) <= GRIP).then_some(nearest.motion)
}

impl GizmoPart {
    fn distance(&self, screen: DVec2) -> f64 {
        if contains(&self.fill, screen) {
            return 0.0;
        }
        self.line.windows(2).map(|pair| distance_to_segment(screen, [pair[0], pair[1]])).fold(f64::INFINITY, f64::min)
    }
}
