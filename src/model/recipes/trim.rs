//! Splits bodies by a cutter, and drops some of the pieces.

use super::bodies::{accuracy, bodies_of, made_of_bodies};
use super::cutters::{ALONG, PLANE, cutter_of, suggest};
use crate::geometry::analysis::Projector;
use crate::geometry::brep::orient_shells;
use crate::geometry::math::{Bounds, describe_point};
use crate::model::document::{
    Construction, Effort, Made, Operation, Parameter, ParameterKind, PickedPoint, Takes, Tools, Value,
};
use crate::solve::intersect::{Piece, split};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::solid::{bodies, bounds_of};
use glam::DVec3;
use std::collections::HashSet;

pub static TRIM: Operation = Operation {
    name: "trim",
    label: "Trim",
    result: "Trim",
    help: "Split surfaces by a plane, by other surfaces or by curves, and drop some of the pieces",
    takes: Takes::Bodies,
    tools: Some(Tools::Cutters),
    suggest,
    parameters: &[
        PLANE,
        ALONG,
        Parameter {
            name: "remove",
            label: "Dropped",
            help: "Drop the piece that lies nearest to this point",
            kind: ParameterKind::Picks("Click the pieces to drop  ·  Esc ends"),
        },
    ],
    make,
};

/// Pieces whose distances differ by less than this share of the size are equally near.
const TIE: f64 = 1e-7;

fn distance_to(piece: &Piece, point: DVec3) -> f64 {
    let to_box = |bounds: Bounds| point.clamp(bounds.min, bounds.max).distance(point);
    let mut faces: Vec<_> = piece.faces.iter().map(|face| (to_box(face.bounds()), face)).collect();
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut least = f64::INFINITY;
    for (bound, face) in faces {
        if bound < least {
            least = least.min(Projector::new(face).distance(point));
        }
    }
    least
}

/// The nearest piece on the pick's side of the cutter, by its place among the `pieces`, which each name their body. There
/// is none if that side is empty now. There are several where bodies touch, since no point could tell those apart.
fn picked(pieces: &[(usize, &Piece)], pick: PickedPoint, size: f64) -> Result<Vec<usize>, SolveFault> {
    let mut distances = Vec::new();
    for (index, (_, piece)) in pieces.iter().enumerate() {
        if pick.is_in_front.is_none() || piece.is_in_front == pick.is_in_front {
            distances.push((distance_to(piece, pick.point), index));
        }
    }
    distances.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(&(least, _)) = distances.first() else { return Ok(Vec::new()) };
    let mut nearest: Vec<usize> =
        distances.iter().take_while(|own| own.0 - least <= TIE * size).map(|own| own.1).collect();
    // A body that the cutter misses is not meant, if it only touches a piece that was cut off.
    let is_cut_off = |&index: &usize| pieces.iter().filter(|other| other.0 == pieces[index].0).count() > 1;
    if nearest.iter().any(is_cut_off) {
        nearest.retain(is_cut_off);
    }
    let (bodies, sides): (HashSet<usize>, HashSet<Option<bool>>) =
        nearest.iter().map(|&index| (pieces[index].0, pieces[index].1.is_in_front)).unzip();
    if bodies.len() == nearest.len() && sides.len() == 1 {
        Ok(nearest)
    } else if pick.is_in_front.is_some() {
        Ok(vec![nearest[0]])
    } else {
        Err(SolveFault::Unsuitable(format!(
            "two pieces are equally near to {}; choose a point within the piece to drop",
            describe_point(pick.point)
        )))
    }
}

fn make(construction: &Construction, effort: Effort, monitor: &Monitor) -> Result<Made, SolveFault> {
    let (cutter, given) = (cutter_of(construction)?, bodies_of(construction)?);
    let mut groups: Vec<Vec<Piece>> = Vec::new();
    let mut is_cut = false;
    for (index, body) in given.iter().enumerate() {
        let part = monitor.for_part();
        groups.push(split(&body.faces, &cutter, accuracy(effort), if given.len() == 1 { monitor } else { &part })?);
        is_cut |= groups[index].len() > orient_shells(&mut body.faces.clone()).len();
        monitor.report((index + 1) as f64 / given.len() as f64);
    }
    if !is_cut {
        return Err(SolveFault::Unattainable("the cutter divides nothing: it misses the surfaces, only touches them, or does not reach right across them".into()));
    }
    let mut pieces: Vec<(usize, &Piece)> = Vec::new();
    for (body, group) in groups.iter().enumerate() {
        pieces.extend(group.iter().map(|piece| (body, piece)));
    }
    let size = given.iter().map(|body| bounds_of(&body.faces)).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let mut is_dropped = vec![false; pieces.len()];
    let mut picks = construction.value("remove").picks().to_vec();
    let mut warnings = Vec::new();
    for pick in &mut picks {
        let nearest = picked(&pieces, *pick, size)?;
        if nearest.is_empty() {
            warnings.push(format!("the piece that was dropped at {} is no longer cut off", describe_point(pick.point)));
        }
        for index in nearest {
            (is_dropped[index], pick.is_in_front) = (true, pieces[index].1.is_in_front);
        }
    }
    if !is_dropped.contains(&false) {
        return Err(SolveFault::Unsuitable("every piece would be dropped, so nothing would be left".into()));
    }
    let mut is_dropped = is_dropped.into_iter();
    let mut kept = Vec::new();
    for (body, pieces) in given.iter().zip(groups) {
        let faces = pieces.into_iter().filter(|_| is_dropped.next() == Some(false)).flat_map(|piece| piece.faces);
        kept.extend(body.followed_by(bodies(faces.collect())));
    }
    let mut changed = construction.clone();
    changed.set_value("remove", Value::Picks(picks));
    Ok(Made { warnings, values: Some(changed.values), ..made_of_bodies(kept)? })
}
