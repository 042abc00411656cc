//! The model: objects, the references between them, the edits on them, and their history.

mod cabling;
mod coupling;
mod edges;
mod film;
mod frame;
mod geometry;
mod handles;
mod history;
mod id;
mod index;
mod membranes;
mod model;
mod net_edit;
mod object;
mod part;
mod rig;
mod spanning;
mod tracing;
mod units;

pub use cabling::FilmEdge;
pub use edges::edge_curves;
pub use film::{Film, FilmState, LastDraft, SolvedFilm};
pub use frame::{FilmFrame, FrameCurve};
pub use geometry::Geometry;
pub use handles::Handles;
pub use history::History;
pub use id::ObjectId;
pub use index::ObjectIndex;
pub use model::Document;
pub use net_edit::{EditedNet, NetEdit};
pub use object::Object;
pub use part::Part;
pub use rig::Rig;
pub use spanning::Spanning;
pub use tracing::traced;
pub use units::Units;
