//! The object list and the document's units. A part or a layer is one row, which opens into its members.

use crate::app::editor::{Command, Edit, Editor, Pick, Selection, edits};
use crate::app::ui::menus;
use crate::app::ui::widgets::sentence;
use crate::model::document::{Document, Object, ObjectId, Units};
use crate::model::document::{Recipe, RecipeState};
use eframe::egui::{self, Align, Layout};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

const ROW_HEIGHT: f32 = 22.0;
const ROW_PADDING: f32 = 13.0;
/// Of the triangle that opens a group, by which its members are indented too.
const OPENER_WIDTH: f32 = 14.0;
/// More than a row can show.
const MAX_LETTERS: usize = 120;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Group {
    Part(ObjectId),
    Layer(Arc<str>),
}

impl Group {
    fn of(object: &Object) -> Option<Self> {
        object.part_id().map(Self::Part).or_else(|| object.layer.clone().map(Self::Layer))
    }

    /// A part of one face is that face, but a layer's one object has a name and a kind of its own.
    fn can_open(&self, members: usize) -> bool {
        members > 1 || matches!(self, Self::Layer(_))
    }
}

/// Objects are named by their places in the document.
enum Row {
    Object(usize),
    Group { group: Group, members: Vec<usize> },
    Member(usize),
}

/// It is kept from frame to frame, since it takes a walk over all objects.
struct Listing {
    /// The document's revision, the open groups and the filter.
    question: (u64, HashSet<Group>, String),
    rows: Vec<Row>,
    numbers: HashMap<ObjectId, usize>,
}

/// A group stands where its first member does. A `filter` leaves the objects with it in their name, or in their group's.
fn rows(document: &Document, open_groups: &HashSet<Group>, filter: &str) -> Vec<Row> {
    let filter = filter.trim().to_lowercase();
    let is_wanted = |(_, object): &(usize, &Object)| {
        let names = [Some(&*object.name), object.part.as_ref().map(|part| &*part.name), object.layer()];
        filter.is_empty() || names.into_iter().flatten().any(|name| name.to_lowercase().contains(&filter))
    };
    let mut members_of: rustc_hash::FxHashMap<Group, Vec<usize>> = Default::default();
    for (index, object) in document.objects.iter().enumerate().filter(is_wanted) {
        if let Some(group) = Group::of(object) {
            members_of.entry(group).or_default().push(index);
        }
    }
    let mut rows = Vec::new();
    for (index, object) in document.objects.iter().enumerate().filter(is_wanted) {
        let Some(group) = Group::of(object) else {
            rows.push(Row::Object(index));
            continue;
        };
        if let Some(members) = members_of.remove(&group) {
            let is_open = group.can_open(members.len()) && open_groups.contains(&group);
            let listed = if is_open { members.clone() } else { Vec::new() };
            rows.push(Row::Group { group, members });
            rows.extend(listed.into_iter().map(Row::Member));
        }
    }
    rows
}

/// For each object that shares its name with another, its number among them.
fn namesakes(document: &Document) -> HashMap<ObjectId, usize> {
    let mut by_name: HashMap<&str, Vec<ObjectId>> = HashMap::new();
    for object in document.objects.iter().filter(|object| object.part.is_none()) {
        by_name.entry(&object.name).or_default().push(object.id);
    }
    by_name.into_values().filter(|ids| ids.len() > 1).flat_map(|ids| ids.into_iter().zip(1..)).collect()
}

/// What the user asks of the list. It is carried out once all rows are drawn, since an edit may change them.
enum Action {
    Select(Selection),
    SetHidden(Vec<ObjectId>, bool),
    DeletePart(ObjectId),
    OpenOrClose(Group),
}

