//! Everything that a menu, a key or a button can ask for. `Editor::run` carries it out.

use super::{Edit, Selector};
use crate::app::editor::tasks::CaseKind;
use crate::app::editor::tools::{Element, Mode, Tool};
use crate::app::editor::viewport::{Panel, Toggle, Viewpoint, Workspace};
use crate::app::render::Shading;
use crate::geometry::analysis::Continuity;
use crate::model::document::NetEdit;
use crate::solve::loads::SupportKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Ask(Request),
    Undo,
    Redo,
    Cancel,
    Solve,
    Span,
    SpanSeparately,
    CableOuterEdges,
    /// A guyed mast or a post for each anchor that has none.
    AddSupports {
        are_posts: bool,
    },
    MakeMember(SupportKind),
    Surroundings,
    AddCase(CaseKind),
    DeleteCase,
    AutomaticSeams,
    Compare,
    /// Adds the results of the operation with this name.
    Make(&'static str),
    TrimByPlane,
    /// Gives the document a waterline, or takes it away.
    Float,
    RemovePicture,
    DrawOnGrid,
    /// What a click on a cage selects.
    PickBy(Element),
    Match(Continuity),
    BakeCage,
    PreviewFairing,
    AcceptFairing,
    ExtractContours,
    ExtractSections,
    ExtractEdges,
    Change(Edit),
    Restructure(NetEdit),
    Select(Selector),
    Use(Tool),
    Gizmo(Mode),
    /// Moves, turns or scales the selection with the pointer, until a click.
    Grab(Mode),
    /// Along the world's axis nearest to the screen's right, up or back; and which way.
    Nudge(usize, f64),
    Mirror(Option<usize>),
    FrameModel,
    FrameSelection,
    Look(Viewpoint),
    Shade(Shading),
    Show(Toggle),
    Panel(Panel),
    Enter(Workspace),
    /// Hides all but the selection, or shows that again.
    Isolate,
    Clip,
}

/// A command that needs the window: a dialog, or a question first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    New,
    Open,
    OpenTyped,
    Recent(usize),
    Sample(usize),
    Import,
    ImportTyped,
    ImportScan,
    Export,
    ExportPattern,
    ExportLines,
    ExportCages,
    ExportReport,
    ExportLoads,
    ExportPicture,
    TapeSurvey,
    AddPicture,
    Save,
    SaveAs,
    SaveTyped,
    Quit,
    Template(usize),
    Gallery,
    Rebuild,
    Palette,
    Help,
    /// Dark, light, or as the system has it.
    Theme(Option<bool>),
}
