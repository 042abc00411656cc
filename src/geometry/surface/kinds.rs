//! What a surface can do that depends on its kind: each method here hands on to `tensor`, `triangle` or `mesh`.

use super::net::{MeshNet, Net, TensorNet};
use super::shape::{Refinement, Surface};
use crate::geometry::patch::{Extraction, Side};
use glam::{DVec2, DVec3};

impl Surface {
    /// As [`Self::with_points`], for an edit that may turn a mesh's corner from convex to reflex.
    pub(crate) fn reshaped(&self, points: Vec<DVec3>) -> Self {
        let Some(old) = self.mesh_net().filter(|net| !net.openings.is_empty() || !net.creases.is_empty()) else {
            return self.with_points(points);
        };
        match MeshNet::new(old.cage.clone(), old.scheme, &points) {
            // The sheets between creases have corners of their own.
            Ok(net) if net.openings != old.openings || !old.creases.is_empty() => {
                MeshNet { creases: old.creases.clone(), ..net }.surface(points)
            }
            _ => self.with_points(points),
        }
    }

    /// A tensor surface with u and v exchanged, which turns its normals over. Other kinds stay.
    pub(crate) fn transposed(&self) -> Self {
        let Some(net) = self.tensor() else { return self.clone() };
        let ([rows, columns], [u, v]) = (net.counts(), net.knots.clone());
        let order = || (0..columns).flat_map(move |j| (0..rows).map(move |i| i * columns + j));
        let weights = net.weights.is_some().then(|| order().map(|index| net.weight(index)).collect());
        let turned = TensorNet::surface([v, u], order().map(|index| self.points()[index]).collect(), weights);
        turned.with_trim(self.loops().map(|trim| trim.recharted(|point| DVec2::new(point.y, point.x), true)))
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

    /// The control points that shape a patch, each with its share in one place of it.
    pub(crate) fn shares_at(&self, patch: usize, at: DVec2) -> Vec<(usize, f64)> {
        let patch = &self.basis().patches[patch];
        let shapes = crate::geometry::patch::Shapes::at_point(self.basis(), patch, at);
        let [shares] = shapes.at(0);
        patch.stencil.iter().copied().zip(shares.iter().copied()).collect()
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
