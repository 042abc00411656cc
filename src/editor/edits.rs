//! Edits of whole objects and of their nets' structure. Each is one undo step.

use super::{Editor, Pick, Selection, Severity};
use crate::analysis::Projector;
use crate::basis::{GeometryError, KnotVector, require};
use crate::document::{Film, Geometry, Object, Units};
use crate::math::{Rule, significant};
use crate::surface::{CageEdit, Curve, Net, Surface};
use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Duplicate,
    Delete,
    Hide,
    ShowAll,
    Lock(bool),
    Bake,
    AddPoint,
    RemovePoint,
    InsertKnot(usize),
    RemoveKnot(usize),
    Raise,
    /// The points along u and v, and the degree.
    Rebuild([usize; 2], usize),
    Weight(f64),
    Cage(CageEdit),
}

/// An object's new source, and the handles to select on it.
type Restructured = (Vec<Geometry>, Vec<usize>);

fn suits(edit: Edit, part: &Geometry) -> bool {
    match (edit, part) {
        (Edit::InsertKnot(_) | Edit::RemoveKnot(_) | Edit::Cage(_), Geometry::Curve(_)) => false,
        (_, Geometry::Curve(_)) => true,
        (_, Geometry::Surface(surface)) => match (edit, surface.net()) {
            (Edit::Cage(CageEdit::Use(scheme)), Net::Mesh(net)) => net.scheme != scheme,
            (Edit::Cage(_), net) => matches!(net, Net::Mesh(_)),
            (Edit::Raise, Net::Triangle(_)) => true,
            (_, net) => matches!(net, Net::Tensor(_)),
        },
    }
}

fn weighted(weights: Option<&[f64]>, count: usize, chosen: &[usize], weight: f64) -> Option<Vec<f64>> {
    let mut weights = weights.map_or(vec![1.0; count], Vec::from);
    chosen.iter().for_each(|&point| weights[point] = weight);
    Some(weights)
}

fn edit_curve(curve: &Curve, edit: Edit, chosen: &[usize], is_joined: bool) -> Result<Curve, GeometryError> {
    match edit {
        Edit::RemovePoint => {
            require!(
                !is_joined || chosen.iter().all(|point| (1..curve.points().len() - 1).contains(point)),
                "this point joins two curves of the frame, so it must stay"
            );
            let mut distinct: Vec<usize> = chosen
                .iter()
                .copied()
                .filter(|&point| !curve.points()[..point].contains(&curve.points()[point]))
                .collect();
            distinct.sort_unstable();
            distinct.into_iter().rev().try_fold(curve.clone(), |curve, point| curve.without_point(point))
        }
        Edit::Rebuild([count, _], degree) => curve.fitted_to(KnotVector::uniform(degree.min(count - 1), count)),
        Edit::Weight(weight) => Curve::new(
            curve.knots().clone(),
            curve.points().to_vec(),
            weighted(curve.weights(), curve.points().len(), chosen, weight),
        ),
        _ => curve.enriched(chosen.first().copied(), edit == Edit::Raise),
    }
}

fn edit_surface(surface: &Surface, edit: Edit, chosen: &[usize]) -> Result<(Surface, Vec<usize>), GeometryError> {
    let near = chosen.first().copied();
    // A frame point belongs to the side that it lies on.
    let side_axis = surface
        .tensor()
        .zip(near)
        .map_or(0, |(net, point)| usize::from(net.place(point)[1] % (net.counts()[1] - 1) != 0));
    let edited = match (edit, surface.tensor()) {
        (Edit::Cage(edit), _) => return surface.with_cage_edited(edit, chosen),
        (Edit::AddPoint, _) => surface.with_knot(side_axis, near),
        (Edit::RemovePoint, _) => surface.without_knot(side_axis, near),
        (Edit::InsertKnot(axis), _) => surface.with_knot(axis, near),
        (Edit::RemoveKnot(axis), _) => surface.without_knot(axis, near),
        (Edit::Rebuild(counts, degree), _) => {
            surface.fitted_to(counts.map(|count| KnotVector::uniform(degree.min(count - 1), count)))
        }
        (Edit::Weight(weight), Some(net)) => Surface::nurbs(
            net.knots.clone(),
            surface.points().to_vec(),
            weighted(net.weights.as_deref(), surface.points().len(), chosen, weight),
        ),
        _ => surface.raised(),
    };
    Ok((edited?, Vec::new()))
}

/// How far the new shape lies from the old. Of a film's frame, only the boundary counts.
fn deviation(old: &Geometry, new: &Geometry, is_frame: bool) -> f64 {
    let curves = |old: &Curve, new: &Curve| {
        let samples = Rule::trapezoid(60).nodes_in(old.knots().domain()).into_iter().map(|t| old.position(t));
        samples.map(|point| new.position(new.closest_parameter(point)).distance(point)).fold(0.0, f64::max)
    };
    match (old, new) {
        (Geometry::Curve(old), Geometry::Curve(new)) => curves(old, new),
        (Geometry::Surface(old), Geometry::Surface(new)) => {
            let projector = Projector::new(new);
            old.boundary_samples(8)
                .into_iter()
                .map(|point| projector.distance(point))
                .fold(if is_frame { 0.0 } else { projector.deviation_of(old) }, f64::max)
        }
        _ => 0.0,
    }
}

