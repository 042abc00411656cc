//! Walks from the products down to their faces and curves.

use super::assembly::{Product, Scales};
use super::geometry::is_spline_surface;
use super::parse::{Entity, File};
use crate::formats::Fault;
use crate::formats::import::Import;
use crate::surface::Curve;
use glam::{DAffine3, DVec3};
use std::collections::HashSet;

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    let file = File::parse(text)?;
    let products = file.products(import)?;
    let mut reader = Reader { file: &file, import, surfaces: HashSet::new(), edges: HashSet::new() };
    for root in products.iter().filter(|product| !product.is_placed) {
        reader.product(&products, root, DAffine3::IDENTITY, 0)?;
    }
    let is_bare = reader.import.is_empty();
    let context = file.entities.values().find(|entity| entity.part("GLOBAL_UNIT_ASSIGNED_CONTEXT").is_some());
    let is_face = |entity: &Entity| matches!(entity.kind(), "ADVANCED_FACE" | "FACE_SURFACE");
    let is_curve = |entity: &Entity| entity.parts.iter().any(|part| part.kind == "B_SPLINE_CURVE_WITH_KNOTS");
    // Scripts write geometry that belongs to no product.
    for (pass, is_wanted) in
        [&is_face as &dyn Fn(&Entity) -> bool, &is_spline_surface, &is_curve].into_iter().enumerate()
    {
        let is_needed = pass < 2 || reader.import.is_empty();
        for entity in file.entities.values().filter(|entity| is_needed && is_wanted(entity)) {
            if is_bare && !reader.surfaces.contains(&entity.id) {
                let scales = file.scales(context, reader.import)?;
                reader.item(entity, &Setting::new(DAffine3::IDENTITY, scales, ""), 0)?;
            } else if pass == 1 && !reader.surfaces.contains(&entity.id) {
                reader.import.tally("spline surfaces that are no face of any product were left out");
            }
        }
    }
    Ok(())
}

#[derive(Clone)]
struct Setting {
    placement: DAffine3,
    angle: f64,
    name: String,
}

impl Setting {
    fn new(placement: DAffine3, scales: Scales, name: &str) -> Self {
        Self {
            placement: placement * DAffine3::from_scale(DVec3::splat(scales.length)),
            angle: scales.angle,
            name: name.into(),
        }
    }
}

