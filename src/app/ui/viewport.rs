//! The bridge between egui and the 3D view: pointer input in, a texture out.

use super::pictures::PictureTextures;
use super::shadow::Shadow;
use super::{labels, legend, menus, overlay, status, theme, toolbar, welcome};
use crate::app::editor::{Command, Editor, Modifiers, Panel, Pick, Toggle, Tool, picking};
use crate::app::render::{Gpu, Renderer, Scene, Shading, Target, View};
use eframe::egui::{self, Color32, Event, PointerButton, Pos2, Rect, Sense, emath::GuiRounding, pos2};
use eframe::{egui_wgpu, wgpu};
use glam::{DVec2, dvec2};
use std::sync::Arc;

pub type SharedEguiRenderer = Arc<egui::mutex::RwLock<egui_wgpu::Renderer>>;

/// A picture of a scene, drawn again only when the scene or the view changes.
pub struct Canvas {
    gpu: Gpu,
    egui: SharedEguiRenderer,
    pane: usize,
    target: Option<(Target, egui::TextureId)>,
    drawn: Option<(Scene, View)>,
    shadow: Shadow,
    pictures: PictureTextures,
    /// Where they were last painted.
    pub labels: Vec<Rect>,
}

impl Canvas {
    pub fn new(gpu: Gpu, egui: SharedEguiRenderer, pane: usize) -> Self {
        Self {
            pane,
            gpu,
            egui,
            target: None,
            drawn: None,
            shadow: Shadow::default(),
            pictures: PictureTextures::default(),
            labels: Vec::new(),
        }
    }

    pub fn paint(&mut self, ui: &egui::Ui, renderer: &mut Renderer, rect: Rect, editor: &Editor, view: &View) {
        let palette = theme::palette(ui);
        let [top, bottom] = palette.background.map(theme::colour);
        ui.painter().add(egui::Shape::gradient_rect(rect, egui::Direction::TopDown, [top, bottom]));
        let (display, document) = (&editor.viewport.display, editor.document());
        if display.shading == Shading::Shaded
            && (display.has(Toggle::Grid) || display.has(Toggle::ClientView))
            && !display.shows_sun()
        {
            self.shadow.paint(&ui.painter_at(rect), rect, editor.state.surfaces(), editor.state.bounds(), view);
        }

        if !display.has(Toggle::ClientView) {
            self.pictures.paint(ui, rect, &document.aids.pictures, view);
        }

        let pixels = rect.size() * ui.pixels_per_point();
        let size = [pixels.x, pixels.y].map(|side| (side.round() as u32).clamp(1, self.gpu.max_texture_side()));
        if self.target.as_ref().is_none_or(|(target, _)| target.size() != size) {
            let (target, mut egui) = (Target::new(&self.gpu, size), self.egui.write());
            let (device, filter) = (&self.gpu.device, wgpu::FilterMode::Nearest);
            let id = match self.target.take() {
                Some((_, id)) => {
                    egui.update_egui_texture_from_wgpu_texture(device, target.picture(), filter, id);
                    id
                }
                None => egui.register_native_texture(device, target.picture(), filter),
            };
            (self.target, self.drawn) = (Some((target, id)), None);
        }
        let Some((target, id)) = &self.target else { return };
        let wanted = (editor.scene(view, palette), *view);
        if self.drawn.as_ref() != Some(&wanted) {
            renderer.draw(self.pane, &wanted.0, view, target);
            self.drawn = Some(wanted);
        }
        ui.painter().image(*id, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        if !renderer.shows_all() {
            let warning = "The graphics adapter has no room for all surfaces, so some are missing here. Hide a few.";
            overlay::tag(ui, rect, egui::Align2::CENTER_CENTER, rect.center(), warning);
        }
        self.labels = labels::paint(ui, rect, editor, view);
    }
}

pub struct ViewportWidget {
    renderer: Renderer,
    /// One for each pane that has been shown.
    pub canvases: Vec<Canvas>,
    pub rect: Rect,
    /// The hint stays until the first edit.
    has_edited: bool,
}

pub fn to_glam(vector: egui::Vec2) -> DVec2 {
    dvec2(vector.x.into(), vector.y.into())
}

impl ViewportWidget {
    pub fn new(gpu: Gpu, egui: SharedEguiRenderer) -> Self {
        Self {
            renderer: Renderer::new(&gpu),
            canvases: vec![Canvas::new(gpu, egui, 0)],
            rect: Rect::ZERO,
            has_edited: false,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.canvases[0].gpu
    }

    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
        self.rect = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
        let response = ui.allocate_rect(self.rect, Sense::CLICK | Sense::DRAG);
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label("Viewport"));
        let across = editor.viewport.cameras().0.len().isqrt();
        let size = (self.rect.size() / across as f32).round_to_pixels(ui.pixels_per_point());
        let panes: Vec<Rect> = (0..across * across)
            .map(|pane| {
                Rect::from_min_size(
                    self.rect.min + size * egui::vec2((pane % across) as f32, (pane / across) as f32),
                    size,
                )
            })
            .collect();
        let pointer = ui.input(|input| input.pointer.press_origin().or(input.pointer.hover_pos()));
        if let Some(pane) = pointer.and_then(|pointer| panes.iter().position(|pane| pane.contains(pointer)))
            && !editor.tools.has_gesture()
        {
            editor.viewport.activate_pane(pane);
        }
        editor.viewport.view = View::new(editor.viewport.view.camera, to_glam(size));
        if editor.viewport.wants_framing {
            editor.viewport.frame_model(&editor.state);
        }
        let active = editor.viewport.cameras().1;
        navigate(ui, &response, panes[active], editor);
        point(ui, &response, panes[active], editor);
        // A drag's solve starts now, not after this frame is drawn.
        editor.tick();
        for (pane, (camera, &rect)) in editor.viewport.cameras().0.into_iter().zip(&panes).enumerate() {
            if pane == self.canvases.len() {
                self.canvases.push(Canvas::new(self.gpu().clone(), self.canvases[0].egui.clone(), pane));
            }
            let view = View::new(camera, to_glam(size));
            self.canvases[pane].paint(ui, &mut self.renderer, rect, editor, &view);
            overlay::gizmo(ui, rect, editor, &view, pane == active);
            overlay::axis_widget(ui, rect, pane, &view, commands);
            if panes.len() > 1 {
                let colour =
                    if pane == active { theme::ACCENT } else { ui.visuals().widgets.noninteractive.bg_stroke.color };
                ui.painter().rect_stroke(rect, 0, (1.0, colour), egui::StrokeKind::Inside);
            }
        }
        legend::show(ui, self.rect, editor, panes.len() == 1 || size.y > 330.0);
        overlay::at_pointer(ui, panes[active], editor);
        if response.secondary_clicked() && !editor.tools.has_gesture() {
            editor.select_hovered();
        }
        response.context_menu(|ui| menus::in_view(ui, editor, commands));
        status::cards(ui, self.rect, editor);
        toolbar::reminders(ui, self.rect, editor, commands);
        welcome::show(ui, self.rect, editor, commands);
        self.has_edited |= editor.state.history().undo_label().is_some();
        if !self.has_edited
            && panes.len() == 1
            && editor.tools.chosen() == Tool::Select
            && editor.viewport.display.panel == Panel::Model
            && editor
                .state
                .derived()
                .any(|object| object.film().is_some() && editor.viewport.shows_handles(&editor.state, object))
        {
            overlay::tag(
                ui,
                self.rect,
                egui::Align2::CENTER_TOP,
                self.rect.center_top() + egui::vec2(0.0, 20.0),
                "Drag an orange handle, and the film follows.",
            );
        }
    }
}

