//! Curves along which a quantity keeps one value: curvature contours, and sections by planes.

use super::tessellation::{Stretch, Tessellation, Triangle};
use crate::geometry::analysis::curvature_at;
use crate::geometry::math::{root, round_step};
use crate::geometry::patch::BezierPatch;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};
use std::collections::{BTreeMap, BTreeSet};

/// A surface is searched on this many cells at least, unless that makes more in all than can be searched in a second.
const FAIR_CELLS: usize = 2500;
const MOST_CELLS_IN_ALL: usize = 250_000;
/// Enough for the simple faces of which large models are made.
const LEAST_CELLS: usize = 36;
/// Enough to find the range of values to within the rounding of the levels.
const RANGE_CELLS: usize = 2000;
/// A crossing is found to this share of the change along a side of the mesh.
const PRECISION: f64 = 1e-8;

/// Its two vertices, the lower first.
type MeshEdge = [usize; 2];

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Field {
    Gaussian,
    Mean,
    X,
    Y,
    Z,
}

impl Field {
    pub fn at(self, patch: &BezierPatch, at: DVec2) -> Option<f64> {
        match self {
            Self::Mean => Some(curvature_at(patch, at)?.mean),
            Self::Gaussian => Some(curvature_at(patch, at)?.gaussian),
            _ => Some(patch.position(at)[self as usize - Self::X as usize]),
        }
    }

    /// Most faces of a large model lie between two sections.
    fn may_reach(self, surface: &Surface, levels: &[f64]) -> bool {
        let Some(axis) = (self as usize).checked_sub(Self::X as usize) else { return true };
        let bounds = surface.bounds();
        let margin = bounds.resolution();
        levels.iter().any(|level| (bounds.min[axis] - margin..=bounds.max[axis] + margin).contains(level))
    }

    pub fn symbol(self) -> &'static str {
        ["K", "H", "x", "y", "z"][self as usize]
    }

    /// About `count` round levels, spread over all but the outermost values on the surfaces.
    pub fn round_levels(self, surfaces: &[Surface], count: usize) -> Vec<f64> {
        let cells = cells_for_each(0, surfaces.len()).min(RANGE_CELLS);
        let on = |surface: &Surface| {
            Tessellation::even(surface, cells)
                .vertices
                .iter()
                .filter_map(|vertex| self.at(&surface.patches()[vertex.patch], vertex.at))
                .collect::<Vec<_>>()
        };
        let mut values: Vec<f64> = surfaces.iter().flat_map(on).collect();
        values.sort_by(f64::total_cmp);
        let margin = if matches!(self, Self::Gaussian | Self::Mean) { values.len() / 50 } else { 0 };
        let Some(&[low, .., high]) = values.get(margin..values.len() - margin) else { return Vec::new() };
        let step = round_step(0.65 * (high - low) / count as f64);
        multiples(step, [low + 1e-6 * step, high - 1e-6 * step])
    }
}

/// A polyline whose points lie on the surface, at the level.
#[derive(Clone, Debug)]
pub struct LevelCurve {
    pub level: f64,
    pub points: Vec<DVec3>,
}

/// The curves at each of the `levels`, which must rise. `detail` is about how many squares are searched.
pub fn level_curves(surface: &Surface, field: Field, levels: &[f64], detail: usize) -> Vec<LevelCurve> {
    if !field.may_reach(surface, levels) {
        return Vec::new();
    }
    let (mesh, patches) = (Tessellation::even(surface, detail), surface.patches());
    let values: Vec<Option<f64>> =
        mesh.vertices.iter().map(|vertex| field.at(&patches[vertex.patch], vertex.at)).collect();
    // On a plane or a cylinder the curvature's sign is only rounding.
    let size = surface.bounds().diagonal();
    let noise = match field {
        Field::Mean => 1e-8 / size,
        Field::Gaussian => 1e-8 / (size * size),
        _ => 1e-12 * size,
    };
    // For each level and each edge that it crosses: the next edge, and the points on both.
    let mut links: BTreeMap<(usize, MeshEdge), (MeshEdge, [DVec3; 2])> = BTreeMap::new();
    for triangle in &mesh.triangles {
        let [Some(a), Some(b), Some(c)] = triangle.vertices.map(|vertex| values[vertex]) else { continue };
        let (own, low, high) = ([a, b, c], a.min(b).min(c), a.max(b).max(c));
        for index in (levels.partition_point(|&level| level <= low)..levels.partition_point(|&level| level <= high))
            .filter(|_| high - low > noise)
        {
            let crossing = |rising: bool| {
                let from = (0..3)
                    .find(|&k| (own[k] < levels[index]) == rising && (own[(k + 1) % 3] < levels[index]) != rising)
                    .unwrap_or(0);
                let [first, second] = [from, (from + 1) % 3].map(|k| triangle.vertices[k]);
                let path = side_path(surface, &mesh, triangle, from);
                let miss_at = |share: f64| {
                    let (patch, at) = path(share);
                    Some(field.at(&patches[patch], at)? - levels[index])
                };
                let (patch, at) =
                    path(root(miss_at, [from, (from + 1) % 3].map(|k| own[k] - levels[index]), PRECISION));
                ([first.min(second), first.max(second)], patches[patch].position(at))
            };
            let (entry, exit) = (crossing(true), crossing(false));
            links.insert((index, entry.0), (exit.0, [entry.1, exit.1]));
        }
    }
    let continued: BTreeSet<_> = links.iter().map(|(key, link)| (key.0, link.0)).collect();
    let starts: Vec<_> = links.keys().filter(|key| !continued.contains(key)).chain(links.keys()).copied().collect();
    let mut curves = Vec::new();
    for (index, start) in starts {
        let (mut points, mut edge) = (Vec::new(), start);
        while let Some((next, [from, to])) = links.remove(&(index, edge)) {
            points.extend(points.is_empty().then_some(from));
            points.push(if next == start { points[0] } else { to });
            edge = next;
        }
        points.dedup_by(|a, b| a.distance(*b) < 1e-9 * size);
        curves.extend((points.len() > 1).then_some(LevelCurve { level: levels[index], points }));
    }
    curves
}

/// The places along the side of a triangle that starts at corner `from`. On a trim, they follow the trim itself.
fn side_path<'a>(
    surface: &'a Surface,
    mesh: &Tessellation,
    triangle: &'a Triangle,
    from: usize,
) -> impl Fn(f64) -> (usize, DVec2) + 'a {
    let to = (from + 1) % 3;
    let stretch = mesh.rim.get(&[triangle.vertices[from], triangle.vertices[to]]).copied();
    move |share| {
        let at = match stretch {
            Some(Stretch { source: [cycle, place], range: [start, end] }) => {
                surface.edges()[cycle][place].pcurve.position(start + share * (end - start)).truncate()
            }
            None => triangle.at[from].lerp(triangle.at[to], share),
        };
        triangle.patch.map_or_else(|| surface.locate(at), |patch| (patch, at))
    }
}

/// The `detail` for each of `count` surfaces that share `total` cells.
pub fn cells_for_each(total: usize, count: usize) -> usize {
    let count = count.max(1);
    (total / count).max((MOST_CELLS_IN_ALL / count).clamp(LEAST_CELLS, FAIR_CELLS))
}

/// The multiples of `step` within a range; at most a thousand.
pub fn multiples(step: f64, [low, high]: [f64; 2]) -> Vec<f64> {
    (0..1000)
        .map(|index| ((low / step).ceil() + f64::from(index)) * step + 0.0)
        .take_while(|&level| level <= high && step > 0.0)
        .collect()
}
