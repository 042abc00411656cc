//! The nearest point of a surface or of a curve, downhill from a first guess. Every search for one ends here.

use super::bezier::Jet;
use glam::{DMat2, DVec2, DVec3, dvec2};

const MAX_STEPS: usize = 40;
/// A step that does not come nearer is cut to this share, and given up after so many cuts.
const BACKTRACKING: f64 = 0.25;
const MAX_CUTS: usize = 12;
/// Keeps the equations solvable at a pole.
const RIDGE: f64 = 1e-14;
/// Along a curve, the secant rule may lengthen or shorten the Gauss–Newton step by this factor at most.
const MAX_SECANT_FACTOR: f64 = 20.0;

/// A surface as a function of two parameters.
pub trait Parametrised {
    /// Only the position and the first derivatives are used.
    fn jet_at(&self, at: DVec2) -> Jet;

    /// The nearest place that belongs to the surface.
    fn confined(&self, at: DVec2) -> DVec2;

    /// The tangent plane tells little beyond a step of these lengths along the axes.
    fn longest_step(&self, at: DVec2) -> DVec2;

    /// Gauss–Newton with backtracking, until a step moves the point by less than the `precision`. Returns the place, and
    /// its distance from the target as it was before that last step.
    fn project(&self, target: DVec3, mut at: DVec2, precision: f64) -> (DVec2, f64) {
        let mut jet = self.jet_at(at);
        'steps: for _ in 0..MAX_STEPS {
            let miss = target - jet.position;
            let slope = dvec2(miss.dot(jet.du), miss.dot(jet.dv));
            let squares = dvec2(jet.du.length_squared(), jet.dv.length_squared());
            let (diagonal, skew) = (squares + RIDGE * squares.element_sum(), jet.du.dot(jet.dv));
            let mut step = DMat2::from_cols_array(&[diagonal.x, skew, skew, diagonal.y]).inverse() * slope;
            // On a side of the surface, a point that is pushed outward slides along it.
            if (0..2).any(|axis| self.confined(at + step)[axis] == at[axis] && at[axis] + step[axis] != at[axis]) {
                step = slope / diagonal;
            }
            if !step.is_finite() {
                break;
            }
            let longest = self.longest_step(at);
            step = step.clamp(-longest, longest);
            for _ in 0..MAX_CUTS {
                let next = self.confined(at + step);
                if ((next - at).x * jet.du + (next - at).y * jet.dv).length() <= precision {
                    return (next, miss.length());
                }
                let next_jet = self.jet_at(next);
                if next_jet.position.distance_squared(target) < miss.length_squared() {
                    (at, jet) = (next, next_jet);
                    continue 'steps;
                }
                step *= BACKTRACKING;
            }
            break;
        }
        (at, jet.position.distance(target))
    }
}

/// The same on a curve, whose point and tangent `point_at` gives. Gauss–Newton is slow where the target lies far from a
/// tight bend, so the secant rule corrects the length of each later step.
pub fn project_onto_curve(
    point_at: impl Fn(f64) -> [DVec3; 2],
    [start, end]: [f64; 2],
    target: DVec3,
    mut t: f64,
    precision: f64,
) -> f64 {
    let [mut point, mut tangent] = point_at(t);
    let mut last: Option<[f64; 2]> = None;
    'steps: for _ in 0..MAX_STEPS {
        let slope = (target - point).dot(tangent);
        let plain = tangent.length_squared();
        let secant =
            last.map(|[last_t, last_slope]| (last_slope - slope) / (t - last_t)).filter(|secant| *secant > 0.0);
        let mut step =
            slope / secant.map_or(plain, |secant| secant.max(plain / MAX_SECANT_FACTOR).min(plain * MAX_SECANT_FACTOR));
        if !step.is_finite() {
            break;
        }
        last = Some([t, slope]);
        for _ in 0..MAX_CUTS {
            let next = (t + step).clamp(start, end);
            if (next - t).abs() * tangent.length() <= precision {
                return next;
            }
            let [next_point, next_tangent] = point_at(next);
            if next_point.distance_squared(target) < point.distance_squared(target) {
                (t, point, tangent) = (next, next_point, next_tangent);
                continue 'steps;
            }
            step *= BACKTRACKING;
        }
        break;
    }
    t
}

impl Parametrised for super::bezier::BezierPatch {
    fn jet_at(&self, at: DVec2) -> Jet {
        self.first_jet(at)
    }

    fn confined(&self, at: DVec2) -> DVec2 {
        at.clamp(DVec2::ZERO, DVec2::ONE)
    }

    fn longest_step(&self, _: DVec2) -> DVec2 {
        DVec2::ONE
    }
}
