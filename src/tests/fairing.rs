use super::*;
use crate::fair;
use crate::geometry::analysis::{Curvature, curvature_at};
use crate::geometry::spline::KnotVector;
use crate::solve::fair::{FairMethod, FairOptions, Hold, Spot, points_under};
use glam::{dvec2, dvec3};

fn faired(surface: &Surface, method: FairMethod) -> Surface {
    fair(surface, &FairOptions { method, max_deviation: Some(1.5), ..Default::default() }).unwrap().surface
}

/// The share of the RMS error in K and in H that is left.
fn error_left(truth: &Surface, damaged: &Surface, mended: &Surface) -> [f64; 2] {
    let curvatures =
        |surface: &Surface| jets(surface, 6).iter().map(|jet| Curvature::of(jet).unwrap()).collect::<Vec<_>>();
    let error = |surface: &Surface| {
        curvatures(surface)
            .iter()
            .zip(curvatures(truth))
            .map(|(a, b)| dvec2(a.gaussian - b.gaussian, a.mean - b.mean).powf(2.0))
            .sum::<glam::DVec2>()
    };
    (error(mended) / error(damaged)).powf(0.5).into()
}

fn largest_move(before: &Surface, after: &Surface) -> f64 {
    jets(before, 15).iter().zip(jets(after, 15)).map(|(a, b)| a.position.distance(b.position)).fold(0.0, f64::max)
}

/// Moves each inner point along its normal.
fn damaged(surface: &Surface, mut amount: impl FnMut(usize) -> f64) -> Surface {
    let (held, anchors) = (surface.basis().boundary_points(0), surface.anchors());
    let shifts: Vec<DVec3> = (0..held.len())
        .map(|point| {
            anchors[point].filter(|_| !held[point]).map_or(DVec3::ZERO, |(patch, at)| {
                amount(point) * curvature_at(&surface.patches()[patch], at).unwrap().normal
            })
        })
        .collect();
    surface.with_points(
        surface.points().iter().zip(&surface.basis().leaders).map(|(&point, &leader)| point + shifts[leader]).collect(),
    )
}

/// The cubic spline that interpolates a shape at its Greville points.
fn panel(counts: [usize; 2], shape: impl Fn(f64, f64) -> DVec3) -> Surface {
    let knots = counts.map(|count| KnotVector::uniform(3, count));
    let targets: Vec<DVec3> = knots[0]
        .greville()
        .into_iter()
        .flat_map(|u| knots[1].greville().into_iter().map(move |v| (u, v)))
        .map(|(u, v)| shape(u, v))
        .collect();
    (0..300).fold(Surface::nurbs(knots, targets.clone(), None).unwrap(), |surface, _| {
        let misses = surface
            .anchors()
            .into_iter()
            .flatten()
            .zip(&targets)
            .map(|((patch, at), &target)| target - surface.patches()[patch].position(at));
        surface.with_points(misses.zip(surface.points()).map(|(miss, point)| point + miss).collect())
    })
}

/// The table in `docs/methods.md`: the most that is left of the error in K and in H, in percent.
#[test]
fn the_damaged_panels_are_mended() {
    let methods = [FairMethod::Variation, FairMethod::Gaussian, FairMethod::GaussianSamples, FairMethod::Bending];
    for (name, truth, bounds) in [
        ("fair-hood-dented", "fair-hood-true", [[0.1, 0.1], [0.1, 0.1], [10.0, 16.0], [1.0, 2.0]]),
        ("fair-hood-noisy", "fair-hood-true", [[6.0, 6.0], [8.0, 11.0], [33.0, 50.0], [58.0, 70.0]]),
        ("fair-cylinder-noisy", "fair-cylinder-true", [[6.9, 7.1], [1.0, 1.0], [25.0, 66.0], [60.0, 75.0]]),
    ] {
        let damaged = surface(name);
        for (method, [k, h]) in methods.into_iter().zip(bounds) {
            let left = error_left(&surface(truth), &damaged, &faired(&damaged, method)).map(|share| 100.0 * share);
            assert!(left[0] <= k && left[1] <= h, "{name}, {method:?}: {left:?}%");
        }
    }
}

