//! Keeps the cutting pattern up with the document while its page is open, and edits the seams.

use super::standing::Standing;
use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::Palette;
use crate::app::jobs::Wake;
use crate::app::render::{Layer, Mark};
use crate::model::document::{ObjectId, SeamLayout};
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::solve::pattern::{Blank, LaidSeam, Pattern, PatternOptions, Seam, cut_showing};
use glam::DVec3;

/// A seam that is held beyond this share of its length from its middle turns about its other end.
const TURNING_GRIP: f64 = 0.35;

#[derive(Clone, PartialEq)]
struct Order {
    objects: Vec<ObjectId>,
    blanks: Vec<Blank>,
    options: PatternOptions,
}

/// What the Seam tool has done, on a surface.
pub struct SeamStroke {
    pub object: ObjectId,
    pub from: DVec3,
    /// `None` for a click.
    pub to: Option<DVec3>,
    /// The surface under the straight line of a drag, at even steps on the screen.
    pub path: Vec<DVec3>,
    /// How near a seam or an edge must be to count as hit.
    pub reach: f64,
    pub deletes: bool,
    pub eases: bool,
}

pub struct Patterning {
    standing: Standing<Order, Pattern>,
    /// The first try at the order that is under way, and how it gets here.
    first_try: Option<(Order, Pattern)>,
    outbox: Sender<(Order, Pattern)>,
    inbox: Receiver<(Order, Pattern)>,
    wake: Wake,
    /// The number of the highlighted panel.
    pub picked: Option<usize>,
}

impl Patterning {
    pub fn new(wake: &Wake) -> Self {
        let (outbox, inbox) = channel();
        Self { standing: Standing::new(wake), first_try: None, outbox, inbox, wake: wake.clone(), picked: None }
    }

    pub fn progress(&self) -> Option<f32> {
        self.standing.progress()
    }

    pub fn cancel(&mut self) {
        self.standing.cancel("cutting was cancelled; change a setting to cut again");
    }

    /// That of the document as it stands, while the page is open.
    pub fn outcome(&self) -> Option<&Result<Pattern, String>> {
        self.standing.current().map(|(_, outcome)| outcome)
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        self.outcome()?.as_ref().ok()
    }

    /// The pattern or, until that is done, the first try at it.
    pub fn shown(&self) -> Option<&Pattern> {
        self.pattern().or(self.first_try.as_ref().map(|(_, pattern)| pattern).filter(|_| self.progress().is_some()))
    }

    pub fn tick(&mut self, state: &EditorState, is_shown: bool) {
        let document = state.document();
        let is_wanted =
            is_shown && document.has_visible_surface() && !state.is_dragging() && !state.has_pending_recipe();
        let order = is_wanted.then(|| {
            let (objects, blanks) = document.blanks();
            Order { objects, blanks, options: document.pattern_options() }
        });
        let tries = self.first_try.take().into_iter().chain(self.inbox.try_iter());
        self.first_try = tries.filter(|(own, _)| Some(own) == order.as_ref()).last();
        let (outbox, wake) = (self.outbox.clone(), self.wake.clone());
        self.standing.tick(order, move |order, monitor| {
            let show = |pattern: Pattern| {
                if outbox.send((order.clone(), pattern)).is_ok() {
                    wake();
                }
            };
            cut_showing(&order.blanks, &order.options, Some(&show), monitor)
        });
        if let Some(count) = self.outcome().map(|outcome| outcome.as_ref().map_or(0, |pattern| pattern.panels().len()))
        {
            self.picked.take_if(|picked| *picked >= count);
        }
    }

    /// A number or a direction of panels takes the place of seams that were drawn.
    pub fn set_options(state: &mut EditorState, options: PatternOptions) {
        let old = state.document().pattern_options();
        let is_laid_anew = (old.panels, old.warp) != (options.panels, options.warp);
        let mut has_dropped = false;
        state.edit("Pattern Settings", |document| {
            for object in document.objects.iter_mut().filter(|object| is_laid_anew && !object.hidden) {
                has_dropped |= object.marks.seam_layout.seams.take().is_some();
            }
            document.cutting = Some(options);
        });
        if has_dropped {
            state
                .tell(Severity::Warning, "This setting lays the seams anew, so yours are gone. Undo brings them back.");
        }
    }

    pub fn lay_seams_afresh(state: &mut EditorState) {
        state.edit("Automatic Seams", |document| {
            for object in &mut document.objects {
                object.marks.seam_layout.seams = None;
            }
            if let Some(options) = &mut document.cutting {
                options.panels = None;
            }
        });
    }

    fn blank_of(&self, object: ObjectId) -> Option<usize> {
        self.standing.current()?.0.objects.iter().position(|&own| own == object)
    }

    pub fn pick_at(&mut self, place: Option<(ObjectId, DVec3)>) {
        self.picked = place.and_then(|(object, point)| {
            let panels = self
                .pattern()?
                .panels()
                .iter()
                .enumerate()
                .filter(|(_, panel)| Some(panel.blank) == self.blank_of(object));
            let middles = panels.flat_map(|(index, panel)| {
                panel
                    .triangles
                    .iter()
                    .map(move |own| (index, own.iter().map(|&node| panel.space[node]).sum::<DVec3>() / 3.0))
            });
            middles.min_by(|a, b| a.1.distance(point).total_cmp(&b.1.distance(point))).map(|(index, _)| index)
        });
    }

