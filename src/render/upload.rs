//! One surface on the GPU: its Bézier coefficients, and for each patch a grid that stays within a
//! pixel of it. When a few control points move, only their patches are sent again.

use super::{Colour, Gpu, SurfaceItem, View, pipeline};
use crate::patch::{Basis, BezierPatch, Edge, Side};
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;
use glam::DVec3;
use std::borrow::Cow;
use std::sync::Arc;

const TEXTURE_WIDTH: usize = 2048;
/// A patch gets up to 2 to this power of cells along a side.
pub const MAX_LEVEL: usize = 9;
const MAX_ERROR_IN_PIXELS: f64 = 0.4;
const COLLAPSED_BIT: u32 = 16;
const TINT_UNIT: u32 = 32;
/// Past this many changed patches, sending them one by one is slower than sending all.
const MAX_UPDATES: usize = 200;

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
}

struct Stored {
    first: usize,
    degree: [u32; 2],
    origin: DVec3,
    centre: DVec3,
    size: f64,
    bulge: f64,
    collapsed: Option<Side>,
}

/// The instances for one view, sorted by their grids.
pub struct DrawList {
    view: (View, f64),
    cells: Vec<u32>,
    /// Where each patch's instance stands, if it is on the screen.
    slots: Vec<Option<u32>>,
    pub buffer: wgpu::Buffer,
    /// The grid level and the number of instances of each draw call.
    pub batches: Vec<(usize, usize)>,
}

pub struct Upload {
    item: SurfaceItem,
    texture: wgpu::Texture,
    pub bind_group: wgpu::BindGroup,
    patches: Vec<Stored>,
    /// No patch has the tint of a neighbour.
    tints: Vec<u32>,
    pub layout: Option<DrawList>,
}

impl Stored {
    /// `deviation` is a square of Bézier coefficients, or empty.
    fn new(patch: &BezierPatch, first: usize, deviation: &[f64], texels: &mut Vec<[f32; 4]>) -> Self {
        let patch = if patch.degree.contains(&1) { Cow::Owned(patch.elevated([2, 2])) } else { Cow::Borrowed(patch) };
        let (size, weight) = (patch.bounds.diagonal().max(1e-300), patch.coefficients[0].w);
        texels.extend(
            patch
                .coefficients
                .iter()
                .map(|value| ((value.truncate() / size).extend(value.w) / weight).as_vec4().to_array()),
        );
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
        }
    }

    fn cells(&self, (view, pixels_per_point): &(View, f64)) -> u32 {
        let closest_pixel = 0.3 * view.world_per_point(view.camera.target);
        let pixel = view.world_per_point(self.centre + 0.5 * self.size * view.camera.axes()[2]).max(closest_pixel)
            / pixels_per_point;
        ((self.bulge / (MAX_ERROR_IN_PIXELS * pixel)).sqrt().ceil() as u32).clamp(1, 1 << MAX_LEVEL).next_power_of_two()
    }
}

impl Upload {
    pub fn new(gpu: &Gpu, layout: &wgpu::BindGroupLayout, item: &SurfaceItem) -> Self {
        let (mut texels, mut patches, mut tints) = (Vec::new(), Vec::new(), Vec::<u32>::new());
        let mut deviations =
            item.deviation.iter().flat_map(|own| own.coefficients.chunks_exact((own.degree + 1).pow(2)));
        for (patch, plan) in item.surface.patches().iter().zip(&item.surface.basis().patches) {
            patches.push(Stored::new(patch, texels.len(), deviations.next().unwrap_or_default(), &mut texels));
            let is_taken = |tint: &u32| {
                plan.edges
                    .iter()
                    .any(|edge| matches!(edge, Edge::Seam { patch, .. } if tints.get(*patch) == Some(tint)))
            };
            tints.push((0..5).find(|tint| !is_taken(tint)).unwrap_or(0));
        }
        let width = texels.len().clamp(1, TEXTURE_WIDTH);
        let height = texels.len().div_ceil(width).clamp(1, gpu.max_texture_side() as usize);
        texels.resize(width * height, [0.0; 4]);
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = gpu.texture([width as u32, height as u32], wgpu::TextureFormat::Rgba32Float, 1, usage);
        write(gpu, &texture, [0, 0], width, &texels);
        let view = texture.create_view(&Default::default());
        let bind_group = pipeline::bind_group(&gpu.device, layout, [wgpu::BindingResource::TextureView(&view)]);
        Self { item: item.clone(), texture, bind_group, patches, tints, layout: None }
    }

    pub fn basis(&self) -> &Arc<Basis> {
        self.item.surface.basis()
    }

