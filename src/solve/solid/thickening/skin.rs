//! A body's offset by one distance, with the same faces, edges and vertices.
//!
//! Each edge and vertex starts from its mitre, which Newton's method corrects for the curvature of the offset faces. Where
//! those do not meet, they are bent until they do.

use super::bending::{bent_to_edges, widest_gap};
use super::corners::{SplitVertex, path_of};
use super::edges::MovedEdge;
use super::extension::extended;
use super::limits::Obstacle;
use super::mitres::{ITERATIONS, LONGEST_MITRE, Offsetting, Place, RIM_WEIGHT, SAMPLES, WIDEST_GAP, least_move};
use crate::geometry::brep::Chart;
use crate::geometry::math::{Rule, parallel, polygon};
use crate::geometry::mesh::{Coedge, Sewing};
use crate::geometry::patch::Side;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use glam::{DVec2, DVec3};
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// As shares of the distance: how near the true offset a skin and a draft come.
const PRECISION: f64 = 1e-3;
pub const DRAFT_PRECISION: f64 = 2e-2;
/// No skin need be closer than this share of its face's size.
pub const FINEST: f64 = 1e-7;
const MAX_NEWTON_STEPS: usize = 24;
/// In distances.
const LONGEST_STEP: f64 = 3.0;
/// A skin bends to an edge that lies within so many distances of it.
const WIDEST_BEND: f64 = 4.5;
/// Each bend takes up what the last has left.
const MAX_BENDS: usize = 3;
/// A curve in the chart that needs more points has gone astray.
const MAX_PCURVE_POINTS: usize = 4000;
/// An edge that moves sideways by less than this share of the distance keeps its place in the chart.
pub const NEGLIGIBLE_SLIDE: f64 = 2e-3;
/// A face is extended by so many times the greatest sideways move of its edges.
const EXTENSION: f64 = 2.0;

pub struct Skin {
    pub faces: Vec<Surface>,
    /// For each edge of the sewing, over its range.
    pub edges: Vec<Arc<Curve>>,
    pub vertices: Vec<DVec3>,
}

/// The new edges of split vertices, by their face and the loop and place of the coedge that follows them.
type Bridges = HashMap<(usize, [usize; 2]), Vec<TrimEdge>>;

/// One face's offset surface.
pub struct Sheet {
    pub chart: Chart,
    /// Where the corners of the face's own chart lie in this one, which may be extended.
    window: [DVec2; 2],
    /// Whether its edges move sideways, and so have to be found anew.
    pub slides: bool,
}

impl Sheet {
    pub fn carried(&self, at: DVec2) -> DVec2 {
        self.window[0] * (1.0 - at) + self.window[1] * at
    }
}

