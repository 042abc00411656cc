//! Closes a hole with one face whose curvature varies least, which is exact for a sphere and a cylinder.
//!
//! `rim` samples what the neighbours ask for, and `layout` chooses a chart. `relaxation` minimises the `variation` on one net.
//! Here, knots are added where the rim is missed, and the result is judged. `trimming` makes it a face. A hole across a
//! `crease` is first divided in two.

mod crease;
mod layout;
mod relaxation;
mod rim;
mod trimming;
mod variation;

pub use crease::{Piece, divided};

use super::edges::Faces;
use super::holes::Hole;
use crate::geometry::analysis::{Continuity, Curvature, area, find_fold};
use crate::geometry::math::{describe_length, describe_point};
use crate::geometry::surface::Surface;
use crate::solve::optimise::{Monitor, SolveFault};
use glam::{DVec2, DVec3};
use layout::{Kind, Layout, mean_normal};
use rim::{Mismatch, Rim};

/// Knots are added until the rim is met so closely, or until they no longer help.
const AIM: Mismatch = Mismatch::new(1e-6, 0.01, 0.02);
/// Refinement aims under that by this factor, since it is checked at samples.
const SAFETY: f64 = 0.7;
/// An edge passes within these limits, beyond what its neighbours contradict each other by at its ends.
const LIMITS: Mismatch = Mismatch::new(5e-5, 0.1, 0.1);
/// A spline overshoots a contradiction by up to this factor.
const OVERSHOOT: f64 = 1.5;
/// A fill that turns away from a neighbour by more degrees has curled over.
const MOST_KINK: f64 = 120.0;
/// A contradiction excuses the aim within this share of the hole's size.
const NEAR_JOINT: f64 = 0.04;
/// Once the edges pass, a finer net must come nearer to the aim by this factor, or the search ends.
const LEAST_GAIN: f64 = 1.7;
const MAX_LEVELS: usize = 9;
const MAX_POINTS: usize = 3000;
/// Once the edges pass, the aim is not worth more points than this.
const MAX_PASSING_POINTS: usize = 1000;
const MAX_DRAFT_POINTS: usize = 250;
/// A span is not halved below this share of the chart, for the rim has too few points for that.
const LEAST_SPAN: f64 = 1.0 / 90.0;
/// If the edges do not pass, the curvature is given up, and then the tangent, to close the gap.
const FIRMNESS: [DVec3; 3] = [DVec3::ONE, DVec3::new(1.0, 1.0, 1e-4), DVec3::new(1.0, 1e-5, 1e-6)];
/// A fill has blown up if its area is so many times that of a disc with its perimeter. A hemisphere's is twice.
const MOST_AREA: f64 = 3.5;
/// Neighbours whose normals lean back further than this cosine, on average, would lie over the fill.
const MOST_OVERHANG: f64 = -0.5;

#[derive(Clone, Default)]
pub struct FillOptions {
    /// The widest gap, the sharpest kink in degrees, and the greatest jump in H as a share. Each replaces both the aim and the limit.
    pub gap: Option<f64>,
    pub kink_degrees: Option<f64>,
    pub jump: Option<f64>,
    /// Inner points to pass through.
    pub guides: Vec<DVec3>,
    /// A draft stays coarse.
    pub is_draft: bool,
}

/// How a fill meets its neighbour along one edge.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EdgeVerdict {
    /// The edge's middle.
    pub point: DVec3,
    /// What was asked for.
    pub continuity: Continuity,
    /// The smoothest of what was asked for that is within its limit. `None` if the gap is too wide.
    pub reached: Option<Continuity>,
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
    /// One NURBS, on its neighbours' edges. It is untrimmed if the hole has four sides that allow that.
    pub surface: Surface,
    /// In the order of the hole's edges.
    pub edges: Vec<EdgeVerdict>,
    /// Where the neighbours ask for different things, and by how much.
    pub contradictions: Vec<String>,
    /// How it misses an inner curve or point.
    pub(crate) shortfall: Option<String>,
}

/// A sheet, and how it meets the rim.
#[derive(Clone)]
struct Candidate {
    layout: Layout,
    guides: Vec<(DVec3, DVec2)>,
    /// For each point of the rim, and then for each guide.
    mismatches: Vec<Mismatch>,
    /// The worst mismatch over its limit, and over its aim.
    excess: Mismatch,
    shortfall: Mismatch,
}

