//! The window and the command line.
//!
//! A module imports only those above it in this list.

pub mod jobs;

#[cfg(feature = "gui")]
pub mod render;

#[cfg(feature = "gui")]
pub mod editor;

#[cfg(feature = "gui")]
pub mod ui;

pub mod cli;
