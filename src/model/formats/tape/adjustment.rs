//! Fits the corners to all measurements by least squares.
//!
//! With n corners, 2n − 3 lengths fix the plan, and each further one is a check. If the checks fail, each measurement is
//! left out in turn: one without which the others fit may be the one that was misread.

use super::layout::{first_guess, is_outline};
use super::survey::{Measurement, Tape};
use crate::geometry::math::{Cholesky, Linearised, NormalMatrix, SparseRow, significant};
use crate::geometry::surface::Curve;
use crate::model::document::{CornerNames, Geometry, Object, Units};
use crate::model::formats::Fault;
use crate::solve::optimise::{GaussNewton, LeastSquares, Monitor, Safeguard, SolveFault};
use glam::{DVec2, DVec3};

/// A tape is read to about a centimetre, so each check may leave twice that.
const ALLOWED_MILLIMETRES: f64 = 20.0;
/// It keeps the plan from shifting and turning, which no measurement sees.
const DAMPING: f64 = 1e-9;
const STEPS: GaussNewton = GaussNewton {
    max_factorisations: 30,
    steps_per_factor: 1,
    safeguard: Safeguard::Halving { times: 20, least_gain: 0.0 },
};
/// A height has little effect on the plan, so a gross slip in one can mimic a small slip in a length. One that would have
/// to be so many times larger than another is ruled out.
const IMPLAUSIBLE: f64 = 4.0;
/// A message lists so many suspects at most.
const MAX_SUSPECTS: usize = 12;

pub struct Adjusted {
    /// The first is at the origin in plan, and the second lies along +X from it.
    pub points: Vec<DVec3>,
    /// How well the measurements agree, in a sentence.
    pub verdict: String,
    /// The greatest correction to a measurement that was used.
    pub misclosure: f64,
}

struct Fit<'a>(&'a [Measurement]);

impl Fit<'_> {
    fn rows(&self, points: &[DVec3]) -> Linearised {
        let mut all = Linearised::default();
        for &measurement in self.0 {
            let entries = match measurement {
                Measurement::Height(corner, _) => vec![(3 * corner + 2, 1.0)],
                Measurement::Length([from, to], _) => {
                    let way = (points[to] - points[from]).normalize_or_zero();
                    (0..3).flat_map(|axis| [(3 * from + axis, -way[axis]), (3 * to + axis, way[axis])]).collect()
                }
            };
            all.push(SparseRow::gather(entries), measurement.among(points) - measurement.value());
        }
        all
    }
}

impl LeastSquares for Fit<'_> {
    type State = Vec<DVec3>;

    fn linearise(&mut self, points: &mut Vec<DVec3>, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        Ok(NormalMatrix::of(&self.rows(points).rows, 3 * points.len()).and_then(|matrix| matrix.factor(DAMPING)))
    }

    fn sum(&self, points: &Vec<DVec3>) -> f64 {
        self.rows(points).sum()
    }

    fn gradient(&self, points: &Vec<DVec3>) -> Vec<f64> {
        self.rows(points).gradient(3 * points.len())
    }

    fn moved(&self, points: &Vec<DVec3>, step: &[f64]) -> Option<Vec<DVec3>> {
        Some(points.iter().zip(step.chunks(3)).map(|(point, step)| point + DVec3::from_slice(step)).collect())
    }
}

impl Tape {
    fn checks(&self, measurements: &[Measurement]) -> usize {
        (measurements.len() + 3).saturating_sub(3 * self.names.len())
    }

    /// The corners that fit these measurements best, and whether that is as well as a tape allows.
    fn fitted(&self, measurements: &[Measurement]) -> Result<(Vec<DVec3>, bool), Fault> {
        let (mut points, mut fit) = (first_guess(self, measurements)?, Fit(measurements));
        STEPS.minimise(&mut fit, &mut points, &Monitor::default()).map_err(|fault| Fault(fault.to_string()))?;
        let allowed = ALLOWED_MILLIMETRES / self.units.millimetres();
        let fits = fit.sum(&points) <= allowed * allowed * self.checks(measurements).max(1) as f64;
        let is_sound = fits && is_outline(&points, self.is_anticlockwise);
        Ok((points, is_sound))
    }

    fn length(&self, length: f64) -> String {
        let decimals = self.units.millimetres().log10().ceil() as usize;
        format!("{length:.decimals$} {}", self.units.symbol())
    }

