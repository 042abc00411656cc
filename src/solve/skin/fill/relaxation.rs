//! Moves a fill's control points along their normals until its curvature varies least, while penalties hold the rim's
//! place, slope and bend.

use super::layout::{Kind, Layout};
use super::rim::{Mismatch, Rim};
use super::variation::{self, Derivatives, Sample, THIRD};
use crate::geometry::analysis::Continuity;
use crate::geometry::math::{Cholesky, Rule, polygon};
use crate::solve::optimise::{Ending, GaussNewton, LeastSquares, Monitor, Next, SolveFault, StepTaken};
use crate::solve::sheet::{Cell, Directions, STENCIL, Sheet, System, add_squares};
use glam::{DMat2, DVec2, DVec3, DVec4};

/// On the place, the slope and the bend, beside what fairness charges for the same change within one span.
const PENALTIES: DVec3 = DVec3::new(1e7, 1e5, 1e2);
/// Within so many spans of a contradiction, a penalty is lowered until the contradiction costs no more than this mismatch.
const YIELDING_SPANS: f64 = 1.0;
const YIELDING: Mismatch = Mismatch::new(2e-5, 0.1, 0.1);
/// What is trimmed away only has to stay tame.
const OUTSIDE_WEIGHT: f64 = 1e-3;
/// A rim that is held in position alone needs bending energy, or the face could swell freely.
const BENDING_WEIGHT: f64 = 100.0;
const MAX_STEPS: usize = 10;
/// As shares of the hole's size. A step squares the error, so a short one leaves next to none.
const RESTING_STEP: f64 = 3e-4;
const LONGEST_STEP: f64 = 0.2;
/// The outline that tells the inside takes every so-manyth point of the rim.
const OUTLINE_STEP: usize = 4;

type Row = ([f64; STENCIL], f64);

struct Relaxation<'a> {
    rim: &'a Rim,
    layout: &'a mut Layout,
    /// Inner points to pass through, in the base's coordinates, each with its place in the chart.
    guides: &'a mut [(DVec3, DVec2)],
    /// Factors on the three penalties.
    firmness: DVec3,
    /// The weight of bending energy.
    bending: f64,
    system: System,
    /// As of the last linearisation.
    directions: Vec<DVec3>,
    is_inside: Vec<bool>,
    gradient: Vec<f64>,
    sum: f64,
}

/// Returns whether the sheet is still of use.
pub fn relax(
    rim: &Rim,
    layout: &mut Layout,
    guides: &mut [(DVec3, DVec2)],
    firmness: DVec3,
    monitor: &Monitor,
) -> Result<bool, SolveFault> {
    let mut sheet = layout.sheet.clone();
    let Some(system) = System::new(&sheet, sheet.cells()) else { return Ok(false) };
    let loose: f64 =
        rim.points.iter().filter(|point| point.continuity == Continuity::Position).map(|point| point.length).sum();
    // It is all but gone once half of the rim holds the slope.
    let bending = BENDING_WEIGHT * (loose / rim.points.iter().map(|point| point.length).sum::<f64>()).powi(10);
    let mut problem = Relaxation {
        bending,
        rim,
        layout,
        guides,
        firmness,
        system,
        directions: Vec::new(),
        is_inside: Vec::new(),
        gradient: Vec::new(),
        sum: 0.0,
    };
    let ending = GaussNewton::plain(MAX_STEPS).minimise(&mut problem, &mut sheet, monitor)?;
    problem.slide(&sheet);
    problem.layout.sheet = sheet;
    Ok(ending != Ending::Singular)
}

