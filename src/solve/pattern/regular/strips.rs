//! Strips across a symmetric sail, or across bays that lie side by side.
//!
//! Each seam runs between the two places where a level along one axis crosses the outline. Bays in a row share their
//! levels, so their seams line up across ridges and arches, and congruent sails share theirs too.

use super::layout::{Load, MOST_PANELS, RegularLayout, balance, points_along};
use super::symmetry::Outlines;
use crate::geometry::math::{Rule, UnionFind, polygon};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::pattern::planning::{PLANNED_LOAD, equidistributed};
use crate::solve::pattern::seam::Seam;
use crate::solve::pattern::settings::PatternOptions;
use crate::solve::pattern::sheet::Sheet;
use crate::solve::pattern::track::{place_among, point_along};
use glam::DVec3;

/// Levels run across a sail only if its normal nowhere leans further from the mean than this cosine.
const LEAST_FACING: f64 = 0.15;
/// A corner that turns inward by more radians is reflex. The strain there needs seams of its own.
const REFLEX: f64 = 0.1;
/// Ridges are in a row if they are parallel within this cosine: 25°.
const PARALLEL: f64 = 0.9;
/// Sails are congruent if their lengths agree within this share.
const CONGRUENT: f64 = 1e-3;

/// A sheet with one loop.
struct Sail {
    number: usize,
    outline: Vec<DVec3>,
    corners: Vec<DVec3>,
}

impl Sail {
    fn of(number: usize, sheet: &Sheet) -> Option<Self> {
        let [edges] = &sheet.cloth.loops()[..] else { return None };
        let points = points_along(&sheet.cloth, edges);
        let outline: Vec<DVec3> = points.iter().map(|own| own.0).collect();
        let normal = polygon::area_vector(&outline).try_normalize()?;
        let count = outline.len();
        let corners: Vec<usize> = (0..count).filter(|&index| points[index].1).collect();
        let is_reflex = |&index: &usize| {
            let [before, after] =
                [outline[index] - outline[(index + count - 1) % count], outline[(index + 1) % count] - outline[index]];
            before.normalize_or_zero().cross(after.normalize_or_zero()).dot(normal) < -REFLEX
        };
        let is_plain = !corners.iter().any(is_reflex)
            && sheet.cloth.vertices.iter().all(|vertex| vertex.normal.dot(normal) > LEAST_FACING);
        is_plain.then(|| Self { number, corners: corners.iter().map(|&index| outline[index]).collect(), outline })
    }
}

/// A sheet, and the levels from which its shares count.
struct Member {
    sheet: usize,
    outline: Vec<DVec3>,
    normal: DVec3,
    origin: DVec3,
    /// Its dot product with a point from the origin is that point's share.
    gradient: DVec3,
}

pub struct Strips {
    members: Vec<Member>,
    stops: Vec<f64>,
    is_reversible: bool,
    /// How often finished panels have not fitted with this number of strips.
    misses: usize,
}

impl Strips {
    fn new(sails: &[&Sail], form: &Outlines, axis: DVec3, width: f64) -> Self {
        let [low, high] = form.range_along(axis);
        let count = ((high - low) / width).ceil().clamp(1.0, 2.0 * MOST_PANELS as f64) as usize;
        let mut strips = Self {
            members: Vec::new(),
            stops: Rule::trapezoid(count).nodes,
            is_reversible: form.is_reversible_along(axis),
            misses: 0,
        };
        strips.add(sails, form, axis);
        strips
    }

    fn add(&mut self, sails: &[&Sail], form: &Outlines, axis: DVec3) {
        let [low, high] = form.range_along(axis);
        for sail in sails {
            let (origin, gradient) = (form.centre + low * axis, axis / (high - low));
            self.members.push(Member {
                sheet: sail.number,
                outline: sail.outline.clone(),
                normal: form.normal,
                origin,
                gradient,
            });
        }
    }
}

impl RegularLayout for Strips {
    fn sheets(&self) -> Vec<usize> {
        self.members.iter().map(|member| member.sheet).collect()
    }

    fn seams(&self, number: usize, sheet: &Sheet) -> Vec<Seam> {
        let mut seams = Vec::new();
        for member in self.members.iter().filter(|member| member.sheet == number) {
            let along = member.normal.cross(member.gradient);
            for stop in &self.stops[1..self.stops.len() - 1] {
                let mut ends = Vec::new();
                for [from, to] in polygon::sides(&member.outline) {
                    let [below, above] = [from, to].map(|point| (point - member.origin).dot(member.gradient) - stop);
                    ends.extend(((below > 0.0) != (above > 0.0)).then(|| from.lerp(to, below / (below - above))));
                }
                ends.sort_by(|a, b| a.dot(along).total_cmp(&b.dot(along)));
                for pair in ends.chunks_exact(2) {
                    // A geodesic bends along the surface's normal, so it stays near the plane through that at its middle.
                    let middle = sheet.surface.projection(pair[0].midpoint(pair[1]));
                    let Some(normal) = middle.normal.cross(pair[1] - pair[0]).try_normalize() else { continue };
                    let point = middle.point - (middle.point - pair[0]).dot(normal) * normal;
                    seams.push(Seam { point, direction: pair[1] - pair[0], plane: Some(normal) });
                }
            }
        }
        seams
    }

