//! The input and the settings that every tool may read.

use crate::app::editor::viewport::{Display, Toggle};
use crate::geometry::analysis::Continuity;
use glam::{DAffine3, DVec2};

/// How far the pointer may slip in a click, in points.
pub const CLICK_SLACK: f64 = 3.0;
/// Longer than any three coordinates with their units.
const MAX_TYPED: usize = 80;

#[derive(Clone, Copy, Debug, Default)]
pub struct Modifiers {
    pub shift: bool,
    pub control: bool,
}

/// What the gizmo, or a grab, does to the selection.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mode {
    #[default]
    Move,
    Rotate,
    Scale,
}

/// What a click on a cage selects.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Element {
    #[default]
    Point,
    Edge,
    Face,
}

#[derive(Default)]
pub struct Controls {
    /// `None` while it is outside the viewport.
    pub pointer: Option<DVec2>,
    pub modifiers: Modifiers,
    pub gizmo_mode: Mode,
    /// The axis across which moves are mirrored.
    pub mirror: Option<usize>,
    /// How smoothly a new fill meets its neighbours.
    pub continuity: Continuity,
    pub element: Element,
    /// The axes and the origin of the plane to draw on, in place of the grid.
    pub plane: Option<DAffine3>,
}

impl Controls {
    /// Ctrl reverses the setting.
    pub fn snaps_to_grid(&self, display: &Display) -> bool {
        display.has(Toggle::SnapToGrid) != self.modifiers.control
    }
}

/// Adds a letter to an amount, which must begin like a number. `\u{8}` rubs out.
pub fn type_into(amount: &mut String, letter: char) {
    let may_begin = letter.is_ascii_digit() || "-.,".contains(letter);
    if letter == '\u{8}' {
        amount.pop();
    } else if amount.len() < MAX_TYPED && (may_begin || !amount.is_empty()) {
        amount.push(letter);
    }
}
