//! Films on frames, with the library's default options: as cages.

use super::frames::{FRAMES, lines, random_corners, scattered_corners};
use super::*;
use crate::geometry::analysis::{area, find_fold, max_kink_degrees};
use crate::solve::film::{Solution, SolveOptions};
use crate::solve::optimise::SolveFault;
use crate::solve::optimise::{FrameFault, Refusal};
use crate::{SolveError, span};
use glam::{DVec2, dvec3};
use std::f64::consts::TAU;

fn spanned(curves: &[Curve]) -> Result<Solution, SolveError> {
    span(curves, &SolveOptions::default())
}

#[track_caller]
fn assert_sound(film: &Solution, what: &str) {
    assert_eq!(film.shortfall, None, "{what}");
    assert!(find_fold(&film.surface).is_none() && max_kink_degrees(&film.surface) < 0.01, "{what}");
}

#[test]
fn every_frame_gives_its_area_in_any_order_and_direction() {
    let random = &mut fastrand::Rng::with_seed(5);
    for name in FRAMES {
        let mut frame = curves(name);
        for _ in 0..3 {
            let film = spanned(&frame).unwrap();
            assert_near(area(&film.surface), minimal_area(name), 3e-7, name);
            assert_sound(&film, name);
            random.shuffle(&mut frame);
            frame.iter_mut().filter(|_| random.bool()).for_each(|curve| *curve = curve.reversed());
        }
    }
}

#[test]
fn two_rings_span_the_exact_catenoid() {
    let waist = (0..200).fold(0.9, |waist: f64, _| 1.0 / (0.5 / waist).cosh());
    let film = spanned(&curves("frame-two-rings")).unwrap().surface;
    let miss = |jet: &Jet| (jet.position.truncate().length() - waist * (jet.position.z / waist).cosh()).abs();
    assert!(jets(&film, 3).iter().map(miss).fold(0.0, f64::max) < 1e-4 * 3.0);
}

#[test]
fn pressure_blows_a_spherical_cap_until_it_bursts() {
    let blown = |mean_curvature| span(&curves("frame-circle"), &SolveOptions { mean_curvature, ..Default::default() });
    let cap = blown(0.8).unwrap().surface;
    assert_near(area(&cap), 3.9269908169872423, 1e-3, "cap");
    assert_near(cap.bounds().max.z, 0.5, 0.02, "rise");
    let [burst, torn] = [blown(1.05), spanned(&curves("frame-two-rings-too-far"))].map(Result::unwrap_err);
    assert_eq!([&burst, &torn], [&SolveFault::from(Refusal::Bursts).into(), &SolveFault::from(Refusal::Tears).into()]);
    // The released variants and messages.
    assert!(matches!(burst, SolveError::NoFilm(reason) if reason.contains("bursts")));
    assert!(matches!(torn, SolveError::NoFilm(reason) if reason.contains("too far apart")));
}

#[test]
fn a_broken_frame_is_refused_with_the_place() {
    let square = [DVec3::ZERO, DVec3::X, dvec3(1.0, 1.0, 0.0), DVec3::Y];
    let with_gap =
        |gap: f64| [&lines(&square)[..3], &[Curve::polygon(vec![DVec3::Y, gap * DVec3::Y]).unwrap()]].concat();
    let refusal = |curves: &[Curve]| match spanned(curves) {
        Err(SolveError::BrokenFrame { message, places, fault }) => (message, places, fault),
        other => panic!("the frame was not refused as broken: {other:?}"),
    };
    let (message, places, fault) = refusal(&with_gap(0.25));
    assert_eq!(fault, FrameFault::Gap { width: 0.25 });
    assert!(message.contains("gap of 0.25") && places.contains(&DVec3::ZERO), "{message}");
    assert!(spanned(&with_gap(1e-3)).unwrap().warnings[0].contains("gaps in the frame were closed"));
    let (message, _, fault) = refusal(&lines(&[square[0], square[2], square[1], square[3]]));
    assert_eq!(fault, FrameFault::Crossing);
    assert!(message.contains("crosses or touches itself at (0.5, 0.5, 0)"), "{message}");
    assert_eq!(refusal(&[lines(&square), lines(&square)].concat()).2, FrameFault::Branch);
}

