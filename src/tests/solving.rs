use super::*;
use crate::geometry::analysis::{Projector, area, find_fold};
use crate::solve::film::{Method, Solution, SolveOptions};
use crate::solve::optimise::Refusal;
use crate::solve::optimise::SolveFault;
use crate::{SolveError, solve};
use glam::{DQuat, dvec3};

const FOUR_SIDED: [&str; 10] = [
    "skew-quad",
    "arch-3x3",
    "arch-4x4-cubic",
    "arch-4x4-quadratic",
    "arch-4x5",
    "enneper",
    "rational-wave-4x4",
    "rational-wave-5x5",
    "rational-funnel",
    "rational-tunnel",
];

fn by(method: Method, surface: &Surface) -> Solution {
    solve(surface, &SolveOptions { method, ..Default::default() }).unwrap()
}

fn within(tolerance: f64, surface: &Surface) -> Solution {
    solve(surface, &SolveOptions { tolerance: Some(tolerance), ..Default::default() }).unwrap()
}

/// How far the given boundary lies from the film's, as a share of its size.
fn boundary_shift(given: &Surface, film: &Surface) -> f64 {
    let projector = Projector::new(film);
    given.boundary_samples(7).into_iter().map(|point| projector.distance(point)).fold(0.0, f64::max)
        / given.bounds().diagonal()
}

