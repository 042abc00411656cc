//! The tasks of `docs/tutorials.md`, step by step, with pointer and keyboard alone.

use super::user::User;
use super::*;
use crate::geometry::analysis::{Projector, Summary, area};
use eframe::egui::{Key, Modifiers};
use glam::dvec3;

fn starting_empty() -> User {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::N);
    assert!(user.editor().document().objects.is_empty());
    user
}

fn export(user: &mut User, name: &str) -> Document {
    user.key(Modifiers::COMMAND, Key::E);
    formats::open(user.enter_path(name)).unwrap().document
}

#[test]
fn a_hypar_sail_goes_to_step() {
    let mut user = starting_empty();
    user.click("New");
    user.click("Hypar Sail…");
    for (field, text) in [
        ("Length", "6"),
        ("Width", "4 m"),
        ("Front left", "2,2"),
        ("Front right", "3800 mm"),
        ("Back right", "2.4"),
        ("Back left", "4"),
        ("Sag", "0"),
    ] {
        user.fill(&format!("{field} value"), text);
    }
    user.click("Create");
    user.click_point(dvec3(-3.0, 2.0, 4.0));
    user.fill("Z coordinate", "4,5");
    user.picture("hypar");
    let exported = export(&mut user, "sail.step");
    let (sail, corners) = (
        &exported.visible_surfaces()[0],
        [dvec3(-3.0, -2.0, 2.2), dvec3(3.0, -2.0, 3.8), dvec3(3.0, 2.0, 2.4), dvec3(-3.0, 2.0, 4.5)],
    );
    assert!(corners.iter().all(|corner| sail.points().iter().any(|point| point.distance(*corner) < 1e-9)));
    assert!(exported.objects[0].name == "Hypar Sail" && Summary::of(sail).mean.rms < 1e-3);
}

#[test]
fn a_two_mast_tent_is_drawn_and_spanned() {
    let mut user = starting_empty();
    user.click("Polyline");
    ["-7 -4", "7 -4", "7 4", "-7 4", "c"].into_iter().for_each(|text| user.enter(text));
    for centre in ["-3 0 1,5", "3 0 1,5"] {
        user.click("Circle");
        user.enter(centre);
        user.enter("1");
    }
    user.key(Modifiers::COMMAND, Key::A);
    user.click("Span");
    user.key(Modifiers::NONE, Key::F);
    user.click_point(dvec3(4.0, 0.0, 1.5));
    user.key(Modifiers::NONE, Key::L);
    user.key(Modifiers::NONE, Key::G);
    user.enter("z0,4");
    user.picture("tent");
    let (tent, projector) = (user.surface(), Projector::new(&user.surface()));
    assert!(tent.edges().len() == 3 && Summary::of(&tent).mean.rms < 0.02);
    assert!(
        [dvec3(3.0, 1.0, 1.9), dvec3(-3.0, -1.0, 1.5), dvec3(0.0, 4.0, 0.0)]
            .into_iter()
            .all(|point| projector.distance(point) < 2e-3)
    );

    user.key(Modifiers::COMMAND, Key::A);
    user.command("Bake as Cage");
    assert!(user.surface().mesh_net().is_some() && user.editor().document().objects[0].film().is_none());
    assert_near(area(&user.surface()), area(&tent), 1e-5, "the cage");
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.surface(), tent);
}

#[test]
fn two_sails_follow_one_ridge() {
    let mut user = starting_empty();
    let draw = |user: &mut User, between: &[&str]| {
        user.click("Polyline");
        for text in [&["0 -3 2"], between, &["0 3 2"]].concat() {
            user.enter(text);
        }
        user.key(Modifiers::NONE, Key::Enter);
    };
    draw(&mut user, &["0 0 3"]);
    draw(&mut user, &["-4 -3 0", "-4 3 0"]);
    user.click("Span");
    draw(&mut user, &["4 -3 0", "4 3 0"]);
    user.key(Modifiers::NONE, Key::F);
    user.shift_click_point(dvec3(0.0, -1.5, 2.5));
    user.click("Span");
    let before = user.editor().document().clone();
    let peak = dvec3(0.0, 0.0, 3.0);
    let target = peak + 0.5 * user.editor().viewport.view.camera.axes()[1];
    user.drag(peak, target);
    let sails = user.editor().document().visible_surfaces();
    assert!(sails.len() == 2 && sails.iter().all(|sail| Projector::new(sail).distance(target) < 2e-3));
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*user.editor().document(), before);
}

