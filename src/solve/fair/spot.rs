//! Giving one spot a chosen Gaussian curvature.

use super::damage::Damage;
use super::flaws::{Flaws, Linearised, Place, ring};
use super::site::{Quantity, Site};
use crate::math::SparseRow;
use crate::solve::SolveError;
use crate::surface::Surface;

/// How much more the spot counts than each sample around it.
const SPOT_WEIGHT: f64 = 300.0;

/// A place, and the K wanted there. With none, it takes the mean of the K around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub place: Place,
    pub gaussian: Option<f64>,
}

/// Gauss–Newton on Σ (K − target)², where the other samples keep the K that they have.
pub fn moves(surface: &Surface, flaws: &Flaws, spot: Spot) -> Result<Vec<f64>, SolveError> {
    let unsuitable = |reason: &str| SolveError::Unsuitable(reason.into());
    let centre = (spot.place.0 < surface.patches().len())
        .then(|| Site::new(surface, spot.place))
        .flatten()
        .ok_or_else(|| unsuitable("the curvature is undefined at this spot"))?;
    let nearest = centre
        .influences
        .iter()
        .max_by(|a, b| a.value.total_cmp(&b.value))
        .map_or(0, |own| surface.basis().leaders[own.point]);
    let (anchors, neighbours) = (surface.anchors(), surface.neighbours());
    let around = |depth: usize| {
        ring(&neighbours, nearest, depth)
            .into_iter()
            .skip(1)
            .filter_map(|point| Some((anchors[point]?, Site::new(surface, anchors[point]?)?.value(Quantity::Gaussian))))
    };
    let outer: Vec<f64> = around(2).map(|(_, value)| value).collect();
    let target = spot.gaussian.unwrap_or(outer.iter().sum::<f64>() / outer.len().max(1) as f64);
    let kept = around(3).map(|(place, value)| (place, value, f64::from(spot.gaussian.is_some())));
    let targets: Vec<(Place, f64, f64)> = [(spot.place, target, SPOT_WEIGHT)].into_iter().chain(kept).collect();
    let linearise = |moves: &[f64]| {
        let moved = super::shifted(surface, &flaws.shifts(moves));
        let row = |&(place, target, weight): &(Place, f64, f64)| {
            let site = Site::new(&moved, place)?;
            let slope = |own: &super::site::Influence| {
                Some((
                    flaws.nodes[own.point]?,
                    weight * site.slope(Quantity::Gaussian, own, flaws.directions[own.point]),
                ))
            };
            Some((
                SparseRow::gather(site.influences.iter().filter_map(slope).collect()),
                weight * (site.value(Quantity::Gaussian) - target),
            ))
        };
        let (rows, residuals) = targets.iter().map(row).collect::<Option<Vec<_>>>()?.into_iter().unzip();
        Some(Linearised { rows, residuals })
    };
    let out_of_reach = || {
        unsuitable(
            "no small move of the free points gives that curvature: the spot is flat, or held, or the value is too far off",
        )
    };
    let mut moves = vec![0.0; flaws.node_count];
    for _ in 0..12 {
        let problem = linearise(&moves).ok_or_else(out_of_reach)?;
        let scale = problem.rows[0].norm() / SPOT_WEIGHT;
        if scale * surface.bounds().diagonal().powi(3) < 1e-6 {
            return Err(out_of_reach());
        }
        let residuals =
            problem.rows.iter().zip(&problem.residuals).map(|(row, value)| (value - row.dot(&moves)) / scale).collect();
        let rows = problem
            .rows
            .into_iter()
            .map(|row| SparseRow { values: row.values.iter().map(|value| value / scale).collect(), ..row })
            .collect();
        let mut step = Damage::new(Linearised { rows, residuals }, flaws.node_count)?;
        step.damping = 2.0;
        moves = step.solve();
    }
    let size = target.abs() + centre.value(Quantity::Gaussian).abs();
    linearise(&moves)
        .filter(|problem| problem.residuals[0].abs() <= 0.01 * SPOT_WEIGHT * size)
        .map(|_| moves)
        .ok_or_else(out_of_reach)
}
