//! Fields for typed values.

use crate::geometry::math::significant;
use crate::model::document::Units;
use eframe::egui;

const COMPLAINT: &str = "complaint";

/// A text field that shows `shown` and, when the user has changed it and leaves, returns what
/// `read` makes of the text. Text that cannot be read shows in red, and leaves a [`complaint`].
pub fn field<T>(
    ui: &mut egui::Ui,
    name: &str,
    shown: &str,
    hint: &str,
    width: f32,
    read: impl Fn(&str) -> Option<T>,
) -> Option<T> {
    let id = ui.make_persistent_id(name);
    let draft: Option<String> = ui.data(|data| data.get_temp(id));
    let mut text = draft.clone().unwrap_or_else(|| shown.into());
    let colour = (draft.is_some() && read(&text).is_none()).then(|| ui.visuals().error_fg_color);
    let mut output = egui::TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(hint)
        .desired_width(width)
        .text_color_opt(colour)
        .show(ui);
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
    if text == shown || cancelled {
        return None;
    }
    let value = read(&text);
    if value.is_none() {
        let complaint = format!(
            "{:?} is not a value that {} can take, so the old one stays",
            text.trim(),
            name.trim_end_matches(" value")
        );
        ui.data_mut(|data| data.insert_temp(egui::Id::unique(COMPLAINT), complaint));
    }
    value
}

/// Why the text last typed into a [`field`] was refused. It is told once.
pub fn complaint(egui: &egui::Context) -> Option<String> {
    egui.data_mut(|data| data.remove_temp(egui::Id::unique(COMPLAINT)))
}

/// A labelled slider in a two-column grid.
pub fn slider<N: egui::emath::Numeric>(
    ui: &mut egui::Ui,
    name: &str,
    value: &mut N,
    range: std::ops::RangeInclusive<N>,
) -> egui::Response {
    let label = ui.weak(name);
    let slider = egui::Slider::new(value, range)
        .max_decimals(if N::INTEGRAL { 0 } else { 2 })
        .custom_parser(crate::geometry::math::parse_number)
        .clamping(egui::SliderClamping::Edits);
    let response = ui.add(slider).labelled_by(label.id);
    ui.end_row();
    response
}

/// A labelled choice among a few, in a two-column grid.
pub fn choice<T: PartialEq + Copy>(ui: &mut egui::Ui, name: &str, value: &mut T, options: &[(T, &str)]) {
    ui.weak(name);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        options.iter().for_each(|&(option, label)| drop(ui.selectable_value(value, option, label)));
    });
    ui.end_row();
}

/// A labelled list of the values that the command line also takes, with its help for each.
pub fn menu<T: clap::ValueEnum + PartialEq + Copy>(ui: &mut egui::Ui, name: &str, value: &mut T) {
    let words = |value: &T| {
        let own = value.to_possible_value().unwrap_or_else(|| "".into());
        (sentence(own.get_name()).replace('.', ""), own.get_help().map(ToString::to_string).unwrap_or_default())
    };
    let (label, (shown, help)) = (ui.weak(name), words(value));
    let list = egui::ComboBox::from_id_salt(name).selected_text(shown).width(140.0).show_ui(ui, |ui| {
        for option in T::value_variants() {
            let (label, help) = words(option);
            ui.selectable_value(value, *option, label).on_hover_text(help);
        }
    });
    list.response.labelled_by(label.id).on_hover_text(help);
    ui.end_row();
}

/// A labelled field for a number that may be left empty, in a two-column grid. With a unit of length, it is a length.
pub fn optional(
    ui: &mut egui::Ui,
    name: &str,
    value: &mut Option<f64>,
    [empty, unit]: [&str; 2],
    read: impl Fn(&str) -> Option<f64>,
) {
    ui.weak(name);
    ui.horizontal(|ui| {
        let units = Units::from_symbol(unit);
        let written = |value: f64| units.map_or(significant(value, 6), |units| units.field_text(value));
        let (shown, unit) = (value.map_or(String::new(), written), units.map_or(unit, |units| units.field_symbol()));
        let read = |text: &str| if text.trim().is_empty() { Some(None) } else { read(text).map(Some) };
        *value = field(ui, &format!("{name} value"), &shown, empty, 96.0, read).unwrap_or(*value);
        ui.label(unit);
    });
    ui.end_row();
}

/// A labelled field for a direction that may be left empty, in a two-column grid.
pub fn direction(ui: &mut egui::Ui, name: &str, value: &mut Option<[f64; 3]>, empty: &str) {
    const DIGITS: usize = 4;
    ui.weak(name).on_hover_text("A direction, as x y z");
    let shown = value.map_or(String::new(), |own| own.map(|own| significant(own, DIGITS)).join(" "));
    let read = |text: &str| {
        if text.trim().is_empty() {
            return Some(None);
        }
        let parts: Vec<&str> =
            if text.trim().contains(' ') { text.split_whitespace().collect() } else { text.split(',').collect() };
        let numbers = parts.into_iter().map(|part| crate::geometry::math::parse_number(part.trim_end_matches(',')));
        let numbers: [f64; 3] = numbers.collect::<Option<Vec<f64>>>()?.try_into().ok()?;
        (numbers != [0.0; 3]).then(|| Some(unrounded(numbers, value.unwrap_or(numbers), DIGITS)))
    };
    *value = field(ui, &format!("{name} value"), &shown, empty, 96.0, read).unwrap_or(*value);
    ui.end_row();
}

/// Of several numbers in one field, those that still read as they were shown keep all their digits.
pub fn unrounded<const N: usize>(typed: [f64; N], old: [f64; N], digits: usize) -> [f64; N] {
    let is_unedited = |index: usize| significant(old[index], digits).parse() == Ok(typed[index]);
    std::array::from_fn(|index| if is_unedited(index) { old[index] } else { typed[index] })
}

/// A slider without a number of its own, which would round its value. Returns whether it is being dragged.
pub fn bare_slider(ui: &mut egui::Ui, name: &str, value: &mut f64, range: [f64; 2], step: f64) -> bool {
    let mut slid = *value;
    let slider = egui::Slider::new(&mut slid, range[0]..=range[1]).show_value(false).smart_aim(false);
    let response = ui.add(slider.clamping(egui::SliderClamping::Never));
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(format!("{name} slider")));
    if response.changed() {
        *value = ((slid / step).round() * step).clamp(range[0], range[1]);
    }
    response.is_pointer_button_down_on()
}

/// A line of small print.
pub fn note(ui: &mut egui::Ui, text: &str) {
    ui.label(egui::RichText::new(text).small().weak());
}

/// A two-column grid of names and values.
pub fn grid<R>(ui: &mut egui::Ui, id: &str, rows: impl FnOnce(&mut egui::Ui) -> R) -> R {
    egui::Grid::new(id).num_columns(2).min_col_width(86.0).spacing([8.0, 3.0]).show(ui, rows).inner
}

/// A figure in such a grid.
pub fn figure(ui: &mut egui::Ui, name: &str, help: &str, value: impl Into<egui::WidgetText>) {
    ui.weak(name).on_hover_text(help);
    ui.add(egui::Label::new(value).wrap());
    ui.end_row();
}

/// A kernel message as a sentence.
pub fn sentence(message: &str) -> String {
    let mut letters = message.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
