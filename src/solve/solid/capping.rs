//! Closes the flat openings of a body.
//!
//! An opening may be only a part of a loop of open edges, as a transom is of the loop round an open boat. A straight edge
//! then closes it.

use super::flat::{Rim, by_planes, faces_within, plane_of, points_around};
use crate::geometry::analysis::normal_at;
use crate::geometry::math::polygon;
use crate::geometry::mesh::Sewing;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::{Curve, Surface};
use glam::DVec3;
use std::collections::HashMap;

/// A part of a loop is an opening if the line across it is under this share of its length. A gently curved edge is none.
const WIDEST_MOUTH: f64 = 0.9;
/// A cap whose normal has this cosine with a neighbour's, or less, would fold back onto it.
const FOLDED: f64 = -0.9999;
/// Looking for flat parts takes the cube of the number of edges.
const MAX_EDGES: usize = 80;

#[derive(Clone, Copy)]
pub enum Openings<'a> {
    All,
    /// Those of the edges that pass nearest to these points.
    Near(&'a [DVec3]),
}

/// An open edge as its cap runs along it.
#[derive(Clone)]
struct Side {
    rim: Rim,
    /// That of the face beside it. A new straight edge has none.
    normal: Option<DVec3>,
    is_wanted: bool,
}

fn open_loops(faces: &[Surface], openings: Openings) -> Vec<Vec<Side>> {
    let sewing = Sewing::of(faces);
    let open: Vec<_> = sewing.edges.iter().filter(|edge| edge.uses.len() == 1).collect();
    let mut is_wanted = vec![matches!(openings, Openings::All); open.len()];
    if let Openings::Near(points) = openings {
        for &point in points {
            let distance = |index: usize| {
                let curve = open[index].trimmed_curve();
                curve.position(curve.closest_parameter(point)).distance(point)
            };
            (0..open.len())
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                .inspect(|&nearest| is_wanted[nearest] = true);
        }
    }
    let entry = |index: usize| open[index].vertices[usize::from(open[index].uses[0].1.is_forward)];
    let exit = |index: usize| open[index].vertices[usize::from(!open[index].uses[0].1.is_forward)];
    let mut leaving: HashMap<usize, Vec<usize>> = HashMap::new();
    for index in (0..open.len()).rev() {
        leaving.entry(entry(index)).or_default().push(index);
    }
    let mut loops = Vec::new();
    for start in (0..open.len()).map(entry) {
        let (mut sides, mut vertex) = (Vec::new(), start);
        while let Some(index) = leaving.get_mut(&vertex).and_then(Vec::pop) {
            let (edge, (face, trim)) = (open[index], open[index].uses[0]);
            let (patch, at) =
                faces[face].locate(trim.pcurve.position(edge.range[0].midpoint(edge.range[1])).truncate());
            let Some(curve) = trim.space.clone() else { break };
            let rim = Rim { curve, range: edge.range, is_forward: !trim.is_forward };
            sides.push(Side { rim, normal: normal_at(&faces[face].patches()[patch], at), is_wanted: is_wanted[index] });
            vertex = exit(index);
            if vertex == start {
                loops.push(sides);
                break;
            }
        }
    }
    loops
}

fn rims_of(sides: &[Side]) -> Vec<Rim> {
    sides.iter().map(|side| side.rim.clone()).collect()
}

/// Whether it is flat and wanted, and its cap would not lie on a face beside it.
fn is_opening(sides: &[Side], tolerance: f64) -> bool {
    let Some((_, normal)) = plane_of(&points_around(&rims_of(sides)), tolerance) else { return false };
    sides.iter().any(|side| side.is_wanted)
        && sides.iter().filter_map(|side| side.normal).all(|beside| beside.dot(normal) > FOLDED)
}

/// Of the longest flat runs of a loop, that with the narrowest mouth: its first side, and how many it has.
fn narrowest_run(sides: &[Side], tolerance: f64) -> Option<(usize, usize)> {
    let mut best = (WIDEST_MOUTH, None);
    for first in 0..sides.len() {
        let run = |count: usize| sides.iter().cycle().skip(first).take(count).cloned().collect::<Vec<Side>>();
        let is_flat = |count: &usize| {
            let points = points_around(&rims_of(&run(*count)));
            let normal = polygon::thinnest_direction(&points);
            points.iter().all(|point| (point - points[0]).dot(normal).abs() <= 2.0 * tolerance)
        };
        let Some(count) = (1..sides.len()).take_while(is_flat).last() else { continue };
        let points = points_around(&rims_of(&run(count)));
        let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let mouth = points[0].distance(points[points.len() - 1]) / length;
        if mouth < best.0 && mouth * length > tolerance && is_opening(&run(count), tolerance) {
            best = (mouth, Some((first, count)));
        }
    }
    best.1
}

/// The new faces, which share the body's edges. An opening is flat if it lies within the `tolerance` of a plane.
pub fn caps(faces: &[Surface], openings: Openings, tolerance: f64) -> Result<Vec<Surface>, GeometryError> {
    let mut flat: Vec<Vec<Rim>> = Vec::new();
    for mut sides in open_loops(faces, openings) {
        while plane_of(&points_around(&rims_of(&sides)), tolerance).is_none() && sides.len() <= MAX_EDGES {
            let Some((first, count)) = narrowest_run(&sides, tolerance) else { break };
            sides.rotate_left(first);
            let mut rims = rims_of(&sides[..count]);
            let points = points_around(&rims);
            let across = Rim::whole(Curve::line([points[0], points[points.len() - 1]], [0.0, 1.0]));
            rims.push(Rim { is_forward: false, ..across.clone() });
            flat.push(rims);
            sides.splice(..count, [Side { rim: across, normal: None, is_wanted: false }]);
        }
        if is_opening(&sides, tolerance) {
            flat.push(rims_of(&sides));
        }
    }
    let mut caps = Vec::new();
    for (origin, normal, loops) in by_planes(flat, tolerance) {
        // A loop that turns the other way is a hole in a larger one, if it lies in one. Otherwise its cap faces the other way.
        let plane = polygon::Plane::across(normal);
        let outline =
            |rims: &[Rim]| points_around(rims).into_iter().map(|point| plane.project(point)).collect::<Vec<_>>();
        let outlines: Vec<_> = loops.iter().map(|rims| outline(rims)).collect();
        let mut ways = [Vec::new(), Vec::new()];
        for (index, rims) in loops.into_iter().enumerate() {
            let outermost =
                (0..index).find(|&other| polygon::contains(&outlines[other], outlines[index][0])).unwrap_or(index);
            ways[usize::from(polygon::signed_area(&outlines[outermost]) < 0.0)].push(rims);
        }
        for (loops, way) in ways.iter().zip([1.0, -1.0]) {
            caps.extend(faces_within(loops, origin, way * normal)?);
        }
    }
    Ok(caps)
}
