//! Tells the sections from the curves across them, by which curves meet.

use super::strand::Strand;
use crate::geometry::math::{Bounds, UnionFind, polygon};
use crate::geometry::surface::Curve;
use glam::{DMat2, DVec2, DVec3};

/// Curves that pass within this share of their common size are meant to meet, if that is under the second share of the shorter.
const NEAR_MISS: f64 = 5e-3;
const NEAR_MISS_OF_LENGTH: f64 = 0.04;
/// Ends within this share of the size are one point.
const SAME_END: f64 = 1e-6;
/// The sine of 6°. Curves at a smaller angle run beside each other, and do not cross.
const LEAST_CROSSING_SINE: f64 = 0.1;
/// Pieces whose tangents differ by fewer radians are one smooth curve.
const SMOOTH_JOINT: f64 = 0.02;
/// Of the curves that end in one point, one under this share of another's length is of another kind, as a stem between two sheers is.
const STEM_SHARE: f64 = 0.4;
/// Two curves leave a point side by side if their middles lie within so many radians, as seen from there.
const SIDE_BY_SIDE: f64 = 1.0;
/// The search for crossings starts from so many points of each curve, and takes so many steps.
const SAMPLES: usize = 48;
const STEPS: usize = 12;

/// Where two curves meet, or nearly do.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// The nearest point of each.
    pub points: [DVec3; 2],
}

impl Crossing {
    pub fn gap(&self) -> f64 {
        self.points[0].distance(self.points[1])
    }
}

/// A curve across the sections.
pub struct Transverse {
    pub strand: Strand,
    /// For each section, where it meets this curve. The section's point comes first.
    pub crossings: Vec<Vec<Crossing>>,
}

pub struct Sorted {
    pub sections: Vec<Strand>,
    pub across: Vec<Transverse>,
    /// The widest near miss between any two curves.
    pub widest: Option<Crossing>,
}

pub fn sort(curves: &[Curve], size: f64) -> Sorted {
    let curves = &joined_in_stations(curves, size);
    let mut strands: Vec<Strand> = curves.iter().map(Strand::new).collect();
    let mut table = crossing_table(&strands, size);
    // In a whole grid, two curves that go on smoothly are still two sides of it, as a stem and a keel are.
    let curves = if is_grid(&strands, &table) { curves.to_vec() } else { joined(curves.to_vec(), size, false) };
    if curves.len() < strands.len() {
        strands = curves.iter().map(Strand::new).collect();
        table = crossing_table(&strands, size);
    }
    // In a network, all curves that meet hang together. Otherwise, what meets are the pieces of one section.
    let mut groups = UnionFind::new(strands.len());
    let meeting: Vec<usize> =
        (0..strands.len()).filter(|&curve| table[curve].iter().any(|found| !found.is_empty())).collect();
    for &first in &meeting {
        meeting
            .iter()
            .filter(|&&second| !table[first][second].is_empty())
            .for_each(|&second| groups.join(first, second));
    }
    let is_end = |curve: usize, point: DVec3| {
        [0.0, 1.0].iter().any(|&end| strands[curve].point(end).distance(point) < SAME_END * size)
    };
    let only_ends_meet =
        meeting.iter().all(|&curve| table[curve].iter().flatten().all(|crossing| is_end(curve, crossing.points[0])));
    let has_pieces = meeting.iter().any(|&curve| groups.leader(curve) != groups.leader(meeting[0]))
        || (only_ends_meet && meeting.len() < strands.len());
    if has_pieces || families(&strands, &table).iter().filter(|family| family.len() > 1).count() != 2 {
        let whole = if meeting.is_empty() { Vec::new() } else { joined(curves, size, true) };
        if whole.len() > 1 && whole.len() < strands.len() {
            strands = whole.iter().map(Strand::new).collect();
            table = crossing_table(&strands, size);
        }
    }

    let rank = |family: &Vec<usize>| (family.len() > 1, !is_overhung(family, &strands, &table, size), family.len());
    let mut family = families(&strands, &table).into_iter().rev().max_by_key(rank).unwrap_or_default();
    if family.len() < 2 {
        family = (0..strands.len()).collect();
    }
    let mut across = Vec::new();
    for curve in (0..strands.len()).filter(|curve| !family.contains(curve)) {
        let crossings = family.iter().map(|&section| table[section][curve].clone()).collect();
        across.push(Transverse { strand: strands[curve].clone(), crossings });
    }
    let widest = table
        .iter()
        .flatten()
        .flatten()
        .copied()
        .max_by(|a, b| a.gap().total_cmp(&b.gap()))
        .filter(|_| !across.is_empty());
    Sorted { sections: family.iter().map(|&section| strands[section].clone()).collect(), across, widest }
}

