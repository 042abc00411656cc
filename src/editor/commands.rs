//! The one table of commands, which feeds the menus and the shortcuts.

use super::{Editor, Selection};
use crate::render::Shading;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Ask(Request),
    Undo,
    Redo,
    Cancel,
    Solve,
    FrameModel,
    Shade(Shading),
    Show(Toggle),
}

/// A command that needs the window: a dialog, or a question first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    New,
    Open,
    OpenTyped,
    Sample(usize),
    Save,
    SaveAs,
    SaveTyped,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Toggle {
    Contours,
    Isolines,
    Relief,
    Handles,
    SolvedNet,
    Grid,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Menu {
    File,
    Edit,
    Surface,
    View,
}

pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    /// Entries of one menu with the same section stand together.
    pub section: u8,
    pub label: &'static str,
    /// Such as `Ctrl+Shift+S`; alternatives are separated by spaces. Ctrl is Command on a Mac.
    pub keys: &'static str,
    pub help: &'static str,
}

const fn entry(menu: Menu, section: u8, command: Command, label: &'static str, keys: &'static str, help: &'static str) -> Entry {
    Entry { command, menu, section, label, keys, help }
}

#[rustfmt::skip]
pub const COMMANDS: &[Entry] = {
    use {Command::*, Menu::*, Request::*, Shading::*, Toggle::*};
    &[
        entry(File, 0, Ask(New), "New", "Ctrl+N", "Start an empty document"),
        entry(File, 0, Ask(Open), "Open…", "Ctrl+O", "Open a document"),
        entry(File, 0, Ask(OpenTyped), "Open by Path…", "", "Type the path of a file to open"),
        entry(File, 1, Ask(Save), "Save", "Ctrl+S", "Save the document"),
        entry(File, 1, Ask(SaveAs), "Save As…", "Ctrl+Shift+S", "Save the document under another name"),
        entry(File, 1, Ask(SaveTyped), "Save by Path…", "", "Type the path to save the document to"),
        entry(File, 3, Ask(Quit), "Quit", "Ctrl+Q", "Close the modeller"),
        entry(Edit, 0, Undo, "Undo", "Ctrl+Z", "Take back the last change"),
        entry(Edit, 0, Redo, "Redo", "Ctrl+Shift+Z Ctrl+Y", "Make the change again"),
        entry(Edit, 0, Cancel, "Cancel", "Escape", "Stop a drag or a solve, or else select nothing"),
        entry(Surface, 0, Solve, "Solve", "Ctrl+Enter", "Make the surface a film that follows its boundary"),
        entry(View, 0, FrameModel, "Frame Model", "F Home", "Make the model fill the view"),
        entry(View, 1, Shade(Shaded), "Shaded", "Alt+1", "A lit, plain surface"),
        entry(View, 1, Shade(Mean), "Mean Curvature", "Alt+2", "H: zero, so white, all over a true soap film"),
        entry(View, 1, Shade(Gaussian), "Gaussian Curvature", "Alt+3", "K: blue on saddles, red on domes, white where the surface could be unrolled"),
        entry(View, 2, Show(Contours), "Contours", "C", "Lines of equal Gaussian curvature. On a fair surface they are smooth and evenly spread"),
        entry(View, 2, Show(Isolines), "Isoparametric Lines", "I", "The surface's own grid lines. Contours take their place"),
        entry(View, 2, Show(Relief), "Light on Colour Maps", "", "Shade colour maps a little, to show the form"),
        entry(View, 2, Show(Handles), "Handles", "P", "The control points that you can drag"),
        entry(View, 2, Show(SolvedNet), "Solved Net", "N", "The control points that the solver placed"),
        entry(View, 2, Show(Grid), "Grid", "", "The ground grid and the axes"),
    ]
};

impl Command {
    pub fn entry(self) -> Option<&'static Entry> {
        COMMANDS.iter().find(|entry| entry.command == self)
    }
}

impl Toggle {
    fn switch(self, display: &mut super::Display) -> &mut bool {
        match self {
            Self::Contours => &mut display.contours,
            Self::Isolines => &mut display.isolines,
            Self::Relief => &mut display.relief,
            Self::Handles => &mut display.handles,
            Self::SolvedNet => &mut display.solved_net,
            Self::Grid => &mut display.grid,
        }
    }
}

impl Editor {
    pub fn is_enabled(&self, command: Command) -> bool {
        match command {
            Command::Undo => self.history.undo_label().is_some(),
            Command::Redo => self.history.redo_label().is_some(),
            Command::Solve => !self.solvable().is_empty(),
            Command::Cancel => self.gesture.is_some() || self.solve_progress().is_some() || !self.selection.is_empty(),
            _ => true,
        }
    }

    /// `None` for a command that is no switch.
    pub fn is_on(&self, command: Command) -> Option<bool> {
        match command {
            Command::Shade(shading) => Some(self.display.shading == shading),
            Command::Show(toggle) => Some(*toggle.switch(&mut self.display.clone())),
            _ => None,
        }
    }

    /// Carries out a command, or hands it back if it needs the window.
    pub fn run(&mut self, command: Command) -> Option<Request> {
        match command {
            _ if !self.is_enabled(command) => {}
            Command::Ask(request) => return Some(request),
            Command::Undo | Command::Redo => {
                self.interrupt();
                if command == Command::Undo { self.history.undo() } else { self.history.redo() }
                self.selection.prune(self.history.document());
            }
            Command::Cancel if self.gesture.is_some() => self.cancel_drag(),
            Command::Cancel if self.solve_progress().is_some() => self.cancel_solve(),
            Command::Cancel => self.selection = Selection::default(),
            Command::Solve => self.solve(&self.solve_options()),
            Command::FrameModel => self.frame_model(),
            Command::Shade(shading) => self.display.shading = shading,
            Command::Show(toggle) => *toggle.switch(&mut self.display) ^= true,
        }
        None
    }
}
