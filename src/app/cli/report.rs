use super::caller::Caller;
use super::destination::Destination;
use super::failure::Failure;
use super::forces::Forces;
use super::parts::PartReport;
use crate::geometry::analysis::{Spread, Summary, max_kink_degrees};
use crate::geometry::math::significant;
use crate::model::document::{Document, Object, Units};
use crate::model::formats;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};
use std::fmt::Write as _;
use std::io::{ErrorKind, Write};

/// What a subcommand says of its result.
#[derive(Serialize)]
pub struct Report {
    units: Units,
    area: f64,
    objects: Vec<ObjectReport>,
    parts: Vec<PartReport>,
    #[serde(flatten)]
    pub forces: Option<Forces>,
    #[serde(flatten)]
    additions: Map<String, Value>,
    /// What stands for the tables among the additions, in the plain report.
    #[serde(skip)]
    tables: String,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
struct ObjectReport {
    name: String,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    trimmed: bool,
    /// Whether a result has taken its place, so that it does not count in the total area.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    replaced: bool,
    /// Nor does it count if it is only there to be seen.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    surroundings: bool,
    control_points: usize,
    area: f64,
    #[serde(flatten)]
    surface: Option<SurfaceReport>,
}

#[derive(Serialize)]
struct SurfaceReport {
    mean_curvature: Spread,
    gaussian_curvature: Spread,
    max_kink_degrees: f64,
    fairness: f64,
}

impl ObjectReport {
    fn new(object: &Object) -> Self {
        let measured = object.surface().map(|surface| (Summary::of(surface), max_kink_degrees(surface)));
        Self {
            name: object.name.clone(),
            kind: object.kind(),
            part: object.part.as_ref().map(|part| part.name.to_string()),
            trimmed: object.surface().is_some_and(|surface| surface.trim().is_some()),
            replaced: false,
            surroundings: false,
            control_points: object.control_points().len(),
            area: measured.as_ref().map_or(0.0, |(summary, _)| summary.area),
            surface: measured.map(|(summary, max_kink_degrees)| SurfaceReport {
                mean_curvature: summary.mean,
                gaussian_curvature: summary.gaussian,
                max_kink_degrees,
                fairness: summary.fairness.number,
            }),
        }
    }
}

impl Report {
    pub fn new(document: &Document, mut warnings: Vec<String>) -> Self {
        // Starting the other threads would cost one small surface more than it saves.
        let mut objects: Vec<ObjectReport> = match document.objects.iter().filter_map(Object::surface).nth(1) {
            Some(_) => document.objects.par_iter().map(ObjectReport::new).collect(),
            None => document.objects.iter().map(ObjectReport::new).collect(),
        };
        for object in objects.iter().filter(|object| object.surface.is_some() && object.area == 0.0) {
            warnings.push(format!("{:?} has no area, so its curvature is undefined and given as 0", object.name));
        }
        let replaced = document.replaced();
        for (report, object) in objects.iter_mut().zip(&document.objects) {
            report.replaced = replaced.contains(&object.id);
            report.surroundings = object.marks.is_surroundings;
        }
        let area = objects
            .iter()
            .filter(|object| !object.replaced && !object.surroundings)
            .fold(0.0, |sum, object| sum + object.area);
        Self {
            units: document.units,
            area,
            objects,
            parts: PartReport::all_of(document),
            forces: Forces::of(document, &mut warnings),
            additions: Map::new(),
            tables: String::new(),
            warnings,
        }
    }

    /// Writes the document and measures it meanwhile, since most of a small save is waiting for the disk.
    pub fn of_saved(
        document: &Document,
        destination: &Destination,
        warnings: Vec<String>,
        caller: &Caller,
    ) -> Result<Self, Failure> {
        let path = destination.path;
        // Such a file takes a while to write, so the user hears of it first.
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Some(warning) = formats::size_warning(document, &extension) {
            caller.mention(&format!("writing {}: {warning}", path.display()));
        }
        std::thread::scope(|scope| {
            let saving = scope.spawn(|| destination.save(document));
            let mut report = Self::new(document, warnings);
            report.warnings.extend(saving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            Ok(match destination.units {
                Some(units) => report.with("written_as", units.symbol()),
                None => report,
            })
        })
    }

    /// Adds a key of one subcommand's own.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.additions.insert(key.into(), value.into());
        self
    }

    pub fn with_table(mut self, key: &str, rows: impl Into<Value>, text: &str) -> Self {
        self.tables += text;
        self.with(key, rows)
    }

    pub fn tell(&self, caller: &Caller, wants_json: bool) -> Result<(), Failure> {
        caller.warn(&self.warnings);
        let json = || serde_json::to_string_pretty(self).unwrap_or_default();
        if let Caller::Program { told, .. } = caller {
            told.borrow_mut().report = Some(json());
            return Ok(());
        }
        match writeln!(std::io::stdout(), "{}", if wants_json { json() } else { self.to_text() }) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Failure::Unusable(format!("the report cannot be printed: {error}")))
            }
            _ => Ok(()),
        }
    }

    fn to_text(&self) -> String {
        let (unit, mut text) = (self.units.symbol(), String::new());
        for object in self.objects.iter().filter(|object| !object.replaced) {
            let _ = writeln!(text, "{:?}: {}, {} control points", object.name, object.kind, object.control_points);
            let Some(surface) = &object.surface else { continue };
            let spread = |spread: Spread| format!("{:.3e} to {:.3e}, RMS {:.3e}", spread.min, spread.max, spread.rms);
            let _ = writeln!(text, "  area                {} {unit}²", significant(object.area, 9));
            let _ = writeln!(text, "  mean curvature      {} 1/{unit}", spread(surface.mean_curvature));
            let _ = writeln!(text, "  Gaussian curvature  {} 1/{unit}²", spread(surface.gaussian_curvature));
            let _ = writeln!(text, "  largest kink        {:.4}°", surface.max_kink_degrees);
            let _ = writeln!(text, "  fairness number     {:.3e}", surface.fairness);
        }
        text.extend(self.parts.iter().filter_map(|part| part.to_text(unit)));
        text.extend(self.forces.as_ref().map(|forces| forces.to_text(unit)));
        text += &self.tables;
        for (key, value) in self.additions.iter().filter(|(_, value)| !value.is_array() && !value.is_object()) {
            let value = match value.as_f64() {
                Some(number) if value.is_f64() => format!("{number:.3e}"),
                _ if value.is_null() => "unknown".into(),
                _ => value.as_str().map_or_else(|| value.to_string(), String::from),
            };
            let _ = writeln!(text, "{:<22}{value}", key.replace('_', " "));
        }
        text + &format!("{:<22}{} {unit}²", "total area", significant(self.area, 9))
    }
}
