//! Bodies, cages or curves, with their mirror images.

use super::bodies::{bodies_of, bounds_of_operands, made_of_bodies, made_of_curves};
use crate::geometry::surface::Curve;
use crate::model::document::{Construction, Effort, Made, Operation, Parameter, ParameterKind, Takes, Value};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::solid::{Reflection, chained, mirrored_body, mirrored_cage, open_edges};
use glam::DVec3;

pub static MIRROR: Operation = Operation {
    name: "mirror",
    label: "Mirror",
    result: "Mirror",
    help: "Add the mirror image, and sew the halves where they meet",
    takes: Takes::BodiesOrCurves,
    tools: None,
    suggest,
    parameters: &[
        Parameter {
            name: "plane",
            label: "Plane",
            help: "A point of the mirror's plane, and its normal",
            kind: ParameterKind::Plane(None),
        },
        Parameter {
            name: "smooth",
            label: "Smooth across",
            help: "Make the surface leave the plane squarely, so that the halves meet without a kink. A cage becomes one cage",
            kind: ParameterKind::Switch,
        },
    ],
    make,
};

/// As shares of the size: how near a side of the model an edge lies in it, and how near two ends of curves are one.
const ON_SIDE: f64 = 2e-3;
const SAME_END: f64 = 1e-6;

/// The side of the model's box along which most of its open edges lie. A plane through the origin, and then one across y, is likelier.
fn suggest(construction: &Construction) -> Vec<(&'static str, Value)> {
    const LIKING_OF_ORIGIN: f64 = 4.0;
    const LIKING_OF_AXES: [f64; 3] = [1.0, 1.5, 0.2];
    let (bounds, surfaces) = (bounds_of_operands(construction), construction.surfaces_as(None));
    let (edges, reach) = (open_edges(&surfaces), ON_SIDE * bounds.diagonal());
    let mut best = (0.0, Value::Placed(DVec3::ZERO, DVec3::Y));
    for axis in (0..3).filter(|&axis| bounds.max[axis] - bounds.min[axis] > reach) {
        for level in [bounds.min[axis], bounds.max[axis], 0.0] {
            let level = if level.abs() <= reach { 0.0 } else { level };
            let lies_in = |edge: &&Curve| edge.points().iter().all(|point| (point[axis] - level).abs() <= reach);
            let length = reach + edges.iter().filter(lies_in).map(|edge| edge.bounds().diagonal()).sum::<f64>();
            let is_beside = (bounds.min[axis] + reach - level) * (bounds.max[axis] - reach - level) >= 0.0;
            let score = length * LIKING_OF_AXES[axis] * if level == 0.0 { LIKING_OF_ORIGIN } else { 1.0 };
            if score > best.0 && (is_beside || length > reach) {
                best = (score, Value::Placed(level * DVec3::AXES[axis], DVec3::AXES[axis]));
            }
        }
    }
    vec![("plane", best.1), ("smooth", Value::Switch(matches!(&surfaces[..], [only] if only.mesh_net().is_some())))]
}

fn make(construction: &Construction, _: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let (origin, normal) =
        construction.value("plane").placed().ok_or_else(|| SolveFault::Unsuitable("a mirror needs a plane".into()))?;
    let (mirror, is_smooth) = (Reflection { origin, normal }, construction.value("smooth").is_on());
    let bounds = bounds_of_operands(construction);
    crate::geometry::surface::check_points(&[mirror.image(bounds.min), mirror.image(bounds.max)])?;
    match &construction.surfaces_as(None)[..] {
        [] => {
            let reach = SAME_END * bounds.diagonal();
            let mut curves = Vec::new();
            for curve in construction.curves() {
                let is_own_image = curve.points().iter().all(|&point| mirror.height(point).abs() <= reach);
                let image = (!is_own_image).then(|| curve.mapped(|point| mirror.image(point)));
                curves.extend(chained([curve].into_iter().chain(image).collect(), reach));
            }
            return made_of_curves(curves, "there is nothing to mirror");
        }
        [only] if is_smooth => {
            if let Some(cage) = mirrored_cage(only, mirror) {
                return Ok(cage?.into());
            }
        }
        _ => {}
    }
    let mut warnings = Vec::new();
    let mut whole = Vec::new();
    for body in bodies_of(construction)? {
        monitor.check()?;
        whole.extend(body.followed_by(mirrored_body(&body.faces, mirror, is_smooth, &mut warnings)?));
    }
    warnings.dedup();
    Ok(Made { warnings, ..made_of_bodies(whole)? })
}
