//! Dents in the editor: pulling one, the list, the painted place and the smoothing brush.

use super::dents::{ACROSS, dented, distance, halves, hull};
use super::editing::{drag, run};
use super::shells::worst_joint;
use super::user::User;
use super::*;
use crate::app::editor::{Editor, Pick};
use glam::{DVec2, dvec2};

fn document_of(faces: Vec<Surface>) -> Document {
    Document::new(Units::Metres, faces.into_iter().map(|face| Object::new("plate", Geometry::Surface(face))).collect())
}

fn editing(faces: Vec<Surface>) -> Editor {
    let mut editor = Editor::showing(document_of(faces));
    editor.viewport.view.camera.look(0.0, 0.7);
    editor.viewport.frame_model(&editor.state);
    editor
}

fn fair_all(editor: &mut Editor) {
    run(editor, "Preview Fairing");
    editor.settle();
    run(editor, "Accept Fairing");
}

#[test]
fn a_pull_keeps_the_seam_and_fairing_takes_it_out_again() {
    let truth = hull();
    let seam = truth.tensor().unwrap().knots[0].breaks()[10];
    for along in [0.25, seam - 1e-3] {
        let mut editor = editing(halves(&truth));
        run(&mut editor, "Pull Tool");
        let from = editor.viewport.view.project(truth.position_at(dvec2(along, 0.2))).unwrap();
        drag(&mut editor, from, from + 12.0 * DVec2::Y);
        let pulled = editor.document().visible_surfaces();
        let depth = distance(&truth, &pulled);
        assert!(depth > 0.05 && worst_joint(&pulled).gap < 1e-3 * depth, "{along}: {depth} {:?}", worst_joint(&pulled));
        fair_all(&mut editor);
        let mended = editor.document().visible_surfaces();
        let (left, joint) = (distance(&truth, &mended) / depth, worst_joint(&mended));
        assert!(left < 0.1 && joint.gap <= worst_joint(&pulled).gap + 1e-5, "{along}: {left} {joint:?}");
    }
}

#[test]
fn a_pull_on_a_loft_with_few_stations_makes_a_dent_that_fairing_takes_out() {
    let offsets = crate::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/samples/dinghy-offsets.csv")).unwrap();
    let loft = super::solids::after(offsets.document, "loft", &[]);
    let truth = loft.visible_surfaces().remove(0);
    for place in [dvec2(0.5, 0.5), dvec2(0.3, 0.7), dvec2(0.65, 0.4)] {
        let mut editor = Editor::showing(loft.clone());
        editor.viewport.view.camera.look(0.3, 0.9);
        editor.viewport.frame_model(&editor.state);
        run(&mut editor, "Pull Tool");
        let middle = crate::Evaluator::new(&truth).at(place.x, place.y).unwrap();
        let [from, along] = [0.0, 0.01]
            .map(|off| editor.viewport.view.project(middle.position + off * middle.normal.unwrap()).unwrap());
        drag(&mut editor, from, from + 15.0 * (along - from).normalize());
        let depth = distance(&truth, &editor.document().visible_surfaces());
        assert!(depth > 0.02, "{place}: {depth}");
        fair_all(&mut editor);
        let left = distance(&truth, &editor.document().visible_surfaces()) / depth;
        assert!(left < 0.15, "{place}: {left}");
        run(&mut editor, "Undo");
        run(&mut editor, "Undo");
        assert!(editor.document().visible_surfaces() == [truth.clone()]);
    }
}

