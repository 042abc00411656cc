//! Geometry against closed forms.

use super::*;
use crate::geometry::analysis::combs::boundary_combs;
use crate::geometry::analysis::{Fairness, Joint, Projector, area, curvature_at, inner_joints, outer_joints};
use crate::geometry::mesh::{Field, Tessellation, level_curves};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{CageEdit, Ends};
use glam::{dvec2, dvec3};
use proptest::prelude::*;
use std::f64::consts::{PI, TAU};

#[test]
fn areas_match_closed_forms() {
    assert_near(area(&surface("sphere")), 16.0 * PI, 1e-10, "sphere");
    assert_near(area(&surface("cylinder")), 12.0 * PI, 1e-10, "cylinder");
    assert_near(area(&surface("cone")), 15.0 * PI, 1e-10, "cone");
}

#[test]
fn a_pole_has_its_limit_and_a_tip_has_none() {
    for patch in surface("sphere").patches() {
        for at in [dvec2(0.3, 0.0), dvec2(0.3, 0.6), dvec2(1.0, 1.0)] {
            let curvature = curvature_at(patch, at).unwrap();
            assert_near(curvature.gaussian, 0.25, 1e-6, "K");
            assert_near(curvature.mean, -0.5, 1e-6, "H");
        }
    }
    assert_eq!(curvature_at(&surface("cone").patches()[0], dvec2(0.5, 1.0)), None);
}

fn random_knots(random: &mut fastrand::Rng, degree: usize) -> KnotVector {
    let (count, mut knots) = (degree + 1 + random.usize(0..4), vec![0.0]);
    while knots.len() < count + degree + 1 {
        let last = knots[knots.len() - 1];
        let may_repeat = knots.len() != degree + 1 && knots.iter().filter(|&&knot| knot == last).count() < degree;
        knots.push(if may_repeat && random.bool() { last } else { last + 0.1 + random.f64() });
    }
    KnotVector::new(degree, knots).unwrap()
}

/// The Cox–de Boor recursion, as the textbooks give it.
fn textbook_basis(knots: &[f64], index: usize, degree: usize, t: f64) -> f64 {
    if degree == 0 {
        return f64::from(knots[index] <= t && t < knots[index + 1]);
    }
    let rise = |first: usize| {
        if knots[first + degree] > knots[first] {
            (t - knots[first]) / (knots[first + degree] - knots[first])
        } else {
            0.0
        }
    };
    rise(index) * textbook_basis(knots, index, degree - 1, t)
        + (1.0 - rise(index + 1)) * textbook_basis(knots, index + 1, degree - 1, t)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_nurbs_agrees_with_the_textbook_and_keeps_its_shape_when_refined(seed: u64, p in 1..6_usize, q in 1..6_usize) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let knots = [p, q].map(|degree| random_knots(random, degree));
        let (columns, count) = (knots[1].count(), knots[0].count() * knots[1].count());
        let (points, weights): (Vec<DVec3>, Vec<f64>) = (0..count).map(|_| (random_point(random), 0.3 + random.f64())).unzip();
        let surface = Surface::nurbs(knots.clone(), points.clone(), Some(weights.clone())).unwrap();
        let shares = dvec2(random.f64(), random.f64());
        let value = |axis: usize, index: usize| {
            let [start, end] = knots[axis].domain();
            textbook_basis(knots[axis].knots(), index, knots[axis].degree(), start + shares[axis] * (end - start))
        };
        let sum: glam::DVec4 = (0..count).map(|k| value(0, k / columns) * value(1, k % columns) * weights[k] * points[k].extend(1.0)).sum();
        let knotted = surface.with_knot(0, None).unwrap();
        for own in [&surface, &surface.raised().unwrap(), &knotted, &surface.with_knot(1, Some(1)).unwrap(), &surface.sheets()[0]] {
            let (patch, at) = own.tensor().unwrap().locate(shares);
            prop_assert!(own.patches()[patch].position(at).distance(sum.truncate() / sum.w) < 1e-11);
        }
    }
}

#[test]
fn removing_an_inserted_knot_gives_the_surface_back() {
    let plain = surface("rational-tunnel");
    let back = plain.with_knot(1, None).unwrap().without_knot(1, None).unwrap();
    assert_eq!(back.points().len(), plain.points().len());
    assert!(back.points().iter().zip(plain.points()).all(|(a, b)| a.distance(*b) < 1e-9));
    assert!(plain.without_knot(0, None).unwrap_err().to_string().contains("no inner knot"));
}

