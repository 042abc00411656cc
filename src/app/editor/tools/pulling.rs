//! The Pull tool: a drag of the point of a surface that is under the pointer.

use super::movers::{MAX_PULLED_FACES, Mirror, Movers, sewn_movers};
use super::{Controls, Motion, Transform};
use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::{Viewport, picking};
use crate::geometry::analysis::{Location, normal_at};
use crate::geometry::math::Bounds;
use crate::geometry::surface::Surface;
use crate::model::document::{Geometry, Object, Rig};
use crate::solve::fair::{Bump, pull};
use glam::DVec2;

/// Under this sum of squared basis functions the free points have so little say that a pull would fling them.
const LEAST_INFLUENCE: f64 = 1e-3;
/// A pull may spread to faces within so many times the size of the pulled points.
const PULL_REACH: f64 = 1.5;

pub fn begin(state: &mut EditorState, viewport: &Viewport, controls: &Controls, screen: DVec2) -> Option<Transform> {
    let (id, location) = picking::surface_at(state, &viewport.view, screen)?;
    let object = state.object(id)?;
    if object.film().is_some() {
        state.tell(Severity::Info, "A film follows its frame; Bake it to pull on the surface itself");
        return None;
    }
    let keeps_net = controls.mirror.is_some() || controls.modifiers.shift;
    let bump = if keeps_net { None } else { rounded(object, location) };
    let is_clear = bump.as_ref().is_some_and(|(_, is_clear)| *is_clear);
    let sewn = if is_clear || controls.mirror.is_some() { None } else { across_seams(state, object, location) };
    let (movers, bump_normal) = match (sewn, bump) {
        (Some(sewn), _) => (sewn, None),
        // A sideways move would fold so small a bump.
        (None, Some((bump, _))) => (vec![bump], normal_at(&object.surface()?.patches()[location.patch], location.at)),
        (None, None) => {
            let mirror = controls.mirror.map(|axis| Mirror { axis, grabbed: location.position });
            (Vec::from_iter(under_point(object, location, mirror)), None)
        }
    };
    let mut transform = Transform::new(state, viewport, Motion::Free, location.position, movers, screen)?;
    transform.bump_normal = bump_normal;
    Some(transform)
}

/// The least move of the free control points that carries one point of a surface along: point i takes
/// Nᵢ / ΣN² of it, where N are the basis functions there (direct manipulation, by the pseudoinverse).
fn under_point(object: &Object, location: Location, mirror: Option<Mirror>) -> Option<Movers> {
    let surface = object.surface()?;
    let basis = surface.basis();
    let rig = Rig::new(vec![object]);
    let locks = rig.locks();
    let mut shares = vec![0.0; rig.handles.points.len()];
    for (point, value) in surface.shares_at(location.patch, location.at) {
        if !locks[basis.leaders[point]] {
            shares[basis.leaders[point]] += value;
        }
    }
    let influence: f64 = shares.iter().map(|share| share * share).sum();
    if influence <= LEAST_INFLUENCE {
        return None;
    }
    for share in &mut shares {
        *share /= influence;
    }
    Some(Movers::new(rig, &shares, mirror))
}

/// A [`Bump`], and whether it keeps clear of the seams. Locks go by the points' numbers, and so forbid its knots.
fn rounded(object: &Object, location: Location) -> Option<(Movers, bool)> {
    let surface = object.surface().filter(|_| object.locked.is_empty())?;
    let place = surface.basis().patches[location.patch].chart_at(location.at);
    let Bump { face, shares, is_clear } = Bump::at(surface, place)?;
    let refined = Object { geometry: Geometry::Surface(face.clone()), ..object.clone() };
    let mut movers = Movers::new(Rig::new(vec![&refined]), &shares, None);
    movers.refined_face = Some((object.id, face));
    Some((movers, is_clear))
}

/// As [`under_point`], with the faces beyond the seams following. `None` if no other face is near, or none can follow.
fn across_seams(state: &EditorState, pulled: &Object, location: Location) -> Option<Vec<Movers>> {
    let surface = pulled.surface()?;
    let stencil = &surface.basis().patches[location.patch].stencil;
    let reach = PULL_REACH * Bounds::of(stencil.iter().map(|&point| surface.points()[point])).diagonal();
    let is_near = |object: &&Object| {
        let gap = |bounds: Bounds| location.position.clamp(bounds.min, bounds.max).distance(location.position);
        object.id != pulled.id
            && object.film().is_none()
            && object.surface().is_some_and(|surface| gap(surface.bounds()) < reach)
    };
    let objects: Vec<&Object> = [pulled].into_iter().chain(state.document().visible().filter(is_near)).collect();
    if !(2..=MAX_PULLED_FACES).contains(&objects.len()) {
        return None;
    }
    let with_locks = |object: &&Object| Some((object.surface()?.clone(), object.locked_control_points().collect()));
    let faces: Vec<(Surface, Vec<usize>)> = objects.iter().map(with_locks).collect::<Option<_>>()?;
    sewn_movers(state, &objects, &pull(&faces, location)?)
}
