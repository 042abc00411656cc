//! A knob in the view for each length, plane and angle of the selected construction, and dragging one.

use super::controls::CLICK_SLACK;
use crate::app::editor::state::{EditorState, scope};
use crate::app::editor::tasks::Recipes;
use crate::app::editor::viewport::forces::middle_of;
use crate::app::editor::viewport::{Palette, Toggle, Viewport, marks};
use crate::app::render::{Layer, Mark, View};
use crate::geometry::analysis::normal_at;
use crate::geometry::math::{Bounds, round_step, significant};
use crate::model::document::{Construction, Geometry, ObjectId, ParameterKind, Units, Value};
use glam::{DQuat, DVec2, DVec3};

/// In points: the length of a knob's stalk, its width, and how near the pointer must be.
const STALK: f64 = 44.0;
const WIDTH: f32 = 13.0;
const REACH: f64 = 10.0;
/// A wall is too thin to drag at its true size, so it doubles with each move of so many points.
const DOUBLING: f64 = 60.0;
/// A stalk that is seen end on is dragged as if this share of it showed.
const LEAST_LEVER: f64 = 0.25;
const FULL_TURN: f64 = 360.0;

#[derive(Clone)]
pub struct Knob {
    id: ObjectId,
    number: usize,
    label: &'static str,
    value: Value,
    foot: DVec3,
    /// The unit vector in which the value grows.
    direction: DVec3,
    /// Of an angle: the distance from its axis.
    radius: f64,
}

/// A point in the middle of a shape, and the way out of it there.
fn middle_and_normal(shape: &Geometry) -> Option<[DVec3; 2]> {
    let middle = DVec2::splat(0.5);
    match shape {
        Geometry::Curve(curve) => {
            let point = middle_of(curve);
            Some([point, (point - curve.bounds().centre()).normalize_or(DVec3::Y)])
        }
        Geometry::Surface(surface) => {
            let count = surface.patches().len();
            let index = (count / 2..count).chain(0..count / 2).find(|&index| surface.holds(index, middle));
            let patch = &surface.patches()[index.unwrap_or(0)];
            Some([patch.position(middle), normal_at(patch, middle)?])
        }
        Geometry::Points(_) => None,
    }
}

fn knob(id: ObjectId, made: &Construction, number: usize, model: Bounds) -> Option<Knob> {
    let (parameter, value) = (&made.operation.parameters[number], &made.values[number]);
    let operand = || middle_and_normal(made.inputs.iter().find(|input| input.tool.is_none())?.geometry()?);
    let (foot, direction, radius) = match parameter.kind {
        ParameterKind::Offset => (operand()?[0] + value.offset(), value.offset(), 0.0),
        ParameterKind::Length => operand().map(|[point, normal]| (point, normal, 0.0))?,
        ParameterKind::Plane(_) => {
            let (point, normal) = value.placed()?;
            let [middle, side, _] = marks::plane_across(point, normal, model);
            (middle + side, normal, 0.0)
        }
        ParameterKind::OptionalNumber("°", _) => {
            let (origin, axis) = made.value("axis").placed()?;
            let turn = DQuat::from_axis_angle(axis, value.number().unwrap_or(FULL_TURN).to_radians());
            let arm = turn * (operand()?[0] - origin);
            (origin + arm, axis.cross(arm), axis.cross(arm).length())
        }
        _ => return None,
    };
    let direction = direction.try_normalize()?;
    Some(Knob { id, number, label: parameter.label, value: value.clone(), foot, direction, radius })
}

/// Those of the selected construction, while handles show.
pub fn knobs(state: &EditorState, viewport: &Viewport) -> Vec<Knob> {
    let is_shown = !state.selection.is_empty() && viewport.display.has(Toggle::Handles);
    let Some((id, made)) = scope::active_recipe(state).filter(|_| is_shown) else { return Vec::new() };
    let model = state.bounds();
    (0..made.values.len()).filter_map(|number| knob(id, made, number, model)).collect()
}

