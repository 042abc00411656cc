//! The two workspaces, what the view shows, and the sun, in the window.

use super::user::User;
use super::*;
use crate::app::editor::{Command, Editor, Palette, Panel, Pick, SAMPLES, Toggle, Workspace, picking};
use crate::app::render::{Gpu, Renderer, Shading, Target, View};
use crate::model::document::{Material, Value as Setting};
use eframe::egui::{Event, Key, Modifiers, Theme};
use glam::{DVec2, dvec2, dvec3};

fn with_new(template: &str) -> User {
    let mut user = User::new();
    user.command(template);
    user.click("Create");
    user
}

fn workspace(user: &User) -> Workspace {
    user.editor().viewport.display.workspace
}

#[test]
fn the_work_chooses_the_workspace_and_each_leads_with_its_own_figures() {
    let mut user = with_new("Hypar Sail");
    assert_eq!(workspace(&user), Workspace::Membranes);
    assert!(["7.211 m", "8.0%", "Least slope"].iter().all(|text| user.shows(text)) && !user.shows("RMS |H|"));
    user.command("Fair Panel");
    assert_eq!(workspace(&user), Workspace::Surfaces);
    user.click("Membranes");
    assert_eq!(user.editor().viewport.display.panel, Panel::Model);

    for (file, wanted) in [
        ("dinghy-offsets.csv", Workspace::Surfaces),
        ("tape.csv", Workspace::Membranes),
        ("fair-hood-dented.soapfilm", Workspace::Surfaces),
    ] {
        user.harness.state_mut().editor.load(formats::open(path(&format!("assets/samples/{file}"))).unwrap().document);
        user.wait();
        assert_eq!(workspace(&user), wanted, "{file}");
    }
    assert!(user.shows("Find Dents and Fair") && !user.shows("Solve"));
}

#[test]
fn the_first_start_offers_both_workspaces() {
    let mut user = User::new();
    user.harness.state_mut().editor.viewport.display.is_introduced = false;
    user.wait();
    user.click("Hulls, shells and scans");
    assert!(workspace(&user) == Workspace::Surfaces && user.shows("Import Scan") && !user.shows("What do you design?"));
}

#[test]
fn a_plain_loft_gives_its_size_and_floats() {
    let mut user = User::new();
    user.harness.state_mut().editor.load(formats::open(path("assets/samples/dinghy-offsets.csv")).unwrap().document);
    user.wait();
    user.click("Loft the Curves");
    assert_near(user.editor().tasks.solids.figures.size.unwrap().x, 4.0, 1e-5, "its length");
    user.command("Hydrostatics");
    assert!(user.editor().document().aids.waterline.is_some());
}

#[test]
fn values_that_are_typed_within_one_frame_go_to_their_own_fields() {
    let mut user = User::new();
    user.command("Hypar Sail");
    let tab =
        Event::Key { key: Key::Tab, physical_key: None, pressed: true, repeat: false, modifiers: Modifiers::NONE };
    user.harness.input_mut().events.extend([Event::Text("8".into()), tab.clone(), Event::Text("6".into()), tab]);
    user.wait();
    user.wait();
    user.click("Create");
    assert!(user.shows("10 m"), "the diagonal");
}

#[test]
fn a_house_shades_the_ground_and_a_join_beside_a_sail_leaves_that_alone() {
    let mut user = with_new("Hypar Sail");
    user.click("Rectangle");
    ["-1 -1", "1 1"].into_iter().for_each(|text| user.enter(text));
    user.command("Extrude Curves");
    user.command("Join and Cap");
    let joined = user.editor().document().objects.iter().filter_map(Object::construction).next_back().unwrap();
    assert!(joined.inputs.len() == 1 && !user.editor().document().objects[0].hidden);

    user.click("Sun");
    user.click("Add a House…");
    user.click("Create");
    user.click("Two Corners");
    ["-3.9 2.6", "3.9 7.4"].into_iter().for_each(|text| user.enter(text));
    assert_eq!(user.editor().tasks.sunshine.moment().unwrap().shares, [1.0], "its floor");
}

