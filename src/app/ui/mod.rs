//! The window, in egui. It shows an `Editor` and passes input to it.

mod app;
mod arrivals;
#[cfg(feature = "benchmarks")]
mod bench;
mod dialogs;
mod event_order;
mod icons;
mod keys;
mod labels;
mod legend;
mod menus;
mod overlay;
mod panels;
mod pattern_view;
mod pictures;
mod platform;
mod shadow;
mod snapshot;
mod status;
mod theme;
mod thumbnail;
mod toolbar;
mod viewport;
mod welcome;
mod widgets;
mod window;

#[cfg(feature = "benchmarks")]
pub use bench::Bench;
pub use snapshot::{save_picture, snapshot};
pub use window::run;
#[cfg(test)]
pub use {app::App, keys::shortcuts};
