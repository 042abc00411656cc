//! No work is lost.

use super::user::User;
use super::*;
use crate::app::editor::{Editor, Severity, Shelf, edits};
use eframe::egui::{self, Key, Modifiers};

fn window(root: &Path) -> (Editor, Vec<Shelf>) {
    let mut editor = Editor::showing(document("arch-3x3"));
    let left = Shelf::left_in(root);
    editor.tasks.autosave.start(&mut editor.state, root);
    (editor, left)
}

fn rename(editor: &mut Editor, name: &str) {
    let id = editor.document().objects[0].id;
    edits::rename(&mut editor.state, id, name);
}

fn autosaves(root: &Path) -> usize {
    root.read_dir().unwrap().filter(|entry| entry.as_ref().unwrap().path().join("work.soapfilm").exists()).count()
}

#[test]
fn each_ended_window_is_offered_once_and_a_live_one_never() {
    let root = tempfile::tempdir().unwrap();
    let [mut first, mut second] = [(); 2].map(|()| window(root.path()).0);
    for (editor, name) in [(&mut first, "first"), (&mut second, "second")] {
        rename(editor, name);
        editor.tick();
    }
    while autosaves(root.path()) < 2 {
        std::thread::yield_now();
    }
    assert!(window(root.path()).1.is_empty());
    drop(first);
    let (mut third, mut left) = window(root.path());
    assert!(left.len() == 1 && window(root.path()).1.is_empty());
    third.recover(left.remove(0));
    assert!(third.document().objects[0].name == "first" && third.state.history().is_modified());
    second.tasks.autosave.stop();
    assert_eq!(autosaves(root.path()), 1, "the recovered work is safe again");
    third.tasks.autosave.stop();
    assert!(window(root.path()).1.is_empty());
}

#[test]
fn a_failed_save_keeps_the_file_and_the_document() {
    let folder = tempfile::tempdir().unwrap();
    let (mut editor, guarded) = (Editor::showing(document("arch-3x3")), folder.path().join("guarded.soapfilm"));
    rename(&mut editor, "changed");
    std::fs::write(&guarded, "old").unwrap();
    let mut permissions = guarded.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&guarded, permissions).unwrap();
    for path in [guarded.clone(), folder.path().join("missing/roof.soapfilm")] {
        editor.state.notice = None;
        editor.save(&path);
        editor.settle();
        assert!(editor.state.history().is_modified());
        assert!(
            editor
                .state
                .notice
                .as_ref()
                .is_some_and(|notice| notice.severity == Severity::Error && notice.text.contains("cannot be written"))
        );
    }
    assert_eq!(std::fs::read(guarded).unwrap(), b"old");
}

#[test]
fn a_lost_device_autosaves_and_closes() {
    let mut user = User::new();
    let editor = &mut user.harness.state_mut().editor;
    editor.tasks.autosave.start(&mut editor.state, user.folder.path());
    rename(editor, "precious");
    user.harness.state().viewport.gpu().device.destroy();
    let _ = user.harness.state().viewport.gpu().device.poll(eframe::wgpu::PollType::wait_indefinitely());
    user.harness.step();
    assert!(
        user.harness
            .output()
            .viewport_output
            .values()
            .any(|viewport| viewport.commands.contains(&egui::ViewportCommand::Close))
    );
    assert_eq!(autosaves(user.folder.path()), 1);
}

#[test]
fn no_save_or_export_replaces_a_file_unasked() {
    let mut user = User::new();
    for (key, typed, name) in
        [(Key::S, "roof", "roof.soapfilm"), (Key::E, "roof.step", "roof.step"), (Key::E, "roof.png", "roof.png")]
    {
        let path = user.folder.path().join(name);
        std::fs::write(&path, "old").unwrap();
        user.key(Modifiers::COMMAND, key);
        user.enter_path(typed);
        user.key(Modifiers::NONE, Key::Enter);
        assert_eq!(std::fs::read(&path).unwrap(), b"old", "{name}");
        user.key(Modifiers::COMMAND, key);
        user.enter_path(typed);
        user.click("Replace");
        assert!(path.metadata().unwrap().len() > 1000, "{name}");
    }
}

