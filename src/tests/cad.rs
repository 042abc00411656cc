//! Faces as STEP and IGES files describe them, against closed forms.

use super::readers::{MILLIMETRES, RECTANGLE, iges, step};
use super::*;
use crate::geometry::analysis::{Projector, Summary, area};
use crate::geometry::brep::{Carrier, EdgeUse, FacePlan, LoopPlan, build_faces};
use crate::geometry::math::Bounds;
use crate::solve::fair::FairOptions;
use crate::solve::film::SolveOptions;
use crate::{fair, solve};
use glam::{DAffine3, DQuat, DVec2, dvec2, dvec3};
use std::f64::consts::{PI, TAU};

const MILLIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";

fn total_area(opened: &Opened) -> f64 {
    opened.document.visible_surfaces().iter().map(area).sum()
}

fn built(carrier: Carrier, loops: &[Vec<Curve>]) -> Surface {
    let plan = FacePlan {
        is_oriented: true,
        ..FacePlan::new(carrier, loops.iter().map(|cycle| LoopPlan::of_curves(cycle)).collect())
    };
    build_faces(&[plan]).remove(0).unwrap()
}

/// Counter-clockwise about the frame's z axis.
fn circle(frame: DAffine3, radius: f64, height: f64) -> Curve {
    Curve::arc(frame.transform_point3(height * DVec3::Z), [radius * frame.x_axis, radius * frame.y_axis], 0.0, TAU)
        .unwrap()
}

fn random_frame(random: &mut fastrand::Rng) -> DAffine3 {
    DAffine3::from_quat(DQuat::from_scaled_axis(3.0 * random_point(random)))
}

/// The caps lie anywhere: across the seam, around a pole, or clear of both.
#[test]
fn any_circle_on_a_sphere_bounds_the_cap_on_its_left() {
    let random = &mut fastrand::Rng::with_seed(1);
    let sphere = Carrier::Torus { frame: DAffine3::IDENTITY, major: 0.0, minor: 2.0 };
    for case in 0..200 {
        let height = 1.9 * random_point(random).x;
        let rim = circle(random_frame(random), (4.0 - height * height).sqrt(), height);
        assert_near(
            area(&built(sphere.clone(), &[vec![rim]])),
            4.0 * PI * (2.0 - height),
            1e-6,
            &format!("case {case}"),
        );
    }
}

#[test]
fn faces_without_seam_edges_close_round_their_surfaces() {
    let frame = DAffine3::IDENTITY;
    let ring = |radius: f64, height: f64, turn: f64| vec![circle(DAffine3::from_rotation_z(turn), radius, height)];
    let backwards = |own: Vec<Curve>| vec![own[0].reversed()];
    let slanted = Curve::arc(5.0 * DVec3::Z, [dvec3(0.0, 2.0, 1.0), -2.0 * DVec3::X], 0.0, TAU).unwrap();
    let torus = Carrier::Torus { frame, major: 5.0, minor: 1.0 };
    for (name, carrier, loops, wanted) in [
        ("tube", Carrier::cone(frame, 2.0, 0.0), vec![ring(2.0, 0.0, 0.3), backwards(ring(2.0, 3.0, 2.0))], 12.0 * PI),
        ("misdirected", Carrier::cone(frame, 2.0, 0.0), vec![ring(2.0, 0.0, 0.3), vec![slanted]], 20.0 * PI),
        ("cone to its tip", Carrier::cone(frame, 3.0, -0.75), vec![ring(3.0, 0.0, 1.0)], 15.0 * PI),
        ("fillet", torus.clone(), vec![ring(6.0, 0.0, 0.0), backwards(ring(5.0, 1.0, 1.0))], TAU * (2.5 * PI + 1.0)),
        ("its rest", torus.clone(), vec![backwards(ring(6.0, 0.0, 0.0)), ring(5.0, 1.0, 1.0)], TAU * (7.5 * PI - 1.0)),
        ("whole torus", torus, vec![], 20.0 * PI * PI),
        ("washer", Carrier::Plane(frame), vec![ring(1.0, 0.0, 0.0), ring(3.0, 0.0, 0.0)], 8.0 * PI),
    ] {
        let face = built(carrier, &loops);
        assert_near(area(&face), wanted, 1e-6, name);
        assert!(face.loops().is_some(), "{name} could not be part of a solid");
    }
}

/// The edges of a loop, each by its number among the curves, and negative if it runs backwards.
fn loop_of(curves: &[Curve], numbers: &[isize]) -> LoopPlan {
    let curves: Vec<_> = curves.iter().cloned().map(std::sync::Arc::new).collect();
    let edge = |&number: &isize| EdgeUse { curve: curves[number.unsigned_abs() - 1].clone(), is_forward: number > 0 };
    LoopPlan { edges: numbers.iter().map(edge).collect(), is_hole: false }
}

