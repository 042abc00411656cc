//! Draws one scene: the marks behind, the surfaces, and then the marks among and over them.

use super::facets::FacetRenderer;
use super::marks::MarkRenderer;
use super::style::StyleUniform;
use super::surfaces::SurfaceRenderer;
use super::{Gpu, Layer, Scene, Target, View, pipeline};
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ViewUniform {
    clip_from_local: [f32; 16],
    eye: [f32; 4],
    right: [f32; 4],
    up: [f32; 4],
    size_in_pixels: [f32; 2],
    pixels_per_point: f32,
    local_per_pixel: f32,
}

pub struct Renderer {
    gpu: Gpu,
    view_buffer: wgpu::Buffer,
    style_buffer: wgpu::Buffer,
    uniforms: wgpu::BindGroup,
    surfaces: SurfaceRenderer,
    facets: FacetRenderer,
    marks: MarkRenderer,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        let device = &gpu.device;
        let [view_buffer, style_buffer] = [size_of::<ViewUniform>(), size_of::<StyleUniform>()].map(|size| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("uniforms"),
                size: size as u64,
                usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        let uniform = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let layout = pipeline::bind_group_layout(device, &[uniform, uniform]);
        let uniforms =
            pipeline::bind_group(device, &layout, [view_buffer.as_entire_binding(), style_buffer.as_entire_binding()]);
        let (surfaces, marks) = (SurfaceRenderer::new(gpu, &layout), MarkRenderer::new(gpu, &layout));
        Self {
            gpu: gpu.clone(),
            view_buffer,
            style_buffer,
            uniforms,
            surfaces,
            facets: FacetRenderer::new(gpu, &layout),
            marks,
        }
    }

    /// Whether the graphics adapter had room for all surfaces of the last scene.
    pub fn shows_all(&self) -> bool {
        self.surfaces.shows_all()
    }

    /// Draws on a transparent background, with premultiplied alpha.
    pub fn draw(&mut self, scene: &Scene, view: &View, target: &Target) {
        let (camera, size) = (&view.camera, target.size());
        let pixels_per_point = f64::from(size[1]) / view.size.y;
        let [right, up, back] = camera.axes();
        let uniform = ViewUniform {
            clip_from_local: view.clip_from_local(scene.bounds).as_mat4().to_cols_array(),
            eye: back.extend(if camera.parallel { 0.0 } else { 1.0 }).as_vec4().into(),
            right: right.extend(0.0).as_vec4().into(),
            up: up.extend(0.0).as_vec4().into(),
            size_in_pixels: size.map(|side| side as f32),
            pixels_per_point: pixels_per_point as f32,
            local_per_pixel: (view.world_per_point(camera.target) / camera.distance / pixels_per_point) as f32,
        };
        let queue = &self.gpu.queue;
        queue.write_buffer(&self.view_buffer, 0, bytemuck::bytes_of(&uniform));
        queue.write_buffer(&self.style_buffer, 0, bytemuck::bytes_of(&scene.style.uniform(camera.distance)));
        self.surfaces.prepare(&self.gpu, &scene.surfaces, view, pixels_per_point);
        self.facets.prepare(&self.gpu, &scene.facets, camera);
        self.marks.prepare(&self.gpu, &scene.marks, camera);

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let mut pass = target.begin_pass(&mut encoder);
        pass.set_bind_group(0, &self.uniforms, &[]);
        self.marks.draw(&mut pass, Layer::Behind);
        self.facets.draw(&mut pass);
        self.surfaces.draw(&mut pass);
        self.marks.draw(&mut pass, Layer::Model);
        self.marks.draw(&mut pass, Layer::Overlay);
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
    }
}
