//! A small picture of a document, painted with egui's own triangles from back to front.

use crate::geometry::math::hull::box_of;
use crate::geometry::math::polygon;
use crate::geometry::mesh::Tessellation;
use crate::model::document::Document;
use crate::solve::optimise::Monitor;
use eframe::egui::{self, Color32, Rect, Shape, vec2};
use glam::{DVec2, DVec3, dvec2, dvec3};

const CELLS: usize = 500;
/// Films that are not drafted with so much work show as their frames. It takes about a seventh of a second.
const BUDGET: f64 = 150e3;
const EYE: DVec3 = dvec3(0.42, -0.76, 0.5);
const LIGHT: DVec3 = dvec3(-0.35, -0.45, 0.82);
const COLOUR: DVec3 = dvec3(150.0, 200.0, 235.0);

/// Its points lie in a box of size 1 around the origin, with y downward.
#[derive(Default)]
pub struct Thumbnail {
    triangles: Vec<([DVec2; 3], Color32)>,
    lines: Vec<Vec<DVec2>>,
    corner_names: Vec<(String, DVec2)>,
    extent: DVec2,
}

impl Thumbnail {
    pub fn of(mut document: Document) -> Self {
        document.follow_inputs();
        let monitor = Monitor::default().allowing(Some(BUDGET));
        let fineness = 2e-3 * document.bounds().diagonal();
        let mut facets = Vec::new();
        let mut lines = Vec::new();
        for object in document.visible() {
            let surface = match object.film().filter(|film| film.is_pending()) {
                Some(film) => film.draft(&mut Default::default(), &monitor).ok().map(|draft| draft.surface),
                None => object.surface().cloned(),
            };
            let Some(surface) = surface else {
                lines.extend(
                    object
                        .film()
                        .into_iter()
                        .flat_map(|film| film.frame.as_curves())
                        .map(|part| part.curve.polyline(fineness)),
                );
                continue;
            };
            let mesh = Tessellation::even(&surface, CELLS);
            facets.extend(
                mesh.triangles.iter().map(|triangle| triangle.vertices.map(|vertex| mesh.vertices[vertex].position)),
            );
        }
        let depth = |corners: &[DVec3; 3]| corners.iter().sum::<DVec3>().dot(EYE);
        facets.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        let right = DVec3::Z.cross(EYE).normalize();
        let seen = |point: &DVec3| dvec2(point.dot(right), -point.dot(EYE.cross(right)));
        let [low, high] = box_of(facets.iter().flatten().chain(lines.iter().flatten()).map(seen));
        let size = (high - low).max_element();
        let placed = |point: &DVec3| (seen(point) - low.midpoint(high)) / size;
        let lit = |corners: &[DVec3; 3]| {
            let normal = polygon::area_vector(corners).normalize_or_zero();
            let colour = COLOUR * (0.4 + 0.6 * (normal.dot(EYE).signum() * normal.dot(LIGHT)).max(0.0));
            (corners.each_ref().map(placed), Color32::from_rgb(colour.x as u8, colour.y as u8, colour.z as u8))
        };
        let lines = lines.iter().map(|line| line.iter().map(placed).collect()).collect();
        let names = document.objects.iter().flat_map(|object| object.marks.corner_names.all());
        let corner_names = names.map(|(name, point)| (name.clone(), placed(point))).collect();
        Self { corner_names, triangles: facets.iter().map(lit).collect(), lines, extent: (high - low) / size }
    }

    pub fn paint(&self, ui: &egui::Ui, rect: Rect) {
        let scale = (dvec2(rect.width().into(), rect.height().into()) / self.extent).min_element();
        let on_screen = |point: &DVec2| rect.center() + vec2((scale * point.x) as f32, (scale * point.y) as f32);
        let mut mesh = egui::Mesh::default();
        for (corners, colour) in &self.triangles {
            let first = mesh.vertices.len() as u32;
            corners.iter().for_each(|corner| mesh.colored_vertex(on_screen(corner), *colour));
            mesh.add_triangle(first, first + 1, first + 2);
        }
        ui.painter().add(mesh);
        for (name, point) in &self.corner_names {
            let at = on_screen(point) + 9.0 * (on_screen(point) - rect.center()).normalized();
            ui.painter().text(
                at,
                egui::Align2::CENTER_CENTER,
                name,
                egui::FontId::proportional(12.0),
                ui.visuals().text_color(),
            );
        }
        for line in &self.lines {
            ui.painter().add(Shape::line(line.iter().map(on_screen).collect(), (1.5, ui.visuals().text_color())));
        }
    }
}
