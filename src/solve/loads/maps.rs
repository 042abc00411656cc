//! The quantities that can be shown in colour on a deflected form.

use super::results::Deflected;

/// From nothing to the most: pale, through yellow and red, to dark. Lightness falls all the way, so it prints in grey too.
const RAMP: [[f64; 3]; 5] =
    [[236.0, 242.0, 246.0], [254.0, 224.0, 139.0], [250.0, 146.0, 66.0], [208.0, 48.0, 48.0], [104.0, 10.0, 70.0]];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LoadMap {
    #[default]
    Deflection,
    Warp,
    Weft,
    Wrinkles,
    Water,
}

impl LoadMap {
    pub const ALL: [Self; 5] = [Self::Deflection, Self::Warp, Self::Weft, Self::Wrinkles, Self::Water];

    pub fn title(self) -> &'static str {
        ["Deflection", "Warp stress", "Weft stress", "Wrinkles", "Ponding"][self as usize]
    }

    /// At each point.
    pub fn values(self, shape: &Deflected) -> Vec<f64> {
        match self {
            Self::Deflection => shape.deflections.clone(),
            Self::Warp => shape.stresses.iter().map(|stress| stress.x).collect(),
            Self::Weft => shape.stresses.iter().map(|stress| stress.y).collect(),
            Self::Wrinkles => shape.wrinkles.clone(),
            Self::Water => shape.water.clone(),
        }
    }

    /// The value at the end of the ramp.
    pub fn range(self, shape: &Deflected) -> f64 {
        if self == Self::Wrinkles { 1.0 } else { self.values(shape).into_iter().fold(0.0, f64::max) }
    }

    /// Of a share of the range.
    pub fn colour(share: f64) -> [u8; 3] {
        let place = if share > 0.0 { share.min(1.0) * (RAMP.len() - 1) as f64 } else { 0.0 };
        let before = (place as usize).min(RAMP.len() - 2);
        [0, 1, 2].map(|channel| {
            (RAMP[before][channel] + (place - before as f64) * (RAMP[before + 1][channel] - RAMP[before][channel]))
                as u8
        })
    }
}
