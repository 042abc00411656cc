//! The dialog that a survey opens with: its first rows, what they mean, and a plan of the result.

use super::buttons::buttons_if;
use crate::app::editor::{Editor, SurveyChoices, SurveyPreview, SurveyResult, Toggle};
use crate::app::ui::theme;
use crate::app::ui::widgets::{choice, grid, sentence};
use crate::geometry::math::{Bounds, significant};
use crate::model::document::Units;
use crate::model::formats::Survey;
use eframe::egui::{self, Align2, Stroke, vec2};
use glam::DVec3;

/// Room for six columns.
pub const WIDTH: f32 = 620.0;
const ROLES: [&str; 3] = ["X (east)", "Y (north)", "Z (up)"];
const SHOWN_ROWS: usize = 4;
/// Wider tables are no surveys.
const MAX_COLUMNS: usize = 100;
/// Room for a coordinate in a national grid, to the millimetre.
const COLUMN_WIDTH: f32 = 96.0;
const PLAN_HEIGHT: f32 = 190.0;
/// Keeps the outline clear of the captions.
const PLAN_MARGIN: f32 = 28.0;
/// More than the plan has pixels for.
const MAX_DRAWN_POINTS: usize = 5000;
const MAX_WARNINGS: usize = 3;

/// Whether it is done.
pub fn show(ui: &mut egui::Ui, editor: &mut Editor) -> bool {
    let Some((preview, is_import)) = editor.tasks.files.survey() else { return true };
    let verb = if is_import { "Import" } else { "Open" };
    ui.add(egui::Label::new(egui::RichText::new(format!("{verb} {}", preview.file_name)).heading()).truncate());
    let has_headings = (0..preview.survey.column_count()).any(|column| preview.survey.heading(column).is_some());
    let advice = if has_headings { "" } else { " There is no header: check whether north comes first." };
    ui.weak(format!("{} surveyed points.{advice}", preview.survey.row_count()));

    table(ui, &preview.survey, &mut preview.choices);
    ui.add_space(2.0);
    grid(ui, "survey choices", |ui| {
        units(ui, preview);
        choice(ui, "Boundary", &mut preview.choices.spline, &[(false, "Polyline"), (true, "Spline")]);
    });
    outcome(ui, preview);

    let is_readable = preview.is_busy() || matches!(preview.result(), Some(Ok(_)));
    let spline = preview.choices.spline;
    let [accept, cancel] = buttons_if(ui, is_readable, [verb, "Cancel"]);
    if cancel {
        editor.tasks.files.cancel_survey();
    } else if accept {
        editor.tasks.files.accept_survey();
        editor.viewport.display.set(Toggle::SurveySpline, spline);
    }
    cancel || accept
}

/// The first rows, under a choice for each column.
fn table(ui: &mut egui::Ui, survey: &Survey, choices: &mut SurveyChoices) {
    let columns = 0..survey.column_count().min(MAX_COLUMNS);
    // A floating bar would not show that there are more columns.
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    egui::ScrollArea::horizontal().show(ui, |ui| {
        let layout = egui::Grid::new("survey rows").min_row_height(16.0).max_col_width(COLUMN_WIDTH);
        layout.spacing([8.0, 3.0]).show(ui, |ui| {
            for column in columns.clone() {
                role(ui, column, choices);
            }
            ui.end_row();
            if columns.clone().any(|column| survey.heading(column).is_some()) {
                for column in columns.clone() {
                    let heading = egui::RichText::new(survey.heading(column).unwrap_or_default()).strong();
                    ui.add(egui::Label::new(heading).truncate());
                }
                ui.end_row();
            }
            for row in 0..survey.row_count().min(SHOWN_ROWS) {
                for column in columns.clone() {
                    let text = egui::RichText::new(survey.cell(row, column));
                    let is_used = choices.columns.contains(&Some(column));
                    ui.add(egui::Label::new(if is_used { text } else { text.weak() }).truncate());
                }
                ui.end_row();
            }
        });
    });
}