type CrossingTable = Vec<Vec<Vec<Crossing>>>;

/// Whether there are two families, and each curve of one meets each of the other.
fn is_grid(strands: &[Strand], table: &CrossingTable) -> bool {
    let [first, second] = &families(strands, table)[..] else { return false };
    first.len().min(second.len()) > 1 && first.iter().all(|&a| second.iter().all(|&b| !table[a][b].is_empty()))
}

/// Sets of curves of which no two meet, each as large as it can be.
fn families(strands: &[Strand], table: &CrossingTable) -> Vec<Vec<usize>> {
    let mut families: Vec<Vec<usize>> = Vec::new();
    for seed in 0..strands.len() {
        if families.iter().all(|family| !family.contains(&seed)) {
            // The curves that meet the same ones as the seed are surest to be of its kind.
            let likeness = |curve: &usize| {
                (0..strands.len())
                    .filter(|&other| !table[seed][other].is_empty() && !table[*curve][other].is_empty())
                    .count()
            };
            let mut others: Vec<usize> = (0..strands.len()).filter(|&curve| curve != seed).collect();
            others.sort_by_cached_key(|curve| std::cmp::Reverse(likeness(curve)));
            let mut family = vec![seed];
            for curve in others {
                if family.iter().all(|&member| table[member][curve].is_empty()) {
                    family.push(curve);
                }
            }
            family.sort_unstable();
            families.push(family);
        }
    }
    families
}

/// Whether a curve across this family runs on past it, so that a loft of the family would leave that part out.
fn is_overhung(family: &[usize], strands: &[Strand], table: &CrossingTable, size: f64) -> bool {
    let reach = NEAR_MISS * size;
    let is_near = |end: DVec3, member: &Strand| member.point(member.nearest(end)).distance(end) <= reach;
    let crosses_all =
        |curve: &usize| family.iter().all(|&member| !table[member][*curve].is_empty() || strands[member].is_point());
    let mut across =
        (0..strands.len()).filter(crosses_all).map(|curve| &strands[curve]).filter(|strand| !strand.is_closed);
    across.any(|strand| {
        [0.0, 1.0].iter().any(|&end| family.iter().all(|&member| !is_near(strand.point(end), &strands[member])))
    })
}

fn crossing_table(strands: &[Strand], size: f64) -> CrossingTable {
    let samples: Vec<Vec<DVec3>> = strands.iter().map(|strand| strand.samples(SAMPLES)).collect();
    let ends: Vec<DVec3> = strands
        .iter()
        .filter(|strand| !strand.is_closed)
        .flat_map(|strand| [strand.point(0.0), strand.point(1.0)])
        .collect();
    let mut table = vec![vec![Vec::new(); strands.len()]; strands.len()];
    for first in 0..strands.len() {
        for second in 0..first {
            let pair = [&strands[first], &strands[second]];
            let reach = (NEAR_MISS * size).min(NEAR_MISS_OF_LENGTH * pair[0].length.min(pair[1].length));
            let apart = (pair[0].bounds.min - pair[1].bounds.max).max(pair[1].bounds.min - pair[0].bounds.max);
            if apart.max_element() >= reach || reach == 0.0 {
                continue;
            }
            for crossing in crossings(pair, [&samples[first], &samples[second]], reach) {
                // Three or more curves that end in one point, as at a bow, are of one kind.
                let is_at_end = |side: usize| {
                    [0.0, 1.0].iter().any(|&end| pair[side].point(end).distance(crossing.points[side]) < reach)
                };
                let is_stem = pair[0].length.min(pair[1].length) < STEM_SHARE * pair[0].length.max(pair[1].length);
                let is_here = |point: DVec3| point.distance(crossing.points[0]) < SAME_END * size + crossing.gap();
                // So are two that end side by side on a third, as the chines do on a stem.
                let end_on_third = || {
                    let [a, b] = pair.map(|strand| strand.point(0.5) - crossing.points[0]);
                    let passes = |third: &Strand| is_here(third.point(third.nearest(crossing.points[0])));
                    a.angle_between(b) < SIDE_BY_SIDE && strands.iter().filter(|third| passes(third)).count() > 2
                };
                let is_pole = is_at_end(0)
                    && is_at_end(1)
                    && !is_stem
                    && (ends.iter().filter(|&&end| is_here(end)).count() > 2 || end_on_third());
                if !is_pole {
                    table[first][second].push(crossing);
                    table[second][first].push(Crossing { points: [crossing.points[1], crossing.points[0]] });
                }
            }
        }
    }
    table
}

