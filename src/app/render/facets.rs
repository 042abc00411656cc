//! Draws flat triangles, one instance each.

use super::pipeline::{Paint, Recipe};
use super::{Camera, Colour, Facet, Gpu};
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;

const SOURCE: &str = concat!(
    include_str!("../../../shaders/view.wgsl"),
    include_str!("../../../shaders/sun.wgsl"),
    include_str!("../../../shaders/facets.wgsl")
);

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct FacetInstance {
    corners: [[f32; 3]; 3],
    colours: [Colour; 3],
}

pub struct FacetRenderer {
    pipeline: wgpu::RenderPipeline,
    instances: Option<wgpu::Buffer>,
}

impl FacetRenderer {
    pub fn new(gpu: &Gpu, uniforms: &wgpu::BindGroupLayout, is_ground: bool) -> Self {
        let recipe = Recipe {
            source: &format!("const IS_GROUND: bool = {is_ground};\n{SOURCE}"),
            layouts: &[Some(uniforms)],
            attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Unorm8x4, 4 => Unorm8x4, 5 => Unorm8x4],
            topology: wgpu::PrimitiveTopology::TriangleList,
            paint: if is_ground { Paint::Blend } else { Paint::Opaque },
            depth_compare: wgpu::CompareFunction::GreaterEqual,
        };
        Self { pipeline: recipe.build(&gpu.device), instances: None }
    }

    pub fn prepare(&mut self, gpu: &Gpu, facets: &[Facet], camera: &Camera) {
        let instance = |facet: &Facet| FacetInstance {
            corners: facet.corners.map(|point| camera.local_from_world(point).as_vec3().into()),
            colours: facet.colours,
        };
        let instances: Vec<FacetInstance> = facets.iter().map(instance).collect();
        self.instances = (!instances.is_empty()).then(|| gpu.buffer(wgpu::BufferUsages::VERTEX, &instances));
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        if let Some(buffer) = &self.instances {
            pass.set_pipeline(&self.pipeline);
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..3, 0..(buffer.size() as usize / size_of::<FacetInstance>()) as u32);
        }
    }
}
