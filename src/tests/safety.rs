//! No work is lost.

use super::*;
use crate::editor::{Editor, Severity, Shelf};

fn window(root: &Path) -> (Editor, Vec<Shelf>) {
    let (mut editor, wake): (_, crate::jobs::Wake) =
        (Editor::showing(document("arch-3x3")), std::sync::Arc::new(|| ()));
    let left = editor.start_autosave(root, &wake);
    (editor, left)
}

fn autosaves(root: &Path) -> usize {
    root.read_dir().unwrap().filter(|entry| entry.as_ref().unwrap().path().join("work.soapfilm").exists()).count()
}

#[test]
fn each_ended_window_is_offered_once_and_a_live_one_never() {
    let root = tempfile::tempdir().unwrap();
    let [mut first, mut second] = [(); 2].map(|()| window(root.path()).0);
    for (editor, name) in [(&mut first, "first"), (&mut second, "second")] {
        editor.rename(0, name.into());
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
    assert!(third.document().objects[0].name == "first" && third.history().is_modified());
    second.stop_autosave();
    assert_eq!(autosaves(root.path()), 1, "the recovered work is safe again");
    third.stop_autosave();
    assert!(window(root.path()).1.is_empty());
}

#[test]
fn a_failed_save_keeps_the_file_and_the_document() {
    let folder = tempfile::tempdir().unwrap();
    let (mut editor, guarded) = (Editor::showing(document("arch-3x3")), folder.path().join("guarded.soapfilm"));
    editor.rename(0, "changed".into());
    std::fs::write(&guarded, "old").unwrap();
    let mut permissions = guarded.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&guarded, permissions).unwrap();
    for path in [guarded.clone(), folder.path().join("missing/roof.soapfilm")] {
        editor.notice = None;
        assert!(!editor.save(&path) && editor.history().is_modified());
        assert!(
            editor
                .notice
                .as_ref()
                .is_some_and(|notice| notice.severity == Severity::Error && notice.text.contains("cannot be written"))
        );
    }
    assert_eq!(std::fs::read(guarded).unwrap(), b"old");
}

#[test]
fn a_lost_device_autosaves_and_closes() {
    let (mut user, wake): (_, crate::jobs::Wake) = (user::User::new(), std::sync::Arc::new(|| ()));
    user.harness.state_mut().editor.start_autosave(user.folder.path(), &wake);
    user.harness.state_mut().editor.rename(0, "precious".into());
    user.harness.state().viewport.gpu().device.destroy();
    let _ = user.harness.state().viewport.gpu().device.poll(eframe::wgpu::PollType::wait_indefinitely());
    user.harness.step();
    assert!(
        user.harness
            .output()
            .viewport_output
            .values()
            .any(|viewport| viewport.commands.contains(&eframe::egui::ViewportCommand::Close))
    );
    assert_eq!(autosaves(user.folder.path()), 1);
}
