//! Sweeps, trims, mirror images, joins, walls and hydrostatics, against closed forms.

use super::*;
use crate::geometry::analysis::area;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::CageEdit;
use crate::model::recipes::lines_of;
use crate::solve::intersect::Accuracy;
use crate::solve::optimise::Monitor;
use crate::solve::solid::{PartMeasures, hydrostatics};
use glam::dvec3;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The accuracy that the manual states for closed forms.
const EXACT: f64 = 1e-6;

pub fn drawn(curves: impl IntoIterator<Item = (&'static str, Curve)>) -> Document {
    Document::new(
        Units::Metres,
        curves.into_iter().map(|(name, curve)| Object::new(name, Geometry::Curve(curve))).collect(),
    )
}

#[track_caller]
pub fn after(mut document: Document, operation: &str, settings: &[(&str, &str)]) -> Document {
    crate::apply(&mut document, operation, settings, &Monitor::default()).unwrap();
    document
}

fn refusal(mut document: Document, operation: &str, settings: &[(&str, &str)]) -> String {
    crate::apply(&mut document, operation, settings, &Monitor::default()).unwrap_err().to_string()
}

pub fn area_of(document: &Document) -> f64 {
    document.visible_surfaces().iter().map(area).sum()
}

/// Of the only part, which must be closed.
#[track_caller]
pub fn solid_of(document: &Document) -> (f64, DVec3) {
    let [(_, faces)] = &document.visible_parts()[..] else { panic!("{} parts", document.visible_parts().len()) };
    PartMeasures::of(faces).solid.expect("it is open")
}

fn circle(centre: DVec3, [u, v]: [DVec3; 2], radius: f64) -> Curve {
    Curve::arc(centre, [radius * u, radius * v], 0.0, TAU).unwrap()
}

fn square(side: f64, height: f64) -> Curve {
    Curve::polygon(
        [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side), (0.0, 0.0)].map(|(x, y)| dvec3(x, y, height)).into(),
    )
    .unwrap()
}

/// Of radius 1.
pub fn sphere() -> Document {
    let meridian = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Z], -FRAC_PI_2, PI).unwrap();
    after(drawn([("meridian", meridian)]), "revolve", &[("axis", "0,0,0,0,0,1")])
}

fn torus() -> Document {
    after(drawn([("tube", circle(3.0 * DVec3::X, [DVec3::X, DVec3::Z], 1.0))]), "revolve", &[("axis", "0,0,0,0,0,1")])
}

fn cube() -> Document {
    after(after(drawn([("base", square(2.0, 0.0))]), "extrude", &[("by", "0,0,2")]), "join", &[("cap", "true")])
}

/// The half of y = (B/2) (1 − (2x/L)²) (1 − (z/T)²) with L = 10, B = 1 and T = 0.625, up to z = T/4.
pub fn wigley() -> Document {
    let (top, draught) = (0.25, 0.625);
    let heights = [(-1.0, 0.0), (0.5 * (top - 1.0), 1.0 + top), (top, 1.0 - top * top)];
    let points = [(-5.0, 0.0), (0.0, 2.0), (5.0, 0.0)]
        .into_iter()
        .flat_map(|(x, along)| heights.map(|(z, up)| dvec3(x, 0.5 * along * up, draught * z)));
    holding(&Surface::nurbs([KnotVector::uniform(2, 3), KnotVector::uniform(2, 3)], points.collect(), None).unwrap())
}

#[test]
fn a_revolved_sphere_and_torus_are_exact_and_closed() {
    assert_near(solid_of(&sphere()).0, 4.0 / 3.0 * PI, 1e-9, "sphere");
    assert_near(solid_of(&torus()).0, 6.0 * PI * PI, 1e-9, "torus");
    let quarter = after(
        drawn([("tube", circle(3.0 * DVec3::X, [DVec3::X, DVec3::Z], 1.0))]),
        "revolve",
        &[("axis", "0,0,0,0,0,1"), ("angle", "90")],
    );
    assert_near(solid_of(&after(quarter, "join", &[("cap", "true")])).0, 1.5 * PI * PI, 1e-9, "a capped quarter");
}

