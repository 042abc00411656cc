//! Carries a net through a large change of shape, as a slightly elastic membrane.
//!
//! Where a film rolls over, moves along the normals alone bunch the net up until it folds. Here the points move freely,
//! and the elastic term keeps them spread. Its weight falls stage by stage (a continuation method), so the net ends
//! near the film, from where moves along the normals can finish.

use super::elastic::Elastic;
use super::energy::{FilmEnergy, LEAST_NORMAL_AGREEMENT};
use crate::geometry::analysis::find_fold;
use crate::geometry::math::Rule;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, Evaluation, Freedom, Monitor, Newton, SolveFault, Stepping, Vectors};
use glam::DVec3;

/// The membrane's stiffness against the film's tension, stage by stage.
const STIFFNESSES: [f64; 5] = [0.3, 0.1, 0.03, 0.01, 0.003];
const MAX_STEPS_PER_STAGE: usize = 12;
const MAX_HALVINGS: i32 = 12;
/// A stage only prepares the next, so it ends once no area vector changes by more than this share.
const SETTLED_CHANGE: f64 = 0.05;
/// Three unknowns to a point are dear, so of a larger net only this many points move.
pub const MAX_FREE_POINTS: usize = 900;

/// A net nearer to the film than `start`, whose moves along the normals led to `stuck`.
pub fn carry(start: &Surface, stuck: &Surface, pressure: f64, monitor: &Monitor) -> Result<Surface, SolveFault> {
    let film = FilmEnergy::new(&[start], &free_near(start, worst_place(start, stuck)), pressure)?;
    let elastic = Elastic::new(start, film.problem(monitor).metric(start.points())?);
    let mut points = start.points().to_vec();
    for stiffness in STIFFNESSES {
        let mut problem = film.problem(monitor);
        problem.terms.push((stiffness, &elastic));
        let mut newton = Newton::new(problem, points, Stepping::LineSearch { max_halvings: MAX_HALVINGS })?;
        for _ in 0..MAX_STEPS_PER_STAGE {
            let before: Vec<DVec3> = strained(&newton.state).iter().collect();
            if newton.step(keeps_membrane_sound)?.is_none() {
                break;
            }
            let after = strained(&newton.state).iter();
            if before.iter().zip(after).all(|(old, new)| old.distance(new) < SETTLED_CHANGE * old.length()) {
                break;
            }
        }
        points = newton.state.points;
    }
    Ok(start.with_points(points))
}

/// The area vectors that the elastic term read. It is the last term.
fn strained(evaluation: &Evaluation) -> &Vectors {
    &evaluation.readings[evaluation.readings.len() - 1].area_vectors
}

/// No normal turns far, and no area element shrinks much.
fn keeps_membrane_sound(old: &Evaluation, new: &Evaluation) -> bool {
    strained(old)
        .iter()
        .zip(strained(new).iter())
        .all(|(old, new)| old.dot(new) > LEAST_NORMAL_AGREEMENT * old.length() * new.length().max(old.length()))
}

/// Where the net folded on its way to `stuck`, or else where it was deformed most.
fn worst_place(start: &Surface, stuck: &Surface) -> DVec3 {
    if let Some(fold) = find_fold(stuck) {
        return fold;
    }
    let nodes = &Rule::gauss(3).nodes;
    let mut place = DVec3::ZERO;
    let mut worst = 0.0;
    for (before, after) in start.patches().iter().zip(stuck.patches()) {
        for (old, new) in before.grid(nodes, nodes, |jet| jet).iter().zip(after.grid(nodes, nodes, |jet| jet)) {
            let deformation = old.area_vector().distance(new.area_vector()) / old.area_vector().length();
            if deformation >= worst {
                worst = deformation;
                place = old.position;
            }
        }
    }
    place
}

/// Frees the inner points nearest to a place, in all directions.
fn free_near(surface: &Surface, place: DVec3) -> Constraints {
    let points = surface.points();
    let mut by_distance: Vec<usize> = (0..points.len()).collect();
    by_distance.sort_by(|&a, &b| points[a].distance(place).total_cmp(&points[b].distance(place)));
    let mut constraints = Constraints::holding_boundary(surface).with_freedom(Freedom::Free);
    for &point in by_distance.iter().skip(MAX_FREE_POINTS) {
        constraints.0[point] = Freedom::Held;
    }
    constraints
}
