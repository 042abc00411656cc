//! Lofts, networks and blends, against the shapes that their curves came from.

use super::*;
use crate::geometry::analysis::{Continuity, Joint, Projector, area, outer_joints, samples};
use crate::geometry::patch::Parametrised;
use crate::geometry::surface::Ends;
use crate::solve::optimise::Monitor;
use crate::solve::skin::{LoftOptions, Lofted, blend, loft, spline_through};
use glam::dvec3;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Half a hull, 4 m long: from the transom to the bow in s, and from the keel to the sheer in t.
pub fn dinghy(s: f64, t: f64) -> DVec3 {
    let (half, sheer, keel) = (
        0.75 * (1.0 - 0.3 * (1.0 - s).powi(3)) * (1.0 - 0.96 * s.powi(4)),
        0.5 + 0.3 * (s - 0.3).powi(2),
        0.4 * (s - 0.55).powi(2),
    );
    dvec3(4.0 * s, half * (t * FRAC_PI_2).sin(), sheer - (sheer - keel) * (t * FRAC_PI_2).cos())
}

fn traced(point: impl Fn(f64) -> DVec3) -> Curve {
    spline_through(&Rule::trapezoid(40).nodes.into_iter().map(point).collect::<Vec<_>>()).unwrap()
}

/// In any order and direction.
fn dinghy_curves(rails: usize, seed: u64) -> Vec<Curve> {
    let mut curves: Vec<Curve> = (0..9).map(|station| traced(|t| dinghy(f64::from(station) / 8.0, t))).collect();
    curves.extend((0..rails).map(|rail| traced(|s| dinghy(s, rail as f64 / (rails - 1) as f64))));
    let random = &mut fastrand::Rng::with_seed(seed);
    random.shuffle(&mut curves);
    curves.into_iter().map(|curve| if random.bool() { curve.reversed() } else { curve }).collect()
}

#[track_caller]
fn lofted(curves: &[Curve], options: &LoftOptions) -> Lofted {
    let lofted = loft(curves, options, &Monitor::default()).unwrap();
    assert_eq!(lofted.shortfall, None);
    assert!(lofted.surface.trim().is_none());
    lofted
}

/// The greatest distance of a shape from a surface.
pub fn distance_of(shape: impl Fn(f64, f64) -> DVec3, surface: &Surface) -> f64 {
    let (projector, nodes) = (Projector::new(surface), Rule::midpoints(30).nodes);
    nodes
        .iter()
        .flat_map(|&s| nodes.iter().map(move |&t| (s, t)))
        .map(|(s, t)| projector.distance(shape(s, t)))
        .fold(0.0, f64::max)
}

fn circle(centre: DVec3, radius: f64, start: f64) -> Curve {
    Curve::arc(centre, [radius * DVec3::X, radius * DVec3::Y], start, TAU).unwrap()
}

#[test]
fn sections_and_networks_give_the_dinghy_in_any_order() {
    for seed in 0..3 {
        for (rails, most_error, most_points) in [(0, 3e-3, 250), (5, 2e-4, 700)] {
            let result = lofted(&dinghy_curves(rails, seed), &LoftOptions::default());
            let (error, points) = (distance_of(dinghy, &result.surface), result.surface.points().len());

            assert!(
                error < most_error && points < most_points && result.deviation < 2e-5 * 4.2,
                "{rails} rails: {error}, {points}"
            );
            assert_eq!(result.warnings, [""; 0]);
        }
    }
}

#[test]
fn rails_that_just_miss_are_met_halfway() {
    let mut curves: Vec<Curve> = (0..5).map(|step| traced(|t| dvec3(f64::from(step), 2.0 * t, 0.0))).collect();
    curves.extend((0..3).map(|step| traced(|s| dvec3(4.0 * s, f64::from(step), 0.004))));
    let result = lofted(&curves, &LoftOptions::default());
    assert!(result.surface.points().iter().all(|point| (point.z - 0.002).abs() < 1e-6));
    assert!(result.warnings[0].contains("halfway") && (result.deviation - 0.002).abs() < 1e-6);
}

