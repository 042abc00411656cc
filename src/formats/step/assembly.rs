//! Which shape representations there are, in what units, and how they are placed in each other.

use super::geometry::Context;
use super::parse::{Entity, File, Value, attribute};
use crate::formats::Fault;
use crate::formats::import::Import;
use crate::math::Classes;
use glam::DAffine3;
use std::collections::HashMap;

/// The factor that brings a representation's lengths to the document's unit, and what else its geometry needs.
#[derive(Clone, Copy)]
pub struct Scales {
    pub length: f64,
    pub context: Context,
}

/// The representations of one product, and the products that are placed in it.
#[derive(Default)]
pub struct Product<'f, 'a> {
    pub name: String,
    pub representations: Vec<&'f Entity<'a>>,
    pub children: Vec<(usize, DAffine3)>,
    pub is_placed: bool,
    /// False for a representation that only describes an aspect of a product, or belongs to none.
    pub is_product: bool,
    definition: usize,
}

impl<'a> File<'a> {
    /// A unit's size in metres or radians.
    fn unit_size(&self, unit: &Entity, depth: usize) -> Result<f64, Fault> {
        if let Some(values) = unit.part("SI_UNIT") {
            let prefixes = [
                ("$", 1.0),
                ("KILO", 1e3),
                ("HECTO", 1e2),
                ("DECA", 10.0),
                ("DECI", 0.1),
                ("CENTI", 0.01),
                ("MILLI", 1e-3),
                ("MICRO", 1e-6),
                ("NANO", 1e-9),
            ];
            let prefix = attribute(values, values.len().saturating_sub(2))?;
            return prefixes
                .into_iter()
                .find(|(name, _)| prefix.is(name))
                .map(|(_, size)| size)
                .ok_or_else(|| unit.blame(Fault("its SI prefix is unknown".into())));
        }
        let conversion = unit.part("CONVERSION_BASED_UNIT").and_then(<[_]>::last).filter(|_| depth < 4);
        let measure =
            self.get(conversion.ok_or_else(|| unit.blame(Fault("this unit is not defined in SI units".into())))?)?;
        let values = measure.part("MEASURE_WITH_UNIT").unwrap_or(&measure.parts[0].values);
        Ok(attribute(values, 0)?.number()? * self.unit_size(self.get(attribute(values, 1)?)?, depth + 1)?)
    }

    /// The scales of a representation's context.
    pub fn scales(&self, context: Option<&Entity>, import: &mut Import) -> Result<Scales, Fault> {
        let mut scales = Scales { length: 1.0, context: Context { angle: 1.0, tolerance: 0.0 } };
        let uncertainty = || {
            let first = context?.part("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT")?.last()?.items().ok()?.first()?;
            let measure = self.get(first).ok()?;
            measure.part("MEASURE_WITH_UNIT").unwrap_or(&measure.parts[0].values).first()?.number().ok()
        };
        scales.context.tolerance = uncertainty().unwrap_or(0.0);
        let Some(units) = context.and_then(|context| context.part("GLOBAL_UNIT_ASSIGNED_CONTEXT")?.last()) else {
            return Ok(scales);
        };
        for unit in units.each(|unit| self.get(unit))? {
            if unit.part("LENGTH_UNIT").is_some() {
                scales.length = import.set_unit(1e3 * self.unit_size(unit, 0)?).map_err(|fault| unit.blame(fault))?;
            } else if unit.part("PLANE_ANGLE_UNIT").is_some() {
                scales.context.angle = self.unit_size(unit, 0)?;
            }
        }
        Ok(scales)
    }

