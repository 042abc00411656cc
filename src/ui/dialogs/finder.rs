//! The searchable palette and the help sheet, both from the table of commands.

use super::buttons::buttons;
use crate::editor::{COMMANDS, Command, Editor, Entry};
use crate::ui::keys::shortcut_text;
use eframe::egui::{self, Key, Modifiers};

const MAX_MATCHES: usize = 9;
const MOUSE: [(&str, &str); 12] = [
    ("Select", "Click, or drag a box"),
    ("Add or remove", "Shift + click"),
    ("Move a point", "Drag it"),
    ("Select a loop", "Double-click"),
    ("Orbit", "Right or middle drag"),
    ("Pan", "Shift + right drag"),
    ("Zoom", "Wheel, or pinch"),
    ("Trackpad orbit", "Two fingers"),
    ("Constrain a drag", "X, Y or Z"),
    ("Slow a drag", "Hold Shift"),
    ("Snap a drag", "Hold Ctrl"),
    ("Exact amount", "Type it, then Enter"),
];

#[derive(Default)]
pub struct Finder {
    text: String,
    chosen: usize,
}

impl Finder {
    /// Matches in the name come before those in the help.
    fn matches(&self, editor: &Editor) -> Vec<&'static Entry> {
        let wanted = self.text.trim().to_lowercase();
        let has_all = |text: &str| wanted.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let mut found: Vec<&Entry> =
            COMMANDS.iter().filter(|entry| has_all(&format!("{} {}", entry.label, entry.help))).collect();
        found.sort_by_cached_key(|entry| {
            (
                !has_all(entry.label),
                entry.label.to_lowercase() != wanted,
                !editor.is_enabled(entry.command),
                !entry.label.to_lowercase().starts_with(&wanted),
            )
        });
        found.truncate(MAX_MATCHES);
        found
    }

    /// Whether a command was chosen.
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) -> bool {
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let title = ui.heading("Find a command");
        let field = ui
            .add(
                egui::TextEdit::singleline(&mut self.text)
                    .hint_text("Type a word, such as zebra")
                    .desired_width(f32::INFINITY),
            )
            .labelled_by(title.id);
        if !field.has_focus() {
            field.request_focus();
        }
        let found = self.matches(editor);
        self.chosen = if field.changed() {
            0
        } else {
            (self.chosen + usize::from(down)).saturating_sub(up.into()).min(found.len().saturating_sub(1))
        };
        ui.set_min_height(330.0);
        ui.spacing_mut().item_spacing.y = 3.0;
        let mut picked = found.get(self.chosen).filter(|entry| enter && editor.is_enabled(entry.command));
        for (index, entry) in found.iter().enumerate() {
            let row = egui::Button::selectable(index == self.chosen, entry.label)
                .shortcut_text(shortcut_text(ui.ctx(), entry))
                .min_size(egui::vec2(ui.available_width(), 0.0));
            picked = picked.or(ui.add_enabled(editor.is_enabled(entry.command), row).clicked().then_some(entry));
        }
        ui.weak(found.get(self.chosen).map_or("No command matches.", |entry| entry.help));
        commands.extend(picked.map(|entry| entry.command));
        picked.is_some()
    }
}

/// Whether it is to close.
pub fn help_sheet(ui: &mut egui::Ui) -> bool {
    ui.heading("Keys and mouse");
    let keyed = COMMANDS
        .iter()
        .filter(|entry| !entry.keys.is_empty())
        .map(|entry| (entry.label.trim_end_matches('…'), shortcut_text(ui.ctx(), entry)));
    let rows: Vec<(&str, String)> = MOUSE.into_iter().map(|(name, how)| (name, how.into())).chain(keyed).collect();
    egui::ScrollArea::vertical()
        .max_height(ui.ctx().content_rect().height() - 150.0)
        .min_scrolled_height(ui.ctx().content_rect().height() - 150.0)
        .show(ui, |ui| {
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = 22.0;
                for (index, column) in rows.chunks(rows.len().div_ceil(3)).enumerate() {
                    egui::Grid::new(index).min_row_height(0.0).spacing([12.0, 2.0]).show(ui, |ui| {
                        for (name, keys) in column {
                            ui.label(*name);
                            ui.weak(keys);
                            ui.end_row();
                        }
                    });
                }
            });
        });
    buttons(ui, ["Close"])[0]
}
