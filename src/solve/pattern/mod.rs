//! Cutting patterns: from surfaces to flat panels on a roll.
//!
//! 1. `cloth` meshes a surface. `seam` cuts that mesh along geodesics, and `piece` lays each part flat (`flatten`) to see
//!    whether it fits. `regular` lays a membrane's seams, and `planning` searches any other surface for the fewest panels.
//! 2. `outline` moves a piece's seams onto the true surface, and `panel` meshes it anew and flattens it with care.
//! 3. `sewing` pairs the panels' edges, compensates, and makes both sides of each seam equally long.
//! 4. `allowance` and `nesting` give the cut outlines and their places, and `drawing` what goes on paper.
//!
//! `fitting` runs these, and cuts each `sheet` again where the finished panels turn out too wide or too strained.
//! `butts` shortens bent plates, `joining` unfolds tangent faces as one, `congruence` finds the equal panels, and `cutting`
//! puts the pattern together.

mod allowance;
mod butts;
mod cloth;
mod congruence;
mod cutting;
mod details;
mod drawing;
mod fitting;
mod flatten;
mod geodesic;
mod joining;
mod nesting;
mod outline;
mod panel;
mod piece;
mod planning;
mod preparing;
mod regular;
mod seam;
mod settings;
mod sewing;
mod sheet;
mod starts;
mod track;

pub use cutting::{Pattern, cut, cut_showing};
pub use details::{Corner, NamedEdge};
pub use drawing::{Drawing, Ink, Text};
pub use panel::{Panel, PanelEdge};
pub use preparing::Blank;
pub use seam::{LaidSeam, Seam};
pub use settings::{Finish, Hem, PatternOptions};
