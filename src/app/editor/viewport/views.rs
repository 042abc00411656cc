//! The viewport's own state: its cameras, its display settings, and whose handles it shows.

use super::sky::Horizon;
use super::{Display, Panel, Toggle, extent};
use crate::app::editor::state::{EditorState, scope};
use crate::app::render::{Camera, Cut, View};
use crate::geometry::math::Bounds;
use crate::model::document::Object;
use crate::model::document::Takes;
use glam::{DVec3, dvec2};
use std::f64::consts::{FRAC_PI_2, PI};

/// Nets show unasked while a document has no more objects and points than these; more would be clutter.
const FEW_OBJECTS: usize = 16;
const FEW_POINTS: usize = 150;
/// A face of a part shows its net while no more objects than this are selected.
const FEW_FACES: usize = 4;
/// A trimmed face's net is framed with it, unless the net's diagonal is this many times longer.
const OVERSIZED_NET: f64 = 2.5;
/// The room around framed points, as a share of the model's diagonal.
const POINT_MARGIN: f64 = 0.05;
/// Framing leaves a margin, in which this outer share of the compass finds room.
const SHADOW_INSET: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Viewpoint {
    /// From one end of an axis.
    Along(usize, f64),
    Oblique,
    Parallel,
    Four,
}

/// Whose handles show, if handles are on.
#[derive(Clone, Copy, PartialEq)]
pub enum HandleRule {
    /// Frames always; other nets while there are few, or once selected. Those of a part's faces, a few at a time.
    Usual,
    /// For the brush to paint over. A large part's would hide it, so there the brush finds the face under it.
    All,
    /// During a preview, to which they do not belong.
    None,
}

/// The four views. The active one is out of date here: it lives in [`Viewport::view`].
struct Panes {
    cameras: [Camera; 4],
    active: usize,
}

pub struct Viewport {
    /// The active view.
    pub view: View,
    pub display: Display,
    /// Whether to frame the model as soon as the viewport's size is known.
    pub wants_framing: bool,
    pub handle_rule: HandleRule,
    panes: Option<Panes>,
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            // The window gives the true size before anything is drawn.
            view: View::new(Camera::default(), dvec2(1000.0, 700.0)),
            display: Display::default(),
            wants_framing: false,
            handle_rule: HandleRule::Usual,
            panes: None,
        }
    }
}

impl Viewport {
    /// Forgets what was set for one document.
    pub fn reset(&mut self) {
        self.panes = None;
        self.view.camera = Camera::default();
        self.wants_framing = true;
        self.display.unlock_ranges();
        self.display.set(Toggle::ClientView, false);
        self.display.set(Toggle::Shadows, false);
    }

    pub fn shows_handles(&self, state: &EditorState, object: &Object) -> bool {
        match self.handle_rule {
            _ if object.hidden || !self.display.has(Toggle::Handles) => false,
            // Its neighbours shape it, and its net would hide the stripes that it is judged by.
            _ if object.construction().is_some_and(|made| made.operation.takes == Takes::Edges) => false,
            HandleRule::None => false,
            // Its own points would hide those of the curves that shape it.
            _ if object.is_constructed() => state.selection.has_points_of(object.id),
            // The brush is for the surface, which the handles of its first curves would cover.
            HandleRule::All if object.curve().is_some() && state.has_free_surface() => {
                state.selection.touches(object.id)
            }
            HandleRule::All if object.part.is_none() || state.document().objects.len() <= FEW_OBJECTS => true,
            _ if object.part.is_some() && state.document().objects.len() > 1 => {
                let selection = &state.selection;
                selection.has_points_of(object.id)
                    || (selection.touches(object.id) && selection.whole_objects().nth(FEW_FACES).is_none())
            }
            HandleRule::All | HandleRule::Usual => {
                let is_frame = object.film().is_some() || state.is_frame_curve(object);
                is_frame || state.selection.touches(object.id) || has_few_points(&state.document().objects)
            }
        }
    }

    /// Cuts the model open through its middle, across the axis that faces the eye most; or makes it whole again.
    pub fn toggle_cut(&mut self, model: Bounds) {
        let camera = &mut self.view.camera;
        let back = camera.axes()[2];
        let axis = back.abs().max_position();
        let cut = Cut { axis, level: model.centre()[axis], is_flipped: back[axis] < 0.0 };
        camera.cut = camera.cut.xor(Some(cut));
    }

