//! The subcommands that need a graphics adapter.

use super::arguments::{RenderArguments, Standpoint};
use super::caller::Caller;
use super::failure::Failure;
use super::report::Report;
use crate::app::editor::{Editor, Panel, Toggle, Viewpoint};
use crate::app::render::{Gpu, Shading};
use crate::app::ui;
use crate::model::formats::{self, FileError};
use std::path::PathBuf;

pub fn open(files: Vec<PathBuf>) -> Result<(), Failure> {
    ui::run(files).map_err(Failure::Unusable)
}

pub fn render(arguments: &RenderArguments, caller: &Caller) -> Result<(), Failure> {
    let output = &arguments.output;
    if !formats::has_extension(output, "png") {
        return Err(FileError::new(output, "pictures are written as PNG, so the name must end in .png").into());
    }
    formats::check_destination(output)?;
    let mut opened = arguments.input.open_current(caller)?;
    let has_sun = arguments.shadows || arguments.shade_hours || arguments.sun.are_given();
    if has_sun && arguments.shading != Shading::Shaded {
        return Err(Failure::Unusable("shadows are only cast on plain shading; leave out --shading".into()));
    }
    if has_sun {
        opened.document.aids.sun =
            Some(arguments.sun.sun(&opened.document, &arguments.input.path, &mut opened.warnings)?);
    }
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
    display.set(Toggle::ClientView, arguments.client);
    display.set(Toggle::Shadows, has_sun);
    display.set(Toggle::ShadeHours, arguments.shade_hours);
    if arguments.shade_hours {
        display.panel = Panel::Sun;
    }
    editor.viewport.look(match arguments.view {
        Standpoint::Perspective => Viewpoint::Oblique,
        Standpoint::Top => Viewpoint::Along(2, 1.0),
        Standpoint::Front => Viewpoint::Along(1, -1.0),
        Standpoint::Right => Viewpoint::Along(0, 1.0),
    });
    let gpu = Gpu::headless().map_err(Failure::Unusable)?;
    ui::save_picture(ui::snapshot(&gpu, &mut editor, arguments.size, eframe::egui::Theme::Light), output)?;
    report.tell(caller, arguments.input.json)
}
