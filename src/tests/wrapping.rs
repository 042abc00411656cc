//! Fills, fits and films that are no graph over a plane, and the choice of the loop to fill.

use super::lofts::distance_of;
use super::*;
use crate::geometry::analysis::{Continuity, Summary, area};
use crate::geometry::brep::{FacePlan, build_faces, ruled_surface};
use crate::geometry::spline::KnotVector;
use crate::model::recipes;
use crate::solve::optimise::Monitor;
use crate::solve::skin::{FillOptions, FitOptions, fill, fit, holes, spline_through};
use glam::dvec3;
use std::f64::consts::{PI, TAU};

fn tile([x, y]: [f64; 2], [width, height]: [f64; 2]) -> Surface {
    let corners =
        vec![dvec3(x, y, 0.0), dvec3(x, y + height, 0.0), dvec3(x + width, y, 0.0), dvec3(x + width, y + height, 0.0)];
    Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners, None).unwrap()
}

/// A unit square for each `#`.
fn tiles(rows: &[&str]) -> Vec<Surface> {
    let mut all = Vec::new();
    for (y, row) in rows.iter().enumerate() {
        all.extend(row.match_indices('#').map(|(x, _)| tile([x as f64, y as f64], [1.0; 2])));
    }
    all
}

fn filled_areas(faces: &[Surface]) -> Vec<f64> {
    let fills = crate::fill_holes(faces, Continuity::Curvature, &Monitor::default()).unwrap();
    assert!(fills.iter().flat_map(|fill| &fill.edges).all(|edge| edge.excess <= 1.0));
    fills.iter().map(|fill| (1e6 * area(&fill.surface)).round() / 1e6).collect()
}

#[test]
fn the_holes_are_told_from_the_outline() {
    assert_eq!(filled_areas(&tiles(&["##", "##"])), [0.0; 0]);
    assert_eq!(filled_areas(&tiles(&["####", "#.##", "##.#", "####"])), [1.0, 1.0]);
    assert_eq!(filled_areas(&tiles(&[".##", "#.#", "###"])), [1.0]);
    // The comb's loop is longer than the outline.
    assert_eq!(
        filled_areas(&tiles(&[
            "#########",
            "#.#.#.#.#",
            "#.#.#.#.#",
            "#.#.#.#.#",
            "#.#.#.#.#",
            "#.......#",
            "#########"
        ])),
        [23.0]
    );
    assert_eq!(filled_areas(&tiles(&["#####", "#...#", "#.#.#", "#...#", "#####"])), [8.0]);
}

#[test]
fn a_deleted_patch_comes_back_untrimmed_with_few_points() {
    let hood = surface("fair-hood-true");
    let net = hood.tensor().unwrap();
    // The middle patch lies within one span, so it is a bicubic.
    let cuts = net.knots.each_ref().map(|knots| {
        let breaks = knots.breaks();
        [breaks[0], breaks[breaks.len() / 2 - 1], breaks[breaks.len() / 2], breaks[breaks.len() - 1]]
    });
    let mut faces: Vec<Surface> = (0..9)
        .map(|k| {
            net.trimmed(hood.points(), [[cuts[0][k / 3], cuts[0][k / 3 + 1]], [cuts[1][k % 3], cuts[1][k % 3 + 1]]])
        })
        .collect();
    let truth = faces.remove(4);
    let fill = crate::fill_holes(&faces, Continuity::Curvature, &Monitor::default()).unwrap().remove(0);
    assert!(fill.surface.trim().is_none() && fill.surface.points().len() <= 64, "{}", fill.surface.describe_net());
    assert!(distance_of(|s, t| truth.position_at(glam::dvec2(s, t)), &fill.surface) < 1e-5 * truth.bounds().diagonal());
}

#[test]
fn a_hole_far_around_a_tube_is_filled_with_the_tube() {
    let arc = |z: f64| Curve::arc(z * DVec3::Z, [DVec3::X, DVec3::Y], 0.0, 1.5 * PI).unwrap();
    let tube = ruled_surface([arc(0.0), arc(3.0)], false).unwrap();
    let oval = Curve::arc(dvec3(0.5, 0.5, 0.0), [0.37 * DVec3::X, 0.3 * DVec3::Y], 0.0, TAU).unwrap();
    let border = Curve::polygon(
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]].map(|[u, v]| dvec3(u, v, 0.0)).into(),
    )
    .unwrap();
    let holed =
        build_faces(&[FacePlan::in_parameters(tube.clone(), &[(vec![border], false), (vec![oval], true)]).unwrap()])
            .remove(0)
            .unwrap();
    let fill =
        crate::fill_holes(std::slice::from_ref(&holed), Continuity::Curvature, &Monitor::default()).unwrap().remove(0);
    assert!(fill.edges.iter().all(|edge| edge.reached == Some(Continuity::Curvature)), "{:?}", fill.edges);
    assert_near(area(&fill.surface), area(&tube) - area(&holed), 1e-3, "200° of the tube");
}

