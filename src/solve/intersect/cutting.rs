//! Cuts sewn faces, checks the result, and sorts it into the pieces that hang together.

use super::blade::{Blade, Cutter};
use super::fitting::edge_along;
use super::marching::{Branch, Goal, LEAST_SINE, March, Station};
use super::nodes::{Nodes, piercings};
use super::regions::regions;
use super::seeds::seeds;
use crate::geometry::analysis::area;
use crate::geometry::brep::Chart;
use crate::geometry::math::{Bounds, Rule, UnionFind, parallel};
use crate::geometry::mesh::{Sewing, SewnEdge};
use crate::geometry::surface::{Curve, EdgeKey, Surface, TrimEdge};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3};
use std::collections::HashSet;

/// What lies within such a share of the model's size of the cutter lies on it. A cut that passes a vertex or an edge more
/// closely than the model's own gaps may fail, and is then tried with the next.
const TOLERANCES: [f64; 4] = [1e-7, 2e-6, 3e-5, 2e-4];
/// A step is no longer than this share of the face's size.
const LONGEST_STEP: f64 = 0.2;
/// A branch may miss a node by so many times what the node's own height above the blade explains.
const SLACK: f64 = 3.0;
/// The regions of a face must add up to its area, to this share.
const SAME_AREA: f64 = 1e-5;
const FACES_TO_A_PIECE: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// The edges follow the true intersection to 1e-4 of a face's size, and areas go unchecked.
    Draft,
    /// They follow it to 1e-7.
    Full,
}

impl Accuracy {
    fn share(self) -> f64 {
        if self == Self::Draft { 1e-4 } else { 1e-7 }
    }
}

/// Faces that hang together without crossing the cutter.
pub struct Piece {
    pub faces: Vec<Surface>,
    /// Whether it lies on the side that the cutter's normal points to, if all its new edges agree on that.
    pub is_in_front: Option<bool>,
}

/// A node of one face.
struct Node<'a> {
    point: DVec3,
    at: DVec2,
    pole: Option<&'a Curve>,
    needs_cut: bool,
}

/// One try, with one tolerance.
struct Cutting<'a> {
    sewing: &'a Sewing<'a>,
    cutter: &'a Cutter,
    nodes: Nodes,
    tolerance: f64,
    accuracy: Accuracy,
}

