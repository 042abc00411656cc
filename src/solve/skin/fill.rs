//! Closes a hole with one trimmed face whose curvature varies least, which is exact for a sphere.
//!
//! Over its base, the variation of the second fundamental form is ∇ₖ bᵢⱼ = (zᵢⱼₖ − (zᵢⱼ qₖ + zᵢₖ qⱼ + zⱼₖ qᵢ) / W²) / W, with
//! W² = 1 + |∇z|² and qₖ = zₘ zₘₖ. Gauss–Newton minimises the squares of its bracket, while penalties hold the rim's height,
//! slope and bend. The net is refined until the rim is met.

use super::field::{Field, Row, combined};
use super::holes::Hole;
use super::rim::{Rim, RimPoint};
use crate::geometry::analysis::{Continuity, Curvature};
use crate::geometry::math::{Rule, describe_length, describe_point, polygon, significant};
use crate::geometry::surface::{Surface, Trim, TrimEdge};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::sheet::add_squares;
use glam::{DVec2, DVec3};

/// The spans across the hole, with the factor on the bend's penalty and that on the slope's. Where neighbours contradict
/// each other, the last attempts give up the curvature, and then the tangent, to close the gap.
const ATTEMPTS: [(f64, [f64; 2]); 7] = [
    (6.0, [1.0; 2]),
    (10.0, [1.0; 2]),
    (16.0, [1.0; 2]),
    (26.0, [1.0; 2]),
    (42.0, [1.0; 2]),
    (42.0, [1e-4, 1.0]),
    (42.0, [1e-6, 1e-5]),
];
/// On the height, the slope and the bend, beside what fairness charges for the same change within one span.
const PENALTIES: [f64; 3] = [1e7, 1e5, 1e2];
/// What is trimmed away only has to stay tame.
const OUTSIDE_WEIGHT: f64 = 1e-3;
/// A rim that is held in position alone needs bending energy, or the face could swell freely.
const BENDING_WEIGHT: f64 = 100.0;
const MAX_STEPS: usize = 8;
/// As a share of the hole's size.
const RESTING_STEP: f64 = 2e-4;
const GAP: f64 = 1e-6;
const KINK_DEGREES: f64 = 0.01;
const JUMP: f64 = 0.02;
/// Refinement aims under those limits by this factor, since they are checked at samples.
const SAFETY: f64 = 0.7;

/// How a fill meets its neighbour along one edge.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EdgeVerdict {
    /// The edge's middle.
    pub point: DVec3,
    /// What was asked for.
    pub continuity: Continuity,
    /// The widest gap.
    pub gap: f64,
    /// The sharpest kink.
    pub kink_degrees: f64,
    /// The greatest jump in H, as a share of the neighbours' typical curvature.
    pub jump: f64,
    /// The greatest of the figures that count, each over its limit. The edge passes up to 1.
    pub excess: f64,
}

/// A face that closes a hole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filled {
    /// One trimmed NURBS, on its neighbours' edges.
    pub surface: Surface,
    /// In the order of the hole's edges.
    pub edges: Vec<EdgeVerdict>,
    /// Where the neighbours ask for different things, and by how much.
    pub contradictions: Vec<String>,
}

/// `wanted` has an entry for each edge. `tolerance` is the widest gap, by default 1e-6 of the hole's size.
pub fn fill(
    hole: &Hole,
    surfaces: &[Surface],
    wanted: &[Continuity],
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Filled, SolveFault> {
    let rim = Rim::new(hole, surfaces, wanted)?;
    let problem = Problem::new(&rim, wanted, tolerance.map_or(GAP, |gap| gap / rim.base.size));
    let mut last: Option<Field> = None;
    let mut best: Option<([f64; 3], Field)> = None;
    for (index, (spans, softening)) in ATTEMPTS.into_iter().enumerate() {
        monitor.report(index as f64 / ATTEMPTS.len() as f64);
        let is_met =
            |order: usize| best.as_ref().is_some_and(|(excess, _)| excess[..=order].iter().all(|&own| own <= 1.0));
        if (softening[0] < 1.0 && is_met(1)) || (softening[1] < 1.0 && is_met(0)) {
            break;
        }
        let Some(field) = problem.solve(spans, softening, last.as_ref(), monitor)? else { continue };
        let excess = rim.points.iter().map(|point| problem.excess(&field, point)).fold(DVec3::ZERO, DVec3::max);
        last = Some(field.clone());
        // The gap counts first, and then the kink.
        let rank = |excess: [f64; 3]| [excess[0].max(1.0), excess[1].max(1.0), excess[2]];
        if excess.max_element() <= SAFETY || best.as_ref().is_none_or(|(own, _)| rank(excess.into()) < rank(*own)) {
            best = Some((excess.into(), field));
        }
        if excess.max_element() <= SAFETY {
            break;
        }
    }
    let (_, field) = best.ok_or_else(|| SolveFault::Unattainable("no smooth face was found on its edges".into()))?;
    let edges = problem.verdicts(hole, &field);
    let gap = edges.iter().map(|edge| edge.gap).fold(0.0, f64::max);
    Ok(Filled { surface: trimmed(&field, &rim, hole, gap), edges, contradictions: problem.contradictions() })
}

struct Problem<'a> {
    rim: &'a Rim,
    wanted: &'a [Continuity],
    outline: Vec<DVec2>,
    gap: f64,
    typical_curvature: f64,
}

