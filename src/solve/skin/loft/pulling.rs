//! Pulls a loft onto the curves that are no lines of its grid, such as a waterline that leaves the hull at the keel.
//!
//! The move δ of the control points minimises Σ |δ − miss|² ds along all curves, plus a little of its own bending energy.

use super::strand::Strand;
use crate::geometry::analysis::Projector;
use crate::geometry::math::{SparseRow, least_squares};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

/// Each round halves the spans in which a curve was missed.
const MAX_ROUNDS: usize = 6;
const MAX_POINTS: usize = 12_000;
/// The weight of bending, in cubes of a usual span's length. It only has to decide what the curves leave open.
const BENDING: f64 = 1e-4;

pub fn pulled_onto(
    mut surface: Surface,
    strands: &[&Strand],
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Surface, SolveFault> {
    let mut data = Vec::new();
    for strand in strands {
        let weight = (strand.length / strand.nodes().len() as f64).sqrt();
        data.extend(strand.nodes().iter().map(|&point| (point, weight)));
    }
    for _ in 0..MAX_ROUNDS {
        monitor.check()?;
        let projector = Projector::new(&surface);
        let mut is_missed = vec![false; surface.patches().len()];
        for found in data
            .iter()
            .map(|(point, _)| (projector.closest(*point), point))
            .filter(|(found, point)| found.position.distance(**point) > tolerance)
        {
            is_missed[found.0.patch] = true;
        }
        let finer = is_missed.contains(&true).then(|| surface.refine(&is_missed)).flatten();
        let Some(pulled) = finer
            .filter(|finer| finer.surface.points().len() <= MAX_POINTS)
            .and_then(|finer| pulled(&finer.surface, &data))
        else {
            break;
        };
        surface = pulled;
    }
    Ok(surface)
}

fn pulled(surface: &Surface, data: &[(DVec3, f64)]) -> Option<Surface> {
    let (net, points, leaders) = (surface.tensor()?, surface.points(), &surface.basis().leaders);
    let row = |entries: Vec<(usize, f64)>, weight: f64| {
        SparseRow::gather(entries.into_iter().map(|(point, share)| (leaders[point], weight * share)).collect())
    };
    let projector = Projector::new(surface);
    let mut equations = Vec::new();
    for &(point, weight) in data {
        let found = projector.closest(point);
        equations.push((row(surface.shares_at(found.patch, found.at), weight), weight * (point - found.position)));
    }
    let counts = net.counts();
    // The mean length of each leg of the net, along each axis.
    let legs = [0, 1].map(|axis| {
        let length = |along: usize, across: usize| {
            points[net.index(axis, along, across)].distance(points[net.index(axis, along + 1, across)])
        };
        (0..counts[axis] - 1)
            .map(|along| {
                (0..counts[1 - axis]).map(|across| length(along, across)).sum::<f64>() / counts[1 - axis] as f64
            })
            .collect::<Vec<_>>()
    });
    let usual = legs.iter().map(|legs| legs.iter().sum::<f64>() / legs.len() as f64).product::<f64>().sqrt();
    let stiffness = BENDING * usual.powi(3);
    for axis in 0..2 {
        for (along, across) in
            (0..counts[axis] - 1).flat_map(|along| (0..counts[1 - axis]).map(move |across| (along, across)))
        {
            let (ahead, width) = (legs[axis][along], legs[1 - axis][across.min(counts[1 - axis] - 2)]);
            let point = |along: usize, across: usize| net.index(axis, along, across);
            if along > 0 {
                let behind = legs[axis][along - 1];
                let bend = vec![
                    (point(along - 1, across), 1.0 / behind),
                    (point(along, across), -1.0 / behind - 1.0 / ahead),
                    (point(along + 1, across), 1.0 / ahead),
                ];
                equations.push((row(bend, (stiffness * width / behind.midpoint(ahead)).sqrt()), DVec3::ZERO));
            }
            if across + 1 < counts[1 - axis] {
                let twist = vec![
                    (point(along, across), 1.0),
                    (point(along + 1, across), -1.0),
                    (point(along, across + 1), -1.0),
                    (point(along + 1, across + 1), 1.0),
                ];
                equations.push((row(twist, (stiffness / (ahead * width)).sqrt()), DVec3::ZERO));
            }
        }
    }
    // A point that repeats another has no unknown of its own.
    equations.extend(
        (0..points.len())
            .filter(|&point| leaders[point] != point)
            .map(|point| (SparseRow::gather(vec![(point, 1.0)]), DVec3::ZERO)),
    );
    let moves = least_squares(&equations, points.len())?;
    Some(surface.with_points(points.iter().zip(leaders).map(|(point, &leader)| point + moves[leader]).collect()))
}
