//! The one active tool, and passing the pointer and typed letters to it.

use super::cables::{self, SagDrag};
use super::cells::CellPicker;
use super::edges::{HolePicker, SeamMarker};
use super::measuring::Ruler;
use super::seams::SeamDrag;
use super::selecting::paint;
use super::smoothing::SmoothingBrush;
use super::values::KnobDrag;
use super::{Controls, Drawing, Mode, Motion, Selecting, Shape, Transform, movers, snaps, zones};
use crate::app::editor::state::{EditorState, Pick};
use crate::app::editor::tasks::{SeamStroke, ZoneStroke};
use crate::app::editor::viewport::{Palette, Toggle, Viewport, picking};
use crate::app::render::{Mark, View};
use crate::geometry::surface::Curve;
use crate::model::document::{FilmEdge, ObjectId, Spanning};
use crate::solve::fair::Spot;
use crate::solve::membrane::Cable;
use crate::solve::skin::Hole;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// A tool as the user chooses it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Select,
    Pull,
    Brush,
    Smooth,
    Spot,
    Cell,
    Cable,
    Seam,
    Zone,
    Fill,
    Knuckle,
    Measure,
    Draw(Shape),
    /// Points for a construction's value of this number.
    Pick(ObjectId, usize),
}

pub enum Picked {
    /// To fair.
    Spot(ObjectId, Spot),
    /// To span: a frame of this drawing.
    Cell(Arc<Spanning>, usize),
    /// For a construction's value of this number.
    Point(ObjectId, usize, DVec3),
    /// To fill.
    Hole(Hole),
    /// To become this cable, or rigid.
    Edge(Curve, Option<Cable>),
}

/// What a tool has drawn for a task.
pub enum Stroke {
    Seam(SeamStroke),
    Zone(ZoneStroke),
}

/// A tool with what it is in the middle of.
enum ActiveTool {
    Select(Selecting),
    Pull,
    Brush {
        is_painting: bool,
    },
    Smooth(SmoothingBrush),
    Spot,
    Cell(CellPicker),
    /// With the edge under the pointer.
    Cable(Option<Box<FilmEdge>>),
    Seam(Option<SeamDrag>),
    Zone(Option<ZoneStroke>),
    Fill(HolePicker),
    Knuckle(SeamMarker),
    Measure(Ruler),
    Draw(Drawing),
    Pick(ObjectId, usize),
    Sag {
        drag: Box<SagDrag>,
        resume: Box<ActiveTool>,
    },
    Knob {
        drag: Box<KnobDrag>,
        resume: Box<ActiveTool>,
    },
    /// A drag or a grab takes over from a tool, and hands back to it when it ends.
    Transform {
        transform: Box<Transform>,
        resume: Box<ActiveTool>,
    },
}

impl From<Tool> for ActiveTool {
    fn from(tool: Tool) -> Self {
        match tool {
            Tool::Select => Self::Select(Selecting::default()),
            Tool::Pull => Self::Pull,
            Tool::Brush => Self::Brush { is_painting: false },
            Tool::Smooth => Self::Smooth(SmoothingBrush::default()),
            Tool::Spot => Self::Spot,
            Tool::Cell => Self::Cell(CellPicker::default()),
            Tool::Cable => Self::Cable(None),
            Tool::Seam => Self::Seam(None),
            Tool::Zone => Self::Zone(None),
            Tool::Fill => Self::Fill(HolePicker::default()),
            Tool::Knuckle => Self::Knuckle(SeamMarker::default()),
            Tool::Measure => Self::Measure(Ruler::default()),
            Tool::Pick(id, number) => Self::Pick(id, number),
            Tool::Draw(shape) => Self::Draw(Drawing::new(shape)),
        }
    }
}

impl Default for ActiveTool {
    fn default() -> Self {
        Tool::Select.into()
    }
}

impl ActiveTool {
    fn chosen(&self) -> Tool {
        match self {
            Self::Select(_) => Tool::Select,
            Self::Pull => Tool::Pull,
            Self::Brush { .. } => Tool::Brush,
            Self::Smooth(_) => Tool::Smooth,
            Self::Spot => Tool::Spot,
            Self::Cell(_) => Tool::Cell,
            Self::Cable(_) => Tool::Cable,
            Self::Seam(_) => Tool::Seam,
            Self::Zone(_) => Tool::Zone,
            Self::Fill(_) => Tool::Fill,
            Self::Knuckle(_) => Tool::Knuckle,
            Self::Measure(_) => Tool::Measure,
            Self::Pick(id, number) => Tool::Pick(*id, *number),
            Self::Draw(drawing) => Tool::Draw(drawing.shape()),
            Self::Transform { resume, .. } | Self::Sag { resume, .. } | Self::Knob { resume, .. } => resume.chosen(),
        }
    }

