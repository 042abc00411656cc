//! Uploads Bézier coefficients, and picks for each patch a grid that stays within a pixel of it.

use super::pipeline::{self, Recipe};
use super::{Colour, Gpu, SurfaceItem, View};
use crate::patch::{BezierPatch, Edge};
use crate::surface::Surface;
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;
use std::borrow::Cow;

const SOURCE: &str = concat!(
    include_str!("../../shaders/view.wgsl"),
    include_str!("../../shaders/patch.wgsl"),
    include_str!("../../shaders/shading.wgsl"),
    include_str!("../../shaders/surface.wgsl"),
);
const TEXTURE_WIDTH: usize = 2048;
/// A patch gets up to 2 to this power of cells along a side.
const MAX_LEVEL: usize = 9;
const MAX_ERROR_IN_PIXELS: f64 = 0.4;
const COLLAPSED_BIT: u32 = 16;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Instance {
    placement: [f32; 4],
    storage: [u32; 4],
    side_cells: [u32; 4],
    chart: [[f32; 2]; 4],
    albedo: Colour,
    outline: Colour,
    cells: u32,
}

/// A surface's coefficients on the GPU.
struct Upload {
    surface: Surface,
    bind_group: wgpu::BindGroup,
    patches: Vec<UploadedPatch>,
}

struct UploadedPatch {
    first: u32,
    degree: [u32; 2],
    size: f64,
    bulge: f64,
}

pub struct SurfaceRenderer {
    pipeline: wgpu::RenderPipeline,
    layout: wgpu::BindGroupLayout,
    grids: [Option<wgpu::Buffer>; MAX_LEVEL + 1],
    uploads: Vec<Upload>,
}

pub struct PreparedPatches {
    instances: wgpu::Buffer,
    /// The upload, the grid level and the number of instances of each draw call.
    batches: Vec<(usize, usize, usize)>,
}

impl SurfaceRenderer {
    pub fn new(gpu: &Gpu, uniforms: &wgpu::BindGroupLayout) -> Self {
        let texture = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let layout = pipeline::bind_group_layout(&gpu.device, &[texture]);
        let recipe = Recipe {
            source: SOURCE,
            layouts: &[Some(uniforms), Some(&layout)],
            attributes: &wgpu::vertex_attr_array![
                0 => Float32x4, 1 => Uint32x4, 2 => Uint32x4, 3 => Float32x4, 4 => Float32x4, 5 => Unorm8x4, 6 => Unorm8x4, 7 => Uint32
            ],
            topology: wgpu::PrimitiveTopology::TriangleList,
            opaque: true,
            depth_compare: wgpu::CompareFunction::Greater,
        };
        Self { pipeline: recipe.build(&gpu.device), layout, grids: Default::default(), uploads: Vec::new() }
    }

    pub fn prepare(&mut self, gpu: &Gpu, items: &[SurfaceItem], view: &View, pixels_per_point: f64) -> PreparedPatches {
        let mut old = std::mem::take(&mut self.uploads);
        old.reverse();
        let (mut instances, mut batches) = (Vec::new(), Vec::new());
        for item in items {
            let kept = old.iter().rposition(|upload| upload.surface.is(&item.surface));
            let upload = kept.map_or_else(|| self.upload(gpu, &item.surface), |index| old.remove(index));
            let mut own = upload.instances(item, view, pixels_per_point);
            own.sort_by_key(|instance| instance.cells);
            for run in own.chunk_by(|a, b| a.cells == b.cells) {
                let level = run[0].cells.ilog2() as usize;
                self.grids[level].get_or_insert_with(|| gpu.buffer(wgpu::BufferUsages::INDEX, &grid_indices(run[0].cells)));
                batches.push((self.uploads.len(), level, run.len()));
            }
            instances.extend(own);
            self.uploads.push(upload);
        }
        PreparedPatches { instances: gpu.buffer(wgpu::BufferUsages::VERTEX, &instances), batches }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, prepared: &PreparedPatches) {
        pass.set_pipeline(&self.pipeline);
        let mut start = 0;
        for &(upload, level, count) in &prepared.batches {
            let end = start + (count * size_of::<Instance>()) as u64;
            let Some(grid) = self.grids[level].as_ref().filter(|_| end <= prepared.instances.size()) else { return };
            pass.set_bind_group(1, &self.uploads[upload].bind_group, &[]);
            pass.set_vertex_buffer(0, prepared.instances.slice(start..end));
            pass.set_index_buffer(grid.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..6 << (2 * level), 0, 0..count as u32);
            start = end;
        }
    }

