//! Moving, turning and scaling with the pointer, with constraints, snaps and typed amounts.

use super::display::Toggle;
use super::gizmo::Mode;
use super::movers::Movers;
use super::pointer::Gesture;
use super::{Editor, Severity, grid};
use crate::math::{parse_number, significant};
use crate::render::Batch;
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::cell::OnceCell;

/// How far the pointer may slip in a click, in points.
pub const CLICK_SLACK: f64 = 3.0;
const SNAP_RADIUS: f64 = 12.0;
const SLOW: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// In the plane of the screen.
    Free,
    Along(DVec3),
    Across(DVec3),
    Turn(DVec3),
    Scale(Option<DVec3>),
}

pub struct Transform {
    pub motion: Motion,
    /// The point that follows the pointer, and that turns and scales go about.
    pub pivot: DVec3,
    axes: [DVec3; 3],
    start: DVec2,
    /// Where the pointer would be had it never been slowed, and where it last was.
    pointer: [DVec2; 2],
    pub all: Vec<Movers>,
    /// Whether an undo step has begun.
    pub has_begun: bool,
    /// Begun by a key, so that it ends on a click and not on a release.
    pub is_modal: bool,
    pub readout: String,
    /// The marks of the handles that stay, made once.
    pub still_marks: OnceCell<Batch>,
}

impl Editor {
    pub(super) fn begin_transform(
        &mut self,
        motion: Motion,
        pivot: DVec3,
        all: Vec<Movers>,
        start: DVec2,
        is_modal: bool,
    ) {
        self.typed.clear();
        if all.is_empty() {
            return self.tell(Severity::Info, "These points are locked; Shift+K frees them");
        }
        let transform = Transform {
            motion,
            pivot,
            axes: self.gizmo_axes(),
            start,
            pointer: [start; 2],
            all,
            has_begun: false,
            is_modal,
            readout: String::new(),
            still_marks: OnceCell::new(),
        };
        self.gesture = Some(Gesture::Transform(Box::new(transform)));
    }

    pub(super) fn grab(&mut self, mode: Mode) {
        self.cancel_gesture();
        let Some(pivot) = self.pivot() else { return };
        let motion = [Motion::Free, Motion::Turn(self.view.camera.axes()[2]), Motion::Scale(None)][mode as usize];
        let start = self.pointer.unwrap_or(self.view.project(pivot).unwrap_or_default() + 80.0);
        self.begin_transform(motion, pivot, self.movers(pivot), start, true);
    }

    /// Lets the pointer go on with a move of the selection that the current undo step has begun.
    pub(super) fn continue_moving(&mut self, made: DVec3) {
        let Some((now, pointer)) = self.pivot().zip(self.pointer) else { return };
        let Some((from, to)) = self.view.project(now - made).zip(self.view.project(now)) else { return };
        let mut all = self.movers(now);
        all.iter_mut()
            .for_each(|own| own.movers.iter().for_each(|mover| own.handles.points[mover.point] -= mover.share * made));
        self.begin_transform(Motion::Along(made.normalize()), now - made, all, pointer, true);
        if let Some(Gesture::Transform(own)) = &mut self.gesture {
            (own.has_begun, own.start) = (true, pointer - (to - from));
        }
    }

    pub fn transform(&self) -> Option<&Transform> {
        if let Some(Gesture::Transform(transform)) = &self.gesture { Some(transform) } else { None }
    }

    /// Follows the pointer, if it is given, and the typed amount.
    pub(super) fn continue_transform(&mut self, screen: Option<DVec2>) {
        let Some(Gesture::Transform(mut own)) =
            self.gesture.take_if(|gesture| matches!(gesture, Gesture::Transform(_)))
        else {
            return;
        };
        if let Some(screen) = screen {
            own.pointer = [
                own.pointer[0]
                    + (screen - own.pointer[1]) * if self.modifiers.shift && own.has_begun { SLOW } else { 1.0 },
                screen,
            ];
        }
        if !own.has_begun && (own.pointer[0].distance(own.start) > CLICK_SLACK || !self.typed.is_empty()) {
            self.begin_moving(
                match own.motion {
                    Motion::Turn(_) => "Rotate",
                    Motion::Scale(_) => "Scale",
                    _ => "Move",
                },
                &own.all,
            );
            own.has_begun = true;
        }
        if let Some((transform, readout)) = own.has_begun.then(|| self.amount(&own)).flatten() {
            self.place(&own.all, transform, own.pivot);
            own.readout = readout;
        }
        self.gesture = Some(Gesture::Transform(own));
    }

    /// X, Y or Z. The same key again frees the motion; with Shift, a move keeps to the plane across.
    pub(super) fn constrain(&mut self, axis: usize, across: bool) {
        let back = self.view.camera.axes()[2];
        let Some(Gesture::Transform(own)) = &mut self.gesture else { return };
        let (wanted, free) = match (own.motion, own.axes[axis]) {
            (Motion::Turn(_), axis) => (Motion::Turn(axis), Motion::Turn(back)),
            (Motion::Scale(_), axis) => (Motion::Scale(Some(axis)), Motion::Scale(None)),
            (_, axis) => (if across { Motion::Across(axis) } else { Motion::Along(axis) }, Motion::Free),
        };
        own.motion = if own.motion == wanted { free } else { wanted };
        self.continue_transform(None);
    }

