//! Walks from the products down to their bodies, faces and curves.

use super::assembly::{Product, Scales};
use super::faces::FaceReader;
use super::geometry::{is_spline_surface, operator_values};
use super::parse::{Entity, File};
use crate::model::formats::bodies::{Body, FoundFaces};
use crate::model::formats::import::Import;
use crate::model::formats::{Fault, text};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeSet, HashMap, HashSet};

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    read_placed(text, import, DAffine3::IDENTITY, 0)
}

fn read_placed(text: &str, import: &mut Import, placement: DAffine3, depth: usize) -> Result<(), Fault> {
    let file = File::parse(text)?;
    let products = file.products(import)?;
    let mut reader = Reader {
        file: &file,
        import,
        seen: HashSet::new(),
        bodies: HashMap::new(),
        skips_seen: false,
        hidden: file.hidden_items(),
        external: file.external_files(),
    };
    // A representation that is no product's shape, such as one for validation, may list a product's body again.
    for is_product in [true, false] {
        reader.skips_seen = !is_product;
        for root in products.iter().filter(|root| !root.is_placed && root.is_product == is_product) {
            reader.product(&products, root, placement, depth)?;
        }
    }
    for product in &products {
        reader.external.remove(&product.definition);
    }
    for name in reader.external.values().collect::<BTreeSet<_>>() {
        reader
            .import
            .warn_of_one(format!("the part in the file {name:?} has no place in the assembly, and was left out"));
    }
    if depth == 0 && reader.import.is_empty() {
        reader.loose_geometry()?;
    }
    for entity in file.entities.values() {
        if is_spline_surface(entity) && !reader.seen.contains(&entity.id) {
            reader.import.tally("spline surfaces that are no face of any product were left out");
        }
    }
    Ok(())
}

/// What an item inherits from the representation that lists it.
#[derive(Clone)]
struct Setting {
    placement: DAffine3,
    scales: Scales,
    name: String,
    /// Whether an oriented shell or face around it turns it over.
    is_turned: bool,
}

impl Setting {
    fn new(placement: DAffine3, scales: Scales, name: &str) -> Self {
        let placement = placement * DAffine3::from_scale(DVec3::splat(scales.length));
        Self { placement, scales, name: name.into(), is_turned: false }
    }
}

struct Reader<'f, 'a> {
    file: &'f File<'a>,
    import: &'f mut Import,
    /// The items and surfaces that have been read.
    seen: HashSet<usize>,
    /// The bodies that have been built, for their further instances.
    bodies: HashMap<usize, Body>,
    skips_seen: bool,
    hidden: HashSet<usize>,
    /// The name of the file that holds each such product definition's shape.
    external: HashMap<usize, String>,
}

/// The faces of one item of a representation, as they are found.
struct Gathering<'f, 'a> {
    reader: FaceReader<'f, 'a>,
    found: FoundFaces,
    /// A body may list a face twice.
    visited: HashSet<usize>,
    has_curves: bool,
}

fn is_face(entity: &Entity) -> bool {
    matches!(entity.kind(), "ADVANCED_FACE" | "FACE_SURFACE" | "FACE")
}

fn is_surface(entity: &Entity) -> bool {
    let kind = entity.kind();
    is_spline_surface(entity)
        || (kind.contains("SURFACE") && !kind.contains("CURVE"))
        || matches!(kind, "PLANE" | "CURVE_BOUNDED_SURFACE")
}

