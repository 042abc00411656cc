//! Finishing a model in the window: the two tutorials that end in a solid, and the tools that they lean on.

use super::solids::{after, area_of, solid_of, wigley};
use super::user::User;
use super::*;
use crate::app::editor::{Editor, Pick, Toggle};
use crate::geometry::analysis::{Projector, outer_joints};
use crate::solve::solid::open_edges;
use eframe::egui::{Event, Key, Modifiers};
use glam::dvec3;
use std::collections::HashMap;
use std::f64::consts::PI;

fn starting_empty() -> User {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::N);
    user
}

fn draw(user: &mut User, shape: &str, points: &[&str]) {
    user.command(shape);
    points.iter().for_each(|point| user.enter(point));
    if user.editor().tools.drawing().is_some() {
        user.key(Modifiers::NONE, Key::Enter);
    }
}

#[track_caller]
fn assert_calm(user: &User) {
    let notice = &user.editor().state.notice;
    assert!(
        notice.as_ref().is_none_or(|notice| notice.severity == crate::app::editor::Severity::Info),
        "{}",
        notice.as_ref().unwrap().text
    );
}

fn displaced(user: &User) -> f64 {
    let afloat = user.editor().tasks.solids.figures.afloat.clone().unwrap().unwrap();
    assert_eq!(afloat.warnings, [""; 0]);
    afloat.volume
}

#[test]
fn a_dinghy_gets_a_transom_a_displacement_and_a_lines_plan() {
    let mut user = starting_empty();
    for station in [
        ["0 0 0.12", "0 0.45 0.22", "0 0.58 0.5"],
        ["1.3 0 0", "1.3 0.58 0.14", "1.3 0.74 0.5"],
        ["2.7 0 0", "2.7 0.42 0.18", "2.7 0.6 0.55"],
        ["3.8 0 0.1", "3.93 0 0.3", "4 0 0.65"],
    ] {
        draw(&mut user, "Spline", &station);
    }
    user.command("Loft");
    user.command("Mirror");
    user.command("Join");
    user.key(Modifiers::NONE, Key::F);
    user.click("Pick");
    user.click_point(dvec3(0.0, -0.45, 0.22));
    user.key(Modifiers::NONE, Key::Escape);
    assert_calm(&user);
    assert_eq!(user.editor().document().visible_parts().iter().map(|part| part.1.len()).collect::<Vec<_>>(), [3]);
    user.command("Hydrostatics");
    user.fill("Waterline value", "0.2");
    let before = displaced(&user);
    assert!((0.25..0.5).contains(&before), "{before}");
    user.click("Sections");
    user.key(Modifiers::NONE, Key::Escape);

    let bilge = user.editor().document().objects[1].control_points()[2];
    user.drag(bilge, bilge + dvec3(0.0, 0.05, -0.05));
    assert_calm(&user);
    assert!((displaced(&user) - before).abs() > 1e-4);
    user.picture("dinghy");
    user.click("Export Lines…");
    let plan = std::fs::read(user.enter_path("dinghy.pdf")).unwrap();
    assert!(plan.starts_with(b"%PDF") && plan.windows(9).any(|letters| letters == b"BODY PLAN"));
}

/// The volume in a binary STL file, each of whose edges must be passed as often one way as the other.
fn watertight_volume(stl: &[u8]) -> f64 {
    let (mut passes, mut volume) = (HashMap::new(), 0.0);
    for facet in stl[84..].chunks(50) {
        let corner = |k: usize| &facet[12 + 12 * (k % 3)..][..12];
        let point = |k: usize| {
            DVec3::from([0, 4, 8].map(|at| f64::from(f32::from_le_bytes(corner(k)[at..at + 4].try_into().unwrap()))))
        };
        volume += point(0).dot(point(1).cross(point(2))) / 6.0;
        for k in 0..3 {
            *passes.entry((corner(k), corner(k + 1))).or_insert(0) += 1;
            *passes.entry((corner(k + 1), corner(k))).or_insert(0) -= 1;
        }
    }
    assert!(passes.values().all(|&balance| balance == 0));
    volume
}