impl Candidate {
    /// Less is better. The gap and the kink count before the jump.
    fn rank(&self) -> [f64; 4] {
        [self.excess.x.max(1.0), self.excess.y.max(1.0), self.excess.z.max(1.0), self.shortfall.max_element()]
    }
}

struct Search<'a> {
    rim: &'a Rim,
    options: &'a FillOptions,
    aim: Mismatch,
    /// For each edge.
    limits: Vec<Mismatch>,
    monitor: &'a Monitor,
}

/// `wanted` has an entry for each edge.
pub fn fill(
    hole: &Hole,
    surfaces: &[Surface],
    wanted: &[Continuity],
    options: &FillOptions,
    monitor: &Monitor,
) -> Result<Filled, SolveFault> {
    let rim = Rim::new(hole, &Faces::new(surfaces), wanted);
    refuse_overhang(&rim)?;
    let stated = [options.gap.map(|gap| gap / rim.size), options.kink_degrees, options.jump];
    let or_else = |usual: Mismatch| Mismatch::from([0, 1, 2].map(|order| stated[order].unwrap_or(usual[order])));
    // A step between two neighbours has to be climbed, and that tilts the fill beside it.
    let excused = |step: Mismatch| OVERSHOOT * step + (step.x / NEAR_JOINT).to_degrees() * Mismatch::Y;
    let limits = (0..rim.edges.len()).map(|edge| or_else(LIMITS + excused(rim.contradiction_on(edge)))).collect();
    let search = Search { rim: &rim, options, aim: or_else(AIM), limits, monitor };

    let (gentle, steep) = match Layout::flat(&rim) {
        Some((flat, true)) => (Some(flat), None),
        other => (None, other.map(|(flat, _)| flat)),
    };
    let trimmed = gentle.or_else(|| Layout::unrolled(&rim));
    let layouts: Vec<Layout> = [Layout::four_sided(&rim).filter(|_| options.guides.is_empty()), trimmed, steep]
        .into_iter()
        .flatten()
        .collect();
    if layouts.is_empty() {
        return Err(SolveFault::Unattainable(
            "its edges pass over each other, however it is unrolled; divide it with a face across it".into(),
        ));
    }
    let mut best: Option<(Candidate, Surface)> = None;
    for (index, layout) in layouts.iter().enumerate() {
        monitor.report(index as f64 / layouts.len() as f64);
        let Some(found) = search.refine(layout.clone())? else { continue };
        if best.as_ref().is_none_or(|(best, _)| found.rank() < best.rank()) {
            best = search.sound_face(&found).map(|face| (found, face)).or(best);
        }
        if best.as_ref().is_some_and(|(best, _)| options.is_draft || search.counted(best.excess) <= 1.0) {
            break;
        }
    }
    let advice = match wanted.iter().all(|&continuity| continuity == Continuity::Position) {
        true => "close a part of it first, with a loft or a film on some of its edges",
        false => "it may pass with position continuity",
    };
    let (best, surface) = best.ok_or_else(|| {
        SolveFault::Unattainable(format!("no smooth face without folds was found on its edges; {advice}"))
    })?;
    let missed = best.mismatches[rim.points.len()..].iter().zip(&options.guides).max_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let shortfall = missed.filter(|(mismatch, _)| mismatch.x > or_else(LIMITS).x);
    let shortfall = shortfall.map(|(mismatch, &point)| {
        format!(
            "the fill passes {} from the point at {}",
            describe_length(mismatch.x * rim.size),
            describe_point(point)
        )
    });
    Ok(Filled {
        surface,
        edges: search.verdicts(&best),
        contradictions: rim.contradictions(2.0 * search.aim),
        shortfall,
    })
}

/// Such a fill would meet its neighbours in a cusp, or else balloon out behind them.
fn refuse_overhang(rim: &Rim) -> Result<(), SolveFault> {
    let front = mean_normal(rim);
    let (mut leaning, mut length) = (0.0, 0.0);
    for point in rim.points.iter().filter(|point| point.continuity > Continuity::Position) {
        leaning += point.length * point.neighbour.map_or(0.0, |neighbour| neighbour.curvature.normal.dot(front));
        length += point.length;
    }
    if leaning < MOST_OVERHANG * length {
        return Err(SolveFault::Unattainable(
            "its neighbours lie over it, so no face goes on smoothly from them; fill it with position continuity"
                .into(),
        ));
    }
    Ok(())
}

