//! How surfaces are coloured: the shadings, their settings, and the colour ramp.

use crate::solve::film::Fabric;
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

const RAMP_STOPS: usize = 33;

/// How surfaces are coloured. `shaders/shading.wgsl` lists these in the same order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Shading {
    /// A lit, plain surface
    #[default]
    Shaded,
    /// Mean curvature H: zero all over a soap film
    Mean,
    /// Gaussian curvature K: negative on saddles, positive on domes
    Gaussian,
    /// Reflected stripes: they break at a kink and bend sharply at a jump in curvature
    Zebra,
    /// A mirror finish under studio lights
    Environment,
    /// Bands of equal slope towards an axis
    Isophotes,
    /// The smallest radius of curvature, against a limit
    Radius,
    /// The angle by which the surface leans from the pull direction
    Draft,
    /// The directions of greatest and least curvature
    Directions,
    /// The distance from the surface before the last solve or fairing
    Deviation,
    /// The slope, against the limit under which rain would pond
    Slope,
    /// A membrane's prestress along its warp
    Stress,
}

impl Shading {
    /// The power of length in the unit of the quantity shown.
    pub fn dimension(self) -> i32 {
        match self {
            Self::Mean => -1,
            Self::Gaussian => -2,
            Self::Radius | Self::Deviation => 1,
            _ => 0,
        }
    }
}

/// Lines where the quantity that a shading shows is a whole multiple of `spacing`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contours {
    pub of: Shading,
    pub spacing: f64,
    /// Whether the quantity changes sign by more than its noise. If not, it only touches zero, which is no contour.
    pub has_zero: bool,
}

/// How a scene's surfaces look. Values are in the document's units.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub shading: Shading,
    /// The value at the end of the colour ramp.
    pub range: f64,
    /// The value in the ramp's middle, from which the range counts.
    pub centre: f64,
    pub contours: Option<Contours>,
    pub isolines: bool,
    /// Whether colour maps are lit a little, to show the form.
    pub relief: bool,
    /// How many stripes or bands go to half a turn of the normal's image.
    pub stripes: u32,
    /// How far the zebra's stripes are turned from level, in degrees.
    pub stripe_angle: f64,
    /// The axis of the isophotes' light and of the draft's pull.
    pub axis: usize,
    /// Whether neighbouring patches differ in colour.
    pub patches: bool,
    /// Whose stress is shown.
    pub fabric: Option<Fabric>,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct StyleUniform {
    shading: u32,
    contours: u32,
    contour_spacing: f32,
    range: f32,
    relief: f32,
    isolines: f32,
    stripes: f32,
    stripe_angle: f32,
    axis: [f32; 3],
    patches: f32,
    warp: [f32; 3],
    stress_ratio: f32,
    prestress: f32,
    zero_contour: f32,
    centre: f32,
    padding: f32,
    ramp: [[f32; 4]; RAMP_STOPS],
}

/// The colour of a value from −1 to 1: ColorBrewer's blue to red, which colour-blind readers can tell apart.
pub fn ramp(value: f64) -> [u8; 3] {
    colorous::RED_BLUE.eval_continuous(0.5 - 0.44 * value.clamp(-1.0, 1.0)).into_array()
}

impl Style {
    /// `unit` is the length that the shader counts as 1.
    pub(super) fn uniform(&self, unit: f64) -> StyleUniform {
        let local = |value: f64, of: Shading| (value / unit.powi(of.dimension())).clamp(1e-30, 1e30) as f32;
        let stop = |index: usize| {
            let [r, g, b] = ramp(2.0 * index as f64 / (RAMP_STOPS - 1) as f64 - 1.0);
            [r, g, b, 255].map(|channel| f32::from(channel) / 255.0)
        };
        StyleUniform {
            shading: self.shading as u32,
            contours: self.contours.map_or(0, |contours| contours.of as u32),
            contour_spacing: self.contours.map_or(1.0, |contours| local(contours.spacing, contours.of)),
            range: local(self.range, self.shading),
            relief: f32::from(self.relief),
            isolines: f32::from(self.isolines),
            stripes: self.stripes as f32,
            stripe_angle: self.stripe_angle.to_radians() as f32,
            axis: glam::Vec3::AXES[self.axis % 3].into(),
            patches: f32::from(self.patches),
            warp: self.fabric.map_or([0.0; 3], |fabric| fabric.warp.as_vec3().into()),
            stress_ratio: self.fabric.map_or(1.0, |fabric| fabric.ratio as f32),
            prestress: self.fabric.map_or(1.0, |fabric| fabric.prestress as f32),
            zero_contour: f32::from(self.contours.is_some_and(|contours| contours.has_zero)),
            centre: local(self.centre.abs(), self.shading).copysign(self.centre as f32),
            padding: 0.0,
            ramp: std::array::from_fn(stop),
        }
    }
}
