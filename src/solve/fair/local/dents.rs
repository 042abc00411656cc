//! Finds dents, and tells them from the shape.
//!
//! A place is a dent if moving a few points there, all one way, takes out nearly all of its roughness, and if freeing the
//! points around them changes little. A bilge fails the first test in the channels along it, or else the second: it only
//! gets flatter.

use super::fit::{Fit, Role};
use super::gauge::Gauge;
use super::reading::{FAMILIES, Reading};
use super::rebuilding::{Mended, agreement, largest, mended, rebuilt, sewn_up};
use crate::geometry::math::{median, parallel};
use crate::solve::fair::shell::Shell;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// The evidence, as a logarithm of the roughness before over that after, for a certain dent and for one worth showing.
/// Features of undamaged public models reach 3.2.
const CERTAIN: f64 = 3.6;
const DOUBTFUL: f64 = 2.2;
/// A wrong move does more harm the larger it is. Past this share of the size, the evidence must grow with its logarithm.
const DEEP: f64 = 5e-3;
/// A certain dent's face has so many rows of points along each axis, and so many that are no part of it.
const LEAST_ROWS: usize = 7;
const SPARE_ROWS: usize = 4;
/// Under this evidence by the linearised roughness, a place is not looked at further.
const HOPELESS: f64 = 0.7;
const PROMISING: f64 = 1.6;
/// More points take out more by chance, so the evidence is lowered by this times the logarithm of their number.
const CHANCE: f64 = 0.15;
/// Freeing the points around may change the moves by this share, for a certain dent and for one worth showing.
const STEADY: f64 = 0.2;
const UNSTEADY: f64 = 0.4;
/// Moves that agree less in their direction are a ripple.
const LEAST_AGREEMENT: f64 = 0.7;
/// A point that moves less than this share of the farthest is not part of the dent, at first and once it is mended.
const CORE: f64 = 0.08;
const RIM: f64 = 0.002;
/// The points around join the dent if that gives so much more evidence, and do so at most so many times.
const WORTH_GROWING: f64 = 2.0;
const MAX_GROWTH: usize = 3;
/// The radii of the discs that are tried, in cells of the net, and the most points that a dent has.
const RADII: [f64; 2] = [1.8, 3.2];
const MAX_POINTS: usize = 250;
/// Around so many of the roughest places, wider blocks of points are tried too: a wide dent needs them, and so does one at a
/// seam, where the rows are crowded.
const PROMINENT_SEEDS: usize = 6;
const WIDER_BLOCKS: usize = 2;
/// As a share of the size, the least depth of a dent. No workshop sees less.
const LEAST_DEPTH: f64 = 1e-5;
/// The roughest places are examined: so many, and one more for each so many points, up to a limit.
const LEAST_SEEDS: usize = 80;
const POINTS_TO_A_SEED: usize = 100;
const MAX_SEEDS: usize = 300;
/// A place on a face of high degree counts as several: as many as its work is beside a bicubic's, up to a limit.
const BICUBIC_SITES: f64 = 25.0;
const MAX_COST: f64 = 8.0;
const WINDOWS_TO_A_PIECE: usize = 4000;

/// A small place that stands out from the surface around it, inwards or outwards.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dent {
    /// Its deepest point.
    pub point: DVec3,
    /// Half its width. A region of this radius holds the control points that make it.
    pub radius: f64,
    /// How far its deepest point is from the mended surface.
    pub depth: f64,
    /// Whether it is surely damage. A doubtful one may be part of the design.
    pub is_certain: bool,
    /// Whether fairing has taken all of it out.
    pub removed: bool,
    /// The face of its shell that it is deepest on, and the moves of that shell's points that mend it.
    pub(crate) face: usize,
    pub(crate) shifts: Vec<(usize, DVec3)>,
}

/// The search of one shell. It remembers what it has examined, for another look once some dents are mended.
pub struct Search<'a> {
    gauge: &'a Gauge,
    /// Whether each face has enough points to tell damage from shape.
    is_fine: Vec<bool>,
    /// Sorted.
    beside_locks: Vec<usize>,
    examined: BTreeMap<usize, Option<(Dent, f64)>>,
    /// The two rows' values for each window, at the last look.
    pub roughness: Vec<Option<[f64; 2]>>,
}

