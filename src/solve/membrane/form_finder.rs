//! Brings cables and films to rest together, and keeps them so during a drag.

use super::anderson::Anderson;
use super::cable_shape::{CableError, CableShape};
use super::layout::{Cable, Membrane, ends_of};
use super::rims::EdgeNormals;
use super::stretch::Stretch;
use super::touching;
use crate::geometry::math::polygon::Plane;
use crate::geometry::math::{Rule, describe_point, round_step};
use crate::geometry::surface::Curve;
use crate::solve::film::span_monitored;
use crate::solve::film::{
    Boundary, CableLoad, DEFAULT_RELATIVE_TOLERANCE, EdgeLoad, FilmNet, Follower, KeptFilm, Loads, Solution,
    SolveOptions, USUAL_BUDGET,
};
use crate::solve::optimise::{Monitor, Refusal, SolveFault};
use glam::DVec3;
use nalgebra::DVector;
use std::sync::Arc;

/// The cables move by less than these shares of the size: in a draft that is shown, and in one that a solve starts from.
const DRAFT_REST: f64 = 2e-3;
const ROUGH_REST: f64 = 5e-5;
/// At rest they move by less than this share of the tolerance, which holds the area to about 1e-6.
const REST_IN_TOLERANCES: f64 = 0.01;
/// A cable gets more knots if those would move it by this share of the tolerance, up to so many spans.
const COARSE_IN_TOLERANCES: f64 = 0.25;
const MAX_SPANS: usize = 32;
/// The cables answer to a film's normal at its edge. A four-sided film is held to this share of the tolerance for that to
/// be right; a face is anyway, by its ripple.
const FOUR_SIDED_SHARE: f64 = 0.3;
/// Each turn gains about a digit. One that gains less than this share is stirring the films' own error.
const MAX_TURNS: usize = 25;
const LEAST_GAIN: f64 = 0.5;
/// Where cables would cross, they go only these shares of the way. They touch if that happens so often running.
const RETREATS: [f64; 5] = [0.75, 0.5, 0.25, 0.1, 0.0];
const MAX_RETREATS: usize = 5;
/// A whole membrane may do the work of one film, and so much more for each of its cells.
const BUDGET_PER_CELL: f64 = 1e6;
const EDGE_GAUSS_POINTS: usize = 8;
const DRAFT_EDGE_GAUSS_POINTS: usize = 4;
/// As a share of the size. Under this, each film takes its largest net.
const FINEST_TOLERANCE: f64 = 1e-7;

/// A membrane's state, in the space where its stress is equal.
pub struct FormFinder {
    membrane: Membrane,
    stretch: Stretch,
    /// For each member: its curve as drawn, and its shape if it is a cable.
    drawn: Vec<Curve>,
    cables: Vec<Option<CableShape>>,
    /// For each cell.
    views: Vec<Option<Plane>>,
    memories: Vec<Memory>,
}

/// What a cell's next film starts from.
#[derive(Default)]
struct Memory {
    draft: Option<Follower>,
    film: Option<KeptFilm>,
}

/// The films on the cables as they hung, and the cables under the pull of those films.
struct Turn {
    films: Vec<Solution>,
    hung: Vec<Option<CableShape>>,
    movement: f64,
}