/// The points of the first curve at which the second comes within the `reach` of it.
pub fn crossing_points(curves: [&Curve; 2], reach: f64) -> Vec<DVec3> {
    let mut points = Vec::new();
    // Each smooth piece has few crossings, so that its samples find them all.
    let [first, second] = curves.map(Curve::smooth_pieces);
    for pair in first
        .iter()
        .flat_map(|a| second.iter().map(move |b| [a, b]))
        .filter(|[a, b]| a.bounds().meets(b.bounds(), reach))
    {
        let strands = pair.map(Strand::new);
        let samples = strands.each_ref().map(|strand| strand.samples(SAMPLES));
        points.extend(
            crossings(strands.each_ref(), [&samples[0], &samples[1]], reach).iter().map(|crossing| crossing.points[0]),
        );
    }
    points
}

fn crossings(pair: [&Strand; 2], samples: [&[DVec3]; 2], reach: f64) -> Vec<Crossing> {
    let nearest = |point: &DVec3| {
        let distances = samples[1].iter().map(|other| other.distance_squared(*point)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY))
    };
    let partners: Vec<(usize, f64)> = samples[0].iter().map(nearest).collect();
    let spacing = (pair[0].length + pair[1].length) / SAMPLES as f64;
    let mut found: Vec<Crossing> = Vec::new();
    for (index, &(partner, square)) in partners.iter().enumerate() {
        let is_least =
            partners[index.saturating_sub(1)..(index + 2).min(SAMPLES)].iter().all(|other| square <= other.1);
        if !is_least || square.sqrt() > reach + spacing {
            continue;
        }
        let start = (DVec2::new(index as f64, partner as f64) + 0.5) / SAMPLES as f64;
        if let Some(crossing) =
            end_to_end(pair, start, reach).or_else(|| settled(pair, start)).filter(|crossing| crossing.gap() < reach)
            && found.iter().all(|known| known.points[0].distance(crossing.points[0]) > 2.0 * reach)
        {
            found.push(crossing);
        }
    }
    found
}

/// Two ends near these shares that meet, at whatever angle.
fn end_to_end(pair: [&Strand; 2], shares: DVec2, reach: f64) -> Option<Crossing> {
    let crossing = Crossing { points: [0, 1].map(|side| pair[side].point(shares[side].round())) };
    let are_at_ends = (shares - shares.round()).abs().max_element() < 1.0 / SAMPLES as f64
        && !pair[0].is_closed
        && !pair[1].is_closed;
    // Ends that merely lie near each other, side by side, are those of crowded sections.
    (are_at_ends && crossing.gap() < SAME_END / NEAR_MISS * reach).then_some(crossing)
}

/// Steps to where the two tangent lines come nearest, again and again. `None` if the curves run beside each other there.
fn settled(pair: [&Strand; 2], mut shares: DVec2) -> Option<Crossing> {
    let longest_step = DVec2::splat(1.0 / SAMPLES as f64);
    for _ in 0..STEPS {
        let [[p, a], [q, b]] = [0, 1].map(|side| pair[side].point_and_tangent(shares[side]));
        let step = DMat2::from_cols_array(&[a.dot(a), -a.dot(b), -a.dot(b), b.dot(b)]).inverse_or_zero()
            * DVec2::new(a.dot(q - p), b.dot(p - q));
        shares = DVec2::from(
            [0, 1].map(|side| pair[side].confined((shares + step.clamp(-longest_step, longest_step))[side])),
        );
    }
    let [[p, a], [q, b]] = [0, 1].map(|side| pair[side].point_and_tangent(shares[side]));
    // One curve may have ended short of the other, or meet it in a knuckle, about which the steps go to and fro.
    let onto = |side: usize, point: DVec3| pair[side].point(pair[side].nearest(point));
    let candidates = [[onto(0, q), q], [p, onto(1, p)]].map(|points| Crossing { points });
    let knuckles =
        (0..2).flat_map(|side| pair[side].knuckles().into_iter().map(move |share| (side, pair[side].point(share))));
    let near_knuckles = knuckles.filter(|(side, point)| point.distance(p) < longest_step.x * pair[*side].length);
    let at_knuckles = near_knuckles.map(|(side, point)| Crossing {
        points: if side == 0 { [point, onto(1, point)] } else { [onto(0, point), point] },
    });
    let is_across = a.cross(b).length() > LEAST_CROSSING_SINE * a.length() * b.length();
    candidates.into_iter().chain(at_knuckles).min_by(|a, b| a.gap().total_cmp(&b.gap())).filter(|_| is_across)
}

