//! Pulling on a point of a shell, so that its seams stay closed and smooth.
//!
//! Each control point takes a share sᵢ of the move. The shares are the least for which Σ Nᵢ sᵢ is 1 at the pulled point,
//! and has the same value and slope on both sides of a seam. Away from seams that is sᵢ = Nᵢ / ΣN².

use super::gauge::Gauge;
use crate::geometry::analysis::Location;
use crate::geometry::math::{SparseRow, damped_least_squares};
use crate::solve::fair::shell::Shell;
use crate::solve::fair::ties::ties;

/// Against the shares, the weights of a seam's gap and of its kink. Faces with unlike knots cannot bend quite alike, and
/// with more weight the pull would spread along the whole seam.
const TIE_WEIGHTS: [f64; 2] = [100.0, 10.0];
/// The points within so many steps of those that shape the pulled point may follow.
const STEPS: usize = 3;
/// A larger share flings its point, and a smaller one is rounding.
const MAX_SHARE: f64 = 30.0;
const LEAST_SHARE: f64 = 1e-9;

fn within_reach(gauge: &Gauge, points: &[usize]) -> Vec<usize> {
    let mut points = gauge.with_twins(points);
    for _ in 0..STEPS {
        points = gauge.grown(&points);
    }
    points
}

/// The entries of these sorted points alone.
fn row_over(gauge: &Gauge, points: &[usize], entries: &[(usize, f64)]) -> SparseRow {
    let own = |&(point, value): &(usize, f64)| Some((points.binary_search(&gauge.leaders[point]).ok()?, value));
    SparseRow::gather(entries.iter().filter_map(own).collect())
}

/// How the shares open and kink the seams near these points.
fn seam_rows(gauge: &Gauge, shell: &Shell, points: &[usize]) -> Vec<Vec<(usize, f64)>> {
    let mut rows = Vec::new();
    for stitch in gauge.stitches_near(points).into_iter().map(|index| &gauge.stitches[index].point) {
        let Some(normal) = shell.site(stitch.places[0]).map(|site| site.normal()) else { continue };
        // The three rows of a gap are alike for shares, so the one along x stands for all.
        for (index, tie) in ties(shell, stitch).into_iter().enumerate() {
            let way = match tie.order {
                0 if index == 0 => glam::DVec3::X,
                1 => normal,
                _ => continue,
            };
            let weight = TIE_WEIGHTS[tie.order] / tie.norm();
            rows.push(tie.gradient.iter().map(|own| (own.0, weight * own.1.dot(way))).collect());
        }
    }
    rows
}

/// The least change to the `shares` of a drag that keeps the seams as they are. Those of 1 are the dragged points, and stay.
pub fn sewn_shares(gauge: &Gauge, shell: &Shell, shares: &[f64]) -> Option<Vec<f64>> {
    /// The change is damped against the seams' rows by these. The second is for the dragged faces, which give way last.
    const DAMPINGS: [f64; 2] = [1e-2, 0.1];
    let dragged: Vec<usize> =
        (0..shares.len()).filter(|&point| shares[point] == 1.0).map(|point| shell.face_of(point)).collect();
    let moved: Vec<usize> = (0..shares.len()).filter(|&point| shares[point] != 0.0).collect();
    let near = within_reach(gauge, &moved);
    let free: Vec<usize> = near.iter().copied().filter(|&point| shares[point] != 1.0).collect();
    let (mut rows, mut sides) = (Vec::new(), Vec::new());
    for entries in seam_rows(gauge, shell, &near) {
        rows.push(row_over(gauge, &free, &entries));
        sides.push(-entries.iter().map(|&(point, value)| value * shares[gauge.leaders[point]]).sum::<f64>());
    }
    for (column, &point) in free.iter().enumerate() {
        rows.push(SparseRow::gather(vec![(column, DAMPINGS[usize::from(dragged.contains(&shell.face_of(point)))])]));
        sides.push(0.0);
    }
    let mut sewn = shares.to_vec();
    for (&point, change) in free.iter().zip(damped_least_squares(&rows, &sides, free.len())?) {
        sewn[point] += if change.abs() > LEAST_SHARE { change } else { 0.0 };
    }
    sewn.iter().all(|share| share.abs() <= MAX_SHARE).then_some(sewn)
}

/// Each point's share, by leader. `None` if the points that are free cannot carry the place along.
pub fn pull_shares(gauge: &Gauge, shell: &Shell, face: usize, location: Location) -> Option<Vec<(usize, f64)>> {
    let values = gauge.shares_at(shell, face, location);
    let points = within_reach(gauge, &values.iter().map(|own| own.0).collect::<Vec<_>>());
    let mut rows = vec![row_over(gauge, &points, &values)];
    rows.extend(seam_rows(gauge, shell, &points).iter().map(|entries| row_over(gauge, &points, entries)));
    let mut sides = vec![0.0; rows.len()];
    sides[0] = 1.0;
    let shares = damped_least_squares(&rows, &sides, points.len())?;
    let reached = rows[0].dot(&shares);
    let mut shares: Vec<(usize, f64)> = points.into_iter().zip(shares.iter().map(|share| share / reached)).collect();
    let is_tame = shares.iter().all(|share| share.1.abs() <= MAX_SHARE);
    shares.retain(|share| share.1.abs() > LEAST_SHARE);
    is_tame.then_some(shares)
}
