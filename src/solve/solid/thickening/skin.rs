//! A body's offset by one distance, with the same faces, edges and vertices.
//!
//! Each edge and vertex starts from its mitre, which Newton's method corrects for the curvature of the offset faces. Where
//! those do not meet, they are bent until they do.

use super::bending::bent_to_edges;
use super::extension::extended;
use super::limits::Obstacle;
use super::mitres::{ITERATIONS, Knife, LONGEST_MITRE, Offsetting, Place, RIM_WEIGHT, SAMPLES, least_move};
use crate::geometry::brep::Chart;
use crate::geometry::math::{Rule, parallel, polygon};
use crate::geometry::mesh::{Coedge, Sewing};
use crate::geometry::patch::Side;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// As shares of the distance: how near the true offset a skin and a draft come, and the widest gap that an edge may leave.
const PRECISION: f64 = 1e-3;
const DRAFT_PRECISION: f64 = 2e-2;
const WIDEST_GAP: f64 = 0.05;
/// No skin need be closer than this share of its face's size.
const FINEST: f64 = 1e-7;
const MAX_NEWTON_STEPS: usize = 24;
/// In distances.
const LONGEST_STEP: f64 = 3.0;
/// Behind a knife edge, the walls' meeting is looked for at up to 2 to this power of distances.
const DOUBLINGS: i32 = 9;
/// An edge bends to its vertex within so many distances.
const FADING: f64 = 3.0;
/// A skin bends to an edge that lies within so many distances of it.
const WIDEST_BEND: f64 = 4.5;
/// A curve in the chart that needs more points has gone astray.
const MAX_PCURVE_POINTS: usize = 4000;
/// An edge that moves sideways by less than this share of the distance keeps its place in the chart.
const NEGLIGIBLE_SLIDE: f64 = 2e-3;
/// A face is extended by so many times the greatest sideways move of its edges.
const EXTENSION: f64 = 2.0;

pub struct Skin {
    pub faces: Vec<Surface>,
    /// For each edge of the sewing, over its range.
    pub edges: Vec<Arc<Curve>>,
    pub vertices: Vec<DVec3>,
}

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

