//! The templates, the samples and the recent files, as pictures.

use super::buttons::buttons;
use crate::app::editor::{Command, Editor, Request, SAMPLES, TEMPLATES, Workspace};
use crate::app::jobs::{Wake, Worker};
use crate::app::ui::menus;
use crate::app::ui::thumbnail::Thumbnail;
use crate::model::document::{Document, Units};
use crate::model::formats;
use eframe::egui::{self, Sense, vec2};
use std::path::PathBuf;

pub const WIDTH: f32 = 5.0 * (TILE.x + 6.0) + 14.0;
const TILE: egui::Vec2 = vec2(132.0, 104.0);
const CAPTION: f32 = 20.0;
/// A larger file takes too long to read for a picture.
const MAX_BYTES: u64 = 2_000_000;

pub struct Gallery {
    /// Each with its section, its name, and its file if it has one.
    tiles: Vec<(&'static str, String, Request, Option<PathBuf>)>,
    /// Of the first tiles, as far as they are ready.
    pictures: Vec<Thumbnail>,
    worker: Worker<(), Thumbnail>,
}

fn document_of(request: Request, path: Option<PathBuf>) -> Option<Document> {
    match request {
        Request::Template(index) => {
            let template = &TEMPLATES[index];
            Some(Document::new(Units::Metres, template.objects(&template.default_dimensions(Units::Metres)).ok()?))
        }
        Request::Sample(index) => SAMPLES[index].document().ok(),
        _ => Some(
            formats::open(path.filter(|path| path.metadata().is_ok_and(|file| file.len() < MAX_BYTES))?).ok()?.document,
        ),
    }
}

impl Gallery {
    pub fn new(editor: &Editor, egui: &egui::Context) -> Self {
        let mut tiles = Vec::new();
        for (index, template) in TEMPLATES.iter().enumerate() {
            tiles.push((template.workspace().title(), template.title().into(), Request::Template(index), None));
        }
        tiles.sort_by_key(|tile: &(&str, _, _, _)| tile.0 != editor.viewport.display.workspace.title());
        for (index, path) in editor.tasks.files.recent.iter().enumerate() {
            tiles.push((
                "Recent files",
                path.file_name().unwrap_or_default().to_string_lossy().into(),
                Request::Recent(index),
                Some(path.clone()),
            ));
        }
        for (index, sample) in SAMPLES.iter().enumerate() {
            tiles.push(("Samples", sample.name.into(), Request::Sample(index), None));
        }
        let egui = egui.clone();
        let wake: Wake = std::sync::Arc::new(move || egui.request_repaint());
        Self { tiles, pictures: Vec::new(), worker: Worker::new(wake) }
    }

    /// Whether it is done.
    pub fn show(&mut self, ui: &mut egui::Ui, editor: &Editor, commands: &mut Vec<Command>) -> bool {
        self.pictures.extend(self.worker.finished().map(|(_, picture)| picture.unwrap_or_default()));
        if let Some((_, _, request, path)) =
            self.tiles.get(self.pictures.len()).cloned().filter(|_| self.worker.running().is_none())
        {
            self.worker.start((), move |_| document_of(request, path).map(Thumbnail::of).unwrap_or_default());
        }
        let own_data = if editor.viewport.display.workspace == Workspace::Surfaces {
            Request::ImportScan
        } else {
            Request::TapeSurvey
        };
        let before = commands.len();
        ui.horizontal(|ui| {
            for (request, label) in [
                (Request::New, "Empty Document"),
                (Request::Open, "Open a File…"),
                (own_data, Command::Ask(own_data).label()),
            ] {
                menus::button(ui, Command::Ask(request), label, editor, commands);
            }
        });
        let room = ui.ctx().content_rect().height() - 160.0;
        let mut pictures = self.pictures.iter();
        let mut chosen = None;
        egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
            for section in self.tiles.chunk_by(|a, b| a.0 == b.0) {
                ui.heading(section[0].0);
                ui.horizontal_wrapped(|ui| {
                    ui.spacing_mut().item_spacing = vec2(6.0, 6.0);
                    for (_, name, request, _) in section {
                        chosen = chosen.or(tile(ui, name, pictures.next()).clicked().then_some(*request));
                    }
                });
            }
        });
        commands.extend(chosen.map(Command::Ask));
        buttons(ui, ["Close"])[0] || commands.len() > before
    }
}

fn tile(ui: &mut egui::Ui, name: &str, picture: Option<&Thumbnail>) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(TILE, Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, name));
    let look = ui.style().interact(&response);
    ui.painter().rect_filled(rect, 6, look.weak_bg_fill.gamma_multiply(if response.hovered() { 1.0 } else { 0.5 }));
    if let Some(picture) = picture {
        picture.paint(ui, rect.with_max_y(rect.bottom() - CAPTION).shrink(7.0));
    }
    let font = egui::FontId::proportional(12.0);
    ui.painter_at(rect.shrink(2.0)).text(
        rect.center_bottom() - vec2(0.0, 5.0),
        egui::Align2::CENTER_BOTTOM,
        name,
        font,
        look.text_color(),
    );
    response
}