impl Cutting<'_> {
    fn nodes_of(&self, face: usize) -> Vec<Node<'_>> {
        let mut nodes = Vec::new();
        for coedges in &self.sewing.loops[face] {
            for (index, coedge) in coedges.iter().enumerate() {
                let follows_pole = coedges[(index + coedges.len() - 1) % coedges.len()].edge.is_none();
                if self.nodes.is_vertex_on[coedge.vertex] && (coedge.edge.is_none() || !follows_pole) {
                    let (point, at) =
                        (self.sewing.vertices[coedge.vertex], coedge.chart_point(coedge.directed_range()[0]));
                    nodes.push(Node {
                        point,
                        at,
                        pole: coedge.edge.is_none().then_some(&coedge.trim.pcurve),
                        needs_cut: false,
                    });
                }
                let Some(edge) = coedge.edge else { continue };
                for node in &self.nodes.on_edges[edge] {
                    let point = self.sewing.edges[edge].curve.position(node.t);
                    nodes.push(Node { point, at: coedge.chart_point(node.t), pole: None, needs_cut: node.is_crossing });
                }
            }
        }
        let surface = &self.sewing.faces[face];
        let reach = SLACK * (self.tolerance + surface.edge_tolerance());
        let on_rim = nodes.len();
        for (point, at) in piercings(surface, self.cutter, self.tolerance) {
            let mut is_new = true;
            // The cutter may end just there.
            for node in nodes[..on_rim].iter_mut().filter(|node| node.point.distance(point) <= reach) {
                (node.needs_cut, is_new) = (false, false);
            }
            nodes.extend(is_new.then_some(Node { point, at, pole: None, needs_cut: false }));
        }
        nodes
    }

    fn goals<'a>(&self, march: &March, nodes: &[Node<'a>]) -> Vec<Goal<'a>> {
        let reach = 2.0 * SLACK * (self.tolerance + march.chart.surface.edge_tolerance());
        let mut goals = Vec::new();
        for (index, node) in nodes.iter().enumerate().filter(|(_, node)| march.blade.touches(node.point, reach)) {
            let station = march.station(node.at, march.blade.read(node.point).at);
            // Where the surfaces are tangent or the face has no normal, the sine explains nothing.
            let sine = if node.pole.is_some() || station.sine < LEAST_SINE { 1.0 } else { station.sine };
            goals.push(Goal {
                node: index,
                station,
                slack: SLACK * (self.tolerance + station.height.abs() / sine),
                pole: node.pole,
            });
        }
        goals
    }

    /// Whether a station lies in the face and on the blade, and not on an edge that runs along the blade.
    fn is_seed(&self, march: &March, face: usize, station: &Station) -> bool {
        let surface = &self.sewing.faces[face];
        let holds = |at: DVec2| {
            let (patch, within) = surface.locate(at);
            at == at.clamp(DVec2::ZERO, DVec2::ONE) && surface.holds(patch, within)
        };
        if station.sine < 2.0 * LEAST_SINE
            || !holds(station.at)
            || !march.blade.touches(station.position, self.tolerance)
        {
            return false;
        }
        let mut edges = self.sewing.loops[face].iter().flatten().filter_map(|coedge| coedge.edge);
        let margin = 1.2 * (self.tolerance + surface.edge_tolerance());
        let is_inside = |height: f64| {
            let beside = march.settle(station.at, station.on_blade, [station.position, station.tangent], height);
            beside.is_some_and(|beside| holds(beside.at))
        };
        !edges.any(|edge| self.nodes.runs_along[edge]) || (is_inside(margin) && is_inside(-margin))
    }

    /// A station a little way from each goal, both ways, and then those that the search of the patches finds.
    fn starts(&self, march: &March, goals: &[Goal]) -> Vec<Station> {
        let mut starts = Vec::new();
        for goal in goals.iter().filter(|goal| goal.pole.is_none() && goal.station.sine >= LEAST_SINE) {
            let gaps = goals.iter().map(|other| other.station.position.distance(goal.station.position));
            let room = gaps.filter(|&gap| gap > goal.slack).fold(march.longest_step, f64::min);
            for way in [1.0, -1.0] {
                starts.extend(
                    [0.4, 0.1, 0.01, 0.001].into_iter().find_map(|share| march.step(&goal.station, way * share * room)),
                );
            }
        }
        for at in seeds(march.chart, march.blade, self.tolerance) {
            let near = march.station(at, march.blade.read(march.chart.position(at)).at);
            starts.extend(march.settle(at, near.on_blade, [near.position, near.tangent], 0.0));
        }
        starts.retain(|start| goals.iter().all(|goal| goal.station.position.distance(start.position) > goal.slack));
        starts
    }

    /// The cuts within one face. The error is a place that could not be resolved.
    fn cuts(&self, face: usize) -> Result<Vec<TrimEdge>, DVec3> {
        let surface = &self.sewing.faces[face];
        let bounds = surface.bounds();
        let blades: Vec<&Blade> =
            self.cutter.blades.iter().filter(|blade| blade.may_meet(bounds, self.tolerance)).collect();
        if blades.is_empty() {
            return Ok(Vec::new());
        }
        let chart = Chart::new(surface.clone(), bounds.resolution());
        let mut nodes = self.nodes_of(face);
        let mut found: Vec<(March, Branch)> = Vec::new();
        let mut cuts = Vec::new();
        for blade in blades {
            let march = || March {
                chart: &chart,
                blade,
                tolerance: self.tolerance,
                longest_step: LONGEST_STEP * bounds.diagonal(),
            };
            let goals = self.goals(&march(), &nodes);
            for start in self.starts(&march(), &goals) {
                if found.iter().any(|(march, branch)| march.is_on(&start, branch))
                    || !self.is_seed(&march(), face, &start)
                {
                    continue;
                }
                let branch = march().branch(&start, &goals)?;
                let ends = branch.nodes.map_or([start.position; 2], |ends| ends.map(|node| nodes[node].point));
                // A face whose corner lies a little off its vertex may have that corner clipped.
                let is_speck = Bounds::of(branch.stations.iter().map(|station| station.position)).diagonal()
                    <= 4.0 * SLACK * (self.tolerance + surface.edge_tolerance());
                if !(is_speck && ends[0] == ends[1]) {
                    let tolerance = (self.accuracy.share() * bounds.diagonal()).max(bounds.resolution());
                    cuts.push(edge_along(&march(), &branch.stations, ends, tolerance).ok_or(start.position)?);
                }
                for node in branch.nodes.into_iter().flatten() {
                    nodes[node].needs_cut = false;
                }
                found.push((march(), branch));
            }
        }
        nodes.iter().find(|node| node.needs_cut).map_or(Ok(cuts), |node| Err(node.point))
    }

    fn divided(&self, face: usize, cuts: Vec<TrimEdge>) -> Result<Vec<Surface>, DVec3> {
        let whole = &self.sewing.faces[face];
        let Some(place) = cuts.first().map(|cut| whole.position_at(cut.ends()[0])) else {
            return Ok(vec![whole.clone()]);
        };
        let faces = regions(whole, &self.sewing.loops[face], &self.nodes, cuts).ok_or(place)?;
        let is_sound = self.accuracy == Accuracy::Draft
            || (faces.iter().map(area).sum::<f64>() / area(whole) - 1.0).abs() <= SAME_AREA;
        if is_sound { Ok(faces) } else { Err(place) }
    }

    /// The curve of an edge that lies on the cutter, running as a cut there would.
    fn as_cut(&self, edge: &SewnEdge) -> Curve {
        let (curve, t, (face, trim)) = (edge.trimmed_curve(), edge.range[0].midpoint(edge.range[1]), edge.uses[0]);
        let (patch, at) = self.sewing.faces[face].locate(trim.pcurve.position(t).truncate());
        let normal = self.sewing.faces[face].patches()[patch].jet(at).area_vector();
        let blade = self.cutter.blades.iter().find(|blade| blade.touches(edge.middle(), self.tolerance));
        let way = blade.map_or(1.0, |blade| blade.read(edge.middle()).normal.cross(normal).dot(curve.heading(t)));
        if way < 0.0 { curve.reversed() } else { curve }
    }

    fn lies_on_cutter(&self, edge: &SewnEdge) -> bool {
        let on = |t: f64| self.cutter.touches(edge.curve.position(t), self.tolerance);
        Rule::midpoints(3).nodes_in(edge.range).into_iter().all(on)
    }
}

