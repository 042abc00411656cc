//! The `convert` subcommand.

use super::arguments::ConvertArguments;
use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::report::Report;
use crate::geometry::surface::CageEdit;
use crate::model::document::{Document, traced};
use crate::model::formats::{FileError, Opened, save_cages, takes_faces};
use crate::model::recipes::with_faces;
use std::path::Path;

fn make_facets(document: &mut Document, warnings: &mut Vec<String>, source: &Path) -> Result<(), FileError> {
    let mut has_mesh = false;
    for object in document.objects.iter_mut().filter(|object| !object.hidden && object.recipe.is_none()) {
        let Some(surface) = object.surface().filter(|surface| surface.mesh_net().is_some()) else { continue };
        let edited = surface.with_cage_edited(CageEdit::Facets, &[]);
        let (faceted, _) = edited.map_err(|error| FileError::new(source, format!("{:?}: {error}", object.name)))?;
        object.bake(faceted);
        has_mesh = true;
    }
    if !has_mesh {
        warnings.push("the file holds no mesh, so --facets changes nothing".into());
    }
    Ok(())
}

pub fn run(arguments: &ConvertArguments, caller: &Caller) -> Result<(), Failure> {
    let (source, output) = (&arguments.input.path, &arguments.output);
    let mut destination = Destination::for_model(&arguments.input, output, &arguments.writing)?;
    destination.chord = arguments.chord_tolerance;
    let Opened { mut document, mut warnings, .. } = arguments.input.open_current(caller)?;
    if arguments.facets {
        make_facets(&mut document, &mut warnings, source)?;
    }
    if arguments.cage {
        warnings.extend(save_cages(&document, output, destination.units)?);
        warnings.extend(destination.warnings());
        return Report::new(&document, warnings).tell(caller, arguments.input.json);
    }
    if output.extension().is_some_and(|extension| takes_faces(&extension.to_string_lossy())) {
        let current = caller.watched("Solving", |monitor| with_faces(&document, &mut warnings, monitor));
        document = current.map_err(|error| Failure::of_work(source, &error))?;
    }
    if let Some(field) = arguments.trace {
        let surfaces = document.visible_surfaces();
        document.objects = traced(&surfaces, field, &field.round_levels(&surfaces, arguments.count.into()));
        if document.objects.is_empty() {
            return Err(FileError::new(
                source,
                format!("there is nothing to trace: {} varies on no surface", field.symbol()),
            )
            .into());
        }
    }
    Report::of_saved(&document, &destination, warnings, caller)?.tell(caller, arguments.input.json)
}
