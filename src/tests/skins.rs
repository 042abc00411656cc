//! Filling holes, and fitting faces to scans.

use super::shells::errors;
use super::*;
use crate::SolveError;
use crate::geometry::analysis::{Continuity, Joint, Projector, area, outer_joints, samples};
use crate::geometry::spline::KnotVector;
use crate::model::recipes;
use crate::solve::optimise::Monitor;
use crate::solve::skin::Filled;
use glam::dvec3;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

fn faces_of(name: &str) -> Vec<Surface> {
    formats::open(path(&format!("tests/cases/{name}.step"))).unwrap().document.visible_surfaces()
}

fn filled(faces: &[Surface], continuity: Continuity) -> Result<Vec<Filled>, SolveError> {
    crate::fill_holes(faces, continuity, &Monitor::default())
}

#[test]
fn a_sphere_and_a_hood_get_back_what_was_cut_out() {
    for name in ["fill-sphere", "fill-hood"] {
        let (mut faces, truth) = (faces_of(name), faces_of(&format!("{name}-true")));
        let fills = filled(&faces, Continuity::Curvature).unwrap();
        let [fill] = &fills[..] else { panic!("{name} has {} holes", fills.len()) };
        let size = crate::geometry::math::Bounds::of(fill.surface.sides().iter().flat_map(|side| side.polyline(1e-3)))
            .diagonal();
        let projectors: Vec<Projector> = truth.iter().map(Projector::new).collect();
        let distance = |point: DVec3| {
            projectors
                .iter()
                .map(|projector| projector.closest(point).position.distance(point))
                .fold(f64::INFINITY, f64::min)
        };
        let places = samples(&fill.surface, 900)
            .into_iter()
            .map(|sample| fill.surface.patches()[sample.patch].position(sample.at));
        let off = places.map(distance).fold(0.0, f64::max) / size;
        println!("{name}: {off:e} {} {:?}", fill.surface.describe_net(), fill.edges);
        assert!(
            fill.edges.iter().all(|edge| edge.gap < 1e-6 * size && edge.kink_degrees < 0.01 && edge.jump < 0.02),
            "{:?}",
            fill.edges
        );
        assert!(off < 3e-4, "{name}: {off}");
        assert_near(area(&fill.surface), truth.iter().map(area).sum(), 1e-4, name);
        faces.push(fill.surface.clone());
        assert!(crate::solve::skin::holes(&faces).0.len() <= 1);
    }
}

/// A box's corner at the origin, with fillets of unlike radius that stop short of it.
fn filleted_corner() -> Vec<Surface> {
    let (radii, setback, length) = ([0.5, 0.8, 1.0], 1.4, 4.0);
    let knots = [KnotVector::uniform(2, 3), KnotVector::uniform(1, 2)];
    let mut faces = Vec::new();
    for turn in 0..3 {
        let [own, first, second] = [0, 1, 2].map(|step| radii[(turn + step) % 3]);
        let [along, a, b] = [0, 1, 2].map(|step| -DVec3::AXES[(turn + step) % 3]);
        let arc = [own * a, DVec3::ZERO, own * b];
        let points = arc.into_iter().flat_map(|point| [setback, length].map(|reach| point + reach * along)).collect();
        faces.push(
            Surface::nurbs(knots.clone(), points, Some(vec![1.0, 1.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2, 1.0, 1.0]))
                .unwrap(),
        );
        let spring = [setback * a + first * b, second * a + first * b, second * a + setback * b];
        let far = [length * a + first * b, length * (a + b), second * a + length * b];
        faces.push(
            Surface::nurbs(knots.clone(), (0..3).flat_map(|row| [spring[row], far[row]]).collect(), None).unwrap(),
        );
    }
    faces
}

#[test]
fn a_corner_of_three_unlike_fillets_is_filled_with_tangency() {
    let mut faces = filleted_corner();
    let fill = filled(&faces, Continuity::Tangent).unwrap().remove(0);
    println!("{} {:?}", fill.surface.describe_net(), fill.edges);
    assert!(fill.edges.len() == 6 && fill.edges.iter().all(|edge| edge.excess <= 1.0), "{:?}", fill.edges);
    let contradictions = filled(&faces, Continuity::Curvature).unwrap().remove(0).contradictions;
    assert!(contradictions.len() == 6 && contradictions[0].contains("differ in curvature"), "{contradictions:?}");
    faces.push(fill.surface);
    let joints: Vec<Joint> = outer_joints(&faces).into_iter().filter(|joint| joint.gap < 1e-4).collect();
    assert!(Joint::worst(&joints).unwrap().kink_degrees < 0.01);
}

