//! The piecewise Bézier method for NURBS boundaries.
//!
//! Wu Huajingling and Wang Guojin, "Designing Approximate Minimal NURBS Surfaces with Boundaries Interpolation",
//! Journal of Software.
//!
//! 1. Each rational piece of the boundary is replaced by a polynomial (`hybrid`), and straight seams join them (`grid`).
//! 2. Each sub-patch is filled by the Dirichlet method.
//! 3. Round after round, the seams move to the mean of their neighbours, and each sub-patch is filled again, harmonic in
//!    the metric of the round before.
//! 4. The given NURBS is fitted to the pieces, over its inner points and their weights (`fit`).

mod fit;
mod grid;
mod hybrid;

use super::linear::QuadraticEnergy;
use crate::geometry::analysis::{area, find_fold};
use crate::geometry::math::Rule;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, LinearFill, Monitor, SolveFault};
use glam::DVec2;
use grid::PieceGrid;

/// The published examples take 3 and 7 rounds. Each costs a factorisation of all the pieces.
const MAX_ROUNDS: usize = 12;
const DRAFT_ROUNDS: usize = 2;
/// Each sub-patch has up to 17 × 17 points, all coupled.
const MAX_SUB_PATCHES: usize = 400;
/// The method's own error is far larger, so a closer boundary or a smaller change would gain nothing.
const FINEST_TOLERANCE: f64 = 1e-3;
/// Averaging the seams may cost this share of the area for a round. A round that gains more may fold the pieces, since
/// the way from straight seams can lead through a fold.
const AREA_MARGIN: f64 = 0.01;

/// Lengths are in unit space.
pub struct Settings {
    pub tolerance: f64,
    pub is_draft: bool,
    /// Give the pieces themselves, not the NURBS fitted to them.
    pub keep_pieces: bool,
}

pub struct Outcome {
    pub surface: Surface,
    /// The pieces' area after each round.
    pub areas: Vec<f64>,
    pub shortfall: Option<String>,
    pub warning: Option<String>,
}

/// Why the rounds ended.
#[derive(PartialEq)]
enum Ending {
    WithinTolerance,
    /// Another round would have done harm. This is part of the method.
    BeforeHarm,
    OutOfRounds,
}

pub fn solve(
    surface: &Surface,
    constraints: &Constraints,
    settings: Settings,
    monitor: &Monitor,
) -> Result<Outcome, SolveFault> {
    if *constraints != Constraints::holding_boundary(surface) {
        return Err(SolveFault::Unsuitable("the piecewise method cannot hold locked inner points".into()));
    }
    let Some(net) = surface.tensor().filter(|net| net.closed == [false; 2]) else {
        return Err(SolveFault::Unsuitable("the piecewise method needs a four-sided NURBS net".into()));
    };
    let count = surface.basis().patches.len();
    if count > MAX_SUB_PATCHES {
        return Err(SolveFault::Unsuitable(format!(
            "the piecewise method takes up to {MAX_SUB_PATCHES} knot spans, and this net has {count}; use the minimal method"
        )));
    }

    let tolerance = settings.tolerance.max(FINEST_TOLERANCE);
    let grid = PieceGrid::on_boundary(surface, net, tolerance);
    let rounds = if settings.is_draft { DRAFT_ROUNDS } else { MAX_ROUNDS };
    let (mut result, areas, ending) = relax(&grid, tolerance, rounds, monitor)?;

    if !settings.keep_pieces
        && let Some(own) = result.tensor()
    {
        let target = |parameters: DVec2| {
            let (patch, at) = own.locate(parameters);
            result.patches()[patch].position(at)
        };
        let start = QuadraticEnergy::DIRICHLET.fill(surface, constraints)?.apply(surface);
        result = fit::fit(&start, net, constraints, target, monitor)?;
    }

    let mut outcome = Outcome { surface: result, areas, shortfall: None, warning: None };
    if ending == Ending::OutOfRounds && !settings.is_draft {
        outcome.shortfall = Some(format!(
            "the pieces were still moving after {MAX_ROUNDS} rounds; choose a larger tolerance, or the minimal method"
        ));
    } else if ending == Ending::BeforeHarm {
        outcome.warning = Some(
            "the rounds ended before the tolerance, since another would have folded the pieces or added area".into(),
        );
    }
    Ok(outcome)
}

/// Steps 2 and 3. Returns the pieces, and their area after each round.
fn relax(
    grid: &PieceGrid,
    tolerance: f64,
    rounds: usize,
    monitor: &Monitor,
) -> Result<(Surface, Vec<f64>, Ending), SolveFault> {
    let seams = grid.holding_seams();
    let straight = grid.with_straight_seams();
    let mut pieces = QuadraticEnergy::DIRICHLET.fill(&straight, &seams)?.apply(&straight);
    let mut areas = vec![area(&pieces)];
    let mut is_folded = find_fold(&pieces).is_some();
    for round in 0..rounds {
        monitor.check()?;
        monitor.report(round as f64 / MAX_ROUNDS as f64);
        let Ok(fill) = LinearFill::harmonic_on(&pieces, &seams) else { return Ok((pieces, areas, Ending::BeforeHarm)) };
        let next = fill.apply(&grid.with_averaged_seams(&pieces));
        let next_is_folded = find_fold(&next).is_some();
        let next_area = area(&next);
        let growth = next_area / areas[round] - 1.0;
        if growth > AREA_MARGIN || (next_is_folded && !is_folded && growth > -AREA_MARGIN) {
            return Ok((pieces, areas, Ending::BeforeHarm));
        }
        let change = root_mean_square_distance(&pieces, &next);
        areas.push(next_area);
        pieces = next;
        is_folded = next_is_folded;
        if change < tolerance {
            return Ok((pieces, areas, Ending::WithinTolerance));
        }
    }
    Ok((pieces, areas, Ending::OutOfRounds))
}

/// The L² distance at equal parameters.
fn root_mean_square_distance(first: &Surface, second: &Surface) -> f64 {
    let rule = Rule::gauss(6);
    let mut sum = 0.0;
    for (a, b) in first.patches().iter().zip(second.patches()) {
        let others = b.grid(&rule.nodes, &rule.nodes, |jet| jet.position);
        a.for_grid(&rule.nodes, &rule.nodes, |i, j, jet| {
            sum += rule.weights[i] * rule.weights[j] * jet.position.distance_squared(others[rule.nodes.len() * i + j])
        });
    }
    (sum / first.patches().len() as f64).sqrt()
}
