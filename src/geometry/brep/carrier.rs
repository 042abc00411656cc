//! The surfaces that faces lie on, and their exact NURBS.
//!
//! Parameters and normals are those of STEP. A carrier may be endless or closed, so its NURBS is made to suit a face's
//! boundary: long enough to hold it, and with any seam where that boundary is least disturbed.

use super::derived::offset_surface;
use crate::geometry::math::Bounds;
use crate::geometry::spline::{GeometryError, KnotVector, require};
use crate::geometry::surface::{Curve, OpenConic, Surface};
use glam::{DAffine3, DQuat, DVec2, DVec3};
use std::f64::consts::{PI, TAU};

/// An endless surface reaches past the boundary's samples by this share of their size: more than they can fall short.
const MARGIN: f64 = 0.1;
/// A cone whose tip is more than so many boundaries away cannot end in it, and would lose digits by reaching that far.
const FARTHEST_TIP: f64 = 1e3;
/// A turn is divided into so many sectors, to find one that the boundary does not enter.
const SECTORS: usize = 72;
/// Shares of a size under which a point is on an axis, and angles under which an edge keeps to one meridian.
const ON_AXIS: f64 = 1e-5;
const ONE_MERIDIAN: f64 = 1e-3;
/// The step in the parameters from which an offset surface's normal is found.
const DIFFERENCE_STEP: f64 = 1e-6;

/// A curve that is turned or drawn out into a surface.
#[derive(Clone)]
pub enum Profile {
    /// `point + t · step`, without end.
    Line { point: DVec3, step: DVec3 },
    /// Without end too.
    Conic(OpenConic),
    /// With the parameters of its knots.
    Spline(Curve),
    /// A result of `Curve::arc`, with its angle as the parameter.
    Arc { curve: Curve, start: f64, sweep: f64 },
}

#[derive(Clone)]
pub enum Carrier {
    Spline(Surface),
    /// Through the frame's x and y axes.
    Plane(DAffine3),
    /// About the frame's z axis. A sphere has a `major` radius of zero.
    Torus {
        frame: DAffine3,
        major: f64,
        minor: f64,
    },
    /// u is the angle about the unit `axis`, all the way round unless `angles` say otherwise, and v is the profile's.
    /// Cylinders and cones turn a line.
    Revolved {
        origin: DVec3,
        axis: DVec3,
        profile: Profile,
        angles: Option<[f64; 2]>,
    },
    /// u is the profile's, and v counts `step`s.
    Extruded {
        profile: Profile,
        step: DVec3,
    },
    Offset {
        base: Box<Carrier>,
        distance: f64,
    },
}

/// Points along one edge of a face.
pub struct EdgeSamples {
    pub points: Vec<DVec3>,
    /// Whether the face uses the edge twice, so that the file means it as a seam.
    pub is_seam: bool,
}

impl Profile {
    pub fn point(&self, t: f64) -> DVec3 {
        match self {
            Self::Line { point, step } => point + t * step,
            Self::Conic(conic) => conic.point(t),
            Self::Spline(curve) => curve.position(t),
            Self::Arc { curve, start, sweep } => {
                // Within each rational piece, the parameter is linear in the tangent of half the angle from its middle.
                let pieces = curve.knots().spans().len() as f64;
                let turned = if *sweep >= TAU { (t - start).rem_euclid(TAU) } else { t - start };
                let place = pieces * turned / sweep;
                let piece = place.floor().clamp(0.0, pieces - 1.0);
                let half = 0.5 * sweep / pieces;
                let within = 0.5 + 0.5 * ((place - piece - 0.5) * half).tan() / (0.5 * half).tan();
                curve.position((piece + within) / pieces)
            }
        }
    }

