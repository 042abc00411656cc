//! From a layout to a first net: quads in the plane, graded towards the boundary, untangled and lifted.

use super::domain::Domain;
use super::fitted_cage::FittedCage;
use super::layout::{BlockLayout, PlaneNode};
use super::polar;
use super::rim::{CageRim, FramePlace};
use super::untangle::{lift, untangle};
use crate::geometry::surface::{Cage, MeshNet, Scheme, split_faces};
use crate::solve::optimise::{Constraints, Monitor, SolveFault};
use glam::{DVec2, DVec3};

/// A simple layout is passed over if a quad's shape is worse than this (see [`PlaneCage::shape`]): a corner of about
/// 9° or 171°. A Delaunay layout is the last resort, and may even fold, since it is untangled later.
const LEAST_SIMPLE_SHAPE: f64 = 0.15;
const LEAST_DELAUNAY_SHAPE: f64 = -1.0;
/// Smoothing may spoil a face's shape down to this, if that helps its neighbours.
const GOOD_SHAPE: f64 = 0.5;
const SMOOTHING_PASSES: usize = 4;

/// Where edges that leave the boundary are cut, as a share from there. The scheme has no curvature across the boundary,
/// so the outer row must be thin. A first net is split twice, which leaves that row an eighth of a block wide.
const FIRST_CUT: f64 = 0.42;
const SECOND_CUT: f64 = 0.3;
/// A draft of more blocks than this is split only once, at a share between the two.
const MAX_DRAFT_BLOCKS_TO_SPLIT_TWICE: usize = 12;
const DRAFT_CUT: f64 = 0.35;

/// In a corner of angle α a film behaves like r^(180°/α), so it is the more singular the wider the corner. Corners over
/// these many degrees get these many rings: reflex ones, nearly straight ones, and those wider than a regular heptagon's.
const RINGS_BY_ANGLE: [(f64, i32); 3] = [(185.0, 4), (160.0, 3), (128.0, 2)];
/// Among more corners than this the faces are small already, so a corner this near to straight gets one ring.
const MANY_CORNERS: usize = 32;
const GENTLE_TURN: f64 = 30.0;
/// A plane and a draft need no rings for accuracy. They get one only to keep the faces of so wide a corner from folding.
const WIDE_CORNER_WHEN_FLAT: f64 = 160.0;
const WIDE_CORNER_IN_DRAFT: f64 = 150.0;

/// How the domain is cut into polygons.
#[derive(Clone, Copy)]
pub enum Blocks {
    /// The whole region is one.
    Single,
    /// Sectors about the centroid.
    Star,
    /// Merged Delaunay triangles. A fineness above 1 makes more of them.
    Delaunay { fineness: f64 },
}

/// `None` if such blocks do not suit the domain, or their net cannot be rid of its folds.
pub fn block_cage(
    domain: &Domain,
    blocks: Blocks,
    detail: Detail,
    monitor: &Monitor,
) -> Result<Option<FittedCage>, SolveFault> {
    let (layout, least_shape) = match blocks {
        Blocks::Single => (BlockLayout::single(domain), LEAST_SIMPLE_SHAPE),
        Blocks::Star => (BlockLayout::star(domain), LEAST_SIMPLE_SHAPE),
        Blocks::Delaunay { fineness } => (BlockLayout::delaunay(domain, fineness), LEAST_DELAUNAY_SHAPE),
    };
    match layout.and_then(|layout| PlaneCage::blocks(layout, domain)) {
        Some(cage) if cage.quality(domain) > least_shape => cage.lifted(domain, detail, monitor),
        _ => Ok(None),
    }
}

/// A cage in the plane.
#[derive(Clone)]
struct PlaneCage {
    cage: Cage,
    nodes: Vec<PlaneNode>,
}

/// How much a first net must resolve.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Draft,
    /// The film is a plane.
    Flat,
    /// Also the singularities in wide corners.
    Singular,
}

impl PlaneCage {
    /// One quad for each corner of each polygon.
    fn blocks(layout: BlockLayout, domain: &Domain) -> Option<Self> {
        let is_corner = |&node: &usize| {
            layout.nodes[node].place.is_some_and(|place| domain.paths[place.path].corner_at(place.at).is_some())
        };
        let corners: Vec<usize> = (0..layout.nodes.len()).filter(is_corner).collect();
        let cage = Cage::new(layout.nodes.len(), &layout.polygons, Some(&corners)).ok()?;
        let is_whole =
            (0..layout.nodes.len()).all(|node| cage.is_on_boundary(node) == layout.nodes[node].place.is_some());
        if !is_whole {
            return None;
        }
        let mut blocks = Self { cage, nodes: layout.nodes }.split(domain, 0.5);
        blocks.smooth();
        Some(blocks)
    }

    /// Splits each face at its centre. Edges that leave the boundary or a corner are cut at the share `near` from there.
    fn split(&self, domain: &Domain, near: f64) -> Self {
        let cage = &self.cage;
        let mut nodes = self.nodes.clone();
        let middle = |edge: usize| {
            let draws =
                |end: usize| f64::from(cage.is_corner(end) || (cage.is_on_boundary(end) && cage.twin(edge).is_some()));
            self.along(domain, edge, 0.5 + (0.5 - near) * (draws(cage.target(edge)) - draws(cage.origin(edge))))
        };
        nodes.extend(cage.edges().map(middle));
        // The Coons centre follows curved sides.
        let centre = |face: usize| {
            cage.half_edges(face).map(|edge| 2.0 * middle(edge).at - self.nodes[cage.origin(edge)].at).sum::<DVec2>()
                / cage.face(face).len() as f64
        };
        nodes.extend((0..cage.face_count()).map(|face| PlaneNode { at: centre(face), place: None }));
        Self { cage: split_faces(cage), nodes }
    }