impl Offsetting<'_> {
    /// The faces bend to the outside of a knife edge, so that need not be found as exactly.
    fn precision_along(&self, edge: usize) -> f64 {
        if self.is_bent_to(Some(edge)) { DRAFT_PRECISION * self.distance.abs() } else { self.precision }
    }

    /// Where a vertex goes. Inside a knife edge, as at a hull's forefoot, the normals oppose each other and give no mitre.
    /// The walls then meet further in.
    fn vertex(&self, vertex: usize, sheets: &[Sheet], guides: &[(DVec3, f64)]) -> DVec3 {
        let (point, places, distance) = (self.sewing.vertices[vertex], &self.corners[vertex], self.distance.abs());
        let (mitre, is_blunt) = self.vertex_mitre(vertex, guides);
        if is_blunt {
            return mitre;
        }
        let (shift, miss) = self.settled(sheets, point, mitre, places, guides);
        let is_near = shift.distance(mitre) <= LONGEST_MITRE * distance;
        if miss <= WIDEST_GAP * distance && is_near {
            return shift;
        }
        let inward = self.spokes[vertex]
            .iter()
            .map(|&(edge, t)| self.inward_and_up(edge, t)[0])
            .sum::<DVec3>()
            .normalize_or_zero();
        let is_in_groove = self.spokes[vertex].iter().any(|&(edge, _)| self.knives[edge] == Some(Knife::Inside));
        for doubling in (1..=DOUBLINGS).filter(|_| is_in_groove) {
            let (shift, miss) = self.settled(sheets, point, 2f64.powi(doubling) * distance * inward, places, guides);
            if miss <= WIDEST_GAP * distance && shift.dot(inward) > 0.0 {
                return shift;
            }
        }
        // The walls of four or more faces need not meet in one point, and then bend to the best that there is.
        if is_near { shift } else { mitre }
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
                slide = slide.max(sideways(self.edge_mitre(edge, t).0, t));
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
        let slides = !self.bends_all && slide > NEGLIGIBLE_SLIDE * self.distance.abs();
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
    /// Also returns the greatest miss that is left.
    fn settled(
        &self,
        sheets: &[Sheet],
        point: DVec3,
        mut shift: DVec3,
        places: &[Place],
        guides: &[(DVec3, f64)],
    ) -> (DVec3, f64) {
        if places.iter().all(|place| !sheets[place.0].slides) {
            return (shift, 0.0);
        }
        let heights: Vec<f64> = places
            .iter()
            .map(|&place| (point - self.charts[place.0].position(place.1)).dot(self.normal(place)))
            .collect();
        let mut found: Vec<DVec2> = places.iter().map(|&(face, at)| sheets[face].carried(at)).collect();
        let mut miss = 0.0;
        for round in 0..MAX_NEWTON_STEPS {
            let mut conditions = Vec::new();
            for ((place, at), wanted) in places.iter().zip(&mut found).zip(&heights) {
                let (height, normal, nearest) = sheets[place.0].chart.height_of(point + shift, *at);
                conditions.push((normal, wanted - height));
                *at = nearest;
            }
            miss = conditions.iter().map(|condition| condition.1.abs()).fold(0.0, f64::max);
            // The faces have the last word over the rims.
            let binding = guides.iter().filter(|guide| round == 0 || guide.0.length() > 2.0 * RIM_WEIGHT);
            conditions.extend(binding.map(|guide| (guide.0, -guide.0.dot(shift))));
            let step = least_move(&conditions)
                .clamp_length_max((LONGEST_STEP * self.distance.abs()).max(0.25 * shift.length()));
            shift += step;
            // Normals that differ by noise alone would carry the point far along the faces.
            if round > 0 && (step.length() < 0.1 * self.precision || (round + 1 >= ITERATIONS && miss < self.precision))
            {
                break;
            }
        }
        (shift, miss)
    }

    fn edge(&self, index: usize, sheets: &[Sheet], moves: &[DVec3]) -> Result<Arc<Curve>, Obstacle> {
        let edge = &self.sewing.edges[index];
        let (old, [start, end]) = (edge.trimmed_curve(), edge.range);
        let ends = edge.vertices.map(|vertex| moves[vertex]);
        let plain = |t: f64| self.edge_mitre(index, t).0;
        // An edge grows or shrinks with its vertices, all along it. What else they add fades out near each.
        let extra = [ends[0] - plain(start), ends[1] - plain(end)];
        let along = [extra[0].dot(old.heading(start)), extra[1].dot(old.heading(end))];
        let across = [extra[0] - along[0] * old.heading(start), extra[1] - along[1] * old.heading(end)];
        let found = |t: f64| {
            let share = (t - start) / (end - start);
            let guess = plain(t)
                + (along[0] + share * (along[1] - along[0])) * old.heading(t)
                + across[0].lerp(across[1], share);
            if self.is_bent_to(Some(index)) {
                return guess;
            }
            self.settled(sheets, old.position(t), guess, &self.places_along(index, t), &[]).0
        };
        let misses = [ends[0] - found(start), ends[1] - found(end)];
        // A wide miss belongs to a vertex that the faces bend to, and must not thin the wall all along the edge.
        let weight = |which: usize, t: f64| {
            let share = 1.0 - (t - edge.range[which]).abs() / (end - start);
            let reach = old.position(t).distance(old.ends()[which]) / (FADING * self.distance.abs());
            let is_wide = misses[which].length() > WIDEST_GAP * self.distance.abs() && !self.is_bent_to(Some(index));
            if is_wide { share * (1.0 - reach * reach).max(0.0).powi(2) } else { share }
        };
        let shifts = |t: f64| vec![found(t) + weight(0, t) * misses[0] + weight(1, t) * misses[1]];
        let new = old.displaced(shifts, self.precision_along(index).max(FINEST * old.bounds().diagonal())).0.remove(0);
        for t in Rule::midpoints(SAMPLES).nodes_in(edge.range) {
            if new.derivatives(t)[1].dot(old.derivatives(t)[1]) < 0.0 {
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
        let Some(curve) = space.as_ref().filter(|_| sheet.slides && !self.is_bent_to(coedge.edge)) else {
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
                .ok()
                .filter(|pcurve| pcurve.points().len() <= MAX_PCURVE_POINTS)?;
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
            // An edge that the face bends to keeps its place in the chart, but for ends that meet other edges.
            for index in (0..new.len()).filter(|&index| self.is_bent_to(coedges[index].edge)) {
                let beside = [(index + new.len() - 1) % new.len(), (index + 1) % new.len()];
                let mut moves = [0, 1].map(|end| {
                    let other = &coedges[beside[end]];
                    let is_free = other.edge.is_none() || self.is_bent_to(other.edge);
                    if is_free { DVec2::ZERO } else { new[beside[end]].ends()[1 - end] - new[index].ends()[end] }
                });
                if !new[index].is_forward {
                    moves.reverse();
                }
                let pcurve = &new[index].pcurve;
                let shifted = |(point, share): (&DVec3, f64)| point + moves[0].lerp(moves[1], share).extend(0.0);
                new[index].pcurve = pcurve.with_points(
                    pcurve.points().iter().zip(pcurve.knots().normalised().greville()).map(shifted).collect(),
                );
            }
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
        let allowed = WIDEST_GAP * self.distance.abs() + 2.0 * old.edge_tolerance();
        // Edges may overlap by rounding at a vertex, and anywhere along a pole.
        let corners: Vec<DVec3> = loops.iter().flatten().map(|edge| sheet.chart.position(edge.ends()[0])).collect();
        let is_clear = |place: &DVec3| corners.iter().all(|corner| corner.distance(*place) > allowed);
        let crossing = crossings_of(&loops).into_iter().map(|at| sheet.chart.position(at)).find(is_clear);
        if let Some(place) = crossing.filter(|_| sheet.slides && crossings_of(old.edges()).is_empty()) {
            return Err(Obstacle::new("the wall swallows a narrow part of a face", place));
        }
        let widest_gap = |surface: &Surface| {
            let gaps = loops.iter().flatten().map(|edge| (surface.gap_to(&edge.pcurve, edge.space.as_deref()), edge));
            let (gap, edge) = gaps.max_by(|a, b| a.0.total_cmp(&b.0))?;
            let [start, end] = edge.pcurve.knots().domain();
            Some((gap, surface.position_at(edge.pcurve.position(start.midpoint(end)).truncate())))
        };
        let mut surface = sheet.chart.surface.clone();
        match widest_gap(&surface).filter(|(gap, _)| *gap > allowed) {
            Some((gap, place)) if gap > allowed + WIDEST_BEND * self.distance.abs() => return Err(failure(place)),
            Some(_) => surface = bent_to_edges(&surface, &loops, self.distance.abs()),
            None => {}
        }
        match widest_gap(&surface).filter(|(gap, _)| *gap > allowed) {
            Some((_, place)) => Err(failure(place)),
            None => Ok(surface.with_loops(loops, 0.0)),
        }
    }
}

/// The places of the chart where the loops cross.
fn crossings_of(loops: &[Vec<TrimEdge>]) -> Vec<DVec2> {
    let corners = |edge: &TrimEdge| edge.outline().into_iter().skip(1).map(|at| at.extend(0.0));
    let polygons: Vec<Vec<DVec3>> = loops.iter().map(|edges| edges.iter().flat_map(corners).collect()).collect();
    polygon::crossings(&polygons, polygon::Plane::across(DVec3::Z)).map(|[point, _]| point.truncate()).collect()
}

impl Skin {
    /// With `may_bend_all`, a second way is tried if the faces cannot be extended and cut back.
    pub fn new(
        sewing: &Sewing,
        distance: f64,
        accuracy: Accuracy,
        may_bend_all: bool,
        monitor: &Monitor,
    ) -> Result<Self, Obstacle> {
        if distance == 0.0 {
            let edges = sewing.edges.iter().filter_map(|edge| edge.uses[0].1.space.clone()).collect();
            return Ok(Self { faces: sewing.faces.to_vec(), edges, vertices: sewing.vertices.clone() });
        }
        let precision = distance.abs() * if accuracy == Accuracy::Draft { DRAFT_PRECISION } else { PRECISION };
        let mut work = Offsetting::new(sewing, distance, precision);
        Self::by(&work, monitor).or_else(|obstacle| {
            work.bends_all = true;
            may_bend_all.then(|| Self::by(&work, monitor).ok()).flatten().ok_or(obstacle)
        })
    }

    fn by(work: &Offsetting, monitor: &Monitor) -> Result<Self, Obstacle> {
        let sewing = work.sewing;
        let guides = work.guides();
        let mut moves: Vec<DVec3> =
            guides.iter().enumerate().map(|(vertex, guides)| work.vertex_mitre(vertex, guides).0).collect();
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
            *shift = work.vertex(vertex, &sheets, &guides[vertex]);
        }
        let edges: Vec<Arc<Curve>> = parallel::each(&numbers(sewing.edges.len()), 2, |&edge| {
            monitor.check().map_err(|_| Obstacle::new("it was cancelled", DVec3::ZERO))?;
            work.edge(edge, &sheets, &moves)
        })
        .into_iter()
        .collect::<Result<_, _>>()?;
        let faces = parallel::each(&numbers(sheets.len()), 1, |&face| work.face(face, &sheets[face], &edges));
        let vertices = sewing.vertices.iter().zip(moves).map(|(vertex, shift)| vertex + shift).collect();
        Ok(Self { faces: faces.into_iter().collect::<Result<_, _>>()?, edges, vertices })
    }
}