    /// Forgets what is hovered or pressed. The points of a drawing stay.
    fn come_to_rest(&mut self) {
        match self {
            Self::Transform { resume, .. } | Self::Sag { resume, .. } | Self::Knob { resume, .. } => {
                resume.come_to_rest()
            }
            Self::Draw(_) => {}
            _ => *self = self.chosen().into(),
        }
    }
}

#[derive(Default)]
pub struct Tools {
    pub controls: Controls,
    active: ActiveTool,
    /// The epoch that what is hovered or pressed belongs to.
    epoch: u64,
}

impl Tools {
    pub fn chosen(&self) -> Tool {
        self.active.chosen()
    }

    pub fn choose(&mut self, state: &mut EditorState, tool: Tool) {
        state.cancel_drag();
        self.active = tool.into();
    }

    pub fn hover(&self) -> Option<Pick> {
        self.selecting()?.hover
    }

    /// That of the gizmo's part under the pointer.
    pub fn hovered_motion(&self) -> Option<Motion> {
        self.selecting()?.hovered_motion
    }

    /// What the active tool adds to the scene of one `view`.
    pub fn marks(&self, state: &EditorState, viewport: &Viewport, view: &View, palette: &Palette) -> Vec<Mark> {
        match &self.active {
            ActiveTool::Draw(drawing) => {
                drawing.marks(drawing.next_point(state, viewport, &self.controls), view, &self.controls, palette)
            }
            ActiveTool::Cell(picker) => picker.marks(view),
            ActiveTool::Seam(Some(drag)) => drag.marks(view),
            ActiveTool::Zone(Some(stroke)) => zones::marks(stroke, view),
            ActiveTool::Fill(picker) => picker.marks(),
            ActiveTool::Knuckle(marker) => marker.marks(),
            ActiveTool::Measure(ruler) => ruler.marks(palette),
            ActiveTool::Cable(Some(edge)) => cables::highlight(edge, view),
            ActiveTool::Transform { transform, .. } => transform.marks(view),
            _ => Vec::new(),
        }
    }

    /// The Select tool, also while a drag has taken over from it.
    pub fn selecting(&self) -> Option<&Selecting> {
        let resting = if let ActiveTool::Transform { resume, .. } = &self.active { resume } else { &self.active };
        if let ActiveTool::Select(selecting) = resting { Some(selecting) } else { None }
    }

    pub fn drawing(&self) -> Option<&Drawing> {
        if let ActiveTool::Draw(drawing) = &self.active { Some(drawing) } else { None }
    }

    pub fn transform(&self) -> Option<&Transform> {
        if let ActiveTool::Transform { transform, .. } = &self.active { Some(transform) } else { None }
    }

    pub fn ruler(&self) -> Option<&Ruler> {
        if let ActiveTool::Measure(ruler) = &self.active { Some(ruler) } else { None }
    }

    pub fn sag_drag(&self) -> Option<&SagDrag> {
        if let ActiveTool::Sag { drag, .. } = &self.active { Some(drag) } else { None }
    }

    /// Whether the knobs of a construction can be dragged with this tool.
    pub fn has_knobs(&self) -> bool {
        matches!(self.chosen(), Tool::Select | Tool::Pick(..))
    }

    /// Whether the button is down on something, or a grab is under way.
    pub fn has_gesture(&self) -> bool {
        match &self.active {
            ActiveTool::Select(selecting) => selecting.is_pressed(),
            ActiveTool::Brush { is_painting } => *is_painting,
            ActiveTool::Smooth(brush) => brush.is_stroking(),
            ActiveTool::Transform { .. }
            | ActiveTool::Sag { .. }
            | ActiveTool::Knob { .. }
            | ActiveTool::Seam(Some(_))
            | ActiveTool::Zone(Some(_)) => true,
            _ => false,
        }
    }

    /// What has been typed into the drag or the drawing. `None` while keys are shortcuts.
    pub fn typed(&self) -> Option<&str> {
        self.transform().map(Transform::typed).or(self.drawing().map(Drawing::typed))
    }

    /// Ends the gesture, and puts back what it has moved.
    pub fn cancel_gesture(&mut self, state: &mut EditorState) {
        state.cancel_drag();
        if self.has_gesture() {
            self.hand_back(state);
            self.active.come_to_rest();
        }
    }