#[test]
fn a_curve_across_only_some_sections_is_met_too() {
    let mut curves = dinghy_curves(0, 1);
    // It bulges between the sections, so that they alone do not give it.
    let bulge = |s: f64| 1e-3 * (8.0 * PI * s).sin() * dvec3(0.0, 1.0, -1.0);
    let diagonal = traced(|share| dinghy(0.45 + 0.55 * share, 0.2 + 0.6 * share) + bulge(0.45 + 0.55 * share));
    let miss = |curves: &[Curve]| {
        let projector = Projector::new(&lofted(curves, &LoftOptions::default()).surface);
        diagonal.polyline(1e-5).into_iter().map(|point| projector.distance(point)).fold(0.0, f64::max)
    };
    assert!(miss(&curves) > 5e-4);
    curves.push(diagonal.clone());
    assert!(miss(&curves) < 1e-4);
}

#[test]
fn closed_sections_do_not_twist_and_may_end_in_a_point() {
    let mut rings =
        vec![circle(DVec3::ZERO, 3.0, 0.3), circle(2.0 * DVec3::Z, 1.5, 2.0).reversed(), circle(DVec3::Z, 2.25, 4.0)];
    assert_near(area(&lofted(&rings, &LoftOptions::default()).surface), PI * 4.5 * 2.5, 1e-4, "a frustum");
    rings.push(Curve::polygon(vec![4.0 * DVec3::Z; 2]).unwrap());
    assert_near(area(&lofted(&rings, &LoftOptions::default()).surface), PI * 3.0 * 5.0, 1e-4, "a cone");
}

#[test]
fn a_closed_loft_of_circles_is_a_torus() {
    let ring = |step: i32| {
        let out = glam::DVec2::from_angle(TAU * f64::from(step * 7 % 16) / 16.0).extend(0.0);
        Curve::arc(3.0 * out, [out, DVec3::Z], f64::from(step), TAU).unwrap()
    };
    let torus =
        lofted(&(0..16).map(ring).collect::<Vec<_>>(), &LoftOptions { is_closed: true, ..LoftOptions::default() })
            .surface;
    assert!(!torus.has_boundary());
    assert_near(area(&torus), TAU * TAU * 3.0, 1e-4, "a torus");
}

#[test]
fn knuckles_meet_knuckles_also_when_sections_come_in_pieces() {
    let corners = |z: f64, [x, y]: [f64; 2]| [dvec3(-x, -y, z), dvec3(x, -y, z), dvec3(x, y, z), dvec3(-x, y, z)];
    let [low, high] = [corners(0.0, [4.0, 1.0]), corners(4.0, [1.0, 4.0])];
    let whole = |corners: [DVec3; 4], first: usize| {
        Curve::polygon((0..5).map(|step| corners[(first + step) % 4]).collect()).unwrap()
    };
    let pieces = [low, high]
        .iter()
        .flat_map(|corners| {
            crate::geometry::math::polygon::sides(corners).map(|side| Curve::polygon(side.into()).unwrap())
        })
        .collect();
    // Four flat trapezoids, each 5 wide on average and 5 high.
    for curves in [vec![whole(low, 0), whole(high, 1).reversed()], pieces] {
        assert_near(area(&lofted(&curves, &LoftOptions::default()).surface), 100.0, 1e-9, "a hopper");
    }
}

#[test]
fn a_polyline_of_many_corners_stands_for_a_smooth_section() {
    let arch = |x: f64| {
        Curve::polygon(Rule::trapezoid(12).nodes.iter().map(|t| dvec3(x, (PI * t).cos(), (PI * t).sin())).collect())
            .unwrap()
    };
    let vault = lofted(&[arch(0.0), arch(2.0)], &LoftOptions::default());
    assert_near(area(&vault.surface), TAU, 2e-4, "a vault");
    assert!(vault.warnings[0].contains("polylines"));
}

#[test]
fn an_end_can_be_square_to_a_mirror_plane_or_tangent_to_a_neighbour() {
    let rings = [circle(DVec3::ZERO, 2.0, 0.0), circle(DVec3::Z, 1.5, 0.0), circle(2.0 * DVec3::Z, 1.2, 0.0)];
    let pipe = crate::geometry::brep::ruled_surface([circle(-DVec3::Z, 2.0, 0.0), rings[0].clone()], false).unwrap();
    let lean = |options: LoftOptions| {
        let surface = lofted(&rings, &options).surface;
        let found = Projector::new(&surface).closest(dvec3(1.2, 1.6, 0.0));
        surface.patches()[found.patch].jet(found.at).area_vector().normalize().z.abs()
    };
    assert!(lean(LoftOptions::default()) > 0.3);
    assert!(lean(LoftOptions { mirror_axis: Some(2), ..LoftOptions::default() }) < 1e-9);
    assert!(lean(LoftOptions { tangent_to: Some(vec![pipe]), ..LoftOptions::default() }) < 1e-3);
}