#[test]
fn other_shapes_and_other_damage_are_mended_too() {
    let panels = [
        panel([26, 20], |u, v| {
            dvec3(1800.0 * u, 1200.0 * v + 80.0 * (2.0 * u).sin(), 90.0 * (5.0 * u).sin() * (3.0 * v).cos())
        }),
        panel([18, 14], |u, v| {
            dvec3(
                1500.0 * u,
                1000.0 * v,
                300.0 * (u - 0.5).powi(2) - 250.0 * (v - 0.5).powi(2) + 40.0 * (3.0 * u).sin() * v,
            )
        }),
        panel([36, 30], |u, v| {
            dvec3(1600.0 * u, 1200.0 * v, 120.0 * (3.0 * u).sin() - 300.0 * (v - 0.5).powi(2) * (1.0 + u))
        }),
        // So fine that the search for the strength stops early.
        panel([70, 64], |u, v| dvec3(4000.0 * u, 3000.0 * v, 300.0 * (3.0 * u).sin() * (2.0 * v).cos())),
    ];
    let random = &mut fastrand::Rng::with_seed(3);
    for truth in panels {
        for damaged in [
            damaged(&truth, |_| 0.7 * random_point(random).x),
            damaged(&truth, |point| if point % 97 == 48 { 2.5 } else { 0.0 }),
        ] {
            let [variation, gaussian] = [FairMethod::Variation, FairMethod::Gaussian]
                .map(|method| error_left(&truth, &damaged, &faired(&damaged, method)));
            assert!(
                variation.iter().all(|&left| left <= 0.15) && gaussian[0] <= 0.3,
                "{}: {variation:?} {gaussian:?}",
                truth.describe_net()
            );
        }
    }
}

#[test]
fn what_is_fair_stays() {
    for name in ["fair-hood-true", "fair-cylinder-true"] {
        for method in [FairMethod::Variation, FairMethod::GaussianSamples] {
            let moved = largest_move(&surface(name), &faired(&surface(name), method));
            assert!(moved < 0.001, "{name}, {method:?}: {moved}");
        }
    }
    let refined = |name: &str| surface(name).refine(&[true; 8][..surface(name).patches().len()]).unwrap().surface;
    for exact in [
        surface("sphere"),
        refined("sphere"),
        refined("cylinder"),
        surface("fair-hood-true").mapped(|point| point.with_z(0.3 * point.x)),
    ] {
        assert!(
            largest_move(&exact, &faired(&exact, FairMethod::Variation)) < 1e-9 * exact.bounds().diagonal(),
            "{}",
            exact.describe_net()
        );
    }
}

/// A fair surface of each kind.
fn fair_kinds() -> [Surface; 4] {
    let film = |name: &str| crate::solve(&surface(name), &Default::default()).unwrap().surface;
    let sphere = (0..2).fold(surface("sphere"), |own, _| own.refine(&vec![true; own.patches().len()]).unwrap().surface);
    let mesh = crate::span(&curves("frame-pentagon-sail"), &Default::default()).unwrap().surface;
    [film("triangle-cubic"), film("arch-4x5"), sphere, mesh]
}

#[test]
fn what_is_fair_stays_in_every_kind() {
    let rings = crate::span(&curves("frame-two-rings"), &Default::default()).unwrap().surface;
    // A net so coarse that all of it is shape counts as fair too.
    let coarse = all_kinds().into_iter().map(|(_, surface)| surface);
    for given in fair_kinds().into_iter().chain([rings]).chain(coarse) {
        let result = fair(&given, &FairOptions::default()).unwrap();
        let moved = largest_move(&given, &result.surface) / given.bounds().diagonal();
        assert!(moved < 1e-5, "{}: {moved}", given.describe_net());
    }
}