    /// A share of the way along a half-edge.
    fn along(&self, domain: &Domain, edge: usize, share: f64) -> PlaneNode {
        let [from, to] = [self.cage.origin(edge), self.cage.target(edge)].map(|end| self.nodes[end]);
        match from.place.zip(to.place).filter(|_| self.cage.twin(edge).is_none()) {
            Some((FramePlace { path, at }, end)) => {
                let at = at + share * domain.paths[path].ahead(at, end.at);
                PlaneNode { at: domain.at(path, at), place: Some(FramePlace { path, at }) }
            }
            None => PlaneNode { at: from.at.lerp(to.at, share), place: None },
        }
    }

    /// The worst shape among a face's corners, as the mean ratio 2 a × b / (|a|² + |b|²) of the two sides there:
    /// 1 for a square, 0 or less for a folded one.
    fn shape(&self, face: usize) -> f64 {
        let corner = |edge: usize| {
            let [own, next, previous] = [edge, self.cage.next(edge), self.cage.previous(edge)]
                .map(|edge| self.nodes[self.cage.origin(edge)].at);
            2.0 * (next - own).perp_dot(previous - own) / (own.distance_squared(next) + own.distance_squared(previous))
        };
        self.cage.half_edges(face).map(corner).fold(1.0, f64::min)
    }

    /// The worst shape of any quad, once the blocks follow the curved boundary.
    fn quality(&self, domain: &Domain) -> f64 {
        let finer = self.split(domain, 0.5);
        (0..finer.cage.face_count()).map(|face| finer.shape(face)).fold(1.0, f64::min)
    }

    /// Laplacian smoothing: moves inner vertices towards the middle of their neighbours, where that does their faces no harm.
    fn smooth(&mut self) {
        let inner: Vec<usize> = (0..self.nodes.len())
            .filter(|&vertex| self.nodes[vertex].place.is_none() && self.cage.valence(vertex) > 0)
            .collect();
        for _ in 0..SMOOTHING_PASSES {
            for &vertex in &inner {
                self.smooth_vertex(vertex);
            }
        }
    }

    fn smooth_vertex(&mut self, vertex: usize) {
        let worst_shape =
            |own: &Self| own.cage.fan(vertex).map(|edge| own.shape(own.cage.owner(edge))).fold(1.0, f64::min);
        let old = self.nodes[vertex].at;
        let before = worst_shape(self);
        let sum: DVec2 = self.cage.fan(vertex).map(|edge| self.nodes[self.cage.target(edge)].at).sum();
        self.nodes[vertex].at = old.midpoint(sum / self.cage.valence(vertex) as f64);
        if worst_shape(self) < before.min(GOOD_SHAPE) {
            self.nodes[vertex].at = old;
        }
    }

    fn with_polar_corners(&self, domain: &Domain, rings: impl Fn(usize, f64) -> i32) -> Option<Self> {
        let count = |corner: usize| {
            self.nodes[corner]
                .place
                .map_or(0, |place| rings(self.cage.valence(corner), domain.angle(place.path, place.at)))
        };
        let between =
            |tip: PlaneNode, outer: PlaneNode, share: f64| PlaneNode { at: tip.at.lerp(outer.at, share), place: None };
        let (cage, nodes) =
            polar::with_rings(&self.cage, &self.nodes, count, |edge, share| self.along(domain, edge, share), between)?;
        Some(Self { cage, nodes })
    }

    /// Small where the film needs that: along the boundary, and in wide corners.
    fn refined(&self, domain: &Domain, detail: Detail) -> Option<Self> {
        let has_many_corners = self.cage.corners().len() > MANY_CORNERS;
        let rings = |faces: usize, angle: f64| match detail {
            Detail::Flat => i32::from(faces > 1 && angle > WIDE_CORNER_WHEN_FLAT),
            Detail::Draft => i32::from(faces > 1 && angle > WIDE_CORNER_IN_DRAFT),
            Detail::Singular if has_many_corners && (angle - 180.0).abs() < GENTLE_TURN => 1,
            Detail::Singular => RINGS_BY_ANGLE.iter().find(|(least, _)| angle > *least).map_or(0, |&(_, rings)| rings),
        };
        if detail == Detail::Draft && self.cage.face_count() > MAX_DRAFT_BLOCKS_TO_SPLIT_TWICE {
            return self.split(domain, DRAFT_CUT).with_polar_corners(domain, rings);
        }
        Some(self.split(domain, FIRST_CUT).with_polar_corners(domain, rings)?.split(domain, SECOND_CUT))
    }

    /// `None` if the net cannot be rid of its folds.
    fn lifted(&self, domain: &Domain, detail: Detail, monitor: &Monitor) -> Result<Option<FittedCage>, SolveFault> {
        let Some(Self { cage, nodes }) = self.refined(domain, detail) else { return Ok(None) };
        let rim = CageRim(nodes.iter().map(|node| node.place).collect());
        let paths = &domain.paths;
        let mut flat: Vec<DVec3> = nodes.iter().map(|node| node.at.extend(0.0)).collect();
        let mut points = flat.clone();
        rim.fit(&cage, paths, &mut flat, |path, at| domain.at(path, at).extend(0.0));
        rim.fit(&cage, paths, &mut points, |path, at| paths[path].position(at));
        let flat = MeshNet::new(cage, Scheme::Smooth, &flat)?.surface(flat);
        let constraints = Constraints::holding_boundary(&flat);
        let Some(flat) = untangle(&flat, &constraints, monitor)? else { return Ok(None) };
        let lifted = lift(&flat, &constraints, points)?;
        Ok(FittedCage::new(FittedCage::cage(&flat).clone(), lifted.points().to_vec(), rim, paths.clone()))
    }
}
