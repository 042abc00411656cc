//! A picture of the view with its legend, drawn without a window.

use super::viewport::{Canvas, to_glam};
use super::{legend, theme};
use crate::app::editor::Editor;
use crate::app::render::{COLOUR_FORMAT, Gpu, Target, View};
use crate::model::formats::{FileError, write_atomically};
use eframe::egui::{self, Rect, mutex::RwLock};
use eframe::{egui_wgpu, wgpu};
use std::path::Path;
use std::sync::Arc;

/// Lines and text grow with a large picture, as they would on a dense screen.
pub fn snapshot(gpu: &Gpu, editor: &mut Editor, size: [u32; 2], look: egui::Theme) -> Result<image::RgbaImage, String> {
    if size.iter().any(|&side| side > gpu.max_texture_side()) {
        return Err(format!("this graphics adapter draws at most {} pixels a side", gpu.max_texture_side()));
    }
    gpu.checked(|| draw(gpu, editor, size, look))?
}

fn draw(gpu: &Gpu, editor: &mut Editor, size: [u32; 2], look: egui::Theme) -> Result<image::RgbaImage, String> {
    let pixels = egui::vec2(size[0] as f32, size[1] as f32);
    let pixels_per_point = (pixels.x / 1200.0).min(pixels.y / 750.0).max(1.0);
    let rect = Rect::from_min_size(egui::Pos2::ZERO, pixels / pixels_per_point);
    let window_view = editor.viewport.view;
    editor.viewport.view = View::new(window_view.camera, to_glam(rect.size()));
    if editor.viewport.wants_framing {
        editor.viewport.frame_model(&editor.state);
    }

    let painter = Arc::new(RwLock::new(egui_wgpu::Renderer::new(&gpu.device, COLOUR_FORMAT, Default::default())));
    let (egui, mut canvas) = (egui::Context::default(), Canvas::new(gpu.clone(), painter.clone()));
    theme::install(&egui);
    egui.set_theme(look);
    let mut input = egui::RawInput { screen_rect: Some(rect), ..Default::default() };
    input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(pixels_per_point);
    let mut output = egui.run_ui(input, |ui| {
        canvas.paint(ui, rect, editor, &editor.viewport.view);
        if rect.width() >= 300.0 && rect.height() >= 200.0 {
            legend::show(ui, rect, editor, false);
        }
    });
    editor.viewport.view = window_view;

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

/// Writes a [`snapshot`] as PNG.
pub fn save_picture(picture: Result<image::RgbaImage, String>, path: &Path) -> Result<(), FileError> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture
        .map_err(|cause| FileError::new(path, cause))?
        .write_to(&mut bytes, image::ImageFormat::Png)
        .map_err(|cause| FileError::new(path, cause))?;
    write_atomically(path, bytes.get_ref())
}
