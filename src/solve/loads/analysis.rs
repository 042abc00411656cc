//! Solves each load case on ever finer elements, until its results settle.

use super::bars::Law;
use super::elements::{Elements, Level};
use super::equilibrium::{Model, Rest, Rigging, Rod, SOFTNESS};
use super::meshing::BaseMesh;
use super::pressure::Loading;
use super::results::{CaseResult, Reader};
use super::settings::{LoadCase, Weather};
use super::structure::Structure;
use super::supports::{MemberForce, SupportKind, moving_anchors, prestress_of};
use crate::geometry::math::{describe_point, significant};
use crate::solve::optimise::{Monitor, SolveFault};
use glam::DVec3;

const LEVELS: [Level; 4] = [
    Level { degree: 2, splits: 1 },
    Level { degree: 3, splits: 1 },
    Level { degree: 3, splits: 2 },
    Level { degree: 3, splits: 3 },
];
/// Results have settled when a refinement changes them by less than the first share. Over the second, they are doubtful.
const SETTLED: f64 = 0.01;
const DOUBTFUL: f64 = 0.03;
/// The barrier falls by this factor from one stage to the next.
const HARDENING: f64 = 8.0;
/// A stage, and a level that is only compared, end when a step gains less than these shares of the loads' work.
const STAGE_GAIN: f64 = 1e-3;
const LEVEL_GAIN: f64 = 1e-6;
/// The forces that are left in the end, as a share of the load.
const BALANCE: f64 = 2e-7;
/// A load counts as at least this share of a typical force, since the prestress has its own rounding.
const LEAST_LOAD: f64 = 1e-3;
/// The load is given up on once its step has been halved to less than this share.
const LEAST_SHARE: f64 = 0.03;
/// A take-off is so many times as stiff as a cable, which keeps its length to a ten-thousandth.
const LINK_STIFFNESS: f64 = 30.0;
/// The law is linear, which no cloth is beyond about this strain.
const GREATEST_STRAIN: f64 = 0.15;

pub struct Analysis {
    /// Of each member.
    pub prestress: Vec<MemberForce>,
    /// For each load case, its result or why it has none.
    pub cases: Vec<Result<CaseResult, String>>,
    pub warnings: Vec<String>,
}

fn rigging_of(structure: &Structure, weather: &Weather, prestress: &[MemberForce], base: &mut BaseMesh) -> Rigging {
    let Structure { loads, members, .. } = structure;
    let (anchors, is_moving) = (loads.anchors(), moving_anchors(members, loads));
    let nodes: Vec<usize> = anchors.iter().map(|anchor| base.joint(anchor.point)).collect();
    let mut fixed: Vec<usize> =
        (0..nodes.len()).filter(|&anchor| !is_moving[anchor]).map(|anchor| nodes[anchor]).collect();
    let mut links = Vec::new();
    for link in &loads.links {
        let ends = loads
            .cables
            .iter()
            .flat_map(|cable| crate::solve::membrane::ends_of(&cable.curve).into_iter().zip(cable.pulls));
        let prestress = ends.filter(|(end, _)| *end == link[1]).map(|(_, pull)| pull).sum::<DVec3>().length();
        let stiffness = LINK_STIFFNESS * weather.rope.stiffness;
        links.push(Rod { nodes: link.map(|end| base.joint(end)), prestress, stiffness, law: Law::Cable });
    }
    let mut rods = Vec::new();
    for (index, member) in members.iter().enumerate() {
        let held = member.anchors_among(&anchors);
        if held.iter().flatten().any(|&anchor| is_moving[anchor]) {
            let ends = [0, 1].map(|end| held[end].map_or_else(|| base.joint(member.ends[end]), |anchor| nodes[anchor]));
            fixed.extend((0..2).filter(|&end| held[end].is_none()).map(|end| ends[end]));
            let law = if member.support.kind == SupportKind::Guy { Law::Guy } else { Law::Strut };
            rods.push((
                index,
                Rod { nodes: ends, prestress: prestress[index].force, stiffness: member.support.stiffness, law },
            ));
        }
    }
    Rigging { links, members: rods, anchors: nodes, fixed }
}

/// A model, and where it rests with no load. That is not quite the found form, which the elements only come near.
struct Stage<'a> {
    model: Model<'a>,
    unloaded: Loading,
    datum: Vec<DVec3>,
}

impl<'a> Stage<'a> {
    fn new(model: Model<'a>, monitor: &Monitor) -> Result<Self, SolveFault> {
        let (unloaded, mut datum) = (model.loading(&[]), vec![DVec3::ZERO; model.elements.points.len()]);
        let rest = Rest::Exact(BALANCE * LEAST_LOAD * model.typical_force());
        if !model.settle(&mut datum, &unloaded, SOFTNESS, rest, monitor)? {
            return Err(SolveFault::Unattainable(
                "the structure finds no rest even with no load; check its supports".into(),
            ));
        }
        Ok(Self { model, unloaded, datum })
    }

