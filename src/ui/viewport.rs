//! The bridge between egui and the 3D view: pointer input in, a texture out.

use super::{legend, theme};
use crate::editor::{Editor, Modifiers, Pick};
use crate::render::{Gpu, Renderer, Scene, Target, View};
use eframe::egui::{self, Color32, PointerButton, Pos2, Rect, Sense, emath::GuiRounding, pos2};
use eframe::{egui_wgpu, wgpu};
use glam::{DVec2, dvec2};
use std::sync::Arc;

type SharedEguiRenderer = Arc<egui::mutex::RwLock<egui_wgpu::Renderer>>;

/// A picture of a scene, drawn again only when the scene or the view changes.
pub struct Canvas {
    gpu: Gpu,
    egui: SharedEguiRenderer,
    renderer: Renderer,
    target: Option<(Target, egui::TextureId)>,
    drawn: Option<(Scene, View)>,
}

impl Canvas {
    pub fn new(gpu: Gpu, egui: SharedEguiRenderer) -> Self {
        Self { renderer: Renderer::new(&gpu), gpu, egui, target: None, drawn: None }
    }

    pub fn paint(&mut self, ui: &egui::Ui, rect: Rect, editor: &Editor, view: &View) {
        let palette = theme::palette(ui);
        let [top, bottom] = palette.background.map(theme::colour);
        ui.painter().add(egui::Shape::gradient_rect(rect, egui::Direction::TopDown, [top, bottom]));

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
            self.renderer.draw(&wanted.0, view, target);
            self.drawn = Some(wanted);
        }
        ui.painter().image(*id, rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
    }
}

pub struct Viewport {
    canvas: Canvas,
    pub rect: Rect,
    /// The hint stays until the first drag.
    has_dragged: bool,
}

pub fn to_glam(vector: egui::Vec2) -> DVec2 {
    dvec2(vector.x.into(), vector.y.into())
}

impl Viewport {
    pub fn new(state: &egui_wgpu::RenderState) -> Self {
        let gpu = Gpu { device: state.device.clone(), queue: state.queue.clone() };
        Self { canvas: Canvas::new(gpu, state.renderer.clone()), rect: Rect::ZERO, has_dragged: false }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, editor: &mut Editor) {
        self.rect = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
        let response = ui.allocate_rect(self.rect, Sense::CLICK | Sense::DRAG);
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label("Viewport"));
        editor.view = View::new(editor.view.camera, to_glam(self.rect.size()));
        if editor.wants_framing {
            editor.frame_model();
        }
        navigate(ui, &response, editor);
        point(ui, &response, editor);
        self.has_dragged |= editor.is_dragging();
        self.canvas.paint(ui, self.rect, editor, &editor.view);
        legend::show(ui, self.rect, editor, true);
        if !self.has_dragged && editor.display.handles && editor.document().visible().any(|(_, object)| object.film.is_some()) {
            hint(ui, self.rect, "Drag an orange handle, and the film follows.");
        }
    }
}

fn navigate(ui: &egui::Ui, response: &egui::Response, editor: &mut Editor) {
    if response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle) {
        let delta = to_glam(response.drag_delta());
        if ui.input(|input| input.modifiers.shift) { editor.view.pan(delta) } else { editor.view.camera.orbit(delta) }
    }
    if let Some(position) = response.hover_pos().filter(|_| !editor.is_dragging()) {
        let factor = ui.input(|input| input.zoom_delta() * (0.004 * input.smooth_scroll_delta.y).exp());
        if factor != 1.0 {
            editor.zoom_at(to_glam(position - response.rect.min), factor.into());
        }
    }
}

/// Replays the left button's events in order: a slow frame may hold a whole drag.
fn point(ui: &egui::Ui, response: &egui::Response, editor: &mut Editor) {
    let local = |position: Pos2| to_glam(position - response.rect.min);
    let is_ours = response.hovered() || response.is_pointer_button_down_on() || response.drag_stopped();
    for event in ui.input(|input| input.events.clone()) {
        match event {
            egui::Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, modifiers } if is_ours && response.rect.contains(pos) => {
                editor.press(local(pos), Modifiers { shift: modifiers.shift });
            }
            egui::Event::PointerButton { pos, button: PointerButton::Primary, pressed: false, .. } => {
                editor.pointer_moved(Some(local(pos)));
                editor.release();
                ui.ctx().request_repaint();
            }
            _ => {}
        }
    }
    let is_navigating = response.dragged() && !response.dragged_by(PointerButton::Primary);
    let position = ui.input(|input| input.pointer.latest_pos()).filter(|_| is_ours && !is_navigating);
    let hover = editor.hover;
    editor.pointer_moved(position.map(local));
    if hover != editor.hover {
        ui.ctx().request_repaint();
    }
    if editor.is_dragging() {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grabbing);
    } else if matches!(editor.hover, Some(Pick::Point { .. })) {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grab);
    }
}

fn hint(ui: &egui::Ui, viewport: Rect, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.into(), egui::FontId::proportional(14.0), ui.visuals().text_color());
    let rect = egui::Align2::CENTER_TOP.anchor_size(viewport.center_top() + egui::vec2(0.0, 20.0), galley.size());
    ui.painter().add(theme::floating_frame(ui).paint(rect));
    ui.painter().galley(rect.min, galley, Color32::PLACEHOLDER);
}
