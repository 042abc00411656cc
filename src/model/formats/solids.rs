//! Sorts a body's faces into connected shells, and its closed shells into solids with their voids.
//!
//! A closed shell whose normals point into the space that it encloses has a negative volume. That makes it a void of
//! the shell around it or, with none, a solid that is inside out.

use super::primitives::{Form, Primitive};
use crate::geometry::analysis::{normal_at, volume_and_centroid};
use crate::geometry::math::{Bounds, Rule, UnionFind, describe_point, polygon};
use crate::geometry::mesh::{Coedge, Sewing, SewnEdge};
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// Enough corners on each span of a loop to tell which way it turns.
const CORNERS_PER_SPAN: usize = 4;

/// Coordinates of the chart that differ by less are the same, as points are that differ by this share of a size.
const CHART_RESOLUTION: f64 = 1e-9;
/// A loop that comes to one vertex twice within this much of the chart has not gone round a seam in between.
const SAME_CORNER: f64 = 1e-5;
/// Faces that leave an edge within so many radians of each other lie on each other.
const COINCIDENT: f64 = 1e-4;

/// A connected region of a surface. A trim with several outer loops makes several.
pub struct Face {
    /// Which of the body's surfaces it lies on.
    pub surface: usize,
    /// Which of that surface's loops bound it, the outer one first.
    pub loops: Vec<usize>,
}

pub struct Shell {
    pub faces: Vec<Face>,
    /// Zero if it is open.
    pub volume: f64,
}

pub struct Solid {
    pub outer: Shell,
    pub voids: Vec<Shell>,
}

/// A body as STEP and IGES describe one.
pub struct Boundary<'a> {
    pub sewing: Sewing<'a>,
    /// For each surface, the simple shape that it is, if any.
    pub primitives: Vec<Option<Primitive>>,
    pub solids: Vec<Solid>,
    pub open_shells: Vec<Shell>,
}

impl<'a> Boundary<'a> {
    pub fn of(faces: &'a [Surface]) -> Self {
        let sewing = Sewing::of(faces);
        let mut solids: Vec<Solid> = Vec::new();
        let mut open_shells = Vec::new();
        let mut inward = Vec::new();
        for shell in shells(&sewing) {
            if shell.volume > 0.0 {
                solids.push(Solid { outer: shell, voids: Vec::new() });
            } else if shell.volume < 0.0 {
                inward.push(shell);
            } else {
                open_shells.push(shell);
            }
        }
        let hull =
            |solid: &Solid| Bounds::of(solid.outer.faces.iter().flat_map(|face| faces[face.surface].points()).copied());
        let hulls: Vec<Bounds> = solids.iter().map(hull).collect();
        for shell in inward {
            let face = &shell.faces[0];
            let point = sewing.vertices[sewing.loops[face.surface][face.loops[0]][0].vertex];
            let volume = |index: usize| solids[index].outer.volume;
            let holds = |&index: &usize| {
                point.clamp(hulls[index].min, hulls[index].max) == point && volume(index) > -shell.volume
            };
            match (0..hulls.len()).filter(holds).min_by(|&a, &b| volume(a).total_cmp(&volume(b))) {
                Some(index) => solids[index].voids.push(shell),
                None => solids.push(Solid { outer: shell, voids: Vec::new() }),
            }
        }
        let mut primitives: Vec<Option<Primitive>> = faces.iter().map(Primitive::of).collect();
        // A reader must guess where a loop passes a pole, and guesses wrongly on a wing's thin cap. A plane has no pole.
        for (face, primitive) in primitives.iter_mut().enumerate() {
            if primitive.is_none() && sewing.loops[face].iter().flatten().any(|coedge| coedge.edge.is_none()) {
                *primitive = Primitive::plane_of(&faces[face]);
            }
        }
        // A flat ring with a seam goes out as its spline, since a plane can have none.
        for edge in &sewing.edges {
            if let [(first, _), (second, _)] = edge.uses[..]
                && first == second
            {
                primitives[first].take_if(|primitive| primitive.form == Form::Plane);
            }
        }
        Self { primitives, sewing, solids, open_shells }
    }

