//! The colour ranges and contour spacings that follow from the model, unless the user has typed them.
//!
//! An automatic range covers the values but for their outliers. It has a floor, from the surface's
//! whole curvature, that keeps noise from being magnified: a film looks flat in H, a cylinder in K.

use super::{Display, Distribution, Panel, Statistics, Toggle};
use crate::app::render::{Contours, Shading, Style};
use crate::geometry::math::{round_step, round_up, significant};
use crate::model::document::Units;
use crate::solve::film::Fabric;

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
/// Guides to membrane design ask for this slope, for rain and snow to run off.
pub const PONDING_DEGREES: f64 = 15.0;
/// An even stress is shown on a scale of this share of it.
const STRESS_FLOOR: f64 = 0.1;
/// A sign counts once this percent of the area has it, by this share of the contours' spacing.
const LEAST_SIGNED_PERCENT: f64 = 0.2;
const SIGN_NOISE: f64 = 0.02;
/// A deviation under this share of the model's size is rounding.
const DEVIATION_FLOOR: f64 = 1e-7;
/// Keeps the ranges of an empty or pointlike model within single precision.
const TINY: f64 = 1e-30;
/// Contours cover at least this share of the colour range, lest they trace noise.
const CONTOUR_FLOOR: f64 = 0.3;
/// So does a fitted range, on each side of its middle.
const FITTED_FLOOR: f64 = 0.02;
/// Rounding a spacing makes it larger, by about the inverse of this.
const ROUNDING_ALLOWANCE: f64 = 0.7;

/// The key to a colour map.
pub struct Legend {
    pub title: String,
    /// The value at the end of the ramp, or the limit in its middle.
    pub range: f64,
    /// At the left, in the middle and at the right.
    pub labels: [String; 3],
    /// What the end of a ramp of curvature means, as a radius.
    pub radius: Option<String>,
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
    /// That of the active film.
    pub fabric: Option<Fabric>,
}

