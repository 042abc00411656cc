//! Which handles follow a transformation, and how closely.

use super::display::Toggle;
use super::{Editor, Pick, Severity};
use crate::analysis::Location;
use crate::document::{Handles, Object};
use crate::math::Bounds;
use crate::patch::Shapes;
use crate::surface::check_points;
use glam::{DAffine3, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A handle takes on the move of its `source`, scaled along each axis.
#[derive(Clone, Copy)]
pub struct Mover {
    pub point: usize,
    source: usize,
    pub share: DVec3,
}

/// One object's handles as they were, and those that move.
pub struct Movers {
    pub object: usize,
    pub handles: Handles,
    pub movers: Vec<Mover>,
    /// The edges of the net that have a moving end.
    pub edges: Vec<[usize; 2]>,
    is_mirrored: bool,
}

fn tree_of(handles: &Handles, points: impl Iterator<Item = usize>) -> RTree<GeomWithData<[f64; 3], usize>> {
    RTree::bulk_load(points.map(|point| GeomWithData::new(handles.points[point].to_array(), point)).collect())
}

impl Movers {
    /// `shares` is by leader. `mirror` is an axis, and a point on the side that leads.
    fn new(index: usize, object: &Object, handles: Handles, shares: &[f64], mirror: Option<(usize, DVec3)>) -> Self {
        let mut movers: Vec<Mover> = shares
            .iter()
            .enumerate()
            .map(|(point, &share)| Mover { point, source: point, share: DVec3::splat(share) })
            .collect();
        let mut is_mirrored = false;
        if let Some((axis, leading)) = mirror {
            let (bounds, tree) =
                (Bounds::of(handles.shown().map(|point| handles.points[point])), tree_of(&handles, handles.shown()));
            let flip = DVec3::ONE - 2.0 * DVec3::AXES[axis];
            for point in handles.shown().filter(|&point| shares[point] > 0.0) {
                let (own, middle) = (handles.points[point], bounds.centre());
                let image = middle + flip * (own - middle);
                let partner = tree
                    .nearest_neighbor(image.to_array())
                    .map(|found| found.data)
                    .filter(|&other| handles.points[other].distance(image) < 1e-3 * bounds.diagonal());
                is_mirrored |= partner.is_some();
                match partner {
                    Some(other) if other == point => movers[point].share[axis] = 0.0,
                    Some(other)
                        if (shares[point], (own - middle)[axis] * (leading - middle)[axis] >= 0.0)
                            > (shares[other], false) =>
                    {
                        movers[other] = Mover { point: other, source: point, share: flip * shares[point] };
                    }
                    _ => {}
                }
            }
        }
        let tied = handles
            .leaders
            .iter()
            .enumerate()
            .filter(|(_, leader)| !object.locked.contains(leader))
            .map(|(point, &leader)| Mover { point, ..movers[leader] });
        let mut own = Self {
            object: index,
            movers: tied.filter(|mover| mover.share != DVec3::ZERO).collect(),
            handles,
            edges: Vec::new(),
            is_mirrored,
        };
        own.edges = object.handle_edges().into_iter().filter(|ends| ends.iter().any(|&end| own.moves(end))).collect();
        own
    }

    pub fn moves(&self, point: usize) -> bool {
        self.movers.binary_search_by_key(&point, |mover| mover.point).is_ok()
    }

    fn moved(&self, transform: DAffine3, pivot: DVec3) -> Vec<DVec3> {
        let mut points = self.handles.points.clone();
        for mover in &self.movers {
            let offset = self.handles.points[mover.source] - pivot;
            points[mover.point] += mover.share * (transform.transform_vector3(offset) - offset + transform.translation);
        }
        points
    }
}

impl Editor {
    /// For each handle, how much of a move it takes on.
    pub(super) fn shares(&self, index: usize, handles: &Handles, is_soft: bool) -> Vec<f64> {
        let mut shares = vec![f64::from(self.selection.contains(Pick::Object(index))); handles.points.len()];
        if is_soft && self.selection.points_of(index).next().is_some() {
            let (tree, radius) = (
                tree_of(handles, self.selection.points_of(index)),
                self.display.soft_radius * self.document().objects[index].bounds().diagonal(),
            );
            for point in handles.shown() {
                let distance = tree
                    .nearest_neighbor(handles.points[point].to_array())
                    .map_or(radius, |found| handles.points[found.data].distance(handles.points[point]));
                shares[point] = shares[point].max((1.0 - (distance / radius).powi(2)).max(0.0).powi(2));
            }
        }
        self.selection.points_of(index).for_each(|point| shares[point] = 1.0);
        shares
    }

    /// The selection's movers. `leading` is where it was grabbed.
    pub(super) fn movers(&self, leading: DVec3) -> Vec<Movers> {
        let of_object = |index: usize| {
            let (object, is_whole) = (&self.document().objects[index], self.selection.contains(Pick::Object(index)));
            let handles = object.handles();
            let shares = self.shares(index, &handles, self.display.has(Toggle::Soft));
            Movers::new(index, object, handles, &shares, self.mirror.filter(|_| !is_whole).map(|axis| (axis, leading)))
        };
        self.selection.objects().into_iter().map(of_object).filter(|own| !own.movers.is_empty()).collect()
    }

    /// The least move of the free control points that carries one point of the surface along.
    pub(super) fn movers_under(&self, index: usize, location: Location) -> Option<Movers> {
        let object = &self.document().objects[index];
        let (basis, handles) = (object.surface()?.basis(), object.handles());
        let (patch, mut shares) = (&basis.patches[location.patch], vec![0.0; handles.points.len()]);
        let shapes = Shapes::at_point(basis, patch, location.at);
        let [values] = shapes.at(0);
        patch
            .stencil
            .iter()
            .map(|&point| basis.leaders[point])
            .zip(values)
            .filter(|(leader, _)| !object.locked.contains(leader))
            .for_each(|(leader, value)| shares[leader] += value);
        let total = Some(shares.iter().map(|share| share * share).sum::<f64>()).filter(|&total| total > 1e-3)?;
        shares.iter_mut().for_each(|share| *share /= total);
        Some(Movers::new(index, object, handles, &shares, self.mirror.map(|axis| (axis, location.position))))
    }

    /// Begins the undo step of a transformation.
    pub(super) fn begin_moving(&mut self, label: &str, all: &[Movers]) {
        self.edit(label);
        if self.mirror.is_some()
            && self.selection.whole_objects().next().is_none()
            && !all.iter().any(|own| own.is_mirrored)
        {
            self.tell(Severity::Info, "Symmetry does nothing here: the net has no points opposite these");
        }
        let document = self.history.continue_edit();
        for own in all {
            if document.objects[own.object].film.is_some() {
                document.objects[own.object].remember_shape();
            }
        }
    }

    /// Transforms about the pivot, within the current undo step.
    pub(super) fn place(&mut self, all: &[Movers], transform: DAffine3, pivot: DVec3) {
        for own in all {
            let points = own.moved(transform, pivot);
            if check_points(&own.movers.iter().map(|mover| points[mover.point]).collect::<Vec<_>>()).is_err() {
                return self.tell(Severity::Info, "That would move points beyond the limit of coordinates");
            } else if points != self.document().objects[own.object].handle_points() {
                self.history.continue_edit().objects[own.object].set_handles(points);
            }
        }
    }

    /// Moves the selection as one undo step.
    pub fn shift_selection(&mut self, label: &str, offset: DVec3) {
        self.cancel_gesture();
        let pivot = self.pivot().unwrap_or_default();
        let all = self.movers(pivot);
        if all.is_empty() {
            return self.tell(Severity::Info, "The selected points are locked");
        }
        self.begin_moving(label, &all);
        self.place(&all, DAffine3::from_translation(offset), pivot);
    }

    pub(super) fn nudge(&mut self, direction: usize, sign: f64) {
        let (mut left, mut step) = (DVec3::AXES.to_vec(), DVec3::ZERO);
        // Each of the screen's directions claims an axis of its own, the upward one first.
        for own in [1, 0, 2] {
            let screen = self.view.camera.axes()[own];
            left.sort_by(|a, b| a.dot(screen).abs().total_cmp(&b.dot(screen).abs()));
            step +=
                left.pop().filter(|_| own == direction).map_or(DVec3::ZERO, |axis| axis * axis.dot(screen).signum());
        }
        self.shift_selection("Nudge", 0.1 * sign * super::grid::spacing(&self.view) * step);
    }
}
