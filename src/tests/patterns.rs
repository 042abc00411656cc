//! Cutting patterns, against closed forms. `scripts/check_patterns.py` reads the files back.

use super::membranes::{CABLE_CASES, spanned};
use super::*;
use crate::SolveError;
use crate::geometry::analysis::area;
use crate::geometry::math::polygon;
use crate::geometry::spline::KnotVector;
use crate::solve::film::SolveOptions;
use crate::solve::optimise::Monitor;
use crate::solve::pattern::{Panel, Pattern, PatternOptions, Seam, cut};
use glam::{DQuat, DVec2, dvec3};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

fn pattern(document: &Document, options: &PatternOptions) -> Result<Pattern, SolveError> {
    Ok(cut(&document.blanks().1, options, &Monitor::default())?)
}

fn film(name: &str) -> Document {
    spanned(document(name), &SolveOptions::default()).unwrap()
}

/// A profile in the xz plane, turned about Z.
fn revolved(profile: &Curve, angle: f64) -> Document {
    let arc = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Y], 0.0, angle).unwrap();
    let (mut points, mut weights) = (Vec::new(), Vec::new());
    for (i, around) in arc.points().iter().enumerate() {
        for (j, point) in profile.points().iter().enumerate() {
            points.push((point.x * around).with_z(point.z));
            weights.push(arc.weight(i) * profile.weight(j));
        }
    }
    holding(&Surface::nurbs([arc.knots().clone(), profile.knots().clone()], points, Some(weights)).unwrap())
}

fn meridian() -> Curve {
    Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Z], -FRAC_PI_2, PI).unwrap()
}

fn worst_strain(pattern: &Pattern) -> f64 {
    pattern.panels().iter().map(Panel::max_strain).fold(0.0, f64::max)
}

/// Six times the signed area of the surface over each of a panel's triangles as they run on the roll.
fn facing(panel: &Panel) -> DVec3 {
    let turn = |own: &[usize; 3]| polygon::signed_area(&own.map(|node| panel.flat[node])).signum();
    panel
        .triangles
        .iter()
        .map(|triangle| turn(triangle) * polygon::area_vector(&triangle.map(|node| panel.space[node])))
        .sum()
}

#[track_caller]
fn assert_sound(document: &Document, options: &PatternOptions, what: &str) -> Pattern {
    let pattern = pattern(document, options).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!(pattern.shortfalls(), [] as [String; 0], "{what}");
    let shrinking = (1.0 - options.compensation[0]) * (1.0 - options.compensation[1]);
    let surface: f64 = document.visible_surfaces().iter().map(area).sum();
    assert_near(pattern.panels().iter().map(Panel::flat_area).sum(), shrinking * surface, 2e-3, what);
    for pair in pattern.sewn_pairs() {
        let [first, second] =
            pair.map(|[panel, edge]| pattern.panels[panel].length_of(&pattern.panels[panel].edges[edge]));
        assert!((first - second).abs() * document.units.millimetres() < 1.0, "{what}: a seam of {first} and {second}");
    }
    let outlines: Vec<Vec<DVec3>> =
        pattern.panels().iter().map(|panel| panel.cut[0].iter().map(|point| point.extend(0.0)).collect()).collect();
    assert_eq!(polygon::crossings(&outlines, polygon::Plane::across(DVec3::Z)).next(), None, "{what}");
    assert!(outlines.iter().flatten().all(|point| (-1e-9..=options.roll_width + 1e-9).contains(&point.y)), "{what}");
    pattern
}

#[test]
fn a_cylinder_and_a_cone_unroll_exactly() {
    for [bottom, top] in [[1.0_f64, 1.0], [1.5, 0.5]] {
        let side = Curve::polygon(vec![dvec3(bottom, 0.0, 0.0), dvec3(top, 0.0, 2.0)]).unwrap();
        let pattern = assert_sound(&revolved(&side, TAU), &PatternOptions::new(8.0), "cone");
        let ([panel], slant) = (pattern.panels(), (bottom - top).hypot(2.0)) else {
            panic!("{}", pattern.panels.len())
        };
        assert!(panel.max_strain < 1e-5, "{}", panel.max_strain);
        assert_near(panel.flat_area(), PI * (bottom + top) * slant, 1e-5, "area");
        let mut lengths: Vec<f64> = panel.edges.iter().map(|edge| panel.length_of(edge)).collect();
        lengths.sort_by(f64::total_cmp);
        for (length, wanted) in lengths.into_iter().zip([slant, slant, TAU * top, TAU * bottom]) {
            assert_near(length, wanted, 1e-5, "a side");
        }
    }
}

