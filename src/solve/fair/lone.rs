//! Smooths one surface within its edges: finds the moves, and makes as much of them as the cap allows and as does good.

use super::faired::Faired;
use super::holding::{MAX_POINTS, is_fine, points_of_trim};
use super::limit::share_within_cap;
use super::moves::{NormalMoves, shifted};
use super::options::{FairMethod, FairOptions};
use super::shell::Shell;
use super::{diagnosis, limit, samples, spot};
use crate::geometry::analysis::{Fairness, find_fold};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::DVec3;

/// The shares of a correction that are tried when all of it would fold the surface.
const UNFOLDING_SHARES: [f64; 3] = [0.5, 0.25, 0.1];
/// A move of this share of the size changes the shape. The dents of the test panels are a tenth of that.
const RESHAPING: f64 = 5e-3;

pub const TOO_COARSE: &str = "the net has too few free points to fair";

pub fn smoothed(surface: &Surface, options: &FairOptions, monitor: &Monitor) -> Result<Faired, SolveFault> {
    check_size(surface)?;
    let fairness_before = Fairness::of(surface).number;
    let unchanged = |reason: &str| Faired {
        warnings: vec![format!("{reason}, so it was left as it is")],
        ..Faired::unchanged(surface, fairness_before)
    };
    let Some(shifts) = find_shifts(surface, options, monitor)? else {
        return Ok(unchanged(TOO_COARSE));
    };

    let mut warnings = Vec::new();
    let full_move = limit::largest_move(surface, &shifts);
    let mut share = share_within_cap(surface.bounds(), full_move, options.max_deviation);
    if share < 1.0 && options.spot.is_some() {
        warnings.push("the cap on the move keeps the spot from reaching its curvature".into());
    }
    if let Some(spot) = options.spot {
        let stencil = surface.basis().patches.get(spot.place.0).map_or(&[][..], |patch| &patch.stencil);
        let beside_edge = surface.basis().boundary_points(1);
        if surface.patches().len() > 1 && stencil.iter().any(|&point| beside_edge[point]) {
            warnings.push("the spot is near an edge, which stays, so it may crease there; to mend a dent, paint over it or fair the whole model".into());
        }
    }
    let moved_by = |share: f64| shifted(surface, &shifts.iter().map(|&shift| share * shift).collect::<Vec<_>>());
    let folds = |share: f64| find_fold(&moved_by(share)).is_some();
    if full_move > 0.0 && folds(share) && !folds(0.0) {
        share = UNFOLDING_SHARES.map(|part| part * share).into_iter().find(|&share| !folds(share)).unwrap_or(0.0);
        warnings.push("the full correction would fold the surface, so less of it was made".into());
    }
    monitor.check()?;

    let faired = moved_by(share);
    let fairness_after = Fairness::of(&faired).number;
    // A typed curvature is the designer's own wish, fair or not.
    if options.spot.is_none_or(|spot| spot.gaussian.is_none()) && fairness_after > fairness_before {
        let mut left = unchanged(match options.spot {
            Some(_) => {
                "smoothing K at this spot would make the surface less fair (Paint in the window, or --region, rebuilds a wider place)"
            }
            None => "fairing would not make the surface any fairer",
        });
        // A move within rounding means that it is fair already, which needs no warning.
        left.warnings.retain(|_| share * full_move > surface.bounds().resolution());
        return Ok(left);
    }
    let is_reshaped = share * full_move > RESHAPING * surface.bounds().diagonal();
    if is_reshaped && options.method == FairMethod::GaussianSamples && options.spot.is_none() {
        warnings.push("the surface moved more than dents call for, since this method takes any quick change of K for a flaw; cap the move, or use the variation method".into());
    }
    Ok(Faired {
        max_deviation: share * full_move,
        fairness_after,
        warnings,
        ..Faired::unchanged(&faired, fairness_before)
    })
}

pub fn check_size(surface: &Surface) -> Result<(), SolveFault> {
    let count = surface.points().len();
    if count > MAX_POINTS {
        return Err(SolveFault::Unsuitable(format!("the net has {count} points; fairing takes up to {MAX_POINTS}")));
    }
    Ok(())
}

/// Each control point's move. `None` if no free point affects anything that the method can judge.
fn find_shifts(surface: &Surface, options: &FairOptions, monitor: &Monitor) -> Result<Option<Vec<DVec3>>, SolveFault> {
    let locked = [options.locked.clone(), points_of_trim(surface)].concat();
    let constraints = Constraints::holding(surface.basis().held_points(options.hold as usize, &locked));
    if let Some(wanted) = options.spot {
        let unknowns = NormalMoves::new(surface, &constraints, monitor)?;
        return Ok(Some(unknowns.shifts(&spot::moves(surface, &unknowns, wanted, monitor)?)));
    }
    if !is_fine(surface) {
        return Ok(None);
    }
    if options.method != FairMethod::GaussianSamples {
        return diagnosis::shifts(&Shell::new(vec![surface.clone()], Vec::new()), &constraints, options, monitor);
    }
    let unknowns = NormalMoves::new(surface, &constraints, monitor)?;
    if unknowns.node_count == 0 {
        return Ok(None);
    }
    Ok(Some(unknowns.shifts(&samples::moves(surface, &unknowns, options.strength, monitor)?)))
}