impl Relaxation<'_> {
    /// Finds where the rim and the guides now lie in the chart.
    fn slide(&mut self, sheet: &Sheet) {
        if self.layout.kind == Kind::Unrolled {
            for (place, point) in self.layout.places.iter_mut().zip(&self.rim.points) {
                *place = sheet.projection(self.layout.base.enter(point.point), *place);
            }
        }
        for (point, place) in self.guides.iter_mut().filter(|_| self.layout.kind != Kind::Flat) {
            *place = sheet.projection(*point, *place);
        }
    }

    fn direction(&self, sheet: &Sheet, place: DVec2) -> DVec3 {
        const ON_BORDER: f64 = 1e-9;
        let share = sheet.normalised(place);
        match self.layout.kind {
            Kind::Flat => DVec3::Z,
            Kind::FourSided if share.min(1.0 - share).min_element() < ON_BORDER => DVec3::ZERO,
            _ => sheet.jet(place).area_vector().normalize_or_zero(),
        }
    }

    fn rim_rows(&self, sheet: &Sheet, index: usize, directions: &Directions, rows: &mut Vec<Row>) {
        let (point, at, base) = (&self.rim.points[index], self.layout.places[index], &self.layout.base);
        let cell = sheet.cell_at(at);
        let (sample, widths) = (Sample::new(sheet, cell, at), sheet.widths(cell));
        let (Some(normal), [position, du, dv, duu, duv, dvv, ..]) = (sample.normal(), sample.derivatives) else {
            return;
        };
        let span = widths.min_element();
        let yielding = 1.0
            + self.rim.contradiction_near(point.point, YIELDING_SPANS * widths.max_element() * base.size) / YIELDING;
        let weights = self.firmness * PENALTIES / DVec3::new(span.powi(5), span.powi(3), span)
            * (point.length / base.size)
            / (yielding * yielding);
        let mut push = |order: usize, first: usize, factors: &[f64], along: DVec3, residual: f64| {
            let mut slopes: Derivatives = Default::default();
            for (slope, factor) in slopes[first..].iter_mut().zip(factors) {
                *slope = weights[order].sqrt() * factor * along;
            }
            rows.push((sample.row(&slopes, directions), weights[order].sqrt() * residual));
        };
        if self.layout.kind != Kind::FourSided {
            push(0, 0, &[1.0], normal, normal.dot(position - base.enter(point.point)));
        }
        let Some(neighbour) = point.neighbour.filter(|_| point.continuity > Continuity::Position) else { return };
        // The step in the chart that leads squarely into the hole, at unit speed.
        let inward = normal.cross(base.direction(point.tangent)).normalize_or_zero();
        let metric = DMat2::from_cols_array(&[du.dot(du), du.dot(dv), du.dot(dv), dv.dot(dv)]);
        let DVec2 { x: a, y: b } = metric.inverse_or_zero() * DVec2::new(du.dot(inward), dv.dot(inward));
        let wanted = base.direction(neighbour.curvature.normal);
        push(1, 1, &[a, b], wanted, wanted.dot(inward));
        if point.continuity == Continuity::Curvature {
            let bend = neighbour.bend(base.leave(inward) - base.leave(DVec3::ZERO)) / base.size;
            push(
                2,
                3,
                &[a * a, 2.0 * a * b, b * b],
                normal,
                normal.dot(a * a * duu + 2.0 * a * b * duv + b * b * dvv) - bend,
            );
        }
    }

    fn guide_row(&self, sheet: &Sheet, (point, at): (DVec3, DVec2), directions: &Directions) -> Option<Row> {
        let cell = sheet.cell_at(at);
        let sample = Sample::new(sheet, cell, at);
        let root = (PENALTIES.x / sheet.widths(cell).min_element().powi(5) / self.guides.len() as f64).sqrt();
        let mut slopes: Derivatives = Default::default();
        slopes[0] = root * sample.normal()?;
        Some((sample.row(&slopes, directions), slopes[0].dot(sample.derivatives[0] - point)))
    }

    /// Lengths and areas are measured on the sheet as it stands, and count as fixed. Else a fill would gain by swelling.
    fn fairness_rows(
        &self,
        sheet: &Sheet,
        cell: Cell,
        outlines: &[Vec<DVec2>],
        directions: &Directions,
        rows: &mut Vec<Row>,
    ) {
        /// A sheet of so few cells has more unknowns to a cell, and needs more samples in each.
        const FEW_CELLS: usize = 40;
        let is_thin = sheet.axes.iter().any(|axis| axis.spans() < 3);
        let rule = Rule::gauss(if is_thin || self.system.stencils.len() < FEW_CELLS { 5 } else { 3 });
        let widths = sheet.widths(cell);
        for (u, weight_u) in rule.nodes.iter().zip(&rule.weights) {
            for (v, weight_v) in rule.nodes.iter().zip(&rule.weights) {
                let at = sheet.middle(cell) + (DVec2::new(*u, *v) - 0.5) * widths;
                let sample = Sample::new(sheet, cell, at);
                let Some(normal) = sample.normal() else { continue };
                let is_inside = is_inside(outlines, at);
                let steps = if is_inside { sample.unit_steps() } else { DMat2::IDENTITY };
                let area = weight_u
                    * weight_v
                    * widths.element_product()
                    * if is_inside { 1.0 / steps.determinant() } else { OUTSIDE_WEIGHT };
                // Outside, the sheet may be as steep as it likes, so it is measured along the directions of its points.
                let normal = if is_inside {
                    normal
                } else {
                    DVec3::from(directions.0.map(|axis| axis.iter().sum())).normalize_or(normal)
                };
                let rotation = variation::rotation(steps) * area.sqrt();
                let mut slopes = [[DVec4::ZERO; 3]; 10];
                let mut residuals = DVec4::ZERO;
                if is_inside {
                    (residuals, slopes) =
                        (variation::variation(&sample.derivatives), variation::slopes(&sample.derivatives, normal));
                } else {
                    for component in 0..4 {
                        residuals[component] = normal.dot(sample.derivatives[THIRD + component]);
                        slopes[THIRD + component] = normal.to_array().map(|share| share * DVec4::AXES[component]);
                    }
                }
                let slopes = slopes.map(|by_axis| by_axis.map(|slope| rotation * slope));
                for (component, residual) in (rotation * residuals).to_array().into_iter().enumerate() {
                    rows.push((
                        sample
                            .row(&slopes.map(|by_axis| DVec3::from(by_axis.map(|slope| slope[component]))), directions),
                        residual,
                    ));
                }
                let (a, b) = (steps.x_axis, steps.y_axis);
                for (p, q, count) in [(a, a, 1.0), (a, b, 2.0), (b, b, 1.0)].into_iter().filter(|_| self.bending > 0.0)
                {
                    let mut slopes: Derivatives = Default::default();
                    for (slope, factor) in
                        slopes[3..THIRD].iter_mut().zip([p.x * q.x, p.x * q.y + p.y * q.x, p.y * q.y])
                    {
                        *slope = (self.bending * area * count).sqrt() * factor * normal;
                    }
                    rows.push((
                        sample.row(&slopes, directions),
                        slopes.iter().zip(sample.derivatives).map(|(slope, derivative)| slope.dot(derivative)).sum(),
                    ));
                }
            }
        }
    }
}

