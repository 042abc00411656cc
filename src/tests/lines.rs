//! Fairing curves.

use super::*;
use crate::geometry::spline::KnotVector;
use crate::solve::fair::{FairOptions, FairedCurve, Region, curve_fairness};
use crate::solve::optimise::Monitor;
use glam::dvec3;

/// A hull's section in the plane x = 3, 4 m deep, with a tight bilge.
pub fn section(count: usize) -> Curve {
    let knots = KnotVector::uniform(3, count);
    let point = |share: f64| {
        let (sine, cosine) = (std::f64::consts::FRAC_PI_2 * share).sin_cos();
        let radius = 4.0 * (sine.powi(6) + cosine.powi(6)).powf(-1.0 / 6.0);
        dvec3(3.0, radius * sine, -radius * cosine)
    };
    Curve::new(knots.clone(), knots.greville().into_iter().map(point).collect(), None).unwrap()
}

pub fn pushed(curve: &Curve, mut push: impl FnMut(usize) -> f64) -> Curve {
    let last = curve.points().len() - 1;
    let moved = |(index, &point): (usize, &DVec3)| {
        if index % last == 0 { point } else { point + push(index) * point.with_x(0.0).normalize() }
    };
    curve.with_points(curve.points().iter().enumerate().map(moved).collect())
}

fn faired(curve: &Curve, options: FairOptions) -> FairedCurve {
    crate::fair_curves(std::slice::from_ref(curve), &options, &Monitor::default()).unwrap().remove(0)
}

fn distance(truth: &Curve, curve: &Curve) -> f64 {
    let points = curve.even_parameters(6).into_iter().map(|t| curve.position(t));
    points.map(|point| truth.position(truth.closest_parameter(point)).distance(point)).fold(0.0, f64::max)
}

#[test]
fn a_section_keeps_its_bilge_and_loses_its_dent_or_its_noise() {
    let (truth, random) = (section(40), &mut fastrand::Rng::with_seed(4));
    assert_eq!(faired(&truth, FairOptions::default()).curve, truth);
    let dented = pushed(&truth, |point| if point == 8 { 0.03 } else { 0.0 });
    let region = FairOptions { regions: vec![Region::new(truth.points()[8], 0.25)], ..FairOptions::default() };
    for options in [FairOptions::default(), region] {
        let mended = faired(&dented, options).curve;
        assert!(distance(&truth, &mended) < 0.05 * distance(&truth, &dented));
        assert!(mended.points()[12..] == dented.points()[12..]);
    }
    let noisy = pushed(&truth, |_| 0.01 * random_point(random).x);
    let result = faired(&noisy, FairOptions::default());
    let [before, after] = [result.fairness_before, result.fairness_after].map(|own| own / curve_fairness(&truth));
    assert!(before > 10.0 && after < 1.5, "{before} {after}");
    assert!(distance(&truth, &result.curve) < distance(&truth, &noisy));
}

#[test]
fn a_curve_is_evened_out_within_the_cap_and_keeps_its_plane_and_its_ends() {
    let given = section(14);
    let mut last = curve_fairness(&given);
    for cap in [0.003, 0.03] {
        let result = faired(&given, FairOptions { max_deviation: Some(cap), ..FairOptions::default() });
        assert!(distance(&given, &result.curve) <= result.max_deviation && result.max_deviation <= cap);
        assert!(result.fairness_after < 0.98 * last, "{cap}: {} after {last}", result.fairness_after);
        assert!(
            result.curve.points().iter().all(|point| (point.x - 3.0).abs() < 1e-9)
                && result.curve.ends() == given.ends()
        );
        last = result.fairness_after;
    }
}

#[test]
fn a_circle_and_a_polyline_stay() {
    let circle = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Y], 0.0, std::f64::consts::TAU)
        .unwrap()
        .refined(&[0.1, 0.15, 0.2], 1);
    let asked = FairOptions { strength: 1.0, ..FairOptions::default() };
    assert!(curve_fairness(&circle) < 1e-6 && faired(&circle, asked.clone()).max_deviation < 1e-9);
    let polyline = faired(&Curve::polygon(section(9).points().to_vec()).unwrap(), asked);
    assert!(polyline.max_deviation == 0.0 && polyline.warnings[0].contains("polyline"));
}

#[test]
fn a_parabola_has_the_fairness_number_of_its_closed_form() {
    // On y = x² for |x| ≤ 1, dκ/ds = −24 x / (1 + 4 x²)³.
    let points = vec![dvec3(-1.0, 1.0, 0.0), dvec3(0.0, -1.0, 0.0), dvec3(1.0, 1.0, 0.0)];
    let inner: Vec<f64> = (1..200).map(|knot| f64::from(knot) / 200.0).collect();
    let parabola = Curve::new(KnotVector::uniform(2, 3), points, None).unwrap().refined(&inner, 0);
    let xs = Rule::midpoints(10_000).nodes_in([-1.0, 1.0]);
    let energy: f64 = xs.iter().map(|x| 2e-4 * (24.0 * x).powi(2) * (1.0 + 4.0 * x * x).powf(-5.5)).sum();
    let length = 5_f64.sqrt() + 0.5 * 2_f64.asinh();
    assert_near(curve_fairness(&parabola), (length.powi(3) * energy).sqrt(), 3e-3, "the number");
}
