//! Seams as a fabricator lays them on a membrane: a `fan` round each cone, and even `strips` across sails and bays.
//!
//! Each seam runs between two places that follow from the form alone, so a symmetric form gets symmetric panels. Only
//! their number and spacing answer to the panels' loads. Any other surface is left to `planning`.

mod fan;
mod layout;
mod strips;
mod symmetry;

use super::settings::PatternOptions;
use super::sheet::Sheet;
use crate::solve::optimise::{Monitor, SolveFault};
use fan::Fans;
pub use layout::RegularLayout;
use layout::{MOST_PANELS, balance};

/// Each sheet is in one layout at most.
pub fn regular_layouts(
    sheets: &[Sheet],
    options: &PatternOptions,
    reach: f64,
    monitor: &Monitor,
) -> Result<Vec<Box<dyn RegularLayout>>, SolveFault> {
    let mut layouts: Vec<Box<dyn RegularLayout>> = Vec::new();
    let is_open =
        |sheet: &Sheet| sheet.is_fabric() && sheet.is_to_be_planned() && sheet.least_strips() <= MOST_PANELS as f64;
    let open: Vec<usize> = (0..sheets.len()).filter(|&index| is_open(&sheets[index])).collect();
    for &index in &open {
        if let Some(mut fans) = Fans::of(index, &sheets[index]) {
            balance(&mut fans, sheets, monitor)?;
            layouts.push(Box::new(fans));
        }
    }
    for strips in strips::layouts_of(sheets, &open, options, reach, monitor)? {
        layouts.push(Box::new(strips));
    }
    // The planner says why so many panels would be needed.
    layouts.retain(|layout| !layout.is_too_fine());
    Ok(layouts)
}