impl FormFinder {
    /// A film for each cell, to the tolerance.
    pub fn solve(membrane: &Membrane, net: Option<FilmNet>, monitor: &Monitor) -> Result<Vec<Solution>, SolveFault> {
        let monitor = &monitor.allowing(None);
        let mut finder = Self::new(membrane, None)?;
        let size = membrane.bounds().diagonal();
        let tolerance = finder.tolerance();
        if tolerance < FINEST_TOLERANCE * size && finder.cables.iter().any(Option::is_some) {
            return Err(SolveFault::Unsuitable(format!(
                "cables of this size cannot be hung so exactly; choose a tolerance of {:.0e} or more",
                round_step(FINEST_TOLERANCE * size * finder.stretch.greatest())
            )));
        }
        let mut anderson = Anderson::default();
        if finder.cables.iter().any(Option::is_some) {
            let rough = finder.settle(true, [ROUGH_REST * size, DRAFT_REST * size], &mut anderson, monitor)?;
            finder.step_unless_touching(rough.hung);
        }
        let (mut turn, coarseness) = loop {
            anderson.forget_last();
            let turn = finder.settle(false, [REST_IN_TOLERANCES * tolerance, tolerance], &mut anderson, monitor)?;
            match finder.refine(&turn, COARSE_IN_TOLERANCES * tolerance)? {
                Some(coarseness) => break (turn, coarseness),
                None => anderson = Anderson::default(),
            }
        };
        let loads = finder.loads(&turn)?;
        if net != Some(FilmNet::Face) {
            let span = |cell: usize, monitor: &Monitor| finder.film(cell, net, &mut None, monitor);
            turn.films =
                monitor.side_by_side((0..loads.len()).collect(), span).into_iter().collect::<Result<_, _>>()?;
        }
        let error = turn.movement + coarseness;
        for film in &mut turn.films {
            film.error_estimate = film.error_estimate.map(|own| (own + error) * finder.stretch.greatest());
            if error > tolerance {
                film.shortfall.get_or_insert(
                    "the cables did not come to rest within the tolerance; tighten them, or choose a larger one".into(),
                );
            }
        }
        Ok(finder.stretched(turn.films, loads))
    }

    /// A quick, coarse film for each cell, from the `last` state if it can be.
    pub fn draft(membrane: &Membrane, last: &mut Option<Self>, monitor: &Monitor) -> Result<Vec<Solution>, SolveFault> {
        let monitor = &monitor.allowing(None);
        let mut finder = Self::new(membrane, last.take())?;
        let rest = DRAFT_REST * membrane.bounds().diagonal();
        let turn = finder.settle(true, [rest; 2], &mut Anderson::default(), monitor)?;
        let films = finder.stretched(turn.films.clone(), finder.loads(&turn)?);
        finder.step_unless_touching(turn.hung);
        *last = Some(finder);
        Ok(films)
    }

    fn new(membrane: &Membrane, last: Option<Self>) -> Result<Self, SolveFault> {
        membrane.check()?;
        let stretch = Stretch::new(membrane.options.fabric(), membrane.bounds().centre());
        let shrunk = |curve: &Curve| curve.mapped(|point| stretch.inverse().point(point));
        let drawn: Vec<Curve> = membrane.members.iter().map(|member| shrunk(&member.curve)).collect();
        let mut last = last.filter(|last| last.membrane.cells == membrane.cells);
        let mut cables = Vec::new();
        for (index, (member, curve)) in membrane.members.iter().zip(&drawn).enumerate() {
            let mut cable = None;
            if member.cable.is_some() {
                cable = last.as_mut().and_then(|last| last.cables[index].take()).or_else(|| CableShape::along(curve));
                cable.as_mut().ok_or(Refusal::NoNetForLoop)?.ends = ends_of(curve);
            }
            cables.push(cable);
        }
        let view = |cell: &Vec<usize>| {
            touching::clear_view(&cell.iter().map(|&member| drawn[member].clone()).collect::<Vec<_>>())
        };
        let views = membrane.cells.iter().map(view).collect();
        let memories =
            last.map_or_else(|| membrane.cells.iter().map(|_| Memory::default()).collect(), |last| last.memories);
        Ok(Self { membrane: membrane.clone(), stretch, drawn, cables, views, memories })
    }

    fn tolerance(&self) -> f64 {
        let usual = DEFAULT_RELATIVE_TOLERANCE * self.membrane.bounds().diagonal();
        self.membrane.options.tolerance.unwrap_or(usual) / self.stretch.greatest()
    }

    fn frame(&self, cell: usize, cables: &[Option<CableShape>]) -> Vec<Curve> {
        let curve = |&member: &usize| {
            cables[member].as_ref().and_then(CableShape::curve).unwrap_or_else(|| self.drawn[member].clone())
        };
        self.membrane.cells[cell].iter().map(curve).collect()
    }

