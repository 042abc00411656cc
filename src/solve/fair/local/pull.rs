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

/// Each point's share, by leader. `None` if the points that are free cannot carry the place along.
pub fn pull_shares(gauge: &Gauge, shell: &Shell, face: usize, location: Location) -> Option<Vec<(usize, f64)>> {
    let values = gauge.shares_at(shell, face, location);
    let mut points = gauge.with_twins(&values.iter().map(|own| own.0).collect::<Vec<_>>());
    for _ in 0..STEPS {
        points = gauge.grown(&points);
    }
    let row_of = |entries: Vec<(usize, f64)>| {
        let own = |(point, value): (usize, f64)| Some((points.binary_search(&gauge.leaders[point]).ok()?, value));
        SparseRow::gather(entries.into_iter().filter_map(own).collect())
    };
    let mut rows = vec![row_of(values)];
    for stitch in gauge.stitches_near(&points).into_iter().map(|index| &gauge.stitches[index].point) {
        let Some(normal) = shell.site(stitch.places[0]).map(|site| site.normal()) else { continue };
        // The three rows of a gap are alike for shares, so the one along x stands for all.
        for (index, tie) in ties(shell, stitch).into_iter().enumerate() {
            let way = match tie.order {
                0 if index == 0 => glam::DVec3::X,
                1 => normal,
                _ => continue,
            };
            let weight = TIE_WEIGHTS[tie.order] / tie.norm();
            rows.push(row_of(tie.gradient.iter().map(|own| (own.0, weight * own.1.dot(way))).collect()));
        }
    }
    let mut sides = vec![0.0; rows.len()];
    sides[0] = 1.0;
    let shares = damped_least_squares(&rows, &sides, points.len())?;
    let reached = rows[0].dot(&shares);
    let mut shares: Vec<(usize, f64)> = points.into_iter().zip(shares.iter().map(|share| share / reached)).collect();
    let is_tame = shares.iter().all(|share| share.1.abs() <= MAX_SHARE);
    shares.retain(|share| share.1.abs() > LEAST_SHARE);
    is_tame.then_some(shares)
}
