//! The editor without its window.

use super::*;
use crate::app::editor::{
    COMMANDS, Command, Edit, Editor, Mode, Pick, Request, SAMPLES, Selection, TEMPLATES, Toggle, Tool, edits, picking,
    scope,
};
use crate::geometry::analysis::area;
use crate::model::document::{NetEdit, ObjectId, RecipeState};
use glam::{DVec2, dvec3};

pub fn with_template(name: &str) -> Editor {
    let (mut editor, template) = (
        Editor::showing(Document::default()),
        TEMPLATES.iter().find(|template| template.name.starts_with(name)).unwrap(),
    );
    editor.add_template(template, &template.default_dimensions(Units::Metres)).unwrap();
    editor.settle();
    editor.viewport.frame_model(&editor.state);
    editor
}

pub fn first(editor: &Editor) -> ObjectId {
    editor.document().objects[0].id
}

fn points(editor: &Editor) -> Vec<DVec3> {
    editor.document().objects[0].handle_points()
}

fn select(editor: &mut Editor, chosen: &[usize]) {
    let object = first(editor);
    editor.state.selection = chosen.iter().map(|&point| Pick::Point { object, point }).collect();
}

pub fn run(editor: &mut Editor, label: &str) {
    editor.run(COMMANDS.iter().find(|entry| entry.label == label).unwrap().command);
}

pub fn type_in(editor: &mut Editor, text: &str) {
    text.chars().for_each(|letter| editor.type_letter(letter));
}

pub fn drag(editor: &mut Editor, from: DVec2, to: DVec2) {
    editor.press(from);
    editor.pointer_moved(Some(to));
    editor.release();
}

#[test]
fn every_template_and_sample_solves() {
    let samples = SAMPLES.iter().map(|sample| {
        let mut editor = Editor::showing(Document::default());
        editor.open_sample(sample);
        editor.settle();
        editor
    });
    for editor in TEMPLATES.iter().map(|template| with_template(template.name)).chain(samples) {
        let object = editor.document().visible().find(|object| object.surface().is_some()).unwrap();
        let is_good = |film: &crate::model::document::Film| matches!(&film.state, RecipeState::Solved { shortfall, .. } if shortfall.is_none() || film.options.method != crate::solve::film::Method::Minimal);
        assert!(
            object.film().is_none_or(is_good) && area(object.surface().unwrap()) > 1.0,
            "{}: {:?}",
            object.name,
            object.film().map(|film| &film.state)
        );
    }
    assert_near(with_template("Cushion").document().objects[0].bounds().max.z, 0.8, 0.1, "the cushion's rise");
    assert!(
        with_template("Barrel").document().objects[0]
            .surface()
            .unwrap()
            .boundary_samples(8)
            .iter()
            .any(|point| point.distance(dvec3(2.5, 0.0, 2.5)) < 1e-9)
    );
}

#[test]
fn typed_amounts_move_turn_and_scale_exactly() {
    let mut editor = with_template("NURBS");
    select(&mut editor, &[0, 19]);
    for (mode, text, wanted) in [
        (Mode::Move, "z50 cm\n", [-3.0, -2.0, 0.5]),
        (Mode::Rotate, "z90\n", [2.0, -3.0, 0.5]),
        (Mode::Scale, "y2\n", [2.0, -6.0, 0.5]),
    ] {
        editor.run(Command::Grab(mode));
        type_in(&mut editor, text);
        assert!(points(&editor)[0].distance(wanted.into()) < 1e-12, "{mode:?}");
    }
    let before = editor.document().clone();
    editor.run(Command::Grab(Mode::Move));
    type_in(&mut editor, "x5");
    editor.run(Command::Cancel);
    assert!(*editor.document() == before && editor.state.history().undo_label() == Some("Scale"));
}

#[test]
fn the_gizmo_keeps_to_its_axis_and_shift_slows_it() {
    let mut editor = with_template("NURBS");
    select(&mut editor, &[0]);
    let (start, tip) = (
        points(&editor)[0],
        editor.gizmo(&editor.viewport.view).iter().rfind(|part| part.line.len() == 2).unwrap().line[1],
    );
    editor.press(tip);
    editor.pointer_moved(Some(tip + DVec2::new(15.0, -40.0)));
    let fast = points(&editor)[0] - start;
    editor.tools.controls.modifiers.shift = true;
    editor.pointer_moved(Some(tip + DVec2::new(30.0, -80.0)));
    assert!(fast.truncate() == DVec2::ZERO && fast.z > 0.1);
    assert_near((points(&editor)[0] - start).z, 1.1 * fast.z, 0.01, "slowed");
}