impl<'a> Search<'a> {
    pub fn new(gauge: &'a Gauge, is_fine: Vec<bool>, locked: &[usize]) -> Self {
        Self { gauge, is_fine, beside_locks: gauge.grown(locked), examined: BTreeMap::new(), roughness: Vec::new() }
    }

    /// The dents, the certain ones first. No two of them share a point.
    pub fn look(&mut self, shell: &Shell, monitor: &Monitor) -> Result<Vec<Dent>, SolveFault> {
        let mut seeds = self.seeds(shell, monitor)?;
        seeds.retain(|seed| !self.examined.contains_key(seed));
        let gauge = self.gauge;
        let mut allowance = (LEAST_SEEDS + shell.point_count() / POINTS_TO_A_SEED).min(MAX_SEEDS) as f64;
        seeds.retain(|&seed| {
            // The work grows with the square of the number of anchors that a point shapes.
            let cost = (gauge.sites_near(&[seed]).len() as f64 / BICUBIC_SITES).powi(2).clamp(1.0, MAX_COST);
            allowance -= cost;
            allowance >= 0.0
        });
        let findings = parallel::map(seeds.clone(), |seed| {
            let is_prominent = seeds.iter().take(PROMINENT_SEEDS).any(|&own| own == seed);
            examine(gauge, shell, seed, is_prominent, monitor)
        });
        for (seed, finding) in seeds.into_iter().zip(findings) {
            self.examined.insert(seed, finding?);
        }
        let mut found: Vec<&(Dent, f64)> = self.examined.values().flatten().collect();
        found.sort_by(|a, b| b.0.is_certain.cmp(&a.0.is_certain).then(b.1.total_cmp(&a.1)));
        let mut taken = BTreeSet::new();
        let mut dents = Vec::new();
        for (dent, _) in found {
            // What lies around a dismissed dent is only its rim.
            let is_rim =
                !dent.is_certain && dent.shifts.iter().any(|shift| self.beside_locks.binary_search(&shift.0).is_ok());
            if !is_rim && dent.shifts.iter().all(|shift| !taken.contains(&shift.0)) {
                taken.extend(gauge.grown(&points_of(&dent.shifts)));
                dents.push(dent.clone());
            }
        }
        Ok(dents)
    }

    /// Forgets what was found around a dent that has been mended.
    pub fn forget_around(&mut self, dent: &Dent) {
        let near = self.gauge.grown(&self.gauge.grown(&points_of(&dent.shifts)));
        let is_near = |point: &usize| near.binary_search(point).is_ok();
        self.examined.retain(|seed, finding| {
            !is_near(seed) && !finding.iter().flat_map(|own| &own.0.shifts).any(|own| is_near(&own.0))
        });
    }

    /// The points that stand out more than those around them, the highest first. A point's height is the lower median over
    /// the four families of channels, since a ridge shows in only one or two.
    fn seeds(&mut self, shell: &Shell, monitor: &Monitor) -> Result<Vec<usize>, SolveFault> {
        let gauge = self.gauge;
        let pieces = parallel::map(parallel::ranges(gauge.windows.len(), WINDOWS_TO_A_PIECE), |range| {
            let mut reading = Reading::new(gauge, shell.clone());
            let mut values = Vec::new();
            let mut sums: rustc_hash::FxHashMap<usize, [(DVec3, f64); FAMILIES]> = Default::default();
            for window in &gauge.windows[range] {
                let is_wanted = self.is_fine[window.face] && monitor.check().is_ok();
                let rows = if is_wanted { reading.rows_of(window) } else { Vec::new() };
                values.push(rows.get(1).map(|second| [rows[0].value, second.value]));
                for row in rows {
                    let Role::Roughness([_, channel]) = row.role else { continue };
                    for (point, gradient) in row.gradient {
                        let (pull, stiffness) = &mut sums.entry(point).or_default()[channel % FAMILIES];
                        *pull += row.value * gradient;
                        *stiffness += gradient.length_squared();
                    }
                }
            }
            (values, sums)
        });
        monitor.check()?;
        self.roughness.clear();
        let mut totals = vec![[(DVec3::ZERO, 0.0); FAMILIES]; shell.point_count()];
        for (values, sums) in pieces {
            self.roughness.extend(values);
            for (point, families) in sums {
                for (total, own) in totals[point].iter_mut().zip(families) {
                    *total = (total.0 + own.0, total.1 + own.1);
                }
            }
        }
        let mut heights = vec![0.0; totals.len()];
        for (point, families) in totals.iter().enumerate().filter(|own| gauge.is_free[own.0]) {
            let moves: Vec<DVec3> =
                families.iter().filter(|family| family.1 > 0.0).map(|family| family.0 / family.1).collect();
            heights[point] = -median(moves.iter().map(|shift| -shift.length()).collect());
        }
        let is_seed = |&point: &usize| {
            heights[point] > 0.1 * LEAST_DEPTH * gauge.size
                && gauge.around(point).iter().all(|&other| heights[other] <= heights[point])
        };
        let mut seeds: Vec<usize> = (0..heights.len()).filter(is_seed).collect();
        seeds.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        Ok(seeds)
    }
}

