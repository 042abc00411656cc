//! The page of the active object: what it is, its figures, and what is usually done with it next.

use super::{film, look, recipe, selection, solids, supports};
use crate::app::editor::{Command, Edit, Editor, PONDING_DEGREES, Panel, Request, Shape, Tool, Workspace, scope};
use crate::app::ui::menus::{button, buttons, main_button};
use crate::app::ui::widgets::{figure, grid, note};

use crate::model::document::{Film, Object};
use eframe::egui;
use glam::DVec3;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    solids::hydrostatics(ui, editor, commands);
    selection::show(ui, editor);
    supports::settings(ui, editor);
    if recipe::show(ui, editor, commands) {
        ui.separator();
    }
    figures(ui, editor);
    solids::part(ui, editor, commands);
    next_steps(ui, editor, commands);
    film::show(ui, editor, commands);
    look::show(ui, editor);
}

fn figures(ui: &mut egui::Ui, editor: &Editor) {
    let part = scope::active_part(&editor.state);
    let faces: Vec<&Object> = part.iter().flat_map(|part| editor.document().faces_of(part.id)).collect();
    let Some(object) = scope::active(&editor.state) else { return };
    if faces.len() > 1 {
        let trimmed = faces.iter().filter(|face| face.is_trimmed()).count();
        ui.weak(format!("A part of {} faces, {trimmed} of them trimmed", faces.len()));
        return grid(ui, "figures", |ui| size_and_area(ui, editor, &faces));
    }
    if object.surface().is_none() {
        ui.weak(match object.scan().len() {
            0 => format!("A curve of {} control points", object.control_points().len()),
            count => format!("A scan of {count} points"),
        });
        return;
    }
    if object.construction().is_none() {
        ui.weak(match object.film() {
            Some(_) => "A film: it follows its boundary",
            None if object.is_trimmed() => "A trimmed face: its edges follow its points",
            None => "A surface: every point is yours to move",
        });
    }
    grid(ui, "figures", |ui| match object.film() {
        Some(film) if editor.viewport.display.workspace == Workspace::Membranes => sail(ui, editor, object, film),
        _ => size_and_area(ui, editor, &[object]),
    });
}

fn area(ui: &mut egui::Ui, editor: &Editor, faces: &[&Object]) {
    let shown = faces.iter().filter(|face| !face.hidden);
    let area: Option<f64> = shown.map(|face| Some(editor.tasks.measurements.summary(face.id)?.area)).sum();
    let text = area.map_or("…".into(), |area| editor.document().units.describe_power(area, 2));
    figure(ui, "Area", "The area of what shows", text);
}

fn size_and_area(ui: &mut egui::Ui, editor: &Editor, faces: &[&Object]) {
    if let Some(size) = editor.tasks.solids.figures.size {
        figure(ui, "Size", "Along X, Y and Z", editor.document().units.describe_sides(&size.to_array(), 4));
    }
    area(ui, editor, faces);
}

/// The greatest distance between two points of its frame.
fn span(film: &Film) -> f64 {
    /// At most so many points are compared with all others, since this runs in every frame of the window.
    const MAX_POINTS: usize = 200;
    let tolerance = 1e-4 * film.frame.bounds().diagonal();
    let all: Vec<DVec3> = film.frame.as_curves().iter().flat_map(|part| part.curve.polyline(tolerance)).collect();
    let mut greatest = 0.0_f64;
    for first in all.iter().step_by(all.len().div_ceil(MAX_POINTS).max(1)) {
        greatest = all.iter().map(|second| first.distance(*second)).fold(greatest, f64::max);
    }
    greatest
}

fn sail(ui: &mut egui::Ui, editor: &Editor, object: &Object, film: &Film) {
    figure(ui, "Span", "The greatest distance across its frame", editor.document().units.describe(span(film), 4));
    area(ui, editor, &[object]);
    let cables = film.loads.iter().flat_map(|loads| &loads.cables).filter(|cable| !cable.is_ring());
    let mut sags: Vec<f64> = cables.map(|cable| 100.0 * cable.sag).collect();
    sags.sort_by(f64::total_cmp);
    let mut sags: Vec<String> = sags.first().into_iter().chain(sags.last()).map(|sag| format!("{sag:.1}%")).collect();
    sags.dedup();
    let text = if sags.is_empty() { "no cables".into() } else { sags.join(" to ") };
    figure(
        ui,
        "Sags",
        "Of its cables, as shares of their chords. Drag the square on one, or type them on the Forces page",
        text,
    );
    if film.is_membrane() {
        let prestress = editor.document().aids.force_unit.describe(film.fabric().prestress, -1, 3);
        figure(
            ui,
            "Prestress",
            "Every force grows with it, and with flatter cables. Change it on the Forces page",
            prestress,
        );
    }
    let (mut least, mut flat, mut whole) = (90.0_f64, 0.0, 0.0);
    for [slope, area] in editor.tasks.measurements.slopes(object.id) {
        least = least.min(slope);
        flat += if slope < PONDING_DEGREES { area } else { 0.0 };
        whole += area;
    }
    if whole > 0.0 {
        figure(
            ui,
            "Least slope",
            "A saddle is level at its middle, and rain still runs off there to two sides",
            format!("{}°", least.floor()),
        );
        let help = "Rain and snow linger on so flat a fabric. Slope, in the toolbar, shows where";
        figure(ui, &format!("Under {PONDING_DEGREES}°"), help, format!("{:.0}% of the area", 100.0 * flat / whole));
    }
}

