//! A body's offset by one distance, with the same faces, edges and vertices.
//!
//! Where normals n₁, n₂, … meet, a point moves by the least m with m · nᵢ = d for all of them, which is the mitre. Newton's
//! method then corrects that for the curvature of the offset faces.

use super::extension::extended;
use super::limits::Obstacle;
use crate::geometry::brep::Chart;
use crate::geometry::math::{Rule, parallel};
use crate::geometry::mesh::{Coedge, Sewing};
use crate::geometry::patch::Side;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use glam::{DMat3, DVec2, DVec3};
use std::sync::Arc;

/// As shares of the distance: how near the true offset a skin and a draft come, and the widest gap that an edge may leave.
const PRECISION: f64 = 2e-4;
const DRAFT_PRECISION: f64 = 2e-2;
const WIDEST_GAP: f64 = 0.05;
/// No skin need be closer than this share of its face's size.
const FINEST: f64 = 1e-7;
/// Normals that differ by much less than the root of this count as one, so that noise between them moves nothing far.
const DAMPING: f64 = 1e-4;
const ITERATIONS: usize = 4;
/// How much a vertex minds leaving the rim's plane, beside leaving a face.
const RIM_WEIGHT: f64 = 0.03;
/// A mitre that is longer than so many distances belongs to a knife edge.
const LONGEST_MITRE: f64 = 12.0;
/// An edge that moves sideways by less than this share of the distance keeps its place in the chart.
const NEGLIGIBLE_SLIDE: f64 = 2e-3;
/// A face is extended by so many times the greatest sideways move of its edges.
const EXTENSION: f64 = 2.0;
const SAMPLES: usize = 8;

pub struct Skin {
    pub faces: Vec<Surface>,
    /// For each edge of the sewing, over its range.
    pub edges: Vec<Arc<Curve>>,
    pub vertices: Vec<DVec3>,
}

/// The least move that has each given component along its direction, as nearly as can be.
fn least_move(conditions: &[(DVec3, f64)]) -> DVec3 {
    let mut matrix = DMat3::from_diagonal(DVec3::splat(DAMPING));
    for (direction, _) in conditions {
        matrix += DMat3::from_cols(direction * direction.x, direction * direction.y, direction * direction.z);
    }
    let inverse = matrix.inverse();
    // Iterating takes out the bias that the damping leaves.
    let mut shift = DVec3::ZERO;
    for _ in 0..ITERATIONS {
        shift += inverse
            * conditions.iter().map(|(direction, wanted)| direction * (wanted - direction.dot(shift))).sum::<DVec3>();
    }
    shift
}

/// A face, and a place in its chart.
type Place = (usize, DVec2);

/// One face's offset surface.
struct Sheet {
    chart: Chart,
    /// Where the corners of the face's own chart lie in this one, which may be extended.
    window: [DVec2; 2],
    /// Whether its edges move sideways, and so have to be found anew.
    slides: bool,
}

impl Sheet {
    fn carried(&self, at: DVec2) -> DVec2 {
        self.window[0] * (1.0 - at) + self.window[1] * at
    }
}

struct Offsetting<'a> {
    sewing: &'a Sewing<'a>,
    charts: Vec<Chart>,
    /// For each vertex, the places of the faces that meet there.
    corners: Vec<Vec<Place>>,
    distance: f64,
    precision: f64,
}