    /// Follows one attribute after another.
    fn along<'f>(&'f self, entity: &'f Entity<'a>, path: &[usize]) -> Option<&'f Entity<'a>> {
        path.iter().try_fold(entity, |entity, &index| self.follow(entity, index).ok())
    }

    pub fn products(&self, import: &mut Import) -> Result<Vec<Product<'_, 'a>>, Fault> {
        let of_kind = |kind: &'static str| self.entities.values().filter(move |entity| entity.kind() == kind);
        let is_shape = |entity: &&Entity| {
            entity.kind().ends_with("SHAPE_REPRESENTATION") && matches!(entity.value(1), Ok(Value::List(_)))
        };
        let shapes: Vec<&Entity> = self.entities.values().filter(is_shape).collect();
        let index = |value: &Value| {
            self.get(value).ok().and_then(|entity| shapes.binary_search_by_key(&entity.id, |shape| shape.id).ok())
        };
        let (mut classes, mut placings) = (Classes::new(shapes.len()), Vec::new());
        for entity in self.entities.values() {
            let values =
                entity.part("REPRESENTATION_RELATIONSHIP").or_else(|| entity.part("SHAPE_REPRESENTATION_RELATIONSHIP"));
            let Some((first, second)) = values.and_then(|values| index(values.get(2)?).zip(index(values.get(3)?)))
            else {
                continue;
            };
            match entity.part("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION").and_then(<[_]>::last) {
                Some(transformation) => placings.push((entity.id, [first, second], self.get(transformation)?)),
                None => classes.join(first, second),
            }
        }
        let leaders = classes.into_leaders();
        let mut products: Vec<Product> = shapes.iter().map(|_| Product::default()).collect();
        shapes.iter().zip(&leaders).for_each(|(shape, &leader)| products[leader].representations.push(shape));
        for link in of_kind("SHAPE_DEFINITION_REPRESENTATION") {
            if let Some((shape, definition)) = link.value(1).ok().and_then(index).zip(self.along(link, &[0, 2])) {
                if products[leaders[shape]].is_product {
                    continue;
                }
                products[leaders[shape]].is_product = definition.kind().starts_with("PRODUCT_DEFINITION")
                    && self.along(link, &[0]).is_some_and(|own| own.kind() == "PRODUCT_DEFINITION_SHAPE");
                let name = self
                    .along(definition, &[2, 2])
                    .and_then(|product| [1, 0].into_iter().find_map(|index| product.value(index).ok()?.text()));
                (products[leaders[shape]].name, products[leaders[shape]].definition) =
                    (name.unwrap_or_default(), definition.id);
            }
        }
        let parent_of = |link| Some((self.along(link, &[0])?.id, self.along(link, &[1, 2, 3])?.id));
        let parents: HashMap<usize, usize> =
            of_kind("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION").filter_map(parent_of).collect();
        for (id, pair, transformation) in placings {
            let mut frame = |side: usize| {
                let scale = self.scales(self.follow(shapes[pair[side]], 2).ok(), import)?.length;
                Ok::<_, Fault>((leaders[pair[side]], self.placement(self.follow(transformation, 2 + side)?, scale)?))
            };
            let [mut child, mut parent] = [frame(0)?, frame(1)?];
            // Some writers name the assembly first.
            if parents.get(&id) == Some(&products[child.0].definition) {
                std::mem::swap(&mut child, &mut parent);
            }
            products[parent.0].children.push((child.0, parent.1 * child.1.inverse()));
            products[child.0].is_placed = true;
        }
        for (shape, &leader) in shapes.iter().zip(&leaders) {
            for item in self.follow_all(shape, 1)?.into_iter().filter(|item| item.kind() == "MAPPED_ITEM") {
                let map = self.follow(item, 1)?;
                let Some(child) = index(map.value(1)?) else { continue };
                let mut frame = |shape, placement| {
                    self.placement(placement, self.scales(self.follow(shape, 2).ok(), import)?.length)
                };
                let placement =
                    frame(shape, self.follow(item, 2)?)? * frame(shapes[child], self.follow(map, 0)?)?.inverse();
                products[leader].children.push((leaders[child], placement));
                products[leaders[child]].is_placed = true;
            }
        }
        Ok(products)
    }
}
