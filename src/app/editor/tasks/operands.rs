//! Which objects an operation is given, from the selection. Where that says too little, from what is visible.

use crate::app::editor::state::{EditorState, scope};
use crate::geometry::surface::Curve;
use crate::model::document::{Object, ObjectId, Operation, ParameterKind, Takes, Tools};
use crate::model::recipes::{JOIN, Operands, candidates};
use std::collections::HashSet;

/// A profile reaches a rail, and a face its neighbour, if it comes within this share of its size.
const NEAR: f64 = 0.05;

fn ids(objects: &[&Object]) -> Vec<ObjectId> {
    objects.iter().map(|object| object.id).collect()
}

/// The visible curves from which nothing has been made yet.
fn unused_curves(state: &EditorState) -> Vec<&Object> {
    let makers =
        state.document().objects.iter().filter(|object| object.surface().is_some()).filter_map(Object::construction);
    let used: HashSet<ObjectId> =
        makers.flat_map(|made| &made.inputs).filter(|input| input.tool.is_none()).map(|input| input.id).collect();
    let is_free =
        |object: &&Object| !state.is_frame_curve(object) && !used.contains(&object.leader().unwrap_or(object.id));
    state.document().visible().filter(|object| object.curve().is_some()).filter(is_free).collect()
}

fn visible_surfaces(state: &EditorState) -> Vec<&Object> {
    state.document().visible().filter(|object| object.surface().is_some() && !object.is_speck()).collect()
}

/// The surfaces that the selection touches, each with the rest of its part.
fn selected_bodies(state: &EditorState) -> Vec<&Object> {
    let body_of = |object: &Object| object.part_id().unwrap_or(object.id);
    let mut surfaces = visible_surfaces(state);
    let bodies: HashSet<ObjectId> =
        surfaces.iter().filter(|object| state.selection.touches(object.id)).map(|object| body_of(object)).collect();
    surfaces.retain(|object| bodies.contains(&body_of(object)));
    surfaces
}

fn is_chosen(state: &EditorState, object: &Object) -> bool {
    state.selection.touches(object.id) && scope::is_wholly_selected(state, object)
}

/// Selected curves cut the selected bodies, or all. Selected bodies cut the others. With neither, a plane will cut.
fn with_cutters(state: &EditorState, operation: &Operation, wants_plane: bool) -> Operands {
    let (selected, mut all) = (selected_bodies(state), visible_surfaces(state));
    let takes_plane = operation.parameters.iter().any(|parameter| matches!(parameter.kind, ParameterKind::Plane(_)));
    let (mut curves, others): (Vec<&Object>, _) =
        unused_curves(state).into_iter().partition(|curve| is_chosen(state, curve));
    if curves.is_empty() && !takes_plane {
        curves = others.into_iter().filter(|curve| !curve.is_constructed()).collect();
        if curves.is_empty() {
            return Operands::default();
        }
    }
    if wants_plane || !curves.is_empty() || selected.is_empty() || selected.len() == all.len() {
        let tools = Vec::from_iter((!wants_plane && !curves.is_empty()).then(|| ids(&curves)));
        return Operands { objects: ids(if selected.is_empty() { &all } else { &selected }), tools };
    }
    let cutters: HashSet<ObjectId> = ids(&selected).into_iter().collect();
    all.retain(|object| !cutters.contains(&object.id));
    Operands { objects: ids(&all), tools: vec![ids(&selected)] }
}

/// Two curves are rails if a profile runs from one to the other. Else the longest curve is, and rather an open one.
fn with_rails(objects: &[&Object]) -> Operands {
    let mut curves: Vec<(ObjectId, &Curve)> =
        objects.iter().filter_map(|object| Some((object.id, object.curve()?))).collect();
    if curves.len() < 2 {
        return Operands::default();
    }
    let size = |curve: &Curve| curve.bounds().diagonal();
    let is_closed = |curve: &Curve| curve.ends()[0].distance(curve.ends()[1]) < NEAR * size(curve);
    curves.sort_by(|a, b| size(b.1).total_cmp(&size(a.1)));
    if is_closed(curves[0].1) && !is_closed(curves[1].1) && size(curves[1].1) > 0.5 * size(curves[0].1) {
        curves.swap(0, 1);
    }
    let reaches = |profile: &Curve, rail: &Curve| {
        profile
            .ends()
            .iter()
            .any(|&end| rail.position(rail.closest_parameter(end)).distance(end) < NEAR * size(profile))
    };
    let spans_two = curves[2..].iter().any(|(_, profile)| curves[..2].iter().all(|(_, rail)| reaches(profile, rail)));
    let (rails, profiles) = curves.split_at(if spans_two { 2 } else { 1 });
    Operands {
        objects: profiles.iter().map(|profile| profile.0).collect(),
        tools: rails.iter().map(|rail| vec![rail.0]).collect(),
    }
}

