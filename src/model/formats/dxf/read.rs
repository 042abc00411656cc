//! From group codes to entities, and from blocks to their places.

use super::entity::{Entity, Flaw};
use super::meshes::{LooseFaces, Polygons};
use super::names::unescaped;
use super::units::UNITS;
use super::visibility::{DEFAULT_LAYER, Visibility};
use super::{curves, meshes};
use crate::geometry::surface::{MAX_IRREGULAR_FACES, check_points, repair};
use crate::model::document::Geometry;
use crate::model::formats::Fault;
use crate::model::formats::import::Import;
use crate::model::formats::labels::MAX_LETTERS;
use crate::model::formats::words::{self, excerpt};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, HashMap};

/// A bit of a block's group 70: its entities are in another file.
const EXTERNAL: usize = 4;

pub fn recognises(text: &str) -> bool {
    let mut lines = text.trim_start().lines().map(str::trim);
    std::iter::from_fn(|| lines.next().zip(lines.next())).find(|group| group.0 != "999") == Some(("0", "SECTION"))
}

fn entities<'a>(text: &'a str, import: &mut Import) -> Result<Vec<Entity<'a>>, Fault> {
    let (mut entities, mut lines) = (Vec::<Entity>::new(), (1..).zip(text.lines().map(str::trim)));
    while let Some(((line, code), (_, value))) = lines.find(|(_, code)| !code.is_empty()).zip(lines.next()) {
        match (
            code.parse().map_err(|_| Fault(format!("line {line}: expected a group code, found {}", excerpt(code))))?,
            entities.last_mut(),
        ) {
            (0, _) if value == "EOF" => return Ok(entities),
            (0, _) => entities.push(Entity { kind: value, line, groups: Vec::new() }),
            (code, Some(entity)) => entity.groups.push((code, value)),
            _ => {}
        }
    }
    if entities.last().is_some_and(|last| last.kind != "ENDSEC") {
        return Err(Fault("the file ends in the middle of a section; it was cut short".into()));
    }
    import.warnings.push("the file lacks its EOF mark, so it may have been cut short".into());
    Ok(entities)
}

/// `was_binary` says that the user's file has no lines to name in a message.
pub fn read(text: &str, was_binary: bool, import: &mut Import) -> Result<(), Fault> {
    let all = entities(text, import)?;
    let section = |name: &str| {
        all.split(|entity| entity.kind == "ENDSEC")
            .find(|run| run.first().is_some_and(|head| head.text(2) == Some(name)))
            .unwrap_or_default()
    };
    let contents = |name: &str| section(name).get(1..).unwrap_or_default();
    let (scale, unit_name) = unit(section("HEADER").first(), import)?;
    let drawn = [contents("ENTITIES"), contents("BLOCKS")];
    let visibility = Visibility::new(contents("TABLES"), drawn, import.take_layer_choice())?;
    let runs = contents("BLOCKS").split(|entity| entity.kind == "ENDBLK");
    let blocks = runs.filter_map(|run| Some((run.first()?.text(2)?.to_uppercase(), run))).collect();
    let model = Context { placement: DAffine3::IDENTITY, layer: DEFAULT_LAYER, depth: 0 };
    Reader { blocks, visibility, scale, unit_name, was_binary, import }.place(contents("ENTITIES"), model)
}

/// The factor for the drawing's lengths, and the name of its unit.
fn unit(header: Option<&Entity>, import: &mut Import) -> Result<(f64, &'static str), Fault> {
    let groups = header.map_or(&[][..], |header| &header.groups);
    let code = groups.windows(2).find(|pair| pair[0].1 == "$INSUNITS").map_or("0", |pair| pair[1].1);
    match UNITS.iter().find(|unit| code.parse() == Ok(unit.0)) {
        Some(&(_, millimetres, name)) => Ok((import.set_known_unit(millimetres), name)),
        None if code.parse() == Ok(0) || import.overrules_unit() => Ok((1.0, "no unit")),
        None => {
            Err(Fault(format!("$INSUNITS is {}, which names no unit; give the true one with --read-as", excerpt(code))))
        }
    }
}

