//! Everything that asks the user a question first.

mod buttons;
mod export;
mod finder;
mod flow;
mod forms;
mod gallery;
mod paths;
mod survey;

pub use flow::Dialogs;
