//! The menus and the buttons, all from the table of commands.

use super::keys::shortcut_text;
use crate::app::editor::{COMMANDS, Command, Edit, Editor, Entry, Menu, Request, Tool, Workspace};
use crate::model::recipes::FIT;
use eframe::egui;

pub const BAR: [(Menu, &str); 13] = [
    (Menu::File, "File"),
    (Menu::New, "New"),
    (Menu::Edit, "Edit"),
    (Menu::Select, "Select"),
    (Menu::Draw, "Draw"),
    (Menu::Membrane, "Membrane"),
    (Menu::Surface, "Surface"),
    (Menu::Solid, "Solid"),
    (Menu::Mesh, "Mesh"),
    (Menu::Inspect, "Inspect"),
    (Menu::View, "View"),
    (Menu::Samples, "Samples"),
    (Menu::Help, "Help"),
];

pub fn bar(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        let workspace = editor.viewport.display.workspace;
        let foreign = if workspace == Workspace::Surfaces { Menu::Membrane } else { Menu::Mesh };
        for (menu, title) in BAR.into_iter().filter(|(menu, _)| *menu != foreign) {
            ui.menu_button(title, |ui| items(ui, menu, editor, commands));
        }
        ui.add(egui::Separator::default().spacing(14.0));
        ui.spacing_mut().button_padding.x = 9.0;
        for workspace in Workspace::ALL {
            let tab =
                egui::Button::selectable(editor.is_on(Command::Enter(workspace)) == Some(true), workspace.title());
            add_command(ui, Command::Enter(workspace), tab, editor, commands);
        }
    });
}

/// A command's tooltip: what it does, and what it would take.
pub fn explain(ui: &mut egui::Ui, entry: &Entry, editor: &Editor) {
    ui.horizontal(|ui| {
        ui.strong(entry.label.trim_end_matches('…'));
        ui.weak(shortcut_text(ui.ctx(), entry));
    });
    ui.label(entry.help);
    if let Some(words) = editor.picks_in_words(entry.command) {
        ui.weak(words);
    }
}

pub fn items(ui: &mut egui::Ui, menu: Menu, editor: &Editor, commands: &mut Vec<Command>) {
    let entries: Vec<&Entry> = COMMANDS.iter().filter(|entry| entry.menu == menu).collect();
    ui.spacing_mut().item_spacing.y = 1.0;
    // A popup offers only its default height, so ask for all that the window has.
    let room = ui.ctx().content_rect().height() - 50.0;
    egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
        for (index, entry) in entries.iter().enumerate() {
            if index > 0 && entries[index - 1].section != entry.section {
                ui.separator();
            }
            let step = match entry.command {
                Command::Undo => editor.state.history().undo_label(),
                Command::Redo => editor.state.history().redo_label(),
                _ => None,
            };
            let label = step.map_or(entry.label.into(), |step| format!("{} {step}", entry.label));
            let item = egui::Button::new(label)
                .shortcut_text(shortcut_text(ui.ctx(), entry))
                .selected(editor.is_on(entry.command) == Some(true));
            add_command(ui, entry.command, item, editor, commands);
            if entry.command == Command::Ask(Request::OpenTyped) {
                ui.add_enabled_ui(!editor.tasks.files.recent.is_empty(), |ui| {
                    ui.menu_button("Open Recent", |ui| recent(ui, editor, commands))
                });
            }
        }
    });
}

/// The context menu: those of the usual commands that can be given now.
pub fn in_view(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    use Command::{Change, Use};
    let usual = [
        Command::Span,
        Command::CableOuterEdges,
        Command::PreviewFairing,
        Use(Tool::Fill),
        Command::Make(FIT.name),
        Command::Make("loft"),
        Command::Make("blend"),
        Change(Edit::Duplicate),
        Change(Edit::Hide),
        Command::Isolate,
        Change(Edit::ShowAll),
        Change(Edit::Delete),
        Change(Edit::Lock(true)),
        Change(Edit::Lock(false)),
        Command::FrameSelection,
        Command::FrameModel,
        Command::Undo,
    ];
    ui.spacing_mut().item_spacing.y = 1.0;
    for entry in usual.into_iter().filter(|&command| editor.is_enabled(command)).filter_map(Command::entry) {
        add_command(
            ui,
            entry.command,
            egui::Button::new(entry.label).shortcut_text(shortcut_text(ui.ctx(), entry)),
            editor,
            commands,
        );
    }
}

fn recent(ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) {
    for (index, path) in editor.tasks.files.recent.iter().enumerate() {
        if ui
            .button(path.file_name().unwrap_or_default().to_string_lossy())
            .on_hover_text(path.to_string_lossy())
            .clicked()
        {
            commands.push(Command::Ask(Request::Recent(index)));
        }
    }
}

/// A switch as a tick box, under the table's name for it.
pub fn tick_box(ui: &mut egui::Ui, command: Command, editor: &Editor, commands: &mut Vec<Command>) -> bool {
    let mut is_on = editor.is_on(command) == Some(true);
    if let Some(entry) = command.entry()
        && ui.checkbox(&mut is_on, entry.label).on_hover_text(entry.help).changed()
    {
        commands.push(command);
    }
    is_on
}

/// A button for a command, with the table's tooltip.
pub fn button(ui: &mut egui::Ui, command: Command, label: &str, editor: &Editor, commands: &mut Vec<Command>) {
    let button = egui::Button::new(label).selected(editor.is_on(command) == Some(true));
    add_command(ui, command, button, editor, commands);
}

pub fn add_command(
    ui: &mut egui::Ui,
    command: Command,
    button: egui::Button,
    editor: &Editor,
    commands: &mut Vec<Command>,
) {
    let mut response = ui.add_enabled(editor.is_enabled(command), button);
    if let Some(entry) = command.entry() {
        let help = |ui: &mut egui::Ui| explain(ui, entry, editor);
        response = response.on_hover_ui(help).on_disabled_hover_ui(help);
    }
    if response.clicked() {
        commands.push(command);
    }
}

/// Buttons under the table's names for them, in as many rows as they need.
pub fn buttons(ui: &mut egui::Ui, all: &[Command], editor: &Editor, commands: &mut Vec<Command>) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for &command in all {
            button(ui, command, command.label(), editor, commands);
        }
    });
}

/// A panel's main action, across its width.
pub fn main_button(ui: &mut egui::Ui, command: Command, label: &str, editor: &Editor, commands: &mut Vec<Command>) {
    ui.vertical_centered_justified(|ui| {
        add_command(ui, command, super::theme::primary(label).min_size(egui::vec2(0.0, 26.0)), editor, commands)
    });
}
