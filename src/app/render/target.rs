//! The textures that a picture is drawn in, and reading it back.

use super::Gpu;
use eframe::wgpu::{self, TextureUsages as Usage};

/// Holds sRGB-encoded values as they are, which is what egui expects of a texture.
pub const COLOUR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
pub const SAMPLES: u32 = 4;

/// A picture to draw in, with its multisample and depth buffers.
pub struct Target {
    picture: wgpu::TextureView,
    multisampled: wgpu::TextureView,
    depth: wgpu::TextureView,
}

impl Target {
    /// The size is brought within what the device allows.
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let size = size.map(|side| side.clamp(1, gpu.max_texture_side()));
        let view = |format, samples, usage| {
            gpu.texture(size, format, samples, Usage::RENDER_ATTACHMENT | usage).create_view(&Default::default())
        };
        Self {
            picture: view(COLOUR_FORMAT, 1, Usage::TEXTURE_BINDING | Usage::COPY_SRC),
            multisampled: view(COLOUR_FORMAT, SAMPLES, Usage::empty()),
            depth: view(DEPTH_FORMAT, SAMPLES, Usage::empty()),
        }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.picture.texture().width(), self.picture.texture().height()]
    }

    pub fn picture(&self) -> &wgpu::TextureView {
        &self.picture
    }

    pub(super) fn begin_pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.multisampled,
                depth_slice: None,
                resolve_target: Some(&self.picture),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
                    store: wgpu::StoreOp::Discard,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }

    /// Waits for the picture and copies it back.
    pub fn read(&self, gpu: &Gpu) -> Result<image::RgbaImage, String> {
        let [width, height] = self.size();
        let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read back"),
            size: u64::from(stride) * u64::from(height),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let (texture, layout) = (
            self.picture.texture(),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride), rows_per_image: None },
        );
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        gpu.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        gpu.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|error| error.to_string())?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| error.to_string())?;
        let mut pixels = Vec::new();
        pixels.try_reserve_exact(bytes.len()).map_err(|_| Gpu::NO_MEMORY)?;
        for row in bytes.chunks_exact(stride as usize) {
            pixels.extend_from_slice(&row[..4 * width as usize]);
        }
        image::RgbaImage::from_raw(width, height, pixels).ok_or_else(|| "the picture came back incomplete".into())
    }
}
