//! Drives the whole interface as a person would: by labels, pointer and keys.

use crate::app::editor::{Editor, SAMPLES};
use crate::app::ui::App;
use eframe::egui::{self, Event, Key, Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec3;

pub struct User {
    pub harness: Harness<'static, App>,
    pub folder: tempfile::TempDir,
}

impl User {
    pub fn new() -> Self {
        Self::with_screen([1200.0, 750.0], 1.0)
    }

    /// With the canopy open, which has rigid edges and a net of handles.
    pub fn with_screen(size: [f32; 2], scale: f32) -> Self {
        let builder = Harness::builder()
            .with_size(size)
            .with_pixels_per_point(scale)
            .with_step_dt(0.2)
            .with_render_cursor(false)
            .allow_missing_glyphs()
            .wgpu();
        let mut harness =
            builder.build_eframe(|context| App::new(context, Vec::new(), None, Default::default()).unwrap());
        harness.state_mut().dialogs.chooser.asks_system = false;
        let mut user = Self { harness, folder: tempfile::tempdir().unwrap() };
        user.harness.state_mut().editor.open_sample(SAMPLES.iter().find(|sample| sample.name == "Canopy").unwrap());
        user.wait();
        user
    }

    pub fn editor(&self) -> &Editor {
        &self.harness.state().editor
    }

    pub fn first(&self) -> crate::model::document::ObjectId {
        self.editor().document().objects[0].id
    }

    /// Runs frames until the workers are done.
    pub fn wait(&mut self) {
        for _ in 0..3 {
            self.harness.step();
            while self.harness.state().dialogs.chooser.is_open() {
                std::thread::yield_now();
                self.harness.step();
            }
            self.harness.state_mut().editor.settle();
        }
        self.harness.step();
    }

    pub fn click(&mut self, label: &str) {
        // A menu's entry goes on with its shortcut.
        let found = self
            .harness
            .query_all_by_label(label)
            .next()
            .or_else(|| self.harness.query_all_by_label_contains(label).last());
        found.unwrap_or_else(|| panic!("nothing is labelled {label:?}")).click();
        self.wait();
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    pub fn key(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.wait();
    }

    /// Types a line and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.key(Modifiers::NONE, Key::Enter);
    }

    pub fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.key(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.into()));
        self.key(Modifiers::NONE, Key::Tab);
    }

    /// Runs a command through the palette.
    pub fn command(&mut self, name: &str) {
        self.key(Modifiers::COMMAND, Key::K);
        self.enter(name);
    }

    /// Types a path in the test's folder into the open dialog.
    pub fn enter_path(&mut self, name: &str) -> std::path::PathBuf {
        let path = self.folder.path().join(name);
        self.key(Modifiers::COMMAND, Key::A);
        self.enter(path.to_str().unwrap());
        path
    }

    pub fn screen(&self, point: DVec3) -> Pos2 {
        let at = self.editor().viewport.view.project(point).unwrap();
        self.harness.state().viewport.rect.min + egui::vec2(at.x as f32, at.y as f32)
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.hover(pos);
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.wait();
    }

    pub fn hover(&mut self, pos: Pos2) {
        self.harness.hover_at(pos);
        self.wait();
    }

    pub fn click_point(&mut self, point: DVec3) {
        self.drag(point, point);
    }

    pub fn shift_click_point(&mut self, point: DVec3) {
        let pos = self.screen(point);
        self.hover(pos);
        for pressed in [true, false] {
            self.harness.event(Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::SHIFT,
            });
            self.wait();
        }
    }

    pub fn drag(&mut self, from: DVec3, to: DVec3) {
        self.button(self.screen(from), true);
        self.button(self.screen(to), false);
    }

    /// The first object's surface, which must be a solved film if it is a film.
    pub fn surface(&self) -> crate::geometry::surface::Surface {
        let object = &self.editor().document().objects[0];
        assert!(object.film().is_none_or(|film| film.is_solved()), "{:?}", object.film().map(|film| &film.state));
        object.surface().unwrap().clone()
    }

    /// With `SOAPFILM_PICTURES` set to a folder, saves the window there. The manual's pictures are made so.
    pub fn picture(&mut self, name: &str) {
        if let Some(folder) = std::env::var_os("SOAPFILM_PICTURES") {
            self.harness.render().unwrap().save(std::path::Path::new(&folder).join(format!("{name}.png"))).unwrap();
        }
    }
}
