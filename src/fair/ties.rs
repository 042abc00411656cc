//! What holds two faces together at a point of their seam: the gap, the kink and the jump in H, as linear terms.

use super::moves::NormalMoves;
use super::seams::{SeamPoint, Smoothness};
use super::shell::Shell;
use super::site::{Influence, Quantity, Site};
use crate::math::{Cholesky, Pattern, SparseRow};
use crate::optimise::{Monitor, SolveError};
use glam::DVec3;
use std::sync::Arc;

/// Beside residuals whose slopes have length 1. Moves along normals cannot meet the ties exactly, so more would lock them.
const STIFFNESS: f64 = 5.0;
const LOOSE_STIFFNESS: f64 = 0.1;
/// In the end the points move freely, and the gap, the kink and the jump have these weights against a move.
const FINAL_WEIGHTS: [f64; 3] = [3e4, 3e3, 1e2];
/// Where a knuckle fades to less than this, it is not to get sharper.
const FADED_DEGREES: f64 = 3.0;
const STEPS: usize = 3;

pub struct Tie {
    /// 0 for a component of the gap, 1 for the kink and 2 for the jump.
    pub order: usize,
    pub value: f64,
    /// By each control point.
    pub gradient: Vec<(usize, DVec3)>,
}

impl Tie {
    pub fn norm(&self) -> f64 {
        self.gradient.iter().map(|own| own.1.length_squared()).sum::<f64>().sqrt().max(f64::MIN_POSITIVE)
    }
}

/// The gap along each axis, the kink about each, and the jump; as far as the seam has them. Empty without normals.
pub fn ties(shell: &Shell, seam: &SeamPoint) -> Vec<Tie> {
    let [Some(own), Some(other)] = seam.places.map(|place| shell.site(place)) else { return Vec::new() };
    let other = if own.normal().dot(other.normal()) < 0.0 { other.flipped() } else { other };
    let tie = |order: usize, value: &dyn Fn(&Site) -> f64, gradient: &dyn Fn(&Site, &Influence) -> DVec3| {
        let of_side = |site: &Site, sign: f64| -> Vec<_> {
            site.influences.iter().map(|own| (own.point, sign * gradient(site, own))).collect()
        };
        Tie {
            order,
            value: value(&other) - value(&own),
            gradient: [of_side(&other, 1.0), of_side(&own, -1.0)].concat(),
        }
    };
    let axes =
        seam.sliding.map_or(DVec3::AXES.into(), |along| <[DVec3; 2]>::from(along.any_orthonormal_pair()).to_vec());
    let gap = |axis: DVec3| tie(0, &|site| (site.position - seam.position).dot(axis), &|_, own| own.value * axis);
    let mut all: Vec<Tie> = axes.into_iter().map(gap).collect();
    if seam.smoothness > Smoothness::Knuckle || seam.kink_degrees < FADED_DEGREES {
        for across in own.tangents() {
            // A move d turns the normal by −(d · n) ∇φ.
            all.push(tie(1, &|site| site.normal().dot(across), &|site, own| {
                -own.gradient.dot(site.tangential(across)) * site.normal()
            }));
        }
    }
    if seam.smoothness == Smoothness::Flowing {
        all.push(tie(2, &|site| site.value(Quantity::Mean), &|site, own| {
            DVec3::AXES.map(|axis| site.slope(Quantity::Mean, own, axis)).into()
        }));
    }
    all
}

/// The length of the gap (`order` 0), of the kink or of the jump.
pub fn size_of(ties: &[Tie], order: usize) -> f64 {
    ties.iter().filter(|tie| tie.order == order).map(|tie| tie.value * tie.value).sum::<f64>().sqrt()
}

