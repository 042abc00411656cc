//! The settings of the shadings and overlays, and the continuity figures.

use crate::app::editor::{Command, Editor, Menu, Palette, Toggle, unit_of};
use crate::app::render::{Cut, Shading};
use crate::app::ui::menus::{self, button, tick_box};
use crate::app::ui::overlay::coordinate;
use crate::app::ui::theme;
use crate::app::ui::widgets::{bare_slider, choice, field, figure, grid, optional, slider};
use crate::geometry::math::{Bounds, parse_number, round_step, significant};
use crate::model::document::Units;
use eframe::egui;

const AXES: [(usize, &str); 3] = [(0, "X"), (1, "Y"), (2, "Z")];

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    grid(ui, "shading", |ui| shading(ui, editor, commands));
    ui.separator();
    if tick_box(ui, Command::Show(Toggle::Contours), editor, commands) {
        let unit = unit_of(editor.ranges().contours().of, editor.document().units);
        grid(ui, "contours", |ui| {
            let display = &mut editor.viewport.display;
            choice(ui, "Of", &mut display.contours_of, &[(Shading::Gaussian, "K"), (Shading::Mean, "H")]);
            if display.contour_spacing.is_none() {
                slider(ui, "Lines", &mut display.contour_count, 2..=60);
            }
            optional(ui, "Spacing", &mut display.contour_spacing, ["by count", &unit], |text| {
                parse_number(text).filter(|value| *value > 0.0)
            });
        });
        ui.horizontal(|ui| {
            tick_box(ui, Command::Show(Toggle::Labels), editor, commands);
            button(ui, Command::ExtractContours, "Extract", editor, commands);
        });
    }
    tick_box(ui, Command::Clip, editor, commands);
    let (model, units) = (editor.state.bounds(), editor.document().units);
    if let Some(cut) = editor.viewport.view.camera.cut.as_mut().filter(|_| !model.is_empty()) {
        grid(ui, "clipping", |ui| clipping(ui, cut, model, units));
    }
    if tick_box(ui, Command::Show(Toggle::Sections), editor, commands) {
        grid(ui, "sections", |ui| {
            choice(ui, "Across", &mut editor.viewport.display.section_axis, &AXES);
            slider(ui, "Planes", &mut editor.viewport.display.section_count, 1..=60);
        });
        button(ui, Command::ExtractSections, "Extract Sections", editor, commands);
    }
    if [Toggle::BoundaryCombs, Toggle::IsocurveCombs]
        .map(|toggle| tick_box(ui, Command::Show(toggle), editor, commands))
        .contains(&true)
    {
        grid(ui, "combs", |ui| slider(ui, "Comb size", &mut editor.viewport.display.comb_scale, 0.1..=4.0));
    }
    if tick_box(ui, Command::Show(Toggle::Joints), editor, commands) {
        joints(ui, editor);
    }
    for toggle in [Toggle::Probe, Toggle::Spots, Toggle::Patches] {
        tick_box(ui, Command::Show(toggle), editor, commands);
    }
}

fn clipping(ui: &mut egui::Ui, cut: &mut Cut, model: Bounds, units: Units) {
    let before = cut.axis;
    choice(ui, "Cut across", &mut cut.axis, &AXES);
    if cut.axis != before {
        cut.level = model.centre()[cut.axis];
    }
    choice(ui, "Keep", &mut cut.is_flipped, &[(false, "Lower side"), (true, "Higher side")]);
    ui.weak("At");
    ui.horizontal(|ui| {
        let step = round_step(1e-3 * model.diagonal().max(f64::EPSILON));
        bare_slider(ui, "Clipping plane", &mut cut.level, [model.min[cut.axis], model.max[cut.axis]], step);
        cut.level =
            field(ui, "Clipping level", &coordinate(cut.level, units), "", 62.0, |text| units.parse_length(text))
                .unwrap_or(cut.level);
    });
    ui.end_row();
}

fn shading(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    let (label, shown) =
        (ui.weak("Shading"), Command::Shade(editor.viewport.display.shading).entry().map_or("", |entry| entry.label));
    egui::ComboBox::from_id_salt("shading")
        .selected_text(shown)
        .width(160.0)
        .height(400.0)
        .show_ui(ui, |ui| menus::items(ui, Menu::Shading, editor, commands))
        .response
        .labelled_by(label.id);
    ui.end_row();
    let display = &mut editor.viewport.display;
    if matches!(display.shading, Shading::Zebra | Shading::Isophotes) {
        slider(ui, "Stripes", &mut display.stripes, 4..=120);
    }
    match display.shading {
        Shading::Zebra => drop(slider(ui, "Direction", &mut display.stripe_angle, 0.0..=180.0)),
        Shading::Isophotes => choice(ui, "Light along", &mut display.axis, &AXES),
        Shading::Draft => choice(ui, "Pull along", &mut display.axis, &AXES),
        _ => {}
    }
}

fn joints(ui: &mut egui::Ui, editor: &Editor) {
    let unit = editor.document().units.symbol();
    grid(ui, "joints", |ui| {
        for (joint, place) in
            editor.tasks.inspection.findings().joints.into_iter().zip(["Along seams", "Between surfaces"])
        {
            figure(ui, place, "The largest mismatch of each kind", if joint.is_some() { "" } else { "none" });
            if let Some(joint) = joint {
                figure(ui, "   Gap", "How far apart the two edges are", editor.document().units.describe(joint.gap, 2));
                figure(
                    ui,
                    "   Kink",
                    "The angle between the two normals",
                    format!("{}°", significant(joint.kink_degrees, 3)),
                );
                figure(
                    ui,
                    "   Jump",
                    "The jump in curvature across the joint",
                    format!("{} 1/{unit}", significant(joint.jump, 2)),
                );
            }
        }
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (colour, name) in Palette::JOINTS.into_iter().zip(["gap", "kink", "jump", "smooth"]) {
            let (rect, _) = ui.allocate_exact_size(egui::vec2(14.0, 14.0), egui::Sense::hover());
            ui.painter().circle_filled(rect.center(), 4.0, theme::colour(colour));
            ui.weak(name);
        }
    });
}
