//! Moving, turning and scaling with the pointer, with constraints, snaps and typed amounts.
//!
//! Every step transforms the handles as they were at the start, so nothing adds up over a drag. The undo
//! step begins only once the pointer has left the slack of a click, or something has been typed.

use super::controls::{CLICK_SLACK, type_into};
use super::movers::{self, Movers};
use super::{Controls, Mode, Motion, gizmo};
use crate::app::editor::state::{EditorState, Severity, scope};
use crate::app::editor::viewport::{Palette, Toggle, Viewport, faded, grid, picking};
use crate::app::render::{Batch, Layer, Mark, View};
use crate::geometry::math::{parse_number, significant};
use crate::model::document::ObjectId;
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::cell::OnceCell;
use std::collections::HashMap;

/// How much of the pointer's move counts while Shift is held.
const SLOW: f64 = 0.1;
/// The steps of a snapped turn, in degrees, and of a snapped scale.
const TURN_STEP: f64 = 5.0;
const SCALE_STEP: f64 = 0.1;
/// A drag to the pivot must not collapse the shape.
const LEAST_SCALE: f64 = 0.01;
/// A coordinate that has changed by less than this share of a grid cell has not moved, and is not snapped.
const UNMOVED: f64 = 1e-9;
/// With the pointer outside the viewport, a grab starts this many points from the pivot, to have a lever.
const LEVER: f64 = 80.0;

pub struct Transform {
    motion: Motion,
    /// The point that follows the pointer, and that turns and scales go about.
    pivot: DVec3,
    /// What X, Y and Z constrain it to.
    axes: [DVec3; 3],
    /// The unit normal that a free move keeps to, if it is a bump's.
    pub bump_normal: Option<DVec3>,
    start: DVec2,
    /// Where the pointer last was, and where it counts as being, since Shift slows it.
    pointer: DVec2,
    slowed_pointer: DVec2,
    movers: Vec<Movers>,
    /// For each object, which of `movers` it belongs to.
    rig_of: HashMap<ObjectId, usize>,
    /// That of its undo step, or until then that in which it was made.
    epoch: u64,
    has_begun: bool,
    /// Begun by a key, so that it ends on a click and not on a release.
    is_modal: bool,
    typed: String,
    readout: String,
    /// The marks of the handles that stay, made once.
    still_marks: OnceCell<Batch>,
}

impl Transform {
    /// A drag from `start`. `None`, with a notice, if nothing can move.
    pub fn new(
        state: &mut EditorState,
        viewport: &Viewport,
        motion: Motion,
        pivot: DVec3,
        movers: Vec<Movers>,
        start: DVec2,
    ) -> Option<Self> {
        if movers.is_empty() {
            state.tell(Severity::Info, "These points are locked; Shift+K frees them");
            return None;
        }
        let mut rig_of = HashMap::new();
        for (rig, own) in movers.iter().enumerate() {
            rig_of.extend(own.members.keys().map(|&id| (id, rig)));
        }
        Some(Self {
            motion,
            pivot,
            axes: gizmo::axes(state, &viewport.display),
            bump_normal: None,
            start,
            pointer: start,
            slowed_pointer: start,
            movers,
            rig_of,
            epoch: state.epoch(),
            has_begun: false,
            is_modal: false,
            typed: String::new(),
            readout: String::new(),
            still_marks: OnceCell::new(),
        })
    }

    /// The selection follows the pointer until a click.
    pub fn grab(state: &mut EditorState, viewport: &Viewport, controls: &Controls, mode: Mode) -> Option<Self> {
        let pivot = scope::pivot(state)?;
        let motion = match mode {
            Mode::Move => Motion::Free,
            Mode::Rotate => Motion::Turn(viewport.view.camera.axes()[2]),
            Mode::Scale => Motion::Scale(None),
        };
        let start = controls.pointer.unwrap_or(viewport.view.project(pivot).unwrap_or_default() + LEVER);
        let movers = movers::of_selection(state, &viewport.display, controls.mirror, pivot);
        Some(Self { is_modal: true, ..Self::new(state, viewport, motion, pivot, movers, start)? })
    }

