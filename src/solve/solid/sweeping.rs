//! Surfaces that a profile sweeps: about an axis, along a rail, or between two rails.

use crate::geometry::brep::revolution;
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::{Curve, Surface};
use crate::solve::optimise::SolveFault;
use glam::{DMat3, DQuat, DVec3};

/// As shares of the size: how near the true sweep a spline comes, and how near a point must be to count as on the axis.
const PRECISION: f64 = 1e-7;
const ON_AXIS: f64 = 1e-7;
/// The frame is carried along a rail in so many steps to a span, and in no fewer in all. Its error falls with their fourth power.
const STEPS_PER_SPAN: usize = 16;
const LEAST_STEPS: usize = 256;
const SAMPLES_PER_SPAN: usize = 8;
/// The cosine of the sharpest corner of a rail that can be mitred.
const SHARPEST_CORNER: f64 = -0.95;
/// A profile's ends lie on two rails within this share of its size.
const ON_RAIL: f64 = 0.02;

fn points_along(curve: &Curve) -> Vec<DVec3> {
    curve.even_parameters(SAMPLES_PER_SPAN).into_iter().map(|t| curve.position(t)).collect()
}

/// The exact surfaces of a profile that turns by so many radians about a unit axis. Parts that lie on the axis give none.
pub fn revolved(profile: &Curve, origin: DVec3, axis: DVec3, angle: f64) -> Result<Vec<Surface>, SolveFault> {
    let radius = |point: DVec3| (point - origin).reject_from_normalized(axis);
    let reach = (ON_AXIS * profile.bounds().diagonal()).max(profile.bounds().resolution());
    let mut surfaces = Vec::new();
    let off_axis: Vec<DVec3> =
        points_along(profile).into_iter().filter(|&point| radius(point).length() > reach).collect();
    for pair in off_axis.windows(2) {
        let [from, to] = [radius(pair[0]), radius(pair[1])];
        if from.dot(to) < 0.0 && from.cross(to).length() <= reach * from.distance(to) {
            return Err(SolveFault::at(pair[0].midpoint(pair[1]), "the curve crosses the axis", "keep it on one side"));
        }
    }
    for piece in profile.smooth_pieces() {
        if piece.points().iter().any(|&point| radius(point).length() > reach) {
            let seated =
                piece.mapped(|point| if radius(point).length() <= reach { point - radius(point) } else { point });
            surfaces.push(revolution(origin, axis, &seated, [0.0, angle])?);
        }
    }
    Ok(surfaces)
}

/// Rotation-minimising frames along one smooth piece of a rail, by the double reflection method of Wang and others.
struct Frames {
    rail: Curve,
    /// At rising parameters: the first of the two axes across the rail.
    steps: Vec<(f64, DVec3)>,
}

impl Frames {
    fn new(rail: Curve, across: DVec3) -> Self {
        let parameters = rail.even_parameters(STEPS_PER_SPAN.max(LEAST_STEPS / rail.knots().spans().len()));
        let mut frames = Self { rail, steps: vec![(parameters[0], across)] };
        for &t in &parameters[1..] {
            frames.steps.push((t, frames.at(t).x_axis));
        }
        frames
    }

    /// The third axis is the tangent.
    fn at(&self, t: f64) -> DMat3 {
        let (from, across) = self.steps[self.steps[1..].partition_point(|step| step.0 <= t)];
        let tangent = self.rail.heading(t);
        let chord = (self.rail.position(t) - self.rail.position(from)).try_normalize().unwrap_or(tangent);
        let second = (tangent - self.rail.heading(from).reflect(chord)).normalize_or_zero();
        let across = across.reflect(chord).reflect(second).reject_from_normalized(tangent).normalize_or_zero();
        DMat3::from_cols(across, tangent.cross(across), tangent)
    }
}

/// The surface whose rows are the paths of the profile's control points.
fn surface_of(profile: &Curve, paths: &[Curve]) -> Result<Surface, SolveFault> {
    let along = &paths[0];
    let points = paths.iter().flat_map(Curve::points).copied().collect();
    let weights =
        (0..paths.len()).flat_map(|i| (0..along.points().len()).map(move |j| profile.weight(i) * along.weight(j)));
    let is_rational = profile.weights().is_some() || along.weights().is_some();
    Ok(Surface::nurbs(
        [profile.knots().clone(), along.knots().clone()],
        points,
        is_rational.then(|| weights.collect()),
    )?)
}

