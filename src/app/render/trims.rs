//! A face's trim, laid out for `shaders/trim.wgsl` to test each pixel against.
//!
//! A point is inside if a ray from it towards lesser v crosses the loops an odd number of times. The loops are cut into
//! monotone arcs, so the ray meets each at most once, and an arc's ends give its box. A grid of *tiles* keeps the test
//! local: a tile lists the arcs that come near it. All those that pass below it are summed up, modulo 2, in a few level
//! *floors*, which the shader takes for arcs too far away to look at.
//!
//! | Texels of the record | Hold |
//! |---|---|
//! | 0 | The grid's corner, and a tile's size |
//! | 1 | The tiles along a side |
//! | One for each tile | Where its list starts, and its length |
//! | Each arc's degree + 1 | Its homogeneous coefficients, about its start |
//! | Two for each entry of a list | The arc's ends; where its coefficients start, its degree, and whether it is drawn |

use super::store::Texel;
use crate::geometry::math::Bounds;
use crate::geometry::surface::{Curve, PlaneArc, Surface, Trim, TrimEdge};
use glam::{DVec2, DVec3, Vec2};
use std::collections::HashSet;

/// A pixel within an arc's box has to solve for it, so arcs are halved until one side of the box is under this share of
/// the trim's. So many halvings are enough for any arc that is not parametrised wildly.
const THICKEST_BOX: f64 = 1.0 / 16.0;
const MAX_HALVINGS: usize = 6;
/// The grid has about one tile for so many arcs, up to a size at which a tile is a few pixels wide.
const ARCS_PER_TILE: usize = 2;
const MAX_TILES_PER_SIDE: usize = 64;
/// A tile lists the arcs within this share of its size, whose outlines may reach into it.
const TILE_MARGIN: f32 = 0.25;
/// Far below any chart.
const FLOOR_HEIGHT: f32 = -1e30;

/// A monotone arc that runs towards greater u.
struct ListedArc {
    start: Vec2,
    end: Vec2,
    /// The second texel of its entries.
    details: Texel,
}

impl ListedArc {
    fn heights(&self) -> [f32; 2] {
        [self.start.y.min(self.end.y), self.start.y.max(self.end.y)]
    }
}

/// Whether two surfaces of one basis have the same record.
pub fn are_alike(a: &Surface, b: &Surface) -> bool {
    fn planes(trim: &Trim) -> impl Iterator<Item = &Curve> {
        trim.loops.iter().flatten().map(|edge| &edge.pcurve)
    }
    match (a.loops(), b.loops()) {
        (Some(a), Some(b)) => std::ptr::eq(a, b) || planes(a).eq(planes(b)),
        (a, b) => a.is_none() && b.is_none(),
    }
}

