//! Trimmed faces and parts in the editor and the window.

use super::editing::{drag, run, type_in};
use super::user::User;
use super::*;
use crate::app::editor::{Command, Edit, Editor, Mode, Pick, Selection, Tool, picking};
use crate::geometry::analysis::{area, normal_at};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{EdgeKey, Trim, TrimEdge};
use crate::model::document::{FilmFrame, NetEdit, Part};
use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use glam::{DVec2, dvec2, dvec3};
use std::collections::HashMap;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, PI, SQRT_2};
use std::sync::Arc;

const TOLERANCE: f64 = 1e-7;
const BRIM_AREA: f64 = 16.0 - PI;

/// Level, anticlockwise from +X.
fn circle(centre: DVec3, radius: f64) -> Curve {
    let knots = KnotVector::new(2, vec![0.0, 0.0, 0.0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1.0, 1.0, 1.0]).unwrap();
    let corner = |k: u8| (SQRT_2 * DVec2::from_angle(f64::from(k) * FRAC_PI_4) / 1.2).round().extend(0.0);
    let weights = (0..9).map(|k| if k % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 }).collect();
    Curve::new(knots, (0..9).map(|k| centre + radius * corner(k)).collect(), Some(weights)).unwrap()
}

fn line(from: DVec3, to: DVec3) -> Curve {
    Curve::new(KnotVector::uniform(1, 2), vec![from, to], None).unwrap()
}

/// The square from −2 to 2 at a height, as a cubic of `count` points a side, cut by loops of curves in space.
fn flat_face(count: usize, height: f64, loops: Vec<Vec<(Curve, bool)>>) -> Surface {
    let corners = [[-2.0, -2.0], [-2.0, 2.0], [2.0, -2.0], [2.0, 2.0]].map(|[x, y]| dvec3(x, y, height));
    let square = Surface::nurbs([0; 2].map(|_| KnotVector::uniform(1, 2)), corners.into(), None).unwrap();
    let edge = |(space, is_forward): (Curve, bool)| TrimEdge {
        pcurve: space.mapped(|point| ((point + 2.0) / 4.0).with_z(0.0)),
        space: Some(Arc::new(space)),
        is_forward,
    };
    let loops = loops.into_iter().map(|edges| edges.into_iter().map(edge).collect()).collect();
    let cubic = square.fitted_to([0; 2].map(|_| KnotVector::uniform(3, count))).unwrap();
    cubic.with_trim(Some(Trim::new(loops, TOLERANCE)))
}

/// With `across` holes along each side, each half as wide as its share of the plate.
pub fn perforated_plate(across: u32) -> Surface {
    let corners = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]].map(|[x, y]| dvec3(x, y, 0.0));
    let mut loops = vec![(0..4).map(|k| (line(corners[k], corners[(k + 1) % 4]), true)).collect()];
    let pitch = 4.0 / f64::from(across);
    for hole in 0..across * across {
        let centre = pitch * (dvec2((hole / across).into(), (hole % across).into()) + 0.5) - 2.0;
        loops.push(vec![(circle(centre.extend(0.0), 0.25 * pitch), false)]);
    }
    flat_face(6, 0.0, loops)
}

