//! Puts sections in a row, and turns each so that it runs as its neighbour does.

use super::strand::Strand;
use crate::geometry::math::polygon;
use glam::DVec3;

/// Sections are compared at so many points.
const SAMPLES: usize = 48;
/// Planes are parallel, and a section lies in one, to this share of the size.
const PARALLEL: f64 = 1e-4;

fn centred(strand: &Strand) -> (DVec3, Vec<DVec3>) {
    let samples = strand.samples(SAMPLES);
    let centre = samples[0] + samples.iter().map(|point| point - samples[0]).sum::<DVec3>() / SAMPLES as f64;
    (centre, samples.into_iter().map(|point| point - centre).collect())
}

/// Sections in parallel planes go by their planes. Others go by the shortest way through them all.
pub fn order(sections: &[Strand], size: f64, is_round: bool) -> Vec<usize> {
    let shapes: Vec<_> = sections.iter().map(centred).collect();
    let mut order: Vec<usize> = (0..sections.len()).collect();
    let offsets: Vec<DVec3> = shapes.iter().flat_map(|shape| shape.1.iter().copied()).collect();
    let normal = polygon::thinnest_direction(&offsets);
    let normal = normal * normal[normal.abs().max_position()].signum();
    let height = |section: usize| (shapes[section].0 - shapes[0].0).dot(normal);
    order.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
    let are_flat = offsets.iter().all(|offset| offset.dot(normal).abs() < PARALLEL * size);
    // Straight sections lie in many planes.
    let is_straight = |shape: &(DVec3, Vec<DVec3>)| {
        shape.1.iter().all(|offset| offset.reject_from(shape.1[0]).length() < PARALLEL * size)
    };
    let are_apart = order.windows(2).all(|pair| height(pair[1]) - height(pair[0]) > 10.0 * PARALLEL * size);
    if are_flat && are_apart && !is_round && !shapes.iter().all(is_straight) {
        return order;
    }

    let distance = |first: usize, second: usize| {
        let ((a, around_a), (b, around_b)) = (&shapes[first], &shapes[second]);
        if sections[first].is_closed {
            let radius = |around: &[DVec3]| around.iter().map(|offset| offset.length()).sum::<f64>() / SAMPLES as f64;
            return a.distance(*b).hypot(radius(around_a) - radius(around_b));
        }
        let total = |is_reversed: bool| {
            (0..SAMPLES)
                .map(|k| (a - b + around_a[k] - around_b[if is_reversed { SAMPLES - 1 - k } else { k }]).length())
                .sum::<f64>()
        };
        total(false).min(total(true)) / SAMPLES as f64
    };
    let count = sections.len();
    let mut distances = vec![vec![0.0; count]; count];
    for (first, second) in (0..count).flat_map(|first| (0..first).map(move |second| (first, second))) {
        distances[first][second] = distance(first, second);
        distances[second][first] = distances[first][second];
    }
    shortest_way(&distances, is_round, PARALLEL * size)
}

/// Goes on to the nearest, and then turns stretches round for as long as that gains more than `least_gain` (2-opt).
fn shortest_way(distances: &[Vec<f64>], is_round: bool, least_gain: f64) -> Vec<usize> {
    let count = distances.len();
    let mut way: Vec<usize> = (0..count).collect();
    for place in 1..count {
        let from = &distances[way[place - 1]];
        let nearest = (place..count).min_by(|&a, &b| from[way[a]].total_cmp(&from[way[b]])).unwrap_or(place);
        way.swap(place, nearest);
    }
    let mut has_gained = true;
    while std::mem::take(&mut has_gained) {
        for (first, last) in (0..count).flat_map(|first| (first + 1..count).map(move |last| (first, last))) {
            let before = (first > 0 || is_round).then(|| way[(first + count - 1) % count]);
            let after = (last + 1 < count || is_round).then(|| way[(last + 1) % count]);
            let cost = |head: usize, tail: usize| {
                before.map_or(0.0, |other| distances[other][head]) + after.map_or(0.0, |other| distances[other][tail])
            };
            if last - first + 1 < count && cost(way[last], way[first]) < cost(way[first], way[last]) - least_gain {
                way[first..=last].reverse();
                has_gained = true;
            }
        }
    }
    way
}

