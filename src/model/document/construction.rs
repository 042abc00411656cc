//! A construction is the recipe of every derived shape but a film: an operation, its values, and the ids of its inputs.

use super::{Geometry, ObjectId, Parameter, RecipeState, Value};
use crate::geometry::analysis::Continuity;
use crate::geometry::surface::{Curve, Surface};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::{EdgeVerdict, Fitted};
use glam::DVec3;
use std::sync::Arc;

/// One row of `recipes::OPERATIONS`.
#[derive(Debug)]
pub struct Operation {
    /// The subcommand, and the word in the document.
    pub name: &'static str,
    /// The menu item and the undo step.
    pub label: &'static str,
    /// What its results are called.
    pub result: &'static str,
    /// One sentence for the menu and for `--help`, with no full stop.
    pub help: &'static str,
    pub takes: Takes,
    pub tools: Option<Tools>,
    pub parameters: &'static [Parameter],
    /// Values that suit the inputs, for the window to start with.
    pub suggest: fn(&Construction) -> Vec<(&'static str, Value)>,
    /// It runs on a worker, and sees nothing but the construction. The same construction must give the same bytes.
    pub make: fn(&Construction, Effort, &Monitor) -> Result<Made, SolveFault>,
}

/// Inputs that an operation works with, and not on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tools {
    /// Surfaces or curves. The command line takes them from another file.
    Cutters,
    /// One or two curves. The command line names them.
    Rails,
}

impl Tools {
    /// The flag that gives them, without its dashes.
    pub fn flag(self) -> &'static str {
        if self == Self::Cutters { "with" } else { "rail" }
    }
}

/// Which of the selected objects, or else of the visible ones, become an operation's inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Takes {
    /// Each curve gives a result of its own.
    EachCurve,
    /// All curves give one result together. One or two loose points count too, and so do the surfaces that the curves lie on.
    Curves,
    /// Scanned points, meshes and curves give one result together.
    Data,
    /// All surfaces give one result together.
    Surfaces,
    /// All curves give one result together, and nothing else counts.
    Profiles,
    /// The same, and the result lies where they do.
    Strokes,
    /// All surfaces give one result together, which takes their place.
    Bodies,
    /// The same or, with no surface, all curves.
    BodiesOrCurves,
    /// Curves are traced on all surfaces, which stay as they are.
    Traced,
    /// A tool of its own picks edges.
    Edges,
}

impl Takes {
    /// Whether the result takes the place of its inputs, so that the command line hides them.
    pub fn replaces_inputs(self) -> bool {
        !self.joins_inputs() && self != Self::Traced
    }

    /// Whether the result lies where its inputs do, so that the window hides them too.
    pub fn covers_inputs(self) -> bool {
        matches!(self, Self::Strokes | Self::Bodies | Self::BodiesOrCurves)
    }

    /// Whether the result is sewn to its inputs.
    pub fn joins_inputs(self) -> bool {
        matches!(self, Self::Surfaces | Self::Edges)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// The shape is only shown during a drag, so speed counts for more than accuracy.
    Draft,
    Full,
}

/// What an operation has made.
#[derive(Clone, Debug)]
pub struct Made {
    /// There is at least one.
    pub shapes: Vec<MadeShape>,
    pub warnings: Vec<String>,
    /// How it misses what was asked for. The command line then ends with exit code 3.
    pub shortfall: Option<String>,
    /// Lengths for the report and the window, each under its key.
    pub lengths: Vec<(&'static str, f64)>,
    /// The inputs anew, if their edges have moved or have other numbers now.
    pub inputs: Option<Vec<Input>>,
    /// The values anew, if its picks have moved with their pieces.
    pub values: Option<Vec<Value>>,
    /// How it meets the edges that it borders.
    pub edges: Vec<EdgeVerdict>,
    /// How it passes the points that it was fitted to.
    pub fit: Option<(Vec<DVec3>, Fitted)>,
}

/// One face or curve of a result. Each becomes an object.
#[derive(Clone, Debug)]
pub struct MadeShape {
    pub geometry: Geometry,
    /// The faces of one body have the same number, and become one part.
    pub body: usize,
    /// The input after which that part is named, if there are several.
    pub source: Option<ObjectId>,
    /// The name of a curve, if it is to have one of its own.
    pub name: Option<String>,
}

impl From<Geometry> for MadeShape {
    fn from(geometry: Geometry) -> Self {
        Self { geometry, body: 0, source: None, name: None }
    }
}

impl From<Surface> for Made {
    fn from(surface: Surface) -> Self {
        Self::of(vec![Geometry::Surface(surface).into()])
    }
}

impl Made {
    pub fn of(shapes: Vec<MadeShape>) -> Self {
        Self {
            shapes,
            values: None,
            warnings: Vec::new(),
            shortfall: None,
            lengths: Vec::new(),
            inputs: None,
            edges: Vec::new(),
            fit: None,
        }
    }
}

/// An object that a construction follows.
#[derive(Clone, Debug)]
pub struct Input {
    pub id: ObjectId,
    /// Which of its edges is meant, if not the whole object.
    pub edge: Option<EdgeInput>,
    /// Which rail it is, or 0 for a cutter. `None` if the operation works on it.
    pub tool: Option<usize>,
    /// Whether it stands for all the shapes of its own recipe, however many those become.
    pub is_whole: bool,
    /// The part that it was last seen in, and the other shapes that it stands for, each with its part.
    pub(super) part: Option<ObjectId>,
    pub(super) members: Vec<(Geometry, Option<ObjectId>)>,
    /// Its shape as last seen. With `None`, the next shape that is seen counts as no change.
    pub(super) seen: Option<Geometry>,
    /// The curves of its frame, if it is a film. They number its edges, whatever net it has.
    pub(super) frame: Vec<Curve>,
}

/// An edge is known by its object and its number there, so it stays the same edge however far it moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EdgeInput {
    pub number: usize,
    /// How many edges the object had. If that changes, the number means nothing.
    pub out_of: usize,
    /// The part that is meant, in shares of the edge's parameter.
    pub range: [f64; 2],
    /// Its middle as last seen, by which it is found again if it has lost its number.
    pub point: DVec3,
    pub continuity: Continuity,
}

impl Input {
    pub fn new(id: ObjectId, edge: Option<EdgeInput>) -> Self {
        Self { id, edge, tool: None, is_whole: false, part: None, members: Vec::new(), seen: None, frame: Vec::new() }
    }