#[test]
fn a_dent_comes_out_of_every_kind() {
    for truth in fair_kinds() {
        let inner: Vec<usize> = (0..truth.points().len())
            .filter(|&point| !truth.basis().boundary_points(2)[point] && truth.basis().leaders[point] == point)
            .collect();
        let dented =
            damaged(&truth, |point| f64::from(point == inner[inner.len() / 2]) * 1e-3 * truth.bounds().diagonal());
        let result = fair(&dented, &FairOptions::default()).unwrap();
        let [_, left] = error_left(&truth, &dented, &result.surface);
        assert!(left < 0.05 && result.fairness_after < result.fairness_before, "{}: {left}", truth.describe_net());
    }
}

#[test]
fn a_dent_comes_out_of_a_regular_mesh() {
    for (count, rise) in [(9, 0.1), (17, 0.1), (17, 0.6), (25, 0.6)] {
        let point = |index: usize| {
            let [x, y] = [index / count, index % count].map(|step| 2.0 * step as f64 / (count - 1) as f64 - 1.0);
            DVec3::new(x, y, rise * (1.0 - 0.5 * x * x - 0.3 * y * y))
        };
        let firsts = (0..count * (count - 1)).filter(|first| first % count + 1 < count);
        let faces: Vec<Vec<usize>> =
            firsts.map(|first| vec![first, first + count, first + count + 1, first + 1]).collect();
        let truth =
            Surface::mesh((0..count * count).map(point).collect(), &faces, crate::Scheme::Smooth, None).unwrap();
        let dented = damaged(&truth, |point| if point == count * count / 2 { 0.05 } else { 0.0 });
        let left = largest_move(&truth, &faired(&dented, FairMethod::Variation)) / largest_move(&truth, &dented);
        assert!(left < 0.05, "{count} points a side, rise {rise}: {left}");
    }
}

#[test]
fn caps_holds_and_locks_are_kept() {
    let noisy = surface("fair-hood-noisy");
    for (hold, cap) in [(Hold::Position, 0.2), (Hold::Tangent, 0.05), (Hold::Curvature, 0.4)] {
        let result =
            fair(&noisy, &FairOptions { hold, max_deviation: Some(cap), locked: vec![100], ..Default::default() })
                .unwrap();
        assert!(
            largest_move(&noisy, &result.surface) <= result.max_deviation
                && result.max_deviation <= cap
                && result.fairness_after < result.fairness_before
        );
        let depth = |point: usize| (point / 16).min(19 - point / 16).min(point % 16).min(15 - point % 16);
        assert!((0..320).all(|point| (result.surface.points()[point] == noisy.points()[point])
            == (depth(point) <= hold as usize || point == 100)));
    }
}

#[test]
fn a_rib_that_stood_on_a_panel_still_does() {
    let noisy = surface("fair-hood-noisy");
    let foot = noisy
        .tensor()
        .unwrap()
        .trimmed(noisy.points(), [[0.0, 0.43], [0.0, 1.0]])
        .outer_curve(crate::geometry::patch::Side::Right)
        .unwrap();
    let points = foot.points().iter().flat_map(|&point| [point, point + 100.0 * DVec3::Z]).collect();
    let rib = Surface::nurbs([foot.knots().clone(), KnotVector::uniform(1, 2)], points, None).unwrap();
    let result = fair(&noisy, &FairOptions { locked: points_under(&noisy, &[rib]), ..Default::default() }).unwrap();
    let projector = crate::geometry::analysis::Projector::new(&result.surface);
    assert!(result.max_deviation > 0.1 && foot.polyline(1.0).into_iter().all(|point| projector.distance(point) < 1e-6));
}

#[test]
fn a_spot_takes_the_curvature_that_is_typed() {
    let (hood, place) = (surface("fair-hood-true"), (100, dvec2(0.4, 0.5)));
    let result =
        fair(&hood, &FairOptions { spot: Some(Spot { place, gaussian: Some(2e-7) }), ..Default::default() }).unwrap();
    assert_near(curvature_at(&result.surface.patches()[place.0], place.1).unwrap().gaussian, 2e-7, 1e-3, "K");
    assert!(result.max_deviation < 1.0);
}
