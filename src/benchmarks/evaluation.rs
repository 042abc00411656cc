//! Position, normal, K and H on a grid, beside two other NURBS libraries.

use super::support::{Outcome, median_of, verdict, wave};
use crate::geometry::analysis::Curvature;
use crate::geometry::math::Rule;
use crate::geometry::patch::Jet;
use crate::geometry::surface::Surface;
use glam::DVec3;
use truck_geometry::prelude as truck;

const SPANS: usize = 16;
const SIDE: usize = 512;

/// A sum that depends on everything that was asked for, so that none of it is optimised away.
fn digest(jet: &Jet) -> f64 {
    Curvature::of(jet).map_or(0.0, |own| jet.position.z + own.normal.z + own.gaussian + own.mean)
}

fn jet_of([position, du, dv, duu, duv, dvv]: [DVec3; 6]) -> Jet {
    Jet { position, du, dv, duu, duv, dvv }
}

pub fn beside_crates() -> Outcome {
    let plain = wave(SPANS + 3, 0.0)?;
    let (knots, weights) = (
        plain.tensor().ok_or("not a tensor")?.knots.clone(),
        (0..plain.points().len()).map(|index| 1.0 + 0.1 * (index % 3) as f64).collect::<Vec<_>>(),
    );
    let rows: Vec<[f64; 4]> =
        plain.points().iter().zip(&weights).map(|(point, &weight)| (point.extend(1.0) * weight).into()).collect();
    let (values, surface) = (knots[0].knots().to_vec(), Surface::nurbs(knots, plain.points().to_vec(), Some(weights))?);
    let (nodes, own_nodes) = (Rule::midpoints(SIDE).nodes, Rule::midpoints(SIDE / SPANS).nodes);
    let ours = || {
        let mut sum = 0.0;
        surface
            .with_points(surface.points().to_vec())
            .patches()
            .iter()
            .for_each(|patch| patch.for_grid(&own_nodes, &own_nodes, |_, _, jet| sum += digest(&jet)));
        sum
    };
    let grid = || nodes.iter().flat_map(|&u| nodes.iter().map(move |&v| (u, v)));

    let net = rows
        .chunks(SPANS + 3)
        .map(|row| row.iter().map(|&point| point.into()).collect::<Vec<truck::Vector4>>())
        .collect();
    let trucks =
        truck::NurbsSurface::new(truck::BSplineSurface::new((values.clone().into(), values.clone().into()), net));
    let by_truck = || {
        let jet = |(u, v)| {
            [
                truck::EuclideanSpace::to_vec(trucks.subs(u, v)),
                trucks.uder(u, v),
                trucks.vder(u, v),
                trucks.uuder(u, v),
                trucks.uvder(u, v),
                trucks.vvder(u, v),
            ]
        };
        grid().map(|at| digest(&jet_of(jet(at).map(|own| DVec3::new(own.x, own.y, own.z))))).sum::<f64>()
    };

    let curvos = curvo::prelude::NurbsSurface3D::new(
        3,
        3,
        values.clone(),
        values,
        rows.chunks(SPANS + 3).map(|row| row.iter().map(|&point| point.into()).collect()).collect(),
    );
    let of_curvo = |all: &[Vec<nalgebra::Vector3<f64>>]| {
        digest(&jet_of(
            [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)].map(|(i, j)| DVec3::from_slice(all[i][j].as_slice())),
        ))
    };
    let by_curvo = || grid().map(|(u, v)| of_curvo(&curvos.rational_derivatives(u, v, 2))).sum::<f64>();
    let by_curvo_grid = || {
        curvos
            .regular_sample_rational_derivatives(SIDE - 1, SIDE - 1, 2)
            .iter()
            .flatten()
            .map(|all| of_curvo(all))
            .sum::<f64>()
    };

    if (by_curvo() / ours() - 1.0).abs() > 1e-9 {
        return Err("curvo finds other values".into());
    }
    let (ours, truck, curvo) =
        (median_of(15, ours), median_of(3, by_truck), median_of(3, by_curvo).min(median_of(3, by_curvo_grid)));
    let ratio = truck.min(curvo) / ours;
    println!(
        "Position, normal, K and H on 512 × 512: {ours:.1} ms; truck-geometry {truck:.0} ms; curvo {curvo:.0} ms\n  {ratio:.0}×, target 10×: {}",
        verdict(ratio >= 10.0)
    );
    Ok(())
}
