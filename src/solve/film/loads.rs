//! The forces of a membrane's prestress, in kN.

use crate::geometry::math::Bounds;
use crate::geometry::surface::Curve;
use glam::DVec3;
use std::collections::HashMap;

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

    fn is_on(&self, other: &Self) -> bool {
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

/// A point at which cables end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Anchor {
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
        }
        let names = all.cables.iter_mut().map(|cable| &mut cable.name);
        number_namesakes(names.chain(all.edges.iter_mut().map(|edge| &mut edge.name)).collect());
        all
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cables.is_empty() && self.edges.is_empty()
    }

    /// In the order in which the cables reach them.
    pub fn anchors(&self) -> Vec<Anchor> {
        let mut anchors: Vec<Anchor> = Vec::new();
        for cable in &self.cables {
            let points = cable.curve.points();
            let ends = [points[0], points[points.len() - 1]];
            let reach = SAME_ANCHOR * Bounds::of(ends).diagonal();
            for (point, force) in ends.into_iter().zip(cable.pulls) {
                match anchors.iter_mut().find(|anchor| anchor.point.distance(point) <= reach) {
                    Some(anchor) => anchor.force += force,
                    None => anchors.push(Anchor { point, force }),
                }
            }
        }
        anchors
    }

    /// In another unit of length.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        for cable in &mut scaled.cables {
            cable.curve = cable.curve.mapped(|point| factor * point);
            cable.length *= factor;
        }
        for edge in &mut scaled.edges {
            edge.point *= factor;
            edge.length *= factor;
            edge.profile.iter_mut().for_each(|[point, _]| *point *= factor);
        }
        scaled
    }
}

/// Two films may each have an "Edge 1". A schedule needs to tell them apart.
fn number_namesakes(mut names: Vec<&mut String>) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for name in &mut names {
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            name.push_str(&format!(" ({count})"));
        }
    }
}
