//! A flat panel: a piece that is meshed anew on the true surface, and flattened with the least strain.

use super::details::Corner;
use super::flatten::Flattening;
use super::geodesic::{Projection, TrueSurface};
use super::outline::{Outline, Run};
use super::piece::Piece;
use super::settings::{Hem, PatternOptions};
use super::track::{lengths_along, nearest_on, place_among, point_along};
use crate::geometry::math::hull::{box_of, size_of};
use crate::geometry::math::polygon::{self, Plane};
use glam::{DMat2, DVec2, DVec3, dvec2};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::collections::BTreeMap;

/// Cells across a strip, which resolve its strain to a few percent; and at least so many in a compact panel.
const CELLS_ACROSS: f64 = 7.0;
const LEAST_CELLS: f64 = 250.0;
const MOST_CELLS: f64 = 4000.0;
/// A narrow strip has only so many along it, each at most so many times as long as wide.
const CELLS_ALONG: f64 = 60.0;
const LONGEST_CELL: f64 = 4.0;
/// The normal turns by at most this many radians in a cell. A length is then right to about 1e-7.
const TURN_PER_CELL: f64 = 0.1;
/// Inner vertices keep this share of a cell away from the outline.
const CLEARANCE: f64 = 0.55;
/// A triangle whose area is under this share of its longest side squared does not tell its strain across.
const LEAST_FULLNESS: f64 = 0.2;
const PRECISION: f64 = 1e-5;
/// A length by projection that differs by more than this share from that round a tip has lost its way.
const ASTRAY: f64 = 1e-3;
/// An outline leaves out points that lie within this share of the panel's size of it.
const OUTLINE_TOLERANCE: f64 = 2e-6;

/// A stretch of a panel's outline from one corner or junction to the next.
#[derive(Clone)]
pub struct PanelEdge {
    pub points: Vec<DVec3>,
    /// The mesh's vertices along it.
    pub(super) nodes: Vec<usize>,
    /// Between each two of those, the outline's points, in the frame where the two lie at 0 and at (1, 0).
    pub(super) between: Vec<Vec<DVec2>>,
    /// To the top side, halfway along it.
    pub(super) normal: DVec3,
    /// The name of the cable or rigid edge that it lies on, and whether that is a cable.
    pub on: Option<(String, bool)>,

    pub is_eased: bool,
    /// The panel that it is sewn to, and the edge there.
    pub mate: Option<[usize; 2]>,
}

/// A flat piece of cloth, as seen from its top side, with the warp along x.
#[derive(Clone)]
pub struct Panel {
    pub(crate) name: String,
    /// The number of its blank.
    pub(crate) blank: usize,
    /// The number of its piece on its sheet.
    pub(super) piece: usize,
    /// On the surface.
    pub(crate) area: f64,
    pub(crate) max_strain: f64,
    /// For each vertex: its places on the surface and on the roll, and its strain before compensation.
    pub(crate) space: Vec<DVec3>,
    pub(crate) flat: Vec<DVec2>,
    pub(crate) strains: Vec<f64>,
    pub(crate) triangles: Vec<[usize; 3]>,
    pub(crate) edges: Vec<PanelEdge>,
    /// How many of the edges each loop has. The first is the outer one.
    pub(super) loop_sizes: Vec<usize>,
    /// With the allowances: the outer loop, and then the holes.
    pub(crate) cut: Vec<Vec<DVec2>>,
    /// The vertex at which it is labelled, and the room around that.
    pub(crate) label_place: (usize, f64),
    /// The membrane's corners that it reaches, or whose plates reach it.
    pub(crate) corners: Vec<Corner>,
    /// The first panel that has its shape, which may be itself; and the first that is its mirror image.
    pub(crate) same_as: usize,
    pub(crate) mirror_of: Option<usize>,
}

