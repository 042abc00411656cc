//! A quintic spline of heights over a rectangle of a plane.

use crate::geometry::math::Rule;
use crate::geometry::math::hull::{box_of, narrowest_axis};
use crate::geometry::surface::Surface;
use crate::solve::sheet::{Axis, Cell, ORDER, STENCIL, Sheet, System};
use glam::{DMat3, DVec2, DVec3};

/// The spline reaches past its data by this share of their extent.
const MARGIN: f64 = 0.02;

/// What each control point of a cell adds to some quantity.
pub type Row = [f64; STENCIL];

/// Coordinates in which the data are about 1 across, lie lengthwise along x, and have their heights along z.
#[derive(Clone, Copy)]
pub struct Base {
    origin: DVec3,
    axes: DMat3,
    pub size: f64,
    /// The corners of the spline's rectangle.
    pub range: [DVec2; 2],
}

impl Base {
    /// `None` if the points are in one line as seen along the `normal`.
    pub fn across(normal: DVec3, points: &[DVec3]) -> Option<Self> {
        let normal = normal.try_normalize()?;
        let origin = *points.first()?;
        let seen = |first: DVec3| -> Vec<DVec2> {
            points
                .iter()
                .map(|point| DVec2::new(first.dot(point - origin), normal.cross(first).dot(point - origin)))
                .collect()
        };
        let any = normal.any_orthonormal_vector();
        let turn = narrowest_axis(&seen(any));
        let first = turn.x * any + turn.y * normal.cross(any);
        let [low, high] = box_of(seen(first).into_iter());
        let (size, margin) = (low.distance(high), MARGIN * (high - low));
        let range = [(low - margin) / size, (high + margin) / size];
        let axes = DMat3::from_cols(first, normal.cross(first), normal);
        ((high - low).min_element() > 1e-6 * size).then_some(Self { origin, axes, size, range })
    }

    pub fn direction(&self, vector: DVec3) -> DVec3 {
        self.axes.transpose() * vector
    }

    pub fn enter(&self, point: DVec3) -> DVec3 {
        self.direction(point - self.origin) / self.size
    }

    pub fn leave(&self, point: DVec3) -> DVec3 {
        self.origin + self.size * (self.axes * point)
    }

    /// A place as a trim gives it.
    pub fn in_chart(&self, at: DVec2) -> DVec3 {
        ((at - self.range[0]) / (self.range[1] - self.range[0])).extend(0.0)
    }

    pub fn extent(&self) -> DVec2 {
        self.range[1] - self.range[0]
    }
}

#[derive(Clone)]
pub struct Field {
    pub sheet: Sheet,
}

impl Field {
    /// Flat, at height zero.
    pub fn new(base: &Base, spans: [usize; 2]) -> Option<Self> {
        let axis = |index: usize| {
            Axis::new(&Rule::trapezoid(spans[index]).nodes_in(base.range.map(|corner| corner[index])), false)
        };
        let mut sheet = Sheet::zero([axis(0)?, axis(1)?]);
        let [xs, ys] = sheet.axes.each_ref().map(|axis| axis.knots.greville());
        sheet.points = xs.iter().flat_map(|&x| ys.iter().map(move |&y| DVec3::new(x, y, 0.0))).collect();
        Some(Self { sheet })
    }

    /// Its unknowns are the control points, in their order.
    pub fn system(&self) -> Option<System> {
        System::new(&self.sheet, self.sheet.cells())
    }

    pub fn set_heights(&mut self, heights: &[f64]) {
        for (point, &height) in self.sheet.points.iter_mut().zip(heights) {
            point.z = height;
        }
    }

    /// The rows of the derivatives of the height: `[i, j]` is i times by x and j times by y, up to three.
    pub fn rows(&self, cell: Cell, at: DVec2) -> impl Fn([usize; 2]) -> Row + use<> {
        let [u, v] = [0, 1].map(|index| {
            let axis = &self.sheet.axes[index];
            let [values, slopes, bends] = axis.shapes(cell[index], at[index]);
            [values, slopes, bends, axis.third_derivatives(cell[index], at[index])]
        });
        move |[i, j]| std::array::from_fn(|k| u[i][k / ORDER] * v[j][k % ORDER])
    }

    pub fn surface(&self, base: &Base) -> Surface {
        self.sheet.surface().mapped(|point| base.leave(point))
    }
}

/// Σ factor · row.
pub fn combined<const N: usize>(terms: [(f64, Row); N]) -> Row {
    std::array::from_fn(|k| terms.iter().map(|(factor, row)| factor * row[k]).sum())
}
