//! Draws surfaces: one instanced grid to a patch.

use super::camera::MAX_PANES;
use super::draw_list::DrawList;
use super::pipeline::{self, Paint, Recipe};
use super::store::Store;
use super::upload::{MAX_LEVEL, PatchInstance, Upload};
use super::{Finish, Gpu, SurfaceItem, View};
use crate::geometry::math::parallel;
use crate::geometry::patch::Basis;
use eframe::wgpu;
use std::collections::HashMap;
use std::sync::Arc;

const SOURCE: &str = concat!(
    include_str!("../../../shaders/view.wgsl"),
    include_str!("../../../shaders/sun.wgsl"),
    include_str!("../../../shaders/patch.wgsl"),
    include_str!("../../../shaders/shading.wgsl"),
    include_str!("../../../shaders/trim.wgsl"),
    include_str!("../../../shaders/surface.wgsl"),
);

/// Its pipelines are all compiled at the start, since one alone takes the time of several frames.
pub struct SurfaceRenderer {
    /// For scenes without a trim. A software adapter pays for the test even where no pixel takes it.
    plain: wgpu::RenderPipeline,
    trimmed: wgpu::RenderPipeline,
    /// That of `opaque.wgsl`, which follows the one for trims.
    make_opaque: wgpu::RenderPipeline,
    store_layout: wgpu::BindGroupLayout,
    /// Whether some pixel of the scene is only partly covered.
    has_gaps: bool,
    grids: [Option<wgpu::Buffer>; MAX_LEVEL + 1],
    store: Store,
    uploads: Vec<Upload>,
    lists: [Option<DrawList>; MAX_PANES],
}

fn surface_pipeline(gpu: &Gpu, layouts: [&wgpu::BindGroupLayout; 2], has_trims: bool) -> wgpu::RenderPipeline {
    let recipe = Recipe {
        source: &format!("const HAS_TRIMS: bool = {has_trims};\n{SOURCE}"),
        layouts: &layouts.map(Some),
        attributes: &wgpu::vertex_attr_array![
            0 => Float32x4, 1 => Uint32x4, 2 => Uint32x4, 3 => Float32x4, 4 => Float32x4, 5 => Unorm8x4, 6 => Unorm8x4, 7 => Uint32x2
        ],
        topology: wgpu::PrimitiveTopology::TriangleList,
        paint: if has_trims { Paint::Cover } else { Paint::Opaque },
        depth_compare: wgpu::CompareFunction::Greater,
    };
    recipe.build(&gpu.device)
}

fn opaque_pipeline(gpu: &Gpu, uniforms: &wgpu::BindGroupLayout) -> wgpu::RenderPipeline {
    let recipe = Recipe {
        source: include_str!("../../../shaders/opaque.wgsl"),
        layouts: &[Some(uniforms)],
        attributes: &[],
        topology: wgpu::PrimitiveTopology::TriangleList,
        paint: Paint::Alpha,
        depth_compare: wgpu::CompareFunction::Less,
    };
    recipe.build(&gpu.device)
}

impl SurfaceRenderer {
    pub fn new(gpu: &Gpu, uniforms: &wgpu::BindGroupLayout) -> Self {
        let store_layout = pipeline::bind_group_layout(&gpu.device, &[pipeline::FLOAT_TEXTURE]);
        let [plain, trimmed] =
            [false, true].map(|has_trims| surface_pipeline(gpu, [uniforms, &store_layout], has_trims));
        Self {
            plain,
            trimmed,
            make_opaque: opaque_pipeline(gpu, uniforms),
            store_layout,
            has_gaps: false,
            grids: Default::default(),
            store: Store::default(),
            uploads: Vec::new(),
            lists: Default::default(),
        }
    }

