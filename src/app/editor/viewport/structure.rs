//! The facets and marks of masts, and of a membrane under load.

use super::{Palette, faded};
use crate::app::render::{Colour, Facet, Layer, Mark, View};
use crate::solve::loads::{Deflected, LoadMap, Member, SupportKind, Zone};
use glam::{DQuat, DVec3};
use std::f64::consts::TAU;

/// A mast's section is not known. It is drawn so many times as long as its radius, and a fixed post stouter.
const MAST_SLENDERNESS: f64 = 70.0;
const POST_SLENDERNESS: f64 = 45.0;
/// A footing's radius and thickness, in those of its mast.
const FOOTING: [f64; 2] = [3.0, 0.6];
const SIDES: usize = 16;

fn cylinder(facets: &mut Vec<Facet>, [start, end]: [DVec3; 2], radius: f64) {
    let axis = (end - start).normalize_or(DVec3::Z);
    let spoke = |side: usize| {
        DQuat::from_axis_angle(axis, TAU * side as f64 / SIDES as f64) * (radius * axis.any_orthonormal_vector())
    };
    for side in 0..SIDES {
        let (this, next) = (spoke(side), spoke(side + 1));
        let all = [
            [start, start + next, start + this],
            [start + this, start + next, end + next],
            [start + this, end + next, end + this],
            [end, end + this, end + next],
        ];
        facets.extend(all.map(|corners| Facet { corners, colours: [Palette::STEEL; 3] }));
    }
}

/// Struts and posts as tubes, and each member with a footing under its lower end.
pub fn members(members: &[Member]) -> Vec<Facet> {
    let mut facets = Vec::new();
    let ground = members.iter().flat_map(|member| member.ends).map(|end| end.z).fold(f64::INFINITY, f64::min);
    for Member { ends, support, .. } in members {
        let radius = ends[0].distance(ends[1])
            / if support.kind == SupportKind::Post { POST_SLENDERNESS } else { MAST_SLENDERNESS };
        if support.kind != SupportKind::Guy {
            cylinder(&mut facets, *ends, radius);
        }
        for &foot in ends.iter().filter(|end| end.z - ground < radius) {
            cylinder(&mut facets, [foot, foot + FOOTING[1] * radius * DVec3::Z], FOOTING[0] * radius);
        }
    }
    facets
}

pub fn deflected(shape: &Deflected, map: LoadMap) -> Vec<Facet> {
    let range = map.range(shape);
    let opaque = |[r, g, b]: [u8; 3]| [r, g, b, u8::MAX];
    let colours: Vec<Colour> = map.values(shape).iter().map(|value| opaque(LoadMap::colour(value / range))).collect();
    shape
        .triangles
        .iter()
        .map(|nodes| Facet { corners: nodes.map(|node| shape.points[node]), colours: nodes.map(|node| colours[node]) })
        .collect()
}

/// Its cables, links and members.
pub fn deflected_lines(shape: &Deflected, palette: &Palette) -> Vec<Mark> {
    let lines = shape.lines.iter().map(Vec::as_slice).chain(shape.members.iter().map(|ends| &ends[..]));
    lines.flat_map(|line| Mark::polyline(Layer::Model, line, palette.curve, 2.0)).collect()
}

pub fn zone(zone: &Zone, view: &View) -> Mark {
    let (point, colour) =
        (zone.point.into(), if zone.coefficient.abs() > 1.0 { Palette::TROUBLE } else { Palette::AXES[2] });
    let width = 2.0 * zone.radius / view.world_per_point(point);
    Mark::round(Layer::Overlay, point, faded(colour, 0.16), faded(colour, 0.3), width as f32)
}