    pub fn has_four_views(&self) -> bool {
        self.panes.is_some()
    }

    pub fn look(&mut self, viewpoint: Viewpoint) {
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
        let Some(panes) = &self.panes else { return (vec![self.view.camera], 0) };
        let mut cameras = panes.cameras.to_vec();
        for camera in &mut cameras {
            camera.cut = self.view.camera.cut;
        }
        cameras[panes.active] = self.view.camera;
        (cameras, panes.active)
    }

    pub fn activate_pane(&mut self, index: usize) {
        if let Some(panes) = &mut self.panes {
            panes.cameras[panes.active] = self.view.camera;
            panes.active = index;
            panes.cameras[index].cut = self.view.camera.cut;
            self.view.camera = panes.cameras[index];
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
    fn extent(&self, state: &EditorState, object: &Object) -> Vec<DVec3> {
        let mut points = extent::points_of(object);
        if self.shows_handles(state, object) {
            let handles: Vec<DVec3> = object.handles().shown_positions().collect();
            let size = |points: &[DVec3]| Bounds::of(points.iter().copied()).diagonal();
            if !object.is_trimmed() || size(&handles) < OVERSIZED_NET * size(&points) {
                points.extend(handles);
            }
        }
        points
    }

    pub fn shows_all(&self, state: &EditorState) -> bool {
        extent::points_of_model(state.document(), extent::points_of).iter().all(|&point| self.view.may_see(point, 0.0))
    }

    /// Makes the visible objects fill the view.
    pub fn frame_model(&mut self, state: &EditorState) {
        let mut points = extent::points_of_model(state.document(), |object| self.extent(state, object));
        if self.display.shows_sun() && !points.is_empty() {
            let horizon = Horizon::around(state.document());
            let has_sky = self.display.panel == Panel::Sun && !self.display.has(Toggle::ClientView);
            if has_sky || self.display.shows_shade_hours() {
                points.extend(horizon.ring().into_iter().map(|point| point.lerp(horizon.centre, SHADOW_INSET)));
                points.extend(has_sky.then_some(horizon.centre + horizon.radius * (1.0 - SHADOW_INSET) * DVec3::Z));
            } else if let Some(sun) = state.document().aids.sun.unwrap_or_default().direction() {
                let shadow = |point: &DVec3| {
                    point - (sun * (point.z - horizon.centre.z) / sun.z).clamp_length_max(horizon.radius)
                };
                points.extend(points.iter().map(shadow).collect::<Vec<_>>());
            }
        }
        self.frame(&points);
        self.wants_framing = false;
    }

    pub fn frame_selection(&mut self, state: &EditorState) {
        let mut points = scope::selected_positions(state);
        if state.selection.whole_objects().next().is_none() {
            let centre = Bounds::of(points.iter().copied()).centre();
            let margin = POINT_MARGIN * state.bounds().diagonal();
            points.extend([centre - margin, centre + margin]);
        }
        for object in state.objects(state.selection.whole_objects()) {
            points.extend(self.extent(state, object));
        }
        self.frame(&points);
    }
}

fn has_few_points(objects: &[Object]) -> bool {
    let nets = objects.iter().filter(|object| object.recipe.is_none());
    objects.iter().filter(|object| !object.is_constructed()).nth(FEW_OBJECTS).is_none()
        && nets.map(|object| object.control_points().len()).sum::<usize>() <= FEW_POINTS
}

fn along(mut camera: Camera, axis: usize, sign: f64) -> Camera {
    match axis {
        0 => camera.look(sign * FRAC_PI_2, 0.0),
        1 => camera.look(if sign > 0.0 { PI } else { 0.0 }, 0.0),
        _ => camera.look(0.0, sign * FRAC_PI_2),
    }
    camera.parallel = true;
    camera
}

/// What a camera's view is called.
pub fn view_name(camera: &Camera) -> &'static str {
    let back = camera.axes()[2];
    match (0..3).find(|&axis| back[axis].abs() == 1.0) {
        Some(axis) => [["Left", "Right"], ["Front", "Back"], ["Bottom", "Top"]][axis][usize::from(back[axis] > 0.0)],
        None if camera.parallel => "Orthographic",
        None => "Perspective",
    }
}
