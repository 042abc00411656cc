//! The plan: what is tried after what. Every fallback is in this file.
//!
//! **On a surface's boundary** ([`solve_monitored`]), the minimal method tries, until a film is sound:
//!
//! 1. the surface's own kind of net, from the first guess that does not fold: the harmonic fill, the Coons blend, the
//!    untangled shadow, and last the interior as it was given ([`first_guess`]);
//! 2. that net from the given interior, if it has not been tried yet;
//! 3. both again with every patch halved, while the net is small ([`on_own_net`]);
//! 4. the boundary as a frame of curves, with a warning.
//!
//! **On a frame of curves** ([`span_monitored`]), which is also what a trimmed face's edges are:
//!
//! 1. one NURBS, if the frame has four clear sides: steps 1 to 3 above ([`on_four_sides`]);
//! 2. a face or a cage, whichever was asked for ([`on_any_frame`]);
//! 3. the other of the two, with a warning, unless a cage was asked for by name.
//!
//! **A face** ([`on_face`]) is a plane if the frame is flat. Else it is tried on each first triangulation of the frame,
//! and in each chart of the draft that this relaxes to, until one reaches the tolerance and is not rough.
//!
//! **A cage** ([`on_cage`]) is a tube, if the frame has two loops; else, for each plane domain, each of the [`LAYOUTS`] of
//! quad blocks.
//!
//! **On each net** ([`settle`]) the points move along their normals. If a mesh then folds or does not come to rest, it
//! is carried as an elastic membrane, and tried again.
//!
//! A kept net has only the first guess to fall back on, and the classic methods have nothing.

use super::first_guess as guess;
use super::goal::{Goal, upward_sign};
use super::options::{FilmNet, Method, SolveOptions};
use super::relax::{Relaxed, Relaxer};
use super::solution::{Solution, Ties};
use super::{face, keep_net, refine, rescue};
use crate::geometry::analysis::{Ripple, find_fold, max_kink_degrees};
use crate::geometry::math::polygon;
use crate::geometry::surface::{Curve, Surface};
use crate::solve::boundary::draft::{self, Start};
use crate::solve::boundary::{
    Blocks, Detail, Domain, FittedCage, FramePaths, MOST_SIDE_POINTS, Path, USUAL_SIDE_POINTS, block_cage,
    four_sided_surface, tube_cage,
};
use crate::solve::classic::{coons, piecewise};
use crate::solve::optimise::{Constraints, Monitor, Refusal, SolveFault, UnitSpace};
use glam::DVec3;

/// Quintics reach a tolerance with far fewer points than cubics, and have smoother curvature.
const PREFERRED_DEGREE: usize = 5;
/// Raising the degree of a net of more spans would double its points along each axis, so it need only be cubic.
const MAX_SPANS_TO_RAISE: usize = 36;
/// On a smaller first net, one halving changes too little to estimate the error by.
const LEAST_FIRST_POINTS: usize = 40;
/// A net of this many points that still folds is of the wrong kind, not too coarse.
const MAX_POINTS_TO_RETRY: usize = 300;
/// A rescue frees only part of a large net, so each of several trouble spots needs its own.
const MAX_RESCUES: usize = 4;
/// A frame whose sides are not smooth leaves creases in one NURBS. Over this angle, a cage serves better.
const MAX_KINK_DEGREES: f64 = 0.005;
/// The classic methods need inner points to move: at least those of a bicubic patch.
const LEAST_CLASSIC_POINTS: usize = 16;
/// The simplest first.
const LAYOUTS: [Blocks; 4] =
    [Blocks::Single, Blocks::Star, Blocks::Delaunay { fineness: 1.0 }, Blocks::Delaunay { fineness: 1.6 }];
/// How many cages are solved before a frame is given up; one less if the first found that no film exists.
const MAX_CAGES: usize = 3;
/// How many charts of one draft are tried for a face.
const MAX_CHARTS: usize = 4;
/// A face that misses its tolerance with more points than this has run out of them.
const LARGE_FACE: usize = 12_000;
/// The shares of the budget within which one NURBS, and then the first choice of face or cage, must be done.
const FOUR_SIDES_SHARE: f64 = 0.25;
const FIRST_CHOICE_SHARE: f64 = 0.7;
/// The work that a cage may spend on holding where the draft gave way.
const SECOND_OPINION: f64 = 1.5e6;
/// One NURBS on four sides is solved again, to a tolerance so many times finer, while it ripples by more than this. A
/// larger net ripples because its frame is rough.
const TOLERABLE_RIPPLE: f64 = 0.01;
const TIGHTENING: f64 = 4.0;
const MAX_TIGHTENINGS: usize = 3;
const MAX_POINTS_TO_TIGHTEN: usize = 1500;