fn points_of(shifts: &[(usize, DVec3)]) -> Vec<usize> {
    shifts.iter().map(|shift| shift.0).collect()
}

/// The points that move by more than a `share` of the farthest.
fn moving(shifts: &[(usize, DVec3)], share: f64) -> Vec<usize> {
    let least = share * largest(shifts);
    shifts.iter().filter(|shift| shift.1.length() > least).map(|shift| shift.0).collect()
}

fn beyond_chance(evidence: f64, shifts: &[(usize, DVec3)]) -> f64 {
    evidence - CHANCE * (shifts.len() as f64).ln()
}

/// The points around a seed that take out the most roughness, by the linearised rows.
fn likeliest_points(gauge: &Gauge, shell: &Shell, seed: usize, is_prominent: bool) -> Option<Vec<usize>> {
    let mut reading = Reading::new(gauge, shell.clone());
    let block = gauge.grown(&gauge.with_twins(&[seed]));
    let [small, large] =
        RADII.map(|cells| gauge.disc(seed, gauge.positions[seed], cells * gauge.spacing(seed), MAX_POINTS));
    let mut tried = BTreeSet::new();
    let mut fit_anew = |points: Vec<usize>| -> Option<Fit> {
        let is_new = points.len() <= MAX_POINTS && tried.insert(points.clone());
        is_new.then(|| reading.problem(&points).solve())?
    };
    let mut best: Option<(Vec<usize>, f64)> = None;
    let mut starts = vec![gauge.with_twins(&[seed]), block.clone(), small, large, gauge.grown(&block)];
    for _ in 0..if is_prominent { WIDER_BLOCKS } else { 0 } {
        starts.push(gauge.grown(&starts[starts.len() - 1]));
    }
    for start in starts {
        let mut points = start;
        for _ in 0..MAX_GROWTH {
            let Some(wide) = fit_anew(points) else { break };
            let core = gauge.with_twins(&moving(&wide.shifts, CORE));
            let fit = if core == points_of(&wide.shifts) { Some(wide) } else { fit_anew(core.clone()) };
            let Some(fit) = fit else { break };
            let score = beyond_chance(fit.evidence(), &fit.shifts);
            points = gauge.grown(&core);
            if agreement(&fit.shifts) >= LEAST_AGREEMENT && score > best.as_ref().map_or(PROMISING, |best| best.1) {
                best = Some((core, score));
            } else if score < HOPELESS || best.is_some() {
                break;
            }
        }
    }
    best.map(|best| best.0)
}

