//! Makes solids of shells that a file gives as loose faces, with no word on what is inside.
//!
//! A closed shell is a void if it lies within another and faces the other way. Every other closed shell faces outward.

use super::solids::enclosed_volume;
use crate::geometry::math::Bounds;
use crate::geometry::mesh::{MAX_TRIANGLES, Tessellation};
use crate::geometry::surface::Surface;
use glam::DVec3;
use std::cell::OnceCell;
use std::f64::consts::TAU;

/// Shells are compared as meshes that follow them to this share of their size.
const MESH_TOLERANCE: f64 = 1e-3;
/// A shell is within another if so many of its points are, spread over all its faces.
const TESTED_POINTS: usize = 32;

struct Closed {
    faces: Vec<Surface>,
    /// Its number among all the shells.
    number: usize,
    volume: f64,
    bounds: Bounds,
    triangles: OnceCell<Vec<[DVec3; 3]>>,
}

impl Closed {
    fn triangles(&self) -> &[[DVec3; 3]] {
        self.triangles.get_or_init(|| {
            let meshes = Tessellation::sewn(&self.faces, MESH_TOLERANCE * self.bounds.diagonal(), MAX_TRIANGLES);
            let mut triangles = Vec::new();
            for mesh in meshes.unwrap_or_default() {
                triangles
                    .extend(mesh.triangles.iter().map(|triangle| triangle.vertices.map(|k| mesh.vertices[k].position)));
            }
            triangles
        })
    }

    /// By the winding number: the sum of the triangles' solid angles, each by Van Oosterom and Strackee's formula.
    fn holds(&self, point: DVec3) -> bool {
        let mut half_angles = 0.0;
        for triangle in self.triangles() {
            let [a, b, c] = triangle.map(|corner| (corner - point).normalize_or_zero());
            half_angles += a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a));
        }
        (half_angles / TAU).abs() > 0.5
    }

    fn surrounds(&self, other: &Self) -> bool {
        let centre = other.bounds.centre();
        if centre.clamp(self.bounds.min, self.bounds.max) != centre {
            return false;
        }
        let triangles = other.triangles();
        let mut tested = triangles.iter().step_by(triangles.len().div_ceil(TESTED_POINTS).max(1));
        !triangles.is_empty() && tested.all(|triangle| self.holds(triangle[0]))
    }
}

/// Turns the closed shells the right way, and moves the faces of each void to the shell around it.
pub fn gather_solids(faces: &mut [Surface], shells: &mut Vec<Vec<usize>>) {
    let mut closed = Vec::new();
    for (number, shell) in shells.iter().enumerate() {
        let own: Vec<Surface> = shell.iter().map(|&face| faces[face].clone()).collect();
        let volume = enclosed_volume(&own);
        if volume != 0.0 {
            let bounds = own.iter().map(Surface::bounds).fold(Bounds::EMPTY, Bounds::union);
            closed.push(Closed { faces: own, number, volume, bounds, triangles: OnceCell::new() });
        }
    }
    closed.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    let mut solids: Vec<&Closed> = Vec::new();
    for shell in &closed {
        let around = solids.iter().rfind(|solid| solid.volume * shell.volume < 0.0 && solid.surrounds(shell));
        if (shell.volume < 0.0) != around.is_some() {
            for &face in &shells[shell.number] {
                faces[face] = faces[face].transposed();
            }
        }
        match around {
            Some(solid) => {
                let void = std::mem::take(&mut shells[shell.number]);
                shells[solid.number].extend(void);
            }
            None => solids.push(shell),
        }
    }
    shells.retain(|shell| !shell.is_empty());
}