#[test]
fn a_cone_with_its_tip_is_one_sector() {
    let side = Curve::polygon(vec![dvec3(1.0, 0.0, 0.0), dvec3(0.0, 0.0, 1.5)]).unwrap();
    let pattern = assert_sound(&revolved(&side, TAU), &PatternOptions::new(4.0), "cone");
    assert!(pattern.panels().len() == 1 && worst_strain(&pattern) < 1e-5, "{}", worst_strain(&pattern));
    assert_near(pattern.panels()[0].flat_area(), PI * 1.5_f64.hypot(1.0), 1e-5, "area");
}

#[test]
fn a_pipe_and_a_dome_keep_their_seams_beside_a_window() {
    for (name, most) in [("pipe", 1), ("dome", 29)] {
        let document = formats::open(path(&format!("tests/cases/pattern-{name}.step"))).unwrap().document;
        let options = PatternOptions { allowance: 20.0, ..PatternOptions::new(1500.0) };
        let count = assert_sound(&document, &options, name).panels().len();
        assert!(count <= most, "{count}");
    }
}

#[test]
fn a_gore_of_a_sphere_has_the_predicted_strain() {
    let width = 0.2;
    let gore = assert_sound(&revolved(&meridian(), width), &PatternOptions::new(1.0), "gore");
    assert_eq!(gore.panels().len(), 1);
    assert_near(worst_strain(&gore), width * width / 12.0, 0.1, "the strain at its edges");

    let ball = assert_sound(&revolved(&meridian(), TAU), &PatternOptions::new(1.0), "sphere");
    let fewest = TAU / (12.0 * 0.005_f64).sqrt();
    assert!((0.9 * fewest..1.15 * fewest).contains(&(ball.panels().len() as f64)), "{}", ball.panels().len());
}

#[test]
fn every_film_is_cut_to_fit_the_roll_top_side_up() {
    for name in CABLE_CASES.into_iter().chain(super::frames::FRAMES) {
        let document = film(name);
        let roll_width = 0.12 * document.bounds().diagonal();
        let options = PatternOptions {
            allowance: 0.02 * roll_width,
            compensation: [0.005, 0.012],
            ..PatternOptions::new(roll_width)
        };
        let pattern = assert_sound(&document, &options, name);
        for panel in pattern.panels() {
            let up = if name == "frame-two-rings" {
                (panel.space[panel.label_place.0] - document.bounds().centre()).with_z(0.0)
            } else {
                DVec3::Z
            };
            assert!(facing(panel).dot(up) > 0.0, "{name}: {} is mirrored", panel.name);
        }
    }
}

#[test]
fn a_surface_that_faces_down_is_cut_from_its_top_side_too() {
    let sail = film("cable-wall-awning").visible_surfaces().remove(0);
    for surface in [sail.transposed(), sail] {
        let pattern = assert_sound(&holding(&surface), &PatternOptions::new(2.0), "awning");
        assert!(pattern.panels().iter().all(|panel| facing(panel).z > 0.0));
    }
}

#[test]
fn every_kind_of_surface_is_cut() {
    for (name, surface) in all_kinds() {
        let options = PatternOptions { strain_limit: 0.03, ..PatternOptions::new(0.5 * surface.bounds().diagonal()) };
        let pattern = pattern(&holding(&surface), &options).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_near(pattern.panels().iter().map(Panel::flat_area).sum(), area(&surface), 1e-2, name);
    }
}

#[test]
fn seams_are_geodesics_and_follow_creases() {
    // On a sphere, a geodesic lies in a plane through the centre.
    let cap = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Z], -0.5, 1.0).unwrap();
    let pattern = assert_sound(&revolved(&cap, 1.2), &PatternOptions::new(0.3), "patch");
    assert!(pattern.seams.len() > 2);
    for seam in &pattern.seams {
        let normal = seam.point_at(0.0).cross(seam.point_at(1.0)).normalize();
        assert!(seam.points.iter().all(|point| point.dot(normal).abs() < 1e-5));
    }
    let points = [0.0, 1.0, 2.0].into_iter().flat_map(|x: f64| [0.0, 3.0].map(|y| dvec3(x, y, -(x - 1.0).abs())));
    let roof = Surface::nurbs([KnotVector::uniform(1, 3), KnotVector::uniform(1, 2)], points.collect(), None).unwrap();
    let roof = assert_sound(&holding(&roof), &PatternOptions::new(9.0), "roof");
    assert!(roof.panels().len() == 2 && roof.sewn_pairs().len() == 1);
}

