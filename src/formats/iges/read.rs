//! Walks from the independent entities down to their curves and surfaces.

use super::geometry;
use super::records::{Entity, File, Parameters};
use super::units::UNITS;
use crate::formats::import::{Import, MAX_DEPTH, curve_on};
use crate::formats::{Fault, words};
use crate::surface::{Curve, Surface};
use glam::{DAffine3, DVec3};
use std::collections::HashSet;

/// Colours, views, drawings, properties and the like: they hold no shape.
const SHAPELESS: [usize; 16] = [0, 123, 124, 302, 304, 306, 308, 310, 312, 314, 316, 322, 402, 404, 406, 410];
const OTHER_SURFACES: [usize; 11] = [108, 114, 118, 120, 122, 140, 190, 192, 194, 196, 198];

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    let file = File::parse(text, import)?;
    let placement = DAffine3::from_scale(DVec3::splat(
        length_factor(&file.global, import).map_err(|fault| fault.at("the global section"))?,
    ));
    let mut reader = Reader { file: &file, import, used: HashSet::new() };
    // Some writers mark a face's parts as independent, so wholes go first and claim their parts.
    let rank = |entity: &&Entity| {
        [408, 186, 514, 510, 144, 143, 142, 102].iter().position(|&kind| kind == entity.kind).unwrap_or(9)
    };
    let mut roots: Vec<&Entity> =
        file.entities.iter().filter(|entity| !entity.is_dependent && !SHAPELESS.contains(&entity.kind)).collect();
    roots.sort_by_key(rank);
    for entity in roots {
        if entity.is_auxiliary && !reader.used.contains(&entity.pointer) {
            reader.import.tally("annotations and construction entities were left out");
        } else if !reader.used.contains(&entity.pointer) {
            reader.place(entity.pointer, placement, "", 0)?;
        }
    }
    if reader.import.is_empty() {
        // Others mark everything as part of something else.
        let mut faces: Vec<&Entity> =
            file.entities.iter().filter(|entity| matches!(entity.kind, 128 | 143 | 144 | 510)).collect();
        faces.sort_by_key(rank);
        for face in faces {
            if !reader.used.contains(&face.pointer) {
                reader.place(face.pointer, placement, "", 0)?;
            }
        }
    }
    let strays = file.entities.iter().filter(|entity| entity.kind == 128 && !reader.used.contains(&entity.pointer));
    strays.for_each(|_| {
        reader.import.tally("spline surfaces that are marked as parts of other entities were left out with those")
    });
    Ok(())
}

fn length_factor(global: &[String], import: &mut Import) -> Result<f64, Fault> {
    let field = |index: usize| global.get(index).map(|text| text.trim()).filter(|text| !text.is_empty());
    let flag = field(13).map(|text| words::whole(words::number(text)?)).transpose()?;
    let named = || UNITS.iter().find(|unit| field(14).is_some_and(|name| name.eq_ignore_ascii_case(unit.1)));
    let unit = match UNITS.iter().find(|unit| Some(unit.0) == flag).or_else(named) {
        Some(unit) => unit,
        None if flag.is_none() => {
            import.warnings.push("the file states no unit, so it is in inches, as IGES prescribes".into());
            &UNITS[0]
        }
        None => {
            return Err(Fault(format!(
                "the unit flag {} and the name {} give no known unit",
                field(13).unwrap_or_default(),
                words::excerpt(field(14).unwrap_or_default())
            )));
        }
    };
    if named().is_some_and(|named| named.0 != unit.0) {
        import.warnings.push(format!("the unit's flag and its name disagree; the flag, {}, was followed", unit.1));
    }
    let scale = field(12).map(words::number).transpose()?.filter(|scale| *scale > 0.0).unwrap_or(1.0);
    if scale != 1.0 {
        import.warnings.push(format!("the model is drawn at a scale of {scale}, and was brought to full size"));
    }
    Ok(import.set_unit(unit.2)? / scale)
}

struct Reader<'a> {
    file: &'a File,
    import: &'a mut Import,
    used: HashSet<usize>,
}

