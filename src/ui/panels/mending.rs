//! Filling holes, matching edges and fitting scans.

use crate::analysis::Continuity;
use crate::editor::{Command, Editor, Filling, Palette, Request, Tool};
use crate::math::significant;
use crate::ui::menus::button;
use crate::ui::theme;
use crate::ui::widgets::{figure, grid, optional, sentence};
use eframe::egui::{self, RichText};

const ORDERS: [(Continuity, &str); 3] =
    [(Continuity::Position, "Position"), (Continuity::Tangent, "Tangent"), (Continuity::Curvature, "Curvature")];

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        button(ui, Command::Use(Tool::Fill), "Fill a Hole", editor, commands);
        button(ui, Command::Ask(Request::ImportScan), "Import Scan…", editor, commands);
        button(ui, Command::Fit, "Fit a Face", editor, commands);
    });
    if editor.tools.chosen() == Tool::Fill {
        ui.horizontal(|ui| {
            let filling = &mut editor.tasks.filling;
            filling.continuity = orders(ui, Some(filling.continuity)).unwrap_or(filling.continuity);
        });
    }
    fill_edges(ui, editor);
    let is_fitted = editor.tasks.fitting.last(&editor.state).is_some();
    if editor.is_enabled(Command::Fit) || is_fitted {
        grid(ui, "fitting", |ui| fit(ui, editor));
    }
    if is_fitted {
        ui.label(
            RichText::new(
                "The points show with plain shading (Alt+1): red above the face, blue under it, and strays as squares.",
            )
            .small()
            .weak(),
        );
    }
    if editor.is_enabled(Command::Match(Continuity::Position))
        && editor.state.objects(editor.state.selection.objects()).all(|own| own.fill.is_none())
    {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.weak("Match");
            for (continuity, label) in ORDERS {
                button(ui, Command::Match(continuity), label, editor, commands);
            }
        });
    }
}

/// Returns the one that was clicked.
fn orders(ui: &mut egui::Ui, current: Option<Continuity>) -> Option<Continuity> {
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.spacing_mut().button_padding.x = 4.0;
    let mut clicked = None;
    for (continuity, label) in ORDERS {
        if ui.selectable_label(current == Some(continuity), label).clicked() && current != Some(continuity) {
            clicked = Some(continuity);
        }
    }
    clicked
}

/// Those of the selected fill.
fn fill_edges(ui: &mut egui::Ui, editor: &mut Editor) {
    let selected = editor
        .state
        .objects(editor.state.selection.objects())
        .find_map(|object| Some((object.id, object.fill.clone()?)));
    let Some((id, wishes)) = selected else { return };
    let (outcome, unit) = (editor.tasks.filling.outcome(id).cloned(), editor.document().units.symbol());
    let warning = ui.visuals().warn_fg_color;
    match &outcome {
        Some(Ok(filled)) => filled.contradictions.iter().for_each(|own| _ = ui.colored_label(warning, sentence(own))),
        Some(Err(reason)) => _ = ui.colored_label(warning, sentence(&format!("it cannot follow: {reason}"))),
        None => {}
    }
    let rows = wishes.iter().enumerate().map(|(index, wish)| (Some(index), Some(wish.continuity)));
    let common =
        wishes.first().map(|own| own.continuity).filter(|first| wishes.iter().all(|own| own.continuity == *first));
    for (edge, current) in (wishes.len() > 1).then_some((None, common)).into_iter().chain(rows) {
        let verdict = edge.and_then(|edge| outcome.as_ref()?.as_ref().ok()?.edges.get(edge));
        let row = ui.horizontal(|ui| {
            let (word, colour) = match verdict {
                Some(own) if own.excess > 1.0 => ("fails", theme::colour(Palette::TROUBLE)),
                Some(_) => ("ok", theme::colour(Palette::FORCE)),
                None => ("", ui.visuals().text_color()),
            };
            let name = edge.map_or("All edges".into(), |edge| format!("Edge {} {word}", edge + 1));
            let label = ui.add_sized([72.0, 20.0], egui::Label::new(RichText::new(name).color(colour)));
            if let Some(own) = verdict {
                label.on_hover_text(format!(
                    "Gap {:.1e} {unit}, kink {:.4}°, jump in H {:.2}%",
                    own.gap,
                    own.kink_degrees,
                    100.0 * own.jump
                ));
            }
            orders(ui, current)
        });
        if let Some(continuity) = row.inner {
            Filling::set_continuity(&mut editor.state, id, edge, continuity);
        }
    }
}

fn fit(ui: &mut egui::Ui, editor: &mut Editor) {
    let units = editor.document().units;
    optional(ui, "Fit within", &mut editor.tasks.fitting.tolerance, ["its noise", units.symbol()], |text| {
        units.parse_length(text).filter(|value| *value > 0.0)
    });
    if let Some(fitted) = editor.tasks.fitting.last(&editor.state) {
        let [rms, most] = [fitted.rms_deviation, fitted.max_deviation].map(|own| significant(own, 2));
        figure(
            ui,
            "Deviation",
            "Of all points but the strays",
            format!("RMS {rms}, at most {most} {}", units.symbol()),
        );
        figure(
            ui,
            "Strays",
            "The points that were set aside, shown as squares",
            format!("{} of {}", fitted.strays(), fitted.deviations.len()),
        );
    }
}
