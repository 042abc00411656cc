//! The editor owns the shared state, the viewport, the tools and the tasks, and hands each what it needs.
//!
//! It has no logic of theirs. What is here is the order in which they run, and what spans several.

use super::scene::SceneSources;
use super::state::{EditorState, Selection, Severity, SurfaceList, scope};
use super::tasks::{
    Arrival, Autosave, Caging, Clashes, Comparison, Estimates, Exports, Extraction, Fairing, Files, Fitting,
    Inspection, Loading, Measurements, Patterning, Recipes, Restructuring, Shelf, Solids, Sunshine, add_picture,
};
use super::templates::{SampleModel, Template};
use super::tools::gizmo::{self, GizmoPart};
use super::tools::{Picked, Shape, Stroke, Tool, Tools, movers, values};
use super::viewport::{HandleRule, Palette, Panel, Ranges, Toggle, Viewport, Workspace, picking};
use crate::app::jobs::{Wake, no_wake};
use crate::app::render::{Scene, Shading, View};
use crate::geometry::analysis::{Curvature, curvature_at};
use crate::geometry::spline::GeometryError;
use crate::geometry::surface::Surface;
use crate::model::document::{Document, Object, ObjectId, Units};
use crate::model::recipes::outdate_stand_ins;
use glam::{DVec2, DVec3};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How long a caller that waits for the workers sleeps between looks.
const POLL: Duration = Duration::from_micros(200);

pub struct Editor {
    pub state: EditorState,
    pub viewport: Viewport,
    pub tools: Tools,
    pub tasks: Tasks,
    /// The unit that the cameras and the typed ranges count in.
    view_units: Units,
    /// The epoch in which a sample was opened. While it is untouched, a template takes its place.
    sample_epoch: Option<u64>,
    /// What Isolate last hid.
    pub(super) isolated: Vec<ObjectId>,
    /// While a new construction is being made: whether the whole model was in view before it.
    pub(super) was_in_view: Option<bool>,
}

pub struct Tasks {
    pub files: Files,
    pub exports: Exports,
    pub autosave: Autosave,
    pub recipes: Recipes,
    pub estimates: Estimates,
    pub restructuring: Restructuring,
    pub caging: Caging,
    pub fairing: Fairing,
    pub fitting: Fitting,
    pub patterning: Patterning,
    pub loading: Loading,
    pub clashes: Clashes,
    pub comparison: Comparison,
    pub measurements: Measurements,
    pub inspection: Inspection,
    pub extraction: Extraction,
    pub solids: Solids,
    pub sunshine: Sunshine,
}

impl Tasks {
    fn new(wake: &Wake) -> Self {
        Self {
            files: Files::new(wake),
            exports: Exports::new(wake),
            autosave: Autosave::new(wake),
            recipes: Recipes::new(wake),
            estimates: Estimates::new(wake),
            restructuring: Restructuring::new(wake),
            caging: Caging::new(wake),
            fairing: Fairing::new(wake),

            fitting: Fitting::new(wake),
            patterning: Patterning::new(wake),
            loading: Loading::new(wake),
            clashes: Clashes::new(wake),
            comparison: Comparison::new(wake),
            measurements: Measurements::new(wake),
            inspection: Inspection::new(wake),
            extraction: Extraction::new(wake),
            solids: Solids::new(wake),
            sunshine: Sunshine::new(wake),
        }
    }

    /// Whether any work but an autosave is running.
    pub fn are_busy(&self) -> bool {
        self.progress().is_some()
            || self.files.is_busy()
            || self.exports.is_busy()
            || self.fairing.dents.is_busy()
            || self.recipes.is_busy()
            || self.estimates.is_busy()
            || self.restructuring.is_busy()
            || self.measurements.is_busy()
            || self.inspection.is_busy()
            || self.extraction.is_busy()
            || self.solids.is_busy()
            || self.clashes.is_busy()
            || self.sunshine.is_busy()
            || self.files.is_saving()
    }