#[test]
fn a_mouse_shell_gets_a_slot_and_a_wall_and_is_printed() {
    let mut user = starting_empty();
    user.click("Units");
    user.click("mm");
    for arch in [
        ["-66 -22 -12", "-66 0 -3", "-66 22 -12"],
        ["-35 -33 -5", "-35 0 31", "-35 33 -5"],
        ["20 -31 -5", "20 0 28", "20 31 -5"],
        ["66 -22 -12", "66 0 -3", "66 22 -12"],
    ] {
        draw(&mut user, "Spline", &arch);
    }
    user.command("Loft");
    user.key(Modifiers::NONE, Key::Num1);
    user.key(Modifiers::NONE, Key::F);
    user.command("Trim by Plane");
    user.click("Across the Z axis");
    user.fill("Through value", "0 0 0");
    user.click_point(dvec3(0.0, -30.0, -2.0));
    user.key(Modifiers::NONE, Key::Escape);
    user.key(Modifiers::NONE, Key::Num7);
    draw(&mut user, "Rectangle", &["20 -3 50", "42 3 50"]);
    user.command("Trim");
    user.click_point(dvec3(30.0, 0.0, 22.0));
    user.key(Modifiers::NONE, Key::Escape);
    assert_calm(&user);
    let skin = area_of(user.editor().document());
    user.command("Thicken");
    user.fill("Thickness value", "2");

    assert_calm(&user);
    let before = solid_of(user.editor().document()).0;
    assert_near(before, 2.0 * skin, 0.1, "the wall");
    user.key(Modifiers::NONE, Key::Num0);
    user.key(Modifiers::NONE, Key::F);
    user.picture("mouse");
    user.key(Modifiers::NONE, Key::Escape);
    let crown = user.editor().document().objects[1].control_points()[2];
    user.drag(crown, crown + 4.0 * DVec3::Z);
    assert_calm(&user);
    let volume = solid_of(user.editor().document()).0;
    assert!(volume > 1.005 * before, "{volume} after {before}");
    user.key(Modifiers::COMMAND, Key::E);
    assert_near(watertight_volume(&std::fs::read(user.enter_path("mouse.stl")).unwrap()), volume, 2e-3, "the mesh");
}

#[test]
fn the_hull_template_floats_at_its_draught_and_comes_apart_step_by_step() {
    let mut user = starting_empty();
    user.command("Hull…");
    user.click("Create");
    user.command("Hydrostatics");
    assert_calm(&user);
    let afloat = user.editor().tasks.solids.figures.afloat.clone().unwrap().unwrap();
    assert!(afloat.warnings.is_empty() && (afloat.draught - 0.18).abs() < 0.005, "{afloat:?}");
    user.command("Thicken");
    assert_calm(&user);
    solid_of(user.editor().document());
    user.key(Modifiers::NONE, Key::Delete);
    assert_eq!(user.editor().document().visible_surfaces().len(), 3);
}

#[test]
fn shapes_are_drawn_on_a_plane_on_a_surface_and_to_a_middle() {
    let mut user = starting_empty();
    draw(&mut user, "Draw on a Plane", &["1 1 1", "2 1 2", "1 2 1"]);
    draw(&mut user, "Ellipse", &["0 0", "2", "1"]);
    user.command("Flat Face");
    assert_near(area_of(user.editor().document()), 2.0 * PI, 1e-9, "the ellipse");
    assert!(user.editor().document().objects[0].control_points().iter().all(|point| (point.x - point.z).abs() < 1e-12));
    user.command("Draw on the Grid");
    draw(&mut user, "Rectangle", &["4 0", "8 2"]);
    user.key(Modifiers::NONE, Key::F);
    user.command("Polyline");
    user.click_point(dvec3(6.02, 0.0, 0.0));
    ["6 -3", ""].into_iter().for_each(|text| user.enter(text));
    assert!(user.editor().document().objects.last().unwrap().control_points()[0].distance(6.0 * DVec3::X) < 1e-9);

    user.harness.state_mut().editor.load(super::solids::sphere());
    user.key(Modifiers::NONE, Key::Num7);
    user.key(Modifiers::NONE, Key::F);
    user.command("Draw on Surfaces");
    draw_by_clicks(&mut user, &[dvec3(-0.6, 0.2, 0.0), dvec3(-0.1, 0.5, 0.0), dvec3(0.5, 0.4, 0.0)]);
    let curve = user.editor().document().objects.last().unwrap().curve().unwrap();
    assert!(curve.polyline(1e-4).iter().all(|point| (point.length() - 1.0).abs() < 2e-5 && point.z > 0.5));
}

