//! The modeller without its window. Each module imports only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | `state` | Document, history, selection and notice: the only state that everyone shares |
//! | `viewport` | Views, display settings, picking, and the marks of the scene |
//! | `tasks` | Work in the background; each task owns its state and logic |
//! | `tools` | The one active tool, which owns its gesture |
//! | `library` | Samples and templates |
//! | `commands` | The table of commands, and the edits |
//! | `scene` | Puts the picture together |
//! | `root` | [`Editor`], which owns all these and hands each what it needs |
//! | `dispatch` | From a [`Command`] to the part that carries it out |

mod commands;
mod dispatch;
mod root;
mod scene;
mod state;
mod tasks;
mod templates;
mod tools;
mod viewport;

pub use commands::{COMMANDS, Command, Edit, Entry, Menu, Request, edits, rigging};
pub use root::Editor;
pub use state::{Circle, Notice, Pick, Selection, Severity, SurfaceList, scope};
pub use tasks::{
    CaseKind, DayOfShade, ExportKind, FairingOutcome, Loading, Patterning, Recipes, Shelf, SurveyChoices,
    SurveyPreview, SurveyResult, Trial, decode_picture, document_path,
};
pub use templates::{Dimension, HOUSE, SAMPLES, TEMPLATES, Template, taped_sail};
pub use tools::{Mode, Modifiers, Shape, Tool};
pub use viewport::{
    Legend, PONDING_DEGREES, Palette, Panel, Toggle, Viewpoint, Workspace, forces, grid, histogram, looks, picking,
    sky, unit_of, view_name,
};