    /// The work that the user waits for and can cancel, and how far it has come.
    pub fn progress(&self) -> Option<(&'static str, f32)> {
        let all = [
            ("Making the cage", self.caging.progress()),
            ("Fairing", self.fairing.progress()),
            ("Fitting", self.fitting.progress()),
            ("Cutting", self.patterning.progress()),
            ("Solving the cases", self.loading.progress()),
            ("Finding the shade", self.sunshine.progress()),
            ("Exporting", self.exports.progress()),
            ("Comparing", self.comparison.progress()),
            ("Fitting", self.restructuring.progress()),
        ];
        self.recipes.progress().or_else(|| all.into_iter().find_map(|(name, progress)| Some((name, progress?))))
    }
}

impl Editor {
    /// `wake` is called from other threads when [`Self::tick`] has something to do.
    pub fn new(wake: &Wake) -> Self {
        Self {
            state: EditorState::default(),
            viewport: Viewport::default(),
            tools: Tools::default(),
            tasks: Tasks::new(wake),
            view_units: Units::default(),
            sample_epoch: None,
            isolated: Vec::new(),
            was_in_view: None,
        }
    }

    /// An editor with no window to wake.
    pub fn showing(document: Document) -> Self {
        let mut editor = Self::new(&no_wake());
        editor.load(document);
        editor
    }

    pub fn document(&self) -> &Document {
        self.state.document()
    }

    /// Starts afresh on a document that has no file.
    pub fn load(&mut self, document: Document) {
        while self.must_keep_document() {
            self.wait_a_moment();
        }
        self.state.load(document);
        self.tasks.files.belong_to(None);
        self.forget_last_document();
    }

    /// Whether an export has yet to copy it, or a save to report back to it.
    fn must_keep_document(&self) -> bool {
        self.tasks.exports.needs_document() || self.tasks.files.is_saving()
    }

    fn forget_last_document(&mut self) {
        self.view_units = self.document().units;
        self.tools.controls.plane = None;
        self.viewport.reset();
        // Those pages would set to work on whatever is opened.
        if matches!(self.viewport.display.panel, Panel::Pattern | Panel::Sun) {
            self.viewport.display.panel = Panel::Model;
        }
        self.enter(Workspace::of(self.document()));
        self.tools.choose(&mut self.state, Tool::Select);
        self.tasks.patterning.tick(&self.state, false);
        self.catch_up();
    }

    fn enter(&mut self, workspace: Option<Workspace>) {
        if let Some(workspace) = workspace {
            self.viewport.display.enter(workspace);
        }
    }

    pub fn open_sample(&mut self, sample: &SampleModel) {
        match sample.document() {
            Ok(document) => self.load(document),
            Err(error) => return self.state.tell(Severity::Error, error),
        }
        self.sample_epoch = Some(self.state.epoch());
    }

    /// Reads a file in the background; it then joins the document, or replaces it.
    pub fn open(&mut self, path: PathBuf, is_import: bool) {
        self.tasks.files.open(&mut self.state, path, is_import);
    }

    /// Saves in the background. The notice then says how it went.
    pub fn save(&mut self, path: &Path) {
        self.finish_saving();
        self.sample_epoch = None;
        self.tasks.files.save(&mut self.state, path);
    }

    /// Blocks until a save that is under way has ended.
    pub fn finish_saving(&mut self) {
        while self.tasks.files.is_saving() {
            std::thread::sleep(POLL);
            self.tasks.files.collect_save(&mut self.state);
        }
    }

    /// Opens the work as unsaved changes to its file. The old copy goes only once this window has its own.
    pub fn recover(&mut self, shelf: Shelf) {
        match shelf.work() {
            Ok(document) => self.load(document),
            Err(error) => return self.state.tell(Severity::Error, error),
        }
        self.tasks.files.belong_to(shelf.origin());
        self.state.mark_unsaved();
        if self.autosave_now() {
            shelf.discard();
        }
    }

    /// Whether there is unsaved work, and it is now safe.
    pub fn autosave_now(&mut self) -> bool {
        self.tasks.autosave.save_now(&self.state, self.tasks.files.own())
    }

    fn clear_untouched_sample(&mut self) {
        if self.sample_epoch == Some(self.state.epoch()) {
            self.load(Document::new(self.document().units, Vec::new()));
        }
    }

