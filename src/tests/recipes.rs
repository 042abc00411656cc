//! Derived shapes follow their inputs, and give the same result by every way.

use super::*;
use crate::geometry::analysis::area;
use crate::model::document::RecipeState;
use crate::model::recipes;
use crate::solve::film::{FilmNet, SolveOptions};
use crate::solve::optimise::Monitor;

fn saved(document: &Document) -> Value {
    serde_json::from_slice(&written(document, "soapfilm")).unwrap()
}

fn count_in_step(document: &Document, entity: &str) -> usize {
    String::from_utf8(written(document, "step")).unwrap().matches(&format!("{entity}(")).count()
}

/// The hole of `chain.soapfilm`, lifted.
pub fn with_lifted_ring(mut document: Document, lift: f64) -> Document {
    let ring = document.objects.iter_mut().find(|object| object.name == "Ring").unwrap();
    ring.set_geometry(Geometry::Curve(ring.curve().unwrap().mapped(|point| point + lift * DVec3::Z)));
    document
}

fn fill_of(document: &Document) -> &Object {
    document.objects.iter().find(|object| object.name == "Fill").unwrap()
}

#[test]
fn a_fill_follows_a_film_that_follows_a_curve() {
    let before = document("chain");
    assert!(!before.has_pending_recipe() && saved(&before)["version"] == 2);
    let mut after = with_lifted_ring(before.clone(), 0.1);
    let order: Vec<String> = recipes::evaluate(&mut after, Some(FilmNet::Face), &Monitor::default())
        .unwrap()
        .into_iter()
        .map(|object| object.name)
        .collect();
    assert_eq!(order, ["Film", "Fill"]);
    let rim_height = |document: &Document| fill_of(document).surface().unwrap().sides()[0].ends()[0].z;
    assert!((rim_height(&after) - rim_height(&before) - 0.1).abs() < 1e-9);
    assert!(!after.has_pending_recipe() && read(written(&after, "soapfilm")).unwrap().document == after);
    assert_eq!(count_in_step(&after, "OPEN_SHELL"), 1);
}

#[test]
fn a_cancelled_evaluation_leaves_its_work_pending() {
    let (mut document, monitor) = (with_lifted_ring(document("chain"), 0.1), Monitor::default());
    monitor.cancel();
    assert_eq!(crate::evaluate(&mut document, &monitor), Err(crate::SolveError::Cancelled));
    assert!(document.objects[0].is_pending());
}

#[test]
fn a_recipe_that_fails_keeps_its_shape_and_one_that_loses_an_input_is_cut_loose() {
    let mut document = document("chain");
    let shape = fill_of(&document).geometry().clone();
    document.objects[0].set_geometry(Geometry::Surface(surface("sphere")));
    let error = crate::evaluate(&mut document, &Monitor::default()).unwrap_err();
    assert!(error.to_string().contains("no longer close"), "{error}");
    let fill = fill_of(&document);
    assert!(*fill.geometry() == shape && matches!(fill.recipe.as_ref().unwrap().state(), RecipeState::Failed(_)));
    assert_eq!(saved(&document)["version"], 3);
    document.objects.remove(0);
    document.follow_inputs();
    assert!(fill_of(&document).recipe.is_none() && *fill_of(&document).geometry() == shape);
}

#[test]
fn a_file_whose_recipes_wait_for_each_other_is_refused() {
    let mut document = document("chain");
    document.objects.last_mut().unwrap().recipe.as_mut().unwrap().set_state(RecipeState::Pending);
    let mut value = saved(&document);
    let fill = value["objects"].as_array_mut().unwrap().last_mut().unwrap();
    fill["id"] = 77.into();
    fill["recipe"]["inputs"][0]["id"] = 77.into();
    assert!(read(value.to_string()).err().unwrap().contains("in a circle"));
}

