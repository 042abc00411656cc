//! Films as one trimmed face.

use super::frames::{FRAMES, lines, plans, random_corners, random_hole, ring};
use super::*;
use crate::geometry::analysis::{Projector, Ripple, area, find_fold};
use crate::geometry::surface::Ends;
use crate::model::document::{Film, FilmFrame};
use crate::solve::boundary::FramePaths;
use crate::solve::film::{FilmNet, Solution, SolveOptions};
use crate::solve::optimise::SolveFault;
use crate::solve::optimise::{Monitor, Refusal};
use crate::span;
use glam::{DVec2, dvec3};
use std::f64::consts::{PI, TAU};

fn as_face() -> SolveOptions {
    SolveOptions { net: Some(FilmNet::Face), ..SolveOptions::default() }
}

fn size_of(frame: &[Curve]) -> f64 {
    FramePaths::new(frame, None).unwrap().space.size
}

/// The film, which must be one converged face whose edges lie within the tolerance of the frame.
#[track_caller]
fn face_on(frame: &[Curve], options: &SolveOptions, what: &str) -> Solution {
    let film = span(frame, options).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!(film.shortfall, None, "{what}");
    assert!(film.surface.tensor().is_some() && find_fold(&film.surface).is_none(), "{what}");
    let tolerance = options.tolerance.unwrap_or(1e-4 * size_of(frame));
    for edge in film.surface.edges().iter().flatten().filter(|_| film.surface.loops().is_some()) {
        let gap = film.surface.gap_to(&edge.pcurve, edge.space.as_deref());
        assert!(gap <= tolerance, "{what}: an edge is {} tolerances off", gap / tolerance);
    }
    film
}

fn ripple(surface: &Surface, frame: &[Curve]) -> f64 {
    let FramePaths { paths, space, .. } = FramePaths::new(frame, None).unwrap();
    let mut corners = Vec::new();
    for path in &paths {
        corners.extend(path.corners.iter().map(|corner| space.leave(path.position(corner.at))));
    }
    Ripple::of_surface(surface, 0.0, &corners, space.size).share
}

fn two_masts() -> Vec<Curve> {
    let corners = [(-7.0, -4.0), (7.0, -4.0), (7.0, 4.0), (-7.0, 4.0)].map(|(x, y)| dvec3(x, y, 0.0));
    [lines(&corners), vec![ring(dvec3(-3.0, 0.0, 1.9), 1.0), ring(dvec3(3.0, 0.0, 1.5), 1.0)]].concat()
}

fn samples_of(surface: &Surface) -> Vec<DVec3> {
    let mut points = Vec::new();
    for patch in 0..surface.patches().len() {
        surface.for_nodes(patch, [&Rule::midpoints(2); 2], |_, _, jet| points.push(jet.position));
    }
    points
}

#[test]
fn every_frame_case_is_one_fair_face_of_the_true_area() {
    for name in FRAMES {
        let frame = curves(name);
        let film = face_on(&frame, &as_face(), name).surface;
        assert_near(area(&film), minimal_area(name), 3e-6, name);
        assert!(ripple(&film, &frame) < 0.005, "{name}: {}", ripple(&film, &frame));
    }
}

#[test]
fn masts_ripple_by_less_than_half_a_percent() {
    let pentagon: Vec<DVec3> =
        (0..5).map(|step| (6.0 * DVec2::from_angle(TAU * f64::from(step) / 5.0)).extend(0.0)).collect();
    let mast = [lines(&pentagon), vec![ring(dvec3(0.5, 0.0, 1.5), 0.9)]].concat();
    for (frame, name) in [(two_masts(), "two masts"), (mast, "a mast in a pentagon")] {
        let found = ripple(&face_on(&frame, &as_face(), name).surface, &frame);
        assert!(found < 0.005, "{name}: {found}");
    }
}

