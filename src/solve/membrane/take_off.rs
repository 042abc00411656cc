//! Take-offs: links of a fixed length from each fixing point to the fabric's corner, in line with that corner's pull.

use super::anderson::Anderson;
use super::layout::{Membrane, ends_of};
use super::search::{Search, loads_of};
use crate::geometry::math::describe_length;
use crate::solve::film::Solution;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;
use nalgebra::DVector;

/// As a share of a cable's chord. Longer links and plates leave too little of it.
const LONGEST: f64 = 0.3;
/// Ends within this share of the size are one corner.
const SAME_CORNER: f64 = 1e-5;

pub struct TakeOffs {
    length: f64,
    /// Each from its fixing point to the fabric's corner.
    links: Vec<[DVec3; 2]>,
    reach: f64,
    anderson: Anderson,
}

impl TakeOffs {
    /// A corner at which a rigid edge ends has none.
    pub fn of(membrane: &Membrane) -> Result<Option<Self>, SolveFault> {
        let taken = membrane.options.take_off.unwrap_or(0.0) + membrane.options.corner_plate.unwrap_or(0.0);
        let reach = SAME_CORNER * membrane.bounds().diagonal();
        let is_held = |point: DVec3| {
            let rigid = membrane.members.iter().filter(|member| member.cable.is_none());
            rigid.flat_map(|member| ends_of(&member.curve)).any(|end| end.distance(point) <= reach)
        };
        // At first, each link points along the sum of its cables' chords.
        let mut links: Vec<[DVec3; 2]> = Vec::new();
        for member in membrane.members.iter().filter(|member| member.cable.is_some() && !member.is_closed()) {
            let [start, end] = ends_of(&member.curve);
            if taken > LONGEST * start.distance(end) {
                return Err(SolveFault::Unsuitable(format!(
                    "the take-off and the corner plate leave too little of cable {:?}; together they can be {} at most",
                    member.name,
                    describe_length(LONGEST * start.distance(end))
                )));
            }
            for [here, there] in [[start, end], [end, start]].into_iter().filter(|ends| !is_held(ends[0])) {
                match links.iter_mut().find(|link| link[0].distance(here) <= reach) {
                    Some(link) => link[1] += there - here,
                    None => links.push([here, there]),
                }
            }
        }
        let Some(length) = membrane.options.take_off.filter(|_| !links.is_empty()) else { return Ok(None) };
        let mut search = Self { length, links, reach, anderson: Anderson::default() };
        search.start_from(search.hint());
        Ok(Some(search))
    }
}

impl Search for TakeOffs {
    fn apply(&self, plain: &mut Membrane) {
        let moved =
            |end: DVec3| self.links.iter().find(|link| link[0].distance(end) <= self.reach).map_or(end, |link| link[1]);
        for member in plain.members.iter_mut().filter(|member| member.cable.is_some() && !member.is_closed()) {
            member.curve = member.curve.with_ends(ends_of(&member.curve).map(moved));
        }
    }

    fn correct(
        &mut self,
        _: &Membrane,
        films: &mut [Solution],
        precision: f64,
        _: &Monitor,
    ) -> Result<Option<String>, SolveFault> {
        let mut pulls = vec![DVec3::ZERO; self.links.len()];
        // A cable between two cells is in the loads of both.
        let mut counted: Vec<String> = Vec::new();
        for loads in films.iter_mut().map(loads_of) {
            for cable in &loads.cables {
                let is_new = !counted.contains(&cable.name);
                counted.push(cable.name.clone());
                for (end, pull) in ends_of(&cable.curve).into_iter().zip(cable.pulls) {
                    let Some(index) = self.links.iter().position(|link| link[1] == end) else { continue };
                    pulls[index] += f64::from(is_new) * pull;
                    loads.links.extend((!loads.links.contains(&self.links[index])).then_some(self.links[index]));
                }
            }
        }
        let old = DVector::from_vec(self.hint());
        let new = DVector::from_iterator(
            old.len(),
            pulls.iter().flat_map(|pull| (self.length * pull.normalize_or_zero()).to_array()),
        );
        if (&new - &old).amax() <= precision {
            return Ok(None);
        }
        let next = self.anderson.next(&old, new);
        self.start_from(next.as_slice().into());
        Ok(Some("the take-offs did not come into line with their pulls; shorten them".into()))
    }

    fn gains_from_drafts(&self) -> bool {
        false
    }

    fn hint(&self) -> Vec<f64> {
        self.links.iter().flat_map(|[fixing, corner]| (corner - fixing).to_array()).collect()
    }

    fn start_from(&mut self, hint: Vec<f64>) {
        for (link, offset) in self.links.iter_mut().zip(hint.chunks(3)) {
            link[1] = link[0] + self.length * DVec3::from_slice(offset).normalize_or(DVec3::NEG_Z);
        }
    }
}
