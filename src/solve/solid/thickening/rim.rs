//! The ruled faces that join two skins along the body's open edges.

use super::obstacle::Obstacle;
use super::skin::Skin;
use crate::geometry::mesh::Sewing;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use glam::dvec3;
use std::sync::Arc;

/// The skins are the back and the front. Each rim faces outward.
pub fn rims(sewing: &Sewing, skins: [&Skin; 2]) -> Result<Vec<Surface>, Obstacle> {
    let rung = |vertex: usize| Arc::new(Curve::line(skins.map(|skin| skin.vertices[vertex]), [0.0, 1.0]));
    let mut rims = Vec::new();
    for (index, edge) in sewing.edges.iter().enumerate().filter(|(_, edge)| edge.is_open()) {
        let [back, front] = Curve::merging_knots(skins.map(|skin| skin.edges[index].trimmed(edge.range)));
        let failure = || Obstacle::new("the rim cannot be made", edge.middle());
        if back.points().len() != front.points().len() {
            return Err(failure());
        }
        let points = back.points().iter().zip(front.points()).flat_map(|(&a, &b)| [a, b]).collect();
        let weights = back.weights().map(|weights| weights.iter().flat_map(|&weight| [weight; 2]).collect());
        let surface = Surface::nurbs([back.knots().clone(), KnotVector::uniform(1, 2)], points, weights)
            .map_err(|_| failure())?;
        let along = |side: usize| TrimEdge {
            pcurve: Curve::line([0.0, 1.0].map(|u| dvec3(u, side as f64, 0.0)), edge.range),
            space: Some(skins[side].edges[index].clone()),
            is_forward: side == 0,
        };
        let across = |end: usize| TrimEdge {
            pcurve: Curve::line([0.0, 1.0].map(|v| dvec3(end as f64, v, 0.0)), [0.0, 1.0]),
            space: Some(rung(edge.vertices[end])),
            is_forward: end == 1,
        };
        let rim = surface.with_loops(vec![vec![along(0), across(1), along(1), across(0)]], 0.0);
        rims.push(if edge.uses[0].1.is_forward { rim } else { rim.transposed() });
    }
    Ok(rims)
}