/// In the coordinates of the isoparametric lines, which the shader has at hand. Empty for a surface without loops.
pub fn record(surface: &Surface) -> Vec<Texel> {
    let arcs = monotone_arcs(surface);
    let bounds = Bounds::of(arcs.iter().flat_map(|(arc, _)| arc.ends()).map(|end| end.extend(0.0)));
    if bounds.is_empty() {
        return Vec::new();
    }
    let extent = (bounds.max - bounds.min).truncate().max(DVec2::splat(f32::EPSILON.into()));
    let mut pieces = Vec::new();
    for (arc, is_drawn) in arcs {
        halve(arc, THICKEST_BOX * extent, MAX_HALVINGS, &mut |piece| pieces.push((piece, is_drawn)));
    }
    let tiles = (pieces.len() / ARCS_PER_TILE).isqrt().clamp(1, MAX_TILES_PER_SIDE);
    let corner = bounds.min.truncate().as_vec2();
    let tile_size = extent.as_vec2() / tiles as f32;

    let mut texels = vec![[corner.x, corner.y, tile_size.x, tile_size.y], [tiles as f32; 4]];
    texels.resize(2 + tiles * tiles, [0.0; 4]);
    let mut listed = Vec::new();
    for (piece, is_drawn) in pieces {
        listed.extend(store_arc(piece, is_drawn, &mut texels));
    }
    listed.sort_by(|a, b| a.heights()[1].total_cmp(&b.heights()[1]));
    let reach = |axis: usize, tile: usize| {
        [-TILE_MARGIN, 1.0 + TILE_MARGIN].map(|side| corner[axis] + (tile as f32 + side) * tile_size[axis])
    };
    for column in 0..tiles {
        let [left, right] = reach(0, column);
        let own: Vec<&ListedArc> = listed.iter().filter(|arc| arc.start.x <= right && arc.end.x >= left).collect();
        // Going up the column, each arc that is left below turns the parity over between its ends.
        let mut floor_ends = Vec::new();
        let mut passed = 0;
        for row in 0..tiles {
            let [bottom, top] = reach(1, row);
            while let Some(arc) = own.get(passed).filter(|arc| arc.heights()[1] < bottom) {
                toggle(&mut floor_ends, arc.start.x.max(left));
                toggle(&mut floor_ends, arc.end.x.min(right));
                passed += 1;
            }
            let first = texels.len();
            for floor in floor_ends.chunks_exact(2) {
                texels.extend([[floor[0], FLOOR_HEIGHT, floor[1], FLOOR_HEIGHT], [0.0; 4]]);
            }
            for arc in own[passed..].iter().filter(|arc| arc.heights()[0] <= top) {
                texels.extend([[arc.start.x, arc.start.y, arc.end.x, arc.end.y], arc.details]);
            }
            texels[2 + column * tiles + row] = [first as f32, ((texels.len() - first) / 2) as f32, 0.0, 0.0];
        }
    }
    texels
}

/// Each with whether it is drawn: seams and poles are not.
fn monotone_arcs(surface: &Surface) -> Vec<(PlaneArc, bool)> {
    let Some(trim) = surface.loops() else { return Vec::new() };
    let open: HashSet<*const TrimEdge> =
        TrimEdge::open_among(&trim.loops).into_iter().map(std::ptr::from_ref).collect();
    let scale = DVec2::splat(surface.isoline_density()).extend(1.0);
    let mut arcs = Vec::new();
    for edge in trim.loops.iter().flatten() {
        for arc in PlaneArc::of_curve(&edge.pcurve).into_iter().flat_map(PlaneArc::monotone_parts) {
            let scaled = PlaneArc(arc.0.iter().map(|value| value * scale).collect());
            arcs.push((scaled, open.contains(&std::ptr::from_ref(edge))));
        }
    }
    arcs
}

fn halve(arc: PlaneArc, thickest: DVec2, halvings: usize, take: &mut impl FnMut(PlaneArc)) {
    let [start, end] = arc.ends();
    if halvings == 0 || (end - start).abs().cmple(thickest).any() {
        return take(arc);
    }
    for half in arc.split_at(vec![0.5]) {
        halve(half, thickest, halvings - 1, take);
    }
}

/// Appends the arc's coefficients. `None` if it is a point in single precision.
fn store_arc(mut arc: PlaneArc, is_drawn: bool, texels: &mut Vec<Texel>) -> Option<ListedArc> {
    if arc.ends()[0].x > arc.ends()[1].x {
        arc.0.reverse();
    }
    // The shader evaluates from degree 2 up.
    if let [from, to] = arc.0[..] {
        arc.0.insert(1, from.midpoint(to));
    }
    let [start, end] = arc.ends().map(|end| end.as_vec2());
    if start == end {
        return None;
    }
    let details = [texels.len() as f32, (arc.0.len() - 1) as f32, f32::from(is_drawn), 0.0];
    for value in &arc.0 {
        let DVec3 { x, y, z: weight } = (value - (value.z * start.as_dvec2()).extend(0.0)) / arc.0[0].z;
        texels.push([x as f32, y as f32, 0.0, weight as f32]);
    }
    Some(ListedArc { start, end, details })
}

/// Adds a value to a sorted set, or takes it out if it is there.
fn toggle(set: &mut Vec<f32>, value: f32) {
    let place = set.partition_point(|&other| other < value);
    if set.get(place) == Some(&value) {
        set.remove(place);
    } else {
        set.insert(place, value);
    }
}
