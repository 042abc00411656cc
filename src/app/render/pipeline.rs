//! The wgpu boilerplate that the renderers share.

use super::target::{COLOUR_FORMAT, DEPTH_FORMAT, SAMPLES};
use eframe::wgpu;

/// One that is read texel by texel.
pub const FLOAT_TEXTURE: wgpu::BindingType = wgpu::BindingType::Texture {
    sample_type: wgpu::TextureSampleType::Float { filterable: false },
    view_dimension: wgpu::TextureViewDimension::D2,
    multisampled: false,
};

pub fn bind_group_layout(device: &wgpu::Device, types: &[wgpu::BindingType]) -> wgpu::BindGroupLayout {
    let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty,
        count: None,
    };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub fn bind_group<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// What a pipeline does to the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Paint {
    /// Writes colour and depth.
    Opaque,
    /// Writes colour and depth to the share of a pixel's samples that alpha gives.
    Cover,
    Blend,
    /// Writes nothing but alpha.
    Alpha,
}

/// An instanced pipeline with the entry points `vertex` and `fragment`.
pub struct Recipe<'a> {
    pub source: &'a str,
    pub layouts: &'a [Option<&'a wgpu::BindGroupLayout>],
    pub attributes: &'a [wgpu::VertexAttribute],
    pub topology: wgpu::PrimitiveTopology,
    pub paint: Paint,
    pub depth_compare: wgpu::CompareFunction,
}

impl Recipe<'_> {
    pub fn build(&self, device: &wgpu::Device) -> wgpu::RenderPipeline {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(self.source.into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: self.layouts,
            ..Default::default()
        });
        let instances = wgpu::VertexBufferLayout {
            array_stride: self.attributes.iter().map(|attribute| attribute.format.size()).sum(),
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: self.attributes,
        };
        let buffers = if self.attributes.is_empty() { Vec::new() } else { vec![Some(instances)] };
        let write_mask = if self.paint == Paint::Alpha { wgpu::ColorWrites::ALPHA } else { wgpu::ColorWrites::ALL };
        let blend = (self.paint == Paint::Blend).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some("vertex"),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState { topology: self.topology, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(matches!(self.paint, Paint::Opaque | Paint::Cover)),
                depth_compare: Some(self.depth_compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState {
                count: SAMPLES,
                alpha_to_coverage_enabled: self.paint == Paint::Cover,
                ..Default::default()
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some("fragment"),
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState { format: COLOUR_FORMAT, blend, write_mask })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
