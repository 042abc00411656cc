//! Draws surfaces: one instanced grid to a patch.

use super::pipeline::{self, Recipe};
use super::upload::{MAX_LEVEL, PatchInstance, Upload};
use super::{Gpu, SurfaceItem, View};
use crate::patch::Basis;
use eframe::wgpu;
use std::collections::HashMap;
use std::sync::Arc;

const SOURCE: &str = concat!(
    include_str!("../../shaders/view.wgsl"),
    include_str!("../../shaders/patch.wgsl"),
    include_str!("../../shaders/shading.wgsl"),
    include_str!("../../shaders/surface.wgsl"),
);

pub struct SurfaceRenderer {
    pipeline: wgpu::RenderPipeline,
    layout: wgpu::BindGroupLayout,
    grids: [Option<wgpu::Buffer>; MAX_LEVEL + 1],
    uploads: Vec<Upload>,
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

    pub fn prepare(&mut self, gpu: &Gpu, items: &[SurfaceItem], view: &View, pixels_per_point: f64) {
        // By the address of their basis, the first of each last.
        let mut old: HashMap<*const Basis, Vec<Upload>> = HashMap::new();
        for upload in self.uploads.drain(..).rev() {
            old.entry(Arc::as_ptr(upload.basis())).or_default().push(upload);
        }
        for item in items {
            let same_basis = old.get_mut(&Arc::as_ptr(item.surface.basis())).and_then(Vec::pop);
            let kept = same_basis.and_then(|upload| upload.updated(gpu, item));
            let mut upload = kept.unwrap_or_else(|| Upload::new(gpu, &self.layout, item));
            upload.lay_out(gpu, (*view, pixels_per_point));
            for &(level, _) in upload.layout.iter().flat_map(|layout| &layout.batches) {
                self.grids[level]
                    .get_or_insert_with(|| gpu.buffer(wgpu::BufferUsages::INDEX, &grid_indices(1 << level)));
            }
            self.uploads.push(upload);
        }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.pipeline);
        for (upload, layout) in self.uploads.iter().filter_map(|upload| Some((upload, upload.layout.as_ref()?))) {
            pass.set_bind_group(1, &upload.bind_group, &[]);
            let mut start = 0;
            for &(level, count) in &layout.batches {
                let end = start + (count * size_of::<PatchInstance>()) as u64;
                let Some(grid) = self.grids[level].as_ref().filter(|_| end <= layout.buffer.size()) else { break };
                pass.set_vertex_buffer(0, layout.buffer.slice(start..end));
                pass.set_index_buffer(grid.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..6 << (2 * level), 0, 0..count as u32);
                start = end;
            }
        }
    }
}

fn grid_indices(cells: u32) -> Vec<u32> {
    let stride = cells + 1;
    let corners = (0..cells).flat_map(|i| (0..cells).map(move |j| i * stride + j));
    corners.flat_map(|k| [k, k + stride, k + stride + 1, k, k + stride + 1, k + 1]).collect()
}