impl Reader<'_, '_> {
    fn product(
        &mut self,
        products: &[Product],
        product: &Product,
        placement: DAffine3,
        depth: usize,
    ) -> Result<(), Fault> {
        self.import.enter(depth)?;
        let mut listed = HashSet::new();
        let mut has_shape = !product.children.is_empty();
        for shape in &product.representations {
            let scales = self.file.scales(self.file.follow(shape, 2).ok(), self.import)?;
            let was_hiding = self.import.hide_if(self.hidden.contains(&shape.id));
            for item in self.file.follow_all(shape, 1)? {
                has_shape |= !item.kind().starts_with("AXIS2_PLACEMENT");
                // What is placed is an instance, however often it has been seen.
                let is_repeat = self.skips_seen && self.seen.contains(&item.id);
                if listed.insert(item.id) && !is_repeat {
                    self.body(&[item], &Setting::new(placement, scales, &product.name))?;
                }
            }
            self.import.is_hiding = was_hiding;
        }
        if let Some(name) = self.external.get(&product.definition).filter(|_| !has_shape).cloned() {
            self.other_file(&name, placement, depth + 1)?;
        }
        let skips_seen = std::mem::take(&mut self.skips_seen);
        for &(child, own) in &product.children {
            self.product(products, &products[child], placement * own, depth + 1)?;
        }
        self.skips_seen = skips_seen;
        Ok(())
    }

    /// Reads a part from the file of that name beside this one. The folders in the name are those of another machine.
    fn other_file(&mut self, name: &str, placement: DAffine3, depth: usize) -> Result<(), Fault> {
        let own_name = name.rsplit(['/', '\\', ':']).next().unwrap_or_default();
        let path = self.import.open_files.last().map(|file| file.with_file_name(own_name));
        let Some(path) = path.filter(|path| path.is_file() && !self.import.open_files.contains(path)) else {
            self.import.tally(format!(
                "instances of the part in {own_name:?} were left out, since that is no other file beside this one"
            ));
            return Ok(());
        };
        let bytes = text::bytes_of(&path, text::MAX_FILE_SIZE).map_err(|error| Fault(error.to_string()))?;
        self.import.admit_file(&path, bytes.len())?;
        self.import.open_files.push(path);
        let outcome = text::decode(&bytes, None, &mut Vec::new())
            .and_then(|text| read_placed(&text, self.import, placement, depth));
        self.import.open_files.pop();
        outcome.map_err(|fault| fault.at(format_args!("the part in {own_name:?}")))
    }

    /// Scripts write geometry that belongs to no product.
    fn loose_geometry(&mut self) -> Result<(), Fault> {
        let file = self.file;
        let context = file.entities.values().find(|entity| entity.part("GLOBAL_UNIT_ASSIGNED_CONTEXT").is_some());
        let setting = Setting::new(DAffine3::IDENTITY, file.scales(context, self.import)?, "");
        self.skips_seen = true;
        self.body(&file.entities.values().filter(|entity| is_face(entity)).collect::<Vec<_>>(), &setting)?;
        for entity in file.entities.values().filter(|entity| is_spline_surface(entity)) {
            self.body(&[entity], &setting)?;
        }
        if self.import.is_empty() {
            for entity in file.entities.values().filter(|entity| entity.part("B_SPLINE_CURVE_WITH_KNOTS").is_some()) {
                self.body(&[entity], &setting)?;
            }
        }
        Ok(())
    }

    /// Adds the items' curves, and their faces as one part.
    fn body(&mut self, items: &[&Entity], setting: &Setting) -> Result<(), Fault> {
        let Some(first) = items.first() else { return Ok(()) };
        let name = if setting.name.is_empty() { first.name().unwrap_or_default() } else { setting.name.clone() };
        if let Some(body) = self.bodies.get(&first.id).filter(|_| !self.skips_seen) {
            return body.add_as_part(&name, setting.placement, self.import);
        }
        let reader =
            FaceReader { file: self.file, context: setting.scales.context, edges: HashMap::new(), needs_sewing: false };
        let mut gathering =
            Gathering { reader, found: FoundFaces::default(), visited: HashSet::new(), has_curves: false };
        for item in items {
            self.item(item, setting, &mut gathering, 0)?;
        }
        gathering.found.needs_sewing = gathering.reader.needs_sewing;
        let body = gathering.found.build(self.import);
        // A set of surfaces is no body, but those in it that meet are a shell.
        if first.kind() == "GEOMETRIC_SET" {
            return body.add_as_shells(setting.placement, self.import);
        }
        body.add_as_part(&name, setting.placement, self.import)?;
        if !gathering.has_curves && !self.skips_seen {
            self.bodies.insert(first.id, body);
        }
        Ok(())
    }

