//! The forces of a membrane's prestress, in kN.

use crate::geometry::math::Bounds;
use crate::geometry::surface::Curve;
use glam::DVec3;
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};

/// Cable ends within this share of a cable's size are on one anchor.
const SAME_ANCHOR: f64 = 1e-4;

/// A cable at rest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CableLoad {
    /// That of its curve, numbered if several have it.
    pub name: String,
    /// As it hangs.
    pub curve: Curve,
    /// The mean along it. Only unequal stress makes the greatest differ.
    pub force: f64,
    /// The greatest along it.
    pub greatest_force: f64,
    /// In the document's units.
    pub length: f64,
    /// Its greatest distance from its chord, over the chord's length.
    pub sag: f64,
    /// On the anchors at its start and its end.
    pub pulls: [DVec3; 2],
    /// The names of those anchors. A ring has none.
    pub anchors: [String; 2],
    /// By how much each end is cut back for a corner plate.
    pub(crate) plate: f64,
}

impl CableLoad {
    pub(crate) fn is_ring(&self) -> bool {
        self.curve.points().first() == self.curve.points().last()
    }

    /// From plate to plate, under its prestress.
    pub fn cutting_length(&self) -> f64 {
        if self.is_ring() { self.length } else { self.length - 2.0 * self.plate }
    }

    /// Its force at a parameter. Unequal stress makes that grow with the curve's speed.
    pub(crate) fn force_at(&self, t: f64) -> f64 {
        if self.is_ring() { self.force } else { self.force / self.length * self.curve.derivatives(t)[1].length() }
    }
}

/// What the films pull on a rigid edge or a ring with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EdgeLoad {
    /// As for a cable.
    pub name: String,
    /// Halfway along it.
    pub point: DVec3,
    /// In the document's units.
    pub length: f64,
    /// In all.
    pub force: DVec3,
    /// In kN/m.
    pub greatest: f64,
    /// Points along it, each with the load there. An older document has none.
    pub(crate) profile: Vec<[DVec3; 2]>,
}

impl EdgeLoad {
    /// Odd, so that one lies in the middle, where an arch's load mostly peaks.
    pub(crate) const PROFILE_POINTS: usize = 25;

    pub(crate) fn is_on(&self, other: &Self) -> bool {
        let reach = SAME_ANCHOR * self.length;
        let is_near = |own: Option<&[DVec3; 2]>| {
            own.is_none_or(|own| {
                other.profile.is_empty() || other.profile.iter().any(|at| at[0].distance(own[0]) <= reach)
            })
        };
        self.point.distance(other.point) <= reach
            && (self.length - other.length).abs() <= reach
            && is_near(self.profile.first())
    }

    /// Adds the pull of the film on its other side. Without profiles, the greatest load is only bounded.
    fn add(&mut self, other: &Self) {
        self.force += other.force;
        self.greatest += other.greatest;
        for [point, load] in &mut self.profile {
            let nearest = other.profile.iter().min_by(|a, b| a[0].distance(*point).total_cmp(&b[0].distance(*point)));
            *load += nearest.map_or(DVec3::ZERO, |nearest| nearest[1]);
        }
        if other.profile.is_empty() {
            self.profile.clear();
        }
        self.greatest = self.profile.iter().map(|own| own[1].length()).reduce(f64::max).unwrap_or(self.greatest);
    }
}

/// The stress ratio at which a membrane's cones stand.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FoundRatio {
    pub ratio: f64,
    pub axis: [f64; 3],
    /// The greatest stress down the fabric under a ring, in kN/m.
    pub ring_stress: f64,
}

/// One layer of a cushion, or all of them together.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cushion {
    /// In Pa.
    pub pressure: f64,
    /// Both are measured from the film without pressure.
    pub rise: f64,
    pub volume: f64,
}

/// A point at which cables end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Anchor {
    /// As it was surveyed or drawn, or else A1, A2 and so on.
    pub name: String,
    /// Where it is.
    pub point: DVec3,
    /// What the membrane pulls on it with.
    pub force: DVec3,
}

/// The forces of prestress, in kN. There is no wind and no snow in them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Loads {
    /// A cable between two films comes once.
    pub cables: Vec<CableLoad>,
    /// The rigid edges and rings.
    pub edges: Vec<EdgeLoad>,
    /// Each take-off, from its fixing point to the fabric's corner.
    pub(crate) links: Vec<[DVec3; 2]>,
    pub(crate) found: Option<FoundRatio>,
    pub(crate) cushion: Option<Cushion>,
}