#[test]
fn a_thickened_sphere_and_torus_hold_their_closed_forms() {
    for (side, [inner, outer]) in [("front", [1.0, 1.2]), ("back", [0.8, 1.0]), ("both", [0.9, 1.1_f64])] {
        let settings = [("by", "0.2"), ("side", side)];
        assert_near(
            solid_of(&after(sphere(), "thicken", &settings)).0,
            4.0 / 3.0 * PI * (outer.powi(3) - f64::powi(inner, 3)),
            EXACT,
            side,
        );
        assert_near(
            solid_of(&after(torus(), "thicken", &settings)).0,
            6.0 * PI * PI * (outer * outer - inner * inner),
            EXACT,
            side,
        );
    }
}

#[test]
fn a_wall_past_a_radius_is_refused_with_a_thickness_that_works() {
    let message = refusal(torus(), "thicken", &[("by", "1.5"), ("side", "back")]);
    let named =
        message.split("found to work is ").nth(1).unwrap_or_else(|| panic!("{message}")).split(' ').next().unwrap();
    assert!((0.8..1.0).contains(&named.parse::<f64>().unwrap()), "{message}");
    solid_of(&after(torus(), "thicken", &[("by", named), ("side", "back")]));
}

#[test]
fn a_box_keeps_its_corners_when_it_is_hollowed_or_opened() {
    assert_near(solid_of(&cube()).0, 8.0, 1e-12, "the box");
    assert_near(
        solid_of(&after(cube(), "thicken", &[("by", "0.1"), ("side", "back")])).0,
        8.0 - 1.8_f64.powi(3),
        EXACT,
        "inward",
    );
    assert_near(solid_of(&after(cube(), "thicken", &[("by", "0.1")])).0, 2.2_f64.powi(3) - 8.0, EXACT, "outward");
    let tray = after(cube(), "trim", &[("plane", "0,0,1,0,0,1"), ("remove", "1,1,2")]);
    assert_near(
        solid_of(&after(tray, "thicken", &[("by", "0.1"), ("side", "back")])).0,
        4.0 - 1.8 * 1.8 * 0.9,
        EXACT,
        "a tray",
    );
}

#[test]
fn any_plane_cuts_its_cap_from_a_sphere() {
    let random = &mut fastrand::Rng::with_seed(1);
    // The equator, the seam and its poles, one pole alone, and the seam square on.
    let special = [
        (DVec3::Z, 0.0),
        (DVec3::Y, 0.0),
        (DVec3::X, 0.0),
        (dvec3(0.6, 0.0, 0.8), 0.8),
        (DVec3::X, 0.5),
        (DVec3::NEG_X, 0.5),
    ];
    let planes: Vec<(DVec3, f64)> =
        (0..20).map(|_| (random_point(random).normalize(), 1.9 * random.f64() - 0.95)).chain(special).collect();
    for (normal, level) in planes {
        let text = |point: DVec3| format!("{},{},{}", point.x, point.y, point.z);
        let plane = format!("{},{}", text(level * normal), text(normal));
        let cap = after(sphere(), "trim", &[("plane", &plane), ("remove", &text(-normal))]);
        let height = 1.0 - level;
        assert_near(area_of(&cap), TAU * height, EXACT, &plane);
        let (volume, centroid) = solid_of(&after(cap, "join", &[("cap", "true")]));
        assert_near(volume, PI * height * height * (3.0 - height) / 3.0, EXACT, &plane);
        assert!(centroid.distance(0.75 * (2.0 - height).powi(2) / (3.0 - height) * normal) < EXACT, "{plane}");
    }
}

#[test]
fn a_cylinder_bores_its_ring_from_a_sphere() {
    for axis in [DVec3::Z, DVec3::X, dvec3(1.0, 2.0, 2.0) / 3.0] {
        let mut document = sphere();
        document
            .objects
            .push(Object::new("bore", Geometry::Curve(circle(DVec3::ZERO, axis.any_orthonormal_pair().into(), 0.6))));
        let [first, second] = [axis, -axis].map(|end| format!("{},{},{}", end.x, end.y, end.z));
        let ring = after(document, "trim", &[("with", "bore"), ("remove", &first), ("remove", &second)]);
        assert_near(area_of(&ring), TAU * 1.6, EXACT, &first);
        assert_near(
            solid_of(&after(ring, "join", &[("cap", "true")])).0,
            TAU * (0.8 - 0.8_f64.powi(3) / 3.0),
            EXACT,
            &first,
        );
    }
}

