//! Surfaces that are defined by others: offset and ruled ones. In general neither is a NURBS, so they are approximated.

use crate::geometry::analysis::normal_at;
use crate::geometry::math::Rule;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::{Curve, Quintic, Surface};
use glam::{DVec2, DVec3, dvec2};

/// An offset is followed to the file's tolerance, but kept between these shares of its size: finer gains nothing, and
/// coarser would show in its curvature.
const TOLERANCE_RANGE: [f64; 2] = [1e-7, 1e-6];
/// No net is halved again once it has this many points.
const MAX_POINTS_TO_HALVE: usize = 10_000;
const MAX_POINTS: usize = 250_000;
/// Arc length is measured with so many Gauss nodes to a span, and inverted by so many of Newton's steps.
const LENGTH_NODES: usize = 12;
const LENGTH_STEPS: usize = 5;

/// Interpolates the offset with quintic pieces, and halves them along each axis that needs it.
pub fn offset_surface(base: &Surface, distance: f64, tolerance: f64) -> Result<Surface, GeometryError> {
    let size = base.bounds().diagonal();
    let tolerance = tolerance.clamp(TOLERANCE_RANGE[0] * size, TOLERANCE_RANGE[1] * size);
    let point = |at: DVec2| {
        let (patch, at) = base.locate(at);
        let patch = &base.patches()[patch];
        patch.position(at) + distance * normal_at(patch, at).unwrap_or_default()
    };
    let mut breaks = base.chart_breaks();
    loop {
        let surface = interpolated(&breaks, point)?;
        if surface.points().len() > MAX_POINTS_TO_HALVE {
            return Ok(surface);
        }
        // Along a patch's side, only the pieces along that side can be at fault.
        let mut is_off = [vec![false; breaks[0].len() - 1], vec![false; breaks[1].len() - 1]];
        for (index, (patch, layout)) in surface.patches().iter().zip(&surface.basis().patches).enumerate() {
            let cell = [index / is_off[1].len(), index % is_off[1].len()];
            for across in [0.0, 1.0] {
                for (axis, at) in [dvec2(0.5, across), dvec2(across, 0.5)].into_iter().enumerate() {
                    is_off[axis][cell[axis]] |= patch.position(at).distance(point(layout.chart_at(at))) > tolerance;
                }
            }
        }
        if !is_off.iter().flatten().any(|&off| off) {
            return Ok(surface);
        }
        for (own, is_off) in breaks.iter_mut().zip(is_off) {
            let middles: Vec<f64> =
                (0..is_off.len()).filter(|&cell| is_off[cell]).map(|cell| own[cell].midpoint(own[cell + 1])).collect();
            own.extend(middles);
            own.sort_by(f64::total_cmp);
        }
    }
}

fn interpolated(breaks: &[Vec<f64>; 2], point: impl Fn(DVec2) -> DVec3) -> Result<Surface, GeometryError> {
    let [us, vs] = breaks.each_ref().map(|own| Quintic::nodes(own));
    require!(
        us.len() * vs.len() <= MAX_POINTS,
        "the offset would need more than the limit of {MAX_POINTS} control points"
    );
    let mut points = Vec::new();
    for &u in &us {
        let mut row: Vec<DVec3> = vs.iter().map(|&v| point(dvec2(u, v))).collect();
        Quintic::interpolate(&mut row);
        points.extend(row);
    }
    for column in 0..vs.len() {
        let mut own: Vec<DVec3> = points[column..].iter().step_by(vs.len()).copied().collect();
        Quintic::interpolate(&mut own);
        for (row, value) in own.into_iter().enumerate() {
            points[row * vs.len() + column] = value;
        }
    }
    Surface::nurbs([Quintic::knots(&breaks[0])?, Quintic::knots(&breaks[1])?], points, None)
}

/// Straight lines along v join points of the two curves: those at equal shares of their parameters, or of their lengths.
pub fn ruled_surface(rails: [Curve; 2], by_length: bool) -> Result<Surface, GeometryError> {
    // Two lines, or two arcs of one angle, already correspond by length.
    let is_line_or_arc =
        |rail: &Curve| rail.points().len() == 2 || (rail.knots().degree() == 2 && rail.weights().is_some());
    let are_alike = rails[0].knots() == rails[1].knots() && rails[0].weights() == rails[1].weights();
    let [first, second] = if by_length && !(are_alike && rails.iter().all(is_line_or_arc)) {
        Curve::on_shared_knots([by_arc_length(&rails[0])?, by_arc_length(&rails[1])?])
    } else {
        Curve::on_shared_knots(rails)
    };
    require!(first.knots() == second.knots(), "the knots of its two curves cannot be brought together");
    let points = first.points().iter().zip(second.points()).flat_map(|(&a, &b)| [a, b]).collect();
    let weights = (0..first.points().len()).flat_map(|index| [first.weight(index), second.weight(index)]).collect();
    let is_rational = first.weights().is_some() || second.weights().is_some();
    Surface::nurbs([first.knots().clone(), KnotVector::uniform(1, 2)], points, is_rational.then_some(weights))
}

fn by_arc_length(curve: &Curve) -> Result<Curve, GeometryError> {
    let rule = Rule::gauss(LENGTH_NODES);
    let speed = |t: f64| curve.derivatives(t)[1].length();
    let length = |from: f64, to: f64| {
        (to - from)
            * rule.nodes_in([from, to]).into_iter().zip(&rule.weights).map(|(t, weight)| weight * speed(t)).sum::<f64>()
    };
    let breaks = curve.breaks();
    let mut lengths = vec![0.0];
    for span in breaks.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + length(span[0], span[1]));
    }
    if lengths.windows(2).any(|pair| pair[0] >= pair[1]) {
        // A curve that stands still, such as the tip of a cone, has no length to go by.
        return Ok(curve.clone());
    }
    let point = |wanted: f64| {
        let span = lengths[1..lengths.len() - 1].partition_point(|&own| own <= wanted);
        let [from, to] = [breaks[span], breaks[span + 1]];
        let mut t = from + (to - from) * (wanted - lengths[span]) / (lengths[span + 1] - lengths[span]);
        for _ in 0..LENGTH_STEPS {
            t = (t + (wanted - lengths[span] - length(from, t)) / speed(t).max(f64::MIN_POSITIVE)).clamp(from, to);
        }
        curve.position(t)
    };
    let tolerance = TOLERANCE_RANGE[0] * curve.bounds().diagonal();
    Curve::approximating(&lengths, point, |_, wanted, fitted| wanted.distance(fitted) <= tolerance)
}