#[test]
fn drawn_curves_pass_through_their_points() {
    let points = [dvec3(0.0, 0.0, 0.0), dvec3(2.0, 1.0, 1.0), dvec3(3.0, 4.0, 0.0), dvec3(-1.0, 3.0, 2.0)];
    let arc = Curve::arc_through([points[0], points[1], points[2]]).unwrap();
    let [open, closed] =
        [Ends::Open([Some(DVec3::X), None]), Ends::Closed].map(|ends| Curve::through(&points, ends).unwrap());
    for (curve, count) in [
        (&arc, 3),
        (&open, 4),
        (&closed, 4),
        (&closed.enriched(Some(2), false).unwrap(), 4),
        (&closed.enriched(None, true).unwrap(), 4),
    ] {
        assert!(
            points[..count].iter().all(|&point| curve.position(curve.closest_parameter(point)).distance(point) < 1e-7)
        );
    }
    assert!(
        open.derivatives(0.0)[1].distance(DVec3::X) < 1e-12
            && open.derivatives(open.knots().domain()[1])[2].length() < 1e-12
    );
    let [start, end] = closed.knots().domain().map(|t| closed.derivatives(t));
    assert!((0..3).all(|order| start[order].distance(end[order]) < 1e-12));
    let circle = Curve::arc(DVec3::Z, [2.0 * DVec3::X, 2.0 * DVec3::Y], 1.0, TAU).unwrap();
    assert!(circle.polyline(1e-3).iter().all(|point| (point.distance(DVec3::Z) - 2.0).abs() < 1e-14));
}

#[test]
fn published_mesh_examples_match() {
    for name in ["mesh-cube", "mesh-valence-5"] {
        let (surface, wanted) = (surface(name), expected(name));
        assert_near(area(&surface), wanted["area"].as_f64().unwrap(), 1e-8, name);
        for (key, at) in [("face_0_corner_0", 0.0), ("face_0_centre", 0.5)] {
            assert!(surface.patches()[0].position(dvec2(at, at)).distance(point(&wanted[key])) < 1e-8);
        }
    }
}

#[test]
fn on_a_regular_mesh_both_schemes_are_the_uniform_b_spline() {
    let mesh = surface("mesh-torus");
    let knots = [8, 5].map(|count| KnotVector::new(3, (0..count + 7).map(f64::from).collect()).unwrap());
    let points =
        (7..18).flat_map(|i| (4..12).map(move |j| i % 8 * 5 + j % 5)).map(|index| mesh.points()[index]).collect();
    let wanted = jets(&Surface::nurbs(knots, points, None).unwrap(), 3);
    for own in [mesh.with_cage_edited(CageEdit::Use(Scheme::RationalBicubic), &[]).unwrap().0, mesh] {
        assert!(jets(&own, 3).iter().zip(&wanted).all(|(a, b)| a.position.distance(b.position) < 1e-12));
    }
}

#[test]
fn cage_edits_give_the_faces_that_they_should() {
    let faces = |surface: &Surface| surface.mesh_net().unwrap().cage.face_count();
    let cube = surface("mesh-cube");
    let first = cube.mesh_net().unwrap().cage.face(0).to_vec();
    let (open, _) = cube.with_cage_edited(CageEdit::DeleteFaces, &first).unwrap();
    let rim: Vec<usize> = (0..8).filter(|&vertex| open.mesh_net().unwrap().cage.is_on_boundary(vertex)).collect();
    for (start, edit, chosen, count, new) in [
        (&cube, CageEdit::Subdivide, &[][..], 24, 0),
        (&cube, CageEdit::Extrude, &first, 10, 4),
        (&cube, CageEdit::InsertLoop, &first[..2], 10, 4),
        (&open, CageEdit::Extrude, &rim, 9, 4),
    ] {
        let (edited, added) = start.with_cage_edited(edit, chosen).unwrap();
        assert_eq!(
            (faces(&edited), added.len(), edited.has_boundary()),
            (count, new, start.has_boundary()),
            "{edit:?}"
        );
    }
    assert!(faces(&open) == 5 && open.has_boundary());
}

#[test]
fn meshes_are_closed_and_within_their_tolerance() {
    for name in ["sphere", "periodic-torus", "mesh-house"] {
        let surface = surface(name);
        let (mesh, projector) = (Tessellation::within(&surface, 0.01, usize::MAX).unwrap(), Projector::new(&surface));
        let edges: std::collections::HashSet<[usize; 2]> = mesh
            .triangles
            .iter()
            .flat_map(|triangle| crate::geometry::math::polygon::sides(&triangle.vertices))
            .collect();
        assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])), "{name} has a crack");
        let centres = mesh.triangles.iter().map(|triangle| {
            triangle.vertices.iter().map(|&vertex| mesh.vertices[vertex].position).sum::<DVec3>() / 3.0
        });
        assert!(centres.map(|centre| projector.distance(centre)).fold(0.0, f64::max) < 0.01, "{name}");
    }
}

