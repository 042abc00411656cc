//! IGES's surfaces as carriers, with the way from each one's own parameters to the carrier's.

use super::geometry;
use super::records::{Entity, Parameters};
use super::walker::Walker;
use crate::geometry::brep::{Carrier, Profile, ruled_surface};
use crate::geometry::surface::{Curve, check_points};
use crate::model::formats::Fault;
use glam::{DAffine2, DAffine3, DMat2, DVec2, DVec3, dvec2};
use std::f64::consts::TAU;

pub const SURFACES: [usize; 12] = [108, 114, 118, 120, 122, 128, 140, 190, 192, 194, 196, 198];
/// Files round a full turn to a few digits.
const FULL_TURN: f64 = TAU - 1e-5;
/// The share of the parameter range over which an offset's side is found.
const NORMAL_STEP: f64 = 1e-3;

pub struct BaseSurface {
    pub carrier: Carrier,
    /// From the entity's parameters to the carrier's. If it mirrors, their normals are opposite.
    pub to_carrier: DAffine2,
    /// Two corners of the entity's own range, in the carrier's parameters, where it has one.
    pub range: Option<[DVec2; 2]>,
}

impl BaseSurface {
    fn new(carrier: Carrier) -> Self {
        Self { carrier, to_carrier: DAffine2::IDENTITY, range: None }
    }

    pub fn is_mirrored(&self) -> bool {
        self.to_carrier.matrix2.determinant() < 0.0
    }
}