    /// What a CAD program would find unsound, with its place.
    pub fn fault(&self) -> Option<String> {
        let solids = self.solids.iter().flat_map(|solid| solid.voids.iter().chain([&solid.outer]));
        for shell in solids.chain(&self.open_shells) {
            let mut surfaces: Vec<usize> = shell.faces.iter().map(|face| face.surface).collect();
            surfaces.dedup();
            for (edge, [forwards, backwards]) in passes(&self.sewing, &surfaces) {
                let place = || describe_point(edge.curve.position(edge.range[0].midpoint(edge.range[1])));
                if forwards + backwards > 2 {
                    return Some(format!("{} faces meet in the edge at {}", forwards + backwards, place()));
                } else if forwards == 2 || backwards == 2 {
                    return Some(format!("two faces face opposite ways at {}", place()));
                }
            }
        }
        for coedges in self.sewing.loops.iter().flatten() {
            let mut corners: HashMap<usize, Vec<DVec2>> = HashMap::new();
            for coedge in coedges.iter().filter(|coedge| coedge.edge.is_some()) {
                let (at, known) =
                    (coedge.chart_point(coedge.directed_range()[0]), corners.entry(coedge.vertex).or_default());
                if known.iter().any(|other| other.distance(at) < SAME_CORNER) {
                    return Some(format!(
                        "a face's outline touches itself at {}",
                        describe_point(self.sewing.vertices[coedge.vertex])
                    ));
                }
                known.push(at);
            }
        }
        None
    }

    /// A reader drops a trim that is off by more than the file states, and it samples other places than we do.
    pub fn stated_gap(&self) -> f64 {
        const MARGIN: f64 = 1.5;
        MARGIN * self.widest_gap()
    }

    /// An edge's curve, bent near its ends so that it reaches its vertices. A reader would otherwise cut the edge back to
    /// the points nearest to them, and that opens the loops of its faces.
    pub fn curve_between_vertices(&self, edge: &SewnEdge) -> Curve {
        /// The bend fades out within so many times its size.
        const FADING: f64 = 10.0;
        edge_curve(edge).bent_to_ends(edge.vertices.map(|vertex| self.sewing.vertices[vertex]), FADING)
    }

    /// The widest gap between an edge and its faces, or between a vertex and either.
    fn widest_gap(&self) -> f64 {
        let mut widest: f64 = 0.0;
        for face in self.sewing.faces {
            for edge in face.edges().iter().flatten() {
                widest = widest.max(face.gap_to(&edge.pcurve, edge.space.as_deref()));
            }
        }
        for edge in &self.sewing.edges {
            for (t, vertex) in edge.range.into_iter().zip(edge.vertices) {
                widest = widest.max(edge.curve.position(t).distance(self.sewing.vertices[vertex]));
            }
        }
        for (face, loops) in self.sewing.faces.iter().zip(&self.sewing.loops) {
            for coedge in loops.iter().flatten() {
                let corner = face.position_at(coedge.chart_point(coedge.directed_range()[0]));
                widest = widest.max(corner.distance(self.sewing.vertices[coedge.vertex]));
            }
        }
        widest
    }
}

/// The NURBS under a face, clamped.
pub fn clamped(face: &Surface) -> Surface {
    let Some(net) = face.tensor() else { return face.clone() };
    net.trimmed(face.points(), net.knots.each_ref().map(|knots| knots.domain()))
}

/// Just the edge's part of its curve.
pub fn edge_curve(edge: &SewnEdge) -> Curve {
    part_of(edge.curve, edge.range)
}

/// A coedge's curve in the parameters of the surface's knots, running as the edge does.
pub fn parameter_curve(face: &Surface, coedge: &Coedge) -> Curve {
    let domain = |axis: usize| face.tensor().map_or([0.0, 1.0], |net| net.knots[axis].domain());
    let [[left, right], [bottom, top]] = [domain(0), domain(1)];
    // In this form, the sides of the chart land exactly on the ends of the domain.
    let blend = |share: DVec3| DVec3::new(left, bottom, 0.0) * (1.0 - share) + DVec3::new(right, top, 0.0) * share;
    part_of(&coedge.trim.pcurve, coedge.range).mapped(blend)
}

/// The coordinate of the chart that a coedge keeps, if it does.
pub fn constant_axis(coedge: &Coedge) -> Option<usize> {
    let bounds = coedge.trim.pcurve.bounds();
    (0..2).find(|&axis| bounds.max[axis] - bounds.min[axis] <= CHART_RESOLUTION)
}

fn part_of(curve: &Curve, range: [f64; 2]) -> Curve {
    if curve.knots().is_clamped() && curve.knots().domain() == range { curve.clone() } else { curve.trimmed(range) }
}

/// The faces that hang together by these pairs.
fn groups(sewing: &Sewing, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut classes = UnionFind::new(sewing.faces.len());
    for [first, second] in pairs {
        classes.join(first, second);
    }
    let mut members = vec![Vec::new(); sewing.faces.len()];
    for (surface, leader) in classes.into_leaders().into_iter().enumerate() {
        members[leader].push(surface);
    }
    members
}

