//! Finds the closed loops among curves that come in any order and direction.

use crate::geometry::math::{Bounds, describe_length, describe_point};
use crate::geometry::surface::Curve;
use crate::solve::optimise::{FrameFault, SolveFault};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Ends this near, as a share of the frame's diagonal, are meant to meet.
pub const RELATIVE_GAP: f64 = 2e-3;
/// Each end looks for its partner among so many of the nearest.
const CANDIDATES: usize = 6;
/// The narrowest gap is looked for among all pairs of so many loose ends.
const MAX_LOOSE_ENDS: usize = 500;

/// Each loop's curves run head to tail and meet exactly.
pub struct Loops {
    pub loops: Vec<Vec<Curve>>,
    pub warnings: Vec<String>,
}

/// Ends this near differ only by rounding.
pub fn resolution_of(bounds: Bounds) -> f64 {
    10.0 * bounds.resolution()
}

pub fn lengthless_warning(with_length: usize, count: usize) -> Result<Option<String>, SolveFault> {
    if with_length == 0 {
        return Err(SolveFault::Unsuitable("the frame has no curve of any length, so it spans no film".into()));
    }
    Ok((with_length < count)
        .then(|| format!("curves of no length were left out of the frame: {}", count - with_length)))
}

pub fn closed_gap_warning(width: f64, place: DVec3) -> String {
    format!("gaps in the frame were closed; the widest was {} at {}", describe_length(width), describe_point(place))
}

/// Gaps are closed halfway, up to a five-hundredth of the frame's size or else the `tolerance`.
pub fn find_loops(curves: &[Curve], tolerance: Option<f64>) -> Result<Loops, SolveFault> {
    let bounds = curves.iter().map(Curve::bounds).fold(Bounds::EMPTY, Bounds::union);
    let resolution = resolution_of(bounds);
    let kept: Vec<&Curve> = curves.iter().filter(|curve| curve.bounds().diagonal() > resolution).collect();
    let mut warnings = Vec::from_iter(lengthless_warning(kept.len(), curves.len())?);
    let ends: Vec<DVec3> = kept.iter().flat_map(|curve| curve.ends()).collect();
    let partners = pair_ends(&ends, (RELATIVE_GAP * bounds.diagonal()).max(tolerance.unwrap_or(0.0)), resolution)?;
    let gap = |end: usize| ends[end].distance(ends[partners[end]]);
    if let Some(widest) =
        (0..ends.len()).filter(|&end| gap(end) > resolution).max_by(|&a, &b| gap(a).total_cmp(&gap(b)))
    {
        warnings.push(closed_gap_warning(gap(widest), ends[widest]));
    }
    let mut used = vec![false; kept.len()];
    let mut loops = Vec::new();
    for first in 0..kept.len() {
        // A curve is entered at one end and left at the other, `entry ^ 1`.
        let mut entry = 2 * first;
        let mut chain = Vec::new();
        while !std::mem::replace(&mut used[entry / 2], true) {
            let mut curve = kept[entry / 2].clone();
            if partners[entry] != entry ^ 1 || gap(entry) > resolution {
                curve = curve.with_ends(
                    [0, 1].map(|side| (entry & !1) + side).map(|end| ends[end].midpoint(ends[partners[end]])),
                );
            }
            chain.push(if entry % 2 == 0 { curve } else { curve.reversed() });
            entry = partners[entry ^ 1];
        }
        if !chain.is_empty() {
            loops.push(chain);
        }
    }
    Ok(Loops { loops, warnings })
}

/// Pairs the nearest ends first. Ends `2k` and `2k + 1` belong to curve `k`.
fn pair_ends(ends: &[DVec3], allowed: f64, resolution: f64) -> Result<Vec<usize>, SolveFault> {
    let tree = RTree::bulk_load(
        ends.iter().enumerate().map(|(index, end)| GeomWithData::new(end.to_array(), index)).collect(),
    );
    let mut candidates = Vec::new();
    for (end, &point) in ends.iter().enumerate() {
        let near = tree
            .nearest_neighbor_iter(point.to_array())
            .map(|other| (point.distance(ends[other.data]), end, other.data));
        let near: Vec<_> = near.take(CANDIDATES).filter(|&(gap, _, other)| other != end && gap <= allowed).collect();
        if near.iter().filter(|(gap, ..)| *gap <= resolution).count() > 1 {
            let message = format!(
                "three or more curve ends meet at {}; a frame's loops must not branch, touch or repeat a curve",
                describe_point(point)
            );
            return Err(SolveFault::BrokenFrame { message, places: vec![point], fault: FrameFault::Branch });
        }
        candidates.extend(near);
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut partners = vec![None; ends.len()];
    for (_, a, b) in candidates {
        if partners[a].is_none() && partners[b].is_none() {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    let loose: Vec<DVec3> =
        ends.iter().zip(&partners).filter(|(_, partner)| partner.is_none()).map(|(end, _)| *end).collect();
    open_frame(loose).map_or_else(|| Ok(partners.into_iter().flatten().collect()), Err)
}

/// Names the narrowest gap between loose ends, if there are two.
pub fn open_frame(loose: Vec<DVec3>) -> Option<SolveFault> {
    let pairs = (0..loose.len().min(MAX_LOOSE_ENDS))
        .flat_map(|a| (0..a).map(move |b| [a, b]))
        .map(|pair| pair.map(|end| loose[end]));
    let [a, b] = pairs.min_by(|[a, b], [c, d]| a.distance(*b).total_cmp(&c.distance(*d)))?;
    let others = if loose.len() > 2 { format!(", and {} more loose ends", loose.len() - 2) } else { String::new() };
    let message = format!(
        "the frame is open: there is a gap of {} between {} and {}{others}",
        describe_length(a.distance(b)),
        describe_point(a),
        describe_point(b)
    );
    Some(SolveFault::BrokenFrame { message, places: loose, fault: FrameFault::Gap { width: a.distance(b) } })
}
