//! One surface in the [`Store`]: its Bézier coefficients and its trim, and for each patch a grid that stays within a
//! pixel of it. When a few control points move, only their patches are sent again.

use super::store::{Store, Texel};
use super::{Colour, SurfaceItem, View, trims};
use crate::geometry::patch::{Basis, BezierPatch, Edge, Side};
use crate::geometry::surface::Coverage;
use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// A patch gets up to 2 to this power of cells along a side.
pub const MAX_LEVEL: usize = 9;
const MAX_ERROR_IN_PIXELS: f64 = 0.4;
/// Triangles that reach far off the screen are clipped, which leaves pinholes between them.
const MAX_CELL_IN_PIXELS: f64 = 500.0;
/// As in `shaders/surface.wgsl`. The four lowest bits are the sides at which the surface ends.
const COLLAPSED_BIT: u32 = 16;
const HIGHLIGHTED_BIT: u32 = 32;
const FINISH_UNIT: u32 = 64;
const TINT_UNIT: u32 = 512;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct PatchInstance {
    placement: [f32; 4],
    storage: [u32; 4],
    side_cells: [u32; 4],
    chart: [[f32; 2]; 4],
    albedo: Colour,
    outline: Colour,
    cells: u32,
    trim: u32,
}

struct Stored {
    /// Counted from the upload's first texel.
    first: usize,
    degree: [u32; 2],
    origin: DVec3,
    centre: DVec3,
    size: f64,
    bulge: f64,
    collapsed: Option<Side>,
    /// It is copied here, since each new view asks it of every patch.
    is_trimmed_away: bool,
}

pub struct Upload {
    item: SurfaceItem,
    /// Its texels in the store.
    pub range: Range<usize>,
    patches: Vec<Stored>,
    /// Where the trim's record starts, after the patches.
    trim: Option<usize>,
    /// No patch has the tint of a neighbour.
    tints: Vec<u32>,
}

impl Stored {
    /// `deviation` is a square of Bézier coefficients, or empty.
    fn new(patch: &BezierPatch, first: usize, deviation: &[f64], texels: &mut Vec<Texel>) -> Self {
        let patch = if patch.degree.contains(&1) { Cow::Owned(patch.elevated([2, 2])) } else { Cow::Borrowed(patch) };
        let size = patch.bounds.diagonal().max(1e-300);
        let weight = patch.coefficients[0].w;
        for value in &patch.coefficients {
            texels.push(((value.truncate() / size).extend(value.w) / weight).as_vec4().to_array());
        }
        texels.push([deviation.len().isqrt().saturating_sub(1) as f32; 4]);
        texels.extend(deviation.iter().map(|value| [(value / size) as f32, 0.0, 0.0, 1.0]));
        let degree = patch.degree.map(|degree| degree as u32);
        Self {
            first,
            degree,
            origin: patch.origin,
            centre: patch.bounds.centre(),
            size,
            bulge: patch.bulge(),
            collapsed: patch.collapsed,
            is_trimmed_away: false,
        }
    }
}

impl Upload {
    /// With its texels, which have yet to get their range in the store.
    pub fn pack(item: &SurfaceItem) -> (Self, Vec<Texel>) {
        let mut texels = Vec::new();
        let mut patches = Vec::new();
        let mut tints: Vec<u32> = Vec::new();
        let mut deviations =
            item.deviation.iter().flat_map(|own| own.coefficients.chunks_exact((own.degree + 1).pow(2)));
        for (index, (patch, plan)) in item.surface.patches().iter().zip(&item.surface.basis().patches).enumerate() {
            let stored = Stored::new(patch, texels.len(), deviations.next().unwrap_or_default(), &mut texels);
            patches
                .push(Stored { is_trimmed_away: matches!(item.surface.coverage(index), Coverage::Outside), ..stored });
            let is_taken = |tint: &u32| {
                plan.edges
                    .iter()
                    .any(|edge| matches!(edge, Edge::Seam { patch, .. } if tints.get(*patch) == Some(tint)))
            };
            tints.push((0..5).find(|tint| !is_taken(tint)).unwrap_or(0));
        }
        let record = trims::record(&item.surface);
        let trim = (!record.is_empty()).then_some(texels.len());
        texels.extend(record);
        (Self { item: item.clone(), range: 0..0, patches, trim, tints }, texels)
    }

    pub fn basis(&self) -> &Arc<Basis> {
        self.item.surface.basis()
    }

    pub fn is_of(&self, item: &SurfaceItem) -> bool {
        self.item.surface.is(&item.surface)
            && self.item.deviation.as_ref().map(Arc::as_ptr) == item.deviation.as_ref().map(Arc::as_ptr)
            && self.looks_like(item)
    }