impl<'a> Reader<'a> {
    /// The entity with its own placement.
    fn enter(&mut self, pointer: usize, depth: usize) -> Result<(&'a Entity, DAffine3), Fault> {
        self.import.enter(depth)?;
        let entity = self.file.entity(pointer)?;
        if !self.used.insert(pointer) && !matches!(entity.kind, 502 | 504) {
            self.import.spend(entity.len() / 64)?;
        }
        let (mut placement, mut next) = (DAffine3::IDENTITY, entity.transform);
        for _ in 0..MAX_DEPTH {
            if next == 0 {
                return Ok((entity, placement));
            }
            let matrix = self.file.entity(next).map_err(|fault| entity.blame(fault))?;
            let rows: [f64; 12] = matrix.parameters().array().map_err(|fault| matrix.blame(fault))?;
            if matrix.kind != 124 {
                break;
            }
            (placement, next) = (
                DAffine3::from_cols_array(&std::array::from_fn(|k| rows[k % 3 * 4 + k / 3])) * placement,
                matrix.transform,
            );
        }
        Err(entity.blame(Fault("its transformation is no matrix, or refers to itself".into())))
    }

    /// The name property that follows an entity's own parameters, or else `inherited`, or else its label.
    fn name(&self, entity: &Entity, rest: &mut Parameters, inherited: &str) -> String {
        let properties = rest.counted().and_then(|_| rest.counted()).unwrap_or_default();
        let named = properties
            .into_iter()
            .filter_map(|pointer| self.file.entity(pointer).ok())
            .find(|own| (own.kind, own.form) == (406, 15));
        let fallback = if inherited.is_empty() { &entity.label } else { inherited };
        named.and_then(|property| property.text(1)).map_or(fallback.into(), words::unescape)
    }

    fn place(&mut self, pointer: usize, outer: DAffine3, inherited: &str, depth: usize) -> Result<(), Fault> {
        let (entity, own) = self.enter(pointer, depth)?;
        self.place_entity(entity, outer * own, inherited, depth + 1).map_err(|fault| entity.blame(fault))
    }

    fn place_entity(
        &mut self,
        entity: &Entity,
        placement: DAffine3,
        inherited: &str,
        depth: usize,
    ) -> Result<(), Fault> {
        let values = &mut entity.parameters();
        let (surface, edges) = match entity.kind {
            128 => (Some(geometry::surface(values)?), Vec::new()),
            143 | 144 | 510 => self.face(entity, values, depth)?,
            186 | 514 => {
                let [first, _] = if entity.kind == 186 { values.wholes()? } else { [0; 2] };
                let [count] = values.wholes()?;
                let parts = values.list(2 * count)?.into_iter().step_by(2).chain((first > 0).then_some(first));
                let name = self.name(entity, values, inherited);
                return parts.into_iter().try_for_each(|part| self.place(part, placement, &name, depth));
            }
            408 => return self.instance(values, placement, depth),
            kind if OTHER_SURFACES.contains(&kind) => (None, Vec::new()),
            kind if SHAPELESS.contains(&kind) => return Ok(()),
            _ => {
                let curves = self.own_curves(entity, values, depth)?;
                let name = self.name(entity, values, inherited);
                return self.import.add_curves(&name, curves, placement);
            }
        };
        let name = self.name(entity, values, inherited);
        if self.import.add_face(&name, surface, &edges, placement)? {
            self.import.add_curves(format!("{name} edge").trim(), edges, placement)?;
        }
        Ok(())
    }

    fn instance(&mut self, values: &mut Parameters, placement: DAffine3, depth: usize) -> Result<(), Fault> {
        let ([definition], offset) = (values.wholes()?, values.array()?);
        let scale = values.array().ok().filter(|[scale]| *scale != 0.0).map_or(1.0, |[scale]| scale);
        let (definition, _) = self.enter(definition, depth)?;
        let placement =
            placement * DAffine3::from_translation(offset.into()) * DAffine3::from_scale(DVec3::splat(scale));
        let name = words::unescape(definition.text(1).unwrap_or_default());
        definition
            .parameters()
            .skipping(2)
            .counted()?
            .into_iter()
            .try_for_each(|member| self.place(member, placement, &name, depth))
    }