impl<'a> Problem<'a> {
    fn new(rim: &'a Rim, wanted: &'a [Continuity], gap: f64) -> Self {
        /// Beside a plane, a jump is measured against a radius of a hundred holes.
        const LEAST_CURVATURE: f64 = 0.01;
        let curvatures: Vec<Curvature> =
            rim.points.iter().filter_map(|point| Some(point.neighbour?.curvature)).collect();
        let typical = |own: &Curvature| own.mean.abs().max(0.25 * own.magnitude());
        let typical_curvature =
            (curvatures.iter().map(typical).sum::<f64>() / curvatures.len() as f64).max(LEAST_CURVATURE);
        let outline = rim.points.iter().step_by(3).map(|own| own.point.truncate()).collect();
        Self { rim, wanted, outline, gap, typical_curvature }
    }

    /// `None` if the equations are singular.
    fn solve(
        &self,
        spans: f64,
        softening: [f64; 2],
        start: Option<&Field>,
        monitor: &Monitor,
    ) -> Result<Option<Field>, SolveFault> {
        let extent = self.rim.base.extent();
        let counts = (spans * (extent / extent.max_element()).powf(0.7)).ceil().max(DVec2::splat(3.0));
        let Some(mut field) = Field::new(&self.rim.base, [counts.x as usize, counts.y as usize]) else {
            return Ok(None);
        };
        let Some(system) = field.system() else { return Ok(None) };
        let mut on_rim = vec![Vec::new(); system.stencils.len()];
        for point in &self.rim.points {
            on_rim[field.sheet.cell_number(field.sheet.cell_at(point.point.truncate()))]
                .extend(self.rim_rows(&field, point, softening));
        }
        let cells: Vec<_> = field.sheet.cells().collect();
        let mut about = start.cloned();
        for _ in 0..MAX_STEPS {
            monitor.check()?;
            let (factor, loads) = system.factor_with_results(|index, block| {
                let mut rows = self.fairness_rows(&field, cells[index], about.as_ref());
                rows.extend_from_slice(&on_rim[index]);
                let mut loads: Row = [0.0; _];
                for (row, target) in &rows {
                    for (load, value) in loads.iter_mut().zip(row) {
                        *load += value * target;
                    }
                }
                add_squares(block, &rows.into_iter().map(|(row, _)| row).collect::<Vec<_>>());
                loads
            });
            let Some(factor) = factor else { return Ok(None) };
            let mut heights = vec![0.0; system.size()];
            for (&unknown, load) in system.stencils.iter().flatten().zip(loads.iter().flatten()) {
                heights[unknown] += load;
            }
            factor.solve(&mut heights);
            field.set_heights(&heights);
            let centre = polygon::centroid(&self.outline);
            let moved = |about: &Field| {
                let places = self
                    .outline
                    .iter()
                    .step_by(8)
                    .map(|place| place.midpoint(centre))
                    .filter(|&at| polygon::contains(&self.outline, at));
                places
                    .map(|at| (field.sheet.jet(at).position.z - about.sheet.jet(at).position.z).abs())
                    .fold(0.0, f64::max)
            };
            // A step squares the error, so a short one leaves next to none.
            if about.replace(field.clone()).is_some_and(|about| moved(&about) < RESTING_STEP) {
                break;
            }
        }
        Ok(field.sheet.points.iter().all(|point| point.is_finite()).then_some(field))
    }