impl Walker<'_> {
    pub fn surface(&mut self, pointer: usize, outer: DAffine3, depth: usize) -> Result<BaseSurface, Fault> {
        let (entity, own) = self.enter(pointer, depth)?;
        self.own_surface(entity, &mut entity.parameters(), outer * own, depth + 1).map_err(|fault| entity.blame(fault))
    }

    /// What is left of `values` are its properties.
    pub fn own_surface(
        &mut self,
        entity: &Entity,
        values: &mut Parameters,
        placement: DAffine3,
        depth: usize,
    ) -> Result<BaseSurface, Fault> {
        match entity.kind {
            114 | 128 => {
                let surface =
                    if entity.kind == 114 { geometry::piecewise_bicubic(values)? } else { geometry::surface(values)? };
                self.import.spend(surface.points().len() / 64)?;
                let placed = if placement == DAffine3::IDENTITY {
                    surface
                } else {
                    surface.mapped(|point| placement.transform_point3(point))
                };
                check_points(placed.points())?;
                let domains = placed.tensor().map(|net| net.knots.each_ref().map(|knots| knots.domain()));
                let range = domains.map(|[us, vs]| [dvec2(us[0], vs[0]), dvec2(us[1], vs[1])]);
                Ok(BaseSurface { range, ..BaseSurface::new(Carrier::Spline(placed)) })
            }
            108 => {
                let [a, b, c, d] = values.array()?;
                let normal = DVec3::new(a, b, c);
                Ok(BaseSurface::new(Carrier::Plane(frame(
                    placement,
                    d * normal / normal.length_squared(),
                    normal,
                    None,
                )?)))
            }
            118 => {
                let [first, second, is_reversed, _] = values.wholes()?;
                let second = self.one_curve(second, placement, depth)?;
                let rails = [
                    self.one_curve(first, placement, depth)?,
                    if is_reversed == 1 { second.reversed() } else { second },
                ];
                self.import.spend(100)?;
                let surface = ruled_surface(rails, entity.form == 0)?;
                Ok(BaseSurface { range: Some([DVec2::ZERO, DVec2::ONE]), ..BaseSurface::new(Carrier::Spline(surface)) })
            }
            120 => self.revolution(values, placement, depth),
            122 => {
                let [directrix] = values.wholes()?;
                let (profile, [start, end]) = self.profile(directrix, placement, depth)?;
                let step = placement.transform_point3(values.array()?.into()) - profile.point(start);
                Ok(BaseSurface {
                    carrier: Carrier::Extruded { profile, step },
                    to_carrier: DAffine2::from_mat2_translation(
                        DMat2::from_diagonal(dvec2(end - start, 1.0)),
                        dvec2(start, 0.0),
                    ),
                    range: Some([dvec2(start, 0.0), dvec2(end, 1.0)]),
                })
            }
            140 => self.offset(values, placement, depth),
            190 | 192 | 194 | 196 | 198 => self.analytic(entity, values, placement, depth),
            kind => Err(Fault(format!("surfaces of type {kind} cannot be read"))),
        }
    }

    fn one_curve(&mut self, pointer: usize, placement: DAffine3, depth: usize) -> Result<Curve, Fault> {
        match <[Curve; 1]>::try_from(Curve::joined(&self.curves(&[pointer], placement, depth)?)) {
            Ok([curve]) => Ok(if curve.knots().is_clamped() { curve } else { curve.refined(&[], 0) }),
            Err(_) => Err(Fault(format!("directory entry {pointer} is not one unbroken curve"))),
        }
    }

    /// With its range of parameters. An arc's parameter is its angle.
    fn profile(&mut self, pointer: usize, placement: DAffine3, depth: usize) -> Result<(Profile, [f64; 2]), Fault> {
        let curve = self.one_curve(pointer, placement, depth)?;
        let entity = self.file.entity(pointer)?;
        if entity.kind != 100 {
            let range = curve.knots().domain();
            return Ok((Profile::Spline(curve), range));
        }
        let [_, x, y, x1, y1, x2, y2] = entity.parameters().array()?;
        let (start, sweep) = geometry::arc_angles([dvec2(x1 - x, y1 - y), dvec2(x2 - x, y2 - y)]);
        Ok((Profile::Arc { curve, start, sweep }, [start, start + sweep]))
    }

    /// Its first parameter runs along the curve and its second is the angle: the other way round from a carrier's.
    fn revolution(&mut self, values: &mut Parameters, placement: DAffine3, depth: usize) -> Result<BaseSurface, Fault> {
        let [line, generatrix] = values.wholes()?;
        let [start, end] = values.array()?;
        let [origin, tip] = self.one_curve(line, placement, depth)?.ends();
        let axis = (tip - origin).try_normalize().ok_or_else(|| Fault("its axis has no direction".into()))?;
        let (profile, [from, to]) = self.profile(generatrix, placement, depth)?;
        let end = if (0.0..FULL_TURN).contains(&(end - start)) && end > start { end } else { start + TAU };
        let axis = axis * placement.matrix3.determinant().signum();
        Ok(BaseSurface {
            carrier: Carrier::Revolved { origin, axis, profile, angles: Some([start, end]) },
            to_carrier: DAffine2::from_mat2(DMat2::from_cols(DVec2::Y, DVec2::X)),
            range: Some([dvec2(start, from), dvec2(end, to)]),
        })
    }

    /// The entity gives a vector that says which side is positive in the middle of the surface.
    fn offset(&mut self, values: &mut Parameters, placement: DAffine3, depth: usize) -> Result<BaseSurface, Fault> {
        let side = placement.transform_vector3(values.array()?.into());
        let [distance] = values.array()?;
        let [pointer] = values.wholes()?;
        self.import.spend(1000)?;
        let base = self.surface(pointer, placement, depth)?;
        let [low, high] = base.range.unwrap_or([-DVec2::ONE, DVec2::ONE]);
        let slope =
            |step: DVec2| base.carrier.point(low.midpoint(high) + step) - base.carrier.point(low.midpoint(high) - step);
        let [du, dv] = DVec2::AXES.map(|axis| slope(NORMAL_STEP * axis * (high - low)));
        let distance = distance * placement.x_axis.length() * du.cross(dv).dot(side).signum();
        Ok(BaseSurface { carrier: base.carrier.offset(distance), ..base })
    }

    /// The plane, cylinder, cone, sphere and torus of solid models. Their angles are in degrees.
    fn analytic(
        &mut self,
        entity: &Entity,
        values: &mut Parameters,
        placement: DAffine3,
        depth: usize,
    ) -> Result<BaseSurface, Fault> {
        let [location] = values.wholes()?;
        let is_parametrised = entity.form == 1;
        let mut sizes = [0.0; 2];
        let mut axis = 0;
        if entity.kind == 196 {
            [sizes[0]] = values.array()?;
        }
        if entity.kind != 196 || is_parametrised {
            [axis] = values.wholes()?;
        }
        match entity.kind {
            192 => [sizes[0]] = values.array()?,
            194 | 198 => sizes = values.array()?,
            _ => {}
        }
        let [reference] = if is_parametrised { values.wholes()? } else { [0] };
        let mut vector = |pointer: usize| -> Result<Option<DVec3>, Fault> {
            if pointer == 0 {
                return Ok(None);
            }
            let (entity, own) = self.enter(pointer, depth)?;
            let vector = DVec3::from(entity.parameters().array()?);
            Ok(Some(if entity.kind == 116 { own.transform_point3(vector) } else { own.transform_vector3(vector) }))
        };
        let frame = frame(
            placement,
            vector(location)?.unwrap_or_default(),
            vector(axis)?.unwrap_or(DVec3::Z),
            vector(reference)?,
        )?;
        let [first, second] = sizes.map(|size| size * placement.x_axis.length());
        let carrier = match entity.kind {
            190 => Carrier::Plane(frame),
            192 => Carrier::cone(frame, first, 0.0),
            194 => Carrier::cone(frame, first, sizes[1].to_radians().tan()),
            196 => Carrier::Torus { frame, major: 0.0, minor: first },
            _ => Carrier::Torus { frame, major: first, minor: second },
        };
        let to_carrier = DAffine2::from_scale(carrier.parameter_scale(1_f64.to_radians()));
        Ok(BaseSurface { to_carrier, ..BaseSurface::new(carrier) })
    }
}

/// A right-handed frame of unit axes, placed.
fn frame(placement: DAffine3, origin: DVec3, axis: DVec3, reference: Option<DVec3>) -> Result<DAffine3, Fault> {
    let z =
        placement.transform_vector3(axis).try_normalize().ok_or_else(|| Fault("its axis has no direction".into()))?;
    let x = reference
        .and_then(|reference| placement.transform_vector3(reference).reject_from_normalized(z).try_normalize());
    let x = x.unwrap_or_else(|| z.any_orthonormal_vector());
    Ok(DAffine3::from_cols(x, z.cross(x), z, placement.transform_point3(origin)))
}