    fn revise(&mut self, loads: &[Load], is_rough: bool) -> bool {
        let count = self.stops.len() - 1;
        let mut greatest = vec![0.0_f64; count];
        for load in loads {
            for member in self.members.iter().filter(|member| member.sheet == load.sheet) {
                let (strip, _) = place_among(&self.stops, (load.place - member.origin).dot(member.gradient));
                for strip in [strip, if self.is_reversible { count - 1 - strip } else { strip }] {
                    greatest[strip] = greatest[strip].max(load.value);
                }
            }
        }
        let mut needed = (greatest.iter().sum::<f64>() / PLANNED_LOAD).ceil() as usize;
        if greatest.iter().all(|&load| load <= 1.0) && needed >= count {
            return false;
        }
        if !is_rough {
            needed = needed.max(count + usize::from(self.misses > 0));
            self.misses = if needed == count { self.misses + 1 } else { 0 };
        }
        self.stops = equidistributed(&self.stops, &greatest, needed.max(1));
        true
    }

    fn is_too_fine(&self) -> bool {
        self.stops.len() > MOST_PANELS
    }

    fn rings(&self) -> Vec<DVec3> {
        Vec::new()
    }
}

/// The sails that are joined by edges, and those edges' chords.
fn rows_of(sails: &[Sail], sheets: &[Sheet], reach: f64) -> Vec<(Vec<usize>, Vec<DVec3>)> {
    let mut edges = Vec::new();
    for (index, sail) in sails.iter().enumerate() {
        for track in &sheets[sail.number].cloth.tracks {
            edges.push((
                index,
                point_along(&track.points, 0.5),
                track.points[track.points.len() - 1] - track.points[0],
            ));
        }
    }
    let (mut joined, mut shared) = (UnionFind::new(sails.len()), Vec::new());
    for (place, &(sail, middle, chord)) in edges.iter().enumerate() {
        for &(other, ..) in edges[..place].iter().filter(|own| own.0 != sail && own.1.distance(middle) < 3.0 * reach) {
            joined.join(sail, other);
            shared.push((sail, chord.normalize_or_zero()));
        }
    }
    let chords = |row: &[usize]| shared.iter().filter(|own| row.contains(&own.0)).map(|own| own.1).collect();
    joined.into_groups().into_iter().map(|row| (row.clone(), chords(&row))).collect()
}

/// For those of the `open` sheets that lie in a row or are symmetric.
pub fn layouts_of(
    sheets: &[Sheet],
    open: &[usize],
    options: &PatternOptions,
    reach: f64,
    monitor: &Monitor,
) -> Result<Vec<Strips>, SolveFault> {
    let sails: Vec<Sail> = open.iter().filter_map(|&number| Sail::of(number, &sheets[number])).collect();
    let across_warp = |form: &Outlines| options.warp.and_then(|warp| form.normal.cross(warp.into()).try_normalize());
    let (mut layouts, mut alone) = (Vec::new(), Vec::new());
    for (row, chords) in rows_of(&sails, sheets, reach) {
        let row: Vec<&Sail> = row.iter().map(|&index| &sails[index]).collect();
        let form = Outlines::new(row.iter().map(|sail| sail.outline.clone()).collect());
        let mean: DVec3 = chords.iter().map(|chord| chord.dot(chords[0]).signum() * chord).sum();
        let axis = mean
            .reject_from_normalized(form.normal)
            .try_normalize()
            .filter(|axis| chords.iter().all(|chord| chord.dot(*axis).abs() > PARALLEL));
        // A warp along the ridges gives each bay strips of its own.
        match axis.map(|axis| {
            across_warp(&form).map_or(Some(axis), |stated| (stated.dot(axis).abs() > PARALLEL).then_some(stated))
        }) {
            Some(Some(axis)) => {
                let mut strips = Strips::new(&row, &form, axis, sheets[row[0].number].widest_panel());
                balance(&mut strips, sheets, monitor)?;
                layouts.push(strips);
            }
            _ => alone.extend(row),
        }
    }
    // For each layout of a single sail: its number, and its outline's length and range.
    let mut known: Vec<(usize, [f64; 3])> = Vec::new();
    for sail in alone {
        let form = Outlines::new(vec![sail.outline.clone()]);
        let figures = |axis: DVec3| {
            let [low, high] = form.range_along(axis);
            [form.length, low, high]
        };
        let stated = across_warp(&form).map(|axis| Vec::from_iter(form.is_symmetric_for(axis).then_some(axis)));
        let twin_for = |axis: DVec3| {
            let is_alike = |other: &&(usize, [f64; 3])| {
                other.1.iter().zip(figures(axis)).all(|(a, b)| (a - b).abs() < CONGRUENT * 0.25 * form.length)
            };
            Some((known.iter().find(is_alike)?.0, axis))
        };
        let all = stated.clone().unwrap_or_else(|| form.symmetric_axes(&sail.corners));
        if let Some((twin, axis)) = all.into_iter().flat_map(|axis| [axis, -axis]).find_map(twin_for) {
            layouts[twin].add(&[sail], &form, axis);
            continue;
        }
        let mut best: Option<(f64, Strips, DVec3)> = None;
        for axis in stated.unwrap_or_else(|| form.distinct_axes(&sail.corners)) {
            let mut strips = Strips::new(&[sail], &form, axis, sheets[sail.number].widest_panel());
            let cost = balance(&mut strips, sheets, monitor)?;
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, strips, axis));
            }
        }
        if let Some((_, strips, axis)) = best {
            known.push((layouts.len(), figures(axis)));
            layouts.push(strips);
        }
    }
    Ok(layouts)
}