impl Editor {
    /// The selected objects, or else the only one there is.
    pub(super) fn targets(&self) -> Vec<usize> {
        let only = self.document().visible().map(|(index, _)| index).take(2).collect::<Vec<_>>();
        if self.selection.is_empty() && only.len() == 1 { only } else { self.selection.objects().into_iter().collect() }
    }

    pub(super) fn can_apply(&self, edit: Edit) -> bool {
        let objects = &self.document().objects;
        let has_points = |index: usize| self.selection.points_of(index).next().is_some();
        match edit {
            Edit::Duplicate | Edit::Delete | Edit::Hide => !self.selection.is_empty(),
            Edit::ShowAll => objects.iter().any(|object| object.hidden),
            Edit::Lock(true) => self.selection.objects().into_iter().any(has_points),
            Edit::Lock(false) => self.targets().into_iter().any(|index| !objects[index].locked.is_empty()),
            Edit::Bake => {
                self.targets().into_iter().any(|index| objects[index].film.as_ref().is_some_and(Film::is_solved))
            }
            _ => {
                let needs_points = matches!(
                    edit,
                    Edit::RemovePoint
                        | Edit::Weight(_)
                        | Edit::Cage(CageEdit::Extrude | CageEdit::InsertLoop | CageEdit::DeleteFaces)
                );
                self.targets().into_iter().any(|index| {
                    (has_points(index) || !needs_points) && objects[index].source().iter().any(|part| suits(edit, part))
                })
            }
        }
    }

    pub fn apply(&mut self, edit: Edit) {
        self.cancel_gesture();
        let (targets, selection) = (self.targets(), self.selection.clone());
        let label = super::Command::Change(edit)
            .entry()
            .map_or(if matches!(edit, Edit::Weight(_)) { "Weight" } else { "Rebuild" }, |entry| entry.label);
        let mut each = |change: &dyn Fn(usize, &mut Object)| {
            let document = self.edit(label);
            targets.iter().for_each(|&index| change(index, &mut document.objects[index]));
        };
        match edit {
            Edit::Hide => each(&|_, object| object.hidden = true),
            Edit::Lock(true) => each(&|index, object| object.locked.extend(selection.points_of(index))),
            Edit::Lock(false) => each(&|index, object| {
                object.locked.retain(|&point| {
                    selection.points_of(index).next().is_some()
                        && !selection.contains(Pick::Point { object: index, point })
                })
            }),
            Edit::Bake => {
                each(&|_, object| {
                    object
                        .surface()
                        .filter(|_| object.film.as_ref().is_some_and(Film::is_solved))
                        .cloned()
                        .into_iter()
                        .for_each(|surface| object.bake(surface))
                });
                self.selection = targets.into_iter().map(Pick::Object).collect();
            }
            Edit::ShowAll => self.edit(label).objects.iter_mut().for_each(|object| object.hidden = false),
            Edit::Duplicate => {
                self.add_objects(label, targets.iter().map(|&index| self.document().objects[index].clone()).collect())
            }
            Edit::Delete => self.delete(),
            Edit::Cage(CageEdit::Extrude) => self.extrude(label),
            _ => self.restructure(edit, label),
        }
        self.selection.prune(self.history.document());
    }

    /// Lifted faces then follow the pointer along their normal, within the same undo step.
    fn extrude(&mut self, label: &str) {
        let (before, epoch) = (self.selected_positions(), self.epoch);
        self.restructure(Edit::Cage(CageEdit::Extrude), label);
        let after = self.selected_positions();
        let lift = (after.iter().sum::<DVec3>() - before.iter().sum::<DVec3>()) / after.len().max(1) as f64;
        let is_rigid = after.len() == before.len()
            && after
                .iter()
                .take(100)
                .all(|new| before.iter().any(|old| (new - lift).distance(*old) < 1e-6 * lift.length()));
        if self.epoch != epoch && is_rigid {
            self.continue_moving(lift);
        }
    }

    /// Objects that are selected wholly, or by all their points, go. Otherwise the points or faces do.
    fn delete(&mut self) {
        let is_whole = |&index: &usize| {
            self.selection.contains(Pick::Object(index))
                || self.selection.points_of(index).count() == self.document().objects[index].handles().shown().count()
        };
        let doomed: Vec<usize> = self.selection.objects().into_iter().filter(is_whole).collect();
        if doomed.is_empty() {
            let faces = Edit::Cage(CageEdit::DeleteFaces);
            return self.restructure(if self.can_apply(faces) { faces } else { Edit::RemovePoint }, "Delete");
        }
        let mut index = 0..;
        self.edit("Delete").objects.retain(|_| index.next().is_some_and(|index| doomed.binary_search(&index).is_err()));
        self.selection = Selection::default();
    }

