//! Trims a fill's sheet to the neighbours' own edges, which it then shares with them.

use super::layout::{Kind, Layout, side_axis};
use super::rim::Rim;
use crate::geometry::surface::{Curve, Surface, Trim, TrimEdge};
use glam::{DVec2, DVec3};

/// A pcurve follows its edge to this share of the hole's size.
const PCURVE_TOLERANCE: f64 = 1e-7;
/// A trim allows its edges this many times the gap that was sampled.
const GAP_ALLOWANCE: f64 = 2.0;

pub fn trimmed(rim: &Rim, layout: &Layout) -> Option<Surface> {
    let surface = layout.base.surface(&layout.sheet);
    let mut gap = surface.bounds().resolution();
    let mut loops = Vec::new();
    for (numbers, _) in &rim.loops {
        let mut edges = Vec::new();
        let mut starts = Vec::new();
        for &number in numbers {
            let first = rim.points.iter().position(|point| point.edge == number)?;
            let open = &rim.edges[number];
            edges.push(TrimEdge {
                pcurve: pcurve(rim, layout, number, first)?,
                space: Some(open.whole.clone()),
                is_forward: open.is_forward,
            });
            let is_corner = layout.kind == Kind::FourSided
                && layout.sides[first] != layout.sides[(first + rim.points.len() - 1) % rim.points.len()];
            starts.push(if is_corner {
                layout.sheet.normalised(layout.places[first]).round()
            } else {
                edges[edges.len() - 1].ends()[0]
            });
        }
        for (index, edge) in edges.iter_mut().enumerate() {
            let ends = [starts[index], starts[(index + 1) % starts.len()]].map(|end| end.extend(0.0));
            edge.pcurve = edge.pcurve.with_ends(if edge.is_forward { ends } else { [ends[1], ends[0]] });
            gap = gap.max(surface.gap_to(&edge.pcurve, edge.space.as_deref()));
        }
        loops.push(edges);
    }
    Some(surface.with_trim(Some(Trim::new(loops, GAP_ALLOWANCE * gap))))
}

/// `first` is the edge's first point on the rim.
fn pcurve(rim: &Rim, layout: &Layout, number: usize, first: usize) -> Option<Curve> {
    let (open, Layout { base, sheet, .. }) = (&rim.edges[number], layout);
    if layout.kind == Kind::Flat {
        return Some(open.part.mapped(|point| sheet.normalised(base.enter(point).truncate()).extend(0.0)));
    }
    let steps = rim.points[first..].iter().take_while(|point| point.edge == number).count() - 1;
    let [start, end] = [0.0, 1.0].map(|share| open.parameter(share));
    let place = |t: f64| {
        let guess = layout.places[first + (steps as f64 * (t - start) / (end - start)).round() as usize];
        sheet.normalised(sheet.projection(base.enter(open.part.position(t)), guess)).extend(0.0)
    };
    // On a side, only the place along it is sought.
    let counts = layout.sides.get(first).map_or(DVec2::ONE, |&side| DVec2::AXES[side_axis(side).0]) * base.extent();
    let is_close =
        |_, wanted: DVec3, fitted: DVec3| ((wanted - fitted).truncate() * counts).length() < PCURVE_TOLERANCE;
    let curve = Curve::approximating(&open.part.breaks(), place, is_close).ok()?;
    Some(match layout.sides.get(first).map(|&side| side_axis(side)) {
        Some((axis, end)) => curve.with_coordinate(1 - axis, end as f64),
        None => curve,
    })
}