    /// The curve, or of an endless one enough to reach the boundary from anywhere: what is too much is cropped later.
    fn curve(&self, boundary: &[EdgeSamples]) -> Result<Curve, GeometryError> {
        let reach_from = |centre: DVec3| {
            let farthest = points_of(boundary).map(|point| point.distance(centre)).fold(0.0, f64::max);
            require!(farthest > 0.0, "the surface is endless, and nothing bounds it");
            Ok::<_, GeometryError>((1.0 + MARGIN) * farthest)
        };
        match self {
            Self::Spline(curve) | Self::Arc { curve, .. } => Ok(curve.clone()),
            Self::Line { point, step } => {
                let reach = reach_from(*point)? * step.normalize_or_zero();
                Curve::polygon(vec![point - reach, point + reach])
            }
            Self::Conic(conic) => {
                let end =
                    conic.parameter_of(conic.centre + reach_from(conic.centre)? * conic.axes[1].normalize_or_zero());
                conic.between([-end, end])
            }
        }
    }
}

impl Carrier {
    /// The cone that has this radius in the frame's xy plane, and widens by `slope` for each unit of z.
    pub fn cone(frame: DAffine3, radius: f64, slope: f64) -> Self {
        let profile = Profile::Line {
            point: frame.translation + radius * frame.x_axis,
            step: frame.z_axis + slope * frame.x_axis,
        };
        Self::Revolved { origin: frame.translation, axis: frame.z_axis, profile, angles: None }
    }

    /// The surface at this distance along the normal: of the same kind, where there is one.
    pub fn offset(self, distance: f64) -> Self {
        match self {
            Self::Plane(mut frame) => {
                frame.translation += distance * frame.x_axis.cross(frame.y_axis).normalize_or_zero();
                Self::Plane(frame)
            }
            Self::Torus { frame, major, minor } if minor + distance > 0.0 => {
                Self::Torus { frame, major, minor: minor + distance }
            }
            Self::Revolved { origin, axis, profile: Profile::Line { point, step }, angles }
                if (point - origin).dot(axis.cross(step)).abs()
                    <= f64::EPSILON.sqrt() * point.distance(origin) * step.length() =>
            {
                let around = axis.cross(point - origin).try_normalize().unwrap_or(axis.cross(step));
                let profile = Profile::Line { point: point + distance * around.cross(step).normalize_or_zero(), step };
                Self::Revolved { origin, axis, profile, angles }
            }
            base => Self::Offset { base: Box::new(base), distance },
        }
    }

    /// The point at the carrier's own parameters.
    pub fn point(&self, at: DVec2) -> DVec3 {
        match self {
            Self::Spline(surface) => {
                let Some(net) = surface.tensor() else { return DVec3::ZERO };
                let share = |axis: usize| {
                    let [start, end] = net.knots[axis].domain();
                    let share = (at[axis] - start) / (end - start);
                    if net.closed[axis] && !(0.0..=1.0).contains(&share) { share.rem_euclid(1.0) } else { share }
                };
                surface.position_at(DVec2::new(share(0), share(1)))
            }
            Self::Plane(frame) => frame.transform_point3(at.extend(0.0)),
            Self::Torus { frame, major, minor } => frame
                .transform_point3(((major + minor * at.y.cos()) * DVec2::from_angle(at.x)).extend(minor * at.y.sin())),
            Self::Revolved { origin, axis, profile, .. } => {
                origin + DQuat::from_axis_angle(*axis, at.x) * (profile.point(at.y) - origin)
            }
            Self::Extruded { profile, step } => profile.point(at.x) + at.y * step,
            Self::Offset { base, distance } => {
                let [du, dv] = DVec2::AXES
                    .map(|axis| base.point(at + DIFFERENCE_STEP * axis) - base.point(at - DIFFERENCE_STEP * axis));
                base.point(at) + distance * du.cross(dv).normalize_or_zero()
            }
        }
    }

