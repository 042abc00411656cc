//! Units of length, and lengths as people type them.

use crate::geometry::math::parse_number;
use serde::{Deserialize, Serialize};

/// A unit of length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Units {
    /// mm
    #[serde(rename = "mm")]
    #[value(name = "mm")]
    Millimetres,
    /// cm
    #[serde(rename = "cm")]
    #[value(name = "cm")]
    Centimetres,
    /// m
    #[default]
    #[serde(rename = "m")]
    #[value(name = "m")]
    Metres,
    /// in
    #[serde(rename = "in")]
    #[value(name = "in")]
    Inches,
    /// ft
    #[serde(rename = "ft")]
    #[value(name = "ft")]
    Feet,
}

impl Units {
    pub(crate) const ALL: [Self; 5] = [Self::Millimetres, Self::Centimetres, Self::Metres, Self::Inches, Self::Feet];

    /// The symbol, as documents and reports spell it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Millimetres => "mm",
            Self::Centimetres => "cm",
            Self::Metres => "m",
            Self::Inches => "in",
            Self::Feet => "ft",
        }
    }

    /// The unit's length in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Millimetres => 1.0,
            Self::Centimetres => 10.0,
            Self::Metres => 1000.0,
            Self::Inches => 25.4,
            Self::Feet => 304.8,
        }
    }

    /// A typed length, in this unit: `2.5`, `2,5 m`, `8 in` or `5' 3"`.
    pub(crate) fn parse_length(self, text: &str) -> Option<f64> {
        let text = text.trim().replace(['"', '″'], "in").replace(['\'', '′'], "ft");
        if let Some((feet, inches)) = text.split_once("ft").filter(|(_, inches)| inches.ends_with("in")) {
            let feet = parse_number(feet)?;
            let inches = parse_number(inches.strip_suffix("in")?.trim_start_matches('-'))?;
            return Some((12.0 * feet + inches.copysign(feet)) * Self::Inches.millimetres() / self.millimetres());
        }
        let (number, symbol) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let units = if symbol.is_empty() { self } else { Self::from_symbol(symbol)? };
        Some(parse_number(number)? * (units.millimetres() / self.millimetres()))
    }

    pub(crate) fn from_symbol(symbol: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|units| units.symbol().eq_ignore_ascii_case(symbol.trim()))
    }
}
