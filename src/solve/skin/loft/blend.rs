//! A blend between two shells: a loft between two of their edges that leaves each as its faces do.
//!
//! Across, it is one Hermite piece. At an edge with the conormal c, the normal n and the normal curvature κ across it, its
//! derivatives are d c and d² κ n, where d is the distance to the other edge. That is continuous in tangent and in curvature.

use super::ordering::align;
use super::result::{Lofted, facing_outward};
use super::sorting::joined;
use super::spline::{DEGREE, Space};
use super::strand::Strand;
use crate::geometry::analysis::{Continuity, find_fold};
use crate::geometry::math::{Bounds, describe_point};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::solve::optimise::{Monitor, SolveFault};
use crate::solve::skin::edges::Faces;
use crate::solve::skin::holes::open_edges;
use glam::DVec3;

/// For the edge, and for the first and second derivative across it, as shares of the blend's size. The second is 0.01°.
const TOLERANCES: [f64; 3] = [2e-6, 1e-4, 2e-3];
/// Where its faces disagree with each other, a blend may miss those by this factor before it counts as falling short.
const LENIENCY: f64 = 20.0;
/// Both sides of a knuckle must leave it in one direction. The turn that this takes lies mostly in their tangent planes, and so
/// counts for less by this factor.
const KNUCKLE_LENIENCY: f64 = 10.0;
const MAX_POINTS: usize = 300;
/// A side is sampled no nearer to its ends than this share, so that each end is seen from its own face.
const AT_SEAM: f64 = 1e-7;
/// Edges are compared at so many points.
const SAMPLES: usize = 16;

/// A smooth run of open edges, with the faces of its shell.
struct Side {
    strand: Strand,
    faces: Vec<usize>,
}

/// Of all edges of two different shells, it joins the two that are nearest to each other on average.
pub fn blend(surfaces: &[Surface], continuity: Continuity, monitor: &Monitor) -> Result<Lofted, SolveFault> {
    let faces = Faces::new(surfaces);
    let no_pair = "a blend needs two surfaces or shells that lie apart, with an open edge each; both edges must be closed, or neither";
    let mut sides = nearest_sides(&faces).ok_or_else(|| SolveFault::Unsuitable(no_pair.into()))?;
    let mut strands = sides.each_ref().map(|side| side.strand.clone());
    align(&mut strands);
    sides.iter_mut().zip(strands).for_each(|(side, strand)| side.strand = strand);
    let size = sides[0].strand.bounds.union(sides[1].strand.bounds).diagonal();
    let (orders, is_closed) = (continuity as usize + 1, sides[0].strand.is_closed);
    // A knuckle at the seam, such as a trailing edge, runs on across the blend.
    let is_periodic = is_closed
        && sides.iter().all(|side| side.strand.knuckles().iter().all(|share| share.min(1.0 - share) > AT_SEAM));
    let no_blend = || SolveFault::Unattainable("no smooth blend was found between the two nearest edges".into());
    let mut space = Space::new(DEGREE, if is_closed { vec![0.25, 0.5, 0.75] } else { Vec::new() }, is_periodic)
        .ok_or_else(no_blend)?;
    let (rows, excess, deviation) = loop {
        monitor.check()?;
        let (mut rows, mut missed, mut excess, mut deviation) = (Vec::new(), Vec::new(), (0.0, DVec3::ZERO), 0.0_f64);
        for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            let jets: Vec<[DVec3; 3]> =
                space.samples.iter().map(|&share| side.leaving(&faces, share, other.strand.point(share))).collect();
            for order in 0..orders {
                let net = space.fit(&jets.iter().map(|jet| jet[order]).collect::<Vec<_>>());
                for ((fitted, jet), &share) in space.values(&net).iter().zip(&jets).zip(&space.samples) {
                    let miss = fitted.distance(jet[order]);
                    let over = miss / (TOLERANCES[order] * if order == 0 { size } else { jet[1].length() });
                    missed.extend((over > 1.0).then_some(share));
                    excess = if over > excess.0 { (over, jet[0]) } else { excess };
                    deviation = deviation.max(if order == 0 { miss } else { 0.0 });
                }
                rows.push(net);
            }
        }
        match space
            .halved_at(&missed)
            .filter(|finer| (space.knots.count() + 1..=MAX_POINTS).contains(&finer.knots.count()))
        {
            Some(finer) => space = finer,
            None => break (rows, excess, deviation),
        }
    };

    let mut excess = excess;
    for slopes in rows.iter().skip(1).step_by(orders).filter(|_| orders > 1 && is_closed && !is_periodic) {
        let over = slopes[0].angle_between(slopes[slopes.len() - 1]) / TOLERANCES[1] / KNUCKLE_LENIENCY;
        excess = if over > excess.0 { (over, rows[0][0]) } else { excess };
    }
    let degree = 2 * orders - 1;
    let mut points: Vec<DVec3> = Vec::new();
    for along in 0..space.knots.count() {
        let [near, far] = [&rows[..orders], &rows[orders..]].map(|end| {
            let derivative = |order: usize| end.get(order).map_or(DVec3::ZERO, |row| row[along]);
            let (step, bend) = (derivative(1) / degree as f64, derivative(2) / (degree * (degree - 1)).max(1) as f64);
            [derivative(0), derivative(0) + step, derivative(0) + 2.0 * step + bend]
        });
        points.extend(near[..orders].iter().chain(far[..orders].iter().rev()));
    }
    if is_closed && !is_periodic {
        let last = points.len() - (degree + 1);
        for across in 0..=degree {
            points[across] = points[across].midpoint(points[last + across]);
            points[last + across] = points[across];
        }
    }
    let surface =
        Surface::nurbs([space.knots, KnotVector::uniform(degree, degree + 1)], points, None).map_err(|_| no_blend())?;
    let shortfall = match find_fold(&surface) {
        Some(place) => Some(format!(
            "the blend folds over at {}; move the edges apart, or ask for less continuity",
            describe_point(place)
        )),
        None => (excess.0 > LENIENCY).then(|| {
            format!(
                "the blend cannot follow its neighbour at {}, which is not smooth there; ask for less continuity",
                describe_point(excess.1)
            )
        }),
    };
    Ok(Lofted { surface: facing_outward(surface), deviation, warnings: Vec::new(), shortfall })
}