    fn check(&self) -> Result<(), Fault> {
        if self.names.len() < 3 {
            return Err(Fault(format!("a sail needs three corners, but there are {}", self.names.len())));
        }
        let has_height = |corner: usize| {
            self.measurements.iter().any(|own| matches!(own, Measurement::Height(at, _) if *at == corner))
        };
        match (0..self.names.len()).find(|&corner| !has_height(corner)) {
            Some(corner) => Err(Fault(format!("corner {} has no height", self.names[corner]))),
            None => Ok(()),
        }
    }

    /// Fails if the measurements disagree, and it cannot be told which one is at fault.
    pub fn adjusted(&self) -> Result<Adjusted, Fault> {
        self.check()?;
        let (mut points, fits) = self.fitted(&self.measurements)?;
        let mut used = self.measurements.clone();
        let mut verdict = String::new();
        if !fits {
            let mut suspects = Vec::new();
            for index in (0..used.len()).filter(|_| self.checks(&used) > 0) {
                let mut rest = used.clone();
                let suspect = rest.remove(index);
                if let Ok((points, true)) = self.fitted(&rest) {
                    let (read, fitting) = (self.length(suspect.value()), self.length(suspect.among(&points)));
                    let words = format!("{} ({read}, where {fitting} would fit)", self.name_of(suspect));
                    let slip = (suspect.among(&points) - suspect.value()).abs();
                    suspects.push((words, rest, points, slip));
                }
            }
            suspects.sort_by(|a, b| a.3.total_cmp(&b.3));
            if let Some(least) = suspects.first().map(|own| own.3).filter(|_| self.checks(&used) >= 2) {
                suspects.retain(|own| own.3 <= IMPLAUSIBLE * least);
            }
            // Without a further check, whatever is left out makes the rest fit.
            if suspects.len() != 1 || self.checks(&used) < 2 {
                return Err(self.disagreement(&points, suspects.into_iter().map(|suspect| suspect.0).collect()));
            }
            (verdict, used, points, _) = suspects.remove(0);
            verdict += " does not fit the other measurements, and was left out; measure it again. Without it, ";
        }
        let misclosure = used.iter().map(|own| (own.among(&points) - own.value()).abs()).fold(0.0, f64::max);
        verdict += &match self.checks(&used) {
            0 => "the tape has no measurement to spare, so a misreading would go unnoticed; add a diagonal".into(),
            _ if self.units.is_imperial() => {
                let inches = misclosure * self.units.millimetres() / Units::Inches.millimetres();
                format!("the tape closes to {} in", significant((100.0 * inches).ceil() / 100.0, 2))
            }
            _ => format!(
                "the tape closes to {} mm",
                significant((10.0 * misclosure * self.units.millimetres()).ceil() / 10.0, 2)
            ),
        };
        let (origin, heading) = (points[0].truncate(), (points[1] - points[0]).truncate().normalize_or(DVec2::X));
        let placed = |point: &DVec3| (point.truncate() - origin).rotate(heading.with_y(-heading.y)).extend(point.z);
        Ok(Adjusted { points: points.iter().map(placed).collect(), verdict, misclosure })
    }

    fn disagreement(&self, points: &[DVec3], suspects: Vec<String>) -> Fault {
        let miss = |own: &Measurement| (own.among(points) - own.value()).abs();
        let Some(&worst) = self.measurements.iter().max_by(|a, b| miss(a).total_cmp(&miss(b))) else {
            return Fault(String::new());
        };
        if miss(&worst) * self.units.millimetres() < ALLOWED_MILLIMETRES && suspects.is_empty() {
            return Fault("the sides cross each other; name the corners in their order round the sail".into());
        }
        let disagree = format!("the measurements disagree by up to {}", self.length(miss(&worst)));
        Fault(match suspects.len() {
            0 => format!(
                "{disagree}, most of all {}, and no single misreading explains that; measure them again",
                self.name_of(worst)
            ),
            count => format!(
                "{disagree}, and there are too few to tell which is at fault. Measure these again: {}{}",
                suspects[..count.min(MAX_SUSPECTS)].join("; "),
                if count > MAX_SUSPECTS { "; and others" } else { "" }
            ),
        })
    }

    /// The closed outline through the `points`, with the corners' names.
    pub fn outline(&self, points: &[DVec3]) -> Result<Object, Fault> {
        let mut object = Object::new("Edge", Geometry::Curve(Curve::polygon([points, &points[..1]].concat())?));
        object.marks.corner_names = CornerNames::of(self.names.iter().cloned().zip(points.iter().copied()));
        Ok(object)
    }
}
