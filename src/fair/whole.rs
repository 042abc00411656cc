//! Fairs a model: each shell of faces as one surface, and each lone surface by itself.

use super::options::{FairMethod, FairOptions, Hold};
use super::run::{Faired, MAX_POINTS, fair_monitored, points_under, share_within_cap};
use super::seams::ShellPlace;
use super::seams::{REACH, SeamPoint, Seams, Smoothness};
use super::shell::Shell;
use super::ties::{Tie, reconcile, ties};
use super::{diagnosis, resewing};
use crate::analysis::{Fairness, find_fold};
use crate::math::Classes;
use crate::optimise::{Constraints, Monitor, SolveError};
use crate::surface::Surface;
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A seam may widen by this share of the size, and kink by so many degrees more. That is rounding to a CAD program.
const GAP_ALLOWANCE: f64 = 2e-8;
const KINK_ALLOWANCE: f64 = 0.005;
/// Faces that part by more than this share of the size do not have one curve for their edge.
const ROUGH_GAP: f64 = 2e-7;
/// Zebra stripes show no smaller kink.
const SMOOTHED_DEGREES: f64 = 0.05;
/// A face of a lower fairness number is a plane, a cylinder or a sphere, and stays one.
const PERFECT: f64 = 1e-6;
/// An edge in a coordinate plane, to this share of the size, that meets it squarely, to this sine, is one of symmetry.
const ON_PLANE: f64 = 1e-7;
const SQUARE: f64 = 2e-3;

/// A result for each order. The faces of a shell share its fairness numbers, and its first has its warnings. Only the locks
/// may differ between the orders' options. Edges of the `others` stay where they lie on these surfaces.
pub fn fair_model(
    orders: &[(Surface, FairOptions)],
    others: &[Surface],
    monitor: &Monitor,
) -> Result<Vec<Faired>, SolveError> {
    let surfaces: Vec<Surface> = orders.iter().map(|order| order.0.clone()).collect();
    let is_each_alone = |options: &FairOptions| options.spot.is_some() || options.method == FairMethod::GaussianSamples;
    let mut seams = Seams::default();
    if let [(_, options), _, ..] = orders
        && !is_each_alone(options)
    {
        options.check()?;
        seams = Seams::of(&surfaces, REACH);
        seams.classify(&options.seam_marks, options.smooth_under);
    }
    let mut classes = Classes::new(orders.len());
    for [a, b] in seams.points.iter().map(SeamPoint::faces) {
        classes.join(a, b);
    }
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, leader) in classes.into_leaders().into_iter().enumerate() {
        groups.entry(leader).or_default().push(index);
    }
    let others: Vec<Surface> =
        others.iter().filter(|other| !surfaces.iter().any(|own| own.is(other))).cloned().collect();
    let everything = [&surfaces[..], &others].concat();
    let alone = |index: usize, hold: Hold| {
        let (surface, mut options) = orders[index].clone();
        options.locked.extend(points_under(&surface, &everything));
        fair_monitored(&surface, &FairOptions { hold, ..options }, monitor)
    };
    let mut results = BTreeMap::new();
    for members in groups.into_values() {
        let faired = match members[..] {
            [only] => vec![alone(only, orders[only].1.hold)?],
            _ => ShellFairing::new(orders, &members, &seams, &others)
                .run(&|face| alone(members[face], Hold::Curvature), monitor)?,
        };
        results.extend(members.into_iter().zip(faired));
    }
    Ok(results.into_values().collect())
}

struct ShellFairing<'a> {
    shell: Shell,
    is_held: Vec<bool>,
    options: &'a FairOptions,
}

