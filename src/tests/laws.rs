//! What holds for every kind of surface.

use super::*;
use crate::solve::fair::{Quantity, Site};
use glam::{DAffine3, DVec2, dvec2, dvec3};

#[test]
fn the_basis_functions_add_up_to_one() {
    for (name, surface) in all_kinds() {
        for patch in &surface.basis().patches {
            let shapes = crate::geometry::patch::Shapes::at_point(surface.basis(), patch, dvec2(0.3, 0.8));
            let sums = shapes.at::<6>(0).map(|row| row.iter().sum::<f64>());
            assert!((sums[0] - 1.0).abs() < 1e-12 && sums[1..].iter().all(|sum| sum.abs() < 1e-10), "{name}");
        }
    }
}

#[test]
fn an_affine_map_of_the_points_maps_the_surface() {
    let map =
        DAffine3::from_cols(dvec3(1.0, 0.3, 0.0), dvec3(-0.4, 2.0, 0.1), dvec3(0.2, 0.5, 0.7), dvec3(5.0, -3.0, 9.0));
    for (name, surface) in all_kinds() {
        let mapped = jets(&surface.mapped(|point| map.transform_point3(point)), 2);
        assert!(
            jets(&surface, 2)
                .iter()
                .zip(mapped)
                .all(|(own, mapped)| map.transform_point3(own.position).distance(mapped.position) < 1e-11),
            "{name}"
        );
    }
}

#[test]
fn derivatives_agree_with_finite_differences() {
    let (at, step) = (dvec2(0.37, 0.61), 1e-5);
    for (name, surface) in all_kinds() {
        for patch in surface.patches() {
            let slope = |axis: DVec2, part: fn(Jet) -> DVec3| {
                (part(patch.jet(at + step * axis)) - part(patch.jet(at - step * axis))) / (2.0 * step)
            };
            let (jet, [u, v]) = (patch.jet(at), DVec2::AXES);
            let pairs = [
                (jet.du, slope(u, |jet| jet.position)),
                (jet.dv, slope(v, |jet| jet.position)),
                (jet.duu, slope(u, |jet| jet.du)),
                (jet.duv, slope(v, |jet| jet.du)),
                (jet.dvv, slope(v, |jet| jet.dv)),
            ];
            assert!(
                pairs.iter().all(|(exact, estimate)| exact.distance(*estimate) < 1e-7 * patch.bounds.diagonal()),
                "{name}"
            );
        }
    }
}

#[test]
fn seams_are_watertight() {
    for (name, surface) in all_kinds() {
        for ([(a, side_a), (b, side_b)], t) in
            surface.basis().seams().flat_map(|seam| [0.0, 0.3, 0.9].map(|t| (seam, t)))
        {
            assert!(
                surface.patches()[a]
                    .position(side_a.point(t, 0.0))
                    .distance(surface.patches()[b].position(side_b.point(1.0 - t, 0.0)))
                    < 1e-12,
                "{name}"
            );
        }
    }
}

#[test]
fn a_saved_surface_reopens_the_same() {
    for (name, surface) in all_kinds() {
        let opened = read(written(&holding(&surface), "soapfilm")).unwrap();
        assert!(opened.document == holding(&surface) && opened.warnings.is_empty(), "{name}");
    }
}

#[test]
fn the_jacobians_of_k_and_h_agree_with_finite_differences() {
    let (at, direction) = (dvec2(0.37, 0.61), dvec3(0.3, -0.5, 0.8));
    for (name, surface) in all_kinds() {
        let (site, step) = (Site::new(&surface, (0, at)).unwrap(), 1e-6 * surface.bounds().diagonal());
        for influence in &site.influences {
            let [ahead, behind] = [step, -step].map(|step| {
                let mut points = surface.points().to_vec();
                points[influence.point] += step * direction;
                crate::geometry::analysis::curvature_at(&surface.with_points(points).patches()[0], at).unwrap()
            });
            for (quantity, change) in
                [(Quantity::Gaussian, ahead.gaussian - behind.gaussian), (Quantity::Mean, ahead.mean - behind.mean)]
            {
                let largest = site
                    .influences
                    .iter()
                    .map(|influence| site.slope(quantity, influence, direction).abs())
                    .fold(0.0, f64::max);
                assert!(
                    (site.slope(quantity, influence, direction) - change / (2.0 * step)).abs() < 1e-6 * largest,
                    "{name} {quantity:?}"
                );
            }
        }
    }
}

#[test]
fn each_control_point_stands_for_a_place_that_it_shapes() {
    for (name, surface) in all_kinds() {
        for (point, (patch, _)) in surface.anchors().into_iter().map(Option::unwrap).enumerate() {
            let leaders = &surface.basis().leaders;
            assert!(
                name == "full-knot"
                    || surface.basis().patches[patch].stencil.iter().any(|&own| leaders[own] == leaders[point]),
                "{name} {point}"
            );
        }
    }
}