impl Panel {
    /// `None` if the piece overlaps itself.
    pub(super) fn new(piece: &Piece, outline: &Outline, surface: &TrueSurface) -> Option<Self> {
        let cell = cell_size(piece);
        let mut projections = Vec::new();
        let mut flat = Vec::new();
        let mut edges: Vec<PanelEdge> = Vec::new();
        for runs in outline {
            let first = projections.len();
            let least = 3_usize.div_ceil(runs.len());
            for run in runs {
                edges.push(PanelEdge::along(run, cell, least, surface, &mut projections, &mut flat));
            }
            *edges.last_mut()?.nodes.last_mut()? = first;
        }
        let sides: Vec<[usize; 2]> = edges.iter().flat_map(PanelEdge::sides).collect();
        let walls: Vec<[DVec2; 2]> = sides.iter().map(|side| side.map(|node| flat[node] / cell)).collect();
        let (places, points): (Vec<DVec2>, Vec<DVec3>) =
            clear_of(&walls, lattice(piece, cell), cell).into_iter().unzip();
        projections.extend(surface.projections(points));
        flat.extend(places);
        let triangles = triangulated(flat.iter().map(|place| place / cell), &sides)?;
        // The geodesic between two points of the outline may leave the surface.
        let mut following = vec![usize::MAX; flat.len()];
        for &[from, to] in &sides {
            following[from] = to;
        }
        let is_inner = |&[from, to]: &[usize; 2]| from < to && following[from] != to && following[to] != from;
        let tip = projections[..sides.len()].iter().position(|projection| projection.normal == DVec3::ZERO);
        let mut curved = BTreeMap::new();
        for [from, to] in triangles.iter().flat_map(|triangle| polygon::sides(triangle)).filter(is_inner) {
            let around =
                tip.and_then(|tip| around_tip([tip, from, to].map(|node| (projections[node].point, flat[node]))));
            let projected = surface.curved_distance(projections[from], projections[to]);
            let length =
                projected.filter(|own| around.is_none_or(|around| (own / around - 1.0).abs() < ASTRAY)).or(around);
            curved.extend(length.map(|own| ([from, to], own)));
        }
        let length = |[from, to]: [usize; 2]| {
            curved
                .get(&[from.min(to), from.max(to)])
                .copied()
                .unwrap_or_else(|| projections[from].distance(projections[to]))
        };
        let flattening = Flattening::new(flat.len(), &triangles, length)?;
        flattening.relax(&mut flat, &[], PRECISION)?;

        let mut panel = Self {
            name: String::new(),
            blank: 0,
            piece: 0,
            area: flattening.area(),
            max_strain: 0.0,
            space: projections.iter().map(|projection| projection.point).collect(),
            strains: Vec::new(),
            flat,
            triangles,
            edges,
            loop_sizes: outline.iter().map(Vec::len).collect(),
            cut: Vec::new(),
            label_place: (0, 0.0),
            corners: Vec::new(),
            same_as: 0,
            mirror_of: None,
        };
        panel.measure_strain(&flattening, length);
        // The outline bulges past the mesh's straight sides.
        let meshed: f64 =
            panel.triangles.iter().map(|triangle| polygon::signed_area(&triangle.map(|node| panel.flat[node]))).sum();
        panel.area += panel.flat_area() - meshed;
        Some(panel)
    }

    /// A triangle's strain is that at its middle, so the greatest, at the outline, is read from the edges too.
    fn measure_strain(&mut self, flattening: &Flattening, length: impl Fn([usize; 2]) -> f64) {
        let mut sums = vec![DVec2::ZERO; self.flat.len()];
        for (triangle, principal) in self.triangles.iter().zip(flattening.strains(&self.flat)) {
            let longest = polygon::sides(triangle).map(&length).fold(0.0, f64::max);
            let area = polygon::signed_area(&triangle.map(|node| self.flat[node]));
            let mut strain = if area > LEAST_FULLNESS * longest * longest { principal } else { 0.0 };
            for side in polygon::sides(triangle).filter(|&side| length(side) > LEAST_FULLNESS * longest) {
                let along = self.flat[side[0]].distance(self.flat[side[1]]) / length(side) - 1.0;
                strain = if along.abs() > strain.abs() { along } else { strain };
            }
            self.max_strain = self.max_strain.max(strain.abs());
            for &node in triangle {
                sums[node] += dvec2(strain, 1.0);
            }
        }
        self.strains = sums.into_iter().map(|sum| sum.x / sum.y.max(1.0)).collect();
    }

    /// An edge on the roll, from end to end.
    pub(crate) fn line(&self, edge: &PanelEdge) -> Vec<DVec2> {
        let mut points = vec![self.flat[edge.nodes[0]]];
        for ([from, to], between) in edge.sides().map(|side| side.map(|node| self.flat[node])).zip(&edge.between) {
            points.extend(between.iter().map(|offset| from + offset.rotate(to - from)));
            points.push(to);
        }
        points
    }

    pub(crate) fn length_of(&self, edge: &PanelEdge) -> f64 {
        self.line(edge).windows(2).map(|pair| pair[0].distance(pair[1])).sum()
    }

    pub(crate) fn loops(&self) -> impl Iterator<Item = &[PanelEdge]> {
        let mut rest = &self.edges[..];
        self.loop_sizes.iter().filter_map(move |&size| rest.split_off(..size))
    }