    /// Weighted, each with its target.
    fn rim_rows(&self, field: &Field, point: &RimPoint, softening: [f64; 2]) -> Vec<(Row, f64)> {
        let at = point.point.truncate();
        let cell = field.sheet.cell_at(at);
        let (row, span) = (field.rows(cell, at), field.sheet.widths(cell).min_element());
        let DVec2 { x, y } = point.across;
        let mut rows = vec![(row([0, 0]), point.point.z, PENALTIES[0] / span.powi(5))];
        if let Some(neighbour) = point.neighbour {
            rows.push((
                combined([(x, row([1, 0])), (y, row([0, 1]))]),
                neighbour.slope,
                softening[1] * PENALTIES[1] / span.powi(3),
            ));
            let bend = combined([(x * x, row([2, 0])), (2.0 * x * y, row([1, 1])), (y * y, row([0, 2]))]);
            rows.push((bend, neighbour.bend, softening[0] * PENALTIES[2] / span));
        }
        rows.truncate(self.wanted[point.edge] as usize + 1);
        let weighted = |(row, target, weight): (Row, f64, f64)| {
            let root = (weight * point.length).sqrt();
            (combined([(root, row)]), root * target)
        };
        rows.into_iter().map(weighted).collect()
    }

    /// Linearised `about` a field.
    fn fairness_rows(&self, field: &Field, cell: [usize; 2], about: Option<&Field>) -> Vec<(Row, f64)> {
        const LOWER: [[usize; 2]; 5] = [[1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];
        const STEP: f64 = 1e-6;
        let loose =
            self.wanted.iter().filter(|&&own| own == Continuity::Position).count() as f64 / self.wanted.len() as f64;
        let (rule, widths) = (Rule::gauss(3), field.sheet.widths(cell));
        let mut rows = Vec::new();
        for (i, j) in (0..9).map(|node| (node / 3, node % 3)) {
            let at = field.sheet.middle(cell) + (DVec2::new(rule.nodes[i], rule.nodes[j]) - 0.5) * widths;
            let is_inside = polygon::contains(&self.outline, at);
            let area = rule.weights[i]
                * rule.weights[j]
                * widths.element_product()
                * if is_inside { 1.0 } else { OUTSIDE_WEIGHT };
            let row = field.rows(cell, at);
            let lower = LOWER.map(&row);
            let jet = about.filter(|_| is_inside).map(|about| about.sheet.jet(at));
            let here = jet.map_or([0.0; 5], |jet| [jet.du.z, jet.dv.z, jet.duu.z, jet.duv.z, jet.dvv.z]);
            let terms = sphere_terms(here);
            let ahead: [[f64; 4]; 5] =
                std::array::from_fn(|k| sphere_terms(std::array::from_fn(|m| here[m] + STEP * f64::from(m == k))));
            for (by_y, count) in [1.0, 3.0, 3.0, 1.0].into_iter().enumerate() {
                let root = (area * count).sqrt();
                let slopes = ahead.map(|own| (own[by_y] - terms[by_y]) / STEP);
                let of_lower = combined::<5>(std::array::from_fn(|k| (slopes[k], lower[k])));
                let target = terms[by_y] - slopes.iter().zip(here).map(|(slope, value)| slope * value).sum::<f64>();
                rows.push((combined([(root, row([3 - by_y, by_y])), (-root, of_lower)]), root * target));
            }
            for (bend, count) in lower[2..].iter().zip([1.0, 2.0, 1.0]).filter(|_| loose > 0.0) {
                rows.push((combined([((BENDING_WEIGHT * loose.powi(4) * area * count).sqrt(), *bend)]), 0.0));
            }
        }
        rows
    }

    /// The gap, the kink in degrees and the relative jump.
    fn mismatch(&self, field: &Field, point: &RimPoint) -> DVec3 {
        let jet = field.sheet.jet(point.point.truncate());
        let Some(own) = Curvature::of(&jet) else { return DVec3::INFINITY };
        let theirs = point.neighbour.map_or(own, |neighbour| neighbour.curvature);
        let kink = own.normal.cross(theirs.normal).length().atan2(own.normal.dot(theirs.normal));
        DVec3::new(
            (jet.position.z - point.point.z).abs(),
            kink.to_degrees(),
            (own.mean - theirs.mean).abs() / self.typical_curvature,
        )
    }

    /// The mismatch over its limits, and zero for what is not asked for.
    fn excess(&self, field: &Field, point: &RimPoint) -> DVec3 {
        let is_asked = DVec3::from([0, 1, 2].map(|order| f64::from(order <= self.wanted[point.edge] as usize)));
        is_asked * self.mismatch(field, point) / DVec3::new(self.gap, KINK_DEGREES, JUMP)
    }

    fn verdicts(&self, hole: &Hole, field: &Field) -> Vec<EdgeVerdict> {
        let verdict = |points: &[RimPoint]| {
            let worst = points.iter().map(|point| self.mismatch(field, point)).fold(DVec3::ZERO, DVec3::max);
            EdgeVerdict {
                point: hole.edges[points[0].edge].middle(),
                continuity: self.wanted[points[0].edge],
                gap: worst.x * self.rim.base.size,
                kink_degrees: worst.y,
                jump: worst.z,
                excess: points.iter().map(|point| self.excess(field, point).max_element()).fold(0.0, f64::max),
            }
        };
        self.rim.points.chunk_by(|a, b| a.edge == b.edge).map(verdict).collect()
    }

    fn contradictions(&self) -> Vec<String> {
        let edges: Vec<&[RimPoint]> = self.rim.points.chunk_by(|a, b| a.edge == b.edge).collect();
        let mut all = Vec::new();
        for [before, after] in polygon::sides(&edges).map(|[before, after]| [&before[before.len() - 1], &after[0]]) {
            let order = self.wanted[before.edge].min(self.wanted[after.edge]);
            let gap = before.point.distance(after.point);
            let [kink, jump] = before.neighbour.zip(after.neighbour).map_or([0.0; 2], |(a, b)| {
                let [a, b] = [a.curvature, b.curvature];
                [
                    a.normal.cross(b.normal).length().asin().to_degrees(),
                    (a.mean - b.mean).abs() / self.typical_curvature,
                ]
            });
            let what = if gap > 2.0 * self.gap {
                format!("lie {} apart", describe_length(gap * self.rim.base.size))
            } else if order >= Continuity::Tangent && kink > 2.0 * KINK_DEGREES {
                format!("meet at {}°", significant(kink, 2))
            } else if order == Continuity::Curvature && jump > 2.0 * JUMP {
                format!("differ in curvature by {:.0}%", 100.0 * jump)
            } else {
                continue;
            };
            all.push(format!(
                "at {}, the neighbours themselves {what}",
                describe_point(self.rim.base.leave(after.point))
            ));
        }
        all
    }
}

/// What zₓₓₓ, zₓₓᵧ, zₓᵧᵧ and zᵧᵧᵧ are where the curvature does not vary, given zₓ, zᵧ, zₓₓ, zₓᵧ and zᵧᵧ.
fn sphere_terms([x, y, xx, xy, yy]: [f64; 5]) -> [f64; 4] {
    let [qx, qy] = [x * xx + y * xy, x * xy + y * yy].map(|own| own / (1.0 + x * x + y * y));
    [3.0 * xx * qx, xx * qy + 2.0 * xy * qx, yy * qx + 2.0 * xy * qy, 3.0 * yy * qy]
}

/// The edges project onto the base exactly, and stay the neighbours' own curves.
fn trimmed(field: &Field, rim: &Rim, hole: &Hole, gap: f64) -> Surface {
    let surface = field.surface(&rim.base);
    let mut edges = Vec::new();
    for edge in &hole.edges {
        let plane = edge.part.mapped(|point| rim.base.in_chart(rim.base.enter(point).truncate()));
        edges.push(TrimEdge {
            pcurve: plane,
            space: Some(edge.whole.clone()),
            is_forward: edge.is_forward != rim.is_clockwise,
        });
    }
    if rim.is_clockwise {
        edges.reverse();
    }
    let mut gap = gap.max(surface.bounds().resolution());
    for index in 0..edges.len() {
        let ends = [edges[index].ends()[0], edges[(index + 1) % edges.len()].ends()[0]].map(|end| end.extend(0.0));
        let edge = &mut edges[index];
        edge.pcurve = edge.pcurve.with_ends(if edge.is_forward { ends } else { [ends[1], ends[0]] });
        gap = gap.max(surface.gap_to(&edge.pcurve, edge.space.as_deref()));
    }
    surface.with_trim(Some(Trim::new(vec![edges], 2.0 * gap)))
}
