use super::pipeline::Recipe;
use super::{Camera, Colour, Gpu, Layer, Mark};
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;

const SOURCE: &str = concat!(include_str!("../../shaders/view.wgsl"), include_str!("../../shaders/marks.wgsl"));

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Instance {
    start: [f32; 4],
    end: [f32; 4],
    colours: [Colour; 2],
}

pub struct MarkRenderer {
    depth_tested: wgpu::RenderPipeline,
    always: wgpu::RenderPipeline,
}

/// The instances of each layer.
pub struct PreparedMarks([wgpu::Buffer; 3]);

impl MarkRenderer {
    pub fn new(gpu: &Gpu, uniforms: &wgpu::BindGroupLayout) -> Self {
        let build = |depth_compare| {
            let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Unorm8x4, 3 => Unorm8x4];
            let topology = wgpu::PrimitiveTopology::TriangleStrip;
            Recipe { source: SOURCE, layouts: &[Some(uniforms)], attributes, topology, opaque: false, depth_compare }.build(&gpu.device)
        };
        Self { depth_tested: build(wgpu::CompareFunction::GreaterEqual), always: build(wgpu::CompareFunction::Always) }
    }

    pub fn prepare(&self, gpu: &Gpu, marks: &[Mark], camera: &Camera) -> PreparedMarks {
        let mut layers: [Vec<Instance>; 3] = Default::default();
        for mark in marks {
            let [start, end] = mark.ends.map(|point| camera.local_from_world(point).as_vec3());
            let (start, end) = (start.extend(mark.width).into(), end.extend(f32::from(mark.shape as u8)).into());
            layers[mark.layer as usize].push(Instance { start, end, colours: mark.colours });
        }
        PreparedMarks(layers.map(|instances| gpu.buffer(wgpu::BufferUsages::VERTEX, &instances)))
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, prepared: &PreparedMarks, layer: Layer) {
        let buffer = &prepared.0[layer as usize];
        let count = buffer.size() as usize / size_of::<Instance>();
        if count > 0 {
            pass.set_pipeline(if layer == Layer::Model { &self.depth_tested } else { &self.always });
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..4, 0..count as u32);
        }
    }
}
