//! For each [`Command`]: whether it can be given, whether it is on, and which part carries it out.

use super::commands::{Command, Request, Selector, edits, rigging, select};
use super::root::Editor;
use super::state::{Pick, Selection, Severity, scope};
use super::tasks::{
    CaseKind, Patterning, Solids, cageable, can_restructure, contour_levels, facing_picture, matchable, operands,
    operands_in_words, remove_picture, section_planes, solvable,
};
use super::tools::{Shape, Tool};
use super::viewport::{Panel, Toggle, Viewpoint};
use crate::app::render::Shading;
use crate::geometry::surface::CageEdit;
use crate::model::document::{NetEdit, Object, Operation, ParameterKind};
use crate::model::recipes::{JOIN, TRIM, operation_named};

impl Editor {
    pub fn is_enabled(&self, command: Command) -> bool {
        let state = &self.state;
        match command {
            Command::Undo => state.history().undo_label().is_some(),
            Command::Redo => state.history().redo_label().is_some(),
            Command::Solve | Command::Compare => solvable(state).next().is_some(),
            Command::Span | Command::SpanSeparately => !edits::spannable(state).is_empty(),
            Command::Use(Tool::Cell) => state.curves_and_scans().any(|object| object.curve().is_some()),
            Command::AddSupports { .. } => !rigging::bare_anchors(state.document()).is_empty(),
            Command::MakeMember(_) => rigging::selected_lines(state).next().is_some(),
            Command::Surroundings => !state.selection.is_empty(),
            Command::Use(Tool::Zone) => self.can_paint_zones(),
            Command::AddCase(CaseKind::Combination) | Command::DeleteCase | Command::Ask(Request::ExportLoads) => {
                self.tasks.loading.case(state.document()).is_some()
            }
            Command::Use(Tool::Cable)
            | Command::CableOuterEdges
            | Command::AddCase(_)
            | Command::Ask(Request::ExportReport) => {
                state.derived().any(|object| !object.hidden && object.film().is_some())
            }
            Command::PreviewFairing => state.document().visible().any(|object| object.scan().is_empty()),
            Command::Use(Tool::Smooth) | Command::ExtractContours | Command::ExtractSections => {
                state.document().has_visible_surface()
            }
            Command::Make(name) => state.has_operands(name, || {
                operation_named(name).is_some_and(|operation| !operands(state, operation, false).objects.is_empty())
            }),
            Command::TrimByPlane | Command::Ask(Request::ExportLines) => state.document().has_visible_surface(),
            Command::Float => state.document().has_visible_surface() || state.document().aids.waterline.is_some(),
            Command::Ask(Request::ExportCages) => {
                state.document().visible().filter_map(Object::surface).any(|surface| surface.mesh_net().is_some())
            }
            Command::RemovePicture | Command::Use(Tool::Draw(Shape::PictureScale)) => {
                facing_picture(state, &self.viewport.view).is_some()
            }
            Command::DrawOnGrid => self.tools.controls.plane.is_some(),
            Command::Match(_) => matchable(state).is_some(),
            Command::Use(Tool::Knuckle) => {
                state.document().visible().filter(|object| object.surface().is_some()).nth(1).is_some()
            }
            Command::Use(Tool::Seam | Tool::Fill) | Command::Ask(Request::ExportPattern) => {
                state.document().has_visible_surface()
            }
            Command::AutomaticSeams => {
                let document = state.document();
                document.pattern_options().panels.is_some()
                    || document.visible().any(|object| object.marks.seam_layout.seams.is_some())
            }
            Command::ExtractEdges => scope::concerned_or_all(state).any(|object| object.surface().is_some()),
            Command::BakeCage => cageable(state).next().is_some(),
            Command::AcceptFairing => self.tasks.fairing.is_ready(),
            Command::Change(edit) => edits::can_apply(state, edit),
            Command::Restructure(edit) => can_restructure(state, edit),
            Command::Select(Selector::Part) => {
                state.objects(state.selection.objects()).any(|object| object.part.is_some())
            }
            Command::Select(selector) => selector == Selector::All || !state.selection.is_empty(),
            Command::Grab(_) | Command::Nudge(..) | Command::FrameSelection => !state.selection.is_empty(),
            // The size makes no difference to what can be rebuilt.
            Command::Ask(Request::Rebuild) => can_restructure(state, NetEdit::Rebuild([4; 2], 3)),
            Command::Isolate => self.is_isolating() || !state.selection.is_empty(),
            Command::Clip => self.viewport.view.camera.cut.is_some() || state.document().has_visible_surface(),
            Command::Ask(Request::Export | Request::ExportPicture) => state.document().visible().next().is_some(),
            _ => true,
        }
    }