#[test]
fn a_tool_says_what_it_takes_and_what_it_lacks() {
    let mut user = with_new("NURBS Surface");
    user.click("Loft");
    assert!(user.editor().state.notice.as_ref().unwrap().text.contains("needs two or more curves"));
    assert!(user.editor().picks_in_words(Command::Make("thicken")).unwrap().contains("“NURBS Surface”"));
}

#[test]
fn a_knob_drags_a_value_as_one_undo_step() {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::N);
    user.click("Rectangle");
    ["-2 -1", "2 1"].into_iter().for_each(|text| user.enter(text));
    user.command("Extrude Curves");
    let height = |user: &User| user.editor().document().objects[1].bounds().max.z;
    let (before, knob) = (height(&user), user.editor().knob_labels(&user.editor().viewport.view)[0].0);
    user.button(user.screen(knob), true);
    user.hover(user.screen(knob - 0.5 * DVec3::Z));
    user.button(user.screen(knob - DVec3::Z), false);
    assert_near(height(&user), before - 1.0, 0.03, "the height");
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(height(&user), before);

    // Typing over one of three numbers leaves the digits of the others.
    let (id, third) = (user.editor().document().objects[1].id, 1.0 / 3.0);
    let state = &mut user.harness.state_mut().editor.state;
    crate::app::editor::Recipes::change(state, id, "By", |made| {
        made.values[0] = Setting::Offset(dvec3(third, 0.0, 1.0))
    });
    user.wait();
    user.fill("Extrude by value", "0.333333333, 0, 2");
    assert_eq!(user.editor().document().objects[1].construction().unwrap().values[0].offset(), dvec3(third, 0.0, 2.0));
    user.click("Cut Loose");
    assert!(user.editor().document().objects[1].recipe.is_none());
}

#[test]
fn a_taped_sail_shades_a_patio() {
    let mut user = User::new();
    user.harness.state_mut().editor.load(formats::open(path("assets/samples/tape.csv")).unwrap().document);
    user.wait();
    user.click("Span");
    user.command("Cables All Round");
    user.click("Supports");
    user.click("All Posts");
    user.click("Form");
    user.click("Colour and material");
    user.click("Sand");
    user.click("Sun");
    user.click("Two Corners");
    ["0.5 -4", "4.5 -1"].into_iter().for_each(|text| user.enter(text));
    user.key(Modifiers::NONE, Key::Escape);
    let share = |user: &User| user.editor().tasks.sunshine.moment().unwrap().shares.first().copied();
    let at_noon = share(&user).unwrap();
    user.picture("shade");
    user.fill("Time value", "6:30 pm");
    assert!(at_noon > 0.5 && share(&user).unwrap() < 0.5 * at_noon, "{at_noon} {:?}", share(&user));
    user.fill("Time value", "23:00");
    assert_eq!(share(&user), None);
    user.click("Hours of Shade");
    user.picture("shade-hours");
    let document = user.editor().document().clone();
    let reopened = read(written(&document, "soapfilm")).unwrap();
    assert!(reopened.warnings.is_empty() && reopened.document == document && document.aids.sun.unwrap().time == 23.0);
    user.key(Modifiers::COMMAND, Key::Z);
    user.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(share(&user), Some(at_noon));

    user.click("Export Picture…");
    let picture = image::open(user.enter_path("client.png")).unwrap().into_rgb8();
    let is_handle = |pixel: &image::Rgb<u8>| pixel.0 == Palette::HANDLE[..3];
    assert!(picture.dimensions() == (2400, 1500) && !picture.pixels().any(is_handle));
}

/// The pixel at which each point shows.
fn pixels<const N: usize>(editor: &mut Editor, points: [DVec3; N]) -> [[u8; 4]; N] {
    const SIZE: u32 = 400;
    editor.settle();
    editor.viewport.view = View::new(editor.viewport.view.camera, DVec2::splat(SIZE.into()));
    editor.viewport.frame_model(&editor.state);
    let (gpu, view) = (Gpu::headless().unwrap(), editor.viewport.view);
    let target = Target::new(&gpu, [SIZE; 2]);
    Renderer::new(&gpu).draw(0, &editor.scene(&view, &Palette::LIGHT), &view, &target);
    let image = target.read(&gpu).unwrap();
    points.map(|point| view.project(point).map(|at| image.get_pixel(at.x as u32, at.y as u32).0).unwrap())
}