/// A square brim with a hole, a crown with a seam on that hole, and a lid cut from a square four times as large.
pub fn hat() -> Document {
    let [foot, top] = [0.0, 1.0].map(|height| circle(height * DVec3::Z, 1.0));
    let points = foot.points().iter().zip(top.points()).flat_map(|(&low, &high)| [low, high]).collect();
    let weights = foot.weights().unwrap().iter().flat_map(|&weight| [weight; 2]).collect();
    let tube = Surface::nurbs([foot.knots().clone(), KnotVector::uniform(1, 2)], points, Some(weights)).unwrap();
    let seam = line(DVec3::X, dvec3(1.0, 0.0, 1.0));
    let edge = |from: [f64; 2], to: [f64; 2], space: &Curve, is_forward| TrimEdge {
        pcurve: line(DVec2::from(from).extend(0.0), DVec2::from(to).extend(0.0)),
        space: Some(Arc::new(space.clone())),
        is_forward,
    };
    let border = vec![
        edge([0.0, 0.0], [1.0, 0.0], &foot, true),
        edge([1.0, 0.0], [1.0, 1.0], &seam, true),
        edge([0.0, 1.0], [1.0, 1.0], &top, false),
        edge([0.0, 0.0], [0.0, 1.0], &seam, false),
    ];
    let faces = [
        ("Brim", perforated_plate(1)),
        ("Crown", tube.with_trim(Some(Trim::new(vec![border], TOLERANCE)))),
        ("Lid", flat_face(11, 1.0, vec![vec![(top, true)]])),
    ];
    let part = Part::new("Hat");
    let face = |(name, surface)| Object { part: Some(part.clone()), ..Object::new(name, Geometry::Surface(surface)) };
    Document::new(Units::Metres, faces.map(face).into())
}

fn editing_hat() -> Editor {
    let mut editor = Editor::showing(hat());
    editor.viewport.frame_model(&editor.state);
    editor.settle();
    editor
}

fn face(editor: &Editor, index: usize) -> Surface {
    editor.document().objects[index].surface().unwrap().clone()
}

fn select_face(editor: &mut Editor, index: usize) {
    editor.state.selection = Selection::from_iter([Pick::Object(editor.document().objects[index].id)]);
}

fn screen(editor: &Editor, point: DVec3) -> DVec2 {
    editor.viewport.view.project(point).unwrap()
}

/// How many edges two faces have in common.
fn shared_edges(document: &Document) -> usize {
    let mut uses: HashMap<EdgeKey, usize> = HashMap::new();
    for surface in document.visible_surfaces() {
        for key in surface.open_edges().into_iter().filter_map(TrimEdge::key) {
            *uses.entry(key).or_default() += 1;
        }
    }
    uses.values().filter(|&&count| count == 2).count()
}

/// The last edit outlives saving, and one undo takes it back.
#[track_caller]
fn assert_saves_and_undoes(editor: &mut Editor, before: &Document) {
    assert!(editor.document() != before);
    assert!(read(written(editor.document(), "soapfilm")).unwrap().document == *editor.document());
    editor.run(Command::Undo);
    assert!(editor.document() == before);
}

#[test]
fn a_part_stays_sewn_and_outward_when_it_is_moved_turned_scaled_or_mirrored() {
    let mut editor = editing_hat();
    let before = editor.document().clone();
    assert_eq!(shared_edges(&before), 2);
    run(&mut editor, "Select All");
    let amounts = [(Mode::Move, "x0.37\n"), (Mode::Rotate, "z31\n"), (Mode::Scale, "1.7\n"), (Mode::Scale, "x-1\n")];
    for (mode, text) in amounts {
        editor.run(Command::Grab(mode));
        type_in(&mut editor, text);
        assert_eq!(shared_edges(editor.document()), 2, "{text}");
        let normal = normal_at(&face(&editor, 2).patches()[0], DVec2::splat(0.5)).unwrap();
        assert!(normal.distance(DVec3::Z) < 1e-9, "{text}: {normal}");
        assert_saves_and_undoes(&mut editor, &before);
    }
    select_face(&mut editor, 2);
    editor.shift_selection("Move", DVec3::Z);
    assert_eq!(shared_edges(editor.document()), 1);
}

#[test]
fn a_lone_nurbs_stays_outward_when_it_is_mirrored() {
    let mut editor = Editor::showing(document("fair-hood-true"));
    editor.viewport.frame_model(&editor.state);
    editor.settle();
    let facing = |editor: &Editor| normal_at(&face(editor, 0).patches()[0], DVec2::splat(0.5)).unwrap();
    let before = facing(&editor);
    run(&mut editor, "Select All");
    editor.run(Command::Grab(Mode::Scale));
    type_in(&mut editor, "x-1\n");
    assert!(facing(&editor).distance(before * dvec3(-1.0, 1.0, 1.0)) < 1e-9, "{} from {before}", facing(&editor));
}

