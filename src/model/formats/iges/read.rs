//! Walks from the independent entities down to their faces and curves.

use super::faces::KnownEdges;
use super::records::{Entity, File, Parameters};
use super::surfaces::SURFACES;
use super::units::UNITS;
use super::walker::Walker;
use crate::geometry::surface::Curve;
use crate::model::formats::bodies::FoundFaces;
use crate::model::formats::import::Import;
use crate::model::formats::{Fault, words};
use glam::{DAffine3, DVec3};
use std::collections::{HashMap, HashSet};

/// Colours, views, drawings, properties and the like: they hold no shape.
const SHAPELESS: [usize; 18] = [0, 123, 124, 302, 304, 306, 308, 310, 312, 314, 316, 322, 402, 404, 406, 410, 502, 504];
/// The forms of entity 402 that are groups.
const GROUPS: [usize; 4] = [1, 7, 14, 15];
/// The form of entity 402 that gives a plane its holes.
const SINGLE_PARENT: usize = 9;
/// Some writers mark a face's parts as independent, so wholes go first and claim their parts.
const WHOLES_FIRST: [usize; 12] = [408, 186, 514, 510, 144, 143, 142, 140, 118, 120, 122, 102];
/// Where the global section states the least distance that the writer tells apart.
const RESOLUTION_FIELD: usize = 18;

/// The faces that stand side by side: in the file itself, in one instance of a subfigure, or in one solid model.
#[derive(Default)]
struct Pool {
    found: FoundFaces,
    edges: KnownEdges,
    /// A group lists entities that also stand on their own.
    members: HashSet<usize>,
}

/// Where an entity is placed: within its pool, and the pool in the document.
#[derive(Clone, Copy)]
struct Setting<'n> {
    in_pool: DAffine3,
    of_pool: DAffine3,
    name: &'n str,
    is_turned: bool,
}

fn is_group(entity: &Entity) -> bool {
    entity.kind == 402 && (GROUPS.contains(&entity.form) || entity.form == SINGLE_PARENT)
}

fn is_face(entity: &Entity) -> bool {
    matches!(entity.kind, 143 | 144 | 510) || SURFACES.contains(&entity.kind)
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    let file = File::parse(text, import)?;
    let scale = length_factor(&file.global, import).map_err(|fault| fault.at("the global section"))?;
    let tolerance = file.global.get(RESOLUTION_FIELD).and_then(|text| words::number(text).ok()).unwrap_or(0.0);
    let mut walker = Walker { file: &file, import, used: HashSet::new(), tolerance, holes: holes_of_planes(&file)? };
    let setting = Setting {
        in_pool: DAffine3::IDENTITY,
        of_pool: DAffine3::from_scale(DVec3::splat(scale)),
        name: "",
        is_turned: false,
    };
    let holds_shape = |entity: &Entity| is_group(entity) || !SHAPELESS.contains(&entity.kind);
    walker.place_roots(|entity| !entity.is_dependent && holds_shape(entity), setting)?;
    if walker.import.is_empty() {
        // Others mark everything as part of something else.
        walker.place_roots(|entity| matches!(entity.kind, 128 | 143 | 144 | 510), setting)?;
    }
    for entity in &file.entities {
        if entity.kind == 128 && !walker.used.contains(&entity.pointer) {
            walker.import.tally("spline surfaces that are marked as parts of other entities were left out with those");
        }
    }
    Ok(())
}

/// The parent and the children of a single-parent associativity.
fn family(entity: &Entity) -> Result<(usize, Vec<usize>), Fault> {
    let values = &mut entity.parameters();
    let [_, count, parent] = values.wholes()?;
    Ok((parent, values.list(count)?))
}

fn holes_of_planes(file: &File) -> Result<HashMap<usize, Vec<usize>>, Fault> {
    let mut holes: HashMap<usize, Vec<usize>> = HashMap::new();
    for entity in file.entities.iter().filter(|entity| (entity.kind, entity.form) == (402, SINGLE_PARENT)) {
        let (parent, children) = family(entity).map_err(|fault| entity.blame(fault))?;
        let is_plane = |pointer: &usize| file.entity(*pointer).is_ok_and(|own| own.kind == 108);
        if is_plane(&parent) {
            holes.entry(parent).or_default().extend(children.into_iter().filter(is_plane));
        }
    }
    Ok(holes)
}