#[test]
fn unequal_rings_span_their_catenoid_as_one_periodic_quintic() {
    let [low, high]: [f64; 2] = [-1.1, 0.3];
    let frame = [low, high].map(|z| ring(z * DVec3::Z, z.cosh()));
    let film = face_on(&frame, &as_face(), "rings");
    let primitive = |z: f64| PI * (z + 0.5 * (2.0 * z).sinh());
    assert_near(area(&film.surface), primitive(high) - primitive(low), 3e-6, "area");
    assert!(ripple(&film.surface, &frame) < 0.005);
    assert!(film.surface.tensor().unwrap().knots.iter().all(|knots| knots.degree() == 5));
    assert!(film.surface.boundary_curves().iter().all(|edge| edge.bounds().max.z - edge.bounds().min.z < 1e-9), "seam");
    let miss = |point: &DVec3| (point.truncate().length() - point.z.cosh()).abs() / point.z.cosh();
    let worst = samples_of(&film.surface).iter().map(miss).fold(0.0, f64::max);
    assert!(worst <= 2.0 * film.error_estimate.unwrap(), "{worst} against {:?}", film.error_estimate);
}

#[test]
fn three_turns_of_a_helicoid_are_found() {
    let (sweep, pitch) = (3.0 * TAU, 1.0 / PI);
    let on_helix = |turn: f64| DVec2::from_angle(turn).extend(pitch * turn);
    let points: Vec<DVec3> = (0..=300).map(|step| on_helix(sweep * f64::from(step) / 300.0)).collect();
    let helix = Curve::through(&points, Ends::Open([None; 2])).unwrap();
    let back = Curve::polygon(vec![on_helix(sweep), 6.0 * DVec3::Z, DVec3::ZERO, DVec3::X]).unwrap();
    let frame = [helix, back];
    let film = face_on(&frame, &as_face(), "helicoid").surface;
    let exact = 0.5 * sweep * (pitch.hypot(1.0) + pitch * pitch * (1.0 / pitch).asinh());
    assert_near(area(&film), exact, 3e-6, "area");
    assert!(ripple(&film, &frame) < 0.02);
}

#[test]
fn pressure_blows_a_face_into_a_cap_until_it_bursts() {
    let blown = |mean_curvature| SolveOptions { mean_curvature, ..as_face() };
    let cap = face_on(&curves("frame-circle"), &blown(0.8), "cap").surface;
    assert_near(area(&cap), 1.25 * PI, 3e-6, "cap");
    assert!(samples_of(&cap).iter().all(|point| point.z > -1e-4));
    assert_eq!(span(&curves("frame-circle"), &blown(1.05)).err(), Some(SolveFault::from(Refusal::Bursts).into()));
    assert_eq!(
        span(&curves("frame-two-rings-too-far"), &as_face()).err(),
        Some(SolveFault::from(Refusal::Tears).into())
    );
}

#[test]
fn a_very_fine_tolerance_still_gives_a_face() {
    let options = SolveOptions { mean_curvature: 0.8, tolerance: Some(1e-7), ..as_face() };
    let cap = face_on(&[ring(DVec3::ZERO, 1.0)], &options, "cap");
    // Its radius is 1.25, and its height 0.5.
    assert_near(area(&cap.surface), TAU * 1.25 * 0.5, 1e-8, "cap");
}

#[test]
fn plans_with_reflex_corners_and_openings_are_one_face() {
    for (name, loops) in plans() {
        let frame: Vec<Curve> = loops.iter().flat_map(|corners| lines(corners)).collect();
        let film = face_on(&frame, &as_face(), &name).surface;
        assert!(ripple(&film, &frame) < 0.02, "{name}: {}", ripple(&film, &frame));
        if name == "crown" {
            assert_near(area(&film), 171.405, 1e-5, &name);
        }
    }
}

#[test]
fn the_error_estimate_of_a_face_understates_by_less_than_half() {
    let l_plan = lines(&plans()["L"][0]);
    for (frame, name) in [(curves("frame-pentagon-sail"), "pentagon"), (two_masts(), "masts"), (l_plan, "L")] {
        let within = |share: f64| SolveOptions { tolerance: Some(share * size_of(&frame)), ..as_face() };
        let truth = Projector::new(&face_on(&frame, &within(1e-5), name).surface);
        for share in [3e-3, 1e-4] {
            let film = face_on(&frame, &within(share), name);
            let distance = samples_of(&film.surface).iter().map(|&point| truth.distance(point)).fold(0.0, f64::max);
            // The truth is itself known only to its tolerance.
            let allowed = 2.0 * film.error_estimate.unwrap() + 1e-5 * size_of(&frame);
            assert!(distance <= allowed, "{name} at {share}: {distance} against {:?}", film.error_estimate);
        }
    }
}

