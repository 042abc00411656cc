//! The roughness of one state of a shell, measured where it is asked for.
//!
//! A window gives two rows: a divided difference of the normal curvature along it, and one of that across it. With two
//! axes and two orders of difference, a face has eight channels.

use super::fit::{Problem, Role, Row};
use super::gauge::{Gauge, Window};
use crate::geometry::math::divided_difference_weights;
use crate::solve::fair::shell::Shell;
use crate::solve::fair::site::Site;
use crate::solve::fair::ties::{size_of, ties};
use glam::DVec3;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The channels that each order of difference has.
pub const FAMILIES: usize = 4;
/// As shares of the size: roughness that is only the rounding of a file, and the gap that a closed seam is held to.
const RESOLUTION: f64 = 1e-8;
const LEAST_GAP: f64 = 2e-8;
/// The kink that a smooth seam is held to, in radians.
const LEAST_KINK: f64 = 2e-5;
/// H may jump across a flowing seam by about this share of the curvature.
const USUAL_JUMP: f64 = 0.05;
/// A point with a smaller share in a tie does not shape it.
const LEAST_SHARE: f64 = 1e-6;

/// A stitch's rows, and the size of its gap and of its kink.
struct Mismatch {
    rows: Vec<Row>,
    sizes: [f64; 2],
    /// The points that shape each of those, sorted.
    points: [Vec<usize>; 2],
}

pub struct Reading<'a> {
    pub gauge: &'a Gauge,
    pub shell: Shell,
    sites: FxHashMap<usize, Option<Rc<Site>>>,
    windows: FxHashMap<usize, Vec<Row>>,
    stitches: FxHashMap<usize, Mismatch>,
}

impl<'a> Reading<'a> {
    pub fn new(gauge: &'a Gauge, shell: Shell) -> Self {
        Self {
            gauge,
            shell,
            sites: FxHashMap::default(),
            windows: FxHashMap::default(),
            stitches: FxHashMap::default(),
        }
    }

    /// At a point's anchor. `None` where the surface has no normal.
    pub fn site(&mut self, point: usize) -> Option<Rc<Site>> {
        let evaluate = || self.shell.site(self.gauge.places[point]?).map(Rc::new);
        self.sites.entry(point).or_insert_with(evaluate).clone()
    }

    /// Its two rows, or none if it is degenerate.
    pub fn rows_of(&mut self, window: &Window) -> Vec<Row> {
        let sites: Option<Vec<Rc<Site>>> = window.sites().iter().map(|&site| self.site(site)).collect();
        let Some(sites) = sites else { return Vec::new() };
        let mut stops = vec![0.0];
        for pair in sites.windows(2) {
            stops.push(stops[stops.len() - 1] + pair[0].position.distance(pair[1].position));
        }
        let weights = divided_difference_weights(&stops);
        let chord = sites[window.order].position - sites[0].position;
        let mut rows = Vec::new();
        for across in 0..2 {
            let mut value = 0.0;
            let mut gradient = Vec::with_capacity(sites.iter().map(|site| site.influences.len()).sum());
            for (site, weight) in sites.iter().zip(&weights) {
                let direction = match window.axis {
                    Some(axis) => site.net_direction(axis ^ across),
                    None if across == 0 => site.tangential(chord).normalize_or_zero(),
                    None => site.tangential(chord).normalize_or_zero().perp(),
                };
                value += weight * site.normal_curvature(direction);
                for influence in &site.influences {
                    gradient.push((influence.point, weight * site.normal_curvature_gradient(influence, direction)));
                }
            }
            let mut gradient = self.by_leaders(gradient);
            let norm = gradient.iter().map(|own| own.1.length_squared()).sum::<f64>().sqrt();
            if !(norm > 0.0 && norm.is_finite()) {
                return Vec::new();
            }
            gradient.iter_mut().for_each(|own| own.1 /= norm);
            let channel = FAMILIES * (window.order - 1) + 2 * window.axis.unwrap_or(0) + across;
            rows.push(Row { role: Role::Roughness([window.face, channel]), value: value / norm, gradient });
        }
        rows
    }