    /// The factors for a file's parameters, whose unit of angle is `angle` radians.
    pub fn parameter_scale(&self, angle: f64) -> DVec2 {
        let of_profile = |profile: &Profile| if matches!(profile, Profile::Arc { .. }) { angle } else { 1.0 };
        match self {
            Self::Spline(_) | Self::Plane(_) => DVec2::ONE,
            Self::Torus { .. } => DVec2::splat(angle),
            Self::Revolved { profile, .. } => DVec2::new(angle, of_profile(profile)),
            Self::Extruded { profile, .. } => DVec2::new(of_profile(profile), 1.0),
            Self::Offset { base, .. } => base.parameter_scale(angle),
        }
    }

    /// Whether its NURBS is made for the occasion, and so may be cut down to the face.
    pub fn may_be_cropped(&self) -> bool {
        !matches!(self, Self::Spline(_))
    }

    /// A NURBS that holds the face with this boundary. `tolerance` bounds the error where none is exact.
    pub fn surface(&self, boundary: &[EdgeSamples], tolerance: f64) -> Result<Surface, GeometryError> {
        match self {
            Self::Spline(surface) => Ok(surface.clone()),
            Self::Plane(frame) => parallelogram(frame.translation, [frame.x_axis, frame.y_axis], boundary),
            Self::Torus { frame, major, minor } => {
                let profile = torus_profile(frame, *major, *minor, boundary)?;
                revolved(frame.translation, frame.z_axis, &profile, None, boundary)
            }
            Self::Revolved { origin, axis, profile, angles } => {
                let curve = match profile {
                    Profile::Line { point, step } => turned_line(*point - *origin, *step, *origin, *axis, boundary)?,
                    _ => profile.curve(boundary)?,
                };
                revolved(*origin, *axis, &curve, *angles, boundary)
            }
            Self::Extruded { profile: Profile::Line { point, step: along }, step } => {
                parallelogram(*point, [*along, *step], boundary)
            }
            Self::Extruded { profile, step } => {
                let curve = profile.curve(boundary)?;
                let height = |point: DVec3| point.dot(*step) / step.length_squared();
                let [lowest, highest] = range(curve.points().iter().copied().map(height));
                let [from, to] = widened(boundary, step.length(), height)?;
                let points = curve
                    .points()
                    .iter()
                    .flat_map(|point| [point + (from - highest) * step, point + (to - lowest) * step]);
                let weights = curve.weights().map(|weights| weights.iter().flat_map(|&weight| [weight; 2]).collect());
                Surface::nurbs([curve.knots().clone(), KnotVector::uniform(1, 2)], points.collect(), weights)
            }
            Self::Offset { base, distance } => {
                offset_surface(&base.surface(boundary, tolerance)?, *distance, tolerance)
            }
        }
    }
}

fn points_of(boundary: &[EdgeSamples]) -> impl Iterator<Item = DVec3> + '_ {
    boundary.iter().flat_map(|edge| edge.points.iter().copied())
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// The range of a coordinate over the boundary, with a margin. One unit of it is `unit` long.
fn widened(boundary: &[EdgeSamples], unit: f64, coordinate: impl Fn(DVec3) -> f64) -> Result<[f64; 2], GeometryError> {
    let margin = MARGIN * Bounds::of(points_of(boundary)).diagonal() / unit;
    require!(margin > 0.0, "the surface is endless, and nothing bounds it");
    let [low, high] = range(points_of(boundary).map(coordinate));
    Ok([low - margin, high + margin])
}

fn parallelogram(
    origin: DVec3,
    [first, second]: [DVec3; 2],
    boundary: &[EdgeSamples],
) -> Result<Surface, GeometryError> {
    let normal = first.cross(second);
    require!(normal.length_squared() > 0.0, "the plane has no normal");
    let duals = [second.cross(normal), normal.cross(first)].map(|dual| dual / normal.length_squared());
    let us = widened(boundary, first.length(), |point| (point - origin).dot(duals[0]))?;
    let vs = widened(boundary, second.length(), |point| (point - origin).dot(duals[1]))?;
    let corners = us.into_iter().flat_map(|u| vs.map(|v| origin + u * first + v * second));
    Surface::nurbs([KnotVector::uniform(1, 2), KnotVector::uniform(1, 2)], corners.collect(), None)
}

