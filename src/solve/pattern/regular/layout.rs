//! What the regular layouts have in common.

use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::pattern::cloth::{Cloth, HalfEdge};
use crate::solve::pattern::piece::Piece;
use crate::solve::pattern::seam::Seam;
use crate::solve::pattern::sheet::Sheet;
use glam::DVec3;

/// Rough pieces correct a layout so often, before any panel is finished.
const ROUGH_ROUNDS: usize = 3;
/// A piece with less than this share of the mean area is a scrap, and counts as so many panels.
const SCRAP: f64 = 0.2;
const SCRAP_COST: f64 = 3.0;
/// A piece that cannot lie flat, or has a far greater load, counts for this.
const GREATEST_LOAD: f64 = 2.5;
/// More panels on a sheet are a mistake in the settings.
pub const MOST_PANELS: usize = 200;

/// A piece's width over the widest that would do, and where it lies.
#[derive(Clone, Copy)]
pub struct Load {
    pub sheet: usize,
    /// The middle of its stretches along the sheet's own edges.
    pub place: DVec3,
    pub value: f64,
}

impl Load {
    pub fn new(sheet: usize, piece: &Piece, value: f64) -> Self {
        let cloth = &piece.cloth;
        let is_own =
            |edge: &&HalfEdge| cloth.borders.get(*edge).is_some_and(|border| !cloth.tracks[border.track].is_seam());
        let edges = piece.loops.iter().flatten().filter(is_own);
        let sum: glam::DVec4 = edges
            .map(|&[from, to]| {
                cloth.length_of([from, to]) * cloth.vertices[from].point.midpoint(cloth.vertices[to].point).extend(1.0)
            })
            .sum();
        let place = if sum.w > 0.0 { sum.truncate() / sum.w } else { cloth.vertices[0].point };
        Self { sheet, place, value: value.min(GREATEST_LOAD) }
    }
}

pub trait RegularLayout: Send + Sync {
    fn sheets(&self) -> Vec<usize>;

    /// In the order of cutting.
    fn seams(&self, number: usize, sheet: &Sheet) -> Vec<Seam>;

    /// Returns whether it has changed. Loads that are `is_rough` may also make the panels fewer.
    fn revise(&mut self, loads: &[Load], is_rough: bool) -> bool;

    fn is_too_fine(&self) -> bool;

    /// The centres of its fans. Their warp runs down each panel, whatever direction was asked for.
    fn rings(&self) -> Vec<DVec3>;

    /// The same for the loads of finished panels: each of a sheet's pieces with its own.
    fn revise_by(&mut self, loads: &mut dyn Iterator<Item = (usize, &Piece, f64)>) -> bool {
        let loads: Vec<Load> = loads.map(|(sheet, piece, value)| Load::new(sheet, piece, value)).collect();
        loads.iter().any(|load| load.value > 1.0) && self.revise(&loads, false)
    }
}

/// Revises a layout by rough pieces. Returns how many panels it then comes to.
pub fn balance(layout: &mut dyn RegularLayout, sheets: &[Sheet], monitor: &Monitor) -> Result<f64, SolveFault> {
    let mut cost = f64::INFINITY;
    for _ in 0..ROUGH_ROUNDS {
        monitor.check()?;
        if layout.is_too_fine() {
            return Ok(f64::INFINITY);
        }
        let mut loads = Vec::new();
        cost = 0.0;
        for number in layout.sheets() {
            let pieces =
                sheets[number].rough_pieces(&layout.seams(number, &sheets[number]), !layout.rings().is_empty());
            let mean = pieces.iter().map(|(piece, _)| piece.area).sum::<f64>() / pieces.len() as f64;
            for (piece, load) in &pieces {
                cost += if piece.area < SCRAP * mean { SCRAP_COST } else { load.clamp(1.0, GREATEST_LOAD) };
                loads.push(Load::new(number, piece, *load));
            }
        }
        if !layout.revise(&loads, true) {
            break;
        }
    }
    Ok(cost)
}

/// The true points along a loop of a cloth, each with whether it is a corner.
pub fn points_along(cloth: &Cloth, edges: &[HalfEdge]) -> Vec<(DVec3, bool)> {
    let borders: Vec<_> = edges
        .iter()
        .filter_map(|edge| cloth.borders.get(edge))
        .filter(|border| border.range[0] != border.range[1])
        .collect();
    let mut points = Vec::new();
    for (index, border) in borders.iter().enumerate() {
        let before = borders[(index + borders.len() - 1) % borders.len()];
        let track = &cloth.tracks[border.track];
        let is_corner = before.track != border.track;
        for (step, (_, point)) in track.along(border.range).into_iter().enumerate() {
            points.push((point, is_corner && step == 0));
        }
    }
    points
}