#[test]
fn a_plane_that_misses_or_only_touches_is_refused() {
    for plane in ["0,0,2,0,0,1", "0,0,1,0,0,1", "1,0,0,1,0,0"] {
        assert!(refusal(sphere(), "trim", &[("plane", plane)]).contains("cut"), "{plane}");
    }
}

#[test]
fn a_torus_falls_into_pieces_along_several_branches() {
    let outside = after(torus(), "trim", &[("plane", "0,0,0,0,1,0"), ("remove", "0,4,0")]);
    assert_near(solid_of(&after(outside, "join", &[("cap", "true")])).0, 3.0 * PI * PI, EXACT, "across");
    let upper = after(torus(), "trim", &[("plane", "0,0,0.5,0,0,1"), ("remove", "3,0,-1")]);
    assert_near(
        solid_of(&after(upper, "join", &[("cap", "true")])).0,
        6.0 * PI * (PI / 3.0 - 0.75_f64.sqrt() / 2.0),
        EXACT,
        "level",
    );
}

#[test]
fn sweeps_give_a_pipe_and_a_sheet_between_rails() {
    let bend = Curve::arc(DVec3::ZERO, [3.0 * DVec3::X, 3.0 * DVec3::Y], 0.0, 2.0).unwrap();
    let pipe = after(
        drawn([("rail", bend), ("ring", circle(3.0 * DVec3::X, [DVec3::X, DVec3::Z], 0.5))]),
        "sweep",
        &[("rail", "rail")],
    );
    assert_near(solid_of(&after(pipe, "join", &[("cap", "true")])).0, 6.0 * PI * 0.25, EXACT, "pipe");
    let rail = |side: f64| Curve::polygon(vec![dvec3(side, 0.0, 0.0), dvec3(2.0 * side, 4.0, 0.0)]).unwrap();
    let arch = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Z], 0.0, PI).unwrap();
    let cone =
        after(drawn([("a", rail(1.0)), ("b", rail(-1.0)), ("arch", arch)]), "sweep", &[("rail", "a"), ("rail", "b")]);
    assert_near(area_of(&cone), 1.5 * PI * 17.0_f64.sqrt(), EXACT, "half a cone");
}

#[test]
fn flat_faces_keep_their_holes_and_curves_are_offset() {
    let hole = circle(dvec3(1.0, 1.0, 0.5), [DVec3::X, DVec3::Y], 0.5);
    let plate = after(drawn([("hole", hole), ("rim", square(2.0, 0.5))]), "face", &[]);
    assert_near(area_of(&plate), 4.0 - 0.25 * PI, 1e-9, "plate");
    assert_near(solid_of(&after(plate, "thicken", &[("by", "0.1")])).0, 0.4 - 0.025 * PI, EXACT, "thick plate");
    let wider = after(drawn([("ring", circle(DVec3::ZERO, [DVec3::X, DVec3::Y], 1.0))]), "offset", &[("by", "0.5")]);
    assert_near(area_of(&after(wider, "face", &[])), 2.25 * PI, EXACT, "offset");
}

