//! Commands that widen the selection.

use super::{Editor, Pick, Selection};
use crate::document::{Geometry, Handles, Object};
use crate::math::Classes;
use crate::surface::{Cage, Net};
use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selector {
    All,
    Points,
    Grow,
    Row(usize),
    Side,
    Loop,
}

impl Editor {
    pub(super) fn select(&mut self, selector: Selector) {
        let objects = self.selection.objects();
        if selector == Selector::All && objects.len() == self.selection.whole_objects().count() {
            self.selection = self.document().visible().map(|(index, _)| Pick::Object(index)).collect();
            return;
        }
        let mut wider = Selection::default();
        for index in objects {
            let (object, chosen) =
                (&self.document().objects[index], self.selection.points_of(index).collect::<Vec<_>>());
            let handles = object.handles();
            let points = match selector {
                Selector::All | Selector::Points => handles.shown().collect(),
                Selector::Loop if chosen.is_empty() => {
                    handles.shown().filter(|&point| handles.on_boundary[point]).collect()
                }
                _ => widened(object, &handles, &chosen, selector),
            };
            let points = points
                .into_iter()
                .chain(chosen)
                .map(|point| handles.leaders[point])
                .filter(|&point| handles.active[point]);
            wider.set(points.map(|point| Pick::Point { object: index, point }), true);
            wider.set([Pick::Object(index)], !wider.touches(index));
        }
        self.selection = wider;
    }

    /// Where the selected points are.
    pub fn selected_positions(&self) -> Vec<DVec3> {
        let of_object = |index: usize| {
            let points: Vec<DVec3> = if self.selection.points_of(index).next().is_some() {
                self.document().objects[index].handle_points()
            } else {
                Vec::new()
            };
            self.selection.points_of(index).map(move |point| points[point])
        };
        self.selection.objects().into_iter().flat_map(of_object).collect()
    }
}

fn widened(object: &Object, handles: &Handles, chosen: &[usize], selector: Selector) -> Vec<usize> {
    let mut is_chosen = vec![false; handles.points.len()];
    chosen.iter().for_each(|&point| is_chosen[point] = true);
    let has = |point: usize| is_chosen[handles.leaders[point]];
    let lines = match selector {
        Selector::Grow => object.handle_edges().into_iter().map(Vec::from).collect(),
        Selector::Loop => loops(object, handles),
        _ => lines(object, selector, &has),
    };
    lines.into_iter().filter(|line| line.iter().any(|&point| has(point))).flatten().collect()
}

fn loops(object: &Object, handles: &Handles) -> Vec<Vec<usize>> {
    let mut classes = Classes::new(handles.points.len());
    let edges = object.handle_edges().into_iter().filter(|ends| ends.iter().all(|&end| handles.on_boundary[end]));
    edges.for_each(|[a, b]| classes.join(handles.leaders[a], handles.leaders[b]));
    let mut members = vec![Vec::new(); handles.points.len()];
    classes.into_leaders().into_iter().enumerate().for_each(|(point, leader)| members[leader].push(point));
    members
}

/// The rows or the sides of an object's net.
fn lines(object: &Object, selector: Selector, has: &dyn Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let (mut lines, mut first) = (Vec::new(), 0);
    let is_wanted =
        |axis: usize, is_outer: bool| selector == Selector::Row(axis) || (selector == Selector::Side && is_outer);
    for part in object.source() {
        let count = part.points().len();
        match &part {
            Geometry::Curve(curve) if curve.knots().degree() == 1 && selector == Selector::Side => {
                lines.extend((first + 1..first + count).map(|point| vec![point - 1, point]))
            }
            Geometry::Curve(_) => lines.push((first..first + count).collect()),
            Geometry::Surface(surface) => match surface.net() {
                Net::Tensor(net) => {
                    let rows = (0..2).flat_map(|axis| (0..net.counts()[1 - axis]).map(move |across| (axis, across)));
                    let rows = rows.filter(|&(axis, across)| {
                        is_wanted(axis, !net.closed[1 - axis] && across % (net.counts()[1 - axis] - 1) == 0)
                    });
                    lines.extend(rows.map(|(axis, across)| {
                        (0..net.counts()[axis]).map(|along| net.index(axis, along, across)).collect()
                    }));
                }
                Net::Triangle(net) => {
                    let rows = (0..3)
                        .flat_map(|axis| (0..net.degree).map(move |level| (axis, level)))
                        .filter(|&(axis, level)| is_wanted(axis, level == 0));
                    lines.extend(rows.map(|(axis, level)| {
                        net.places()
                            .filter(|&[i, j]| [j, i, net.degree - i - j][axis] == level)
                            .map(|[i, j]| net.index(i, j))
                            .collect()
                    }));
                }
                Net::Mesh(net) => lines.extend(
                    (0..count).filter(|&vertex| has(vertex)).map(|vertex| mesh_line(&net.cage, vertex, selector)),
                ),
            },
        }
        first += count;
    }
    lines
}

/// Runs straight on from a vertex, until an irregular vertex or a corner.
fn mesh_line(cage: &Cage, start: usize, selector: Selector) -> Vec<usize> {
    let mut line = Vec::new();
    if selector == Selector::Side || (selector == Selector::Row(0) && cage.is_on_boundary(start)) {
        for way in 0..2 {
            let onward = |&vertex: &usize| {
                cage.boundary_neighbours(vertex)
                    .filter(|_| vertex == start || !cage.is_corner(vertex))
                    .map(|both| both[way])
                    .filter(|&next| next != start)
            };
            line.extend(std::iter::successors(Some(start), onward));
        }
        return line;
    }
    let onward = |&edge: &usize| {
        let end = cage.target(edge);
        cage.twin(cage.next(edge))
            .filter(|_| end != start && cage.is_regular(end) && !cage.is_on_boundary(end))
            .map(|twin| cage.next(twin))
    };
    for spoke in cage.fan(start).skip(usize::from(selector == Selector::Row(1))).step_by(2) {
        line.extend(std::iter::successors(Some(spoke), onward).flat_map(|edge| [cage.origin(edge), cage.target(edge)]));
    }
    line
}