/// Stations are mostly drawn square to an axis, and often in pieces, as from the keel to the chine and on to the sheer. Where
/// several such planes hold pieces, those are joined first, whatever else ends at their corners.
fn joined_in_stations(curves: &[Curve], size: f64) -> Vec<Curve> {
    let reach = SAME_END * size;
    let mut best = (1, curves.to_vec());
    for axis in 0..3 {
        let (mut flat, mut all): (Vec<Curve>, Vec<Curve>) =
            curves.iter().cloned().partition(|curve| (curve.bounds().max - curve.bounds().min)[axis] <= reach);
        flat.sort_by(|a, b| a.points()[0][axis].total_cmp(&b.points()[0][axis]));
        let mut planes_with_pieces = 0;
        for pieces in flat.chunk_by(|a, b| b.points()[0][axis] - a.points()[0][axis] <= reach) {
            let whole = joined(pieces.to_vec(), size, true);
            planes_with_pieces += usize::from(whole.len() < pieces.len());
            all.extend(whole);
        }
        if planes_with_pieces > best.0 {
            best = (planes_with_pieces, all);
        }
    }
    best.1
}

/// Joins pieces that go on smoothly. With `takes_corners`, it also joins two in one plane that are alone at their corner.
pub fn joined(mut curves: Vec<Curve>, size: f64, takes_corners: bool) -> Vec<Curve> {
    let reach = SAME_END * size;
    // Each end's point, and the direction in which the curve leaves through it.
    let ends_of = |curve: &Curve| {
        let [first, last] = curve.knots().domain().map(|t| curve.derivatives(t));
        [(first[0], -first[1].normalize_or_zero()), (last[0], last[1].normalize_or_zero())]
    };
    let mut ends: Vec<_> = curves.iter().map(ends_of).collect();
    let is_open = |ends: &[(DVec3, DVec3); 2]| ends[0].0.distance(ends[1].0) > reach;
    let mut curve = 0;
    while curve < curves.len() {
        let mut joint = None;
        for side in (0..2).filter(|_| is_open(&ends[curve])) {
            let (point, heading) = ends[curve][side];
            let others = (0..2 * curves.len()).map(|end| (end / 2, end % 2));
            let here: Vec<_> = others
                .filter(|&(other, end)| {
                    other != curve && is_open(&ends[other]) && ends[other][end].0.distance(point) <= reach
                })
                .collect();
            for &(other, end) in &here {
                let is_smooth = (heading + ends[other][end].1).length() < SMOOTH_JOINT && here.len() <= 3;
                if is_smooth || (takes_corners && here.len() == 1 && are_in_one_plane(&curves[curve], &curves[other])) {
                    joint = Some((side, other, end));
                }
            }
        }
        let Some((side, other, end)) = joint else {
            curve += 1;
            continue;
        };
        let head = if side == 1 { curves[curve].clone() } else { curves[curve].reversed() };
        let tail = if end == 0 { curves[other].clone() } else { curves[other].reversed() };
        let tail = tail.with_ends([head.ends()[1], tail.ends()[1]]);
        match &Curve::joined(&[head, tail])[..] {
            [whole] => {
                (ends[curve], curves[curve]) = (ends_of(whole), whole.clone());
                ends.remove(other);
                curves.remove(other);
                curve -= usize::from(other < curve);
            }
            _ => curve += 1,
        }
    }
    curves
}

fn are_in_one_plane(first: &Curve, second: &Curve) -> bool {
    const FLAT: f64 = 1e-4;
    let points = [first.points(), second.points()].concat();
    let (normal, size) = (polygon::thinnest_direction(&points), Bounds::of(points.iter().copied()).diagonal());
    points.iter().all(|point| (point - points[0]).dot(normal).abs() <= FLAT * size)
}
