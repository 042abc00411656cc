//! The marks of all handles that show, tinted by how much of a move each would take on.
//!
//! During a drag they come in two batches. Those that stay are marked and uploaded once, so a frame's
//! work does not grow with the net.

use super::Transform;
use super::movers::{Movers, point_shares};
use crate::app::editor::state::{EditorState, Pick};
use crate::app::editor::viewport::marks::HandleLook;
use crate::app::editor::viewport::{Palette, Viewport};
use crate::app::render::{Batch, Mark};
use crate::model::document::Rig;

/// Those that stay, and those that `drag` moves.
pub fn marks(
    state: &EditorState,
    viewport: &Viewport,
    hover: Option<Pick>,
    drag: Option<&Transform>,
    palette: &Palette,
) -> [Batch; 2] {
    // A pull may change the net as it begins.
    let drag = drag.filter(|drag| drag.has_begun());
    let still = || {
        let shown = state.document().visible().filter(|object| viewport.shows_handles(state, object));
        let mut marks = Vec::new();
        for rig in state.rigs(shown.map(|object| object.id)) {
            let movers = drag.and_then(|drag| drag.movers_of(rig.members[0].0.id));
            let shares = point_shares(state, &rig, &viewport.display);
            mark_still(&mut marks, &rig, &shares, movers, hover, palette);
        }
        Batch::from(marks)
    };
    let Some(drag) = drag else { return [still(), Batch::default()] };
    let mut moving = Vec::new();
    for mover in drag.movers() {
        if state.objects(mover.members.keys().copied()).any(|object| viewport.shows_handles(state, object)) {
            mark_moving(&mut moving, mover, state.selection.whole_objects().next().is_none(), palette);
        }
    }
    [drag.still_marks(still), moving.into()]
}

fn mark_still(
    marks: &mut Vec<Mark>,
    rig: &Rig,
    shares: &[f64],
    movers: Option<&Movers>,
    hover: Option<Pick>,
    palette: &Palette,
) {
    let handles = &rig.handles;
    let look = HandleLook { handles, points: &handles.points, is_crowded: handles.is_crowded(), palette };
    let stays = |point: usize| movers.is_none_or(|mover| !mover.moves(point));
    for ends in rig.edges().into_iter().filter(|&[a, b]| stays(a) && stays(b)) {
        look.edge(marks, ends);
    }
    let mut hovered = None;
    if let Some(Pick::Point { object, point }) = hover
        && let Some((_, range)) = rig.members.iter().find(|(member, _)| member.id == object)
    {
        hovered = handles.leaders.get(range.start + point).copied();
    }
    let locks = rig.locks();
    for point in handles.shown().filter(|&point| stays(point)) {
        marks.extend(look.handle(point, shares[point], locks[point], hovered == Some(point)));
    }
}

/// A whole object shows that it is selected by its outline, so its handles are not `tinted`.
fn mark_moving(marks: &mut Vec<Mark>, own: &Movers, tinted: bool, palette: &Palette) {
    let look = HandleLook { handles: &own.handles, points: &own.points, is_crowded: own.handles.is_crowded(), palette };
    for &ends in &own.edges {
        look.edge(marks, ends);
    }
    for mover in own.movers.iter().filter(|mover| own.handles.active[mover.point]) {
        let share = if tinted { mover.share.abs().max_element() } else { 0.0 };
        marks.extend(look.handle(mover.point, share, false, false));
    }
}
