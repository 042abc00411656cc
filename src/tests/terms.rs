//! The assembler and the Newton loop, on more than one surface and with every kind of freedom.

use super::*;
use crate::geometry::analysis::area;
use crate::solve;
use crate::solve::film::{FilmEnergy, SolveOptions, keeps_net_sound};
use crate::solve::optimise::SolveFault;
use crate::solve::optimise::{Assembler, MatrixPart, NodeSums, Problem, Reading, Term, TermInput};
use crate::solve::optimise::{Constraints, Freedom, Monitor, Newton, Stepping};

/// The points of all the surfaces at rest, and the number of nodes.
fn at_rest(surfaces: &[&Surface], constraints: &Constraints) -> (Vec<DVec3>, usize) {
    let energy = FilmEnergy::new(surfaces, constraints, 0.0).unwrap();
    let monitor = Monitor::default();
    let points = surfaces.iter().flat_map(|surface| surface.points()).copied().collect();
    let mut newton = Newton::new(energy.problem(&monitor), points, Stepping::Damped).unwrap();
    for _ in 0..12 {
        newton.step(keeps_net_sound).unwrap();
    }
    (newton.state.points, energy.assembler.node_count())
}

#[test]
fn two_surfaces_that_share_an_edge_relax_as_one_film() {
    let film = solve(&surface("skew-quad"), &SolveOptions::default()).unwrap().surface;
    let net = film.tensor().unwrap();
    let [left, right] = [[0.0, 0.5], [0.5, 1.0]].map(|range| net.trimmed(film.points(), [range, [0.0, 1.0]]));
    let [rows, columns] = left.tensor().unwrap().counts();
    let count = rows * columns;

    // Bend the shared edge out of the film, and let it go.
    let mut points = [left.points(), right.points()].concat();
    let mut constraints = Constraints([&left, &right].map(|half| Constraints::holding_boundary(half).0).concat());
    for column in 1..columns - 1 {
        let (own, other) = (count - columns + column, count + column);
        points[own].z += 0.02;
        points[other] = points[own];
        constraints.0[own] = Freedom::Normal;
        constraints.0[other] = Freedom::Normal;
    }
    let halves =
        |points: &[DVec3]| [left.with_points(points[..count].into()), right.with_points(points[count..].into())];
    let total = |points: &[DVec3]| halves(points).iter().map(area).sum::<f64>();
    assert!(total(&points) > 1.001 * minimal_area("skew-quad"));

    let (rested, nodes) = at_rest(&halves(&points).each_ref(), &constraints);
    assert_eq!(nodes, (2 * rows - 3) * (columns - 2));
    assert_eq!(rested[count - columns + 1..count - 1], rested[count + 1..count + columns - 1]);
    assert_near(total(&rested), minimal_area("skew-quad"), 1e-6, "two halves");
}

#[test]
fn each_node_moves_only_as_its_freedom_allows() {
    let given = surface("arch-4x4-cubic").mapped(|point| point.with_z(point.z + 0.3 * point.x * point.y));
    let mut constraints = Constraints::holding_boundary(&given);
    let across = DVec3::new(0.6, 0.8, 0.0);
    for (point, freedom) in
        [(5, Freedom::Held), (6, Freedom::Normal), (9, Freedom::Across(across)), (10, Freedom::Free)]
    {
        constraints.0[point] = freedom;
    }
    let (rested, _) = at_rest(&[&given], &constraints);
    let moved = |point: usize| rested[point] - given.points()[point];
    assert_eq!(moved(5), DVec3::ZERO);
    assert!(moved(9).length() > 1e-3 && moved(9).dot(across).abs() < 1e-12, "{}", moved(9));
    assert!(moved(6).length() > 1e-3 && moved(10).length() > 1e-3, "{} {}", moved(6), moved(10));
    assert!(area(&given.with_points(rested)) < area(&given));
}