impl<'a> ShellFairing<'a> {
    fn new(orders: &'a [(Surface, FairOptions)], members: &[usize], seams: &Seams, others: &[Surface]) -> Self {
        let within = |(face, place): ShellPlace| Some((members.binary_search(&face).ok()?, place));
        let of_shell = |seam: &SeamPoint| {
            Some(SeamPoint { places: [within(seam.places[0])?, within(seam.places[1])?], ..seam.clone() })
        };
        let faces = members.iter().map(|&index| orders[index].0.clone()).collect();
        let shell = Shell::new(faces, seams.points.iter().filter_map(of_shell).collect());
        let options = &orders[members[0]].1;
        let mut is_held = vec![false; shell.point_count()];
        let size = shell.bounds().diagonal();
        for site in seams.open.iter().filter_map(|&place| shell.site(within(place)?)) {
            let is_mirror =
                |axis: usize| site.position[axis].abs() < ON_PLANE * size && site.normal()[axis].abs() < SQUARE;
            let order = (options.hold as usize).max(usize::from((0..3).any(is_mirror)));
            for point in site.points_shaping(order) {
                is_held[point] = true;
            }
        }
        // A seam cannot lose its kink while the outer edge keeps one at its end.
        for site in shell
            .seams
            .iter()
            .filter(|seam| seam.is_to_smooth)
            .flat_map(|seam| seam.places)
            .filter_map(|place| shell.site(place))
        {
            let on_seam: Vec<usize> = site.points_shaping(0).collect();
            for point in site.points_shaping(1).filter(|point| !on_seam.contains(point)) {
                is_held[point] = false;
            }
        }
        for ((start, face), &index) in shell.numbered().zip(members) {
            let is_conic = face.tensor().is_some_and(|net| net.weights.is_some() && net.degree().contains(&2));
            if is_conic || Fairness::of(face).number < PERFECT {
                is_held[start..][..face.points().len()].fill(true);
            }
            for point in orders[index].1.locked.iter().copied().chain(points_under(face, others)) {
                is_held[start + point] = true;
            }
        }
        let leaders = shell.leaders();
        for (point, &leader) in leaders.iter().enumerate() {
            is_held[leader] |= is_held[point];
        }
        Self { is_held: leaders.into_iter().map(|leader| is_held[leader]).collect(), shell, options }
    }

    /// If the seams cannot move with the faces, each face is faired `alone`, which leaves its edges as they are.
    fn run(
        &self,
        alone: &(dyn Fn(usize) -> Result<Faired, SolveError> + Sync),
        monitor: &Monitor,
    ) -> Result<Vec<Faired>, SolveError> {
        let before = Fairness::of_shell(&self.shell.faces);
        let is_wish = self.shell.seams.iter().any(|seam| seam.is_to_smooth);
        let judged = |shifts: Vec<DVec3>| {
            let moved = self.shell.shifted(&shifts);
            let after = Fairness::of_shell(&moved.faces);
            let folds =
                |(old, new): (&Surface, &Surface)| !old.is(new) && find_fold(new).is_some() && find_fold(old).is_none();
            let is_sound = self.keeps_seams(&moved) && !self.shell.faces.iter().zip(&moved.faces).any(folds);
            (is_sound && (after < before || (is_wish && self.is_smoothed(&moved)))).then_some((shifts, after))
        };
        let mut warning = None;
        let mut outcome = self.shifts_as_one(false, monitor)?.and_then(judged);
        // Unlike knots meet only roughly. Held to exactly the gap that it has, such a seam could not move at all.
        let widest = self.worst_ties(&self.shell).into_iter().fold(0.0, |most, own| own[0].max(most));
        if !is_wish && widest > ROUGH_GAP * self.shell.bounds().diagonal() {
            let loose = self.shifts_as_one(true, monitor)?.and_then(judged);
            outcome = outcome.into_iter().chain(loose).min_by(|a, b| a.1.total_cmp(&b.1));
        }
        if outcome.is_none() {
            let faired: Vec<Faired> =
                (0..self.shell.faces.len()).into_par_iter().map(alone).collect::<Result<_, _>>()?;
            let pairs = faired
                .iter()
                .zip(&self.shell.faces)
                .flat_map(|(new, old)| new.surface.points().iter().zip(old.points()));
            outcome = judged(pairs.map(|(new, old)| new - old).collect());
            warning = Some(match outcome {
                Some(_) => {
                    "the seams of its shell could not move without harm, so each face was faired within its edges"
                }
                None => "fairing would not make its shell any fairer, so it was left as it is",
            });
        }
        let (shifts, fairness_after) = outcome.unwrap_or((vec![DVec3::ZERO; self.is_held.len()], before));
        let faces = resewing::resewn(&self.shell.faces, self.shell.shifted(&shifts).faces);
        if is_wish && !self.is_smoothed(&self.shell.shifted(&shifts)) {
            warning = Some(
                "a seam that was to be made smooth still kinks: its faces are planes or conics, are locked, or have too few points along it",
            );
        }
        let faired = |(surface, max_deviation): (Surface, f64)| Faired {
            surface,
            max_deviation,
            fairness_before: before,
            fairness_after,
            warnings: warning.take().into_iter().map(String::from).collect(),
        };
        Ok(faces.into_iter().zip(self.shell.largest_moves(&shifts)).map(faired).collect())
    }