#[test]
fn sections_and_contours_lie_on_their_exact_curves() {
    let rings = level_curves(&surface("sphere"), Field::Z, &[1.0], 3000);
    assert!(rings.len() == 1 && rings[0].points.first() == rings[0].points.last());
    assert!(rings[0].points.iter().all(|point| (point.truncate().length() - 3_f64.sqrt()).abs() < 1e-7));
    // On z = x y, K = −1 / (1 + r²)².
    let line = KnotVector::uniform(1, 2);
    let saddle = Surface::nurbs(
        [line.clone(), line],
        [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)].map(|(x, y)| dvec3(x, y, x * y)).into(),
        None,
    )
    .unwrap();
    let circles = level_curves(&saddle, Field::Gaussian, &[-0.64], 3000);
    assert!(circles.len() == 1 && circles[0].points.iter().all(|point| (point.truncate().length() - 0.5).abs() < 1e-6));
}

#[test]
fn combs_and_joints_measure_known_shapes() {
    let teeth = boundary_combs(&surface("cylinder")).concat();
    assert!(teeth.len() > 20 && teeth.iter().all(|[root, bend]| (*root + 4.0 * bend).truncate().length() < 1e-9));
    let sheet = |corners: [[f64; 3]; 4]| {
        Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners.map(DVec3::from).into(), None)
            .unwrap()
    };
    let pair = [
        sheet([[-1.0, 0.0, 0.0], [-1.0, 1.0, 0.0], [0.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
        sheet([[0.002, 0.0, 0.0], [0.002, 1.0, 0.0], [1.002, 0.0, 1.0], [1.002, 1.0, 1.0]]),
    ];
    let worst = Joint::worst(&outer_joints(&pair)).unwrap();
    assert_near(worst.gap, 0.002, 1e-6, "gap");
    assert_near(worst.kink_degrees, 45.0, 1e-9, "kink");
    assert!(Joint::worst(&inner_joints(&surface("sphere"))).unwrap().jump < 1e-9);
}

#[test]
fn the_fairness_number_ignores_scale_and_knots_and_finds_the_dents() {
    let (dented, number) = (surface("fair-hood-dented"), |surface: &Surface| Fairness::of(surface).number);
    assert_near(number(&dented.mapped(|point| 1e-3 * point)), number(&dented), 1e-5, "scaled");
    assert_near(number(&dented.with_knot(0, None).unwrap().raised().unwrap()), number(&dented), 1e-3, "refined");
    assert!(number(&surface("sphere")) < 1e-6 && number(&dented) > 3.0 * number(&surface("fair-hood-true")));
    let spots = Fairness::of(&dented).spots;
    assert!(
        [6 * 16 + 5, 13 * 16 + 10]
            .iter()
            .all(|&dent| spots.iter().any(|spot| spot.distance(dented.points()[dent]) < 100.0))
    );
}

#[test]
fn lengths_are_read_as_people_type_them() {
    for (text, metres) in
        [("2,5 m", 2.5), ("8 in", 0.2032), ("-3", -3.0), ("250mm", 0.25), ("5' 3\"", 1.6002), ("1e-2", 0.01)]
    {
        assert_near(Units::Metres.parse_length(text).unwrap(), metres, 1e-12, text);
    }
    assert!(["", "m", "2 km", "1,2,3", "nan"].iter().all(|text| Units::Metres.parse_length(text).is_none()));
}

#[test]
fn the_extremes_of_curvature_are_found_between_the_samples() {
    // z = x y has K = −1 / (1 + x² + y²)², least at the origin, which lies off every sample.
    let line = KnotVector::uniform(1, 2);
    for [x, y] in [[-3.1, 4.3], [-0.7, 9.0]].map(|range| [range, [-5.2, 2.9]]) {
        let corners = [(x[0], y[0]), (x[0], y[1]), (x[1], y[0]), (x[1], y[1])].map(|(x, y)| dvec3(x, y, x * y));
        let saddle = Surface::nurbs([line.clone(), line.clone()], corners.into(), None).unwrap();
        let summary = crate::geometry::analysis::Summary::of(&saddle);
        assert_near(summary.gaussian.min, -1.0, 1e-4, "least K");
        assert_near(summary.gaussian.max, -(1.0 + x[1] * x[1] + y[0] * y[0]).powi(-2), 1e-9, "greatest K");
        // H = −x y / (1 + x² + y²)^1.5 peaks at |x| = |y| = 1.
        assert_near(summary.mean.max, 3_f64.powf(-1.5), 1e-4, "greatest H");
        assert_near(summary.mean.min, -(3_f64.powf(-1.5)), 1e-4, "least H");
    }
}
