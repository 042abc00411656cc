//! Makes a sheet a film: least-squares collocation, solved by the Gauss–Newton method.
//!
//! Each control point moves along one direction, the sheet's mean normal around it. The sum that is minimised is
//!
//! ∫ ρ² (2H + p)² dA + w² ∮ gap² ds / ρ,
//!
//! with p the pressure and *gap* the frame's distance from the sheet. The *reach* ρ is the scale on which the film
//! changes, so both terms are squared lengths. It is small near corners, where no spline can have the true curvature.

use super::rim::{FaceRim, RimPoint};
use super::samples::{CellSamples, sample};
use crate::geometry::analysis::RippleSample;
use crate::geometry::math::lanes::vectorised;
use crate::geometry::math::{Cholesky, parallel};
use crate::geometry::patch::Jet;
use crate::solve::optimise::{
    Ending, GaussNewton, LeastSquares, Monitor, Nearness, Next, Safeguard, SolveFault, StepTaken,
};
use crate::solve::sheet::{
    Block, CELLS_TO_A_PIECE, Cell, Directions, Local, Matrix, STENCIL, Sheet, System, add_product, add_squares, values,
};
use glam::{DVec2, DVec3};

/// w². A wave as long as the reach then costs about the same in either term.
const GAP_WEIGHT: f64 = 10.0;
/// The reach far from any corner, in unit space, and how much it grows for each unit of distance from one.
const GREATEST_REACH: f64 = 0.2;
const REACH_GROWTH: f64 = 0.5;
/// A point of the rim asks for the mean curvature too, over a strip of this share of its cell.
const RIM_STRIP: f64 = 0.1;
/// Control points that barely reach the face would swing far out, so a step's third derivatives are penalised in the
/// cells that the rim cuts. The penalty is on the step alone, and leaves no bias.
const STEADYING: f64 = 1e-5;
/// The step itself is penalised there too, as in Levenberg's method, as a gap of this share of it would be. Without that,
/// points end up thousands of sizes away, and CAD programs cannot integrate the face. Ten times more costs knots.
const DAMPING: f64 = 3e-4;
/// The samples are laid anew when a projection is this share of a cell outside its own.
const GREATEST_DRIFT: f64 = 0.3;
/// A good start takes one or two sets of samples, each with a factor of its own.
const DRIVER: GaussNewton = GaussNewton {
    max_factorisations: 8,
    steps_per_factor: 4,
    safeguard: Safeguard::Halving { times: 5, least_gain: 0.0 },
};
/// For one factor and its steps, beside the factorisation itself.
const WORK_PER_CELL: f64 = 60.0;
/// The sheet is at rest when a step would remove less than this share of the sum,
const RESTING_GAIN: f64 = 0.1;
/// and move the rim by less than this share of the tolerance. A smaller sum than the last is rounding.
const RESTING_MOVE: f64 = 0.15;
const NEGLIGIBLE_SUM: f64 = 1e-24;

/// A sheet on its frame, in unit space.
#[derive(Clone, Debug)]
pub struct Face {
    pub sheet: Sheet,
    pub rim: FaceRim,
    /// 2H, positive where it pushes along the normal.
    pub pressure: f64,
    /// Places where the frame bends tightly, with the reach there.
    pub bends: Vec<(DVec3, f64)>,
}

/// What one sample found.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub cell: Cell,
    /// The cell's sides in space.
    pub spans: DVec2,
    /// On the rim, it stands for no area.
    pub sample: RippleSample,
    pub at: DVec2,
    /// 2H + p.
    pub residual: f64,
    /// How far the sheet lies past the frame along its normal, and the length of the frame that this stands for. Both
    /// are zero inside.
    pub gap: f64,
    pub length: f64,
    /// What its whole cell adds to the sum.
    pub cell_sum: f64,
}

impl Finding {
    fn inside(local: &Local, cell: Cell, at: DVec2, spans: DVec2, residual: f64, area: f64) -> Self {
        let Local { position, gaussian, .. } = *local;
        let sample = RippleSample { position, area, mean_error: 0.5 * residual.abs(), gaussian };
        Self { cell, spans, sample, at, residual, gap: 0.0, length: 0.0, cell_sum: 0.0 }
    }
}