struct Reader<'f, 'a> {
    file: &'f File<'a>,
    import: &'f mut Import,
    /// The surfaces that were read.
    surfaces: HashSet<usize>,
    /// The items and edges that this instance of a product has already given.
    edges: HashSet<usize>,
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
        self.edges = HashSet::new();
        for shape in &product.representations {
            let setting =
                Setting::new(placement, self.file.scales(self.file.follow(shape, 2).ok(), self.import)?, &product.name);
            self.parts(shape, 1, &setting, 0)?;
        }
        product
            .children
            .iter()
            .try_for_each(|&(child, own)| self.product(products, &products[child], placement * own, depth + 1))
    }

    fn parts(&mut self, entity: &Entity, index: usize, setting: &Setting, depth: usize) -> Result<(), Fault> {
        self.file.follow_all(entity, index)?.into_iter().try_for_each(|part| self.item(part, setting, depth + 1))
    }

    fn item(&mut self, entity: &Entity, outer: &Setting, depth: usize) -> Result<(), Fault> {
        self.import.enter(depth)?;
        let setting = &Setting { name: entity.name().unwrap_or_else(|| outer.name.clone()), ..outer.clone() };
        let (file, is_new) = (self.file, self.edges.insert(entity.id));
        let mut read = || match entity.kind() {
            _ if !is_new => Ok(()),
            "AXIS2_PLACEMENT_3D" | "MAPPED_ITEM" => Ok(()),
            "CARTESIAN_POINT" => {
                self.import.tally("single points were left out");
                Ok(())
            }
            "MANIFOLD_SOLID_BREP" | "FACETED_BREP" => self.item(file.follow(entity, 1)?, setting, depth + 1),
            "BREP_WITH_VOIDS" => self
                .item(file.follow(entity, 1)?, setting, depth + 1)
                .and_then(|()| self.parts(entity, 2, setting, depth)),
            "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL" | "ORIENTED_FACE" => {
                self.item(file.follow(entity, 2)?, setting, depth + 1)
            }
            "SHELL_BASED_SURFACE_MODEL"
            | "FACE_BASED_SURFACE_MODEL"
            | "EDGE_BASED_WIREFRAME_MODEL"
            | "OPEN_SHELL"
            | "CLOSED_SHELL"
            | "CONNECTED_FACE_SET"
            | "CONNECTED_EDGE_SET"
            | "GEOMETRIC_SET"
            | "GEOMETRIC_CURVE_SET" => self.parts(entity, 1, setting, depth),
            "ADVANCED_FACE" | "FACE_SURFACE" => {
                let edges = self.face_edges(entity, setting)?;
                self.face(file.follow(entity, 2)?, edges, entity.value(3)?.is("F"), setting)
            }
            "CURVE_BOUNDED_SURFACE" => {
                let edges = file
                    .follow_all(entity, 2)?
                    .into_iter()
                    .map(|edge| Ok((edge.id, self.curves(edge, setting)?)))
                    .collect::<Result<_, Fault>>()?;
                self.face(file.follow(entity, 1)?, edges, false, setting)
            }
            kind if is_spline_surface(entity)
                || kind.contains("SURFACE") && !kind.contains("CURVE")
                || kind == "PLANE" =>
            {
                self.face(entity, Vec::new(), false, setting)
            }
            _ => {
                let curves = self.curves(entity, setting)?;
                self.import.add_curves(&setting.name, curves, setting.placement)
            }
        };
        read().map_err(|fault| entity.blame(fault))
    }

    fn curves(&mut self, entity: &Entity, setting: &Setting) -> Result<Vec<Curve>, Fault> {
        self.file.curves(entity, None, setting.angle, self.import, 0)
    }

    fn face_edges(&mut self, face: &Entity, setting: &Setting) -> Result<Vec<(usize, Vec<Curve>)>, Fault> {
        let (file, mut edges) = (self.file, Vec::new());
        for bound in file.follow_all(face, 1)? {
            let cycle = file.follow(bound, 1)?;
            self.import.enter(0)?;
            if cycle.kind() == "POLY_LOOP" {
                let points = cycle.value(1)?.each(|point| file.vector(point))?;
                self.import.spend(points.len())?;
                edges.push((cycle.id, vec![Curve::polygon(points.iter().chain(points.first()).copied().collect())?]));
            } else if cycle.kind() == "EDGE_LOOP" {
                for oriented in file.follow_all(cycle, 1)? {
                    let edge = file.follow(oriented, 3)?;
                    edges.push((edge.id, self.curves(edge, setting)?));
                }
            }
        }
        Ok(edges)
    }

    fn face(
        &mut self,
        base: &Entity,
        edges: Vec<(usize, Vec<Curve>)>,
        is_turned: bool,
        setting: &Setting,
    ) -> Result<(), Fault> {
        self.surfaces
            .extend([Some(base), self.file.follow(base, 1).ok()].into_iter().flatten().map(|entity| entity.id));
        let surface =
            self.file.surface(base, self.import)?.map(|surface| if is_turned { surface.transposed() } else { surface });
        let all: Vec<Curve> = edges.iter().flat_map(|(_, curves)| curves.clone()).collect();
        if self.import.add_face(&setting.name, surface, &all, setting.placement)? {
            let new = edges.into_iter().filter(|(id, _)| self.edges.insert(*id)).flat_map(|(_, curves)| curves);
            self.import.add_curves(format!("{} edge", setting.name).trim(), new, setting.placement)?;
        }
        Ok(())
    }
}
