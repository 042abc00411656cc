//! Collects what a reader finds, within limits, and counts what it has to leave or change.

use super::budget::Budget;
use super::labels::name_corners;
use super::layer_choice::LayerChoice;
use super::{Assumptions, Fault, Opened};
use crate::geometry::spline::KnotVector;
use crate::geometry::surface::{Curve, Surface};
use crate::model::document::{Document, Geometry, Object, Part, Units};
use glam::{DAffine3, DVec3};
use std::path::{Path, PathBuf};

/// How deep blocks, assemblies and composite curves may nest.
pub const MAX_DEPTH: usize = 32;
/// Instances can refer to each other so that a small file unfolds without end.
const MAX_UNFOLDING: usize = 300_000;
/// Further faces and entities that need a warning are only counted.
const MAX_NAMED: usize = 20;

pub struct Import {
    objects: Vec<Object>,
    budget: Budget,
    /// How many more entities may be visited.
    allowance: usize,
    /// The first unit that the file states, in millimetres.
    stated_unit: Option<f64>,
    /// The document's, once the file or `read_as` has settled it.
    units: Option<Units>,
    assumed_units: Option<Units>,
    read_as: Option<Units>,
    /// Until a reader that knows layers takes it.
    layer_choice: LayerChoice,
    pub warnings: Vec<String>,
    tallies: Vec<(String, usize)>,
    named: usize,
    parts: usize,
    /// Whether the file hides what is now being read.
    pub is_hiding: bool,
    /// The file that is being read, and then each that it refers to and that is being read for it.
    pub open_files: Vec<PathBuf>,
    /// Those that have added to the allowance.
    known_files: Vec<PathBuf>,
    /// The single points of a drawing, if those are wanted as a scan.
    pub points: Option<Vec<DVec3>>,
    /// The short texts of a drawing, which may name the corners beside them.
    pub labels: Vec<(String, DVec3)>,
}