/// A roof 2 m square at a height of 3 m, over a deck 8 m square at 1 m.
fn roof_over_deck() -> Editor {
    let level = |half: f64, z: f64| {
        let corners =
            [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(|corner| (half * DVec2::from(corner)).extend(z));
        let line = crate::KnotVector::uniform(1, 2);
        Object::new("Slab", Geometry::Surface(Surface::nurbs([line.clone(), line], corners.into(), None).unwrap()))
    };
    let mut editor = Editor::showing(Document::new(Units::Metres, vec![level(1.0, 3.0), level(4.0, 1.0)]));
    for toggle in [Toggle::Grid, Toggle::Handles, Toggle::Isolines] {
        editor.viewport.display.set(toggle, false);
    }
    editor
}

#[test]
fn shadows_fall_where_the_suns_rays_say_on_surfaces_and_on_the_ground() {
    let mut editor = roof_over_deck();
    editor.run(Command::Show(Toggle::Shadows));
    editor.run(Command::Look(crate::app::editor::Viewpoint::Along(2, 1.0)));
    let sun = crate::solve::sun::Sun::default().at(10.0);
    editor.state.edit("Sun", |document| document.aids.sun = Some(sun));
    let drop = -sun.direction().unwrap() / sun.direction().unwrap().z;
    let (on_deck, on_ground) = (dvec3(-1.0, 0.0, 3.0) + 2.0 * drop, dvec3(-4.0, 0.0, 1.0) + drop);
    let step = 0.1 * DVec3::X;
    let [a, b, c, d] = pixels(&mut editor, [on_deck + step, on_deck - step, on_ground + step, on_ground - step])
        .map(|pixel| f64::from(pixel[1]));
    assert!(a < 0.7 * b && c < 0.7 * d, "{a} {b} {c} {d}");
}

#[test]
fn fabric_shows_what_is_behind_it_and_a_cut_lets_clicks_through() {
    let mut editor = roof_over_deck();
    editor.run(Command::Look(crate::app::editor::Viewpoint::Along(2, 1.0)));
    let mut seen = |deck: [u8; 3], material| {
        editor.state.edit("Look", |document| {
            (document.objects[0].marks.look.material, document.objects[1].marks.look.colour) =
                (Some(material), Some(deck));
        });
        pixels(&mut editor, [DVec3::ZERO])[0]
    };
    assert_eq!(seen([255, 0, 0], Material::Matte), seen([0; 3], Material::Matte));
    assert!(seen([255, 0, 0], Material::Fabric)[0] > seen([0; 3], Material::Fabric)[0] + 15);

    let under_pointer = |editor: &Editor| {
        picking::surface_at(&editor.state, &editor.viewport.view, dvec2(200.0, 200.0)).unwrap().1.position.z
    };
    assert_eq!(under_pointer(&editor).round(), 3.0);
    editor.run(Command::Clip);
    assert!(under_pointer(&editor).round() == 1.0 && pixels(&mut editor, [DVec3::ZERO])[0][2] < 60);
}

#[test]
fn isolating_brings_back_only_what_it_hid() {
    let mut editor = Editor::showing(document("cable-ridge-and-valley"));
    let ids: Vec<_> = editor.document().objects.iter().map(|object| object.id).collect();
    crate::app::editor::edits::set_hidden(&mut editor.state, &ids[1..2], true);
    editor.state.selection = [Pick::Object(ids[0])].into_iter().collect();
    editor.run(Command::Isolate);
    assert_eq!(editor.document().visible().count(), 1);
    editor.run(Command::Isolate);
    assert_eq!(editor.document().visible().count(), ids.len() - 1);
}

#[test]
fn labels_keep_clear_of_each_other_and_of_the_gizmo() {
    let mut user = User::new();
    user.harness.state_mut().editor.open_sample(&SAMPLES[0]);
    user.key(Modifiers::NONE, Key::C);
    user.click("Forces");
    user.click_point(user.editor().document().objects[0].handle_points()[1]);
    for _ in 0..8 {
        user.harness.state_mut().editor.viewport.view.camera.orbit(dvec2(100.0, 5.0));
        user.wait();
        let (editor, viewport) = (user.editor(), &user.harness.state().viewport);
        let labels = &viewport.canvases[0].labels;
        let tips = editor.gizmo(&editor.viewport.view).into_iter().flat_map(|part| part.fill);
        let tips: Vec<_> = tips.map(|tip| viewport.rect.min + eframe::egui::vec2(tip.x as f32, tip.y as f32)).collect();
        assert!(labels.len() >= 9 && !tips.is_empty());
        for (index, label) in labels.iter().enumerate() {
            assert!(
                !labels[..index].iter().any(|other| other.intersects(*label))
                    && !tips.iter().any(|&tip| label.contains(tip))
            );
        }
    }
}

#[test]
fn no_stress_legend_goes_below_zero() {
    let mut user = with_new("Conic Tent");
    user.command("Fabric Stress");
    for range in [None, Some(50.0)] {
        user.harness.state_mut().editor.viewport.display.lock_range(Shading::Stress, range);
        assert!(user.editor().ranges().legend(Units::Metres).unwrap().labels[0].parse::<f64>().unwrap() >= 0.0);
    }
}

#[test]
fn an_edit_during_a_save_stays_unsaved() {
    let (mut editor, folder) = (roof_over_deck(), tempfile::tempdir().unwrap());
    let (id, path) = (editor.document().objects[0].id, folder.path().join("roof.soapfilm"));
    crate::app::editor::edits::rename(&mut editor.state, id, "saved");
    editor.save(&path);
    crate::app::editor::edits::rename(&mut editor.state, id, "later");
    editor.settle();
    assert!(editor.state.history().is_modified() && formats::open(&path).unwrap().document.objects[0].name == "saved");
    editor.state.undo();
    assert!(!editor.state.history().is_modified());
}

#[test]
fn a_hull_is_painted_and_cut_open() {
    let mut user = with_new("Hull…");
    assert_eq!(workspace(&user), Workspace::Surfaces);
    user.key(Modifiers::ALT, Key::Num3);
    user.key(Modifiers::NONE, Key::C);
    user.click("Build");
    user.picture("hull");
    user.click("Shape");
    user.click("Colour and material");
    user.click("Navy");
    user.click("Gloss");
    user.command("Thicken");
    let faces: Vec<&Object> = user.editor().document().visible().filter(|object| object.surface().is_some()).collect();
    assert!(faces.len() > 4 && faces.iter().all(|face| face.marks.look.material == Some(Material::Gloss)));
    user.command("Clipping Plane");
    user.fill("Clipping level", "100 mm");
    assert_eq!(user.editor().viewport.view.camera.cut.unwrap().level, 0.1);
}

#[test]
#[ignore = "it draws 72 large pictures, to be looked at"]
fn every_page_fits_each_screen_in_both_themes() {
    let jobs = [
        ("tests/fixtures/version-3-membrane.soapfilm", ["Form", "Forces", "Supports", "Loads", "Pattern", "Sun"]),
        ("assets/samples/fair-hood-dented.soapfilm", ["Build", "Shape", "Inspect", "Fair", "Plates", "Compare"]),
    ];
    for (pixels, scale) in [([1280.0, 720.0], 1.0), ([2560.0, 1440.0], 2.0), ([2560.0, 1440.0], 1.0)] {
        let mut user = User::with_screen(pixels.map(|pixel| pixel / scale), scale);
        for (file, pages) in jobs {
            user.harness.state_mut().editor.load(formats::open(path(file)).unwrap().document);
            for page in pages {
                let panel = crate::app::editor::COMMANDS
                    .iter()
                    .map(|entry| entry.command)
                    .find(|command| matches!(command, Command::Panel(panel) if panel.title(workspace(&user)) == page));
                user.harness.state_mut().editor.run(panel.unwrap());
                for theme in [Theme::Dark, Theme::Light] {
                    user.harness.ctx.set_theme(theme);
                    user.wait();
                    let room = user.harness.ctx.content_rect().width() - user.harness.state().viewport.rect.right();
                    assert!(room < 310.0, "{page} is {room} wide");
                    user.picture(&format!("page-{}-{scale}-{page}-{theme:?}", pixels[0]));
                }
            }
        }
    }
}
