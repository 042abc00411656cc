//! Lays the sections and their rails on one grid of parameters.
//!
//! A rail is a curve that crosses every section once, in the same order as the other rails. It becomes a line of constant u,
//! and each section one of constant v.

use super::family::{Family, Track};
use super::ordering::{align, double_ends, order, outward_from};
use super::sorting::{Crossing, Sorted, Transverse};
use super::spline::DEGREE;
use super::strand::Strand;
use crate::solve::optimise::SolveFault;
use glam::DVec3;

/// Places on a curve that differ by less than this share of its length are one, beyond what a near miss leaves open.
const SAME_PLACE: f64 = 1e-3;
/// Sections that lie nearer than this share of the size are one.
const SAME_SECTION: f64 = 1e-6;
/// The distance between two sections is the mean at so many points.
const SAMPLES: usize = 64;

pub struct Network {
    pub sections: Family,
    /// Its tracks are the sections.
    pub rails: Family,
    /// The u of each rail, rising.
    pub rail_places: Vec<f64>,
    /// The curves across the sections that are no rails.
    pub others: Vec<Strand>,
    /// The greatest share of a rail that runs on past the first or the last section.
    pub overhang: f64,
    /// That of the splines across the sections.
    pub degree: usize,
    pub warnings: Vec<String>,
}

impl Network {
    /// With `is_round`, the last section leads on to the first.
    pub fn new(Sorted { mut sections, across, .. }: Sorted, size: f64, is_round: bool) -> Result<Self, SolveFault> {
        // A row of closed sections may end in a line, as a wing does in its tip.
        let is_line = |section: &Strand| !section.is_closed && !section.is_point();
        let [closed, lines] = [
            sections.iter().filter(|section| section.is_closed).count(),
            sections.iter().filter(|section| is_line(section)).count(),
        ];
        for section in sections.iter_mut().filter(|section| is_line(section) && lines <= 2 && closed > lines) {
            *section = section.doubled(true);
        }
        let curves = || sections.iter().filter(|section| !section.is_point());
        let is_closed = curves().all(|section| section.is_closed);
        if curves().next().is_none() || (!is_closed && curves().any(|section| section.is_closed)) {
            return Err(SolveFault::Unsuitable(
                "a loft needs sections that are all open or all closed, and not points alone".into(),
            ));
        }
        let mut candidates = Vec::new();
        let mut others = Vec::new();
        for curve in across {
            match single_crossings(&curve, &sections) {
                Some(crossings) => candidates.push((curve.strand, crossings)),
                None => others.push(curve.strand),
            }
        }
        let is_round = is_round
            || (sections.len() > 2 && !candidates.is_empty() && candidates.iter().all(|(strand, _)| strand.is_closed));
        let mut row = order(&sections, size, is_round);
        if let Some((rail, crossings)) = candidates.first() {
            row.sort_by_cached_key(|&section| rail.nearest(crossings[section].points[1]).to_bits());
        }
        let mut sections: Vec<Strand> = row.iter().map(|&section| sections[section].clone()).collect();
        if !is_round {
            double_ends(&mut sections);
        }
        align(&mut sections);
        let mut warnings = Vec::new();
        for index in (1..row.len()).rev() {
            if distance(&sections[index - 1], &sections[index]) < SAME_SECTION * size {
                sections.remove(index);
                row.remove(index);
                warnings = vec!["sections that were drawn twice count once".to_string()];
            }
        }
        if sections.len() < if is_round { 3 } else { 2 } {
            return Err(SolveFault::Unsuitable("a loft needs two sections, and a closed one three".into()));
        }
        let inner = if is_round { &sections[..] } else { &sections[1..sections.len() - 1] };
        if inner.iter().any(|section| section.is_point() || section.is_doubled) {
            return Err(SolveFault::Unsuitable(
                "only the first or the last section of a loft can be a point, or a line among closed ones".into(),
            ));
        }
        for (_, crossings) in &mut candidates {
            *crossings = row.iter().map(|&section| crossings[section]).collect();
        }
        if let Some((_, crossings)) = candidates.first().filter(|_| is_closed) {
            for (section, crossing) in sections.iter_mut().zip(crossings) {
                section.start_at(section.nearest(crossing.points[0]));
            }
        }

        let mut rails: Vec<Rail> = Vec::new();
        for (strand, crossings) in candidates {
            match Rail::new(strand.clone(), &crossings, &sections, is_round)
                .filter(|rail| rails.iter().all(|other| rail.keeps_apart_from(other, &sections)))
            {
                Some(rail) => rails.push(rail),
                None => others.push(strand),
            }
        }
        rails.sort_by(|a, b| a.track.parameter.total_cmp(&b.track.parameter));
        let overhang = if is_round { 0.0 } else { rails.iter().map(Rail::overhang).fold(0.0, f64::max) };
        let sections = section_family(sections, &rails, is_closed);
        let rail_places = rails.iter().map(|rail| rail.track.parameter).collect();
        Ok(Self {
            rails: rail_family(rails, &sections.strands, is_round),
            sections,
            rail_places,
            others,
            overhang,
            degree: DEGREE,
            warnings,
        })
    }
}