impl Offsetting<'_> {
    fn normal(&self, (face, at): Place) -> DVec3 {
        self.charts[face].normal(at, &self.charts[face].jet(at))
    }

    fn places_along(&self, edge: usize, t: f64) -> Vec<Place> {
        let place = |&(face, trim): &(usize, &TrimEdge)| {
            let [low, high] = trim.pcurve.knots().domain();
            (face, trim.pcurve.position(t.clamp(low, high)).truncate())
        };
        self.sewing.edges[edge].uses.iter().map(place).collect()
    }

    fn conditions(&self, places: &[Place]) -> Vec<(DVec3, f64)> {
        places.iter().map(|&place| (self.normal(place), self.distance)).collect()
    }

    fn mitre(&self, places: &[Place]) -> DVec3 {
        least_move(&self.conditions(places))
    }

    /// For each vertex, the directions in which it should not move: across a seam, and less strictly across a rim.
    fn guides(&self) -> Vec<Vec<(DVec3, f64)>> {
        let mut guides = vec![Vec::new(); self.corners.len()];
        for (index, edge) in self.sewing.edges.iter().enumerate() {
            let weight = match edge.uses[..] {
                [_] => RIM_WEIGHT,
                [first, second] if first.0 == second.0 => 1.0,
                _ => continue,
            };
            for (t, vertex) in edge.range.into_iter().zip(edge.vertices) {
                let across = edge.trimmed_curve().heading(t).cross(self.normal(self.places_along(index, t)[0]));
                guides[vertex].push((weight * across, 0.0));
            }
        }
        guides
    }

    /// The greatest sideways move of a face's edges.
    fn slide(&self, face: usize, moves: &[DVec3]) -> f64 {
        let mut slide: f64 = 0.0;
        for coedge in self.sewing.loops[face].iter().flatten() {
            let Some(edge) = coedge.edge else { continue };
            let sideways =
                |shift: DVec3, t: f64| shift.distance(self.distance * self.normal((face, coedge.chart_point(t))));
            for (t, vertex) in coedge.range.into_iter().zip(self.sewing.edges[edge].vertices) {
                slide = slide.max(sideways(moves[vertex], t));
            }
            for t in Rule::midpoints(SAMPLES).nodes_in(coedge.range) {
                slide = slide.max(sideways(self.mitre(&self.places_along(edge, t)), t));
            }
        }
        slide
    }

    fn sheet(&self, face: usize, moves: &[DVec3]) -> Option<Sheet> {
        let (old, chart) = (&self.sewing.faces[face], &self.charts[face]);
        // A pole has many normals, but stays one point.
        let poles: Vec<(Side, DVec3)> =
            (self.sewing.loops[face].iter().flatten().filter(|coedge| coedge.edge.is_none()))
                .filter_map(|pole| {
                    let middle = pole.chart_point(pole.range[0].midpoint(pole.range[1]));
                    Some((Side::ALL.into_iter().find(|side| side.coordinates(middle).1 <= 0.0)?, moves[pole.vertex]))
                })
                .collect();
        let shift = |at: DVec2| {
            let pole = poles.iter().find(|(side, _)| side.coordinates(at).1 <= f64::EPSILON);
            pole.map_or_else(|| self.distance * self.normal((face, at)), |pole| pole.1)
        };
        let mut surface = old.displaced(shift, self.precision.max(FINEST * chart.size));
        let slide = self.slide(face, moves);
        let slides = slide > NEGLIGIBLE_SLIDE * self.distance.abs();
        let domains = |surface: &Surface| surface.tensor().map(|net| net.knots.each_ref().map(|knots| knots.domain()));
        let before = domains(&surface)?;
        for side in Side::ALL.into_iter().filter(|&side| slides && chart.is_rim(side)) {
            let (axis, end) = (1 - side.axis(), usize::from(matches!(side, Side::Right | Side::Top)));
            let speed = |along: &f64| {
                let jet = chart.jet(side.point(*along, 0.0));
                jet.area_vector().length() / [jet.dv, jet.du][axis].length()
            };
            let speeds: Vec<f64> = Rule::trapezoid(SAMPLES).nodes.iter().map(speed).collect();
            let fastest = speeds.iter().copied().fold(0.0, f64::max);
            let slowest = speeds.into_iter().filter(|&speed| speed > 0.05 * fastest).fold(fastest, f64::min);
            let share = (EXTENSION * slide / slowest).min(2.0);
            let pcurves = old.edges().iter().flatten().flat_map(|edge| edge.pcurve.points());
            if pcurves.map(|at| side.coordinates(at.truncate()).1).any(|depth| depth < share) {
                surface = extended(&surface, axis, end, share * (before[axis][1] - before[axis][0]))?;
            }
        }
        let after = domains(&surface)?;
        let window = [0, 1].map(|end| {
            DVec2::from([0, 1].map(|axis| (before[axis][end] - after[axis][0]) / (after[axis][1] - after[axis][0])))
        });
        let mut offset = Chart::new(surface, chart.tolerance);
        // An edge stays on its own side of a seam.
        offset.is_closed = [false; 2];
        Some(Sheet { chart: offset, window, slides })
    }

    /// Corrects the move of a point so that it keeps, above each offset face, the height that it had above the face itself.
    fn settled(
        &self,
        sheets: &[Sheet],
        point: DVec3,
        mut shift: DVec3,
        places: &[Place],
        guides: &[(DVec3, f64)],
    ) -> DVec3 {
        if places.iter().all(|place| !sheets[place.0].slides) {
            return shift;
        }
        let heights: Vec<f64> = places
            .iter()
            .map(|&place| (point - self.charts[place.0].position(place.1)).dot(self.normal(place)))
            .collect();
        let mut found: Vec<DVec2> = places.iter().map(|&(face, at)| sheets[face].carried(at)).collect();
        for round in 0..ITERATIONS {
            let mut conditions = Vec::new();
            for ((place, at), wanted) in places.iter().zip(&mut found).zip(&heights) {
                let (height, normal, nearest) = sheets[place.0].chart.height_of(point + shift, *at);
                conditions.push((normal, wanted - height));
                *at = nearest;
            }
            // The faces have the last word over the rims.
            let binding = guides.iter().filter(|guide| round == 0 || guide.0.length() > 2.0 * RIM_WEIGHT);
            conditions.extend(binding.map(|guide| (guide.0, -guide.0.dot(shift))));
            shift += least_move(&conditions);
        }
        shift
    }

    fn edge(&self, index: usize, sheets: &[Sheet], moves: &[DVec3]) -> Result<Arc<Curve>, Obstacle> {
        let edge = &self.sewing.edges[index];
        let (old, [start, end]) = (edge.trimmed_curve(), edge.range);
        let ends = edge.vertices.map(|vertex| moves[vertex]);
        let plain = |t: f64| self.mitre(&self.places_along(index, t));
        // An edge grows or shrinks with its vertices, all along it. What else they add fades out near each.
        let extra = [ends[0] - plain(start), ends[1] - plain(end)];
        let along = [extra[0].dot(old.heading(start)), extra[1].dot(old.heading(end))];
        let across = [extra[0] - along[0] * old.heading(start), extra[1] - along[1] * old.heading(end)];
        let found = |t: f64| {
            let share = (t - start) / (end - start);
            let guess = plain(t)
                + (along[0] + share * (along[1] - along[0])) * old.heading(t)
                + across[0].lerp(across[1], share);
            self.settled(sheets, old.position(t), guess, &self.places_along(index, t), &[])
        };
        let misses = [ends[0] - found(start), ends[1] - found(end)];
        let shifts = |t: f64| vec![found(t) + misses[0].lerp(misses[1], (t - start) / (end - start))];
        let new = old.displaced(shifts, self.precision.max(FINEST * old.bounds().diagonal())).0.remove(0);
        for t in Rule::midpoints(SAMPLES).nodes_in(edge.range) {
            if new.position(t).distance(old.position(t)) > LONGEST_MITRE * self.distance.abs() {
                return Err(Obstacle::new("the faces meet too sharply for their walls to meet", old.position(t)));
            } else if new.derivatives(t)[1].dot(old.derivatives(t)[1]) < 0.0 {
                return Err(Obstacle::new("the wall swallows a small face", old.position(t)));
            }
        }
        Ok(Arc::new(new))
    }

    /// A coedge of the offset face.
    fn trim_edge(&self, sheet: &Sheet, coedge: &Coedge, edges: &[Arc<Curve>]) -> Option<TrimEdge> {
        let range = coedge.edge.map_or(coedge.range, |edge| self.sewing.edges[edge].range);
        let carried = coedge
            .trim
            .pcurve
            .trimmed(coedge.range)
            .on_domain(range)
            .mapped(|at| sheet.carried(at.truncate()).extend(0.0));
        let space = coedge.edge.map(|edge| edges[edge].clone());
        let Some(curve) = space.as_ref().filter(|_| sheet.slides) else {
            return Some(TrimEdge { pcurve: carried, space, is_forward: coedge.trim.is_forward });
        };
        let is_seam = coedge.edge.is_some_and(|edge| matches!(self.sewing.edges[edge].uses[..], [a, b] if a.0 == b.0))
            && coedge.trim.is_on_border();
        let fixed = (0..2).find(|&axis| is_seam && carried.bounds().min[axis] == carried.bounds().max[axis]);
        let place = |t: f64| {
            let before = carried.position(t).truncate();
            let mut at = sheet.chart.descend(curve.position(t), before).0;
            fixed.inspect(|&axis| at[axis] = before[axis]);
            at.extend(0.0)
        };
        let tolerance = self.precision.max(FINEST * sheet.chart.size);
        let on_sheet = |at: DVec3| sheet.chart.position(at.truncate());
        let mut pcurve =
            Curve::approximating(&curve.breaks(), place, |_, a, b| on_sheet(a).distance(on_sheet(b)) <= tolerance)
                .ok()?;
        if let Some(axis) = fixed {
            pcurve = pcurve.with_coordinate(axis, carried.points()[0][axis]);
        }
        Some(TrimEdge { pcurve, space, is_forward: coedge.trim.is_forward })
    }

    fn face(&self, face: usize, sheet: &Sheet, edges: &[Arc<Curve>]) -> Result<Surface, Obstacle> {
        let old = &self.sewing.faces[face];
        let failure = |place: DVec3| Obstacle::new("the walls of neighbouring faces do not meet", place);
        let mut loops = Vec::new();
        for coedges in &self.sewing.loops[face] {
            let trim_edge = |coedge: &Coedge| {
                self.trim_edge(sheet, coedge, edges).ok_or_else(|| failure(self.sewing.vertices[coedge.vertex]))
            };
            let mut new: Vec<TrimEdge> = coedges.iter().map(trim_edge).collect::<Result<_, _>>()?;
            // A pole gives way to the edges beside it.
            for index in (0..new.len()).filter(|&index| coedges[index].edge.is_none()) {
                let count = new.len();
                let ends = [new[(index + count - 1) % count].ends()[1], new[(index + 1) % count].ends()[0]];
                new[index] = TrimEdge {
                    pcurve: Curve::line(ends.map(|at| at.extend(0.0)), [0.0, 1.0]),
                    space: None,
                    is_forward: true,
                };
            }
            loops.push(TrimEdge::head_to_tail(new));
        }
        let new = sheet.chart.surface.with_loops(loops, 0.0);
        let allowed = WIDEST_GAP * self.distance.abs() + 2.0 * old.edge_tolerance();
        for (edge, coedge) in new.edges().iter().flatten().zip(self.sewing.loops[face].iter().flatten()) {
            if new.gap_to(&edge.pcurve, edge.space.as_deref()) > allowed {
                return Err(failure(old.position_at(coedge.chart_point(coedge.range[0].midpoint(coedge.range[1])))));
            }
        }
        Ok(new)
    }
}

