//! From a surface to its cloth: cut at its creases, turned top side up, meshed, and opened at its poles.

use super::cloth::{Border, Cloth, HalfEdge, Vertex};
use super::details::{Corner, NamedEdge};
use super::seam::Seam;
use super::track::{Track, TrackKind};
use crate::geometry::analysis::{Curvature, normal_at, samples};
use crate::geometry::math::{Bounds, Rule, polygon};
use crate::geometry::mesh::{Tessellation, Triangle};
use crate::geometry::patch::BezierPatch;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};
use std::collections::HashMap;
use std::sync::Arc;

/// A track has so many steps to an edge of the mesh.
const STEPS_PER_EDGE: usize = 8;
/// In radians. On a coarser mesh, the seams that are traced stray from the true geodesics.
const TURN_PER_CELL: f64 = 0.12;
/// In radians: 12° and 5°.
const LEAST_CORNER: f64 = 0.21;
const LEAST_CREASE: f64 = 0.087;
/// A pole is opened into a hole of this share of the edges around it, at which seams end. The panels still reach the pole.
const POLE_HOLE: f64 = 0.5;
/// A surface whose mean normal rises by less than this is upright, and its outside counts as its top.
const LEAST_RISE: f64 = 0.1;
const FACING_SAMPLES: usize = 200;

/// A surface that is to be cut.
#[derive(Clone, PartialEq)]
pub struct Blank {
    pub name: String,
    pub surface: Surface,
    /// Blanks of one group are faces of one shell, whose top side they share.
    pub group: usize,
    /// `None` lays them automatically.
    pub seams: Option<Vec<Seam>>,
    /// The edges nearest to these points are not compensated.
    pub eased: Vec<DVec3>,
    pub is_film: bool,
    /// Those of a membrane.
    pub edges: Vec<NamedEdge>,
    pub corners: Vec<Corner>,
}

/// For each blank, whether its normal points away from its top side.
pub fn upside_down(blanks: &[Blank]) -> Vec<bool> {
    let mut groups: HashMap<usize, Vec<(DVec3, DVec3)>> = HashMap::new();
    for Blank { surface, group, .. } in blanks {
        let facing = samples(surface, FACING_SAMPLES).into_iter();
        let facing = facing
            .map(|facing| (surface.patches()[facing.patch].position(facing.at), facing.area * facing.curvature.normal));
        groups.entry(*group).or_default().extend(facing);
    }
    let is_down = |facing: &Vec<(DVec3, DVec3)>| {
        let area: f64 = facing.iter().map(|own| own.1.length()).sum();
        let rise: f64 = facing.iter().map(|own| own.1.z).sum();
        let centre = Bounds::of(facing.iter().map(|own| own.0)).centre();
        let outwardness: f64 = facing.iter().map(|(point, normal)| (point - centre).dot(*normal)).sum();
        if rise.abs() > LEAST_RISE * area { rise < 0.0 } else { outwardness < 0.0 }
    };
    let answers: HashMap<usize, bool> = groups.iter().map(|(group, facing)| (*group, is_down(facing))).collect();
    blanks.iter().map(|blank| answers[&blank.group]).collect()
}

/// The parts of an untrimmed NURBS between its creases, and any other surface whole.
pub fn between_creases(surface: &Surface) -> Vec<Surface> {
    let Some(net) = surface.tensor().filter(|_| surface.trim().is_none()) else { return vec![surface.clone()] };
    let normal = |axis: usize, across: f64, along: f64| {
        let (patch, at) = surface.locate(if axis == 0 { DVec2::new(across, along) } else { DVec2::new(along, across) });
        normal_at(&surface.patches()[patch], at)
    };
    let [us, vs] = [0, 1].map(|axis| {
        let knots = &net.knots[axis];
        let [start, end] = knots.domain();
        let is_crease = |knot: f64| {
            let share = (knot - start) / (end - start);
            let kinks = |&along: &f64| {
                let [before, after] = [-1e-9, 1e-9].map(|step| normal(axis, share + step, along));
                before.zip(after).is_some_and(|(before, after)| before.angle_between(after) > LEAST_CREASE)
            };
            knots.knots().iter().filter(|&&own| own == knot).count() >= knots.degree()
                && Rule::midpoints(STEPS_PER_EDGE).nodes.iter().any(kinks)
        };
        knots.breaks().into_iter().filter(|&knot| knot == start || knot == end || is_crease(knot)).collect::<Vec<_>>()
    });
    if us.len() + vs.len() == 4 {
        return vec![surface.clone()];
    }
    let mut parts = Vec::new();
    for u in us.windows(2) {
        parts.extend(vs.windows(2).map(|v| net.trimmed(surface.points(), [[u[0], u[1]], [v[0], v[1]]])));
    }
    parts
}

pub fn is_at_pole(patch: &BezierPatch, at: DVec2) -> bool {
    patch.collapsed.is_some_and(|side| side.coordinates(at).1 < 1e-4)
}