/// Turns the sections, outward from the one with most knuckles, and moves the seams of closed ones to where they twist least.
pub fn align(sections: &mut [Strand]) {
    let rank = |section: &usize| {
        (!sections[*section].is_point() && !sections[*section].is_doubled, sections[*section].knuckles().len())
    };
    let lead = (0..sections.len()).rev().max_by_key(rank).unwrap_or(0);
    let knuckles = sections[lead].knuckles();
    if let Some(&first) = knuckles.first().filter(|_| sections[lead].is_closed) {
        sections[lead].start_at(first);
    }
    for (section, neighbour) in outward_from(lead, sections.len()) {
        if sections[section].is_point() || sections[neighbour].is_point() {
            continue;
        }
        let model = centred(&sections[neighbour]).1;
        let strand = &mut sections[section];
        let [forwards, backwards] = [(); 2].map(|()| {
            let best = best_shift(strand, &model);
            strand.reverse();
            best
        });
        if backwards.1 > forwards.1 {
            strand.reverse();
        }
        if strand.is_closed {
            strand.start_at(if backwards.1 > forwards.1 { backwards.0 } else { forwards.0 });
            // The seam is a knuckle of the lead, so it should be one here too.
            let from_seam = |share: &f64| share.min(1.0 - share);
            let nearest = strand.knuckles().into_iter().min_by(|a, b| from_seam(a).total_cmp(&from_seam(b)));
            if let Some(share) = nearest.filter(|share| {
                strand.knuckles().len() == knuckles.len() || from_seam(share) < 0.25 / knuckles.len() as f64
            }) {
                strand.start_at(share);
            }
        }
    }
}

/// An end section, such as a stem, may be where both halves of its neighbour come together. It then agrees far better with
/// that neighbour if it is run along twice.
pub fn double_ends(sections: &mut [Strand]) {
    const CLEARLY_BETTER: f64 = 2.0;
    let last = sections.len() - 1;
    for (end, neighbour) in [(0, 1), (last, last - 1)] {
        if sections[end].is_closed || sections[end].is_point() || sections[neighbour].is_doubled {
            continue;
        }
        let (model, mut strand) = (centred(&sections[neighbour]).1, sections[end].clone());
        let mut best = (0.0, None);
        for _ in 0..2 {
            let doubled = strand.doubled(false);
            for candidate in [
                (CLEARLY_BETTER * best_shift(&strand, &model).1, None),
                (best_shift(&doubled, &model).1, Some(doubled)),
            ] {
                best = if candidate.0 > best.0 { candidate } else { best };
            }
            strand.reverse();
        }
        if let (_, Some(doubled)) = best {
            sections[end] = doubled;
        }
    }
}

/// Each other section with its neighbour on the side of the lead, so that the neighbour always comes first.
pub fn outward_from(lead: usize, count: usize) -> impl Iterator<Item = (usize, usize)> {
    (lead + 1..count).map(|section| (section, section - 1)).chain((0..lead).rev().map(|section| (section, section + 1)))
}

/// The share at which the strand should start to agree best with the centred `model`, and that agreement.
fn best_shift(strand: &Strand, model: &[DVec3]) -> (f64, f64) {
    let offsets = centred(strand).1;
    let agreement = |shift: usize| (0..SAMPLES).map(|k| model[k].dot(offsets[(k + shift) % SAMPLES])).sum::<f64>();
    if !strand.is_closed {
        return (0.0, agreement(0));
    }
    let all: Vec<f64> = (0..SAMPLES).map(agreement).collect();
    let best = (0..SAMPLES).max_by(|&a, &b| all[a].total_cmp(&all[b])).unwrap_or(0);
    let [before, after] = [all[(best + SAMPLES - 1) % SAMPLES], all[(best + 1) % SAMPLES]];
    // The top of the parabola through three samples.
    let beyond = 0.5 * (after - before) / (2.0 * all[best] - before - after).max(f64::MIN_POSITIVE);
    ((best as f64 + beyond) / SAMPLES as f64, all[best])
}