#[test]
fn the_end_of_a_tube_is_capped_flat_or_with_a_dome() {
    let tube = [surface("cylinder")];
    let dome = filled(&tube, Continuity::Tangent).unwrap().remove(0);
    assert!(dome.edges.iter().all(|edge| edge.kink_degrees < 0.1), "{:?}", dome.edges);
    assert!(
        filled(&[surface("fair-hood-true")], Continuity::Tangent)
            .unwrap_err()
            .to_string()
            .contains("position continuity")
    );
    let cap = filled(&tube, Continuity::Position).unwrap().remove(0).surface;
    assert!(samples(&cap, 100).iter().all(|sample| sample.curvature.magnitude() < 1e-6));
    assert_near(area(&dome.surface), 2.0 * area(&cap), 0.01, "a hemisphere");
}

/// With 0.05 mm of noise, and 15 strays.
pub fn hood_scan(count: usize) -> Vec<DVec3> {
    let (hood, random) = (surface("fair-hood-true"), &mut fastrand::Rng::with_seed(5));
    let point = |index: usize| {
        let noise = 0.05 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0)
            + if index < 15 { 2.0 + index as f64 } else { 0.0 };
        hood.position_at(glam::dvec2(random.f64(), random.f64())) + noise * DVec3::Z
    };
    (0..count).map(point).collect()
}

#[test]
fn a_noisy_scan_gives_the_hood() {
    let (truth, fitted) =
        (surface("fair-hood-true"), crate::fit_face(&hood_scan(6000), None, &Monitor::default()).unwrap());
    let [gaussian, distance] = errors(&truth, std::slice::from_ref(&fitted.surface));
    let typical = crate::geometry::analysis::Summary::of(&truth).gaussian.rms;
    println!("{distance} {} {}", gaussian / typical, fitted.surface.describe_net());
    assert!(
        distance < 0.015 && gaussian < 0.03 * typical && fitted.strays() == 15,
        "{distance} {} {}",
        gaussian / typical,
        fitted.strays()
    );
    assert_near(area(&fitted.surface), area(&truth), 0.01, "area");
}

#[test]
fn a_table_of_offsets_gives_the_hull() {
    let (points, _) = crate::open_points(path("tests/cases/fit-wigley-lines.dxf")).unwrap();
    let hull = crate::fit_face(&points, None, &Monitor::default()).unwrap().surface;
    for sample in samples(&hull, 2000) {
        let DVec3 { x, y, z } = hull.patches()[sample.patch].position(sample.at);
        assert!((y - 0.5 * (1.0 - (x / 5.0 - 1.0).powi(2)) * (1.0 - (1.0 - z / 0.625).powi(2))).abs() < 2e-3);
    }
}

#[test]
fn a_fit_follows_a_hollow_outline_and_refuses_what_one_face_cannot_cover() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut points: Vec<DVec3> =
        (0..8000).map(|_| random_point(random)).map(|at| at.with_z(0.1 * at.x * at.x)).collect();
    let ball: Vec<DVec3> = (0..3000).map(|_| random_point(random).normalize()).collect();
    points.retain(|at| at.x < 0.0 || at.y < 0.0);
    let fit = |points: &[DVec3]| crate::fit_face(points, None, &Monitor::default());
    assert_near(area(&fit(&points).unwrap().surface), 3.02, 0.04, "an L");
    assert!(fit(&ball).unwrap_err().to_string().contains("one face cannot cover"));
    let line: Vec<DVec3> = (0..50).map(|step| f64::from(step) * DVec3::ONE).collect();
    assert!(fit(&line).unwrap_err().to_string().contains("one line"));
}

