//! The patches of all surfaces that one view shows, as instances sorted by their grids: one draw call to a grid.

use super::upload::{MAX_LEVEL, PatchInstance, Upload};
use super::{Gpu, View};
use eframe::wgpu;

/// Past this many changed patches, sending their instances one by one is slower than sending all.
const MAX_UPDATES: usize = 200;

pub struct DrawList {
    /// With its pixels to a point.
    pub view: (View, f64),
    /// Where each upload's patches start in the next two lists.
    starts: Vec<usize>,
    /// The cells of each patch's grid.
    cells: Vec<u32>,
    /// Where each patch's instance stands, if it is on the screen.
    slots: Vec<Option<u32>>,
    pub buffer: wgpu::Buffer,
    /// The grid level and the number of instances of each draw call.
    pub batches: Vec<(usize, usize)>,
}

impl DrawList {
    pub fn new(gpu: &Gpu, uploads: &[Upload], view: (View, f64)) -> Self {
        let (mut starts, mut cells) = (Vec::new(), Vec::new());
        let mut by_level: [Vec<(usize, PatchInstance)>; MAX_LEVEL + 1] = Default::default();
        for upload in uploads {
            let start = cells.len();
            starts.push(start);
            cells.extend((0..upload.patch_count()).map(|patch| upload.cells(patch, &view)));
            for patch in (0..upload.patch_count()).filter(|&patch| upload.may_show(patch, &view.0)) {
                let instance = upload.instance(patch, &cells[start..], &view.0);
                by_level[cells[start + patch].ilog2() as usize].push((start + patch, instance));
            }
        }
        let mut slots = vec![None; cells.len()];
        let mut instances = Vec::with_capacity(by_level.iter().map(Vec::len).sum());
        let mut batches = Vec::new();
        for (level, shown) in by_level.iter().enumerate().filter(|(_, shown)| !shown.is_empty()) {
            for &(patch, instance) in shown {
                slots[patch] = Some(instances.len() as u32);
                instances.push(instance);
            }
            batches.push((level, shown.len()));
        }
        let buffer = gpu.buffer(wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST, &instances);
        Self { view, starts, cells, slots, buffer, batches }
    }

    /// Follows the changes of some patches, each named by its upload and its index. False if it must be made anew.
    pub fn follow(&self, gpu: &Gpu, uploads: &[Upload], changed: &[(usize, usize)]) -> bool {
        // A grid that is finer than needed may stay.
        let still_serves = |&(index, patch): &(usize, usize)| {
            uploads[index].cells(patch, &self.view) <= self.cells[self.starts[index] + patch]
                && (self.slots[self.starts[index] + patch].is_some() || !uploads[index].may_show(patch, &self.view.0))
        };
        if changed.len() > MAX_UPDATES || !changed.iter().all(still_serves) {
            return false;
        }
        for &(index, patch) in changed {
            let Some(slot) = self.slots[self.starts[index] + patch] else { continue };
            let offset = u64::from(slot) * size_of::<PatchInstance>() as u64;
            if offset < self.buffer.size() {
                let instance = uploads[index].instance(patch, &self.cells[self.starts[index]..], &self.view.0);
                gpu.queue.write_buffer(&self.buffer, offset, bytemuck::bytes_of(&instance));
            }
        }
        true
    }
}