/// Of about `cells` squares. `side` is 1 if the normal points to the top side, and else −1.
pub fn cloth_of(surface: &Surface, side: f64, cells: usize) -> Cloth {
    let mesh = Tessellation::even_within_turn(surface, cells, TURN_PER_CELL);
    let mut cloth = Cloth::default();
    let mut by_place = HashMap::new();
    let mut numbers = Vec::new();
    let mut poles = Vec::new();
    for vertex in &mesh.vertices {
        let patch = &surface.patches()[vertex.patch];
        numbers.push(*by_place.entry((vertex.position + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
            let is_pole = is_at_pole(patch, vertex.at);
            poles.extend(is_pole.then_some(cloth.vertices.len()));
            let curvature = Curvature::of(&patch.jet(vertex.at)).filter(|_| !is_pole);
            cloth.vertices.push(Vertex {
                point: vertex.position,
                normal: curvature.map_or(DVec3::ZERO, |curvature| side * curvature.normal),
                gaussian: curvature.map_or(0.0, |curvature| curvature.gaussian.abs()),
                bend: curvature
                    .map_or(0.0, |curvature| curvature.principal().map(f64::abs).into_iter().fold(0.0, f64::max)),
                correction: 1.0,
                origin: cloth.vertices.len(),
            });
            cloth.vertices.len() - 1
        }));
    }

    let order = if side > 0.0 { [0, 1, 2] } else { [0, 2, 1] };
    let mut sources = Vec::new();
    for triangle in &mesh.triangles {
        let corners = order.map(|corner| numbers[triangle.vertices[corner]]);
        if polygon::sides(&corners).all(|edge| edge[0] != edge[1] && !cloth.owners.contains_key(&edge)) {
            cloth.add_triangle(corners);
            sources.push(triangle);
        }
    }
    let mut courses = HashMap::new();
    for (corners, source) in cloth.triangles.iter().zip(sources) {
        for (edge, ends) in polygon::sides(corners).zip(polygon::sides(&order)).filter(|own| cloth.is_border(own.0)) {
            courses.insert(edge, course(surface, &mesh, source, ends));
        }
    }
    for pole in poles.into_iter().filter(|pole| !courses.keys().any(|edge| edge.contains(pole))).collect::<Vec<_>>() {
        let course = vec![cloth.vertices[pole].point; STEPS_PER_EDGE + 1];
        courses.extend(open_pole(&mut cloth, pole).into_iter().map(|edge| (edge, course.clone())));
    }
    guess_missing_normals(&mut cloth);
    lay_tracks(&mut cloth, &courses);
    cloth
}

/// Points of the true boundary between two corners of a triangle.
fn course(surface: &Surface, mesh: &Tessellation, triangle: &Triangle, corners: [usize; 2]) -> Vec<DVec3> {
    let [from, to] = corners.map(|corner| triangle.vertices[corner]);
    let stretch =
        mesh.rim.get(&[from, to]).map(|own| (own, false)).or(mesh.rim.get(&[to, from]).map(|own| (own, true)));
    let point = |share: f64| match (triangle.patch, stretch) {
        (Some(patch), _) => {
            surface.patches()[patch].position(triangle.at[corners[0]].lerp(triangle.at[corners[1]], share))
        }
        (None, Some((stretch, is_reversed))) => {
            let [start, end] = stretch.range;
            let t = start + (end - start) * if is_reversed { 1.0 - share } else { share };
            surface.position_at(surface.edges()[stretch.source[0]][stretch.source[1]].pcurve.position(t).truncate())
        }
        (None, None) => mesh.vertices[from].position.lerp(mesh.vertices[to].position, share),
    };
    Rule::trapezoid(STEPS_PER_EDGE).nodes.into_iter().map(point).collect()
}

/// Returns the edges of the hole.
fn open_pole(cloth: &mut Cloth, pole: usize) -> Vec<HalfEdge> {
    let mut on_spokes = HashMap::new();
    let mut hole = Vec::new();
    for index in 0..cloth.triangles.len() {
        let mut corners = cloth.triangles[index];
        let Some(place) = corners.iter().position(|&vertex| vertex == pole) else { continue };
        corners.rotate_left(place);
        let [_, a, b] = corners;
        let [near_a, near_b] = [a, b].map(|outer| {
            *on_spokes.entry(outer).or_insert_with(|| {
                let point = cloth.vertices[pole].point.lerp(cloth.vertices[outer].point, POLE_HOLE);
                cloth.vertices.push(Vertex { point, ..cloth.vertices[outer] });
                cloth.vertices.len() - 1
            })
        });
        cloth.replace_triangle(index, &[[near_a, a, b], [near_a, b, near_b]]);
        hole.push([near_b, near_a]);
    }
    hole
}

fn guess_missing_normals(cloth: &mut Cloth) {
    let mut sums = vec![DVec3::ZERO; cloth.vertices.len()];
    for &triangle in &cloth.triangles {
        for vertex in triangle {
            sums[vertex] += polygon::area_vector(&cloth.points_of(triangle));
        }
    }
    for (vertex, sum) in cloth.vertices.iter_mut().zip(sums) {
        vertex.normal = vertex.normal.normalize_or(sum.normalize_or(DVec3::Z));
    }
}

/// One track for each side of each loop, from corner to corner.
fn lay_tracks(cloth: &mut Cloth, courses: &HashMap<HalfEdge, Vec<DVec3>>) {
    let is_corner = |before: &HalfEdge, after: &HalfEdge| {
        let arriving = courses[before][STEPS_PER_EDGE] - courses[before][STEPS_PER_EDGE - 1];
        (courses[after][1] - courses[after][0]).angle_between(arriving) > LEAST_CORNER
    };
    for mut edges in cloth.loops() {
        let first = polygon::sides(&edges).position(|[before, after]| is_corner(&before, &after));
        edges.rotate_left(first.map_or(0, |before| before + 1));
        for side in edges.chunk_by(|before, after| !is_corner(before, after)) {
            let mut points = Vec::new();
            for (index, edge) in side.iter().enumerate() {
                points.extend(&courses[edge][..STEPS_PER_EDGE]);
                let range = [index, index + 1].map(|stop| stop as f64 / side.len() as f64);
                cloth.borders.insert(*edge, Border { track: cloth.tracks.len(), range });
            }
            points.push(if side.len() == edges.len() {
                points[0]
            } else {
                courses[&side[side.len() - 1]][STEPS_PER_EDGE]
            });
            cloth.tracks.push(Arc::new(Track { points, kind: TrackKind::Edge }));
        }
    }
}
