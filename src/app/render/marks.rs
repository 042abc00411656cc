//! Draws lines and dots, one instance each. A batch is uploaded once, however often it is drawn.

use super::camera::MAX_PANES;
use super::pipeline::{Paint, Recipe};
use super::{Batch, Camera, Colour, Gpu, Layer, Mark};
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;

const SOURCE: &str = concat!(include_str!("../../../shaders/view.wgsl"), include_str!("../../../shaders/marks.wgsl"));

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct MarkInstance {
    start: [f32; 4],
    end: [f32; 4],
    colours: [Colour; 2],
}

pub struct MarkRenderer {
    /// One for each layer.
    pipelines: [wgpu::RenderPipeline; 3],
    panes: [PaneMarks; MAX_PANES],
}

#[derive(Default)]
struct PaneMarks {
    /// Each batch with the instances of each layer, as seen from `camera`.
    uploads: Vec<(Batch, [Option<wgpu::Buffer>; 3])>,
    camera: Camera,
}

impl MarkRenderer {
    pub fn new(gpu: &Gpu, uniforms: &wgpu::BindGroupLayout) -> Self {
        let build = |layer| {
            let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Unorm8x4, 3 => Unorm8x4];
            let topology = wgpu::PrimitiveTopology::TriangleStrip;
            Recipe {
                source: &format!("const IS_CUT: bool = {};\n{SOURCE}", layer != Layer::Behind),
                layouts: &[Some(uniforms)],
                attributes,
                topology,
                paint: Paint::Blend,
                depth_compare: if layer == Layer::Model {
                    wgpu::CompareFunction::GreaterEqual
                } else {
                    wgpu::CompareFunction::Always
                },
            }
            .build(&gpu.device)
        };
        Self { pipelines: [Layer::Behind, Layer::Model, Layer::Overlay].map(build), panes: Default::default() }
    }

    pub fn prepare(&mut self, gpu: &Gpu, pane: usize, batches: &[Batch], camera: &Camera) {
        let pane = &mut self.panes[pane];
        let mut old = std::mem::take(&mut pane.uploads);
        old.retain(|_| (pane.camera.target, pane.camera.distance) == (camera.target, camera.distance));
        pane.camera = *camera;
        for batch in batches {
            let kept = old.iter().position(|(own, _)| own == batch).map(|index| old.swap_remove(index).1);
            pane.uploads.push((batch.clone(), kept.unwrap_or_else(|| Self::upload(gpu, &batch.0, camera))));
        }
    }

    fn upload(gpu: &Gpu, marks: &[Mark], camera: &Camera) -> [Option<wgpu::Buffer>; 3] {
        let mut layers: [Vec<MarkInstance>; 3] = Default::default();
        for mark in marks {
            let [start, end] = mark.ends.map(|point| camera.local_from_world(point).as_vec3());
            let (start, end) = (start.extend(mark.width).into(), end.extend(f32::from(mark.shape as u8)).into());
            layers[mark.layer as usize].push(MarkInstance { start, end, colours: mark.colours });
        }
        layers.map(|instances| (!instances.is_empty()).then(|| gpu.buffer(wgpu::BufferUsages::VERTEX, &instances)))
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, pane: usize, layer: Layer) {
        pass.set_pipeline(&self.pipelines[layer as usize]);
        for buffer in self.panes[pane].uploads.iter().filter_map(|(_, layers)| layers[layer as usize].as_ref()) {
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..4, 0..(buffer.size() as usize / size_of::<MarkInstance>()) as u32);
        }
    }
}