#[test]
fn a_listed_dent_is_tried_and_mended_or_dismissed_for_good() {
    let truth = hull();
    let damaged = dented(&dented(&truth, ACROSS * 17 + 19, 0.2, 0.04), ACROSS * 8 + 6, 1.0, 0.1);
    let mut user = User::new();
    user.harness.state_mut().editor.load(holding(&damaged));
    user.click("Fair");
    user.click("2 dents");
    let number = user.editor().tasks.fairing.dents.survey().unwrap().fairness;
    user.click("Try");
    let shown = user.editor().shown_surface(user.first()).unwrap().clone();
    assert!(
        user.surface() == damaged && shown.points()[ACROSS * 8 + 6].distance(truth.points()[ACROSS * 8 + 6]) < 0.01
    );
    user.click("Mend");
    assert_eq!(user.surface(), shown);
    user.click("Dismiss");
    user.click("No dents found");
    let saved = read(written(user.editor().document(), "soapfilm")).unwrap().document;
    let mut again = Editor::showing(saved);
    fair_all(&mut again);
    assert_eq!(again.document().visible_surfaces(), [shown]);
    user.command("Undo");
    user.command("Undo");
    user.click("Preview");
    assert_eq!(user.editor().tasks.fairing.outcome().as_ref().unwrap().surfaces[0].fairness_before, number);
}

#[test]
fn painted_points_are_rebuilt_and_no_others_move() {
    let (truth, point) = (hull(), ACROSS * 6 + 6);
    let faces = halves(&dented(&dented(&truth, ACROSS * 17 + 19, 0.2, 0.04), point, 0.2, 0.05));
    let mut editor = editing(faces.clone());
    let (object, painted) = (editor.document().objects[0].id, [point - 1, point, point + 1]);
    editor.state.selection = painted.into_iter().map(|point| Pick::Point { object, point }).collect();
    fair_all(&mut editor);
    let mended = editor.document().visible_surfaces();
    assert!(mended[1] == faces[1] && mended[0].points()[point].distance(truth.points()[point]) < 0.003);
    let is_same = |index: usize| mended[0].points()[index] == faces[0].points()[index];
    assert!((0..faces[0].points().len()).all(|index| is_same(index) != painted.contains(&index)));
}

#[test]
fn each_stroke_of_the_brush_smooths_a_little_and_is_one_undo_step() {
    let (truth, point) = (hull(), ACROSS * 11 + 6);
    let mut editor = editing(halves(&dented(&truth, point, 1.0, 0.1)));
    let before = editor.document().clone();
    run(&mut editor, "Smoothing Brush");
    let centre = editor.viewport.view.project(truth.points()[point]).unwrap();
    let stroke = |editor: &mut Editor| {
        editor.press(centre - 20.0 * DVec2::X);
        for offset in [-10.0, 0.0, 10.0, 20.0] {
            editor.tick();
            editor.pointer_moved(Some(centre + offset * DVec2::X));
        }
    };
    stroke(&mut editor);
    run(&mut editor, "Cancel");
    assert_eq!(*editor.document(), before);
    let mut depths = vec![distance(&truth, &before.visible_surfaces())];
    for _ in 0..6 {
        stroke(&mut editor);
        editor.release();
        depths.push(distance(&truth, &editor.document().visible_surfaces()));
    }
    assert!(depths[1] < 0.95 * depths[0] && depths[1] > 0.3 * depths[0] && depths[6] < 0.4 * depths[0], "{depths:?}");
    assert!(worst_joint(&editor.document().visible_surfaces()).gap < 1e-4);
    (0..6).for_each(|_| run(&mut editor, "Undo"));
    assert!(*editor.document() == before && editor.state.history().undo_label().is_none());
}

#[test]
fn curves_are_previewed_with_their_combs() {
    let dented = super::lines::pushed(&super::lines::section(40), |point| if point == 8 { 0.03 } else { 0.0 });
    let mut editor =
        Editor::showing(Document::new(Units::Metres, vec![Object::new("station", Geometry::Curve(dented.clone()))]));
    run(&mut editor, "Preview Fairing");
    editor.settle();
    let shown = editor.tasks.fairing.previewed_curves(&editor.state).remove(0);
    assert!(shown != dented && editor.document().objects[0].curve() == Some(&dented));
    assert!(!editor.tasks.inspection.findings().marks.0.is_empty());
    run(&mut editor, "Accept Fairing");
    assert_eq!(editor.document().objects[0].curve(), Some(&shown));
}