fn nearest_sides(faces: &Faces) -> Option<[Side; 2]> {
    let (open, shells, _) = open_edges(faces);
    let shells = shells.into_leaders();
    let size = open.iter().map(|edge| edge.part.bounds()).fold(Bounds::EMPTY, Bounds::union).diagonal();
    let mut runs: Vec<(usize, Strand, Vec<DVec3>)> = Vec::new();
    for shell in (0..shells.len()).filter(|&face| shells[face] == face) {
        let curves: Vec<Curve> =
            open.iter().filter(|edge| shells[edge.face] == shell).map(|edge| edge.part.clone()).collect();
        runs.extend(
            joined(curves, size, false)
                .iter()
                .map(Strand::new)
                .map(|strand| (shell, strand.clone(), strand.samples(SAMPLES))),
        );
    }
    let one_way = |from: &[DVec3], to: &[DVec3]| {
        from.iter().map(|a| to.iter().map(|b| a.distance(*b)).fold(f64::INFINITY, f64::min)).sum::<f64>()
    };
    let pairs =
        runs.iter().enumerate().flat_map(|(index, first)| runs[..index].iter().map(move |second| [second, first]));
    let suitable = pairs.filter(|[a, b]| a.0 != b.0 && a.1.is_closed == b.1.is_closed);
    let nearest = suitable.min_by_key(|[a, b]| (one_way(&a.2, &b.2) + one_way(&b.2, &a.2)).to_bits())?;
    Some(nearest.map(|(shell, strand, _)| {
        Side {
            strand: strand.clone(),
            faces: (0..shells.len())
                .filter(|&face| shells[face] == *shell && open.iter().any(|edge| edge.face == face))
                .collect(),
        }
    }))
}

impl Side {
    /// The blend's point at a share of this side, and its first two derivatives on the way to the point `across`.
    fn leaving(&self, faces: &Faces, share: f64, across: DVec3) -> [DVec3; 3] {
        /// As a share of the side's length. A step each way along the tangent plane tells which way is out.
        const STEP: f64 = 2e-3;
        let [inside, tangent] = self.strand.point_and_tangent(share.clamp(AT_SEAM, 1.0 - AT_SEAM));
        let point = self.strand.point(share);
        let face = self
            .faces
            .iter()
            .copied()
            .min_by_key(|&face| faces.projector(face).distance(inside).to_bits())
            .unwrap_or(0);
        let (projector, reach) = (faces.projector(face), point.distance(across));
        let found = projector.closest(inside);
        let jet = faces.surfaces[face].patches()[found.patch].jet(found.at);
        let Some(normal) = jet.area_vector().try_normalize() else { return [point, across - point, DVec3::ZERO] };
        let left = normal.cross(tangent).normalize_or_zero();
        let [leftward, rightward] =
            [left, -left].map(|way| projector.distance(found.position + STEP * self.strand.length * way));
        let outward = reach * if leftward >= rightward { left } else { -left };
        [point, outward, jet.second_derivative_along(outward).project_onto_normalized(normal)]
    }
}
