//! Keeps keys and clicks in their order, however many a slow frame gathers.
//!
//! A frame handles all its keys first, and then the pointer. So a key that came after a move or a click waits for the
//! next frame, with everything behind it. What is typed after a key that opens a field, or goes to one, waits until that has the focus.

use eframe::egui::{self, Event, Key};

/// A dialog is measured in its first frame, and gets the focus in its second.
const FRAMES_TO_OPEN: u8 = 2;

#[derive(Default)]
pub struct EventOrder {
    waiting: Vec<Event>,
    frames_to_wait: u8,
}

fn opens_field(event: &Event) -> bool {
    match event {
        Event::Key { key: Key::K | Key::E, pressed: true, modifiers, .. } => modifiers.command,
        Event::Key { key, pressed, .. } => matches!(key, Key::F3 | Key::Tab) && *pressed,
        _ => false,
    }
}

impl egui::Plugin for EventOrder {
    fn debug_name(&self) -> &'static str {
        "the order of events"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut egui::RawInput) {
        input.events.splice(..0, self.waiting.drain(..));
        let is_pointer = |event: &Event| matches!(event, Event::PointerButton { .. } | Event::PointerMoved(_));
        let is_key = |event: &Event| matches!(event, Event::Key { pressed: true, .. } | Event::Text(_));
        let is_opening = self.frames_to_wait > 0;
        self.frames_to_wait = self.frames_to_wait.saturating_sub(1);
        let first =
            input.events.iter().position(|event| is_pointer(event) || opens_field(event)).map(|first| first + 1);
        if let Some(first) = if is_opening { Some(0) } else { first }
            && let Some(later) = input.events[first..].iter().position(is_key)
        {
            self.waiting = input.events.split_off(first + later);
        }
        if input.events.iter().any(opens_field) {
            self.frames_to_wait = FRAMES_TO_OPEN;
        }
    }

    fn on_end_pass(&mut self, ui: &mut egui::Ui) {
        if !self.waiting.is_empty() || self.frames_to_wait > 0 {
            ui.ctx().request_repaint();
        }
    }
}