#[test]
fn a_click_goes_through_what_is_trimmed_away_and_only_the_clicked_face_shows_its_net() {
    let mut editor = editing_hat();
    assert!(picking::handles_on_screen(&editor.state, &editor.viewport).is_empty());
    run(&mut editor, "Top");
    let ids: Vec<_> = editor.document().objects.iter().map(|object| object.id).collect();
    for (point, index) in [(dvec3(1.5, 1.2, 1.0), 0), (dvec3(0.3, 0.2, 1.0), 2)] {
        editor.state.selection = Selection::default();
        let at = screen(&editor, point);
        drag(&mut editor, at, at);
        assert_eq!(editor.state.selection, Selection::from_iter([Pick::Object(ids[index])]));
    }
    // The lid's 11 × 11 net has two rings of points that shape nothing of it.
    let handles = picking::handles_on_screen(&editor.state, &editor.viewport);
    assert!(handles.iter().all(|(pick, _)| pick.object() == ids[2]));
    assert!((49..=81).contains(&handles.len()), "{}", handles.len());
    run(&mut editor, "Select Part");
    assert_eq!(editor.state.selection, ids.into_iter().map(Pick::Object).collect());
}

#[test]
fn the_brush_and_framing_keep_to_the_faces_of_a_large_part() {
    let lid = hat().objects.remove(2);
    let copies = (0..20).map(|row| Object {
        id: crate::model::document::ObjectId::fresh(),
        geometry: Geometry::Surface(lid.surface().unwrap().mapped(|point| point - 0.01 * f64::from(row) * DVec3::Z)),
        ..lid.clone()
    });
    let mut editor = Editor::showing(Document::new(Units::Metres, copies.collect()));
    run(&mut editor, "Top");
    run(&mut editor, "Frame Model");
    let span = screen(&editor, DVec3::Y).distance(screen(&editor, -DVec3::Y));
    assert_near(span, 0.8 * editor.viewport.view.size.y, 0.01, "the lid's height on the screen");
    editor.run(Command::Use(Tool::Brush));
    assert!(picking::handles_on_screen(&editor.state, &editor.viewport).is_empty());
    let middle = screen(&editor, DVec3::Z);
    drag(&mut editor, middle, middle);
    let object = editor.document().objects[0].id;
    assert_eq!(editor.state.selection, Selection::from_iter([Pick::Point { object, point: 60 }]));
}

#[test]
fn a_dragged_point_bends_a_trimmed_face_and_keeps_its_trim() {
    let mut editor = editing_hat();
    let before = editor.document().clone();
    select_face(&mut editor, 2);
    // One of the points under the lid's edge.
    let old = face(&editor, 2);
    let from = screen(&editor, old.points()[3 * 11 + 5]);
    drag(&mut editor, from, from - 30.0 * DVec2::Y);
    let new = face(&editor, 2);
    let moves: Vec<f64> = new.points().iter().zip(old.points()).map(|(a, b)| a.distance(*b)).collect();
    assert!(moves.iter().enumerate().all(|(point, &own)| point == 3 * 11 + 5 || own < moves[3 * 11 + 5]), "{moves:?}");
    assert_eq!(new.edges()[0][0].pcurve, old.edges()[0][0].pcurve);
    assert_ne!(face(&editor, 1), *before.objects[1].surface().unwrap());
    assert_eq!(shared_edges(editor.document()), shared_edges(&before));
    let is_told = editor.state.notice.as_ref().is_some_and(|notice| notice.text.contains("gapes"));
    assert_eq!(
        is_told,
        [1, 2]
            .iter()
            .any(|&index| face(&editor, index).edge_tolerance() > 1e-4 * face(&editor, index).bounds().diagonal())
    );
    assert_saves_and_undoes(&mut editor, &before);
}

