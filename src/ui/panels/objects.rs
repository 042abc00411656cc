//! The object list and the document's units.

use crate::document::Units;
use crate::editor::{Command, Edit, Editor, Pick, Selection, edits};
use crate::ui::menus;
use eframe::egui::{self, Align, Layout};

const ROW_HEIGHT: f32 = 22.0;
/// The room that the list leaves for the page below it.
const PAGE_HEIGHT: f32 = 480.0;

/// Returns the selection that a click asks for.
pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) -> Option<Selection> {
    ui.horizontal(|ui| {
        ui.strong("Objects");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| units(ui, editor));
    });
    let count = editor.document().objects.len();
    if count == 0 {
        ui.weak("None yet. Choose from New, or draw a frame.");
    }
    let (rows, mut wanted) = ((ui.available_height() - PAGE_HEIGHT) / ROW_HEIGHT, None);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let list = egui::ScrollArea::vertical()
            .id_salt("objects")
            .max_height((rows.floor().clamp(4.0, 14.0) + 0.5) * ROW_HEIGHT);
        list.auto_shrink([false, true]).show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
            for index in rows {
                wanted = ui
                    .push_id(index, |ui| ui.horizontal(|ui| row(ui, index, editor, commands)))
                    .inner
                    .inner
                    .or(wanted.take());
            }
        });
    });
    wanted
}

fn units(ui: &mut egui::Ui, editor: &mut Editor) {
    let mut units = editor.document().units;
    let list = egui::ComboBox::from_id_salt("units").selected_text(units.symbol()).width(52.0).show_ui(ui, |ui| {
        Units::ALL.into_iter().for_each(|option| drop(ui.selectable_value(&mut units, option, option.symbol())));
    });
    list.response
        .labelled_by(ui.weak("Units").id)
        .on_hover_text("Changing the unit converts every length; the model keeps its size");
    if units != editor.document().units {
        edits::set_units(&mut editor.state, units);
    }
}

fn row(ui: &mut egui::Ui, index: usize, editor: &mut Editor, commands: &mut Vec<Command>) -> Option<Selection> {
    let object = &editor.document().objects[index];
    let id = object.id;
    let name: String =
        object.name.chars().take(120).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    let (kind, mut is_shown) = (if object.film.is_some() { "film" } else { object.kind() }, !object.hidden);
    let shown = ui.checkbox(&mut is_shown, "").on_hover_text("Show or hide");
    ui.ctx().accesskit_node_builder(shown.id, |node| node.set_label(format!("Show {name}")));
    let button = egui::Button::selectable(editor.state.selection.touches(id), name)
        .right_text(egui::RichText::new(kind).small())
        .truncate();
    let response = ui
        .add_enabled(is_shown, button.min_size(egui::vec2(ui.available_width(), ROW_HEIGHT)))
        .on_disabled_hover_text("Hidden; tick it to work on it");
    let adds = response.clicked() && ui.input(|input| input.modifiers.shift || input.modifiers.command);
    let is_picked =
        response.clicked() || (response.secondary_clicked() && !editor.state.selection.contains(Pick::Object(id)));
    response.context_menu(|ui| {
        for (edit, label) in [(Edit::Duplicate, "Duplicate"), (Edit::Hide, "Hide"), (Edit::Delete, "Delete")] {
            menus::button(ui, Command::Change(edit), label, editor, commands);
        }
    });
    if shown.changed() {
        edits::set_hidden(&mut editor.state, id, !is_shown);
    }
    let mut selection = is_picked.then(|| if adds { editor.state.selection.clone() } else { Selection::default() })?;
    selection.toggle(Pick::Object(id));
    Some(selection)
}
