//! The film on a flat frame, with no pressure: a trimmed plane, exactly.

use super::trimming::with_loops;
use crate::geometry::math::Bounds;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Surface, TensorNet, TrimEdge};
use crate::solve::boundary::{Domain, Path};
use glam::DVec3;
use std::sync::Arc;

/// The plane reaches past the frame by this much, in unit space.
const MARGIN: f64 = 0.02;

/// The face, and how far the frame lies from it. `None` unless one loop holds all the others.
pub fn plane_face(paths: &[Path]) -> Option<(Surface, f64)> {
    let domain = Domain::candidates(paths).into_iter().find(|domain| domain.plane().is_some())?;
    let loops: Vec<_> = domain.paths.iter().map(Path::edges).collect();
    // The first edge's direction, so that the net lines up with what was drawn.
    let normal = domain.paths[0].area_vector().try_normalize()?;
    let first = loops[0][0].curve.points();
    let along = (first[1] - first[0]).reject_from_normalized(normal).try_normalize();
    let along = along.unwrap_or_else(|| normal.any_orthonormal_vector());
    let axes = [along, normal.cross(along), normal];
    let local = |point: DVec3| DVec3::from(axes.map(|axis| axis.dot(point)));

    let bounds = Bounds::of(loops.iter().flatten().flat_map(|edge| edge.curve.points()).map(|&point| local(point)));
    let low = bounds.min.truncate() - MARGIN;
    let high = bounds.max.truncate() + MARGIN;
    let corner = |u: f64, v: f64| u * axes[0] + v * axes[1] + bounds.centre().z * normal;
    let corners = vec![corner(low.x, low.y), corner(low.x, high.y), corner(high.x, low.y), corner(high.x, high.y)];
    let surface = TensorNet::surface([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners, None);

    let mut trim = Vec::new();
    for edges in loops {
        let in_chart = |point: DVec3| ((local(point).truncate() - low) / (high - low)).extend(0.0);
        let edges = edges.into_iter().map(|edge| TrimEdge {
            pcurve: edge.curve.mapped(in_chart),
            space: Some(Arc::new(edge.curve)),
            is_forward: true,
        });
        trim.push(edges.collect());
    }
    let gap = (0.5 * (bounds.max.z - bounds.min.z)).max(bounds.resolution());
    Some((with_loops(&surface, trim, gap), gap))
}