#[test]
fn the_wigley_hull_floats_as_its_formulas_say() {
    let whole = after(wigley(), "mirror", &[("plane", "0,0,0,0,1,0")]);
    for (hull, warnings) in [(whole, 0), (wigley(), 1)] {
        let afloat = hydrostatics(&hull.visible_surfaces(), 0.0, Accuracy::Full, &Monitor::default()).unwrap();
        let (length, draught) = (10.0, 0.625);
        assert_eq!(afloat.warnings.len(), warnings, "{:?}", afloat.warnings);
        assert!(afloat.centre_of_buoyancy.distance(dvec3(0.0, 0.0, -0.375 * draught)) < EXACT * draught);
        assert!(afloat.centre_of_flotation.length() < EXACT);
        let rule = Rule::midpoints(1000).nodes;
        let stretch = |s: f64, t: f64| dvec3(0.2 * s * (1.0 - t * t), 1.0, t * (1.0 - s * s) / draught).length();
        let mean_stretch = rule.iter().flat_map(|&s| rule.iter().map(move |&t| stretch(s, t))).sum::<f64>() / 1e6;
        for (what, value, wanted) in [
            ("volume", afloat.volume, 4.0 / 9.0 * length * draught),
            ("waterplane", afloat.waterplane_area, 2.0 / 3.0 * length),
            ("wetted area", afloat.wetted_area, 2.0 * length * draught * mean_stretch),
            ("BMt", afloat.transverse_bm, 3.0 / 35.0 / draught),
            ("BMl", afloat.longitudinal_bm, 3.0 / 40.0 * length * length / draught),
            ("Cb", afloat.block_coefficient, 4.0 / 9.0),
            ("Cp", afloat.prismatic_coefficient, 2.0 / 3.0),
        ] {
            assert_near(value, wanted, EXACT, what);
        }
    }
}

#[test]
fn a_hull_with_a_knife_edge_at_its_forefoot_is_thickened_both_ways() {
    let hull = after(wigley(), "mirror", &[("plane", "0,0,0,0,1,0")]);
    for side in ["back", "front"] {
        assert_near(
            solid_of(&after(hull.clone(), "thicken", &[("by", "0.005"), ("side", side)])).0,
            0.005 * area_of(&hull),
            0.02,
            side,
        );
    }
}

#[test]
fn the_pieces_of_a_split_keep_their_front_side() {
    let halves = after(wigley(), "trim", &[("plane", "1,0,0,1,0,0")]);
    let shorter = after(halves, "trim", &[("plane", "0,0,-0.2,0,0,1"), ("remove", "0,0,-1")]);
    assert_near(
        solid_of(&after(shorter.clone(), "thicken", &[("by", "0.01")])).0,
        0.01 * area_of(&shorter),
        0.02,
        "the wall",
    );
    assert_eq!(after(shorter, "trim", &[("plane", "-1,0,0,1,0,0")]).visible_parts().len(), 1);
}