fn distance(first: &Strand, second: &Strand) -> f64 {
    first.samples(SAMPLES).iter().zip(second.samples(SAMPLES)).map(|(a, b)| a.distance(b)).sum::<f64>() / SAMPLES as f64
}

/// `None` unless it crosses each section once. It meets a section that is a point with an end.
fn single_crossings(curve: &Transverse, sections: &[Strand]) -> Option<Vec<Crossing>> {
    let mut single = Vec::new();
    for (section, crossings) in sections.iter().zip(&curve.crossings) {
        let tip = section.point(0.0);
        let mut ends = [0.0, 1.0].into_iter().map(|end| Crossing { points: [tip, curve.strand.point(end)] });
        single.push(match crossings[..] {
            _ if section.is_point() => ends.find(|end| end.gap() < SAME_PLACE * curve.strand.length)?,
            [only] => only,
            _ => return None,
        });
    }
    Some(single)
}

/// The share of a crossing on a strand. One that is all but at an end or a knuckle is put there.
fn snapped_share(strand: &Strand, point: DVec3, gap: f64) -> f64 {
    let share = strand.nearest(point);
    let reach = SAME_PLACE + gap / strand.length;
    let snapped =
        [0.0, 1.0].into_iter().chain(strand.knuckles()).find(|mark| (mark - share).abs() < reach).unwrap_or(share);
    if strand.is_closed { snapped % 1.0 } else { snapped }
}

struct Rail {
    strand: Strand,
    /// Across the sections.
    track: Track,
    /// For each section, the rail's own share there, and the way to the middle of the gap.
    shares: Vec<f64>,
    shifts: Vec<DVec3>,
}

impl Rail {
    /// `None` unless it passes the sections in their order, and runs along their ends either everywhere or nowhere.
    fn new(mut strand: Strand, crossings: &[Crossing], sections: &[Strand], is_round: bool) -> Option<Self> {
        if strand.is_closed {
            strand.start_at(strand.nearest(crossings[0].points[1]));
        }
        let shares_on = |strand: &Strand| {
            crossings
                .iter()
                .map(|crossing| snapped_share(strand, crossing.points[1], crossing.gap()))
                .collect::<Vec<_>>()
        };
        if !shares_on(&strand).is_sorted() {
            strand.reverse();
        }
        let shares = shares_on(&strand);
        let on_section = |(section, crossing): (&Strand, &Crossing)| {
            (!section.is_point()).then(|| snapped_share(section, crossing.points[0], crossing.gap()))
        };
        let mut found: Vec<Option<f64>> = sections.iter().zip(crossings).map(on_section).collect();
        // A doubled section passes each of its points twice. The rail meets it on the side on which it met the neighbour.
        for (end, neighbour) in [(0, 1), (sections.len() - 1, sections.len() - 2)] {
            if let (true, Some(share), Some(beside)) = (sections[end].is_doubled, found[end], found[neighbour]) {
                found[end] = Some(if (share - 0.5) * (beside - 0.5) < 0.0 { 1.0 - share } else { share });
            }
        }
        let known: Vec<f64> = found.iter().flatten().copied().collect();
        let is_steady = [0.0, 1.0].iter().all(|end| known.iter().all(|share| share == end) || !known.contains(end));
        if strand.is_closed != is_round || !shares.is_sorted_by(|a, b| a < b) || !is_steady {
            return None;
        }
        let parameter = known.iter().sum::<f64>() / known.len() as f64;
        let mut track = Track {
            parameter,
            is_knuckle: false,
            shares: found.iter().map(|share| share.unwrap_or(parameter)).collect(),
            shifts: Vec::new(),
        };
        let mut shifts = Vec::new();
        for (index, section) in sections.iter().enumerate() {
            let gap = strand.point(shares[index]) - section.point(track.shares[index]);
            // A tip stays one point, so the rail goes all the way there.
            let given = if section.is_point() { 0.0 } else { 0.5 };
            track.shifts.push(given * gap);
            shifts.push((given - 1.0) * gap);
            track.is_knuckle |= section.knuckles().contains(&track.shares[index]);
        }
        Some(Self { strand, track, shares, shifts })
    }

    fn keeps_apart_from(&self, other: &Self, sections: &[Strand]) -> bool {
        let sense = (self.track.parameter - other.track.parameter).signum();
        (0..sections.len())
            .all(|section| sense * (self.track.shares[section] - other.track.shares[section]) > SAME_PLACE)
    }

    fn overhang(&self) -> f64 {
        self.shares[0].max(1.0 - self.shares[self.shares.len() - 1])
    }
}

