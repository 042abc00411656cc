//! Knuckles inside one NURBS, and the joints that could become knuckles.

use super::site::PatchPlace;
use crate::geometry::analysis::normal_at;
use crate::geometry::math::Rule;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};

/// Damage kinks a line of full knots both ways. One that kinks one way by more than this on average is meant to, even
/// where it fades out.
const LEAST_MEAN_DEGREES: f64 = 3.0;
const SAMPLES: usize = 40;
/// A wider angle at one place of a joint is a crease that the designer meant.
pub const LEAST_CREASE_DEGREES: f64 = 5.0;

/// For each axis, the rows of control points that lie on a knuckle.
pub fn creases(surface: &Surface) -> [Vec<usize>; 2] {
    [0, 1].map(|axis| {
        let Some(net) = surface.tensor() else { return Vec::new() };
        let (knots, degree) = (net.knots[axis].normalised(), net.degree()[axis]);
        let is_crease = |&row: &usize| {
            let own = &knots.knots()[row + 1..=row + degree];
            degree > 1
                && own[0] == own[degree - 1]
                && 0.0 < own[0]
                && own[0] < 1.0
                && mean_kink(surface, axis, own[0]).abs() > LEAST_MEAN_DEGREES
        };
        (0..knots.count()).filter(is_crease).collect()
    })
}

/// Signed, in degrees, across the line of the chart where the parameter `axis` is `across`.
fn mean_kink(surface: &Surface, axis: usize, across: f64) -> f64 {
    let kink = |along: f64| {
        let [before, after] = [-1e-9, 1e-9].map(|step| {
            surface.locate(if axis == 0 { DVec2::new(across + step, along) } else { DVec2::new(along, across + step) })
        });
        let jet = surface.patches()[before.0].jet(before.1);
        let normal = |(patch, at): (usize, DVec2)| normal_at(&surface.patches()[patch], at);
        let (first, second): (DVec3, DVec3) = (normal(before)?, normal(after)?);
        Some(first.cross(second).dot([jet.dv, jet.du][axis].try_normalize()?).atan2(first.dot(second)).to_degrees())
    };
    Rule::midpoints(SAMPLES).nodes.into_iter().filter_map(kink).sum::<f64>() / SAMPLES as f64
}

/// Pairs of places that face each other where a NURBS is not smooth by its knots, but for its knuckles.
pub fn places_along_joints(surface: &Surface) -> Vec<[PatchPlace; 2]> {
    let mut places = Vec::new();
    let Some(net) = surface.tensor().filter(|_| surface.why_not_c1().is_some()) else { return places };
    let creases = creases(surface);
    for [(a, side_a), (b, side_b)] in surface.basis().seams() {
        let [first, second] = [a, b].map(|patch| &surface.basis().patches[patch].stencil);
        let axis = 1 - side_a.axis();
        if first.iter().any(|point| second.contains(point) && creases[axis].contains(&net.place(*point)[axis]))
            && first.iter().filter(|point| second.contains(point)).count() == net.degree()[1 - axis] + 1
        {
            continue;
        }
        for &along in &Rule::gauss(surface.basis().patches[a].degree[side_a.axis()]).nodes {
            places.push([(a, side_a.point(along, 0.0)), (b, side_b.point(1.0 - along, 0.0))]);
        }
    }
    places
}
