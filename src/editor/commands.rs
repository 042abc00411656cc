//! What the user can ask for, and how the editor answers.

use super::display::Toggle;
use super::draw::Shape;
use super::edits::Edit;
use super::gizmo::Mode;
use super::select::Selector;
use super::views::Viewpoint;
use super::{Editor, Selection, Severity};
use crate::render::Shading;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Ask(Request),
    Undo,
    Redo,
    Cancel,
    Solve,
    Span,
    Compare,
    PreviewFairing,
    AcceptFairing,
    ExtractContours,
    ExtractSections,
    Change(Edit),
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
    Export,
    Save,
    SaveAs,
    SaveTyped,
    Quit,
    Template(usize),
    Rebuild,
    Palette,
    Help,
    /// Dark, light, or as the system has it.
    Theme(Option<bool>),
}

/// What the left button does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tool {
    #[default]
    Select,
    Pull,
    Brush,
    Spot,
    Draw(Shape),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Panel {
    #[default]
    Model,
    Inspect,
    Fair,
    Compare,
}

impl Editor {
    pub fn is_enabled(&self, command: Command) -> bool {
        match command {
            Command::Undo => self.history.undo_label().is_some(),
            Command::Redo => self.history.redo_label().is_some(),
            Command::Solve | Command::Compare => !self.solvable().is_empty(),
            Command::Span => !self.spannable().is_empty(),
            Command::PreviewFairing | Command::ExtractContours | Command::ExtractSections => self.has_surfaces(),
            Command::AcceptFairing => self.fairing.is_ready(),
            Command::Change(edit) => self.can_apply(edit),
            Command::Select(selector) => selector == Selector::All || !self.selection.is_empty(),
            Command::Grab(_) | Command::Nudge(..) | Command::FrameSelection => !self.selection.is_empty(),
            Command::Ask(Request::Rebuild) => self.can_apply(Edit::Rebuild([4; 2], 3)),
            Command::Ask(Request::Export) => self.document().visible().next().is_some(),
            _ => true,
        }
    }

    /// `None` for a command that is no switch.
    pub fn is_on(&self, command: Command) -> Option<bool> {
        Some(match command {
            Command::Shade(shading) => self.display.shading == shading,
            Command::Show(toggle) => self.display.has(toggle),
            Command::Use(tool) => self.tool == tool,
            Command::Gizmo(mode) => self.gizmo_mode == mode,
            Command::Mirror(axis) => self.mirror == axis,
            Command::Panel(panel) => self.display.panel == panel,
            Command::Look(Viewpoint::Parallel) => self.view.camera.parallel,
            Command::Look(Viewpoint::Four) => self.panes.is_some(),
            _ => return None,
        })
    }

    /// Carries out a command, or hands it back if it needs the window.
    pub fn run(&mut self, command: Command) -> Option<Request> {
        match command {
            _ if !self.is_enabled(command) => {}
            Command::Ask(Request::Export) | Command::ExtractContours | Command::ExtractSections
                if self.fairing.is_active() =>
            {
                self.tell(
                    Severity::Warning,
                    "Accept or discard the fairing preview first, so that you get the surface that you see.",
                );
            }
            Command::Ask(request) => return Some(request),
            Command::Undo if self.take_back_drawn_point() => {}
            Command::Undo | Command::Redo => {
                self.interrupt();
                self.notice.take_if(|notice| notice.severity == Severity::Info);
                let count = self.document().objects.len();
                if command == Command::Undo {
                    self.history.undo()
                } else {
                    self.history.redo()
                }
                if count != self.document().objects.len() {
                    self.selection = Selection::default();
                }
                self.selection.prune(self.history.document());
            }
            Command::Cancel => self.cancel(),
            Command::Solve => self.solve(&self.solve_options()),
            Command::Span => self.span(),
            Command::Compare => self.compare(),
            Command::PreviewFairing => self.preview_fairing(),
            Command::AcceptFairing => self.accept_fairing(),
            Command::ExtractContours | Command::ExtractSections => self.extract(command == Command::ExtractSections),
            Command::Change(edit) => self.apply(edit),
            Command::Select(selector) => self.select(selector),
            Command::Use(tool) => self.use_tool(tool),
            Command::Gizmo(mode) => self.gizmo_mode = mode,
            Command::Grab(mode) => self.grab(mode),
            Command::Nudge(direction, sign) => self.nudge(direction, sign),
            Command::Mirror(axis) => self.mirror = axis,
            Command::FrameModel => self.frame_model(),
            Command::FrameSelection => self.frame_selection(),
            Command::Look(viewpoint) => self.look(viewpoint),
            Command::Shade(shading) => self.display.shading = shading,
            Command::Show(toggle) => self.display.set(toggle, !self.display.has(toggle)),
            Command::Panel(panel) => self.display.panel = panel,
        }
        None
    }

    /// Ends the innermost thing that is going on.
    fn cancel(&mut self) {
        if self.gesture.is_some() {
            self.cancel_gesture();
        } else if self.tool != Tool::Select {
            self.use_tool(Tool::Select);
        } else if self.fairing.is_active() {
            self.fairing.discard();
        } else if self.solve_progress().is_some() {
            self.cancel_solve();
        } else if self.comparison.progress().is_some() {
            self.comparison.cancel();
        } else {
            (self.selection, self.notice) = (Selection::default(), None);
        }
    }

    fn use_tool(&mut self, tool: Tool) {
        self.cancel_gesture();
        self.tool = tool;
        self.drawn.clear();
        self.typed.clear();
    }
}
