//! From a place on the screen to what lies there. Distances on the screen are in points.

use super::Viewport;
use crate::app::editor::state::{EditorState, Pick};
use crate::app::render::View;
use crate::geometry::analysis::{Location, hit};
use crate::geometry::math::polygon::distance_to_segment;
use crate::geometry::surface::Curve;
use crate::model::document::{Object, ObjectId};
use glam::{DVec2, DVec3};

/// How near the pointer must be to a handle: about its width.
const HANDLE_RADIUS: f64 = 11.0;
/// A curve is thinner, and must leave the surface beside it to be picked.
const CURVE_RADIUS: f64 = 6.875;
/// From how far a dragged or drawn point jumps to a handle.
const SNAP_RADIUS: f64 = 12.0;

/// Keeps the nearest of the candidates within a radius; of equals, the first.
struct Nearest<T> {
    distance: f64,
    found: Option<T>,
}

impl<T> Nearest<T> {
    fn within(radius: f64) -> Self {
        Self { distance: radius, found: None }
    }

    fn offer(&mut self, distance: f64, candidate: T) {
        if distance < self.distance {
            *self = Self { distance, found: Some(candidate) };
        }
    }
}

/// Handles win over curves, and curves over surfaces.
pub fn pick(state: &EditorState, viewport: &Viewport, screen: DVec2) -> Option<Pick> {
    let mut handle = Nearest::within(HANDLE_RADIUS);
    for (pick, at) in handles_on_screen(state, viewport) {
        handle.offer(at.distance(screen), pick);
    }
    let object =
        || curve_at(state, &viewport.view, screen).or_else(|| Some(surface_at(state, &viewport.view, screen)?.0));
    handle.found.or_else(|| object().map(Pick::Object))
}

/// Every handle that shows, and where.
pub fn handles_on_screen(state: &EditorState, viewport: &Viewport) -> Vec<(Pick, DVec2)> {
    let shown = state.document().visible().filter(|object| viewport.shows_handles(state, object));
    shown.flat_map(|object| handles_of(object, &viewport.view)).collect()
}

/// One object's handles, and where they are on the screen.
pub fn handles_of(object: &Object, view: &View) -> Vec<(Pick, DVec2)> {
    let handles = object.handles();
    let mut found = Vec::new();
    for point in handles.shown().filter(|&point| !view.camera.cuts_away(handles.points[point])) {
        if let Some(at) = view.project(handles.points[point]) {
            found.push((Pick::Point { object: object.id, point }, at));
        }
    }
    found
}

fn curve_at(state: &EditorState, view: &View, screen: DVec2) -> Option<ObjectId> {
    let mut nearest = Nearest::within(CURVE_RADIUS);
    for object in state.curves_and_scans() {
        let Some(curve) = object.curve() else { continue };
        nearest.offer(distance_to_curve(curve, view, screen), object.id);
    }
    nearest.found
}

pub fn distance_to_curve(curve: &Curve, view: &View, screen: DVec2) -> f64 {
    let mut least = f64::INFINITY;
    let line = curve.polyline(view.world_per_point(view.camera.target));
    for pair in line.windows(2).filter(|pair| !pair.iter().all(|&end| view.camera.cuts_away(end))) {
        if let Some(ends) = view.project(pair[0]).zip(view.project(pair[1])) {
            least = least.min(distance_to_segment(screen, ends.into()));
        }
    }
    least
}

/// The first surface under a screen position.
pub fn surface_at(state: &EditorState, view: &View, screen: DVec2) -> Option<(ObjectId, Location)> {
    surface_among(state.document().visible(), view, screen)
}

pub fn surface_among<'a>(
    objects: impl IntoIterator<Item = &'a Object>,
    view: &View,
    screen: DVec2,
) -> Option<(ObjectId, Location)> {
    let mut ray = view.ray(screen);
    // What the clipping plane has taken away is in nobody's way.
    if let Some(cut) = view.camera.cut.filter(|cut| cut.beyond(ray.origin) > 0.0) {
        ray.origin = ray.hit_plane(cut.point(), cut.normal())?;
    }
    let mut nearest = Nearest::within(f64::INFINITY);
    for object in objects {
        if let Some(location) = object.surface().and_then(|surface| hit(surface, ray))
            && !view.camera.cuts_away(location.position)
        {
            nearest.offer(location.position.distance(ray.origin), (object.id, location));
        }
    }
    nearest.found
}

/// The handle to snap to, if one is close. Those of curves count even while they do not show.
pub fn snap_point(
    state: &EditorState,
    viewport: &Viewport,
    screen: DVec2,
    is_excluded: impl Fn(ObjectId, usize) -> bool,
) -> Option<DVec3> {
    let mut nearest = Nearest::within(SNAP_RADIUS);
    for object in state.document().visible() {
        if object.curve().is_none() && !viewport.shows_handles(state, object) {
            continue;
        }
        let handles = object.handles();
        for point in handles.shown().filter(|&point| !is_excluded(object.id, point)) {
            if let Some(at) = viewport.view.project(handles.points[point]) {
                nearest.offer(at.distance(screen), handles.points[point]);
            }
        }
    }
    nearest.found
}

/// Zooms towards whatever is under the pointer.
pub fn zoom_at(state: &EditorState, view: &mut View, screen: DVec2, factor: f64) {
    let anchor = match surface_at(state, view, screen) {
        Some((_, location)) => location.position,
        None => view.unproject(screen),
    };
    view.zoom(factor, anchor);
}
