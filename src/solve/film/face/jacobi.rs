//! How far a sheet's errors in H and at the rim move it from the film: the linearised film equation (Jacobi's),
//!
//! Δe + |A|² e = −(2H + p) inside, and e = −gap on the rim,
//!
//! where |A|² = 4H² − 2K. Near tearing or bursting the operator is nearly singular, and e is many times the gaps. Only its
//! smooth part is wanted, so it is solved with bilinear elements on the sheet's cells, whose chart is nearly conformal.

use super::collocation::Finding;
use crate::geometry::math::{Cholesky, SparsityPattern};
use crate::solve::sheet::{Cell, Sheet};
use glam::{DVec2, dvec2};
use std::sync::Arc;

/// The rim holds e by a penalty this many times as stiff as a cell.
const RIM_STIFFNESS: f64 = 20.0;
/// Each sample stiffens its cell's corners by this much, which ties down those that no slope reaches.
const STEADYING: f64 = 1e-4;
/// A sheet so near to giving way that rounding makes it unstable is judged with these shares of |A|².
const SOFTENINGS: [f64; 3] = [1.0, 0.97, 0.9];

/// For each finding, the move along the normal that leads to the film. `None` if the sheet is unstable.
pub fn displacements(sheet: &Sheet, findings: &[Finding], pressure: f64) -> Option<Vec<f64>> {
    let mut unknowns = vec![None; (sheet.axes[0].spans() + 1) * (sheet.axes[1].spans() + 1)];
    let cells: Vec<&[Finding]> = findings.chunk_by(|a, b| a.cell == b.cell).collect();
    let mut count = 0;
    let mut groups = Vec::new();
    for cell in &cells {
        groups.push(corners(sheet, cell[0].cell).map(|corner| {
            *unknowns[corner].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        }));
    }
    let pattern = Arc::new(SparsityPattern::of_groups(count, &groups)?);

    let solve = |softening: f64| {
        let mut matrix = pattern.zeros();
        let mut loads = vec![0.0; count];
        let mut slots = Vec::new();
        for (own, group) in cells.iter().zip(&groups) {
            let (block, load) = element(sheet, own, pressure, softening);
            let mut order = [0, 1, 2, 3];
            order.sort_by_key(|&corner| group[corner]);
            slots.clear();
            pattern.extend_with_slots(&order.map(|corner| group[corner]), &mut slots);
            let entries = (0..4).flat_map(|column| (0..=column).map(move |row| block[order[row]][order[column]]));
            for (&slot, entry) in slots.iter().zip(entries) {
                matrix[slot as usize] += entry;
            }
            for (&unknown, share) in group.iter().zip(load) {
                loads[unknown] += share;
            }
        }
        Cholesky::new(&pattern, &matrix)?.solve(&mut loads);
        Some(loads)
    };
    let solution = SOFTENINGS.into_iter().find_map(solve)?;

    let mut displacements = Vec::new();
    for (own, group) in cells.iter().zip(&groups) {
        for finding in *own {
            let (values, _) = hats(sheet, finding);
            displacements.push(group.iter().zip(values).map(|(&unknown, value)| value * solution[unknown]).sum());
        }
    }
    Some(displacements)
}

/// One cell's matrix and loads.
fn element(sheet: &Sheet, findings: &[Finding], pressure: f64, softening: f64) -> ([[f64; 4]; 4], [f64; 4]) {
    let mut block = [[0.0; 4]; 4];
    let mut load = [0.0; 4];
    for finding in findings {
        let (values, slopes) = hats(sheet, finding);
        let area = finding.sample.area;
        let squared_curvature = pressure * pressure - 2.0 * finding.sample.gaussian;
        let penalty = RIM_STIFFNESS * finding.length / finding.spans.min_element();
        for row in 0..4 {
            load[row] += (area * finding.residual - penalty * finding.gap) * values[row];
            for column in 0..4 {
                let mass = (penalty - softening * squared_curvature * area) * values[row] * values[column];
                let steadying = STEADYING * (f64::from(row == column) - 0.25);
                block[row][column] += area * slopes[row].dot(slopes[column]) + mass + steadying;
            }
        }
    }
    (block, load)
}

fn corners(sheet: &Sheet, [i, j]: Cell) -> [usize; 4] {
    let columns = sheet.axes[1].spans() + 1;
    let [low, high] = [i, sheet.axes[0].leader(i + 1)].map(|row| row * columns + j);
    [low, low + 1, high, high + 1]
}

/// The bilinear functions of a finding's cell, and their gradients in space.
fn hats(sheet: &Sheet, finding: &Finding) -> ([f64; 4], [DVec2; 4]) {
    let [u, v] = [0, 1].map(|axis| sheet.axes[axis].share(finding.cell[axis], finding.at[axis]));
    let slopes = [dvec2(v - 1.0, u - 1.0), dvec2(-v, 1.0 - u), dvec2(1.0 - v, -u), dvec2(v, u)];
    ([(1.0 - u) * (1.0 - v), (1.0 - u) * v, u * (1.0 - v), u * v], slopes.map(|slope| slope / finding.spans))
}
