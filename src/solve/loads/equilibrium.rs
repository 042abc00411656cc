//! One level of elements with its bars and its unknowns, and how it is brought to rest under a loading.

use super::bars::{Bar, BarTerm, Law};
use super::elements::{BarSample, Elements};
use super::fabric::FabricTerm;
use super::material::Material;
use super::pressure::{LoadTerm, Loading};
use super::settings::{LoadCase, Weather};
use super::structure::{Hold, Structure};
use crate::geometry::math::Cholesky;
use crate::solve::optimise::{Assembler, Constraints, Freedom, Monitor, Newton, Problem, SolveFault, Stepping};
use glam::DVec3;

/// In kN for a kilogram.
const GRAVITY: f64 = 9.80665e-3;
/// The last barrier. It changes a taut stress by about this share of the prestress.
pub const SOFTNESS: f64 = 2e-3;
/// On the coarse levels, and on those that are split. These start near their rest, and a step there is dear.
const MAX_STEPS: [usize; 2] = [120, 25];
const MAX_HALVINGS: i32 = 24;
/// Rounding changes the energy by this share of the prestress times the area.
const ROUNDING: f64 = 1e-14;
/// No step turns the cloth so far that a node moves by more than this share of the size.
const LONGEST_STEP: f64 = 0.15;

/// A straight bar between two vertices of the base mesh.
#[derive(Clone, Copy)]
pub struct Rod {
    pub nodes: [usize; 2],
    pub prestress: f64,
    pub stiffness: f64,
    pub law: Law,
}

/// What all levels have in common, beside their base mesh.
pub struct Rigging {
    pub links: Vec<Rod>,
    /// Those that move, each with its number among the structure's members.
    pub members: Vec<(usize, Rod)>,
    /// The node of each anchor, and all the nodes that are fixed though on no rigid edge.
    pub anchors: Vec<usize>,
    pub fixed: Vec<usize>,
}

/// When Newton's method has done enough.
#[derive(Clone, Copy)]
pub enum Rest {
    /// A step gains less than this share of the loads' work.
    Rough(f64),
    /// The forces that are left are under this many kN.
    Exact(f64),
}

pub struct Model<'a> {
    pub structure: &'a Structure,
    pub weather: &'a Weather,
    pub rigging: &'a Rigging,
    pub elements: Elements,
    pub material: Material,
    /// The elements of the cables, each with its cable; then the links; then the members.
    pub bars: Vec<Bar>,
    pub cables_of_bars: Vec<usize>,
    pub area: f64,
    /// The point of the document that the elements count from.
    pub centre: DVec3,

    assembler: Assembler,
}

impl<'a> Model<'a> {
    pub fn new(
        structure: &'a Structure,
        weather: &'a Weather,
        rigging: &'a Rigging,
        mut elements: Elements,
    ) -> Result<Self, SolveFault> {
        let mut freedoms = vec![Freedom::Free; elements.points.len()];
        let mut stencils: Vec<Vec<usize>> = elements.triangles.iter().map(|triangle| triangle.nodes.clone()).collect();
        let (mut bars, mut cables_of_bars) = (Vec::new(), Vec::new());
        let mut add = |nodes: Vec<usize>, samples, stiffness, law| {
            bars.push(Bar { element: stencils.len(), nodes: nodes.clone(), samples, stiffness, law });
            stencils.push(nodes);
        };
        for line in &mut elements.lines {
            match line.hold {
                Hold::Rigid(_) => line.nodes.iter().for_each(|&node| freedoms[node] = Freedom::Held),
                Hold::Cable(cable) => {
                    add(line.nodes.clone(), std::mem::take(&mut line.samples), weather.rope.stiffness, Law::Cable);
                    cables_of_bars.push(cable);
                }
            }
        }
        for rod in rigging.links.iter().chain(rigging.members.iter().map(|member| &member.1)) {
            let (tangent, length) =
                (elements.points[rod.nodes[1]] - elements.points[rod.nodes[0]]).normalize_and_length();
            let shapes = vec![(0.5, -1.0 / length), (0.5, 1.0 / length)];
            add(
                rod.nodes.into(),
                vec![BarSample { length, tangent, shapes, prestress: rod.prestress }],
                rod.stiffness,
                rod.law,
            );
        }
        for &node in &rigging.fixed {
            freedoms[node] = Freedom::Held;
        }
        let assembler = Assembler::new(&[], &stencils, &Constraints(freedoms))?;
        let area = elements.triangles.iter().flat_map(|triangle| &triangle.samples).map(|sample| sample.area).sum();
        let material = Material::new(&weather.cloth);
        Ok(Self {
            structure,
            weather,
            rigging,
            elements,
            material,
            bars,
            cables_of_bars,
            area,
            centre: structure.bounds().centre(),
            assembler,
        })
    }

