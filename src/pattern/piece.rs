//! A connected part of a cloth, laid flat roughly: enough to tell how wide and how strained its panel will be.

use super::cloth::{Cloth, HalfEdge};
use super::flatten::{Flattening, far_apart};
use crate::math::polygon::{self, Plane};
use glam::{DVec2, DVec3};

const PRECISION: f64 = 1e-3;
/// Shorter edges than this share of the mean are slivers of a cut, whose strain means nothing.
const LEAST_EDGE: f64 = 0.4;
/// A strip of width w is strained by K w² / 12. No disc is strained by more than this many times that, at its greatest K.
const MOST_STRAIN_IN_STRIPS: f64 = 2.0;

pub struct Piece {
    pub cloth: Cloth,
    pub loops: Vec<Vec<HalfEdge>>,
    pub area: f64,
    /// With the warp along x. It is empty if the piece cannot lie flat at all.
    pub flat: Vec<DVec2>,
    pub width: f64,
    pub strain: f64,
    pub overlaps_itself: bool,
}

impl Piece {
    /// Without a `warp`, it is turned to be as narrow as can be.
    pub fn new(cloth: Cloth, warp: Option<DVec3>) -> Self {
        let loops = cloth.loops();
        let area = cloth.triangles.iter().map(|&triangle| cloth.area_of(triangle)).sum();
        let mut piece =
            Self { cloth, loops, area, flat: Vec::new(), width: 0.0, strain: f64::INFINITY, overlaps_itself: false };
        let Some(flat) = piece.flattened() else { return piece };
        piece.flat = flat;
        let axis = warp.and_then(|warp| piece.flat_direction(warp)).unwrap_or_else(|| narrowest_axis(&piece.rim()));
        for place in &mut piece.flat {
            *place = place.rotate(axis.with_y(-axis.y));
        }
        piece.width = size_of(piece.flat.iter().copied()).y;
        piece.measure();
        piece
    }

    fn flattened(&self) -> Option<Vec<DVec2>> {
        let cloth = Some(&self.cloth).filter(|cloth| cloth.is_disc(self.loops.len()))?;
        let flattening = Flattening::new(cloth.vertices.len(), &cloth.triangles, |edge| cloth.length_of(edge))?;
        let mut flat = flattening.conformal(far_apart(cloth.vertices.len(), |a, b| cloth.length_of([a, b])))?;
        flattening.relax(&mut flat, &[], PRECISION)?;
        Some(flat)
    }

    pub fn rim(&self) -> Vec<DVec2> {
        self.loops.iter().flatten().map(|edge| self.flat[edge[0]]).collect()
    }

    /// The mean image of a direction in space. `None` if the piece lies across it.
    pub fn flat_direction(&self, direction: DVec3) -> Option<DVec2> {
        let mut sum = DVec2::ZERO;
        // The integral of the gradient of the height along that direction, by the divergence theorem.
        for &[from, to] in self.loops.iter().flatten() {
            let middle = self.cloth.vertices[from].point.midpoint(self.cloth.vertices[to].point);
            sum -= (middle - self.cloth.vertices[0].point).dot(direction.normalize())
                * (self.flat[to] - self.flat[from]).perp();
        }
        (sum.length() > 0.1 * self.area).then(|| sum.normalize())
    }

    /// The width of a long strip of the same area and perimeter.
    pub fn mean_width(&self) -> f64 {
        2.0 * self.area / self.loops.iter().flatten().map(|&edge| self.cloth.length_of(edge)).sum::<f64>()
    }

    /// By area.
    pub fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let triangles = self.cloth.triangles.iter();
        triangles.map(|&triangle| self.cloth.area_of(triangle) * value(triangle[0])).sum::<f64>() / self.area
    }

    /// A strip that is narrower than the mesh's cells shows too little strain, and a coarse mesh of a cylinder too much, so
    /// the curvature bounds what is measured.
    fn measure(&mut self) {
        let cloth = &self.cloth;
        let edges = || cloth.triangles.iter().flat_map(|triangle| polygon::sides(triangle));
        let shortest = LEAST_EDGE * edges().map(|edge| cloth.length_of(edge)).sum::<f64>() / edges().count() as f64;
        let strain =
            |edge: HalfEdge| (self.flat[edge[0]].distance(self.flat[edge[1]]) / cloth.length_of(edge) - 1.0).abs();
        let mut measured = edges().filter(|&edge| cloth.length_of(edge) > shortest).map(strain).fold(0.0, f64::max);
        if self.loops.len() == 1 {
            let greatest = cloth.vertices.iter().map(|vertex| vertex.gaussian).fold(0.0, f64::max);
            measured = measured.min(MOST_STRAIN_IN_STRIPS * greatest * self.width * self.width / 12.0);
        }
        self.strain =
            measured.max(self.mean(|vertex| cloth.vertices[vertex].gaussian) * self.mean_width().powi(2) / 12.0);

        let outline = |edges: &Vec<HalfEdge>| {
            let mut points: Vec<DVec3> = edges.iter().map(|edge| self.flat[edge[0]].extend(0.0)).collect();
            points.dedup_by(|a, b| a.distance(*b) < 1e-2 * shortest);
            points
        };
        let outlines: Vec<Vec<DVec3>> = self.loops.iter().map(outline).collect();
        self.overlaps_itself = polygon::crossings(&outlines, Plane::across(DVec3::Z)).next().is_some();
    }
}

/// The corners of the box around some points.
pub fn box_of(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    points.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], point| [low.min(point), high.max(point)])
}

pub fn size_of(points: impl Iterator<Item = DVec2>) -> DVec2 {
    let [low, high] = box_of(points);
    high - low
}

/// The direction across which the points are narrowest. It is that of a side of their convex hull (Andrew's algorithm).
pub fn narrowest_axis(points: &[DVec2]) -> DVec2 {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull: Vec<DVec2> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &sorted {
            while let [.., a, b] = hull[start..]
                && (b - a).perp_dot(point - a) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        sorted.reverse();
    }
    let axes = polygon::sides(&hull).filter_map(|[from, to]| Some((from, (to - from).try_normalize()?)));
    let widths =
        axes.map(|(from, axis)| (hull.iter().map(|&point| axis.perp_dot(point - from)).fold(0.0, f64::max), axis));
    widths.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(DVec2::X, |(_, axis)| axis)
}
