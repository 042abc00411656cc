//! What the renderer is given: surfaces, flat facets, and marks (lines and dots) in three layers.

use super::Style;
use crate::geometry::analysis::Deviation;
use crate::geometry::math::Bounds;
use crate::geometry::surface::Surface;
use crate::solve::sun::ShadowMap;
use glam::DVec3;
use std::sync::Arc;

/// sRGB with straight alpha.
pub type Colour = [u8; 4];

/// Everything in one picture, in world coordinates.
#[derive(Clone, PartialEq)]
pub struct Scene {
    pub style: Style,
    pub bounds: Bounds,
    pub surfaces: Vec<SurfaceItem>,
    pub facets: Vec<Facet>,
    pub marks: Vec<Batch>,
    /// These lie under all else, and hide nothing.
    pub ground: Vec<Facet>,
    /// Without it, lamps that move with the camera light the scene.
    pub sunlight: Option<Sunlight>,
}

#[derive(Clone)]
pub struct Sunlight {
    /// To the sun. It is zero at night.
    pub direction: DVec3,
    pub map: Arc<ShadowMap>,
    /// How far the map's triangles may lie from the surfaces.
    pub tolerance: f64,
}

impl PartialEq for Sunlight {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.map, &other.map)
    }
}

/// How a plainly shaded surface takes the light. `shaders/shading.wgsl` lists these in the same order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finish {
    /// Matte, with another colour on its back, which shows the way that it faces.
    TwoSided,
    Matte,
    Gloss,
    Metal,
    Fabric,
}

/// A flat triangle, with a colour for each corner.
#[derive(Clone, Copy, PartialEq)]
pub struct Facet {
    pub corners: [DVec3; 3],
    pub colours: [Colour; 3],
}

/// Marks that are uploaded together, and only once for as long as a scene holds this very batch.
#[derive(Clone, Default)]
pub struct Batch(pub Arc<Vec<Mark>>);

impl PartialEq for Batch {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl From<Vec<Mark>> for Batch {
    fn from(marks: Vec<Mark>) -> Self {
        Self(Arc::new(marks))
    }
}

#[derive(Clone, PartialEq)]
pub struct SurfaceItem {
    pub surface: Surface,
    /// Its alpha says whether the surface is of the style's fabric.
    pub colour: Colour,
    pub finish: Finish,
    pub outline: Colour,
    /// Whether a face's outline is to stand out from those of its neighbours.
    pub is_highlighted: bool,
    pub deviation: Option<Arc<Deviation>>,
}

/// When a mark is drawn, and what can hide it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// Under all surfaces.
    Behind,
    /// Among them.
    Model,
    /// Over them.
    Overlay,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MarkShape {
    Line,
    Round,
    Square,
}

/// A line or a dot, whose width is in points.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    pub(super) shape: MarkShape,
    pub(super) layer: Layer,
    pub(super) ends: [DVec3; 2],
    pub(super) colours: [Colour; 2],
    pub(super) width: f32,
}

impl Mark {
    pub fn line(layer: Layer, ends: [DVec3; 2], colour: Colour, width: f32) -> Self {
        Self::fading_line(layer, ends, [colour; 2], width)
    }

    pub fn fading_line(layer: Layer, ends: [DVec3; 2], colours: [Colour; 2], width: f32) -> Self {
        Self { shape: MarkShape::Line, layer, ends, colours, width }
    }

    pub fn polyline(layer: Layer, points: &[DVec3], colour: Colour, width: f32) -> impl Iterator<Item = Self> {
        points.windows(2).map(move |pair| Self::line(layer, [pair[0], pair[1]], colour, width))
    }

    pub fn round(layer: Layer, centre: DVec3, fill: Colour, rim: Colour, width: f32) -> Self {
        Self { shape: MarkShape::Round, layer, ends: [centre; 2], colours: [fill, rim], width }
    }

    pub fn square(layer: Layer, centre: DVec3, fill: Colour, rim: Colour, width: f32) -> Self {
        Self { shape: MarkShape::Square, ..Self::round(layer, centre, fill, rim, width) }
    }
}
