//! What the user gives for a load analysis: materials, strengths and load cases. Forces are in kN, and per metre
//! whatever the document's unit.

use crate::solve::optimise::SolveFault;
use glam::DVec3;
use serde::{Deserialize, Serialize};

/// More kN/m² than any weather brings. A larger number is most likely in Pa.
const GREATEST_LOAD: f64 = 100.0;
const MAX_CASES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cloth {
    /// The stiffnesses, in kN/m.
    pub warp: f64,
    pub weft: f64,
    pub shear: f64,
    /// How much the weft shortens as the warp is stretched.
    pub poisson: f64,
    /// In kg/m².
    #[serde(default)]
    pub weight: f64,
    /// Along the warp and along the weft, in kN/m.
    pub strength: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rope {
    /// EA
    pub stiffness: f64,
    /// In kg/m.
    #[serde(default)]
    pub weight: f64,
    pub strength: Option<f64>,
}

const fn cloth([warp, weft, poisson, shear]: [f64; 4], weight: f64, strength: [f64; 2]) -> Cloth {
    Cloth { warp, weft, shear, poisson, weight, strength: Some(strength) }
}

const fn rope(stiffness: f64, weight: f64, strength: f64) -> Rope {
    Rope { stiffness, weight, strength: Some(strength) }
}

/// Round figures for each kind, to start from. They are those of no product.
pub const CLOTHS: [(&str, Cloth); 5] = [
    ("Typical shade mesh", cloth([60.0, 40.0, 0.3, 5.0], 0.34, [13.0, 30.0])),
    ("Typical light PVC", cloth([600.0, 500.0, 0.3, 25.0], 0.75, [60.0, 60.0])),
    ("Typical medium PVC", cloth([800.0, 600.0, 0.3, 30.0], 0.9, [84.0, 80.0])),
    ("Typical heavy PVC", cloth([1200.0, 900.0, 0.35, 40.0], 1.1, [115.0, 100.0])),
    ("Typical PTFE on glass", cloth([1500.0, 1000.0, 0.6, 60.0], 1.3, [140.0, 120.0])),
];
pub const ROPES: [(&str, Rope); 4] = [
    ("Typical 6 mm strand", rope(2800.0, 0.18, 30.0)),
    ("Typical 8 mm strand", rope(5000.0, 0.32, 53.0)),
    ("Typical 12 mm strand", rope(11_000.0, 0.71, 104.0)),
    ("Typical 16 mm strand", rope(20_000.0, 1.27, 180.0)),
];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Warp {
    /// This direction, projected onto the fabric.
    Along([f64; 3]),
    /// In the upright plane through the nearest ring's centre.
    Radial,
}

/// Within a ball, the wind's pressure is multiplied by this coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    pub point: [f64; 3],
    pub radius: f64,
    pub coefficient: f64,
}

/// Loads that act together. With `parts`, it is a combination of other cases.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LoadCase {
    pub name: String,
    /// In kN/m², along the upward normal of the deflected fabric. A negative one presses down.
    pub uplift: f64,
    /// In kN/m² of the plan.
    pub snow: f64,
    pub self_weight: bool,
    /// The wind's coefficient on the films with these names. It is 1 on the others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub coefficients: Vec<(String, f64)>,
    /// The last one that holds a point takes the place of its film's coefficient.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub zones: Vec<Zone>,
    /// The names of other cases, each with its factor.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<(String, f64)>,
}