fn length_factor(global: &[String], import: &mut Import) -> Result<f64, Fault> {
    let field = |index: usize| global.get(index).map(|text| text.trim()).filter(|text| !text.is_empty());
    let flag = field(13).map(|text| words::whole(words::number(text)?)).transpose()?;
    let named = || UNITS.iter().find(|unit| field(14).is_some_and(|name| name.eq_ignore_ascii_case(unit.1)));
    let unit = match UNITS.iter().find(|unit| Some(unit.0) == flag).or_else(named) {
        Some(unit) => unit,
        None if import.overrules_unit() => &UNITS[0],
        None if flag.is_none() => {
            import.warnings.push("the file states no unit, so it is in inches, as IGES prescribes".into());
            &UNITS[0]
        }
        None => {
            return Err(Fault(format!(
                "the unit flag {} and the name {} give no known unit; give the true one with --read-as",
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

impl Walker<'_> {
    fn place_roots(&mut self, is_root: impl Fn(&Entity) -> bool, setting: Setting) -> Result<(), Fault> {
        let mut roots: Vec<&Entity> = self.file.entities.iter().filter(|entity| is_root(entity)).collect();
        roots.sort_by_key(|entity| {
            (is_group(entity), WHOLES_FIRST.iter().position(|&kind| kind == entity.kind).unwrap_or(usize::MAX))
        });
        let mut pool = Pool::default();
        for entity in roots {
            if self.used.contains(&entity.pointer) {
                continue;
            }
            if entity.is_auxiliary && !entity.is_dependent && !is_group(entity) {
                self.import.tally("annotations and construction entities were left out");
            } else {
                self.place(entity.pointer, setting, &mut pool, 0)?;
            }
        }
        pool.found.build(self.import).add_as_shells(setting.of_pool, self.import)
    }

    fn place(&mut self, pointer: usize, setting: Setting, pool: &mut Pool, depth: usize) -> Result<(), Fault> {
        let (entity, own) = self.enter(pointer, depth)?;
        if !pool.members.insert(pointer) {
            return Ok(());
        }
        // Writers blank the parts of a whole so that those do not show twice.
        let was_hiding = self.import.hide_if(entity.is_blanked && !entity.is_dependent && !is_group(entity));
        let placed = if entity.kind == 408 {
            self.instance(entity, own, setting, depth + 1)
        } else {
            self.place_entity(entity, Setting { in_pool: setting.in_pool * own, ..setting }, pool, depth + 1)
        };
        self.import.is_hiding = was_hiding;
        placed.map_err(|fault| entity.blame(fault))
    }

    fn place_entity(&mut self, entity: &Entity, setting: Setting, pool: &mut Pool, depth: usize) -> Result<(), Fault> {
        let values = &mut entity.parameters();
        match entity.kind {
            108 if entity.is_hole => {
                if !self.holes.values().any(|holes| holes.contains(&entity.pointer)) {
                    self.import.tally("holes that belong to no plane were left out");
                }
                Ok(())
            }
            _ if is_face(entity) => {
                let mut plan = self
                    .face(entity, values, setting.in_pool, &mut pool.edges, depth)
                    .map_err(|fault| entity.blame(fault));
                if let Ok(plan) = &mut plan {
                    plan.is_turned ^= setting.is_turned;
                }
                pool.found.needs_sewing |= entity.kind != 510;
                let name = self.name(entity, values, setting.name);
                pool.found.push(&name, format!("directory entry {}", entity.pointer), plan, self.import)
            }
            186 | 514 => {
                let mut own = Pool::default();
                let name = self.solid_model(entity, setting, &mut own, depth)?;
                own.found.build(self.import).add_as_part(&name, setting.of_pool, self.import)
            }
            402 if is_group(entity) => {
                let members = match entity.form {
                    SINGLE_PARENT => vec![family(entity)?.0],
                    _ => values.counted()?,
                };
                for member in members {
                    // In the file itself, the groups come last, and bring only what has not come in by itself.
                    let is_done = depth == 1 && self.used.contains(&member);
                    if !is_done && !self.file.entity(member)?.is_auxiliary {
                        self.place(member, setting, pool, depth)?;
                    }
                }
                Ok(())
            }
            kind if SHAPELESS.contains(&kind) => Ok(()),
            _ => {
                let curves = if entity.kind == 142 {
                    self.curve_on_surface(values, depth)?
                } else {
                    self.own_curves(entity, values, depth)?
                };
                let name = self.name(entity, values, setting.name);
                self.import.add_curves(&name, Curve::joined(&curves), setting.of_pool * setting.in_pool)
            }
        }
    }

    /// Gathers the faces of a solid (186) or a shell (514), and returns its name. Each member has a flag that is 0 if it
    /// is to be turned over.
    fn solid_model(
        &mut self,
        entity: &Entity,
        setting: Setting,
        pool: &mut Pool,
        depth: usize,
    ) -> Result<String, Fault> {
        let values = &mut entity.parameters();
        let mut members = if entity.kind == 186 { values.list(2)? } else { Vec::new() };
        let [count] = values.wholes()?;
        members.extend(values.list(2 * count)?);
        let name = self.name(entity, values, setting.name);
        for member in members.chunks_exact(2) {
            let setting = Setting { name: &name, is_turned: setting.is_turned != (member[1] == 0), ..setting };
            if self.file.entity(member[0])?.kind == 514 {
                let (shell, own) = self.enter(member[0], depth)?;
                self.solid_model(shell, Setting { in_pool: setting.in_pool * own, ..setting }, pool, depth + 1)?;
            } else {
                self.place(member[0], setting, pool, depth)?;
            }
        }
        Ok(name)
    }

    /// Entity 408. The subfigure is placed by its own matrix, scaled, placed by the entity's matrix, and then moved by its offset.
    fn instance(&mut self, entity: &Entity, matrix: DAffine3, outer: Setting, depth: usize) -> Result<(), Fault> {
        let values = &mut entity.parameters();
        let [definition] = values.wholes()?;
        let offset = DAffine3::from_translation(values.array()?.into());
        let scale = values.array().ok().filter(|[scale]| *scale != 0.0).map_or(1.0, |[scale]| scale);
        let (definition, own) = self.enter(definition, depth)?;
        let of_pool = outer.of_pool * outer.in_pool * offset * matrix * DAffine3::from_scale(DVec3::splat(scale)) * own;
        let name = words::unescape(definition.text(1).unwrap_or_default());
        let setting = Setting { in_pool: DAffine3::IDENTITY, of_pool, name: &name, is_turned: false };
        let mut pool = Pool::default();
        for member in definition.parameters().skipping(2).counted()? {
            self.place(member, setting, &mut pool, depth)?;
        }
        pool.found.build(self.import).add_as_shells(of_pool, self.import)
    }

    /// Entity 142 on its own: the curve in space or, if there is none, the one in the surface's parameters.
    fn curve_on_surface(&mut self, values: &mut Parameters, depth: usize) -> Result<Vec<Curve>, Fault> {
        let [_, surface, plane, space, _] = values.wholes()?;
        if space > 0 {
            self.used.insert(plane);
            return self.curves(&[space], DAffine3::IDENTITY, depth);
        }
        let was_used = self.used.contains(&surface);
        let base = self.surface(surface, DAffine3::IDENTITY, depth)?;
        if !was_used {
            self.used.remove(&surface);
        }
        let planes = self.curves(&[plane], DAffine3::IDENTITY, depth)?;
        self.import.spend(100 * planes.len())?;
        Ok(crate::geometry::brep::LoopPlan::curves_over(&planes, |at| {
            base.carrier.point(base.to_carrier.transform_point2(at))
        })?)
    }
}