    fn face(
        &mut self,
        entity: &Entity,
        values: &mut Parameters,
        depth: usize,
    ) -> Result<(Option<Surface>, Vec<Curve>), Fault> {
        let (base, loops) = match entity.kind {
            143 => (values.wholes::<2>()?[1], values.counted()?),
            144 => {
                let [base, _, holes, outer] = values.wholes()?;
                (base, values.list(holes)?.into_iter().chain((outer > 0).then_some(outer)).collect())
            }
            _ => {
                let [base, count, _] = values.wholes()?;
                (base, values.list(count)?)
            }
        };
        let edges = self.all_curves(loops, depth)?;
        Ok((self.surface(base, depth)?, edges))
    }

    fn surface(&mut self, pointer: usize, depth: usize) -> Result<Option<Surface>, Fault> {
        let (entity, placement) = self.enter(pointer, depth)?;
        let surface = (entity.kind == 128)
            .then(|| geometry::surface(&mut entity.parameters()))
            .transpose()
            .map_err(|fault| entity.blame(fault))?;
        let placed = surface.map(|surface| surface.mapped(|point| placement.transform_point3(point)));
        placed.iter().try_for_each(|surface| crate::surface::check_points(surface.points()))?;
        Ok(placed)
    }

    fn all_curves(&mut self, pointers: Vec<usize>, depth: usize) -> Result<Vec<Curve>, Fault> {
        let mut all = Vec::new();
        for pointer in pointers {
            let (entity, placement) = self.enter(pointer, depth)?;
            for curve in
                self.own_curves(entity, &mut entity.parameters(), depth + 1).map_err(|fault| entity.blame(fault))?
            {
                let placed = curve.mapped(|point| placement.transform_point3(point));
                crate::surface::check_points(placed.points())?;
                self.import.spend(placed.points().len() / 16)?;
                all.push(placed);
            }
        }
        Ok(all)
    }

    fn own_curves(&mut self, entity: &Entity, values: &mut Parameters, depth: usize) -> Result<Vec<Curve>, Fault> {
        let mut parts = Vec::new();
        match entity.kind {
            102 => return Ok(Curve::joined(&self.all_curves(values.counted()?, depth)?)),
            141 => {
                for _ in 0..values.wholes::<4>()?[3] {
                    parts.push(values.wholes::<2>()?[0]);
                    values.counted()?;
                }
            }
            142 => match values.wholes()? {
                [_, base, flat, 0, _] => {
                    self.import.tally("edges given only in a surface's parameters were approximated in space, or left out if that surface was");
                    let (surface, flat) = (self.surface(base, depth)?, self.all_curves(vec![flat], depth)?);
                    self.import.spend(100 * flat.len())?;
                    return Ok(surface
                        .iter()
                        .flat_map(|surface| flat.iter().flat_map(|curve| curve_on(surface, curve)))
                        .collect());
                }
                [_, _, flat, spatial, _] => {
                    self.used.insert(flat);
                    parts.push(spatial);
                }
            },
            508 => {
                for _ in 0..values.wholes::<1>()?[0] {
                    let [is_vertex, list, index, _, flat_count] = values.wholes()?;
                    values.numbers(2 * flat_count)?;
                    if is_vertex == 0 {
                        parts.extend(
                            self.enter(list, depth)?
                                .0
                                .parameters()
                                .skipping((5 * index).saturating_sub(4))
                                .wholes::<1>()?,
                        );
                    }
                }
            }
            kind => match geometry::curve(entity, values)? {
                Some(curve) => return Ok(vec![curve]),
                None if kind == 116 => self.import.tally("single points were left out"),
                None => self
                    .import
                    .tally(format!("entities of type {kind}, form {}, cannot be read and were left out", entity.form)),
            },
        }
        self.all_curves(parts, depth)
    }
}