/// Fails where a point of the profile moves backwards, so that the surface would pass through itself.
fn check_advance(surface: &Surface, rail: &Curve) -> Result<(), SolveFault> {
    let [start, end] = rail.knots().domain();
    let nodes = Rule::trapezoid(4).nodes;
    for (patch, layout) in surface.patches().iter().zip(&surface.basis().patches) {
        for at in nodes.iter().flat_map(|&u| nodes.iter().map(move |&v| glam::dvec2(u, v))) {
            let jet = patch.jet(at);
            if jet.dv.dot(rail.heading(start + layout.chart_at(at).y * (end - start))) < -surface.bounds().resolution()
            {
                return Err(SolveFault::at(
                    jet.position,
                    "the sweep passes through itself",
                    "the rail bends more tightly there than the profile is wide",
                ));
            }
        }
    }
    Ok(())
}

/// The profile keeps its place beside the rail, and does not twist about it. Each smooth piece of the rail gives a surface,
/// and corners are mitred.
pub fn swept(profile: &Curve, rail: &Curve) -> Result<Vec<Surface>, SolveFault> {
    let profile = profile.refined(&[], 0);
    let size = profile.bounds().union(rail.bounds()).diagonal();
    let mut pieces: Vec<Frames> = Vec::new();
    for piece in rail.smooth_pieces().into_iter().filter(|piece| piece.bounds().diagonal() > PRECISION * size) {
        let tangent = piece.heading(piece.knots().domain()[0]);
        let before = pieces.last().map(|last| last.at(last.rail.knots().domain()[1]));
        if before.is_some_and(|frame| frame.z_axis.dot(tangent) < SHARPEST_CORNER) {
            return Err(SolveFault::at(piece.ends()[0], "the rail doubles back", "round that corner"));
        }
        let across = before.map_or(tangent.any_orthonormal_vector(), |frame| {
            DQuat::from_rotation_arc(frame.z_axis, tangent) * frame.x_axis
        });
        pieces.push(Frames::new(piece, across));
    }
    if pieces.is_empty() {
        return Err(SolveFault::Unsuitable("the rail has no length".into()));
    }
    let count = pieces.len();
    let end_frame = |piece: usize, end: usize| pieces[piece].at(pieces[piece].rail.knots().domain()[end]);
    let is_closed = rail.ends()[0].distance(rail.ends()[1]) <= PRECISION * size;
    // Round a closed rail the frame may come back turned, which is spread over the whole way.
    let (first, last) = (end_frame(0, 0), end_frame(count - 1, 1));
    let returned = DQuat::from_rotation_arc(last.z_axis, first.z_axis) * last.x_axis;
    let twist = if is_closed { -returned.dot(first.y_axis).atan2(returned.dot(first.x_axis)) } else { 0.0 };
    let frame_at = |piece: usize, t: f64| {
        let [start, end] = pieces[piece].rail.knots().domain();
        let share = (t - start) / (end - start);
        (pieces[piece].at(t) * DMat3::from_rotation_z(twist * (piece as f64 + share) / count as f64), share)
    };
    let centre = Bounds::of(points_along(&profile)).centre();
    let nearest = pieces.iter().enumerate().map(|(piece, frames)| (piece, frames.rail.closest_parameter(centre)));
    let place = |(piece, t): (usize, f64)| pieces[piece].rail.position(t);
    let home =
        nearest.min_by(|&a, &b| place(a).distance(centre).total_cmp(&place(b).distance(centre))).unwrap_or_default();
    let local: Vec<DVec3> =
        profile.points().iter().map(|point| frame_at(home.0, home.1).0.transpose() * (point - place(home))).collect();
    if Bounds::of(local.iter().map(|point| point.with_z(0.0))).diagonal() <= PRECISION * size {
        return Err(SolveFault::Unsuitable("the profile runs along the rail, so it sweeps no area".into()));
    }
    let mut surfaces = Vec::new();
    for (piece, frames) in pieces.iter().enumerate() {
        // At a corner, each point slides along the rail into the plane that halves it.
        let slides = |end: usize| -> Vec<f64> {
            let frame = frame_at(piece, frames.rail.knots().domain()[end]).0;
            let has_neighbour = is_closed || (1..count).contains(&(piece + end));
            let beside = end_frame((piece + count + 2 * end - 1) % count, 1 - end).z_axis;
            let is_corner = has_neighbour && beside.distance(frame.z_axis) > PRECISION;
            let mitre = beside + frame.z_axis;
            local
                .iter()
                .map(|&point| if is_corner { -(frame * point).dot(mitre) / frame.z_axis.dot(mitre) } else { 0.0 })
                .collect()
        };
        let slides = [slides(0), slides(1)];
        let shifts = |t: f64| {
            let (frame, share) = frame_at(piece, t);
            let shift = |index: usize| {
                frame * (local[index] + DVec3::Z * (slides[0][index] + share * (slides[1][index] - slides[0][index])))
            };
            (0..local.len()).map(shift).collect()
        };
        let surface = surface_of(&profile, &frames.rail.displaced(shifts, PRECISION * size).0)?;
        check_advance(&surface, &frames.rail)?;
        surfaces.push(surface);
    }
    Ok(surfaces)
}

