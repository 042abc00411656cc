//! Picks the hole, or the seam between faces, that is under the pointer.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::Palette;
use crate::app::render::{Layer, Mark, View};
use crate::geometry::math::polygon;
use crate::model::document::ObjectId;
use crate::solve::fair::{REACH, SeamMark, Seams, Smoothness};
use crate::solve::skin::{Hole, holes};
use glam::{DVec2, DVec3};

/// How near the pointer must be to an edge, in points.
const NEAR: f64 = 14.0;
/// Shows a seam as a dotted line.
const DOT_WIDTH: f32 = 6.0;

/// It is made anew after each edit.
#[derive(Default)]
pub struct HolePicker {
    holes: Option<Vec<(Hole, Vec<DVec3>)>>,
    hover: Option<usize>,
}

impl HolePicker {
    /// Inside a hole or near its edge; of several, the smallest.
    pub fn pointer_moved(&mut self, state: &EditorState, view: &View, screen: Option<DVec2>) {
        let with_outline = |hole: Hole| {
            let outline = hole.outline();
            (hole, outline)
        };
        let all = || {
            holes(&state.document().visible_surfaces())
                .0
                .into_iter()
                .filter(|hole| !hole.is_outer)
                .map(with_outline)
                .collect()
        };
        let area_around = |outline: &[DVec3]| {
            let seen: Vec<DVec2> = outline.iter().map(|&point| view.project(point)).collect::<Option<_>>()?;
            let screen = screen?;
            let is_near = polygon::sides(&seen).any(|side| polygon::distance_to_segment(screen, side) < NEAR);
            (is_near || polygon::contains(&seen, screen)).then(|| polygon::signed_area(&seen).abs())
        };
        let around = self
            .holes
            .get_or_insert_with(all)
            .iter()
            .enumerate()
            .filter_map(|(index, own)| Some((index, area_around(&own.1)?)));
        self.hover = around.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index);
    }

    pub fn press(&mut self, state: &mut EditorState, view: &View, screen: DVec2) -> Option<Hole> {
        self.pointer_moved(state, view, Some(screen));
        let holes = self.holes.as_ref()?;
        if self.hover.is_none() {
            state.tell(
                Severity::Info,
                if holes.is_empty() {
                    "The visible surfaces have no hole"
                } else {
                    "Click inside one of the marked holes"
                },
            );
        }
        Some(holes[self.hover?].0.clone())
    }

    pub fn marks(&self) -> Vec<Mark> {
        let mut all = Vec::new();
        for (index, (_, outline)) in self.holes.iter().flatten().enumerate() {
            let colour = if self.hover == Some(index) { Palette::SELECTED } else { Palette::TROUBLE };
            all.extend(polygon::sides(outline).map(|ends| Mark::line(Layer::Overlay, ends, colour, 3.0)));
        }
        all
    }
}

/// Likewise.
#[derive(Default)]
pub struct SeamMarker {
    seams: Option<Seams>,
}

impl SeamMarker {
    pub fn look(&mut self, state: &EditorState) -> &Seams {
        self.seams.get_or_insert_with(|| {
            let mut seams = Seams::of(&state.document().visible_surfaces(), REACH);
            seams.classify(&state.document().seam_marks(), None);
            seams
        })
    }

    /// Turns a knuckle into a seam that fairing makes smooth, and a smooth seam into a knuckle.
    pub fn press(&mut self, state: &mut EditorState, view: &View, screen: DVec2) {
        let seams = self.look(state);
        let seen = seams.points.iter().filter_map(|seam| Some((view.project(seam.position)?.distance(screen), seam)));
        let Some((_, seam)) = seen.filter(|seen| seen.0 < 2.0 * NEAR).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return state.tell(Severity::Info, "No seam between two faces is here");
        };
        let mark = SeamMark { point: seam.position, is_smooth: seam.smoothness == Smoothness::Knuckle };
        let faces: Vec<ObjectId> =
            state.document().visible().filter(|object| object.surface().is_some()).map(|object| object.id).collect();
        let [a, b] = seam.faces();
        let on_seam: Vec<DVec3> =
            seams.by_pair()[&[a.min(b), a.max(b)]].iter().map(|&index| seams.points[index].position).collect();
        state.edit_objects("Mark Seam", &[faces[a.min(b)]], |object| {
            object.marks.seam_continuity.retain(|old| !on_seam.contains(&old.point));
            object.marks.seam_continuity.push(mark);
        });
    }

    pub fn marks(&self) -> Vec<Mark> {
        let points = self.seams.iter().flat_map(|seams| &seams.points);
        let colour = |smoothness: Smoothness| {
            if smoothness == Smoothness::Knuckle { Palette::JOINTS[1] } else { Palette::JOINTS[3] }
        };
        points
            .map(|seam| {
                Mark::round(Layer::Model, seam.position, colour(seam.smoothness), colour(seam.smoothness), DOT_WIDTH)
            })
            .collect()
    }
}
