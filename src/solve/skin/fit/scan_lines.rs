//! Finds the lines of a scan that was taken line by line, and the error that each line has as a whole.
//!
//! Cross-validation takes such an error for shape, since every point of the line bears it out.

use crate::geometry::math::median;
use glam::DVec3;
use std::ops::Range;

/// A step of so many usual steps ends a line.
const JUMP: f64 = 5.0;
const LEAST_LINES: usize = 8;
const LEAST_POINTS_PER_LINE: usize = 15;
/// The lines' means must stand out from the noise of a mean by this factor.
const SIGNIFICANT: f64 = 3.0;
/// Shape makes neighbouring lines alike. Errors are taken to be their own if they correlate by less.
const MOST_CORRELATION: f64 = 0.3;

/// Empty unless the points come in lines.
pub fn lines_of(points: &[DVec3]) -> Vec<Range<usize>> {
    const PROBES: usize = 5000;
    let step = |index: usize| points[index].distance(points[index - 1]);
    let usual = median((1..points.len().min(PROBES)).map(step).collect());
    // A scanner that goes to and fro does not jump, but turns back.
    let turns_back = |index: usize| {
        index > 1
            && index + 1 < points.len()
            && (points[index - 1] - points[index - 2]).dot(points[index + 1] - points[index]) < -0.5 * usual * usual
    };
    let mut starts = vec![0];
    for index in 1..points.len() {
        let has_begun = index > starts[starts.len() - 1] + 1;
        if has_begun && (step(index) > JUMP * usual || (turns_back(index) && step(index + 1) <= JUMP * usual)) {
            starts.push(index);
        }
    }
    if starts.len() < LEAST_LINES || starts.len() * LEAST_POINTS_PER_LINE > points.len() {
        return Vec::new();
    }
    starts.push(points.len());
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Each line's median distance from a coarse fit, if those are errors of the lines themselves.
pub fn biases(lines: &[Range<usize>], distances: &[f64]) -> Option<Vec<f64>> {
    let biases: Vec<f64> = lines.iter().map(|line| median(distances[line.clone()].to_vec())).collect();
    let scatter = |(line, bias): (&Range<usize>, &f64)| {
        median(distances[line.clone()].iter().map(|distance| (distance - bias).abs()).collect())
    };
    let scatter = median(lines.iter().zip(&biases).map(scatter).collect());
    let squares: f64 = biases.iter().map(|bias| bias * bias).sum();
    let products: f64 = biases.windows(2).map(|pair| pair[0] * pair[1]).sum();
    let stands_out = median(biases.iter().map(|bias| bias.abs()).collect())
        > SIGNIFICANT * scatter / (distances.len() as f64 / lines.len() as f64).sqrt().min(SIGNIFICANT);
    (stands_out && products < MOST_CORRELATION * squares).then_some(biases)
}