fn section_family(strands: Vec<Strand>, rails: &[Rail], is_closed: bool) -> Family {
    let plain = |parameter: f64| Track {
        parameter,
        is_knuckle: false,
        shares: vec![parameter; strands.len()],
        shifts: vec![DVec3::ZERO; strands.len()],
    };
    let mut tracks: Vec<Track> = rails.iter().map(|rail| rail.track.clone()).collect();
    if tracks.first().is_none_or(|track| track.parameter > 0.0) {
        tracks.insert(0, plain(0.0));
    }
    if tracks[tracks.len() - 1].parameter < 1.0 {
        tracks
            .push(Track { shifts: if is_closed { tracks[0].shifts.clone() } else { plain(1.0).shifts }, ..plain(1.0) });
    }
    let mut with_knuckles = [tracks.clone(), knuckle_tracks(&strands, &tracks)].concat();
    with_knuckles.sort_by(|a, b| a.parameter.total_cmp(&b.parameter));
    // A row of knuckles that crosses a rail is no track. Knots are then added until the knuckles are met.
    if with_knuckles.is_sorted_by(|a, b| a.shares.iter().zip(&b.shares).all(|(a, b)| a < b)) {
        tracks = with_knuckles;
    }
    let has_sharp_seam = strands.iter().flat_map(Strand::knuckles).any(|share| share.min(1.0 - share) < SAME_PLACE);
    Family { strands, tracks, is_periodic: is_closed && !has_sharp_seam }
}

/// The rows of those knuckles that lie on none of the `tracks`. Where a section lacks one, the row goes on between its neighbours.
fn knuckle_tracks(strands: &[Strand], tracks: &[Track]) -> Vec<Track> {
    let is_free =
        |section: usize, share: f64| tracks.iter().all(|track| (track.shares[section] - share).abs() >= SAME_PLACE);
    let free: Vec<Vec<f64>> = (0..strands.len())
        .map(|section| strands[section].knuckles().into_iter().filter(|&share| is_free(section, share)).collect())
        .collect();
    let lead = (0..strands.len()).max_by_key(|&section| free[section].len()).unwrap_or(0);
    let mut rows = vec![free[lead].clone(); strands.len()];
    for (section, neighbour) in outward_from(lead, strands.len()) {
        let mut pairs: Vec<[f64; 2]> =
            tracks.iter().map(|track| [track.shares[neighbour], track.shares[section]]).collect();
        pairs.extend(matched(&rows[neighbour], &free[section]));
        pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
        rows[section] = rows[neighbour].iter().map(|&share| carried(&pairs, share)).collect();
    }
    let mut knuckles = Vec::new();
    for row in 0..free[lead].len() {
        let shares: Vec<f64> = rows.iter().map(|shares| shares[row]).collect();
        let parameter = shares.iter().sum::<f64>() / shares.len() as f64;
        let after = tracks.partition_point(|track| track.parameter <= parameter).clamp(1, tracks.len() - 1);
        let (from, to) = (&tracks[after - 1], &tracks[after]);
        let part = (parameter - from.parameter) / (to.parameter - from.parameter);
        let shifts = from.shifts.iter().zip(&to.shifts).map(|(from, to)| from.lerp(*to, part)).collect();
        knuckles.push(Track { parameter, is_knuckle: true, shares, shifts });
    }
    knuckles
}

/// By the broken line through these pairs.
fn carried(pairs: &[[f64; 2]], share: f64) -> f64 {
    let after = pairs.partition_point(|pair| pair[0] <= share).clamp(1, pairs.len() - 1);
    let [from, to] = [pairs[after - 1], pairs[after]];
    from[1] + (share - from[0]) / (to[0] - from[0]) * (to[1] - from[1])
}

/// Gives each of the `few` its own one of the `many`, in order, so that the distances add up least.
fn matched(many: &[f64], few: &[f64]) -> Vec<[f64; 2]> {
    // The least cost of matching the first j of the few among the first i of the many.
    let mut costs = vec![vec![f64::INFINITY; few.len() + 1]; many.len() + 1];
    for i in 0..=many.len() {
        costs[i][0] = 0.0;
        for j in 1..=few.len().min(i) {
            costs[i][j] = costs[i - 1][j].min(costs[i - 1][j - 1] + (many[i - 1] - few[j - 1]).abs());
        }
    }
    let mut pairs = Vec::new();
    let mut j = few.len();
    for i in (1..=many.len()).rev() {
        if j > 0 && costs[i][j] < costs[i - 1][j] {
            pairs.push([many[i - 1], few[j - 1]]);
            j -= 1;
        }
    }
    pairs
}

/// The sections are spaced by their mean distances.
fn rail_family(rails: Vec<Rail>, sections: &[Strand], is_round: bool) -> Family {
    let mut tracks: Vec<Track> = Vec::new();
    let mut length = 0.0;
    for index in 0..sections.len() + usize::from(is_round) {
        let section = index % sections.len();
        if index > 0 {
            length += distance(&sections[index - 1], &sections[section]);
        }
        let shares: Vec<f64> =
            rails.iter().map(|rail| if index == section { rail.shares[section] } else { 1.0 }).collect();
        let is_knuckle = rails.iter().zip(&shares).any(|(rail, share)| rail.strand.knuckles().contains(share));
        tracks.push(Track {
            parameter: length,
            is_knuckle,
            shares,
            shifts: rails.iter().map(|rail| rail.shifts[section]).collect(),
        });
    }
    tracks.iter_mut().for_each(|track| track.parameter /= length);
    Family { strands: rails.into_iter().map(|rail| rail.strand).collect(), tracks, is_periodic: is_round }
}