#[test]
fn untrimming_gives_the_whole_surface() {
    let mut editor = editing_hat();
    let before = editor.document().clone();
    select_face(&mut editor, 1);
    assert!(!editor.is_enabled(Command::Change(Edit::Untrim)));
    select_face(&mut editor, 0);
    assert_near(area(&face(&editor, 0)), BRIM_AREA, 1e-6, "trimmed");
    run(&mut editor, "Untrim");
    assert_near(area(&face(&editor, 0)), 16.0, 1e-9, "untrimmed");
    assert_saves_and_undoes(&mut editor, &before);
}

#[test]
fn a_shared_edge_is_extracted_once_and_a_seam_not_at_all() {
    let mut editor = editing_hat();
    let before = editor.document().clone();
    for (selected, [lines, circles]) in [(None, [4, 2]), (Some(1), [0, 2]), (Some(0), [4, 1])] {
        selected.into_iter().for_each(|index| select_face(&mut editor, index));
        run(&mut editor, "Extract Edges");
        editor.settle();
        let curves: Vec<&Curve> = editor.document().objects.iter().filter_map(Object::curve).collect();
        let is_circle = |curve: &&&Curve| (curve.position(0.3).truncate().length() - 1.0).abs() < 1e-12;
        assert_eq!([curves.len(), curves.iter().filter(is_circle).count()], [lines + circles, circles]);
        assert_saves_and_undoes(&mut editor, &before);
    }
    // A surface without loops has one curve to a side, and a tube none along its seam.
    for (name, count) in [("arch-4x5", 4), ("cylinder", 2), ("sphere", 0)] {
        assert_eq!(crate::model::document::edge_curves(&document(name).objects).len(), count, "{name}");
    }
}

#[test]
fn changes_of_net_keep_the_trim() {
    let mut editor = editing_hat();
    let before = editor.document().clone();
    let edits = [
        NetEdit::InsertKnot(0),
        NetEdit::InsertKnot(1),
        NetEdit::RemoveKnot(0),
        NetEdit::Raise,
        NetEdit::Rebuild([9, 5], 2),
        NetEdit::Weight(1.5),
    ];
    for edit in edits {
        let object = before.objects[0].id;
        editor.state.selection = Selection::from_iter([Pick::Point { object, point: 14 }]);
        editor.run(Command::Restructure(edit));
        editor.settle();
        assert_eq!(face(&editor, 0).trim(), before.objects[0].surface().unwrap().trim(), "{edit:?}");
        // A weight slides the plane along itself, and the hole with it.
        if !matches!(edit, NetEdit::Weight(_)) {
            assert_near(area(&face(&editor, 0)), BRIM_AREA, 1e-6, "the area");
            assert_eq!(shared_edges(editor.document()), 2, "{edit:?}");
        }
        assert_saves_and_undoes(&mut editor, &before);
    }
}

#[test]
fn a_solved_face_is_a_film_on_its_real_edges_and_leaves_its_part() {
    let mut editor = editing_hat();
    let object = editor.document().objects[2].id;
    editor.state.selection = Selection::from_iter([Pick::Point { object, point: 60 }]);
    editor.shift_selection("Move", 0.1 * DVec3::Z);
    run(&mut editor, "Lock Points");
    let before = editor.document().clone();
    let edge = face(&editor, 2).boundary_curves().remove(0);
    run(&mut editor, "Solve");
    editor.settle();
    let film = &editor.document().objects[2];
    assert!(film.film().unwrap().is_solved() && film.part.is_none() && film.locked.is_empty());
    assert_eq!(film.handle_points(), edge.points());
    assert_near(area(film.surface().unwrap()), PI, 1e-4, "the disc");
    assert_saves_and_undoes(&mut editor, &before);

    // The crown's loops cut nothing away, so it becomes a catenoid on its own net.
    select_face(&mut editor, 1);
    run(&mut editor, "Solve");
    editor.settle();
    let film = editor.document().objects[1].film().unwrap();
    assert!(film.is_solved() && matches!(&film.frame, FilmFrame::Surface(frame) if frame.loops().is_none()));
    assert_near(area(&face(&editor, 1)), 5.991_797, 1e-4, "the catenoid");
}