fn bodies<'a>(state: &'a EditorState, operation: &Operation) -> Vec<&'a Object> {
    let (selected, mut all) = (selected_bodies(state), visible_surfaces(state));
    // A lone selected face is joined to its neighbours, but a sail over it is none of those.
    if let [lone] = selected[..] {
        let reach = NEAR * lone.bounds().diagonal();
        let kind = |object: &Object| (object.film().is_some(), object.marks.is_surroundings);
        all.retain(|other| kind(other) == kind(lone) && other.bounds().meets(lone.bounds(), reach));
    }
    let curves: Vec<&Object> =
        state.document().visible().filter(|object| object.curve().is_some() && is_chosen(state, object)).collect();
    // What was just made is selected, but one face or curve alone has nothing to be joined to.
    let least = if operation.name == JOIN.name { 2 } else { 1 };
    let free = unused_curves(state);
    let choices =
        if operation.takes == Takes::BodiesOrCurves { vec![selected, curves, all, free] } else { vec![selected, all] };
    let is_enough = |objects: &&Vec<&Object>| objects.len() >= least;
    let lone = choices.iter().find(|objects| objects.iter().any(|object| object.surface().is_some()));
    let best = choices
        .iter()
        .find(is_enough)
        .filter(|objects| lone.is_none() || objects[0].surface().is_some() || is_chosen(state, objects[0]));
    best.or(lone).cloned().unwrap_or_default()
}

/// The selected objects that suit. With none, the scans, or else all that suit, but for the curves that films follow.
fn plain<'a>(state: &'a EditorState, operation: &Operation) -> Vec<&'a Object> {
    let visible = || state.document().visible();
    let chosen = candidates(operation, visible().filter(|object| state.selection.touches(object.id)));
    let scans = candidates(operation, visible().filter(|object| !object.scan().is_empty()));
    let is_meant = |object: &&Object| {
        !state.is_frame_curve(object) && (object.surface().is_none() || operation.takes == Takes::Surfaces)
    };
    let rest = match operation.takes {
        Takes::Profiles | Takes::Strokes => unused_curves(state),
        _ => candidates(operation, visible().filter(is_meant)),
    };
    // What was just drawn is selected, but one alone is too few for an operation that joins several.
    let least =
        if matches!(operation.takes, Takes::Curves | Takes::Surfaces) || operation.tools.is_some() { 2 } else { 1 };
    let scans = if operation.takes == Takes::Data { scans } else { Vec::new() };
    [chosen, scans, rest].into_iter().find(|objects| objects.len() >= least).unwrap_or_default()
}

/// With `wants_plane`, nothing is taken for a cutter.
pub fn operands(state: &EditorState, operation: &Operation, wants_plane: bool) -> Operands {
    let objects = match (operation.tools, operation.takes) {
        (Some(Tools::Cutters), _) => return with_cutters(state, operation, wants_plane),
        (Some(Tools::Rails), _) => return with_rails(&plain(state, operation)),
        (None, Takes::Bodies | Takes::BodiesOrCurves | Takes::Traced) => bodies(state, operation),
        (None, _) => plain(state, operation),
    };
    Operands { objects: ids(&objects), tools: Vec::new() }
}

/// What an operation would take now or, if nothing suits, what it needs.
pub fn operands_in_words(state: &EditorState, operation: &Operation) -> String {
    const MAX_NAMES: usize = 3;
    let listed = |ids: &[ObjectId]| {
        let mut seen = HashSet::new();
        let rows =
            state.objects(ids.iter().copied()).filter(|object| seen.insert(object.part_id().unwrap_or(object.id)));
        let names: Vec<&str> =
            rows.map(|object| object.part.as_ref().map_or(&*object.name, |part| &part.name)).collect();
        let more =
            if names.len() > MAX_NAMES { format!(" and {} more", names.len() - MAX_NAMES) } else { String::new() };
        format!("“{}”{more}", names[..names.len().min(MAX_NAMES)].join("”, “"))
    };
    let Operands { objects, tools } = operands(state, operation, false);
    if !objects.is_empty() {
        let role = if operation.tools == Some(Tools::Rails) { "along" } else { "with" };
        let tools = if tools.is_empty() { String::new() } else { format!(", {role} {}", listed(&tools.concat())) };
        return format!("It would take {}{tools}. Select other objects to change that.", listed(&objects));
    }
    let needs = match (operation.tools, operation.takes) {
        (Some(Tools::Rails), _) => "a profile curve, and one or two curves as rails",
        (Some(Tools::Cutters), _) if state.document().has_visible_surface() => "a curve beside the surface",
        (_, Takes::Curves) => "two or more curves",
        (_, Takes::EachCurve | Takes::Profiles | Takes::Strokes) => "a curve",
        (_, Takes::Data) => "a scan, a mesh or section curves",
        (_, Takes::Surfaces) => "two surfaces",
        (_, Takes::BodiesOrCurves) => "surfaces, or curves",
        (_, Takes::Bodies | Takes::Traced | Takes::Edges) => "a surface",
    };
    format!("{} needs {needs}. Make or import that first, or select it.", operation.label)
}