    /// Lets the pointer go on with a move of the selection that the last undo step has `made`.
    pub fn continuing(state: &mut EditorState, viewport: &Viewport, controls: &Controls, made: DVec3) -> Option<Self> {
        let now = scope::pivot(state)?;
        let pointer = controls.pointer?;
        let made_on_screen = viewport.view.project(now)? - viewport.view.project(now - made)?;
        let mut movers = movers::of_selection(state, &viewport.display, controls.mirror, now);
        for mover in &mut movers {
            mover.rewind(made);
        }
        let transform = Self::new(state, viewport, Motion::Along(made.normalize()), now - made, movers, pointer)?;
        state.begin_drag();
        Some(Self { is_modal: true, has_begun: true, start: pointer - made_on_screen, ..transform })
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    pub fn is_modal(&self) -> bool {
        self.is_modal
    }

    /// Whether releasing the button ends it. An amount that is being typed waits for Enter.
    pub fn ends_on_release(&self) -> bool {
        !self.is_modal && self.typed.is_empty()
    }

    /// Whether something else has changed the document since.
    pub fn is_outdated(&self, state: &EditorState) -> bool {
        self.epoch != state.epoch()
    }

    pub fn typed(&self) -> &str {
        &self.typed
    }

    /// The amount so far, with its unit.
    pub fn readout(&self) -> &str {
        &self.readout
    }

    pub fn movers(&self) -> &[Movers] {
        &self.movers
    }

    pub fn movers_of(&self, id: ObjectId) -> Option<&Movers> {
        Some(&self.movers[*self.rig_of.get(&id)?])
    }

    /// What `make` gave when this was first called.
    pub fn still_marks(&self, make: impl FnOnce() -> Batch) -> Batch {
        self.still_marks.get_or_init(make).clone()
    }

    pub fn pointer_moved(&mut self, state: &mut EditorState, viewport: &Viewport, controls: &Controls, screen: DVec2) {
        let speed = if controls.modifiers.shift && self.has_begun { SLOW } else { 1.0 };
        self.slowed_pointer += speed * (screen - self.pointer);
        self.pointer = screen;
        self.update(state, viewport, controls);
    }

    pub fn type_letter(&mut self, state: &mut EditorState, viewport: &Viewport, controls: &Controls, letter: char) {
        match "xyz".find(letter.to_ascii_lowercase()) {
            Some(axis) => self.constrain(self.axes[axis], letter.is_uppercase(), &viewport.view),
            None => type_into(&mut self.typed, letter),
        }
        self.update(state, viewport, controls);
    }

    /// The same key again frees the motion. With Shift, a move keeps to the plane `across`.
    fn constrain(&mut self, axis: DVec3, across: bool, view: &View) {
        let (wanted, free) = match self.motion {
            Motion::Turn(_) => (Motion::Turn(axis), Motion::Turn(view.camera.axes()[2])),
            Motion::Scale(_) => (Motion::Scale(Some(axis)), Motion::Scale(None)),
            _ if across => (Motion::Across(axis), Motion::Free),
            _ => (Motion::Along(axis), Motion::Free),
        };
        self.motion = if self.motion == wanted { free } else { wanted };
    }

    /// Puts the handles where the pointer or the typed amount says.
    fn update(&mut self, state: &mut EditorState, viewport: &Viewport, controls: &Controls) {
        if !self.has_begun {
            if self.slowed_pointer.distance(self.start) <= CLICK_SLACK && self.typed.is_empty() {
                return;
            }
            movers::begin(state, self.motion.label(), &self.movers, controls.mirror.is_some());
            state.begin_drag();
            self.epoch = state.epoch();
            self.has_begun = true;
        }
        if let Some((transform, readout)) = self.amount(state, viewport, controls.snaps_to_grid(&viewport.display)) {
            movers::place(state, &mut self.movers, transform, self.pivot);
            self.readout = readout;
        }
    }

    /// The transformation about the pivot, and how it reads.
    fn amount(&self, state: &EditorState, viewport: &Viewport, snaps: bool) -> Option<(DAffine3, String)> {
        let centre = viewport.view.project(self.pivot)?;
        let from = self.start - centre;
        let to = self.slowed_pointer - centre;
        let stepped = |value: f64, step: f64| if snaps { (value / step).round() * step } else { value };
        match self.motion {
            Motion::Turn(axis) => {
                let sign = axis.dot(viewport.view.ray(centre).direction).signum();
                let dragged = sign * from.perp_dot(to).atan2(from.dot(to)).to_degrees();
                let degrees = parse_number(&self.typed).unwrap_or(stepped(dragged, TURN_STEP));
                Some((DAffine3::from_axis_angle(axis, degrees.to_radians()), format!("{}°", significant(degrees, 4))))
            }
            Motion::Scale(axis) => {
                let dragged = to.length().max(1.0) / from.length().max(1.0);
                let factor = parse_number(&self.typed).unwrap_or(stepped(dragged, SCALE_STEP).max(LEAST_SCALE));
                // I + (f − 1) P, where P projects onto the axis or onto all space.
                let projection =
                    axis.map_or(DMat3::IDENTITY, |axis| DMat3::from_cols(axis * axis.x, axis * axis.y, axis * axis.z));
                let scale = DAffine3::from_mat3(DMat3::IDENTITY + projection * (factor - 1.0));
                Some((scale, format!("× {}", significant(factor, 4))))
            }
            motion => {
                let units = state.document().units;
                let dragged = self.dragged_offset(state, viewport, centre + to - from, snaps);
                let direction = motion.axis().or(dragged.and_then(DVec3::try_normalize)).unwrap_or(self.axes[2]);
                let offset = units.parse_length(&self.typed).map(|length| length * direction).or(dragged)?;
                Some((DAffine3::from_translation(offset), units.describe(offset.length(), 4)))
            }
        }
    }

    /// The move that brings the pivot under `screen`, as far as the constraint allows.
    fn dragged_offset(&self, state: &EditorState, viewport: &Viewport, screen: DVec2, snaps: bool) -> Option<DVec3> {
        let view = &viewport.view;
        let back = view.camera.axes()[2];
        // The pointer moves in a plane. For an axis, that is the one through it that faces the eye best.
        let normal = match self.motion {
            Motion::Along(axis) => back.reject_from_normalized(axis).try_normalize()?,
            Motion::Across(normal) => normal,
            _ => back,
        };
        let is_moving = |id, point| self.movers_of(id).is_some_and(|own| own.moves(own.members[&id].start + point));
        let target = if viewport.display.has(Toggle::SnapToPoints)
            && let Some(handle) = picking::snap_point(state, viewport, screen, is_moving)
        {
            handle
        } else {
            let free = view.ray(screen).hit_plane(self.pivot, normal)?;
            let step = grid::spacing(view);
            let has_moved = (free - self.pivot).abs().cmpgt(DVec3::splat(UNMOVED * step));
            if snaps { DVec3::select(has_moved, (free / step).round() * step, self.pivot) } else { free }
        };
        let offset = target - self.pivot;
        Some(match self.motion {
            Motion::Along(axis) => offset.project_onto_normalized(axis),
            Motion::Across(normal) => offset.reject_from_normalized(normal),
            _ => self.bump_normal.map_or(offset, |normal| along_normal(offset, normal, view)),
        })
    }

    /// The axis of the constraint, fading out to both sides.
    pub fn marks(&self, view: &View) -> Vec<Mark> {
        let Some(axis) = self.motion.axis() else { return Vec::new() };
        let colour = Palette::AXES[axis.abs().max_position()];
        let reach = 0.5 * view.camera.distance * axis;
        let half =
            |end| Mark::fading_line(Layer::Overlay, [self.pivot, self.pivot + end], [colour, faded(colour, 0.0)], 1.5);
        vec![half(reach), half(-reach)]
    }
}

/// The move along a normal that a drag by this `offset` asks for. It is never longer than the drag, however short the
/// normal looks. If the normal points at the eye, up is towards the eye.
fn along_normal(offset: DVec3, normal: DVec3, view: &View) -> DVec3 {
    /// A normal that looks shorter than this shows no clear direction.
    const LEAST_LOOK: f64 = 0.5;
    let [_, up, back] = view.camera.axes();
    let normal = normal * normal.dot(back).signum();
    let seen = normal.reject_from_normalized(back);
    normal * offset.dot((seen + (LEAST_LOOK - seen.length()).max(0.0) * up).normalize_or(up))
}
