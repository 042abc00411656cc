//! Turns the edges of surfaces into objects.

use super::{Geometry, Object, ObjectId};
use crate::geometry::surface::{Curve, EdgeKey};
use std::collections::HashMap;

/// An edge, and the stretches of its parameter that faces use.
struct UsedEdge<'a> {
    owner: &'a str,
    key: EdgeKey,
    ranges: Vec<[f64; 2]>,
}

/// The curves at which the surfaces end, named after them. An edge that faces of one part share is given once.
pub fn edge_curves(objects: &[Object]) -> Vec<Object> {
    let mut curves: Vec<(&str, Curve)> = Vec::new();
    let mut edges: Vec<UsedEdge> = Vec::new();
    let mut places: HashMap<(ObjectId, EdgeKey), usize> = HashMap::new();
    for object in objects {
        let Some(surface) = object.surface() else { continue };
        let (group, owner) = match &object.part {
            Some(part) => (part.id, &*part.name),
            None => (object.id, object.name.as_str()),
        };
        if surface.loops().is_none() {
            curves.extend(surface.natural_sides().into_iter().map(|curve| (owner, curve)));
        }
        for edge in surface.open_edges() {
            let Some(key) = edge.key() else { continue };
            let place = *places.entry((group, key.clone())).or_insert(edges.len());
            if place == edges.len() {
                edges.push(UsedEdge { owner, key, ranges: Vec::new() });
            }
            edges[place].ranges.push(edge.pcurve.knots().domain());
        }
    }
    for UsedEdge { owner, key: EdgeKey(whole), ranges } in edges {
        for range in merged(ranges) {
            let is_whole = range == whole.knots().domain();
            curves.push((owner, if is_whole { Curve::clone(&whole) } else { whole.trimmed(range) }));
        }
    }
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let mut named = Vec::new();
    for (owner, curve) in curves {
        let count = counts.entry(owner).or_default();
        *count += 1;
        named.push(Object::new(format!("{owner} edge {count}"), Geometry::Curve(curve)));
    }
    named
}

/// Joins the ranges that overlap or touch.
fn merged(mut ranges: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut joined: Vec<[f64; 2]> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if range[0] <= last[1] => last[1] = last[1].max(range[1]),
            _ => joined.push(range),
        }
    }
    joined
}
