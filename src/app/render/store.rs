//! The one texture that holds the numbers of all surfaces, so that thousands of faces take a few draw calls.
//!
//! It is a list of texels, wrapped into rows. Changes are made in a copy, and the rows that they touch are sent.

use super::{Gpu, pipeline};
use eframe::wgpu;
use std::collections::BTreeSet;
use std::ops::Range;

/// As in `shaders/patch.wgsl`. Every device allows it.
const TEXTURE_WIDTH: usize = 2048;

pub type Texel = [f32; 4];

#[derive(Default)]
pub struct Store {
    texels: Vec<Texel>,
    changed_rows: BTreeSet<usize>,
    texture: Option<(wgpu::Texture, wgpu::BindGroup)>,
}

impl Store {
    pub fn bind_group(&self) -> Option<&wgpu::BindGroup> {
        self.texture.as_ref().map(|(_, bind_group)| bind_group)
    }

    /// Whether the texture, as last sent, holds all of the numbers.
    pub fn fits(&self) -> bool {
        self.texture.as_ref().is_none_or(|(texture, _)| self.texels.len() <= TEXTURE_WIDTH * texture.height() as usize)
    }

    pub fn append(&mut self, texels: &[Texel]) -> Range<usize> {
        let range = self.texels.len()..self.texels.len() + texels.len();
        self.texels.extend(texels);
        self.mark(range.clone());
        range
    }

    pub fn overwrite(&mut self, start: usize, texels: &[Texel]) {
        self.texels[start..start + texels.len()].copy_from_slice(texels);
        self.mark(start..start + texels.len());
    }

    /// Drops all but these ranges, and closes the gaps. What is replaced often thus ends up last, and moves nothing.
    pub fn keep_only(&mut self, mut ranges: Vec<&mut Range<usize>>) {
        ranges.sort_by_key(|range| range.start);
        let mut end = 0;
        for range in ranges {
            if range.start != end {
                self.texels.copy_within(range.clone(), end);
                *range = end..end + range.len();
                self.mark(range.clone());
            }
            end = range.end;
        }
        self.texels.truncate(end);
    }

    fn mark(&mut self, range: Range<usize>) {
        self.changed_rows.extend(range.start / TEXTURE_WIDTH..range.end.div_ceil(TEXTURE_WIDTH));
    }

    /// Brings the texture up to date, as far as the device has room.
    pub fn send(&mut self, gpu: &Gpu, layout: &wgpu::BindGroupLayout) {
        let most_rows = gpu.max_texture_side() as usize;
        let rows = self.texels.len().div_ceil(TEXTURE_WIDTH).min(most_rows);
        let room = rows.next_power_of_two().min(most_rows);
        let fits = |texture: &wgpu::Texture| (rows..=2 * room).contains(&(texture.height() as usize));
        self.texture.take_if(|(texture, _)| !fits(texture));
        let (texture, _) = self.texture.get_or_insert_with(|| {
            self.changed_rows.extend(0..rows);
            let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
            let texture = gpu.texture([TEXTURE_WIDTH as u32, room as u32], wgpu::TextureFormat::Rgba32Float, 1, usage);
            let view = texture.create_view(&Default::default());
            (texture, pipeline::bind_group(&gpu.device, layout, [wgpu::BindingResource::TextureView(&view)]))
        });
        let changed: Vec<usize> = std::mem::take(&mut self.changed_rows).range(..rows).copied().collect();
        let length = self.texels.len();
        self.texels.resize(length.next_multiple_of(TEXTURE_WIDTH), [0.0; 4]);
        for run in changed.chunk_by(|a, b| a + 1 == *b) {
            write_rows(gpu, texture, run[0], &self.texels[run[0] * TEXTURE_WIDTH..][..run.len() * TEXTURE_WIDTH]);
        }
        self.texels.truncate(length);
    }
}

fn write_rows(gpu: &Gpu, texture: &wgpu::Texture, first_row: usize, texels: &[Texel]) {
    let origin = wgpu::Origin3d { x: 0, y: first_row as u32, z: 0 };
    let target = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
    let bytes_per_row = Some((TEXTURE_WIDTH * size_of::<Texel>()) as u32);
    let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
    let height = (texels.len() / TEXTURE_WIDTH) as u32;
    let size = wgpu::Extent3d { width: TEXTURE_WIDTH as u32, height, depth_or_array_layers: 1 };
    gpu.queue.write_texture(target, bytemuck::cast_slice(texels), layout, size);
}
