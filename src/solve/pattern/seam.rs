//! Traces a seam through a cloth, and cuts along it.
//!
//! A geodesic goes straight ahead: in each triangle it follows the plane of its heading and the surface's normal, and its
//! heading turns only as the normal does (parallel transport). It ends at a border, which may be an earlier seam.

use super::cloth::{Border, Cloth, HalfEdge, Vertex};
use super::track::{Track, TrackKind, lengths_along, nearest_on, place_among, point_along};
use crate::geometry::math::{Bounds, Rule, polygon};
use glam::{DQuat, DVec3};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A seam keeps this share of an edge or a triangle away from its vertices.
const CLEARANCE: f64 = 1e-4;
const STEPS: usize = 48;
/// A plane is moved aside by this share of an edge, so that no vertex lies exactly in it.
const NUDGE: f64 = 1e-9;
/// A seam that ends within this share of an edge of a corner ends in that corner.
const CORNER_SNAP: f64 = 0.02;

/// The geodesic through a point, both ways. On a closed surface, where it would never end, it is the plane section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seam {
    pub point: DVec3,
    pub direction: DVec3,
    /// The normal of a plane through the point. The seam is then the geodesic between the ends of that plane's section.
    pub plane: Option<DVec3>,
}

impl Seam {
    pub fn geodesic(point: DVec3, direction: DVec3) -> Self {
        Self { point, direction, plane: None }
    }
}

/// A seam as it runs on the surface.
#[derive(Clone)]
pub struct LaidSeam {
    pub blank: usize,
    pub seam: Seam,
    pub points: Vec<DVec3>,
}

impl LaidSeam {
    pub fn distance_to(&self, point: DVec3) -> f64 {
        nearest_on(&self.points, point).0
    }

    /// The share of it that is nearest to a point, and its heading there.
    pub fn place_of(&self, point: DVec3) -> (f64, DVec3) {
        let (_, segment, share) = nearest_on(&self.points, point);
        ((segment as f64 + share) / (self.points.len() - 1) as f64, self.points[segment + 1] - self.points[segment])
    }

    pub fn point_at(&self, share: f64) -> DVec3 {
        point_along(&self.points, share)
    }
}

/// Where a seam crosses an edge, which runs from its left to its right.
#[derive(Clone, Copy)]
struct Crossing {
    edge: HalfEdge,
    share: f64,
}

impl Crossing {
    /// `left` is how far a vertex lies to the left of the seam's plane.
    fn new(edge: HalfEdge, left: impl Fn(usize) -> f64) -> Self {
        let [from, to] = [left(edge[0]).max(0.0), left(edge[1]).min(0.0)];
        Self { edge, share: (from / (from - to).max(f64::MIN_POSITIVE)).clamp(CLEARANCE, 1.0 - CLEARANCE) }
    }

    fn vertex(self, cloth: &Cloth) -> Vertex {
        cloth.vertices[self.edge[0]].lerp(cloth.vertices[self.edge[1]], self.share)
    }

    fn reversed(self) -> Self {
        Self { edge: [self.edge[1], self.edge[0]], share: 1.0 - self.share }
    }
}

/// How far a vertex lies from a seam's plane, along the normal.
fn height_over(cloth: &Cloth, seam: Seam, normal: DVec3, vertex: usize) -> f64 {
    let [first, second, _] = cloth.triangles[0];
    (cloth.vertices[vertex].point - seam.point).dot(normal) - NUDGE * cloth.length_of([first, second])
}

/// The triangle nearest to a seam's point, of those that its plane cuts; and a place just inside that.
fn nearest(cloth: &Cloth, seam: Seam) -> Option<(usize, Vertex)> {
    let distance = |(bounds, _): &(Bounds, _)| seam.point.clamp(bounds.min, bounds.max).distance_squared(seam.point);
    let distances: Vec<f64> = cloth.families.iter().map(distance).collect();
    // The nearest family goes first, and rules out nearly all others.
    let first = (0..distances.len()).min_by(|&a, &b| distances[a].total_cmp(&distances[b]))?;
    let (mut least, mut found) = (f64::INFINITY, None);
    for family in std::iter::once(first).chain(0..distances.len()) {
        if distances[family] < least {
            found = nearest_among(cloth, seam, &cloth.families[family].1, &mut least).or(found);
        }
    }
    found
}