impl Offsetting<'_> {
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
        if let Some(meeting) = self.meeting_behind(vertex) {
            let (shift, miss) = self.settled(sheets, point, meeting - point, places, guides);
            if miss <= WIDEST_GAP * distance {
                return shift;
            }
        }
        // Where the walls have no common point and the vertex cannot be split, they bend to the best that there is.
        if is_near { shift } else { mitre }
    }

    /// The greatest sideways move of a face's edges.
    fn slide(&self, face: usize, ends: &[[DVec3; 2]]) -> f64 {
        let mut slide: f64 = 0.0;
        for coedge in self.sewing.loops[face].iter().flatten() {
            let Some(edge) = coedge.edge else { continue };
            let sideways =
                |shift: DVec3, t: f64| shift.distance(self.distance * self.normal((face, coedge.chart_point(t))));
            for (t, shift) in coedge.range.into_iter().zip(ends[edge]) {
                slide = slide.max(sideways(shift, t));
            }
            for t in Rule::midpoints(SAMPLES).nodes_in(coedge.range) {
                slide = slide.max(sideways(self.edge_mitre(edge, t).0, t));
            }
        }
        slide
    }

    fn sheet(&self, face: usize, moves: &[DVec3], ends: &[[DVec3; 2]]) -> Option<Sheet> {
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
        let slide = self.slide(face, ends);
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
    pub fn settled(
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

    /// For each edge, the moves of its two ends.
    fn ends(&self, moves: &[DVec3], splits: &[SplitVertex]) -> Vec<[DVec3; 2]> {
        let mut ends: Vec<[DVec3; 2]> =
            self.sewing.edges.iter().map(|edge| edge.vertices.map(|vertex| moves[vertex])).collect();
        for split in splits {
            for (index, wedge) in split.wedges.iter().enumerate() {
                let (edge, end) = wedge.arriving;
                ends[edge][end] = split.cells[path_of(index, split.wedges.len(), &split.cells)[0]].shift;
            }
        }
        ends
    }

    /// The new edges of the split vertices.
    fn bridges(&self, splits: &[SplitVertex], sheets: &[Sheet]) -> Bridges {
        let mut bridges = Bridges::new();
        for split in splits {
            let mut lines = HashMap::new();
            for (index, wedge) in split.wedges.iter().enumerate() {
                let (face, at) = wedge.place;
                let sheet = &sheets[face];
                for pair in path_of(index, split.wedges.len(), &split.cells).windows(2) {
                    let cells = [pair[0].min(pair[1]), pair[0].max(pair[1])];
                    let points = cells.map(|cell| self.sewing.vertices[split.vertex] + split.cells[cell].shift);
                    let line = lines.entry(cells).or_insert_with(|| Arc::new(Curve::line(points, [0.0, 1.0])));
                    let places = points.map(|point| sheet.chart.descend(point, sheet.carried(at)).0.extend(0.0));
                    bridges.entry((face, wedge.coedge)).or_default().push(TrimEdge {
                        pcurve: Curve::line(places, [0.0, 1.0]),
                        space: Some(line.clone()),
                        is_forward: pair[0] < pair[1],
                    });
                }
            }
        }
        bridges
    }

    /// A coedge of the offset face.
    fn trim_edge(&self, face: usize, sheet: &Sheet, coedge: &Coedge, edges: &[MovedEdge]) -> Option<TrimEdge> {
        let range = coedge.edge.map_or(coedge.range, |edge| self.sewing.edges[edge].range);
        let carried = coedge
            .trim
            .pcurve
            .trimmed(coedge.range)
            .on_domain(range)
            .mapped(|at| sheet.carried(at.truncate()).extend(0.0));
        let space = coedge.edge.map(|edge| edges[edge].curve.clone());
        let Some(edge) = coedge.edge.filter(|_| sheet.slides && !self.is_bent_to(coedge.edge)) else {
            return Some(TrimEdge { pcurve: carried, space, is_forward: coedge.trim.is_forward });
        };
        let (MovedEdge { curve, sources }, chart) = (&edges[edge], &self.charts[face]);
        let is_seam = matches!(self.sewing.edges[edge].uses[..], [a, b] if a.0 == b.0) && coedge.trim.is_on_border();
        let fixed = (0..2)
            .find(|&axis| is_seam && chart.is_closed[axis] && carried.bounds().min[axis] == carried.bounds().max[axis]);
        let place = |t: f64| {
            let mut before = carried.position(sources.at(t)).truncate();
            // The part of the sheet that a groove cuts away may be folded, so the face itself leads the way across it.
            if self.is_groove(edge) {
                before = sheet.carried(chart.descend(curve.position(t), coedge.chart_point(sources.at(t))).0);
            }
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

    /// The widest gap that the edges of an offset face may leave.
    fn allowed_gap(&self, face: usize) -> f64 {
        WIDEST_GAP * self.distance.abs() + 2.0 * self.sewing.faces[face].edge_tolerance()
    }

    /// The loops of an offset face, in the chart of its sheet.
    fn loops(
        &self,
        face: usize,
        sheet: &Sheet,
        edges: &[MovedEdge],
        bridges: &Bridges,
    ) -> Result<Vec<Vec<TrimEdge>>, Obstacle> {
        let old = &self.sewing.faces[face];
        let mut loops = Vec::new();
        for (cycle, coedges) in self.sewing.loops[face].iter().enumerate() {
            let trim_edge = |coedge: &Coedge| {
                self.trim_edge(face, sheet, coedge, edges)
                    .ok_or_else(|| walls_apart(self.sewing.vertices[coedge.vertex]))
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
            for index in (0..new.len()).rev() {
                new.splice(index..index, bridges.get(&(face, [cycle, index])).into_iter().flatten().cloned());
            }
            loops.push(TrimEdge::head_to_tail(new));
        }
        let allowed = self.allowed_gap(face);
        // Edges may overlap by rounding at a vertex, and anywhere along a pole.
        let corners: Vec<DVec3> = loops.iter().flatten().map(|edge| sheet.chart.position(edge.ends()[0])).collect();
        let is_clear = |place: &DVec3| corners.iter().all(|corner| corner.distance(*place) > allowed);
        let crossing = crossings_of(&loops).into_iter().map(|at| sheet.chart.position(at)).find(is_clear);
        if let Some(place) = crossing.filter(|_| sheet.slides && crossings_of(old.edges()).is_empty()) {
            return Err(Obstacle::new("the wall swallows a narrow part of a face", place));
        }
        match widest_gap(&sheet.chart.surface, &loops) {
            (gap, place) if gap > allowed + WIDEST_BEND * self.distance.abs() => Err(walls_apart(place)),
            _ => Ok(loops),
        }
    }

    /// The sheet within its loops, bent to any edge that it misses.
    fn face(&self, face: usize, sheet: &Sheet, loops: &[Vec<TrimEdge>]) -> Result<Surface, Obstacle> {
        let mut surface = sheet.chart.surface.clone();
        let mut bends = 0;
        loop {
            let (gap, place) = widest_gap(&surface, loops);
            if gap <= self.allowed_gap(face) {
                return Ok(surface.with_loops(loops.to_vec(), gap));
            }
            if bends == MAX_BENDS {
                return Err(walls_apart(place));
            }
            surface = bent_to_edges(&surface, loops, self.distance.abs());
            bends += 1;
        }
    }
}

fn walls_apart(place: DVec3) -> Obstacle {
    Obstacle::new("the walls of neighbouring faces do not meet", place)
}

/// The places of the chart where the loops cross.
fn crossings_of(loops: &[Vec<TrimEdge>]) -> Vec<DVec2> {
    let corners = |edge: &TrimEdge| edge.outline().into_iter().skip(1).map(|at| at.extend(0.0));
    let polygons: Vec<Vec<DVec3>> = loops.iter().map(|edges| edges.iter().flat_map(corners).collect()).collect();
    polygon::crossings(&polygons, polygon::Plane::across(DVec3::Z)).map(|[point, _]| point.truncate()).collect()
}

/// The work on each of so many edges or faces, or else the first obstacle in their order. What lies past an obstacle is
/// skipped, since work that has gone astray is the slowest.
fn each_of<T: Send>(
    count: usize,
    monitor: &Monitor,
    work: impl Fn(usize) -> Result<T, Obstacle> + Sync,
) -> Result<Vec<T>, Obstacle> {
    let first_failure = AtomicUsize::new(count);
    let results = parallel::each(&(0..count).collect::<Vec<usize>>(), 1, |&index| {
        if monitor.check().is_err() || index > first_failure.load(Ordering::Relaxed) {
            return Err(Obstacle::new("it was cancelled", DVec3::ZERO));
        }
        work(index).inspect_err(|_| {
            first_failure.fetch_min(index, Ordering::Relaxed);
        })
    });
    results.into_iter().collect()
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
        let mut splits = work.split_vertices();
        let ends = work.ends(&moves, &splits);
        let sheets = each_of(sewing.faces.len(), monitor, |face| {
            let sheet = work.sheet(face, &moves, &ends);
            sheet.ok_or_else(|| Obstacle::new("the surface has no offset", sewing.faces[face].bounds().centre()))
        })?;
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
        for split in &mut splits {
            for cell in &mut split.cells {
                let places: Vec<Place> = cell.wedges.iter().map(|&wedge| split.wedges[wedge].place).collect();
                cell.shift = work.settled(&sheets, sewing.vertices[split.vertex], cell.shift, &places, &cell.guides).0;
            }
        }
        let (ends, bridges) = (work.ends(&moves, &splits), work.bridges(&splits, &sheets));
        let edges = each_of(sewing.edges.len(), monitor, |edge| work.edge(edge, &sheets, ends[edge]))?;
        // Bending is slow, so it waits until every face has its loops.
        let loops = each_of(sheets.len(), monitor, |face| work.loops(face, &sheets[face], &edges, &bridges))?;
        let faces = each_of(sheets.len(), monitor, |face| work.face(face, &sheets[face], &loops[face]))?;
        let vertices = sewing.vertices.iter().zip(moves).map(|(vertex, shift)| vertex + shift).collect();
        Ok(Self { faces, edges: edges.into_iter().map(|edge| edge.curve).collect(), vertices })
    }
}
