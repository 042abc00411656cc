//! Draws one scene: the ground, the marks behind, the surfaces, and then the marks among and over them.

use super::facets::FacetRenderer;
use super::marks::MarkRenderer;
use super::style::StyleUniform;
use super::surfaces::SurfaceRenderer;
use super::{Gpu, Layer, Scene, Sunlight, Target, View, pipeline};
use bytemuck::{Pod, Zeroable};
use eframe::wgpu;
use glam::{DAffine3, DMat4, DVec3, DVec4};

/// A point is lifted by so many cells of the shadow map, which is as far as its soft edge reaches.
const SHADOW_LIFT: f64 = 2.2;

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
    cut: [f32; 4],
    sun: [f32; 4],
    shadow_map_from_local: [f32; 16],
}

pub struct Renderer {
    gpu: Gpu,
    view_buffer: wgpu::Buffer,
    style_buffer: wgpu::Buffer,
    layout: wgpu::BindGroupLayout,
    uniforms: wgpu::BindGroup,
    /// The one whose map is bound.
    sunlight: Option<Sunlight>,
    ground: FacetRenderer,
    surfaces: SurfaceRenderer,
    facets: FacetRenderer,
    marks: MarkRenderer,
}

/// The two uniform buffers, and a shadow map of these heights.
fn bind(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    [view, style]: [&wgpu::Buffer; 2],
    heights: &[f32],
) -> wgpu::BindGroup {
    let side = heights.len().isqrt() as u32;
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
    let texture = gpu.texture([side; 2], wgpu::TextureFormat::R32Float, 1, usage);
    let rows = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * side), rows_per_image: None };
    gpu.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(heights), rows, texture.size());
    let map = texture.create_view(&Default::default());
    let resources = [view.as_entire_binding(), style.as_entire_binding(), wgpu::BindingResource::TextureView(&map)];
    pipeline::bind_group(&gpu.device, layout, resources)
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
        let layout = pipeline::bind_group_layout(device, &[uniform, uniform, pipeline::FLOAT_TEXTURE]);
        let uniforms = bind(gpu, &layout, [&view_buffer, &style_buffer], &[f32::MIN]);
        let (surfaces, marks) = (SurfaceRenderer::new(gpu, &layout), MarkRenderer::new(gpu, &layout));
        Self {
            gpu: gpu.clone(),
            view_buffer,
            style_buffer,
            uniforms,
            surfaces,
            facets: FacetRenderer::new(gpu, &layout, false),
            ground: FacetRenderer::new(gpu, &layout, true),
            sunlight: None,
            layout,
            marks,
        }
    }

    /// Whether the graphics adapter had room for all surfaces of the last scene.
    pub fn shows_all(&self) -> bool {
        self.surfaces.shows_all()
    }

    /// Draws on a transparent background, with premultiplied alpha. What depends on the view is kept for each `pane`.
    pub fn draw(&mut self, pane: usize, scene: &Scene, view: &View, target: &Target) {
        let (camera, size) = (&view.camera, target.size());
        let pixels_per_point = f64::from(size[1]) / view.size.y;
        let [right, up, back] = camera.axes();
        let cut =
            camera.cut.map_or(DVec4::NEG_W, |cut| cut.normal().extend(cut.beyond(camera.target) / camera.distance));
        let (mut sun, mut shadow_map_from_local) = (DVec4::ZERO, DAffine3::IDENTITY);
        if let Some(Sunlight { direction, map, tolerance }) = &scene.sunlight {
            let cell = map.map_from_world.matrix3.x_axis.length_recip();
            sun = direction.extend((SHADOW_LIFT * cell + tolerance) / camera.distance);
            shadow_map_from_local = map.map_from_world
                * DAffine3::from_translation(camera.target)
                * DAffine3::from_scale(DVec3::splat(camera.distance));
            if self.sunlight != scene.sunlight {
                self.uniforms = bind(&self.gpu, &self.layout, [&self.view_buffer, &self.style_buffer], &map.heights);
                self.sunlight.clone_from(&scene.sunlight);
            }
        }
        let uniform = ViewUniform {
            cut: cut.as_vec4().into(),
            sun: sun.as_vec4().into(),
            shadow_map_from_local: DMat4::from(shadow_map_from_local).as_mat4().to_cols_array(),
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
        self.surfaces.prepare(&self.gpu, pane, &scene.surfaces, view, pixels_per_point);
        self.facets.prepare(&self.gpu, &scene.facets, camera);
        self.ground.prepare(&self.gpu, &scene.ground, camera);
        self.marks.prepare(&self.gpu, pane, &scene.marks, camera);

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let mut pass = target.begin_pass(&mut encoder);
        pass.set_bind_group(0, &self.uniforms, &[]);
        self.ground.draw(&mut pass);
        self.marks.draw(&mut pass, pane, Layer::Behind);
        self.facets.draw(&mut pass);
        self.surfaces.draw(&mut pass, pane);
        self.marks.draw(&mut pass, pane, Layer::Model);
        self.marks.draw(&mut pass, pane, Layer::Overlay);
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
    }
}
