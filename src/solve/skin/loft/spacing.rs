//! Chooses the splines that run across a plain row of sections.
//!
//! Cubics that are spaced by the sections' mean distances are safe. Quintics come far nearer to a smooth shape, but swing
//! wider where it changes abruptly. Leaving out each inner section in turn, and predicting it from the others, tells which
//! kind of shape this is.

use super::network::Network;
use super::spline::{DEGREE, Interpolant};
use crate::geometry::math::polygon;
use glam::DVec3;

const QUINTIC: usize = 5;
/// Fewer sections cannot tell, and with more, cubics are close enough.
const SECTIONS_TO_TRY: std::ops::RangeInclusive<usize> = 6..=30;
/// Quintics must predict better than cubics by this factor.
const CLEARLY_BETTER: f64 = 1.5;
/// Stations are mostly laid out along a straight line, so their planes space them unless that predicts worse by this factor.
const PLANE_PREFERENCE: f64 = 1.25;
const SAMPLES: usize = 12;

pub fn choose(network: &mut Network) {
    let count = network.sections.strands.len();
    if !SECTIONS_TO_TRY.contains(&count)
        || network.rails.is_periodic
        || !network.rail_places.is_empty()
        || !network.others.is_empty()
    {
        return;
    }
    let sections: Vec<Vec<DVec3>> = network.sections.strands.iter().map(|section| section.samples(SAMPLES)).collect();
    let by_distance: Vec<f64> = network.rails.tracks.iter().map(|track| track.parameter).collect();
    let mut by_plane = vec![0.0];
    for pair in sections.windows(2) {
        let step = pair[1].iter().zip(&pair[0]).map(|(to, from)| to - from).sum::<DVec3>();
        let apart = pair.iter().map(|section| polygon::thinnest_direction(section).dot(step).abs()).fold(0.0, f64::max);
        by_plane.push(by_plane[by_plane.len() - 1] + apart);
    }
    let by_plane: Vec<f64> = by_plane.iter().map(|place| place / by_plane[count - 1]).collect();
    let error =
        |degree: usize, stations: &[f64]| prediction_error(&sections, degree, stations).unwrap_or(f64::INFINITY);
    if std::env::var("SP").is_ok() {
        for (name, d, s) in
            [("5p", 5, &by_plane), ("5d", 5, &by_distance), ("3p", 3, &by_plane), ("3d", 3, &by_distance)]
        {
            eprint!("{name} {:.2e}  ", error(d, s));
        }
        eprintln!();
        let w = std::env::var("SP").unwrap();
        if w.len() == 2 {
            network.degree = if w.starts_with('5') { 5 } else { 3 };
            network
                .rails
                .tracks
                .iter_mut()
                .zip(if w.ends_with('p') { &by_plane } else { &by_distance })
                .for_each(|(track, &station)| track.parameter = station);
            return;
        }
    }
    let errors = [error(QUINTIC, &by_plane), error(QUINTIC, &by_distance)];
    let (least, stations) =
        if errors[0] < PLANE_PREFERENCE * errors[1] { (errors[0], &by_plane) } else { (errors[1], &by_distance) };
    if CLEARLY_BETTER * least < error(DEGREE, &by_distance) {
        network.degree = QUINTIC;
        network.rails.tracks.iter_mut().zip(stations).for_each(|(track, &station)| track.parameter = station);
    }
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
