//! Edits of a net's structure: its points, knots, degree, weights and faces.
//!
//! An edit is first worked out as an [`EditedNet`], which changes nothing and so can be done on a
//! worker. It applies to the object's source, so of a film it is the frame that changes.

use super::{Geometry, Object};
use crate::geometry::analysis::Projector;
use crate::geometry::math::Rule;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::{CageEdit, Curve, Net, Surface};
use std::collections::BTreeSet;

/// How densely a deviation is sampled: along a curve, and along each side of a patch.
const CURVE_SAMPLES: usize = 60;
const SIDE_SAMPLES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NetEdit {
    AddPoint,
    RemovePoint,
    /// Along u or v.
    InsertKnot(usize),
    RemoveKnot(usize),
    Raise,
    /// The points along u and v, and the degree.
    Rebuild([usize; 2], usize),
    Weight(f64),
    Cage(CageEdit),
}

pub struct EditedNet {
    /// The object's new source.
    pub parts: Vec<Geometry>,
    /// The handles to select on it.
    pub selected: Vec<usize>,
    /// How far the shape moves, if the edit [approximates](NetEdit::approximates); else zero.
    pub deviation: f64,
}

impl NetEdit {
    /// Whether a net with fewer points is fitted to the shape. That takes long on a large net.
    pub fn approximates(self) -> bool {
        matches!(self, Self::RemovePoint | Self::RemoveKnot(_) | Self::Rebuild(..))
    }

    pub fn needs_points(self) -> bool {
        matches!(
            self,
            Self::RemovePoint
                | Self::Weight(_)
                | Self::Cage(
                    CageEdit::Extrude
                        | CageEdit::InsertLoop
                        | CageEdit::DeleteFaces
                        | CageEdit::Inset
                        | CageEdit::Bridge
                        | CageEdit::Weld
                        | CageEdit::Crease(_)
                )
        )
    }

    pub fn suits(self, part: &Geometry) -> bool {
        let Geometry::Surface(surface) = part else {
            return !matches!(self, Self::InsertKnot(_) | Self::RemoveKnot(_) | Self::Cage(_));
        };
        match (self, surface.net()) {
            (Self::Cage(CageEdit::Use(scheme)), Net::Mesh(net)) => net.scheme != scheme,
            (Self::Cage(_), net) => matches!(net, Net::Mesh(_)),
            (Self::Raise, Net::Triangle(_)) => true,
            (_, net) => matches!(net, Net::Tensor(_)),
        }
    }

    /// Edits the parts that have `selected` handles, or all if none has. `None` if nothing changes.
    /// `is_in_frame` says that other curves join the object's.
    pub fn worked_out(
        self,
        object: &Object,
        selected: &BTreeSet<usize>,
        is_in_frame: bool,
    ) -> Result<Option<EditedNet>, GeometryError> {
        let leaders = object.handles().leaders;
        let old_parts = object.source();
        let mut edited = EditedNet { parts: old_parts.clone(), selected: Vec::new(), deviation: 0.0 };
        let mut first = 0;
        for (old, new) in old_parts.iter().zip(&mut edited.parts) {
            let count = old.points().len();
            let chosen: Vec<usize> = (0..count).filter(|point| selected.contains(&leaders[first + point])).collect();
            first += count;
            let is_meant = !chosen.is_empty() || (selected.is_empty() && self != Self::RemovePoint);
            if !is_meant || !self.suits(old) {
                continue;
            }
            *new = match old {
                Geometry::Points(_) => continue,
                Geometry::Curve(curve) => Geometry::Curve(self.on_curve(curve, &chosen, is_in_frame)?),
                Geometry::Surface(surface) => {
                    let (surface, new_points) = self.on_surface(surface, &chosen)?;
                    edited.selected = new_points;
                    Geometry::Surface(surface)
                }
            };
            if self.approximates() && old != new {
                edited.deviation = edited.deviation.max(deviation(old, new, object.film().is_some()));
            }
            // A corner belongs to two curves, but one point is asked for.
            if self == Self::AddPoint {
                break;
            }
        }
        if matches!(self, Self::Weight(_)) {
            edited.selected = selected.iter().copied().collect();
        }
        Ok((edited.parts != old_parts).then_some(edited))
    }