/// Returns the selection that a click asks for.
pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) -> Option<Selection> {
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.strong("Objects");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| units(ui, editor));
    });
    let memory = egui::Id::unique("open groups");
    let mut open_groups: HashSet<Group> = ui.data(|data| data.get_temp(memory)).unwrap_or_default();
    let mut filter: String = ui.data(|data| data.get_temp(memory.with("filter"))).unwrap_or_default();
    let field = ui.add(egui::TextEdit::singleline(&mut filter).hint_text("Filter").desired_width(f32::INFINITY));
    ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Filter"));
    let question = (editor.state.history().revision(), open_groups.clone(), filter.clone());
    let known = ui.data(|data| data.get_temp::<Arc<Listing>>(memory)).filter(|known| known.question == question);
    let listing = known.unwrap_or_else(|| {
        let document = editor.document();
        Arc::new(Listing { rows: rows(document, &open_groups, &filter), numbers: namesakes(document), question })
    });
    ui.data_mut(|data| data.insert_temp(memory, listing.clone()));
    let Listing { rows, numbers, .. } = &*listing;
    ui.data_mut(|data| data.insert_temp(memory.with("filter"), filter));
    if editor.document().objects.is_empty() {
        ui.weak("None yet.");
    }
    let mut action = None;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 4.0;
        let list = egui::ScrollArea::vertical().id_salt("objects");
        list.auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, visible| {
            for index in visible {
                let row = |ui: &mut egui::Ui| show_row(ui, &rows[index], &open_groups, numbers, editor, commands);
                action = ui.push_id(index, |ui| ui.horizontal(row)).inner.inner.or(action.take());
            }
        });
    });
    match action? {
        Action::Select(selection) => return Some(selection),
        Action::SetHidden(ids, hidden) => edits::set_hidden(&mut editor.state, &ids, hidden),
        Action::DeletePart(part) => edits::delete_part(&mut editor.state, part),
        Action::OpenOrClose(group) => {
            if !open_groups.remove(&group) {
                open_groups.insert(group);
            }
            ui.data_mut(|data| data.insert_temp(memory, open_groups));
            ui.ctx().request_repaint();
        }
    }
    None
}