impl LoadCase {
    pub fn coefficient_at(&self, film: &str, point: DVec3) -> f64 {
        let zone = self.zones.iter().rfind(|zone| point.distance(zone.point.into()) <= zone.radius);
        let of_film = self.coefficients.iter().find(|own| own.0 == film).map_or(1.0, |own| own.1);
        zone.map_or(of_film, |zone| zone.coefficient)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Weather {
    pub cloth: Cloth,
    pub rope: Rope,
    /// `None` is radial on cones, and else along X.
    pub warp: Option<Warp>,
    /// What the strengths of the cloth and of all else are divided by.
    pub cloth_safety: f64,
    pub steel_safety: f64,
    pub anchor_strength: Option<f64>,
    pub cases: Vec<LoadCase>,
}

impl Default for Weather {
    fn default() -> Self {
        Self {
            cloth: CLOTHS[2].1,
            rope: ROPES[2].1,
            warp: None,
            cloth_safety: 5.0,
            steel_safety: 2.0,
            anchor_strength: None,
            cases: Vec::new(),
        }
    }
}

impl Weather {
    /// In another unit of length.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        for zone in scaled.cases.iter_mut().flat_map(|case| &mut case.zones) {
            (zone.point, zone.radius) = (zone.point.map(|value| factor * value), factor * zone.radius);
        }
        scaled
    }

    /// The plain cases that act in one, each with its factor.
    pub fn parts_of<'a>(&'a self, case: &'a LoadCase) -> Vec<(f64, &'a LoadCase)> {
        let part =
            |(name, factor): &(String, f64)| Some((*factor, self.cases.iter().find(|other| other.name == *name)?));
        [(1.0, case)].into_iter().chain(case.parts.iter().filter_map(part)).collect()
    }

    /// The share of its allowed force that a cable, a member or an anchor uses.
    pub fn use_of(&self, force: f64, strength: Option<f64>) -> Option<f64> {
        Some(self.steel_safety * force.abs() / strength?)
    }

    /// The same for the cloth, in whichever direction is worse.
    pub fn use_of_cloth(&self, stress: [f64; 2]) -> Option<f64> {
        let strength = self.cloth.strength?;
        Some(self.cloth_safety * (stress[0] / strength[0]).max(stress[1] / strength[1]))
    }

    fn fault_of(&self, index: usize) -> Option<String> {
        let case = &self.cases[index];
        let name = &case.name;
        let is_plain = |name: &String| self.cases.iter().any(|other| other.name == *name && other.parts.is_empty());
        if !(case.uplift.abs() <= GREATEST_LOAD && case.snow <= GREATEST_LOAD) {
            Some(format!("the load of {name:?} is over {GREATEST_LOAD} kN/m²; 1 kN/m² is 1000 Pa"))
        } else if case.snow < 0.0 {
            Some(format!("the snow of {name:?} cannot be negative"))
        } else if self.cases[..index].iter().any(|other| other.name == *name) {
            Some(format!("two load cases are called {name:?}"))
        } else {
            let missing = case.parts.iter().find(|part| !is_plain(&part.0))?;
            Some(format!("{name:?} combines {:?}, which is no plain load case", missing.0))
        }
    }

    pub fn check(&self) -> Result<(), SolveFault> {
        let Cloth { warp, weft, shear, poisson, weight, strength } = self.cloth;
        let are_positive = |values: &[f64]| values.iter().all(|&value| value > 0.0 && value.is_finite());
        let strengths: Vec<f64> =
            strength.into_iter().flatten().chain(self.rope.strength).chain(self.anchor_strength).collect();
        let fault = if !are_positive(&[warp, weft, shear, self.rope.stiffness]) {
            "each stiffness must be above zero".into()
        } else if !(0.0..(warp / weft).sqrt()).contains(&poisson) {
            format!("Poisson's ratio must be from 0 to under √(warp ÷ weft), which is {:.3}", (warp / weft).sqrt())
        } else if !are_positive(&strengths) || !are_positive(&[self.cloth_safety, self.steel_safety]) {
            "each strength and safety factor must be above zero".into()
        } else if weight < 0.0 || self.rope.weight < 0.0 {
            "a weight cannot be negative".into()
        } else if matches!(self.warp, Some(Warp::Along(way)) if DVec3::from(way).try_normalize().is_none()) {
            "the warp must be a direction of some length".into()
        } else if self.cases.len() > MAX_CASES {
            format!("there are {} load cases; the limit is {MAX_CASES}", self.cases.len())
        } else if let Some(fault) = (0..self.cases.len()).find_map(|index| self.fault_of(index)) {
            fault
        } else {
            return Ok(());
        };
        Err(SolveFault::Unsuitable(fault))
    }
}
