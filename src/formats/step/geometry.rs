//! STEP's points, placements, curves and spline surfaces.

use super::parse::{Entity, File, Value, attribute};
use crate::basis::{KnotVector, MAX_DEGREE};
use crate::formats::Fault;
use crate::formats::import::{Import, curve_within, surface_within, telling_weights};
use crate::surface::{Curve, Surface};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;
use std::iter::repeat_n;

/// Where a curve is cut.
#[derive(Clone, Copy)]
pub enum Trim {
    Point(DVec3),
    Parameter(f64),
}

/// Two cuts, and whether the part between them runs the way the curve does.
pub type Trims = Option<([Trim; 2], bool)>;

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

    /// An `AXIS2_PLACEMENT_3D`, with its origin scaled.
    pub fn placement(&self, entity: &Entity, scale: f64) -> Result<DAffine3, Fault> {
        if !entity.kind().starts_with("AXIS2_PLACEMENT") {
            return Err(entity.blame(Fault("only an axis placement can place a shape".into())));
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

    /// `None` unless it is a spline.
    pub fn surface(&self, entity: &Entity, import: &mut Import) -> Result<Option<Surface>, Fault> {
        if entity.kind() == "RECTANGULAR_TRIMMED_SURFACE" {
            let range =
                |first: usize| Ok::<_, Fault>([entity.value(first)?.number()?, entity.value(first + 1)?.number()?]);
            let ranges = [range(2)?, range(4)?];
            return Ok(self
                .spline_surface(self.follow(entity, 1)?, import)?
                .map(|surface| surface_within(surface, ranges)));
        }
        self.spline_surface(entity, import)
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
    /// `angle` is the file's unit of angle, in radians.
    pub fn curves(
        &self,
        entity: &Entity,
        trims: Trims,
        angle: f64,
        import: &mut Import,
        depth: usize,
    ) -> Result<Vec<Curve>, Fault> {
        import.enter(depth)?;
        let mut read = || match entity.kind() {
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                self.curves(self.follow(entity, 1)?, trims, angle, import, depth + 1)
            }
            "EDGE_CURVE" => {
                let ends = [Trim::Point(self.vector(entity.value(1)?)?), Trim::Point(self.vector(entity.value(2)?)?)];
                self.curves(self.follow(entity, 3)?, Some((ends, !entity.value(4)?.is("F"))), angle, import, depth + 1)
            }
            "TRIMMED_CURVE" => {
                let own =
                    Some(([self.trim(entity.value(2)?)?, self.trim(entity.value(3)?)?], !entity.value(4)?.is("F")));
                let trims = trims.zip(own).map(|((cuts, forward), (_, sense))| (cuts, forward == sense)).or(own);
                self.curves(self.follow(entity, 1)?, trims, angle, import, depth + 1)
            }
            "COMPOSITE_CURVE" | "BOUNDARY_CURVE" | "OUTER_BOUNDARY_CURVE" => {
                let mut pieces = Vec::new();
                for segment in self.follow_all(entity, 1)? {
                    let own = self.curves(self.follow(segment, 2)?, None, angle, import, depth + 1)?;
                    import.spend(own.iter().map(|curve| curve.points().len() / 16).sum())?;
                    if segment.value(1)?.is("F") {
                        pieces.extend(own.iter().rev().map(Curve::reversed))
                    } else {
                        pieces.extend(own)
                    }
                }
                Ok(Curve::joined(&pieces))
            }
            "POLYLINE" => Ok(cut(
                Curve::polygon(entity.value(1)?.each(|point| self.vector(point))?)?,
                trims.filter(|(cuts, _)| matches!(cuts[0], Trim::Point(_))),
            )),
            "LINE" if trims.is_some() => {
                let (origin, vector) = (self.vector(entity.value(1)?)?, self.follow(entity, 2)?);
                let step = self.vector(vector.value(1)?)?.normalize_or_zero() * vector.value(2)?.number()?;
                let point = |cut: Trim| match cut {
                    Trim::Point(point) => point,
                    Trim::Parameter(t) => origin + t * step,
                };
                Ok(vec![Curve::polygon(trims.iter().flat_map(|(cuts, _)| cuts.map(point)).collect())?])
            }
            "CIRCLE" | "ELLIPSE" => Ok(vec![self.conic(entity, trims, angle)?]),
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
    fn trim(&self, choices: &Value) -> Result<Trim, Fault> {
        match choices.items()?.iter().find(|choice| matches!(choice, Value::Reference(_))) {
            Some(point) => self.vector(point).map(Trim::Point),
            None => attribute(choices.items()?, 0)?.number().map(Trim::Parameter),
        }
    }

    fn conic(&self, entity: &Entity, trims: Trims, angle: f64) -> Result<Curve, Fault> {
        let (frame, last) =
            (self.placement(self.follow(entity, 1)?, 1.0)?, if entity.kind() == "CIRCLE" { 2 } else { 3 });
        let axes = [frame.x_axis * entity.value(2)?.number()?, frame.y_axis * entity.value(last)?.number()?];
        let turn = |cut: Trim| match cut {
            Trim::Parameter(t) => t * angle,
            Trim::Point(point) => {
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

fn cut(curve: Curve, trims: Trims) -> Vec<Curve> {
    let Some((mut cuts, forward)) = trims else { return vec![curve] };
    if !forward {
        cuts.reverse();
    }
    let ([start, end], ends, reach) = (curve.knots().domain(), curve.ends(), 1e-6 * curve.bounds().diagonal());
    let [from, to] = [0, 1].map(|side| match cuts[side] {
        Trim::Parameter(t) => t,
        Trim::Point(point) if point.distance(ends[side]) <= reach => [start, end][side],
        Trim::Point(point) => curve.closest_parameter(point),
    });
    // On a closed curve the part may pass through the start.
    let ranges =
        if from > to && ends[0].distance(ends[1]) <= reach { vec![[from, end], [start, to]] } else { vec![[from, to]] };
    let is_whole = ranges.len() == 1;
    let pieces: Vec<Curve> = ranges
        .into_iter()
        .filter(|[a, b]| is_whole || b - a > 2e-6 * (end - start))
        .map(|range| curve_within(curve.clone(), range))
        .collect();
    let pieces = if pieces.is_empty() { vec![curve] } else { Curve::joined(&pieces) };
    if forward { pieces } else { pieces.iter().rev().map(Curve::reversed).collect() }
}