#[test]
fn a_dented_panel_is_inspected_faired_and_exported() {
    let mut user = starting_empty();
    user.key(Modifiers::COMMAND, Key::O);
    user.enter(path("assets/samples/fair-hood-dented.soapfilm").to_str().unwrap());
    user.key(Modifiers::ALT, Key::Num3);
    user.key(Modifiers::NONE, Key::C);
    user.command("Inspect Panel");
    user.click("Worst Spots");
    assert_eq!(user.editor().tasks.measurements.summary(user.first()).unwrap().fairness.spots.len(), 2);
    user.picture("panel-dented");
    user.click("Fair");
    user.fill("Move at most value", "1,5");
    user.click("Preview");
    assert_eq!(user.surface(), surface("fair-hood-dented"), "a preview changes nothing");
    user.picture("panel-faired");
    user.click("Accept");
    let (exported, truth) = (export(&mut user, "hood.igs").visible_surfaces().remove(0), surface("fair-hood-true"));
    assert!(Projector::new(&truth).deviation_of(&exported) < 0.01);
    assert_near(area(&exported), area(&truth), 1e-7, "area");
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.surface(), surface("fair-hood-dented"));
}

#[test]
fn a_survey_becomes_a_cable_sail_and_its_schedule() {
    let mut user = starting_empty();
    user.key(Modifiers::COMMAND, Key::O);
    user.enter(path("assets/samples/five-anchors.csv").to_str().unwrap());
    user.key(Modifiers::NONE, Key::Enter);
    user.click("Span");
    user.click("Forces");
    user.click("Cables All Round");
    user.fill("Prestress value", "1,5");
    let loads = user.editor().document().loads();
    assert!(loads.anchors().len() == 5 && loads.cables.iter().all(|cable| (cable.sag - 0.08).abs() < 1e-6));
    user.picture("sail");

    // A drag of a cable's middle is one undo step.
    let before = user.editor().document().clone();
    let cable = &loads.cables[0].curve;
    let (middle, [start, end]) = (cable.position(0.5), cable.ends());
    user.drag(middle, middle.lerp(start.midpoint(end), 0.5));
    assert!((user.editor().document().loads().cables[0].sag - 0.04).abs() < 0.003);
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*user.editor().document(), before);

    user.key(Modifiers::COMMAND, Key::E);
    let schedule = std::fs::read_to_string(user.enter_path("anchors.csv")).unwrap();
    assert!(schedule.contains(&format!("{:.4}", loads.anchors()[0].force.length())), "{schedule}");

    user.click("Pattern");
    user.fill("Roll width value", "2 m");
    user.fill("Shrink warp value", "0,5");
    user.fill("Shrink weft value", "1");
    let panels = |user: &User| user.editor().tasks.patterning.pattern().unwrap().panels().len();
    let count = panels(&user);
    let panel = user.editor().tasks.patterning.pattern().unwrap().panels()[2].clone();
    let inside = panel.space[panel.label_place.0];
    user.click_point(inside);
    assert_eq!(user.editor().tasks.patterning.picked, Some(2));
    user.picture("pattern");
    user.click("Edit Seams");
    user.click_point(inside);
    assert_eq!(panels(&user), count + 1);
    user.shift_click_point(inside);
    assert_eq!(panels(&user), count);
    for (name, start) in [("panels.dxf", "0\nSECTION"), ("panels.pdf", "%PDF")] {
        user.click("Export Patterns…");
        assert!(std::fs::read(user.enter_path(name)).unwrap().starts_with(start.as_bytes()));
    }

    user.click("Supports");
    user.click("All Masts");
    user.click("Loads");
    user.click("+ Wind");
    user.fill("Uplift value", "0,6");
    user.click("+ Snow");
    user.click("Wind");
    user.picture("loads");
    let loaded = user.editor().tasks.loading.outcome().unwrap().as_ref().unwrap();
    assert!(loaded.structure.members.len() == 15 && loaded.analysis.cases.iter().flatten().count() == 2);
    user.command("Export Report");
    assert!(std::fs::read(user.enter_path("report.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn an_edge_is_clicked_into_a_cable_and_one_that_cannot_hang_is_taken_back() {
    let mut user = User::new();
    user.command("Hypar Sail");
    user.fill("Sag value", "0");
    user.click("Create");
    assert_eq!(user.editor().document().objects.len(), 1, "it takes the place of the untouched sample");
    user.key(Modifiers::NONE, Key::J);
    user.click_point(dvec3(0.0, -2.0, 2.75));
    let hung = user.editor().document().clone();
    assert!(hung.loads().cables.len() == 1 && hung.loads().edges.len() == 3);
    user.click("Forces");
    user.fill("Length of edge 1", "5");
    assert!(*user.editor().document() == hung && user.editor().state.notice.as_ref().unwrap().text.contains("chord"));
    user.shift_click_point(hung.loads().cables[0].curve.position(0.5));
    assert!(user.editor().document().loads().is_empty());
}

#[test]
fn a_scan_becomes_a_faired_step() {
    let mut user = User::new();
    user.command("Import Scan");
    user.enter(path("assets/samples/hood-scan.csv").to_str().unwrap());
    user.click("Fit a Face");
    assert!(user.shows("15 of"), "the strays");
    user.picture("scan");
    let exported = export(&mut user, "hood.step").visible_surfaces();
    let distance = super::shells::errors(&surface("fair-hood-true"), &exported)[1];
    assert!(distance < 0.015, "{distance}");
    user.click("Thicken");
    assert!(user.shows("closed") && user.editor().document().visible().all(|object| object.scan().is_empty()));
}

#[test]
fn a_hole_is_filled_and_the_fill_follows_its_neighbours() {
    let mut user = starting_empty();
    user.key(Modifiers::COMMAND, Key::O);
    user.enter(path("tests/cases/fill-hood.step").to_str().unwrap());
    let holes = crate::solve::skin::holes(&user.editor().document().visible_surfaces()).0;
    let centre = holes.iter().find(|hole| !hole.is_outer).unwrap().centre();
    user.click("Build");
    user.click("Fill a Hole");
    user.click_point(centre);
    user.click("Edge 1 ok");
    user.picture("fill");
    let before = user.editor().document().clone();
    let fill = |document: &Document| document.objects[6].bounds().centre();

    let editor = &mut user.harness.state_mut().editor;
    editor.state.selection = before.objects[..6].iter().map(|face| crate::app::editor::Pick::Object(face.id)).collect();
    editor.shift_selection("Move", 20.0 * DVec3::Z);
    user.wait();
    assert!(fill(user.editor().document()).distance(fill(&before) + 20.0 * DVec3::Z) < 1.0);
    user.key(Modifiers::COMMAND, Key::Z);
    assert!(fill(user.editor().document()).distance(fill(&before)) < 1e-6);
    assert!(read(written(&before, "soapfilm")).unwrap().document.objects[6].recipe == before.objects[6].recipe);
}

#[test]
fn a_table_of_offsets_becomes_a_hull_that_follows_its_sections() {
    let mut user = starting_empty();
    user.key(Modifiers::COMMAND, Key::O);
    user.enter(path("assets/samples/dinghy-offsets.csv").to_str().unwrap());
    user.command("Loft");
    user.key(Modifiers::ALT, Key::Num3);
    user.picture("loft");
    let before = user.editor().document().clone();
    let beam = |document: &Document| document.visible_surfaces()[0].bounds().max.y;

    let editor = &mut user.harness.state_mut().editor;
    editor.state.selection = [crate::app::editor::Pick::Object(before.objects[4].id)].into_iter().collect();
    editor.shift_selection("Move", 0.1 * DVec3::Y);
    user.wait();
    assert!(beam(user.editor().document()) > beam(&before) + 0.08);
    user.key(Modifiers::COMMAND, Key::Z);
    assert!(*user.editor().document() == before);
    assert_eq!(export(&mut user, "hull.step").visible_surfaces().len(), 1);
}