    pub fn import_scan(&mut self, path: PathBuf) {
        self.clear_untouched_sample();
        self.tasks.fitting.read(&self.state, path);
        self.viewport.display.enter(Workspace::Surfaces);
        self.viewport.display.panel = Panel::Model;
    }

    /// Lays a picture in the view's grid, and goes on to scaling it.
    pub fn add_picture(&mut self, path: &Path) {
        self.clear_untouched_sample();
        if add_picture(&mut self.state, path, &self.viewport.view) {
            self.tools.choose(&mut self.state, Tool::Draw(Shape::PictureScale));
        }
    }

    pub fn add_template(&mut self, template: &Template, values: &[f64]) -> Result<(), GeometryError> {
        self.add_new(template.title(), template.objects(values)?);
        Ok(())
    }

    /// Adds what a form of the New menu has made.
    pub fn add_new(&mut self, title: &str, objects: Vec<Object>) {
        self.clear_untouched_sample();
        let is_first = self.document().objects.is_empty();
        self.enter(Workspace::suiting(&objects).filter(|&workspace| is_first || workspace == Workspace::Membranes));
        self.state.add_objects(&format!("New {title}"), objects);
        if is_first {
            self.state.selection = Selection::default();
        }
        self.viewport.wants_framing = true;
        self.tasks.recipes.require_result(&self.state);
    }

    /// Moves the selection as one undo step.
    pub fn shift_selection(&mut self, label: &str, offset: DVec3) {
        self.tools.cancel_gesture(&mut self.state);
        movers::shift_selection(&mut self.state, &self.viewport.display, self.tools.controls.mirror, label, offset);
    }

    pub(super) fn can_paint_zones(&self) -> bool {
        self.tasks.loading.case(self.document()).is_some_and(|case| case.uplift != 0.0)
    }

    /// Ends what an edit has outdated. It runs before input is passed on, so an edit need not call it.
    pub(super) fn catch_up(&mut self) {
        self.tools.end_if_outdated(&mut self.state);
        self.tasks.fairing.end_if_outdated(&self.state);
        let panel = self.viewport.display.panel;
        self.enter(panel.workspace());
        let has_left_page = match self.tools.chosen() {
            Tool::Seam => panel != Panel::Pattern,
            Tool::Zone => panel != Panel::Loads || !self.can_paint_zones(),
            _ => false,
        };
        if has_left_page {
            self.tools.choose(&mut self.state, Tool::Select);
        }
        if matches!(self.tools.chosen(), Tool::Pick(id, _) if self.state.object(id).and_then(Object::construction).is_none())
        {
            self.tools.choose(&mut self.state, Tool::Select);
        }
        self.viewport.handle_rule = match self.tools.chosen() {
            Tool::Brush => HandleRule::All,
            Tool::Smooth | Tool::Zone | Tool::Pick(..) => HandleRule::None,
            _ if self.tasks.fairing.is_active() => HandleRule::None,
            _ => HandleRule::Usual,
        };
        if self.view_units != self.document().units {
            self.view_units = self.document().units;
            self.viewport.wants_framing = true;
            self.viewport.view.camera.cut = None;
            self.viewport.display.unlock_ranges();
        }
    }

    /// Collects finished work and starts what is due. Never blocks.
    pub fn tick(&mut self) {
        self.tick_document();
        self.catch_up();
        self.bring_result_into_view();
        self.tick_analysis();
        self.tasks.autosave.tick(&mut self.state, self.tasks.files.own());
    }

    /// A new result shows with its knobs, unless the user was looking at a detail.
    fn bring_result_into_view(&mut self) {
        let is_made = !self.state.has_pending_recipe();
        if let Some(was_in_view) = self.was_in_view.take_if(|_| is_made) {
            let view = self.viewport.view;
            let hides_knob = self.knob_labels(&view).iter().any(|(tip, _)| !view.may_see(*tip, 0.0));
            self.viewport.wants_framing |= was_in_view && (hides_knob || !self.viewport.shows_all(&self.state));
        }
    }

