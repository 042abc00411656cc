//! The status bar, and notices that wait to be read.

use super::{keys, menus, theme};
use crate::app::editor::{Command, Editor, Notice, Pick, Severity, Shape, Tool};
use crate::model::document::{Object, ParameterKind};
use eframe::egui::{self, Align, Align2, Layout};

/// In points. A longer notice scrolls.
const NOTICE_HEIGHT: f32 = 220.0;
const NOTICE_WIDTH: f32 = 520.0;
/// News may take this share of the status bar. What is longer stands over it.
const NEWS_SHARE: f32 = 0.45;

pub fn bar(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
        if let Some((name, progress)) = editor.tasks.progress() {
            menus::button(ui, Command::Cancel, "Cancel", editor, commands);
            ui.add(egui::ProgressBar::new(progress).desired_width(120.0).desired_height(6.0));
            ui.label(name);
            ui.ctx().request_repaint_after_secs(0.2);
        } else if let Some(text) = news(editor).filter(|text| fits_the_bar(ui, text)) {
            ui.add(egui::Label::new(text).extend());
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(
                egui::Label::new(egui::RichText::new(keys::in_local_words(ui.ctx(), mouse_hint(editor))).weak())
                    .truncate(),
            )
        });
    });
}

fn news(editor: &Editor) -> Option<&str> {
    editor.state.notice.as_ref().filter(|notice| notice.severity == Severity::Info).map(|notice| &notice.text[..])
}

fn fits_the_bar(ui: &egui::Ui, text: &str) -> bool {
    let font = egui::TextStyle::Body.resolve(ui.style());
    let galley = ui.painter().layout_no_wrap(text.into(), font, egui::Color32::PLACEHOLDER);
    galley.rows.len() == 1 && galley.size().x < NEWS_SHARE * ui.ctx().content_rect().width()
}

/// Wrapped text on a backing. It takes no clicks, so the work goes on under it.
fn card(ui: &egui::Ui, viewport: egui::Rect, anchor: Align2, text: &str) {
    let (font, width) =
        (egui::TextStyle::Body.resolve(ui.style()), (viewport.width() - 200.0).clamp(100.0, NOTICE_WIDTH));
    let galley = ui.painter().layout(text.into(), font, ui.visuals().text_color(), width);
    let place = anchor.align_size_within_rect(galley.size(), viewport.shrink(20.0));
    ui.painter_at(viewport).add(theme::floating_frame(ui).paint(place));
    ui.painter_at(viewport).galley(place.min, galley, egui::Color32::PLACEHOLDER);
}

/// Over the viewport: what the tool asks for, and news that is too long for the bar.
pub fn cards(ui: &egui::Ui, viewport: egui::Rect, editor: &Editor) {
    if editor.tools.chosen() != Tool::Select && !editor.state.is_dragging() {
        card(ui, viewport, Align2::CENTER_TOP, mouse_hint(editor).split("  ·  ").next().unwrap_or_default());
    }
    if let Some(text) = news(editor).filter(|text| !fits_the_bar(ui, text)) {
        card(ui, viewport, Align2::RIGHT_BOTTOM, text);
    }
}