    fn restructured(&self, index: usize, edit: Edit) -> Result<Restructured, GeometryError> {
        let object = &self.document().objects[index];
        let (leaders, mut parts, mut first, mut selected) = (object.handles().leaders, object.source(), 0, Vec::new());
        let mut is_first = true;
        for part in &mut parts {
            let count = part.points().len();
            let chosen: Vec<usize> = (0..count)
                .filter(|&point| self.selection.contains(Pick::Point { object: index, point: leaders[first + point] }))
                .collect();
            first += count;
            let is_meant =
                !chosen.is_empty() || (self.selection.points_of(index).next().is_none() && edit != Edit::RemovePoint);
            match &*part {
                _ if !is_meant || !suits(edit, part) || (edit == Edit::AddPoint && !std::mem::take(&mut is_first)) => {}
                Geometry::Curve(curve) => {
                    *part = Geometry::Curve(edit_curve(
                        curve,
                        edit,
                        &chosen,
                        object.film.is_some()
                            && curve.ends()[0].distance(curve.ends()[1]) > curve.bounds().resolution(),
                    )?)
                }
                Geometry::Surface(surface) => {
                    let (surface, new) = edit_surface(surface, edit, &chosen)?;
                    (*part, selected) = (Geometry::Surface(surface), new);
                }
            }
        }
        Ok((parts, if matches!(edit, Edit::Weight(_)) { self.selection.points_of(index).collect() } else { selected }))
    }

    /// How far an edit would move the shape, or why it cannot be made.
    pub fn deviation_of(&self, edit: Edit) -> Result<f64, GeometryError> {
        self.targets().into_iter().try_fold(0.0, |worst: f64, index| {
            let object = &self.document().objects[index];
            let pairs =
                object.source().into_iter().zip(self.restructured(index, edit)?.0).filter(|(old, new)| old != new);
            Ok(pairs.map(|(old, new)| deviation(&old, &new, object.film.is_some())).fold(worst, f64::max))
        })
    }

    fn restructure(&mut self, edit: Edit, label: &str) {
        let all = self
            .targets()
            .into_iter()
            .map(|index| Ok((index, self.restructured(index, edit)?)))
            .collect::<Result<Vec<_>, GeometryError>>();
        let mut all = match all {
            Ok(all) => all,
            Err(error) => return self.tell(Severity::Warning, format!("{label}: {error}.")),
        };
        all.retain(|(index, (parts, _))| *parts != self.document().objects[*index].source());
        if all.is_empty() {
            return self.tell(Severity::Info, format!("{label} changes nothing here"));
        }
        let moved = matches!(edit, Edit::RemoveKnot(_) | Edit::RemovePoint | Edit::Rebuild(..))
            .then(|| self.deviation_of(edit).ok())
            .flatten();
        let (document, mut selection, mut freed) = (self.edit(label), Selection::default(), false);
        for (index, (parts, selected)) in all {
            let object = &mut document.objects[index];
            let locks = object.locked.len();
            object.remember_shape();
            object.set_source(parts);
            freed |= object.locked.len() < locks;
            selection.set([Pick::Object(index)], selected.is_empty());
            selection.set(selected.into_iter().map(|point| Pick::Point { object: index, point }), true);
        }
        self.selection = selection;
        let moved = moved.map(|moved| {
            format!("The shape moved by up to {} {}", significant(moved, 3), self.document().units.symbol())
        });
        let notes: Vec<String> =
            moved.into_iter().chain(freed.then(|| "The net is new, so its points were unlocked".into())).collect();
        self.tell(Severity::Info, notes.join(". "));
    }

    /// The weights of the first object's selected points, if they can have any.
    pub fn selected_weights(&self) -> Vec<f64> {
        let Some(&index) = self.selection.objects().first() else { return Vec::new() };
        let weights = |part: Geometry| match &part {
            Geometry::Curve(curve) => (0..curve.points().len()).map(|point| curve.weight(point)).collect(),
            Geometry::Surface(surface) => surface
                .tensor()
                .map_or(Vec::new(), |net| (0..surface.points().len()).map(|point| net.weight(point)).collect()),
        };
        let all: Vec<f64> = self.document().objects[index].source().into_iter().flat_map(weights).collect();
        self.selection.points_of(index).filter_map(|point| all.get(point).copied()).collect()
    }

    pub fn rename(&mut self, index: usize, name: String) {
        self.cancel_gesture();
        self.edit("Rename").objects[index].name = name;
    }

    pub fn set_hidden(&mut self, index: usize, hidden: bool) {
        self.cancel_gesture();
        self.edit(if hidden { "Hide" } else { "Show" }).objects[index].hidden = hidden;
        self.selection.prune(self.history.document());
    }

    /// Converts every length, so that the model keeps its true size.
    pub fn set_units(&mut self, units: Units) {
        self.cancel_gesture();
        match self.document().in_units(units) {
            Ok(converted) => {
                *self.edit("Change Units") = converted;
                self.display.unlock_ranges();
            }
            Err(error) => {
                self.tell(Severity::Error, format!("The model cannot be given in {}: {error}.", units.symbol()))
            }
        }
    }
}
