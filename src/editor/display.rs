//! What the viewport shows, and the ranges that follow from the model.

use super::Editor;
use super::measurements::Statistics;
use crate::render::{Contours, Shading, Style};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Display {
    pub shading: Shading,
    pub contours: bool,
    pub isolines: bool,
    pub relief: bool,
    pub handles: bool,
    /// A film's solved control points.
    pub solved_net: bool,
    pub grid: bool,
    /// The ranges that the user has typed or locked.
    #[serde(skip)]
    locked_ranges: Vec<(Shading, f64)>,
}

impl Default for Display {
    fn default() -> Self {
        Self { shading: Shading::Shaded, contours: false, isolines: true, relief: true, handles: true, solved_net: false, grid: true, locked_ranges: Vec::new() }
    }
}

impl Display {
    pub fn locked_range(&self, shading: Shading) -> Option<f64> {
        self.locked_ranges.iter().find(|(own, _)| *own == shading).map(|(_, range)| *range)
    }

    /// `None` makes the range automatic again.
    pub fn lock_range(&mut self, shading: Shading, range: Option<f64>) {
        self.locked_ranges.retain(|(own, _)| *own != shading);
        self.locked_ranges.extend(range.filter(|range| *range > 0.0 && range.is_finite()).map(|range| (shading, range)));
    }

    pub fn unlock_ranges(&mut self) {
        self.locked_ranges.clear();
    }
}

/// The key to a colour map.
pub struct Legend {
    pub title: &'static str,
    pub unit: String,
    pub range: f64,
}

/// The least of 1, 1.5, 2, 3, 4, 5, 6 and 8 times a power of ten that is at least `value`.
fn round_up(value: f64) -> f64 {
    round_up_to(value, &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0])
}

/// The least of 1, 2 and 5 times a power of ten that is at least `value`.
pub fn round_step(value: f64) -> f64 {
    round_up_to(value, &[1.0, 2.0, 5.0])
}

fn round_up_to(value: f64, mantissas: &[f64]) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    power * mantissas.iter().copied().find(|mantissa| mantissa * power >= value * (1.0 - 1e-6)).unwrap_or(10.0)
}

/// Percentiles keep one singular corner from washing out the map. A floor from the surface's
/// whole curvature keeps noise from being magnified: a film looks flat in H, a cylinder in K.
fn automatic_range(statistics: &Statistics, shading: Shading) -> f64 {
    let typical = statistics.magnitude.percentile(75.0).max(0.02 / statistics.size.max(1e-30)).min(1e30);
    round_up(match shading {
        Shading::Shaded => 1.0,
        Shading::Mean => statistics.mean.reach().max(0.75 * typical),
        Shading::Gaussian => statistics.gaussian.reach().max(0.01 * typical * typical),
    })
}

impl Editor {
    pub fn range(&self, shading: Shading) -> f64 {
        self.display.locked_range(shading).unwrap_or_else(|| automatic_range(&self.measurements.statistics, shading))
    }

    pub fn style(&self) -> Style {
        let display = &self.display;
        let contours = display.contours.then(|| Contours { of: Shading::Gaussian, spacing: round_step(self.range(Shading::Gaussian) / 12.0) });
        Style { shading: display.shading, range: self.range(display.shading), contours, isolines: display.isolines && contours.is_none(), relief: display.relief }
    }

    /// The unit of the quantity that a shading shows.
    pub fn unit_of(&self, shading: Shading) -> String {
        let unit = self.document().units.symbol();
        match shading.dimension() {
            -2 => format!("1/{unit}²"),
            -1 => format!("1/{unit}"),
            _ => String::new(),
        }
    }

    pub fn legend(&self) -> Option<Legend> {
        let shading = self.display.shading;
        let title = match shading {
            Shading::Shaded => return None,
            Shading::Mean => "Mean curvature H",
            Shading::Gaussian => "Gaussian curvature K",
        };
        self.has_surfaces().then(|| Legend { title, unit: self.unit_of(shading), range: self.range(shading) })
    }

    pub fn has_surfaces(&self) -> bool {
        self.document().visible().any(|(_, object)| object.surface().is_some())
    }
}