/// The profile's ends run on the two rails, and it grows and shrinks with the distance between them. With `keeps_height`,
/// it does so only across them.
pub fn swept_on_two(profile: &Curve, rails: [&Curve; 2], keeps_height: bool) -> Result<Surface, SolveFault> {
    let mut profile = profile.refined(&[], 0);
    let [first, mut second] = rails.map(|rail| rail.refined(&[], 0));
    let apart = |second: &Curve| {
        let [a, b] = [&first, second].map(|rail| Rule::trapezoid(4).nodes_in(rail.knots().domain()));
        a.into_iter().zip(b).map(|(s, t)| first.position(s).distance(second.position(t))).sum::<f64>()
    };
    if apart(&second.reversed()) < apart(&second) {
        second = second.reversed();
    }
    let [first, second] = Curve::on_shared_knots([first, second]);
    let gap = |rail: &Curve, point: DVec3| rail.position(rail.closest_parameter(point)).distance(point);
    if gap(&first, profile.ends()[1]) < gap(&first, profile.ends()[0]) {
        profile = profile.reversed();
    }
    let (ends, size) = (profile.ends(), first.bounds().union(second.bounds()).diagonal());
    for (rail, end) in [&first, &second].into_iter().zip(ends) {
        if gap(rail, end) > ON_RAIL * profile.bounds().diagonal() {
            return Err(SolveFault::at(
                end,
                "the profile ends away from its rail",
                "draw it from one rail to the other",
            ));
        }
    }
    let home = [first.closest_parameter(ends[0]), second.closest_parameter(ends[1])];
    // A Möbius map of the second rail's parameter pairs the two points that the profile joins.
    let is_inner = |t: f64| (1e-6..1.0 - 1e-6).contains(&t);
    let ratio =
        if home.into_iter().all(is_inner) { home[1] * (1.0 - home[0]) / (home[0] * (1.0 - home[1])) } else { 1.0 };
    let frame_at = |t: f64| {
        let paired = ratio * t / ((ratio - 1.0) * t + 1.0);
        let (across, along) = (second.position(paired) - first.position(t), first.heading(t) + second.heading(paired));
        let up = across.cross(along).normalize_or_zero();
        (across, up.cross(across), up)
    };
    let (across, along, up) = frame_at(home[0]);
    if up == DVec3::ZERO {
        return Err(SolveFault::at(
            ends[0],
            "the profile has no width between the rails",
            "draw it where they lie apart",
        ));
    }
    let span = ends[1] - ends[0];
    let local = |point: &DVec3| {
        let share = (point - ends[0]).dot(span) / span.length_squared();
        let rest = point - ends[0] - share * span;
        DVec3::new(share, rest.dot(along) / along.length_squared(), rest.dot(up))
    };
    let local: Vec<DVec3> = profile.points().iter().map(local).collect();
    let width = across.length();
    let shifts = |t: f64| {
        let (across, along, mut up) = frame_at(t);
        if across.length() <= PRECISION * size {
            up = frame_at(t + 1e-4 * (0.5 - t)).2;
        }
        let up = up * if keeps_height { 1.0 } else { across.length() / width };
        local.iter().map(|point| point.x * across + point.y * along + point.z * up).collect()
    };
    surface_of(&profile, &first.displaced(shifts, PRECISION * size).0)
}
