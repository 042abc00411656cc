//! How far a surface lies from another, as a smooth function on each of its patches.

use super::Projector;
use crate::geometry::math::Rule;
use crate::geometry::spline::bernstein;
use crate::geometry::surface::Surface;
use nalgebra::DMatrix;

/// The distance along the normal: positive where the surface lies in front of the other.
#[derive(Debug, PartialEq)]
pub struct Deviation {
    pub degree: usize,
    /// The Bézier coefficients of each patch in turn.
    pub coefficients: Vec<f64>,
    /// The samples that they interpolate.
    pub values: Vec<f64>,
}

impl Deviation {
    /// `None` if `proceed` says to stop.
    pub fn of(surface: &Surface, from: &Surface, proceed: impl Fn() -> bool) -> Option<Self> {
        let (degree, projector) = ((24 / surface.patches().len().isqrt()).clamp(3, 10), Projector::new(from));
        let nodes = Rule::trapezoid(degree).nodes;
        let inverse = DMatrix::from_fn(degree + 1, degree + 1, |node, k| bernstein::at(degree, nodes[node])[k][0])
            .try_inverse()?;
        let mut deviation = Self { degree, coefficients: Vec::new(), values: Vec::new() };
        for patch in surface.patches() {
            proceed().then_some(())?;
            let signed = |jet: crate::geometry::patch::Jet| {
                let offset = jet.position - projector.closest(jet.position).position;
                offset.dot(jet.area_vector().normalize_or_zero())
            };
            let values = patch.grid(&nodes, &nodes, signed);
            deviation.coefficients.extend(
                (&inverse * DMatrix::from_column_slice(degree + 1, degree + 1, &values) * inverse.transpose()).iter(),
            );
            deviation.values.extend(values);
        }
        Some(deviation)
    }
}
