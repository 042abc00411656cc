//! The unit in which forces are shown.

use crate::geometry::math::significant;
use serde::{Deserialize, Serialize};

const POUNDS_IN_A_KILONEWTON: f64 = 1000.0 / 4.448_221_615_260_5;
const METRES_IN_A_FOOT: f64 = 0.3048;

/// Forces are always kept in kN, and only shown in this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
pub enum ForceUnit {
    /// kN, kN/m and kN/m²
    #[default]
    #[serde(rename = "kN")]
    #[value(name = "kN", alias = "kn")]
    Kilonewtons,
    /// lbf, lbf/ft and lbf/ft²
    #[serde(rename = "lbf")]
    #[value(name = "lbf")]
    Pounds,
}

impl ForceUnit {
    /// What a value in kN times metres to this `power` is multiplied by.
    pub fn factor(self, power: i32) -> f64 {
        if self == Self::Pounds { POUNDS_IN_A_KILONEWTON / METRES_IN_A_FOOT.powi(power) } else { 1.0 }
    }

    /// Of a force times a length to the `power`, from −2 to 1.
    pub fn symbol(self, power: i32) -> &'static str {
        let symbols = if self == Self::Pounds {
            ["lbf/ft²", "lbf/ft", "lbf", "lbf·ft"]
        } else {
            ["kN/m²", "kN/m", "kN", "kN·m"]
        };
        symbols[(power + 2).clamp(0, 3) as usize]
    }

    /// A figure for a table: to 10 N, or to a pound.
    pub fn figure(self, value: f64, power: i32) -> String {
        let decimals = if self == Self::Pounds { usize::from(power < 0) } else { 2 };
        let scale = 10_f64.powi(decimals as i32);
        format!("{:.decimals$}", (scale * self.factor(power) * value).round() / scale + 0.0)
    }

    /// With so many digits, and the symbol.
    pub fn describe(self, value: f64, power: i32, digits: usize) -> String {
        format!("{} {}", significant(self.factor(power) * value, digits), self.symbol(power))
    }
}
