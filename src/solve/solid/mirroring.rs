//! A body with its mirror image, sewn where they meet.

use super::faces::{bodies, bounds_of, faces_of};
use super::measures::open_edges;
use super::stitching::{default_reach, stitched};
use crate::geometry::analysis::{normal_at, samples};
use crate::geometry::math::{Rule, describe_length, describe_point, significant};
use crate::geometry::mesh::Sewing;
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::Surface;
use glam::DVec3;

/// An edge within this share of the size is meant to lie in the plane. Smoothing puts it there.
const NEAR_PLANE: f64 = 2e-3;
/// A seam that kinks by fewer degrees is smooth.
const SMOOTH_DEGREES: f64 = 0.1;
const SAMPLES: usize = 100;

#[derive(Clone, Copy)]
pub struct Reflection {
    pub origin: DVec3,
    /// Of unit length.
    pub normal: DVec3,
}

impl Reflection {
    pub fn height(self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.normal)
    }

    pub fn image(self, point: DVec3) -> DVec3 {
        point - 2.0 * self.height(point) * self.normal
    }

    fn foot(self, point: DVec3) -> DVec3 {
        point - self.height(point) * self.normal
    }

    /// Puts each side of an untrimmed NURBS that lies near the plane into it. With `is_square`, the next row of points goes
    /// straight out from there, so that the face leaves the plane at a right angle.
    fn seated(self, face: &Surface, reach: f64, is_square: bool) -> Option<Surface> {
        let net = face.tensor().filter(|_| face.trim().is_none())?;
        let mut points = face.points().to_vec();
        for axis in (0..2).filter(|&axis| !net.closed[axis]) {
            let last = net.counts()[axis] - 1;
            for (end, next) in [(0, 1), (last, last - 1)] {
                let row = || {
                    (0..net.counts()[1 - axis]).map(|across| [end, next].map(|along| net.index(axis, along, across)))
                };
                if row().any(|[outer, _]| self.height(points[outer]).abs() > reach) {
                    continue;
                }
                for [outer, inner] in row() {
                    points[outer] = self.foot(points[outer]);
                    let height = self.height(points[inner]);
                    if is_square && last > 1 && height.abs() > reach {
                        points[inner] = points[outer] + height * self.normal;
                    }
                }
            }
        }
        (points != face.points()).then(|| face.untrimmed().with_points(points))
    }
}