/// Asks for an export that has to wait for a solve.
fn export_a_moved_film(editor: &mut Editor, path: &Path) {
    super::editing::run(editor, "Select All");
    editor.shift_selection("Move", 100.0 * DVec3::Z);
    editor.tasks.exports.add(
        &mut editor.state,
        path.into(),
        crate::app::editor::ExportKind::Model { chord: None, units: None },
    );
}

/// Clicks the window's own close button, and returns whether the window then goes.
fn close(user: &mut User) -> bool {
    user.harness
        .input_mut()
        .viewports
        .entry(egui::ViewportId::ROOT)
        .or_default()
        .events
        .push(egui::ViewportEvent::Close);
    user.harness.step();
    let commands = &user.harness.output().viewport_output[&egui::ViewportId::ROOT].commands;
    !commands.contains(&egui::ViewportCommand::CancelClose) || commands.contains(&egui::ViewportCommand::Close)
}

#[test]
fn closing_the_window_waits_for_an_export_and_stays_if_that_fails() {
    let mut user = User::new();
    for (name, can_be_written) in [("missing/roof.step", false), ("roof.step", true)] {
        let path = user.folder.path().join(name);
        let editor = &mut user.harness.state_mut().editor;
        export_a_moved_film(editor, &path);
        editor.state.mark_saved(editor.state.history().edition());
        assert_eq!((close(&mut user), path.exists()), (can_be_written, can_be_written), "{name}");
    }
}

#[test]
fn an_export_is_of_the_document_that_it_was_asked_of() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("roof.step");
    let mut editor = super::editing::with_template("Hypar");
    export_a_moved_film(&mut editor, &path);
    editor.load(document("sphere"));
    editor.settle();
    let exported = formats::open(path).unwrap().document;
    assert!(exported.objects[0].name == "Hypar Sail" && exported.bounds().min.z > 100.0, "{:?}", exported.bounds());
}

#[test]
fn the_export_dialog_warns_of_a_huge_file_beforehand() {
    use egui_kittest::kittest::Queryable;
    let mut user = User::with_screen([640.0, 400.0], 1.0);
    let cage = super::exchange::grid_cage(56, true).objects.remove(0);
    user.key(Modifiers::COMMAND, Key::E);
    assert!(user.harness.query_by_label_contains(" MB").is_none());
    user.harness.state_mut().editor.state.add_objects("Import", vec![cage]);
    user.harness.step();
    assert!(user.harness.query_by_label_contains(" MB").is_some());
}

/// Opens a file, changes it, and ends without saving. Returns the next window, with the work recovered.
fn recovered_after_changing(path: &Path, root: &Path, meanwhile: impl FnOnce()) -> Editor {
    let (mut ended, _) = window(root);
    ended.open(path.into(), false);
    ended.settle();
    rename(&mut ended, "changed");
    assert!(ended.autosave_now());
    drop(ended);
    meanwhile();
    let (mut next, mut left) = window(root);
    next.recover(left.remove(0));
    next
}

#[test]
fn recovered_work_knows_its_file_from_any_folder() {
    let root = tempfile::tempdir().unwrap();
    let relative = "tests/cases/skew-quad.soapfilm";
    let editor = recovered_after_changing(relative.as_ref(), root.path(), || ());
    assert_eq!(editor.tasks.files.own().unwrap().path, path(relative));
    assert!(!editor.tasks.files.was_changed_elsewhere());
}

#[test]
fn recovered_work_knows_that_its_file_was_changed_meanwhile() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("roof.soapfilm");
    formats::save(&document("skew-quad"), &path).unwrap();
    let editor =
        recovered_after_changing(&path, &folder.path().join("recovery"), || std::fs::write(&path, "theirs").unwrap());
    assert!(editor.tasks.files.was_changed_elsewhere());
}
