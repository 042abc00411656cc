//! Work that is shared among the cores: right, and the same to the last bit on any number of them.

use super::*;
use crate::geometry::analysis::Summary;
use crate::geometry::math::{Cholesky, SparseRow, SparsityPattern, parallel};
use crate::geometry::spline::KnotVector;
use crate::solve::fair::FairOptions;
use crate::solve::film::SolveOptions;
use crate::{fair, solve};
use std::sync::Arc;

const SIDE: usize = 96;

/// A row of random values for each block of 4 × 4 points of a grid, whose points `number` numbers.
fn rows_on_grid(random: &mut fastrand::Rng, number: impl Fn(usize, usize) -> Option<usize>) -> Vec<SparseRow> {
    let mut rows = Vec::new();
    for i in 0..SIDE {
        for j in 0..SIDE {
            let members = (0..16).filter_map(|k| number(i + k / 4, j + k % 4));
            rows.push(SparseRow::gather(members.map(|member| (member, random.f64() - 0.5)).collect()));
        }
    }
    rows
}

#[test]
fn large_systems_are_solved_however_they_are_numbered() {
    let random = &mut fastrand::Rng::with_seed(22);
    let size = SIDE * SIDE;
    let mut shuffled: Vec<usize> = (0..size).collect();
    random.shuffle(&mut shuffled);
    let plain = |i: usize, j: usize| (i < SIDE && j < SIDE).then_some(i * SIDE + j);
    for (name, rows) in [
        ("a net", rows_on_grid(random, plain)),
        ("a torus", rows_on_grid(random, |i, j| plain(i % SIDE, j % SIDE))),
        ("in any order", rows_on_grid(random, |i, j| Some(shuffled[plain(i, j)?]))),
        ("two nets apart", rows_on_grid(random, |i, j| plain(i, j).filter(|_| !(40..43).contains(&j)))),
    ] {
        let groups: Vec<_> = rows.iter().map(|row| &row.columns).collect();
        let pattern = Arc::new(SparsityPattern::of_groups(size, &groups).unwrap());
        let mut matrix = pattern.gram(&rows);
        for index in 0..size {
            matrix[pattern.diagonal_slot(index)] += 0.1;
        }
        // Two right-hand sides (AᵀA + 0.1) x, made without the pattern.
        let truth: Vec<f64> = (0..2 * size).map(|_| random.f64()).collect();
        let mut sides: Vec<f64> = truth.iter().map(|value| 0.1 * value).collect();
        for (side, truth) in sides.chunks_mut(size).zip(truth.chunks(size)) {
            for row in &rows {
                let product = row.dot(truth);
                row.entries().for_each(|(column, value)| side[column] += value * product);
            }
        }
        let old = Cholesky::new(&pattern, &matrix.iter().map(|value| 3.0 * value).collect::<Vec<_>>());
        Cholesky::replacing(old, &pattern, &matrix).unwrap().solve(&mut sides);
        let error = sides.iter().zip(&truth).map(|(found, wanted)| (found - wanted).abs()).fold(0.0, f64::max);
        assert!(error < 1e-11, "{name}: {error}");
        matrix[pattern.diagonal_slot(size / 3)] = -1.0;
        assert!(Cholesky::new(&pattern, &matrix).is_none(), "{name}");
    }
}

#[test]
fn a_large_solve_and_fairing_are_the_same_on_one_thread() {
    let random = &mut fastrand::Rng::with_seed(3);
    let knots = KnotVector::uniform(3, SIDE);
    let shares = knots.greville();
    let mut points = Vec::new();
    for &x in &shares {
        points.extend(shares.iter().map(|&y| DVec3::new(x, y, 0.3 * x * y + 1e-4 * random.f64())));
    }
    let net = Surface::nurbs([knots.clone(), knots], points, None).unwrap();
    let work = || {
        let film =
            solve(&net, &SolveOptions { keep_net: true, mean_curvature: 0.2, ..SolveOptions::default() }).unwrap();
        let faired = fair(&net, &FairOptions::default()).unwrap();
        assert!(film.shortfall.is_none() && faired.fairness_after < 0.5 * faired.fairness_before);
        [film.surface, faired.surface].map(|surface| (Summary::of(&surface), surface.points().to_vec()))
    };
    assert!(work() == parallel::on_one_thread(work));
}

#[test]
fn pieces_cover_their_range_and_come_back_in_order() {
    for count in [0, 1, 7, 64, 1000] {
        let numbers: Vec<usize> = (0..count).collect();
        assert_eq!(parallel::each(&numbers, 3, |&number| number), numbers);
    }
}

#[test]
fn a_roof_of_several_bays_is_the_same_on_one_thread() {
    let work = || {
        let roof = super::membranes::spanned(document("cable-ridge-and-valley"), &SolveOptions::default()).unwrap();
        assert!(roof.visible_surfaces().len() > 1);
        roof.visible_surfaces()
    };
    assert!(work() == parallel::on_one_thread(work));
}