/// How often each edge of the sorted `surfaces` is run along by them: forwards, and backwards.
fn passes<'a>(sewing: &'a Sewing, surfaces: &'a [usize]) -> impl Iterator<Item = (&'a SewnEdge<'a>, [usize; 2])> {
    let edges = surfaces.iter().flat_map(|&surface| &sewing.loops[surface]).flatten().filter_map(|coedge| coedge.edge);
    edges.map(|edge| &sewing.edges[edge]).map(|edge| (edge, edge.passes(|face| surfaces.binary_search(&face).is_ok())))
}

fn is_closed(sewing: &Sewing, surfaces: &[usize]) -> bool {
    passes(sewing, surfaces).all(|(_, [forwards, backwards])| forwards == backwards)
}

/// The pairs of an edge's faces that have material between them. Seen along the edge, each face is paired with the first
/// that lies behind it. A face that lies right on it belongs to another body.
fn wedges(sewing: &Sewing, edge: &SewnEdge) -> Vec<[usize; 2]> {
    if let [first, second] = edge.uses[..] {
        return vec![[first.0, second.0]];
    }
    let middle = edge.range[0].midpoint(edge.range[1]);
    let tangent = edge.curve.derivatives(middle)[1].normalize_or_zero();
    // Each face's normal, and the direction from the edge into it.
    let mut leaves = Vec::new();
    for &(face, trim) in &edge.uses {
        let (patch, at) = sewing.faces[face].locate(trim.pcurve.position(middle).truncate());
        let normal = normal_at(&sewing.faces[face].patches()[patch], at).unwrap_or_default();
        leaves.push((face, trim.is_forward, normal, normal.cross(if trim.is_forward { tangent } else { -tangent })));
    }
    let mut pairs = Vec::new();
    for &(face, _, normal, inward) in leaves.iter().filter(|leaf| leaf.1) {
        let angle = |other: DVec3| (f64::atan2(-other.dot(normal), other.dot(inward)) - COINCIDENT).rem_euclid(TAU);
        let behind = leaves.iter().filter(|leaf| !leaf.1).min_by(|a, b| angle(a.3).total_cmp(&angle(b.3)));
        pairs.extend(behind.map(|other| [face, other.0]));
    }
    pairs
}

fn shells(sewing: &Sewing) -> Vec<Shell> {
    // Bodies that touch have four faces at an edge. Each is closed without the other, and a shell of its own.
    let wedges: Vec<[usize; 2]> = sewing.edges.iter().flat_map(|edge| wedges(sewing, edge)).collect();
    let mut is_apart = vec![false; sewing.faces.len()];
    for surfaces in groups(sewing, wedges.iter().copied()).into_iter().filter(|group| is_closed(sewing, group)) {
        surfaces.into_iter().for_each(|surface| is_apart[surface] = true);
    }
    let neighbours = sewing.edges.iter().flat_map(|edge| edge.uses.windows(2)).map(|pair| [pair[0].0, pair[1].0]);
    let members = groups(sewing, neighbours.filter(|pair| pair.iter().all(|&face| !is_apart[face])).chain(wedges));
    let mut shells = Vec::new();
    for surfaces in members {
        let faces: Vec<Face> = surfaces.iter().flat_map(|&surface| regions(surface, &sewing.loops[surface])).collect();
        let is_closed = is_closed(sewing, &surfaces);
        if !faces.is_empty() {
            shells.push(Shell { faces, volume: if is_closed { volume(sewing.faces, &surfaces) } else { 0.0 } });
        }
    }
    shells
}

/// The signed volume that one connected shell encloses. Zero if it is open.
pub fn enclosed_volume(shell: &[Surface]) -> f64 {
    shells(&Sewing::of(shell)).iter().map(|shell| shell.volume).sum()
}

pub fn volume(faces: &[Surface], shell: &[usize]) -> f64 {
    volume_and_centroid(shell.iter().map(|&index| &faces[index])).0
}

/// Each outer loop with the holes that lie in it.
fn regions(surface: usize, loops: &[Vec<Coedge>]) -> Vec<Face> {
    if loops.len() == 1 {
        return vec![Face { surface, loops: vec![0] }];
    }
    let polygons: Vec<Vec<DVec2>> = loops.iter().map(|coedges| chart_polygon(coedges)).collect();
    polygon::nested(&polygons).into_iter().map(|loops| Face { surface, loops }).collect()
}

fn chart_polygon(coedges: &[Coedge]) -> Vec<DVec2> {
    let mut corners = Vec::new();
    for coedge in coedges {
        let count = CORNERS_PER_SPAN * coedge.trim.pcurve.knots().spans().len();
        let parameters = Rule::trapezoid(count).nodes_in(coedge.directed_range());
        corners.extend(parameters[..count].iter().map(|&t| coedge.chart_point(t)));
    }
    corners
}
