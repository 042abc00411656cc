//! Flat faces within closed curves.

use crate::geometry::math::{Bounds, hull, polygon};
use crate::geometry::spline::{GeometryError, KnotVector};
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// The plane reaches past its face by this share, which leaves room to move an edge.
const MARGIN: f64 = 0.02;
const SAMPLES_PER_SPAN: usize = 6;

/// A part of a curve in space, which keeps that curve's identity.
#[derive(Clone)]
pub struct Rim {
    pub curve: Arc<Curve>,
    pub range: [f64; 2],
    pub is_forward: bool,
}

impl Rim {
    pub fn whole(curve: Curve) -> Self {
        Self { range: curve.knots().domain(), curve: Arc::new(curve), is_forward: true }
    }

    /// In the direction in which it is run along, with both ends.
    pub fn points(&self) -> Vec<DVec3> {
        let part = self.curve.trimmed(self.range);
        let mut points: Vec<DVec3> =
            part.even_parameters(SAMPLES_PER_SPAN).into_iter().map(|t| part.position(t)).collect();
        if !self.is_forward {
            points.reverse();
        }
        points
    }
}

pub fn points_around(rims: &[Rim]) -> Vec<DVec3> {
    rims.iter().flat_map(Rim::points).collect()
}

/// A point of the plane that the points lie in, and its normal, about which they run counter-clockwise. `None` if they
/// stray from it by more than the `tolerance`, or lie on one line.
pub fn plane_of(points: &[DVec3], tolerance: f64) -> Option<(DVec3, DVec3)> {
    let normal = polygon::thinnest_direction(points);
    let origin = points[0] + points.iter().map(|point| point - points[0]).sum::<DVec3>() / points.len() as f64;
    let farthest = points.iter().map(|point| point - origin).max_by(|a, b| a.length().total_cmp(&b.length()))?;
    let is_line = points.iter().all(|point| (point - origin).cross(farthest).length() <= tolerance * farthest.length());
    let is_flat = points.iter().all(|point| (point - origin).dot(normal).abs() <= tolerance);
    (is_flat && !is_line).then(|| (origin, normal * polygon::area_vector(points).dot(normal).signum()))
}

/// Faces within loops that lie in one plane. A loop that runs clockwise about the `normal` is a hole.
pub fn faces_within(loops: &[Vec<Rim>], origin: DVec3, normal: DVec3) -> Result<Vec<Surface>, GeometryError> {
    // The axis that lies most nearly in the plane keeps the face's sides square to the world.
    let first = DVec3::AXES[normal.abs().min_position()].reject_from_normalized(normal).normalize();
    let axes = [first, normal.cross(first)];
    let flat = |point: DVec3| DVec2::from(axes.map(|axis| axis.dot(point - origin)));
    let polygons: Vec<Vec<DVec2>> =
        loops.iter().map(|rims| points_around(rims).into_iter().map(flat).collect()).collect();
    let mut faces = Vec::new();
    for region in polygon::nested(&polygons) {
        let [low, high] = hull::box_of(polygons[region[0]].iter().copied());
        let [low, high] = [low - MARGIN * (high - low), high + MARGIN * (high - low)];
        let corners =
            [low, low.with_y(high.y), high.with_y(low.y), high].map(|at| origin + at.x * axes[0] + at.y * axes[1]);
        let plane = Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners.into(), None)?;
        let edge = |rim: &Rim| TrimEdge {
            pcurve: rim.curve.trimmed(rim.range).mapped(|point| ((flat(point) - low) / (high - low)).extend(0.0)),
            space: Some(rim.curve.clone()),
            is_forward: rim.is_forward,
        };
        let trims = region.iter().map(|&index| TrimEdge::head_to_tail(loops[index].iter().map(edge).collect()));
        faces.push(plane.with_loops(trims.collect(), 0.0));
    }
    Ok(faces)
}

/// The loops, sorted by the planes that they lie in. Each plane is that of its largest loop.
pub fn by_planes(mut loops: Vec<Vec<Rim>>, tolerance: f64) -> Vec<(DVec3, DVec3, Vec<Vec<Rim>>)> {
    loops.sort_by_cached_key(|rims| std::cmp::Reverse(polygon::area_vector(&points_around(rims)).length().to_bits()));
    let mut planes: Vec<(DVec3, DVec3, Vec<Vec<Rim>>)> = Vec::new();
    for rims in loops {
        let points = points_around(&rims);
        let lies_in = |(origin, normal, _): &&mut (DVec3, DVec3, _)| {
            points.iter().all(|point| (point - *origin).dot(*normal).abs() <= 2.0 * tolerance)
        };
        match planes.iter_mut().find(lies_in) {
            Some(plane) => plane.2.push(rims),
            None => planes.extend(plane_of(&points, tolerance).map(|(origin, normal)| (origin, normal, vec![rims]))),
        }
    }
    planes
}

/// Flat faces in closed loops of curves. One that lies in another is a hole, and one in that an island.
pub fn flat_faces(loops: &[Vec<Curve>]) -> Result<Vec<Surface>, GeometryError> {
    /// As a share of the size.
    const FLAT: f64 = 1e-5;
    let size = Bounds::of(loops.iter().flatten().flat_map(Curve::points).copied()).diagonal();
    let rims: Vec<Vec<Rim>> =
        loops.iter().map(|curves| curves.iter().flat_map(Curve::smooth_pieces).map(Rim::whole).collect()).collect();
    if let Some(points) =
        rims.iter().map(|rims| points_around(rims)).find(|points| plane_of(points, FLAT * size).is_none())
    {
        let place = crate::geometry::math::describe_point(points[0]);
        return Err(GeometryError(format!(
            "the loop through {place} is not flat, or has no area; Span lays a film in a loop that is not flat"
        )));
    }
    let mut faces = Vec::new();
    for (origin, normal, mut loops) in by_planes(rims, FLAT * size) {
        let normal = normal * normal[normal.abs().max_position()].signum();
        let plane = polygon::Plane::across(normal);
        let mut outlines: Vec<Vec<DVec3>> = loops.iter().map(|rims| points_around(rims)).collect();
        for outline in &mut outlines {
            outline.dedup_by(|a, b| a.distance(*b) <= FLAT * size);
            outline.pop();
        }
        if let Some([place, _]) = polygon::crossings(&outlines, plane).next() {
            return Err(GeometryError(format!(
                "the curves cross or touch at {}",
                crate::geometry::math::describe_point(place)
            )));
        }
        let polygons: Vec<Vec<DVec2>> =
            outlines.iter().map(|outline| outline.iter().map(|&point| plane.project(point)).collect()).collect();
        for (index, rims) in loops.iter_mut().enumerate() {
            let depth = (0..index).filter(|&other| polygon::contains(&polygons[other], polygons[index][0])).count();
            if (polygon::signed_area(&polygons[index]) > 0.0) != (depth % 2 == 0) {
                rims.reverse();
                rims.iter_mut().for_each(|rim| rim.is_forward = !rim.is_forward);
            }
        }
        faces.extend(faces_within(&loops, origin, normal)?);
    }
    Ok(faces)
}
