//! Ends a net at a corner like the tip of a cone, which may leave in any direction.
//!
//! A film needs that: in a wide corner it rolls over, and has no tangent plane at any scale that a net can resolve.

use crate::geometry::surface::Cage;

/// A ring around a corner is this much smaller than the one outside it.
const RING_RATIO: f64 = 0.36;
/// The faces' far corners are drawn in, which rounds the rings.
const ROUNDING: f64 = 0.85;

/// Replaces the quads at each corner by as many rings as `rings` says, the last one shrunk to the corner.
/// `along` makes the node a share of the way along a boundary half-edge, and `between` an inner one.
pub fn with_rings<N: Copy>(
    cage: &Cage,
    old: &[N],
    rings: impl Fn(usize) -> i32,
    along: impl Fn(usize, f64) -> N,
    between: impl Fn(N, N, f64) -> N,
) -> Option<(Cage, Vec<N>)> {
    let (mut nodes, mut corners) = (old.to_vec(), cage.corners());
    let mut faces: Vec<Vec<usize>> = cage.faces().map(<[usize]>::to_vec).collect();
    for (corner, count) in
        cage.corners().into_iter().map(|corner| (corner, rings(corner))).filter(|(_, count)| *count > 0)
    {
        let fan: Vec<usize> = cage.fan(corner).collect();
        let arriving = cage.previous(*fan.last()?);
        let rim: Vec<usize> = fan
            .iter()
            .flat_map(|&edge| [cage.target(edge), cage.target(cage.next(edge))])
            .chain([cage.origin(arriving)])
            .collect();
        let mut outer = rim.clone();
        fan.iter().for_each(|&edge| faces[cage.owner(edge)].clear());
        for ring in 1..=count {
            let (share, first) = (RING_RATIO.powi(ring), nodes.len());
            let node = |(place, &vertex): (usize, &usize)| match place {
                _ if ring == count => old[corner],
                0 => along(fan[0], share),
                _ if place + 1 == rim.len() => along(arriving, 1.0 - share),
                _ => between(old[corner], old[vertex], share * if place % 2 == 1 { ROUNDING } else { 1.0 }),
            };
            nodes.extend(rim.iter().enumerate().map(node));
            let mut inner: Vec<usize> = (first..nodes.len()).collect();
            if ring == count {
                // The corner's own vertex is one end of the last ring.
                corners.push(first);
                nodes.pop();
                inner[rim.len() - 1] = corner;
            }
            faces.extend(
                (1..rim.len()).map(|place| vec![inner[place - 1], outer[place - 1], outer[place], inner[place]]),
            );
            outer = inner;
        }
    }
    faces.retain(|face| !face.is_empty());
    Some((Cage::new(nodes.len(), &faces, Some(&corners)).ok()?, nodes))
}