    fn on_curve(self, curve: &Curve, chosen: &[usize], is_in_frame: bool) -> Result<Curve, GeometryError> {
        let points = curve.points();
        match self {
            Self::RemovePoint => {
                let [start, end] = curve.ends();
                let is_joined = is_in_frame && start.distance(end) > curve.bounds().resolution();
                require!(
                    !is_joined || chosen.iter().all(|point| (1..points.len() - 1).contains(point)),
                    "this point joins two curves of the frame, so it must stay"
                );
                let mut shorter = curve.clone();
                // Backwards, so that the indices hold. A closed curve's last point goes with its first.
                for &point in chosen.iter().rev() {
                    if !points[..point].contains(&points[point]) {
                        shorter = shorter.without_point(point)?;
                    }
                }
                Ok(shorter)
            }
            Self::Rebuild([count, _], degree) => curve.fitted_to(even_knots(degree, count)),
            Self::Weight(weight) => {
                let weights = weighted(curve.weights(), points.len(), chosen, weight);
                Curve::new(curve.knots().clone(), points.to_vec(), Some(weights))
            }
            _ => curve.enriched(chosen.first().copied(), self == Self::Raise),
        }
    }

    /// The new surface, and the points to select on it.
    fn on_surface(self, surface: &Surface, chosen: &[usize]) -> Result<(Surface, Vec<usize>), GeometryError> {
        let near = chosen.first().copied();
        // A frame point belongs to the side that it lies on.
        let side_axis = match surface.tensor().zip(near) {
            Some((net, point)) => usize::from(net.place(point)[1] % (net.counts()[1] - 1) != 0),
            None => 0,
        };
        let edited = match (self, surface.tensor()) {
            (Self::Cage(edit), _) => return surface.with_cage_edited(edit, chosen),
            (Self::AddPoint, _) => surface.with_knot(side_axis, near),
            (Self::RemovePoint, _) => surface.without_knot(side_axis, near),
            (Self::InsertKnot(axis), _) => surface.with_knot(axis, near),
            (Self::RemoveKnot(axis), _) => surface.without_knot(axis, near),
            (Self::Rebuild(counts, degree), _) => surface.fitted_to(counts.map(|count| even_knots(degree, count))),
            (Self::Weight(weight), Some(net)) => {
                let weights = weighted(net.weights.as_deref(), surface.points().len(), chosen, weight);
                Surface::nurbs(net.knots.clone(), surface.points().to_vec(), Some(weights))
            }
            _ => surface.raised(),
        };
        Ok((edited?.with_trim_of(surface), Vec::new()))
    }
}

fn even_knots(degree: usize, count: usize) -> KnotVector {
    KnotVector::uniform(degree.min(count - 1), count)
}

fn weighted(weights: Option<&[f64]>, count: usize, chosen: &[usize], weight: f64) -> Vec<f64> {
    let mut weights = weights.map_or(vec![1.0; count], Vec::from);
    for &point in chosen {
        weights[point] = weight;
    }
    weights
}

/// How far the new shape lies from the old. Of a film's frame, only the boundary counts.
fn deviation(old: &Geometry, new: &Geometry, is_frame: bool) -> f64 {
    match (old, new) {
        (Geometry::Curve(old), Geometry::Curve(new)) => {
            let samples =
                Rule::trapezoid(CURVE_SAMPLES).nodes_in(old.knots().domain()).into_iter().map(|t| old.position(t));
            samples.map(|point| new.position(new.closest_parameter(point)).distance(point)).fold(0.0, f64::max)
        }
        (Geometry::Surface(old), Geometry::Surface(new)) => {
            let projector = Projector::new(new);
            let inside = if is_frame { 0.0 } else { projector.deviation_of(old) };
            let edge_places = old.boundary_places(&Rule::trapezoid(SIDE_SAMPLES).nodes);
            let edge_points = edge_places.into_iter().map(|(patch, at)| old.patches()[patch].position(at));
            edge_points.map(|point| projector.distance(point)).fold(inside, f64::max)
        }
        _ => 0.0,
    }
}