#[test]
fn a_saved_cage_is_exported_and_cut_as_a_face_unless_it_was_asked_for() {
    let solved = |net: Option<FilmNet>, cage_by_name: bool| {
        let mut drawing = document("frame-hexagon-saddle");
        let spanning = crate::model::document::Spanning::of_document(&drawing, None, false).unwrap();
        spanning.add_films_on_copies(&mut drawing, &SolveOptions { cage_by_name, ..SolveOptions::default() });
        recipes::evaluate(&mut drawing, net, &Monitor::default()).unwrap();
        drawing
    };
    let (direct, reopened) =
        (solved(Some(FilmNet::Face), false), read(written(&solved(None, false), "soapfilm")).unwrap().document);
    assert_eq!(reopened.objects[0].kind(), "mesh");
    assert!(
        written(&reopened, "step") == written(&direct, "step")
            && written(&reopened, "iges") == written(&direct, "iges")
    );
    let outlines = |document: &Document| {
        let pattern = crate::cut_patterns(document, &crate::PatternOptions::new(1.0), &Monitor::default()).unwrap();
        pattern.panels().iter().map(|panel| panel.cut_box()).collect::<Vec<_>>()
    };
    assert_eq!(outlines(&reopened), outlines(&direct));

    let by_name = read(written(&solved(None, true), "soapfilm")).unwrap().document;
    assert_eq!(saved(&by_name)["objects"][0]["film"]["options"]["cage_by_name"], true);
    assert!(count_in_step(&by_name, "ADVANCED_FACE") > 1 && count_in_step(&direct, "ADVANCED_FACE") == 1);
}

#[test]
fn films_on_a_ridge_are_exported_as_one_shell() {
    let corners = [
        [0.0, 0.0, 0.0],
        [4.0, 0.0, 2.0],
        [8.0, 0.0, 0.5],
        [9.0, 3.0, 1.5],
        [8.0, 5.0, 0.0],
        [4.0, 5.0, 3.0],
        [0.0, 5.0, 1.0],
    ]
    .map(DVec3::from);
    let line = |[from, to]: [usize; 2]| {
        Object::new("edge", Geometry::Curve(Curve::polygon(vec![corners[from], corners[to]]).unwrap()))
    };
    let edges = (0..7).map(|corner| [corner, (corner + 1) % 7]).chain([[1, 5]]).map(line).collect();
    let roof = crate::span_drawing(&Document::new(Units::Metres, edges), &SolveOptions::default(), &Monitor::default())
        .unwrap();
    assert_eq!(["OPEN_SHELL", "ADVANCED_FACE", "EDGE_CURVE"].map(|entity| count_in_step(&roof, entity)), [1, 2, 8]);
    let total = |document: &Document| document.visible_surfaces().iter().map(area).sum::<f64>();
    assert_near(
        total(&read(written(&roof, "step")).unwrap().document.in_units(Units::Metres).unwrap()),
        total(&roof),
        1e-5,
        "area",
    );
}

#[cfg(feature = "gui")]
#[test]
fn the_window_and_the_library_give_the_same_bytes_for_a_chain() {
    use crate::app::editor::{Command, Editor, ExportKind, Pick};
    let (before, folder) = (document("chain"), tempfile::tempdir().unwrap());
    let mut editor = Editor::showing(before.clone());
    let ring = before.objects.iter().find(|object| object.name == "Ring").unwrap();
    editor.state.selection = [Pick::Object(ring.id)].into_iter().collect();
    editor.shift_selection("Move", 0.125 * DVec3::Z);
    let [from_window, from_library] = ["window", "library"].map(|name| folder.path().join(name).with_extension("dxf"));
    editor.tasks.exports.add(
        &mut editor.state,
        from_window.clone(),
        ExportKind::Pattern { model_scale: None, units: None },
    );
    editor.settle();

    let mut expected = with_lifted_ring(before.clone(), 0.125);
    crate::evaluate(&mut expected, &Monitor::default()).unwrap();
    let pattern = crate::cut_patterns(&expected, &expected.pattern_options(), &Monitor::default()).unwrap();
    formats::save_pattern_as(&pattern, [expected.units; 2], &from_library, None).unwrap();
    assert!(written(editor.document(), "soapfilm") == written(&expected, "soapfilm"));
    assert!(std::fs::read(from_window).unwrap() == std::fs::read(from_library).unwrap());

    editor.run(Command::Undo);
    editor.settle();
    assert!(*editor.document() == before && editor.state.history().undo_label().is_none());
}
