//! Cuts a plane region into a few convex polygons, whose corners each become a block of quads.

use super::domain::Domain;
use super::rim::FramePlace;
use crate::geometry::math::polygon::{self, angle_between, distance_to_segment};
use glam::DVec2;
use spade::{AngleLimit, ConstrainedDelaunayTriangulation, Point2, RefinementParameters, Triangulation};
use std::collections::{HashMap, HashSet};

/// One face may fill a corner up to this angle, in degrees.
const WIDEST_CORNER: f64 = 165.0;
/// Merging triangles makes no angle wider than this.
const WIDEST_ANGLE: f64 = 140.0;
/// Around a vertex of more faces, the film converges slowly.
const MAX_SECTORS: usize = 6;
const MAX_BOUNDARY_NODES: usize = 600;
/// The most degrees that the boundary turns between two nodes. A circle gets four nodes in a star, and six otherwise.
const STAR_TURN: f64 = 95.0;
const DELAUNAY_TURN: f64 = 62.0;
/// A star's sectors are at least this many degrees wide, and it has at most so many boundary nodes.
const NARROWEST_SECTOR: f64 = 15.0;
const MAX_STAR_NODES: usize = 12;
/// Ruppert's refinement is sure to end for angles up to about 20°.
const LEAST_TRIANGLE_ANGLE: f64 = 18.0;
/// A polygon's centre gets as many faces as it has sides.
const MAX_MERGED_SIDES: usize = 5;
/// The turning of a stretch between corners is measured over so many chords.
const TURN_CHORDS: u32 = 96;
/// A stretch of boundary is halved, up to so many times, if it is longer or bulges more than these shares of the room
/// beside it. In a corner of fewer degrees than the last, its length is no reason.
const MAX_HALVINGS: usize = 8;
const LONGEST_STRETCH: f64 = 3.0;
const DEEPEST_BULGE: f64 = 0.25;
const SHARP_TIP: f64 = 50.0;
/// An inner point stands inward of a boundary node by one of these shares of its shorter stretch, the first that leaves
/// it clear of everything by the last share of that depth.
const COLLAR_DEPTHS: [f64; 2] = [1.1, 0.6];
const COLLAR_CLEARANCE: f64 = 0.7;

#[derive(Clone, Copy)]
pub struct PlaneNode {
    pub at: DVec2,
    pub place: Option<FramePlace>,
}

pub struct BlockLayout {
    pub nodes: Vec<PlaneNode>,
    pub polygons: Vec<Vec<usize>>,
}

fn boundary_node(domain: &Domain, path: usize, at: f64) -> PlaneNode {
    PlaneNode { at: domain.at(path, at), place: Some(FramePlace { path, at }) }
}

fn is_sharp(domain: &Domain, node: &PlaneNode) -> bool {
    node.place.is_some_and(|FramePlace { path, at }| {
        domain.paths[path].corner_at(at).is_some() && domain.angle(path, at) < WIDEST_CORNER
    })
}

/// A loop's corners, with more places between them so that no stretch turns by over `turn` degrees.
fn stations(domain: &Domain, index: usize, turn: f64) -> Vec<f64> {
    let path = &domain.paths[index];
    // A smooth loop starts at an extreme point, so that its own start does not matter.
    let extreme = path.outline().max_by(|a, b| a.1.x.total_cmp(&b.1.x)).map_or(0.0, |(at, _)| at);
    let corners: Vec<f64> =
        if path.corners.is_empty() { vec![extreme] } else { path.corners.iter().map(|corner| corner.at).collect() };
    let mut stations = Vec::new();
    for [from, to] in polygon::sides(&corners) {
        let length = if from == to { path.length } else { path.ahead(from, to) };
        let points: Vec<DVec2> = (0..=TURN_CHORDS)
            .map(|step| domain.at(index, from + length * f64::from(step) / f64::from(TURN_CHORDS)))
            .collect();
        let bends: Vec<f64> = points
            .windows(3)
            .map(|three| (angle_between(three[0] - three[1], three[2] - three[1]) - 180.0).abs())
            .collect();
        let total: f64 = bends.iter().sum();
        let count = (total / turn).ceil().max(1.0);
        stations.push(from);
        // Half by turning and half by length, so that flat stretches get their share.
        let (mut covered, mut placed) = (0.0, 1.0);
        for (step, bend) in bends.iter().enumerate() {
            let share = 0.5 * bend / total.max(1e-300) + 0.5 / bends.len() as f64;
            while placed < count && covered + share > placed / count {
                stations.push(
                    (from + length * (step as f64 + (placed / count - covered) / share) / bends.len() as f64)
                        % path.length,
                );
                placed += 1.0;
            }
            covered += share;
        }
    }
    stations
}

