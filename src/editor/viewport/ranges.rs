//! The colour ranges and contour spacings that follow from the model, unless the user has typed them.
//!
//! An automatic range covers the values but for their outliers. It has a floor, from the surface's
//! whole curvature, that keeps noise from being magnified: a film looks flat in H, a cylinder in K.

use super::{Display, Distribution, Statistics, Toggle};
use crate::document::Units;
use crate::math::{round_step, round_up, significant};
use crate::render::{Contours, Shading, Style};

const HISTOGRAM_BINS: usize = 50;
/// The typical curvature is that which this percent of the area stays under.
const TYPICAL_PERCENTILE: f64 = 75.0;
/// A radius of this many times the model's size counts as flat.
const FLAT_RADIUS: f64 = 50.0;
/// The floors of H and of K, as shares of the typical curvature and of its square.
const MEAN_FLOOR: f64 = 0.75;
const GAUSSIAN_FLOOR: f64 = 0.01;
/// The limit of the radius leaves the sharpest tenth red, but is at most twice the typical radius.
const SHARP_PERCENTILE: f64 = 90.0;
const SHARPNESS_FLOOR: f64 = 0.5;
/// Moulds need a few degrees of draft, so the steep angles may all look alike.
const DRAFT_DEGREES: f64 = 30.0;
/// A deviation under this share of the model's size is rounding.
const DEVIATION_FLOOR: f64 = 1e-7;
/// Keeps the ranges of an empty or pointlike model within single precision.
const TINY: f64 = 1e-30;
/// Contours cover at least this share of the colour range, lest they trace noise.
const CONTOUR_FLOOR: f64 = 0.3;
/// Rounding a spacing makes it larger, by about the inverse of this.
const ROUNDING_ALLOWANCE: f64 = 0.7;

/// The key to a colour map.
pub struct Legend {
    pub title: String,
    /// The value at the end of the ramp, or the limit in its middle.
    pub range: f64,
    /// At the left, in the middle and at the right.
    pub labels: [String; 3],
    /// How much of the area has each colour, up to 1.
    pub histogram: Vec<f64>,
}

/// The settings, and the measurements that they are applied to.
pub struct Ranges<'a> {
    pub display: &'a Display,
    /// Held still during a drag or a preview, so that colours keep their meaning.
    pub steady: &'a Statistics,
    /// Of the surfaces as they are shown.
    pub latest: &'a Statistics,
    pub deviation: &'a Distribution,
}

impl Ranges<'_> {
    fn automatic_range(&self, shading: Shading) -> f64 {
        let statistics = self.steady;
        let flat = 1.0 / FLAT_RADIUS / statistics.size.max(TINY);
        let typical = statistics.magnitude.percentile(TYPICAL_PERCENTILE).max(flat).min(1.0 / TINY);
        round_up(match shading {
            Shading::Mean => statistics.mean.reach().max(MEAN_FLOOR * typical),
            Shading::Gaussian => statistics.gaussian.reach().max(GAUSSIAN_FLOOR * typical * typical),
            Shading::Radius => 1.0 / statistics.sharpest.percentile(SHARP_PERCENTILE).max(SHARPNESS_FLOOR * typical),
            Shading::Draft => DRAFT_DEGREES,
            Shading::Deviation => {
                let largest = self.deviation.percentile(100.0).max(-self.deviation.percentile(0.0));
                largest.max(DEVIATION_FLOOR * statistics.size).max(TINY)
            }
            _ => 1.0,
        })
    }

    pub fn range(&self, shading: Shading) -> f64 {
        self.display.locked_range(shading).unwrap_or_else(|| self.automatic_range(shading))
    }

    pub fn contours(&self) -> Contours {
        let of = if self.display.contours_of == Shading::Mean { Shading::Mean } else { Shading::Gaussian };
        let width = self.steady.curvature(of).spread().max(CONTOUR_FLOOR * self.automatic_range(of));
        let automatic = round_step(ROUNDING_ALLOWANCE * width / f64::from(self.display.contour_count.max(1)));
        Contours { of, spacing: self.display.contour_spacing.unwrap_or(automatic) }
    }

    pub fn style(&self) -> Style {
        let display = self.display;
        let contours = display.has(Toggle::Contours).then(|| self.contours());
        let is_plain = matches!(display.shading, Shading::Shaded | Shading::Mean | Shading::Gaussian);
        Style {
            shading: display.shading,
            range: self.range(display.shading),
            contours,
            isolines: display.has(Toggle::Isolines) && is_plain && contours.is_none() && !display.has(Toggle::Patches),
            relief: display.has(Toggle::Relief),
            stripes: display.stripes,
            stripe_angle: display.stripe_angle,
            axis: display.axis,
            patches: display.has(Toggle::Patches),
        }
    }

    /// `None` for a shading that is no colour map.
    pub fn legend(&self, units: Units) -> Option<Legend> {
        let shading = self.display.shading;
        let (title, distribution) = match shading {
            Shading::Mean => ("Mean curvature H", &self.latest.mean),
            Shading::Gaussian => ("Gaussian curvature K", &self.latest.gaussian),
            Shading::Radius => ("Smallest radius", &self.latest.sharpest),
            Shading::Draft => ("Draft angle", &self.latest.draft[self.display.axis % 3]),
            Shading::Deviation => ("Deviation", self.deviation),
            _ => return None,
        };
        let range = self.range(shading);
        // The ramp runs from −1 to 1. That of the radius is logarithmic, from four times the limit to a quarter.
        let is_radius = shading == Shading::Radius;
        let on_ramp = |&value: &f64| if is_radius { 0.5 * (value * range).log2() } else { value / range };
        let labels = if is_radius { [4.0, 1.0, 0.25] } else { [-1.0, 0.0, 1.0] };
        Some(Legend {
            title: format!("{title}  ({})", unit_of(shading, units)),
            range,
            labels: labels.map(|share| significant(share * range, 3)),
            histogram: histogram(distribution.values.iter().map(on_ramp)),
        })
    }
}

/// Of places from −1 to 1. The heights are square roots, so that small counts show.
fn histogram(places: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut counts = [0.0_f64; HISTOGRAM_BINS];
    for place in places {
        let bin = (0.5 * (place + 1.0) * HISTOGRAM_BINS as f64) as usize;
        counts[bin.min(HISTOGRAM_BINS - 1)] += 1.0;
    }
    let most = counts.into_iter().fold(1.0, f64::max);
    counts.into_iter().map(|count| (count / most).sqrt()).collect()
}

/// The unit of the quantity that a shading shows.
pub fn unit_of(shading: Shading, units: Units) -> String {
    let unit = units.symbol();
    match shading.dimension() {
        -2 => format!("1/{unit}²"),
        -1 => format!("1/{unit}"),
        1 => unit.into(),
        _ => "°".into(),
    }
}
