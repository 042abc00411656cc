//! A NURBS as a map from its chart, the unit square, and the way back.
//!
//! Along an axis on which the surface closes, the chart repeats without end, so that an edge can be followed across the
//! seam. Files close their surfaces and collapse their sides only to their own tolerance, so both are judged by that.

use crate::geometry::math::Rule;
use crate::geometry::patch::{Jet, Parametrised, Side};
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3, dvec2};
use std::sync::OnceLock;

/// Sides are compared at so many places.
const SIDE_CELLS: usize = 8;
/// Sides within so many tolerances are a seam. Were it one, a search could take an edge on either side for the other.
const SEAM_TOLERANCES: f64 = 10.0;
/// A search starts from the nearest few of about so many points along each axis, and at least two to a patch.
const SEEDS_ACROSS: usize = 12;
const SEEDS_TRIED: usize = 4;
/// No step goes further in the chart, so that none skips a turn of a closed surface.
const MAX_STEP: f64 = 0.2;
/// The projection is done when a step moves the point by less than this share of the surface's size.
const PRECISION: f64 = 1e-11;

pub struct Chart {
    pub surface: Surface,
    /// The distance under which two points are one.
    pub tolerance: f64,
    pub size: f64,
    pub is_closed: [bool; 2],
    /// For each [`Side`], the point that it has shrunk to, if it has.
    pub poles: [Option<DVec3>; 4],
    breaks: [Vec<f64>; 2],
    seeds: OnceLock<Vec<(DVec2, DVec3)>>,
}

impl Parametrised for Chart {
    fn jet_at(&self, at: DVec2) -> Jet {
        self.jet(at)
    }

    fn confined(&self, at: DVec2) -> DVec2 {
        DVec2::from([0, 1].map(|axis| if self.is_closed[axis] { at[axis] } else { at[axis].clamp(0.0, 1.0) }))
    }

    fn longest_step(&self, _: DVec2) -> DVec2 {
        DVec2::splat(MAX_STEP)
    }
}

impl Chart {
    pub fn new(surface: Surface, tolerance: f64) -> Self {
        let mut chart = Self {
            size: surface.bounds().diagonal(),
            breaks: surface.chart_breaks(),
            surface,
            tolerance,
            is_closed: [false; 2],
            poles: [None; 4],
            seeds: OnceLock::new(),
        };
        let shares = Rule::trapezoid(SIDE_CELLS).nodes;
        let distance = |a: DVec2, b: DVec2| chart.position(a).distance(chart.position(b));
        let meet = |a: DVec2, b: DVec2| distance(a, b) <= SEAM_TOLERANCES * tolerance;
        let poles = Side::ALL.map(|side| {
            let corner = side.point(0.0, 0.0);
            shares
                .iter()
                .all(|&along| distance(side.point(along, 0.0), corner) <= tolerance)
                .then(|| chart.position(corner))
        });
        let is_closed = [Side::Left, Side::Bottom].map(|side| {
            poles[side as usize].is_none()
                && shares.iter().all(|&along| meet(side.point(along, 0.0), side.point(along, 1.0)))
                // A strip as thin as a seam does not go round anything.
                && !meet(side.point(0.5, 0.0), side.point(0.5, 0.5))
        });
        chart.poles = poles;
        chart.is_closed = is_closed;
        chart
    }

    /// Whether a side is a true boundary of the surface: neither a seam nor a pole.
    pub fn is_rim(&self, side: Side) -> bool {
        !self.is_closed[1 - side.axis()] && self.poles[side as usize].is_none()
    }

    /// With first derivatives by the chart's coordinates.
    pub fn jet(&self, at: DVec2) -> Jet {
        let [(column, u, width), (row, v, height)] = [0, 1].map(|axis| {
            let value = if self.is_closed[axis] { at[axis].rem_euclid(1.0) } else { at[axis].clamp(0.0, 1.0) };
            let breaks = &self.breaks[axis];
            let cell = breaks[1..breaks.len() - 1].partition_point(|&border| border <= value);
            let width = breaks[cell + 1] - breaks[cell];
            (cell, (value - breaks[cell]) / width, width)
        });
        let jet = self.surface.patches()[column * (self.breaks[1].len() - 1) + row].jet(dvec2(u, v));
        Jet { position: jet.position, du: jet.du / width, dv: jet.dv / height, ..Jet::default() }
    }

    pub fn position(&self, at: DVec2) -> DVec3 {
        self.jet(at).position
    }

    /// The unit normal. Where the surface has none, as at a pole, it is that of a place close by.
    pub fn normal(&self, at: DVec2, jet: &Jet) -> DVec3 {
        const DEGENERATE: f64 = 1e-9;
        const NUDGE: f64 = 1e-6;
        let normal = jet.area_vector();
        if normal.length() > DEGENERATE * (jet.du.length_squared() + jet.dv.length_squared()) {
            return normal.normalize();
        }
        self.jet(at.lerp(DVec2::splat(0.5), NUDGE)).area_vector().normalize_or_zero()
    }

    /// How far a place lies above the surface, along the normal at the nearest point downhill from `at`. Also returns that
    /// normal and that point. Beyond its sides, the surface counts as going on along its tangent planes.
    pub fn height_of(&self, target: DVec3, at: DVec2) -> (f64, DVec3, DVec2) {
        let (at, _) = self.descend(target, at);
        let jet = self.jet(at);
        let normal = self.normal(at, &jet);
        ((target - jet.position).dot(normal), normal, at)
    }

    pub fn patches_across(&self) -> usize {
        self.breaks[0].len().max(self.breaks[1].len()) - 1
    }

    /// The nearest place downhill from `at`, and its distance.
    pub fn descend(&self, target: DVec3, at: DVec2) -> (DVec2, f64) {
        self.project(target, at, PRECISION * self.size)
    }

    /// The nearest place on the whole surface, and its distance.
    pub fn search(&self, target: DVec3) -> (DVec2, f64) {
        let seeds = self.seeds.get_or_init(|| {
            let rules = self.breaks.each_ref().map(|own| Rule::midpoints((SEEDS_ACROSS / (own.len() - 1)).max(2)));
            let mut seeds = Vec::new();
            for (patch, layout) in self.surface.patches().iter().zip(&self.surface.basis().patches) {
                let [us, vs] = [&rules[0].nodes, &rules[1].nodes];
                patch.for_grid(us, vs, |i, j, jet| seeds.push((layout.chart_at(dvec2(us[i], vs[j])), jet.position)));
            }
            seeds
        });
        let mut by_distance: Vec<(f64, DVec2)> =
            seeds.iter().map(|&(at, point)| (point.distance_squared(target), at)).collect();
        let mut best = (DVec2::splat(0.5), f64::INFINITY);
        // A thin wing's nearest seeds may all lie on its other side, so a search that fails goes on to more of them.
        for count in [SEEDS_TRIED, SEEDS_TRIED * SEEDS_TRIED] {
            let count = count.min(by_distance.len());
            by_distance.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
            by_distance[..count].sort_by(|a, b| a.0.total_cmp(&b.0));
            for &(_, seed) in &by_distance[..count] {
                let found = self.descend(target, seed);
                if found.1 < best.1 {
                    best = found;
                }
                if best.1 <= self.tolerance {
                    return best;
                }
            }
        }
        best
    }

    /// The copy of a place that lies nearest to another, on a closed surface.
    pub fn unwrapped(&self, at: DVec2, near: DVec2) -> DVec2 {
        DVec2::from(
            [0, 1].map(|axis| at[axis] + if self.is_closed[axis] { (near[axis] - at[axis]).round() } else { 0.0 }),
        )
    }
}