#[test]
fn a_seam_shows_the_side_of_a_loop_that_runs_backwards() {
    let frame = DAffine3::IDENTITY;
    let seam = Curve::arc(5.0 * DVec3::X, [DVec3::X, DVec3::Z], 0.0, 0.5 * PI).unwrap();
    let curves = [circle(frame, 6.0, 0.0), seam, circle(frame, 5.0, 1.0)];
    for numbers in [[1, 2, -3, -2], [2, 3, -2, -1]] {
        for is_oriented in [true, false] {
            let carrier = Carrier::Torus { frame, major: 5.0, minor: 1.0 };
            let plan = FacePlan { is_oriented, ..FacePlan::new(carrier, vec![loop_of(&curves, &numbers)]) };
            let fillet = build_faces(&[plan]).remove(0).unwrap();
            assert_near(area(&fillet), TAU * (2.5 * PI + 1.0), 1e-6, "fillet");
            assert_eq!(fillet.edges().iter().map(Vec::len).collect::<Vec<_>>(), [4]);
        }
    }
}

#[test]
fn a_tube_comes_back_however_narrowly_it_misses_closing() {
    for step in 0..60 {
        let gap = 1e-8 * 1.25_f64.powi(step);
        let arc = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Y], 0.0, TAU - gap).unwrap();
        let points = arc.points().iter().flat_map(|&point| [point, point + 3.0 * DVec3::Z]).collect();
        let weights = arc.weights().unwrap().iter().flat_map(|&weight| [weight; 2]).collect();
        let knots = [arc.knots().clone(), crate::geometry::spline::KnotVector::uniform(1, 2)];
        let tube = Surface::nurbs(knots, points, Some(weights)).unwrap();
        let plan = FacePlan::new(Carrier::Spline(tube.clone()), vec![LoopPlan::around(&tube)]);
        assert_near(area(&build_faces(&[plan]).remove(0).unwrap()), 3.0 * (TAU - gap), 1e-6, &format!("gap {gap}"));
    }
}

#[test]
fn an_offset_spline_has_the_area_of_its_closed_form() {
    // Its normal points outward, so the radius grows from 2 to 2.5.
    let plan = FacePlan::new(Carrier::Spline(surface("sphere")).offset(0.5), Vec::new());
    assert_near(area(&build_faces(&[plan])[0].clone().unwrap()), 25.0 * PI, 1e-5, "offset sphere");
}

/// A face on the plane z = 0 between the parabola x = y² and the line x = 4, a face on no surface, and a second listing.
pub fn parabolic_face() -> String {
    step(
        MILLIMETRE,
        "#10",
        "#10=SHELL_BASED_SURFACE_MODEL('',(#11));#11=OPEN_SHELL('',(#12,#40));#12=ADVANCED_FACE('good',(#13),#14,.T.);\n\
         #13=FACE_OUTER_BOUND('',#15,.T.);#14=PLANE('',#20);#15=EDGE_LOOP('',(#16,#17));\n\
         #16=ORIENTED_EDGE('',*,*,#18,.F.);#17=ORIENTED_EDGE('',*,*,#19,.T.);\n\
         #18=EDGE_CURVE('',#22,#23,#26,.T.);#19=EDGE_CURVE('',#22,#23,#27,.T.);#20=AXIS2_PLACEMENT_3D('',#21,$,$);\n\
         #21=CARTESIAN_POINT('',(0.,0.,0.));#22=VERTEX_POINT('',#24);#23=VERTEX_POINT('',#25);\n\
         #24=CARTESIAN_POINT('',(4.,-2.,0.));#25=CARTESIAN_POINT('',(4.,2.,0.));#26=PARABOLA('',#20,0.25);\n\
         #27=LINE('',#24,#28);#28=VECTOR('',#29,1.);#29=DIRECTION('',(0.,1.,0.));\n\
         #40=ADVANCED_FACE('bad',(#13),#41,.T.);#41=SPHERICAL_SURFACE('',#20,-1.);\n\
         #50=SHAPE_REPRESENTATION('for validation',(#10),#2);",
    )
}

#[test]
fn a_face_that_cannot_be_built_is_named_and_the_rest_comes_in_once() {
    let opened = read(parabolic_face()).unwrap();
    assert_near(total_area(&opened), 32.0 / 3.0, 1e-10, "parabolic segment");
    assert_eq!(opened.document.objects.len(), 1);
    assert!(
        opened.warnings[0].contains("\"bad\" at instance #40") && opened.warnings[1].ends_with(": 1"),
        "{:?}",
        opened.warnings
    );
}