    /// From the `kept` one if it can be. A new solve takes its place.
    fn film(
        &self,
        cell: usize,
        net: Option<FilmNet>,
        kept: &mut Option<KeptFilm>,
        monitor: &Monitor,
    ) -> Result<Solution, SolveFault> {
        let frame = self.frame(cell, &self.cables);
        if let Some(kept) = kept
            && let Some(film) = kept.on(&frame, monitor)?
        {
            return Ok(film);
        }
        let tolerance = self.membrane.options.tolerance.map(|tolerance| tolerance / self.stretch.greatest());
        let mut options = SolveOptions { tolerance, keeps_ties: true, ..self.membrane.options_of(cell).on_net(net) };
        let mut film = span_monitored(&frame, &options, monitor)?.into_sound()?;
        let finer = FOUR_SIDED_SHARE * self.tolerance();
        if film.surface.kind() != "mesh" && film.surface.loops().is_none() && film.error_estimate > Some(finer) {
            options.tolerance = Some(finer);
            let closer = span_monitored(&frame, &options, monitor);
            film = closer.ok().filter(|closer| closer.shortfall.is_none()).unwrap_or(film);
        }
        *kept = KeptFilm::new(&mut film, frame, options);
        Ok(film)
    }

    fn draft_film(&self, cell: usize, last: &mut Option<Follower>, monitor: &Monitor) -> Result<Solution, SolveFault> {
        let frame = self.frame(cell, &self.cables);
        // The frame is in the space of equal stress, so a change of the fabric is no reason to start afresh.
        let own = self.membrane.options_of(cell).on_net(Some(FilmNet::Face));
        let options = SolveOptions { draft: true, prestress: None, stress_ratio: None, warp: None, ..own };
        Follower::draft(last, Boundary::Curves(&frame), &options, monitor)
    }

    /// Takes turns until the cables move by less than `wanted`, or by less than `enough` and hardly less than before.
    fn settle(
        &mut self,
        is_draft: bool,
        [wanted, enough]: [f64; 2],
        anderson: &mut Anderson,
        monitor: &Monitor,
    ) -> Result<Turn, SolveFault> {
        let budget = USUAL_BUDGET + BUDGET_PER_CELL * self.membrane.cells.len() as f64;
        let mut last_movement = f64::INFINITY;
        let mut retreats = 0;
        let mut count = 0;
        loop {
            count += 1;
            let turn = self.turn(is_draft, monitor)?;
            let has_stalled = turn.movement <= enough && turn.movement > LEAST_GAIN * last_movement;
            let is_late = self.membrane.options.tolerance.is_none() && monitor.spent() > budget;
            // Films that miss their own tolerance cannot bring the cables any nearer than that.
            let is_blurred = |film: &Solution| film.shortfall.is_some() && film.error_estimate >= Some(turn.movement);
            let is_futile = !is_draft && turn.films.iter().any(is_blurred);
            if turn.movement <= wanted || has_stalled || is_futile || count == MAX_TURNS || is_late {
                return Ok(turn);
            }
            last_movement = turn.movement;
            let target = with_offsets(&turn.hung, &anderson.next(&offsets(&self.cables), offsets(&turn.hung)));
            if self.step_unless_touching(target) {
                retreats = 0;
                continue;
            }
            // The plain step says more surely than the accelerated one where the cables are bound.
            let Some(touch) = self.touch(&turn.hung) else {
                self.cables = turn.hung;
                continue;
            };
            retreats += 1;
            if retreats == MAX_RETREATS {
                return Err(touch);
            }
            let [from, to] = [&self.cables, &turn.hung].map(|cables| offsets(cables));
            for share in RETREATS {
                if self.step_unless_touching(with_offsets(&turn.hung, &from.lerp(&to, share))) {
                    break;
                }
            }
        }
    }

    fn turn(&mut self, is_draft: bool, monitor: &Monitor) -> Result<Turn, SolveFault> {
        let mut memories = std::mem::take(&mut self.memories);
        let films = monitor.side_by_side(memories.iter_mut().enumerate().collect(), |(cell, memory), monitor| {
            match is_draft.then(|| self.draft_film(cell, &mut memory.draft, monitor)) {
                Some(Ok(draft)) => Ok(draft),
                // A solve is not to fail on what only a draft cannot do.
                _ => self.film(cell, Some(FilmNet::Face), &mut memory.film, monitor),
            }
        });
        self.memories = memories;
        let films = films.into_iter().collect::<Result<Vec<_>, _>>()?;
        let hung = self.hang(&self.cables, &films)?;
        Ok(Turn { movement: distances(&self.cables, &hung).fold(0.0, f64::max), films, hung })
    }

