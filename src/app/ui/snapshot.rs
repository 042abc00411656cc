//! A picture of the view with its legend, drawn without a window.

use super::viewport::{Canvas, to_glam};
use super::{legend, overlay, theme};
use crate::app::editor::{Editor, ExportKind, Panel, Severity, Toggle};
use crate::app::render::{COLOUR_FORMAT, Gpu, Renderer, Shading, Target, View};
use crate::model::formats::{FileError, write_atomically};
use crate::solve::sun::describe_time;
use eframe::egui::{self, Rect, mutex::RwLock};
use eframe::{egui_wgpu, wgpu};
use std::path::Path;
use std::sync::Arc;

/// Lines and text grow with a large picture, as they would on a dense screen.
pub fn snapshot(gpu: &Gpu, editor: &mut Editor, size: [u32; 2], look: egui::Theme) -> Result<image::RgbaImage, String> {
    editor.settle();
    // An overlay that could not be found must not be missing from the picture unsaid.
    if let Some(notice) = editor.state.notice.take_if(|notice| notice.severity == Severity::Error) {
        return Err(notice.text);
    }
    if size.iter().any(|&side| side > gpu.max_texture_side()) {
        return Err(format!("this graphics adapter draws at most {} pixels a side", gpu.max_texture_side()));
    }
    gpu.checked(|| draw(gpu, editor, size, look))?
}

fn draw(gpu: &Gpu, editor: &mut Editor, size: [u32; 2], look: egui::Theme) -> Result<image::RgbaImage, String> {
    let pixels = egui::vec2(size[0] as f32, size[1] as f32);
    let pixels_per_point = (pixels.x / 1200.0).min(pixels.y / 750.0).max(1.0);
    let rect = Rect::from_min_size(egui::Pos2::ZERO, pixels / pixels_per_point);
    editor.viewport.view = View::new(editor.viewport.view.camera, to_glam(rect.size()));
    if editor.viewport.wants_framing {
        editor.viewport.frame_model(&editor.state);
    }

    let painter = Arc::new(RwLock::new(egui_wgpu::Renderer::new(&gpu.device, COLOUR_FORMAT, Default::default())));
    let (egui, mut canvas) = (egui::Context::default(), Canvas::new(gpu.clone(), painter.clone(), 0));
    let mut renderer = Renderer::new(gpu);
    theme::install(&egui);
    egui.set_theme(look);
    let mut input = egui::RawInput { screen_rect: Some(rect), ..Default::default() };
    input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(pixels_per_point);
    let mut output = egui.run_ui(input, |ui| {
        canvas.paint(ui, &mut renderer, rect, editor, &editor.viewport.view);
        if rect.width() >= 300.0 && rect.height() >= 200.0 {
            legend::show(ui, rect, editor, false);
            if let Some(caption) = caption(editor) {
                overlay::tag(ui, rect, egui::Align2::RIGHT_BOTTOM, rect.max - egui::vec2(20.0, 20.0), &caption);
            }
        }
    });

    let (mut painter, Gpu { device, queue }) = (painter.write(), gpu);
    for (id, deltas) in &output.textures_delta.set {
        deltas.iter().for_each(|delta| painter.update_texture(device, queue, *id, delta));
    }
    output.textures_delta.clear();
    let shapes = egui.tessellate(output.shapes, pixels_per_point);
    let screen = egui_wgpu::ScreenDescriptor { size_in_pixels: size, pixels_per_point };
    let (target, mut encoder) = (Target::new(gpu, size), device.create_command_encoder(&Default::default()));
    let uploads = painter.update_buffers(device, queue, &mut encoder, &shapes, &screen);
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::WHITE), store: wgpu::StoreOp::Store };
    let attachment =
        wgpu::RenderPassColorAttachment { view: target.picture(), depth_slice: None, resolve_target: None, ops };
    let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    });
    painter.render(&mut pass.forget_lifetime(), &shapes, &screen);
    queue.submit(uploads.into_iter().chain([encoder.finish()]));
    target.read(gpu)
}

/// Where and when the shadows fall so, and on how much of each area.
fn caption(editor: &Editor) -> Option<String> {
    let display = &editor.viewport.display;
    let moment = editor.tasks.sunshine.moment().filter(|_| display.shading == Shading::Shaded)?;
    let sun = moment.site.sun;
    let mut text = format!("{}, {}", sun.describe_place(), sun.date);
    if !display.shows_shade_hours() {
        text += &format!(" at {} (UTC{:+})", describe_time(sun.time), sun.utc_offset);
        for (area, share) in moment.site.areas.iter().zip(&moment.shares) {
            let name = if moment.shares.len() == 1 { "The marked area" } else { &area.name };
            text += &format!("\n{name}: {:.0}% shaded", 100.0 * share);
        }
    }
    Some(text)
}

/// The export of the window's view. An editor of its own draws it, so that the window need not wait.
pub fn picture_of(window: &Editor, gpu: Gpu, size: [u32; 2], look: egui::Theme, is_for_client: bool) -> ExportKind {
    let (mut display, mut camera) = (window.viewport.display.clone(), window.viewport.view.camera);
    display.set(Toggle::Handles, false);
    display.set(Toggle::ClientView, is_for_client);
    // A sunny picture has a light sky, and the room for the sun's path is not needed in it.
    let is_sunny = is_for_client && display.shows_sun();
    let (look, is_framed) = (if is_sunny { egui::Theme::Light } else { look }, is_sunny && display.panel == Panel::Sun);
    // A picture that is narrower than the view still shows all of its width.
    let view = window.viewport.view.size;
    camera.distance *= (view.x / view.y * f64::from(size[1]) / f64::from(size[0])).max(1.0);
    let case = (window.tasks.loading.shown, window.tasks.loading.map);
    ExportKind::Picture(Box::new(move |document, path| {
        let mut editor = Editor::showing(document);
        (editor.viewport.display, editor.viewport.view.camera, editor.viewport.wants_framing) =
            (display, camera, is_framed);
        (editor.tasks.loading.shown, editor.tasks.loading.map) = case;
        save_picture(snapshot(&gpu, &mut editor, size, look), path)
    }))
}

/// Writes a [`snapshot`] as PNG.
pub fn save_picture(picture: Result<image::RgbaImage, String>, path: &Path) -> Result<(), FileError> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture
        .map_err(|cause| FileError::new(path, cause))?
        .write_to(&mut bytes, image::ImageFormat::Png)
        .map_err(|cause| FileError::new(path, cause))?;
    write_atomically(path, bytes.get_ref())
}