#[test]
fn curves_that_make_no_loft_are_refused() {
    let refusal =
        |curves: &[Curve], options: &LoftOptions| loft(curves, options, &Monitor::default()).err().unwrap().to_string();
    let (usual, ring) = (&LoftOptions::default(), circle(DVec3::Z, 1.0, 0.0));
    let line = |from: f64| Curve::polygon(vec![from * DVec3::X, (from + 1.0) * DVec3::X]).unwrap();
    assert!(refusal(std::slice::from_ref(&ring), usual).contains("from 2"));
    assert!(refusal(&[ring.clone(), ring.clone()], usual).contains("two sections"));
    assert!(refusal(&[ring.clone(), line(5.0)], usual).contains("all open or all closed"));
    assert!(refusal(&[line(0.0), line(2.0)], usual).contains("no area"));
    assert!(
        refusal(&[ring, circle(2.0 * DVec3::Z, 1.0, 0.0)], &LoftOptions { mirror_axis: Some(2), ..usual.clone() })
            .contains("z = 0")
    );
}

#[test]
fn random_curves_never_give_a_loft_that_misses_them_unannounced() {
    let random = &mut fastrand::Rng::with_seed(8);
    for _ in 0..40 {
        let (is_closed, wildness) = (random.bool(), random.f64().powi(2));
        let mut curves = Vec::new();
        for station in 0..random.usize(2..6) {
            let on_arc = |step: usize| dvec3(station as f64, (step as f64).cos(), (step as f64).sin());
            let points: Vec<DVec3> =
                (0..random.usize(3..7)).map(|step| on_arc(step) + wildness * random_point(random)).collect();
            curves.push(Curve::through(&points, if is_closed { Ends::Closed } else { Ends::Open([None; 2]) }).unwrap());
        }
        let Ok(result) = loft(&curves, &LoftOptions::default(), &Monitor::default()) else { continue };
        assert!(result.surface.points().iter().all(|point| point.is_finite()));
        if result.shortfall.is_none() && result.warnings.is_empty() {
            // A wild surface passes near itself, so each of its patches is searched.
            let distance = |point: DVec3| {
                let starts = Rule::midpoints(3)
                    .nodes
                    .into_iter()
                    .flat_map(|u| [0.1, 0.5, 0.9].map(|v| glam::dvec2(u, v)))
                    .collect::<Vec<_>>();
                let near = result
                    .surface
                    .patches()
                    .iter()
                    .filter(|patch| point.clamp(patch.bounds.min, patch.bounds.max).distance(point) < 1e-3);
                near.flat_map(|patch| starts.iter().map(move |&start| patch.project(point, start, 1e-9).1))
                    .fold(f64::INFINITY, f64::min)
            };
            let worst = curves.iter().flat_map(|curve| curve.polyline(1e-2)).map(distance).fold(0.0, f64::max);
            assert!(worst < 2e-4, "{worst}");
        }
    }
}

#[test]
fn a_blend_joins_two_pipes_as_smoothly_as_asked() {
    let pipe = |centre: DVec3, radius: f64, rise: f64| {
        crate::geometry::brep::ruled_surface(
            [circle(centre, radius, 0.5), circle(centre + rise * DVec3::Z, radius, 0.5)],
            false,
        )
        .unwrap()
    };
    let pipes = [pipe(DVec3::ZERO, 1.0, -2.0), pipe(dvec3(0.5, 0.0, 2.0), 0.6, 3.0)];
    for continuity in [Continuity::Position, Continuity::Tangent, Continuity::Curvature] {
        let result = blend(&pipes, continuity, &Monitor::default()).unwrap();
        assert_eq!(result.shortfall, None);
        let worst = Joint::worst(&outer_joints(&[pipes[0].clone(), pipes[1].clone(), result.surface])).unwrap();
        assert!(worst.gap < 1e-5, "{}", worst.gap);
        assert_eq!(worst.kink_degrees < 0.01, continuity >= Continuity::Tangent, "{}", worst.kink_degrees);
        assert_eq!(worst.jump < 0.02, continuity == Continuity::Curvature, "{}", worst.jump);
    }
    let mut document =
        Document::new(Units::Metres, pipes.map(|pipe| Object::new("pipe", Geometry::Surface(pipe))).into());
    crate::apply(&mut document, "blend", &[], &Monitor::default()).unwrap();
    assert_eq!(String::from_utf8(written(&document, "step")).unwrap().matches("OPEN_SHELL(").count(), 1);
}