#[test]
fn a_scan_is_read_in_every_format_and_saved() {
    let points: Vec<DVec3> = (0..2400)
        .map(|step| {
            dvec3(f64::from(step % 50), f64::from(step / 50), ((f64::from(step) / TAU).sin() * 8.0).round() / 8.0)
        })
        .collect();
    let rows = |row: &dyn Fn(&DVec3) -> String| points.iter().map(row).collect::<String>();
    let plain = rows(&|at| format!("{} {} {} 255\n", at.x, at.y, at.z));
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 2400\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\nend_header\n"
        )
    };
    let raw = |at: &DVec3| at.as_vec3().to_array().map(f32::to_le_bytes).concat();
    let triangles =
        points.chunks(3).flat_map(|own| [vec![0; 12], own.iter().flat_map(raw).collect(), vec![0; 2]].concat());
    let files: [Vec<u8>; 7] = [
        plain.clone().into(),
        format!("x;y;z\n{}", rows(&|at| format!("{:.4};{:.4};{:.4}\r\n", at.x, at.y, at.z)).replace('.', ",")).into(),
        rows(&|at| format!("v {} {} {}\n", at.x, at.y, at.z)).into(),
        format!("solid s\n{}", rows(&|at| format!("vertex {} {} {}\n", at.x, at.y, at.z))).into(),
        (header("ascii") + &plain).into(),
        header("binary_little_endian")
            .bytes()
            .chain(points.iter().flat_map(|at| [raw(at), vec![255]].concat()))
            .collect(),
        [b' '; 80].into_iter().chain(800_u32.to_le_bytes()).chain(triangles).collect(),
    ];
    for (index, bytes) in files.iter().enumerate() {
        let scan = |bytes: &[u8]| formats::read_scan(bytes, "", "scan", &Assumptions::default());
        let document = scan(bytes).unwrap_or_else(|fault| panic!("{index}: {fault}")).unwrap().document;
        let (found, has_slivers) = (document.objects[0].scan(), [3, 6].contains(&index));
        assert!(found.starts_with(&points) && (has_slivers || found.len() == points.len()), "{index}");
        assert!(read(written(&document, "soapfilm")).unwrap().document == document);
        let random = &mut fastrand::Rng::with_seed(3);
        for _ in 0..60 {
            let mut damaged = bytes.clone();
            super::fuzzing::mutate(&mut damaged, random);
            if let Ok(Some(opened)) = scan(&damaged) {
                assert!(opened.document.objects[0].scan().iter().all(|point| point.is_finite()), "{index}");
            }
        }
        assert!(index < 4 || scan(&bytes[..bytes.len() / 2]).is_err(), "{index} is cut short");
    }
}

/// The furthest that a face lies from a height field.
fn worst_height(surface: &Surface, height: impl Fn(f64, f64) -> f64) -> f64 {
    let points = samples(surface, 3000).into_iter().map(|sample| surface.patches()[sample.patch].position(sample.at));
    points.map(|at| (at.z - height(at.x, at.y)).abs()).fold(0.0, f64::max)
}

#[test]
fn a_fit_follows_a_mesh_of_slivers_a_boss_and_a_few_noisy_points() {
    let fit = |points: &[DVec3]| crate::fit_face(points, None, &Monitor::default()).unwrap();
    let arc = |y: f64| (1e4 - y * y).sqrt();
    let mut text = String::new();
    for y in (0..=20).map(|step| 7.0 * f64::from(step) - 70.0) {
        text += &format!("v 0 {y} {}\nv 300 {y} {}\n", arc(y), arc(y));
        text += if y > -70.0 { "f -4 -3 -1\nf -4 -1 -2\n" } else { "" };
    }
    let mesh = formats::read_scan(text.as_bytes(), "obj", "strip", &Assumptions::default()).unwrap().unwrap();
    assert!(worst_height(&fit(mesh.document.objects[0].scan()).surface, |_, y| arc(y)) < 0.15);

    let random = &mut fastrand::Rng::with_seed(2);
    let mut scan = |count: usize, noise: f64, height: &dyn Fn(f64, f64) -> f64| -> Vec<DVec3> {
        (0..count).map(|_| random_point(random)).map(|at| at.with_z(height(at.x, at.y) + noise * at.z)).collect()
    };
    let boss = |x: f64, y: f64| 0.01 * (-(x * x + y * y) / 0.008).exp();
    let fitted = fit(&scan(8000, 3e-4, &boss));
    assert!(worst_height(&fitted.surface, boss) < 1e-3 && fitted.strays() < 8, "{}", fitted.strays());
    let roof = |x: f64, _: f64| 0.1 * x * x;
    for count in [20, 25, 30, 35] {
        assert!(worst_height(&fit(&scan(count, 2e-3, &roof)).surface, roof) < 6e-3, "{count}");
    }
    let step = crate::fit_face(&scan(8000, 1e-4, &|x, _| 0.01 * x.signum()), None, &Monitor::default());
    assert!(step.map_or_else(|error| error.to_string(), |own| own.warning.unwrap()).contains("sharp edge"));
}

#[test]
fn a_lone_face_and_its_fill_are_one_part() {
    let mut document = formats::open(path("tests/cases/fill-sphere.step")).unwrap().document;
    let hole =
        crate::solve::skin::holes(&document.visible_surfaces()).0.into_iter().find(|hole| !hole.is_outer).unwrap();
    recipes::add_fill(&mut document, &hole, Continuity::Curvature, &recipes::default_values(&recipes::FILL), &[]);
    crate::evaluate(&mut document, &Monitor::default()).unwrap();
    let step = String::from_utf8(written(&document, "step")).unwrap();
    assert_eq!(step.matches("OPEN_SHELL").count() + step.matches("CLOSED_SHELL").count(), 1);
}
