//! For the tests of tasks: a worker's panic must reach the user.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::jobs::{Wake, Worker, no_wake};

#[track_caller]
pub fn assert_told<Task, Tag, T: Send + 'static>(
    new: fn(&Wake) -> Task,
    worker: fn(&mut Task) -> &mut Worker<Tag, T>,
    tag: Tag,
    tick: fn(&mut Task, &mut EditorState),
) {
    let mut state = EditorState::default();
    let mut task = new(&no_wake());
    worker(&mut task).start(tag, |_| panic!("lost the plot"));
    while worker(&mut task).running().is_some() {
        tick(&mut task, &mut state);
    }
    let notice = state.notice.unwrap();
    assert!(notice.severity == Severity::Error && notice.text.contains("lost the plot"), "{notice:?}");
}