/// Where the steps ended.
pub struct Rest {
    pub findings: Vec<Finding>,
    /// The area after each step.
    pub areas: Vec<f64>,
}

/// `None` if the sheet does not come to rest, and the face is then of no use.
pub fn bring_to_rest(face: &mut Face, tolerance: f64, monitor: &Monitor) -> Result<Option<Rest>, SolveFault> {
    face.rim.project(&face.sheet);
    let mut problem = FilmProblem { samples: None, tolerance, areas: Vec::new(), monitor };
    let mut state = State { face: face.clone(), sums: Sums::default() };
    if DRIVER.minimise(&mut problem, &mut state, monitor)? != Ending::AtRest {
        return Ok(None);
    }
    *face = state.face;
    Ok(Some(Rest { findings: state.sums.findings, areas: problem.areas }))
}

struct FilmProblem<'a> {
    /// They are laid anew with each factor.
    samples: Option<Collocation>,
    tolerance: f64,
    areas: Vec<f64>,
    monitor: &'a Monitor,
}

struct State {
    face: Face,
    sums: Sums,
}

impl LeastSquares for FilmProblem<'_> {
    type State = State;

    fn linearise(&mut self, State { face, sums }: &mut State, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        self.samples = if face.rim.fill_in(&face.sheet) { Collocation::new(face) } else { None };
        let Some(samples) = &self.samples else { return Ok(None) };
        self.monitor.spend(WORK_PER_CELL * samples.cells.len() as f64 + samples.system.work())?;
        let (found, factor) = samples.linearise(face);
        *sums = found;
        Ok(factor)
    }

    fn sum(&self, state: &State) -> f64 {
        state.sums.sum
    }

    fn gradient(&self, state: &State) -> Vec<f64> {
        state.sums.gradient.clone()
    }

    fn moved(&self, state: &State, step: &[f64]) -> Option<State> {
        let (samples, mut face) = (self.samples.as_ref()?, state.face.clone());
        for (point, unknown) in face.sheet.points.iter_mut().zip(&samples.system.unknowns) {
            if let Some(unknown) = *unknown {
                *point += step[unknown] * samples.directions[unknown];
            }
        }
        face.rim.project(&face.sheet);
        Some(State { sums: samples.sums(&face), face })
    }

    fn nearness(&self, State { face, sums }: &State, step: &[f64], gain: f64) -> Nearness {
        let is_still = |samples: &Collocation| samples.largest_move_on_rim(face, step) <= RESTING_MOVE * self.tolerance;
        if !(gain <= RESTING_GAIN * sums.sum || sums.sum < NEGLIGIBLE_SUM) {
            Nearness::Far
        } else if self.samples.as_ref().is_some_and(is_still) {
            Nearness::AtRest
        } else {
            Nearness::Near
        }
    }

    fn after_step(&mut self, StepTaken { after, .. }: StepTaken<State>) -> Next {
        self.areas.push(after.sums.findings.iter().map(|finding| finding.sample.area).sum());
        if self.samples.as_ref().is_some_and(|samples| samples.has_drifted(&after.face)) {
            Next::Linearise
        } else {
            Next::Step
        }
    }
}

/// The samples, their weights and the unknowns.
struct Collocation {
    cells: Vec<CellSamples>,
    /// For each cell: ρ, and its sides in space.
    scales: Vec<(f64, DVec2)>,
    system: System,
    directions: Vec<DVec3>,
}

/// The sum, half its gradient, and what the samples found.
#[derive(Default)]
struct Sums {
    sum: f64,
    gradient: Vec<f64>,
    findings: Vec<Finding>,
}

/// The same of one cell, over its stencil.
struct CellSums {
    sum: f64,
    gradient: [f64; STENCIL],
    findings: Vec<Finding>,
}

