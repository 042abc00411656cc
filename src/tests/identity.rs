//! Objects have ids, and films follow the curves that they share.

use super::editing::{drag, run, with_template};
use super::*;
use crate::app::editor::{Command, Editor, Pick, scope};
use crate::geometry::analysis::Projector;
use glam::dvec3;

const PEAK: DVec3 = dvec3(0.0, 0.0, 3.0);
const GABLE: DVec3 = dvec3(0.0, -3.0, 2.0);

fn named<'a>(editor: &'a Editor, name: &str) -> &'a Object {
    editor.document().objects.iter().find(|object| object.name == name).unwrap()
}

fn select(editor: &mut Editor, names: &[&str]) {
    editor.state.selection = names.iter().map(|name| Pick::Object(named(editor, name).id)).collect();
}

fn select_point(editor: &mut Editor, name: &str, point: usize) {
    editor.state.selection = [Pick::Point { object: named(editor, name).id, point }].into_iter().collect();
}

/// "Film" on the ridge and the left eaves, and "Film 2" on the ridge and the right ones, which miss it by a little.
fn roof() -> Editor {
    let far = dvec3(0.0, 3.0, 2.0);
    let eaves = |x: f64, gap: f64| vec![GABLE + gap * DVec3::X, dvec3(x, -3.0, 0.0), dvec3(x, 3.0, 0.0), far];
    let curves = [("ridge", vec![GABLE, PEAK, far]), ("left", eaves(-4.0, 0.0)), ("right", eaves(4.0, 1e-4))]
        .map(|(name, points)| Object::new(name, Geometry::Curve(Curve::polygon(points).unwrap())));
    let mut editor = Editor::showing(Document::new(Units::Metres, curves.into()));
    for side in ["left", "right"] {
        select(&mut editor, &["ridge", side]);
        editor.run(Command::Span);
        editor.settle();
    }
    editor.viewport.frame_model(&editor.state);
    editor
}

#[track_caller]
fn assert_reach(editor: &Editor, films: &[&str], point: DVec3) {
    for name in films {
        let distance = Projector::new(named(editor, name).surface().unwrap()).distance(point);
        assert!(distance < 1e-3, "{name} is {distance} from {point}");
    }
}

fn are_solved(editor: &Editor) -> bool {
    editor.document().objects.iter().filter_map(|object| object.film()).all(|film| film.is_solved())
}

/// Drags the point up the screen, and returns where it lands.
fn lift(editor: &mut Editor, point: DVec3) -> DVec3 {
    let view = editor.viewport.view;
    let target = point + 0.5 * view.camera.axes()[1];
    drag(editor, view.project(point).unwrap(), view.project(target).unwrap());
    editor.settle();
    assert!(are_solved(editor));
    target
}

fn reopened(document: &Document) -> Editor {
    let opened = read(written(document, "soapfilm")).unwrap();
    assert!(opened.warnings.is_empty() && opened.document == *document, "{:?}", opened.warnings);
    let mut editor = Editor::showing(opened.document);
    editor.viewport.frame_model(&editor.state);
    editor
}

#[test]
fn two_films_follow_a_drag_of_their_shared_curve_as_one_undo_step() {
    let original = roof();
    assert!(original.document().objects.len() == 5 && original.document().visible().count() == 5);
    for mut editor in [reopened(original.document()), original] {
        let before = editor.document().clone();
        let view = editor.viewport.view;
        let target = PEAK + 0.5 * view.camera.axes()[1];
        editor.press(view.project(PEAK).unwrap());
        for point in [PEAK.midpoint(target), target] {
            editor.pointer_moved(view.project(point));
            editor.settle();
            assert_reach(&editor, &["Film", "Film 2"], point);
        }
        editor.release();
        editor.settle();
        assert_reach(&editor, &["Film", "Film 2"], target);
        let after = editor.document().clone();
        assert!(are_solved(&editor));
        editor.run(Command::Undo);
        assert_eq!(*editor.document(), before);
        editor.run(Command::Redo);
        assert_eq!(*editor.document(), after);
    }
}