    /// Ends whatever assumed that the document would stay as it was.
    pub fn end_if_outdated(&mut self, state: &mut EditorState) {
        if self.transform().is_some_and(|transform| transform.is_outdated(state))
            || self.sag_drag().is_some_and(|drag| drag.is_outdated(state))
            || matches!(&self.active, ActiveTool::Knob { drag, .. } if drag.is_outdated(state))
        {
            self.hand_back(state);
        }
        if self.epoch != state.epoch() {
            self.epoch = state.epoch();
            if !matches!(&self.active, ActiveTool::Smooth(brush) if brush.is_current(state)) {
                self.active.come_to_rest();
            }
        }
    }

    fn take_over(&mut self, transform: Option<Transform>) {
        if let Some(transform) = transform {
            let resume = Box::new(std::mem::take(&mut self.active));
            self.active = ActiveTool::Transform { transform: Box::new(transform), resume };
        }
    }

    fn drag_sag(&mut self, drag: Option<SagDrag>) {
        if let Some(drag) = drag {
            let resume = Box::new(self.chosen().into());
            self.active = ActiveTool::Sag { drag: Box::new(drag), resume };
        }
    }

    fn hand_back(&mut self, state: &mut EditorState) {
        if let Some(transform) = self.transform().filter(|_| state.is_dragging()) {
            movers::resew(state, transform.movers());
        }
        if let ActiveTool::Transform { resume, .. } | ActiveTool::Sag { resume, .. } | ActiveTool::Knob { resume, .. } =
            &mut self.active
        {
            self.active = std::mem::take(resume);
            state.finish_drag();
        }
    }

    pub fn grab(&mut self, state: &mut EditorState, viewport: &Viewport, mode: Mode) {
        self.cancel_gesture(state);
        self.take_over(Transform::grab(state, viewport, &self.controls, mode));
    }

    /// See [`Transform::continuing`].
    pub fn continue_moving(&mut self, state: &mut EditorState, viewport: &Viewport, made: DVec3) {
        self.take_over(Transform::continuing(state, viewport, &self.controls, made));
    }

    /// Whether a drawing had a point to take back.
    pub fn take_back_drawn_point(&mut self) -> bool {
        if let ActiveTool::Draw(drawing) = &mut self.active { drawing.take_back_point() } else { false }
    }

    /// The pointer is at `screen`, or has left the viewport.
    pub fn pointer_moved(&mut self, state: &mut EditorState, viewport: &Viewport, screen: Option<DVec2>) {
        let last = std::mem::replace(&mut self.controls.pointer, screen);
        let has_moved = last != screen;
        match (&mut self.active, screen) {
            (ActiveTool::Select(selecting), _) => selecting.pointer_moved(state, viewport, &self.controls),
            (ActiveTool::Cell(picker), _) => picker.pointer_moved(state, &viewport.view, screen),
            (ActiveTool::Seam(Some(drag)), Some(screen)) => drag.pointer_moved(state, &viewport.view, screen),
            (ActiveTool::Zone(Some(stroke)), Some(screen)) => {
                zones::paint(stroke, state, viewport, [last.unwrap_or(screen), screen]);
            }
            (ActiveTool::Fill(picker), _) => picker.pointer_moved(state, &viewport.view, screen),
            (ActiveTool::Knuckle(marker), _) => _ = marker.look(state),
            (ActiveTool::Measure(ruler), _) => ruler.pointer_moved(state, viewport, screen),
            (ActiveTool::Cable(hover), _) => {
                *hover = screen.and_then(|screen| cables::edge_at(state, &viewport.view, screen)).map(Box::new);
            }
            (ActiveTool::Sag { drag, .. }, Some(screen)) => drag.pointer_moved(state, &self.controls, screen),
            (ActiveTool::Knob { drag, .. }, Some(screen)) => drag.pointer_moved(state, screen),
            (ActiveTool::Brush { is_painting: true }, Some(screen)) => {
                paint(state, viewport, &self.controls, [last.unwrap_or(screen), screen])
            }
            (ActiveTool::Smooth(brush), Some(screen)) => brush.pointer_moved(state, viewport, screen),
            (ActiveTool::Transform { transform, .. }, Some(screen)) if has_moved => {
                transform.pointer_moved(state, viewport, &self.controls, screen);
            }
            _ => {}
        }
    }