    /// As one undo step. The first edit of a surface's seams makes them all the user's own.
    pub fn apply(&self, state: &mut EditorState, stroke: &SeamStroke) {
        let (Some(pattern), Some(blank), None) = (self.pattern(), self.blank_of(stroke.object), self.progress()) else {
            return;
        };
        let Some(mut seam_layout) = state.object(stroke.object).map(|object| object.marks.seam_layout.clone()) else {
            return;
        };
        let edited = if stroke.eases {
            ease(&mut seam_layout, pattern, blank, stroke)
                .ok_or("Ctrl-click just inside an edge, to ease it or to compensate it again")
        } else {
            let laid: Vec<&LaidSeam> = pattern.seams.iter().filter(|seam| seam.blank == blank).collect();
            edit_seams(&mut seam_layout, &laid, stroke).ok_or(
                "Nothing changed. Click between two seams or drag across them to add one, and drag a seam to move it",
            )
        };
        match edited {
            Ok(label) => {
                state.edit_objects(label, &[stroke.object], |object| object.marks.seam_layout = seam_layout.clone())
            }
            Err(hint) => state.tell(Severity::Info, hint),
        }
    }

    /// The seams, the eased edges and the picked panel. They are left out while the surfaces have moved on.
    pub fn marks(&self, state: &EditorState) -> Vec<Mark> {
        let mut all = Vec::new();
        let Some(pattern) = self.shown().filter(|_| !state.is_dragging() && !state.has_pending_recipe()) else {
            return all;
        };
        for (index, panel) in pattern.panels().iter().enumerate() {
            for edge in &panel.edges {
                if self.picked == Some(index) {
                    all.extend(Mark::polyline(Layer::Overlay, &edge.points, Palette::SELECTED, 3.0));
                } else if edge.is_eased {
                    all.extend(Mark::polyline(Layer::Model, &edge.points, Palette::COMB, 4.0));
                } else if edge.mate.is_some() {
                    all.extend(Mark::polyline(Layer::Model, &edge.points, Palette::SEAM, 2.0));
                }
            }
        }
        all
    }
}

/// Returns the edit's name.
fn edit_seams(seam_layout: &mut SeamLayout, laid: &[&LaidSeam], stroke: &SeamStroke) -> Option<&'static str> {
    let mut seams: Vec<Seam> = laid.iter().map(|own| own.seam).collect();
    let nearest =
        (0..laid.len()).min_by(|&a, &b| laid[a].distance_to(stroke.from).total_cmp(&laid[b].distance_to(stroke.from)));
    let hit = nearest.filter(|&index| laid[index].distance_to(stroke.from) < stroke.reach);
    let label = match (hit, stroke.to) {
        _ if stroke.deletes => {
            seams.remove(hit?);
            "Delete Seam"
        }
        (Some(index), Some(to)) => {
            let (share, heading) = laid[index].place_of(stroke.from);
            seams[index] = if (share - 0.5).abs() > TURNING_GRIP {
                let pivot = laid[index].point_at(1.0 - share);
                Seam::geodesic(to, to - pivot)
            } else {
                Seam::geodesic(to, heading)
            };
            "Move Seam"
        }
        (Some(_), None) => return None,
        (None, Some(_)) if stroke.path.len() > 2 => {
            seams.extend(seams_along(&stroke.path, laid)?);
            "Add Seam"
        }
        (None, to) => {
            let direction = to.map(|to| to - stroke.from).or_else(|| Some(laid[nearest?].place_of(stroke.from).1))?;
            seams.push(Seam::geodesic(stroke.from, direction));
            "Add Seam"
        }
    };
    seam_layout.seams = Some(seams);
    Some(label)
}

/// One for each panel that a path crosses, since a seam ends at the first that it meets. `None` if it crosses none.
fn seams_along(path: &[DVec3], laid: &[&LaidSeam]) -> Option<Vec<Seam>> {
    /// A seam's chords lie off the surface by less than this share of their length.
    const SAG: f64 = 0.03;
    let mut crossings = vec![0, path.len() - 1];
    for seam in laid {
        let sag = SAG * seam.points[0].distance(seam.points[1]);
        let distances: Vec<f64> = path.iter().map(|&point| seam.distance_to(point)).collect();
        for index in 1..path.len() - 1 {
            let is_nearest = distances[index] < distances[index - 1] && distances[index] <= distances[index + 1];
            if is_nearest && distances[index] < sag + path[index - 1].distance(path[index + 1]) {
                crossings.push(index);
            }
        }
    }
    crossings.sort_unstable();
    let mut seams = Vec::new();
    for ends in crossings.windows(2).filter(|ends| ends[1] - ends[0] > 1) {
        let middle = ends[0].midpoint(ends[1]);
        seams.push(Seam::geodesic(path[middle], path[middle + 1] - path[middle - 1]));
    }
    (!seams.is_empty()).then_some(seams)
}

fn ease(seam_layout: &mut SeamLayout, pattern: &Pattern, blank: usize, stroke: &SeamStroke) -> Option<&'static str> {
    let edges = pattern.panels().iter().filter(|panel| panel.blank == blank).flat_map(|panel| &panel.edges);
    let edge = edges
        .filter(|edge| edge.mate.is_none())
        .min_by(|a, b| a.distance_to(stroke.from).total_cmp(&b.distance_to(stroke.from)))?;
    if edge.distance_to(stroke.from) > 3.0 * stroke.reach {
        return None;
    }
    if edge.is_eased {
        let distance = |index: usize| seam_layout.eased[index].distance(stroke.from);
        seam_layout.eased.remove((0..seam_layout.eased.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?);
    } else {
        seam_layout.eased.push(edge.points[edge.points.len() / 2]);
    }
    Some("Ease Edge")
}
