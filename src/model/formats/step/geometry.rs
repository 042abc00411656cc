//! STEP's points, placements, curves and surfaces.

use super::parse::{Entity, File, Value, attribute};
use crate::geometry::brep::{Carrier, LoopPlan, Profile};
use crate::geometry::spline::{KnotVector, MAX_DEGREE};
use crate::geometry::surface::{Curve, OpenConic, Surface};
use crate::model::formats::Fault;
use crate::model::formats::import::{Import, curve_within, surface_within, telling_weights};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;
use std::iter::repeat_n;

/// What a representation's context says of its geometry.
#[derive(Clone, Copy)]
pub struct Context {
    /// The unit of angle, in radians.
    pub angle: f64,
    /// The distance under which two points are one.
    pub tolerance: f64,
}

/// A vertex within this share of a curve's size is at its end, and a curve whose ends are within the second is closed.
const AT_END: f64 = 1e-6;
const CLOSED: f64 = 1e-4;

/// The types that a complex instance of a curve may stand for. Their attributes follow a name.
const SIMPLE_CURVES: [&str; 6] = ["SURFACE_CURVE", "TRIMMED_CURVE", "COMPOSITE_CURVE", "PCURVE", "POLYLINE", "LINE"];

/// Where a curve is cut.
#[derive(Clone, Copy)]
pub enum Cut {
    Point(DVec3),
    Parameter(f64),
}

/// Two cuts, and whether the part between them runs the way the curve does.
pub type Cuts = Option<([Cut; 2], bool)>;

/// A B-spline's attributes, which a simple instance has in a row and a complex one in its parts.
struct Spline<'v, 'a> {
    entity: &'v Entity<'a>,
    shape: &'v [Value<'a>],
    knots: Option<&'v [Value<'a>]>,
    weights: Option<&'v Value<'a>>,
}

impl<'v, 'a> Spline<'v, 'a> {
    /// `noun` is CURVE or SURFACE.
    fn of(entity: &'v Entity<'a>, noun: &str) -> Option<Self> {
        let part = |prefix: &str, suffix: &str| {
            let is_wanted =
                |kind: &str| kind.strip_prefix(prefix).and_then(|rest| rest.strip_prefix(noun)) == Some(suffix);
            entity.parts.iter().find(|part| is_wanted(part.kind)).map(|part| &*part.values)
        };
        let (knots, weights) = (part("B_SPLINE_", "_WITH_KNOTS"), part("RATIONAL_B_SPLINE_", "").and_then(<[_]>::last));
        if entity.parts.len() > 1 {
            return Some(Self { entity, shape: part("B_SPLINE_", "")?, knots, weights });
        }
        let all = knots
            .or_else(|| ["QUASI_UNIFORM_", "UNIFORM_", "BEZIER_"].into_iter().find_map(|prefix| part(prefix, "")))?;
        let own = if noun == "CURVE" { 6 } else { 8 };
        Some(Self {
            entity,
            shape: all.get(1..).unwrap_or_default(),
            knots: knots.map(|all| all.get(own..).unwrap_or_default()),
            weights,
        })
    }

    fn knots(&self, axis: usize, axes: usize, count: usize) -> Result<KnotVector, Fault> {
        let degree = attribute(self.shape, axis)?.whole()?;
        if !(1..=MAX_DEGREE).contains(&degree) || count <= degree {
            return Err(Fault(format!(
                "degree {degree} is not from 1 to {MAX_DEGREE}, or needs more than the {count} points there are"
            )));
        }
        let (needed, is) =
            (count + degree + 1, |prefix: &str| self.entity.parts.iter().any(|part| part.kind.starts_with(prefix)));
        let knots = match self.knots {
            Some(lists) => {
                let (repeats, values) =
                    (attribute(lists, axis)?.each(Value::whole)?, attribute(lists, axes + axis)?.each(Value::number)?);
                if repeats.len() != values.len() || repeats.iter().sum::<usize>() != needed {
                    return Err(Fault(format!(
                        "{count} points of degree {degree} need {needed} knots, which the multiplicities do not give"
                    )));
                }
                values.into_iter().zip(repeats).flat_map(|(knot, count)| repeat_n(knot, count)).collect()
            }
            None if is("UNIFORM") => (0..needed).map(|k| k as f64 - degree as f64).collect(),
            None if is("BEZIER") => {
                (0..needed).map(|k| (k.saturating_sub(1) / degree).min((count - 1) / degree) as f64).collect()
            }
            None => (0..needed).map(|k| (k.clamp(degree, count) - degree) as f64).collect(),
        };
        Ok(KnotVector::new(degree, knots)?)
    }
}

