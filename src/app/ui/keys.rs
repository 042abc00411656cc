//! What a key means: a shortcut from the table of commands, or text for a drag or a drawing.

use crate::app::editor::{COMMANDS, Command, Editor, Entry, Menu};
use eframe::egui::{self, Event, Key, KeyboardShortcut, Modifiers};

const WERE_TAKEN: &str = "the keys were taken";

pub fn shortcuts(entry: &Entry) -> impl Iterator<Item = KeyboardShortcut> {
    entry.keys.split_whitespace().filter_map(|keys| {
        let held = [("Ctrl+", Modifiers::COMMAND), ("Shift+", Modifiers::SHIFT), ("Alt+", Modifiers::ALT)];
        let modifiers =
            held.into_iter().filter(|(name, _)| keys.contains(name)).fold(Modifiers::NONE, |all, (_, one)| all | one);
        Some(KeyboardShortcut::new(modifiers, Key::from_name(keys.rsplit('+').next()?)?))
    })
}

pub fn shortcut_text(egui: &egui::Context, entry: &Entry) -> String {
    shortcuts(entry).next().map_or(String::new(), |shortcut| egui.format_shortcut(&shortcut))
}

/// What is Ctrl elsewhere is Cmd on a Mac.
pub fn in_local_words(egui: &egui::Context, hint: &str) -> String {
    if egui.os().is_mac() { hint.replace("Ctrl", "Cmd") } else { hint.into() }
}

fn keys_are_taken(egui: &egui::Context) -> bool {
    egui.text_edit_focused() || egui.any_popup_open()
}

/// For the end of a frame. By the next, Escape has already closed the field or the menu that it was meant for.
pub fn remember_focus(egui: &egui::Context) {
    let is_taken = keys_are_taken(egui);
    egui.data_mut(|data| data.insert_temp(egui::Id::unique(WERE_TAKEN), is_taken));
}

/// A text field keeps all keys but those of the File menu.
pub fn interpret(event: &Event, egui: &egui::Context, editor: &mut Editor) -> Option<Command> {
    let were_taken = egui.data(|data| data.get_temp(egui::Id::unique(WERE_TAKEN))) == Some(true);
    let is_taken = keys_are_taken(egui) || (were_taken && matches!(event, Event::Key { key: Key::Escape, .. }));
    let is_typing = editor.tools.typed().is_some() && !is_taken;
    match event {
        Event::Text(text) if is_typing => text.chars().for_each(|letter| editor.type_letter(letter)),
        Event::Key { key, modifiers, pressed: true, .. } if is_typing && *key != Key::Escape && !modifiers.command => {
            match key {
                Key::Enter => editor.type_letter('\n'),
                Key::Backspace => editor.type_letter('\u{8}'),
                _ => {}
            }
        }
        // Arrow keys walk between widgets while one has the focus.
        Event::Key { key: Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown, .. }
            if egui.memory(|memory| memory.focused().is_some()) => {}
        Event::Key { key, physical_key, modifiers, pressed: true, .. } => {
            // Alt with a digit types a bracket on a German Mac, so there the key's place counts.
            let is_digit =
                |key: &Key| key.name().len() == 1 && key.name().starts_with(|letter: char| letter.is_ascii_digit());
            let key = physical_key.as_ref().filter(|own| modifiers.alt && is_digit(own)).unwrap_or(key);
            let matches = |entry: &&Entry| {
                shortcuts(entry)
                    .any(|shortcut| shortcut.logical_key == *key && modifiers.matches_exact(shortcut.modifiers))
            };
            return COMMANDS
                .iter()
                .filter(|entry| !is_taken || entry.menu == Menu::File)
                .find(matches)
                .map(|entry| entry.command);
        }
        _ => {}
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shortcut_parses_and_has_one_meaning() {
        let mut seen = Vec::new();
        for entry in COMMANDS.iter() {
            assert_eq!(shortcuts(entry).count(), entry.keys.split_whitespace().count(), "{}", entry.label);
            for shortcut in shortcuts(entry) {
                assert!(!seen.contains(&shortcut), "{} reuses a shortcut", entry.label);
                seen.push(shortcut);
            }
        }
    }
}