    fn item(&mut self, entity: &Entity, outer: &Setting, gathering: &mut Gathering, depth: usize) -> Result<(), Fault> {
        self.import.enter(depth)?;
        let is_repeat = !self.seen.insert(entity.id) && self.skips_seen;
        if is_repeat || !gathering.visited.insert(entity.id) {
            return Ok(());
        }
        let setting = Setting { name: entity.name().unwrap_or_else(|| outer.name.clone()), ..outer.clone() };
        let was_hiding = self.import.hide_if(self.hidden.contains(&entity.id));
        self.new_item(entity, setting, gathering, depth + 1).map_err(|fault| entity.blame(fault))?;
        self.import.is_hiding = was_hiding;
        Ok(())
    }

    fn new_item(
        &mut self,
        entity: &Entity,
        mut setting: Setting,
        gathering: &mut Gathering,
        depth: usize,
    ) -> Result<(), Fault> {
        let file = self.file;
        let mut members = Vec::new();
        match entity.kind() {
            "AXIS2_PLACEMENT_3D" | "MAPPED_ITEM" => {}
            _ if operator_values(entity).is_some() => {}
            "CARTESIAN_POINT" => self.import.tally("single points were left out"),
            "MANIFOLD_SOLID_BREP" | "FACETED_BREP" => members.push(file.follow(entity, 1)?),
            "BREP_WITH_VOIDS" => {
                members.push(file.follow(entity, 1)?);
                members.extend(file.follow_all(entity, 2)?);
            }
            "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL" | "ORIENTED_FACE" => {
                setting.is_turned ^= entity.value(3)?.is("F");
                members.push(file.follow(entity, 2)?);
            }
            "SHELL_BASED_SURFACE_MODEL"
            | "FACE_BASED_SURFACE_MODEL"
            | "EDGE_BASED_WIREFRAME_MODEL"
            | "OPEN_SHELL"
            | "CLOSED_SHELL"
            | "CONNECTED_FACE_SET"
            | "CONNECTED_EDGE_SET"
            | "GEOMETRIC_SET"
            | "GEOMETRIC_CURVE_SET" => members = file.follow_all(entity, 1)?,
            // A complex instance of a solid has its outer shell, and its voids, in parts of their own.
            _ if entity.part("MANIFOLD_SOLID_BREP").is_some() => {
                for value in entity.part("MANIFOLD_SOLID_BREP").unwrap_or_default() {
                    members.push(file.get(value)?);
                }
                for voids in entity.part("BREP_WITH_VOIDS").unwrap_or_default() {
                    members.extend(voids.each(|void| file.get(void))?);
                }
            }
            _ if is_face(entity) || is_surface(entity) => {
                self.note_surfaces(if is_face(entity) { file.follow(entity, 2).unwrap_or(entity) } else { entity });
                let mut plan = gathering.reader.plan(entity, self.import).map_err(|fault| entity.blame(fault));
                if let Ok(plan) = &mut plan {
                    plan.is_turned ^= setting.is_turned;
                }
                gathering.found.push(&setting.name, format!("instance #{}", entity.id), plan, self.import)?;
            }
            _ => {
                let curves = file.curves(entity, None, setting.scales.context, self.import, 0)?;
                gathering.has_curves = true;
                self.import.add_curves(&setting.name, curves, setting.placement)?;
            }
        }
        members.into_iter().try_for_each(|member| self.item(member, &setting, gathering, depth))
    }

    /// Marks a surface as read, with those that it is trimmed or offset from.
    fn note_surfaces(&mut self, surface: &Entity) {
        let file = self.file;
        let mut chain = HashSet::from([surface.id]);
        let mut next = file.follow(surface, 1);
        while let Some(base) = next.ok().filter(|base| is_surface(base) && chain.insert(base.id)) {
            next = file.follow(base, 1);
        }
        self.seen.extend(chain);
    }
}
