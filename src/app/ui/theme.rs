//! The look of the panels, dark and light.

use crate::app::editor::Palette;
use crate::app::render::Colour;
use eframe::egui::{self, Color32, CornerRadius, FontId, Stroke, TextStyle, vec2};

pub const ACCENT: Color32 = Color32::from_rgb(38, 112, 204);

pub fn install(egui: &egui::Context) {
    // A typed value must be taken before a press elsewhere changes the selection.
    egui.options_mut(|options| options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses);
    egui.all_styles_mut(|style| {
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.slider_width = 96.0;
        style.interaction.selectable_labels = false;
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.0));
        style.text_styles.insert(TextStyle::Heading, FontId::proportional(16.0));
        let visuals = &mut style.visuals;
        let [panel, control, text, line] = match visuals.dark_mode {
            true => [[32, 35, 42], [52, 57, 68], [208, 214, 224], [54, 59, 70]],
            false => [[243, 244, 247], [223, 226, 233], [38, 43, 54], [208, 212, 220]],
        }
        .map(|[r, g, b]| Color32::from_rgb(r, g, b));
        (visuals.panel_fill, visuals.window_fill) = (panel, panel);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;
        visuals.weak_text_alpha = 0.72;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = line;
        (widgets.noninteractive.fg_stroke.color, widgets.inactive.fg_stroke.color) = (text, text);
        (widgets.inactive.bg_fill, widgets.inactive.weak_bg_fill) = (control, control);
        for widget in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open] {
            widget.corner_radius = CornerRadius::same(4);
        }
    });
}

pub fn palette(ui: &egui::Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &Palette::DARK } else { &Palette::LIGHT }
}

pub fn colour([r, g, b, a]: Colour) -> Color32 {
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

/// The backing of text that floats over the viewport.
pub fn floating_frame(ui: &egui::Ui) -> egui::Frame {
    egui::Frame::new().fill(ui.visuals().panel_fill.gamma_multiply(0.9)).corner_radius(6).inner_margin(8)
}

/// The button for a panel's main action.
pub fn primary(label: &str) -> egui::Button<'static> {
    egui::Button::new(egui::RichText::new(label).color(Color32::WHITE)).fill(ACCENT)
}
