//! Conformal charts of a draft mesh, by the linear method of Ben-Chen, Gotsman and Bunin.
//!
//! Scaling lengths by e^φ adds L φ to the angle defects, so one Poisson equation makes the mesh flat. The turn of each
//! triangle is the harmonic conjugate of φ, and a second Poisson equation puts the scaled and turned triangles together.
//!
//! The boundary's φ is free to choose. *Held* at a constant, the chart keeps the frame's lengths. *Opened*, it keeps the
//! frame's angles, and so magnifies the tiny region in which a film rolls over at a reflex corner. That region is a
//! piece of Enneper's surface, which is a cubic polynomial in such a chart, so far fewer knots are needed.

use super::laplace::{self, Laplacian};
use super::mesh::{DraftMesh, next};
use crate::geometry::math::polygon::{self, Plane};
use glam::{DVec2, DVec3, dvec2};
use std::f64::consts::{PI, TAU};

/// The blends of the two choices that are tried, as shares of the opened one.
const OPENINGS: [f64; 4] = [0.0, 0.35, 0.7, 1.0];
/// A corner whose mesh is finer than this, in unit space, is singular, and the chart magnifies it.
const MAGNIFIED_SIZE: f64 = 0.01;
/// It does so like the map z^(1/power), which divides the corner's angle, but to no less than the least angle.
const POWER: f64 = 2.0;
const LEAST_ANGLE: f64 = 0.6 * PI;
/// The turning that this takes is shared by these neighbours along the frame, so that the very tip stays regular.
const BESIDE: [isize; 8] = [-5, -4, -3, -2, 2, 3, 4, 5];
/// In a chart around a hole, the loops climb at most this steeply, so that the seam crosses each once and clearly.
const STEEPEST_AROUND: f64 = 6.0;

/// Where a draft's vertices lie in a plane, or on a cylinder.
#[derive(Clone, Debug)]
pub struct Chart {
    pub places: Vec<DVec2>,
    /// Whether u is an angle, which comes round after 2π.
    pub is_periodic: bool,
    /// Such a chart magnifies corners so unevenly that sheets tend to fold in it, but it alone suits a long spiral.
    pub is_wholly_opened: bool,
}

/// Those in which the mesh neither folds nor overlaps itself. The first path is the outer loop of each.
pub fn charts(mesh: &DraftMesh) -> Vec<Chart> {
    let weights = laplace::weights(mesh);
    let Some(free) = Laplacian::of_free(mesh, &weights, |vertex| vertex > 0) else { return Vec::new() };
    let loops = mesh.loops();
    let loads = loads(mesh, &loops);
    let opened = free.solve(|vertex| loads[vertex]);
    let Some(held) = holding_loops(mesh, &weights) else { return Vec::new() };
    let held = held.solve(|vertex| loads[vertex]);

    let mut charts = Vec::new();
    for opening in OPENINGS {
        let scales: Vec<f64> =
            held.iter().zip(&opened).map(|(held, opened)| held + opening * (opened - held)).collect();
        let chart = Chart {
            places: lay_out(mesh, &weights, &free, &scales),
            is_periodic: false,
            is_wholly_opened: opening == 1.0,
        };
        if chart.is_embedded(mesh, &loops) {
            charts.extend(chart.around_hole(&loops));
            charts.push(chart);
        }
    }
    charts
}

/// The wanted L φ. Inside, it cancels the angle defect. Each loop must turn once around in the chart, and what it lacks
/// of that is spread along its length.
fn loads(mesh: &DraftMesh, loops: &[Vec<(f64, usize)>]) -> Vec<f64> {
    let angles = mesh.angle_sums();
    let mut loads: Vec<f64> = angles.iter().map(|angle| angle - TAU).collect();
    for (index, (path, stops)) in mesh.paths.iter().zip(loops).enumerate() {
        for &(_, vertex) in stops {
            loads[vertex] = 0.0;
        }
        for (number, &(_, vertex)) in stops.iter().enumerate() {
            if mesh.is_corner(vertex) && mesh.vertices[vertex].size < MAGNIFIED_SIZE {
                let extra = (angles[vertex] - (angles[vertex] / POWER).max(LEAST_ANGLE)).max(0.0);
                for offset in BESIDE {
                    let beside = stops[(number as isize + offset).rem_euclid(stops.len() as isize) as usize].1;
                    loads[beside] += extra / BESIDE.len() as f64;
                }
            }
        }
        let turning: f64 = stops.iter().map(|&(_, vertex)| PI - angles[vertex] + loads[vertex]).sum();
        let lack = if index == 0 { TAU } else { -TAU } - turning;
        for [(from_at, from), (to_at, to)] in polygon::sides(stops) {
            let half = 0.5 * lack * path.ahead(from_at, to_at) / path.length;
            loads[from] += half;
            loads[to] += half;
        }
    }
    loads
}