    /// The tasks that change or write the document.
    fn tick_document(&mut self) {
        self.tasks.files.collect_save(&mut self.state);
        let was_empty = self.document().objects.is_empty();
        if !self.must_keep_document() {
            match self.tasks.files.tick(&mut self.state, self.viewport.display.has(Toggle::SurveySpline)) {
                Some(Arrival::Replaced) => self.forget_last_document(),
                Some(Arrival::Added) => {
                    self.viewport.wants_framing = true;
                    self.enter(Workspace::of(self.document()).filter(|_| was_empty));
                }
                None => {}
            }
        }
        self.viewport.wants_framing |= self.tasks.fitting.tick(&mut self.state);
        let Self { state, tasks, .. } = self;
        tasks.restructuring.tick(state);
        tasks.extraction.tick(state);
        tasks.caging.tick(state);
        if self.viewport.display.panel == Panel::Pattern && state.document().objects.iter().any(Object::is_stand_in) {
            state.derive_with(outdate_stand_ins);
        }
        tasks.recipes.tick(state);
        tasks.loading.tick(state, self.viewport.display.panel == Panel::Loads);
        tasks.estimates.tick(state);
        tasks.exports.tick(state);
        if !state.has_pending_recipe() && !tasks.estimates.is_busy() {
            tasks.files.replace_saved_draft(state);
        }
    }

    /// The tasks that only look at it.
    fn tick_analysis(&mut self) {
        self.tasks.fairing.tick(&mut self.state, self.viewport.display.panel == Panel::Fair);
        self.tasks.patterning.tick(&self.state, self.viewport.display.panel == Panel::Pattern);
        self.tasks.clashes.tick(&mut self.state);
        self.tasks.sunshine.tick(&mut self.state, &self.viewport.display);
        self.tasks.comparison.tick(&mut self.state);
        self.tasks.solids.tick(&mut self.state, self.viewport.display.has(Toggle::OpenEdges));
        let is_preview = self.tasks.fairing.is_active() || self.tasks.fairing.dents.previewed().is_some();
        let previewed = |object: &Object| Some((object.id, self.tasks.fairing.shown_surface(object)?.clone()));
        let shown = if is_preview {
            SurfaceList(self.document().visible().filter_map(previewed).collect())
        } else {
            self.state.surfaces()
        };
        let in_flux = is_preview || self.state.is_dragging();
        self.tasks.measurements.tick(&mut self.state, shown.clone(), in_flux);
        let mut overlays = Inspection::wanted(&self.state, &self.ranges(), &shown.0, is_preview);
        // A curve's fairness shows in its comb alone.
        let curves = self.tasks.fairing.previewed_curves(&self.state);
        if !curves.is_empty() {
            (overlays.boundary_combs, overlays.curves) = (Some(self.viewport.display.comb_scale), curves);
        }
        self.tasks.inspection.tick(&mut self.state, overlays);
    }

    /// Blocks until nothing is left to do.
    pub fn settle(&mut self) {
        self.tick();
        while self.tasks.are_busy() {
            self.wait_a_moment();
        }
    }

    /// Blocks until every export has ended. Returns whether all of those were written.
    pub fn finish_exports(&mut self) -> bool {
        let failures = self.tasks.exports.failures();
        while self.tasks.exports.is_busy() {
            self.wait_a_moment();
        }
        self.tasks.exports.failures() == failures
    }

    fn wait_a_moment(&mut self) {
        // Films settle only once a drag is over, and none can end meanwhile.
        if self.tasks.exports.needs_document() {
            self.tools.cancel_gesture(&mut self.state);
            self.tasks.recipes.end_slide();
        }
        std::thread::sleep(POLL);
        self.tick();
    }

    /// The pointer is at `screen`, or has left the viewport.
    pub fn pointer_moved(&mut self, screen: Option<DVec2>) {
        self.catch_up();
        self.tools.pointer_moved(&mut self.state, &self.viewport, screen);
    }