    /// `None` for a command that is no switch.
    pub fn is_on(&self, command: Command) -> Option<bool> {
        let display = &self.viewport.display;
        Some(match command {
            Command::Shade(shading) => display.shading == shading,
            Command::Show(toggle) => display.has(toggle),
            Command::Panel(panel) => display.panel == panel,
            Command::Enter(workspace) => display.workspace == workspace,
            Command::Isolate => self.is_isolating(),
            Command::Clip => self.viewport.view.camera.cut.is_some(),
            Command::Use(tool) => self.tools.chosen() == tool,
            Command::Gizmo(mode) => self.tools.controls.gizmo_mode == mode,
            Command::Mirror(axis) => self.tools.controls.mirror == axis,
            Command::PickBy(element) => self.tools.controls.element == element,
            Command::Float => self.document().aids.waterline.is_some(),
            Command::Surroundings => rigging::are_surroundings(&self.state),
            Command::Look(Viewpoint::Parallel) => self.viewport.view.camera.parallel,
            Command::Look(Viewpoint::Four) => self.viewport.has_four_views(),
            _ => return None,
        })
    }

    fn is_isolating(&self) -> bool {
        self.state.objects(self.isolated.iter().copied()).any(|object| object.hidden)
    }

    /// What a command that makes a shape would take, or what it lacks.
    pub fn picks_in_words(&self, command: Command) -> Option<String> {
        match command {
            Command::Make(name) => Some(operands_in_words(&self.state, operation_named(name)?)),
            _ if self.is_enabled(command) => None,
            Command::Span => {
                Some("Span needs curves that close, and have no film yet. Draw or import them first.".into())
            }
            Command::Use(Tool::Cable) | Command::CableOuterEdges => Some("Cables need a film. Span one first.".into()),
            _ => None,
        }
    }

    /// Carries out a command, or hands it back if it needs the window.
    pub fn run(&mut self, command: Command) -> Option<Request> {
        self.catch_up();
        // These start from the document as it was before the drag, or from another view.
        if matches!(
            command,
            Command::Solve
                | Command::Span
                | Command::SpanSeparately
                | Command::CableOuterEdges
                | Command::AddSupports { .. }
                | Command::MakeMember(_)
                | Command::Surroundings
                | Command::AddCase(_)
                | Command::DeleteCase
                | Command::Make(_)
                | Command::TrimByPlane
                | Command::Isolate
                | Command::Change(_)
                | Command::Restructure(_)
                | Command::Look(_)
        ) {
            self.tools.cancel_gesture(&mut self.state);
        }
        if !self.is_enabled(command) {
            if let Some(words) = self.picks_in_words(command) {
                self.state.tell(Severity::Info, words);
            }
            return None;
        }
        let takes_surfaces = matches!(
            command,
            Command::Ask(
                Request::Export
                    | Request::ExportPattern
                    | Request::ExportLines
                    | Request::ExportCages
                    | Request::ExportPicture
            ) | Command::ExtractContours
                | Command::ExtractSections
                | Command::ExtractEdges
        );
        if takes_surfaces {
            self.tasks.fairing.dents.preview(None);
        }
        if takes_surfaces && self.tasks.fairing.is_active() {
            let advice = "Accept or discard the fairing preview first, so that you get the surface that you see.";
            self.state.tell(Severity::Warning, advice);
            return None;
        }
        let request = self.carry_out(command);
        self.catch_up();
        request
    }