    /// Returns what the press picks for a task.
    pub fn press(&mut self, state: &mut EditorState, viewport: &Viewport, screen: DVec2) -> Option<Picked> {
        self.controls.pointer = Some(screen);
        if self.has_knobs()
            && !self.has_gesture()
            && let Some(drag) = KnobDrag::new(state, viewport, screen)
        {
            self.active = ActiveTool::Knob { drag: Box::new(drag), resume: Box::new(self.chosen().into()) };
            return None;
        }
        match &mut self.active {
            ActiveTool::Select(selecting) => {
                let cable = cables::middle_at(state, &viewport.view, screen);
                if let Some(cable) = cable.filter(|_| viewport.display.has(Toggle::Handles)) {
                    self.drag_sag(SagDrag::new(state, &cable, &viewport.view, screen));
                } else {
                    let drag = selecting.press(state, viewport, &self.controls, screen);
                    self.take_over(drag);
                }
            }
            ActiveTool::Seam(drag) => *drag = Some(SeamDrag::new(state, &viewport.view, &self.controls, screen)),
            ActiveTool::Zone(stroke) => {
                let stroke = stroke.insert(ZoneStroke { dabs: Vec::new(), rubs_out: self.controls.modifiers.shift });
                zones::paint(stroke, state, viewport, [screen; 2]);
            }
            ActiveTool::Fill(picker) => return picker.press(state, &viewport.view, screen).map(Picked::Hole),
            ActiveTool::Knuckle(marker) => marker.press(state, &viewport.view, screen),
            ActiveTool::Measure(ruler) => ruler.press(state, viewport, screen),
            ActiveTool::Cable(_) => {
                let edge = cables::edge_at(state, &viewport.view, screen)?;
                match (edge.cable, self.controls.modifiers.shift) {
                    (None, false) => return Some(Picked::Edge(edge.drawn, Some(Cable::USUAL))),
                    (Some(_), true) => return Some(Picked::Edge(edge.drawn, None)),
                    _ => self.drag_sag(SagDrag::new(state, &edge, &viewport.view, screen)),
                }
            }
            ActiveTool::Pull => self.take_over(super::pulling::begin(state, viewport, &self.controls, screen)),
            ActiveTool::Brush { is_painting } => {
                *is_painting = true;
                paint(state, viewport, &self.controls, [screen; 2]);
            }
            ActiveTool::Smooth(brush) => brush.press(state, viewport, screen),
            ActiveTool::Spot => {
                let (id, location) = picking::surface_at(state, &viewport.view, screen)?;
                return Some(Picked::Spot(id, Spot { place: (location.patch, location.at), gaussian: None }));
            }
            ActiveTool::Cell(picker) => {
                let (drawing, frame) = picker.press(state, &viewport.view, screen)?;
                return Some(Picked::Cell(drawing, frame));
            }
            ActiveTool::Pick(id, number) => {
                return Some(Picked::Point(*id, *number, snaps::on_result(state, &viewport.view, screen, *id)?));
            }
            ActiveTool::Draw(drawing) => drawing.press(state, viewport, &mut self.controls),
            ActiveTool::Transform { .. } | ActiveTool::Sag { .. } | ActiveTool::Knob { .. } => self.hand_back(state),
        }
        self.leave_finished_drawing();
        None
    }

    /// Returns the stroke that a tool has finished.
    pub fn release(&mut self, state: &mut EditorState, viewport: &Viewport) -> Option<Stroke> {
        match &mut self.active {
            ActiveTool::Seam(drag) => return drag.take()?.finish(state, &viewport.view).map(Stroke::Seam),
            ActiveTool::Zone(stroke) => return stroke.take().map(Stroke::Zone),
            ActiveTool::Select(selecting) => selecting.release(state, viewport, &self.controls),
            ActiveTool::Brush { is_painting } => *is_painting = false,
            ActiveTool::Smooth(brush) => brush.release(state),
            ActiveTool::Transform { transform, .. } if transform.ends_on_release() => self.hand_back(state),
            ActiveTool::Sag { .. } | ActiveTool::Knob { .. } => self.hand_back(state),
            _ => {}
        }
        None
    }

    /// `\n` finishes, and `\u{8}` rubs out.
    pub fn type_letter(&mut self, state: &mut EditorState, viewport: &Viewport, letter: char) {
        match &mut self.active {
            ActiveTool::Transform { .. } if letter == '\n' => self.hand_back(state),
            ActiveTool::Transform { transform, .. } => transform.type_letter(state, viewport, &self.controls, letter),
            ActiveTool::Draw(drawing) => drawing.type_letter(state, &viewport.view, &mut self.controls, letter),
            _ => {}
        }
        self.leave_finished_drawing();
    }

    fn leave_finished_drawing(&mut self) {
        if self.drawing().is_some_and(Drawing::is_finished) {
            self.active = ActiveTool::default();
        }
    }
}
