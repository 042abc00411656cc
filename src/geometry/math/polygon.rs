//! Closed polygons in the plane, and how to see space polygons as such.

use glam::{DVec2, DVec3};
use nalgebra::{Matrix3, Vector3};

/// A plane through the origin, with axes.
#[derive(Clone, Copy, Debug)]
pub struct Plane([DVec3; 2]);

impl Plane {
    /// The axes are right-handed about the unit `normal`.
    pub fn across(normal: DVec3) -> Self {
        let first = normal.any_orthonormal_vector();
        Self([first, normal.cross(first)])
    }

    pub fn normal(self) -> DVec3 {
        self.0[0].cross(self.0[1])
    }

    pub fn project(self, point: DVec3) -> DVec2 {
        DVec2::from(self.0.map(|axis| axis.dot(point)))
    }
}

pub fn sides<T: Copy>(polygon: &[T]) -> impl Iterator<Item = [T; 2]> + Clone + '_ {
    (0..polygon.len()).map(|index| [polygon[index], polygon[(index + 1) % polygon.len()]])
}

/// Counter-clockwise from one direction to another, in degrees from 0 to 360.
pub fn angle_between(from: DVec2, to: DVec2) -> f64 {
    from.perp_dot(to).atan2(from.dot(to)).to_degrees().rem_euclid(360.0)
}

/// Positive if it runs counter-clockwise: the shoelace formula.
pub fn signed_area(polygon: &[DVec2]) -> f64 {
    sides(polygon).map(|[a, b]| 0.5 * (a - polygon[0]).perp_dot(b - polygon[0])).sum()
}

/// Normal to the plane in which a space polygon encloses most area, and as long as that area.
pub fn area_vector(polygon: &[DVec3]) -> DVec3 {
    sides(polygon).map(|[a, b]| 0.5 * (a - polygon[0]).cross(b - polygon[0])).sum()
}

pub fn centroid(polygon: &[DVec2]) -> DVec2 {
    let moments = sides(polygon).map(|[a, b]| a.perp_dot(b) * (a + b).extend(3.0)).sum::<DVec3>();
    moments.truncate() / moments.z
}

/// The centroid of the outlines themselves, as if they were wire, and their length.
pub fn wire_centroid<'a>(polygons: impl IntoIterator<Item = &'a [DVec3]>) -> (DVec3, f64) {
    let all = polygons.into_iter().flat_map(sides);
    let moments: glam::DVec4 = all.map(|[a, b]| a.distance(b) * a.midpoint(b).extend(1.0)).sum();
    (moments.truncate() / moments.w, moments.w)
}

/// By the even–odd rule.
pub fn contains(polygon: &[DVec2], point: DVec2) -> bool {
    let crosses = |[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
    };
    sides(polygon).filter(crosses).count() % 2 == 1
}

/// Each counter-clockwise polygon, followed by the clockwise ones that are its holes. A hole that lies in none goes to the
/// largest.
pub fn nested(polygons: &[Vec<DVec2>]) -> Vec<Vec<usize>> {
    /// An island has the very outline of the hole that it lies in, and must not be taken for what lies around that.
    const LARGER: f64 = 1.0 + 1e-9;
    let areas: Vec<f64> = polygons.iter().map(|polygon| signed_area(polygon)).collect();
    let mut order: Vec<usize> = (0..polygons.len()).collect();
    order.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let mut regions: Vec<Vec<usize>> = Vec::new();
    for index in order {
        if areas[index] > 0.0 || regions.is_empty() {
            regions.push(vec![index]);
            continue;
        }
        let around = regions.iter().rposition(|region| {
            areas[region[0]] > -LARGER * areas[index] && contains(&polygons[region[0]], polygons[index][0])
        });
        regions[around.unwrap_or(0)].push(index);
    }
    regions
}

pub fn distance_to_segment(point: DVec2, [start, end]: [DVec2; 2]) -> f64 {
    let along = (point - start).dot(end - start) / (end - start).length_squared().max(1e-300);
    point.distance(start.lerp(end, along.clamp(0.0, 1.0)))
}