impl BlockLayout {
    /// The whole region as one polygon.
    pub fn single(domain: &Domain) -> Option<Self> {
        let [path] = &domain.paths[..] else { return None };
        let nodes: Vec<PlaneNode> = path.corners.iter().map(|corner| boundary_node(domain, 0, corner.at)).collect();
        ((3..=MAX_SECTORS).contains(&nodes.len()) && nodes.iter().all(|node| is_sharp(domain, node)))
            .then(|| Self { polygons: vec![(0..nodes.len()).collect()], nodes })
    }

    /// Sectors about the centroid.
    pub fn star(domain: &Domain) -> Option<Self> {
        let mut nodes: Vec<PlaneNode> =
            stations(domain, 0, STAR_TURN).into_iter().map(|at| boundary_node(domain, 0, at)).collect();
        let (count, centre) = (nodes.len(), polygon::centroid(&domain.outlines()[0]));
        let is_open = |spokes: &[usize]| {
            polygon::sides(spokes).all(|[a, b]| {
                (NARROWEST_SECTOR..WIDEST_ANGLE).contains(&angle_between(nodes[a].at - centre, nodes[b].at - centre))
            })
        };
        let (all, needed): (Vec<usize>, Vec<usize>) =
            ((0..count).collect(), (0..count).filter(|&node| !is_sharp(domain, &nodes[node])).collect());
        if domain.paths.len() > 1 || !(3..=MAX_STAR_NODES).contains(&count) || !is_open(&all) {
            return None;
        }
        let spokes = if needed.len() >= 3 && is_open(&needed) { needed } else { all };
        if spokes.len() > MAX_SECTORS {
            return None;
        }
        let sector = |[from, to]: [usize; 2]| {
            (0..=(to + count - from) % count).map(|step| (from + step) % count).chain([count]).collect()
        };
        nodes.push(PlaneNode { at: centre, place: None });
        Some(Self { polygons: polygon::sides(&spokes).map(sector).collect(), nodes })
    }