/// The stretch of an endless line that sweeps out the face. `point` is relative to the `origin`.
/// It ends at a cone's tip, since a single loop may have the face on that side.
fn turned_line(
    point: DVec3,
    step: DVec3,
    origin: DVec3,
    axis: DVec3,
    boundary: &[EdgeSamples],
) -> Result<Curve, GeometryError> {
    let [radius, drift] = [point, step].map(|vector| vector.reject_from_normalized(axis));
    let nearest_to_axis = -radius.dot(drift) / drift.length_squared();
    let waist = (radius + nearest_to_axis * drift).length();
    let parameter = |sample: DVec3| {
        if step.dot(axis).abs() > ON_AXIS * step.length() {
            return (sample - origin - point).dot(axis) / step.dot(axis);
        }
        // The line sweeps a plane, on the side of the axis where its own point lies.
        let reach = ((sample - origin).reject_from_normalized(axis).length_squared() - waist * waist).max(0.0).sqrt();
        nearest_to_axis + reach / drift.length() * if nearest_to_axis > 0.0 { -1.0 } else { 1.0 }
    };
    let [mut from, mut to] = widened(boundary, step.length(), parameter)?;
    let middle = from.midpoint(to);
    if waist <= ON_AXIS * (to - from) * step.length() && (nearest_to_axis - middle).abs() < FARTHEST_TIP * (to - from) {
        if nearest_to_axis < middle { from = nearest_to_axis } else { to = nearest_to_axis }
    }
    Curve::polygon(vec![origin + point + from * step, origin + point + to * step])
}

/// The circle of a ring torus. One that crosses the axis gives two surfaces, of which the boundary picks one.
fn torus_profile(frame: &DAffine3, major: f64, minor: f64, boundary: &[EdgeSamples]) -> Result<Curve, GeometryError> {
    require!(minor > 0.0, "the radius is {minor}, but must be positive");
    let in_section = |point: DVec3, side: f64| {
        let offset = point - frame.translation;
        DVec2::new(side * offset.reject_from_normalized(frame.z_axis).length() - major, offset.dot(frame.z_axis))
    };
    let (start, sweep) = if major.abs() >= minor {
        (seam_angle(boundary, |point| Some(in_section(point, major.signum()).to_angle())), TAU)
    } else {
        let at_axis = (-major / minor).acos();
        let miss =
            |side: f64| points_of(boundary).map(|point| (in_section(point, side).length() - minor).abs()).sum::<f64>();
        if miss(-1.0) < 0.5 * miss(1.0) { (at_axis, TAU - 2.0 * at_axis) } else { (-at_axis, 2.0 * at_axis) }
    };
    Curve::arc(frame.translation + major * frame.x_axis, [minor * frame.x_axis, minor * frame.z_axis], start, sweep)
}

/// Without `angles`, it goes all the way round, from a seam that suits the boundary.
fn revolved(
    origin: DVec3,
    axis: DVec3,
    profile: &Curve,
    angles: Option<[f64; 2]>,
    boundary: &[EdgeSamples],
) -> Result<Surface, GeometryError> {
    let radius_of = |point: &DVec3| (point - origin).reject_from_normalized(axis);
    let widest =
        profile.points().iter().map(radius_of).max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
    require!(widest.length() > 0.0, "the curve that is turned lies on its axis");
    let angle_of = |point: DVec3| {
        let radius = radius_of(&point);
        (radius.length() > ON_AXIS * widest.length()).then(|| radius.dot(axis.cross(widest)).atan2(radius.dot(widest)))
    };
    let [start, end] = angles.unwrap_or_else(|| {
        let seam = seam_angle(boundary, angle_of);
        [seam, seam + TAU]
    });
    revolution(origin, axis, profile, [start, end])
}

