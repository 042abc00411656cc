//! The places on curves and edges that a drawn or picked point jumps to.

use crate::app::editor::state::EditorState;
use crate::app::editor::viewport::picking;
use crate::app::render::View;
use crate::geometry::math::{Bounds, peak};
use crate::geometry::surface::Curve;
use crate::model::document::{Object, ObjectId};
use crate::model::recipes::TRIM;
use crate::solve::skin::crossing_points;
use crate::solve::solid::open_edges;
use glam::{DVec2, DVec3};

/// In points on the screen.
const SNAP_RADIUS: f64 = 10.0;
/// Curves cross where they come within this share of their size.
const CROSSING: f64 = 1e-5;
/// In a thicket of more curves, their crossings could not be told apart.
const MAX_CROSSED: usize = 6;

fn distance_on_screen(view: &View, point: DVec3, screen: DVec2) -> f64 {
    view.project(point).map_or(f64::MAX, |at| at.distance(screen))
}

fn nearest(points: impl IntoIterator<Item = DVec3>, view: &View, screen: DVec2, radius: f64) -> Option<DVec3> {
    let distance = |point: &DVec3| distance_on_screen(view, *point, screen);
    points.into_iter().filter(|point| distance(point) < radius).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// The point of a curve that is nearest to the pointer.
fn seen_on(curve: &Curve, view: &View, screen: DVec2) -> DVec3 {
    const HALVINGS: usize = 30;
    let closeness = |t: f64| -distance_on_screen(view, curve.position(t), screen);
    curve.position(peak(closeness, curve.knots().domain(), 8 * curve.points().len(), HALVINGS).0)
}

/// Halfway along its length.
fn middle_of(curve: &Curve) -> DVec3 {
    const STEPS: usize = 128;
    let parameters = curve.even_parameters((STEPS / curve.points().len()).max(4));
    let lengths: Vec<f64> =
        parameters.windows(2).map(|pair| curve.position(pair[0]).distance(curve.position(pair[1]))).collect();
    let mut left = 0.5 * lengths.iter().sum::<f64>();
    for (pair, length) in parameters.windows(2).zip(lengths) {
        if left <= length && length > 0.0 {
            return curve.position(pair[0] + (pair[1] - pair[0]) * left / length);
        }
        left -= length;
    }
    curve.ends()[1]
}

/// The smooth pieces of curves and edges that pass under the pointer.
fn curves_near(state: &EditorState, view: &View, screen: DVec2) -> Vec<Curve> {
    let ray = view.ray(screen);
    let is_near = |bounds: Bounds| {
        let margin = SNAP_RADIUS * view.world_per_point(bounds.centre());
        ray.passes_through(Bounds { min: bounds.min - margin, max: bounds.max + margin })
    };
    let mut curves = Vec::new();
    for object in state.document().visible().filter(|object| object.film().is_none() && is_near(object.bounds())) {
        curves.extend(object.curve().into_iter().flat_map(Curve::smooth_pieces));
        curves.extend(object.surface().into_iter().flat_map(|surface| surface.boundary_curves()));
    }
    curves.retain(|curve| is_near(curve.bounds()) && picking::distance_to_curve(curve, view, screen) < SNAP_RADIUS);
    curves
}

/// An end, a middle or a crossing near the pointer. With `is_anywhere`, failing those, any point of a curve or an edge.
pub fn on_curves(state: &EditorState, view: &View, screen: DVec2, is_anywhere: bool) -> Option<DVec3> {
    let curves = curves_near(state, view, screen);
    let mut points = Vec::new();
    for (index, curve) in curves.iter().enumerate() {
        points.extend(curve.ends());
        points.push(middle_of(curve));
        for other in curves[..index].iter().filter(|_| index < MAX_CROSSED) {
            let crossings = crossing_points([curve, other], CROSSING * curve.bounds().diagonal());
            // A curve and the edge that was made from it meet everywhere.
            points.extend(crossings.iter().filter(|_| crossings.len() <= 2));
        }
    }
    let anywhere = curves.iter().filter(|_| is_anywhere).map(|curve| seen_on(curve, view, screen));
    nearest(points, view, screen, SNAP_RADIUS).or_else(|| nearest(anywhere, view, screen, SNAP_RADIUS))
}

/// What a click means to a construction that takes picks: a point of one of a trim's pieces, or else of the nearest open edge.
pub fn on_result(state: &EditorState, view: &View, screen: DVec2, leader: ObjectId) -> Option<DVec3> {
    let result: Vec<&Object> = state.document().result_of(leader).collect();
    if state.object(leader)?.construction()?.operation.name == TRIM.name {
        return Some(picking::surface_among(result, view, screen)?.1.position);
    }
    let surfaces: Vec<_> = result.iter().filter_map(|object| object.surface().cloned()).collect();
    nearest(open_edges(&surfaces).iter().map(|edge| seen_on(edge, view, screen)), view, screen, f64::MAX)
}
