//! Covers a structure with straight triangles, whose bays share the vertices of their common cables.
//!
//! Each bay is meshed where its stress is equal, so the triangles on a steep cone are long down its slope.

use super::structure::{Bay, Hold, Structure};
use crate::geometry::analysis::{Projector, area};
use crate::geometry::math::{Bounds, polygon};
use crate::geometry::surface::Curve;
use crate::solve::boundary::FramePaths;
use crate::solve::boundary::draft::{cover, starts};
use crate::solve::film::upward_sign;
use crate::solve::membrane::Stretch;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use std::collections::HashMap;
use std::f64::consts::PI;

/// The root of a bay's area is so many edges long.
const EDGES_ACROSS: f64 = 5.0;
/// The share of cosine spacing along a cable, which makes its edges shorter at the anchors.
const GRADING: f64 = 0.5;
/// The halves of a boundary edge differ in direction by at most so many radians: a ring gets sixteen edges.
const MOST_BEND: f64 = 0.3;
const MAX_HALVINGS: usize = 8;
/// Ends within this share of the size are one vertex.
const SAME_POINT: f64 = 2e-5;
/// The mesher sees points rounded to this share of a bay's size, so that rounding errors break no tie in another way.
const GRID: f64 = 1.0 / 65536.0;
/// Straight triangles have the area of their film within this share, unless they have folded.
const AREA_TOLERANCE: f64 = 0.08;

/// An edge on a border.
#[derive(Clone, Copy)]
pub struct Side {
    pub border: usize,
    pub vertices: [usize; 2],
    pub range: [f64; 2],
}

/// A bay where its stress is equal and its size is 1.
pub struct BaySpace {
    stretch: Stretch,
    bounds: Bounds,
    projector: Projector,
    area: f64,
}

impl BaySpace {
    fn new(structure: &Structure, bay: &Bay) -> Self {
        let stretch = Stretch::new(bay.fabric, bay.surface.bounds().centre());
        let points = bay.rim.iter().flat_map(|&border| structure.borders[border].curve.points());
        let bounds = Bounds::of(points.map(|&point| stretch.inverse().point(point)));
        let surface =
            bay.surface.mapped(|point| (stretch.inverse().point(point) - bounds.centre()) / bounds.diagonal());
        Self { stretch, bounds, projector: Projector::new(&surface), area: area(&surface) }
    }

    fn enter(&self, point: DVec3) -> DVec3 {
        (self.stretch.inverse().point(point) - self.bounds.centre()) / self.bounds.diagonal()
    }

    fn leave(&self, point: DVec3) -> DVec3 {
        self.stretch.point(self.bounds.centre() + self.bounds.diagonal() * point)
    }

    pub fn project(&self, point: DVec3) -> DVec3 {
        self.leave(self.projector.closest(self.enter(point)).position)
    }

    fn edge_length(&self) -> f64 {
        self.area.sqrt() / EDGES_ACROSS
    }
}

pub struct BaseMesh {
    pub points: Vec<DVec3>,
    /// Each with its bay. Their normals point up.
    pub triangles: Vec<(usize, [usize; 3])>,
    pub sides: Vec<Side>,
    pub spaces: Vec<BaySpace>,
    /// The vertices at which borders, links and members end.
    joints: Vec<usize>,
    reach: f64,
}

fn snapped(point: DVec3) -> DVec3 {
    (point / GRID).round() * GRID + 0.0
}

/// The parameters of a border's vertices.
fn stops_on(curve: &Curve, is_cable: bool, spaces: &[&BaySpace]) -> Vec<f64> {
    let in_edges = |from: f64, to: f64| {
        let length = |space: &&BaySpace| {
            space.enter(curve.position(from)).distance(space.enter(curve.position(to))) / space.edge_length()
        };
        spaces.iter().map(length).fold(0.0, f64::max)
    };
    let [start, end] = curve.knots().domain();
    let chord = in_edges(start, end);
    let grading = if is_cable && chord > GRID { GRADING } else { 0.0 };
    let count = (chord * (1.0 + grading)).ceil().max(2.0) as usize;
    let stop = |step: usize| {
        let share = step as f64 / count as f64;
        start + (end - start) * (share + grading * (0.5 - 0.5 * (PI * share).cos() - share))
    };
    let mut stops = Vec::new();
    let mut pending: Vec<(f64, f64, usize)> = (0..count).rev().map(|step| (stop(step), stop(step + 1), 0)).collect();
    while let Some((from, to, depth)) = pending.pop() {
        let middle = from.midpoint(to);
        let [a, b, c] = [from, middle, to].map(|t| spaces[0].enter(curve.position(t)));
        if depth < MAX_HALVINGS && (in_edges(from, to) > 1.3 || (b - a).angle_between(c - b) > MOST_BEND) {
            pending.extend([(middle, to, depth + 1), (from, middle, depth + 1)]);
        } else {
            stops.push(from);
        }
    }
    stops.push(end);
    stops
}

