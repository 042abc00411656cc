//! What holds two faces together at a point of their seam: the gap, the kink and the jump in H, as linear terms.

use super::moves::NormalMoves;
use super::seams::{SeamPoint, Smoothness};
use super::shell::Shell;
use super::site::{Influence, Quantity, Site};
use crate::geometry::math::{Cholesky, Linearised, NormalMatrix, SparseRow};
use crate::solve::optimise::{GaussNewton, LeastSquares, Monitor, SolveFault};
use glam::DVec3;

/// Beside residuals whose slopes have length 1. Moves along normals cannot meet the ties exactly, so more would lock them.
const STIFFNESS: f64 = 5.0;
const LOOSE_STIFFNESS: f64 = 0.1;
/// In the end the points move freely, and the gap, the kink and the jump have these weights against a move.
const FINAL_WEIGHTS: [f64; 3] = [3e4, 3e3, 1e2];
/// Where a knuckle fades to less than this, it is not to get sharper.
const FADED_DEGREES: f64 = 3.0;
const STEPS: usize = 3;
/// A point with a smaller weighted slope would hardly move, and gets no unknowns.
const NEGLIGIBLE_SLOPE: f64 = 1e-6;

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
            site.influences.iter().map(|influence| (influence.point, sign * gradient(site, influence))).collect()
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
) -> Result<(), SolveFault> {
    let targets: Vec<Vec<Option<f64>>> =
        shell.seams.iter().map(|seam| ties(shell, seam).iter().map(|tie| wanted(seam, tie)).collect()).collect();
    let mut problem = Reconciling {
        shell,
        is_held,
        targets,
        leaders: shell.leaders(),
        nodes: Vec::new(),
        weights: Vec::new(),
        misses: Linearised::default(),
        monitor,
    };
    let mut state = shifts.to_vec();
    GaussNewton::plain(STEPS).minimise(&mut problem, &mut state, monitor)?;
    shifts.copy_from_slice(&state);
    Ok(())
}

/// The state is a shift for each control point. Each step is damped by the identity, so it is the least that serves.
struct Reconciling<'a> {
    shell: &'a Shell,
    is_held: &'a [bool],
    /// For each seam point and each of its ties.
    targets: Vec<Vec<Option<f64>>>,
    leaders: Vec<usize>,
    /// At the last linearisation: the node of each leader that matters, and each tie's weight and miss.
    nodes: Vec<Option<usize>>,
    weights: Vec<f64>,
    misses: Linearised,
    monitor: &'a Monitor,
}

impl Reconciling<'_> {
    /// The ties that have a target, each with its miss as its value.
    fn missed_ties(&self, shifts: &[DVec3]) -> Result<Vec<Tie>, SolveFault> {
        let (moved, mut missed) = (self.shell.shifted(shifts), Vec::new());
        for (seam, targets) in self.shell.seams.iter().zip(&self.targets) {
            self.monitor.check()?;
            for (tie, target) in ties(&moved, seam).into_iter().zip(targets) {
                missed.extend(target.map(|target| Tie { value: tie.value - target, ..tie }));
            }
        }
        Ok(missed)
    }

    fn unknown_count(&self) -> usize {
        3 * self.nodes.iter().flatten().count()
    }
}

impl LeastSquares for Reconciling<'_> {
    type State = Vec<DVec3>;

    fn linearise(&mut self, shifts: &mut Vec<DVec3>, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        (self.nodes, self.weights, self.misses) = (vec![None; shifts.len()], Vec::new(), Linearised::default());
        let mut count = 0;
        for tie in self.missed_ties(shifts)? {
            let weight = FINAL_WEIGHTS[tie.order] / tie.norm();
            let mut entries = Vec::new();
            for &(point, gradient) in &tie.gradient {
                if self.is_held[point] || weight * gradient.length() <= NEGLIGIBLE_SLOPE {
                    continue;
                }
                let node = *self.nodes[self.leaders[point]].get_or_insert(count);
                count = count.max(node + 1);
                entries.extend(
                    (0..3).filter(|&axis| gradient[axis] != 0.0).map(|axis| (3 * node + axis, weight * gradient[axis])),
                );
            }
            self.weights.push(weight);
            self.misses.push(SparseRow::gather(entries), weight * tie.value);
        }
        Ok(NormalMatrix::of(&self.misses.rows, 3 * count).and_then(|matrix| matrix.factor(1.0)))
    }

    fn sum(&self, shifts: &Vec<DVec3>) -> f64 {
        let ties = self.missed_ties(shifts).unwrap_or_default();
        ties.iter().zip(&self.weights).map(|(tie, weight)| (weight * tie.value).powi(2)).sum()
    }

    /// Each step has a linearisation of its own, so that is where the state still is.
    fn gradient(&self, _: &Vec<DVec3>) -> Vec<f64> {
        self.misses.gradient(self.unknown_count())
    }

    fn moved(&self, shifts: &Vec<DVec3>, step: &[f64]) -> Option<Vec<DVec3>> {
        let step_of =
            |leader: usize| self.nodes[leader].map_or(DVec3::ZERO, |node| DVec3::from_slice(&step[3 * node..]));
        Some(shifts.iter().zip(&self.leaders).map(|(shift, &leader)| shift + step_of(leader)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::optimise::gradient_error;

    #[test]
    fn the_gradients_of_gap_kink_and_jump_are_those_of_the_differences() {
        let hood = crate::tests::surface("fair-hood-true");
        let net = hood.tensor().expect("it is a NURBS");
        let [us, vs] = net.knots.each_ref().map(|knots| knots.domain());
        let middle = us[0].midpoint(us[1]);
        let faces = [[us[0], middle], [middle, us[1]]].map(|range| net.trimmed(hood.points(), [range, vs])).to_vec();
        // The same points seen from the other face would cancel these.
        let mut seams = super::super::seams::Seams::of(&faces, 1e-4).points;
        seams.retain(|seam| seam.faces()[0] == 0);
        seams.iter_mut().for_each(|seam| seam.smoothness = Smoothness::Flowing);
        let shell = Shell::new(faces, seams);
        let is_held: Vec<bool> = (0..shell.point_count()).map(|point| point >= shell.starts[1]).collect();
        for order in 0..3 {
            let target = |tie: &Tie| (tie.order == order).then_some(1e-3);
            let targets = shell.seams.iter().map(|seam| ties(&shell, seam).iter().map(target).collect()).collect();
            let mut problem = Reconciling {
                shell: &shell,
                is_held: &is_held,
                targets,
                leaders: shell.leaders(),
                nodes: Vec::new(),
                weights: Vec::new(),
                misses: Linearised::default(),
                monitor: &Monitor::default(),
            };
            let error = gradient_error(&mut problem, vec![DVec3::ZERO; is_held.len()], 1e-5);
            assert!(error < 1e-5, "order {order}: {error}");
        }
    }
}
