//! The Delaunay triangles of a scan in its chart. Their long sides show where it has no points.

use super::smoothing::Datum;
use glam::DVec3;
use spade::handles::{DirectedEdgeHandle, VertexHandle};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

/// A side spans a hollow if it is so many times as long as all but a twentieth of the sides.
const HOLLOW: f64 = 2.5;

#[derive(Clone, Copy)]
pub struct Vertex(pub Datum);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.0.at.x, self.0.at.y))
    }
}

pub type Side<'a> = DirectedEdgeHandle<'a, Vertex, (), (), ()>;

/// In space, since a chart may stretch.
pub fn length(side: &Side) -> f64 {
    DVec3::distance(side.from().data().0.point, side.to().data().0.point)
}

pub struct Triangles {
    pub mesh: DelaunayTriangulation<Vertex>,
    /// The length that a twentieth of the sides exceed.
    pub spacing: f64,
}

impl Triangles {
    pub fn of(data: &[Datum]) -> Option<Self> {
        let mesh = DelaunayTriangulation::<Vertex>::bulk_load(data.iter().copied().map(Vertex).collect()).ok()?;
        let mut lengths: Vec<f64> = mesh.undirected_edges().map(|edge| length(&edge.as_directed())).collect();
        lengths.sort_by(f64::total_cmp);
        Some(Self { spacing: *lengths.get(lengths.len() * 19 / 20)?, mesh })
    }

    /// Where the points are sparse, a long side is no hollow.
    pub fn is_hollow(&self, side: &Side) -> bool {
        let loneliness =
            |vertex: VertexHandle<Vertex>| vertex.out_edges().map(|edge| length(&edge)).fold(f64::INFINITY, f64::min);
        length(side) > HOLLOW * self.spacing
            && length(side) > HOLLOW * loneliness(side.from()).min(loneliness(side.to()))
    }
}
