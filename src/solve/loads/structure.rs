//! What a load analysis is given: found films, their borders and their supports, in the document's unit.

use super::supports::Member;
use crate::geometry::math::Bounds;
use crate::geometry::surface::{Curve, Surface};
use crate::solve::film::{Fabric, Loads};
use glam::DVec3;

/// What a border is, by its number in the structure's loads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    Cable(usize),
    Rigid(usize),
}

#[derive(Clone, PartialEq)]
pub struct Border {
    pub curve: Curve,
    pub hold: Hold,
}

#[derive(Clone, PartialEq)]
pub struct Bay {
    pub name: String,
    pub surface: Surface,
    pub fabric: Fabric,
    /// That of a cushion's air, in kN/m² along the upward normal. A blower keeps it constant.
    pub pressure: f64,
    /// The lower layer of a cushion gets no weather.
    pub is_lower: bool,
    /// Its borders. A cable between two bays is one border of both.
    pub rim: Vec<usize>,
}

#[derive(Clone, PartialEq)]
pub struct Structure {
    pub bays: Vec<Bay>,
    pub borders: Vec<Border>,
    /// The prestress.
    pub loads: Loads,
    pub members: Vec<Member>,
    /// The unit of length, in metres.
    pub unit: f64,
    /// The direction that the warp has unless the weather gives one, on a bay that is no cone.
    pub usual_warp: DVec3,
}

impl Structure {
    pub fn bounds(&self) -> Bounds {
        self.borders.iter().map(|border| border.curve.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }

    /// The centres of a bay's rings: its closed borders, but for one that is its outline.
    pub fn ring_centres(&self, bay: &Bay) -> Vec<DVec3> {
        let boxes: Vec<Bounds> = bay.rim.iter().map(|&border| self.borders[border].curve.bounds()).collect();
        let whole = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let mut centres = Vec::new();
        for (&border, own) in bay.rim.iter().zip(boxes) {
            let [start, end] = self.borders[border].curve.ends();
            let is_outline = (own.max - own.min).truncate().cmpge((whole.max - whole.min).truncate()).all();
            centres.extend((start.distance(end) <= own.resolution() && !is_outline).then(|| own.centre()));
        }
        centres
    }
}
