//! The only state that everyone shares: the document with its history, the selection and the notice.

mod circles;
mod memo;
mod notice;
pub mod scope;
mod selection;
mod shared;

pub use circles::Circle;
pub use memo::SurfaceList;
pub use notice::{Notice, Severity};
pub use selection::{Pick, Selection};
pub use shared::EditorState;