#[test]
fn dirichlet_gives_the_published_interiors() {
    for name in ["arch-3x3", "arch-4x4-cubic", "arch-4x4-quadratic", "arch-4x5", "enneper"] {
        let film = by(Method::Dirichlet, &surface(name)).surface;
        for (i, row) in expected(name)["dirichlet_interior"].as_array().unwrap().iter().enumerate() {
            for (j, wanted) in row.as_array().unwrap().iter().enumerate() {
                assert!(
                    film.points()[film.tensor().unwrap().index(0, i + 1, j + 1)].distance(point(wanted)) < 1e-8,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn the_default_solve_finds_the_true_film_at_any_scale_and_place() {
    let turn = DQuat::from_axis_angle(dvec3(1.0, 2.0, 3.0).normalize(), 1.1);
    for name in FOUR_SIDED {
        for (scale, turn, shift) in [
            (1.0, DQuat::IDENTITY, 0.0),
            (1e6, DQuat::IDENTITY, 0.0),
            (1e-6, DQuat::IDENTITY, 0.0),
            (1.0, turn, 0.0),
            (1.0, DQuat::IDENTITY, 4e5),
        ] {
            let given = surface(name).mapped(|point| scale * (turn * point) + shift * DVec3::X);
            let film = by(Method::Minimal, &given);
            assert_near(area(&film.surface) / (scale * scale), minimal_area(name), 6e-8, name);
            assert!(
                film.shortfall.is_none() && find_fold(&film.surface).is_none() && film.surface.tensor().is_some(),
                "{name}"
            );
            assert!(boundary_shift(&given, &film.surface) < 1e-9, "{name}");
        }
    }
}

#[test]
fn a_tight_tolerance_reaches_eight_digits() {
    for name in ["skew-quad", "arch-3x3"] {
        assert_near(area(&within(2e-5, &surface(name)).surface), minimal_area(name), 1e-8, name);
    }
}

#[test]
fn the_error_estimate_bounds_the_distance_to_a_much_finer_film() {
    for name in FOUR_SIDED {
        let (given, size) = (surface(name), surface(name).bounds().diagonal());
        let truth = Projector::new(&within(1e-6 * size, &given).surface);
        for tolerance in [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5].map(|share| share * size) {
            let film = within(tolerance, &given);
            let (estimate, distance) = (film.error_estimate.unwrap(), truth.deviation_of(&film.surface));
            assert!(
                distance <= 0.5 * estimate + 1e-9 && estimate <= tolerance,
                "{name}: {distance} against {estimate}"
            );
        }
    }
}

/// The table in `docs/methods.md`: the excess over the true area, in percent, to the digits given there.
#[test]
fn the_methods_that_keep_a_rational_net_exceed_the_true_area_as_documented() {
    for (name, published, piecewise, kept) in [
        ("rational-wave-4x4", Some(3.1), 0.35, 0.15),
        ("rational-wave-5x5", Some(2.4), 2.2, 0.52),
        ("rational-funnel", None, 0.37, 0.44),
        ("rational-tunnel", None, 1.2, 1.1),
    ] {
        let excess = |area: f64| 100.0 * (area / minimal_area(name) - 1.0);
        let on_net = solve(&surface(name), &SolveOptions { keep_net: true, ..Default::default() }).unwrap();
        let in_pieces = by(Method::Piecewise, &surface(name));
        assert!(on_net.surface.net() == surface(name).net() && find_fold(&on_net.surface).is_none(), "{name}");
        let published_excess = expected(name)["published_result_area"].as_f64().map(excess);
        assert_eq!(published_excess.map(|own| (10.0 * own).round() / 10.0), published, "{name}");
        for (film, bound) in [(in_pieces, piecewise), (on_net, kept)] {
            let own = excess(area(&film.surface));
            assert!(0.0 < own && own <= bound && own < published_excess.unwrap_or(f64::INFINITY), "{name}: {own}%");
            assert_eq!(film.shortfall, None, "{name}");
        }
    }
}

#[test]
fn triangles_match_the_published_interiors() {
    for (name, method, key) in [
        ("triangle-cubic", Method::Dirichlet, "dirichlet_interior"),
        ("triangle-cubic", Method::QuasiHarmonic, "quasi_harmonic_interior"),
        ("triangle-quartic-minimal", Method::QuasiHarmonic, "quasi_harmonic_interior"),
    ] {
        let film = by(method, &surface(name)).surface;
        let crate::geometry::surface::Net::Triangle(net) = film.net() else { panic!("{name} changed its kind") };
        for (place, wanted) in expected(name)[key].as_object().unwrap() {
            let (i, j) = place.split_once(',').unwrap();
            assert!(
                film.points()[net.index(i.parse().unwrap(), j.parse().unwrap())].distance(point(wanted)) < 1e-9,
                "{name}"
            );
        }
    }
    assert_near(
        area(&by(Method::QuasiHarmonic, &surface("triangle-quartic-minimal")).surface),
        2.596825396825,
        1e-9,
        "quartic",
    );
}

#[test]
fn a_triangles_film_does_not_depend_on_its_first_corner() {
    let (net, given) = (crate::geometry::surface::TriangleNet { degree: 3 }, surface("triangle-cubic"));
    let turned = |surface: &Surface| {
        Some(net.surface(net.places().map(|[i, j]| surface.points()[net.index(j, 3 - i - j)]).collect()))
    };
    let areas: Vec<f64> = std::iter::successors(Some(given), turned)
        .take(3)
        .map(|successor| area(&by(Method::Minimal, &successor).surface))
        .collect();
    areas[1..].iter().for_each(|&other| assert_near(other, areas[0], 1e-5, "turned"));
}

#[test]
fn an_open_mesh_solves_to_the_film_on_its_boundary() {
    let given = surface("mesh-house")
        .with_cage_edited(crate::geometry::surface::CageEdit::DeleteFaces, &[0, 1, 2, 3, 4])
        .unwrap()
        .0;
    let film = by(Method::Minimal, &given);
    let spanned = crate::span(&given.boundary_curves(), &SolveOptions::default()).unwrap();
    assert_near(area(&film.surface), area(&spanned.surface), 1e-5, "mesh");
    assert!(film.shortfall.is_none() && boundary_shift(&given, &film.surface) < 1e-9);
}

#[test]
fn the_piecewise_method_keeps_the_boundary_and_comes_near() {
    for name in &FOUR_SIDED[6..] {
        let film = by(Method::Piecewise, &surface(name)).surface;
        assert!(boundary_shift(&surface(name), &film) < 1e-9, "{name}");
        assert_near(area(&film), minimal_area(name), 0.05, name);
    }
    let pieces = solve(
        &surface("rational-wave-4x4"),
        &SolveOptions { method: Method::Piecewise, keep_pieces: true, ..Default::default() },
    )
    .unwrap()
    .surface;
    assert!(pieces.basis().weights.is_none() && pieces.tensor().unwrap().degree()[0] >= 6);
}

#[test]
fn a_locked_inner_point_stays() {
    let given = surface("arch-4x5");
    for method in [Method::Minimal, Method::Dirichlet, Method::Bending, Method::Coons] {
        let film =
            solve(&given.mapped(|point| point + 0.1), &SolveOptions { method, locked: vec![6], ..Default::default() })
                .unwrap()
                .surface;
        assert_eq!(film.points()[6], given.points()[6] + 0.1);
    }
}

#[test]
fn a_degenerate_boundary_gets_a_true_message() {
    let refusal = |given: Surface| solve(&given, &SolveOptions::default()).unwrap_err();
    for (error, wanted, words) in [
        (refusal(surface("arch-3x3").mapped(|_| DVec3::ONE)), Refusal::PointBoundary, "single point"),
        (refusal(surface("arch-3x3").mapped(|point| point.x * DVec3::ONE)), Refusal::StraightBoundary, "straight line"),
        (refusal(surface("sphere")), Refusal::ClosedSurface, "closed"),
    ] {
        assert_eq!(error, SolveFault::from(wanted).into());
        // The released variant and message.
        assert!(matches!(&error, SolveError::Unsuitable(reason) if reason.contains(words)), "{error:?}");
    }
}

#[test]
fn a_method_that_stops_short_says_so() {
    let squeezed = surface("rational-wave-4x4").mapped(|point| point * dvec3(0.25, 1.0, 2.0));
    let kept = solve(&squeezed, &SolveOptions { keep_net: true, ..Default::default() }).unwrap();
    assert!(area(&kept.surface) > 1.1 * area(&by(Method::Minimal, &squeezed).surface));
    assert!(kept.shortfall.is_some() && find_fold(&kept.surface).is_none(), "{:?}", kept.shortfall);

    let tall = surface("arch-4x5").mapped(|point| point * dvec3(1.0, 1.0, 2.0));
    let at_cap = by(Method::Piecewise, &tall);
    assert!(at_cap.iterations == 13 && at_cap.shortfall.is_some(), "{}: {:?}", at_cap.iterations, at_cap.shortfall);
    let looser = SolveOptions { method: Method::Piecewise, tolerance: Some(0.05), ..Default::default() };
    assert_eq!(solve(&tall, &looser).unwrap().shortfall, None);
}