    fn carry_out(&mut self, command: Command) -> Option<Request> {
        let Self { state, viewport, tools, tasks, .. } = self;
        match command {
            Command::Ask(request) => return Some(request),
            Command::Undo if tools.take_back_drawn_point() => {}
            Command::Undo => state.undo(),
            Command::Redo => state.redo(),
            Command::Cancel => self.cancel(),
            Command::Solve => tasks.recipes.solve(state, &tasks.recipes.options(state)),
            Command::Span => tasks.recipes.span(state, &edits::spannable(state), false),
            Command::SpanSeparately => tasks.recipes.span(state, &edits::spannable(state), true),
            Command::CableOuterEdges => tasks.recipes.cable_outer_edges(state),
            Command::AddSupports { are_posts } => {
                rigging::add_supports(state, &rigging::bare_anchors(state.document()), are_posts);
                viewport.wants_framing = true;
            }
            Command::MakeMember(kind) => rigging::set_support(state, Some(kind.into())),
            Command::Surroundings => rigging::toggle_surroundings(state),
            Command::AddCase(kind) => {
                viewport.display.panel = Panel::Loads;
                tasks.loading.add_case(state, kind);
            }
            Command::DeleteCase => tasks.loading.set_case(state, None),
            Command::Use(Tool::Zone) => {
                viewport.display.panel = Panel::Loads;
                tools.choose(state, Tool::Zone);
            }
            Command::AutomaticSeams => Patterning::lay_seams_afresh(state),
            Command::Use(Tool::Seam) => {
                viewport.display.panel = Panel::Pattern;
                tools.choose(state, Tool::Seam);
            }
            Command::Use(tool @ (Tool::Fill | Tool::Smooth)) => {
                viewport.display.panel = if tool == Tool::Fill { Panel::Build } else { Panel::Fair };
                tools.choose(state, tool);
            }
            Command::Make(name) => self.construct(operation_named(name)?, false),
            Command::TrimByPlane => self.construct(&TRIM, true),
            Command::Float => {
                Solids::toggle_waterline(state);
                viewport.display.panel = Panel::Model;
            }
            Command::RemovePicture => remove_picture(state, &viewport.view),
            Command::DrawOnGrid => tools.controls.plane = None,
            Command::PickBy(element) => tools.controls.element = element,
            Command::Match(continuity) => tasks.fitting.match_edges(state, continuity),
            Command::Compare => {
                viewport.display.panel = Panel::Compare;
                tasks.comparison.start(state, tasks.recipes.options(state));
            }
            Command::PreviewFairing => self.preview_fairing(),
            Command::AcceptFairing => {
                if tasks.fairing.accept(state) {
                    tools.choose(state, Tool::Select);
                }
            }
            Command::ExtractContours => {
                let levels = contour_levels(&self.ranges());
                self.tasks.extraction.contours(&self.state, levels);
            }
            Command::ExtractSections => tasks.extraction.sections(state, section_planes(&viewport.display)),
            Command::BakeCage => tasks.caging.start(state),
            Command::ExtractEdges => tasks.extraction.edges(state),
            Command::Change(edit) => edits::apply(state, &mut tasks.restructuring, edit, command.label()),
            Command::Restructure(NetEdit::Cage(CageEdit::Extrude)) => {
                if let Some(lift) = edits::extrude(state, &mut tasks.restructuring, command.label()) {
                    tools.continue_moving(state, viewport, lift);
                }
            }
            Command::Restructure(edit) => tasks.restructuring.apply(state, edit, command.label()),
            Command::Select(selector) => select::widen(state, selector),
            Command::Use(tool) => tools.choose(state, tool),
            Command::Gizmo(mode) => tools.controls.gizmo_mode = mode,
            Command::Mirror(axis) => tools.controls.mirror = axis,
            Command::Grab(mode) => tools.grab(state, viewport, mode),
            Command::Nudge(direction, sign) => {
                let offset = sign * edits::nudge(&viewport.view, direction);
                self.shift_selection("Nudge", offset);
            }
            Command::FrameModel => viewport.frame_model(state),
            Command::FrameSelection => viewport.frame_selection(state),
            Command::Look(viewpoint) => viewport.look(viewpoint),
            Command::Shade(shading) => viewport.display.shading = shading,
            Command::Show(toggle) => {
                // Asking for what a client is not shown ends that view.
                let was_on = viewport.display.has(toggle);
                viewport.display.set(toggle, !was_on);
                if viewport.display.has(toggle) == was_on {
                    viewport.display.set(Toggle::ClientView, false);
                }
            }
            Command::Panel(Panel::Sun) => {
                viewport.wants_framing |= viewport.display.panel != Panel::Sun;
                (viewport.display.panel, viewport.display.shading) = (Panel::Sun, Shading::Shaded);
            }
            Command::Panel(panel) => viewport.display.panel = panel,
            Command::Enter(workspace) => {
                // The other toolbar may have no button that shows the tool.
                if viewport.display.workspace != workspace {
                    tools.choose(state, Tool::Select);
                }
                viewport.display.enter(workspace);
                viewport.display.is_introduced = true;
            }
            Command::Isolate => self.toggle_isolation(),
            Command::Clip => {
                viewport.toggle_cut(state.bounds());
                if viewport.view.camera.cut.is_some() {
                    viewport.display.panel = Panel::Inspect;
                }
            }
        }
        None
    }

