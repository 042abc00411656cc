//! Numbers as people read and type them.

use eframe::egui;

/// At most `digits` significant digits, with an exponent only where it helps.
pub fn format(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-3..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A finite number, with a decimal point or comma.
pub fn parse(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// A text field that shows `shown` and, when the user has changed it and leaves, returns what
/// `read` makes of the text. Text that cannot be read shows in red and is dropped.
pub fn field<T>(ui: &mut egui::Ui, name: &str, shown: &str, hint: &str, width: f32, read: impl Fn(&str) -> Option<T>) -> Option<T> {
    let id = ui.make_persistent_id(name);
    let draft: Option<String> = ui.data(|data| data.get_temp(id));
    let mut text = draft.clone().unwrap_or_else(|| shown.into());
    let colour = (draft.is_some() && read(&text).is_none()).then(|| ui.visuals().error_fg_color);
    let mut output = egui::TextEdit::singleline(&mut text).id(id).hint_text(hint).desired_width(width).text_color_opt(colour).show(ui);
    let response = &output.response;
    ui.ctx().accesskit_node_builder(id, |node| node.set_label(name));
    if response.has_focus() {
        if draft.is_none() && !response.changed() {
            // Typing replaces the old value.
            output.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
            output.state.store(ui.ctx(), id);
        } else {
            ui.data_mut(|data| data.insert_temp(id, text));
        }
        return None;
    }
    ui.data_mut(|data| data.remove::<String>(id));
    let cancelled = ui.input(|input| input.key_pressed(egui::Key::Escape));
    if text != shown && !cancelled { read(&text) } else { None }
}
