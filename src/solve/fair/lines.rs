//! The lines of a net along which differences are taken. They stop at knuckles, and run on over flowing seams.

use super::creases::creases;
use super::seams::ShellPlace;
use super::seams::Smoothness;
use super::shell::Shell;
use crate::geometry::analysis::Projector;
use crate::geometry::surface::Surface;
use glam::{DVec2, DVec3};
use std::collections::HashMap;

/// A line runs on into a neighbour's if the cosine between them is at least this.
const LEAST_ALIGNMENT: f64 = 0.999;
/// The highest differences reach so many sites past a seam.
const MAX_ONWARD: usize = 7;

/// A site, and its parameter along the line.
pub type Stop = (usize, f64);

/// The sites whose differences make one residual.
pub struct Window {
    /// The control point that it is listed under.
    pub point: usize,
    /// Its axis, as the first face counts them.
    pub axis: usize,
    pub stops: Vec<Stop>,
}

/// All windows of `order` + 1 sites, in the order of their points. `places` starts with the anchors, and gains the sites
/// past seams.
pub fn windows(shell: &Shell, order: usize, places: &mut Vec<Option<ShellPlace>>) -> Vec<Window> {
    let mut all = Vec::new();
    let mut onward = Onward::new(shell);
    let middle_jet = |face: &Surface| {
        let (patch, at) = face.locate(DVec2::splat(0.5));
        face.patches()[patch].jet(at)
    };
    let first_axis = middle_jet(&shell.faces[0]).du;
    for (index, (start, face)) in shell.numbered().enumerate() {
        let Some(net) = face.tensor() else { continue };
        let (creases, jet) = (creases(face), middle_jet(face));
        let is_swapped = index > 0
            && jet.dv.normalize_or_zero().dot(first_axis).abs() > jet.du.normalize_or_zero().dot(first_axis).abs();
        for (axis, creases) in creases.iter().enumerate() {
            let parameters = net.knots[axis].relative_greville();
            let last = parameters.len() - 1;
            for across in 0..net.counts()[1 - axis] {
                let point = |along: usize| start + net.index(axis, along, across);
                let stop = |along: usize| (start + face.basis().leaders[point(along) - start], parameters[along]);
                let [mut before, after] =
                    [(0, -1.0), (last, 1.0)].map(|(end, sense)| onward.past(stop(end), axis, sense, places));
                before.reverse();
                // Clamping crowds the anchors beside an end, which past a seam is no end.
                let crowded = if last > 3 { (net.degree()[axis] - 1) / 2 } else { 0 };
                let is_crowded = |along: usize| {
                    (!before.is_empty() && (1..=crowded).contains(&along))
                        || (!after.is_empty() && (1..=crowded).contains(&(last - along)))
                };
                let own: Vec<usize> = (0..=last).filter(|&along| !is_crowded(along)).collect();
                let stops = [before.clone(), own.iter().map(|&along| stop(along)).collect(), after].concat();
                let lead = before.len().min(order / 2);
                for (place, &along) in own.iter().enumerate() {
                    let Some(window) = stops.get(before.len() + place - lead..=before.len() + place - lead + order)
                    else {
                        continue;
                    };
                    let has_crease = creases.iter().any(|&row| window[1..order].contains(&stop(row)));
                    if !has_crease && place + order / 2 < own.len() + lead {
                        all.push(Window {
                            point: point(along),
                            axis: axis ^ usize::from(is_swapped),
                            stops: window.to_vec(),
                        });
                    }
                }
            }
        }
    }
    all.sort_by_key(|window| window.point);
    all
}

/// Finds how lines go on in the faces beyond flowing seams.
struct Onward<'a> {
    shell: &'a Shell,
    /// For each face, those neighbours.
    neighbours: Vec<Vec<usize>>,
    projectors: HashMap<usize, Projector>,
}

impl<'a> Onward<'a> {
    fn new(shell: &'a Shell) -> Self {
        let mut neighbours = vec![Vec::new(); shell.faces.len()];
        for [own, other] in
            shell.seams.iter().filter(|seam| seam.smoothness == Smoothness::Flowing).map(|seam| seam.faces())
        {
            if !neighbours[own].contains(&other) && shell.faces[other].tensor().is_some() {
                neighbours[own].push(other);
            }
        }
        Self { shell, neighbours, projectors: HashMap::new() }
    }

    /// The sites at the knots beyond a line's `end`. `sense` says which way along its axis it leaves.
    fn past(
        &mut self,
        (anchor, parameter): Stop,
        axis: usize,
        sense: f64,
        places: &mut Vec<Option<ShellPlace>>,
    ) -> Vec<Stop> {
        let Some((face, place)) = places[anchor].filter(|place| !self.neighbours[place.0].is_empty()) else {
            return Vec::new();
        };
        let surface = &self.shell.faces[face];
        let (position, velocity) =
            (surface.patches()[place.0].position(place.1), sense * velocities(surface, place)[axis]);
        let length_of_line = surface.tensor().map_or(1.0, |net| {
            let parameters = net.knots[axis].relative_greville();
            parameters[parameters.len() - 1] - parameters[0]
        });
        for &other in &self.neighbours[face] {
            let beyond = &self.shell.faces[other];
            let found = self.projectors.entry(other).or_insert_with(|| Projector::new(beyond)).closest(position);
            let chart = chart_of(beyond, (found.patch, found.at));
            for (along, theirs) in velocities(beyond, (found.patch, found.at)).into_iter().enumerate() {
                let cosine = theirs.normalize_or_zero().dot(velocity.normalize_or_zero());
                if cosine.abs() < LEAST_ALIGNMENT || found.position.distance(position) > 1e-4 * velocity.length() {
                    continue;
                }
                let mut ahead: Vec<f64> = beyond.chart_breaks()[along]
                    .iter()
                    .map(|knot| (knot - chart[along]) * cosine.signum())
                    .filter(|&way| way > 1e-6)
                    .collect();
                ahead.sort_by(f64::total_cmp);
                let mut stops = Vec::new();
                for way in ahead.into_iter().take(MAX_ONWARD) {
                    let (patch, at) = beyond.locate(chart + way * cosine.signum() * DVec2::AXES[along]);
                    places.push(beyond.holds(patch, at).then_some((other, (patch, at))));
                    stops.push((
                        places.len() - 1,
                        parameter + sense * length_of_line * way * theirs.length() / velocity.length(),
                    ));
                }
                if !stops.is_empty() {
                    return stops;
                }
            }
        }
        Vec::new()
    }
}

/// The corner and the size of a NURBS's patch in its chart.
fn cell_of(surface: &Surface, patch: usize) -> [DVec2; 2] {
    let [us, vs] = surface.chart_breaks();
    let [row, column] = [patch / (vs.len() - 1), patch % (vs.len() - 1)];
    let low = DVec2::new(us[row], vs[column]);
    [low, DVec2::new(us[row + 1], vs[column + 1]) - low]
}

fn chart_of(surface: &Surface, (patch, at): (usize, DVec2)) -> DVec2 {
    let [low, size] = cell_of(surface, patch);
    low + at * size
}

/// The derivatives by the chart's coordinates.
fn velocities(surface: &Surface, (patch, at): (usize, DVec2)) -> [DVec3; 2] {
    let (jet, size) = (surface.patches()[patch].jet(at), cell_of(surface, patch)[1]);
    [jet.du / size.x, jet.dv / size.y]
}