impl Knob {
    pub fn tip(&self, view: &View) -> DVec3 {
        self.foot + STALK * view.world_per_point(self.foot) * self.direction
    }

    pub fn marks(&self, view: &View, palette: &Palette) -> [Mark; 2] {
        [
            Mark::line(Layer::Overlay, [self.foot, self.tip(view)], Palette::COMB, 2.5),
            Mark::round(Layer::Overlay, self.tip(view), Palette::COMB, palette.rim, WIDTH),
        ]
    }

    pub fn readout(&self, units: Units) -> String {
        let amount = match self.value {
            Value::Offset(offset) => units.describe(offset.length(), 4),
            Value::Length(length) => units.describe(length, 4),
            Value::Placed(point, _) => format!("at {}", units.describe(point.dot(self.direction), 4)),
            _ => format!("{}°", significant(self.value.number().unwrap_or(FULL_TURN), 4)),
        };
        format!("{} {amount}", self.label)
    }

    /// The value after a move of so many `points` along the stalk, each of this `length`. It is as round as a point allows.
    fn moved(&self, points: f64, length: f64) -> Option<Value> {
        let step = round_step(length);
        let after = |start: f64| ((start + points * length) / step).round() * step;
        Some(match self.value {
            Value::Offset(offset) => {
                Value::Offset(Some(after(offset.length())).filter(|&own| own != 0.0)? * self.direction)
            }
            Value::Length(first) => Value::Length(significant(first * (points / DOUBLING).exp2(), 2).parse().ok()?),
            Value::Placed(point, way) => {
                let level = point.dot(self.direction);
                Value::Placed(point + (after(level) - level) * self.direction, way)
            }
            _ => {
                let degrees = self.value.number().unwrap_or(FULL_TURN) + (points * length / self.radius).to_degrees();
                Value::Number(degrees.round().clamp(1.0, FULL_TURN))
            }
        })
    }
}

pub struct KnobDrag {
    knob: Knob,
    start: DVec2,
    /// On the screen, what stands for one point along the stalk; and that point's length in the model.
    lever: DVec2,
    length: f64,
    /// `None` until the pointer has moved, and the undo step has begun.
    latest: Option<Value>,
    epoch: u64,
}

impl KnobDrag {
    /// `None` unless a knob is under the pointer.
    pub fn new(state: &EditorState, viewport: &Viewport, screen: DVec2) -> Option<Self> {
        let view = &viewport.view;
        let is_near = |knob: &Knob| view.project(knob.tip(view)).is_some_and(|at| at.distance(screen) < REACH);
        let knob = knobs(state, viewport).into_iter().find(is_near)?;
        let lever = (view.project(knob.tip(view))? - view.project(knob.foot)?) / STALK;
        let lever = lever.normalize_or(DVec2::NEG_Y) * lever.length().max(LEAST_LEVER);
        Some(Self {
            length: view.world_per_point(knob.foot),
            knob,
            start: screen,
            lever,
            latest: None,
            epoch: state.epoch(),
        })
    }

    pub fn is_outdated(&self, state: &EditorState) -> bool {
        self.epoch != state.epoch()
    }

    pub fn pointer_moved(&mut self, state: &mut EditorState, screen: DVec2) {
        if self.latest.is_none() && screen.distance(self.start) <= CLICK_SLACK {
            return;
        }
        let points = (screen - self.start).dot(self.lever) / self.lever.length_squared();
        let Some(value) = self.knob.moved(points, self.length) else { return };
        let change = |made: &mut Construction| made.values[self.knob.number] = value.clone();
        match self.latest.replace(value.clone()) {
            Some(last) if last == value => {}
            Some(_) => Recipes::change_further(state, self.knob.id, change),
            None => {
                Recipes::change(state, self.knob.id, self.knob.label, change);
                state.begin_drag();
                self.epoch = state.epoch();
            }
        }
    }
}
