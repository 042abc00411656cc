use super::user::User;
use super::*;
use crate::app::editor::{COMMANDS, Command, Editor, Request, Toggle, scope};
use crate::app::render::Shading;
use crate::geometry::analysis::{Projector, Summary, area};
use eframe::egui::{self, Event, Key, Modifiers, PointerButton};
use egui_kittest::kittest::{NodeT, Queryable};
use glam::dvec3;

#[test]
fn a_dragged_film_follows_undoes_saves_and_reopens_at_any_scale() {
    for scale in [1.0, 1.5, 2.0] {
        let mut user = User::with_screen([1024.0, 640.0], scale);
        let (before, corner) = (user.surface(), user.editor().document().objects[0].handle_points()[0]);
        let target = corner + 0.7 * user.editor().viewport.view.camera.axes()[1];
        user.button(user.screen(corner), true);
        user.hover(user.screen(target));
        assert!(
            user.editor().shown_surface(user.first()).unwrap().points()[0].distance(target) < 1e-3,
            "the draft follows during the drag"
        );
        user.button(user.screen(target), false);
        let film = user.surface();
        assert!(film.points()[0].distance(target) < 1e-3 && Summary::of(&film).mean.rms < 2e-3);
        user.key(Modifiers::COMMAND, Key::Z);
        assert_eq!(user.surface(), before);
        user.key(Modifiers::COMMAND, Key::Y);
        user.key(Modifiers::COMMAND, Key::S);
        user.enter_path("roof");
        let saved = user.editor().document().clone();
        user.key(Modifiers::COMMAND, Key::N);
        user.key(Modifiers::COMMAND, Key::O);
        user.enter_path("roof.soapfilm");
        assert!(
            *user.editor().document() == saved
                && user.surface() == film
                && !user.editor().state.history().is_modified()
        );
    }
}

#[test]
fn five_sides_are_drawn_spanned_and_dragged() {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::N);
    user.click("Grid snap");
    user.click("Polyline");
    let corners =
        [(-3.0, -2.0), (2.0, -3.0), (4.0, 1.0), (0.0, 4.0), (-4.0, 2.0), (-3.0, -2.0)].map(|(x, y)| dvec3(x, y, 0.0));
    corners.into_iter().for_each(|corner| user.click_point(corner));
    user.click("Span");
    assert_near(area(&user.surface()), 36.5, 1e-9, "the flat pentagon");
    user.button(user.screen(corners[2]), true);
    user.hover(user.screen(corners[2] + 2.1 * DVec3::Z));
    user.harness.event(Event::Text("z".into()));
    user.button(user.screen(corners[2] + 2.1 * DVec3::Z), false);
    let mut raised = corners;
    raised[2].z = 2.0;
    assert_eq!(user.editor().document().objects[1].handle_points(), raised);
    assert_near(
        area(&user.surface()),
        area(&crate::span(&[Curve::polygon(raised.into()).unwrap()], &Default::default()).unwrap().surface),
        1e-5,
        "the film",
    );
}

#[test]
fn unsaved_work_is_not_dropped_unasked_and_a_changed_file_not_overwritten() {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::S);
    let path = user.enter_path("roof.soapfilm");
    user.fill("Name", "屋顶");
    user.key(Modifiers::COMMAND, Key::N);
    user.click("Cancel");
    std::fs::write(&path, "someone else's").unwrap();
    user.key(Modifiers::COMMAND, Key::S);
    assert!(user.editor().state.history().is_modified() && std::fs::read(&path).unwrap() == b"someone else's");
    user.click("Overwrite");
    assert_eq!(formats::open(&path).unwrap().document.objects[0].name, "屋顶");
}

#[test]
fn a_value_being_typed_goes_to_its_own_object_and_into_a_save() {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::A);
    user.key(Modifiers::COMMAND, Key::D);
    let before = user.editor().document().objects[0].clone();
    user.click("Z coordinate");
    user.harness.event(Event::Text("9".into()));
    user.click("Canopy film");
    let objects = &user.editor().document().objects;
    assert!(
        objects[0] == before
            && objects[1].bounds().min.z > 5.0
            && scope::active(&user.editor().state).unwrap().id == before.id
    );
    user.key(Modifiers::COMMAND, Key::S);
    let path = user.enter_path("roof.soapfilm");
    user.click("Name");
    user.harness.event(Event::Text("Roof".into()));
    user.key(Modifiers::COMMAND, Key::S);
    assert_eq!(formats::open(path).unwrap().document.objects[0].name, "Roof");
}