    /// The sum of the sizes of all loads beyond those that are always there, in kN.
    fn size_of(&self, loading: &Loading) -> f64 {
        let areas =
            self.model.elements.triangles.iter().flat_map(|triangle| &triangle.samples).map(|sample| sample.area);
        let changes = loading
            .pressures
            .iter()
            .flatten()
            .zip(self.unloaded.pressures.iter().flatten())
            .map(|(new, old)| (new - old).abs());
        areas.zip(changes).map(|(area, change)| area * change).sum::<f64>()
            + loading.dead.iter().sum::<DVec3>().length()
    }

    /// Lowers the barrier from `softness` to its last value. Returns whether each stage came to rest.
    fn harden(
        &self,
        moves: &mut Vec<DVec3>,
        loading: &Loading,
        mut softness: f64,
        monitor: &Monitor,
    ) -> Result<bool, SolveFault> {
        while softness > 2.0 * SOFTNESS {
            if !self.model.settle(moves, loading, softness, Rest::Rough(STAGE_GAIN), monitor)? {
                return Ok(false);
            }
            softness /= HARDENING;
        }
        self.model.settle(moves, loading, SOFTNESS, Rest::Rough(LEVEL_GAIN), monitor)
    }

    /// From no load: at once if that works, and else in shares. The error is the share that was reached.
    fn load(&self, loading: &Loading, monitor: &Monitor) -> Result<Result<Vec<DVec3>, f64>, SolveFault> {
        /// Times the load squared, this makes the barrier start about as large as the strain energy that the load brings.
        const FIRST_BARRIER: f64 = 0.1;
        let severity = self.size_of(loading) / self.model.typical_force();
        let (mut moves, mut reached, mut step) = (self.datum.clone(), 0.0, 1.0);
        while reached < 1.0 {
            let mut trial = moves.clone();
            let share = f64::min(reached + step, 1.0);
            if self.harden(
                &mut trial,
                &self.unloaded.towards(loading, share),
                FIRST_BARRIER * (share * severity).powi(2),
                monitor,
            )? {
                (moves, reached) = (trial, share);
            } else if step < 2.0 * LEAST_SHARE {
                return Ok(Err(reached));
            } else {
                step *= 0.5;
            }
        }
        Ok(Ok(moves))
    }

    /// Brings the `moves` exactly to rest, and reads all results. `None` if the cloth flaps.
    fn finish(
        &self,
        mut moves: Vec<DVec3>,
        case: &LoadCase,
        error_estimate: f64,
        monitor: &Monitor,
    ) -> Result<Option<CaseResult>, SolveFault> {
        let model = &self.model;
        let loading = model.loading(&model.weather.parts_of(case));
        let allowed = BALANCE * self.size_of(&loading).max(LEAST_LOAD * model.typical_force());
        if !model.settle(&mut moves, &loading, SOFTNESS, Rest::Exact(allowed), monitor)? {
            return Ok(None);
        }
        let reader = Reader { model, loading: &loading, moves: &moves, datum: &self.datum };
        let mut result = CaseResult { error_estimate, ..reader.figures() };
        reader.add_shape(&mut result);
        Ok(Some(result))
    }
}

/// How far one case has come.
#[derive(Default)]
struct Progress {
    /// Its moves and its figures on each level so far.
    levels: Vec<(Vec<DVec3>, CaseResult)>,
    outcome: Option<Result<CaseResult, String>>,
}

impl Progress {
    fn refine(&mut self, case: &LoadCase, stages: &[Stage], monitor: &Monitor) -> Result<(), SolveFault> {
        let stage = &stages[stages.len() - 1];
        let model = &stage.model;
        let loading = model.loading(&model.weather.parts_of(case));
        let mut moves = stage.datum.clone();
        let mut is_at_rest = stage.size_of(&loading) == 0.0;
        if let Some((last, _)) = self.levels.last().filter(|_| !is_at_rest) {
            let coarser = &stages[stages.len() - 2];
            let deflections: Vec<DVec3> = last.iter().zip(&coarser.datum).map(|(shift, datum)| shift - datum).collect();
            let finer = model.elements.interpolate(&coarser.model.elements, &deflections);
            moves.iter_mut().zip(finer).for_each(|(shift, deflection)| *shift += deflection);
            is_at_rest = stage.harden(&mut moves, &loading, HARDENING * SOFTNESS, monitor)?;
        }
        if !is_at_rest && model.elements.level.splits > 1 {
            return self.conclude(case, stages, monitor);
        }
        if !is_at_rest {
            match stage.load(&loading, monitor)? {
                Ok(found) => moves = found,
                Err(share) => {
                    self.outcome = Some(Err(format!(
                        "no equilibrium was found beyond {:.0}% of its load; raise the prestress, stiffen the supports, or lower the load",
                        100.0 * share
                    )));
                    return Ok(());
                }
            }
        }
        let figures = Reader { model, loading: &loading, moves: &moves, datum: &stage.datum }.figures();
        let has_settled = self.levels.last().is_some_and(|(_, old)| figures.change_from(old) <= SETTLED);
        self.levels.push((moves, figures));
        if has_settled || stages.len() == LEVELS.len() { self.conclude(case, stages, monitor) } else { Ok(()) }
    }