    /// A Delaunay triangulation, merged into convex polygons. A `fineness` above 1 makes more of them.
    pub fn delaunay(domain: &Domain, fineness: f64) -> Option<Self> {
        let loops = sized_boundary(domain, fineness)?;
        let chords: Vec<Vec<DVec2>> = loops.iter().map(|nodes| nodes.iter().map(|node| node.at).collect()).collect();
        let is_inside =
            |point: DVec2| chords.iter().filter(|polygon| polygon::contains(polygon, point)).count() % 2 == 1;
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let insert = |mesh: &mut ConstrainedDelaunayTriangulation<_>, at: DVec2| {
            mesh.insert(spade::mitigate_underflow(Point2::new(at.x, at.y))).ok()
        };
        let mut places = HashMap::new();
        for nodes in &loops {
            let handles: Vec<_> = nodes.iter().map(|node| insert(&mut mesh, node.at)).collect::<Option<_>>()?;
            places.extend(handles.iter().zip(nodes).map(|(handle, node)| (handle.index(), node.place)));
            for [from, to] in polygon::sides(&handles) {
                if from == to || !mesh.can_add_constraint(from, to) {
                    return None;
                }
                mesh.add_constraint(from, to);
            }
        }
        for point in inner_points(domain, &loops).into_iter().filter(|&point| is_inside(point)) {
            insert(&mut mesh, point)?;
        }
        let limits = RefinementParameters::new()
            .keep_constraint_edges()
            .exclude_outer_faces(true)
            .with_angle_limit(AngleLimit::from_deg(LEAST_TRIANGLE_ANGLE));
        // Rounding leaves slivers along a straight side, which only the topology can tell from the inside.
        let outside: HashSet<_> =
            mesh.refine(limits.with_max_additional_vertices(places.len())).excluded_faces.into_iter().collect();
        let nodes: Vec<PlaneNode> = mesh
            .vertices()
            .map(|vertex| PlaneNode {
                at: DVec2::new(vertex.position().x, vertex.position().y),
                place: places.get(&vertex.fix().index()).copied().flatten(),
            })
            .collect();
        let triangles = mesh.inner_faces().filter(|face| !outside.contains(&face.fix()));
        let polygons = triangles.map(|face| face.vertices().map(|vertex| vertex.fix().index()).to_vec()).collect();
        let mut layout = Self { nodes, polygons };
        layout.split_flat_ears(domain);
        layout.merge(domain);
        Some(layout)
    }

    /// One face cannot fill a straight angle.
    fn split_flat_ears(&mut self, domain: &Domain) {
        let mut counts = vec![0; self.nodes.len()];
        self.polygons.iter().flatten().for_each(|&node| counts[node] += 1);
        for index in 0..self.polygons.len() {
            let triangle = self.polygons[index].clone();
            if triangle.iter().any(|&node| counts[node] == 1 && !is_sharp(domain, &self.nodes[node])) {
                let centre = self.nodes.len();
                self.nodes.push(PlaneNode {
                    at: triangle.iter().map(|&node| self.nodes[node].at).sum::<DVec2>() / 3.0,
                    place: None,
                });
                self.polygons[index].clear();
                self.polygons.extend(polygon::sides(&triangle).map(|[a, b]| vec![a, b, centre]));
            }
        }
    }

    /// Dissolves inner edges, the longest first, while the polygons stay well convex.
    fn merge(&mut self, domain: &Domain) {
        let mut owners: HashMap<[usize; 2], usize> = HashMap::new();
        for (index, polygon) in self.polygons.iter().enumerate() {
            owners.extend(polygon::sides(polygon).map(|side| (side, index)));
        }
        let length = |[a, b]: [usize; 2]| self.nodes[a].at.distance(self.nodes[b].at);
        let mut inner: Vec<[usize; 2]> =
            owners.keys().copied().filter(|&[a, b]| a < b && owners.contains_key(&[b, a])).collect();
        inner.sort_by(|&a, &b| length(b).total_cmp(&length(a)).then(a.cmp(&b)));
        for [a, b] in inner {
            let (first, second) = (owners[&[a, b]], owners[&[b, a]]);
            let from = |polygon: usize, start: usize| {
                self.polygons[polygon]
                    .iter()
                    .copied()
                    .cycle()
                    .skip_while(move |&node| node != start)
                    .take(self.polygons[polygon].len() - 1)
            };
            let merged: Vec<usize> = from(first, b).chain(from(second, a)).collect();
            let is_narrow = |index: usize| {
                let [before, own, after] = [merged.len() - 1, 0, 1].map(|step| merged[(index + step) % merged.len()]);
                let heading = |other: usize, twin: [usize; 2], sign: f64| match self.nodes[own].place {
                    Some(FramePlace { path, at }) if !owners.contains_key(&twin) => domain.heading(path, at, sign),
                    _ => self.nodes[other].at - self.nodes[own].at,
                };
                angle_between(heading(after, [after, own], 1.0), heading(before, [own, before], -1.0)) < WIDEST_ANGLE
            };
            if first != second
                && merged.len() <= MAX_MERGED_SIDES
                && is_narrow(0)
                && is_narrow(self.polygons[first].len() - 1)
            {
                owners.extend(polygon::sides(&merged).map(|side| (side, first)));
                (self.polygons[first], self.polygons[second]) = (merged, Vec::new());
            }
        }
        self.polygons.retain(|polygon| !polygon.is_empty());
    }
}