pub fn is_spline_surface(entity: &Entity) -> bool {
    Spline::of(entity, "SURFACE").is_some()
}

/// A transformation operator's two axes, origin, scale and third axis. Writers differ in how many names come before them.
pub fn operator_values<'v, 'a>(entity: &'v Entity<'a>) -> Option<[&'v Value<'a>; 5]> {
    let spatial = entity.part("CARTESIAN_TRANSFORMATION_OPERATOR_3D")?;
    let (third, before) = spatial.split_last()?;
    let [.., first, second, origin, factor] = entity.part("CARTESIAN_TRANSFORMATION_OPERATOR").unwrap_or(before) else {
        return None;
    };
    Some([first, second, origin, factor, third])
}

impl File<'_> {
    /// A point, a vertex or a direction.
    pub fn vector(&self, value: &Value) -> Result<DVec3, Fault> {
        let mut entity = self.get(value)?;
        if entity.kind() == "VERTEX_POINT" {
            entity = self.follow(entity, 1)?;
        }
        let numbers = entity.value(1).and_then(|list| list.each(Value::number)).map_err(|fault| entity.blame(fault))?;
        Ok(DVec3::from(std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(0.0))))
    }

    /// An `AXIS2_PLACEMENT_3D` or a transformation operator, with its origin scaled.
    pub fn placing(&self, entity: &Entity, scale: f64) -> Result<DAffine3, Fault> {
        match operator_values(entity) {
            Some(values) => self.operator(values, scale).map_err(|fault| entity.blame(fault)),
            None => self.placement(entity, scale),
        }
    }

    /// By `base_axis` of ISO 10303-42. The second axis is free to point either way, so an operator may mirror.
    fn operator(&self, [first, second, origin, factor, third]: [&Value; 5], scale: f64) -> Result<DAffine3, Fault> {
        let direction = |value: &Value| (!value.is("$")).then(|| self.vector(value)).transpose();
        let z = direction(third)?.and_then(DVec3::try_normalize).unwrap_or(DVec3::Z);
        let guesses = [direction(first)?.unwrap_or(DVec3::X), DVec3::Y, DVec3::X];
        let x =
            guesses.into_iter().find_map(|guesse| guesse.reject_from_normalized(z).try_normalize()).unwrap_or(DVec3::X);
        let is_mirrored = direction(second)?.is_some_and(|y| y.dot(z.cross(x)) < 0.0);
        let y = if is_mirrored { x.cross(z) } else { z.cross(x) };
        let factor = if factor.is("$") { 1.0 } else { factor.number()? };
        // The standard wants it positive, but Open CASCADE writes a mirror with a scale of -1.
        if factor == 0.0 {
            return Err(Fault("its scale is zero".into()));
        }
        Ok(DAffine3::from_cols(factor * x, factor * y, factor * z, scale * self.vector(origin)?))
    }

    /// An `AXIS2_PLACEMENT_3D`, with its origin scaled.
    fn placement(&self, entity: &Entity, scale: f64) -> Result<DAffine3, Fault> {
        if !entity.kind().starts_with("AXIS2_PLACEMENT") {
            return Err(
                entity.blame(Fault("only an axis placement or a transformation operator can place a shape".into()))
            );
        }
        let direction = |index: usize| {
            entity.value(index).ok().filter(|value| !value.is("$")).map(|value| self.vector(value)).transpose()
        };
        let [axis, reference] =
            if entity.kind().ends_with("2D") { [None, direction(2)?] } else { [direction(2)?, direction(3)?] };
        let z = axis.and_then(DVec3::try_normalize).unwrap_or(DVec3::Z);
        let x = [reference.unwrap_or(DVec3::X), DVec3::Y, DVec3::X]
            .into_iter()
            .find_map(|guess| guess.reject_from_normalized(z).try_normalize())
            .unwrap_or(DVec3::X);
        Ok(DAffine3::from_cols(x, z.cross(x), z, scale * self.vector(entity.value(1)?)?))
    }

    pub fn carrier(
        &self,
        entity: &Entity,
        context: Context,
        import: &mut Import,
        depth: usize,
    ) -> Result<Carrier, Fault> {
        import.enter(depth)?;
        let frame = || self.placement(self.follow(entity, 1)?, 1.0);
        let number = |index: usize| entity.value(index)?.number();
        let mut read = || {
            Ok(match entity.kind() {
                "PLANE" => Carrier::Plane(frame()?),
                "CYLINDRICAL_SURFACE" => Carrier::cone(frame()?, number(2)?, 0.0),
                "CONICAL_SURFACE" => Carrier::cone(frame()?, number(2)?, (number(3)? * context.angle).tan()),
                "SPHERICAL_SURFACE" => Carrier::Torus { frame: frame()?, major: 0.0, minor: number(2)? },
                "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                    Carrier::Torus { frame: frame()?, major: number(2)?, minor: number(3)? }
                }
                "SURFACE_OF_REVOLUTION" => {
                    let line = self.follow(entity, 2)?;
                    let axis = if line.value(2)?.is("$") {
                        DVec3::Z
                    } else {
                        self.vector(line.value(2)?)?.normalize_or_zero()
                    };
                    let profile = self.profile(self.follow(entity, 1)?, context, import, depth + 1)?;
                    Carrier::Revolved { origin: self.vector(line.value(1)?)?, axis, profile, angles: None }
                }
                "SURFACE_OF_LINEAR_EXTRUSION" => Carrier::Extruded {
                    profile: self.profile(self.follow(entity, 1)?, context, import, depth + 1)?,
                    step: self.step(self.follow(entity, 2)?)?,
                },
                "OFFSET_SURFACE" => {
                    import.spend(1000)?;
                    self.carrier(self.follow(entity, 1)?, context, import, depth + 1)?.offset(number(2)?)
                }
                "RECTANGULAR_TRIMMED_SURFACE" => {
                    match self.carrier(self.follow(entity, 1)?, context, import, depth + 1)? {
                        Carrier::Spline(surface) => Carrier::Spline(surface_within(
                            surface,
                            [[number(2)?, number(3)?], [number(4)?, number(5)?]],
                        )),
                        other => other,
                    }
                }
                "CURVE_BOUNDED_SURFACE" => self.carrier(self.follow(entity, 1)?, context, import, depth + 1)?,
                _ => Carrier::Spline(
                    self.spline_surface(entity, import)?
                        .ok_or_else(|| Fault("surfaces of this kind cannot be read".into()))?,
                ),
            })
        };
        read().map_err(|fault| entity.blame(fault))
    }

    /// A `VECTOR`.
    fn step(&self, vector: &Entity) -> Result<DVec3, Fault> {
        Ok(self.vector(vector.value(1)?)?.normalize_or_zero() * vector.value(2)?.number()?)
    }

    fn profile(&self, entity: &Entity, context: Context, import: &mut Import, depth: usize) -> Result<Profile, Fault> {
        match entity.kind() {
            "LINE" => {
                return Ok(Profile::Line {
                    point: self.vector(entity.value(1)?)?,
                    step: self.step(self.follow(entity, 2)?)?,
                });
            }
            "PARABOLA" | "HYPERBOLA" => return Ok(Profile::Conic(self.open_conic(entity)?)),
            _ => {}
        }
        let curves = self.curves(entity, None, context, import, depth)?;
        let [curve] =
            <[Curve; 1]>::try_from(curves).map_err(|_| entity.blame(Fault("it is not one unbroken curve".into())))?;
        Ok(match entity.kind() {
            "CIRCLE" | "ELLIPSE" => Profile::Arc { curve, start: 0.0, sweep: TAU },
            _ => Profile::Spline(curve),
        })
    }

    fn open_conic(&self, entity: &Entity) -> Result<OpenConic, Fault> {
        let frame = self.placement(self.follow(entity, 1)?, 1.0)?;
        let first = entity.value(2)?.number()?;
        let is_parabola = entity.kind() == "PARABOLA";
        let second = if is_parabola { 2.0 * first } else { entity.value(3)?.number()? };
        Ok(OpenConic { centre: frame.translation, axes: [first * frame.x_axis, second * frame.y_axis], is_parabola })
    }

    /// A curve that is given only in a surface's parameters, as a helix is on a cylinder.
    fn on_surface(
        &self,
        entity: &Entity,
        trims: Cuts,
        context: Context,
        import: &mut Import,
        depth: usize,
    ) -> Result<Vec<Curve>, Fault> {
        let carrier = self.carrier(self.follow(entity, 1)?, context, import, depth)?;
        let scale = carrier.parameter_scale(context.angle);
        let by_parameters = trims.filter(|(cuts, _)| cuts.iter().all(|cut| matches!(cut, Cut::Parameter(_))));
        let mut pieces = Vec::new();
        for item in self.follow_all(self.follow(entity, 2)?, 1)? {
            for plane in self.curves(item, by_parameters, context, import, depth)? {
                import.spend(100)?;
                pieces.extend(LoopPlan::curves_over(&[plane], |at| carrier.point(scale * at))?);
            }
        }
        let whole = Curve::joined(&pieces);
        Ok(if whole.len() == 1 && by_parameters.is_none() { cut(whole[0].clone(), trims) } else { whole })
    }

    fn spline_surface(&self, entity: &Entity, import: &mut Import) -> Result<Option<Surface>, Fault> {
        let mut read = |spline: Spline| {
            let rows = attribute(spline.shape, 2)?.each(|row| row.each(|point| self.vector(point)))?;
            let columns = rows.first().map_or(0, Vec::len);
            if rows.iter().any(|row| row.len() != columns) {
                return Err(Fault("its rows of control points differ in length".into()));
            }
            import.spend(rows.len() * columns / 16)?;
            let weights = spline.weights.map(|rows| rows.each(|row| row.each(Value::number))).transpose()?;
            let knots = [spline.knots(0, 2, rows.len())?, spline.knots(1, 2, columns)?];
            Ok(Surface::nurbs(knots, rows.concat(), weights.and_then(|rows| telling_weights(rows.concat())))?)
        };
        Spline::of(entity, "SURFACE").map(&mut read).transpose().map_err(|fault| entity.blame(fault))
    }

    /// The pieces of a curve between its trims; none for a kind that cannot be read.
    pub fn curves(
        &self,
        entity: &Entity,
        trims: Cuts,
        context: Context,
        import: &mut Import,
        depth: usize,
    ) -> Result<Vec<Curve>, Fault> {
        import.enter(depth)?;
        if let Some(simple) = entity.as_simple(&SIMPLE_CURVES) {
            return self.curves(&simple, trims, context, import, depth + 1);
        }
        let mut read = || match entity.kind() {
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                self.curves(self.follow(entity, 1)?, trims, context, import, depth + 1)
            }
            "EDGE_CURVE" => {
                let ends = [Cut::Point(self.vector(entity.value(1)?)?), Cut::Point(self.vector(entity.value(2)?)?)];
                self.curves(
                    self.follow(entity, 3)?,
                    Some((ends, !entity.value(4)?.is("F"))),
                    context,
                    import,
                    depth + 1,
                )
            }
            "TRIMMED_CURVE" => {
                let own =
                    Some(([self.trim(entity.value(2)?)?, self.trim(entity.value(3)?)?], !entity.value(4)?.is("F")));
                let trims = trims.zip(own).map(|((cuts, forward), (_, sense))| (cuts, forward == sense)).or(own);
                self.curves(self.follow(entity, 1)?, trims, context, import, depth + 1)
            }
            "PCURVE" | "BOUNDED_PCURVE" => self.on_surface(entity, trims, context, import, depth + 1),
            "COMPOSITE_CURVE" | "COMPOSITE_CURVE_ON_SURFACE" | "BOUNDARY_CURVE" | "OUTER_BOUNDARY_CURVE" => {
                let mut pieces = Vec::new();
                for segment in self.follow_all(entity, 1)? {
                    let own = self.curves(self.follow(segment, 2)?, None, context, import, depth + 1)?;
                    import.spend(own.iter().map(|curve| curve.points().len() / 16).sum())?;
                    if segment.value(1)?.is("F") {
                        pieces.extend(own.iter().rev().map(Curve::reversed))
                    } else {
                        pieces.extend(own)
                    }
                }
                let whole = Curve::joined(&pieces);
                let by_points = trims.filter(|(cuts, _)| matches!(cuts[0], Cut::Point(_)));
                Ok(if whole.len() == 1 { cut(whole[0].clone(), by_points) } else { whole })
            }
            "POLYLINE" => Ok(cut(
                Curve::polygon(entity.value(1)?.each(|point| self.vector(point))?)?,
                trims.filter(|(cuts, _)| matches!(cuts[0], Cut::Point(_))),
            )),
            "LINE" if trims.is_some() => {
                let origin = self.vector(entity.value(1)?)?;
                let step = self.step(self.follow(entity, 2)?)?;
                let point = |cut: Cut| match cut {
                    Cut::Point(point) => point,
                    Cut::Parameter(t) => origin + t * step,
                };
                Ok(vec![Curve::polygon(trims.iter().flat_map(|(cuts, _)| cuts.map(point)).collect())?])
            }
            "CIRCLE" | "ELLIPSE" => Ok(vec![self.conic(entity, trims, context.angle)?]),
            "PARABOLA" | "HYPERBOLA" if trims.is_some() => {
                let conic = self.open_conic(entity)?;
                let parameter = |cut: Cut| match cut {
                    Cut::Point(point) => conic.parameter_of(point),
                    Cut::Parameter(t) => t,
                };
                Ok(vec![conic.between(trims.map_or([0.0; 2], |(cuts, _)| cuts.map(parameter)))?])
            }
            kind => {
                let Some(spline) = Spline::of(entity, "CURVE") else {
                    import.tally(format!(
                        "instances of {} cannot be read and were left out",
                        if kind.is_empty() { "complex types" } else { kind }
                    ));
                    return Ok(Vec::new());
                };
                let points = attribute(spline.shape, 1)?.each(|point| self.vector(point))?;
                import.spend(points.len() / 4)?;
                let weights =
                    spline.weights.map(|list| list.each(Value::number)).transpose()?.and_then(telling_weights);
                Ok(cut(Curve::new(spline.knots(0, 1, points.len())?, points, weights)?, trims))
            }
        };
        read().map_err(|fault| entity.blame(fault))
    }

    /// A point is safer than a parameter, whose unit some writers get wrong.
    fn trim(&self, choices: &Value) -> Result<Cut, Fault> {
        match choices.items()?.iter().find(|choice| matches!(choice, Value::Reference(_))) {
            Some(point) => self.vector(point).map(Cut::Point),
            None => attribute(choices.items()?, 0)?.number().map(Cut::Parameter),
        }
    }

    fn conic(&self, entity: &Entity, trims: Cuts, angle: f64) -> Result<Curve, Fault> {
        let (frame, last) =
            (self.placement(self.follow(entity, 1)?, 1.0)?, if entity.kind() == "CIRCLE" { 2 } else { 3 });
        let axes = [frame.x_axis * entity.value(2)?.number()?, frame.y_axis * entity.value(last)?.number()?];
        let turn = |cut: Cut| match cut {
            Cut::Parameter(t) => t * angle,
            Cut::Point(point) => {
                glam::DVec2::from(axes.map(|axis| axis.dot(point - frame.translation) / axis.length_squared()))
                    .to_angle()
            }
        };
        let ([start, end], sign) =
            trims.map_or(([0.0; 2], 1.0), |(cuts, forward)| (cuts.map(turn), if forward { 1.0 } else { -1.0 }));
        let sweep = Some((sign * (end - start)).rem_euclid(TAU)).filter(|sweep| *sweep > 1e-9).unwrap_or(TAU);
        Ok(Curve::arc(frame.translation, axes, start, sign * sweep)?)
    }
}