#[test]
fn tables_of_offsets_read_alike_in_every_layout() {
    let breadth = |x: f64, z: f64| (1.0 - (x / 4.0 - 1.0).powi(2)) * (1.0 - (1.0 - z / 2.0).powi(2)) * 3.0;
    let (stations, waterlines) = ([1.0, 2.0, 4.0, 6.0], [0.0, 0.5, 1.0, 1.5, 2.0]);
    let row = |first: String, cells: Vec<String>| format!("{first};{}\r\n", cells.join(";"));
    let wide = |cell: &dyn Fn(f64) -> String| {
        let head = row("Station".into(), waterlines.map(|z| format!("WL {}", cell(z))).into());
        stations.iter().fold(head, |text, &x| text + &row(cell(x), waterlines.map(|z| cell(breadth(x, z))).into()))
    };
    let head = row("WL".into(), stations.map(|x| x.to_string()).into());
    let turned = waterlines
        .iter()
        .rev()
        .fold(head, |text, &z| text + &row(z.to_string(), stations.map(|x| breadth(x, z).to_string()).into()));
    let eighths = |feet: f64| {
        let all = (96.0 * feet).round() as u32;
        format!("{}-{}-{}", all / 96, all / 8 % 12, all % 8)
    };
    let tables = [
        wide(&|length| length.to_string()),
        wide(&|length| length.to_string().replace('.', ",")),
        turned,
        wide(&eighths),
    ];
    for (index, table) in tables.iter().enumerate() {
        let mut document = read(table).unwrap_or_else(|error| panic!("{index}: {error}")).document;
        assert_eq!((document.objects.len(), document.units), (4, if index == 3 { Units::Feet } else { Units::Metres }));
        crate::apply(&mut document, "loft", &[], &Monitor::default()).unwrap();
        let projector = Projector::new(&document.visible_surfaces()[0]);
        for (x, z) in stations.into_iter().flat_map(|x| waterlines.map(|z| (x, z))) {
            assert!(projector.distance(dvec3(x, breadth(x, z), z)) < if index == 3 { 0.006 } else { 2e-4 }, "{index}");
        }
        let random = &mut fastrand::Rng::with_seed(4);
        for _ in 0..150 {
            let mut damaged = table.clone().into_bytes();
            super::fuzzing::mutate(&mut damaged, random);
            let points = read(damaged)
                .into_iter()
                .flat_map(|opened| opened.document.objects)
                .flat_map(|object| object.control_points().to_vec());
            assert!(points.into_iter().all(|point| point.is_finite()));
        }
    }
    assert!(read(tables[0].replace("2.25", "2.2S")).unwrap_err().contains("2.2S"));
}

#[test]
fn a_table_of_heights_and_half_breadths_gives_a_fair_hull() {
    let mut document = formats::open(path("assets/samples/dinghy-offsets.csv")).unwrap().document;
    crate::apply(&mut document, "loft", &[], &Monitor::default()).unwrap();
    let hull = &document.visible_surfaces()[0];
    assert!(distance_of(dinghy, hull) < 0.004, "{}", distance_of(dinghy, hull));
    assert!(samples(hull, 500).iter().all(|sample| hull.patches()[sample.patch].position(sample.at).z > -0.002));
    assert!(read(written(&document, "soapfilm")).unwrap().document == document);
}

/// The sheer, the chine and the keel of a hard-chine boat, which all reach the stem at x = 6.
fn chine_boat(x: f64) -> [DVec3; 3] {
    let taper = 1.0 - (x / 6.0).powi(3);
    [dvec3(x, taper, 0.6 + 0.005 * x * x), dvec3(x, 0.8 * taper, 0.008 * x * x), dvec3(x, 0.0, 0.008 * x * x - 0.2)]
}

