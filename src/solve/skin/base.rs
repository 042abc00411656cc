//! The coordinates in which a fill or a fit is found, and the rectangle of its chart.

use crate::geometry::math::Bounds;
use crate::geometry::math::Rule;
use crate::geometry::math::hull::{box_of, narrowest_axis};
use crate::geometry::surface::Surface;
use crate::solve::sheet::{Axis, Sheet};
use glam::{DMat3, DVec2, DVec3};

/// The spline reaches past its data by this share of their extent.
const MARGIN: f64 = 0.02;
/// On an unrolled shape the data still slide about in the chart, so they need more room.
const UNROLLED_MARGIN: f64 = 0.06;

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

    /// With the model's own axes, for a shape that is no graph. Its `range` has yet to be set.
    pub fn around(points: &[DVec3]) -> Self {
        let bounds = Bounds::of(points.iter().copied());
        Self { origin: bounds.centre(), axes: DMat3::IDENTITY, size: bounds.diagonal(), range: [DVec2::ZERO; 2] }
    }

    /// Turns the places of an unrolled shape to lie lengthwise along u, and sets the range around them.
    pub fn cover(&mut self, places: &mut [DVec2], is_periodic: bool) {
        let turn = if is_periodic { DVec2::X } else { narrowest_axis(places) };
        for place in places.iter_mut() {
            *place = DVec2::new(turn.dot(*place), turn.perp_dot(*place));
        }
        let [low, high] = box_of(places.iter().copied());
        let margin = UNROLLED_MARGIN * (high - low);
        self.range = [low - margin, high + margin];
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

    pub fn extent(&self) -> DVec2 {
        self.range[1] - self.range[0]
    }

    /// The rectangle itself, with even knots.
    pub fn flat_sheet(&self, spans: [usize; 2], is_periodic: bool) -> Option<Sheet> {
        let axis = |index: usize| {
            Axis::new(
                &Rule::trapezoid(spans[index]).nodes_in(self.range.map(|corner| corner[index])),
                is_periodic && index == 0,
            )
        };
        let mut sheet = Sheet::zero([axis(0)?, axis(1)?]);
        sheet.points = sheet.greville_places().into_iter().map(|place| place.extend(0.0)).collect();
        Some(sheet)
    }

    /// A sheet in these coordinates, as a surface of the model.
    pub fn surface(&self, sheet: &Sheet) -> Surface {
        sheet.surface().mapped(|point| self.leave(point))
    }
}