impl Search<'_> {
    /// A jump in H counts against a fill only if the user has set a limit on it. Else it is only reported.
    fn counted(&self, excess: Mismatch) -> f64 {
        if self.options.jump.is_some() { excess.max_element() } else { excess.x.max(excess.y) }
    }

    fn refine(&self, mut layout: Layout) -> Result<Option<Candidate>, SolveFault> {
        let mut guides: Vec<(DVec3, DVec2)> = Vec::new();
        for point in self.options.guides.iter().map(|&point| layout.base.enter(point)) {
            let nearest = layout.sheet.greville_places().into_iter().min_by(|a, b| {
                layout.sheet.jet(*a).position.distance(point).total_cmp(&layout.sheet.jet(*b).position.distance(point))
            });
            guides.push((point, layout.sheet.projection(point, nearest.unwrap_or_default())));
        }
        let mut best: Option<Candidate> = None;
        let mut last_shortfall = f64::INFINITY;
        for _ in 0..MAX_LEVELS {
            if !relaxation::relax(self.rim, &mut layout, &mut guides, FIRMNESS[0], self.monitor)? {
                break;
            }
            let found = self.judged(&layout, &guides);
            let shortfall = found.shortfall.max_element();
            let has_stalled = found.excess.max_element() <= 1.0 && LEAST_GAIN * shortfall > last_shortfall;
            last_shortfall = shortfall;
            let finer = (shortfall > SAFETY && !has_stalled).then(|| self.finer(&found)).flatten();
            if best
                .as_ref()
                .is_none_or(|best| found.rank() < best.rank() && !has_stalled || found.rank()[..3] < best.rank()[..3])
            {
                best = Some(found);
            }
            let Some(finer) = finer else { break };
            layout = finer;
        }
        let Some(mut best) = best else { return Ok(None) };
        for (given_up, firmness) in [2, 1].into_iter().zip(&FIRMNESS[1..]) {
            if !self.options.is_draft
                && (0..given_up).any(|order| best.excess[order] > 1.0)
                && relaxation::relax(self.rim, &mut layout, &mut guides, *firmness, self.monitor)?
            {
                let found = self.judged(&layout, &guides);
                best = if found.rank() < best.rank() { found } else { best };
            }
        }
        Ok(Some(best))
    }

    fn mismatch(&self, layout: &Layout, point: DVec3, at: DVec2, neighbour: Option<Curvature>) -> Mismatch {
        let (base, target) = (&layout.base, layout.base.enter(point));
        let jet = layout.sheet.jet(layout.sheet.projection(target, at));
        let gap = jet.position.distance(target) * base.size / self.rim.size;
        let Some(theirs) = neighbour else { return Mismatch::new(gap, 0.0, 0.0) };
        let Some(ours) = Curvature::of(&jet) else { return Mismatch::new(gap, 180.0, 1.0) };
        let normal = base.direction(theirs.normal);
        let kink = ours.normal.cross(normal).length().atan2(ours.normal.dot(normal));
        Mismatch::new(gap, kink.to_degrees(), (ours.mean / base.size - theirs.mean).abs() / self.rim.usual_curvature)
    }

    /// The mismatch at a point of the rim or at a guide, over its limit and over its aim. What is not asked for is zero.
    fn ratios(&self, index: usize, mismatch: Mismatch) -> [Mismatch; 2] {
        let Some(point) = self.rim.points.get(index) else {
            return [mismatch / LIMITS.max(self.aim), mismatch / LIMITS.max(self.aim)];
        };
        let asked = mismatch * Mismatch::from([0, 1, 2].map(|order| f64::from(order <= point.continuity as usize)));
        // Near a contradiction, no net comes closer. Further off, what is left of it is no reason for more knots either.
        const LEFT_OF_CONTRADICTION: f64 = 0.05;
        let excused = self.rim.contradiction_near(point.point, NEAR_JOINT * self.rim.size)
            + LEFT_OF_CONTRADICTION * self.rim.contradiction_on(point.edge);
        [asked / self.limits[point.edge], asked / (self.aim + excused).min(self.limits[point.edge])]
    }

    fn judged(&self, layout: &Layout, guides: &[(DVec3, DVec2)]) -> Candidate {
        let mut mismatches = Vec::new();
        for (point, &at) in self.rim.points.iter().zip(&layout.places) {
            mismatches.push(self.mismatch(
                layout,
                point.point,
                at,
                point.neighbour.map(|neighbour| neighbour.curvature),
            ));
        }
        mismatches.extend(
            self.options.guides.iter().zip(guides).map(|(&point, guide)| self.mismatch(layout, point, guide.1, None)),
        );
        let (mut excess, mut shortfall) = (Mismatch::ZERO, Mismatch::ZERO);
        for (index, &mismatch) in mismatches.iter().enumerate() {
            let [over_limit, over_aim] = self.ratios(index, mismatch);
            (excess, shortfall) = (excess.max(over_limit), shortfall.max(over_aim));
        }
        Candidate { layout: layout.clone(), guides: guides.to_vec(), mismatches, excess, shortfall }
    }

    /// With the spans halved in which the aim is missed. `None` if none can be.
    fn finer(&self, found: &Candidate) -> Option<Layout> {
        /// A span is left as it is while the other one there is so many times as wide.
        const MOST_OBLONG: f64 = 6.0;
        let (layout, sheet) = (&found.layout, &found.layout.sheet);
        let most_points = if self.options.is_draft {
            MAX_DRAFT_POINTS
        } else if found.excess.max_element() <= 1.0 {
            MAX_PASSING_POINTS
        } else {
            MAX_POINTS
        };
        let worst = found.shortfall.max_element();
        // If halving all that misses would give too many points, only the worst is halved.
        for threshold in [SAFETY, (0.1 * worst).max(SAFETY), (0.4 * worst).max(SAFETY)] {
            let mut marked = sheet.axes.each_ref().map(|axis| vec![false; axis.spans()]);
            for (index, &at) in layout.places.iter().chain(found.guides.iter().map(|guide| &guide.1)).enumerate() {
                let (cell, over_aim) = (sheet.cell_at(at), self.ratios(index, found.mismatches[index])[1]);
                let widths = sheet.widths(cell);
                let along = layout.sides.get(index).map(|&side| layout::side_axis(side).0);
                for axis in (0..2).filter(|&axis| widths[axis] > 2.0 * LEAST_SPAN * sheet.axes[axis].length()) {
                    // Knots across a side do nothing for the gap along it.
                    let is_missed =
                        if along == Some(1 - axis) { over_aim.y.max(over_aim.z) } else { over_aim.max_element() }
                            > threshold;
                    marked[axis][cell[axis]] |=
                        is_missed && (along == Some(axis) || MOST_OBLONG * widths[axis] > widths[1 - axis]);
                }
            }
            let finer = marked.iter().flatten().any(|&is_marked| is_marked).then(|| sheet.halved(&marked))??;
            if finer.points.len() <= most_points {
                let mut layout = Layout { sheet: finer, ..layout.clone() };
                if layout.kind == Kind::FourSided {
                    layout.pin_sides(self.rim)?;
                }
                return Some(layout);
            }
        }
        None
    }

    /// `None` if it has folded or blown up.
    fn sound_face(&self, found: &Candidate) -> Option<Surface> {
        let mut on_rim = self.rim.points.iter().zip(&found.mismatches);
        if on_rim.any(|(point, mismatch)| {
            point.continuity > Continuity::Position && mismatch.y > MOST_KINK && mismatch.y > self.limits[point.edge].y
        }) {
            return None;
        }
        let face = trimming::trimmed(self.rim, &found.layout)?;
        let perimeter: f64 = self.rim.points.iter().map(|point| point.length).sum();
        let disc = perimeter * perimeter / (4.0 * std::f64::consts::PI);
        (area(&face) < MOST_AREA * disc && find_fold(&face).is_none()).then_some(face)
    }

    fn verdicts(&self, found: &Candidate) -> Vec<EdgeVerdict> {
        let mut verdicts = Vec::new();
        for (number, edge) in self.rim.edges.iter().enumerate() {
            let (mut worst, mut excess, mut continuity) = (Mismatch::ZERO, Mismatch::ZERO, Continuity::Position);
            for (index, point) in self.rim.points.iter().enumerate().filter(|(_, point)| point.edge == number) {
                (worst, continuity) = (worst.max(found.mismatches[index]), point.continuity);
                excess = excess.max(self.ratios(index, found.mismatches[index])[0]);
            }
            let orders = [Continuity::Position, Continuity::Tangent, Continuity::Curvature].into_iter();
            let reached = orders.take_while(|&order| order <= continuity && excess[order as usize] <= 1.0).last();
            verdicts.push(EdgeVerdict {
                point: edge.middle(),
                continuity,
                reached,
                gap: worst.x * self.rim.size,
                kink_degrees: worst.y,
                jump: worst.z,
                excess: self.counted(excess),
            });
        }
        verdicts
    }
}
