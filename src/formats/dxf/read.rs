//! From group codes to entities, and from blocks to their places.

use super::curves;
use super::entity::Entity;
use super::units::UNITS;
use crate::formats::Fault;
use crate::formats::import::Import;
use crate::formats::words::{self, excerpt};
use glam::{DAffine3, DVec3};
use std::collections::HashMap;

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

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    let all = entities(text, import)?;
    let section = |name: &str| {
        all.split(|entity| entity.kind == "ENDSEC")
            .find(|run| run.first().is_some_and(|head| head.text(2) == Some(name)))
            .unwrap_or_default()
    };
    let header = section("HEADER").first().map_or(&[][..], |header| &header.groups);
    let code = header.windows(2).find(|pair| pair[0].1 == "$INSUNITS").map_or("0", |pair| pair[1].1);
    let scale = match UNITS.iter().find(|unit| code.parse() == Ok(unit.0)) {
        Some(unit) => import.set_unit(unit.1)?,
        None if code == "0" => 1.0,
        None => return Err(Fault(format!("$INSUNITS is {}, which names no unit that is known here", excerpt(code)))),
    };
    let runs = section("BLOCKS").get(1..).unwrap_or_default().split(|entity| entity.kind == "ENDBLK");
    let blocks = runs.filter_map(|run| Some((run.first()?.text(2)?.to_uppercase(), run))).collect();
    Reader { blocks, import }.place(
        section("ENTITIES").get(1..).unwrap_or_default(),
        DAffine3::from_scale(DVec3::splat(scale)),
        0,
    )
}

struct Reader<'e, 'a> {
    blocks: HashMap<String, &'e [Entity<'a>]>,
    import: &'e mut Import,
}

impl Reader<'_, '_> {
    fn place(&mut self, entities: &[Entity], placement: DAffine3, depth: usize) -> Result<(), Fault> {
        self.import.enter(depth)?;
        for run in entities.chunk_by(|_, next| matches!(next.kind, "VERTEX" | "ATTRIB" | "SEQEND")) {
            let entity = &run[0];
            self.import.spend(run.iter().map(|entity| 1 + entity.groups.len() / 16).sum())?;
            let mut read = || {
                if entity.number(67, 0.0)? == 1.0 {
                    self.import.tally("entities in paper space were left out");
                } else if entity.kind == "INSERT" {
                    self.insert(entity, placement, depth + 1)?;
                } else if let Some((curves, plane)) = curves::read(run)? {
                    self.import.add_curves(
                        &layer_name(entity.text(8).unwrap_or_default()),
                        curves,
                        placement * plane,
                    )?;
                } else {
                    self.import.tally(format!("{} entities are no curves and were left out", excerpt(entity.kind)));
                }
                Ok(())
            };
            read().map_err(|fault: Fault| {
                fault.at_innermost("line", format_args!("{} ({})", entity.line, excerpt(entity.kind)))
            })?;
        }
        Ok(())
    }

    fn insert(&mut self, entity: &Entity, placement: DAffine3, depth: usize) -> Result<(), Fault> {
        let name = entity.text(2).unwrap_or_default();
        let block = *self
            .blocks
            .get(&name.to_uppercase())
            .ok_or_else(|| Fault(format!("there is no block {}", excerpt(name))))?;
        let scale =
            DAffine3::from_scale(DVec3::new(entity.number(41, 1.0)?, entity.number(42, 1.0)?, entity.number(43, 1.0)?));
        let outer = placement
            * entity.plane()?
            * DAffine3::from_translation(entity.point(10)?)
            * DAffine3::from_rotation_z(entity.number(50, 0.0)?.to_radians());
        let (inner, pitch) = (
            scale * DAffine3::from_translation(-block[0].point(10)?),
            DVec3::new(entity.number(44, 0.0)?, entity.number(45, 0.0)?, 0.0),
        );
        let [columns, rows] =
            [words::whole(entity.number(70, 1.0)?)?.max(1), words::whole(entity.number(71, 1.0)?)?.max(1)];
        let mut cells =
            (0..columns).flat_map(|column| (0..rows).map(move |row| DVec3::new(column as f64, row as f64, 0.0)));
        cells.try_for_each(|cell| {
            self.place(&block[1..], outer * DAffine3::from_translation(cell * pitch) * inner, depth)
        })
    }
}

/// Undoes `\U+` escapes. Layer 0 is no name.
fn layer_name(layer: &str) -> String {
    let mut parts = layer.split("\\U+");
    let mut units: Vec<u16> = parts.next().filter(|_| layer != "0").unwrap_or_default().encode_utf16().collect();
    for part in parts {
        let code = part.get(..4).and_then(|digits| u16::from_str_radix(digits, 16).ok());
        units.extend(code.into_iter().chain(part[if code.is_some() { 4 } else { 0 }..].encode_utf16()));
    }
    String::from_utf16_lossy(&units)
}