/// A wheel zooms. Two fingers on a trackpad orbit, and a pinch zooms.
fn navigate(ui: &egui::Ui, response: &egui::Response, pane: Rect, editor: &mut Editor) {
    let (modifiers, mut zoom) = ui.input(|input| (input.modifiers, 1.0));
    let mut shift = if response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle) {
        response.drag_delta()
    } else {
        egui::Vec2::ZERO
    };
    let Some(position) =
        response.hover_pos().or(response.interact_pointer_pos()).filter(|_| !editor.state.is_dragging())
    else {
        return;
    };
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Zoom(factor) => zoom *= factor,
            Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, source, .. }
                if modifiers.command || source == egui::MouseWheelSource::Wheel =>
            {
                zoom *= (0.004 * delta.y).exp()
            }
            Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => shift += delta,
            Event::MouseWheel { delta, .. } => zoom *= 1.18_f32.powf(delta.y.clamp(-10.0, 10.0)),
            _ => {}
        }
    }
    // The straight views of the four stay straight.
    let is_straight =
        editor.viewport.cameras().0.len() > 1 && editor.viewport.view.camera.axes()[2].abs().max_element() == 1.0;
    if shift != egui::Vec2::ZERO {
        if modifiers.shift || is_straight {
            editor.viewport.view.pan(to_glam(shift))
        } else {
            editor.viewport.view.camera.orbit(to_glam(shift))
        }
    }
    if zoom != 1.0 {
        picking::zoom_at(&editor.state, &mut editor.viewport.view, to_glam(position - pane.min), zoom.into());
    }
}

/// Replays the left button's events in order: a slow frame may hold a whole drag.
fn point(ui: &egui::Ui, response: &egui::Response, pane: Rect, editor: &mut Editor) {
    let local = |position: Pos2| to_glam(position - pane.min);
    let held = |modifiers: egui::Modifiers| Modifiers { shift: modifiers.shift, control: modifiers.command };
    let is_ours = response.hovered() || response.is_pointer_button_down_on() || response.drag_stopped();
    let hover = (editor.tools.hover(), editor.tools.hovered_motion());
    for event in ui.input(|input| input.events.clone()) {
        if let Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers } = event {
            editor.tools.controls.modifiers = held(modifiers);
            if !pressed {
                editor.pointer_moved(Some(local(pos)));
                editor.release();
            } else if is_ours && pane.contains(pos) {
                editor.press(local(pos));
            }
            ui.ctx().request_repaint();
        }
    }
    let is_navigating = response.dragged() && !response.dragged_by(PointerButton::Primary);
    editor.tools.controls.modifiers = held(ui.input(|input| input.modifiers));
    editor.pointer_moved(ui.input(|input| input.pointer.latest_pos()).filter(|_| is_ours && !is_navigating).map(local));
    if response.double_clicked() {
        editor.double_click();
    }
    if hover != (editor.tools.hover(), editor.tools.hovered_motion()) {
        ui.ctx().request_repaint();
    }
    if editor.state.is_dragging() {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grabbing);
    } else if matches!(editor.tools.hover(), Some(Pick::Point { .. })) || editor.tools.hovered_motion().is_some() {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grab);
    } else if is_ours && editor.tools.chosen() != Tool::Select {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
    }
}
