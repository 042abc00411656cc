//! Masts, guys and posts: adding them to anchors, their prestress, and the settings of the selected ones.

use super::quantities::{Quantity, headings, name_cell, on_right, table};
use crate::app::editor::{Command, Editor, HOUSE, Request, rigging};
use crate::app::ui::menus::{button, buttons};
use crate::app::ui::widgets::{choice, grid, note, sentence};
use crate::solve::film::Loads;
use crate::solve::loads::{Support, SupportKind};
use eframe::egui;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    settings(ui, editor);
    let loads = editor.state.loads();
    if loads.anchors().is_empty() {
        ui.weak("Supports stand under the anchors of a sail. Hang a film on cables first.");
        button(ui, Command::CableOuterEdges, "Cables All Round", editor, commands);
    } else {
        note(
            ui,
            "A mast is pinned and has two guys, and a post is fixed. An anchor with neither is taken to be on a wall.",
        );
    }
    members(ui, editor, &loads, commands);
    ui.separator();
    ui.strong("House and site");
    note(
        ui,
        "Surroundings cast shadows, and are neither loaded nor cut. Add a block, or import a model and mark it so.",
    );
    let all = [Command::Ask(Request::Template(HOUSE)), Command::Ask(Request::Import), Command::Surroundings];
    buttons(ui, &all, editor, commands);
}

fn members(ui: &mut egui::Ui, editor: &mut Editor, loads: &Loads, commands: &mut Vec<Command>) {
    let bare = rigging::bare_anchors(editor.document());
    if !bare.is_empty() {
        table(ui, "bare anchors", |ui| {
            ui.weak("Stand on");
            button(ui, Command::AddSupports { are_posts: false }, "All Masts", editor, commands);
            button(ui, Command::AddSupports { are_posts: true }, "All Posts", editor, commands);
            ui.end_row();
            for anchor in bare {
                name_cell(ui, &anchor.name);
                for (noun, is_post) in [("Mast", false), ("Post", true)] {
                    if ui.button(noun).clicked() {
                        rigging::add_supports(&mut editor.state, std::slice::from_ref(&anchor), is_post);
                    }
                }
                ui.end_row();
            }
        });
    }
    let document = editor.document();
    let (members, unit) = (document.members(), document.aids.force_unit);
    if members.is_empty() || document.has_pending_recipe() {
        return;
    }
    let warnings = match document.member_prestress(loads) {
        Err(fault) => vec![fault.to_string()],
        Ok((forces, warnings)) => {
            table(ui, "members", |ui| {
                let has_posts = forces.iter().any(|carried| carried.moment.is_some());
                headings(ui, "Along it", &[unit.symbol(0), if has_posts { unit.symbol(1) } else { "" }]);
                for (member, carried) in members.iter().zip(forces) {
                    name_cell(ui, &member.name);
                    on_right(ui, unit.figure(carried.force, 0));
                    on_right(ui, carried.moment.map_or(String::new(), |moment| unit.figure(moment, 1)));
                    ui.end_row();
                }
            });
            note(ui, "A push is negative. A post also bends under the sideways pull, with this moment at its foot.");
            warnings
        }
    };
    for warning in warnings {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(&warning));
    }
}

/// What the selected lines are, if there are any and the document has a film.
pub fn settings(ui: &mut egui::Ui, editor: &mut Editor) {
    let Some(before) = rigging::selected_lines(&editor.state).next().map(|line| line.marks.support) else { return };
    if editor.document().visible().all(|object| object.film().is_none()) && before.is_none() {
        return;
    }
    let (mut kind, force) = (before.map(|own| own.kind), Quantity::force(editor.document().aids.force_unit, 0));
    let kinds = [
        (None, "Line"),
        (Some(SupportKind::Strut), "Strut"),
        (Some(SupportKind::Guy), "Guy"),
        (Some(SupportKind::Post), "Post"),
    ];
    let support = grid(ui, "member", |ui| {
        choice(ui, "Member", &mut kind, &kinds);
        let mut support = before.filter(|own| Some(own.kind) == kind).or(kind.map(Support::from))?;
        if support.kind != SupportKind::Post {
            force.required(
                ui,
                ["Stiffness", "EA: Young's modulus times the area of its section"],
                &mut support.stiffness,
            );
        }
        force.optional(ui, ["Strength", "The force at which it breaks or buckles"], &mut support.strength, "not given");
        Some(support)
    });
    if support != before {
        rigging::set_support(&mut editor.state, support);
    }
    ui.separator();
}
