//! A closed cable, which has no anchor and floats in the fabric.
//!
//! With the force T and the fabric's pull f, it obeys T x″ = −f. So each Fourier mode k of its shape is that of the pull
//! over k², and its length fixes T. The mean of the pull moves it along its axis. Across that, it stays where it was drawn.

use super::anderson::Anderson;
use super::layout::{Cable, Membrane};
use super::search::{Search, loads_of};
use crate::geometry::math::{Rule, describe_length, polygon, significant};
use crate::geometry::surface::{Curve, Ends};
use crate::solve::film::{CableLoad, EdgeLoad, Solution};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use nalgebra::DVector;
use std::f64::consts::TAU;

/// The loads of a rigid edge are known at every other of so many points.
const POINTS: usize = 2 * EdgeLoad::PROFILE_POINTS;
const MODES: usize = 8;
/// A full step would swing an oval ring from one axis to the other for ever.
const RELAXATION: f64 = 0.5;
/// The ring's shape answers to the film's normal, which is known less well than its points by about this factor.
const NOISE: f64 = 25.0;
/// A ring that has sunk by more than this share of its radius, or drags sideways with this share of its force, is told of.
const NOTABLE: f64 = 0.05;
const CHORDS: usize = 2000;

struct Ring {
    member: usize,
    cable: Cable,
    drawn_centre: DVec3,
    length: f64,
    points: Vec<DVec3>,
}

pub struct RingCables {
    rings: Vec<Ring>,
    anderson: Anderson,
}

fn centre_of(points: &[DVec3]) -> DVec3 {
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// The length of the smooth loop through even points: Richardson's extrapolation from all of them and from every other.
fn length_of(points: &[DVec3]) -> f64 {
    let perimeter = |step: usize| {
        let chord = |index: usize| points[index].distance(points[(index + step) % points.len()]);
        (0..points.len()).map(chord).sum::<f64>() / step as f64
    };
    (4.0 * perimeter(1) - perimeter(2)) / 3.0
}

fn evenly_along(curve: &Curve) -> Vec<DVec3> {
    let stops = Rule::trapezoid(CHORDS).nodes_in(curve.knots().domain());
    let mut lengths = vec![0.0];
    for pair in stops.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + curve.position(pair[0]).distance(curve.position(pair[1])));
    }
    let point = |index: usize| {
        let wanted = lengths[CHORDS] * index as f64 / POINTS as f64;
        let after = lengths.partition_point(|&length| length <= wanted).clamp(1, CHORDS);
        let share = (wanted - lengths[after - 1]) / (lengths[after] - lengths[after - 1]);
        curve.position(stops[after - 1] + share * (stops[after] - stops[after - 1]))
    };
    (0..POINTS).map(point).collect()
}

impl Ring {
    /// Its shape under these `pulls` in kN to the unit of length, around its own centre; and its force.
    fn under(&self, pulls: &[DVec3]) -> (Vec<DVec3>, f64) {
        let mut shape = vec![DVec3::ZERO; POINTS];
        for mode in (1..=MODES).map(|mode| mode as f64) {
            for (index, point) in shape.iter_mut().enumerate() {
                for (sample, pull) in pulls.iter().enumerate() {
                    let angle = TAU * (index as f64 - (2 * sample + 1) as f64) / POINTS as f64;
                    *point += 2.0 * (mode * angle).cos() / (mode * mode * pulls.len() as f64) * pull;
                }
            }
        }
        let scale = self.length / length_of(&shape);
        (shape.iter().map(|point| scale * point).collect(), (self.length / TAU).powi(2) / scale)
    }
}

impl RingCables {
    pub fn of(membrane: &Membrane) -> Result<Option<Self>, SolveFault> {
        let mut rings = Vec::new();
        for (index, member) in membrane.members.iter().enumerate().filter(|(_, member)| member.is_closed()) {
            let Some(cable) = member.cable else { continue };
            let is_outline = |cell: &Vec<usize>| {
                let size = |&other: &usize| membrane.members[other].curve.bounds();
                let all = cell.iter().map(size).reduce(|a, b| a.union(b));
                cell.contains(&index) && all.is_some_and(|all| all.diagonal() <= member.curve.bounds().diagonal())
            };
            let fault = if membrane.cells.iter().any(is_outline) {
                "has no two ends to hang between, and no fabric around it to hold it open; split it"
            } else if membrane.options.finds_ratio || membrane.options.fabric().ratio != 1.0 {
                "is a closed ring, which needs equal stress; make it rigid if a mast holds it"
            } else {
                let points = evenly_along(&member.curve);
                let length = if let Cable::Length(length) = cable { length } else { length_of(&points) };
                rings.push(Ring { member: index, cable, drawn_centre: centre_of(&points), length, points });
                continue;
            };
            return Err(SolveFault::Unattainable(format!("cable {:?} {fault}", member.name)));
        }
        Ok((!rings.is_empty()).then(|| Self { rings, anderson: Anderson::default() }))
    }
}

