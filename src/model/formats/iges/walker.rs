//! Follows references between entities, within the limits, and reads the curves that they lead to.

use super::geometry;
use super::records::{Entity, File, Parameters};
use crate::geometry::surface::{Curve, check_points};
use crate::model::formats::import::{Import, MAX_DEPTH};
use crate::model::formats::{Fault, words};
use glam::DAffine3;
use std::collections::{HashMap, HashSet};

pub struct Walker<'a> {
    pub file: &'a File,
    pub import: &'a mut Import,
    /// The entities that have been read, by themselves or as parts of others.
    pub used: HashSet<usize>,
    /// The distance under which the file takes two points as one.
    pub tolerance: f64,
    /// For each bounded plane that has holes, the planes that are those.
    pub holes: HashMap<usize, Vec<usize>>,
}

impl<'a> Walker<'a> {
    /// The entity with its own placement.
    pub fn enter(&mut self, pointer: usize, depth: usize) -> Result<(&'a Entity, DAffine3), Fault> {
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
    pub fn name(&self, entity: &Entity, rest: &mut Parameters, inherited: &str) -> String {
        let properties = rest.counted().and_then(|_| rest.counted()).unwrap_or_default();
        let named = properties
            .into_iter()
            .filter_map(|pointer| self.file.entity(pointer).ok())
            .find(|own| (own.kind, own.form) == (406, 15));
        let fallback = if inherited.is_empty() { &entity.label } else { inherited };
        named.and_then(|property| property.text(1)).map_or(fallback.into(), words::unescape)
    }

    /// The curves that the entities stand for, placed. A composite gives its pieces.
    pub fn curves(&mut self, pointers: &[usize], outer: DAffine3, depth: usize) -> Result<Vec<Curve>, Fault> {
        let mut all = Vec::new();
        for &pointer in pointers {
            let (entity, own) = self.enter(pointer, depth)?;
            let placement = outer * own;
            for curve in
                self.own_curves(entity, &mut entity.parameters(), depth + 1).map_err(|fault| entity.blame(fault))?
            {
                let placed = curve.mapped(|point| placement.transform_point3(point));
                check_points(placed.points())?;
                self.import.spend(placed.points().len() / 16)?;
                all.push(placed);
            }
        }
        Ok(all)
    }

    /// In the entity's own coordinates. What is left of `values` are its properties.
    pub fn own_curves(&mut self, entity: &Entity, values: &mut Parameters, depth: usize) -> Result<Vec<Curve>, Fault> {
        if entity.kind == 102 {
            return self.curves(&values.counted()?, DAffine3::IDENTITY, depth);
        }
        let curve = geometry::curve(entity, values)?;
        if curve.is_none() && entity.kind == 116 {
            self.import.tally("single points were left out");
        } else if curve.is_none() {
            self.import.tally(format!(
                "entities of type {}, form {}, cannot be read and were left out",
                entity.kind, entity.form
            ));
        }
        Ok(Vec::from_iter(curve))
    }
}