#[test]
fn a_dragged_face_keeps_its_knots_and_does_not_jump_on_release() {
    for (frame, name) in [(curves("frame-hexagon-saddle"), "hexagon"), (two_masts(), "masts")] {
        let (corner, size) = (frame[0].points()[0], size_of(&frame));
        let lifted = |step: u8| -> Vec<Curve> {
            let lift =
                |point: DVec3| if point == corner { point + 2e-3 * size * f64::from(step) * DVec3::Z } else { point };
            frame.iter().map(|curve| curve.mapped(lift)).collect()
        };
        let mut follower = Default::default();
        let mut drafts = Vec::new();
        for step in 1..=12 {
            let film = Film::new(FilmFrame::of_own_curves(lifted(step)), SolveOptions::default());
            let draft = film.draft(&mut follower, &Monitor::default()).unwrap().surface;
            assert!(ripple(&draft, &lifted(step)) < 0.02, "{name}, step {step}: {}", ripple(&draft, &lifted(step)));
            drafts.push(draft);
        }
        assert!(drafts.iter().all(|draft| draft.points().len() == drafts[0].points().len()), "{name}");
        let released = Projector::new(&face_on(&lifted(12), &as_face(), name).surface);
        let jump = samples_of(&drafts[11]).iter().map(|&point| released.distance(point)).fold(0.0, f64::max);
        assert!(jump < 1e-3 * size, "{name}: {}", jump / size);
    }
}

#[test]
fn a_face_does_not_depend_on_scale_place_or_turn() {
    let frame = lines(&plans()["L"][0]);
    let turn = glam::DQuat::from_axis_angle(dvec3(0.6, 0.0, 0.8), 2.0);
    let far: Vec<Curve> = frame.iter().map(|curve| curve.mapped(|point| turn * point * 1e3 + 4e8)).collect();
    let [near, far] = [frame, far].map(|frame| area(&face_on(&frame, &as_face(), "L").surface));
    assert_near(far, 1e6 * near, 3e-6, "area");
}

/// Every third has a hole.
fn random_frame(seed: u64) -> Vec<Curve> {
    let corners = random_corners(seed);
    let hole = if seed.is_multiple_of(3) { random_hole(&corners, seed) } else { Vec::new() };
    [lines(&corners), hole].concat()
}

#[test]
fn random_frames_are_one_face() {
    for seed in 0..16 {
        let frame = random_frame(seed);
        let film = face_on(&frame, &as_face(), &format!("seed {seed}")).surface;
        assert!(ripple(&film, &frame) < 0.05, "seed {seed}: {}", ripple(&film, &frame));
    }
}

#[test]
#[ignore = "takes minutes; see docs/methods.md"]
fn a_thousand_random_frames_are_one_face() {
    let mut failures = Vec::new();
    let mut times = Vec::new();
    let mut ripples = Vec::new();
    for seed in 0..1000 {
        let frame = random_frame(seed);
        let started = std::time::Instant::now();
        let outcome = span(&frame, &as_face());
        times.push(started.elapsed().as_secs_f64());
        match outcome {
            Ok(film) if film.shortfall.is_none() && film.surface.tensor().is_some() => {
                let (share, seconds) = (ripple(&film.surface, &frame), times[times.len() - 1]);
                if share > 0.04 || seconds > 1.0 {
                    println!("seed {seed}: {seconds:.2} s, {} points, ripple {share:.4}", film.surface.points().len());
                }
                ripples.push(share);
            }
            Ok(film) => failures.push(format!("seed {seed}: {:?} {:?}", film.shortfall, film.warnings)),
            Err(error) => failures.push(format!("seed {seed}: {error}")),
        }
    }
    for (name, values) in [("seconds", &mut times), ("ripple", &mut ripples)] {
        values.sort_by(f64::total_cmp);
        println!("{name}: median {:.4}, greatest {:.4}", values[values.len() / 2], values[values.len() - 1]);
    }
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(ripples.iter().all(|&ripple| ripple <= 0.05));
}