impl Ranges<'_> {
    fn automatic_range(&self, shading: Shading) -> f64 {
        let statistics = self.steady;
        let flat = 1.0 / FLAT_RADIUS / statistics.size.max(TINY);
        let typical = statistics.magnitude.percentile(TYPICAL_PERCENTILE).max(flat).min(1.0 / TINY);
        if shading == Shading::Slope {
            return PONDING_DEGREES;
        }
        round_up(match shading {
            Shading::Stress => self.fabric.map_or(1.0, |fabric| {
                (0.5 * (fabric.warp_stress(0.0) - fabric.prestress).abs()).max(STRESS_FLOOR * fabric.prestress)
            }),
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

    /// The middle of a curvature's values and half their spread, if the ramp is fitted to them.
    fn fitted(&self, shading: Shading) -> Option<[f64; 2]> {
        let is_wanted = self.display.has(Toggle::FittedRange) && shading.dimension() < 0;
        let values = Some(self.steady.curvature(shading)).filter(|_| is_wanted)?;
        Some([values.middle(), (0.5 * values.spread()).max(FITTED_FLOOR * self.automatic_range(shading))])
    }

    fn centre(&self, shading: Shading) -> f64 {
        // Fabric only pulls, so its ramp lies around the stresses that there are, and wholly above zero.
        if let Some(fabric) = self.fabric.filter(|_| shading == Shading::Stress) {
            return fabric.prestress.midpoint(fabric.warp_stress(0.0)).max(self.range(shading));
        }
        self.fitted(shading).map_or(0.0, |[centre, _]| centre)
    }

    pub fn range(&self, shading: Shading) -> f64 {
        let fitted = self.fitted(shading).map(|[_, range]| range);
        self.display.locked_range(shading).or(fitted).unwrap_or_else(|| self.automatic_range(shading))
    }

    pub fn contours(&self) -> Contours {
        let of = if self.display.contours_of == Shading::Mean { Shading::Mean } else { Shading::Gaussian };
        let width = self.steady.curvature(of).spread().max(CONTOUR_FLOOR * self.automatic_range(of));
        let automatic = round_step(ROUNDING_ALLOWANCE * width / f64::from(self.display.contour_count.max(1)));
        let spacing = self.display.contour_spacing.unwrap_or(automatic);
        let [least, most] = [LEAST_SIGNED_PERCENT, 100.0 - LEAST_SIGNED_PERCENT]
            .map(|percent| self.latest.curvature(of).percentile(percent));
        Contours { of, spacing, has_zero: most.min(-least) > SIGN_NOISE * spacing }
    }

    pub fn style(&self) -> Style {
        let display = self.display;
        let contours = display.has(Toggle::Contours).then(|| self.contours());
        let is_plain = matches!(display.shading, Shading::Shaded | Shading::Mean | Shading::Gaussian)
            && !matches!(display.panel, Panel::Pattern | Panel::Sun);
        Style {
            shading: display.shading,
            range: self.range(display.shading),
            centre: self.centre(display.shading),
            contours,
            isolines: display.has(Toggle::Isolines) && is_plain && contours.is_none() && !display.has(Toggle::Patches),
            relief: display.has(Toggle::Relief),
            stripes: display.stripes,
            stripe_angle: display.stripe_angle,
            axis: display.axis,
            patches: display.has(Toggle::Patches),
            fabric: self.fabric,
        }
    }

    /// `None` for a shading that is no colour map.
    pub fn legend(&self, units: Units) -> Option<Legend> {
        let shading = self.display.shading;
        let range = self.range(shading);
        let (latest, centre) = (self.latest, self.centre(shading));
        // The ramp runs from −1 to 1.
        let linear =
            |distribution: &Distribution| distribution.values.iter().map(|value| (value - centre) / range).collect();
        let around_zero = [centre - range, centre, centre + range];
        let (title, labels, places): (_, _, Vec<f64>) = match shading {
            Shading::Mean => ("Mean curvature H", around_zero, linear(&latest.mean)),
            Shading::Gaussian => ("Gaussian curvature K", around_zero, linear(&latest.gaussian)),
            Shading::Draft => ("Draft angle", around_zero, linear(&latest.draft[self.display.axis % 3])),
            Shading::Deviation => ("Deviation", around_zero, linear(self.deviation)),
            Shading::Radius => {
                let places = latest.sharpest.values.iter().map(|bend| 0.5 * (bend * range).log2());
                ("Smallest radius", [4.0 * range, range, 0.25 * range], places.collect())
            }
            Shading::Slope => {
                let places = latest.draft[2].values.iter().map(|draft| 1.0 - (90.0 - draft.abs()) / range);
                ("Slope: rain ponds on red", [2.0 * range, range, 0.0], places.collect())
            }
            Shading::Stress => {
                let fabric = self.fabric?;
                let stresses = latest.normals.iter().map(|normal| fabric.warp_stress(normal.dot(fabric.warp)));
                let places = stresses.map(|stress| (stress - centre) / range);
                ("Stress along the warp", around_zero, places.collect())
            }
            _ => return None,
        };
        let radius = (shading.dimension() < 0).then(|| {
            let radius = (centre.abs() + range).powf(1.0 / f64::from(shading.dimension()));
            format!("The tightest end is a radius of {}", units.describe(radius, 3))
        });
        let is_length = shading.dimension() == 1;
        Some(Legend {
            title: if is_length { title.into() } else { format!("{title}  ({})", unit_of(shading, units)) },
            range,
            labels: labels.map(|value| if is_length { units.describe(value, 3) } else { significant(value, 3) }),
            radius,
            histogram: histogram(places.into_iter()),
        })
    }
}

/// Of places from −1 to 1. The heights are square roots, so that small counts show.
pub fn histogram(places: impl Iterator<Item = f64>) -> Vec<f64> {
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
        _ if shading == Shading::Stress => "kN/m".into(),
        _ => "°".into(),
    }
}