    /// Follows an item of the same basis. `None` if too much has changed.
    pub fn updated(mut self, gpu: &Gpu, item: &SurfaceItem) -> Option<Self> {
        let (surface, basis, mut changed) = (&item.surface, item.surface.basis(), Vec::new());
        if !surface.is(&self.item.surface) {
            let moved: Vec<bool> =
                surface.points().iter().zip(self.item.surface.points()).map(|(new, old)| new != old).collect();
            changed.extend(
                (0..basis.patches.len())
                    .filter(|&patch| basis.patches[patch].stencil.iter().any(|&point| moved[point])),
            );
        }
        let is_same_deviation =
            item.deviation.as_ref().map(Arc::as_ptr) == self.item.deviation.as_ref().map(Arc::as_ptr);
        if changed.len() > MAX_UPDATES || !is_same_deviation || (item.deviation.is_some() && !changed.is_empty()) {
            return None;
        }
        self.layout.take_if(|_| (item.colour, item.outline) != (self.item.colour, self.item.outline));
        self.item = item.clone();
        for run in changed.chunk_by(|a, b| a + 1 == *b) {
            let (mut texels, start) = (Vec::new(), self.patches[run[0]].first);
            for &index in run {
                self.patches[index] = Stored::new(
                    &basis.bezier(&basis.patches[index], surface.points()),
                    start + texels.len(),
                    &[],
                    &mut texels,
                );
            }
            let (head, rest) = texels.split_at((TEXTURE_WIDTH - start % TEXTURE_WIDTH).min(texels.len()));
            write(gpu, &self.texture, [start % TEXTURE_WIDTH, start / TEXTURE_WIDTH], head.len(), head);
            (1..).zip(rest.chunks(TEXTURE_WIDTH)).for_each(|(row, texels)| {
                write(gpu, &self.texture, [0, start / TEXTURE_WIDTH + row], texels.len(), texels)
            });
        }
        // A grid that is finer than needed may stay.
        let still_serves = |layout: &DrawList, index: usize| {
            let patch = &self.patches[index];
            patch.cells(&layout.view) <= layout.cells[index]
                && (layout.slots[index].is_some() || !layout.view.0.may_see(patch.centre, 0.5 * patch.size))
        };
        let layout = self.layout.take().filter(|layout| changed.iter().all(|&index| still_serves(layout, index)));
        for (layout, index) in layout.iter().flat_map(|layout| changed.iter().map(move |&index| (layout, index))) {
            if let Some(offset) = layout.slots[index]
                .map(|slot| u64::from(slot) * size_of::<PatchInstance>() as u64)
                .filter(|&offset| offset < layout.buffer.size())
            {
                gpu.queue.write_buffer(
                    &layout.buffer,
                    offset,
                    bytemuck::bytes_of(&self.instance(index, &layout.cells, &layout.view.0)),
                );
            }
        }
        Some(Self { layout, ..self })
    }

    pub fn lay_out(&mut self, gpu: &Gpu, view: (View, f64)) {
        if self.layout.as_ref().is_some_and(|layout| layout.view == view) {
            return;
        }
        let cells: Vec<u32> = self.patches.iter().map(|patch| patch.cells(&view)).collect();
        let mut shown: Vec<usize> = (0..cells.len())
            .filter(|&index| view.0.may_see(self.patches[index].centre, 0.5 * self.patches[index].size))
            .collect();
        shown.sort_by_key(|&index| cells[index]);
        let mut slots = vec![None; cells.len()];
        (0..).zip(&shown).for_each(|(slot, &index)| slots[index] = Some(slot));
        let instances: Vec<PatchInstance> = shown.iter().map(|&index| self.instance(index, &cells, &view.0)).collect();
        let batches = instances
            .chunk_by(|a, b| a.cells == b.cells)
            .map(|run| (run[0].cells.ilog2() as usize, run.len()))
            .collect();
        self.layout = Some(DrawList {
            view,
            buffer: gpu.buffer(wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST, &instances),
            cells,
            slots,
            batches,
        });
    }

    fn instance(&self, index: usize, cells: &[u32], view: &View) -> PatchInstance {
        let (patch, plan, camera) = (&self.patches[index], &self.item.surface.basis().patches[index], &view.camera);
        let is_outline =
            |side: usize| plan.edges[side] == Edge::Boundary && patch.collapsed.is_none_or(|own| own as usize != side);
        let flags = (0..4).map(|side| u32::from(is_outline(side)) << side).sum::<u32>()
            + COLLAPSED_BIT * u32::from(patch.collapsed.is_some());
        PatchInstance {
            placement: camera.local_from_world(patch.origin).extend(patch.size / camera.distance).as_vec4().into(),
            storage: [patch.first as u32, patch.degree[0], patch.degree[1], flags + TINT_UNIT * self.tints[index]],
            side_cells: plan.edges.map(|edge| {
                if let Edge::Seam { patch, .. } = edge { cells[index].min(cells[patch]) } else { cells[index] }
            }),
            chart: plan.chart.map(|corner| (corner * self.item.surface.isoline_density()).as_vec2().into()),
            albedo: self.item.colour,
            outline: self.item.outline,
            cells: cells[index],
        }
    }
}

fn write(gpu: &Gpu, texture: &wgpu::Texture, [x, y]: [usize; 2], width: usize, texels: &[[f32; 4]]) {
    if y < texture.height() as usize {
        let target = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x: x as u32, y: y as u32, z: 0 },
            ..texture.as_image_copy()
        };
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(16 * width as u32), rows_per_image: None };
        let size =
            wgpu::Extent3d { width: width as u32, height: (texels.len() / width) as u32, depth_or_array_layers: 1 };
        gpu.queue.write_texture(target, bytemuck::cast_slice(texels), layout, size);
    }
}