    fn shifts_as_one(&self, is_loose: bool, monitor: &Monitor) -> Result<Option<Vec<DVec3>>, SolveError> {
        if self.is_held.iter().filter(|is_held| !**is_held).count() > MAX_POINTS {
            return Ok(None);
        }
        let wanted =
            |seam: &SeamPoint, tie: &Tie| Some(if seam.is_to_smooth && tie.order == 1 { 0.0 } else { tie.value });
        let mut shifts = vec![DVec3::ZERO; self.is_held.len()];
        let is_wish = self.shell.seams.iter().any(|seam| seam.is_to_smooth);
        if is_wish {
            reconcile(&self.shell, &self.is_held, &mut shifts, wanted, monitor)?;
        }
        let mut start = self.shell.shifted(&shifts);
        start.is_loose = is_loose;
        match diagnosis::shifts(&start, &Constraints::holding(self.is_held.clone()), self.options, monitor)? {
            Some(fairing) => shifts.iter_mut().zip(fairing).for_each(|(shift, more)| *shift += more),
            None if !is_wish => return Ok(None),
            None => {}
        }
        if !is_loose {
            reconcile(&self.shell, &self.is_held, &mut shifts, wanted, monitor)?;
        }
        let full_move = self.shell.largest_moves(&shifts).into_iter().fold(0.0, f64::max);
        let share = share_within_cap(self.shell.bounds(), full_move, self.options.max_deviation);
        Ok(Some(shifts.into_iter().map(|shift| share * shift).collect()))
    }

    /// For each pair of faces, the widest gap and, where they are smooth, the sharpest kink.
    fn worst_ties(&self, shell: &Shell) -> Vec<[f64; 2]> {
        let mut worst: BTreeMap<[usize; 2], [f64; 2]> = BTreeMap::new();
        for seam in self.shell.seams.iter() {
            let ties = ties(shell, seam);
            let [gap, kink] = worst.entry(seam.faces()).or_default();
            *gap = gap.max(size_of(&ties, 0));
            if seam.smoothness > Smoothness::Knuckle {
                *kink = kink.max(size_of(&ties, 1));
            }
        }
        worst.into_values().collect()
    }

    fn keeps_seams(&self, moved: &Shell) -> bool {
        let allowances = [GAP_ALLOWANCE * self.shell.bounds().diagonal(), KINK_ALLOWANCE.to_radians()];
        let mut pairs = self.worst_ties(&self.shell).into_iter().zip(self.worst_ties(moved));
        pairs.all(|(old, new)| (0..2).all(|order| new[order] <= old[order] + allowances[order]))
    }

    fn is_smoothed(&self, moved: &Shell) -> bool {
        let mut wished = self.shell.seams.iter().filter(|seam| seam.is_to_smooth);
        wished.all(|seam| size_of(&ties(moved, seam), 1) < SMOOTHED_DEGREES.to_radians())
    }
}

fn size_of(ties: &[Tie], order: usize) -> f64 {
    ties.iter().filter(|tie| tie.order == order).map(|tie| tie.value * tie.value).sum::<f64>().sqrt()
}