impl Skin {
    pub fn new(sewing: &Sewing, distance: f64, accuracy: Accuracy, monitor: &Monitor) -> Result<Self, Obstacle> {
        if distance == 0.0 {
            let edges = sewing.edges.iter().filter_map(|edge| edge.uses[0].1.space.clone()).collect();
            return Ok(Self { faces: sewing.faces.to_vec(), edges, vertices: sewing.vertices.clone() });
        }
        let mut corners = vec![Vec::new(); sewing.vertices.len()];
        for (face, loops) in sewing.loops.iter().enumerate() {
            for coedge in loops.iter().flatten() {
                let parameters = if coedge.edge.is_some() {
                    vec![coedge.directed_range()[0]]
                } else {
                    Rule::midpoints(SAMPLES).nodes_in(coedge.range)
                };
                corners[coedge.vertex].extend(parameters.into_iter().map(|t| (face, coedge.chart_point(t))));
            }
        }
        let chart = |face: &Surface| {
            Chart::new(
                face.clone(),
                face.edge_tolerance().min(1e-6 * face.bounds().diagonal()).max(face.bounds().resolution()),
            )
        };
        let precision = distance.abs() * if accuracy == Accuracy::Draft { DRAFT_PRECISION } else { PRECISION };
        let work =
            Offsetting { sewing, charts: sewing.faces.iter().map(chart).collect(), corners, distance, precision };
        let guides = work.guides();
        let mut moves: Vec<DVec3> = work
            .corners
            .iter()
            .zip(&guides)
            .map(|(places, guides)| least_move(&[&work.conditions(places), &guides[..]].concat()))
            .collect();
        if let Some(vertex) = moves.iter().position(|shift| shift.length() > LONGEST_MITRE * distance.abs()) {
            return Err(Obstacle::new("the faces meet too sharply for their walls to meet", sewing.vertices[vertex]));
        }
        let numbers = |count: usize| (0..count).collect::<Vec<usize>>();
        let sheets = parallel::each(&numbers(sewing.faces.len()), 1, |&face| {
            let sheet = monitor.check().ok().and_then(|()| work.sheet(face, &moves));
            sheet.ok_or_else(|| Obstacle::new("the surface has no offset", sewing.faces[face].bounds().centre()))
        });
        let sheets: Vec<Sheet> = sheets.into_iter().collect::<Result<_, _>>()?;
        let poles: Vec<usize> = sewing
            .loops
            .iter()
            .flatten()
            .flatten()
            .filter(|coedge| coedge.edge.is_none())
            .map(|pole| pole.vertex)
            .collect();
        for (vertex, shift) in moves.iter_mut().enumerate().filter(|(vertex, _)| !poles.contains(vertex)) {
            *shift = work.settled(&sheets, sewing.vertices[vertex], *shift, &work.corners[vertex], &guides[vertex]);
        }
        let edges: Vec<Arc<Curve>> =
            parallel::each(&numbers(sewing.edges.len()), 2, |&edge| work.edge(edge, &sheets, &moves))
                .into_iter()
                .collect::<Result<_, _>>()?;
        let faces = parallel::each(&numbers(sheets.len()), 1, |&face| work.face(face, &sheets[face], &edges));
        let vertices = sewing.vertices.iter().zip(moves).map(|(vertex, shift)| vertex + shift).collect();
        Ok(Self { faces: faces.into_iter().collect::<Result<_, _>>()?, edges, vertices })
    }
}
