//! The flags that every subcommand has for reading its input and writing its output.

use super::caller::Caller;
use crate::geometry::surface::{CageEdit, Scheme};
use crate::model::document::{ForceUnit, RecipeState, Units};
use crate::model::formats::{self, Assumptions, FileError, Opened};
use crate::model::recipes::catch_up;
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Input {
    /// The file to read; its format is recognised by its content
    #[arg(value_name = "IN")]
    pub path: PathBuf,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
    /// The unit of a file that states none, such as OBJ or CSV [default: m]
    #[arg(long, value_enum, value_name = "U")]
    pub units: Option<Units>,
    /// The file's true unit, whatever it states
    #[arg(long, value_enum, value_name = "U")]
    pub read_as: Option<Units>,
    /// Read only this layer, even if it is off or frozen; may be repeated
    #[arg(long = "layer", value_name = "NAME")]
    pub layers: Vec<String>,
    /// A survey's columns in order, as in name,y,x,z; any word but x, y and z skips a column
    #[arg(long, value_name = "LIST", value_parser = formats::parse_columns, allow_hyphen_values = true)]
    pub columns: Option<[usize; 3]>,
    /// Read surveyed points as a closed spline through them, not as a polyline
    #[arg(long)]
    pub spline: bool,
    /// How every mesh surface that is read is built around its irregular vertices [default: as the file says, or smooth]
    #[arg(long, value_enum, value_name = "S")]
    pub scheme: Option<Scheme>,
    /// The corners of a tape survey run anticlockwise, seen from above [default: clockwise]
    #[arg(long)]
    pub anticlockwise: bool,
    /// The objects on this layer, or with this name, are only there to be seen: not solved and not cut; may be repeated
    #[arg(long, value_name = "NAME")]
    pub surroundings: Vec<String>,
    /// The unit of forces in text, schedules and PDFs. Flags and JSON are always in kN [default: as saved, or kN]
    #[arg(long, value_enum, value_name = "U")]
    pub force_unit: Option<ForceUnit>,
    #[arg(skip)]
    pub takes_tips: bool,
}

impl Input {
    pub fn open(&self) -> Result<Opened, FileError> {
        self.open_with(formats::open_assuming)
    }

    /// Also makes anew whatever is out of date in a document.
    pub fn open_current(&self, caller: &Caller) -> Result<Opened, FileError> {
        let mut opened = self.open()?;
        for object in opened.document.visible() {
            if let Some(RecipeState::Solved { shortfall: Some(shortfall), .. }) =
                object.construction().map(|made| &made.state)
            {
                opened.warnings.push(format!("{:?} missed its goal when it was made: {shortfall}", object.name));
            }
        }
        if opened.document.has_pending_recipe() {
            let remarks = caller.watched("Updating", |monitor| catch_up(&mut opened.document, monitor));
            opened.warnings.push("what was out of date has been made anew".into());
            opened.warnings.extend(remarks.map_err(|error| FileError::new(&self.path, error))?);
        }
        Ok(opened)
    }

    pub fn open_with(&self, read: fn(&Path, &Assumptions) -> Result<Opened, FileError>) -> Result<Opened, FileError> {
        let assumptions = Assumptions {
            units: self.units,
            read_as: self.read_as,
            layers: self.layers.clone(),
            spline: self.spline,
            columns: self.columns,
            takes_tips: self.takes_tips,
            anticlockwise: self.anticlockwise,
        };
        let mut opened = read(&self.path, &assumptions)?;
        opened.warnings.extend(self.overruled_units(&opened));
        opened.document.aids.force_unit = self.force_unit.unwrap_or(opened.document.aids.force_unit);
        for name in &self.surroundings {
            let is_meant = |own: &str| own.to_lowercase() == name.to_lowercase();
            let mut count = 0;
            for object in &mut opened.document.objects {
                if is_meant(&object.name)
                    || object.layer().is_some_and(is_meant)
                    || object.part.as_ref().is_some_and(|part| is_meant(&part.name))
                {
                    (object.marks.is_surroundings, count) = (true, count + 1);
                }
            }
            if count == 0 {
                return Err(FileError::new(
                    &self.path,
                    format!("--surroundings names {name:?}, but no object, part or layer is called so"),
                ));
            }
        }
        if let Some(scheme) = self.scheme {
            self.apply_scheme(scheme, &mut opened)?;
        }
        Ok(opened)
    }

    /// The warning for a `--units` that had no effect.
    fn overruled_units(&self, opened: &Opened) -> Option<String> {
        /// Files define their units in decimals, which may be rounded.
        const SAME_UNIT: f64 = 1e-9;
        let units = self.units?;
        let symbol = units.symbol();
        if let Some(read_as) = self.read_as {
            return (read_as != units).then(|| format!("--read-as {} overrules --units {symbol}", read_as.symbol()));
        }
        let is_same = (opened.stated_unit? / units.millimetres() - 1.0).abs() < SAME_UNIT;
        (!is_same).then(|| {
            format!(
                "the file states its own unit, which overrules --units {symbol}; if it is wrong, use --read-as {symbol}"
            )
        })
    }

    fn apply_scheme(&self, scheme: Scheme, opened: &mut Opened) -> Result<(), FileError> {
        let mut has_mesh = false;
        for object in &mut opened.document.objects {
            let Some(surface) = object.surface() else { continue };
            let Some(net) = surface.mesh_net() else { continue };
            has_mesh = true;
            if net.scheme == scheme {
                continue;
            }
            let (changed, _) = surface
                .with_cage_edited(CageEdit::Use(scheme), &[])
                .map_err(|error| FileError::new(&self.path, format!("{:?}: {error}", object.name)))?;
            if object.film().is_some() {
                opened
                    .warnings
                    .push(format!("{:?} was a film; in another scheme, it no longer follows its frame", object.name));
            }
            object.bake(changed);
        }
        if !has_mesh {
            opened.warnings.push("the file holds no mesh surface, so --scheme changes nothing".into());
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Writing {
    /// The unit of the output's numbers, as for an STL file or a cutter [default: the input's]
    #[arg(long, value_enum, value_name = "U")]
    pub write_as: Option<Units>,
}
