//! A face's loops as polygons in its chart, and the constrained Delaunay triangulation that has their sides as edges.

use super::tessellation::Stretch;
use glam::{DVec2, DVec3};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation, mitigate_underflow};
use std::collections::HashMap;

/// A side whose curve strays from it by less than this share of its length is straight.
const STRAIGHT: f64 = 1e-9;

/// A corner of a polygon, and the side that starts there.
pub struct Corner {
    pub chart: DVec2,
    pub position: DVec3,
    /// The corner at the side's end.
    pub next: usize,
    /// The sewn edge, and which of its segments the side is. `None` along a pole.
    pub segment: Option<(usize, usize)>,
    pub stretch: Stretch,
    /// The point of the trim halfway along the side.
    pub middle: DVec2,
}

#[derive(Clone, Copy)]
pub struct Node {
    pub chart: DVec2,
    /// Which corner it is, unless it lies inside.
    pub corner: Option<usize>,
    scaled: Point2<f64>,
}

impl Node {
    pub fn new(chart: DVec2, scale: DVec2, corner: Option<usize>) -> Self {
        // Adding zero makes −0 and 0 one point.
        let scaled = chart * scale + 0.0;
        Self { chart, corner, scaled: mitigate_underflow(Point2::new(scaled.x, scaled.y)) }
    }
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.scaled
    }
}

pub struct Triangulated {
    pub plane: ConstrainedDelaunayTriangulation<Node>,
    /// Each corner's vertex. Corners at one place of the chart have the same.
    pub handles: Vec<FixedVertexHandle>,
    /// The edges along the polygons, each with the face on its left.
    pub walls: Vec<[FixedVertexHandle; 2]>,
    /// The corners whose sides had to be left out, because they cross others.
    pub crossing: Vec<usize>,
}

impl Triangulated {
    /// `inner` are further vertices, in the chart. `None` if a coordinate is not a number.
    pub fn new(corners: &[Corner], inner: &[DVec2], scale: DVec2) -> Option<Self> {
        let key = |node: &Node| [node.scaled.x.to_bits(), node.scaled.y.to_bits()];
        let mut nodes = Vec::new();
        let mut firsts = Vec::new();
        let mut first_at = HashMap::new();
        for (index, corner) in corners.iter().enumerate() {
            let node = Node::new(corner.chart, scale, Some(index));
            firsts.push(*first_at.entry(key(&node)).or_insert(index));
            if firsts[index] == index {
                nodes.push(node);
            }
        }
        let inner = inner.iter().map(|&point| Node::new(point, scale, None));
        nodes.extend(inner.filter(|node| !first_at.contains_key(&key(node))));
        let mut plane = ConstrainedDelaunayTriangulation::<Node>::bulk_load(nodes).ok()?;

        let mut own_handles = vec![None; corners.len()];
        for vertex in plane.vertices() {
            if let Some(corner) = vertex.data().corner {
                own_handles[corner] = Some(vertex.fix());
            }
        }
        let handles: Vec<FixedVertexHandle> = firsts.iter().map(|&first| own_handles[first]).collect::<Option<_>>()?;
        let mut walls = Vec::new();
        let mut crossing = Vec::new();
        for (index, corner) in corners.iter().enumerate() {
            if handles[index] != handles[corner.next] {
                let edges = plane.try_add_constraint(handles[index], handles[corner.next]);
                if edges.is_empty() {
                    crossing.push(index);
                }
                walls.extend(edges.into_iter().map(|edge| plane.directed_edge(edge).vertices().map(|end| end.fix())));
            }
        }
        Some(Self { plane, handles, walls, crossing })
    }
}

/// The corners whose sides are too coarse for the polygons to lie as the loops do: a side that crosses another, or
/// that has a corner between itself and its curve. Only curved sides are named, since only they gain by being halved.
pub fn tangled_sides(corners: &[Corner], scale: DVec2) -> Vec<usize> {
    // How far along a side a point lies, and how far to its left, in lengths of that side.
    let relative = |side: usize, point: DVec2| {
        let along = (corners[corners[side].next].chart - corners[side].chart) * scale;
        let offset = (point - corners[side].chart) * scale;
        DVec2::new(along.dot(offset), along.perp_dot(offset)) / along.length_squared()
    };
    let bulge = |side: usize| relative(side, corners[side].middle).y;
    let curved: Vec<usize> = (0..corners.len()).filter(|&side| bulge(side).abs() > STRAIGHT).collect();
    if curved.is_empty() {
        return curved;
    }
    let Some(Triangulated { plane, handles, crossing, .. }) = Triangulated::new(corners, &[], scale) else {
        return Vec::new();
    };
    let mut is_at_crossing = vec![false; plane.num_vertices()];
    for side in crossing {
        let ends = [handles[side], handles[corners[side].next]];
        let crossed = plane.get_conflicting_edges_between_vertices(ends[0], ends[1]);
        for vertex in crossed.flat_map(|edge| edge.vertices().map(|end| end.fix())).chain(ends) {
            is_at_crossing[vertex.index()] = true;
        }
    }
    let is_tangled = |&side: &usize| {
        let ends = [handles[side], handles[corners[side].next]];
        if ends.iter().all(|end| is_at_crossing[end.index()]) {
            return true;
        }
        let Some(edge) = plane.get_edge_from_neighbors(ends[0], ends[1]) else { return true };
        // The curve is taken for a parabola. If any corner lies under it, the apex of the triangle on that side does.
        let apex = if bulge(side) > 0.0 { edge.opposite_vertex() } else { edge.rev().opposite_vertex() };
        apex.is_some_and(|apex| {
            let place = relative(side, apex.data().chart);
            place.y.abs() < 4.0 * place.x * (1.0 - place.x) * bulge(side).abs()
        })
    };
    curved.into_iter().filter(is_tangled).collect()
}