impl Collocation {
    fn new(face: &Face) -> Option<Self> {
        let sheet = &face.sheet;
        let cells = sample(sheet, &face.rim);
        let system = System::new(sheet, cells.iter().map(|cell| cell.cell))?;
        let rim: Vec<&RimPoint> = face.rim.points().collect();
        let spans_at = |cell: Cell, jet: &Jet| sheet.widths(cell) * DVec2::new(jet.du.length(), jet.dv.length());

        let corners = face.rim.corners();
        let mut sources = face.bends.clone();
        for start in face.rim.edges().map(|edge| edge.points[0]) {
            if corners.iter().any(|corner| corner.distance(start.point) < f64::from(f32::EPSILON)) {
                sources.push((
                    start.point,
                    spans_at(sheet.cell_at(start.projection), &sheet.jet(start.projection)).max_element(),
                ));
            }
        }

        let mut scales = Vec::new();
        let mut directions = vec![DVec3::ZERO; system.size()];
        for (own, stencil) in cells.iter().zip(&system.stencils) {
            let places =
                own.inner.iter().map(|sample| sample.0).chain(own.rim.iter().map(|sample| rim[sample.0].projection));
            let middle = sheet.middle(own.cell);
            let offsets = places.map(|at| {
                let shares = [0, 1].map(|axis| sheet.axes[axis].share(own.cell[axis], at[axis]) - 0.5);
                DVec2::from(shares) * sheet.widths(own.cell)
            });
            let centre = middle + offsets.sum::<DVec2>() / (own.inner.len() + own.rim.len()) as f64;
            let shapes = sheet.shapes(own.cell, centre);
            let jet = sheet.jet_in(own.cell, &shapes);
            let reaches = sources.iter().map(|(point, reach)| reach + REACH_GROWTH * point.distance(jet.position));
            scales.push((reaches.fold(GREATEST_REACH, f64::min), spans_at(own.cell, &jet)));
            let normal = jet.area_vector().normalize_or_zero();
            for (&unknown, value) in stencil.iter().zip(values(&shapes)) {
                directions[unknown] += value.max(f64::EPSILON) * normal;
            }
        }
        let directions = directions.iter().map(|sum| sum.try_normalize()).collect::<Option<_>>()?;
        Some(Self { cells, scales, system, directions })
    }

    /// The sums, and the factor of the Gauss–Newton matrix.
    fn linearise(&self, face: &Face) -> (Sums, Option<Cholesky>) {
        let grams = [0, 1].map(|axis| face.sheet.axes[axis].grams());
        let pass = Pass::new(self, face);
        let (factor, cells) = self.system.factor_with_results(|index, block| {
            let own = &self.cells[index];
            let mut rows = Vec::with_capacity(own.inner.len() + 2 * own.rim.len());
            let found = vectorised!(|_simd| {
                let found = pass.take_cell(index, &mut rows);
                add_squares(block, &rows);
                found
            });
            if !own.rim.is_empty() || own.inner.len() < 4 {
                steady(block, self.scales[index], [&grams[0][own.cell[0]], &grams[1][own.cell[1]]]);
            }
            found
        });
        let sums = self.total(cells);
        let is_finite = sums.sum.is_finite();
        (sums, factor.filter(|_| is_finite))
    }

    fn sums(&self, face: &Face) -> Sums {
        let pass = Pass::new(self, face);
        self.total(parallel::gather(self.cells.len(), CELLS_TO_A_PIECE, |cells| {
            let mut rows = Vec::new();
            cells.map(|index| vectorised!(|_simd| pass.take_cell(index, &mut rows))).collect()
        }))
    }

    fn total(&self, cells: Vec<CellSums>) -> Sums {
        let findings = Vec::with_capacity(cells.iter().map(|cell| cell.findings.len()).sum());
        let mut sums = Sums { sum: 0.0, gradient: vec![0.0; self.system.size()], findings };
        for (cell, stencil) in cells.into_iter().zip(&self.system.stencils) {
            sums.sum += cell.sum;
            sums.findings.extend(cell.findings);
            for (&unknown, slope) in stencil.iter().zip(cell.gradient) {
                sums.gradient[unknown] += slope;
            }
        }
        sums
    }

    fn largest_move_on_rim(&self, face: &Face, step: &[f64]) -> f64 {
        let rim: Vec<&RimPoint> = face.rim.points().collect();
        let mut largest: f64 = 0.0;
        for (own, stencil) in self.cells.iter().zip(&self.system.stencils) {
            for &(number, _) in &own.rim {
                let values = values(&face.sheet.shapes(own.cell, rim[number].projection));
                let shift: f64 = stencil.iter().zip(values).map(|(&unknown, value)| value * step[unknown]).sum();
                largest = largest.max(shift.abs());
            }
        }
        largest
    }

