//! Butts: seams across a plate that is narrow enough everywhere, but too bent to lie on the stock in one length.
//!
//! A bend takes up width as the square of the length, and a seam along the plate would leave all of it.

use super::panel::Panel;
use super::piece::Piece;
use super::planning::PLANNED_LOAD;
use super::seam::Seam;
use super::settings::PatternOptions;
use super::starts::seams_across;
use crate::geometry::math::Rule;
use crate::geometry::math::hull::{box_of, narrowest_axis, size_of};
use glam::DVec2;

/// So many lengths leave 3% of a bend.
const MOST_LENGTHS: usize = 6;
/// In widths of the stock. An error of ε in the length of a plate's side bends it by ε (length / width)² / 8 of its width.
pub const LONGEST_PLATE: f64 = 100.0;

/// Those for a piece whose `panel` does not fit. `None` if it is to be divided along its length instead.
pub fn butts(piece: &Piece, panel: &Panel, options: &PatternOptions) -> Option<Vec<Seam>> {
    // The halves of a long plate would be more slender still, so it is shortened first in any case.
    let lengths = lengths_that_fit(panel, options).unwrap_or(blocks_of(panel, options));
    Some(seams_across(piece, lengths)).filter(|seams| !seams.is_empty())
}

/// Into how many lengths it must be cut for none to be too slender.
pub fn blocks_of(panel: &Panel, options: &PatternOptions) -> usize {
    let length = size_of(panel.flat.iter().copied()).x;
    (length / (LONGEST_PLATE * options.roll_width)).ceil() as usize
}

fn lengths_that_fit(panel: &Panel, options: &PatternOptions) -> Option<usize> {
    if !options.lets_panels_turn() || panel.max_strain > options.strain_limit || panel.overlaps_itself() {
        return None;
    }
    let [low, high] = box_of(panel.flat.iter().copied());
    let allowances = panel.cut_width() - (high.y - low.y);
    let fits = |shares: &[f64]| {
        let [from, to] = [shares[0], shares[1]].map(|share| low.x + share * (high.x - low.x));
        let part: Vec<DVec2> = panel.flat.iter().copied().filter(|place| (from..=to).contains(&place.x)).collect();
        let axis = narrowest_axis(&part);
        let width = size_of(part.iter().map(|place| place.rotate(axis.with_y(-axis.y)))).y;
        width + allowances <= PLANNED_LOAD * options.roll_width
    };
    (2..=MOST_LENGTHS).find(|&count| Rule::trapezoid(count).nodes.windows(2).all(fits))
}