/// The words of a text that could be a corner's name. A number with decimals is a level or a dimension.
fn label_of(entity: &Entity) -> Option<String> {
    let text = unescaped(entity.text(1).filter(|_| matches!(entity.kind, "TEXT" | "MTEXT"))?);
    let is_name = (1..=MAX_LETTERS).contains(&text.chars().count())
        && text.starts_with(char::is_alphanumeric)
        && !text.contains(['\\', '{', '.', ',', '%', '=']);
    is_name.then_some(text)
}

/// What the entities of a block take from the `INSERT` that places them.
#[derive(Clone, Copy)]
struct Context<'a> {
    placement: DAffine3,
    layer: &'a str,
    depth: usize,
}

struct Reader<'e, 'a> {
    blocks: HashMap<String, &'e [Entity<'a>]>,
    visibility: Visibility,
    /// From the drawing's unit to the document's.
    scale: f64,
    unit_name: &'static str,
    was_binary: bool,
    import: &'e mut Import,
}

impl Reader<'_, '_> {
    fn place(&mut self, entities: &[Entity], outer: Context) -> Result<(), Fault> {
        self.import.enter(outer.depth)?;
        // For each layer, with the first of them.
        let mut loose_faces: BTreeMap<String, (&Entity, LooseFaces)> = BTreeMap::new();
        for run in entities.chunk_by(|_, next| matches!(next.kind, "VERTEX" | "ATTRIB" | "SEQEND")) {
            let entity = &run[0];
            self.import.spend(run.iter().map(|entity| 1 + entity.groups.len() / 16).sum())?;
            let layer = self.visibility.layer_of(entity, outer.layer);
            let outcome = match self.visibility.why_left_out(entity, &layer) {
                Err(fault) => Err(fault.into()),
                Ok(Some(warning)) => {
                    self.import.tally(warning);
                    continue;
                }
                Ok(None) if entity.kind == "3DFACE" => {
                    let (_, faces) = loose_faces.entry(layer).or_insert_with(|| (entity, LooseFaces::default()));
                    faces.add(entity).map_err(Flaw::from)
                }
                Ok(None) => self.add_entity(run, Context { layer: &layer, ..outer }),
            };
            self.settle(entity, outcome)?;
        }
        for (layer, (first, faces)) in loose_faces {
            let outcome = self.add_cage(first, faces.polygons, Context { layer: &layer, ..outer });
            self.settle(first, outcome)?;
        }
        Ok(())
    }

    /// The word for a place in the file, and the entity's place.
    fn locate(&self, entity: &Entity) -> (&'static str, String) {
        let (word, number) = if self.was_binary { ("group", entity.line.div_ceil(2)) } else { ("line", entity.line) };
        (word, format!("{number} ({})", excerpt(entity.kind)))
    }

    /// Skips a degenerate entity, and passes on any other fault.
    fn settle(&mut self, entity: &Entity, outcome: Result<(), Flaw>) -> Result<(), Fault> {
        let Err(flaw) = outcome else { return Ok(()) };
        let (word, place) = self.locate(entity);
        match flaw {
            Flaw::Fatal(fault) => Err(fault.at_innermost(word, place)),
            Flaw::Degenerate(cause) => {
                self.import.warn_of_one(format!("the entity at {word} {place} was left out: {cause}"));
                self.import.tally("degenerate entities were left out");
                Ok(())
            }
        }
    }

    fn add_entity(&mut self, run: &[Entity], context: Context) -> Result<(), Flaw> {
        let entity = &run[0];
        if entity.kind == "INSERT" {
            self.insert(entity, context)?;
        } else if let Some(points) = self.import.points.as_mut().filter(|_| entity.kind == "POINT") {
            points.push(self.scale * context.placement.transform_point3(entity.point(10)?));
        } else if let Some(label) = label_of(entity) {
            let placement = if entity.kind == "TEXT" { context.placement * entity.plane()? } else { context.placement };
            let point = self.scale * placement.transform_point3(entity.point(10)?);
            self.import.labels.extend(check_points(&[point]).is_ok().then_some((label, point)));
        } else if let Some(polygons) = meshes::read(run)? {
            self.add_cage(entity, polygons, context)?;
        } else if let Some((curves, plane)) = curves::read(run)? {
            for curve in curves {
                let placed = curve.with_points(self.placed(curve.points(), context.placement * plane)?);
                self.add(Geometry::Curve(placed), context.layer)?;
            }
        } else {
            self.import.tally(format!("{} entities are no curves or meshes and were left out", excerpt(entity.kind)));
        }
        Ok(())
    }

