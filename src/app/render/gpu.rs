//! The graphics device, and making buffers and textures on it.

use eframe::wgpu::{self, util::DeviceExt};

/// A graphics device and its queue.
#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Gpu {
    /// What to tell someone whose machine has no adapter.
    pub const ADVICE: &str = "Install or update the graphics driver. Without a GPU, install a software one: \
        on Debian and Ubuntu, `sudo apt-get install mesa-vulkan-drivers libvulkan1`";

    pub(super) const NO_MEMORY: &str = "there is not enough memory for a picture of this size; choose a smaller one";

    /// A device for drawing without a window.
    pub fn headless() -> Result<Self, String> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))
            .map_err(|_| format!("no graphics adapter was found. {}", Self::ADVICE))?;
        let required_limits = wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits());
        let (device, queue) = pollster::block_on(
            adapter.request_device(&wgpu::DeviceDescriptor { required_limits, ..Default::default() }),
        )
        .map_err(|error| format!("the graphics adapter cannot be used: {error}. {}", Self::ADVICE))?;
        Ok(Self { device, queue })
    }

    pub fn max_texture_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// Runs `work` and returns what the device refused meanwhile as an error, where wgpu would panic.
    pub fn checked<T>(&self, work: impl FnOnce() -> T) -> Result<T, String> {
        let validation = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let internal = self.device.push_error_scope(wgpu::ErrorFilter::Internal);
        let memory = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let result = work();
        // Memory comes first, since whatever uses a texture that was refused is invalid too.
        match [memory, internal, validation].map(|scope| pollster::block_on(scope.pop())) {
            [Some(_), _, _] => Err(Self::NO_MEMORY.into()),
            [_, Some(error), _] | [_, _, Some(error)] => Err(format!("the graphics adapter cannot draw it: {error}")),
            _ => Ok(result),
        }
    }

    /// A buffer of as many of the items as the device allows.
    pub(super) fn buffer<T: bytemuck::Pod>(&self, usage: wgpu::BufferUsages, items: &[T]) -> wgpu::Buffer {
        let count = items.len().min(self.device.limits().max_buffer_size as usize / size_of::<T>());
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&items[..count]),
            usage,
        })
    }

    pub(super) fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        sample_count: u32,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        })
    }
}