#[test]
fn symmetry_softness_and_locks_shape_a_move() {
    let mut editor = with_template("NURBS");
    let flat = points(&editor);
    select(&mut editor, &[4]);
    editor.run(Command::Change(Edit::Lock(true)));
    select(&mut editor, &[5]);
    editor.run(Command::Mirror(Some(0)));
    editor.run(Command::Show(Toggle::Soft));
    editor.shift_selection("Move", dvec3(0.2, 0.0, 1.0));
    let moves: Vec<DVec3> = points(&editor).iter().zip(flat).map(|(new, old)| new - old).collect();
    assert!(moves[5].distance(dvec3(0.2, 0.0, 1.0)) < 1e-12 && moves[13].distance(dvec3(-0.2, 0.0, 1.0)) < 1e-12);
    assert!(
        moves[4] == DVec3::ZERO && moves[9].x == 0.0 && (0.01..0.99).contains(&moves[6].z) && moves[3] == DVec3::ZERO
    );
}

#[test]
fn a_pulled_point_of_the_surface_stays_under_the_pointer() {
    let mut editor = with_template("NURBS");
    editor.run(Command::Use(Tool::Pull));
    let from = editor.viewport.view.project(dvec3(0.5, 0.3, 0.0)).unwrap();
    let (_, grabbed) = picking::surface_at(&editor.state, &editor.viewport.view, from).unwrap();
    drag(&mut editor, from, from - 60.0 * DVec2::Y);
    let moved = editor.shown_surface(first(&editor)).unwrap().patches()[grabbed.patch].position(grabbed.at);
    assert!(editor.viewport.view.project(moved).unwrap().distance(from - 60.0 * DVec2::Y) < 1e-3);
}

#[test]
fn selections_widen_as_their_names_say() {
    for (template, start, label, count) in [
        ("NURBS", 5, "Select Row in U", 5),
        ("NURBS", 5, "Select Row in V", 4),
        ("NURBS", 5, "Grow Selection", 5),
        ("NURBS", 1, "Select Side", 4),
        ("NURBS", 1, "Select Loop", 14),
        ("NURBS", 1, "Select All", 20),
        ("Triangular", 1, "Select Side", 4),
        ("Open Mesh", 1, "Select Side", 3),
        ("Catenoid", 1, "Select Loop", 8),
    ] {
        let mut editor = with_template(template);
        select(&mut editor, &[start]);
        run(&mut editor, label);
        assert_eq!(scope::selected_positions(&editor.state).len(), count, "{template}: {label}");
    }
    let mut editor = with_template("NURBS");
    run(&mut editor, "Top");
    editor.viewport.frame_model(&editor.state);
    let [from, to] =
        [dvec3(-3.3, 2.3, 0.0), dvec3(-1.0, -2.3, 0.0)].map(|corner| editor.viewport.view.project(corner).unwrap());
    drag(&mut editor, from, to);
    assert_eq!(scope::selected_positions(&editor.state).len(), 8);
}

#[test]
fn a_film_that_tears_keeps_its_last_shape_and_recovers() {
    let mut editor = with_template("Catenoid");
    let good = editor.document().objects[0].surface().unwrap().clone();
    select(&mut editor, &[9]);
    run(&mut editor, "Select Loop");
    editor.shift_selection("Move", 2.0 * DVec3::Z);
    editor.settle();
    let object = &editor.document().objects[0];
    assert!(
        matches!(&object.film().unwrap().state, RecipeState::Failed(reason) if reason.contains("too far apart"))
            && object.surface() == Some(&good)
    );
    editor.shift_selection("Move", -2.0 * DVec3::Z);
    editor.settle();
    assert!(editor.document().objects[0].film().unwrap().is_solved());
}

#[test]
fn violent_drags_never_leave_a_fold() {
    let random = &mut fastrand::Rng::with_seed(2);
    for template in ["Hypar", "N-Sided", "Barrel"] {
        let mut editor = with_template(template);
        let from = editor.viewport.view.project(points(&editor)[0]).unwrap();
        editor.press(from);
        for _ in 0..10 {
            editor.pointer_moved(Some(from + 350.0 * random_point(random).truncate()));
            editor.settle();
            assert_eq!(
                crate::geometry::analysis::find_fold(editor.shown_surface(first(&editor)).unwrap()),
                None,
                "{template}"
            );
        }
    }
}

#[test]
fn an_extrusion_takes_a_typed_height_as_one_step() {
    let mut editor = with_template("Closed Mesh");
    editor.pointer_moved(Some(DVec2::splat(100.0)));
    select(&mut editor, &[4, 5, 6, 7]);
    run(&mut editor, "Extrude");
    type_in(&mut editor, "2\n");
    assert!(points(&editor).len() == 12 && points(&editor)[8..].iter().all(|point| (point.z - 5.0).abs() < 1e-12));
    editor.run(Command::Undo);
    assert_eq!(points(&editor).len(), 8);
}