    fn hang(&self, cables: &[Option<CableShape>], films: &[Solution]) -> Result<Vec<Option<CableShape>>, SolveFault> {
        if cables.iter().all(Option::is_none) {
            return Ok(cables.to_vec());
        }
        let rims = rims_of(films)?;
        let mut hung = Vec::new();
        for (index, (member, shape)) in self.membrane.members.iter().zip(cables).enumerate() {
            let (Some(cable), Some(shape)) = (member.cable, shape) else {
                hung.push(None);
                continue;
            };
            let sides: Vec<&EdgeNormals> = self
                .membrane
                .cells
                .iter()
                .zip(&rims)
                .filter(|(cell, _)| cell.contains(&index))
                .map(|own| own.1)
                .collect();
            let normal = |(point, tangent): (DVec3, DVec3)| sides.iter().map(|side| side.normal(point, tangent)).sum();
            let normals: Vec<DVec3> = shape.samples().map(normal).collect();
            let cable =
                if let Cable::Force(force) = cable { Cable::Force(force / self.membrane.stress()) } else { cable };
            hung.push(Some(shape.under(&normals, cable, self.stretch).map_err(|cause| {
                let reason = match cause {
                    CableError::TooWeak => "has too low a force for its span; raise it, or lower the prestress",
                    CableError::Unloaded => {
                        "is hardly pulled aside by the fabric, so no force gives it that sag or length; give it a force"
                    }
                };
                SolveFault::Unattainable(format!("cable {:?} {reason}", member.name))
            })?));
        }
        Ok(hung)
    }

    fn touch(&self, cables: &[Option<CableShape>]) -> Option<SolveFault> {
        for (index, (cell, view)) in self.membrane.cells.iter().zip(&self.views).enumerate() {
            if let Some((place, pair)) = view.and_then(|view| touching::crossing(&self.frame(index, cables), view)) {
                let [first, second] = pair.map(|pair| &self.membrane.members[cell[pair]].name);
                return Some(SolveFault::Unattainable(format!(
                    "the cables are so slack that {first:?} and {second:?} touch near {}; lower their sag or length, or raise their force",
                    describe_point(self.stretch.point(place))
                )));
            }
        }
        None
    }

    fn step_unless_touching(&mut self, cables: Vec<Option<CableShape>>) -> bool {
        let is_clear = self.touch(&cables).is_none();
        if is_clear {
            self.cables = cables;
        }
        is_clear
    }

    /// How far more knots would move the cables. `None` if that is over `allowed`, and some now have them.
    fn refine(&mut self, turn: &Turn, allowed: f64) -> Result<Option<f64>, SolveFault> {
        let halved =
            |cables: &[Option<CableShape>]| -> Vec<_> { cables.iter().map(|cable| cable.as_ref()?.halved()).collect() };
        let coarse = halved(&turn.hung);
        let finer = self.hang(&coarse, &turn.films)?;
        let mut greatest = Some(0.0_f64);
        for (index, distance) in distances(&coarse, &finer).enumerate() {
            if distance > allowed && finer[index].as_ref().is_some_and(|cable| cable.spans() <= MAX_SPANS) {
                self.cables[index].clone_from(&finer[index]);
                greatest = None;
            }
            greatest = greatest.map(|greatest| greatest.max(distance));
        }
        Ok(greatest)
    }

    /// For each cell, in the model's space.
    fn loads(&self, turn: &Turn) -> Result<Vec<Loads>, SolveFault> {
        let (stretch, stress) = (self.stretch, self.membrane.stress());
        let mut all = Vec::new();
        for (cell, rims) in self.membrane.cells.iter().zip(rims_of(&turn.films)?) {
            let mut loads = Loads::default();
            for &index in cell {
                let member = &self.membrane.members[index];
                let name = member.name.clone();
                let (Some(hung), Some(curve)) =
                    (&turn.hung[index], self.cables[index].as_ref().and_then(CableShape::curve))
                else {
                    loads.edges.push(self.edge_load(index, &rims));
                    continue;
                };
                let [force, greatest_force] = hung.forces(stretch).map(|force| stress * force);
                loads.cables.push(CableLoad {
                    name,
                    curve: curve.mapped(|point| stretch.point(point)).with_ends(ends_of(&member.curve)),
                    force,
                    greatest_force,
                    length: hung.length(stretch),
                    sag: hung.sag(stretch),
                    pulls: hung.pulls.map(|pull| stress * stretch.vector(pull)),
                    anchors: Default::default(),
                    plate: self.membrane.options.corner_plate.unwrap_or(0.0),
                });
            }
            all.push(loads);
        }
        Ok(all)
    }

