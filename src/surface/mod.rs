//! Curves, surfaces and their structural edits.

mod construct;
mod curve;
mod mesh;
mod restructure;
mod sheets;
mod tensor;
mod triangle;
mod validate;

pub use construct::Ends;
pub use curve::Curve;
pub use mesh::{Cage, CageEdit, MAX_IRREGULAR_FACES, MeshNet, Scheme, repair, split_faces};
pub use tensor::{TensorNet, blend_weights};
pub use triangle::TriangleNet;
pub use validate::{MAX_COEFFICIENTS, MAX_POINTS, check_points};

use crate::basis::KnotVector;
use crate::math::{Bounds, Rule};
use crate::patch::{Basis, BezierPatch, Extraction, Side};
use glam::{DVec2, DVec3};
use std::sync::{Arc, OnceLock};

/// How a surface's control points are arranged. Only structural edits and files look at this.
#[derive(Clone, Debug, PartialEq)]
pub enum Net {
    Tensor(TensorNet),
    Triangle(TriangleNet),
    Mesh(MeshNet),
}

impl Net {
    /// Whether the two differ at most in their weights.
    pub fn has_layout_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Tensor(a), Self::Tensor(b)) => a.knots == b.knots,
            _ => self == other,
        }
    }
}

/// A spline surface of any kind. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Surface(Arc<Shared>);

struct Shared {
    net: Arc<Net>,
    basis: Arc<Basis>,
    points: Vec<DVec3>,
    patches: OnceLock<Vec<BezierPatch>>,
}

/// A surface with more freedom, and where each of its patches lay in the old one.
pub struct Refinement {
    pub surface: Surface,
    /// The old patch, and the intervals of its unit square along u and v.
    pub parents: Vec<(usize, [[f64; 2]; 2])>,
}

impl Surface {
    fn from_parts(net: Net, basis: Basis, points: Vec<DVec3>) -> Self {
        Self(Arc::new(Shared { net: Arc::new(net), basis: Arc::new(basis), points, patches: OnceLock::new() }))
    }

    /// The control points, in the order of the document format.
    pub fn points(&self) -> &[DVec3] {
        &self.0.points
    }

    pub(crate) fn net(&self) -> &Net {
        &self.0.net
    }

    pub(crate) fn basis(&self) -> &Arc<Basis> {
        &self.0.basis
    }

    pub(crate) fn patches(&self) -> &[BezierPatch] {
        let basis = self.basis();
        self.0.patches.get_or_init(|| basis.patches.iter().map(|patch| basis.bezier(patch, self.points())).collect())
    }

    /// The same basis on other control points.
    pub(crate) fn with_points(&self, points: Vec<DVec3>) -> Self {
        assert_eq!(points.len(), self.points().len());
        Self(Arc::new(Shared {
            net: self.0.net.clone(),
            basis: self.0.basis.clone(),
            points,
            patches: OnceLock::new(),
        }))
    }

    /// As [`Self::with_points`], for an edit that may turn a mesh's corner from convex to reflex.
    pub(crate) fn reshaped(&self, points: Vec<DVec3>) -> Self {
        let old = self.mesh_net().filter(|net| !net.openings.is_empty());
        match old.and_then(|old| {
            MeshNet::new(old.cage.clone(), old.scheme, &points).ok().filter(|net| net.openings != old.openings)
        }) {
            Some(net) => net.surface(points),
            None => self.with_points(points),
        }
    }

    pub(crate) fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Self {
        self.with_points(self.points().iter().copied().map(map).collect())
    }

    /// A tensor surface with u and v exchanged, which turns its normals over. Other kinds stay.
    pub(crate) fn transposed(&self) -> Self {
        let Some(net) = self.tensor() else { return self.clone() };
        let ([rows, columns], [u, v]) = (net.counts(), net.knots.clone());
        let order = || (0..columns).flat_map(move |j| (0..rows).map(move |i| i * columns + j));
        let weights = net.weights.is_some().then(|| order().map(|index| net.weight(index)).collect());
        TensorNet::surface([v, u], order().map(|index| self.points()[index]).collect(), weights)
    }