    /// The sewing lines on the roll: the outer loop, counter-clockwise, and then the holes.
    pub fn sewn_outlines(&self) -> Vec<Vec<DVec2>> {
        self.loops().map(|edges| edges.iter().flat_map(|edge| self.line(edge).split_off(1)).collect()).collect()
    }

    /// The same with the allowances.
    pub fn cut_outlines(&self) -> &[Vec<DVec2>] {
        &self.cut
    }

    /// That of its surface, and its number.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The largest stretch or shrink of the flattening, before compensation.
    pub fn max_strain(&self) -> f64 {
        self.max_strain
    }

    /// Within the sewing lines.
    pub(crate) fn flat_area(&self) -> f64 {
        self.sewn_outlines().iter().map(|outline| polygon::signed_area(outline)).sum()
    }

    /// Around the cut outline.
    pub(crate) fn cut_box(&self) -> [DVec2; 2] {
        box_of(self.cut.iter().flatten().copied())
    }

    pub(super) fn cut_width(&self) -> f64 {
        let [low, high] = self.cut_box();
        high.y - low.y
    }

    pub(super) fn is_sewn_to_itself(&self) -> bool {
        let runs_back = |edge: &PanelEdge, other: &PanelEdge| {
            edge.points.first() == other.points.last() && edge.points.last() == other.points.first()
        };
        self.edges.iter().any(|edge| {
            edge.mate.is_some_and(|[_, index]| self.edges.get(index).is_some_and(|other| runs_back(edge, other)))
        })
    }

    /// Where a point on or beside it lies on the roll, by the nearest triangle.
    pub(crate) fn flat_place_of(&self, point: DVec3) -> DVec2 {
        let distance =
            |triangle: &&[usize; 3]| triangle.iter().map(|&node| self.space[node].distance(point)).sum::<f64>();
        let Some(nearest) = self.triangles.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return DVec2::ZERO;
        };
        let ([a, b, c], flat) = (nearest.map(|node| self.space[node]), nearest.map(|node| self.flat[node]));
        let normal = (b - a).cross(c - a);
        let shares = [[b, c], [c, a], [a, b]]
            .map(|[from, to]| (to - from).cross(point - from).dot(normal) / normal.length_squared());
        (0..3).map(|corner| shares[corner] * flat[corner]).sum()
    }

    /// How much of each end of an edge is cut away for a corner plate.
    pub(crate) fn cutbacks_of(&self, edge: &PanelEdge) -> [f64; 2] {
        let cutback = |end: DVec3| {
            self.corners.iter().map(|corner| corner.cutback - corner.point.distance(end)).fold(0.0, f64::max)
        };
        [edge.points[0], edge.points[edge.points.len() - 1]].map(cutback)
    }

    /// What is left of an edge between the corner plates.
    pub(crate) fn cloth_length_of(&self, edge: &PanelEdge) -> f64 {
        (self.length_of(edge) - self.cutbacks_of(edge).iter().sum::<f64>()).max(0.0)
    }

    /// The mean direction of its warp on the surface.
    pub(crate) fn warp(&self) -> DVec3 {
        let along_x = |triangle: &[usize; 3]| -> DVec3 {
            (0..3)
                .map(|corner| {
                    (self.flat[triangle[(corner + 1) % 3]].y - self.flat[triangle[(corner + 2) % 3]].y)
                        * (self.space[triangle[corner]] - self.space[0])
                })
                .sum()
        };
        self.triangles.iter().map(along_x).sum::<DVec3>().normalize_or_zero()
    }

    /// Also if it is sewn to itself, with no room for the two allowances.
    pub(super) fn overlaps_itself(&self) -> bool {
        let has_lost_outline = self.cut.first().is_none_or(|cut| {
            let length = |own: &[DVec2]| polygon::sides(own).map(|[from, to]| from.distance(to)).sum::<f64>();
            self.is_sewn_to_itself() && length(cut) < 0.8 * length(&self.sewn_outlines()[0])
        });
        has_lost_outline || self.crosses_itself()
    }

    pub(super) fn crosses_itself(&self) -> bool {
        let lifted: Vec<Vec<DVec3>> = self
            .sewn_outlines()
            .iter()
            .map(|outline| outline.iter().map(|point| point.extend(0.0)).collect())
            .collect();
        polygon::crossings(&lifted, Plane::across(DVec3::Z)).next().is_some()
    }

    /// Turns it by the angle of a unit vector, and then shifts it.
    pub(super) fn place(&mut self, turn: DVec2, shift: DVec2) {
        for point in self.flat.iter_mut().chain(self.cut.iter_mut().flatten()) {
            *point = point.rotate(turn) + shift;
        }
    }
}

