//! The cloth, the cables and the safety factors of a load analysis.

use super::quantities::Quantity;
use crate::app::editor::{Editor, Loading};
use crate::app::ui::widgets::{choice, direction};
use crate::solve::loads::{CLOTHS, ROPES, Warp};
use eframe::egui;

/// A list of typical materials, in a two-column grid.
fn typical<T: PartialEq + Copy>(ui: &mut egui::Ui, name: &str, value: &mut T, known: &[(&str, T)]) {
    let label = ui.weak(name).on_hover_text("Typical figures are those of no product. Type those of your supplier");
    let shown = known.iter().find(|own| own.1 == *value).map_or("Your own", |own| own.0);
    let list = egui::ComboBox::from_id_salt(name).selected_text(shown).width(150.0).show_ui(ui, |ui| {
        for &(name, option) in known {
            ui.selectable_value(value, option, name);
        }
    });
    list.response.labelled_by(label.id);
    ui.end_row();
}

pub fn show(ui: &mut egui::Ui, editor: &mut Editor) {
    let (before, unit) = (editor.document().weather.clone().unwrap_or_default(), editor.document().aids.force_unit);
    let mut weather = before.clone();
    let (stress, force, number) = (Quantity::force(unit, -1), Quantity::force(unit, 0), Quantity::plain(""));
    let cloth = &mut weather.cloth;
    typical(ui, "Cloth", cloth, &CLOTHS);
    stress.required(ui, ["Warp stiffness", "Young's modulus times the thickness, along the warp"], &mut cloth.warp);
    stress.required(ui, ["Weft stiffness", "The same along the weft"], &mut cloth.weft);
    stress.required(ui, ["Shear stiffness", "The shear modulus times the thickness"], &mut cloth.shear);
    number.or_zero().required(
        ui,
        ["Poisson", "How much the weft shortens as the warp is stretched"],
        &mut cloth.poisson,
    );
    Quantity::plain("kg/m²").or_zero().required(
        ui,
        ["Cloth weight", "It counts in cases with self-weight"],
        &mut cloth.weight,
    );
    for (way, name) in ["Warp strength", "Weft strength"].into_iter().enumerate() {
        let mut strength = cloth.strength.map(|own| own[way]);
        stress.optional(ui, [name, "The stress at which a strip breaks"], &mut strength, "not given");
        cloth.strength = strength
            .map(|typed| [0, 1].map(|other| cloth.strength.filter(|_| other != way).map_or(typed, |old| old[other])));
    }
    let mut along = if let Some(Warp::Along(way)) = weather.warp { Some(way) } else { None };
    let chosen = Some(Warp::Along(along.unwrap_or([1.0, 0.0, 0.0])));
    choice(ui, "Warp runs", &mut weather.warp, &[(None, "Auto"), (Some(Warp::Radial), "Radial"), (chosen, "Along")]);
    if along.is_some() && weather.warp == chosen {
        direction(ui, "Warp along", &mut along, "");
        weather.warp = along.map(Warp::Along);
    }
    let rope = &mut weather.rope;
    typical(ui, "Cables", rope, &ROPES);
    force.required(ui, ["Cable stiffness", "EA: Young's modulus times the area of its section"], &mut rope.stiffness);
    Quantity::plain("kg/m").or_zero().required(
        ui,
        ["Cable weight", "It counts in cases with self-weight"],
        &mut rope.weight,
    );
    force.optional(ui, ["Cable strength", "The force at which it breaks"], &mut rope.strength, "not given");
    force.optional(
        ui,
        ["Anchor strength", "The force at which a fixing fails"],
        &mut weather.anchor_strength,
        "not given",
    );
    number.required(ui, ["Cloth safety", "What the cloth's strength is divided by"], &mut weather.cloth_safety);
    number.required(ui, ["Steel safety", "What every other strength is divided by"], &mut weather.steel_safety);
    if weather != before {
        Loading::set_weather(&mut editor.state, "Materials", weather);
    }
}
