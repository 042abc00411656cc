//! Spanning a film on a frame of curves: see `docs/methods.md`.

mod domain;
mod four_sided;
mod layout;
mod loops;
mod net;
mod path;
mod polar;
mod rim;
mod start;
mod tube;

pub use loops::find_loops;
pub use start::Start;

use super::{Goal, Method, Monitor, Solution, SolveError, SolveOptions, UnitSpace, minimal, solve_in_unit_space};
use crate::analysis::max_kink_degrees;
use crate::math::describe_point;
use crate::math::polygon::{self, Plane};
use crate::surface::{Curve, Surface};
use domain::Domain;
use glam::DVec3;
use layout::Layout;
use net::{Detail, Net};
use path::Path;

const MAX_FRAME_POINTS: usize = 20_000;
const MAX_LOOPS: usize = 40;
const MAX_KINK_DEGREES: f64 = 0.005;
/// How many first nets are tried before the frame is given up.
const MAX_ATTEMPTS: usize = 3;

/// Spans one film across curves that form closed loops, in any order and direction.
pub fn span(curves: &[Curve], options: &SolveOptions) -> Result<Solution, SolveError> {
    span_monitored(curves, options, &Monitor::default())
}

pub fn span_monitored(curves: &[Curve], options: &SolveOptions, monitor: &Monitor) -> Result<Solution, SolveError> {
    options.check()?;
    let point_count: usize = curves.iter().map(|curve| curve.points().len()).sum();
    if point_count > MAX_FRAME_POINTS {
        return Err(SolveError::Unsuitable(format!(
            "the frame has {point_count} control points; the limit is {MAX_FRAME_POINTS}"
        )));
    }
    let found = find_loops(curves, options.tolerance)?;
    if found.loops.len() > MAX_LOOPS {
        return Err(SolveError::Unsuitable(format!(
            "the frame has {} loops; the limit is {MAX_LOOPS}",
            found.loops.len()
        )));
    }
    let samples = found.loops.iter().flatten().flat_map(|curve| curve.polyline(1e-3 * curve.bounds().diagonal()));
    let space = UnitSpace::around(&samples.collect::<Vec<_>>())?;
    let paths = paths_in(&space, &found.loops);
    check_for_crossing(&paths, &space)?;
    let goal = space.goal(options);
    let mut solution = match on_four_sides(&paths, options, goal, monitor)? {
        Some(solution) => solution,
        None => on_mesh(&paths, options, goal, monitor)?,
    };
    space.restore(&mut solution);
    solution.warnings.extend(found.warnings);
    Ok(solution)
}

fn paths_in(space: &UnitSpace, loops: &[Vec<Curve>]) -> Vec<Path> {
    let path = |(index, curves): (usize, &Vec<Curve>)| {
        Path::new(curves.iter().map(|curve| curve.mapped(|point| space.enter(point))).collect(), (index, false))
    };
    loops.iter().enumerate().map(path).collect()
}

/// One NURBS with the frame as its boundary, if four sides suit it.
fn four_sided_frame(paths: &[Path]) -> Option<Surface> {
    let [path] = paths else { return None };
    four_sided::surface(&if path.area_vector().z < 0.0 { path.reversed() } else { path.clone() })
}

/// The same, from the curves, in unit space.
pub(super) fn follow_frame(curves: &[Curve], space: &UnitSpace) -> Option<Surface> {
    four_sided_frame(&paths_in(space, &find_loops(curves, None).ok()?.loops))
}

fn check_for_crossing(paths: &[Path], space: &UnitSpace) -> Result<(), SolveError> {
    let outlines: Vec<Vec<DVec3>> = paths.iter().map(|path| path.outline().map(|(_, point)| point).collect()).collect();
    if paths.iter().any(|path| path.length < 1e-6 || path.outline().count() < 3) {
        return Err(SolveError::Unsuitable("a loop of the frame encloses nothing".into()));
    }
    // Any direction shows a true crossing; a skew one is along no side.
    let plane = Plane::across(DVec3::new(0.31, 0.47, 0.83).normalize());
    let Some([point, _]) = polygon::crossings(&outlines, plane).find(|[a, b]| a.distance(*b) < 1e-8) else {
        return Ok(());
    };
    let point = space.leave(point);
    Err(SolveError::BrokenFrame {
        message: format!("the frame crosses or touches itself at {}", describe_point(point)),
        places: vec![point],
    })
}

