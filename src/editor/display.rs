//! What the viewport shows, and the ranges that follow from the model.

use super::Editor;
use super::commands::Panel;
use super::measurements::Distribution;
use crate::math::{round_step, round_up, significant};
use crate::render::{Contours, Shading, Style};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

const HISTOGRAM_BINS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Toggle {
    Contours,
    Labels,
    Sections,
    Probe,
    BoundaryCombs,
    IsocurveCombs,
    Joints,
    Spots,
    Patches,
    Isolines,
    Relief,
    Handles,
    /// A film's solved control points.
    SolvedNet,
    Grid,
    SurfaceAxes,
    SnapToGrid,
    SnapToPoints,
    Soft,
    SurveySpline,
}

/// The settings that outlast a document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Display {
    pub shading: Shading,
    pub panel: Panel,
    toggles: BTreeSet<Toggle>,
    /// `Gaussian` or `Mean`.
    pub contours_of: Shading,
    pub contour_count: u32,
    pub section_axis: usize,
    pub section_count: u32,
    pub stripes: u32,
    pub stripe_angle: f64,
    /// Of the isophotes' light and the draft's pull.
    pub axis: usize,
    pub comb_scale: f64,
    /// As a share of the object's size.
    pub soft_radius: f64,
    /// In points on the screen.
    pub brush_radius: f64,
    /// Typed, in place of the count.
    #[serde(skip)]
    pub contour_spacing: Option<f64>,
    /// The ranges that the user has typed or locked.
    #[serde(skip)]
    locked_ranges: Vec<(Shading, f64)>,
}

impl Default for Display {
    fn default() -> Self {
        Self {
            shading: Shading::Shaded,
            panel: Panel::Model,
            toggles: [Toggle::Isolines, Toggle::Relief, Toggle::Handles, Toggle::Grid, Toggle::Labels].into(),
            contours_of: Shading::Gaussian,
            contour_count: 12,
            section_axis: 2,
            section_count: 10,
            stripes: 14,
            stripe_angle: 0.0,
            axis: 2,
            comb_scale: 1.0,
            soft_radius: 0.3,
            brush_radius: 40.0,
            contour_spacing: None,
            locked_ranges: Vec::new(),
        }
    }
}

impl Display {
    pub fn has(&self, toggle: Toggle) -> bool {
        self.toggles.contains(&toggle)
    }

    pub fn set(&mut self, toggle: Toggle, on: bool) {
        self.toggles.retain(|own| *own != toggle);
        self.toggles.extend(on.then_some(toggle));
    }

    pub fn locked_range(&self, shading: Shading) -> Option<f64> {
        self.locked_ranges.iter().find(|(own, _)| *own == shading).map(|(_, range)| *range)
    }

    /// `None` makes the range automatic again.
    pub fn lock_range(&mut self, shading: Shading, range: Option<f64>) {
        self.locked_ranges.retain(|(own, _)| *own != shading);
        self.locked_ranges
            .extend(range.filter(|range| *range > 0.0 && range.is_finite()).map(|range| (shading, range)));
    }

    /// Forgets the values that were typed for one model.
    pub fn unlock_ranges(&mut self) {
        self.locked_ranges.clear();
        self.contour_spacing = None;
    }
}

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

impl Editor {
    /// Percentiles keep one singular corner from washing out the map. A floor from the surface's
    /// whole curvature keeps noise from being magnified: a film looks flat in H, a cylinder in K.
    fn automatic_range(&self, shading: Shading) -> f64 {
        let statistics = &self.measurements.statistics;
        let typical = statistics.magnitude.percentile(75.0).max(0.02 / statistics.size.max(1e-30)).min(1e30);
        round_up(match shading {
            Shading::Mean => statistics.mean.reach().max(0.75 * typical),
            Shading::Gaussian => statistics.gaussian.reach().max(0.01 * typical * typical),
            Shading::Radius => 1.0 / statistics.sharpest.percentile(90.0).max(0.5 * typical),
            Shading::Draft => 30.0,
            Shading::Deviation => self
                .findings()
                .deviation
                .percentile(100.0)
                .max(-self.findings().deviation.percentile(0.0))
                .max(1e-7 * statistics.size)
                .max(1e-30),
            _ => 1.0,
        })
    }

    pub fn range(&self, shading: Shading) -> f64 {
        self.display.locked_range(shading).unwrap_or_else(|| self.automatic_range(shading))
    }

    pub fn contours(&self) -> Contours {
        let (display, statistics) = (&self.display, &self.measurements.statistics);
        let (of, values) = if display.contours_of == Shading::Mean {
            (Shading::Mean, &statistics.mean)
        } else {
            (Shading::Gaussian, &statistics.gaussian)
        };
        let width = (values.percentile(97.0) - values.percentile(3.0)).max(0.3 * self.automatic_range(of));
        Contours {
            of,
            spacing: display
                .contour_spacing
                .unwrap_or(round_step(0.7 * width / f64::from(display.contour_count.max(1)))),
        }
    }

    pub fn style(&self) -> Style {
        let display = &self.display;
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

    /// The unit of the quantity that a shading shows.
    pub fn unit_of(&self, shading: Shading) -> String {
        let unit = self.document().units.symbol();
        match shading.dimension() {
            -2 => format!("1/{unit}²"),
            -1 => format!("1/{unit}"),
            1 => unit.into(),
            _ => "°".into(),
        }
    }

    pub fn legend(&self) -> Option<Legend> {
        let (shading, statistics) = (self.display.shading, &self.measurements.latest);
        let (title, values): (&str, &Distribution) = match shading {
            Shading::Mean => ("Mean curvature H", &statistics.mean),
            Shading::Gaussian => ("Gaussian curvature K", &statistics.gaussian),
            Shading::Radius => ("Smallest radius", &statistics.sharpest),
            Shading::Draft => ("Draft angle", &statistics.draft[self.display.axis % 3]),
            Shading::Deviation => ("Deviation", &self.findings().deviation),
            _ => return None,
        };
        let (range, mut histogram) = (self.range(shading), vec![0.0_f64; HISTOGRAM_BINS]);
        for value in values
            .values
            .iter()
            .map(|value| if shading == Shading::Radius { 0.5 * (value * range).log2() } else { value / range })
        {
            histogram[((0.5 * (value + 1.0) * HISTOGRAM_BINS as f64) as usize).min(HISTOGRAM_BINS - 1)] += 1.0;
        }
        let most = histogram.iter().copied().fold(1.0, f64::max);
        histogram.iter_mut().for_each(|count| *count = (*count / most).sqrt());
        let labels = if shading == Shading::Radius { [4.0, 1.0, 0.25] } else { [-1.0, 0.0, 1.0] }
            .map(|share| significant(share * range, 3));
        self.has_surfaces().then(|| Legend {
            title: format!("{title}  ({})", self.unit_of(shading)),
            range,
            labels,
            histogram,
        })
    }

    pub fn has_surfaces(&self) -> bool {
        self.document().visible().any(|(_, object)| object.surface().is_some())
    }
}