    pub fn fabric(&self, softness: f64) -> FabricTerm<'_> {
        FabricTerm { elements: &self.elements, material: &self.material, softness }
    }

    /// The mean prestress times the width of the fabric: about what one cable carries.
    pub fn typical_force(&self) -> f64 {
        let bays = &self.structure.bays;
        bays.iter().map(|bay| bay.fabric.prestress).sum::<f64>() / bays.len() as f64 * self.area.sqrt()
    }

    /// That of the cases with their factors, and of the air in cushions.
    pub fn loading(&self, parts: &[(f64, &LoadCase)]) -> Loading {
        let Self { structure, weather, elements, .. } = self;
        let sum =
            |value: &dyn Fn(&LoadCase) -> f64| parts.iter().map(|(factor, case)| factor * value(case)).sum::<f64>();
        let (snow, gravity) = (sum(&|case| case.snow), GRAVITY * sum(&|case| f64::from(case.self_weight)));

        let mut loading = Loading { pressures: Vec::new(), dead: vec![DVec3::ZERO; elements.points.len()] };
        for triangle in &elements.triangles {
            let bay = &structure.bays[triangle.bay];
            let exposure = f64::from(!bay.is_lower);
            let mut pressures = Vec::new();
            for (sample, values) in triangle.samples.iter().zip(&elements.values) {
                let place = self.centre + sample.point / structure.unit;
                pressures
                    .push(bay.pressure + exposure * sum(&|case| case.uplift * case.coefficient_at(&bay.name, place)));
                let plan = sample.axes[0].cross(sample.axes[1]).z.max(0.0);
                let weight = sample.area * (exposure * snow * plan + gravity * weather.cloth.weight);
                for (&node, value) in triangle.nodes.iter().zip(values) {
                    loading.dead[node].z -= value * weight;
                }
            }
            loading.pressures.push(pressures);
        }
        for bar in &self.bars[..self.cables_of_bars.len()] {
            for sample in &bar.samples {
                for (&node, shape) in bar.nodes.iter().zip(&sample.shapes) {
                    loading.dead[node].z -= shape.0 * sample.length * gravity * weather.rope.weight;
                }
            }
        }
        loading
    }

    /// Whether it resists every small move from the found form.
    pub fn is_stable(&self, monitor: &Monitor) -> Result<bool, SolveFault> {
        let (fabric, bars) = (self.fabric(SOFTNESS), BarTerm { bars: &self.bars, softness: SOFTNESS });
        let problem = Problem { assembler: &self.assembler, terms: vec![(1.0, &fabric), (1.0, &bars)], monitor };
        let matrix = problem.hessian(&vec![DVec3::ZERO; self.elements.points.len()], &[], |_| true)?;
        Ok(Cholesky::new(&self.assembler.pattern, &matrix).is_some())
    }

    /// Takes Newton's steps from the `moves`, and leaves the last state there. Returns whether that is at rest.
    pub fn settle(
        &self,
        moves: &mut Vec<DVec3>,
        loading: &Loading,
        softness: f64,
        rest: Rest,
        monitor: &Monitor,
    ) -> Result<bool, SolveFault> {
        let (fabric, bars) = (self.fabric(softness), BarTerm { bars: &self.bars, softness });
        let size = self.structure.unit * self.structure.bounds().diagonal();
        for _ in 0..MAX_STEPS[usize::from(self.elements.level.splits > 1)] {
            let start = moves.clone();
            let loads = LoadTerm { elements: &self.elements, loading, start: &start };
            let problem = Problem {
                assembler: &self.assembler,
                terms: vec![(1.0, &fabric), (1.0, &bars), (1.0, &loads)],
                monitor,
            };
            let mut newton = Newton::new(problem, start.clone(), Stepping::LineSearch { max_halvings: MAX_HALVINGS })?;
            newton.rounding = ROUNDING * (self.typical_force() * self.area.sqrt() + newton.state.energy.abs());
            let left = &newton.state.sums.gradient;
            let unbalanced = left
                .iter()
                .sum::<DVec3>()
                .length()
                .max(left.iter().map(|force| force.length_squared()).sum::<f64>().sqrt());
            if matches!(rest, Rest::Exact(allowed) if unbalanced <= allowed) {
                return Ok(true);
            }
            let is_short =
                |new: &[DVec3]| new.iter().zip(&start).all(|(new, old)| new.distance(*old) < LONGEST_STEP * size);
            let Some(step) = newton.step(|_, trial| is_short(&trial.points))? else { return Ok(false) };
            let rounding = newton.rounding;
            *moves = newton.state.points;
            if let Rest::Rough(share) = rest {
                let work: f64 =
                    loads.work(moves).gradient.iter().zip(&*moves).map(|(force, shift)| force.dot(*shift).abs()).sum();
                if step.gain <= share * work + rounding {
                    return Ok(true);
                }
            }
            if moves.iter().any(|shift| shift.length() > size) {
                return Ok(false);
            }
        }
        Ok(false)
    }
}
