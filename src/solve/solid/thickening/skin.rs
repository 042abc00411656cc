//! A body's offset by one distance, with the same faces and edges, and a few more edges where `corners` splits a vertex.
//!
//! Each edge and vertex starts from its mitre, which Newton's method corrects for the curvature of the offset faces. Where
//! those do not meet, they are bent until they do.

use super::bending::{bent_to_edges, widest_gap};
use super::corners::{SplitVertex, path_of};
use super::edges::MovedEdge;
use super::loops::walls_apart;
use super::mitres::{LONGEST_MITRE, Offsetting, Place, WIDEST_GAP};
use super::obstacle::Obstacle;
use super::sheets::{DRAFT_PRECISION, NEGLIGIBLE_SLIDE, Sheet};
use crate::geometry::math::parallel;
use crate::geometry::mesh::Sewing;
use crate::geometry::surface::{Curve, Surface, TrimEdge};
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use glam::DVec3;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// As a share of the distance, how near the true offset a skin comes.
const PRECISION: f64 = 1e-3;
/// Each bend takes up what the last has left, until that is under this share of the distance. What is left leaks, and
/// so falsifies the volume.
const MAX_BENDS: usize = 3;
const CLOSE_ENOUGH: f64 = 1e-3;

pub struct Skin {
    pub faces: Vec<Surface>,
    /// For each edge of the sewing, over its range.
    pub edges: Vec<Arc<Curve>>,
    pub vertices: Vec<DVec3>,
    /// The pairs of faces that it wraps outside a knife edge.
    pub knife_faces: Vec<[usize; 2]>,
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

    /// The sheet within its loops, bent to any edge that it misses.
    fn face(
        &self,
        face: usize,
        sheet: &Sheet,
        loops: &[Vec<TrimEdge>],
        edges: &[MovedEdge],
    ) -> Result<Surface, Obstacle> {
        let (mut surface, distance) = (sheet.chart.surface.clone(), self.distance.abs());
        let harmless = if self.bends_all {
            NEGLIGIBLE_SLIDE * distance + self.sewing.faces[face].edge_tolerance()
        } else {
            self.allowed_gap(face)
        };
        if widest_gap(&surface, loops).0 > harmless {
            let targets = self.targets(face, loops, edges);
            for _ in 0..MAX_BENDS {
                surface = bent_to_edges(&surface, &targets, distance);
                if widest_gap(&surface, &targets).0 <= CLOSE_ENOUGH * distance {
                    break;
                }
            }
        }
        match widest_gap(&surface, loops) {
            (gap, place) if gap > self.allowed_gap(face) => Err(walls_apart(place)),
            (gap, _) => Ok(surface.with_loops(loops.to_vec(), gap)),
        }
    }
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
            return Ok(Self {
                faces: sewing.faces.to_vec(),
                edges,
                vertices: sewing.vertices.clone(),
                knife_faces: Vec::new(),
            });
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
        let split_slides = work.slides_at(&splits);
        let sheets = each_of(sewing.faces.len(), monitor, |face| {
            let sheet = work.sheet(face, &moves, work.slide(face, &ends).max(split_slides[face]));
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
        let (ends, bridges) = (work.ends(&moves, &splits), work.bridges(&splits, &sheets)?);
        let edges = each_of(sewing.edges.len(), monitor, |edge| work.edge(edge, &sheets, ends[edge]))?;
        // Bending is slow, so it waits until every face has its loops.
        let loops = each_of(sheets.len(), monitor, |face| work.loops(face, &sheets[face], &edges, &bridges))?;
        let faces = each_of(sheets.len(), monitor, |face| work.face(face, &sheets[face], &loops[face], &edges))?;
        let vertices = sewing.vertices.iter().zip(moves).map(|(vertex, shift)| vertex + shift).collect();
        let knives = sewing.edges.iter().enumerate().filter(|(index, _)| work.is_bent_to(Some(*index)));
        let knife_faces = knives.map(|(_, edge)| [edge.uses[0].0, edge.uses[1].0]).collect();
        Ok(Self { faces, edges: edges.into_iter().map(|edge| edge.curve).collect(), vertices, knife_faces })
    }
}