/// Each control point of the profile goes round the unit axis on a circle of its own, between two angles.
pub fn revolution(
    origin: DVec3,
    axis: DVec3,
    profile: &Curve,
    [start, end]: [f64; 2],
) -> Result<Surface, GeometryError> {
    let radius_of = |point: &DVec3| (point - origin).reject_from_normalized(axis);
    let circle = Curve::arc(DVec3::ZERO, [DVec3::X, DVec3::Y], start, end - start)?;
    let mut points = Vec::new();
    let mut weights = Vec::new();
    for (i, around) in circle.points().iter().enumerate() {
        for (j, point) in profile.points().iter().enumerate() {
            let radius = radius_of(point);
            points.push(point - radius + around.x * radius + around.y * axis.cross(radius));
            weights.push(circle.weight(i) * profile.weight(j));
        }
    }
    Surface::nurbs([circle.knots().clone(), profile.knots().clone()], points, Some(weights))
}

/// Where to cut a closed surface open: along the file's own seam, or else as far from the boundary as can be, or else
/// at a vertex, where it splits one edge less. A seam that only grazed a corner would pinch the face there.
fn seam_angle(boundary: &[EdgeSamples], angle_of: impl Fn(DVec3) -> Option<f64>) -> f64 {
    let turn = |from: f64, to: f64| (to - from + PI).rem_euclid(TAU) - PI;
    let sector = |angle: f64| (angle / TAU * SECTORS as f64).floor() as isize;
    let mut is_entered = [false; SECTORS];
    let mut vertices = Vec::new();
    let mut turning_points = Vec::new();
    let mut ends: Vec<(DVec3, f64)> = Vec::new();
    for edge in boundary {
        let angles: Vec<f64> =
            edge.points.iter().filter_map(|&point| angle_of(point)).filter(|angle| angle.is_finite()).collect();
        let Some(&middle) = angles.get(angles.len() / 2) else { continue };
        if edge.is_seam && angles.iter().all(|&angle| turn(middle, angle).abs() < ONE_MERIDIAN) {
            return middle;
        }
        vertices.push(angles[0]);
        if let ([first, second, ..], [.., before, last]) = (&angles[..], &angles[..]) {
            let own = [(edge.points[0], *first, *second), (edge.points[edge.points.len() - 1], *last, *before)];
            for (point, angle, next) in own {
                let way = turn(angle, next);
                let reach = ONE_MERIDIAN * edge.points[0].distance(edge.points[edge.points.len() / 2]);
                // Both edges at a corner that the boundary turns back from leave it to one side.
                if ends.iter().any(|&(other, own)| other.distance(point) <= reach && own * way > ONE_MERIDIAN.powi(2)) {
                    turning_points.push(angle);
                }
                ends.push((point, way));
            }
        }
        for pair in angles.windows(2) {
            let [from, to] = [pair[0], pair[0] + turn(pair[0], pair[1])].map(sector);
            for entered in from.min(to)..=from.max(to) {
                is_entered[entered.rem_euclid(SECTORS as isize) as usize] = true;
            }
        }
    }
    let free_from = |first: usize| (0..SECTORS).take_while(|step| !is_entered[(first + step) % SECTORS]).count();
    match (0..SECTORS).map(|first| (free_from(first), first)).max() {
        Some((count, first)) if (1..SECTORS).contains(&count) => {
            (first as f64 + 0.5 * count as f64) * TAU / SECTORS as f64
        }
        _ => {
            let is_clear = |angle: &f64| turning_points.iter().all(|&point| turn(point, *angle).abs() > ONE_MERIDIAN);
            vertices.iter().copied().find(is_clear).or(vertices.first().copied()).unwrap_or(0.0)
        }
    }
}
