//! The subcommands that need a graphics adapter.

use super::arguments::RenderArguments;
use super::failure::Failure;
use super::report::Report;
use crate::app::editor::{Editor, Severity, Toggle};
use crate::app::render::Gpu;
use crate::app::ui;
use crate::model::formats::{self, FileError};
use std::path::PathBuf;

pub fn open(files: Vec<PathBuf>) -> Result<(), Failure> {
    ui::run(files).map_err(Failure::Unusable)
}

pub fn render(arguments: &RenderArguments) -> Result<(), Failure> {
    let output = &arguments.output;
    if !formats::has_extension(output, "png") {
        return Err(FileError::new(output, "pictures are written as PNG, so the name must end in .png").into());
    }
    formats::check_destination(output)?;
    let opened = arguments.input.open_current()?;
    let report = Report::new(&opened.document, opened.warnings);
    let mut document = opened.document;
    if let Some(path) = &arguments.against {
        let others = formats::open(path)?
            .document
            .in_units(document.units)
            .map_err(|error| FileError::new(path, error))?
            .visible_surfaces();
        let own = document.objects.iter_mut().filter(|object| object.surface().is_some() && !object.hidden);
        for (object, other) in own.zip(others) {
            object.earlier = Some(other);
        }
    }
    let mut editor = Editor::showing(document);
    let display = &mut editor.viewport.display;
    display.shading = arguments.shading;
    display.set(Toggle::Contours, arguments.contours);
    display.set(Toggle::Handles, false);
    display.lock_range(arguments.shading, arguments.range);
    display.contour_spacing = arguments.contour_spacing;
    editor.settle();
    // An overlay that could not be found must not be missing from the picture unsaid.
    if let Some(notice) = editor.state.notice.take_if(|notice| notice.severity == Severity::Error) {
        return Err(Failure::Unusable(notice.text));
    }
    let gpu = Gpu::headless().map_err(Failure::Unusable)?;
    ui::save_picture(ui::snapshot(&gpu, &mut editor, arguments.size, eframe::egui::Theme::Light), output)?;
    report.print(arguments.input.json)
}
