//! Collects what a reader finds, within limits, and counts what it has to leave or change.

use super::budget::Budget;
use super::{Fault, Opened};
use crate::analysis::Projector;
use crate::basis::KnotVector;
use crate::document::{Document, Geometry, Object, Units};
use crate::math::Rule;
use crate::surface::{Curve, Surface};
use glam::{DAffine3, DVec3};

/// How deep blocks, assemblies and composite curves may nest.
pub const MAX_DEPTH: usize = 32;
/// Instances can refer to each other so that a small file unfolds without end.
const MAX_UNFOLDING: usize = 300_000;

pub struct Import {
    objects: Vec<Object>,
    budget: Budget,
    /// How many more entities may be visited.
    allowance: usize,
    /// `None` if the file does not say.
    pub units: Option<Units>,
    pub warnings: Vec<String>,
    tallies: Vec<(String, usize)>,
}

impl Import {
    pub fn new(file_size: usize, warnings: Vec<String>) -> Self {
        Self {
            objects: Vec::new(),
            budget: Budget::default(),
            allowance: MAX_UNFOLDING + file_size / 8,
            units: None,
            warnings,
            tallies: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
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
        self.allowance = self
            .allowance
            .checked_sub(amount)
            .ok_or_else(|| Fault("the file's instances unfold into more entities than the limit allows".into()))?;
        Ok(())
    }

    /// Takes the file's unit, given in millimetres, and returns the factor for its lengths.
    pub fn set_unit(&mut self, millimetres: f64) -> Result<f64, Fault> {
        if !(1e-9..=1e9).contains(&millimetres) {
            return Err(Fault(format!("the unit of length is {millimetres} mm, which cannot be right")));
        }
        let same = Units::ALL.into_iter().find(|units| (units.millimetres() / millimetres - 1.0).abs() < 1e-9);
        let units = *self.units.get_or_insert(same.unwrap_or(if millimetres < 100.0 {
            Units::Millimetres
        } else {
            Units::Metres
        }));
        if same == Some(units) {
            return Ok(1.0);
        }
        let note = format!("lengths in a unit of {millimetres} mm were converted to {}", units.symbol());
        if !self.warnings.contains(&note) {
            self.warnings.push(note);
        }
        Ok(millimetres / units.millimetres())
    }

    pub fn add(&mut self, name: &str, geometry: Geometry, placement: DAffine3) -> Result<(), Fault> {
        let geometry = if placement == DAffine3::IDENTITY {
            geometry
        } else {
            geometry.checked_map(|point| placement.transform_point3(point))?
        };
        let mut object = Object::new(name, geometry);
        if name.trim().is_empty() {
            object.name =
                format!("{} {}", if object.surface().is_some() { "Surface" } else { "Curve" }, self.objects.len() + 1);
        }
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

    /// Adds a face's whole surface, and says whether its `edges` are needed to show its true extent.
    pub fn add_face(
        &mut self,
        name: &str,
        surface: Option<Surface>,
        edges: &[Curve],
        placement: DAffine3,
    ) -> Result<bool, Fault> {
        let Some(surface) = surface else {
            self.tally("faces on planes, cylinders and other surfaces that are not splines were left out, apart from their edge curves");
            return Ok(true);
        };
        let is_trimmed = !edges.is_empty() && !follow_sides(&surface, edges);
        if is_trimmed {
            self.tally("trimmed faces were brought in untrimmed, each as its whole surface plus its edge curves");
        }
        self.add(name, Geometry::Surface(surface), placement)?;
        Ok(is_trimmed)
    }

    /// `assumed` is the unit of a file that states none.
    pub fn finish(mut self, assumed: Option<Units>) -> Result<Opened, Fault> {
        self.warnings.extend(self.tallies.iter().map(|(what, count)| format!("{what}: {count}")));
        if self.objects.is_empty() {
            let reasons: String = self.warnings.iter().map(|warning| format!("; {warning}")).collect();
            return Err(Fault(format!("the file holds no curve or surface that can be read{reasons}")));
        }
        let units = self.units.or(assumed).unwrap_or_default();
        if self.units.is_none() && assumed.is_none() {
            self.warnings.push(format!("the file states no unit, so its lengths were taken as {}", units.symbol()));
        }
        Ok(Opened { document: Document::new(units, self.objects), warnings: self.warnings, is_native: false })
    }
}

/// Whether the curves run along the edges of the surface's parameter square.
fn follow_sides(surface: &Surface, edges: &[Curve]) -> bool {
    let (Some(net), projector, reach) = (surface.tensor(), Projector::new(surface), 1e-4 * surface.bounds().diagonal())
    else {
        return false;
    };
    let is_on_side = |point: DVec3| {
        let found = projector.closest(point);
        let parameters = surface.basis().patches[found.patch].chart_at(found.at);
        let sides = [0.0, 1.0].into_iter().flat_map(|end| [parameters.with_x(end), parameters.with_y(end)]);
        sides
            .map(|at| net.locate(at))
            .any(|(patch, at)| surface.patches()[patch].position(at).distance(found.position) <= reach)
    };
    edges
        .iter()
        .all(|edge| Rule::gauss(7).nodes_in(edge.knots().domain()).into_iter().all(|t| is_on_side(edge.position(t))))
}

/// A curve in a surface's parameter plane, as a spline in space through points of the surface.
pub fn curve_on(surface: &Surface, curve: &Curve) -> Vec<Curve> {
    let Some(net) = surface.tensor() else { return Vec::new() };
    let [[u0, u1], [v0, v1]] = net.knots.each_ref().map(KnotVector::domain);
    let lifted = |t: f64| {
        let at = curve.position(t);
        let (patch, at) = net.locate(glam::dvec2((at.x - u0) / (u1 - u0), (at.y - v0) / (v1 - v0)));
        surface.patches()[patch].position(at)
    };
    let (knots, spans) = (curve.knots(), curve.knots().spans());
    let piece = |run: &[usize]| {
        let nodes = Rule::trapezoid((4 * run.len()).clamp(24, 200))
            .nodes_in([knots.interval(run[0])[0], knots.interval(run[run.len() - 1])[1]]);
        Curve::through(&nodes.into_iter().map(lifted).collect::<Vec<_>>(), crate::surface::Ends::Open([None; 2])).ok()
    };
    // A polyline of many pieces stands for a smooth curve.
    Curve::joined(
        &spans.chunk_by(|a, b| b - a < knots.degree() || spans.len() > 24).filter_map(piece).collect::<Vec<_>>(),
    )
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
