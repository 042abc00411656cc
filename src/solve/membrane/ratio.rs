//! The least stress ratio at which each cone stands without narrowing under its ring.
//!
//! Where the stress is equal, a cone is nearly a catenoid. One that leaves a ring of radius r with the outward lean
//! c = cos(slope), and reaches to the radius R, has the height r s (acosh(R / r s) − atanh c), where s = sin(slope). It
//! is highest at c = 0, and the ratio is the square of the stretch in height. So the lean of one solve tells the least ratio.

use super::layout::Membrane;
use super::search::{Search, loads_of};
use super::stretch::Stretch;
use crate::geometry::math::{Rule, polygon, significant};
use crate::geometry::surface::Curve;
use crate::solve::boundary::find_loops;
use crate::solve::film::{Fabric, FoundRatio, Solution};
use crate::solve::optimise::{Monitor, Refusal, SolveFault};
use glam::DVec3;
use std::f64::consts::PI;

/// The ratio aims at so many times the least, and is good enough between these multiples.
const MARGIN: f64 = 1.12;
const GOOD_MARGINS: [f64; 2] = [1.03, 1.25];
/// The first guess errs on the safe side by this factor, and a guess that tears grows by it.
const CAUTION: f64 = 1.5;
/// A net that folds at one ratio mostly does not at the next, so that is tried so often.
const MAX_FOLDS: usize = 2;
/// A ring with more than this share of the outline's radius bounds a tube, which has a waist by nature.
const WIDEST_CONE: f64 = 0.6;
/// A ring that stands less than this share of its radius above its outline is a mere hole.
const LEAST_HEIGHT: f64 = 0.1;
/// An outline whose normal rises by more than this is a roof, and its cones stand upright.
const LEAST_RISE: f64 = 0.5;
const OUTLINE_POINTS: usize = 24;

struct Cone {
    cell: usize,
    ring: Vec<DVec3>,
    centre: DVec3,
    radius: f64,
    /// The catenoid's outer radius, and the ring's height above that.
    reach: f64,
    height: f64,
}

fn points_of(curves: &[Curve]) -> Vec<DVec3> {
    let along = |curve: &Curve| {
        let count = OUTLINE_POINTS.max(2 * curve.points().len());
        Rule::midpoints(count)
            .nodes_in(curve.knots().domain())
            .into_iter()
            .map(|t| curve.position(t))
            .collect::<Vec<_>>()
    };
    curves.iter().flat_map(along).collect()
}

/// The loops of a frame, the widest last, and the axis of its cones.
fn loops_of(frame: &[Curve]) -> (Vec<Vec<DVec3>>, DVec3) {
    let found = find_loops(frame, None).map(|found| found.loops).unwrap_or_default();
    let mut loops: Vec<Vec<DVec3>> = found.iter().map(|curves| points_of(curves)).collect();
    loops.sort_by(|a, b| polygon::area_vector(a).length().total_cmp(&polygon::area_vector(b).length()));
    let normal = loops.last().map_or(DVec3::Z, |outline| polygon::area_vector(outline).normalize_or(DVec3::Z));
    (loops, if normal.z.abs() > LEAST_RISE { DVec3::Z } else { normal })
}

fn cones_of(cell: usize, mut loops: Vec<Vec<DVec3>>, axis: DVec3) -> Vec<Cone> {
    let outline = loops.pop().unwrap_or_default();
    let radius_of = |points: &[DVec3]| (polygon::area_vector(points).dot(axis).abs() / PI).sqrt();
    let mut cones = Vec::new();
    for ring in loops {
        let (centre, radius) = (ring.iter().sum::<DVec3>() / ring.len() as f64, radius_of(&ring));
        // Each stretch of the outline counts by the angle under which the ring sees it.
        let (mut angles, mut log_reach, mut height) = (0.0, 0.0, 0.0);
        for [from, to] in polygon::sides(&outline) {
            let [a, b] = [from, to].map(|point| (point - centre).reject_from_normalized(axis));
            let angle = a.angle_between(b);
            angles += angle;
            log_reach += angle * a.length().ln();
            height += angle * (centre - from).dot(axis);
        }
        let (reach, height) = ((log_reach / angles).exp(), (height / angles).abs());
        if radius > 0.0 && radius < WIDEST_CONE * reach && height > LEAST_HEIGHT * radius {
            cones.push(Cone { cell, ring, centre, radius, reach, height });
        }
    }
    cones
}

/// Whether a frame has a small ring that stands clear of its outline.
pub fn has_cone(frame: &[Curve]) -> bool {
    let (loops, axis) = loops_of(frame);
    !cones_of(0, loops, axis).is_empty()
}

impl Cone {
    /// The catenoid's height with this outward lean at the ring.
    fn height_at(&self, lean: f64) -> f64 {
        let waist = self.radius * (1.0 - lean * lean).sqrt();
        waist * ((self.reach / waist).acosh() - lean.atanh())
    }
}