#[test]
fn a_table_of_offsets_has_the_hulls_half_breadths_and_reads_back() {
    let hull = after(wigley(), "mirror", &[("plane", "0,0,0,0,1,0")]);
    let positions = [vec![-2.5, 0.0, 4.0], vec![0.25], vec![-0.5, -0.25, 0.0]];
    let plan = lines_of(&hull, &positions, &mut Vec::new(), &Monitor::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for name in ["offsets.csv", "plan.dxf", "plan.pdf"] {
        formats::save_lines(&plan, "Wigley", [Units::Metres, Units::Millimetres], &folder.path().join(name)).unwrap();
    }
    let text = std::fs::read_to_string(folder.path().join("offsets.csv")).unwrap();
    let row = text.lines().rfind(|line| line.starts_with(",WL -250")).unwrap();
    for (cell, x) in row.split(',').skip(2).zip(&positions[0]) {
        assert!((cell.parse::<f64>().unwrap() - 500.0 * (1.0 - x * x / 25.0) * 0.84).abs() < 0.02, "{row}");
    }
    let stations = read(&text).unwrap().document;
    assert!(stations.units == Units::Millimetres && stations.objects.len() == 3);
    let drawing = formats::open(folder.path().join("plan.dxf")).unwrap().document;
    for layer in ["STATIONS", "BUTTOCKS", "WATERLINES", "OUTLINE"] {
        assert!(drawing.objects.iter().any(|object| object.layer() == Some(layer)), "{layer}");
    }
}

/// A bowl: the sphere's lower part, with a wall.
pub fn bowl() -> Document {
    let lower = after(sphere(), "trim", &[("plane", "0,0,0,0,0,1"), ("remove", "0,0,1")]);
    after(lower, "thicken", &[("by", "0.1"), ("side", "back")])
}

#[test]
fn a_saved_chain_follows_its_first_curve() {
    let mut document = read(written(&bowl(), "soapfilm")).unwrap().document;
    assert!(!document.has_pending_recipe());
    assert_eq!(written(&document, "soapfilm"), written(&bowl(), "soapfilm"));
    let larger = document.objects[0].curve().unwrap().mapped(|point| 2.0 * point);
    document.objects[0].set_geometry(Geometry::Curve(larger));
    crate::evaluate(&mut document, &Monitor::default()).unwrap();
    assert_near(solid_of(&document).0, 2.0 / 3.0 * PI * (8.0 - 1.9_f64.powi(3)), EXACT, "the larger bowl");
    assert_near(
        solid_of(&read(written(&document, "step")).unwrap().document).0,
        solid_of(&document).0,
        1e-9,
        "through STEP",
    );
}

#[test]
fn a_cage_keeps_its_creases_through_obj_and_a_document() {
    let cube = surface("mesh-cube").with_cage_edited(CageEdit::Use(Scheme::Smooth), &[]).unwrap().0;
    let sides = cube.bounds().max - cube.bounds().min;
    let facets = cube.with_cage_edited(CageEdit::Facets, &[]).unwrap().0;
    assert_near(solid_of(&holding(&facets)).0, sides.element_product(), 1e-9, "facets");
    let top: Vec<usize> = cube.mesh_net().unwrap().cage.face(0).to_vec();
    let creased = holding(&cube.with_cage_edited(CageEdit::Crease(true), &top).unwrap().0);
    let volume = solid_of(&creased).0;
    assert!(solid_of(&holding(&cube)).0 < volume && volume < sides.element_product());
    let folder = tempfile::tempdir().unwrap();
    formats::save_cages(&creased, &folder.path().join("cage.obj"), None).unwrap();
    for copy in [formats::open(folder.path().join("cage.obj")).unwrap(), read(written(&creased, "soapfilm")).unwrap()] {
        assert_eq!(copy.document.visible_surfaces()[0].mesh_net().unwrap().creases.len(), 4);
        assert_near(solid_of(&copy.document).0, volume, 1e-12, "the copy");
    }
}

#[test]
fn inset_bridge_and_weld_leave_a_sound_cage() {
    let cube = surface("mesh-cube").with_cage_edited(CageEdit::Use(Scheme::Smooth), &[]).unwrap().0;
    let counts =
        |surface: &Surface| surface.mesh_net().map(|net| (net.cage.vertex_count(), net.cage.face_count())).unwrap();
    let cage = &cube.mesh_net().unwrap().cage;
    let opposite = cage.faces().find(|face| face.iter().all(|point| !cage.face(0).contains(point))).unwrap();
    let (once, first) = cube.with_cage_edited(CageEdit::Inset, cage.face(0)).unwrap();
    let (twice, second) = once.with_cage_edited(CageEdit::Inset, opposite).unwrap();
    assert_eq!(counts(&twice), (16, 14));
    let (ring, _) = twice.with_cage_edited(CageEdit::Bridge, &[first.clone(), second].concat()).unwrap();
    assert_eq!(counts(&ring), (16, 16));
    assert!(solid_of(&holding(&ring)).0 < solid_of(&holding(&twice)).0);
    let (pointed, _) = once.with_cage_edited(CageEdit::Weld, &first).unwrap();
    assert_eq!(counts(&pointed), (9, 9));
    solid_of(&holding(&pointed));
}

/// A bowl with a wall, which was revolved, trimmed and thickened; a creased cage; and a waterline.
#[test]
fn the_version_3_fixture_opens_whole() {
    let Opened { mut document, warnings, .. } = formats::open(path("tests/fixtures/version-3.soapfilm")).unwrap();
    assert!(warnings.is_empty() && !document.has_pending_recipe() && document.aids.waterline == Some(-0.5));
    let cage = document.objects.pop().unwrap();
    assert_eq!(cage.surface().unwrap().mesh_net().unwrap().creases.len(), 4);
    assert_near(solid_of(&document).0, 2.0 / 3.0 * PI * (1.0 - 0.9_f64.powi(3)), EXACT, "as saved");
    let larger = document.objects[0].curve().unwrap().mapped(|point| 2.0 * point);
    document.objects[0].set_geometry(Geometry::Curve(larger));
    crate::evaluate(&mut document, &Monitor::default()).unwrap();
    assert_near(solid_of(&document).0, 2.0 / 3.0 * PI * (8.0 - 1.9_f64.powi(3)), EXACT, "made again");
}

#[test]
fn a_cut_is_followed_where_the_speed_of_a_face_varies_a_thousandfold() {
    // A wing's nose, z = ±√x, with spans that halve towards it.
    let mut heights: Vec<f64> = (0..11).map(|k| 0.5_f64.powi(k)).collect();
    heights.push(0.0);
    heights.extend((0..11).rev().map(|k| -0.5_f64.powi(k)));
    let mut points = vec![dvec3(1.0, 0.0, 1.0)];
    for pair in heights.windows(2) {
        points
            .extend([dvec3(pair[0] * pair[1], 0.0, pair[0].midpoint(pair[1])), dvec3(pair[1] * pair[1], 0.0, pair[1])]);
    }
    let last = heights.len() - 1;
    let knots = (0..=last).flat_map(|k| vec![k as f64; if k == 0 || k == last { 3 } else { 2 }]).collect();
    let profile = Curve::new(KnotVector::new(2, knots).unwrap(), points, None).unwrap();
    let wing = after(drawn([("profile", profile)]), "extrude", &[("by", "0,10,0")]);
    for normal in ["1,0.3,0.7", "-0.7,0.2,0.7", "0.1,1,-2"] {
        let split = after(wing.clone(), "trim", &[("plane", &format!("0,5,0,{normal}"))]);
        assert!(split.visible_surfaces().len() > 1);
        assert_near(area_of(&split), area_of(&wing), EXACT, normal);
    }
}

#[test]
fn a_pick_where_two_bodies_touch_drops_the_piece_of_each() {
    let tubes = after(drawn([("base", square(2.0, 0.0)), ("top", square(2.0, 2.0))]), "extrude", &[("by", "0,0,2")]);
    let walls = tubes.visible_surfaces();
    let cubes = walls.iter().map(|wall| after(holding(wall), "join", &[("cap", "true")]).visible_surfaces());
    let pair = super::trimmed_exports::parts(&cubes.collect::<Vec<_>>());
    let trimmed = after(pair, "trim", &[("plane", "1,0,0,1,0,0"), ("remove", "1.5,1,2")]);
    assert_near(area_of(&trimmed), 24.0, EXACT, "two half cubes");
}

#[test]
fn a_cut_is_followed_across_knots_where_the_speed_of_a_wing_jumps() {
    let Some(file) = shared("corpus/step/simple_wing.stp") else { return };
    let wing = formats::open(file).unwrap().document;
    let plane = "1.671333430685983,0,-0.08784887843570424,-0.7687054918447066,-0.1842090615233315,-0.6125021538415037";
    let split = after(wing.clone(), "trim", &[("plane", plane)]);
    assert!(split.visible_surfaces().len() > wing.visible_surfaces().len());
    assert_near(area_of(&split), area_of(&wing), 1e-5, "the pieces");
}

#[test]
fn a_result_that_is_too_large_to_save_is_made_anew_on_opening() {
    const SIDE: usize = 520;
    let knots = KnotVector::uniform(1, SIDE);
    let points = (0..SIDE * SIDE).map(|index| dvec3((index / SIDE) as f64, 1.0 + (index % SIDE) as f64, 0.0)).collect();
    let sheet = holding(&Surface::nurbs([knots.clone(), knots], points, None).unwrap());
    let mirrored = after(sheet, "mirror", &[("plane", "0,0,0,0,1,0")]);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("large.soapfilm");
    let warnings = formats::save(&mirrored, &file).unwrap();
    assert!(matches!(&warnings[..], [warning] if warning.contains("only its recipe was saved")), "{warnings:?}");
    let mut opened = formats::open(&file).unwrap().document;
    assert!(opened.has_pending_recipe());
    crate::evaluate(&mut opened, &Monitor::default()).unwrap();
    assert!(
        opened.visible_surfaces() == mirrored.visible_surfaces()
            && opened.visible_parts().len() == mirrored.visible_parts().len()
    );
}