#[test]
fn an_unreadable_value_is_refused_aloud() {
    let mut user = User::new();
    user.key(Modifiers::COMMAND, Key::A);
    let before = user.surface();
    user.fill("Z coordinate", "2 furlongs");
    assert!(
        user.surface() == before
            && user.editor().state.notice.as_ref().unwrap().text.contains("\"2 furlongs\" is not a value")
    );
}

#[test]
fn a_compared_method_shows_on_a_click() {
    let mut user = User::new();
    let before = user.surface();
    user.command("compare methods");
    assert_eq!(
        user.editor()
            .tasks
            .comparison
            .trials(&user.editor().state)
            .unwrap()
            .iter()
            .filter(|trial| trial.outcome.is_ok())
            .count(),
        7
    );
    user.picture("compare");
    user.click("Coons");
    assert!(user.surface().points().len() == 16 && area(&user.surface()) > area(&before));
    user.key(Modifiers::ALT, Key::Num0);
    assert_near(
        user.editor()
            .tasks
            .inspection
            .findings()
            .deviation
            .values
            .iter()
            .fold(0.0, |most, value| value.abs().max(most)),
        Projector::new(&before).deviation_of(&user.surface()),
        0.05,
        "deviation",
    );
}

#[test]
fn an_idle_window_asks_for_no_frame() {
    let mut user = User::new();
    user.key(Modifiers::ALT, Key::Num3);
    user.key(Modifiers::NONE, Key::C);
    user.picture("window");
    for page in ["Membranes", "Sun"] {
        user.click(page);
        user.harness.run();
        assert!(!user.harness.ctx.has_requested_repaint() && !user.editor().tasks.are_busy(), "{page}");
    }
}

/// Its pictures are the frames of the README's animation.
#[test]
fn a_sail_and_its_forces_follow_an_anchor() {
    const FRAMES: u32 = 12;
    let mut user = User::new();
    user.harness.state_mut().editor.open_sample(&crate::app::editor::SAMPLES[0]);
    user.wait();
    user.key(Modifiers::ALT, Key::Num3);
    user.key(Modifiers::NONE, Key::C);
    let anchor = user.editor().document().objects[0].handle_points()[3];
    let anchors = |user: &User| user.editor().document().loads().anchors();
    let index = anchors(&user).iter().position(|own| own.point == anchor).unwrap();
    let pull = |user: &User| anchors(user)[index].force;
    let (before, way) = (pull(&user), -1.6 * user.editor().viewport.view.camera.axes()[1]);
    user.button(user.screen(anchor), true);
    for frame in 0..=FRAMES {
        let eased = (std::f64::consts::FRAC_PI_2 * f64::from(frame) / f64::from(FRAMES)).sin().powi(2);
        user.hover(user.screen(anchor + eased * way));
        user.picture(&format!("drag-{frame:02}"));
    }
    user.button(user.screen(anchor + way), false);
    assert!(pull(&user).z > before.z + 1.0, "{before} {}", pull(&user));
}

#[test]
fn nothing_leaves_a_small_screen_or_overlaps() {
    let screens = [([1280.0, 720.0], 1.0), ([2560.0, 1440.0], 1.5), ([2048.0, 1280.0], 2.0), ([1024.0, 640.0], 1.0)];
    for ((pixels, scale), theme) in screens.into_iter().zip(["light theme", "dark theme", "light theme", "dark theme"])
    {
        let mut user = User::with_screen(pixels.map(|pixel| pixel / scale), scale);
        user.command(theme);
        for command in [
            "zebra",
            "shape panel",
            "inspect panel",
            "forces panel",
            "supports panel",
            "loads panel",
            "sun panel",
            "pattern panel",
            "build panel",
            "fair panel",
            "preview fairing",
            "compare methods",
            "four views",
        ] {
            user.command(command);
            let is_control = |node: &egui_kittest::Node| {
                matches!(
                    node.accesskit_node().role(),
                    egui::accesskit::Role::Button
                        | egui::accesskit::Role::CheckBox
                        | egui::accesskit::Role::TextInput
                        | egui::accesskit::Role::ComboBox
                        | egui::accesskit::Role::Slider
                )
            };
            let rects: Vec<egui::Rect> =
                user.harness.root().children_recursive().filter(is_control).map(|node| node.rect()).collect();
            assert!(
                rects.len() > 30 && rects.iter().all(|rect| user.harness.ctx.content_rect().contains_rect(*rect)),
                "{command}"
            );
            assert!(
                rects
                    .iter()
                    .enumerate()
                    .all(|(index, rect)| rects[..index].iter().all(|other| !other.shrink(0.5).intersects(*rect))),
                "{command}"
            );
            user.picture(&format!("screen-{}-{command}", pixels[0]));
        }
        assert!(user.harness.query_by_label("Viewport").is_some());
    }
}