fn next_steps(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    let (document, active) = (editor.document(), scope::active(&editor.state));
    let is_fabric = editor.viewport.display.workspace == Workspace::Membranes;
    let is_scan = |object: &Object| !object.scan().is_empty();
    let is_input = |curve: &Object| {
        document.objects.iter().flat_map(|object| &object.recipe).any(|recipe| recipe.inputs().contains(&curve.id))
    };
    if document.visible().next().is_none() {
        first_steps(ui, editor, is_fabric, commands);
    } else if let Some(surface) = active.filter(|object| object.surface().is_some()) {
        steps_from_surface(ui, editor, surface, is_fabric, commands);
    } else if active.map_or_else(|| document.visible().any(is_scan), is_scan) {
        main_button(ui, Command::Make("fit"), "Fit a Face", editor, commands);
    } else if !active.is_some_and(is_input) {
        steps_from_curves(ui, editor, is_fabric, commands);
    }
}

fn steps_from_surface(
    ui: &mut egui::Ui,
    editor: &Editor,
    object: &Object,
    is_fabric: bool,
    commands: &mut Vec<Command>,
) {
    use Command::Make;
    if object.film().is_some_and(|film| !film.frame.curves().is_empty() && !film.frame.has_cables()) {
        button(ui, Command::CableOuterEdges, "Hang on Cables", editor, commands);
    }
    if object.film().is_none() && !object.marks.is_surroundings && !object.is_speck() {
        let usual =
            if is_fabric { vec![Command::Surroundings] } else { vec![Make("mirror"), Make("join"), Make("thicken")] };
        buttons(ui, &usual, editor, commands);
        let is_solid = editor.tasks.solids.figures.active_part().is_some_and(|part| part.solid.is_some());
        if is_solid {
            main_button(ui, Command::Ask(Request::Export), "Export…", editor, commands);
        } else if !is_fabric {
            main_button(ui, Command::Panel(Panel::Fair), "Find Dents and Fair", editor, commands);
        }
    }
    if (object.part.is_some() || object.is_trimmed()) && !object.is_constructed() {
        buttons(ui, &[Command::Change(Edit::Untrim), Command::ExtractEdges], editor, commands);
    }
}

fn steps_from_curves(ui: &mut egui::Ui, editor: &Editor, is_fabric: bool, commands: &mut Vec<Command>) {
    use Command::Make;
    let has_film = editor.document().visible().any(|object| object.film().is_some());
    if !is_fabric && editor.is_enabled(Make("loft")) {
        main_button(ui, Make("loft"), "Loft the Curves", editor, commands);
    } else if editor.is_enabled(Command::Span) && !has_film {
        main_button(ui, Command::Span, "Span a Film", editor, commands);
    }
    if scope::active(&editor.state).is_none_or(|object| object.marks.support.is_none()) {
        buttons(ui, &[Command::Span, Make("extrude"), Make("face")], editor, commands);
    }
}

fn first_steps(ui: &mut egui::Ui, editor: &Editor, is_fabric: bool, commands: &mut Vec<Command>) {
    use Command::{Ask, Use};
    let (own_data, shape, words) = if is_fabric {
        (Request::TapeSurvey, Shape::Polyline, "Type in a survey, open a drawing, or draw a closed frame and span it.")
    } else {
        (
            Request::ImportScan,
            Shape::Spline,
            "Open a model or a table of offsets, import a scan, or draw sections and loft them.",
        )
    };
    main_button(ui, Ask(Request::Gallery), "Choose a Template…", editor, commands);
    buttons(ui, &[Ask(Request::Open), Ask(own_data), Use(Tool::Draw(shape))], editor, commands);
    note(ui, words);
}
