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
    pub parameters: &'static [Parameter],
    /// It runs on a worker, and sees nothing but the construction. The same construction must give the same bytes.
    pub make: fn(&Construction, Effort, &Monitor) -> Result<Made, SolveFault>,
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
    /// A tool of its own picks edges.
    Edges,
}

impl Takes {
    /// Whether the result is sewn to its inputs. Any other result takes their place.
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
    pub surface: Surface,
    pub warnings: Vec<String>,
    /// How it misses what was asked for. The command line then ends with exit code 3.
    pub shortfall: Option<String>,
    /// Lengths for the report and the window, each under its key.
    pub lengths: Vec<(&'static str, f64)>,
    /// The inputs anew, if their edges have moved or have other numbers now.
    pub inputs: Option<Vec<Input>>,
    /// How it meets the edges that it borders.
    pub edges: Vec<EdgeVerdict>,
    /// How it passes the points that it was fitted to.
    pub fit: Option<(Vec<DVec3>, Fitted)>,
}

impl From<Surface> for Made {
    fn from(surface: Surface) -> Self {
        Self {
            surface,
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
        Self { id, edge, seen: None, frame: Vec::new() }
    }

    pub fn with_edge(&self, edge: EdgeInput) -> Self {
        Self { edge: Some(edge), ..self.clone() }
    }

    pub fn geometry(&self) -> Option<&Geometry> {
        self.seen.as_ref()
    }

    pub fn frame(&self) -> &[Curve] {
        &self.frame
    }
}

/// Ids differ between two readings of one file.
impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        let is_same_shape = match (&self.seen, &other.seen) {
            (Some(first), Some(second)) => first.is_same_as(second),
            _ => true,
        };
        self.edge == other.edge && is_same_shape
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
    /// The object's shape as last seen, which tells whether the user has edited it.
    pub(super) shape: Option<Geometry>,
}

impl PartialEq for Construction {
    fn eq(&self, other: &Self) -> bool {
        self.same_problem(other) && self.state == other.state
    }
}

impl Construction {
    pub fn new(operation: &'static Operation, values: Vec<Value>, inputs: Vec<Input>) -> Self {
        Self { operation, values, inputs, piece: None, state: RecipeState::Pending, made: None, shape: None }
    }

    /// The value of the parameter with this name.
    pub fn value(&self, name: &str) -> Value {
        let place = self.operation.parameters.iter().position(|parameter| parameter.name == name);
        place.map_or(Value::Unset, |place| self.values[place])
    }

    /// The curves among the inputs.
    pub fn curves(&self) -> Vec<Curve> {
        let mut curves = Vec::new();
        for input in &self.inputs {
            if let Some(Geometry::Curve(curve)) = &input.seen {
                curves.push(curve.clone());
            }
        }
        curves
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
        (self.shape, self.made) = (None, None);
        for value in &mut self.values {
            *value = value.scaled(factor);
        }
        for input in &mut self.inputs {
            input.seen = None;
            if let Some(edge) = &mut input.edge {
                edge.point *= factor;
            }
        }
    }
}
