//! A first plan of a tape survey. Each corner is placed from two earlier ones, by the plan lengths √(l² − Δz²).
//!
//! A triangle inside the outline turns as the outline does, which says on which side its third corner lies. Only a
//! diagonal that runs outside, past a reflex corner, needs the other side.

use super::survey::{Measurement, Tape};
use crate::model::formats::Fault;
use glam::{DVec2, DVec3, dvec2};

/// So many corners are tried on both sides.
const MAX_FLIPS: usize = 10;
/// A flip must lower the sum of the squared misses to this share, lest noise decide.
const CLEARLY_BETTER: f64 = 0.25;

/// A corner, and the two that it is placed from.
type Step = (usize, [usize; 2]);

struct Plan {
    heights: Vec<f64>,
    lengths: Vec<Vec<Option<f64>>>,
    is_anticlockwise: bool,
}

impl Plan {
    /// The two corners to start from, and the steps for as many others as can be placed.
    fn order(&self) -> ([usize; 2], Vec<Step>) {
        let count = self.heights.len();
        let mut best = ([0, 1], Vec::new());
        for start in (0..count).flat_map(|from| (from + 1..count).map(move |to| [from, to])) {
            let (mut placed, mut steps) = (start.to_vec(), Vec::new());
            while self.lengths[start[0]][start[1]].is_some() {
                let step = |corner: usize| {
                    let mut known: Vec<usize> =
                        placed.iter().copied().filter(|&other| self.lengths[corner][other].is_some()).collect();
                    // Its nearest neighbours on both sides round the outline make the triangle that is surely inside.
                    known.sort_by_key(|&other| (other + count - corner) % count);
                    (known.len() > 1).then(|| (corner, [known[known.len() - 1], known[0]]))
                };
                let Some(next) = (0..count).filter(|corner| !placed.contains(corner)).find_map(step) else { break };
                placed.push(next.0);
                steps.push(next);
            }
            if steps.len() > best.1.len() {
                best = (start, steps);
            }
            if best.1.len() + 2 == count {
                break;
            }
        }
        best
    }

    /// Each bit of `flips` puts one step's corner on the other side.
    fn lay(&self, start: [usize; 2], steps: &[Step], flips: usize) -> Vec<DVec3> {
        let length = |from: usize, to: usize| self.lengths[from][to].unwrap_or_default();
        let mut places = vec![DVec2::ZERO; self.heights.len()];
        places[start[1]].x = length(start[0], start[1]);
        for (number, &(corner, [before, after])) in steps.iter().enumerate() {
            let (along, base) = (places[after] - places[before]).normalize_and_length();
            let [near, far] = [before, after].map(|other| length(corner, other));
            let x = 0.5 * (base + (near * near - far * far) / base.max(f64::MIN_POSITIVE));
            // Lengths that make no triangle get a flat one, from which the adjustment can move on.
            let y = (near * near - x * x).max(1e-4 * near * near).sqrt();
            let is_left = self.is_anticlockwise == (flips >> number & 1 == 1);
            places[corner] = places[before] + along.rotate(dvec2(x, if is_left { y } else { -y }));
        }
        places.iter().zip(&self.heights).map(|(place, &height)| place.extend(height)).collect()
    }
}

/// From these `measurements` alone. A corner whose height is not among them gets that of the whole `tape`.
pub fn first_guess(tape: &Tape, measurements: &[Measurement]) -> Result<Vec<DVec3>, Fault> {
    let count = tape.names.len();
    let mut plan = Plan {
        heights: vec![0.0; count],
        lengths: vec![vec![None; count]; count],
        is_anticlockwise: tape.is_anticlockwise,
    };
    for measurement in tape.measurements.iter().chain(measurements) {
        if let Measurement::Height(corner, height) = *measurement {
            plan.heights[corner] = height;
        }
    }
    for measurement in measurements {
        if let Measurement::Length([from, to], length) = *measurement {
            let level =
                (length * length - (plan.heights[from] - plan.heights[to]).powi(2)).max(1e-4 * length * length).sqrt();
            (plan.lengths[from][to], plan.lengths[to][from]) = (Some(level), Some(level));
        }
    }
    let (start, steps) = plan.order();
    let is_placed = |corner: &usize| start.contains(corner) || steps.iter().any(|step| step.0 == *corner);
    if let Some(loose) = (0..count).find(|corner| !is_placed(corner)) {
        let placed: Vec<&str> = (0..count).filter(is_placed).map(|corner| tape.names[corner].as_str()).collect();
        return Err(Fault(format!(
            "corner {} is not fixed in plan; it needs lengths to two of {}",
            tape.names[loose],
            placed.join(", ")
        )));
    }
    let misfit =
        |points: &[DVec3]| measurements.iter().map(|own| (own.among(points) - own.value()).powi(2)).sum::<f64>();
    let mut best = plan.lay(start, &steps, 0);
    let noise = 1e-6 * plan.lengths[start[0]][start[1]].unwrap_or_default().powi(2);
    for flips in 1..1 << steps.len().min(MAX_FLIPS) {
        let other = plan.lay(start, &steps, flips);
        if misfit(&other) + noise < CLEARLY_BETTER * misfit(&best) && is_outline(&other, tape.is_anticlockwise) {
            best = other;
        }
    }
    Ok(best)
}

/// Whether the corners go round this way, and their sides do not cross.
pub fn is_outline(points: &[DVec3], is_anticlockwise: bool) -> bool {
    use crate::geometry::math::polygon::{Plane, area_vector, crossings};
    (area_vector(points).z > 0.0) == is_anticlockwise
        && crossings(&[points.to_vec()], Plane::across(DVec3::Z)).next().is_none()
}