fn pressed(key: Key, physical_key: Key, modifiers: Modifiers) -> Event {
    Event::Key { key, physical_key: Some(physical_key), pressed: true, repeat: false, modifiers }
}

#[test]
fn keys_that_follow_a_release_in_one_frame_are_not_typed_into_the_drag() {
    let mut user = User::new();
    let corner = user.editor().document().objects[0].handle_points()[0];
    let target = corner + 0.7 * user.editor().viewport.view.camera.axes()[1];
    let (pos, had_contours) = (user.screen(target), user.editor().viewport.display.has(Toggle::Contours));
    user.button(user.screen(corner), true);
    user.hover(pos);
    user.harness.input_mut().events.extend([
        Event::PointerButton { pos, button: PointerButton::Primary, pressed: false, modifiers: Modifiers::NONE },
        pressed(Key::Num3, Key::Num3, Modifiers::ALT),
        Event::Text("3".into()),
        pressed(Key::C, Key::C, Modifiers::NONE),
        Event::Text("c".into()),
    ]);
    user.wait();
    let display = &user.editor().viewport.display;
    assert!(display.shading == Shading::Gaussian && display.has(Toggle::Contours) != had_contours);
    assert!(!user.editor().state.is_dragging() && user.surface().points()[0].distance(target) < 1e-3);
}

#[test]
fn alt_with_a_digit_works_where_it_types_a_bracket() {
    let mut user = User::new();
    user.harness.event(pressed(Key::OpenBracket, Key::Num5, Modifiers::ALT));
    user.wait();
    assert!(user.editor().viewport.display.shading == Shading::Environment);
}

#[test]
fn the_pattern_page_shows_no_panels_of_another_state() {
    let mut user = User::new();
    user.click("Plates");
    let area = |editor: &Editor| {
        editor.tasks.patterning.pattern().map(|own| own.panels().iter().map(|panel| panel.area).sum::<f64>())
    };
    assert!(area(user.editor()).is_some());
    let editor = &mut user.harness.state_mut().editor;
    editor.load(document("rational-tunnel"));
    assert_eq!(area(editor), None);
    editor.viewport.display.panel = crate::app::editor::Panel::Pattern;
    editor.tick();
    assert_eq!(area(editor), None);
    editor.settle();
    assert_near(
        area(editor).unwrap(),
        crate::geometry::analysis::area(&surface("rational-tunnel")),
        1e-2,
        "the new panels",
    );
}

#[test]
fn an_stl_file_is_offered_in_millimetres() {
    let mut user = User::new();
    assert_eq!(user.editor().document().units, Units::Metres);
    // The choice for another export does not carry over.
    user.command("Export Patterns");
    user.click("in");
    user.click("Cancel");
    user.key(Modifiers::COMMAND, Key::E);
    let mesh = formats::open_scan(&user.enter_path("canopy.stl"), &Assumptions::default()).unwrap().document;
    assert_near(mesh.bounds().max.x, 1000.0 * user.surface().bounds().max.x, 1e-2, "its length");
}