/// Halves each stretch of boundary that is long, or bulges, for the room beside it.
fn sized_boundary(domain: &Domain, fineness: f64) -> Option<Vec<Vec<PlaneNode>>> {
    let first = |path: usize| {
        stations(domain, path, DELAUNAY_TURN / fineness).into_iter().map(|at| boundary_node(domain, path, at)).collect()
    };
    let mut loops: Vec<Vec<PlaneNode>> = (0..domain.paths.len()).map(first).collect();
    for _ in 0..MAX_HALVINGS {
        let all: Vec<PlaneNode> = loops.concat();
        if all.len() > MAX_BOUNDARY_NODES {
            return None;
        }
        for (path, nodes) in loops.iter_mut().enumerate() {
            let halved = |[a, b]: [PlaneNode; 2]| {
                let (from, to) = (a.place?.at, b.place?.at);
                let middle = boundary_node(
                    domain,
                    path,
                    (from + 0.5 * domain.paths[path].ahead(from, to)) % domain.paths[path].length,
                );
                let (chord, bulge) = (b.at - a.at, distance_to_segment(middle.at, [a.at, b.at]));
                // Across a sharp corner the room shrinks with the stretch, so its own tip's side is left out.
                let is_beside = |node: &&PlaneNode| {
                    node.at != a.at && node.at != b.at && chord.perp_dot(node.at - a.at) > -2.0 * bulge * chord.length()
                };
                let room =
                    all.iter().filter(is_beside).map(|node| node.at.distance(middle.at)).fold(f64::INFINITY, f64::min);
                let is_at_tip = [from, to].into_iter().any(|at| domain.angle(path, at) < SHARP_TIP);
                (nodes.len() < 3
                    || (!is_at_tip && fineness * chord.length() > LONGEST_STRETCH * room)
                    || fineness * bulge > DEEPEST_BULGE * room)
                    .then_some(middle)
            };
            *nodes = polygon::sides(nodes).flat_map(|side| [Some(side[0]), halved(side)]).flatten().collect();
        }
        if loops.iter().map(Vec::len).sum::<usize>() == all.len() {
            break;
        }
    }
    Some(loops)
}

/// A point inward of each smooth or reflex boundary node, where there is room. Rings get a collar so.
fn inner_points(domain: &Domain, loops: &[Vec<PlaneNode>]) -> Vec<DVec2> {
    let walls: Vec<[DVec2; 2]> =
        loops.iter().flat_map(|nodes| polygon::sides(nodes)).map(|side| side.map(|node| node.at)).collect();
    let mut points: Vec<DVec2> = Vec::new();
    for nodes in loops.iter().rev() {
        for (index, node) in nodes.iter().enumerate().filter(|(_, node)| !is_sharp(domain, node)) {
            let Some(FramePlace { path, at }) = node.place else { continue };
            let reach = [1, nodes.len() - 1]
                .map(|step| nodes[(index + step) % nodes.len()].at.distance(node.at))
                .into_iter()
                .fold(f64::INFINITY, f64::min);
            let inward =
                DVec2::from_angle(0.5 * domain.angle(path, at).to_radians()).rotate(domain.heading(path, at, 1.0));
            let has_room = |&(point, room): &(DVec2, f64)| {
                walls.iter().all(|&wall| distance_to_segment(point, wall) > room)
                    && points.iter().all(|other| other.distance(point) > room)
            };
            points.extend(
                COLLAR_DEPTHS
                    .map(|share| (node.at + share * reach * inward, COLLAR_CLEARANCE * share * reach))
                    .into_iter()
                    .find(has_room)
                    .map(|(point, _)| point),
            );
        }
    }
    points
}
