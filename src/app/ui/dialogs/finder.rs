//! The searchable palette and the help sheet, both from the table of commands.

use super::buttons::buttons;
use crate::app::editor::{COMMANDS, Command, Editor, Entry, Menu};
use crate::app::ui::keys::{in_local_words, shortcut_text};
use crate::app::ui::menus::BAR;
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
        if let Some(words) = found.get(self.chosen).and_then(|entry| editor.picks_in_words(entry.command)) {
            ui.weak(words);
        }
        commands.extend(picked.map(|entry| entry.command));
        picked.is_some()
    }
}

/// Whether it is to close.
pub fn help_sheet(ui: &mut egui::Ui) -> bool {
    ui.heading("Keys and mouse");
    let mut groups = vec![("Mouse", MOUSE.map(|(name, how)| (name, in_local_words(ui.ctx(), how))).to_vec())];
    for (menu, title) in
        BAR.into_iter().chain([(Menu::Shading, "Shading"), (Menu::Toolbar, "Workspaces, gizmo, nudging")])
    {
        let keyed = COMMANDS.iter().filter(|entry| entry.menu == menu && !entry.keys.is_empty());
        groups.push((
            title,
            keyed.map(|entry| (entry.label.trim_end_matches('…'), shortcut_text(ui.ctx(), entry))).collect(),
        ));
    }
    groups.retain(|(_, rows)| !rows.is_empty());
    let room = ui.ctx().content_rect().height() - 150.0;
    egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
        ui.columns(3, |columns| {
            let mut lengths = [0; 3];
            for (title, rows) in groups {
                let shortest = (0..3).min_by_key(|&column| lengths[column]).unwrap_or(0);
                lengths[shortest] += rows.len() + 2;
                columns[shortest].strong(title);
                egui::Grid::new(title).min_row_height(0.0).spacing([10.0, 2.0]).show(&mut columns[shortest], |ui| {
                    for (name, keys) in rows {
                        ui.label(name);
                        ui.weak(keys);
                        ui.end_row();
                    }
                });
                columns[shortest].add_space(8.0);
            }
        });
    });
    buttons(ui, ["Close"])[0]
}
