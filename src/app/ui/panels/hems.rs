//! How each edge of a membrane's cloth is finished.

use super::quantities::name_cell;
use crate::app::editor::{Editor, Patterning};
use crate::app::ui::widgets::field;

use crate::solve::pattern::{Finish, Hem};
use eframe::egui;

/// What a hem, a pocket, webbing and a keder are first given.
const USUAL_MILLIMETRES: [f64; 4] = [40.0, 120.0, 50.0, 30.0];

pub fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    let (loads, units) = (editor.state.loads(), editor.document().units);
    let mut rows: Vec<(&str, &str)> = Vec::new();
    rows.extend((!loads.cables.is_empty()).then_some(("cables", "All cables")));
    rows.extend((!loads.edges.is_empty()).then_some(("rigid", "All rigid")));
    let kinds = rows.len();
    rows.extend(
        loads
            .cables
            .iter()
            .map(|cable| &cable.name)
            .chain(loads.edges.iter().map(|edge| &edge.name))
            .map(|name| (&name[..], &name[..])),
    );
    let before = editor.document().pattern_options();
    let mut options = before.clone();
    for (row, &(edge, title)) in rows.iter().enumerate() {
        let old = before.hems.iter().rfind(|hem| hem.edge.eq_ignore_ascii_case(edge));
        let (mut finish, unset) = (old.map(|hem| hem.finish), if row < kinds { "plain" } else { "as above" });
        name_cell(ui, title);
        let list = egui::ComboBox::from_id_salt(edge)
            .selected_text(finish.map_or(unset, Finish::name))
            .width(84.0)
            .show_ui(ui, |ui| {
                for option in [None].into_iter().chain(Finish::ALL.map(Some)) {
                    ui.selectable_value(&mut finish, option, option.map_or(unset, Finish::name));
                }
            });
        ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label(format!("Finish of {edge}")));
        let new = finish.map(|finish| {
            let usual = USUAL_MILLIMETRES[finish as usize] / units.millimetres();
            let allowance = old.filter(|hem| hem.finish == finish).map_or(usual, |hem| hem.allowance);
            let read = |text: &str| units.parse_length(text).filter(|own| *own >= 0.0);
            let typed = field(ui, &format!("Allowance of {edge}"), &units.field_text(allowance), "", 48.0, read);
            Hem { edge: old.map_or(edge, |hem| &hem.edge).into(), finish, allowance: typed.unwrap_or(allowance) }
        });
        ui.end_row();
        if new.as_ref() != old {
            options.hems.retain(|hem| !hem.edge.eq_ignore_ascii_case(edge));
            // The last one counts, so that of a single edge goes behind those of a kind.
            let place = if row < kinds { 0 } else { options.hems.len() };
            options.hems.splice(place..place, new);
        }
    }
    if options != before {
        Patterning::set_options(&mut editor.state, options);
    }
}