    /// Takes the finest level that comes exactly to rest. Slack cloth folds without end as it is refined, so that may not be
    /// the last. Its estimate is the most by which it differs from the level before and from those after.
    fn conclude(&mut self, case: &LoadCase, stages: &[Stage], monitor: &Monitor) -> Result<(), SolveFault> {
        for (number, (moves, figures)) in self.levels.iter().enumerate().rev() {
            let changes = self.levels[number.saturating_sub(1)..].iter().map(|(_, other)| figures.change_from(other));
            if let Some(result) = stages[number].finish(moves.clone(), case, changes.fold(0.0, f64::max), monitor)? {
                self.outcome = Some(Ok(result));
                return Ok(());
            }
        }
        self.outcome = Some(Err("under 100% of its load the fabric flaps, and finds no exact equilibrium; raise the prestress, or lower the load".into()));
        Ok(())
    }
}

fn warnings_of(structure: &Structure, weather: &Weather, case: &LoadCase, result: &CaseResult) -> Vec<String> {
    let mut warnings = Vec::new();
    if result.error_estimate > DOUBTFUL {
        warnings.push(format!(
            "its results still change by {:.1}% from one mesh to the next",
            100.0 * result.error_estimate
        ));
    }
    let strain = (result.mean_stress[0] / weather.cloth.warp).max(result.mean_stress[1] / weather.cloth.weft);
    if strain > GREATEST_STRAIN {
        warnings.push(format!("the cloth stretches by {:.0}%, and no cloth is linear so far", 100.0 * strain));
    }
    if let Some(pond) = result.ponds.first() {
        let litres = significant(1000.0 * structure.unit.powi(3) * pond.volume, 2);
        warnings.push(format!(
            "{litres} litres of water would pond near {}; their weight is not in the results",
            describe_point(pond.point)
        ));
    }
    for (member, carried) in structure.members.iter().zip(&result.members) {
        if member.support.kind == SupportKind::Guy && carried.force == 0.0 {
            warnings.push(format!("the guy {:?} is slack", member.name));
        }
    }
    let missing = case.coefficients.iter().filter(|(film, _)| structure.bays.iter().all(|bay| bay.name != *film));
    warnings.extend(
        missing.map(|(film, _)| format!("no visible film is called {film:?}, so its coefficient changes nothing")),
    );
    warnings.iter().map(|warning| format!("{:?}: {warning}", case.name)).collect()
}

/// A case that finds no equilibrium does not stop the others.
pub fn analyse(structure: &Structure, weather: &Weather, monitor: &Monitor) -> Result<Analysis, SolveFault> {
    weather.check()?;
    let (prestress, mut warnings) = prestress_of(&structure.members, &structure.loads, structure.unit)?;
    let mut base = BaseMesh::of(structure, monitor)?;
    let rigging = rigging_of(structure, weather, &prestress, &mut base);
    let mut cases: Vec<Progress> = weather.cases.iter().map(|_| Progress::default()).collect();
    let mut stages = Vec::new();
    for (number, level) in LEVELS.into_iter().enumerate() {
        if cases.iter().all(|case| case.outcome.is_some()) {
            break;
        }
        let elements = Elements::new(structure, &base, weather.warp, level).ok_or_else(|| {
            SolveFault::Unattainable(
                "the mesh for loads folds in a sharp corner; lower the sag of the cables there".into(),
            )
        })?;
        let model = Model::new(structure, weather, &rigging, elements)?;
        if number == 0 && !rigging.members.is_empty() && !model.is_stable(monitor)? {
            return Err(mechanism(structure));
        }
        stages.push(Stage::new(model, monitor)?);
        for (index, (progress, case)) in
            cases.iter_mut().zip(&weather.cases).enumerate().filter(|own| own.1.0.outcome.is_none())
        {
            progress.refine(case, &stages, monitor)?;
            let done = (number as f64 + (index + 1) as f64 / weather.cases.len() as f64) / LEVELS.len() as f64;
            monitor.report(done.powf(1.5));
        }
    }
    let cases: Vec<_> = cases.into_iter().filter_map(|case| case.outcome).collect();
    for (case, result) in weather.cases.iter().zip(&cases) {
        warnings.extend(result.iter().flat_map(|result| warnings_of(structure, weather, case, result)));
    }
    Ok(Analysis { prestress, cases, warnings })
}

/// Names the moving anchor with the fewest members.
fn mechanism(structure: &Structure) -> SolveFault {
    let anchors = structure.loads.anchors();
    let count = |anchor: usize| {
        structure.members.iter().filter(|member| member.anchors_among(&anchors).contains(&Some(anchor))).count()
    };
    let anchor = &anchors
        [(0..anchors.len()).filter(|&anchor| count(anchor) > 0).min_by_key(|&anchor| count(anchor)).unwrap_or(0)];
    let message = format!(
        "the supports of anchor {:?} are a mechanism: they balance its pull, but would topple sideways; add a guy on each side",
        anchor.name
    );
    SolveFault::UnattainableAt { message, place: anchor.point }
}