/// A cylinder of radius 1 and height 2, with its two caps, as separate faces that point any way.
pub fn can() -> String {
    iges(
        MILLIMETRES,
        &[
            (120, 0, "3,5,0,6.283185307;"),
            (110, 0, "0,0,0,0,0,1;"),
            (110, 0, "1,0,0,1,0,2;"),
            (108, 0, "0,0,1,0,9;"),
            (100, 0, "0,0,0,0,1,0,1;"),
            (108, 0, "0,0,1,2,13;"),
            (100, 0, "2,0,0,1,0,1,0;"),
        ],
    )
}

#[test]
fn iges_faces_are_sewn_into_an_outward_shell() {
    let opened = read(can()).unwrap();
    let faces = opened.document.visible_surfaces();
    assert_near(total_area(&opened), 6.0 * PI, 1e-8, "can");
    let part = |object: &Object| object.part.as_ref().map(|part| part.id);
    assert!(
        opened
            .document
            .objects
            .iter()
            .all(|object| part(object).is_some() && part(object) == part(&opened.document.objects[0]))
    );
    for face in &faces {
        assert!(jets(face, 2).iter().all(|jet| jet.area_vector().dot(jet.position - DVec3::Z) > 0.0));
    }
}

/// Spheres as IGES revolutions, each with its radius and the height of its centre. A negative radius turns one over.
fn balls(spheres: &[(f64, f64)]) -> Opened {
    let mut entities = Vec::new();
    for (index, &(radius, height)) in spheres.iter().enumerate() {
        let [low, high] = [height - radius.abs(), height + radius.abs()];
        entities.push((120, format!("{},{},0,6.283185307;", 6 * index + 3, 6 * index + 5)));
        entities.push((110, format!("0,0,0,0,{},0;", radius.signum())));
        entities.push((100, format!("0,0,{height},0,{low},0,{high};")));
    }
    let entities: Vec<_> = entities.iter().map(|(kind, values)| (*kind, 0, values.as_str())).collect();
    read(iges(MILLIMETRES, &entities)).unwrap()
}

#[test]
fn a_shell_that_faces_the_other_way_within_another_is_its_void() {
    for (inner, solids_and_voids) in [((-1.0, 0.5), [0, 1]), ((1.0, 0.5), [2, 0]), ((-1.0, 2.5), [2, 0])] {
        for side in [1.0, -1.0] {
            let opened = balls(&[(3.0 * side, 0.0), (inner.0 * side, inner.1)]);
            let step = String::from_utf8(written(&opened.document, "step")).unwrap();
            let counts = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS"].map(|word| step.matches(word).count());
            assert_eq!(counts, solids_and_voids, "{inner:?} {side}");
        }
    }
}

#[test]
fn a_subfigure_is_scaled_then_placed_by_its_matrix_then_moved() {
    let entities =
        [(128, 0, RECTANGLE), (308, 0, "0,1HA,1,1;"), (124, 0, "0,-1,0,100,1,0,0,0,0,0,1,0;"), (408, 5, "3,5,6,7,2;")];
    let objects = read(iges(MILLIMETRES, &entities)).unwrap().document.objects;
    assert_eq!(objects.len(), 1);
    assert_eq!(Bounds::of(objects[0].control_points().iter().copied()).centre(), dvec3(103.0, 21.0, 7.0));
}

#[test]
fn a_dependent_curve_in_a_group_comes_in_once() {
    let text = iges(MILLIMETRES, &[(110, 0, "0,0,0,1,0,0;"), (110, 0, "0,0,0,0,1,0;"), (402, 0, "2,1,3;")]);
    let dependent = text.replacen("00000000D      1", "00010000D      1", 1);
    let grouped = dependent.replace(&format!("{:8}{:40}D      6", 1, ""), &format!("{:8}{:8}{:32}D      6", 1, 7, ""));
    assert_eq!(read(dependent).unwrap().document.objects.len(), 1);
    assert_eq!(read(grouped).unwrap().document.objects.len(), 2);
}

#[test]
fn iges_hyperbolas_and_turned_ellipses_lie_on_their_equations() {
    for (text, miss) in [
        ("1,0,-1,0,0,-1,0,1.25,-0.75,2.6,2.4;", (|at| at.x * at.x - at.y * at.y - 1.0) as fn(DVec3) -> f64),
        ("1,1,1,0,0,-1,0,1,0,-1,1;", |at| at.x * at.x + at.x * at.y + at.y * at.y - 1.0),
    ] {
        let objects = read(iges(MILLIMETRES, &[(104, 0, text)])).unwrap().document.objects;
        let points = objects[0].curve().unwrap().polyline(1e-3);
        assert!(points.len() > 5 && points.into_iter().all(|point| miss(point).abs() < 1e-12), "{text}");
    }
}