/// The outer loop is held at zero, and each hole has one unknown.
fn holding_loops(mesh: &DraftMesh, weights: &[f64]) -> Option<Laplacian> {
    let mut unknowns = laplace::number(mesh, |vertex| mesh.vertices[vertex].place.is_none());
    let inner_count = unknowns.iter().flatten().count();
    for (unknown, vertex) in unknowns.iter_mut().zip(&mesh.vertices) {
        if let Some(place) = vertex.place.filter(|place| place.path > 0) {
            *unknown = Some(inner_count + place.path - 1);
        }
    }
    Laplacian::new(mesh, weights, unknowns)
}

/// `scales` is φ.
fn lay_out(mesh: &DraftMesh, weights: &[f64], laplacian: &Laplacian, scales: &[f64]) -> Vec<DVec2> {
    let mut pulls = vec![DVec2::ZERO; mesh.vertices.len()];
    let mut is_reached = vec![false; mesh.triangles.len()];
    is_reached[0] = true;
    // Half-edges by which a triangle is entered, with their directions in the chart.
    let mut pending = vec![(0, 0.0)];
    while let Some((mut edge, mut direction)) = pending.pop() {
        let scale = (mesh.triangles[edge / 3].iter().map(|&vertex| scales[vertex]).sum::<f64>() / 3.0).exp();
        for _ in 0..3 {
            let [from, to] = mesh.ends(edge);
            let pull = weights[edge] * scale * mesh.vector(edge).length() * DVec2::from_angle(direction);
            pulls[to] += pull;
            pulls[from] -= pull;
            if let Some(twin) = mesh.twins[edge]
                && !std::mem::replace(&mut is_reached[twin / 3], true)
            {
                let turn = (weights[edge] + weights[twin]) * (scales[to] - scales[from]);
                pending.push((twin, direction + PI - turn));
            }
            edge = next(edge);
            direction += PI - mesh.angle(edge);
        }
    }
    let [us, vs] = [0, 1].map(|axis| laplacian.solve(|vertex| pulls[vertex][axis]));
    us.into_iter().zip(vs).map(DVec2::from).collect()
}

impl Chart {
    /// The step from one vertex to a near one.
    pub fn step(&self, from: usize, to: usize) -> DVec2 {
        let step = self.places[to] - self.places[from];
        if self.is_periodic { step.with_x((step.x + PI).rem_euclid(TAU) - PI) } else { step }
    }

    fn is_embedded(&self, mesh: &DraftMesh, loops: &[Vec<(f64, usize)>]) -> bool {
        let outline = |stops: &Vec<(f64, usize)>| stops.iter().map(|stop| self.places[stop.1].extend(0.0)).collect();
        let outlines: Vec<Vec<DVec3>> = loops.iter().map(outline).collect();
        mesh.triangles.iter().all(|&[a, b, c]| self.step(a, b).perp_dot(self.step(a, c)) > 0.0)
            && polygon::crossings(&outlines, Plane::across(DVec3::Z)).next().is_none()
    }

    /// The chart of a tube: the complex logarithm about the middle of its one hole, which is conformal too.
    fn around_hole(&self, loops: &[Vec<(f64, usize)>]) -> Option<Self> {
        let [_, hole] = loops else { return None };
        let outline: Vec<DVec2> = hole.iter().map(|stop| self.places[stop.1]).collect();
        let centre = polygon::centroid(&outline);
        let logarithm = |place: &DVec2| dvec2((place - centre).to_angle(), -place.distance(centre).ln());
        let chart = Self { places: self.places.iter().map(logarithm).collect(), is_periodic: true, ..*self };
        for (stops, sense) in loops.iter().zip([1.0, -1.0]) {
            for [(_, from), (_, to)] in polygon::sides(stops) {
                let step = chart.step(from, to);
                if STEEPEST_AROUND * sense * step.x <= step.y.abs() {
                    return None;
                }
            }
        }
        Some(chart)
    }
}
