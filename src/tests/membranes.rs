//! Films on cables, against independent references and closed forms.

use super::frames::{lines, ring};
use super::*;
use crate::SolveError;
use crate::geometry::analysis::{Ripple, area};
use crate::geometry::surface::Ends;
use crate::model::document::Marks;
use crate::solve::film::SolveOptions;
use crate::solve::membrane::Cable;
use crate::solve::optimise::Monitor;
use glam::{DVec2, dvec3};
use std::f64::consts::TAU;

pub const CABLE_CASES: [&str; 5] =
    ["cable-flat-square", "cable-four-point-sail", "cable-wall-awning", "cable-ridge-and-valley", "cable-conic"];

/// With a converged film on each cell of its curves.
pub fn spanned(document: Document, options: &SolveOptions) -> Result<Document, SolveError> {
    crate::span_drawing(&document, options, &Monitor::default())
}

fn hung(document: Document) -> Result<Document, SolveError> {
    spanned(document, &SolveOptions::default())
}

fn drawing(curves: impl IntoIterator<Item = (Curve, Option<Cable>)>) -> Document {
    let object = |(curve, cable)| Object {
        marks: Marks { cable, ..Marks::default() },
        ..Object::new("edge", Geometry::Curve(curve))
    };
    Document::new(Units::Metres, curves.into_iter().map(object).collect())
}

pub fn sail(anchors: &[DVec3], cable: Cable) -> Document {
    drawing(lines(anchors).into_iter().map(|line| (line, Some(cable))))
}

fn total_area(document: &Document) -> f64 {
    document.visible_surfaces().iter().map(area).sum()
}

const SQUARE: [DVec3; 4] = [DVec3::ZERO, dvec3(10.0, 0.0, 0.0), dvec3(10.0, 10.0, 0.0), dvec3(0.0, 10.0, 0.0)];

#[test]
fn every_cable_case_has_its_area_lengths_and_pulls() {
    for name in CABLE_CASES {
        let (solved, wanted) = (hung(document(name)).unwrap(), expected(name));
        assert_near(total_area(&solved), wanted["equilibrium_area"].as_f64().unwrap(), 1e-5, name);
        let loads = solved.loads();
        assert_eq!(loads.cables.len(), wanted["cables"].as_object().unwrap().len());
        for cable in &loads.cables {
            assert_near(cable.length, wanted["cables"][&cable.name]["length"].as_f64().unwrap(), 1e-5, name);
        }
        let anchors = loads.anchors();
        for pull in wanted["pulls"].as_array().unwrap() {
            let anchor = anchors.iter().find(|anchor| anchor.point.distance(point(&pull["point"])) < 1e-9).unwrap();
            assert!(anchor.force.distance(point(&pull["force"])) < 1e-3 * anchor.force.length(), "{name}");
        }
        let sum: DVec3 =
            anchors.iter().map(|anchor| anchor.force).chain(loads.edges.iter().map(|edge| edge.force)).sum();
        assert!(sum.length() < 1e-4 * anchors[0].force.length(), "{name} is out of balance by {sum}");
        let corners: Vec<DVec3> = anchors.iter().map(|anchor| anchor.point).collect();
        for film in solved.visible_surfaces().iter().filter(|_| name != "cable-flat-square") {
            let ripple = Ripple::of_surface(film, 0.0, &corners, film.bounds().diagonal()).share;
            assert!(ripple < 0.01, "{name} ripples by {ripple}");
        }
    }
}

#[test]
fn a_flat_square_hangs_in_circular_arcs_by_sag_force_or_length() {
    // A sag of 1 on a chord of 10 has the radius 13.
    let angle = 2.0 * (5.0_f64 / 13.0).asin();
    for cable in [Cable::Sag(0.1), Cable::Force(13.0), Cable::Length(13.0 * angle)] {
        let solved = hung(sail(&SQUARE, cable)).unwrap();
        assert_near(total_area(&solved), 100.0 - 2.0 * 169.0 * (angle - angle.sin()), 1e-6, "area");
        for load in solved.loads().cables {
            assert_near(load.force, 13.0, 1e-5, "force");
            assert_near(load.sag, 0.1, 1e-5, "sag");
        }
    }
}

#[test]
fn the_inner_cable_of_a_helicoid_is_a_helix() {
    let [inner, outer, pitch, turn] = [1.0_f64, 3.0, 0.5, 1.5];
    let at = |radius: f64, angle: f64| (radius * DVec2::from_angle(angle)).extend(pitch * angle);
    let helix: Vec<DVec3> = (0..=64).map(|step| at(outer, turn * f64::from(step) / 64.0)).collect();
    let line = |from: DVec3, to: DVec3| Curve::polygon(vec![from, to]).unwrap();
    let solved = hung(drawing([
        (Curve::through(&helix, Ends::Open([None; 2])).unwrap(), None),
        (line(at(inner, 0.0), at(outer, 0.0)), None),
        (line(at(inner, turn), at(outer, turn)), None),
        (line(at(inner, 0.0), at(inner, turn)), Some(Cable::Force((inner * inner + pitch * pitch) / inner))),
    ]))
    .unwrap();
    let swept = |radius: f64| 0.5 * turn * (radius * radius.hypot(pitch) + pitch * pitch * (radius / pitch).asinh());
    assert_near(total_area(&solved), swept(outer) - swept(inner), 1e-5, "area");
    assert_near(solved.loads().cables[0].length, turn * inner.hypot(pitch), 1e-5, "length");
}

