//! The flags that place the sun.

use super::input::Input;
use super::values::{finite, pair};
use crate::model::document::Document;
use crate::model::formats::FileError;
use crate::solve::sun::{Date, Sun, describe_time, parse_time};
use clap::Args;
use std::path::Path;

#[derive(Args)]
pub struct SunArguments {
    /// The latitude and the longitude in degrees; south and west are negative [default: as saved]
    #[arg(long, value_name = "LAT,LON", value_parser = pair, allow_hyphen_values = true, requires = "utc_offset")]
    place: Option<[f64; 2]>,
    /// The hours by which the clocks there are ahead of UTC, summer time included [default: as saved]
    #[arg(long, value_name = "H", value_parser = finite, allow_hyphen_values = true)]
    utc_offset: Option<f64>,
    /// The degrees by which true north lies clockwise from +Y [default: as saved, or 0]
    #[arg(long, value_name = "A", value_parser = finite, allow_hyphen_values = true)]
    north: Option<f64>,
    /// The day [default: as saved, or 2027-06-21]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<Date>,
    /// The time by the clocks there [default: as saved, or 12:00]
    #[arg(long, value_name = "HH:MM", value_parser = parse_time)]
    time: Option<f64>,
}

#[derive(Args)]
pub struct ShadeArguments {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub sun: SunArguments,
}

impl SunArguments {
    pub fn are_given(&self) -> bool {
        self.utc_offset.or(self.north).or(self.time).is_some() || self.date.is_some()
    }

    /// The document's sun, with what the flags change.
    pub fn sun(&self, document: &Document, source: &Path, warnings: &mut Vec<String>) -> Result<Sun, FileError> {
        let advice =
            "it does not say where it stands; give --place and --utc-offset, as in --place 38.7,-9.1 --utc-offset 1";
        let saved =
            document.aids.sun.or(self.place.map(|_| Sun::default())).ok_or_else(|| FileError::new(source, advice))?;
        let [latitude, longitude] = self.place.unwrap_or([saved.latitude, saved.longitude]);
        let sun = Sun {
            latitude,
            longitude,
            utc_offset: self.utc_offset.unwrap_or(saved.utc_offset),
            north: self.north.unwrap_or(saved.north),
            date: self.date.unwrap_or(saved.date),
            time: self.time.unwrap_or(saved.time),
        };
        if let Some(fault) = sun.fault() {
            return Err(FileError::new(source, fault));
        }
        warnings.extend(sun.doubt());
        if sun.direction().is_none() {
            warnings.push(format!("the sun is down at {} on {}", describe_time(sun.time), sun.date));
        }
        Ok(sun)
    }
}