    /// Whether the two are clones of one surface: a quick test for caches.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The box around the control points.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.points().iter().copied())
    }

    pub(crate) fn has_boundary(&self) -> bool {
        self.basis().boundary().next().is_some()
    }

    /// Points along each boundary side of each patch, `cells + 1` to a side.
    pub(crate) fn boundary_samples(&self, cells: usize) -> Vec<DVec3> {
        let (basis, nodes) = (self.basis(), Rule::trapezoid(cells).nodes);
        let mut samples = Vec::new();
        for (index, side) in basis.boundary() {
            let patch = basis.bezier(&basis.patches[index], self.points());
            samples.extend(nodes.iter().map(|&along| patch.position(side.point(along, 0.0))));
        }
        samples
    }

    /// Points around each boundary loop, `cells` to a patch side.
    pub(crate) fn outlines(&self, cells: usize) -> Vec<Vec<DVec3>> {
        let along = |&(patch, side): &(usize, Side)| {
            (0..cells).map(move |step| self.patches()[patch].position(side.point(step as f64 / cells as f64, 0.0)))
        };
        self.basis().boundary_loops().iter().map(|sides| sides.iter().flat_map(along).collect()).collect()
    }

    /// One side of a patch, exactly.
    pub(crate) fn side_curve(&self, patch: usize, side: Side) -> Option<Curve> {
        let patch = &self.patches()[patch];
        let (points, weights): (Vec<DVec3>, Vec<f64>) = side
            .row(patch.degree, 0)
            .map(|k| patch.coefficients[k])
            .map(|value| (patch.origin + value.truncate() / value.w, value.w))
            .unzip();
        Curve::new(
            KnotVector::uniform(points.len() - 1, points.len()),
            points,
            self.basis().weights.is_some().then_some(weights),
        )
        .ok()
    }

    /// The boundary as Bézier curves.
    pub(crate) fn boundary_curves(&self) -> Vec<Curve> {
        self.basis().boundary().filter_map(|(patch, side)| self.side_curve(patch, side)).collect()
    }

    /// About how much memory the surface takes, in Bézier coefficients.
    pub(crate) fn bulk(&self) -> usize {
        let coefficients: usize =
            self.basis().patches.iter().map(|patch| (patch.degree[0] + 1) * (patch.degree[1] + 1)).sum();
        // A triangle's patches depend on all its points.
        if let Net::Triangle(net) = self.net() { coefficients * net.count() } else { coefficients }
    }

    /// The kind's name in documents and reports.
    pub(crate) fn kind(&self) -> &'static str {
        match self.net() {
            Net::Tensor(_) => "nurbs",
            Net::Triangle(_) => "triangle",
            Net::Mesh(_) => "mesh",
        }
    }

    /// The net's size in a few words.
    pub(crate) fn describe_net(&self) -> String {
        match self.net() {
            Net::Tensor(net) => {
                let ([m, n], [p, q]) = (net.counts(), net.degree());
                format!("{m} × {n}, degree {p} × {q}")
            }
            Net::Triangle(net) => format!("{} points, degree {}", net.count(), net.degree),
            Net::Mesh(net) => format!("{} points, {} faces", net.cage.vertex_count(), net.cage.face_count()),
        }
    }

    /// How many isoparametric lines to draw to a unit of the patches' charts.
    pub(crate) fn isoline_density(&self) -> f64 {
        match self.net() {
            Net::Tensor(_) | Net::Triangle(_) => 12.0,
            Net::Mesh(_) => 1.0,
        }
    }

    /// For each control point, the patch and the place in it that the point stands for.
    pub(crate) fn anchors(&self) -> Vec<Option<(usize, DVec2)>> {
        match self.net() {
            Net::Tensor(net) => net.anchors().into_iter().map(Some).collect(),
            Net::Triangle(net) => net.anchors().into_iter().map(Some).collect(),
            Net::Mesh(net) => net.anchors(),
        }
    }

    /// For each control point that leads its tied group, the leaders that the net joins it to.
    pub(crate) fn neighbours(&self) -> Vec<Vec<usize>> {
        let (leaders, mut neighbours) = (&self.basis().leaders, vec![Vec::new(); self.points().len()]);
        for [a, b] in self.net_edges().into_iter().map(|ends| ends.map(|end| leaders[end])) {
            if a != b && !neighbours[a].contains(&b) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
        neighbours
    }

    /// The pairs of control points that the net joins.
    pub(crate) fn net_edges(&self) -> Vec<[usize; 2]> {
        match self.net() {
            Net::Tensor(net) => net.edges(),
            Net::Triangle(net) => net.edges(),
            Net::Mesh(net) => net.edges(),
        }
    }

    /// The seams across which the basis does not by itself give `order` continuous derivatives.
    pub(crate) fn seams_rougher_than(&self, order: usize) -> impl Iterator<Item = [(usize, Side); 2]> + '_ {
        let is_smooth = match self.net() {
            Net::Tensor(net) => net.knots.iter().zip(net.closed).all(|(knots, closed)| {
                knots.spans().windows(2).all(|pair| pair[1] - pair[0] + order <= knots.degree())
                    && (!closed || knots.overlap() > Some(order))
            }),
            Net::Triangle(_) => true,
            Net::Mesh(_) => false,
        };
        let is_regular = move |(patch, _): &(usize, Side)| {
            self.mesh_net().is_some() && matches!(self.basis().patches[*patch].extraction, Extraction::Tensor(_))
        };
        self.basis()
            .seams()
            .take_while(move |_| !is_smooth)
            .filter(move |seam| order > 2 || !seam.iter().all(is_regular))
    }

    /// Why second derivatives cannot be integrated across the surface, if they cannot.
    pub(crate) fn why_not_c1(&self) -> Option<String> {
        match self.net() {
            Net::Tensor(net) => net.why_not_c1(),
            Net::Triangle(net) => (net.degree < 2).then(|| "the degree is 1".into()),
            Net::Mesh(net) => net.why_not_c1(),
        }
    }

    /// The same shape in a form that suits refinement: of at least `degree`, with clamped knots.
    pub(crate) fn with_degree_at_least(&self, degree: usize) -> Self {
        match self.net() {
            Net::Tensor(net) => {
                net.refined(self.points(), [&[], &[]], net.degree().map(|own| degree.saturating_sub(own)))
            }
            Net::Triangle(net) => net.elevated(self.points(), degree),
            Net::Mesh(_) => self.clone(),
        }
    }

    /// Adds freedom at least in the `marked` patches, keeping the boundary exactly.
    /// `None` if the surface can be refined no further.
    pub(crate) fn refine(&self, marked: &[bool]) -> Option<Refinement> {
        match self.net() {
            Net::Tensor(net) => net.bisect(self.points(), marked),
            Net::Triangle(net) => net.refine(self.points()),
            Net::Mesh(net) => net.subdivide(self.points()),
        }
    }
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        self.is(other) || (self.points() == other.points() && self.net() == other.net())
    }
}

impl std::fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Surface").field("net", self.net()).field("points", &self.points()).finish()
    }
}