#[test]
fn an_open_frame_is_marked_where_it_gapes() {
    let mut document = document("frame-pentagon-sail");
    let missing = document.objects.remove(2).curve().unwrap().ends();
    let mut editor = Editor::showing(document);
    editor.run(Command::Span);
    assert!(
        missing.iter().all(|end| editor.state.notice.as_ref().unwrap().places.contains(end))
            && editor.state.history().undo_label().is_none()
    );
}

#[test]
fn importing_converts_units() {
    let mut editor = with_template("NURBS");
    editor.open(path("tests/shapes/sphere.soapfilm"), true);
    editor.settle();
    assert_near(editor.document().objects[1].bounds().max.z, 0.0508, 1e-12, "two inches");
    edits::set_units(&mut editor.state, Units::Millimetres);
    assert_near(editor.document().objects[1].bounds().max.z, 50.8, 1e-12, "the same");
}

#[test]
fn random_commands_undo_and_redo_to_the_same_documents() {
    let commands: Vec<Command> = COMMANDS
        .iter()
        .map(|entry| entry.command)
        .filter(|command| {
            matches!(
                command,
                Command::Change(_)
                    | Command::Restructure(_)
                    | Command::Select(_)
                    | Command::Grab(_)
                    | Command::Nudge(..)
                    | Command::Mirror(_)
                    | Command::Solve
                    | Command::Span
                    | Command::PreviewFairing
                    | Command::AcceptFairing
                    | Command::ExtractSections
                    | Command::Ask(Request::Template(_))
            )
        })
        .collect();
    let mut steps = 0;
    for seed in 0..12 {
        let (random, mut editor) =
            (&mut fastrand::Rng::with_seed(seed), with_template(TEMPLATES[seed as usize % TEMPLATES.len()].name));
        let options =
            crate::solve::film::SolveOptions { tolerance: Some(0.05), ..editor.tasks.recipes.options(&editor.state) };
        editor.tasks.recipes.set_options(&mut editor.state, options);
        editor.settle();
        editor.load(editor.document().clone());
        let first = editor.document().clone();
        for _ in 0..60 {
            if let Some(own) = random.choice(editor.document().visible().collect::<Vec<_>>()).filter(|_| random.bool())
            {
                let picks = own
                    .handles()
                    .shown()
                    .filter(|_| random.usize(..3) == 0)
                    .map(|point| Pick::Point { object: own.id, point })
                    .collect::<Selection>();
                editor.state.selection = picks;
            }
            if let Some(Request::Template(index)) =
                editor.run(commands[random.usize(..commands.len())]).filter(|_| editor.document().objects.len() < 3)
            {
                editor.add_template(&TEMPLATES[index], &TEMPLATES[index].default_dimensions(Units::Metres)).unwrap();
            }
            type_in(&mut editor, "1,1\n");
            editor.tick();
        }

        let (last, mut count) = (editor.document().clone(), 0);
        while editor.is_enabled(Command::Undo) {
            editor.run(Command::Undo);
            count += 1;
        }
        assert_eq!(*editor.document(), first, "seed {seed}");
        for _ in 0..count {
            editor.run(Command::Redo);
        }
        assert_eq!(*editor.document(), last, "seed {seed}");
        steps += count;
    }
    assert!(steps > 120, "{steps}");
}

#[test]
fn a_rebuild_is_worked_out_in_the_background_and_never_over_a_later_edit() {
    let mut editor = with_template("NURBS");
    let rebuild = |count| Command::Restructure(NetEdit::Rebuild([count; 2], 3));
    editor.run(rebuild(9));
    assert!(points(&editor).len() == 20 && editor.tasks.progress().is_some());
    editor.settle();
    assert_eq!((points(&editor).len(), editor.state.history().undo_label()), (81, Some("Rebuild")));

    editor.run(rebuild(6));
    editor.shift_selection("Move", DVec3::Z);
    editor.settle();
    assert!(points(&editor).len() == 81 && points(&editor)[0].z == 1.0);
    assert!(editor.state.notice.unwrap().text.contains("was not applied"));
}

#[test]
fn an_instant_method_shows_before_its_error_estimate() {
    let mut editor = Editor::showing(document("arch-4x5"));
    let options =
        crate::solve::film::SolveOptions { method: crate::solve::film::Method::Dirichlet, ..Default::default() };
    editor.tasks.recipes.solve(&mut editor.state, &options);
    while editor.document().has_pending_recipe() {
        editor.tick();
    }
    let state = |editor: &Editor| editor.document().objects[0].film().cloned().unwrap().state;
    assert_eq!(state(&editor), RecipeState::Solved { error_estimate: None, shortfall: None });
    let mut solution = crate::solve(&surface("arch-4x5"), &options).unwrap();
    assert_eq!(editor.shown_surface(first(&editor)), Some(&solution.surface));
    editor.settle();
    crate::solve::film::estimate_error(&mut solution, &options, &Default::default());
    assert_eq!(
        state(&editor),
        RecipeState::Solved { error_estimate: Some(solution.error_estimate.unwrap()), shortfall: None }
    );
}
