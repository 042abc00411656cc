//! What the left button and typed text do.

use super::display::Toggle;
use super::select::Selector;
use super::transform::{CLICK_SLACK, Motion, Transform};
use super::{Editor, Pick, Selection, Severity, Tool};
use crate::analysis::{Location, hit};
use crate::math::polygon::distance_to_segment;
use glam::DVec2;

/// How near the pointer must be to a point or a curve, in points.
const PICK_RADIUS: f64 = 11.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Modifiers {
    pub shift: bool,
    pub control: bool,
}

/// What the pointer is in the middle of.
pub enum Gesture {
    Transform(Box<Transform>),
    /// A click on `pick`, or a box once the pointer moves.
    Box {
        corners: [DVec2; 2],
        pick: Option<Pick>,
    },
    Brush,
}

impl Editor {
    pub fn is_dragging(&self) -> bool {
        self.transform().is_some_and(|transform| transform.has_begun)
    }

    /// The corners of the selection box, while there is one.
    pub fn selection_box(&self) -> Option<[DVec2; 2]> {
        match self.gesture {
            Some(Gesture::Box { corners: [a, b], .. }) if a.distance(b) > CLICK_SLACK => Some([a.min(b), a.max(b)]),
            _ => None,
        }
    }

    /// A film's frame always shows. Other nets show while there are few, or once selected.
    pub fn shows_handles(&self, index: usize) -> bool {
        let objects = &self.document().objects;
        let few = || {
            objects.len() <= 16
                && objects
                    .iter()
                    .filter(|object| object.film.is_none())
                    .map(|object| object.control_points().len())
                    .sum::<usize>()
                    <= 150
        };
        let is_wanted =
            objects[index].film.is_some() || self.selection.touches(index) || self.tool == Tool::Brush || few();
        self.display.has(Toggle::Handles) && is_wanted && (!self.fairing.is_active() || self.tool == Tool::Brush)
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
            candidates
                .into_iter()
                .filter(|(distance, _)| *distance <= PICK_RADIUS)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, pick)| pick)
        };
        let (mut points, mut curves) = (Vec::new(), Vec::new());
        for (index, object) in self.document().visible() {
            if self.shows_handles(index) {
                let handles = object.handles();
                let distance = |point: usize| Some(self.view.project(handles.points[point])?.distance(screen));
                points.extend(
                    handles.shown().filter_map(|point| Some((distance(point)?, Pick::Point { object: index, point }))),
                );
            }
            if let Some(curve) = object.curve() {
                let line = curve.polyline(self.view.world_per_point(self.view.camera.target));
                let segments =
                    line.windows(2).filter_map(|pair| Some([self.view.project(pair[0])?, self.view.project(pair[1])?]));
                curves
                    .extend(segments.map(|segment| (1.6 * distance_to_segment(screen, segment), Pick::Object(index))));
            }
        }
        nearest(points).or_else(|| nearest(curves)).or_else(|| Some(Pick::Object(self.surface_at(screen)?.0)))
    }

    /// The pointer is at `screen`, or has left the viewport.
    pub fn pointer_moved(&mut self, screen: Option<DVec2>) {
        let has_moved = std::mem::replace(&mut self.pointer, screen) != screen;
        match (&mut self.gesture, screen) {
            (Some(Gesture::Transform(_)), Some(_)) if has_moved => self.continue_transform(screen),
            (Some(Gesture::Box { corners, .. }), Some(screen)) => corners[1] = screen,
            (Some(Gesture::Brush), Some(screen)) => self.paint(screen),
            (Some(_), _) => {}
            (None, _) => {
                (self.hovered_motion, self.hover) =
                    screen.filter(|_| self.tool == Tool::Select).map_or((None, None), |screen| self.target_at(screen))
            }
        }
    }

    /// A handle right under the pointer wins over the gizmo, and the gizmo over all else.
    fn target_at(&self, screen: DVec2) -> (Option<Motion>, Option<Pick>) {
        let pick = self.pick(screen);
        let is_close =
            |position| self.view.project(position).is_some_and(|own| own.distance(screen) < 0.6 * PICK_RADIUS);
        let is_on_handle = matches!(pick, Some(Pick::Point { object, point }) if is_close(self.document().objects[object].handle_points()[point]));
        self.gizmo_at(screen).filter(|_| !is_on_handle).map_or((None, pick), |motion| (Some(motion), None))
    }

    pub fn press(&mut self, screen: DVec2) {
        self.pointer = Some(screen);
        if self.gesture.take().is_some() {
            return self.typed.clear();
        }
        match self.tool {
            Tool::Select => self.press_to_select(screen),
            Tool::Draw(shape) => self.draw_at(shape, screen),
            Tool::Spot => self.pick_spot(screen),
            Tool::Brush => {
                self.gesture = Some(Gesture::Brush);
                self.paint(screen);
            }
            Tool::Pull => match self.surface_at(screen) {
                Some((index, _)) if self.document().objects[index].film.is_some() => {
                    self.tell(Severity::Info, "A film follows its frame; Bake it to pull on the surface itself")
                }
                Some((index, location)) => self.begin_transform(
                    Motion::Free,
                    location.position,
                    self.movers_under(index, location).into_iter().collect(),
                    screen,
                    false,
                ),
                None => {}
            },
        }
    }

    fn press_to_select(&mut self, screen: DVec2) {
        let (motion, pick) = self.target_at(screen);
        let grabbed = match pick {
            Some(pick @ Pick::Point { object, point }) if !self.modifiers.shift => {
                if !self.selection.contains(pick) {
                    self.selection = Selection::from_iter([pick]);
                }
                Some(self.document().objects[object].handle_points()[point])
            }
            Some(pick) if self.selection.contains(pick) && !self.modifiers.shift => self.pivot(),
            _ => motion.and_then(|_| self.pivot()),
        };
        match grabbed {
            Some(pivot) => {
                self.begin_transform(motion.unwrap_or(Motion::Free), pivot, self.movers(pivot), screen, false)
            }
            None => self.gesture = Some(Gesture::Box { corners: [screen; 2], pick }),
        }
    }

    pub fn release(&mut self) {
        let boxed = self.selection_box();
        let is_held = |gesture: &mut Gesture| !matches!(gesture, Gesture::Transform(own) if own.is_modal || !self.typed.is_empty());
        let Some(Gesture::Box { pick, .. }) = self.gesture.take_if(is_held) else { return };
        if !self.modifiers.shift {
            self.selection = Selection::default();
        }
        match boxed {
            Some([low, high]) => self.select_within(|at| at.cmpge(low).all() && at.cmple(high).all()),
            None => pick.into_iter().for_each(|pick| self.selection.toggle(pick)),
        }
    }

    pub fn double_click(&mut self) {
        if self.tool == Tool::Select && !self.is_dragging() && matches!(self.hover, Some(Pick::Point { .. })) {
            self.select(Selector::Loop);
        }
    }

    /// The shown handles at whose screen positions `is_inside` holds.
    fn points_within(&self, is_inside: &impl Fn(DVec2) -> bool) -> Vec<Pick> {
        let of_object = |(index, object): (usize, &crate::document::Object)| {
            let handles = object.handles();
            handles
                .shown()
                .filter(|&point| self.view.project(handles.points[point]).is_some_and(is_inside))
                .map(|point| Pick::Point { object: index, point })
                .collect::<Vec<_>>()
        };
        self.document().visible().filter(|(index, _)| self.shows_handles(*index)).flat_map(of_object).collect()
    }

    /// Takes the points inside, and those objects that lie wholly inside and show none.
    fn select_within(&mut self, is_inside: impl Fn(DVec2) -> bool) {
        let is_whole = |object: &crate::document::Object| {
            object.control_points().iter().all(|&point| self.view.project(point).is_some_and(&is_inside))
        };
        let wholes = self
            .document()
            .visible()
            .filter(|(index, object)| !self.shows_handles(*index) && is_whole(object))
            .map(|(index, _)| Pick::Object(index));
        let picks: Vec<Pick> = wholes.chain(self.points_within(&is_inside)).collect();
        self.selection.set(picks, true);
    }

    fn paint(&mut self, screen: DVec2) {
        let picks = self.points_within(&|at| at.distance(screen) <= self.display.brush_radius);
        self.selection.set(self.selection.whole_objects().map(Pick::Object).collect::<Vec<_>>(), false);
        self.selection.set(picks, !self.modifiers.shift);
    }

    /// Puts back what the current drag has moved.
    pub(super) fn cancel_gesture(&mut self) {
        if self.is_dragging() {
            self.history.abandon_edit();
            self.interrupt();
        }
        self.gesture = None;
        self.typed.clear();
    }

    /// Whether keys are text for the current drag or drawing, and not shortcuts.
    pub fn takes_text(&self) -> bool {
        self.transform().is_some() || matches!(self.tool, Tool::Draw(_))
    }

    /// `\n` finishes, and `\u{8}` rubs out.
    pub fn type_letter(&mut self, letter: char) {
        match (letter, self.tool) {
            ('\u{8}', _) => drop(self.typed.pop()),
            ('\n', _) if self.transform().is_some() => {
                self.gesture = None;
                self.typed.clear();
            }
            ('x'..='z' | 'X'..='Z', _) if self.transform().is_some() => {
                self.constrain(usize::from(letter.to_ascii_lowercase() as u8 - b'x'), letter.is_uppercase())
            }
            ('\n', Tool::Draw(shape)) => self.draw_typed(shape),
            ('c' | 'C', Tool::Draw(shape)) if self.typed.is_empty() => self.finish_drawing(shape, true),
            _ if self.typed.is_empty() && !letter.is_ascii_digit() && !"-.,".contains(letter) => {}
            _ if self.takes_text() && self.typed.len() < 80 => self.typed.push(letter),
            _ => {}
        }
        self.continue_transform(None);
    }
}
