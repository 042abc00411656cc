//! The soft shadow that the surfaces cast straight down. It is painted under the picture of the scene.

use crate::app::editor::{SurfaceList, grid};
use crate::app::render::View;
use crate::geometry::math::{Bounds, Rule};
use crate::geometry::surface::Coverage;
use eframe::egui::{self, Color32, Rect, vec2};
use glam::{DVec2, dvec2};

/// Cells along each side of the ground, of which the outer ones are room for the blur.
const CELLS: usize = 44;
const MARGIN: usize = 6;
const BLURS: usize = 5;
/// Enough to leave no cell under a surface empty.
const SAMPLES: usize = 6000;
/// A larger model would slow a drag.
const MAX_PATCHES: usize = 3000;
const DARKNESS: f32 = 0.3;

#[derive(Default)]
pub struct Shadow {
    surfaces: SurfaceList,
    bounds: Option<Bounds>,
    /// For each node, how much of the sky is covered.
    cover: Vec<f32>,
}

fn ground_size(bounds: Bounds) -> DVec2 {
    (bounds.max - bounds.min).truncate().max(DVec2::splat(0.2 * bounds.diagonal()))
}

impl Shadow {
    fn cast(surfaces: SurfaceList) -> Self {
        let patches: usize = surfaces.0.iter().map(|(_, surface)| surface.basis().patches.len()).sum();
        let mut points = Vec::new();
        for (_, surface) in surfaces.0.iter().filter(|_| patches <= MAX_PATCHES) {
            let nodes = Rule::midpoints((SAMPLES / surfaces.0.len() / surface.patches().len()).isqrt() + 1).nodes;
            for (index, patch) in
                surface.patches().iter().enumerate().filter(|own| !matches!(surface.coverage(own.0), Coverage::Outside))
            {
                patch.for_grid(&nodes, &nodes, |i, j, jet| {
                    points.extend(surface.holds(index, dvec2(nodes[i], nodes[j])).then_some(jet.position))
                });
            }
        }
        let bounds = Bounds::of(points.iter().copied());
        let mut cover = vec![0.0; (CELLS + 1) * (CELLS + 1)];
        for point in &points {
            let node = (point - bounds.centre()).truncate() / ground_size(bounds) * (CELLS - 2 * MARGIN) as f64
                + 0.5 * CELLS as f64;
            cover[node.y.round() as usize * (CELLS + 1) + node.x.round() as usize] = 1.0;
        }
        for step in [1, CELLS + 1].repeat(BLURS) {
            let sharp = cover.clone();
            for node in step..cover.len() - step {
                cover[node] = (sharp[node - step] + sharp[node] + sharp[node + step]) / 3.0;
            }
        }
        Self { surfaces, bounds: (!points.is_empty()).then_some(bounds), cover }
    }

    /// `model` is the box that the grid is placed by.
    pub fn paint(&mut self, painter: &egui::Painter, rect: Rect, surfaces: SurfaceList, model: Bounds, view: &View) {
        if surfaces != self.surfaces {
            *self = Self::cast(surfaces);
        }
        let Some(bounds) = self.bounds.filter(|_| !view.camera.parallel && view.camera.axes()[2].z > 0.0) else {
            return;
        };
        let height = grid::level(model, 2).min(bounds.min.z);
        let mut mesh = egui::Mesh::default();
        for (node, cover) in self.cover.iter().enumerate() {
            let [column, row] = [node % (CELLS + 1), node / (CELLS + 1)];
            let offset = (dvec2(column as f64, row as f64) - 0.5 * CELLS as f64) / (CELLS - 2 * MARGIN) as f64
                * ground_size(bounds);
            let Some(at) = view.project((bounds.centre().truncate() + offset).extend(height)) else { return };
            mesh.colored_vertex(
                rect.min + vec2(at.x as f32, at.y as f32),
                Color32::from_black_alpha((255.0 * DARKNESS * cover) as u8),
            );
            if column > 0 && row > 0 {
                let [here, below] = [node, node - CELLS - 1].map(|own| own as u32);
                mesh.add_triangle(here, here - 1, below);
                mesh.add_triangle(here - 1, below - 1, below);
            }
        }
        painter.add(mesh);
    }
}
