//! The one message that the user has yet to read.

use crate::geometry::surface::Curve;
use glam::DVec3;

/// How much of earlier warnings is kept under a new one, in bytes.
const KEPT_TEXT: usize = 4000;

/// Something to tell the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub severity: Severity,
    pub text: String,
    /// Marked in the viewport.
    pub places: Vec<DVec3>,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Severity {
    /// Shown in the status bar.
    Info,
    /// Shown until it is dismissed, like an error.
    Warning,
    Error,
}

impl Notice {
    /// Passing news does not replace a warning that has yet to be read, and a later warning joins it.
    pub(super) fn after(earlier: Option<Self>, severity: Severity, text: String) -> Self {
        let Some(mut unread) = earlier.filter(|earlier| earlier.severity != Severity::Info) else {
            return Self { severity, text, places: Vec::new(), curves: Vec::new() };
        };
        if severity != Severity::Info && !unread.text.contains(&text) {
            unread.text = format!("{text}\n\n{}", &unread.text[..unread.text.floor_char_boundary(KEPT_TEXT)]);
            if severity == Severity::Error {
                unread.severity = severity;
            }
        }
        unread
    }
}