/// Rows that are zero for moves along the normals that keep the seams as they are.
pub fn stiffness(shell: &Shell, unknowns: &NormalMoves) -> Vec<SparseRow> {
    let mut rows = Vec::new();
    for seam in shell.seams.iter() {
        let mut ties = ties(shell, seam);
        // At a smooth seam, the gap along the surface is only what the points' directions differ by.
        if let Some(normal) = shell
            .site(seam.places[0])
            .map(|site| site.normal())
            .filter(|_| seam.smoothness > Smoothness::Knuckle && !ties.is_empty())
        {
            for entry in &mut ties[0].gradient {
                entry.1 = entry.1.x * normal;
            }
            ties.drain(1..3);
        }
        for tie in ties {
            let slopes =
                tie.gradient.iter().map(|&(point, gradient)| (point, gradient.dot(unknowns.directions[point])));
            rows.push(unknowns.by_nodes(slopes, if shell.is_loose { LOOSE_STIFFNESS } else { STIFFNESS } / tie.norm()));
        }
    }
    rows.retain(|row| !row.columns.is_empty());
    rows
}

/// Adds to the `shifts` the least that gives each tie the value `wanted`, which is told its seam and its value before.
pub fn reconcile(
    shell: &Shell,
    is_held: &[bool],
    shifts: &mut [DVec3],
    wanted: impl Fn(&SeamPoint, &Tie) -> Option<f64>,
    monitor: &Monitor,
) -> Result<(), SolveError> {
    let targets: Vec<Vec<Option<f64>>> =
        shell.seams.iter().map(|seam| ties(shell, seam).iter().map(|tie| wanted(seam, tie)).collect()).collect();
    let leaders = shell.leaders();
    for _ in 0..STEPS {
        let moved = shell.shifted(shifts);
        let mut nodes = vec![None; leaders.len()];
        let mut count = 0;
        let mut rows = Vec::new();
        let mut misses = Vec::new();
        for (seam, targets) in shell.seams.iter().zip(&targets) {
            monitor.check()?;
            for (tie, target) in
                ties(&moved, seam).into_iter().zip(targets).filter_map(|(tie, target)| Some((tie, (*target)?)))
            {
                let weight = FINAL_WEIGHTS[tie.order] / tie.norm();
                let mut entries = Vec::new();
                for &(point, gradient) in
                    tie.gradient.iter().filter(|own| !is_held[own.0] && weight * own.1.length() > 1e-6)
                {
                    let node = *nodes[leaders[point]].get_or_insert_with(|| {
                        count += 1;
                        count - 1
                    });
                    entries.extend(
                        (0..3)
                            .filter(|&axis| gradient[axis] != 0.0)
                            .map(|axis| (3 * node + axis, weight * gradient[axis])),
                    );
                }
                rows.push(SparseRow::gather(entries));
                misses.push(weight * (target - tie.value));
            }
        }
        let Some(step) = damped_least_squares(&rows, &misses, 3 * count) else { break };
        for (shift, &leader) in shifts.iter_mut().zip(&leaders) {
            *shift += nodes[leader].map_or(DVec3::ZERO, |node| DVec3::from_slice(&step[3 * node..]));
        }
    }
    Ok(())
}

/// The x of least |A x − b|² + |x|².
pub fn damped_least_squares(rows: &[SparseRow], sides: &[f64], size: usize) -> Option<Vec<f64>> {
    let groups: Vec<&[usize]> = rows.iter().map(|row| &row.columns[..]).filter(|columns| !columns.is_empty()).collect();
    let pattern = Arc::new(Pattern::of_groups(size, &groups).filter(|_| size > 0)?);
    let mut matrix = pattern.gram(rows);
    for unknown in 0..size {
        matrix[pattern.diagonal_slot(unknown)] += 1.0;
    }
    let mut solution = vec![0.0; size];
    for (row, side) in rows.iter().zip(sides) {
        for (unknown, slope) in row.entries() {
            solution[unknown] += slope * side;
        }
    }
    Cholesky::new(&pattern, &matrix)?.solve(&mut solution);
    Some(solution)
}
