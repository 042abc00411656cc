//! Recognises the lines, circles, planes, cylinders, cones, spheres and tori among NURBS, to write them as such.
//!
//! Nothing is remembered from reading. A few points suggest a shape, and it is accepted only if samples of every span
//! lie on it to rounding. So a face that was moved is still a cylinder, and one whose points were dragged is not.

use crate::geometry::math::{Bounds, Rule, polygon};
use crate::geometry::surface::{Curve, Surface};
use glam::{DVec2, DVec3, dvec2};
use std::f64::consts::{PI, TAU};

/// A sample may lie this many times the resolution from the shape.
const REACH: f64 = 10.0;
/// A quadratic arc that meets a quadric in more than four points lies on it.
const SAMPLES_PER_SPAN: usize = 5;
/// A circle this many times larger than its arc is too uncertain to be worth having.
const MAX_RELATIVE_RADIUS: f64 = 1e4;
/// Fitting leaves the last digits of a size uncertain. Without them, a bore of 8 goes out as 8.
const SURE_DIGITS: usize = 12;

/// A right-handed frame. Angles run about `axis`, from `reference`.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub origin: DVec3,
    pub axis: DVec3,
    pub reference: DVec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Plane,
    Cylinder {
        radius: f64,
    },
    /// It has `radius` at the origin, and widens along the axis. The angle is in radians.
    Cone {
        radius: f64,
        semi_angle: f64,
    },
    Sphere {
        radius: f64,
    },
    Torus {
        major: f64,
        minor: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    pub form: Form,
    pub placement: Placement,
    /// Whether the NURBS has the form's own normal: along a plane's axis, and outward on the others.
    pub has_same_sense: bool,
    /// The axis of the chart that runs about the placement's axis, unless it is a plane.
    pub around: usize,
}

/// It starts where its curve does, and runs the same way.
#[derive(Clone, Copy, Debug)]
pub struct Circle {
    pub placement: Placement,
    pub radius: f64,
    /// The angle at the curve's end.
    pub sweep: f64,
}

fn reach(bounds: Bounds) -> f64 {
    REACH * bounds.resolution()
}

fn tidied(size: f64) -> f64 {
    format!("{size:.*e}", SURE_DIGITS - 1).parse().unwrap_or(size)
}

pub fn is_straight(curve: &Curve) -> bool {
    let [start, end] = curve.ends();
    let Some(direction) = (end - start).try_normalize() else { return false };
    let reach = reach(curve.bounds());
    let is_on_line = curve.points().iter().all(|&point| (point - start).cross(direction).length() <= reach);
    let never_turns = curve.points().windows(2).all(|pair| (pair[1] - pair[0]).dot(direction) >= -reach);
    is_on_line && never_turns
}

impl Circle {
    pub fn of(curve: &Curve) -> Option<Self> {
        let [start, end] = curve.knots().domain();
        let [first, second, third] = [0.0, 1.0, 2.0].map(|thirds| curve.position(start + (end - start) * thirds / 3.0));
        let [a, b] = [second - first, third - first];
        let normal = a.cross(b);
        let to_centre =
            (a.length_squared() * b - b.length_squared() * a).cross(normal) / (2.0 * normal.length_squared());
        let placement = Placement {
            origin: first + to_centre,
            axis: normal.try_normalize()?,
            reference: -to_centre.try_normalize()?,
        };
        let radius = to_centre.length();
        let bounds = curve.bounds();
        let rule = Rule::midpoints(SAMPLES_PER_SPAN.max(2 * curve.knots().degree() + 1));
        let is_on = |t: f64| placement.meridian(curve.position(t)).distance(dvec2(radius, 0.0)) <= reach(bounds);
        let holds = curve.breaks().windows(2).all(|span| rule.nodes_in([span[0], span[1]]).into_iter().all(is_on));
        let last = curve.position(end);
        let sweep = if last.distance(first) <= reach(bounds) { TAU } else { placement.angle(last).rem_euclid(TAU) };
        (holds && radius <= MAX_RELATIVE_RADIUS * bounds.diagonal()).then(|| Self {
            placement,
            radius: tidied(radius),
            sweep,
        })
    }
}

impl Placement {
    /// A point's distance from the axis, and its height along it.
    pub fn meridian(&self, point: DVec3) -> DVec2 {
        let offset = point - self.origin;
        dvec2(offset.cross(self.axis).length(), offset.dot(self.axis))
    }

    /// A point's angle about the axis, from −π to π.
    pub fn angle(&self, point: DVec3) -> f64 {
        let offset = point - self.origin;
        offset.dot(self.axis.cross(self.reference)).atan2(offset.dot(self.reference))
    }

    fn raised(self, height: f64) -> Self {
        Self { origin: self.origin + height * self.axis, ..self }
    }
}