type Outcome = Result<Solution, SolveFault>;

/// Replaces the interior of a surface, and keeps its boundary exactly. A trimmed face is spanned on its edges.
pub fn solve_monitored(surface: &Surface, options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveFault> {
    options.check()?;
    if !surface.has_boundary() {
        return Err(Refusal::ClosedSurface.into());
    }
    if surface.trim().is_some() {
        return span_monitored(&surface.boundary_curves(), options, monitor);
    }
    let surface = &surface.untrimmed();
    let space = UnitSpace::around(&surface.boundary_samples(8))?;
    let mut solution =
        by_method(&surface.mapped(|point| space.enter(point)), options, Goal::new(options, &space), monitor)?;
    solution.leave(&space);
    if solution.surface.net().has_layout_of(surface.net()) {
        // Points that were not to move come back to the last bit.
        let points = options.constraints(surface).merge(surface.points(), solution.surface.points());
        solution.surface = solution.surface.with_points(points);
    }
    if options.method == Method::Minimal && !options.keep_net && !options.refines(surface) {
        solution.warnings.push("a locked inner point keeps the net, so the film is only as near as that net gets; a soap film cannot hang from a point, so use a ring for a mast".into());
    }
    if solution.sound || !options.refines(surface) {
        return Ok(solution);
    }

    // No net of the given kind can fill a reflex corner, for one.
    match span_monitored(&surface.boundary_curves(), options, monitor) {
        Ok(mut spanned) if spanned.sound => {
            spanned.warnings.push("the given net folds on this boundary, so the film has another net, whose boundary lies within the tolerance".into());
            Ok(spanned)
        }
        Err(error @ (SolveFault::Cancelled | SolveFault::BrokenFrame { .. })) => Err(error),
        _ => Ok(solution),
    }
}

/// Spans one film across curves that form closed loops, in any order and direction.
pub fn span_monitored(curves: &[Curve], options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveFault> {
    options.check()?;
    let FramePaths { paths, space, warnings } = FramePaths::new(curves, options.tolerance)?;
    let goal = Goal::new(options, &space);
    let mut solution = if !options.makes_faces() {
        match on_four_sides(&paths, options, goal, monitor)? {
            Some(solution) => solution,
            None => on_cage(&paths, options, goal, monitor)?,
        }
    } else {
        on_any_frame(&paths, options, goal, monitor)?
    };
    solution.leave(&space);
    solution.warnings.extend(warnings);
    Ok(solution)
}

/// Fills a surface in unit space.
fn by_method(surface: &Surface, options: &SolveOptions, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveFault> {
    let constraints = options.constraints(surface);
    if let Some(energy) = options.method.quadratic_energy() {
        return Ok(Solution::direct(energy.fill(surface, &constraints)?.apply(surface)));
    }
    match options.method {
        Method::Coons => Ok(Solution::direct(coons::fill(surface, &constraints)?)),
        Method::Piecewise => {
            let settings = piecewise::Settings {
                tolerance: goal.tolerance,
                is_draft: goal.is_draft,
                keep_pieces: options.keep_pieces,
            };
            let piecewise::Outcome { surface, areas, shortfall, warning } =
                piecewise::solve(surface, &constraints, settings, monitor)?;
            let warnings = Vec::from_iter(warning);
            Ok(Solution { iterations: areas.len(), history: areas, shortfall, warnings, ..Solution::direct(surface) })
        }
        Method::Dirichlet | Method::Bending | Method::QuasiHarmonic => unreachable!("these have a quadratic energy"),
        Method::Minimal if options.refines(surface) => on_own_net(surface, goal, monitor),
        Method::Minimal => keep_net::solve(&first_guess(surface, &constraints, monitor)?, &constraints, goal, monitor),
    }
}

/// The true film on refinements of the surface's own net.
fn on_own_net(surface: &Surface, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveFault> {
    let has_many_spans = surface.tensor().is_some() && surface.basis().patches.len() > MAX_SPANS_TO_RAISE;
    let mut net = surface.with_degree_at_least(if has_many_spans { 3 } else { PREFERRED_DEGREE });
    if net.points().len() < LEAST_FIRST_POINTS
        && let Some(finer) = refine::halved(&net)
    {
        net = finer.surface;
    }
    loop {
        let start = first_guess(&net, &Constraints::holding_boundary(&net), monitor)?;
        let mut solution = if find_fold(&start).is_none() {
            refine::to_tolerance(&start, None, goal, settle, monitor)?
        } else {
            let folded = Relaxed { surface: start.clone(), is_settled: false };
            Relaxer::new(&start, goal, 0.0, monitor).finish(folded, None, None)
        };
        if !solution.sound && net.points() != start.points() && find_fold(&net).is_none() {
            solution = refine::to_tolerance(&net, None, goal, settle, monitor)?;
        }
        // A coarse net may be unable to follow a concave boundary without folding. Halving quadruples the points.
        if solution.sound || net.points().len() >= MAX_POINTS_TO_RETRY.min(goal.max_points / 4) {
            return Ok(solution);
        }
        let Some(finer) = refine::halved(&net) else { return Ok(solution) };
        net = finer.surface;
    }
}

/// The first interior that does not fold, or else the harmonic one. The given interior comes last, so that a film
/// depends on its boundary alone whenever it can.
fn first_guess(surface: &Surface, constraints: &Constraints, monitor: &Monitor) -> Result<Surface, SolveFault> {
    let is_sound = |candidate: &Surface| find_fold(candidate).is_none();
    let blend = coons::fill(surface, constraints).ok();
    let harmonic = match guess::harmonic(surface, constraints, blend.as_ref()) {
        Ok(harmonic) => harmonic,
        // At the highest degrees, rounding defeats the harmonic fill.
        Err(error) => blend.clone().ok_or(error)?,
    };
    if is_sound(&harmonic) {
        return Ok(harmonic);
    }
    if let Some(blend) = &blend
        && is_sound(blend)
    {
        return Ok(blend.clone());
    }
    if let Some(untangled) = guess::untangled_shadow(blend.as_ref().unwrap_or(&harmonic), constraints, monitor)?
        && is_sound(&untangled)
    {
        return Ok(untangled);
    }
    Ok(if is_sound(surface) { surface.clone() } else { harmonic })
}

/// Brings the interior of one net to rest. If no rescue helps, the result is that of the first try.
fn settle(relaxer: &mut Relaxer, net: &Surface, goal: Goal) -> Result<Relaxed, SolveFault> {
    let constraints = Constraints::holding_boundary(net);
    let first = relaxer.relax(net, &constraints)?;
    // A draft has no time for a rescue, and another kind of net does better to fall back on a mesh.
    if first.is_settled || goal.is_draft || net.mesh_net().is_none() {
        return Ok(first);
    }
    let rescues = if net.points().len() > rescue::MAX_FREE_POINTS { MAX_RESCUES } else { 1 };
    let mut start = net.clone();
    let mut stuck = first.surface.clone();
    for _ in 0..rescues {
        start = rescue::carry(&start, &stuck, relaxer.pressure, relaxer.monitor)?;
        let relaxed = relaxer.relax(&start, &constraints)?;
        if relaxed.is_settled {
            return Ok(relaxed);
        }
        stuck = relaxed.surface;
    }
    Ok(first)
}

/// The true film. Each way gets a share of the budget, so that a hopeless one leaves some for the next.
fn on_any_frame(paths: &[Path], options: &SolveOptions, goal: Goal, monitor: &Monitor) -> Outcome {
    let monitor = &monitor.allowing(None);
    let spent_before = monitor.spent();
    let within =
        |share: f64| monitor.allowing(goal.budget.map(|budget| spent_before + share * budget - monitor.spent()));
    let no_net = if paths.len() == 1 { Refusal::NoNetForLoop } else { Refusal::NoNetForLoops };
    let face = |share: f64| {
        let limited = within(share);
        let found = on_face(paths, goal, &limited)?;
        found.ok_or(if limited.is_over_budget() { Refusal::OverBudget } else { no_net }.into())
    };
    let cage = |share: f64| on_cage(paths, options, goal, &within(share));

    // One NURBS cannot roll over at a reflex corner, and takes long to find that out.
    let wants_face = options.net == Some(FilmNet::Face);
    if !(wants_face && Domain::has_reflex_corner(paths)) || is_spiral(paths) {
        match on_four_sides(paths, options, goal, &within(FOUR_SIDES_SHARE)) {
            Ok(None) | Err(SolveFault::Refused(Refusal::OverBudget)) => {}
            Ok(Some(solution)) if wants_face && !goal.is_draft => {
                return faired(solution, paths, options, goal, monitor);
            }
            Ok(Some(solution)) => return Ok(solution),
            Err(error) => return Err(error),
        }
    }
    let first = match options.net {
        Some(FilmNet::Cage) => return cage(1.0),
        Some(FilmNet::Face) => face(FIRST_CHOICE_SHARE),
        None => cage(FIRST_CHOICE_SHARE),
    };
    let second = match &first {
        // A face that misses a stated tolerance is still far nearer than a cage would get.
        Ok(solution) if solution.has_converged() || wants_face => return first,
        Err(error) if !error.is_unattainable() => return first,
        _ if !wants_face => face(1.0),
        _ if goal.is_draft => return first,
        // A coarse mesh gives way a little sooner than the film does, so a cage gets a short try at holding.
        Err(SolveFault::Refused(Refusal::Tears | Refusal::Bursts)) => {
            on_cage(paths, options, goal, &within(1.0).allowing(Some(SECOND_OPINION)))
        }
        _ => cage(1.0),
    };
    match second {
        Err(SolveFault::Cancelled) => second,
        Ok(mut solution) if solution.has_converged() || (solution.sound && first.is_err()) => {
            solution.warnings.push(if wants_face {
                "no single face was found on this frame, so the film is a smooth mesh".into()
            } else {
                "no mesh reached the tolerance, so the film is one trimmed face".into()
            });
            Ok(solution)
        }
        // A cause says more than a search that found nothing.
        Err(SolveFault::Refused(Refusal::OverBudget | Refusal::NoNetForLoop | Refusal::NoNetForLoops)) => first,
        Err(cause) if first.is_err() => Err(cause),
        _ => first,
    }
}

/// The film on four sides, solved again more finely for as long as it ripples.
fn faired(
    mut solution: Solution,
    paths: &[Path],
    options: &SolveOptions,
    mut goal: Goal,
    monitor: &Monitor,
) -> Outcome {
    let corners: Vec<DVec3> = paths[0].corners.iter().map(|corner| paths[0].position(corner.at)).collect();
    for _ in 0..MAX_TIGHTENINGS {
        let ripple = Ripple::of_surface(&solution.surface, goal.mean_curvature, &corners, 1.0);
        if ripple.share <= TOLERABLE_RIPPLE || solution.surface.points().len() > MAX_POINTS_TO_TIGHTEN {
            break;
        }
        goal.tolerance = solution.error_estimate.map_or(goal.tolerance, |error| error.min(goal.tolerance)) / TIGHTENING;
        let Some(finer) = on_four_sides(paths, options, goal, monitor)? else { break };
        solution = finer;
    }
    Ok(solution)
}

/// The best of a few faces. `None` if none is sound.
fn on_face(paths: &[Path], goal: Goal, monitor: &Monitor) -> Result<Option<Solution>, SolveFault> {
    if goal.mean_curvature == 0.0 && Path::are_coplanar(paths) {
        let flat = |(surface, gap)| Solution { error_estimate: Some(gap), ..Solution::direct(surface) };
        if let Some(solution) = face::plane_face(paths).map(flat) {
            return Ok(Some(solution));
        }
    }
    let fineness = face::fineness(goal);
    let mut best: Option<Solution> = None;
    let mut gave_way = false;
    for start in draft::starts(paths) {
        let Some(mut mesh) = start.triangulate(fineness) else { continue };
        let upward = upward_sign(mesh.elements(), DVec3::ZERO);
        let holds = match draft::relax(&mut mesh, fineness, 2.0 * goal.mean_curvature * upward, monitor) {
            Err(SolveFault::Refused(Refusal::OverBudget)) if best.is_some() => break,
            outcome => outcome?,
        };
        if !holds {
            gave_way = true;
            continue;
        }
        for layout in face::layouts(&mesh, matches!(start, Start::Ladder(..))).iter().take(MAX_CHARTS) {
            let Some(found) = face::to_tolerance(&mesh, layout, goal, upward, monitor)? else { continue };
            let is_rough = found.is_rough;
            let solution = Solution::of_face(found, goal);
            // A net that ran out of points or of work would do so in the next chart too.
            let is_last = monitor.is_over_budget() || solution.surface.points().len() > LARGE_FACE;
            if solution.has_converged() && (is_last || !is_rough) {
                return Ok(Some(solution));
            } else if is_last {
                return Ok(best.filter(Solution::has_converged).or(Some(solution)));
            }
            if best.as_ref().is_none_or(|best| solution.error_estimate < best.error_estimate) {
                best = Some(solution);
            }
        }
    }
    match best {
        None if gave_way && goal.mean_curvature != 0.0 => Err(Refusal::Bursts.into()),
        None if gave_way && paths.len() > 1 => Err(Refusal::Tears.into()),
        best => Ok(best),
    }
}

/// `None` if one NURBS does not suit the frame, or its film falls short in any way.
fn on_four_sides(
    paths: &[Path],
    options: &SolveOptions,
    goal: Goal,
    monitor: &Monitor,
) -> Result<Option<Solution>, SolveFault> {
    let most_points = if is_spiral(paths) { MOST_SIDE_POINTS } else { USUAL_SIDE_POINTS };
    let Some(mut frame) = four_sided_surface(paths, most_points) else { return Ok(None) };
    if options.method != Method::Minimal || options.keep_net {
        if frame.points().len() < LEAST_CLASSIC_POINTS {
            frame = frame.with_degree_at_least(3);
        }
        return by_method(&frame, options, goal, monitor).map(Some);
    }
    let solution = by_method(&frame, options, goal, monitor)?;
    if !solution.sound || solution.shortfall.is_some() {
        return Ok(None);
    }
    let is_smooth = goal.is_draft
        || frame.with_degree_at_least(2).why_not_c1().is_none()
        || max_kink_degrees(&solution.surface) < MAX_KINK_DEGREES;
    Ok(is_smooth.then_some(solution))
}

/// Whether the frame passes over itself from every side, so that it has no plain layout for a face or a cage.
fn is_spiral(paths: &[Path]) -> bool {
    let is_long = |path: &Path| {
        path.corners.len() == 4
            && (0..4).filter_map(|side| path.side(side)).any(|side| side.points().len() > USUAL_SIDE_POINTS / 2)
    };
    let outlines = || paths.iter().map(|path| path.outline().map(|(_, point)| point).collect()).collect::<Vec<_>>();
    paths.iter().all(is_long) && polygon::clearest_view(&outlines()).is_none()
}

/// Solves one cage after another. If none gives a sound film, the outcome is that of the first.
fn on_cage(paths: &[Path], options: &SolveOptions, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveFault> {
    let detail = if goal.is_draft {
        Detail::Draft
    } else if goal.mean_curvature == 0.0 && Path::are_coplanar(paths) {
        Detail::Flat
    } else {
        Detail::Singular
    };
    let mut failures = Vec::new();
    if let [first, second] = paths
        && let Some(cage) = tube_cage([first, second], goal.is_draft)?
        && let Some(outcome) = conclude(from_cage(cage, options, goal, monitor), &mut failures, goal)
    {
        return outcome;
    }
    for domain in Domain::candidates(paths) {
        for blocks in LAYOUTS {
            monitor.check()?;
            if let Some(cage) = block_cage(&domain, blocks, detail, monitor)?
                && let Some(outcome) = conclude(from_cage(cage, options, goal, monitor), &mut failures, goal)
            {
                return outcome;
            }
        }
    }
    let refusal = if paths.len() == 1 { Refusal::NoNetForLoop } else { Refusal::NoNetForLoops };
    failures.into_iter().next().unwrap_or(Err(refusal.into()))
}

/// The final outcome, given one more cage's. `None` asks for another cage.
fn conclude(outcome: Outcome, failures: &mut Vec<Outcome>, goal: Goal) -> Option<Outcome> {
    let is_final = match &outcome {
        Ok(solution) => solution.sound,
        Err(fault) => !fault.is_unattainable() || *fault == SolveFault::Refused(Refusal::OverBudget),
    };
    if is_final {
        return Some(outcome);
    }
    failures.push(outcome);
    let allowed = if failures[0].is_err() { MAX_CAGES - 1 } else { MAX_CAGES };
    if goal.is_draft || failures.len() == allowed {
        return Some(failures.swap_remove(0));
    }
    None
}

fn from_cage(
    mut cage: FittedCage,
    options: &SolveOptions,
    goal: Goal,
    monitor: &Monitor,
) -> Result<Solution, SolveFault> {
    let solution = if options.method == Method::Minimal && !options.keep_net {
        refine::to_tolerance(&cage.surface.clone(), Some(&mut cage), goal, settle, monitor)?
    } else {
        // These methods keep their net, so it must follow the frame closely enough beforehand.
        while cage.boundary_error() > goal.tolerance && 4 * cage.surface.points().len() < goal.max_points {
            let Some(finer) = refine::halved(&cage.surface) else { break };
            cage.refit_subdivided(&finer.surface);
        }
        by_method(&cage.surface, options, goal, monitor)?
    };
    Ok(Solution { ties: goal.is_draft.then_some(Ties::Cage(cage)), ..solution })
}