impl BaseMesh {
    pub fn of(structure: &Structure, monitor: &Monitor) -> Result<Self, SolveFault> {
        let mut mesh = Self {
            points: Vec::new(),
            triangles: Vec::new(),
            sides: Vec::new(),
            spaces: structure.bays.iter().map(|bay| BaySpace::new(structure, bay)).collect(),
            joints: Vec::new(),
            reach: SAME_POINT * structure.bounds().diagonal(),
        };
        for (index, border) in structure.borders.iter().enumerate() {
            let users = structure.bays.iter().zip(&mesh.spaces).filter(|(bay, _)| bay.rim.contains(&index));
            let stops = stops_on(
                &border.curve,
                matches!(border.hold, Hold::Cable(_)),
                &users.map(|own| own.1).collect::<Vec<_>>(),
            );
            let [first, last] = border.curve.ends().map(|end| mesh.joint(end));
            let mut from = first;
            for (step, range) in stops.windows(2).enumerate() {
                let to = if step + 2 == stops.len() { last } else { mesh.add(border.curve.position(range[1])) };
                mesh.sides.push(Side { border: index, vertices: [from, to], range: [range[0], range[1]] });
                from = to;
            }
        }
        for (index, bay) in structure.bays.iter().enumerate() {
            monitor.check()?;
            mesh.cover_bay(structure, index).ok_or_else(|| {
                SolveFault::Unattainable(format!(
                    "{:?} cannot be meshed for loads; divide it with a ridge or a rigid edge",
                    bay.name
                ))
            })?;
        }
        Ok(mesh)
    }

    fn add(&mut self, point: DVec3) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    /// The vertex at the end of a border, a link or a member. It is new if nothing else ends there.
    pub fn joint(&mut self, point: DVec3) -> usize {
        if let Some(&known) = self.joints.iter().find(|&&joint| self.points[joint].distance(point) <= self.reach) {
            return known;
        }
        self.joints.push(self.points.len());
        self.add(point)
    }

    fn cover_bay(&mut self, structure: &Structure, index: usize) -> Option<()> {
        let (bay, space) = (&structure.bays[index], &self.spaces[index]);
        let curve = |&border: &usize| structure.borders[border].curve.mapped(|point| snapped(space.enter(point)));
        let frame = FramePaths::new(&bay.rim.iter().map(curve).collect::<Vec<_>>(), None).ok()?;
        let mut vertices: Vec<usize> =
            self.sides.iter().filter(|side| bay.rim.contains(&side.border)).flat_map(|side| side.vertices).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let rim: Vec<DVec3> =
            vertices.iter().map(|&vertex| frame.space.enter(snapped(space.enter(self.points[vertex])))).collect();
        let project =
            |point: DVec3| frame.space.enter(snapped(space.projector.closest(frame.space.leave(point)).position));
        let draft = starts(&frame.paths).iter().find_map(|start| {
            let draft = cover(start, &rim, space.edge_length() / frame.space.size, project)?;
            let area = frame.space.size.powi(2) * draft.elements().map(|element| element.1.length()).sum::<f64>();
            ((area / space.area - 1.0).abs() < AREA_TOLERANCE).then_some(draft)
        })?;

        let key = |point: &DVec3| point.to_array().map(f64::to_bits);
        let known: HashMap<_, usize> = rim.iter().map(key).zip(vertices).collect();
        let mut numbers = Vec::new();
        for vertex in &draft.vertices {
            numbers.push(if vertex.place.is_some() { *known.get(&key(&vertex.point))? } else { self.points.len() });
            self.points
                .extend(vertex.place.is_none().then(|| space.project(space.leave(frame.space.leave(vertex.point)))));
        }
        let triangles: Vec<[usize; 3]> =
            draft.triangles.iter().map(|triangle| triangle.map(|vertex| numbers[vertex])).collect();
        let elements = triangles.iter().map(|triangle| triangle.map(|vertex| self.points[vertex]));
        let is_up = upward_sign(
            elements.map(|corners| (corners[0], polygon::area_vector(&corners))),
            bay.surface.bounds().centre(),
        ) > 0.0;
        self.triangles
            .extend(triangles.into_iter().map(|[a, b, c]| (index, if is_up { [a, b, c] } else { [a, c, b] })));
        Some(())
    }
}