/// `None` if one NURBS does not suit the frame.
fn on_four_sides(
    paths: &[Path],
    options: &SolveOptions,
    goal: Goal,
    monitor: &Monitor,
) -> Result<Option<Solution>, SolveError> {
    let Some(frame) = four_sided_frame(paths) else { return Ok(None) };
    if options.method != Method::Minimal || options.keep_net {
        let frame = if frame.points().len() < 16 { frame.with_degree_at_least(3) } else { frame };
        return solve_in_unit_space(&frame, options, goal, monitor).map(Some);
    }
    let solution = solve_in_unit_space(&frame, options, goal, monitor)?;
    let is_smooth = || {
        goal.is_draft
            || frame.with_degree_at_least(2).why_not_c1().is_none()
            || max_kink_degrees(&solution.surface) < MAX_KINK_DEGREES
    };
    Ok((solution.sound && solution.shortfall.is_none() && is_smooth()).then_some(solution))
}

fn on_mesh(paths: &[Path], options: &SolveOptions, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveError> {
    let is_flat =
        polygon::is_flat(paths.iter().flat_map(Path::outline).map(|(_, point)| point), paths[0].area_vector());
    let detail = match (goal.is_draft, is_flat && goal.mean_curvature == 0.0) {
        (true, _) => Detail::Draft,
        (_, true) => Detail::Flat,
        _ => Detail::Singular,
    };
    let (mut best, mut attempts) = (None::<Result<Solution, SolveError>>, 0);
    for start in starts(paths, detail, monitor) {
        let Some(start) = start? else { continue };
        let outcome = solve_from(start, options, goal, monitor);
        match &outcome {
            Ok(solution) if solution.sound => return outcome,
            Err(SolveError::Cancelled | SolveError::Unsuitable(_)) => return outcome,
            _ => best = best.or(Some(outcome)),
        }
        attempts += 1;
        if attempts == MAX_ATTEMPTS || goal.is_draft || (attempts == 2 && matches!(best, Some(Err(_)))) {
            break;
        }
    }
    best.unwrap_or_else(|| {
        Err(SolveError::NoFilm(match paths.len() {
            1 => "no net without folds was found for this frame; it may be knotted, or nearly touch itself".into(),
            _ => "no connected film was found: the loops must be two rings that face each other, or lie inside one outer loop as seen from some direction".into(),
        }))
    })
}

/// First nets, made only when asked for, the simplest first.
fn starts<'a>(
    paths: &'a [Path],
    detail: Detail,
    monitor: &'a Monitor,
) -> impl Iterator<Item = Result<Option<Start>, SolveError>> + 'a {
    let tubes = (paths.len() == 2)
        .then_some(())
        .into_iter()
        .map(move |()| tube::start([&paths[0], &paths[1]], detail == Detail::Draft));
    let domains = std::iter::once_with(move || Domain::candidates(paths)).flatten();
    tubes.chain(domains.flat_map(move |domain| {
        (0..4).map(move |kind| {
            monitor.check()?;
            let (layout, least_quality) = match kind {
                0 => (Layout::single(&domain), 0.15),
                1 => (Layout::star(&domain), 0.15),
                _ => (Layout::general(&domain, 1.6_f64.powi(kind - 2)), -1.0),
            };
            let net = layout
                .and_then(|layout| Net::blocks(layout, &domain))
                .filter(|net| net.quality(&domain) > least_quality);
            net.map_or(Ok(None), |net| net.start(&domain, detail, monitor))
        })
    }))
}

fn solve_from(mut start: Start, options: &SolveOptions, goal: Goal, monitor: &Monitor) -> Result<Solution, SolveError> {
    if options.method == Method::Minimal && !options.keep_net {
        let first = start.surface.clone();
        let solution = minimal::refine_from(&first, Some(&mut start), goal, monitor)?;
        return Ok(Solution { rim: goal.is_draft.then_some(start), ..solution });
    }
    while start.boundary_error() > goal.tolerance && 4 * start.surface.points().len() < goal.max_points {
        let Some(finer) = start.surface.refine(&[]) else { break };
        start.follow(&finer.surface);
    }
    Ok(Solution {
        rim: goal.is_draft.then(|| start.clone()),
        ..solve_in_unit_space(&start.surface, options, goal, monitor)?
    })
}