pub struct Ratio {
    cones: Vec<Cone>,
    axis: DVec3,
    ratio: f64,
    /// The greatest ratio that gave no film.
    torn: f64,
    /// How often the net has folded, where a film may well exist.
    folds: usize,
    /// In a drag, a new ratio waits for the next step, so that no step takes two drafts.
    is_dragged: bool,
}

/// Two digits are easy to type, and do not flicker during a drag.
fn rounded(ratio: f64) -> f64 {
    significant(ratio, 2).parse().unwrap_or(ratio).clamp(1.0, Fabric::GREATEST_FOUND_RATIO)
}

impl Ratio {
    pub fn of(membrane: &Membrane) -> Option<Self> {
        if !membrane.options.finds_ratio {
            return None;
        }
        let mut axis = membrane.options.warp.map(|warp| DVec3::from(warp).normalize());
        let mut cones = Vec::new();
        for (cell, members) in membrane.cells.iter().enumerate() {
            let frame: Vec<Curve> = members.iter().map(|&member| membrane.members[member].curve.clone()).collect();
            let (loops, own_axis) = loops_of(&frame);
            if loops.len() > 1 {
                cones.extend(cones_of(cell, loops, *axis.get_or_insert(own_axis)));
            }
        }
        let least = cones.iter().map(|cone| (cone.height / cone.height_at(0.0)).powi(2)).fold(0.0, f64::max);
        Some(Self {
            cones,
            axis: axis.unwrap_or(DVec3::Z),
            ratio: rounded(CAUTION * least),
            torn: 0.0,
            folds: 0,
            is_dragged: false,
        })
    }
}

impl Search for Ratio {
    fn apply(&self, plain: &mut Membrane) {
        (plain.options.stress_ratio, plain.options.warp) = (Some(self.ratio), Some(self.axis.into()));
    }

    fn correct(
        &mut self,
        plain: &Membrane,
        films: &mut [Solution],
        _: f64,
        _: &Monitor,
    ) -> Result<Option<String>, SolveFault> {
        /// A flat film has no height to scale, so a lean counts for no more than this.
        const GREATEST_LEAN: f64 = 0.99;
        let shrink = Stretch::new(plain.options.fabric(), DVec3::ZERO).inverse();
        let (mut least, mut ring_stress) = (0.0_f64, 0.0_f64);
        for cone in &self.cones {
            let mut lean = GREATEST_LEAN;
            let spacing = polygon::sides(&cone.ring).map(|[a, b]| a.distance(b)).fold(0.0, f64::max);
            for &[point, load] in loads_of(&mut films[cone.cell]).edges.iter().flat_map(|edge| &edge.profile) {
                if cone.ring.iter().any(|own| own.distance(point) <= spacing) {
                    let outward = (point - cone.centre).reject_from_normalized(self.axis).normalize_or_zero();
                    let pull = shrink.vector(load).normalize_or_zero();
                    lean = lean.min(pull.reject_from_normalized(self.axis).length().copysign(pull.dot(outward)));
                    ring_stress = ring_stress.max(load.length());
                }
            }
            least = least.max(self.ratio * (cone.height_at(lean.max(-GREATEST_LEAN)) / cone.height_at(0.0)).powi(2));
        }
        for film in films.iter_mut() {
            loads_of(film).found = Some(FoundRatio { ratio: self.ratio, axis: self.axis.into(), ring_stress });
        }
        let next = rounded((MARGIN * least).max(MARGIN * self.torn));
        let is_good = self.ratio >= GOOD_MARGINS[0] * least && self.ratio <= GOOD_MARGINS[1] * least;
        if is_good || next == self.ratio {
            return Ok(None);
        }
        self.ratio = next;
        Ok((!self.is_dragged).then(|| "the search for the least stress ratio did not settle; state one".into()))
    }

    fn retreat(&mut self, fault: &SolveFault) -> bool {
        let is_torn =
            matches!(fault, SolveFault::Refused(Refusal::Tears | Refusal::NoNetForLoops | Refusal::OverBudget));
        let is_folded = matches!(fault, SolveFault::Refused(Refusal::NoNetForLoop))
            && !self.cones.is_empty()
            && self.folds < MAX_FOLDS;
        if !(is_torn || is_folded) || self.ratio >= Fabric::GREATEST_FOUND_RATIO {
            return false;
        }
        self.folds += usize::from(is_folded);
        self.torn = self.ratio;
        self.ratio = rounded(if is_torn { CAUTION } else { MARGIN } * self.ratio);
        true
    }

    fn explain(&self, fault: SolveFault) -> SolveFault {
        match fault {
            SolveFault::Refused(Refusal::Tears) => SolveFault::Unattainable(format!(
                "no stress ratio up to {} keeps the film from tearing; widen the rings, or bring them closer",
                self.ratio
            )),
            other => other,
        }
    }

    fn hint(&self) -> Vec<f64> {
        vec![self.ratio]
    }

    fn start_from(&mut self, hint: Vec<f64>) {
        (self.ratio, self.is_dragged) = (hint[0], true);
    }
}
