//! Which handles follow a transformation, and how closely.
//!
//! Each handle of a rig has a *share* of the move: 1 if it is selected, less if it is near the selection
//! and that is soft. Symmetry then gives each mirror image its partner's share, flipped; tied handles
//! take their leader's; and locked ones drop out.
//!
//! A face that moves as a whole takes its edges along. Its neighbours map theirs alike, so a part stays sewn.

use crate::app::editor::state::{EditorState, Pick, Severity, scope};
use crate::app::editor::viewport::{Display, Toggle};

use crate::geometry::math::Bounds;
use crate::geometry::mesh::Sewing;
use crate::geometry::surface::{Surface, check_points};
use crate::model::document::{Document, Geometry, Handles, Object, ObjectId, Rig};
use crate::solve::fair::{drag_across_seams, resewn};
use glam::{DAffine3, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

/// A point is a mirror image if it lies within this share of the net's diagonal of the exact place.
const MIRROR_TOLERANCE: f64 = 1e-3;
/// Finding the seams of more faces than this would hold up the press.
pub const MAX_PULLED_FACES: usize = 60;
/// As a share of a face's size. CAD programs sew across less.
const WIDEST_GAP: f64 = 1e-4;

/// A handle takes on the move of its `source`, scaled along each axis.
#[derive(Clone, Copy)]
pub struct Mover {
    pub point: usize,
    source: usize,
    pub share: DVec3,
}

/// One rig's handles as they were, and those that move.
pub struct Movers {
    pub members: HashMap<ObjectId, Range<usize>>,
    pub handles: Handles,
    /// In the order of their points.
    pub movers: Vec<Mover>,
    /// The edges of the net that have a moving end.
    pub edges: Vec<[usize; 2]>,
    /// Where the handles are now.
    pub points: Vec<DVec3>,
    is_mirrored: bool,
    /// The NURBS as it was, if the rig is one and all of it moves.
    whole_face: Option<Surface>,
    /// The face as it was, if its neighbours move with it and are to be sewn to it again.
    sewn_face: Option<(ObjectId, Surface)>,
    /// The face with more knots, if the handles are those of that and not of the document's.
    pub refined_face: Option<(ObjectId, Surface)>,
}

/// Symmetry across the middle of a net.
#[derive(Clone, Copy)]
pub struct Mirror {
    pub axis: usize,
    /// Where the net was grabbed. If both of a pair are selected, the one on this side leads.
    pub grabbed: DVec3,
}

fn tree_of(handles: &Handles, points: impl Iterator<Item = usize>) -> RTree<GeomWithData<[f64; 3], usize>> {
    RTree::bulk_load(points.map(|point| GeomWithData::new(handles.points[point].to_array(), point)).collect())
}

/// A soft share falls off as (1 − (d/r)²)².
fn falloff(reach: f64) -> f64 {
    (1.0 - reach.powi(2)).max(0.0).powi(2)
}

/// By leader, the shares that the selected points give.
pub fn point_shares(state: &EditorState, rig: &Rig, display: &Display) -> Vec<f64> {
    let handles = &rig.handles;
    let mut shares = vec![0.0; handles.points.len()];
    let mut selected = Vec::new();
    for (object, range) in &rig.members {
        selected.extend(state.selection.points_of(object.id).map(|point| handles.leaders[range.start + point]));
    }
    if display.has(Toggle::Soft) && !selected.is_empty() {
        let tree = tree_of(handles, selected.iter().copied());
        let radius = display.soft_radius * rig.bounds().diagonal();
        for point in handles.shown() {
            if let Some(nearest) = tree.nearest_neighbor(handles.points[point].to_array()) {
                let distance = handles.points[nearest.data].distance(handles.points[point]);
                shares[point] = falloff(distance / radius);
            }
        }
    }
    for point in selected {
        shares[point] = 1.0;
    }
    shares
}

/// The selection's movers, rig by rig. Whole objects are not mirrored.
pub fn of_selection(state: &EditorState, display: &Display, mirror_axis: Option<usize>, grabbed: DVec3) -> Vec<Movers> {
    let wholes: BTreeSet<ObjectId> = scope::moved_wholly(state);
    if let Some(all) = with_neighbours(state, display).filter(|_| mirror_axis.is_none()) {
        return all;
    }
    let mut all = Vec::new();
    for rig in state.rigs(state.selection.objects()) {
        let mut shares = point_shares(state, &rig, display);
        let mut mirror = mirror_axis.map(|axis| Mirror { axis, grabbed });
        for (_, range) in rig.members.iter().filter(|(object, _)| wholes.contains(&object.id)) {
            mirror = None;
            for point in range.clone() {
                shares[rig.handles.leaders[point]] = 1.0;
            }
        }
        all.push(Movers::new(rig, &shares, mirror));
    }
    all.retain(|own| !own.movers.is_empty());
    all
}

/// The movers of selected points of one part, with the faces beyond the seams following. `None` for any other selection.
fn with_neighbours(state: &EditorState, display: &Display) -> Option<Vec<Movers>> {
    let is_face =
        |object: &Object| object.recipe.is_none() && object.surface().is_some_and(|surface| surface.tensor().is_some());
    let chosen: Vec<&Object> = state.objects(state.selection.objects()).collect();
    let part = chosen.first()?.part_id()?;
    if state.selection.whole_objects().next().is_some()
        || !chosen.iter().all(|object| is_face(object) && object.part_id() == Some(part))
    {
        return None;
    }
    let (selected, bounds) = (
        scope::selected_positions(state),
        chosen.iter().map(|object| object.bounds()).fold(Bounds::EMPTY, Bounds::union),
    );
    let radius = if display.has(Toggle::Soft) { display.soft_radius * bounds.diagonal() } else { 0.0 };
    let reach = radius.max(MIRROR_TOLERANCE * bounds.diagonal());
    let near = |bounds: Bounds| -> Vec<&Object> {
        state
            .document()
            .faces_of(part)
            .filter(|object| !object.hidden && is_face(object) && object.bounds().meets(bounds, reach))
            .collect()
    };
    let following = near(bounds);
    if !(2..=MAX_PULLED_FACES).contains(&following.len()) {
        return None;
    }
    // The faces beyond those stay where they are, and keep their seams too.
    let around = near(following.iter().map(|object| object.bounds()).fold(bounds, Bounds::union));
    let objects = if around.len() <= MAX_PULLED_FACES { around } else { following.clone() };
    let tree = RTree::bulk_load(selected.iter().map(DVec3::to_array).collect());
    let (mut faces, mut shares) = (Vec::new(), Vec::new());
    for object in &objects {
        let rig = state.rigs([object.id]).pop()?;
        let mut own = vec![0.0; rig.handles.points.len()];
        for point in rig.handles.shown().filter(|_| radius > 0.0) {
            let position = rig.handles.points[point];
            own[point] = falloff(position.distance((*tree.nearest_neighbor(position.to_array())?).into()) / radius);
        }
        state.selection.points_of(object.id).for_each(|point| own[rig.handles.leaders[point]] = 1.0);
        let follows = following.iter().any(|other| other.id == object.id);
        let locked: Vec<usize> =
            if follows { object.locked_control_points().collect() } else { (0..own.len()).collect() };
        locked.iter().for_each(|&point| own[point] = 0.0);
        faces.push((object.surface()?.clone(), locked));
        shares.push(own);
    }
    sewn_movers(state, &objects, &drag_across_seams(&faces, &shares)?)
}

pub fn sewn_movers(state: &EditorState, objects: &[&Object], shares: &[Vec<f64>]) -> Option<Vec<Movers>> {
    let mut all = Vec::new();
    for (object, shares) in objects.iter().zip(shares) {
        let movers = Movers::new(state.rigs([object.id]).pop()?, shares, None);
        // A face that stays is sewn to those that move all the same.
        all.push(Movers { sewn_face: Some((object.id, object.surface()?.clone())), ..movers });
    }
    // An edge follows the first face that has it, which must be one that moves.
    all.sort_by_key(|own| own.movers.is_empty());
    all.iter().any(|own| !own.movers.is_empty()).then_some(all)
}

/// Gives the faces that were pulled together their shared edges again, within the current undo step.
pub fn resew(state: &mut EditorState, all: &[Movers]) {
    let (ids, old): (Vec<ObjectId>, Vec<Surface>) = all.iter().filter_map(|own| own.sewn_face.clone()).unzip();
    let new: Vec<Surface> = state.objects(ids.iter().copied()).filter_map(Object::surface).cloned().collect();
    if old.len() > 1 && new.len() == old.len() {
        let sewn = resewn(&old, new);
        let grown = old.iter().zip(&sewn).filter(|(old, new)| {
            new.edge_tolerance() > (2.0 * old.edge_tolerance()).max(WIDEST_GAP * old.bounds().diagonal())
        });
        if let Some(gap) = grown.map(|(_, new)| new.edge_tolerance()).reduce(f64::max) {
            let gap = state.document().units.describe(gap, 2);
            state.tell(Severity::Warning, format!("A face has too few points to follow its neighbour, so their seam gapes by up to {gap}. Undo, and give it more with Insert Knot."));
        }
        let mut faces: HashMap<ObjectId, Surface> = ids.iter().copied().zip(sewn).collect();
        state.continue_edit(&ids, |object| {
            if let Some(face) = faces.remove(&object.id) {
                object.geometry = Geometry::Surface(face);
            }
        });
    }
    warn_of_tears(state, all);
}

/// Compares the seams of the moved faces' parts with those before the undo step.
fn warn_of_tears(state: &mut EditorState, all: &[Movers]) {
    let moved = state.objects(all.iter().flat_map(|own| own.members.keys().copied()));
    let parts: BTreeSet<ObjectId> =
        moved.filter(|object| object.film().is_none()).filter_map(Object::part_id).collect();
    let Some(before) = state.history().before_last_edit() else { return };
    let open_count = |document: &Document, part: ObjectId| {
        let faces: Vec<Surface> = document.faces_of(part).filter_map(Object::surface).cloned().collect();
        Sewing::of(&faces).edges.iter().filter(|edge| edge.is_open()).count()
    };
    let is_partly_moved =
        |part: &ObjectId| state.document().faces_of(*part).any(|face| !state.selection.contains(Pick::Object(face.id)));
    let follows = |part: &ObjectId| state.document().faces_of(*part).any(Object::is_pending);
    if parts
        .iter()
        .filter(|part| is_partly_moved(part) && !follows(part))
        .any(|&part| open_count(state.document(), part) > open_count(before, part))
    {
        state.tell(
            Severity::Warning,
            "That has opened a seam of the part. Show Open Edges marks it, and Undo closes it again.",
        );
    }
}

impl Mirror {
    /// Returns whether any moving point has an image.
    fn apply(self, handles: &Handles, shares: &[f64], movers: &mut [Mover]) -> bool {
        let bounds = Bounds::of(handles.shown_positions());
        let middle = bounds.centre();
        let tree = tree_of(handles, handles.shown());
        let flip = DVec3::ONE - 2.0 * DVec3::AXES[self.axis];
        let mut has_image = false;
        for point in handles.shown().filter(|&point| shares[point] > 0.0) {
            let offset = handles.points[point] - middle;
            let image = middle + flip * offset;
            let Some(partner) = tree.nearest_neighbor(image.to_array()).map(|found| found.data) else { continue };
            if handles.points[partner].distance(image) >= MIRROR_TOLERANCE * bounds.diagonal() {
                continue;
            }
            has_image = true;
            let is_on_grabbed_side = offset[self.axis] * (self.grabbed - middle)[self.axis] >= 0.0;
            if partner == point {
                // A point in the mirror's plane stays in it.
                movers[point].share[self.axis] = 0.0;
            } else if shares[point] > shares[partner] || (shares[point] == shares[partner] && is_on_grabbed_side) {
                movers[partner] = Mover { point: partner, source: point, share: flip * shares[point] };
            }
        }
        has_image
    }
}

impl Movers {
    /// `shares` is by leader.
    pub fn new(rig: Rig, shares: &[f64], mirror: Option<Mirror>) -> Self {
        let mut of_leaders: Vec<Mover> =
            (0..shares.len()).map(|point| Mover { point, source: point, share: DVec3::splat(shares[point]) }).collect();
        let is_mirrored = mirror.is_some_and(|mirror| mirror.apply(&rig.handles, shares, &mut of_leaders));
        let locks = rig.locks();
        let mut movers = Vec::new();
        for (point, &leader) in rig.handles.leaders.iter().enumerate() {
            if !locks[leader] && of_leaders[leader].share != DVec3::ZERO {
                movers.push(Mover { point, ..of_leaders[leader] });
            }
        }
        let whole_face = whole_face(&rig, &movers);
        let mut edges = rig.edges();
        let members = rig.members.iter().map(|(object, range)| (object.id, range.clone())).collect();
        let mut own = Self {
            members,
            points: rig.handles.points.clone(),
            handles: rig.handles,
            movers,
            edges: Vec::new(),
            is_mirrored,
            whole_face,
            sewn_face: None,
            refined_face: None,
        };
        edges.retain(|ends| ends.iter().any(|&end| own.moves(end)));
        own.edges = edges;
        own
    }

    /// Takes the rig's number of the handle.
    pub fn moves(&self, point: usize) -> bool {
        self.movers.binary_search_by_key(&point, |mover| mover.point).is_ok()
    }

    /// Goes on as if the handles had stood `made` further back when the move began.
    pub fn rewind(&mut self, made: DVec3) {
        for mover in &self.movers {
            self.handles.points[mover.point] -= mover.share * made;
        }
    }

    /// Where each of the movers lands.
    fn targets(&self, transform: DAffine3, pivot: DVec3) -> Vec<DVec3> {
        let points = &self.handles.points;
        let target = |mover: &Mover| points[mover.point] + mover.share * shift(points[mover.source], transform, pivot);
        self.movers.iter().map(target).collect()
    }
}

fn whole_face(rig: &Rig, movers: &[Mover]) -> Option<Surface> {
    let [(object, _)] = rig.members[..] else { return None };
    let surface = object.surface().filter(|surface| object.film().is_none() && surface.tensor().is_some())?;
    let handles = &rig.handles;
    let follows_fully = |mover: &&Mover| {
        handles.active[mover.point] && mover.share == DVec3::ONE && mover.source == handles.leaders[mover.point]
    };
    let moves_wholly = movers.iter().filter(follows_fully).count() == handles.active.iter().filter(|&&is| is).count();
    moves_wholly.then(|| surface.clone())
}

/// How far a transformation about the pivot moves a point.
fn shift(point: DVec3, transform: DAffine3, pivot: DVec3) -> DVec3 {
    let offset = point - pivot;
    transform.transform_vector3(offset) - offset + transform.translation
}

fn place_face(object: &mut Object, face: &Surface, transform: DAffine3, pivot: DVec3) {
    let moved = face.mapped(|point| point + shift(point, transform, pivot));
    // A mirror image would have its normals pointing into the part.
    let is_mirrored = transform.matrix3.determinant() < 0.0;
    object.geometry = Geometry::Surface(if is_mirrored { moved.transposed() } else { moved });
}

/// Begins the undo step of a transformation.
pub fn begin(state: &mut EditorState, label: &str, all: &[Movers], wants_mirror: bool) {
    state.edit(label, |_| {});
    for (id, face) in all.iter().filter_map(|own| own.refined_face.as_ref()) {
        state.selection.drop_points_of(*id);
        state.continue_edit(&[*id], |object| object.geometry = Geometry::Surface(face.clone()));
    }
    if wants_mirror && state.selection.whole_objects().next().is_none() && !all.iter().any(|own| own.is_mirrored) {
        state.tell(Severity::Info, "Symmetry does nothing here: the net has no points opposite these");
    }
}

/// Transforms about the pivot, within the current undo step.
pub fn place(state: &mut EditorState, all: &mut [Movers], transform: DAffine3, pivot: DVec3) {
    let targets: Vec<Vec<DVec3>> = all.iter().map(|own| own.targets(transform, pivot)).collect();
    if targets.iter().any(|points| check_points(points).is_err()) {
        return state.tell(Severity::Info, "That would move points beyond the limit of coordinates");
    }
    let mut changed = HashMap::new();
    for (own, targets) in all.iter_mut().zip(targets) {
        let before = own.points.clone();
        for (mover, target) in own.movers.iter().zip(targets) {
            own.points[mover.point] = target;
        }
        for (&id, range) in &own.members {
            if own.points[range.clone()] != before[range.clone()] {
                changed.insert(id, (&own.points[range.clone()], &own.whole_face));
            }
        }
    }
    if !changed.is_empty() {
        let ids: Vec<ObjectId> = changed.keys().copied().collect();
        state.continue_edit(&ids, |object| match changed[&object.id] {
            (_, Some(face)) => place_face(object, face, transform, pivot),
            (points, None) => object.set_handles(points),
        });
    }
}

/// Moves the selection as one undo step.
pub fn shift_selection(
    state: &mut EditorState,
    display: &Display,
    mirror_axis: Option<usize>,
    label: &str,
    offset: DVec3,
) {
    let pivot = scope::pivot(state).unwrap_or_default();
    let mut all = of_selection(state, display, mirror_axis, pivot);
    if all.is_empty() {
        return state.tell(Severity::Info, "The selected points are locked");
    }
    begin(state, label, &all, mirror_axis.is_some());
    place(state, &mut all, DAffine3::from_translation(offset), pivot);
    resew(state, &all);
}
