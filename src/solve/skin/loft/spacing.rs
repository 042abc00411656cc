//! Chooses the splines that run across a plain row of sections.
//!
//! Cubics that are spaced by the sections' mean distances are safe. Quintics come far nearer to a smooth shape, but swing
//! wider where it changes abruptly. Leaving out each inner section in turn, and predicting it from the others, tells which
//! kind of shape this is. It also tells whether the sections are one shape at different breadths and depths, as a hull's
//! mostly are. Their points then belong together by their place in that shape, and not by arc length.

use super::family::Track;
use super::network::Network;
use super::spline::{DEGREE, Interpolant};
use super::strand::Strand;
use crate::geometry::math::{Bounds, Rule, polygon};
use glam::DVec3;

const QUINTIC: usize = 5;
/// Fewer sections cannot tell, and with more, cubics are close enough.
const SECTIONS_TO_TRY: std::ops::RangeInclusive<usize> = 6..=30;
/// Quintics must predict better than cubics by this factor.
const CLEARLY_BETTER: f64 = 1.5;
/// Stations are mostly laid out along a straight line, so their planes space them unless that predicts worse by this factor.
const PLANE_PREFERENCE: f64 = 1.25;
/// A section is compared at the ends of so many spaces, which are measured in so many steps.
const SPACES: usize = 8;
const STEPS: usize = 256;
/// Along an axis on which a section is thinner than this share of its length, it is not stretched further.
const THINNEST: f64 = 0.01;

/// The shares that divide a section evenly, once it is stretched to fill a cube.
fn proportional_shares(section: &Strand) -> Vec<f64> {
    let points: Vec<DVec3> = Rule::trapezoid(STEPS).nodes.into_iter().map(|share| section.point(share)).collect();
    let bounds = Bounds::of(points.iter().copied());
    let sides = (bounds.max - bounds.min).max(DVec3::splat(THINNEST * section.length));
    let mut lengths = vec![0.0];
    for pair in points.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + ((pair[1] - pair[0]) / sides).length());
    }
    let share_at = |length: f64| {
        let step = lengths[1..STEPS].partition_point(|&end| end <= length);
        (step as f64 + (length - lengths[step]) / (lengths[step + 1] - lengths[step])) / STEPS as f64
    };
    Rule::trapezoid(SPACES).nodes_in([0.0, lengths[STEPS]]).into_iter().map(share_at).collect()
}

/// The sections' stations by their mean distances, and by those of their planes.
fn spacings(network: &Network, sections: &[Vec<DVec3>]) -> [Vec<f64>; 2] {
    let mut by_plane = vec![0.0];
    for pair in sections.windows(2) {
        let step = pair[1].iter().zip(&pair[0]).map(|(to, from)| to - from).sum::<DVec3>();
        let apart = pair.iter().map(|section| polygon::thinnest_direction(section).dot(step).abs()).fold(0.0, f64::max);
        by_plane.push(by_plane[by_plane.len() - 1] + apart);
    }
    let by_distance = network.rails.tracks.iter().map(|track| track.parameter).collect();
    [by_distance, by_plane.iter().map(|place| place / by_plane[sections.len() - 1]).collect()]
}

/// The least error of the predictions, with the degree and the stations that have it.
fn best_splines(network: &Network, shares: &[Vec<f64>]) -> (f64, usize, Vec<f64>) {
    let points = |(section, shares): (&Strand, &Vec<f64>)| shares.iter().map(|&share| section.point(share)).collect();
    let sections: Vec<Vec<DVec3>> = network.sections.strands.iter().zip(shares).map(points).collect();
    let [by_distance, by_plane] = spacings(network, &sections);
    let error =
        |degree: usize, stations: &[f64]| prediction_error(&sections, degree, stations).unwrap_or(f64::INFINITY);
    let (cubic, errors) = (error(DEGREE, &by_distance), [error(QUINTIC, &by_plane), error(QUINTIC, &by_distance)]);
    let (least, stations) =
        if errors[0] < PLANE_PREFERENCE * errors[1] { (errors[0], by_plane) } else { (errors[1], by_distance.clone()) };
    if CLEARLY_BETTER * least < cubic { (least, QUINTIC, stations) } else { (cubic, DEGREE, by_distance) }
}

pub fn choose(network: &mut Network) {
    let strands = &network.sections.strands;
    if !SECTIONS_TO_TRY.contains(&strands.len())
        || network.rails.is_periodic
        || !network.rail_places.is_empty()
        || !network.others.is_empty()
    {
        return;
    }
    let even = Rule::trapezoid(SPACES).nodes;
    let mut best = best_splines(network, &vec![even.clone(); strands.len()]);
    if network.sections.tracks.len() == 2 && strands.iter().all(|section| !section.is_closed && !section.is_point()) {
        let shares: Vec<Vec<f64>> = strands.iter().map(proportional_shares).collect();
        let proportional = best_splines(network, &shares);
        if CLEARLY_BETTER * proportional.0 < best.0 {
            let track = |index: usize| Track {
                parameter: even[index],
                is_knuckle: false,
                shares: shares.iter().map(|shares| shares[index]).collect(),
                shifts: vec![DVec3::ZERO; shares.len()],
            };
            network.sections.tracks.splice(1..1, (1..SPACES).map(track));
            best = proportional;
        }
    }
    network.degree = best.1;
    network.rails.tracks.iter_mut().zip(best.2).for_each(|(track, station)| track.parameter = station);
}

/// `None` unless the stations rise.
fn prediction_error(sections: &[Vec<DVec3>], degree: usize, stations: &[f64]) -> Option<f64> {
    if !stations.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let mut sum = 0.0;
    for left_out in 1..stations.len() - 1 {
        let others: Vec<usize> = (0..stations.len()).filter(|&section| section != left_out).collect();
        let nodes: Vec<f64> = others.iter().map(|&section| stations[section]).collect();
        let weights = Interpolant::of_degree(degree, &nodes, &[], false)?.weights(stations[left_out]);
        for (sample, point) in sections[left_out].iter().enumerate() {
            sum += others
                .iter()
                .zip(&weights)
                .map(|(&section, weight)| weight * (sections[section][sample] - point))
                .sum::<DVec3>()
                .length();
        }
    }
    Some(sum)
}
