//! The menus, the shortcuts and the buttons, all from the table of commands.

use crate::editor::{COMMANDS, Command, Editor, Entry, Menu, Request, SAMPLES, Toggle};
use crate::render::Shading;
use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};

pub fn shortcuts(entry: &Entry) -> impl Iterator<Item = KeyboardShortcut> {
    entry.keys.split_whitespace().filter_map(|keys| {
        let held = [("Ctrl+", Modifiers::COMMAND), ("Shift+", Modifiers::SHIFT), ("Alt+", Modifiers::ALT)];
        let modifiers = held.into_iter().filter(|(name, _)| keys.contains(name)).fold(Modifiers::NONE, |all, (_, one)| all | one);
        Some(KeyboardShortcut::new(modifiers, Key::from_name(keys.rsplit('+').next()?)?))
    })
}

pub fn shortcut_text(egui: &egui::Context, entry: &Entry) -> String {
    shortcuts(entry).next().map_or(String::new(), |shortcut| egui.format_shortcut(&shortcut))
}

/// The commands whose keys were pressed. A text field keeps all keys but those of the File menu.
pub fn pressed_shortcuts(egui: &egui::Context) -> Vec<Command> {
    let is_taken = egui.text_edit_focused() || egui.any_popup_open();
    let entry_for = |key: Key, modifiers: Modifiers| {
        let matches = |entry: &&Entry| shortcuts(entry).any(|own| own.logical_key == key && modifiers.matches_exact(own.modifiers));
        COMMANDS.iter().filter(|entry| !is_taken || entry.menu == Menu::File).find(matches)
    };
    egui.input(|input| {
        let presses = input.events.iter().filter_map(|event| match event {
            egui::Event::Key { key, modifiers, pressed: true, .. } => entry_for(*key, *modifiers),
            _ => None,
        });
        presses.map(|entry| entry.command).collect()
    })
}

pub fn bar(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        for (menu, title) in [(Menu::File, "File"), (Menu::Edit, "Edit"), (Menu::Surface, "Surface"), (Menu::View, "View")] {
            ui.menu_button(title, |ui| menu_items(ui, menu, editor, commands));
        }
        ui.menu_button("Samples", |ui| samples(ui, commands));
        ui.separator();
        for (shading, label) in [(Shading::Shaded, "Shaded"), (Shading::Mean, "Mean H"), (Shading::Gaussian, "Gaussian K")] {
            button(ui, Command::Shade(shading), label, editor, commands);
        }
        ui.separator();
        for (toggle, label) in [(Toggle::Contours, "Contours"), (Toggle::SolvedNet, "Net")] {
            button(ui, Command::Show(toggle), label, editor, commands);
        }
    });
}

fn menu_items(ui: &mut egui::Ui, menu: Menu, editor: &Editor, commands: &mut Vec<Command>) {
    let entries: Vec<&Entry> = COMMANDS.iter().filter(|entry| entry.menu == menu).collect();
    for (index, entry) in entries.iter().enumerate() {
        if index > 0 && entries[index - 1].section != entry.section {
            ui.separator();
        }
        let step = match entry.command {
            Command::Undo => editor.history().undo_label(),
            Command::Redo => editor.history().redo_label(),
            _ => None,
        };
        let label = step.map_or(entry.label.into(), |step| format!("{} {step}", entry.label));
        let item = egui::Button::new(label).shortcut_text(shortcut_text(ui.ctx(), entry)).selected(editor.is_on(entry.command) == Some(true));
        if ui.add_enabled(editor.is_enabled(entry.command), item).on_hover_text(entry.help).clicked() {
            commands.push(entry.command);
        }
    }
}

fn samples(ui: &mut egui::Ui, commands: &mut Vec<Command>) {
    let numbered: Vec<_> = SAMPLES.iter().enumerate().collect();
    for group in numbered.chunk_by(|a, b| a.1.group == b.1.group) {
        ui.menu_button(group[0].1.group, |ui| {
            for (index, sample) in group {
                if ui.button(sample.name).clicked() {
                    commands.push(Command::Ask(Request::Sample(*index)));
                }
            }
        });
    }
}

/// A button for a command, with the table's tooltip.
pub fn button(ui: &mut egui::Ui, command: Command, label: &str, editor: &Editor, commands: &mut Vec<Command>) {
    let button = editor.is_on(command).map_or_else(|| egui::Button::new(label), |on| egui::Button::selectable(on, label));
    add_command(ui, command, button, editor, commands);
}

pub fn add_command(ui: &mut egui::Ui, command: Command, button: egui::Button, editor: &Editor, commands: &mut Vec<Command>) {
    let mut response = ui.add_enabled(editor.is_enabled(command), button);
    if let Some(entry) = command.entry() {
        let keys = shortcut_text(ui.ctx(), entry);
        response = response.on_hover_text(if keys.is_empty() { entry.help.into() } else { format!("{} ({keys})", entry.help) });
    }
    if response.clicked() {
        commands.push(command);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shortcut_parses_and_has_one_meaning() {
        let mut seen = Vec::new();
        for entry in COMMANDS {
            assert_eq!(shortcuts(entry).count(), entry.keys.split_whitespace().count(), "{}", entry.label);
            for shortcut in shortcuts(entry) {
                assert!(!seen.contains(&shortcut), "{} reuses a shortcut", entry.label);
                seen.push(shortcut);
            }
        }
    }
}