#[test]
fn a_fill_passes_through_inner_points_and_keeps_stated_limits() {
    let faces = tiles(&["###", "#.#", "###"]);
    let hole = holes(&faces).0.into_iter().find(|hole| !hole.is_outer).unwrap();
    let (top, wanted) = (dvec3(1.5, 1.5, 0.1), [Continuity::Tangent; 4]);
    let bump =
        fill(&hole, &faces, &wanted, &FillOptions { guides: vec![top], ..FillOptions::default() }, &Monitor::default())
            .unwrap();
    assert!(
        bump.shortfall.is_none()
            && distance_of(|_, _| top, &bump.surface) < 1e-4
            && bump.edges.iter().all(|edge| edge.kink_degrees < 0.1)
    );
    let strict = FillOptions { guides: vec![top], kink_degrees: Some(1e-13), ..FillOptions::default() };
    assert!(
        fill(&hole, &faces, &wanted, &strict, &Monitor::default()).unwrap().edges.iter().any(|edge| edge.excess > 1.0)
    );
}

/// Evenly by the parameters, with noise of 1e-5.
fn scan(count: usize, shape: impl Fn(f64, f64) -> DVec3) -> Vec<DVec3> {
    let random = &mut fastrand::Rng::with_seed(6);
    (0..count).map(|_| shape(random.f64(), random.f64()) + 1e-5 * random_point(random)).collect()
}

fn fitted(points: &[DVec3], keeps_holes: bool) -> crate::Fitted {
    fit(points, FitOptions { tolerance: None, keeps_holes }, &Monitor::default()).unwrap()
}

#[test]
fn a_trough_a_helmet_and_a_tube_are_each_one_face() {
    let around = |angle: f64, radius: f64, z: f64| (radius * glam::DVec2::from_angle(angle)).extend(z);
    let trough = |s: f64, t: f64| around(5.0 * t, 0.5, 2.0 * s);
    // Equal heights of a sphere have equal areas.
    let helmet = |s: f64, t: f64| around(TAU * t, (1.0 - (1.0 - 1.5 * s).powi(2)).sqrt(), 1.0 - 1.5 * s);
    let funnel = |s: f64, t: f64| around(TAU * t, 0.5 + 0.15 * s, 2.0 * s);
    type Shape<'a> = &'a dyn Fn(f64, f64) -> DVec3;
    let shapes: [(Shape, f64); 3] = [(&trough, 5.0), (&helmet, 1.5 * TAU), (&funnel, PI * 1.15 * 2.0_f64.hypot(0.15))];
    for (index, (shape, wanted)) in shapes.into_iter().enumerate() {
        let face = fitted(&scan(6000, shape), false).surface;
        assert_near(area(&face), wanted, 0.03, &index.to_string());
        let error = distance_of(|s, t| shape(0.05 + 0.9 * s, 0.05 + 0.9 * t), &face);
        assert!(error < 1e-4, "{index}: {error}");
    }
}

fn roof(x: f64, y: f64) -> DVec3 {
    dvec3(x, y, 0.1 * x * x - 0.05 * y * y)
}

#[test]
fn patches_stay_apart_and_holes_can_be_kept() {
    let mut apart = scan(6000, |s, t| roof(3.0 * s - 1.5, t));
    apart.retain(|point| point.x.abs() > 0.5);
    assert_near(area(&fitted(&apart, false).surface), 2.04, 0.03, "two patches");
    let mut holed = scan(8000, roof);
    holed.retain(|point| (point.truncate() - 0.5).length() > 0.25);
    let [bridged, kept] = [false, true].map(|keeps_holes| fitted(&holed, keeps_holes));
    assert!(bridged.warning.unwrap().contains("holes") && kept.warning.is_none());
    assert_near(area(&bridged.surface) - area(&kept.surface), PI / 16.0, 0.1, "the hole");
}