    fn edge_load(&self, index: usize, rims: &EdgeNormals) -> EdgeLoad {
        let member = &self.membrane.members[index];
        let rule = Rule::gauss(if self.membrane.options.draft { DRAFT_EDGE_GAUSS_POINTS } else { EDGE_GAUSS_POINTS });
        let curve = &self.drawn[index];
        let [start, end] = curve.knots().domain();
        let point = member.curve.position(start.midpoint(end));
        let mut load = EdgeLoad {
            name: member.name.clone(),
            point,
            length: 0.0,
            force: DVec3::ZERO,
            greatest: 0.0,
            profile: Vec::new(),
        };
        for t in Rule::midpoints(EdgeLoad::PROFILE_POINTS).nodes_in([start, end]) {
            let [point, tangent, _] = curve.derivatives(t);
            let pull =
                self.stretch.vector(rims.normal(point, tangent).cross(tangent)) / self.stretch.vector(tangent).length();
            load.profile.push([self.stretch.point(point), self.membrane.options.fabric().prestress * pull]);
        }
        load.greatest = load.profile.iter().map(|own| own[1].length()).fold(0.0, f64::max);
        for span in curve.breaks().windows(2) {
            for (&node, weight) in rule.nodes.iter().zip(&rule.weights) {
                // The smoothstep crowds the samples at the ends, where the normal turns fastest.
                let weight = weight * 6.0 * node * (1.0 - node) * (span[1] - span[0]);
                let [point, tangent, _] =
                    curve.derivatives(span[0] + node * node * (3.0 - 2.0 * node) * (span[1] - span[0]));
                let pull = self.stretch.vector(rims.normal(point, tangent).cross(tangent));
                let speed = self.stretch.vector(tangent).length();
                load.length += weight * speed;
                load.force += weight * self.membrane.stress() * pull;
                load.greatest = load.greatest.max(self.membrane.options.fabric().prestress * pull.length() / speed);
            }
        }
        load
    }

    fn stretched(&self, mut films: Vec<Solution>, loads: Vec<Loads>) -> Vec<Solution> {
        for (film, loads) in films.iter_mut().zip(loads) {
            if self.membrane.options.fabric().ratio != 1.0 {
                film.surface = film.surface.mapped(|point| self.stretch.point(point));
            }
            film.loads = Some(Arc::new(loads));
        }
        films
    }
}

fn rims_of(films: &[Solution]) -> Result<Vec<EdgeNormals<'_>>, SolveFault> {
    films.iter().map(|film| EdgeNormals::of(&film.surface).ok_or(Refusal::NoNetForLoop.into())).collect()
}

/// For each member, zero if it is rigid.
fn distances<'a>(first: &'a [Option<CableShape>], second: &'a [Option<CableShape>]) -> impl Iterator<Item = f64> + 'a {
    first.iter().zip(second).map(|(a, b)| a.as_ref().zip(b.as_ref()).map_or(0.0, |(a, b)| a.distance_to(b)))
}

fn offsets(cables: &[Option<CableShape>]) -> DVector<f64> {
    DVector::from_vec(cables.iter().flatten().flat_map(|cable| &cable.offsets).flat_map(DVec3::to_array).collect())
}

fn with_offsets(cables: &[Option<CableShape>], offsets: &DVector<f64>) -> Vec<Option<CableShape>> {
    let mut moved = cables.to_vec();
    for (offset, values) in
        moved.iter_mut().flatten().flat_map(|cable| &mut cable.offsets).zip(offsets.as_slice().chunks(3))
    {
        *offset = DVec3::from_slice(values);
    }
    moved
}