impl PanelEdge {
    /// Adds its vertices but the last, which the next edge adds. It has at `least` so many sides.
    fn along(
        run: &Run,
        cell: DVec2,
        least: usize,
        surface: &TrueSurface,
        projections: &mut Vec<Projection>,
        flat: &mut Vec<DVec2>,
    ) -> Self {
        let in_cells = lengths_along(&run.flat.iter().map(|place| (place / cell).extend(0.0)).collect::<Vec<_>>());
        let total = in_cells[in_cells.len() - 1];
        let count = (total.round() as usize).max(least);
        let stops: Vec<(usize, f64)> =
            (0..=count).map(|step| place_among(&in_cells, total * step as f64 / count as f64)).collect();
        let own = surface.projections(stops.iter().map(|&(k, share)| run.points[k].lerp(run.points[k + 1], share)));
        let mut between = Vec::new();
        for (step, ends) in own.windows(2).enumerate() {
            let chord = ends[1].point - ends[0].point;
            let left = (ends[0].normal + ends[1].normal).normalize_or_zero().cross(chord);
            let offset = |point: &DVec3| {
                dvec2(chord.dot(point - ends[0].point), left.dot(point - ends[0].point)) / chord.length_squared()
            };
            let inner = run.points[stops[step].0 + 1..=stops[step + 1].0].iter().map(offset);
            let mut offsets: Vec<DVec2> = inner.filter(|inner| (0.01..0.99).contains(&inner.x)).collect();
            if offsets.iter().all(|offset| offset.y.abs() < OUTLINE_TOLERANCE * CELLS_ALONG) {
                offsets.clear();
            }
            between.push(offsets);
        }
        let nodes = (projections.len()..=projections.len() + count).collect();
        projections.extend(&own[..count]);
        flat.extend(stops[..count].iter().map(|&(k, share)| run.flat[k].lerp(run.flat[k + 1], share)));
        let normal = surface.projection(point_along(&run.points, 0.5)).normal;
        Self { points: run.points.clone(), nodes, between, normal, on: None, is_eased: run.is_eased, mate: None }
    }

    /// How it is finished, if it is free and the options say so.
    pub fn hem<'a>(&self, options: &'a PatternOptions) -> Option<&'a Hem> {
        let (name, is_cable) = self.on.as_ref().filter(|_| self.mate.is_none())?;
        options.hem_of(name, *is_cable)
    }

    pub fn allowance(&self, options: &PatternOptions) -> f64 {
        self.hem(options).map_or(options.allowance_at(self.mate.is_some()), |hem| hem.allowance)
    }

    pub fn distance_to(&self, point: DVec3) -> f64 {
        nearest_on(&self.points, point).0
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        self.nodes.windows(2).map(|pair| [pair[0], pair[1]])
    }
}

/// The length of an edge that runs far round a steep cone's tip, where the chord passes near the axis and no projection
/// finds the way. Each of the tip and the two ends is a point with its place in the flat piece.
fn around_tip([tip, from, to]: [(DVec3, DVec2); 3]) -> Option<f64> {
    /// An edge whose angle in the cloth is so many times that in space runs a quarter of the way round.
    const FAR_ROUND: f64 = 1.1;
    let (a, b) = (from.0 - tip.0, to.0 - tip.0);
    let angle = (from.1 - tip.1).try_normalize()?.angle_to((to.1 - tip.1).try_normalize()?).abs();
    let is_straight =
        |(point, place): (DVec3, DVec2)| (point.distance(tip.0) / place.distance(tip.1) - 1.0).abs() < 0.01;
    let is_far_round =
        angle > FAR_ROUND * a.angle_between(b) && angle > TURN_PER_CELL && is_straight(from) && is_straight(to);
    is_far_round.then(|| (a.length_squared() + b.length_squared() - 2.0 * a.length() * b.length() * angle.cos()).sqrt())
}

/// Along x and along y.
fn cell_size(piece: &Piece) -> DVec2 {
    let size = size_of(piece.flat.iter().copied());
    let bend = piece.mean(|vertex| piece.cloth.vertices[vertex].bend.powi(2)).sqrt();
    let across = (piece.mean_width() / CELLS_ACROSS).min((piece.area / LEAST_CELLS).sqrt()).min(TURN_PER_CELL / bend);
    let is_strip = size.y < 3.0 * piece.mean_width();
    let along = if is_strip { (size.x / CELLS_ALONG).min(TURN_PER_CELL / bend).max(across) } else { across };
    let cell = dvec2(along, across.max(along / LONGEST_CELL));
    cell * (piece.area / cell.element_product() / MOST_CELLS).sqrt().max(1.0)
}

