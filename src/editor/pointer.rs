//! What the left button does: hover, select and drag.

use super::{Editor, Pick, Selection};
use crate::analysis::{Location, hit};
use crate::document::Handles;
use crate::math::polygon::distance_to_segment;
use glam::{DVec2, DVec3};

/// How near the pointer must be to a point or a curve, in points.
const PICK_RADIUS: f64 = 11.0;
/// How far the pointer may slip in a click.
const CLICK_SLACK: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Modifiers {
    pub shift: bool,
}

/// A press of the left button on a handle, up to its release.
pub struct Gesture {
    pressed_at: DVec2,
    /// The grabbed handle, as it was.
    anchor: DVec3,
    /// Each affected object with its handles as they were.
    originals: Vec<(usize, Handles)>,
    /// Whether the pointer has gone far enough to begin an undo step.
    has_moved: bool,
}

impl Editor {
    pub fn is_dragging(&self) -> bool {
        self.gesture.as_ref().is_some_and(|gesture| gesture.has_moved)
    }

    /// A film's frame always shows. Other nets show while there are few, or once selected.
    pub fn shows_handles(&self, index: usize) -> bool {
        let objects = &self.document().objects;
        let few = || objects.len() <= 16 && objects.iter().map(|object| object.control_points().len()).sum::<usize>() <= 150;
        self.display.handles && (objects[index].film.is_some() || self.selection.touches(index) || few())
    }

    /// The first surface under a screen position.
    pub fn surface_at(&self, screen: DVec2) -> Option<(usize, Location)> {
        let ray = self.view.ray(screen);
        let hits = self.document().visible().filter_map(|(index, object)| Some((index, hit(object.surface()?, ray)?)));
        hits.min_by(|a, b| a.1.position.distance(ray.origin).total_cmp(&b.1.position.distance(ray.origin)))
    }

    /// Handles win over curves, and curves over surfaces.
    pub fn pick(&self, screen: DVec2) -> Option<Pick> {
        let nearest = |candidates: Vec<(f64, Pick)>| {
            candidates.into_iter().filter(|(distance, _)| *distance <= PICK_RADIUS).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pick)| pick)
        };
        let (mut points, mut curves) = (Vec::new(), Vec::new());
        for (index, object) in self.document().visible() {
            if self.shows_handles(index) {
                let handles = object.handles();
                let distance = |point: usize| Some(self.view.project(handles.points[point])?.distance(screen));
                points.extend(handles.shown().filter_map(|point| Some((distance(point)?, Pick::Point { object: index, point }))));
            }
            if let Some(curve) = object.curve() {
                let line = curve.polyline(self.view.world_per_point(self.view.camera.target));
                let segments = line.windows(2).filter_map(|pair| Some([self.view.project(pair[0])?, self.view.project(pair[1])?]));
                curves.extend(segments.map(|segment| (1.6 * distance_to_segment(screen, segment), Pick::Object(index))));
            }
        }
        nearest(points).or_else(|| nearest(curves)).or_else(|| Some(Pick::Object(self.surface_at(screen)?.0)))
    }

    /// The pointer is at `screen`, or has left the viewport.
    pub fn pointer_moved(&mut self, screen: Option<DVec2>) {
        match (&self.gesture, screen) {
            (Some(_), Some(screen)) => self.drag_to(screen),
            (Some(_), None) => {}
            (None, _) => self.hover = screen.and_then(|screen| self.pick(screen)),
        }
    }

    pub fn press(&mut self, screen: DVec2, modifiers: Modifiers) {
        let pick = self.pick(screen);
        match pick {
            Some(pick) if modifiers.shift => self.selection.toggle(pick),
            Some(pick) if self.selection.contains(pick) => {}
            None if modifiers.shift => {}
            _ => self.selection = Selection::from_iter(pick),
        }
        if let Some(pick @ Pick::Point { object, point }) = pick
            && self.selection.contains(pick)
        {
            let objects = &self.document().objects;
            let originals = self.selection.objects().into_iter().map(|index| (index, objects[index].handles())).collect();
            self.gesture = Some(Gesture { pressed_at: screen, anchor: objects[object].handles().points[point], originals, has_moved: false });
        }
    }

    /// Moves the selected points in the plane of the screen.
    fn drag_to(&mut self, screen: DVec2) {
        let Some(mut gesture) = self.gesture.take() else { return };
        if !gesture.has_moved && screen.distance(gesture.pressed_at) > CLICK_SLACK {
            self.edit("Move");
            gesture.has_moved = true;
        }
        let on_plane = |screen| self.view.ray(screen).hit_plane(gesture.anchor, self.view.camera.axes()[2]);
        if let (true, Some(from), Some(to)) = (gesture.has_moved, on_plane(gesture.pressed_at), on_plane(screen)) {
            for (index, handles) in &gesture.originals {
                let moves = |leader: usize| self.selection.contains(Pick::Point { object: *index, point: leader });
                let points = handles.points.iter().zip(&handles.leaders).map(|(&point, &leader)| if moves(leader) { point + (to - from) } else { point });
                self.history.continue_edit().objects[*index].set_handles(points.collect());
            }
        }
        self.gesture = Some(gesture);
    }

    pub fn release(&mut self) {
        self.gesture = None;
    }

    /// Puts back what the current drag has moved.
    pub(super) fn cancel_drag(&mut self) {
        if self.is_dragging() {
            self.history.abandon_edit();
        }
        self.interrupt();
    }

    /// Zooms towards whatever is under the pointer.
    pub fn zoom_at(&mut self, screen: DVec2, factor: f64) {
        let anchor = self.surface_at(screen).map_or_else(|| self.view.unproject(screen), |(_, location)| location.position);
        self.view.zoom(factor, anchor);
    }
}