fn cut(curve: Curve, trims: Cuts) -> Vec<Curve> {
    let Some((mut cuts, forward)) = trims else { return vec![curve] };
    if !forward {
        cuts.reverse();
    }
    let ([start, end], ends, reach) = (curve.knots().domain(), curve.ends(), AT_END * curve.bounds().diagonal());
    let [from, to] = [0, 1].map(|side| match cuts[side] {
        Cut::Parameter(t) => t,
        Cut::Point(point) if point.distance(ends[side]) <= reach => [start, end][side],
        Cut::Point(point) => curve.closest_parameter(point),
    });
    // On a closed curve the part may pass through the start.
    let is_closed = ends[0].distance(ends[1]) <= CLOSED * curve.bounds().diagonal();
    let ranges = if from >= to && is_closed { vec![[from, end], [start, to]] } else { vec![[from, to]] };
    // On an open curve, cuts in the wrong order mean that the sense is stated wrongly.
    let forward = forward != (from > to && !is_closed);
    let is_whole = ranges.len() == 1;
    let pieces: Vec<Curve> = ranges
        .into_iter()
        .filter(|[a, b]| is_whole || b - a > 2e-6 * (end - start))
        .map(|range| curve_within(curve.clone(), range))
        .collect();
    let pieces = if pieces.is_empty() { vec![curve] } else { Curve::joined(&pieces) };
    if forward { pieces } else { pieces.iter().rev().map(Curve::reversed).collect() }
}
