//! What the user has said about an object, for the recipes and tools that take it.

use super::Look;
use super::{CornerNames, SeamLayout};
use crate::solve::fair::SeamMark;
use crate::solve::loads::Support;
use crate::solve::membrane::Cable;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    /// On a curve, it makes each segment a cable in the films that are spanned on it.
    pub cable: Option<Cable>,
    /// The seams of a surface's cutting pattern.
    pub seam_layout: SeamLayout,
    /// Which seams between faces fairing is to make smooth, and which it is to keep as knuckles.
    pub seam_continuity: Vec<SeamMark>,
    pub corner_names: CornerNames,
    /// On a straight curve, it makes that a mast, a guy or a post.
    pub support: Option<Support>,
    /// Whether it is only there to be seen, like a house: it is neither spanned, solved nor cut.
    pub is_surroundings: bool,
    pub look: Look,
}

impl Marks {
    /// Converts them to another unit of length.
    pub(super) fn scale(&mut self, factor: f64) {
        self.cable = self.cable.map(|cable| cable.scaled(factor));
        self.seam_layout.scale(factor);
        self.corner_names.scale(factor);
        for mark in &mut self.seam_continuity {
            mark.point *= factor;
        }
    }
}