impl Import {
    pub fn new(file_size: usize, warnings: Vec<String>, assumptions: &Assumptions) -> Self {
        Self {
            objects: Vec::new(),
            budget: Budget::default(),
            allowance: MAX_UNFOLDING + file_size / 8,
            stated_unit: None,
            units: assumptions.read_as,
            assumed_units: assumptions.units,
            read_as: assumptions.read_as,
            layer_choice: LayerChoice::new(&assumptions.layers),
            warnings,
            tallies: Vec::new(),
            named: 0,
            parts: 0,
            is_hiding: false,
            open_files: Vec::new(),
            known_files: Vec::new(),
            points: None,
            labels: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
    }

    pub fn take_layer_choice(&mut self) -> LayerChoice {
        std::mem::take(&mut self.layer_choice)
    }

    /// Whether the user has given the file's true unit.
    pub fn overrules_unit(&self) -> bool {
        self.read_as.is_some()
    }

    pub fn has_stated_unit(&self) -> bool {
        self.stated_unit.is_some()
    }

    /// The document's unit, if the file or the user has given one.
    pub fn known_units(&self) -> Option<Units> {
        self.units.or(self.assumed_units)
    }

    /// Warns of a single face or entity, unless many have been named already.
    pub fn warn_of_one(&mut self, warning: String) {
        self.named += 1;
        if self.named <= MAX_NAMED {
            self.warnings.push(warning);
        }
    }

    /// Counts one more case of something that the user should know.
    pub fn tally(&mut self, what: impl AsRef<str>) {
        let what = if self.tallies.len() < 200 { what.as_ref() } else { "further kinds of things were left out" };
        match self.tallies.iter_mut().find(|(own, _)| own == what) {
            Some((_, count)) => *count += 1,
            None => self.tallies.push((what.into(), 1)),
        }
    }

    /// To be called for each entity that is entered by a reference.
    pub fn enter(&mut self, depth: usize) -> Result<(), Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault(format!("references nest deeper than the limit of {MAX_DEPTH}, or run in a circle")));
        }
        self.spend(1)
    }

    /// To be called for work that a reference can repeat.
    pub fn spend(&mut self, amount: usize) -> Result<(), Fault> {
        // Once it is spent it stays so, and a reader that skips a face for this fault meets it again at the next.
        self.allowance = self.allowance.saturating_sub(amount);
        if self.allowance == 0 {
            return Err(Fault("the file's instances unfold into more entities than the limit allows".into()));
        }
        Ok(())
    }

    /// Makes room for the entities of another file, once, and charges for reading it.
    pub fn admit_file(&mut self, path: &Path, size: usize) -> Result<(), Fault> {
        if !self.known_files.iter().any(|known| known == path) {
            self.known_files.push(path.into());
            self.allowance += size / 2;
        }
        self.spend(size / 256)
    }

    /// Hides what is added from now on, if it `is_hidden`. Returns the state to go back to afterwards.
    pub fn hide_if(&mut self, is_hidden: bool) -> bool {
        let was_hiding = self.is_hiding;
        self.is_hiding |= is_hidden;
        was_hiding
    }

    /// Takes the file's unit, given in millimetres, and returns the factor for its lengths.
    pub fn set_unit(&mut self, millimetres: f64) -> Result<f64, Fault> {
        if !(1e-9..=1e9).contains(&millimetres) {
            return Err(Fault(format!("the unit of length is {millimetres} mm, which cannot be right")));
        }
        Ok(self.set_known_unit(millimetres))
    }

    /// As [`Self::set_unit`], for a unit that the file names and does not define.
    pub fn set_known_unit(&mut self, millimetres: f64) -> f64 {
        let first = *self.stated_unit.get_or_insert(millimetres);
        if self.overrules_unit() {
            // The parts of an assembly may have different units, and keep their proportions.
            return millimetres / first;
        }
        let same = Units::ALL.into_iter().find(|units| (units.millimetres() / millimetres - 1.0).abs() < 1e-9);
        let units = *self.units.get_or_insert(same.unwrap_or(if millimetres < 100.0 {
            Units::Millimetres
        } else {
            Units::Metres
        }));
        if same == Some(units) {
            return 1.0;
        }
        let note = format!("lengths in a unit of {millimetres} mm were converted to {}", units.symbol());
        if !self.warnings.contains(&note) {
            self.warnings.push(note);
        }
        millimetres / units.millimetres()
    }

    /// Names a face that cannot be built, with its `place` in the file, and counts it.
    pub fn skip_face(&mut self, name: &str, place: &str, fault: Fault) {
        let name = if name.is_empty() { String::new() } else { format!(" {}", super::words::excerpt(name)) };
        self.warn_of_one(format!("the face{name} at {place} was left out: {fault}"));
        self.tally("faces that cannot be built were left out");
    }

    /// The name for the next part: as given, or else a number.
    pub fn part_name(&mut self, given: &str) -> String {
        self.parts += 1;
        if given.trim().is_empty() { format!("Part {}", self.parts) } else { given.into() }
    }

    pub fn add(&mut self, name: &str, geometry: Geometry, placement: DAffine3) -> Result<(), Fault> {
        self.add_to_part(name, geometry, placement, None)
    }

    pub fn add_to_part(
        &mut self,
        name: &str,
        geometry: Geometry,
        placement: DAffine3,
        part: Option<Part>,
    ) -> Result<(), Fault> {
        let geometry = if placement == DAffine3::IDENTITY {
            geometry
        } else {
            geometry.checked_map(|point| placement.transform_point3(point))?
        };
        self.push(Object { part, ..Object::new(name, geometry) })
    }

    pub fn add_to_layer(&mut self, name: &str, geometry: Geometry, layer: &str) -> Result<(), Fault> {
        self.push(Object { layer: Some(layer.into()), ..Object::new(name, geometry) })
    }

    pub fn push(&mut self, mut object: Object) -> Result<(), Fault> {
        if object.name.trim().is_empty() {
            object.name =
                format!("{} {}", if object.surface().is_some() { "Surface" } else { "Curve" }, self.objects.len() + 1);
        }
        object.hidden = self.is_hiding;
        self.budget.charge(&object)?;
        self.objects.push(object);
        Ok(())
    }

    pub fn add_curves(
        &mut self,
        name: &str,
        curves: impl IntoIterator<Item = Curve>,
        placement: DAffine3,
    ) -> Result<(), Fault> {
        curves.into_iter().try_for_each(|curve| self.add(name, Geometry::Curve(curve), placement))
    }

    pub fn finish(mut self) -> Result<Opened, Fault> {
        self.layer_choice.check([])?;
        let unused = name_corners(&mut self.objects, &self.labels);
        self.warnings
            .extend((unused > 0).then(|| format!("TEXT entities that name no corner were left out: {unused}")));
        self.warnings.extend(self.tallies.iter().map(|(what, count)| format!("{what}: {count}")));
        if self.objects.is_empty() {
            let reasons: String = self.warnings.iter().map(|warning| format!("; {warning}")).collect();
            return Err(Fault(format!("the file holds no curve or surface that can be read{reasons}")));
        }
        let hidden = self.objects.iter().filter(|object| object.hidden).count();
        if hidden == self.objects.len() {
            self.objects.iter_mut().for_each(|object| object.hidden = false);
            self.warnings.push("all objects are hidden in the file, and came in visible".into());
        } else if hidden > 0 {
            self.warnings.push(format!("objects that are hidden in the file came in hidden: {hidden}"));
        }
        let units = self.known_units().unwrap_or_default();
        if self.known_units().is_none() {
            self.warnings.push(format!("the file states no unit, so its lengths were taken as {}", units.symbol()));
        }
        Ok(Opened {
            document: Document::new(units, self.objects),
            warnings: self.warnings,
            is_native: false,
            stated_unit: self.stated_unit,
            misclosure: None,
        })
    }
}

/// The surface within the parameter ranges that its file states.
pub fn surface_within(surface: Surface, ranges: [[f64; 2]; 2]) -> Surface {
    let Some(net) = surface.tensor() else { return surface };
    let ranges = [0, 1].map(|axis| net.knots[axis].range_within(ranges[axis]));
    if ranges == net.knots.each_ref().map(KnotVector::domain) { surface } else { net.trimmed(surface.points(), ranges) }
}

pub fn curve_within(curve: Curve, range: [f64; 2]) -> Curve {
    let range = curve.knots().range_within(range);
    if range == curve.knots().domain() { curve } else { curve.trimmed(range) }
}

/// Weights that are all alike say nothing.
pub fn telling_weights(weights: Vec<f64>) -> Option<Vec<f64>> {
    weights.iter().any(|&weight| weight != weights[0] || weight <= 0.0).then_some(weights)
}

/// Reorders values in which u varies fastest into rows of constant u.
pub fn by_rows<T: Copy>(values: &[T], along_u: usize) -> Vec<T> {
    (0..along_u).flat_map(|i| values.iter().skip(i).step_by(along_u).copied()).collect()
}