#[test]
fn fairing_a_part_takes_out_a_dent_and_leaves_it_sewn() {
    // Points that shape an edge stay, and on the usual lid all do.
    let mut hat = hat();
    hat.objects[2].geometry = Geometry::Surface(flat_face(23, 1.0, vec![vec![(circle(DVec3::Z, 1.0), true)]]));
    let mut editor = Editor::showing(hat);
    let object = editor.document().objects[2].id;
    editor.state.selection = Selection::from_iter([Pick::Point { object, point: 23 * 23 / 2 }]);
    editor.shift_selection("Move", 0.05 * DVec3::Z);
    let before = editor.document().clone();
    let dent = |editor: &Editor| editor.shown_surface(object).unwrap().position_at(DVec2::splat(0.5)).z - 1.0;
    let depth = dent(&editor);
    run(&mut editor, "Select Part");
    run(&mut editor, "Preview Fairing");
    editor.settle();
    assert!(editor.tasks.fairing.is_ready(), "{:?}", editor.tasks.fairing.outcome().as_ref().err());
    assert!(editor.document() == &before && dent(&editor).abs() < 0.5 * depth, "{} of {depth}", dent(&editor));
    run(&mut editor, "Accept Fairing");
    assert!(dent(&editor).abs() < 0.5 * depth && face(&editor, 2).trim().is_some());
    assert_eq!(shared_edges(editor.document()), 2);
    assert_saves_and_undoes(&mut editor, &before);
}

#[test]
fn a_copy_or_an_import_is_a_part_of_its_own() {
    let mut editor = editing_hat();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hat.soapfilm");
    editor.save(&path);
    editor.settle();
    run(&mut editor, "Select All");
    run(&mut editor, "Duplicate");
    editor.open(path, true);
    editor.settle();
    let parts: Vec<&[Object]> = editor.document().objects.chunk_by(|a, b| a.part_id() == b.part_id()).collect();
    let names: Vec<&str> = parts.iter().map(|faces| &*faces[0].part.as_ref().unwrap().name).collect();
    assert_eq!(names, ["Hat", "Hat 2", "Hat 3"]);
    assert!(parts.iter().all(|faces| faces.len() == 3 && faces[2].name == "Lid"));
    assert_ne!(parts[0][0].part_id(), parts[2][0].part_id());
}

#[test]
fn the_list_has_one_row_for_a_part_which_opens_into_its_faces() {
    let mut user = User::new();
    user.harness.state_mut().editor.load(hat());
    user.wait();
    let has = |user: &User, label: &str| user.harness.query_all_by_label_contains(label).next().is_some();
    assert!(has(&user, "Show Hat") && !has(&user, "Show Lid"));
    user.click("Faces of Hat");
    user.click("Lid trimmed");
    assert!(has(&user, "A trimmed face") && has(&user, "1 of 3 faces"));
    user.click("1 of 3 faces");
    assert_eq!(user.editor().state.selection.whole_objects().count(), 3);
    user.fill("Name", "Boater");
    assert!(user.editor().document().objects.iter().all(|face| &*face.part.as_ref().unwrap().name == "Boater"));
    user.click("Show Boater");
    assert_eq!(user.editor().document().visible().count(), 0);
    user.click("Show Lid");
    user.harness.get_by_label("Boater 3 faces").click_secondary();
    user.wait();
    user.click("Delete Part");
    assert!(user.editor().document().objects.is_empty());
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.editor().document().objects.len(), 3);
}