/// Does the `work` on each face with the least tolerance at which all succeed, and hands the results to `finish`.
fn attempt<T: Send, R>(
    faces: &[Surface],
    cutter: &Cutter,
    accuracy: Accuracy,
    monitor: &Monitor,
    work: impl Fn(&Cutting, usize) -> Result<T, DVec3> + Sync,
    finish: impl FnOnce(&Cutting, Vec<T>) -> R,
) -> Result<R, SolveFault> {
    let sewing = Sewing::of(faces);
    let bounds = faces.iter().map(Surface::bounds).fold(Bounds::EMPTY, Bounds::union);
    let numbers: Vec<usize> = (0..faces.len()).collect();
    let mut trouble = None;
    for share in TOLERANCES {
        let tolerance = (share * bounds.diagonal()).max(100.0 * bounds.resolution());
        let cutting =
            Cutting { nodes: Nodes::find(&sewing, cutter, tolerance), sewing: &sewing, cutter, tolerance, accuracy };
        let results = parallel::each(&numbers, FACES_TO_A_PIECE, |&face| {
            monitor.check().map_err(|_| DVec3::ZERO)?;
            monitor.report(face as f64 / faces.len() as f64);
            work(&cutting, face)
        });
        monitor.check()?;
        match results.into_iter().collect() {
            Ok(results) => return Ok(finish(&cutting, results)),
            Err(place) => trouble = trouble.or(Some(place)),
        }
    }
    let advice = "the two may only touch there, or the surface may be degenerate. Move the cutter a little";
    Err(SolveFault::at(trouble.unwrap_or_default(), "the cut cannot be followed", advice))
}

/// The curves in which the cutter meets the faces, which must have loops. Edges that lie on it are among them.
pub fn intersection(
    faces: &[Surface],
    cutter: &Cutter,
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Vec<Curve>, SolveFault> {
    attempt(
        faces,
        cutter,
        accuracy,
        monitor,
        |cutting, face| cutting.cuts(face),
        |cutting, cuts| {
            let mut curves: Vec<Curve> = cuts.iter().flatten().filter_map(TrimEdge::used_curve).collect();
            for (edge, &runs_along) in cutting.sewing.edges.iter().zip(&cutting.nodes.runs_along) {
                if runs_along && cutting.lies_on_cutter(edge) {
                    curves.push(cutting.as_cut(edge));
                }
            }
            curves
        },
    )
}

/// The pieces still share their new edges. Faces that the cutter misses are pieces too.
pub fn split(
    faces: &[Surface],
    cutter: &Cutter,
    accuracy: Accuracy,
    monitor: &Monitor,
) -> Result<Vec<Piece>, SolveFault> {
    let work = |cutting: &Cutting, face: usize| {
        let cuts = cutting.cuts(face)?;
        let keys: Vec<EdgeKey> = cuts.iter().filter_map(TrimEdge::key).collect();
        Ok((cutting.divided(face, cuts)?, keys))
    };
    attempt(faces, cutter, accuracy, monitor, work, |cutting, results| {
        let (faces, keys): (Vec<Vec<Surface>>, Vec<Vec<EdgeKey>>) = results.into_iter().unzip();
        pieces(cutting, &faces.concat(), &keys.into_iter().flatten().collect())
    })
}

fn pieces(cutting: &Cutting, faces: &[Surface], cuts: &HashSet<EdgeKey>) -> Vec<Piece> {
    let is_cut = |edge: &TrimEdge| edge.key().is_some_and(|key| cuts.contains(&key));
    let mut classes = UnionFind::new(faces.len());
    for edge in &Sewing::of(faces).edges {
        if !is_cut(edge.uses[0].1) && !cutting.lies_on_cutter(edge) {
            edge.uses.windows(2).for_each(|pair| classes.join(pair[0].0, pair[1].0));
        }
    }
    let mut pieces = Vec::new();
    for members in classes.into_groups() {
        let faces: Vec<Surface> = members.into_iter().map(|face| faces[face].clone()).collect();
        let new_edges = faces.iter().flat_map(|face| face.edges().iter().flatten()).filter(|edge| is_cut(edge));
        let sides: HashSet<bool> = new_edges.map(|edge| edge.is_forward).collect();
        pieces.push(Piece { is_in_front: sides.iter().next().copied().filter(|_| sides.len() == 1), faces });
    }
    pieces
}
