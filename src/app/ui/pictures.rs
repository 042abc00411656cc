//! Paints the pictures that are traced, behind the model.

use crate::app::editor::decode_picture;
use crate::app::render::View;
use crate::model::document::Picture;
use eframe::egui::{self, Color32, Rect, pos2, vec2};
use std::sync::Arc;

/// Curves must stand out from a picture.
const OPACITY: f32 = 0.55;
/// A picture is drawn in so many cells each way, since each is stretched without perspective.
const CELLS: u32 = 12;
const MAX_TEXTURE: usize = 4096;

/// Each file with its texture, unless it cannot be read.
#[derive(Default)]
pub struct PictureTextures(Vec<(Arc<[u8]>, Option<egui::TextureHandle>)>);

fn texture_of(egui: &egui::Context, picture: &Picture) -> Option<egui::TextureHandle> {
    let mut pixels = decode_picture(&picture.file).ok()?;
    let side = egui.input(|input| input.max_texture_side).min(MAX_TEXTURE) as u32;
    if pixels.width().max(pixels.height()) > side {
        pixels = pixels.thumbnail(side, side);
    }
    let image = egui::ColorImage::from_rgba_unmultiplied(
        [pixels.width(), pixels.height()].map(|side| side as usize),
        &pixels.to_rgba8(),
    );
    Some(egui.load_texture(&picture.name, image, egui::TextureOptions::LINEAR))
}

/// `None` if part of the picture lies behind the eye.
fn mesh_of(picture: &Picture, texture: egui::TextureId, rect: Rect, view: &View) -> Option<egui::Mesh> {
    let mut mesh = egui::Mesh::with_texture(texture);
    for row in 0..=CELLS {
        for column in 0..=CELLS {
            let [u, v] = [column, row].map(|step| f64::from(step) / f64::from(CELLS));
            let at = view.project(picture.corner + u * picture.sides[0] + v * picture.sides[1])?.as_vec2();
            let color = Color32::WHITE.gamma_multiply(OPACITY);
            mesh.vertices.push(egui::epaint::Vertex {
                pos: rect.min + vec2(at.x, at.y),
                uv: pos2(u as f32, 1.0 - v as f32),
                color,
            });
            if row > 0 && column > 0 {
                let (last, below) = (row * (CELLS + 1) + column, (row - 1) * (CELLS + 1) + column);
                mesh.add_triangle(below - 1, below, last);
                mesh.add_triangle(below - 1, last, last - 1);
            }
        }
    }
    Some(mesh)
}

impl PictureTextures {
    pub fn paint(&mut self, ui: &egui::Ui, rect: Rect, pictures: &[Picture], view: &View) {
        self.0.retain(|(file, _)| pictures.iter().any(|picture| Arc::ptr_eq(file, &picture.file)));
        for picture in pictures {
            let known = self.0.iter().position(|(file, _)| Arc::ptr_eq(file, &picture.file));
            let place = known.unwrap_or_else(|| {
                self.0.push((picture.file.clone(), texture_of(ui.ctx(), picture)));
                self.0.len() - 1
            });
            if let Some(mesh) = self.0[place].1.as_ref().and_then(|texture| mesh_of(picture, texture.id(), rect, view))
            {
                ui.painter_at(rect).add(mesh);
            }
        }
    }
}
