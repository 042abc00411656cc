//! Everything that asks the user a question first.

mod buttons;
mod export;
mod finder;
mod flow;
mod forms;
mod gallery;
mod paths;
mod survey;
mod tape;

pub use flow::Dialogs;