    fn looks_like(&self, item: &SurfaceItem) -> bool {
        let look = |item: &SurfaceItem| (item.colour, item.finish, item.outline, item.is_highlighted);
        look(&self.item) == look(item)
    }

    pub fn has_trim(&self) -> bool {
        self.trim.is_some()
    }

    pub fn patch_count(&self) -> usize {
        self.patches.len()
    }

    /// Follows an item of the same basis, and returns the patches that have changed. `None` if it must be made anew.
    pub fn follow(&mut self, store: &mut Store, item: &SurfaceItem) -> Option<Vec<usize>> {
        let old = &self.item;
        let basis = item.surface.basis();
        let mut moved_patches = Vec::new();
        if !item.surface.is(&old.surface) {
            let moved: Vec<bool> =
                item.surface.points().iter().zip(old.surface.points()).map(|(new, old)| new != old).collect();
            let has_moved = |&patch: &usize| basis.patches[patch].stencil.iter().any(|&point| moved[point]);
            moved_patches.extend((0..basis.patches.len()).filter(has_moved));
        }
        if item.deviation.as_ref().map(Arc::as_ptr) != old.deviation.as_ref().map(Arc::as_ptr)
            || (item.deviation.is_some() && !moved_patches.is_empty())
            || !trims::are_alike(&item.surface, &old.surface)
        {
            return None;
        }
        let looks_alike = self.looks_like(item);
        self.item = item.clone();
        let mut texels = Vec::new();
        for &index in &moved_patches {
            let Stored { first, is_trimmed_away, .. } = self.patches[index];
            let patch = basis.bezier(&basis.patches[index], item.surface.points());
            self.patches[index] = Stored { is_trimmed_away, ..Stored::new(&patch, first, &[], &mut texels) };
            store.overwrite(self.range.start + first, &texels);
            texels.clear();
        }
        Some(if looks_alike { moved_patches } else { (0..self.patches.len()).collect() })
    }

    pub fn may_show(&self, index: usize, view: &View) -> bool {
        view.may_see(self.patches[index].centre, 0.5 * self.patches[index].size) && !self.patches[index].is_trimmed_away
    }

    /// The cells that a patch's grid needs along a side.
    pub fn cells(&self, index: usize, (view, pixels_per_point): &(View, f64)) -> u32 {
        let patch = &self.patches[index];
        let closest_pixel = 0.3 * view.world_per_point(view.camera.target);
        let pixel = view.world_per_point(patch.centre + 0.5 * patch.size * view.camera.axes()[2]).max(closest_pixel)
            / pixels_per_point;
        let needed = (patch.bulge / (MAX_ERROR_IN_PIXELS * pixel)).sqrt().ceil() as u32;
        let needed = needed.max((patch.size / (MAX_CELL_IN_PIXELS * pixel)) as u32);
        needed.clamp(1, 1 << MAX_LEVEL).next_power_of_two()
    }

    /// `cells` is for each patch of this surface.
    pub fn instance(&self, index: usize, cells: &[u32], view: &View) -> PatchInstance {
        let patch = &self.patches[index];
        let plan = &self.basis().patches[index];
        let camera = &view.camera;
        let mut flags = COLLAPSED_BIT * u32::from(patch.collapsed.is_some())
            + HIGHLIGHTED_BIT * u32::from(self.item.is_highlighted)
            + FINISH_UNIT * self.item.finish as u32
            + TINT_UNIT * self.tints[index];
        let mut side_cells = [cells[index]; 4];
        for (side, edge) in plan.edges.iter().enumerate() {
            let ends_here = match *edge {
                Edge::Seam { patch: neighbour, .. } if !self.patches[neighbour].is_trimmed_away => {
                    side_cells[side] = cells[index].min(cells[neighbour]);
                    false
                }
                Edge::Seam { .. } => true,
                _ => *edge == Edge::Boundary && patch.collapsed.is_none_or(|collapsed| collapsed as usize != side),
            };
            flags += u32::from(ends_here) << side;
        }
        PatchInstance {
            placement: camera.local_from_world(patch.origin).extend(patch.size / camera.distance).as_vec4().into(),
            storage: [(self.range.start + patch.first) as u32, patch.degree[0], patch.degree[1], flags],
            side_cells,
            chart: plan.chart.map(|corner| (corner * self.item.surface.isoline_density()).as_vec2().into()),
            albedo: self.item.colour,
            outline: self.item.outline,
            cells: cells[index],
            trim: self.trim.map_or(0, |first| (self.range.start + first) as u32),
        }
    }
}