    pub fn press(&mut self, screen: DVec2) {
        self.catch_up();
        if self.tasks.patterning.pattern().is_some() && self.tools.chosen() == Tool::Select {
            let hit = picking::surface_at(&self.state, &self.viewport.view, screen);
            self.tasks.patterning.pick_at(hit.map(|(id, location)| (id, location.position)));
        }
        match self.tools.press(&mut self.state, &self.viewport, screen) {
            Some(Picked::Spot(id, spot)) => {
                self.tasks.fairing.spot = Some((id, spot));
                self.preview_fairing();
            }
            Some(Picked::Cell(drawing, frame)) => self.tasks.recipes.span_one(&mut self.state, &drawing, frame),
            Some(Picked::Hole(hole)) => {
                self.tasks.recipes.fill(&mut self.state, &hole, self.tools.controls.continuity);
                self.tools.choose(&mut self.state, Tool::Select);
                self.viewport.display.shading = Shading::Zebra;
                self.viewport.display.panel = Panel::Model;
            }
            Some(Picked::Point(id, number, point)) => Recipes::pick(&mut self.state, id, number, point),
            Some(Picked::Edge(edge, cable)) => self.tasks.recipes.set_cable(&mut self.state, &edge, cable),
            None => {}
        }
    }

    pub fn release(&mut self) {
        self.catch_up();
        match self.tools.release(&mut self.state, &self.viewport) {
            Some(Stroke::Seam(stroke)) => self.tasks.patterning.apply(&mut self.state, &stroke),
            Some(Stroke::Zone(stroke)) => self.tasks.loading.paint(&mut self.state, &stroke),
            None => {}
        }
    }

    pub fn type_letter(&mut self, letter: char) {
        self.catch_up();
        self.tools.type_letter(&mut self.state, &self.viewport, letter);
    }

    pub(super) fn preview_fairing(&mut self) {
        self.tools.cancel_gesture(&mut self.state);
        self.tasks.fairing.preview(&self.state);
        self.viewport.display.panel = Panel::Fair;
    }

    pub fn ranges(&self) -> Ranges<'_> {
        Ranges {
            display: &self.viewport.display,
            steady: self.tasks.measurements.steady(),
            latest: self.tasks.measurements.latest(),
            deviation: &self.tasks.inspection.findings().deviation,
            fabric: scope::active(&self.state).and_then(Object::fabric),
        }
    }

    pub fn scene(&self, view: &View, palette: &Palette) -> Scene {
        let sources = SceneSources {
            state: &self.state,
            viewport: &self.viewport,
            tools: &self.tools,
            fairing: &self.tasks.fairing,
            patterning: &self.tasks.patterning,
            loading: &self.tasks.loading,
            fitting: &self.tasks.fitting,
            findings: self.tasks.inspection.findings(),
            measurements: &self.tasks.measurements,
            solids: &self.tasks.solids.figures,
            sunshine: &self.tasks.sunshine,
        };
        sources.scene(view, self.ranges().style(), palette)
    }

    /// An object's surface as it is drawn.
    pub fn shown_surface(&self, id: ObjectId) -> Option<&Surface> {
        self.tasks.fairing.shown_surface(self.state.object(id)?)
    }

    pub fn gizmo(&self, view: &View) -> Vec<GizmoPart> {
        if self.tools.chosen() != Tool::Select
            || self.state.is_dragging()
            || self.tasks.fairing.is_active()
            || self.viewport.display.has(Toggle::ClientView)
        {
            return Vec::new();
        }
        gizmo::parts(&self.state, &self.viewport.display, view, self.tools.controls.gizmo_mode)
    }

    /// Where each knob is, and what it says.
    pub fn knob_labels(&self, view: &View) -> Vec<(DVec3, String)> {
        let knobs = values::knobs(&self.state, &self.viewport).into_iter().filter(|_| self.tools.has_knobs());
        knobs.map(|knob| (knob.tip(view), knob.readout(self.document().units))).collect()
    }

    /// While the probe is on: the point under the pointer, and its curvature unless that is undefined.
    pub fn probe(&self) -> Option<(DVec3, Option<Curvature>)> {
        if !self.viewport.display.has(Toggle::Probe) || self.tools.has_gesture() {
            return None;
        }
        let (id, location) = picking::surface_at(&self.state, &self.viewport.view, self.tools.controls.pointer?)?;
        let patch = &self.shown_surface(id)?.patches()[location.patch];
        Some((patch.position(location.at), curvature_at(patch, location.at)))
    }
}