#[test]
fn an_eased_edge_keeps_its_length() {
    let mut awning = film("cable-wall-awning");
    awning.objects[0].marks.seam_layout.eased.push(dvec3(3.0, 0.0, 3.5));
    let pattern = pattern(&awning, &PatternOptions { compensation: [0.02; 2], ..PatternOptions::new(2.0) }).unwrap();
    let eased =
        |panel: &Panel| panel.edges.iter().filter(|edge| edge.is_eased).map(|edge| panel.length_of(edge)).sum::<f64>();
    assert_near(pattern.panels().iter().map(eased).sum(), 7.0, 2e-3, "the wall");
}

#[test]
fn the_other_edges_of_an_eased_panel_are_compensated_in_full() {
    let corners = [[0.0, 0.0], [0.0, 3.0], [5.0, 0.0], [5.0, 3.0]].map(|[x, y]| dvec3(x, y, 0.0));
    let mut sheet = holding(&Surface::nurbs([0; 2].map(|_| KnotVector::uniform(1, 2)), corners.into(), None).unwrap());
    sheet.objects[0].marks.seam_layout.eased.push(dvec3(2.5, 0.0, 0.0));
    let pattern = pattern(&sheet, &PatternOptions { compensation: [0.02, 0.01], ..PatternOptions::new(4.0) }).unwrap();
    let panel = &pattern.panels()[0];
    let mut lengths: Vec<f64> = panel.edges.iter().map(|edge| panel.length_of(edge)).collect();
    lengths.sort_by(f64::total_cmp);
    for (length, wanted) in lengths.into_iter().zip([2.97, 2.97, 4.9, 5.0]) {
        assert_near(length, wanted, 1e-5, "a side");
    }
}

#[test]
fn drawn_seams_are_saved_and_follow_their_film() {
    let mut sail = film("cable-four-point-sail");
    let seam = Seam::geodesic(dvec3(1.0, 2.0, 4.9), DVec2::from_angle(0.7).extend(0.0));
    sail.objects[0].marks.seam_layout.seams = Some(vec![seam]);
    sail.cutting = Some(PatternOptions::new(3.0));
    sail.follow_inputs();
    let mut reopened = read(written(&sail, "soapfilm")).unwrap().document;
    assert!(
        reopened.objects[0].marks.seam_layout == sail.objects[0].marks.seam_layout && reopened.cutting == sail.cutting
    );
    let halves = pattern(&reopened, &reopened.pattern_options()).unwrap();
    assert!(halves.panels().len() == 2 && halves.shortfalls()[0].contains("more than the roll"));

    let turn = DQuat::from_rotation_z(1.0);
    let moved: Vec<DVec3> = reopened.objects[0].handle_points().iter().map(|&point| turn * point + 30.0).collect();
    reopened.objects[0].set_handles(&moved);
    reopened.follow_inputs();
    let carried = reopened.objects[0].marks.seam_layout.seams.as_ref().unwrap()[0];
    assert!(
        carried.point.distance(turn * seam.point + 30.0) < 1e-6
            && carried.direction.distance(turn * seam.direction) < 1e-6
    );
}

#[test]
fn impossible_settings_name_their_cure() {
    let sail = film("cable-four-point-sail");
    for (options, cure) in [
        (PatternOptions { allowance: 0.6, ..PatternOptions::new(1.0) }, "wider roll"),
        (PatternOptions { strain_limit: 1e-8, ..PatternOptions::new(2.0) }, "raise the limit"),
        (PatternOptions::new(0.002), "wider roll"),
    ] {
        assert!(pattern(&sail, &options).err().unwrap().to_string().contains(cure), "{cure}");
    }
}

#[test]
fn a_hull_is_developed_into_plates() {
    let pattern = assert_sound(&document("fair-chine-true"), &PatternOptions::new(0.25), "chined hull");
    assert!(pattern.panels().len() <= 8, "{}", pattern.panels().len());
    let Some(hull) = shared("corpus/iges/hull_rhino.igs").map(|file| formats::open(file).unwrap()) else { return };
    assert!(assert_sound(&hull.document, &PatternOptions::new(3.0), "hull").panels().len() < 30);
}