    pub fn with_edge(&self, edge: EdgeInput) -> Self {
        Self { edge: Some(edge), ..self.clone() }
    }

    /// One input for its object, and one for each of the `others` that it stood for.
    pub(super) fn taken_apart(self, others: &[(ObjectId, Geometry, Option<ObjectId>)]) -> Vec<Self> {
        let single = Self { is_whole: false, members: Vec::new(), ..self };
        let other = |(id, shape, part): &(ObjectId, Geometry, Option<ObjectId>)| Self {
            id: *id,
            part: *part,
            seen: Some(shape.clone()),
            ..single.clone()
        };
        [single.clone()].into_iter().chain(others.iter().map(other)).collect()
    }

    pub fn geometry(&self) -> Option<&Geometry> {
        self.seen.as_ref()
    }

    /// All that it stands for, each with its part.
    pub fn shapes(&self) -> impl Iterator<Item = (&Geometry, Option<ObjectId>)> {
        self.seen.iter().map(|shape| (shape, self.part)).chain(self.members.iter().map(|(shape, part)| (shape, *part)))
    }

    pub fn frame(&self) -> &[Curve] {
        &self.frame
    }
}

/// Ids differ between two readings of one file.
impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        let is_same_shape = match (&self.seen, &other.seen) {
            (Some(_), Some(_)) => {
                Geometry::are_same(self.shapes().map(|shape| shape.0), other.shapes().map(|shape| shape.0))
            }
            _ => true,
        };
        (self.edge, self.tool, self.is_whole) == (other.edge, other.tool, other.is_whole) && is_same_shape
    }
}

#[derive(Clone, Debug)]
pub struct Construction {
    pub operation: &'static Operation,
    /// One for each of the operation's parameters.
    pub values: Vec<Value>,
    pub inputs: Vec<Input>,
    /// Which of several faces this is, if the operation needs more than one for these inputs.
    pub piece: Option<usize>,
    pub state: RecipeState,
    /// The last full result. It is not saved.
    pub made: Option<Arc<Made>>,
    /// Its shapes as last seen, which tell whether the user has edited one.
    pub(super) shapes: Option<Vec<Geometry>>,
}

impl PartialEq for Construction {
    fn eq(&self, other: &Self) -> bool {
        self.same_problem(other) && self.state == other.state
    }
}

impl Construction {
    pub fn new(operation: &'static Operation, values: Vec<Value>, inputs: Vec<Input>) -> Self {
        Self { operation, values, inputs, piece: None, state: RecipeState::Pending, made: None, shapes: None }
    }

    /// The value of the parameter with this name.
    pub fn value(&self, name: &str) -> Value {
        let place = self.operation.parameters.iter().position(|parameter| parameter.name == name);
        place.map_or(Value::Unset, |place| self.values[place].clone())
    }

    pub fn set_value(&mut self, name: &str, value: Value) {
        if let Some(place) = self.operation.parameters.iter().position(|parameter| parameter.name == name) {
            self.values[place] = value;
        }
    }

    /// The curves that it works on.
    pub fn curves(&self) -> Vec<Curve> {
        self.curves_as(None)
    }

    /// The curves that are this tool.
    pub fn curves_as(&self, tool: Option<usize>) -> Vec<Curve> {
        let mut curves = Vec::new();
        for (shape, _) in self.inputs.iter().filter(|input| input.tool == tool).flat_map(Input::shapes) {
            if let Geometry::Curve(curve) = shape {
                curves.push(curve.clone());
            }
        }
        curves
    }

    /// The surfaces that are this tool or, with `None`, that it works on.
    pub fn surfaces_as(&self, tool: Option<usize>) -> Vec<Surface> {
        let mut surfaces = Vec::new();
        for (shape, _) in self.inputs.iter().filter(|input| input.tool == tool).flat_map(Input::shapes) {
            if let Geometry::Surface(surface) = shape {
                surfaces.push(surface.clone());
            }
        }
        surfaces
    }

    /// The edges among the inputs, each with how the last result met it.
    pub fn edges(&self) -> impl Iterator<Item = (EdgeInput, Option<&EdgeVerdict>)> {
        let verdict = |point: DVec3| self.made.as_ref()?.edges.iter().find(|verdict| verdict.point == point);
        self.inputs.iter().filter_map(|input| input.edge).map(move |edge| (edge, verdict(edge.point)))
    }

    pub fn same_problem(&self, other: &Self) -> bool {
        (self.operation.name, self.piece) == (other.operation.name, other.piece)
            && self.values == other.values
            && self.inputs == other.inputs
    }

    /// Converts it to another unit of length, as its inputs are being converted. It stays up to date.
    pub(super) fn scale(&mut self, factor: f64) {
        (self.shapes, self.made) = (None, None);
        for value in &mut self.values {
            value.scale(factor);
        }
        for input in &mut self.inputs {
            input.seen = None;
            if let Some(edge) = &mut input.edge {
                edge.point *= factor;
            }
        }
    }
}