fn role(ui: &mut egui::Ui, column: usize, choices: &mut SurveyChoices) {
    let before = choices.columns.iter().position(|&own| own == Some(column));
    let mut axis = before;
    let list = egui::ComboBox::from_id_salt(("role", column))
        .selected_text(before.map_or("Skip", |axis| ROLES[axis]))
        .width(COLUMN_WIDTH)
        .show_ui(ui, |ui| {
            for (option, label) in ROLES.into_iter().enumerate() {
                ui.selectable_value(&mut axis, Some(option), label);
            }
            ui.selectable_value(&mut axis, None, "Skip");
        });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label(format!("Column {}", column + 1)));
    // The column that had the role takes this one's, so one click swaps east and north.
    let displaced = axis.and_then(|axis| choices.columns[axis].replace(column));
    if let Some(before) = before {
        choices.columns[before] = displaced;
    }
}

/// Shows the unit in effect, whether the file or the user gave it.
fn units(ui: &mut egui::Ui, preview: &mut SurveyPreview) {
    let result = preview.result().and_then(|result| result.as_ref().ok());
    let shown = preview.choices.units.or(result.map(|result| result.opened.document.units));
    let mut chosen = shown;
    choice(ui, "Unit", &mut chosen, &Units::ALL.map(|units| (Some(units), units.symbol())));
    if chosen != shown {
        preview.choices.units = chosen;
    }
}

fn outcome(ui: &mut egui::Ui, preview: &SurveyPreview) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), PLAN_HEIGHT), egui::Sense::hover());
    ui.painter().rect_filled(rect, 4, ui.visuals().extreme_bg_color);
    let warning_colour = ui.visuals().warn_fg_color;
    match preview.result() {
        None => {}
        Some(Err(cause)) => {
            let label = egui::Label::new(egui::RichText::new(sentence(cause)).color(warning_colour)).wrap();
            ui.place(rect.shrink(PLAN_MARGIN), label);
        }
        Some(Ok(result)) => {
            plan(ui, rect, result);
            for warning in result.opened.warnings.iter().rev().take(MAX_WARNINGS) {
                ui.colored_label(warning_colour, sentence(warning));
            }
        }
    }
}

/// The boundary from above, with north up and its first point marked.
fn plan(ui: &mut egui::Ui, rect: egui::Rect, result: &SurveyResult) {
    let bounds = Bounds::of(result.outline.iter().copied());
    let size = bounds.max - bounds.min;
    let room = rect.shrink(PLAN_MARGIN).size();
    let per_pixel = (size.x / f64::from(room.x)).max(size.y / f64::from(room.y)).max(f64::MIN_POSITIVE);
    let on_screen = |point: &DVec3| {
        let offset = (*point - bounds.centre()) / per_pixel;
        rect.center() + vec2(offset.x as f32, -offset.y as f32)
    };
    let stride = result.outline.len().div_ceil(MAX_DRAWN_POINTS).max(1);
    let line: Vec<egui::Pos2> =
        result.outline.iter().step_by(stride).chain(result.outline.last()).map(on_screen).collect();
    let painter = ui.painter_at(rect);
    for side in line.windows(2) {
        painter.line_segment([side[0], side[1]], Stroke::new(2.0, theme::ACCENT));
    }
    if let Some(&first) = line.first() {
        painter.circle_filled(first, 3.5, ui.visuals().text_color());
    }

    let [east, north, up] = size.to_array().map(|length| significant(length, 4));
    let extent = format!("{east} × {north} × {up} {}", result.opened.document.units.symbol());
    let font = egui::TextStyle::Small.resolve(ui.style());
    let inner = rect.shrink(6.0);
    let colour = ui.visuals().weak_text_color();
    painter.text(inner.left_top(), Align2::LEFT_TOP, "From above, north up", font.clone(), colour);
    painter.text(inner.right_bottom(), Align2::RIGHT_BOTTOM, extent, font, colour);
}
