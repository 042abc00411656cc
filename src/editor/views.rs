//! Standard views, the four-view layout, and framing.

use super::Editor;
use crate::math::Bounds;
use crate::render::{Camera, View};
use glam::{DVec2, DVec3};
use std::f64::consts::{FRAC_PI_2, PI};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Viewpoint {
    /// From one end of an axis.
    Along(usize, f64),
    Oblique,
    Parallel,
    Four,
}

/// The four views. The active one is out of date here: it lives in [`Editor::view`].
pub struct Panes {
    cameras: [Camera; 4],
    active: usize,
}

fn along(mut camera: Camera, axis: usize, sign: f64) -> Camera {
    let [yaw, pitch] =
        [[sign * FRAC_PI_2, 0.0], [if sign > 0.0 { PI } else { 0.0 }, 0.0], [0.0, sign * FRAC_PI_2]][axis];
    camera.look(yaw, pitch);
    camera.parallel = true;
    camera
}

/// What a camera's view is called.
pub fn view_name(camera: &Camera) -> &'static str {
    let back = camera.axes()[2];
    let straight = (0..3)
        .find(|&axis| back[axis].abs() == 1.0)
        .map(|axis| [["Left", "Right"], ["Front", "Back"], ["Bottom", "Top"]][axis][usize::from(back[axis] > 0.0)]);
    straight.unwrap_or(if camera.parallel { "Orthographic" } else { "Perspective" })
}

impl Editor {
    pub(super) fn look(&mut self, viewpoint: Viewpoint) {
        self.cancel_gesture();
        let camera = &mut self.view.camera;
        match viewpoint {
            Viewpoint::Along(axis, sign) => *camera = along(*camera, axis, sign),
            Viewpoint::Oblique => {
                camera.look_obliquely();
                camera.parallel = false;
            }
            Viewpoint::Parallel => camera.parallel ^= true,
            Viewpoint::Four if self.panes.is_some() => self.panes = None,
            Viewpoint::Four => {
                if view_name(camera) != "Perspective" {
                    self.look(Viewpoint::Oblique);
                }
                let camera = self.view.camera;
                self.panes = Some(Panes {
                    cameras: [along(camera, 2, 1.0), camera, along(camera, 1, -1.0), along(camera, 0, 1.0)],
                    active: 1,
                });
                self.wants_framing = true;
            }
        }
    }

    /// One camera, or four in reading order; and which of them is active.
    pub fn cameras(&self) -> (Vec<Camera>, usize) {
        let (mut cameras, active) =
            self.panes.as_ref().map_or((vec![self.view.camera], 0), |panes| (panes.cameras.to_vec(), panes.active));
        cameras[active] = self.view.camera;
        (cameras, active)
    }

    pub fn activate_pane(&mut self, index: usize) {
        if let Some(panes) = self.panes.as_mut().filter(|_| self.gesture.is_none()) {
            panes.cameras[panes.active] = self.view.camera;
            (self.view.camera, panes.active) = (panes.cameras[index], index);
        }
    }

    fn frame(&mut self, points: &[DVec3]) {
        self.view.frame(points);
        for camera in self.panes.iter_mut().flat_map(|panes| &mut panes.cameras) {
            let mut view = View::new(*camera, self.view.size);
            view.frame(points);
            *camera = view.camera;
        }
    }

    /// Points that stand for an object and its handles.
    fn extent(&self, index: usize) -> Vec<DVec3> {
        let (object, nodes) = (&self.document().objects[index], [0.0, 0.25, 0.5, 0.75, 1.0]);
        let mut points = match object.surface() {
            Some(surface) if surface.patches().len() < 400 => {
                surface.patches().iter().flat_map(|patch| patch.grid(&nodes, &nodes, |jet| jet.position)).collect()
            }
            _ => object.control_points().to_vec(),
        };
        if self.shows_handles(index) {
            let handles = object.handles();
            points.extend(handles.shown().map(|point| handles.points[point]));
        }
        points
    }

    /// Makes the visible objects fill the view.
    pub fn frame_model(&mut self) {
        self.frame(&self.document().visible().flat_map(|(index, _)| self.extent(index)).collect::<Vec<_>>());
        self.wants_framing = false;
    }

    pub(super) fn frame_selection(&mut self) {
        let mut points: Vec<DVec3> = self
            .selection
            .whole_objects()
            .flat_map(|index| self.extent(index))
            .chain(self.selected_positions())
            .collect();
        let (centre, margin) =
            (Bounds::of(points.iter().copied()).centre(), 0.05 * self.document().bounds().diagonal());
        points.extend(
            [centre - margin, centre + margin].into_iter().filter(|_| self.selection.whole_objects().next().is_none()),
        );
        self.frame(&points);
    }

    /// Zooms towards whatever is under the pointer.
    pub fn zoom_at(&mut self, screen: DVec2, factor: f64) {
        let anchor =
            self.surface_at(screen).map_or_else(|| self.view.unproject(screen), |(_, location)| location.position);
        self.view.zoom(factor, anchor);
    }
}