/// Only one that is nearer than the root of `least`, which it lowers.
fn nearest_among(cloth: &Cloth, seam: Seam, triangles: &[usize], least: &mut f64) -> Option<(usize, Vertex)> {
    let target = seam.point;
    let mut found = None;
    for &index in triangles {
        let triangle = cloth.triangles[index];
        let [a, b, c] = cloth.points_of(triangle);
        if target.clamp(a.min(b).min(c), a.max(b).max(c)).distance_squared(target) >= *least {
            continue;
        }
        let above =
            |normal: DVec3| triangle.iter().filter(|&&vertex| height_over(cloth, seam, normal, vertex) > 0.0).count();
        if seam.plane.is_some_and(|normal| above(normal) % 3 == 0) {
            continue;
        }
        let normal = (b - a).cross(c - a);
        let shares = [[b, c], [c, a], [a, b]].map(|[from, to]| (to - from).cross(target - from).dot(normal));
        let shares = (DVec3::from(shares) / normal.length_squared()).max(DVec3::splat(CLEARANCE));
        let [first, second, third] = triangle.map(|vertex| cloth.vertices[vertex]);
        let place = first.lerp(second, shares.y / (shares.x + shares.y)).lerp(third, shares.z / shares.element_sum());
        if place.point.distance_squared(target) < *least {
            *least = place.point.distance_squared(target);
            found = Some((index, place));
        }
    }
    found
}

/// The crossings from a place in a triangle onward. `None` if the way runs into itself.
fn walk(
    cloth: &Cloth,
    (first, mut here): (usize, Vertex),
    (seam, heading): (Seam, DVec3),
    passed: &mut FxHashSet<usize>,
) -> Option<Vec<Crossing>> {
    let is_plane = cloth.borders.is_empty();
    let mut left = here.normal.cross(heading).try_normalize()?;
    let sign = seam.plane.map_or(1.0, |normal| normal.dot(left).signum());
    let offset_from = |here: Vertex, left: DVec3, vertex: usize| match seam.plane {
        Some(normal) => sign * height_over(cloth, seam, normal, vertex),
        None => (cloth.vertices[vertex].point - here.point).dot(left),
    };
    let offset = |vertex: usize| offset_from(here, left, vertex);
    let [right_end, left_end] =
        polygon::sides(&cloth.triangles[first]).find(|edge| offset(edge[0]) <= 0.0 && offset(edge[1]) > 0.0)?;
    let mut crossings = vec![Crossing::new([left_end, right_end], offset)];
    loop {
        let last = crossings[crossings.len() - 1];
        let (Some(&triangle), Some(apex)) = (cloth.owners.get(&last.edge), cloth.apex(last.edge)) else {
            return Some(crossings);
        };
        if triangle == first && is_plane {
            crossings.push(crossings[0]);
            return Some(crossings);
        } else if triangle == first || !passed.insert(triangle) {
            return None;
        }
        if !is_plane {
            let next = last.vertex(cloth);
            left = DQuat::from_rotation_arc(here.normal, next.normal) * left;
            here = next;
        }
        let offset = |vertex: usize| offset_from(here, left, vertex);
        let edge = if offset(apex) > 0.0 { [apex, last.edge[1]] } else { [last.edge[0], apex] };
        crossings.push(Crossing::new(edge, offset));
    }
}