impl Loads {
    /// Of several films. A cable between two of them counts once, and an edge between two has the pull of both.
    pub(crate) fn together<'a>(films: impl Iterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for film in films {
            let earlier = all.cables.len();
            for cable in &film.cables {
                if !all.cables[..earlier].iter().any(|other| other.curve.points() == cable.curve.points()) {
                    all.cables.push(cable.clone());
                }
            }
            let earlier = all.edges.len();
            for edge in &film.edges {
                match all.edges[..earlier].iter_mut().find(|other| other.is_on(edge)) {
                    Some(shared) => shared.add(edge),
                    None => all.edges.push(edge.clone()),
                }
            }
            for link in &film.links {
                all.links.extend((!all.links.contains(link)).then_some(link));
            }
            all.found = all.found.into_iter().chain(film.found).max_by(|a, b| a.ratio.total_cmp(&b.ratio));
            all.cushion = all.cushion.into_iter().chain(film.cushion).reduce(|a, b| Cushion {
                pressure: a.pressure.max(b.pressure),
                rise: a.rise.max(b.rise),
                volume: a.volume + b.volume,
            });
        }
        let names = all.cables.iter_mut().map(|cable| &mut cable.name);
        number_namesakes(names.chain(all.edges.iter_mut().map(|edge| &mut edge.name)).collect());
        all
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cables.is_empty() && self.edges.is_empty()
    }

    /// The points that a cable's ends are fixed to.
    pub(crate) fn fixings_of(&self, cable: &CableLoad) -> [DVec3; 2] {
        let points = cable.curve.points();
        let fixing = |end: DVec3| self.links.iter().find(|link| link[1] == end).map_or(end, |link| link[0]);
        [points[0], points[points.len() - 1]].map(fixing)
    }

    /// In the order in which the cables reach them.
    pub fn anchors(&self) -> Vec<Anchor> {
        let mut anchors: Vec<Anchor> = Vec::new();
        for cable in self.cables.iter().filter(|cable| !cable.is_ring()) {
            let ends = self.fixings_of(cable);
            let reach = SAME_ANCHOR * Bounds::of(ends).diagonal();
            for ((point, force), name) in ends.into_iter().zip(cable.pulls).zip(&cable.anchors) {
                match anchors.iter_mut().find(|anchor| anchor.point.distance(point) <= reach) {
                    Some(anchor) => anchor.force += force,
                    None => anchors.push(Anchor { name: name.clone(), point, force }),
                }
            }
        }
        anchors
    }

    /// Gives each anchor the nearest of the `given` names within reach, and numbers the others.
    pub(crate) fn name_anchors(&mut self, given: &[(String, DVec3)]) {
        let mut named: Vec<(String, DVec3)> = Vec::new();
        let mut numbered =
            (1..).map(|number| format!("A{number}")).filter(|name| given.iter().all(|own| own.0 != *name));
        for index in (0..self.cables.len()).filter(|&index| !self.cables[index].is_ring()).collect::<Vec<_>>() {
            let ends = self.fixings_of(&self.cables[index]);
            let reach = SAME_ANCHOR * Bounds::of(ends).diagonal();
            for (end, point) in ends.into_iter().enumerate() {
                let is_here = |own: &&(String, DVec3)| own.1.distance(point) <= reach;
                if !named.iter().any(|own| is_here(&own)) {
                    let name = given.iter().find(is_here).map(|own| own.0.clone()).or_else(|| numbered.next());
                    named.push((name.unwrap_or_default(), point));
                    number_namesakes(named.iter_mut().map(|own| &mut own.0).collect());
                }
                self.cables[index].anchors[end] =
                    named.iter().find(is_here).map(|own| own.0.clone()).unwrap_or_default();
            }
        }
    }

    /// Takes on the names that its cables, anchors and edges have among `all`.
    pub(crate) fn take_names_from(&mut self, all: &Self) {
        for cable in &mut self.cables {
            if let Some(same) = all.cables.iter().find(|other| other.curve.points() == cable.curve.points()) {
                (cable.name, cable.anchors) = (same.name.clone(), same.anchors.clone());
            }
        }
        for edge in &mut self.edges {
            if let Some(same) = all.edges.iter().find(|other| other.is_on(edge)) {
                edge.name.clone_from(&same.name);
            }
        }
    }

    /// In another unit of length.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        for cable in &mut scaled.cables {
            cable.curve = cable.curve.mapped(|point| factor * point);
            cable.length *= factor;
            cable.plate *= factor;
        }
        for edge in &mut scaled.edges {
            edge.point *= factor;
            edge.length *= factor;
            edge.profile.iter_mut().for_each(|[point, _]| *point *= factor);
        }
        for point in scaled.links.as_flattened_mut() {
            *point *= factor;
        }
        if let Some(cushion) = &mut scaled.cushion {
            cushion.rise *= factor;
            cushion.volume *= factor.powi(3);
        }
        scaled
    }
}

/// Two films may each have an "Edge 1". The later one goes on counting, so that a schedule can tell them apart.
fn number_namesakes(names: Vec<&mut String>) {
    let mut taken: HashSet<String> = HashSet::new();
    let mut last_numbers: HashMap<String, usize> = HashMap::new();
    for name in names {
        let numbered = name.rsplit_once(' ').filter(|(_, number)| number.parse::<usize>().is_ok());
        let stem = numbered.map_or(name.clone(), |(stem, _)| stem.to_string());
        while !taken.insert(name.clone()) {
            let number = last_numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            *name = format!("{stem} {number}");
        }
    }
}