#[test]
fn sparse_points_count_and_the_errors_of_scan_lines_do_not() {
    let mut points = scan(3000, |s, t| roof(0.15 * s + 0.4, 0.15 * t + 0.4));
    points.extend((0..81).map(|step| roof(f64::from(step / 9) / 8.0, f64::from(step % 9) / 8.0)));
    assert_near(area(&fitted(&points, false).surface), 1.008, 0.01, "a dense spot");

    let random = &mut fastrand::Rng::with_seed(2);
    let mut lines = Vec::new();
    for line in 0..25 {
        let bias = 4e-4 * random_point(random).x;
        lines.extend((0..100).map(|step| {
            roof(f64::from(step) / 99.0, f64::from(line) / 24.0) + (bias + 2e-5 * random.f64()) * DVec3::Z
        }));
    }
    let result = fitted(&lines, false);
    let gaussian = Summary::of(&result.surface).gaussian;
    assert!(
        result.warning.unwrap().contains("scan line") && gaussian.min > -0.1 && gaussian.max < 0.06,
        "{} {}",
        gaussian.min,
        gaussian.max
    );
}

#[test]
fn a_spiral_ramp_has_its_helicoid() {
    for (turns, [inner, outer], rise) in [(1.5, [0.6, 1.3], 8.0), (2.25, [2.0, 5.0], 7.0)] {
        let helix = |radius: f64| {
            spline_through(
                &Rule::trapezoid(140)
                    .nodes
                    .iter()
                    .map(|t| (radius * glam::DVec2::from_angle(TAU * turns * t)).extend(rise * t))
                    .collect::<Vec<_>>(),
            )
            .unwrap()
        };
        let mut frame = vec![helix(inner), helix(outer)];
        frame.extend([0, 1].map(|end| Curve::polygon(vec![frame[0].ends()[end], frame[1].ends()[end]]).unwrap()));
        let film = crate::span(&frame, &crate::SolveOptions { net: Some(crate::FilmNet::Face), ..Default::default() })
            .unwrap();
        let pitch: f64 = rise / (TAU * turns);
        let primitive = |radius: f64| 0.5 * (radius * radius.hypot(pitch) + pitch * pitch * (radius / pitch).asinh());
        assert_near(area(&film.surface), TAU * turns * (primitive(outer) - primitive(inner)), 1e-4, "a ramp");
    }
}

#[test]
fn a_match_takes_a_small_overlap_with_a_step() {
    let hood = surface("fair-hood-true");
    let net = hood.tensor().unwrap();
    let [[start, end], across] = net.knots.each_ref().map(|knots| knots.domain());
    let [fixed, moving] = [[start, start.midpoint(end)], [start.midpoint(end) - 1e-3 * (end - start), end]]
        .map(|range| net.trimmed(hood.points(), [range, across]));
    let size = hood.bounds().diagonal();
    let matched = crate::match_edges(
        &moving.mapped(|point| point + 3e-3 * size * DVec3::Z),
        std::slice::from_ref(&fixed),
        Continuity::Curvature,
        &Monitor::default(),
    )
    .unwrap();
    let joints = crate::geometry::analysis::outer_joints(&[fixed, matched]);
    assert!(crate::geometry::analysis::Joint::worst(&joints).unwrap().gap < 1e-5 * size);
}

#[test]
fn a_hole_across_a_knuckle_gets_a_face_on_each_side() {
    let folded = |face: Surface| {
        face.mapped(|point| if face.bounds().centre().x > 2.0 { dvec3(2.0, point.y, point.x - 2.0) } else { point })
    };
    let faces: Vec<Surface> = tiles(&["####", "#..#", "####"]).into_iter().map(folded).collect();
    assert_eq!(filled_areas(&faces), [1.0, 1.0]);
    let hole = holes(&faces).0.into_iter().find(|hole| !hole.is_outer).unwrap();
    let mut document = Document::new(
        Units::Metres,
        faces.into_iter().map(|face| Object::new("tile", Geometry::Surface(face))).collect(),
    );
    recipes::add_fill(&mut document, &hole, Continuity::Curvature, &recipes::default_values(&recipes::FILL), &[]);
    crate::evaluate(&mut document, &Monitor::default()).unwrap();
    assert_near(document.visible_surfaces().iter().map(area).sum(), 12.0, 1e-9, "area");
    assert!(read(written(&document, "soapfilm")).unwrap().document == document);
}