    /// Sorted, with the entries of tied points added up.
    fn by_leaders(&self, mut gradient: Vec<(usize, DVec3)>) -> Vec<(usize, DVec3)> {
        for entry in &mut gradient {
            entry.0 = self.gauge.leaders[entry.0];
        }
        gradient.sort_by_key(|own| own.0);
        gradient.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += next.1;
            }
            next.0 == kept.0
        });
        gradient
    }

    /// Each tie is drawn towards zero, within what it has now and what is usual on its seam. So a closed seam stays
    /// closed, and a place where two faces merely pass each other pulls no harder than any other.
    fn mismatch(&mut self, index: usize) -> &Mismatch {
        if !self.stitches.contains_key(&index) {
            let stitch = &self.gauge.stitches[index];
            let ties = ties(&self.shell, &stitch.point);
            let sizes = [0, 1, 2].map(|order| size_of(&ties, order));
            let curvature =
                || self.shell.site(stitch.point.places[0]).map_or(0.0, |own| own.squared_curvature().sqrt());
            let mut rows = Vec::new();
            let mut points = [Vec::new(), Vec::new()];
            for tie in ties {
                let allowed = match tie.order {
                    0 => stitch.usual[0] + LEAST_GAP * self.gauge.size,
                    1 => stitch.usual[1] + LEAST_KINK,
                    _ => USUAL_JUMP * (curvature() + 1.0 / self.gauge.size),
                };
                let role = Role::Tie { order: tie.order, deviation: allowed.hypot(sizes[tie.order]) / tie.norm() };
                let norm = tie.norm();
                let mut gradient = self.by_leaders(tie.gradient);
                gradient.iter_mut().for_each(|own| own.1 /= norm);
                gradient.retain(|own| own.1.length() > LEAST_SHARE);
                if let Some(points) = points.get_mut(tie.order) {
                    points.extend(gradient.iter().map(|own| own.0));
                }
                rows.push(Row { role, value: tie.value / norm, gradient });
            }
            for own in &mut points {
                own.sort_unstable();
                own.dedup();
            }
            self.stitches.insert(index, Mismatch { rows, sizes: [sizes[0], sizes[1]], points });
        }
        &self.stitches[&index]
    }

    pub fn ties_of(&mut self, stitch: usize) -> &[Row] {
        &self.mismatch(stitch).rows
    }

    /// The widest gap and the sharpest kink of the seams near the points.
    pub fn worst_mismatch(&mut self, points: &[usize]) -> [f64; 2] {
        let mut worst = [0.0_f64; 2];
        for index in self.gauge.stitches_near(points) {
            let sizes = self.mismatch(index).sizes;
            worst = [0, 1].map(|order| worst[order].max(sizes[order]));
        }
        worst
    }

    /// Those of the sorted points that shape a seam's gap (`order` 0) or its kink.
    pub fn on_seams(&mut self, points: &[usize], order: usize) -> Vec<usize> {
        let mut found = Vec::new();
        for &point in points {
            let stitches = self.gauge.stitches_of(point);
            if stitches.iter().any(|&index| self.mismatch(index).points[order].binary_search(&point).is_ok()) {
                found.push(point);
            }
        }
        found
    }

    /// The sorted points move along their normals. Those on a seam may slide too, so that its two sides can stay together.
    pub fn problem(&mut self, points: &[usize]) -> Problem {
        let sliding = self.on_seams(points, 0);
        let mut unknowns = Vec::new();
        for &point in points {
            let Some(site) = self.site(point) else { continue };
            unknowns.push((point, site.normal(), false));
            if sliding.binary_search(&point).is_ok() {
                unknowns.extend(site.tangents().map(|tangent| (point, tangent, true)));
            }
        }
        let gauge = self.gauge;
        let mut problem = Problem::new(unknowns, RESOLUTION * gauge.size);
        for index in gauge.windows_near(points) {
            if !self.windows.contains_key(&index) {
                let rows = self.rows_of(&gauge.windows[index]);
                self.windows.insert(index, rows);
            }
            self.windows[&index].iter().for_each(|row| problem.add(row));
        }
        for index in gauge.stitches_near(points) {
            self.mismatch(index).rows.iter().for_each(|row| problem.add(row));
        }
        problem
    }
}