/// Those of the `nodes` that keep their clearance from the `walls`, which are measured in cells.
fn clear_of(walls: &[[DVec2; 2]], mut nodes: Vec<(DVec2, DVec3)>, cell: DVec2) -> Vec<(DVec2, DVec3)> {
    let mut walls = walls.to_vec();
    walls.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
    let reach = CLEARANCE + walls.iter().map(|wall| (wall[1].x - wall[0].x).abs()).fold(0.0, f64::max);
    nodes.retain(|(place, _)| {
        let place = place / cell;
        let [first, end] = [-reach, reach].map(|way| walls.partition_point(|wall| wall[0].x < place.x + way));
        walls[first..end].iter().all(|&wall| polygon::distance_to_segment(place, wall) > CLEARANCE)
    });
    nodes
}

/// The nodes of a staggered lattice that lie in the flat piece, each with its point of the piece's mesh.
fn lattice(piece: &Piece, cell: DVec2) -> Vec<(DVec2, DVec3)> {
    let mut nodes = BTreeMap::new();
    for &triangle in &piece.cloth.triangles {
        let [a, b, c] = triangle.map(|vertex| piece.flat[vertex] / cell);
        let [low, high] = box_of([a, b, c].into_iter());
        let [first, second, third] = triangle.map(|vertex| piece.true_points[vertex]);
        for row in low.y.ceil() as i64..=high.y.floor() as i64 {
            let stagger = 0.5 * row.rem_euclid(2) as f64;
            for column in (low.x - stagger).ceil() as i64..=(high.x - stagger).floor() as i64 {
                let node = dvec2(column as f64 + stagger, row as f64);
                let shares = DMat2::from_cols(b - a, c - a).inverse_or_zero() * (node - a);
                if shares.min_element() > 0.0 && shares.element_sum() <= 1.0 {
                    // Up one column and down the next, each node lies beside the last.
                    nodes.insert(
                        [column, if column % 2 == 0 { row } else { -row }],
                        (node * cell, first + shares.x * (second - first) + shares.y * (third - first)),
                    );
                }
            }
        }
    }
    let mut nodes: Vec<(DVec2, DVec3)> = nodes.into_values().collect();
    // The hole that a pole was opened into has none, so its edge stands in for them.
    let cloth = &piece.cloth;
    for edge in piece.loops.iter().flatten() {
        let is_at_pole = cloth.borders.get(edge).is_some_and(|border| cloth.tracks[border.track].pole().is_some());
        let place = piece.flat[edge[0]];
        if is_at_pole && nodes.iter().all(|node| ((node.0 - place) / cell).length() > CLEARANCE) {
            nodes.push((place, piece.true_points[edge[0]]));
        }
    }
    nodes
}

/// The constrained Delaunay triangles on the left of the `sides`. `None` if those cross.
pub(super) fn triangulated(places: impl Iterator<Item = DVec2>, sides: &[[usize; 2]]) -> Option<Vec<[usize; 3]>> {
    let mut plane: ConstrainedDelaunayTriangulation<Point2<f64>> = Default::default();
    let places: Vec<DVec2> = places.collect();
    // Taken along a strip, each point flips a few edges. Taken round its outline, each flips those of a whole side.
    let axis = size_of(places.iter().copied()).max_position();
    let mut nodes: Vec<usize> = (0..places.len()).collect();
    nodes.sort_by(|&a, &b| places[a][axis].total_cmp(&places[b][axis]));
    let mut handles = vec![FixedVertexHandle::from_index(0); places.len()];
    for &node in &nodes {
        handles[node] = plane.insert(spade::mitigate_underflow(Point2::new(places[node].x, places[node].y))).ok()?;
    }
    let sides = || sides.iter().map(|side| side.map(|node| handles[node]));
    if plane.num_vertices() < handles.len() || sides().any(|[from, to]| plane.try_add_constraint(from, to).len() != 1) {
        return None;
    }
    let mut pending: Vec<_> =
        sides().map(|[from, to]| plane.get_edge_from_neighbors(from, to)).collect::<Option<_>>()?;
    let mut is_reached = vec![false; plane.num_all_faces()];
    let mut triangles = Vec::new();
    while let Some(edge) = pending.pop() {
        let face = edge.face().as_inner()?;
        if !std::mem::replace(&mut is_reached[face.index()], true) {
            triangles.push(face.vertices().map(|vertex| nodes[vertex.index()]));
            pending.extend(
                face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge()).map(|edge| edge.rev()),
            );
        }
    }
    Some(triangles)
}