#[test]
fn the_ends_that_meet_in_a_corner_move_and_lock_as_one() {
    let mut editor = roof();
    let target = lift(&mut editor, GABLE);
    assert_reach(&editor, &["Film", "Film 2"], target);
    select_point(&mut editor, "right", 0);
    run(&mut editor, "Lock Points");
    let locked = editor.document().clone();
    select_point(&mut editor, "left", 0);
    editor.shift_selection("Move", DVec3::Z);
    assert_eq!(*editor.document(), locked);
    run(&mut editor, "Unlock Points");
    assert!(named(&editor, "right").locked.is_empty());
}

#[test]
fn a_film_is_moved_and_described_through_its_curves() {
    let mut editor = roof();
    select(&mut editor, &["Film"]);
    editor.shift_selection("Move", DVec3::Z);
    editor.settle();
    assert_reach(&editor, &["Film", "Film 2"], PEAK + DVec3::Z);
    assert_reach(&editor, &["Film"], dvec3(-4.0, 3.0, 1.0));
    assert_reach(&editor, &["Film 2"], dvec3(4.0, 3.0, 0.0));
    select_point(&mut editor, "left", 1);
    assert_eq!(scope::active(&editor.state).unwrap().name, "Film");
}

#[test]
fn a_deleted_curve_becomes_the_films_own_and_a_copied_film_stands_alone() {
    let mut editor = roof();
    select(&mut editor, &["left"]);
    run(&mut editor, "Delete");
    assert!(named(&editor, "Film").handle_points().len() == 4 && are_solved(&editor));
    let mut editor = reopened(editor.document());
    select(&mut editor, &["Film 2"]);
    run(&mut editor, "Duplicate");
    select_point(&mut editor, "ridge", 0);
    editor.shift_selection("Move", DVec3::Z);
    editor.settle();
    assert_reach(&editor, &["Film", "Film 2"], GABLE + DVec3::Z);
    assert_reach(&editor, &["Film 2 2"], GABLE);
}

#[test]
fn a_film_copied_with_its_curves_follows_the_copies() {
    let mut editor = roof();
    select(&mut editor, &["Film", "ridge", "left"]);
    run(&mut editor, "Duplicate");
    select_point(&mut editor, "ridge 2", 1);
    editor.shift_selection("Move", DVec3::Z);
    editor.settle();
    assert_reach(&editor, &["Film 3"], PEAK + DVec3::Z);
    assert_reach(&editor, &["Film", "Film 2"], PEAK);
}

#[test]
fn references_outlast_what_other_programs_do_to_the_file() {
    let document = roof().document().clone();
    // It is the trims that need version 2, and not the references.
    let mut untrimmed = document.clone();
    for film in &mut untrimmed.objects[..2] {
        film.geometry = Geometry::Surface(film.surface().unwrap().untrimmed());
    }
    assert_eq!(serde_json::from_slice::<Value>(&written(&untrimmed, "soapfilm")).unwrap()["version"], 1);
    let changed = |change: fn(&mut Vec<Value>)| {
        let mut file: Value = serde_json::from_slice(&written(&document, "soapfilm")).unwrap();
        change(file["objects"].as_array_mut().unwrap());
        read(file.to_string()).unwrap()
    };
    let moved = changed(|objects| {
        objects[2]["points"][1][2] = 4.into();
        objects.reverse();
    });
    assert_eq!(moved.warnings, ["films are out of date, because curves that they follow were changed: 2"]);
    let mut editor = Editor::showing(moved.document);
    editor.settle();
    assert_reach(&editor, &["Film", "Film 2"], PEAK + DVec3::Z);

    let removed = changed(|objects| drop(objects.remove(2)));
    assert_eq!(removed.warnings, ["curves that films follow are missing, so the films keep their own copies: 1"]);
    let mut by_library = document.clone();
    by_library.objects.remove(2);
    assert!(removed.document == by_library && *reopened(&by_library).document() == by_library);
}

#[test]
fn the_selection_survives_undo_and_redo() {
    let mut editor = with_template("NURBS");
    run(&mut editor, "Select All");
    run(&mut editor, "Duplicate");
    select(&mut editor, &["NURBS Surface"]);
    run(&mut editor, "Delete");
    select_point(&mut editor, "NURBS Surface 2", 3);
    let selection = editor.state.selection.clone();
    for (command, objects) in [(Command::Undo, 2), (Command::Redo, 1)] {
        editor.run(command);
        assert_eq!((editor.document().objects.len(), &editor.state.selection), (objects, &selection));
        assert_eq!(scope::active(&editor.state).unwrap().name, "NURBS Surface 2");
    }
}