/// The dent around a seed, if there is one, with its evidence.
fn examine(
    gauge: &Gauge,
    shell: &Shell,
    seed: usize,
    is_prominent: bool,
    monitor: &Monitor,
) -> Result<Option<(Dent, f64)>, SolveFault> {
    monitor.check()?;
    let Some(points) = likeliest_points(gauge, shell, seed, is_prominent) else { return Ok(None) };
    let mut start = Reading::new(gauge, shell.clone());
    let Some(mut best) = rebuilt(&mut start, &points, monitor)? else { return Ok(None) };
    let mut change = f64::INFINITY;
    for growth in 0..=MAX_GROWTH {
        let points = points_of(&best.shifts);
        let mut reading = Reading::new(gauge, shell.with_leaders_shifted(&best.shifts));
        let Some(further) = reading.problem(&gauge.grown(&points)).solve() else { break };
        change = largest(&further.shifts) / largest(&best.shifts);
        let rim = moving(&further.shifts, RIM / change);
        let wider = gauge.with_twins(&[points.clone(), rim].concat());
        if further.evidence() < WORTH_GROWING || growth == MAX_GROWTH || wider == points || wider.len() > MAX_POINTS {
            break;
        }
        match rebuilt(&mut start, &wider, monitor)? {
            Some(wider) if wider.evidence > best.evidence => best = wider,
            _ => break,
        }
    }
    let Mended { shifts, evidence, .. } = best;
    let evidence = beyond_chance(evidence, &shifts);
    if evidence < DOUBTFUL || change > UNSTEADY || agreement(&shifts) < LEAST_AGREEMENT {
        return Ok(None);
    }
    let points = points_of(&shifts);
    let (shifts, evidence) = match sewn_up(&mut start, &shifts, &gauge.grown(&gauge.grown(&points))) {
        Some(shifts) => (shifts, evidence),
        None => {
            let Some(within) = mended(gauge, shell, &points, monitor)? else { return Ok(None) };
            let evidence = beyond_chance(within.evidence, &within.shifts);
            (within.shifts, evidence)
        }
    };
    let dent = Dent::mended_by(gauge, shell, shifts).filter(|dent| dent.depth >= LEAST_DEPTH * gauge.size);
    let Some(dent) = dent.filter(|_| evidence >= DOUBTFUL) else { return Ok(None) };
    let needed = CERTAIN + (dent.depth / (DEEP * gauge.size)).ln().max(0.0);
    let is_certain = evidence >= needed && change <= STEADY && has_surroundings(shell, &dent);
    Ok(Some((Dent { is_certain, ..dent }, evidence)))
}

/// A bump that fills its face from side to side is that face's shape, such as a groove in a narrow strip.
fn has_surroundings(shell: &Shell, dent: &Dent) -> bool {
    let Some(net) = shell.faces[dent.face].tensor() else { return true };
    let points = moving(&dent.shifts, CORE).into_iter().filter(|&point| shell.face_of(point) == dent.face);
    let places: Vec<[usize; 2]> = points.map(|point| net.place(point - shell.starts[dent.face])).collect();
    (0..2).all(|axis| {
        let rows: BTreeSet<usize> = places.iter().map(|place| place[axis]).collect();
        net.counts()[axis] >= LEAST_ROWS.max(rows.len() + SPARE_ROWS)
    })
}

impl Dent {
    /// The points of its shell that make it.
    pub(crate) fn points(&self) -> Vec<usize> {
        moving(&self.shifts, CORE)
    }

    /// Orders the certain ones first, and then the deepest.
    pub(crate) fn worst_first(&self, other: &Self) -> std::cmp::Ordering {
        other.is_certain.cmp(&self.is_certain).then(other.depth.total_cmp(&self.depth))
    }

    /// The dent that rebuilding a place has taken out, if it was one.
    pub(crate) fn if_mended_by(gauge: &Gauge, shell: &Shell, mended: &Mended) -> Option<Self> {
        let evidence = beyond_chance(mended.evidence, &mended.shifts);
        let dent = Self::mended_by(gauge, shell, mended.shifts.clone())?;
        (evidence >= DOUBTFUL && dent.depth >= LEAST_DEPTH * gauge.size)
            .then_some(Self { is_certain: evidence >= CERTAIN, ..dent })
    }

    /// `None` if only what is trimmed away moves.
    fn mended_by(gauge: &Gauge, shell: &Shell, shifts: Vec<(usize, DVec3)>) -> Option<Self> {
        let (face, point, moved) = gauge.peak(shell, &shifts)?;
        let mut radius: f64 = 0.0;
        for own in moving(&shifts, CORE) {
            radius = radius.max(gauge.positions[own].distance(point) + 0.5 * gauge.spacing(own));
        }
        Some(Self { point, radius, depth: moved.length(), is_certain: false, removed: false, face, shifts })
    }
}
