//! The colour and the material of the selected objects.

use crate::app::editor::{Editor, edits, looks, scope};
use crate::app::ui::widgets::field;
use crate::model::document::Material;
use eframe::egui::{self, Color32};

const SWATCHES: [(&str, [u8; 3]); 10] = [
    ("White", [246, 244, 238]),
    ("Sand", [226, 204, 160]),
    ("Yellow", [244, 196, 64]),
    ("Terracotta", [204, 106, 66]),
    ("Red", [184, 44, 48]),
    ("Green", [70, 132, 96]),
    ("Sky", [120, 180, 226]),
    ("Navy", [40, 66, 124]),
    ("Grey", [156, 160, 166]),
    ("Charcoal", [64, 66, 72]),
];
const MATERIALS: [(Material, &str); 4] =
    [(Material::Matte, "Matte"), (Material::Gloss, "Gloss"), (Material::Metal, "Metal"), (Material::Fabric, "Fabric")];

/// `Some(None)` for no text, which asks for the usual colour.
fn parse_colour(text: &str) -> Option<Option<[u8; 3]>> {
    if text.trim().is_empty() {
        return Some(None);
    }
    let colour = Color32::from_hex(&format!("#{}", text.trim().trim_start_matches('#'))).ok()?;
    colour.is_opaque().then_some(Some([colour.r(), colour.g(), colour.b()]))
}

pub fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    let Some(object) = scope::active(&editor.state).filter(|object| object.scan().is_empty()) else { return };
    let (current, material, is_surface) =
        (object.marks.look.colour, looks::material(object), object.surface().is_some());
    let (mut colour, mut chosen) = (None, None);
    egui::CollapsingHeader::new(if is_surface { "Colour and material" } else { "Colour" }).show_unindented(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (name, [r, g, b]) in SWATCHES {
                let width = if current == Some([r, g, b]) { 2.5 } else { 0.5 };
                let swatch =
                    egui::Button::new("").fill(Color32::from_rgb(r, g, b)).stroke((width, ui.visuals().text_color()));
                let response = ui.add(swatch.min_size(egui::Vec2::splat(22.0))).on_hover_text(name);
                ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
                colour = colour.or(response.clicked().then_some(Some([r, g, b])));
            }
        });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 4.0;
            let shown = current.map_or(String::new(), |[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}"));
            colour = colour.or(field(ui, "Colour value", &shown, "#rrggbb", 62.0, parse_colour));
            for (option, label) in MATERIALS.into_iter().filter(|_| is_surface) {
                if ui.selectable_label(material == Some(option), label).clicked() {
                    // A second click brings back the usual one.
                    chosen = Some((material != Some(option)).then_some(option));
                }
            }
        });
    });
    if let Some(colour) = colour {
        edits::set_look(&mut editor.state, "Colour", |look| look.colour = colour);
    }
    if let Some(material) = chosen {
        edits::set_look(&mut editor.state, "Material", |look| look.material = material);
    }
}
