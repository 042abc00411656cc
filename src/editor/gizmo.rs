//! The handles that move, turn and scale the selection. They live on the screen, in points.

use super::display::Toggle;
use super::palette::Palette;
use super::transform::Motion;
use super::{Editor, Tool};
use crate::analysis::normal_at;
use crate::document::Frame;
use crate::math::polygon::{contains, distance_to_segment};
use crate::render::{Colour, View};
use glam::{DVec2, DVec3};

/// The length of an arrow, in points.
const REACH: f64 = 76.0;
const GRIP: f64 = 6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mode {
    #[default]
    Move,
    Rotate,
    Scale,
}

pub struct GizmoPart {
    pub motion: Motion,
    pub colour: Colour,
    pub line: Vec<DVec2>,
    /// A convex shape: an arrow's head, a block, or a plane's square.
    pub fill: Vec<DVec2>,
}

impl Editor {
    /// The mean of the selected points, which stays put as they turn about it.
    pub fn pivot(&self) -> Option<DVec3> {
        let of_whole = |index: usize| {
            let handles = self.document().objects[index].handles();
            handles.shown().map(|point| handles.points[point]).collect::<Vec<_>>()
        };
        let points: Vec<DVec3> =
            self.selection.whole_objects().flat_map(of_whole).chain(self.selected_positions()).collect();
        points
            .first()
            .map(|&first| first + points.iter().map(|point| point - first).sum::<DVec3>() / points.len() as f64)
    }

    /// The world's axes, or u, v and the normal at the first selected point.
    pub(super) fn gizmo_axes(&self) -> [DVec3; 3] {
        let on_surface = || {
            let index = *self.selection.objects().first()?;
            let (object, point) = (&self.document().objects[index], self.selection.points_of(index).next()?);
            let (surface, (patch, at)) = match object.frame()? {
                Frame::Surface(frame) if object.film.is_none() => (frame.clone(), frame.anchors()[point]?),
                _ => {
                    let found =
                        crate::analysis::Projector::new(object.surface()?).closest(object.handle_points()[point]);
                    (object.surface()?.clone(), (found.patch, found.at))
                }
            };
            let patch = surface.basis().bezier(&surface.basis().patches[patch], surface.points());
            let (along, normal) = (patch.jet(at).du.try_normalize()?, normal_at(&patch, at)?);
            Some([along, normal.cross(along).try_normalize()?, normal])
        };
        self.display.has(Toggle::SurfaceAxes).then(on_surface).flatten().unwrap_or(DVec3::AXES)
    }

    pub fn gizmo(&self, view: &View) -> Vec<GizmoPart> {
        let is_shown = self.tool == Tool::Select && !self.is_dragging() && !self.fairing.is_active();
        let Some((pivot, centre)) =
            is_shown.then(|| self.pivot()).flatten().and_then(|pivot| Some((pivot, view.project(pivot)?)))
        else {
            return Vec::new();
        };
        let (axes, length) = (self.gizmo_axes(), REACH * view.world_per_point(pivot));
        let at = |offset: DVec3| view.project(pivot + length * offset).unwrap_or(centre);
        let ring = |point: &dyn Fn(DVec2) -> DVec2| {
            (0..=48).map(|step| point(DVec2::from_angle(f64::from(step) * std::f64::consts::TAU / 48.0))).collect()
        };
        let mut parts = Vec::new();
        for (index, colour) in Palette::AXES.into_iter().enumerate() {
            let [axis, first, second] = [0, 1, 2].map(|turn| axes[(index + turn) % 3]);
            let (tip, facing) = (at(axis), axis.dot(view.ray(centre).direction).abs());
            let (along, across) = ((tip - centre).normalize_or_zero(), (tip - centre).normalize_or_zero().perp());
            let mut add = |motion, line, fill| parts.push(GizmoPart { motion, colour, line, fill });
            match self.gizmo_mode {
                Mode::Move => {
                    if facing < 0.97 {
                        add(
                            Motion::Along(axis),
                            vec![centre + 13.0 * along, tip],
                            vec![tip + 13.0 * along, tip + 5.0 * across, tip - 5.0 * across],
                        );
                    }
                    if facing > 0.25 {
                        add(
                            Motion::Across(axis),
                            Vec::new(),
                            [(0.3, 0.3), (0.5, 0.3), (0.5, 0.5), (0.3, 0.5)]
                                .map(|(a, b)| at(a * first + b * second))
                                .into(),
                        );
                    }
                }
                Mode::Rotate if facing > 0.1 => {
                    add(Motion::Turn(axis), ring(&|turn| at(turn.x * first + turn.y * second)), Vec::new())
                }
                Mode::Scale if facing < 0.97 => {
                    add(
                        Motion::Scale(Some(axis)),
                        vec![centre + 13.0 * along, tip],
                        [along + across, across - along, -along - across, along - across]
                            .map(|corner| tip + 5.0 * corner)
                            .into(),
                    );
                }
                _ => {}
            }
        }
        if self.gizmo_mode == Mode::Scale {
            parts.push(GizmoPart {
                motion: Motion::Scale(None),
                colour: Palette::SOLVED_POINT,
                line: ring(&|turn| centre + 1.25 * REACH * turn),
                fill: Vec::new(),
            });
        }
        parts
    }

    /// The motion of the part under a screen position.
    pub(super) fn gizmo_at(&self, screen: DVec2) -> Option<Motion> {
        let distance = |part: &GizmoPart| {
            let edges = part.line.windows(2).map(|pair| distance_to_segment(screen, [pair[0], pair[1]]));
            edges.fold(if contains(&part.fill, screen) { 0.0 } else { f64::INFINITY }, f64::min)
        };
        self.gizmo(&self.view)
            .iter()
            .map(|part| (distance(part), part.motion))
            .filter(|(distance, _)| *distance <= GRIP)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, motion)| motion)
    }
}
