//! The subcommands that need a graphics adapter.

use super::Failure;
use super::arguments::RenderArguments;
use super::report::Report;
use crate::editor::Editor;
use crate::formats::{self, FileError};
use crate::render::Gpu;
use crate::ui;
use std::path::PathBuf;

pub fn open(files: Vec<PathBuf>) -> Result<(), Failure> {
    ui::run(files).map_err(Failure::Unusable)
}

pub fn render(arguments: &RenderArguments) -> Result<(), Failure> {
    let output = &arguments.output;
    if !formats::has_extension(output, "png") {
        return Err(FileError::new(output, "pictures are written as PNG, so the name must end in .png").into());
    }
    let opened = arguments.input.open()?;
    let report = Report::new(&opened.document, opened.warnings);
    let mut editor = Editor::showing(opened.document);
    editor.display.shading = arguments.shading;
    editor.display.contours = arguments.contours;
    let gpu = Gpu::headless().map_err(Failure::Unusable)?;
    let picture = ui::snapshot(&gpu, &mut editor, arguments.size).map_err(|cause| FileError::new(output, cause))?;
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut bytes, image::ImageFormat::Png).map_err(|cause| FileError::new(output, cause))?;
    formats::write_atomically(output, bytes.get_ref())?;
    report.print(arguments.input.json)
}