/// A damaged or a true hood, with a round hole at its middle.
pub fn hood_with_hole(name: &str) -> Surface {
    let hood = surface(name);
    let [us, vs] = hood.tensor().unwrap().knots.each_ref().map(|knots| knots.domain());
    let size = dvec2(us[1] - us[0], vs[1] - vs[0]);
    let middle = (dvec2(us[0], vs[0]) + 0.5 * size).extend(0.0);
    let hole = Curve::arc(middle, [0.15 * size.x * DVec3::X, 0.15 * size.y * DVec3::Y], 0.0, TAU).unwrap();
    build_faces(&[FacePlan::in_parameters(hood, &[(vec![hole], true)]).unwrap()]).remove(0).unwrap()
}

#[test]
fn figures_and_nearest_points_leave_out_what_is_trimmed_away() {
    // z = x y has K = −1 / (1 + r²)², so a hole of radius 1 takes away all that is below −1/4.
    let line = crate::geometry::spline::KnotVector::new(1, vec![-2.0, -2.0, 2.0, 2.0]).unwrap();
    let corners = [(-2.0, -2.0), (-2.0, 2.0), (2.0, -2.0), (2.0, 2.0)].map(|(x, y)| dvec3(x, y, x * y));
    let saddle = Surface::nurbs([line.clone(), line], corners.into(), None).unwrap();
    let plan = FacePlan::in_parameters(saddle.clone(), &[(vec![circle(DAffine3::IDENTITY, 1.0, 0.0)], true)]).unwrap();
    let face = build_faces(&[plan]).remove(0).unwrap();
    assert_near(area(&saddle) - area(&face), TAU / 3.0 * (8_f64.sqrt() - 1.0), 1e-6, "the hole");
    assert_near(Summary::of(&face).gaussian.min, -0.25, 1e-5, "least K");
    let nearest = Projector::new(&face).closest(0.2 * DVec3::X).position;
    assert!(nearest.distance(DVec3::X) < 1e-5, "{nearest}");
    let down_at = |at: DVec2| crate::geometry::math::Ray { origin: at.extend(9.0), direction: -DVec3::Z };
    assert!(crate::geometry::analysis::hit(&face, down_at(dvec2(0.6, 0.6))).is_none());
    assert!(crate::geometry::analysis::hit(&face, down_at(dvec2(0.8, 0.8))).is_some());
}

#[test]
fn a_solve_spans_a_trimmed_faces_own_edges() {
    let sphere = Carrier::Torus { frame: DAffine3::from_rotation_x(1.0), major: 0.0, minor: 2.0 };
    let cap = built(sphere, &[vec![circle(DAffine3::IDENTITY, 3_f64.sqrt(), 1.0)]]);
    assert_near(area(&solve(&cap, &SolveOptions::default()).unwrap().surface), 3.0 * PI, 1e-5, "disc");
}

#[test]
fn fairing_keeps_a_trim_and_its_edges() {
    let noisy = hood_with_hole("fair-hood-noisy");
    let result = fair(&noisy, &FairOptions::default()).unwrap();
    assert!(result.max_deviation > 0.05 && result.fairness_after < result.fairness_before, "{:?}", result.warnings);
    assert!(result.surface.loops() == noisy.loops() && result.surface.edges() == noisy.edges());
    for (patch, at) in noisy.boundary_places(&[0.1, 0.37, 0.8]) {
        assert!(result.surface.patches()[patch].position(at).distance(noisy.patches()[patch].position(at)) < 1e-6);
    }
}

#[test]
fn faces_and_parts_are_saved_as_version_2_and_nothing_else_is() {
    let version = |document: &Document| {
        serde_json::from_slice::<Value>(&written(document, "soapfilm")).unwrap()["version"].clone()
    };
    for document in [read(can()).unwrap().document, holding(&hood_with_hole("fair-hood-true"))] {
        let reopened = read(written(&document, "soapfilm")).unwrap();
        assert!(reopened.document == document && reopened.warnings.is_empty(), "{:?}", reopened.warnings);
        assert_eq!(version(&document), 2);
    }
    assert_eq!(version(&holding(&surface("sphere"))), 1);
}

/// A cube of side 30 with two voids: a sphere of radius 6, and a box of 5 × 6 × 7.
#[test]
fn the_version_2_fixture_opens_whole() {
    let opened = formats::open(path("tests/fixtures/version-2.soapfilm")).unwrap();
    assert_near(total_area(&opened), 5400.0 + 144.0 * PI + 214.0, 1e-8, "fixture");
    assert!(opened.warnings.is_empty() && opened.document.objects.iter().all(|object| object.part.is_some()));
    let mut uses = std::collections::HashMap::new();
    for face in opened.document.visible_surfaces() {
        for key in face.edges().iter().flatten().filter_map(|edge| edge.key()) {
            *uses.entry(key).or_insert(0) += 1;
        }
    }
    // Each box has twelve edges, and the whole sphere none.
    assert!(uses.len() == 24 && uses.values().all(|&count| count == 2), "{:?}", uses.values());
}