#[test]
fn a_stiffer_warp_stretches_a_catenoid_past_its_limit() {
    let [waist, half, ratio] = [1.0_f64, 0.8, 4.0];
    let height = half * f64::sqrt(ratio);
    let rings = || drawing([-height, height].map(|z| (ring(z * DVec3::Z, waist * (half / waist).cosh()), None)));
    assert!(matches!(hung(rings()), Err(SolveError::NoFilm(_))));
    let options = SolveOptions {
        tolerance: Some(1e-4),
        stress_ratio: Some(ratio),
        warp: Some([0.0, 0.0, 1.0]),
        ..SolveOptions::default()
    };
    let solved = spanned(rings(), &options).unwrap();
    for point in jets(&solved.visible_surfaces()[0], 2).iter().map(|jet| jet.position).filter(|at| at.z.abs() < height)
    {
        assert_near(point.truncate().length(), waist * (point.z / ratio.sqrt() / waist).cosh(), 1e-4, "radius");
    }
    assert_near(solved.loads().edges[0].force.z.abs(), TAU * waist * ratio.sqrt(), 1e-3, "the pull on a ring");
}

#[test]
fn forces_do_not_depend_on_unit_or_place() {
    let metres = document("cable-wall-awning");
    let mut far = metres.clone();
    for object in &mut far.objects {
        object.geometry = object.geometry.checked_map(|point| point + dvec3(4e5, -4e5, 300.0)).unwrap();
    }
    let wanted = hung(metres.clone()).unwrap().loads().anchors();
    for other in [metres.in_units(Units::Millimetres).unwrap(), metres.in_units(Units::Feet).unwrap(), far] {
        for (anchor, wanted) in hung(other).unwrap().loads().anchors().iter().zip(&wanted) {
            assert!(anchor.force.distance(wanted.force) < 1e-4 * wanted.force.length());
        }
    }
}

#[test]
fn what_cannot_exist_says_why() {
    for (cable, cause) in [(Cable::Sag(0.22), "touch"), (Cable::Length(9.9), "chord"), (Cable::Force(4.9), "too low")] {
        let Err(SolveError::NoFilm(reason)) = hung(sail(&SQUARE, cable)) else { panic!("{cable:?} hangs") };
        assert!(reason.contains(cause), "{reason}");
    }
    assert!(hung(sail(&SQUARE, Cable::Sag(0.2))).is_ok());
}

#[test]
fn a_membrane_is_saved_with_its_forces_and_exported_with_its_cables() {
    let mut roof = document("cable-ridge-and-valley");
    roof.objects[0].name = "=1+1".into();
    let solved = hung(roof).unwrap();
    let reopened = read(written(&solved, "soapfilm")).unwrap().document;
    assert!(reopened.loads() == solved.loads() && !reopened.has_pending_recipe());
    let curves = read(written(&solved, "step")).unwrap().document.objects.iter().filter_map(Object::curve).count();
    assert_eq!(curves, 10);
    let schedule = String::from_utf8(written(&solved, "csv")).unwrap();
    assert!(schedule.lines().count() == 1 + 8 + 10 && schedule.contains("cable,'=1+1,"), "{schedule}");
}

fn check_random_sails(seeds: std::ops::Range<u64>) {
    let (count, mut touching, mut failures) = (seeds.end - seeds.start, 0, Vec::new());
    for seed in seeds {
        let random = &mut fastrand::Rng::with_seed(seed);
        let sides = random.u32(3..=10);
        let mut anchor = |index: u32| {
            let angle = TAU * (f64::from(index) + 0.5 * random.f64()) / f64::from(sides);
            ((4.0 + 3.0 * random.f64()) * DVec2::from_angle(angle)).extend(2.0 + 3.0 * random.f64())
        };
        let anchors: Vec<DVec3> = (0..sides).map(&mut anchor).collect();
        let sag = 0.04 + 0.08 * random.f64();
        match hung(sail(&anchors, Cable::Sag(sag))) {
            Ok(solved) => solved.loads().cables.iter().for_each(|cable| assert_near(cable.sag, sag, 1e-6, "sag")),
            Err(SolveError::NoFilm(reason)) if reason.contains("touch") => touching += 1,
            Err(error) => failures.push((seed, error)),
        }
    }
    println!("{touching} of {count} touch");
    assert!(failures.is_empty() && 4 * touching < count, "{touching} touch; {failures:?}");
}

#[test]
fn random_sails_hang() {
    check_random_sails(0..10);
}

#[test]
#[ignore = "takes minutes"]
fn five_hundred_random_sails_hang() {
    check_random_sails(0..500);
}
