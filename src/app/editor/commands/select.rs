//! Commands that widen the selection.
//!
//! Each sees a rig as a set of *lines* of handles, such as its rows or its loops, and takes every line
//! that has a selected handle on it.

use crate::app::editor::state::{EditorState, Pick, Selection, scope};
use crate::geometry::math::UnionFind;
use crate::geometry::surface::{Cage, Net, TensorNet, TriangleNet};
use crate::model::document::{Geometry, Object, ObjectId, Rig};
use std::collections::HashSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selector {
    All,
    Points,
    Grow,
    Row(usize),
    Side,
    Loop,
    Part,
}

type Line = Vec<usize>;

pub fn widen(state: &mut EditorState, selector: Selector) {
    let selected = state.selection.objects();
    if selector == Selector::All && selected.len() == state.selection.whole_objects().count() {
        state.selection = state.document().visible().map(|object| Pick::Object(object.id)).collect();
        return;
    }
    if selector == Selector::Part {
        let parts: HashSet<ObjectId> = state.objects(selected).filter_map(Object::part_id).collect();
        let faces = state.document().visible().filter(|face| face.part_id().is_some_and(|part| parts.contains(&part)));
        for id in faces.map(|face| face.id).collect::<Vec<_>>() {
            state.selection.take_whole(id);
        }
        return;
    }
    let wholes = scope::moved_wholly(state);
    let mut wider = Selection::default();
    for rig in state.rigs(selected) {
        let leaders = &rig.handles.leaders;
        let mut is_chosen = vec![false; leaders.len()];
        let mut added = Vec::new();
        for (object, range) in &rig.members {
            for point in state.selection.points_of(object.id) {
                is_chosen[leaders[range.start + point]] = true;
            }
            match selector {
                Selector::All => added.extend(range.clone()),
                Selector::Points if wholes.contains(&object.id) || state.selection.touches(object.id) => {
                    added.extend(range.clone())
                }
                Selector::Loop if wholes.contains(&object.id) => {
                    added.extend(range.clone().filter(|&point| rig.handles.on_boundary[point]))
                }
                _ => {}
            }
        }
        let has = |point: usize| is_chosen[leaders[point]];
        for line in lines(&rig, selector, &has) {
            if line.iter().any(|&point| has(point)) {
                added.extend(line);
            }
        }
        for point in added {
            is_chosen[leaders[point]] = true;
        }
        let picks = picks_of(&rig, &is_chosen);
        if picks.is_empty() {
            let members = rig.members.iter().map(|(object, _)| Pick::Object(object.id));
            wider.set(members.filter(|&whole| state.selection.contains(whole)), true);
        }
        wider.set(picks, true);
    }
    state.selection = wider;
}

/// The handles of each visible object whose leaders are chosen.
fn picks_of(rig: &Rig, is_chosen: &[bool]) -> Vec<Pick> {
    let mut picks = Vec::new();
    for (object, range) in rig.members.iter().filter(|(object, _)| !object.hidden) {
        for point in object.handles().shown() {
            if is_chosen[rig.handles.leaders[range.start + point]] {
                picks.push(Pick::Point { object: object.id, point });
            }
        }
    }
    picks
}

/// A mesh has no rows of its own, so its lines are traced from the vertices that the selection `has`.
fn lines(rig: &Rig, selector: Selector, has: &dyn Fn(usize) -> bool) -> Vec<Line> {
    match selector {
        Selector::All | Selector::Points | Selector::Part => return Vec::new(),
        Selector::Grow => return rig.edges().into_iter().map(Vec::from).collect(),
        Selector::Loop => return loops(rig),
        Selector::Row(_) | Selector::Side => {}
    }
    let mut lines = Vec::new();
    let mut first = 0;
    for part in rig.source() {
        let end = first + part.points().len();
        match &part {
            Geometry::Curve(curve) if curve.knots().degree() == 1 && selector == Selector::Side => {
                lines.extend((first + 1..end).map(|point| vec![point - 1, point]));
            }
            Geometry::Points(_) => {}
            Geometry::Curve(_) => lines.push((first..end).collect()),
            // A surface is alone in its rig, so its points keep their numbers.
            Geometry::Surface(surface) => match surface.net() {
                Net::Tensor(net) => lines.extend(tensor_lines(net, selector)),
                Net::Triangle(net) => lines.extend(triangle_lines(net, selector)),
                Net::Mesh(net) => {
                    lines.extend(
                        (0..end).filter(|&vertex| has(vertex)).map(|vertex| mesh_line(&net.cage, vertex, selector)),
                    );
                }
            },
        }
        first = end;
    }
    lines
}

fn loops(rig: &Rig) -> Vec<Line> {
    let handles = &rig.handles;
    let mut classes = UnionFind::new(handles.points.len());
    for [a, b] in rig.edges() {
        if handles.on_boundary[a] && handles.on_boundary[b] {
            classes.join(handles.leaders[a], handles.leaders[b]);
        }
    }
    let mut loops = vec![Vec::new(); handles.points.len()];
    for (point, leader) in classes.into_leaders().into_iter().enumerate() {
        loops[leader].push(point);
    }
    loops
}

impl Selector {
    fn takes_row(self, axis: usize, is_outer: bool) -> bool {
        self == Self::Row(axis) || (self == Self::Side && is_outer)
    }
}

fn tensor_lines(net: &TensorNet, selector: Selector) -> Vec<Line> {
    let mut lines = Vec::new();
    for axis in 0..2 {
        let rows = net.counts()[1 - axis];
        for row in 0..rows {
            let is_outer = !net.closed[1 - axis] && (row == 0 || row == rows - 1);
            if selector.takes_row(axis, is_outer) {
                lines.push((0..net.counts()[axis]).map(|along| net.index(axis, along, row)).collect());
            }
        }
    }
    lines
}

/// A row is the points that have one barycentric index in common.
fn triangle_lines(net: &TriangleNet, selector: Selector) -> Vec<Line> {
    let mut lines = Vec::new();
    for axis in 0..3 {
        for level in (0..net.degree).filter(|&level| selector.takes_row(axis, level == 0)) {
            let places = net.places().filter(|&[i, j]| [j, i, net.degree - i - j][axis] == level);
            lines.push(places.map(|[i, j]| net.index(i, j)).collect());
        }
    }
    lines
}

fn mesh_line(cage: &Cage, start: usize, selector: Selector) -> Line {
    if selector == Selector::Side || (selector == Selector::Row(0) && cage.is_on_boundary(start)) {
        return mesh_side(cage, start);
    }
    // Every other spoke, and from each straight on until an irregular vertex or the boundary.
    let mut line = Vec::new();
    for mut edge in cage.fan(start).skip(usize::from(selector == Selector::Row(1))).step_by(2) {
        loop {
            let end = cage.target(edge);
            line.extend([cage.origin(edge), end]);
            match cage.twin(cage.next(edge)) {
                Some(twin) if end != start && cage.is_regular(end) && !cage.is_on_boundary(end) => {
                    edge = cage.next(twin)
                }
                _ => break,
            }
        }
    }
    line
}

/// Along the boundary both ways, as far as a corner.
fn mesh_side(cage: &Cage, start: usize) -> Line {
    let mut line = vec![start];
    for way in 0..2 {
        let mut vertex = start;
        while let Some(neighbours) = cage.boundary_neighbours(vertex) {
            vertex = neighbours[way];
            line.push(vertex);
            if vertex == start || cage.is_corner(vertex) {
                break;
            }
        }
    }
    line
}