#[test]
fn concave_frames_do_not_fold() {
    let dart = [dvec3(0.0, 0.0, 0.0), dvec3(4.0, -2.0, 1.0), dvec3(2.0, 0.0, 0.3), dvec3(4.0, 2.0, -0.5)];
    let u = [
        (0.0, 0.0, 0.0),
        (5.0, 0.0, 0.6),
        (5.0, 3.0, 0.0),
        (4.0, 3.0, 0.3),
        (4.0, 1.0, 0.5),
        (1.0, 1.0, 0.0),
        (1.0, 3.0, 0.4),
        (0.0, 3.0, 0.7),
    ]
    .map(DVec3::from);
    let notched = [(-3.0, 2.0), (0.0, -1.2), (3.0, 1.6), (2.0, -2.0), (-2.0, -2.0)].map(|(x, y)| dvec3(x, y, 0.0));
    let mut rings = curves("frame-two-rings");
    rings[0] = rings[0].mapped(|point| if point.truncate() == DVec2::ONE { point - 0.3 * DVec3::Z } else { point });
    assert_sound(&spanned(&lines(&notched)).unwrap(), "notched");
    assert_sound(&spanned(&rings).unwrap(), "a ring with corners");
    assert_sound(&spanned(&lines(&dart)).unwrap(), "dart");
    assert_sound(&spanned(&lines(&u)).unwrap(), "u");
}

#[test]
fn a_film_rolls_over_into_a_steep_notch() {
    let corners = [(0.99, 0.2, 0.1), (0.3, 0.08, -0.06), (0.09, 0.92, 0.08), (0.87, 0.47, -0.02), (0.5, 0.32, 0.09)]
        .map(DVec3::from);
    let [film, turned] = [corners, corners.map(|corner| glam::DQuat::from_rotation_x(1.0) * corner)]
        .map(|corners| spanned(&lines(&corners)).unwrap());
    assert_sound(&film, "notch");
    assert_near(area(&turned.surface), area(&film.surface), 1e-5, "turned");
}

#[test]
fn a_flat_polygon_of_any_shape_gives_its_own_area() {
    for seed in 0..20 {
        let corners: Vec<DVec3> =
            scattered_corners(&mut fastrand::Rng::with_seed(seed)).iter().map(|corner| corner.with_z(0.0)).collect();
        let (film, what) = (spanned(&lines(&corners)).unwrap(), format!("seed {seed}"));
        assert_sound(&film, &what);
        assert_near(
            area(&film.surface),
            0.5 * crate::geometry::math::polygon::sides(&corners).map(|[a, b]| a.cross(b).z).sum::<f64>().abs(),
            1e-6,
            &what,
        );
    }
}

#[test]
fn a_surveyed_polyline_of_many_gentle_corners_converges() {
    let random = &mut fastrand::Rng::with_seed(4);
    let corner = |index: i32| {
        let turn = TAU * f64::from(index) / 40.0;
        dvec3(1.3 * turn.cos(), turn.sin(), 0.3 * (2.0 * turn).sin()) + 0.01 * random_point(random)
    };
    assert_sound(&spanned(&lines(&(0..40).map(corner).collect::<Vec<_>>())).unwrap(), "survey");
}

/// Why the frame has no converged film, if it has none. A converged one must be sound.
fn failure(seed: u64) -> Option<String> {
    match spanned(&lines(&random_corners(seed))) {
        Ok(film) if film.shortfall.is_none() => {
            assert_sound(&film, &format!("seed {seed}"));
            None
        }
        Ok(film) => film.shortfall,
        Err(error) => Some(error.to_string()),
    }
}

#[test]
fn random_frames_converge() {
    // With seed 369, rounding leaves a sliver beside a straight side.
    (0..16).chain([369]).for_each(|seed| assert_eq!(failure(seed), None, "seed {seed}"));
}

#[test]
#[ignore = "takes minutes; see docs/methods.md"]
fn five_hundred_random_frames_converge() {
    let (mut failures, mut times) = (0, Vec::new());
    for seed in 0..500 {
        let (started, failure) = (std::time::Instant::now(), failure(seed));
        times.push(started.elapsed().as_secs_f64());
        failures += usize::from(failure.is_some());
        if failure.is_some() || started.elapsed().as_secs() >= 3 {
            println!("seed {seed}, {:.1?}: {}", started.elapsed(), failure.unwrap_or("converged".into()));
        }
    }
    times.sort_by(f64::total_cmp);
    println!(
        "{failures} of {} failed; median {:.2} s, longest {:.1} s",
        times.len(),
        times[times.len() / 2],
        times[times.len() - 1]
    );
    assert_eq!(failures, 0);
}