fn mouse_hint(editor: &Editor) -> &'static str {
    match (editor.tools.chosen(), editor.tools.drawing().map_or(0, |drawing| drawing.points().len())) {
        _ if editor.tools.transform().is_some_and(|own| own.is_modal()) => {
            "Click to finish  ·  X, Y, Z constrain  ·  Shift slows  ·  Type an amount, then Enter  ·  Esc cancels"
        }
        _ if editor.tools.sag_drag().is_some() => "Release to finish  ·  Ctrl snaps to whole percents  ·  Esc cancels",
        _ if editor.state.is_dragging() => {
            "Release to finish  ·  X, Y, Z constrain  ·  Shift slows  ·  Ctrl snaps  ·  Type an amount, then Enter  ·  Esc cancels"
        }
        (Tool::Draw(Shape::Circle), 0) => "Click the centre, or type x y z and Enter  ·  Esc cancels",
        (Tool::Draw(Shape::Circle), _) => "Click a point of the circle, or type its radius and Enter  ·  Esc cancels",
        (Tool::Draw(Shape::Arc), _) => {
            "Click the start, a point on the arc and its end, or type each as x y z and Enter  ·  Esc cancels"
        }
        (Tool::Draw(Shape::Rectangle), _) => {
            "Click two opposite corners, or type each as x y z and Enter  ·  Esc cancels"
        }
        (Tool::Draw(Shape::Ellipse), 0) => "Click the centre, or type x y z and Enter  ·  Esc cancels",
        (Tool::Draw(Shape::Ellipse), _) => {
            "Click the end of an axis, or type its half length and Enter  ·  Esc cancels"
        }
        (Tool::Draw(Shape::Plane), _) => {
            "Click or type the plane's origin, a point along its x, and a third point  ·  Esc cancels"
        }
        (Tool::Draw(Shape::PictureScale), 0 | 1) => {
            "Click the picture's origin, and then a point at a known distance from it  ·  Esc cancels"
        }
        (Tool::Draw(Shape::PictureScale), _) => {
            "Type the true distance between the two points, and Enter  ·  Esc cancels"
        }
        (Tool::Pick(id, number), _) => match editor
            .state
            .object(id)
            .and_then(Object::construction)
            .map(|made| made.operation.parameters[number].kind)
        {
            Some(ParameterKind::Picks(prompt)) => prompt,
            _ => "Esc ends",
        },
        (Tool::Draw(_), _) => {
            "Click a point, or type x y z and Enter  ·  C or the first point closes  ·  Enter finishes  ·  Esc cancels"
        }
        (Tool::Brush, _) => "Paint over points to select them  ·  Shift rubs out  ·  Esc ends",
        (Tool::Smooth, _) => "Rub over a surface to smooth it  ·  Each stroke is one undo step  ·  Esc ends",
        (Tool::Pull, _) => "Drag a point of a surface  ·  Shift at the press adds no knots  ·  Esc ends",
        (Tool::Cell, _) => "Click inside a cell to span it  ·  Esc ends",
        (Tool::Cable, _) => {
            "Click an edge to make it a cable  ·  Drag a cable to set its sag  ·  Shift-click makes it rigid  ·  Esc ends"
        }
        (Tool::Zone, _) => "Paint where the wind has this coefficient  ·  Shift rubs out  ·  Esc shows the result",
        (Tool::Seam, _) => {
            "Drag to draw a seam  ·  Drag one to move it, or its end to turn it  ·  Shift-click deletes it  ·  Ctrl-click eases an edge"
        }
        (Tool::Fill, _) => "Click inside a marked hole to fill it  ·  Esc ends",
        (Tool::Knuckle, _) => "Green seams are smooth, and red ones are knuckles  ·  A click changes one  ·  Esc ends",
        (Tool::Measure, _) => "Click two handles or points of surfaces  ·  Esc ends",
        (Tool::Spot, _) => "Click the spot whose curvature you want to smooth or set  ·  Esc ends",
        _ if editor.tools.hovered_motion().is_some() => "Drag to move, turn or scale the selection",
        _ if matches!(editor.tools.hover(), Some(Pick::Point { .. })) => {
            "Drag to move this point  ·  Shift-click adds it  ·  Double-click selects its loop"
        }
        _ => {
            "Click or drag a box to select  ·  Right-drag orbits  ·  Shift + right-drag pans  ·  Wheel zooms  ·  F1 lists the keys"
        }
    }
}

/// Shows a warning or an error over the viewport until it is dismissed.
pub fn notice(egui: &egui::Context, viewport: egui::Rect, editor: &mut Editor) {
    let Some(Notice { severity: severity @ (Severity::Warning | Severity::Error), text, .. }) =
        editor.state.notice.clone()
    else {
        return;
    };
    let area = egui::Area::new(egui::Id::unique("notice"))
        .pivot(Align2::CENTER_TOP)
        .fixed_pos(viewport.center_top() + egui::vec2(0.0, 12.0));
    area.order(egui::Order::Foreground).show(egui, |ui| {
        let colour = if severity == Severity::Error { ui.visuals().error_fg_color } else { ui.visuals().warn_fg_color };
        egui::Frame::popup(ui.style()).stroke(egui::Stroke::new(1.5, colour)).inner_margin(10).show(ui, |ui| {
            ui.set_width((viewport.width() - 60.0).clamp(100.0, NOTICE_WIDTH));
            ui.horizontal_top(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                    if ui.button("Dismiss").clicked() {
                        editor.state.notice = None;
                    }
                    ui.with_layout(Layout::top_down(Align::Min), |ui| {
                        let scroll =
                            egui::ScrollArea::vertical().max_height(NOTICE_HEIGHT).min_scrolled_height(NOTICE_HEIGHT);
                        scroll.show(ui, |ui| {
                            text.split("\n\n").enumerate().for_each(|(index, own)| message(ui, index, own))
                        });
                    });
                });
            });
        });
    });
}

/// A headline, with the list of notes under it folded away.
fn message(ui: &mut egui::Ui, index: usize, text: &str) {
    let wrapped = |ui: &mut egui::Ui, text: &str| ui.add(egui::Label::new(text).wrap().selectable(true));
    if index > 0 {
        ui.separator();
    }
    let (headline, notes) = text.split_once("\n•").unwrap_or((text, ""));
    wrapped(ui, headline);
    if !notes.is_empty() {
        let count = notes.matches("\n•").count() + 1;
        let title = format!("{count} note{}", if count == 1 { "" } else { "s" });
        egui::CollapsingHeader::new(title).id_salt(index).show(ui, |ui| wrapped(ui, &format!("•{notes}")));
    }
}
