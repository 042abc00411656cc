//! The answers at the foot of a dialog.

use crate::ui::theme;
use eframe::egui;

/// A row of buttons, the first of them the default that Enter presses.
pub fn buttons<const N: usize>(ui: &mut egui::Ui, labels: [&str; N]) -> [bool; N] {
    ui.add_space(6.0);
    let mut pressed = ui
        .horizontal(|ui| {
            std::array::from_fn(|index| {
                ui.add(if index == 0 { theme::primary(labels[0]) } else { egui::Button::new(labels[index]) }).clicked()
            })
        })
        .inner;
    pressed[0] |=
        !pressed.contains(&true) && ui.input(|input| input.key_pressed(egui::Key::Enter)) && !ui.is_sizing_pass();
    pressed
}