#[test]
fn a_chine_boat_lofts_from_stations_in_pieces_with_rails_and_a_stem() {
    let line = |points: &[DVec3]| Curve::polygon(points.to_vec()).unwrap();
    let mirrored = |point: DVec3| point * dvec3(1.0, -1.0, 1.0);
    let stem = line(&[chine_boat(6.0)[0], chine_boat(6.0)[2]]);
    let mut half = vec![stem.clone()];
    let mut whole = vec![stem];
    for [sheer, chine, keel] in (0..6).map(|station| chine_boat(station.into())) {
        half.extend([line(&[keel, chine]), line(&[sheer, chine])]);
        whole.push(line(&[sheer, chine, keel, mirrored(chine), mirrored(sheer)]));
    }
    let rails = [0, 1, 2].map(|rail| traced(|s| chine_boat(6.0 * s)[rail]));
    let panel = |s: f64, t: f64| {
        let [sheer, chine, keel] = chine_boat(6.0 * s);
        if t < 0.5 { keel.lerp(chine, 2.0 * t) } else { chine.lerp(sheer, 2.0 * t - 1.0) }
    };
    let side = lofted(&[half, rails.to_vec()].concat(), &LoftOptions::default()).surface;
    assert!(distance_of(panel, &side) < 2e-3, "{}", distance_of(panel, &side));
    let both_rails = [&rails[..], &[rails[0].mapped(mirrored), rails[1].mapped(mirrored)]].concat();
    for (curves, most_error) in [(whole.clone(), 0.03), ([whole, both_rails].concat(), 2e-3)] {
        let hull = lofted(&curves, &LoftOptions::default()).surface;
        let errors = [distance_of(panel, &hull), distance_of(|s, t| mirrored(panel(s, t)), &hull)];
        assert!(errors[0].max(errors[1]) < most_error, "{errors:?}");
    }

    let row = |name: &str, line: usize, axis: usize| {
        (0..6).fold(name.to_string(), |row, x| format!("{row},{}", 1e3 * chine_boat(x.into())[line][axis])) + "\n"
    };
    let blocks = [("heights", 2), ("half-breadths", 1)].map(|(block, axis)| {
        row(&format!("{block},sheer"), 0, axis) + &row(",chine", 1, axis) + &row(",keel", 2, axis)
    });
    let mut table = read(format!("A boat\nUnits: mm\n{}{}", row("station,", 0, 0), blocks.concat())).unwrap().document;
    crate::apply(&mut table, "loft", &[], &Monitor::default()).unwrap();
    assert!(
        table.units == Units::Millimetres
            && distance_of(|s, t| 1e3 * panel(s * 5.0 / 6.0, t), &table.visible_surfaces()[0]) < 5.0
    );
}

#[test]
fn a_loft_between_two_tips_is_a_solid_and_a_foil_blends_with_its_trailing_edge() {
    let tip = |z: f64| Curve::polygon(vec![z * DVec3::Z; 2]).unwrap();
    let curves = [tip(-2.0), circle(-DVec3::Z, 0.8, 0.0), circle(DVec3::Z, 0.8, 1.0), tip(2.0)];
    let mut bulb =
        Document::new(Units::Metres, curves.map(|curve| Object::new("section", Geometry::Curve(curve))).into());
    crate::apply(&mut bulb, "loft", &[], &Monitor::default()).unwrap();
    assert!(String::from_utf8(written(&bulb, "step")).unwrap().contains("MANIFOLD_SOLID_BREP"));

    let foil = |chord: f64, z: f64| traced(|t| dvec3(chord * (PI * t).sin(), 0.15 * chord * (TAU * t).sin(), z));
    let fins = [(1.0, [0.0, -1.0]), (0.7, [1.0, 2.0])]
        .map(|(chord, heights)| crate::geometry::brep::ruled_surface(heights.map(|z| foil(chord, z)), false).unwrap());
    let result = blend(&fins, Continuity::Tangent, &Monitor::default()).unwrap();
    assert!(result.shortfall.is_none() && result.deviation < 1e-5, "{:?}", result.shortfall);
    assert_eq!(crate::solve::skin::holes(&[fins[0].clone(), fins[1].clone(), result.surface]).0.len(), 2);
}
