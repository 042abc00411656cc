//! Carries the edges that faces share along with them, so that a faired shell is still sewn.

use crate::geometry::surface::{Curve, EdgeKey, Surface, Trim};
use glam::DVec3;
use std::collections::HashMap;
use std::sync::Arc;

/// A moved edge is fitted to this share of its face's size.
const PRECISION: f64 = 1e-8;

/// The `new` faces have the nets and the trims of the `old` ones.
pub fn resewn(old: &[Surface], mut new: Vec<Surface>) -> Vec<Surface> {
    let mut uses: HashMap<EdgeKey, Vec<(usize, &Curve)>> = HashMap::new();
    for (index, face) in old.iter().enumerate() {
        for edge in face.edges().iter().flatten() {
            if let Some(key) = edge.key() {
                uses.entry(key).or_default().push((index, &edge.pcurve));
            }
        }
    }
    let mut moved: HashMap<EdgeKey, Arc<Curve>> = HashMap::new();
    for (key, uses) in uses.into_iter().filter(|(_, uses)| uses.iter().any(|user| !old[user.0].is(&new[user.0]))) {
        let shift = |t: f64| {
            let covers =
                |(_, plane): &&(usize, &Curve)| (plane.knots().domain()[0]..=plane.knots().domain()[1]).contains(&t);
            let &(face, plane) = uses.iter().find(covers)?;
            Some(
                new[face].position_at(plane.position(t).truncate())
                    - old[face].position_at(plane.position(t).truncate()),
            )
        };
        let tolerance = PRECISION * old[uses[0].0].bounds().diagonal();
        if key.0.even_parameters(8).into_iter().filter_map(shift).any(|own| own.length() > tolerance) {
            let point = |t: f64| key.0.position(t) + shift(t).unwrap_or(DVec3::ZERO);
            let curve =
                Curve::approximating(&key.0.breaks(), point, |_, wanted, fitted| wanted.distance(fitted) <= tolerance);
            moved.extend(curve.ok().map(|curve| (key.clone(), Arc::new(curve))));
        }
    }
    for (old, new) in old.iter().zip(&mut new) {
        let Some(mut tolerance) = old.loops().map(|trim| trim.tolerance) else { continue };
        let mut loops = old.edges().to_vec();
        let mut has_changed = false;
        for edge in loops.iter_mut().flatten() {
            if let Some(curve) = edge.key().and_then(|key| moved.get(&key)) {
                tolerance = tolerance.max(2.0 * new.gap_to(&edge.pcurve, Some(curve)));
                edge.space = Some(curve.clone());
                has_changed = true;
            }
        }
        if has_changed {
            *new = new.with_trim(Some(Trim::new(loops, tolerance)));
        }
    }
    new
}