/// With no outlines, all of the sheet is.
fn is_inside(outlines: &[Vec<DVec2>], at: DVec2) -> bool {
    outlines.is_empty() || outlines.iter().filter(|outline| polygon::contains(outline, at)).count() % 2 == 1
}

impl LeastSquares for Relaxation<'_> {
    type State = Sheet;

    fn linearise(&mut self, sheet: &mut Sheet, _: f64) -> Result<Option<Cholesky>, SolveFault> {
        self.slide(sheet);
        let outline = |range: &std::ops::Range<usize>| {
            let corners =
                range.clone().filter(|&index| index % OUTLINE_STEP == 0 || self.rim.points[index].share == 0.0);
            corners.map(|index| self.layout.places[index]).collect()
        };
        let loops = self.rim.loops.iter().filter(|_| self.layout.kind != Kind::FourSided);
        let outlines: Vec<Vec<DVec2>> = loops.map(|(_, range)| outline(range)).collect();
        let places = sheet.greville_places();
        self.directions = places.iter().map(|&place| self.direction(sheet, place)).collect();
        self.is_inside = places.iter().map(|&place| is_inside(&outlines, place)).collect();
        let cells: Vec<Cell> = sheet.cells().collect();
        let mut held = vec![Vec::new(); cells.len()];
        for (index, &at) in self.layout.places.iter().chain(self.guides.iter().map(|guide| &guide.1)).enumerate() {
            held[sheet.cell_number(sheet.cell_at(at))].push(index);
        }
        let (factor, sums) = self.system.factor_with_results(|index, block| {
            let stencil = sheet.stencil(cells[index]);
            let directions = Directions([0, 1, 2].map(|axis| stencil.map(|point| self.directions[point][axis])));
            let mut rows = Vec::new();
            self.fairness_rows(sheet, cells[index], &outlines, &directions, &mut rows);
            for &point in &held[index] {
                match point.checked_sub(self.rim.points.len()) {
                    None => self.rim_rows(sheet, point, &directions, &mut rows),
                    Some(guide) => rows.extend(self.guide_row(sheet, self.guides[guide], &directions)),
                }
            }
            let mut gradient = [0.0; STENCIL];
            for (row, residual) in &rows {
                gradient.iter_mut().zip(row).for_each(|(sum, slope)| *sum += slope * residual);
            }
            // A point that cannot move has no other entry.
            (0..STENCIL).filter(|&k| self.directions[stencil[k]] == DVec3::ZERO).for_each(|k| block[k][k] = 1.0);
            add_squares(block, &rows.iter().map(|row| row.0).collect::<Vec<_>>());
            (gradient, rows.iter().map(|row| row.1 * row.1).sum::<f64>())
        });
        self.gradient = vec![0.0; self.system.size()];
        for (&unknown, slope) in self.system.stencils.iter().flatten().zip(sums.iter().flat_map(|sum| sum.0)) {
            self.gradient[unknown] += slope;
        }
        self.sum = sums.iter().map(|sum| sum.1).sum();
        Ok(factor)
    }

    fn sum(&self, _: &Sheet) -> f64 {
        self.sum
    }

    fn gradient(&self, _: &Sheet) -> Vec<f64> {
        self.gradient.clone()
    }

    /// A graph can take any step. On another sheet, a long one would let neighbouring normals cross.
    fn moved(&self, sheet: &Sheet, step: &[f64]) -> Option<Sheet> {
        let longest = step.iter().fold(0.0, |longest, length| length.abs().max(longest));
        let share = if self.layout.kind == Kind::Flat { 1.0 } else { (LONGEST_STEP / longest).min(1.0) };
        let mut moved = sheet.clone();
        for ((point, direction), length) in moved.points.iter_mut().zip(&self.directions).zip(step) {
            *point += share * length * direction;
        }
        moved.points.iter().all(|point| point.is_finite()).then_some(moved)
    }

    fn after_step(&mut self, taken: StepTaken<Sheet>) -> Next {
        let mut inside = taken.step.iter().zip(&self.is_inside).filter(|(_, is_inside)| **is_inside).peekable();
        if inside.peek().is_some() && inside.all(|(length, _)| length.abs() < RESTING_STEP) {
            Next::Stop
        } else {
            Next::Step
        }
    }
}