impl Form {
    /// The signed distance of a point of the meridian plane, and the direction in which it grows.
    fn distance(self, point: DVec2) -> (f64, DVec2) {
        let around = |offset: DVec2, radius: f64| (offset.length() - radius, offset.normalize_or_zero());
        match self {
            Self::Plane => (point.y, DVec2::Y),
            Self::Cylinder { radius } => (point.x - radius, DVec2::X),
            Self::Cone { radius, semi_angle } => {
                let normal = DVec2::from_angle(-semi_angle);
                (normal.dot(point - dvec2(radius, 0.0)), normal)
            }
            Self::Sphere { radius } => around(point, radius),
            Self::Torus { major, minor } => around(point - dvec2(major, 0.0), minor),
        }
    }
}

impl Primitive {
    /// Only nets of the degrees that these shapes are read with are tried. A flat bicubic keeps its control points.
    pub fn of(surface: &Surface) -> Option<Self> {
        let net = surface.tensor()?;
        if let &[origin, across, along, _] = surface.points() {
            let axis = (along - origin).cross(across - origin).try_normalize()?;
            let placement = Placement { origin, axis, reference: (along - origin).normalize() };
            return Self::checked(surface, Form::Plane, placement, 0);
        } else if net.weights.is_none() || net.degree().into_iter().any(|degree| degree > 2) {
            return None;
        }
        (0..2).find_map(|around| {
            let (form, placement) = revolution(surface, around)?;
            Self::checked(surface, form, placement, around)
        })
    }

    /// The plane that a net of any degree lies in, if it is flat.
    pub fn plane_of(surface: &Surface) -> Option<Self> {
        let axis = polygon::thinnest_direction(surface.points());
        let placement = Placement { origin: surface.points()[0], axis, reference: axis.any_orthonormal_vector() };
        Self::checked(surface, Form::Plane, placement, 0)
    }

    fn checked(surface: &Surface, form: Form, placement: Placement, around: usize) -> Option<Self> {
        let nodes = Rule::midpoints(SAMPLES_PER_SPAN).nodes;
        let reach = reach(surface.bounds());
        let mut senses = [false; 2];
        for patch in surface.patches() {
            for jet in patch.grid(&nodes, &nodes, |jet| jet) {
                let (distance, normal) = form.distance(placement.meridian(jet.position));
                if distance.is_nan() || distance.abs() > reach {
                    return None;
                }
                let outward = (jet.position - placement.origin).reject_from_normalized(placement.axis);
                let normal = normal.x * outward.normalize_or_zero() + normal.y * placement.axis;
                senses[usize::from(normal.dot(jet.area_vector()) > 0.0)] = true;
            }
        }
        (senses[0] != senses[1]).then_some(Self { form, placement, has_same_sense: senses[1], around })
    }
}

/// What the surface would be, if its parameter `around` turned a line or an arc about an axis.
fn revolution(surface: &Surface, around: usize) -> Option<(Form, Placement)> {
    let reach = reach(surface.bounds());
    let circle = Circle::of(&surface.iso_curve(around, 0.5)?)?;
    let mut placement = circle.placement;
    // The meridians of a sphere or a torus are circles too, but about different axes.
    let other = Circle::of(&surface.iso_curve(around, 0.25)?)?.placement;
    if placement.meridian(other.origin).x > reach
        || other.axis.cross(placement.axis).length() > 1.0 / MAX_RELATIVE_RADIUS
    {
        return None;
    }
    // The shape's own seam goes where the surface has one, or else into the middle of its gap.
    let turned = DVec2::from_angle(0.5 * circle.sweep + PI);
    if circle.sweep < TAU {
        placement.reference = turned.x * placement.reference + turned.y * placement.axis.cross(placement.reference);
    }

    let profile = surface.iso_curve(1 - around, 0.0)?;
    if is_straight(&profile) {
        let [first, second] = profile.ends().map(|end| placement.meridian(end));
        let [narrow, wide] = if first.x <= second.x { [first, second] } else { [second, first] };
        let slope = wide - narrow;
        let radius = tidied(wide.x);
        if slope.x <= reach {
            return Some((Form::Cylinder { radius }, placement.raised(first.y)));
        } else if slope.y.abs() <= reach {
            return Some((Form::Plane, placement.raised(first.y)));
        }
        let cone = Form::Cone { radius, semi_angle: slope.x.atan2(slope.y.abs()) };
        return Some((cone, Placement { axis: slope.y.signum() * placement.axis, ..placement.raised(wide.y) }));
    }
    let arc = Circle::of(&profile)?;
    let centre = placement.meridian(arc.placement.origin);
    if centre.x <= reach {
        return Some((Form::Sphere { radius: arc.radius }, placement.raised(centre.y)));
    }
    // A torus that passes through its axis is another entity, which few programs read.
    let torus = Form::Torus { major: tidied(centre.x), minor: arc.radius };
    (centre.x > arc.radius + reach).then_some((torus, placement.raised(centre.y)))
}
