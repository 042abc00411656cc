//! The answers at the foot of a dialog.

use crate::app::ui::theme;
use eframe::egui;

/// A row of buttons, the first of them the default that Enter presses.
pub fn buttons<const N: usize>(ui: &mut egui::Ui, labels: [&str; N]) -> [bool; N] {
    buttons_if(ui, true, labels)
}

/// As [`buttons`], with the default greyed out unless it `is_possible`.
pub fn buttons_if<const N: usize>(ui: &mut egui::Ui, is_possible: bool, labels: [&str; N]) -> [bool; N] {
    ui.add_space(6.0);
    let button = |ui: &mut egui::Ui, index: usize| match index {
        0 => ui.add_enabled(is_possible, theme::primary(labels[0])),
        _ => ui.button(labels[index]),
    };
    let mut pressed = ui.horizontal(|ui| std::array::from_fn(|index| button(ui, index).clicked())).inner;
    let has_entered = ui.input(|input| input.key_pressed(egui::Key::Enter)) && !ui.is_sizing_pass();
    pressed[0] |= is_possible && has_entered && !pressed.contains(&true);
    pressed
}