impl Search for RingCables {
    fn apply(&self, plain: &mut Membrane) {
        for ring in &self.rings {
            let member = &mut plain.members[ring.member];
            member.cable = None;
            if let Ok(curve) = Curve::through(&ring.points, Ends::Closed) {
                member.curve = curve.with_ends([ring.points[0]; 2]);
            }
        }
    }

    fn correct(
        &mut self,
        plain: &Membrane,
        films: &mut [Solution],
        precision: f64,
        _: &Monitor,
    ) -> Result<Option<String>, SolveFault> {
        let old = DVector::from_vec(self.hint());
        let mut new = Vec::new();
        // Members come in the order of the frame, so each ring finds its place among the cables before it.
        for ring in &mut self.rings {
            let member = &plain.members[ring.member];
            let mut pulls = vec![DVec3::ZERO; EdgeLoad::PROFILE_POINTS];
            for loads in films.iter_mut().map(loads_of) {
                for edge in loads.edges.extract_if(.., |edge| edge.name == member.name) {
                    for (pull, [_, load]) in pulls.iter_mut().zip(edge.profile) {
                        *pull += plain.unit * load;
                    }
                }
            }
            let (shape, force) = ring.under(&pulls);
            let (centre, radius) = (centre_of(&ring.points), ring.length / TAU);
            let axis = polygon::area_vector(&ring.points).normalize_or(DVec3::Z);
            // A film gives way under a ring by the pull times r ln(R / r) over its stress.
            let softness = radius * (0.5 * plain.bounds().diagonal() / radius).ln().max(1.0) / plain.stress();
            let sinking = softness * centre_of(&pulls).project_onto_normalized(axis);
            let growth = if let Cable::Force(wanted) = ring.cable { wanted / force } else { 1.0 };
            for (point, target) in ring.points.iter().zip(shape) {
                new.extend(point.lerp(centre + sinking + growth * target, RELAXATION).to_array());
            }

            let sideways = ring.length * centre_of(&pulls).reject_from_normalized(axis).length();
            let sunk = centre.distance(ring.drawn_centre);
            films[0].warnings.extend((sunk > NOTABLE * radius).then(|| {
                format!("the ring cable {:?} has no anchor, so it has moved by {}", member.name, describe_length(sunk))
            }));
            films[0].warnings.extend((sideways > NOTABLE * force).then(|| {
                format!("the ring cable {:?} needs {} kN to hold it sideways", member.name, significant(sideways, 3))
            }));
            let load = CableLoad {
                name: member.name.clone(),
                curve: member.curve.clone(),
                force,
                greatest_force: force,
                length: ring.length,
                sag: 0.0,
                pulls: [DVec3::ZERO; 2],
                anchors: Default::default(),
                plate: 0.0,
            };
            ring.length *= growth;
            for (film, cell) in films.iter_mut().zip(&plain.cells) {
                let Some(place) = cell.iter().position(|&other| other == ring.member) else { continue };
                let cables = &mut loads_of(film).cables;
                let is_earlier =
                    |cable: &&CableLoad| cell[..place].iter().any(|&other| plain.members[other].name == cable.name);
                cables.insert(cables.iter().filter(is_earlier).count(), load.clone());
            }
        }
        let new = DVector::from_vec(new);
        if (&new - &old).amax() <= NOISE * RELAXATION * precision {
            return Ok(None);
        }
        let next = self.anderson.next(&old, new);
        for (point, values) in self.rings.iter_mut().flat_map(|ring| &mut ring.points).zip(next.as_slice().chunks(3)) {
            *point = DVec3::from_slice(values);
        }
        Ok(Some("a ring cable did not come to rest; make it rigid, or give it an anchor".into()))
    }

    fn gains_from_drafts(&self) -> bool {
        false
    }

    fn hint(&self) -> Vec<f64> {
        self.rings.iter().flat_map(|ring| &ring.points).flat_map(DVec3::to_array).collect()
    }

    /// A dragged ring must start from where it is drawn now.
    fn start_from(&mut self, _: Vec<f64>) {}
}
