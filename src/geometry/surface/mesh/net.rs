//! Building a mesh surface from its cage, and subdividing it.

use super::corners::openings;
use super::creases::{Sheets, sound_creases};
use super::subdivision::{Subdivision, child_region, quarter};
use super::{bumps, patches};
use crate::geometry::patch::{Basis, Side};
use crate::geometry::spline::{GeometryError, require};
use crate::geometry::surface::{Cage, MeshNet, Net, Refinement, Scheme, Surface, validate};
use glam::{DVec2, DVec3};

/// The most face corners in one cage; a quad has four.
const MAX_FACE_CORNERS: usize = 2_000_000;
/// The most faces beside an irregular vertex or with other than four sides. Each needs patches of its own kind.
pub const MAX_IRREGULAR_FACES: usize = 40_000;

impl Surface {
    /// A spline surface on a polygon mesh. `faces` run counter-clockwise. `corners` are the
    /// boundary vertices that the surface passes through; by default those with one face.
    pub fn mesh(
        points: Vec<DVec3>,
        faces: &[Vec<usize>],
        scheme: Scheme,
        corners: Option<&[usize]>,
    ) -> Result<Self, GeometryError> {
        MeshNet::new(Cage::new(points.len(), faces, corners)?, scheme, &points)?.checked_surface(points)
    }

    /// The same cage with these creases. Those that are no inner edges, or that end where the surface is smooth, are left out.
    pub(crate) fn with_creases(&self, creases: impl IntoIterator<Item = [usize; 2]>) -> Result<Self, GeometryError> {
        let net = self.mesh_net().ok_or_else(|| GeometryError("only a mesh surface has creases".into()))?;
        let creases = sound_creases(&net.cage, creases);
        if creases == net.creases {
            return Ok(self.clone());
        }
        MeshNet { creases, ..net.clone() }.checked_surface(self.points().to_vec())
    }

    /// The same, with each crease given by the places of its ends.
    pub(crate) fn with_creases_between(
        &self,
        creases: impl IntoIterator<Item = [DVec3; 2]>,
    ) -> Result<Self, GeometryError> {
        let key = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);
        let numbers: std::collections::HashMap<_, usize> =
            self.points().iter().map(|&point| key(point)).zip(0..).collect();
        self.with_creases(
            creases.into_iter().filter_map(|[a, b]| Some([*numbers.get(&key(a))?, *numbers.get(&key(b))?])),
        )
    }

    pub(crate) fn mesh_net(&self) -> Option<&MeshNet> {
        if let Net::Mesh(net) = self.net() { Some(net) } else { None }
    }
}

impl MeshNet {
    /// Takes the corners' openings from `points`.
    pub fn new(cage: Cage, scheme: Scheme, points: &[DVec3]) -> Result<Self, GeometryError> {
        validate::control_points(points, None, cage.vertex_count(), |index| format!("[{index}]"))?;
        Ok(Self { openings: openings(&cage, points), cage, scheme, creases: Default::default() })
    }

    pub fn checked_surface(self, points: Vec<DVec3>) -> Result<Surface, GeometryError> {
        let cage = &self.cage;
        require!(
            cage.half_edge_count() <= MAX_FACE_CORNERS,
            "the faces have {} corners in all; the limit is {MAX_FACE_CORNERS}",
            cage.half_edge_count()
        );
        let irregular =
            cage.faces().filter(|face| face.len() != 4 || face.iter().any(|&vertex| !cage.is_regular(vertex))).count();
        require!(
            irregular <= MAX_IRREGULAR_FACES,
            "{irregular} faces are not part of a regular grid of quads; the limit is {MAX_IRREGULAR_FACES}. A control cage is meant, not a dense mesh"
        );
        if self.scheme == Scheme::RationalBicubic {
            let advice = format!("the rational-bicubic scheme allows {}. Use the smooth scheme", bumps::MAX_VALENCE);
            for vertex in (0..cage.vertex_count()).filter(|&vertex| !cage.is_on_boundary(vertex)) {
                require!(
                    cage.valence(vertex) <= bumps::MAX_VALENCE,
                    "point {vertex} has valence {}, but {advice}",
                    cage.valence(vertex)
                );
            }
            for (index, face) in cage.faces().enumerate() {
                require!(
                    face.len() <= bumps::MAX_VALENCE,
                    "faces[{index}] has {} sides, which gives its centre that valence, but {advice}",
                    face.len()
                );
            }
        }
        Ok(self.surface(points))
    }

    pub fn surface(self, points: Vec<DVec3>) -> Surface {
        let patches = match Sheets::of(&self, &points) {
            Some(sheets) => sheets.patches(&self.cage),
            None => patches::build(&self, self.is_split()),
        };
        let weights = (self.scheme == Scheme::RationalBicubic).then(|| vec![1.0; points.len()]);
        let basis = Basis { patches, weights, leaders: (0..points.len()).collect() };
        Surface::from_parts(Net::Mesh(self), basis, points)
    }

    /// Whether the patches stand on the faces of one subdivision step, not on the cage's own.
    pub(super) fn is_split(&self) -> bool {
        let cage = &self.cage;
        let joins_irregular = |edge: usize| {
            cage.twin(edge).is_some() && !cage.is_regular(cage.origin(edge)) && !cage.is_regular(cage.target(edge))
        };
        !cage.has_only_quads()
            || !self.creases.is_empty()
            || (self.scheme == Scheme::Smooth && cage.edges().any(joins_irregular))
    }

    pub fn anchors(&self) -> Vec<Option<(usize, DVec2)>> {
        let (cage, is_split) = (&self.cage, self.is_split());
        let anchor = |edge: usize| {
            let patch = if is_split { edge } else { cage.owner(edge) };
            (patch, Side::ALL[quarter(cage, edge)].point(0.0, 0.0))
        };
        (0..cage.vertex_count()).map(|vertex| cage.fan(vertex).next().map(anchor)).collect()
    }

    pub fn edges(&self) -> Vec<[usize; 2]> {
        self.cage.edges().map(|edge| [self.cage.origin(edge), self.cage.target(edge)]).collect()
    }

    pub fn why_not_c1(&self) -> Option<String> {
        let cage = &self.cage;
        if !self.creases.is_empty() {
            return Some("the cage has creases".into());
        }
        let has_kinks = || {
            !cage.has_only_quads()
                || (0..cage.vertex_count()).any(|vertex| cage.valence(vertex) > 1 && !cage.is_regular(vertex))
        };
        (self.scheme == Scheme::RationalBicubic && has_kinks())
            .then(|| "the rational-bicubic scheme kinks at irregular vertices; use the smooth scheme".into())
    }

    /// One Catmull–Clark step. It keeps the boundary exactly, and the shape but for the caps.
    pub fn subdivide(&self, points: &[DVec3]) -> Option<Refinement> {
        if 4 * self.cage.half_edge_count() > MAX_FACE_CORNERS {
            return None;
        }
        let (step, was_split) = (Subdivision::of(&self.cage), self.is_split());
        let parent = |edge: usize| {
            if was_split { (edge, [[0.0, 1.0]; 2]) } else { (self.cage.owner(edge), child_region(&self.cage, edge)) }
        };
        let parents = (0..self.cage.half_edge_count()).map(parent).collect();
        let (points, creases) = match Sheets::of(self, points) {
            Some(sheets) => sheets.subdivided(self, &step.cage, points),
            None => (step.apply(points), Default::default()),
        };
        Some(Refinement {
            surface: Self { cage: step.cage, scheme: self.scheme, openings: self.openings.clone(), creases }
                .surface(points),
            parents,
        })
    }
}