/// The bodies that result. Faces that lie in the plane would be inside, and are left out.
pub fn mirrored_body(
    body: &[Surface],
    mirror: Reflection,
    is_smooth: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<Vec<Surface>>, GeometryError> {
    let (size, reach) = (bounds_of(body).diagonal(), default_reach(body));
    let lies_in_plane = |face: &Surface| face.points().iter().all(|&point| mirror.height(point).abs() <= reach);
    let mut half = Vec::new();
    for face in body.iter().filter(|face| !lies_in_plane(face)) {
        match mirror.seated(face, if is_smooth { NEAR_PLANE * size } else { reach }, is_smooth) {
            Some(seated) => half.extend(faces_of(&seated)?),
            None => half.push(face.clone()),
        }
    }
    if half.is_empty() {
        warnings.push("faces that lie in the mirror's plane are their own image, and stay as they are".into());
        return Ok(vec![body.to_vec()]);
    }
    let heights: Vec<f64> = half
        .iter()
        .flat_map(|face| {
            samples(face, SAMPLES)
                .into_iter()
                .map(|sample| mirror.height(face.patches()[sample.patch].position(sample.at)))
        })
        .collect();
    let overlap = heights.iter().copied().fold(0.0, f64::max).min(-heights.iter().copied().fold(0.0, f64::min));
    if overlap > NEAR_PLANE * size {
        warnings.push(format!(
            "the shape reaches {} past the mirror's plane, so the halves overlap; trim it by that plane first",
            describe_length(overlap)
        ));
    }
    // Each half keeps its own edges, so that two closed halves that touch in an edge stay two.
    let half = stitched(&half, reach);
    let images = half.iter().map(|face| face.mapped(|point| mirror.image(point)).transposed());
    let whole = stitched(&half.iter().cloned().chain(images).collect::<Vec<_>>(), 2.0 * reach);
    for edge in open_edges(&whole) {
        let gaps = Rule::trapezoid(8)
            .nodes_in(edge.knots().domain())
            .into_iter()
            .map(|t| mirror.height(edge.position(t)).abs());
        let gap = gaps.fold(0.0, f64::max);
        if gap < NEAR_PLANE * size && edge.bounds().diagonal() > 10.0 * gap {
            let (gap, place) = (describe_length(2.0 * gap), describe_point(edge.ends()[0]));
            warnings.push(format!(
                "the halves leave a gap of {gap} along the edge from {place}; join them with a tolerance above that"
            ));
            break;
        }
    }
    if let Some((degrees, place)) = is_smooth.then(|| worst_kink(&whole, mirror, reach)).flatten() {
        warnings.push(format!(
            "the halves still kink by {}° at {}; a face cannot be made square to the plane if it is trimmed or has only two rows of points, nor near a corner that lies in the plane, such as a forefoot",
            significant(degrees, 2),
            describe_point(place)
        ));
    }
    Ok(bodies(whole))
}

fn worst_kink(faces: &[Surface], mirror: Reflection, reach: f64) -> Option<(f64, DVec3)> {
    let mut worst = (SMOOTH_DEGREES, None);
    for edge in &Sewing::of(faces).edges {
        let (face, trim) = edge.uses[0];
        let parameters = Rule::midpoints(8).nodes_in(edge.range);
        if parameters.iter().all(|&t| mirror.height(edge.curve.position(t)).abs() <= reach) {
            for t in parameters {
                let (patch, at) = faces[face].locate(trim.pcurve.position(t).truncate());
                let sine =
                    normal_at(&faces[face].patches()[patch], at).map_or(0.0, |normal| normal.dot(mirror.normal).abs());
                let degrees = 2.0 * sine.min(1.0).asin().to_degrees();
                worst = if degrees > worst.0 { (degrees, Some(edge.curve.position(t))) } else { worst };
            }
        }
    }
    Some((worst.0, worst.1?))
}

/// One cage of both halves, in which the points of the boundary that lie in the plane are shared. `None` unless it is a cage.
pub fn mirrored_cage(surface: &Surface, mirror: Reflection) -> Option<Result<Surface, GeometryError>> {
    let net = surface.mesh_net()?;
    let reach = NEAR_PLANE * surface.bounds().diagonal();
    let mut points = surface.points().to_vec();
    let is_near = |vertex: usize| mirror.height(surface.points()[vertex]).abs() <= reach;
    let mut images = Vec::new();
    for vertex in 0..surface.points().len() {
        if is_near(vertex) && net.cage.boundary_neighbours(vertex).is_some_and(|beside| beside.into_iter().any(is_near))
        {
            points[vertex] = mirror.foot(points[vertex]);
            images.push(vertex);
        } else {
            images.push(points.len());
            points.push(mirror.image(points[vertex]));
        }
    }
    let mut faces: Vec<Vec<usize>> = net.cage.faces().map(Vec::from).collect();
    faces.extend(net.cage.faces().map(|face| face.iter().rev().map(|&vertex| images[vertex]).collect()));
    let corners = net.cage.corners().into_iter().filter(|&corner| images[corner] != corner);
    let corners: Vec<usize> = corners.flat_map(|corner| [corner, images[corner]]).collect();
    let creases: Vec<[usize; 2]> = net.creases.iter().flat_map(|&ends| [ends, ends.map(|end| images[end])]).collect();
    Some(Surface::mesh(points, &faces, net.scheme, Some(&corners)).and_then(|whole| whole.with_creases(creases)))
}