fn draw_by_clicks(user: &mut User, points: &[DVec3]) {
    user.command("Spline");
    points.iter().for_each(|&point| user.click_point(point));
    user.key(Modifiers::NONE, Key::Enter);
}

#[test]
fn a_picture_is_scaled_by_two_points_and_saved() {
    let mut user = starting_empty();
    image::RgbImage::new(400, 100).save(user.folder.path().join("sketch.png")).unwrap();
    user.key(Modifiers::NONE, Key::Num1);
    user.command("Add Picture…");
    user.enter_path("sketch.png");
    let first = user.editor().document().aids.pictures[0].clone();
    user.click_point(first.corner);
    user.click_point(first.corner + 0.5 * first.sides[0]);
    user.enter("3000 mm");
    let saved = read(written(user.editor().document(), "soapfilm")).unwrap().document.aids.pictures.remove(0);
    assert!(
        saved.corner.length() < 1e-3 && saved.sides[1].distance(1.5 * DVec3::Z) < 1e-3 && saved.file == first.file,
        "{:?}",
        saved.sides
    );
    std::fs::write(user.folder.path().join("text.png"), "no picture").unwrap();
    user.command("Add Picture…");
    user.enter_path("text.png");
    assert!(user.editor().state.notice.as_ref().unwrap().text.contains("no PNG or JPEG"));
}

#[test]
fn a_face_of_a_cage_is_picked_and_creased() {
    let mut user = starting_empty();
    user.command("Closed Mesh…");
    user.click("Create");
    user.command("Pick Faces");
    user.click_point(dvec3(0.5, 0.3, 3.0));
    user.command("Crease");
    let creases = user.surface().mesh_net().unwrap().creases.clone();
    assert!(creases.len() == 4 && creases.iter().flatten().all(|&point| user.surface().points()[point].z == 3.0));
    assert!(Projector::new(&user.surface()).distance(3.0 * DVec3::Z) < 1e-9);
    user.command("Pick Edges");
    user.key(Modifiers::NONE, Key::Escape);
    user.click_point(dvec3(0.5, -1.5, 3.0));
    assert_eq!(user.editor().state.selection.points_of(user.first()).count(), 2);
}

#[test]
fn a_dragged_point_takes_the_face_beyond_a_seam_along() {
    let whole = wigley().visible_surfaces().remove(0);
    let net = whole.tensor().unwrap();
    let halves = [[0.0, 0.4], [0.4, 1.0]]
        .map(|range| Object::new("plate", Geometry::Surface(net.trimmed(whole.points(), [range, [0.0, 1.0]]))));
    let sewn =
        read(written(&after(Document::new(Units::Metres, halves.into()), "join", &[]), "step")).unwrap().document;
    for (point, is_soft) in [(7, false), (4, false), (4, true)] {
        let mut editor = Editor::showing(sewn.clone());
        editor.viewport.display.set(Toggle::Soft, is_soft);
        editor.state.selection = [Pick::Point { object: sewn.objects[0].id, point }].into_iter().collect();
        editor.shift_selection("Nudge", 0.1 * DVec3::Y);
        let faces = editor.document().visible_surfaces();
        assert!((faces[0].points()[point].y - sewn.objects[0].control_points()[point].y - 0.1).abs() < 1e-12);
        assert_eq!(open_edges(&faces).len(), open_edges(&sewn.visible_surfaces()).len(), "point {point}");
        let joints = outer_joints(&faces);
        assert!(!joints.is_empty() && joints.iter().all(|joint| joint.kink_degrees < 0.05), "point {point}");
    }
}

#[test]
fn what_is_typed_right_after_ctrl_k_reaches_the_finder() {
    let mut user = starting_empty();
    let press = |key, modifiers| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
    let events = [press(Key::K, Modifiers::COMMAND), Event::Text("zebra".into()), press(Key::Enter, Modifiers::NONE)];
    user.harness.input_mut().events.extend(events);
    user.wait();
    user.wait();
    assert_eq!(user.editor().viewport.display.shading, crate::app::render::Shading::Zebra);
}