#[test]
fn the_derivatives_of_area_and_pressure_agree_with_finite_differences() {
    let given = surface("rational-wave-5x5");
    let constraints = Constraints::holding_boundary(&given).with_freedom(Freedom::Free);
    let energy = FilmEnergy::new(&[&given], &constraints, 0.7).unwrap();
    let monitor = Monitor::default();
    let problem = energy.problem(&monitor);
    let here = problem.evaluate(given.points().to_vec()).unwrap();
    let hessian = problem.hessian(given.points(), &problem.directions(&here), |_| true).unwrap();
    let step = 1e-5;
    for column in 0..energy.assembler.unknown_count() {
        let [ahead, behind] = [step, -step].map(|step| {
            let shift = |node: usize| f64::from(node == column / 3) * step * DVec3::AXES[column % 3];
            problem.evaluate(energy.assembler.moved(given.points(), shift)).unwrap()
        });
        let slope = (ahead.energy - behind.energy) / (2.0 * step);
        let exact = here.sums.gradient[column / 3][column % 3];
        assert!((slope - exact).abs() < 1e-6, "gradient {column}: {exact} against {slope}");
        for row in 0..=column {
            let change = (ahead.sums.gradient[row / 3] - behind.sums.gradient[row / 3])[row % 3] / (2.0 * step);
            let exact = energy.assembler.pattern.slot(row, column).map_or(0.0, |slot| hessian[slot]);
            assert!((change - exact).abs() < 1e-5, "Hessian {row}, {column}: {exact} against {change}");
        }
    }
}

/// Half the squared length of each bar, whose ends need not be control points.
struct Springs(Vec<Vec<usize>>);

impl Term for Springs {
    fn evaluate(&self, input: &TermInput, sums: &mut NodeSums) -> Result<Reading, SolveFault> {
        let mut value = 0.0;
        for bar in &self.0 {
            let span = input.points[bar[1]] - input.points[bar[0]];
            value += 0.5 * span.length_squared();
            for (end, pull) in [(bar[0], -span), (bar[1], span)] {
                if let Some(node) = input.assembler.nodes[end] {
                    sums.gradient[node] += input.weight * pull;
                }
            }
        }
        Ok(Reading { value, ..Reading::default() })
    }

    fn add_hessian(&self, input: &TermInput, directions: &[DVec3], matrix: &mut [f64]) -> Result<(), SolveFault> {
        for bar in 0..self.0.len() {
            let unknowns = input.assembler.unknowns_of_patch(input.assembler.basis.patches.len() + bar);
            let entry = |a: usize, b: usize| {
                let sign = if unknowns.sources[a].0 == unknowns.sources[b].0 { 1.0 } else { -1.0 };
                input.weight * sign * directions[unknowns.numbers[a]].dot(directions[unknowns.numbers[b]])
            };
            unknowns.add_entries(entry, &mut MatrixPart::whole(matrix));
        }
        Ok(())
    }
}

#[test]
fn a_term_can_join_control_points_to_nodes_of_its_own() {
    // Equal springs lead from a corner of the surface over two free nodes to a fixed one, so they end evenly spaced.
    let given = surface("skew-quad");
    let count = given.points().len();
    let springs = Springs(vec![vec![0, count], vec![count, count + 1], vec![count + 1, count + 2]]);
    let constraints =
        Constraints([vec![Freedom::Held; count], vec![Freedom::Free, Freedom::Free, Freedom::Held]].concat());
    let (assembler, monitor) = (Assembler::new(&[&given], &springs.0, &constraints).unwrap(), Monitor::default());
    let anchor = DVec3::new(3.0, -6.0, 9.0);
    let problem = Problem { assembler: &assembler, terms: vec![(1.0, &springs)], monitor: &monitor };
    let mut newton =
        Newton::new(problem, [given.points(), &[DVec3::X, DVec3::Y, anchor]].concat(), Stepping::Damped).unwrap();
    for _ in 0..3 {
        newton.step(|_, _| true).unwrap();
    }
    for (node, share) in [(count, 1.0 / 3.0), (count + 1, 2.0 / 3.0)] {
        assert!(newton.state.points[node].distance(given.points()[0].lerp(anchor, share)) < 1e-9);
    }
}