fn trace(cloth: &Cloth, seam: Seam) -> Option<Vec<Crossing>> {
    let start = nearest(cloth, seam)?;
    let mut passed = FxHashSet::default();
    let ahead = walk(cloth, start, (seam, seam.direction), &mut passed)?;
    if cloth.borders.is_empty() {
        return Some(ahead);
    }
    let behind = walk(cloth, start, (seam, -seam.direction), &mut passed)?;
    Some(behind.into_iter().rev().map(Crossing::reversed).chain(ahead).collect())
}

/// Returns the seam's track, along which the cloth on its left runs. `None` leaves the cloth as it was.
pub fn cut_along(cloth: &mut Cloth, seam: Seam) -> Option<usize> {
    cloth.found_families();
    let crossings = trace(cloth, seam)?;
    let last = crossings.len() - 1;
    let is_closed = cloth.borders.is_empty();
    let crossed = |pair: &[Crossing]| Some((*cloth.owners.get(&pair[0].edge)?, cloth.apex(pair[0].edge)?));
    let triangles: Vec<(usize, usize)> = crossings.windows(2).map(crossed).collect::<Option<_>>()?;
    let points: Vec<DVec3> = crossings.iter().map(|crossing| crossing.vertex(cloth).point).collect();
    let lengths = lengths_along(&points);

    // The new vertices on the left and on the right.
    let mut sides: Vec<[usize; 2]> = Vec::new();
    for crossing in &crossings {
        sides.push([cloth.vertices.len(), cloth.vertices.len() + 1]);
        cloth.vertices.extend([crossing.vertex(cloth); 2]);
    }
    let mut ends = None;
    if is_closed {
        sides[last] = sides[0];
    } else {
        let [left, right] = sides[last];
        ends = split_border(cloth, seam, crossings[0], sides[0]).zip(split_border(
            cloth,
            seam,
            crossings[last].reversed(),
            [right, left],
        ));
    }
    let track = cloth.tracks.len();
    for (index, (triangle, apex)) in triangles.into_iter().enumerate() {
        let [left, right] = crossings[index].edge;
        let [[from_left, from_right], [to_left, to_right]] = [sides[index], sides[index + 1]];
        let others = if crossings[index + 1].edge[0] == left {
            [[from_right, right, apex], [from_right, apex, to_right]]
        } else {
            [[from_right, right, to_right], [left, to_left, apex]]
        };
        cloth.replace_triangle(triangle, &[[left, from_left, to_left], others[0], others[1]]);
        let [from, to] = [index, index + 1].map(|stop| lengths[stop] / lengths[last]);
        cloth.borders.insert([from_left, to_left], Border { track, range: [from, to] });
        cloth.borders.insert([to_right, from_right], Border { track, range: [to, from] });
    }
    let at = |share: f64| {
        let (before, share) = place_among(&lengths, share * lengths[last]);
        points[before].lerp(points[before + 1], share)
    };
    let points = Rule::trapezoid(STEPS).nodes.into_iter().map(at).collect();
    let kind = TrackKind::Seam { ends: ends.map(Into::into) };
    cloth.tracks.push(Arc::new(Track { points, kind }));
    Some(track)
}

/// Returns the place on the border's track.
fn split_border(
    cloth: &mut Cloth,
    seam: Seam,
    crossing: Crossing,
    [before, after]: [usize; 2],
) -> Option<(usize, f64)> {
    let border = cloth.borders.remove(&crossing.edge)?;
    let nearer = border.range[usize::from(crossing.share > 0.5)];
    let is_at_corner = crossing.share.min(1.0 - crossing.share) < CORNER_SNAP
        && [0.0, 1.0].contains(&nearer)
        && !cloth.tracks[border.track].is_closed();
    let middle = if is_at_corner && seam.plane.is_some() { nearer } else { border.at(crossing.share) };
    cloth.borders.insert([crossing.edge[0], before], Border { range: [border.range[0], middle], ..border });
    cloth.borders.insert([after, crossing.edge[1]], Border { range: [middle, border.range[1]], ..border });
    Some((border.track, middle))
}