    fn snaps_to_grid(&self) -> bool {
        self.display.has(Toggle::SnapToGrid) != self.modifiers.control
    }

    /// The transformation about the pivot, and how it reads.
    fn amount(&self, own: &Transform) -> Option<(DAffine3, String)> {
        let centre = self.view.project(own.pivot)?;
        let (from, to) = (own.start - centre, own.pointer[0] - centre);
        let stepped = |value: f64, step: f64| if self.snaps_to_grid() { (value / step).round() * step } else { value };
        Some(match own.motion {
            Motion::Turn(axis) => {
                let seen = from.perp_dot(to).atan2(from.dot(to)).to_degrees()
                    * axis.dot(self.view.ray(centre).direction).signum();
                let degrees = parse_number(&self.typed).unwrap_or(stepped(seen, 5.0));
                (DAffine3::from_axis_angle(axis, degrees.to_radians()), format!("{}°", significant(degrees, 4)))
            }
            Motion::Scale(axis) => {
                let factor = parse_number(&self.typed)
                    .unwrap_or(stepped(to.length().max(1.0) / from.length().max(1.0), 0.1).max(0.01));
                let stretch =
                    axis.map_or(DMat3::IDENTITY, |axis| DMat3::from_cols(axis * axis.x, axis * axis.y, axis * axis.z));
                (
                    DAffine3::from_mat3(DMat3::IDENTITY + stretch * (factor - 1.0)),
                    format!("× {}", significant(factor, 4)),
                )
            }
            motion => {
                let dragged = self.dragged_offset(own, centre + to - from);
                let direction = if let Motion::Along(axis) = motion {
                    axis
                } else {
                    dragged.and_then(DVec3::try_normalize).unwrap_or(own.axes[2])
                };
                let offset =
                    self.document().units.parse_length(&self.typed).map(|length| length * direction).or(dragged)?;
                (
                    DAffine3::from_translation(offset),
                    format!("{} {}", significant(offset.length(), 4), self.document().units.symbol()),
                )
            }
        })
    }

    /// The move that brings the pivot under `screen`, as far as the constraint allows.
    fn dragged_offset(&self, own: &Transform, screen: DVec2) -> Option<DVec3> {
        let (back, step) = (self.view.camera.axes()[2], grid::spacing(&self.view));
        let (normal, kept): (DVec3, &dyn Fn(DVec3) -> DVec3) = match own.motion {
            Motion::Along(axis) => (back.reject_from_normalized(axis).try_normalize()?, &move |offset| {
                offset.project_onto_normalized(axis)
            }),
            Motion::Across(normal) => (normal, &move |offset| offset.reject_from_normalized(normal)),
            _ => (back, &|offset| offset),
        };
        let is_moving =
            |object: usize, point: usize| own.all.iter().any(|own| own.object == object && own.moves(point));
        let snapped = self.display.has(Toggle::SnapToPoints).then(|| self.point_near(screen, is_moving)).flatten();
        let target = snapped.or_else(|| self.view.ray(screen).hit_plane(own.pivot, normal))?;
        let on_grid = DVec3::select(
            (target - own.pivot).abs().cmpgt(DVec3::splat(1e-9 * step)),
            (target / step).round() * step,
            own.pivot,
        );
        Some(kept(if snapped.is_none() && self.snaps_to_grid() { on_grid } else { target } - own.pivot))
    }

    /// The handle nearest to a screen position, if one is close.
    pub(super) fn point_near(&self, screen: DVec2, is_excluded: impl Fn(usize, usize) -> bool) -> Option<DVec3> {
        let mut nearest = (SNAP_RADIUS, None);
        for (index, object) in
            self.document().visible().filter(|(index, object)| object.curve().is_some() || self.shows_handles(*index))
        {
            let handles = object.handles();
            for point in handles.shown().filter(|&point| !is_excluded(index, point)).map(|point| handles.points[point])
            {
                if let Some(distance) =
                    self.view.project(point).map(|own| own.distance(screen)).filter(|distance| *distance < nearest.0)
                {
                    nearest = (distance, Some(point));
                }
            }
        }
        nearest.1
    }

    /// Where a click would land on the grid's plane.
    pub(super) fn on_grid_plane(&self, screen: DVec2, through: DVec3) -> Option<DVec3> {
        let (axis, step) = (grid::normal_axis(&self.view), grid::spacing(&self.view));
        let mut point = self.view.ray(screen).hit_plane(through, DVec3::AXES[axis])?;
        if self.snaps_to_grid() {
            point = (point / step).round() * step;
        }
        point[axis] = through[axis];
        Some(point)
    }
}
