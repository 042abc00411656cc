//! The edges of a face on a cylinder, cone, sphere or torus, in the parameters that STEP gives those surfaces.
//!
//! There u is the angle about the axis, and v is the height or the angle along the meridian. A point gives an angle only
//! up to whole turns, and none at a pole. The face's chart settles both, so that a loop closes in the new parameters
//! just as it does in the chart.

use super::primitives::{Form, Primitive};
use super::solids::constant_axis;
use crate::geometry::mesh::Coedge;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3, dvec2};
use std::f64::consts::{PI, TAU};

/// A rational quadratic arc is less than half a turn, so these steps are far less.
const STEPS_PER_SPAN: usize = 4;
/// Parameter curves are fitted within this share of the face's size.
const FITTING_TOLERANCE: f64 = 1e-8;
/// Within this share of the face's size from the axis, a point's angle is mostly error.
const NEAR_AXIS: f64 = 1e-5;

pub struct Unrolling<'a> {
    face: &'a Surface,
    primitive: &'a Primitive,
    /// For u and for v, its values at even steps across the chart, without jumps.
    tables: [Vec<f64>; 2],
}

impl<'a> Unrolling<'a> {
    pub fn new(face: &'a Surface, primitive: &'a Primitive) -> Self {
        let mut unrolling = Self { face, primitive, tables: [Vec::new(), Vec::new()] };
        for parameter in 0..2 {
            let steps = STEPS_PER_SPAN * (face.chart_breaks()[unrolling.chart_axis(parameter)].len() - 1);
            let mut table: Vec<f64> = Vec::new();
            for step in 0..=steps {
                let value = unrolling.across_chart(parameter, step as f64 / steps as f64);
                table.push(unrolling.nearest(parameter, value, table.last().copied().unwrap_or(value)));
            }
            // The middle of the face belongs in the first turn.
            let shift = unrolling.nearest(parameter, table[steps / 2], PI) - table[steps / 2];
            unrolling.tables[parameter] = table.into_iter().map(|value| value + shift).collect();
        }
        unrolling
    }

    /// A coedge along a line of the chart, at an even speed from 0 to `length`, as on a line or a circle.
    pub fn straight(&self, coedge: &Coedge, length: f64) -> Option<Curve> {
        let ends = coedge.range.map(|t| self.of_chart(coedge.chart_point(t)).extend(0.0));
        Curve::new(KnotVector::new(1, vec![0.0, 0.0, length, length]).ok()?, ends.into(), None).ok()
    }

    /// Any coedge, with the parameter of `curve`, which is its edge.
    pub fn fitted(&self, coedge: &Coedge, curve: &Curve) -> Option<Curve> {
        let size = self.face.bounds().diagonal();
        let radius = |t: f64| self.primitive.placement.meridian(curve.position(t)).x;
        let keeps_angle = constant_axis(coedge) == Some(self.chart_axis(0));
        // The edge in space is smoother than its curve in the chart, which bends at every knot of the surface.
        let point = |t: f64| {
            let guide = self.of_chart(coedge.chart_point(t));
            let own = self.of_point(curve.position(t));
            let u = if keeps_angle || radius(t) < NEAR_AXIS * size { guide.x } else { self.nearest(0, own.x, guide.x) };
            DVec3::new(u, self.nearest(1, own.y, guide.y), 0.0)
        };
        let length_of_v = match self.primitive.form {
            Form::Sphere { radius } | Form::Torus { minor: radius, .. } => radius,
            _ => 1.0,
        };
        let is_close = |t: f64, wanted: DVec3, fitted: DVec3| {
            ((wanted - fitted).truncate() * dvec2(radius(t), length_of_v)).length() <= FITTING_TOLERANCE * size
        };
        Curve::approximating(&curve.breaks(), point, is_close).ok()
    }

    fn chart_axis(&self, parameter: usize) -> usize {
        self.primitive.around ^ parameter
    }

    /// With its angles between −π and π.
    fn of_point(&self, point: DVec3) -> DVec2 {
        let placement = self.primitive.placement;
        let meridian = placement.meridian(point);
        let v = match self.primitive.form {
            Form::Sphere { .. } => meridian.to_angle(),
            Form::Torus { major, .. } => (meridian - dvec2(major, 0.0)).to_angle(),
            _ => meridian.y,
        };
        dvec2(placement.angle(point), v)
    }

    /// Each parameter depends on one coordinate of the chart, so it can be read along the middle, clear of any pole.
    fn across_chart(&self, parameter: usize, share: f64) -> f64 {
        let mut chart = DVec2::splat(0.5);
        chart[self.chart_axis(parameter)] = share;
        self.of_point(self.face.position_at(chart))[parameter]
    }

    fn of_chart(&self, chart: DVec2) -> DVec2 {
        DVec2::from([0, 1].map(|parameter| {
            let share = chart[self.chart_axis(parameter)].clamp(0.0, 1.0);
            let table = &self.tables[parameter];
            let guide = table[(share * (table.len() - 1) as f64).round() as usize];
            self.nearest(parameter, self.across_chart(parameter, share), guide)
        }))
    }

    /// A value moved by whole turns towards `guide`, if that parameter comes round again.
    fn nearest(&self, parameter: usize, value: f64, guide: f64) -> f64 {
        let is_periodic = parameter == 0 || matches!(self.primitive.form, Form::Torus { .. });
        if is_periodic { value + TAU * ((guide - value) / TAU).round() } else { value }
    }
}
