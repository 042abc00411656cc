//! Cuts a sheet off at its rim. The edges in space are the frame's own curves, and those in the chart follow their projections.

use super::collocation::Face;
use super::rim::RimEdge;
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface, Trim, TrimEdge};
use crate::solve::sheet::Sheet;
use glam::{DVec2, DVec3, dvec2};
use std::sync::Arc;

/// A trim that is off along the sheet changes the area in proportion, so it is held to this share of the tolerance.
const TRIM_SHARE: f64 = 2e-3;
/// The edges stay the frame's for as long as the sheet is within so many times the widest gap that was seen.
const GAP_ALLOWANCE: f64 = 1.25;
/// Halving an interval so often reaches rounding.
const BISECTIONS: usize = 52;
/// The seam keeps this share of an edge from its ends, so that no edge has no length.
const LEAST_PIECE: f64 = 1e-7;

/// `None` if the projections cross, or cross a tube's seam more than once.
pub fn trimmed(face: &Face, tolerance: f64) -> Option<Surface> {
    let Face { sheet, rim, .. } = face;
    if !rim.is_simple(sheet) {
        return None;
    }
    let surface = sheet.surface();
    let precision = TRIM_SHARE * tolerance;
    let mut loops = Vec::new();
    if sheet.axes[0].is_periodic {
        let [Some(outer), Some(inner)] = [0, 1].map(|path| from_seam_to_seam(sheet, &rim.loops[path], precision))
        else {
            return None;
        };
        loops.push(joined_by_seam(&surface, outer, inner)?);
    } else {
        for edges in &rim.loops {
            let whole = |edge: &RimEdge| piece(sheet, edge, edge.curve.knots().domain(), precision);
            loops.push(edges.iter().map(whole).collect::<Option<_>>()?);
        }
    }
    let mut gap = precision;
    for point in rim.points() {
        gap = gap.max(sheet.jet(point.projection).position.distance(point.point));
    }
    Some(with_loops(&surface, loops, gap))
}

/// Of a face from [`trimmed`].
pub fn widest_gap(face: &Surface) -> f64 {
    face.loops().map_or(0.0, |trim| trim.tolerance / GAP_ALLOWANCE)
}

/// Closes each loop exactly in the chart, and gives the trim a tolerance that its edges keep.
pub fn with_loops(surface: &Surface, mut loops: Vec<Vec<TrimEdge>>, mut gap: f64) -> Surface {
    for edges in &mut loops {
        for index in 0..edges.len() {
            let next_start = edges[(index + 1) % edges.len()].ends()[0].extend(0.0);
            if edges[index].is_forward {
                edges[index].pcurve = edges[index].pcurve.with_ends([edges[index].pcurve.points()[0], next_start]);
            }
        }
    }
    for edge in loops.iter().flatten() {
        gap = gap.max(surface.gap_to(&edge.pcurve, edge.space.as_deref()));
    }
    surface.with_trim(Some(Trim::new(loops, GAP_ALLOWANCE * gap)))
}

/// The part of an edge between two parameters. It does not cross the seam.
fn piece(sheet: &Sheet, edge: &RimEdge, [from, to]: [f64; 2], precision: f64) -> Option<TrimEdge> {
    let projection = |t: f64| sheet.normalised(edge.point_at(sheet, t).projection);
    let turns = if sheet.axes[0].is_periodic { projection(from.midpoint(to)).x.floor() } else { 0.0 };
    let mut breaks = vec![from];
    breaks.extend(edge.curve.breaks().into_iter().filter(|&t| from < t && t < to));
    breaks.push(to);
    let is_close = |_, wanted: DVec3, fitted: DVec3| {
        let [wanted, fitted] = [wanted, fitted].map(|place| sheet.denormalised(place.truncate()));
        let jet = sheet.jet(wanted);
        let miss = fitted - wanted;
        (miss.x * jet.du + miss.y * jet.dv).length() <= precision
    };
    let plane = Curve::approximating(&breaks, |t| (projection(t) - turns * DVec2::X).extend(0.0), is_close).ok()?;
    Some(TrimEdge { pcurve: plane, space: Some(Arc::new(edge.curve.clone())), is_forward: true })
}

/// A loop around a tube, cut open at the seam.
fn from_seam_to_seam(sheet: &Sheet, edges: &[RimEdge], precision: f64) -> Option<Vec<TrimEdge>> {
    let turns = |projection: DVec2| sheet.normalised(projection).x.floor();
    let mut crossings = Vec::new();
    for (index, edge) in edges.iter().enumerate() {
        for pair in edge.points.windows(2).filter(|pair| turns(pair[0].projection) != turns(pair[1].projection)) {
            let [mut before, mut after] = [pair[0].t, pair[1].t];
            for _ in 0..BISECTIONS {
                let middle = before.midpoint(after);
                if turns(edge.point_at(sheet, middle).projection) == turns(pair[0].projection) {
                    before = middle
                } else {
                    after = middle
                }
            }
            crossings.push((index, before));
        }
    }
    let [(cut, t)] = crossings[..] else { return None };
    let [start, end] = edges[cut].curve.knots().domain();
    let t = t.clamp(start + LEAST_PIECE * (end - start), end - LEAST_PIECE * (end - start));
    let mut pieces = vec![piece(sheet, &edges[cut], [t, end], precision)?];
    for edge in edges[cut + 1..].iter().chain(&edges[..cut]) {
        pieces.push(piece(sheet, edge, edge.curve.knots().domain(), precision)?);
    }
    pieces.push(piece(sheet, &edges[cut], [start, t], precision)?);

    // Both ends lie on the seam exactly, and at one height.
    let last = pieces.len() - 1;
    let [leaving, first_end] = pieces[0].ends();
    let leaving = leaving.with_x(leaving.x.round());
    pieces[0].pcurve = pieces[0].pcurve.with_ends([leaving, first_end].map(|place| place.extend(0.0)));
    let ends = [pieces[last].ends()[0], leaving.with_x(1.0 - leaving.x)];
    pieces[last].pcurve = pieces[last].pcurve.with_ends(ends.map(|place| place.extend(0.0)));
    Some(pieces)
}

/// Along the outer loop, up the seam, back along the inner loop, and down the seam.
fn joined_by_seam(surface: &Surface, outer: Vec<TrimEdge>, inner: Vec<TrimEdge>) -> Option<Vec<TrimEdge>> {
    let [low, high] = [outer[0].ends()[0].y, inner[0].ends()[0].y];
    let on_frame = [outer[0].used_curve()?.ends()[0], inner[0].used_curve()?.ends()[0]];
    let knots = KnotVector::new(1, vec![low, low, high, high]).ok()?;
    let seam = Arc::new(surface.iso_curve(1, 0.0)?.trimmed([low, high]).with_ends(on_frame));
    let side = |u: f64, is_forward: bool| {
        let plane = Curve::new(knots.clone(), [low, high].map(|v| dvec2(u, v).extend(0.0)).to_vec(), None).ok()?;
        Some(vec![TrimEdge { pcurve: plane, space: Some(seam.clone()), is_forward }])
    };
    Some([outer, side(1.0, true)?, inner, side(0.0, false)?].concat())
}
