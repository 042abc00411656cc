//! Which shape representations there are, in what units, and how they are placed in each other.

use super::geometry::{Context, operator_values};
use super::parse::{Entity, File, Value, attribute};
use crate::geometry::math::UnionFind;
use crate::model::formats::Fault;
use crate::model::formats::import::Import;
use glam::DAffine3;
use std::collections::{HashMap, HashSet};

/// The items that are bodies of their own, and no mere notes on a shape.
const BODIES: [&str; 4] = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP", "SHELL_BASED_SURFACE_MODEL"];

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
    pub definition: usize,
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

    fn of_kind<'f>(&'f self, kind: &'static str) -> impl Iterator<Item = &'f Entity<'a>> {
        self.entities.values().filter(move |entity| entity.kind() == kind)
    }

    /// Pairs of representations: a product's own, and one with further bodies that hangs on an aspect of its shape.
    fn bodies_of_aspects(&self) -> Vec<[&Value<'a>; 2]> {
        let links = || self.of_kind("SHAPE_DEFINITION_REPRESENTATION");
        let own: HashMap<usize, &Value> =
            links().filter_map(|link| Some((self.along(link, &[0])?.id, link.value(1).ok()?))).collect();
        let mut pairs = Vec::new();
        for link in links() {
            let is_aspect = |entity: &&Entity| entity.kind() == "SHAPE_ASPECT";
            let aspect = self.along(link, &[0]).filter(is_aspect).or(self.along(link, &[0, 2]).filter(is_aspect));
            let product = aspect.and_then(|aspect| own.get(&self.along(aspect, &[2])?.id));
            let items = self.along(link, &[1]).and_then(|shape| self.follow_all(shape, 1).ok()).unwrap_or_default();
            let has_body = items.iter().any(|item| BODIES.iter().any(|kind| item.part(kind).is_some()));
            if let (Some(&product), Ok(aspect), true) = (product, link.value(1), has_body) {
                pairs.push([product, aspect]);
            }
        }
        pairs
    }

    /// The items and representations that the file makes invisible: by themselves, by their style, or by their layer.
    pub fn hidden_items(&self) -> HashSet<usize> {
        let mut hidden = HashSet::new();
        let mut pending: Vec<&Entity> =
            self.of_kind("INVISIBILITY").flat_map(|own| self.follow_all(own, 0).unwrap_or_default()).collect();
        while let Some(entity) = pending.pop() {
            if !hidden.insert(entity.id) {
                continue;
            }
            match entity.kind() {
                "STYLED_ITEM" | "OVER_RIDING_STYLED_ITEM" => pending.extend(self.follow(entity, 2)),
                "PRESENTATION_LAYER_ASSIGNMENT" => pending.extend(self.follow_all(entity, 2).unwrap_or_default()),
                _ => {}
            }
        }
        hidden
    }

    /// For each product definition whose shape is kept in another file, that file's name.
    pub fn external_files(&self) -> HashMap<usize, String> {
        let mut renamed = HashMap::new();
        for assignment in self.of_kind("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT") {
            for document in self.follow_all(assignment, 3).unwrap_or_default() {
                renamed.extend(assignment.name().map(|name| (document.id, name)));
            }
        }
        let mut links: Vec<(&Entity, &Entity)> = Vec::new();
        for reference in self.of_kind("APPLIED_DOCUMENT_REFERENCE") {
            let Ok(document) = self.follow(reference, 0) else { continue };
            links.extend(self.follow_all(reference, 2).unwrap_or_default().into_iter().map(|own| (own, document)));
        }
        for definition in self.of_kind("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS") {
            links.extend(self.follow_all(definition, 4).unwrap_or_default().into_iter().map(|own| (definition, own)));
        }
        let named = |(definition, document): (&Entity, &Entity)| {
            Some((definition.id, renamed.get(&document.id).cloned().or_else(|| document.name())?))
        };
        links.into_iter().filter(|link| link.1.kind() == "DOCUMENT_FILE").filter_map(named).collect()
    }

    pub fn products(&self, import: &mut Import) -> Result<Vec<Product<'_, 'a>>, Fault> {
        let is_shape = |entity: &&Entity| {
            entity.kind().ends_with("SHAPE_REPRESENTATION") && matches!(entity.value(1), Ok(Value::List(_)))
        };
        let shapes: Vec<&Entity> = self.entities.values().filter(is_shape).collect();
        let index = |value: &Value| {
            self.get(value).ok().and_then(|entity| shapes.binary_search_by_key(&entity.id, |shape| shape.id).ok())
        };
        let (mut classes, mut placings) = (UnionFind::new(shapes.len()), Vec::new());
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
        for [product, aspect] in self.bodies_of_aspects() {
            if let Some((product, aspect)) = index(product).zip(index(aspect)) {
                classes.join(product, aspect);
            }
        }
        let leaders = classes.into_leaders();
        let mut products: Vec<Product> = shapes.iter().map(|_| Product::default()).collect();
        shapes.iter().zip(&leaders).for_each(|(shape, &leader)| products[leader].representations.push(shape));
        for link in self.of_kind("SHAPE_DEFINITION_REPRESENTATION") {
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
            self.of_kind("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION").filter_map(parent_of).collect();
        for (id, pair, transformation) in placings {
            // Some writers name the assembly first.
            let is_reversed = parents.get(&id) == Some(&products[leaders[pair[0]]].definition);
            let [child, parent] = if is_reversed { [pair[1], pair[0]] } else { pair };
            let mut frame = |shape: usize, placement: &Entity| {
                self.placing(placement, self.scales(self.follow(shapes[shape], 2).ok(), import)?.length)
            };
            let placement = if operator_values(transformation).is_some() {
                frame(parent, transformation)?
            } else {
                let mut axes = [self.follow(transformation, 2)?, self.follow(transformation, 3)?];
                // The axes should come in the order of the shapes, but which shape lists them is surer.
                let lists = |shape: usize, axis: &Entity| {
                    let items = shapes[shape].value(1).and_then(Value::items).unwrap_or_default();
                    usize::from(items.iter().any(|item| matches!(item, Value::Reference(own) if *own == axis.id)))
                };
                let agreement = |axes: [&Entity; 2]| lists(child, axes[0]) + lists(parent, axes[1]);
                let [given, swapped] = [axes, [axes[1], axes[0]]].map(agreement);
                if swapped > given || (swapped == given && is_reversed) {
                    axes.reverse();
                }
                frame(parent, axes[1])? * frame(child, axes[0])?.inverse()
            };
            products[leaders[parent]].children.push((leaders[child], placement));
            products[leaders[child]].is_placed = true;
        }
        for (shape, &leader) in shapes.iter().zip(&leaders) {
            for item in self.follow_all(shape, 1)?.into_iter().filter(|item| item.kind() == "MAPPED_ITEM") {
                let map = self.follow(item, 1)?;
                let Some(child) = index(map.value(1)?) else { continue };
                let mut frame =
                    |shape, placement| self.placing(placement, self.scales(self.follow(shape, 2).ok(), import)?.length);
                let placement =
                    frame(shape, self.follow(item, 2)?)? * frame(shapes[child], self.follow(map, 0)?)?.inverse();
                products[leader].children.push((leaders[child], placement));
                products[leaders[child]].is_placed = true;
            }
        }
        Ok(products)
    }
}