    fn construct(&mut self, operation: &'static Operation, wants_plane: bool) {
        self.was_in_view = Some(self.viewport.shows_all(&self.state));
        let Self { state, viewport, tools, tasks, .. } = self;
        let operands = operands(state, operation, wants_plane);
        let added = tasks.recipes.construct(state, operation, &operands, viewport.view.camera.axes()[2]);
        let picks = operation.parameters.iter().position(|parameter| matches!(parameter.kind, ParameterKind::Picks(_)));
        // A join is of use without any pick, but a trim is not.
        match added.zip(picks).filter(|_| operation.name != JOIN.name) {
            Some((id, number)) => tools.choose(state, Tool::Pick(id, number)),
            None if matches!(tools.chosen(), Tool::Pick(..)) => tools.choose(state, Tool::Select),
            None => {}
        }
        viewport.display.panel = Panel::Model;
    }

    fn toggle_isolation(&mut self) {
        if self.is_isolating() {
            edits::set_hidden(&mut self.state, &self.isolated, false);
        } else {
            self.isolated = edits::isolate(&mut self.state);
        }
    }

    /// Before a context menu: what is under the pointer is meant, unless it is among the selection.
    pub fn select_hovered(&mut self) {
        if let Some(pick) = self.tools.hover().filter(|&pick| !self.state.selection.contains(pick)) {
            self.state.selection = Selection::from_iter([pick]);
        }
    }

    /// On a handle, it selects the loop; on a face, the part.
    pub fn double_click(&mut self) {
        let selector = match self.tools.hover() {
            Some(Pick::Point { .. }) => Selector::Loop,
            Some(Pick::Object(_)) => Selector::Part,
            None => return,
        };
        if !self.state.is_dragging() {
            self.run(Command::Select(selector));
        }
    }

    /// Ends the innermost thing that is going on.
    fn cancel(&mut self) {
        let Self { state, tools, tasks, .. } = self;
        if tools.has_gesture() {
            tools.cancel_gesture(state);
        } else if tools.chosen() != Tool::Select {
            tools.choose(state, Tool::Select);
        } else if tasks.fairing.is_active() {
            tasks.fairing.discard();
        } else if tasks.fairing.dents.previewed().is_some() {
            tasks.fairing.dents.preview(None);
        } else if tasks.recipes.progress().is_some() {
            tasks.recipes.cancel(state);
        } else if tasks.caging.progress().is_some() {
            tasks.caging.cancel();
        } else if tasks.fitting.progress().is_some() {
            tasks.fitting.cancel();
        } else if tasks.patterning.progress().is_some() {
            tasks.patterning.cancel();
        } else if tasks.loading.progress().is_some() {
            tasks.loading.cancel();
        } else if tasks.sunshine.progress().is_some() {
            tasks.sunshine.cancel();
        } else if tasks.exports.progress().is_some() {
            tasks.exports.cancel();
        } else if tasks.comparison.progress().is_some() {
            tasks.comparison.cancel();
        } else if tasks.restructuring.progress().is_some() {
            tasks.restructuring.cancel();
        } else {
            state.selection = Selection::default();
            state.notice = None;
        }
    }
}