#[test]
fn a_monkey_cannot_break_the_document() {
    let (mut user, random) = (
        User::with_screen([640.0, 400.0], 1.0),
        &mut fastrand::Rng::with_seed(std::env::var("MONKEY_SEED").map_or(1, |seed| seed.parse().unwrap())),
    );
    let touches_files = |command| {
        matches!(
            command,
            Command::Ask(
                Request::Save
                    | Request::SaveAs
                    | Request::SaveTyped
                    | Request::Export
                    | Request::ExportPicture
                    | Request::Quit
            )
        )
    };
    let keys: Vec<_> =
        COMMANDS.iter().filter(|entry| !touches_files(entry.command)).flat_map(crate::app::ui::shortcuts).collect();

    // Many tools have no key.
    let tools: Vec<Command> = COMMANDS
        .iter()
        .map(|entry| entry.command)
        .filter(|own| {
            matches!(
                own,
                Command::Use(_)
                    | Command::Panel(_)
                    | Command::AddSupports { .. }
                    | Command::Surroundings
                    | Command::Make(_)
                    | Command::TrimByPlane
                    | Command::Enter(_)
                    | Command::Isolate
                    | Command::Clip
                    | Command::Show(Toggle::Shadows | Toggle::ClientView)
            )
        })
        .collect();

    for step in 0..4000 {
        if step % 40 == 0 {
            user.harness.state_mut().editor.run(tools[random.usize(..tools.len())]);
        }
        let mut handles = user.editor().document().objects.first().map_or(Vec::new(), |object| object.handle_points());
        let knobs = user.editor().knob_labels(&user.editor().viewport.view);
        if !knobs.is_empty() && random.bool() {
            handles = knobs.into_iter().map(|(tip, _)| tip).collect();
        }
        let on_handle = random
            .choice(handles)
            .filter(|&point| user.editor().viewport.view.project(point).is_some() && random.bool())
            .map(|point| user.screen(point));
        // Below the menu bar, and without Enter in a dialog, nothing gets written to disk.
        let pos = on_handle
            .filter(|pos| pos.y > 30.0)
            .unwrap_or(egui::pos2(640.0 * random.f32(), 30.0 + 370.0 * random.f32()));
        let (button, shortcut) = (
            [PointerButton::Primary, PointerButton::Primary, PointerButton::Secondary][random.usize(..3)],
            keys[random.usize(..keys.len())],
        );
        let events = match random.usize(..12) {
            _ if user.harness.state().dialogs.is_open() && random.bool() => vec![Event::Key {
                key: Key::Escape,
                physical_key: None,
                pressed: true,
                repeat: false,
                modifiers: Modifiers::NONE,
            }],
            _ if user.harness.state().dialogs.is_open() => Vec::new(),
            0..3 => vec![Event::PointerMoved(pos)],
            3..7 => vec![
                Event::PointerMoved(pos),
                Event::PointerButton { pos, button, pressed: random.bool(), modifiers: Modifiers::NONE },
            ],
            7 => vec![Event::Text(random.choice(["1", "-2,5", "x", "z", "0", "1e300", " 3", "c"]).unwrap().into())],
            8 if step / 100 % 2 == 0 => vec![Event::Key {
                key: Key::Enter,
                physical_key: None,
                pressed: true,
                repeat: false,
                modifiers: Modifiers::NONE,
            }],
            _ => [true, false]
                .map(|pressed| Event::Key {
                    key: shortcut.logical_key,
                    physical_key: None,
                    pressed,
                    repeat: false,
                    modifiers: shortcut.modifiers,
                })
                .into(),
        };
        user.harness.input_mut().events.extend(events);
        // In every other stretch the frames are slow, and gather many events.
        if step / 100 % 2 == 0 || random.usize(..6) == 0 || step % 100 == 99 {
            user.harness.step();
        }
        if step % 100 == 99 {
            let document = user.editor().document();
            assert_eq!(read(written(document, "soapfilm")).unwrap().document.objects.len(), document.objects.len());
            if document.visible().next().is_none() || step % 500 == 499 {
                user.harness
                    .state_mut()
                    .editor
                    .open_sample(&crate::app::editor::SAMPLES[random.usize(..crate::app::editor::SAMPLES.len())]);
            }
        }
    }
}

#[test]
fn the_longest_menu_needs_no_scrolling_where_the_window_has_room() {
    let mut user = User::new();
    let opening = user.surface();
    user.click("Samples");
    user.click("Noisy cylinder");
    assert!(user.surface() != opening, "the last entry is out of the pointer's reach");
}
