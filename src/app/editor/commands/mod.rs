//! What the user can ask for: the commands, their table, and the edits and selections that they make.

mod command;
pub mod edits;
pub mod rigging;
pub mod select;
mod table;

pub use command::{Command, Request};
pub use edits::Edit;
pub use select::Selector;
pub use table::{COMMANDS, Entry, Menu};