/// How far along each of two segments their lines meet, unless they are parallel.
pub fn meeting([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<[f64; 2]> {
    let determinant = (b - a).perp_dot(d - c);
    (determinant.abs() > 1e-12 * a.distance(b) * c.distance(d))
        .then(|| [(c - a).perp_dot(d - c), (c - a).perp_dot(b - a)].map(|value| value / determinant))
}

/// Where the polygons cross or touch as seen across `plane`: the point on each of the two sides.
pub fn crossings(polygons: &[Vec<DVec3>], plane: Plane) -> impl Iterator<Item = [DVec3; 2]> {
    let flat = move |side: [DVec3; 2]| side.map(|point| plane.project(point));
    let mut all: Vec<([DVec3; 2], [DVec2; 2])> =
        polygons.iter().flat_map(|polygon| sides(polygon)).map(|side| (side, flat(side))).collect();
    let left = |ends: &[DVec2; 2]| ends[0].x.min(ends[1].x);
    all.sort_by(|a, b| left(&a.1).total_cmp(&left(&b.1)));
    (0..all.len()).flat_map(move |index| {
        let (own, own_flat) = all[index];
        let overlapping =
            all[index + 1..].iter().take_while(|other| left(&other.1) <= own_flat[0].x.max(own_flat[1].x));
        let found = overlapping.filter(|(other, _)| own[1] != other[0] && other[1] != own[0]).filter_map(
            |(other, other_flat)| {
                let [s, t] = meeting(own_flat, *other_flat)
                    .filter(|shares| shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)))?;
                Some([own[0].lerp(own[1], s), other[0].lerp(other[1], t)])
            },
        );
        found.collect::<Vec<_>>()
    })
}

/// A direction from which space polygons look like one outline with holes.
#[derive(Clone, Copy)]
pub struct ClearView {
    pub plane: Plane,
    pub outer: usize,
    /// The least share of its length that a side keeps.
    pub clearness: f64,
}

/// Tries the direction in which the largest polygon shows most area, and then others nearby.
pub fn clearest_view(polygons: &[Vec<DVec3>]) -> Option<ClearView> {
    let area = |polygon: &Vec<DVec3>| area_vector(polygon);
    let main = polygons.iter().map(area).max_by(|a, b| a.length().total_cmp(&b.length()))?.try_normalize()?;
    let main = if main.z < 0.0 { -main } else { main };
    let view = |normal: DVec3| {
        let plane = Plane::across(normal);
        let outer = (0..polygons.len())
            .max_by(|&a, &b| area(&polygons[a]).dot(normal).abs().total_cmp(&area(&polygons[b]).dot(normal).abs()))?;
        let flat: Vec<Vec<DVec2>> =
            polygons.iter().map(|polygon| polygon.iter().map(|&point| plane.project(point)).collect()).collect();
        let is_nested = (0..flat.len()).all(|own| {
            (0..flat.len()).all(|other| own == other || contains(&flat[other], flat[own][0]) == (other == outer))
        });
        let steps = polygons.iter().flat_map(|polygon| sides(polygon)).filter_map(|[a, b]| (b - a).try_normalize());
        let clearness = steps.map(|step| step.cross(normal).length()).fold(1.0, f64::min);
        (is_nested && clearness > 0.02 && crossings(polygons, plane).next().is_none()).then_some(ClearView {
            plane,
            outer,
            clearness,
        })
    };
    if let Some(direct) = view(main).filter(|view| view.clearness > 0.3) {
        return Some(direct);
    }
    let Plane([first, second]) = Plane::across(main);
    let spiral = (0..80).map(|k| (0.15 * f64::from(k).sqrt(), 2.4 * f64::from(k)));
    let others = spiral.map(|(tilt, turn)| tilt.cos() * main + tilt.sin() * (turn.cos() * first + turn.sin() * second));
    let score = |view: &ClearView| view.clearness.min(0.5) * view.plane.normal().dot(main).powi(2);
    others.chain([DVec3::Z]).filter_map(view).max_by(|a, b| score(a).total_cmp(&score(b)))
}

/// Whether points of a model of size 1 lie in one plane across `normal`.
pub fn is_flat(points: impl Iterator<Item = DVec3>, normal: DVec3) -> bool {
    let normal = normal.normalize_or_zero();
    super::Bounds::of(points.map(|point| point.dot(normal) * DVec3::X)).diagonal() < 1e-6
}

/// The principal axis of least variance.
pub fn thinnest_direction(points: &[DVec3]) -> DVec3 {
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    let mut scatter = Matrix3::zeros();
    for point in points {
        let offset = Vector3::from((point - mean).to_array());
        scatter += offset * offset.transpose();
    }
    let eigen = scatter.symmetric_eigen();
    DVec3::from_slice(eigen.eigenvectors.column(eigen.eigenvalues.imin()).as_slice())
}