    fn has_drifted(&self, face: &Face) -> bool {
        let rim: Vec<&RimPoint> = face.rim.points().collect();
        self.cells
            .iter()
            .any(|cell| cell.rim.iter().any(|sample| has_left(&face.sheet, cell.cell, rim[sample.0].projection)))
    }
}

fn has_left(sheet: &Sheet, cell: Cell, at: DVec2) -> bool {
    (0..2).any(|axis| (sheet.axes[axis].share(cell[axis], at[axis]) - 0.5).abs() > 0.5 + GREATEST_DRIFT)
}

/// Adds the penalties on a step, and on its third derivatives, on the scale of the cell's own curvature rows.
fn steady(block: &mut Block, (reach, spans): (f64, DVec2), [u, v]: [&[Matrix; 4]; 2]) {
    let weight = STEADYING * reach * reach * spans.x * spans.y;
    add_product(block, weight / spans.x.powi(4), &u[3], &v[0]);
    add_product(block, weight / spans.y.powi(4), &u[0], &v[3]);
    for (index, row) in block.iter_mut().enumerate() {
        row[index] += DAMPING * DAMPING;
    }
}

/// One walk over the cells.
struct Pass<'a> {
    problem: &'a Collocation,
    face: &'a Face,
    rim: Vec<&'a RimPoint>,
}

impl<'a> Pass<'a> {
    fn new(problem: &'a Collocation, face: &'a Face) -> Self {
        Self { problem, face, rim: face.rim.points().collect() }
    }

    /// Leaves the cell's weighted Jacobian in `rows`.
    #[inline(always)]
    fn take_cell(&self, index: usize, rows: &mut Vec<[f64; STENCIL]>) -> CellSums {
        let sheet = &self.face.sheet;
        let CellSamples { cell, ref inner, ref rim } = self.problem.cells[index];
        let (reach, spans) = self.problem.scales[index];
        let stencil = &self.problem.system.stencils[index];
        let directions =
            Directions([0, 1, 2].map(|axis| stencil.map(|unknown| self.problem.directions[unknown][axis])));
        let mut gradient = [0.0; STENCIL];
        rows.clear();
        let mut cell_sum = 0.0;
        let mut findings = Vec::with_capacity(inner.len() + rim.len());
        let mut add = |weight: f64, residual: f64, mut row: [f64; STENCIL]| {
            for (sum, slope) in gradient.iter_mut().zip(&mut row) {
                *slope *= weight;
                *sum += weight * residual * *slope;
            }
            cell_sum += (weight * residual).powi(2);
            rows.push(row);
        };

        for &(at, area_in_chart) in inner {
            let shapes = sheet.shapes(cell, at);
            let local = Local::new(&sheet.jet_in(cell, &shapes));
            let residual = local.twice_mean + self.face.pressure;
            let area = area_in_chart * local.area_element;
            add(reach * area.sqrt(), residual, local.slopes(&shapes, &directions));
            findings.push(Finding::inside(&local, cell, at, spans, residual, area));
        }
        for &(number, length) in rim {
            let RimPoint { point, projection, .. } = *self.rim[number];
            let shapes = sheet.shapes(cell, projection);
            // A projection that has strayed is measured where it is; its slopes only guide the step.
            let local = Local::new(&if has_left(sheet, cell, projection) {
                sheet.jet(projection)
            } else {
                sheet.jet_in(cell, &shapes)
            });
            let residual = local.twice_mean + self.face.pressure;
            let strip = RIM_STRIP * spans.min_element();
            add(reach * (strip * length).sqrt(), residual, local.slopes(&shapes, &directions));
            let miss = local.position - point;
            let gap = miss.length().copysign(miss.dot(local.normal));
            let mut slopes = values(&shapes);
            for (slope, along) in slopes.iter_mut().zip(directions.along(local.normal)) {
                *slope *= along;
            }
            add((GAP_WEIGHT * length / reach).sqrt(), gap, slopes);
            findings.push(Finding { gap, length, ..Finding::inside(&local, cell, projection, spans, residual, 0.0) });
        }
        for finding in &mut findings {
            finding.cell_sum = cell_sum;
        }
        CellSums { sum: cell_sum, gradient, findings }
    }
}
