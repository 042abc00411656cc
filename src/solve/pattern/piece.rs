//! A connected part of a cloth, laid flat roughly: enough to tell how wide and how strained its panel will be.

use super::cloth::{Cloth, HalfEdge};
use super::flatten::{Flattening, far_apart};
use super::track::Track;
use crate::geometry::math::hull::{box_of, narrowest_axis, size_of};
use crate::geometry::math::polygon::{self, Plane};
use glam::{DVec2, DVec3};

const PRECISION: f64 = 1e-3;
/// Shorter edges than this share of the mean are slivers of a cut, whose strain means nothing.
const LEAST_EDGE: f64 = 0.4;
/// A piece's curvature is summed in at most so many slices across it.
const MAX_SLICES: f64 = 60.0;
/// The ends of a short strip relieve it. With this factor on (width / length)², a square comes out right.
const RELIEF: f64 = 1.3;

pub struct Piece {
    pub cloth: Cloth,
    pub loops: Vec<Vec<HalfEdge>>,
    pub area: f64,
    /// With the warp along x. It is empty if the piece cannot lie flat at all.
    pub flat: Vec<DVec2>,
    pub width: f64,
    pub strain: f64,
    pub overlaps_itself: bool,
    /// Its vertices once its borders lie on their true tracks; see [`Self::follow`].
    pub true_points: Vec<DVec3>,
}

impl Piece {
    /// Without a `warp`, it is turned to be as narrow as can be.
    pub fn new(cloth: Cloth, warp: Option<DVec3>) -> Self {
        let loops = cloth.loops();
        let area = cloth.triangles.iter().map(|&triangle| cloth.area_of(triangle)).sum();
        let mut piece = Self {
            cloth,
            loops,
            area,
            flat: Vec::new(),
            width: 0.0,
            strain: f64::INFINITY,
            overlaps_itself: false,
            true_points: Vec::new(),
        };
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

    /// Its inner vertices go along with its border, by inverse distance weighting, so that none is left outside.
    pub fn follow(&mut self, tracks: &[Track]) {
        let poles: Vec<DVec3> = tracks.iter().filter_map(Track::pole).collect();
        let mut shifts = Vec::new();
        for edge in self.loops.iter().flatten().filter(|_| !self.flat.is_empty()) {
            let Some(border) = self.cloth.borders.get(edge) else { continue };
            let point = tracks[border.track].at(border.range[0]);
            let is_at_pole = poles.iter().any(|pole| pole.distance_squared(point) < f64::EPSILON * self.area);
            let shift = if is_at_pole { DVec3::ZERO } else { point - self.cloth.vertices[edge[0]].point };
            shifts.push((self.flat[edge[0]], shift));
        }
        self.true_points.clear();
        for (vertex, place) in self.cloth.vertices.iter().zip(&self.flat) {
            let (mut sum, mut total) = (DVec3::ZERO, 0.0);
            for &(from, shift) in &shifts {
                let weight = (place.distance_squared(from) + f64::EPSILON * self.area).powi(2).recip();
                (sum, total) = (sum + weight * shift, total + weight);
            }
            self.true_points.push(vertex.point + sum / total);
        }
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

    pub fn length_of_loop(&self, index: usize) -> f64 {
        self.loops[index].iter().map(|&edge| self.cloth.length_of(edge)).sum()
    }

    /// By area.
    pub fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let triangles = self.cloth.triangles.iter();
        triangles.map(|&triangle| self.cloth.area_of(triangle) * value(triangle[0])).sum::<f64>() / self.area
    }

    /// A long strip of width w is strained by K w² / 12, so this is the worst of that over stretches about as long as wide.
    /// The mesh itself is too coarse to show the strain of a narrow piece.
    fn estimated_strain(&self) -> f64 {
        let [low, high] = box_of(self.flat.iter().copied());
        let length = high.x - low.x;
        let count = (2.0 * length / self.mean_width()).round().clamp(2.0, MAX_SLICES);
        // The area and the curvature of each slice.
        let mut slices = vec![DVec2::ZERO; count as usize];
        for &triangle in &self.cloth.triangles {
            let [from, to] = box_of(triangle.iter().map(|&vertex| self.flat[vertex]))
                .map(|corner| count * (corner.x - low.x) / length);
            let correction = self.cloth.vertices[triangle[0]].correction;
            let sums = DVec2::new(self.cloth.area_of(triangle), correction * self.cloth.curvature_of(triangle));
            for (index, slice) in slices.iter_mut().enumerate().take(to as usize + 1).skip(from as usize) {
                *slice += sums * (to.min(index as f64 + 1.0) - from.max(index as f64)).max(0.0)
                    / (to - from).max(f64::MIN_POSITIVE);
            }
        }
        let stretch = 2.0 * length / count;
        let strain = |pair: &[DVec2]| (pair[0] + pair[1]).element_product() / (12.0 * stretch * stretch);
        slices.windows(2).map(strain).fold(0.0, f64::max) / (1.0 + RELIEF * (self.area / (length * length)).powi(2))
    }

    fn measure(&mut self) {
        let cloth = &self.cloth;
        let edges = || cloth.triangles.iter().flat_map(|triangle| polygon::sides(triangle));
        let shortest = LEAST_EDGE * edges().map(|edge| cloth.length_of(edge)).sum::<f64>() / edges().count() as f64;
        self.strain = self.estimated_strain();
        // Around a hole, cloth may be strained with no curvature at all, as a cone is.
        if self.loops.len() > 1 {
            let strain =
                |edge: HalfEdge| (self.flat[edge[0]].distance(self.flat[edge[1]]) / cloth.length_of(edge) - 1.0).abs();
            self.strain =
                edges().filter(|&edge| cloth.length_of(edge) > shortest).map(strain).fold(self.strain, f64::max);
        }
        // A straight strip cannot overlap itself, though the slivers of its cuts may seem to.
        if self.width < 2.5 * self.mean_width() {
            return;
        }
        let outline = |edges: &Vec<HalfEdge>| {
            let mut points: Vec<DVec3> = edges.iter().map(|edge| self.flat[edge[0]].extend(0.0)).collect();
            points.dedup_by(|a, b| a.distance(*b) < 1e-2 * shortest);
            points
        };
        let outlines: Vec<Vec<DVec3>> = self.loops.iter().map(outline).collect();
        self.overlaps_itself = polygon::crossings(&outlines, Plane::across(DVec3::Z)).next().is_some();
    }
}