    /// The points where the drawing shows them, in the document's unit.
    fn placed(&self, points: &[DVec3], placement: DAffine3) -> Result<Vec<DVec3>, Flaw> {
        let mut points: Vec<DVec3> = points.iter().map(|&point| placement.transform_point3(point)).collect();
        check_points(&points)?;
        if points.iter().all(|&point| point == points[0]) {
            return Err(Flaw::Degenerate("it has no length".into()));
        }
        for point in &mut points {
            *point *= self.scale;
        }
        check_points(&points).map_err(|error| {
            Fault(format!("{error}. The drawing's unit is {}; if that is wrong, use --read-as", self.unit_name))
        })?;
        Ok(points)
    }

    fn add(&mut self, geometry: Geometry, layer: &str) -> Result<(), Fault> {
        self.import.add_to_layer(if layer == DEFAULT_LAYER { "" } else { layer }, geometry, layer)
    }

    fn add_cage(&mut self, entity: &Entity, polygons: Polygons, context: Context) -> Result<(), Flaw> {
        // Spares the repair of a mesh that cannot be used, such as a terrain.
        let odd = polygons.faces.iter().filter(|face| face.len() != 4 || face[2] == face[3]).count();
        if odd > MAX_IRREGULAR_FACES {
            return Err(Flaw::Degenerate(format!(
                "its mesh has {odd} faces that are not quads; the limit is {MAX_IRREGULAR_FACES}"
            )));
        }
        let cage = repair(&self.placed(&polygons.points, context.placement)?, polygons.faces);
        let (word, place) = self.locate(entity);
        for note in cage.notes {
            self.import.warn_of_one(format!("the mesh at {word} {place}: {note}"));
        }
        if cage.faces.is_empty() {
            return Err(Flaw::Degenerate("it has no face".into()));
        }
        if polygons.has_creases {
            self.import.tally("meshes have creases, which were ignored, so the surface is smooth there");
        }
        let surface = meshes::surface(cage.points, &cage.faces, !polygons.is_control_net)?;
        self.import.tally("meshes were read as the cages of smooth surfaces, which round off their facets");
        Ok(self.add(Geometry::Surface(surface), context.layer)?)
    }

    fn insert(&mut self, entity: &Entity, context: Context) -> Result<(), Flaw> {
        let name = entity.text(2).unwrap_or_default();
        let Some(&block) = self.blocks.get(&name.to_uppercase()) else {
            return Err(Flaw::Degenerate(format!("there is no block {}", excerpt(name))));
        };
        if block[0].has_flag(EXTERNAL)? {
            self.import.tally("references to other drawings were left out");
        }
        let scale = DVec3::new(entity.number(41, 1.0)?, entity.number(42, 1.0)?, entity.number(43, 1.0)?);
        let inner = DAffine3::from_scale(scale) * DAffine3::from_translation(-block[0].point(10)?);
        let outer = context.placement
            * entity.plane()?
            * DAffine3::from_translation(entity.point(10)?)
            * DAffine3::from_rotation_z(entity.number(50, 0.0)?.to_radians());
        let pitch = DVec3::new(entity.number(44, 0.0)?, entity.number(45, 0.0)?, 0.0);
        let columns = words::whole(entity.number(70, 1.0)?)?.max(1);
        let rows = words::whole(entity.number(71, 1.0)?)?.max(1);
        for column in 0..columns {
            for row in 0..rows {
                let cell = DAffine3::from_translation(DVec3::new(column as f64, row as f64, 0.0) * pitch);
                self.place(
                    &block[1..],
                    Context { placement: outer * cell * inner, depth: context.depth + 1, ..context },
                )?;
            }
        }
        Ok(())
    }
}
