//! The whole interface without a window, for timing its frames.

use super::app::App;
use crate::app::render::{COLOUR_FORMAT, Gpu};
use eframe::egui::{self, Event, mutex::RwLock};
use eframe::{egui_wgpu, wgpu};
use glam::DVec2;
use std::sync::Arc;

pub struct Bench {
    pub app: App,
    egui: egui::Context,
}

impl Bench {
    pub fn new() -> Result<Self, String> {
        let (gpu, egui) = (Gpu::headless()?, egui::Context::default());
        // Its draw calls return only when the picture is done, so they would count as the interface's work.
        let adapter = gpu.device.adapter_info();
        if (adapter.backend, adapter.device_type) == (wgpu::Backend::Gl, wgpu::DeviceType::Cpu) {
            return Err("software GL draws on the interface thread; install mesa-vulkan-drivers to time a frame".into());
        }
        let painter = Arc::new(RwLock::new(egui_wgpu::Renderer::new(&gpu.device, COLOUR_FORMAT, Default::default())));
        Ok(Self { app: App::on(gpu, painter, &egui, None, Default::default()), egui })
    }

    /// Input, layout, the scene, its uploads and commands, and egui's own tessellation.
    pub fn frame(&mut self, pointer: Option<DVec2>, pressed: Option<bool>) {
        let pos = pointer.map(|at| self.app.viewport.rect.min + egui::vec2(at.x as f32, at.y as f32));
        let button = pos.zip(pressed).map(|(pos, pressed)| Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        });
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1360.0, 860.0)));
        let input = egui::RawInput {
            screen_rect,
            events: pos.map(Event::PointerMoved).into_iter().chain(button).collect(),
            ..Default::default()
        };
        let mut output = self.egui.run_ui(input, |ui| self.app.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.egui.tessellate(output.shapes, 1.0));
    }

    pub fn finish_drawing(&self) {
        let _ = self.app.viewport.gpu().device.poll(wgpu::PollType::wait_indefinitely());
    }
}
