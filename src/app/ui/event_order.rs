//! Keeps keys and clicks in their order, however many a slow frame gathers.
//!
//! A frame handles all its keys first, and then the pointer. So a key that came after a move or a click waits for the
//! next frame, with everything behind it.

use eframe::egui::{self, Event};

#[derive(Default)]
pub struct EventOrder {
    waiting: Vec<Event>,
}

impl egui::Plugin for EventOrder {
    fn debug_name(&self) -> &'static str {
        "the order of events"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut egui::RawInput) {
        input.events.splice(..0, self.waiting.drain(..));
        let is_pointer = |event: &Event| matches!(event, Event::PointerButton { .. } | Event::PointerMoved(_));
        let is_key = |event: &Event| matches!(event, Event::Key { pressed: true, .. } | Event::Text(_));
        if let Some(first) = input.events.iter().position(is_pointer)
            && let Some(later) = input.events[first..].iter().position(is_key)
        {
            self.waiting = input.events.split_off(first + later);
        }
    }

    fn on_end_pass(&mut self, ui: &mut egui::Ui) {
        if !self.waiting.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}