    pub fn prepare(&mut self, gpu: &Gpu, pane: usize, items: &[SurfaceItem], view: &View, pixels_per_point: f64) {
        let changed = self.upload(items);
        self.store.send(gpu, &self.store_layout);
        self.has_gaps = view.camera.cut.is_some()
            || self.uploads.iter().any(Upload::has_trim)
            || items.iter().any(|item| item.finish == Finish::Fabric);
        let view = (*view, pixels_per_point);
        self.lists[pane].take_if(|list| list.view != view);
        // The other panes follow now too, since each change is found only once.
        for list in &mut self.lists {
            list.take_if(|list| !changed.as_ref().is_some_and(|changed| list.follow(gpu, &self.uploads, changed)));
        }
        let list = self.lists[pane].get_or_insert_with(|| DrawList::new(gpu, &self.uploads, view));
        for &(level, _) in &list.batches {
            self.grids[level].get_or_insert_with(|| gpu.buffer(wgpu::BufferUsages::INDEX, &grid_indices(1 << level)));
        }
    }

    /// Keeps what it can of the last uploads. Returns the patches that have changed, if all uploads kept their places.
    fn upload(&mut self, items: &[SurfaceItem]) -> Option<Vec<(usize, usize)>> {
        if let Some(changed) = self.follow_in_place(items) {
            return Some(changed);
        }
        // By the address of their basis, the first of each last.
        let mut old: HashMap<*const Basis, Vec<Upload>> = HashMap::new();
        for upload in self.uploads.drain(..).rev() {
            old.entry(Arc::as_ptr(upload.basis())).or_default().push(upload);
        }
        let (mut kept, mut new) = (Vec::new(), Vec::new());
        for item in items {
            let upload = old.get_mut(&Arc::as_ptr(item.surface.basis())).and_then(Vec::pop);
            let upload = upload.and_then(|mut upload| upload.follow(&mut self.store, item).map(|_| upload));
            if upload.is_none() {
                new.push(item);
            }
            kept.push(upload);
        }
        self.store.keep_only(kept.iter_mut().flatten().map(|upload| &mut upload.range).collect());
        // The new ones are packed on all cores, and fill the gaps among the kept ones in order.
        let mut packed = parallel::each(&new, parallel::PATCHES_TO_A_PIECE, |item| Upload::pack(item)).into_iter();
        for upload in kept {
            if let Some(upload) = upload {
                self.uploads.push(upload);
            } else if let Some((mut upload, texels)) = packed.next() {
                upload.range = self.store.append(&texels);
                self.uploads.push(upload);
            }
        }
        None
    }

    /// `None` unless each upload can follow the item in its place.
    fn follow_in_place(&mut self, items: &[SurfaceItem]) -> Option<Vec<(usize, usize)>> {
        if items.len() != self.uploads.len() {
            return None;
        }
        let mut changed = Vec::new();
        for (index, (upload, item)) in self.uploads.iter_mut().zip(items).enumerate() {
            if upload.is_of(item) {
                continue;
            } else if !Arc::ptr_eq(upload.basis(), item.surface.basis()) {
                return None;
            }
            changed.extend(upload.follow(&mut self.store, item)?.into_iter().map(|patch| (index, patch)));
        }
        Some(changed)
    }

    pub fn shows_all(&self) -> bool {
        self.store.fits()
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, pane: usize) {
        let Some((list, bind_group)) = self.lists[pane].as_ref().zip(self.store.bind_group()) else { return };
        pass.set_pipeline(if self.has_gaps { &self.trimmed } else { &self.plain });
        pass.set_bind_group(1, bind_group, &[]);
        let mut start = 0;
        for &(level, count) in &list.batches {
            let end = start + (count * size_of::<PatchInstance>()) as u64;
            let Some(grid) = self.grids[level].as_ref().filter(|_| end <= list.buffer.size()) else { break };
            pass.set_vertex_buffer(0, list.buffer.slice(start..end));
            pass.set_index_buffer(grid.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..6 << (2 * level), 0, 0..count as u32);
            start = end;
        }
        if self.has_gaps {
            pass.set_pipeline(&self.make_opaque);
            pass.draw(0..3, 0..1);
        }
    }
}

fn grid_indices(cells: u32) -> Vec<u32> {
    let stride = cells + 1;
    let corners = (0..cells).flat_map(|i| (0..cells).map(move |j| i * stride + j));
    corners.flat_map(|k| [k, k + stride, k + stride + 1, k, k + stride + 1, k + 1]).collect()
}