    fn upload(&self, gpu: &Gpu, surface: &Surface) -> Upload {
        let mut texels: Vec<[f32; 4]> = Vec::new();
        let patches = surface.patches().iter().map(|patch| UploadedPatch::new(patch, &mut texels)).collect();
        let width = texels.len().clamp(1, TEXTURE_WIDTH);
        let height = texels.len().div_ceil(width).clamp(1, gpu.max_texture_side() as usize);
        texels.resize(width * height, [0.0; 4]);
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = gpu.texture([width as u32, height as u32], wgpu::TextureFormat::Rgba32Float, 1, usage);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(16 * width as u32), rows_per_image: None };
        gpu.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(&texels), layout, texture.size());
        let view = texture.create_view(&Default::default());
        let bind_group = pipeline::bind_group(&gpu.device, &self.layout, [wgpu::BindingResource::TextureView(&view)]);
        Upload { surface: surface.clone(), bind_group, patches }
    }
}

impl UploadedPatch {
    fn new(patch: &BezierPatch, texels: &mut Vec<[f32; 4]>) -> Self {
        let patch = if patch.degree.contains(&1) { Cow::Owned(patch.elevated([2, 2])) } else { Cow::Borrowed(patch) };
        let (first, size, weight) = (texels.len() as u32, patch.bounds.diagonal().max(1e-300), patch.coefficients[0].w);
        texels.extend(patch.coefficients.iter().map(|value| ((value.truncate() / size).extend(value.w) / weight).as_vec4().to_array()));
        Self { first, degree: patch.degree.map(|degree| degree as u32), size, bulge: patch.bulge() }
    }
}

impl Upload {
    fn instances(&self, item: &SurfaceItem, view: &View, pixels_per_point: f64) -> Vec<Instance> {
        let (surface, camera) = (&self.surface, &view.camera);
        let (back, closest_pixel) = (camera.axes()[2], 0.3 * view.world_per_point(camera.target));
        let cells_of = |(patch, uploaded): (&BezierPatch, &UploadedPatch)| {
            let pixel = view.world_per_point(patch.bounds.centre() + 0.5 * uploaded.size * back).max(closest_pixel) / pixels_per_point;
            ((uploaded.bulge / (MAX_ERROR_IN_PIXELS * pixel)).sqrt().ceil() as u32).clamp(1, 1 << MAX_LEVEL).next_power_of_two()
        };
        let cells: Vec<u32> = surface.patches().iter().zip(&self.patches).map(cells_of).collect();
        let density = surface.isoline_density();
        let instance = |index: usize| {
            let (patch, layout, uploaded) = (&surface.patches()[index], &surface.basis().patches[index], &self.patches[index]);
            let is_outline = |side: usize| layout.edges[side] == Edge::Boundary && patch.collapsed.is_none_or(|own| own as usize != side);
            let flags = (0..4).map(|side| u32::from(is_outline(side)) << side).sum::<u32>() + COLLAPSED_BIT * u32::from(patch.collapsed.is_some());
            view.may_see(patch.bounds.centre(), 0.5 * uploaded.size).then(|| Instance {
                placement: camera.local_from_world(patch.origin).extend(uploaded.size / camera.distance).as_vec4().into(),
                storage: [uploaded.first, uploaded.degree[0], uploaded.degree[1], flags],
                side_cells: layout.edges.map(|edge| match edge {
                    Edge::Seam { patch, .. } => cells[index].min(cells[patch]),
                    _ => cells[index],
                }),
                chart: layout.chart.map(|corner| (corner * density).as_vec2().into()),
                albedo: item.colour,
                outline: item.outline,
                cells: cells[index],
            })
        };
        (0..cells.len()).filter_map(instance).collect()
    }
}

fn grid_indices(cells: u32) -> Vec<u32> {
    let stride = cells + 1;
    let corners = (0..cells).flat_map(|i| (0..cells).map(move |j| i * stride + j));
    corners.flat_map(|k| [k, k + stride, k + stride + 1, k, k + stride + 1, k + 1]).collect()
}