/// One side of a full hull, 100 long, with a tight bilge.
fn full_hull() -> Document {
    let knots = [24, 12].map(|count| KnotVector::uniform(3, count));
    let mut points = Vec::new();
    for u in knots[0].greville() {
        for v in knots[1].greville() {
            let (sine, cosine) = (FRAC_PI_2 * v).sin_cos();
            let radius = (sine.powi(6) + cosine.powi(6)).powf(-1.0 / 6.0);
            let beam = 8.0 * (1.0 - 0.7 * (2.0 * u - 1.0).powi(4));
            points.push(dvec3(100.0 * u, 0.1 + beam * radius * sine, -8.0 * radius * cosine));
        }
    }
    holding(&Surface::nurbs(knots, points, None).unwrap())
}

#[test]
fn slender_plates_fit_their_stock_and_each_other() {
    for width in [0.7, 0.3] {
        assert_sound(&full_hull(), &PatternOptions::new(width), &format!("stock of {width}"));
    }
}

#[cfg(feature = "gui")]
#[test]
fn a_drawn_line_cuts_each_plate_and_its_seams_outlast_a_typed_scale() {
    use crate::app::editor::{Command, Editor, Mode, Patterning, Pick, Selection, Tool};
    let mut hull = full_hull();
    hull.cutting = Some(PatternOptions::new(4.0));
    let mut editor = Editor::showing(hull);
    editor.run(Command::Use(Tool::Seam));
    editor.viewport.view.camera.look(PI, -0.7);
    editor.viewport.frame_model(&editor.state);
    editor.settle();
    let count = |editor: &Editor| editor.tasks.patterning.pattern().unwrap().panels().len();
    let before = editor.tasks.patterning.pattern().unwrap().clone();
    let spans_middle =
        |panel: &&Panel| [-1.0, 1.0].iter().all(|side| panel.space.iter().any(|point| side * (point.x - 50.0) > 1.0));
    let crossed = before.panels().iter().filter(spans_middle).count();
    let [start, end] =
        [dvec3(50.0, 10.0, 3.0), dvec3(50.0, -3.0, -10.0)].map(|point| editor.viewport.view.project(point).unwrap());
    editor.press(start);
    editor.pointer_moved(Some(end));
    editor.release();
    editor.settle();
    assert!(
        crossed > 2 && count(&editor) == before.panels().len() + crossed,
        "{} of {crossed}",
        count(&editor) - before.panels().len()
    );

    let points = |editor: &Editor| -> Vec<DVec3> {
        editor.document().objects[0].marks.seam_layout.seams.iter().flatten().map(|seam| seam.point).collect()
    };
    let old = points(&editor);
    editor.run(Command::Use(Tool::Select));
    editor.state.selection = Selection::from_iter([Pick::Object(editor.document().objects[0].id)]);
    editor.run(Command::Grab(Mode::Scale));
    super::editing::type_in(&mut editor, "0.5\n");
    let new = points(&editor);
    for index in 1..old.len() {
        assert!((new[index] - new[0]).distance(0.5 * (old[index] - old[0])) < 1e-4, "{}", new[index]);
    }

    let options = PatternOptions { panels: Some(5), ..editor.document().pattern_options() };
    Patterning::set_options(&mut editor.state, options);
    assert!(points(&editor).is_empty() && editor.state.notice.as_ref().unwrap().text.contains("Undo brings them back"));
    editor.run(Command::Undo);
    assert_eq!(points(&editor), new);
}

#[test]
fn a_first_try_covers_the_surface_and_changes_nothing() {
    let (sail, options) = (film("cable-four-point-sail"), PatternOptions::new(2.0));
    let tries = std::cell::RefCell::new(Vec::new());
    let show = |pattern: Pattern| tries.borrow_mut().push(pattern);
    let last =
        crate::solve::pattern::cut_showing(&sail.blanks().1, &options, Some(&show), &Monitor::default()).unwrap();
    let [first] = &tries.into_inner()[..] else { panic!("there must be one first try") };
    let covered: f64 = first.panels().iter().map(Panel::flat_area).sum();
    assert!((covered / area(&sail.visible_surfaces()[0]) - 1.0).abs() < 2e-3 && first.roll_length() > 0.0);
    let outlines = |pattern: &Pattern| Vec::from_iter(pattern.panels().iter().map(Panel::sewn_outlines));
    assert!(outlines(&last) == outlines(&pattern(&sail, &options).unwrap()));
}