fn units(ui: &mut egui::Ui, editor: &mut Editor) {
    let mut units = editor.document().units;
    let list = egui::ComboBox::from_id_salt("units").selected_text(units.symbol()).width(52.0).show_ui(ui, |ui| {
        Units::ALL.into_iter().for_each(|option| drop(ui.selectable_value(&mut units, option, option.symbol())));
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label("Units"));
    list.response.on_hover_text("Changing the unit converts every length; the model keeps its size");
    if units != editor.document().units {
        edits::set_units(&mut editor.state, units);
    }
}

fn show_row(
    ui: &mut egui::Ui,
    row: &Row,
    open_groups: &HashSet<Group>,
    numbers: &HashMap<ObjectId, usize>,
    editor: &Editor,
    commands: &mut Vec<Command>,
) -> Option<Action> {
    let (places, group) = match row {
        Row::Object(place) | Row::Member(place) => (std::slice::from_ref(place), None),
        Row::Group { group, members } => (&members[..], Some(group)),
    };
    let members: Vec<&Object> = places.iter().map(|&place| &editor.document().objects[place]).collect();
    let name = match (group, &members[0].part) {
        (Some(Group::Layer(layer)), _) => format!("{layer} layer"),
        (Some(Group::Part(_)), Some(part)) => part.name.to_string(),
        _ if let Some(number) = numbers.get(&members[0].id) => format!("{} {number}", members[0].name),
        _ => members[0].name.clone(),
    };
    let name: String =
        name.chars().take(MAX_LETTERS).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    let shown: Vec<Pick> =
        members.iter().filter(|member| !member.hidden).map(|member| Pick::Object(member.id)).collect();
    let selection = &editor.state.selection;
    let touched = members.iter().filter(|member| selection.touches(member.id)).count();

    let mut action = None;
    if matches!(row, Row::Member(_)) {
        ui.add_space(OPENER_WIDTH + ui.spacing().item_spacing.x);
    }
    // A group of which only some members show is unticked, so that a click shows them all.
    let mut is_ticked = shown.len() == members.len();
    let is_mixed = !is_ticked && !shown.is_empty();
    let tick = ui.add(egui::Checkbox::new(&mut is_ticked, "").indeterminate(is_mixed)).on_hover_text("Show or hide");
    ui.ctx().accesskit_node_builder(tick.id, |node| node.set_label(format!("Show {name}")));
    if tick.changed() {
        action = Some(Action::SetHidden(members.iter().map(|member| member.id).collect(), !is_ticked));
    }
    let noun = if matches!(group, Some(Group::Layer(_))) { "Objects" } else { "Faces" };
    if let Some(group) = group.filter(|group| group.can_open(members.len()))
        && opener(ui, noun, &name, open_groups.contains(group)).clicked()
    {
        action = Some(Action::OpenOrClose(group.clone()));
    }

    let trouble = members.iter().filter_map(|member| member.recipe.as_ref()).find_map(|recipe| trouble(recipe.state()));
    let mut remark = egui::RichText::new(kind(&members, &noun.to_lowercase(), touched)).small();
    if let Some((word, _)) = trouble {
        remark = egui::RichText::new(word).small().color(ui.visuals().warn_fg_color);
    }
    // The name comes first. What kind of thing it is gives way to it, but trouble does not.
    let room = ui.available_width() - ROW_PADDING;
    let remark_width = width_of(ui, remark.clone()) + ROW_PADDING;
    let has_remark = trouble.is_some() || width_of(ui, &name) + remark_width <= room;
    let mut text = egui::RichText::new(shortened(ui, &name, room - if has_remark { remark_width } else { 0.0 }));
    let mut shown = shown;
    if shown.is_empty() {
        (text, shown) = (text.weak().italics(), members.iter().map(|member| Pick::Object(member.id)).collect());
    }
    let mut button = egui::Button::selectable(touched > 0, text).truncate();
    button = button.right_text(if has_remark { remark } else { "".into() });
    let response = ui.add(button.min_size(egui::vec2(ui.available_width(), ROW_HEIGHT))).on_hover_ui(|ui| {
        ui.label(&name);
        ui.weak(trouble.map_or(kind(&members, &noun.to_lowercase(), touched), |(_, reason)| sentence(reason)));
    });
    let is_selected = shown.iter().all(|&pick| selection.contains(pick));
    if response.clicked() || (response.secondary_clicked() && !is_selected) {
        let adds = response.clicked() && ui.input(|input| input.modifiers.shift || input.modifiers.command);
        let mut wanted = if adds { selection.clone() } else { Selection::default() };
        wanted.set(shown, !(adds && is_selected));
        action = Some(Action::Select(wanted));
    }
    response.context_menu(|ui| {
        menus::button(ui, Command::Change(Edit::Duplicate), "Duplicate", editor, commands);
        menus::button(ui, Command::Change(Edit::Hide), "Hide", editor, commands);
        menus::button(ui, Command::Isolate, "Isolate", editor, commands);
        match group {
            Some(&Group::Part(part)) if ui.button("Delete Part").clicked() => action = Some(Action::DeletePart(part)),
            Some(Group::Part(_)) => {}
            _ => menus::button(ui, Command::Change(Edit::Delete), "Delete", editor, commands),
        }
    });
    action
}

/// A word for the row, and the reason.
fn trouble(state: &RecipeState) -> Option<(&'static str, &str)> {
    match state {
        RecipeState::Pending => Some(("…", "it is catching up with its inputs")),
        RecipeState::Failed(reason) => Some(("failed", reason)),
        RecipeState::Solved { shortfall, .. } => shortfall.as_deref().map(|reason| ("check", reason)),
    }
}

fn width_of(ui: &egui::Ui, text: impl Into<egui::WidgetText>) -> f32 {
    text.into().into_galley(ui, Some(egui::TextWrapMode::Extend), f32::INFINITY, egui::TextStyle::Button).size().x
}

/// With its middle left out as far as it must be, since names mostly differ in the numbers at their ends.
fn shortened(ui: &egui::Ui, name: &str, room: f32) -> String {
    let (letters, whole): (Vec<char>, f32) = (name.chars().collect(), width_of(ui, name));
    let mut text = name.to_string();
    let mut kept = ((room / whole * letters.len() as f32) as usize + 2).min(letters.len());
    while kept > 2 && width_of(ui, &text) > room {
        kept -= 1;
        let (front, back) = (&letters[..kept / 2], &letters[letters.len() - kept.div_ceil(2)..]);
        text = front.iter().chain(&['…']).chain(back).collect();
    }
    text
}

fn opener(ui: &mut egui::Ui, noun: &str, name: &str, is_open: bool) -> egui::Response {
    let (_, response) = ui.allocate_exact_size(egui::Vec2::splat(OPENER_WIDTH), egui::Sense::click());
    egui::collapsing_header::paint_default_icon(ui, f32::from(is_open), &response);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("{noun} of {name}")));
    let action = if is_open { "Close the list of" } else { "List the" };
    response.on_hover_text(format!("{action} {}", noun.to_lowercase()))
}

/// What a row stands for, and of a group how much is selected.
fn kind(members: &[&Object], noun: &str, selected: usize) -> String {
    match members {
        [object] if object.film().is_some() => "film".into(),
        [Object { recipe: Some(Recipe::Construction(made)), .. }] => made.operation.name.into(),
        [object] if object.is_trimmed() => "trimmed".into(),
        [object] => object.kind().into(),
        _ if (1..members.len()).contains(&selected) => format!("{selected} of {} {noun}", members.len()),
        _ => format!("{} {noun}", members.len()),
    }
}
