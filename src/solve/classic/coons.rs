//! The bilinear blend of a tensor net's outer rows.

use crate::geometry::spline::KnotVector;
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Constraints, SolveFault};
use glam::DVec3;

/// Blending at the Greville parameters gives the exact Coons patch of a polynomial boundary.
/// A tube has only two sides, and is ruled between them.
pub fn fill(surface: &Surface, constraints: &Constraints) -> Result<Surface, SolveFault> {
    let net = surface
        .tensor()
        .ok_or_else(|| SolveFault::Unsuitable("the Coons method needs a four-sided NURBS net".into()))?;
    let [rows, columns] = net.counts();
    let [us, vs] = net.knots.each_ref().map(KnotVector::relative_greville);
    let point = |i: usize, j: usize| surface.points()[i * columns + j];
    let blend = |index: usize| -> DVec3 {
        let (i, j) = (index / columns, index % columns);
        let along_u = |j| point(0, j).lerp(point(rows - 1, j), us[i]);
        let along_v = point(i, 0).lerp(point(i, columns - 1), vs[j]);
        match net.closed {
            [true, _] => along_v,
            [_, true] => along_u(j),
            _ => along_u(j) + along_v - along_u(0).lerp(along_u(columns - 1), vs[j]),
        }
    };
    let blended: Vec<DVec3> = surface.basis().leaders.iter().map(|&leader| blend(leader)).collect();
    Ok(surface.with_points(constraints.merge(surface.points(), &blended)))
}
