//! Units of length, and lengths as people type them.

use crate::geometry::math::{parse_number, significant};
use serde::{Deserialize, Serialize};

/// A tape is read to one part in so many of an inch.
const FRACTIONS: f64 = 16.0;
/// Under so many millimetres or inches, the figure itself is of no use to a designer.
const LEAST_WRITTEN: f64 = 0.001;

/// A number that may end in a fraction, as `3 1/4` does.
fn parse_mixed(text: &str) -> Option<f64> {
    let Some((front, denominator)) = text.trim().split_once('/') else { return parse_number(text) };
    let (sign, front) = front.strip_prefix('-').map_or((1.0, front), |rest| (-1.0, rest));
    let (whole, numerator) = front.rsplit_once([' ', '-']).unwrap_or(("0", front));
    let [whole, numerator, denominator] = [whole, numerator, denominator].map(|part| part.trim().parse::<u32>().ok());
    Some(sign * (f64::from(whole?) + f64::from(numerator?) / f64::from(denominator.filter(|&own| own > 0)?)))
}

/// With a fraction if the inches have an exact one, and with decimals if not.
fn feet_and_inches(inches: f64) -> String {
    const DECIMALS: f64 = 1e5;
    let all = (inches.abs() * DECIMALS).round() / DECIMALS;
    let (feet, rest) = ((all / 12.0).floor(), (all % 12.0 * DECIMALS).round() / DECIMALS);
    let (whole, parts) = (rest.floor(), rest.fract() * FRACTIONS);
    let mut text = rest.to_string();
    if parts > 0.0 && parts.fract() == 0.0 {
        let common = f64::from(1 << (parts as u32).trailing_zeros());
        let fraction = format!("{}/{}", parts / common, FRACTIONS / common);
        // Without its 0, 1' 0 3/4" would read as an inch and three quarters.
        text = if whole > 0.0 || feet > 0.0 { format!("{whole} {fraction}") } else { fraction };
    }
    let sign = if inches < 0.0 && all > 0.0 { "-" } else { "" };
    if feet > 0.0 { format!("{sign}{feet}' {text}\"") } else { format!("{sign}{text}\"") }
}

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

    pub(crate) fn is_imperial(self) -> bool {
        matches!(self, Self::Inches | Self::Feet)
    }

    /// A typed length, in this unit: `2.5`, `2,5 m`, `8 in` or `5' 3 1/4"`.
    pub(crate) fn parse_length(self, text: &str) -> Option<f64> {
        let text = text.trim().replace(['"', '″'], "in").replace(['\'', '′'], "ft");
        if let Some((feet, inches)) = text.split_once("ft").filter(|(_, inches)| inches.ends_with("in")) {
            let feet = parse_number(feet)?;
            let inches = parse_mixed(inches.strip_suffix("in")?.trim().trim_start_matches('-'))?;
            return Some((12.0 * feet + inches.copysign(feet)) * Self::Inches.millimetres() / self.millimetres());
        }
        let (number, symbol) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let units = if symbol.is_empty() { self } else { Self::from_symbol(symbol)? };
        let number = if units == Self::Inches { parse_mixed(number) } else { parse_number(number) };
        Some(number? * (units.millimetres() / self.millimetres()))
    }

    /// A length with its unit, as people write it: `0.3 mm` in a document in metres, and `5' 3 1/4"` in one in feet.
    pub(crate) fn describe(self, length: f64, digits: usize) -> String {
        let millimetres = length * self.millimetres();
        let inches = millimetres / Self::Inches.millimetres();
        let with = |value: f64, symbol: &str| {
            if value != 0.0 && value.abs() < LEAST_WRITTEN {
                return format!("under {LEAST_WRITTEN} {symbol}");
            }
            format!("{} {symbol}", significant(value, digits))
        };
        match self {
            Self::Feet if length.abs() >= 1.0 => feet_and_inches((inches * FRACTIONS).round() / FRACTIONS),
            Self::Feet | Self::Inches => with(inches, "in"),
            _ if length == 0.0 || (length.abs() >= 0.1 && self != Self::Millimetres) => with(length, self.symbol()),
            _ => with(millimetres, "mm"),
        }
    }

    /// An area, with a `power` of 2, or a volume, with 3. A large one goes over to a larger unit of the same system.
    pub(crate) fn describe_power(self, amount: f64, power: i32) -> String {
        /// A figure is easily read up to this size.
        const LARGEST: f64 = 1e4;
        let larger: &[Self] = match self {
            Self::Millimetres => &[Self::Centimetres, Self::Metres],
            Self::Centimetres => &[Self::Metres],
            Self::Inches => &[Self::Feet],
            Self::Metres | Self::Feet => &[],
        };
        let (mut units, mut amount) = (self, amount);
        for &next in larger {
            if amount.abs() >= LARGEST {
                (amount, units) = (amount * (units.millimetres() / next.millimetres()).powi(power), next);
            }
        }
        format!("{} {}{}", significant(amount, 5), units.symbol(), if power == 2 { "²" } else { "³" })
    }

    /// The sides of a box. A unit that all of them share is written once.
    pub(crate) fn describe_sides(self, sides: &[f64], digits: usize) -> String {
        let mut texts: Vec<String> = sides.iter().map(|&side| self.describe(side, digits)).collect();
        let unit = format!(" {}", self.symbol());
        if texts.iter().all(|text| text.ends_with(&unit)) {
            texts.iter_mut().rev().skip(1).for_each(|text| text.truncate(text.len() - unit.len()));
        }
        texts.join(" × ")
    }

    /// A length for a field, which [`Self::parse_length`] reads back to a thousandth of a millimetre or better.
    pub(crate) fn field_text(self, length: f64) -> String {
        if self == Self::Feet { feet_and_inches(12.0 * length) } else { significant(length, 9) }
    }

    /// What stands beside such a field. Feet and inches bring their own marks.
    pub(crate) fn field_symbol(self) -> &'static str {
        if self == Self::Feet { "" } else { self.symbol() }
    }

    pub(crate) fn from_symbol(symbol: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|units| units.symbol().eq_ignore_ascii_case(symbol.trim()))
    }
}

#[cfg(test)]
mod tests {
    use super::Units::{self, Feet, Inches, Metres, Millimetres};

    #[test]
    fn lengths_are_written_as_people_write_them() {
        for (units, length, digits, text) in [
            (Metres, 3.15e-4, 1, "0.3 mm"),
            (Metres, 6.2, 4, "6.2 m"),
            (Metres, -0.045, 3, "-45 mm"),
            (Metres, 2e-12, 2, "under 0.001 mm"),
            (Millimetres, 0.0, 2, "0 mm"),
            (Feet, 5.27, 4, "5' 3 1/4\""),
            (Feet, 5.9999, 4, "6' 0\""),
            (Feet, 1.0625, 4, "1' 0 3/4\""),
            (Feet, 0.001, 2, "0.012 in"),
            (Inches, 63.25, 4, "63.25 in"),
        ] {
            assert_eq!(units.describe(length, digits), text);
        }
        assert_eq!([2, 3].map(|power| Millimetres.describe_power(3_791_200.0, power)), ["3.7912 m²", "3791.2 cm³"]);
        assert_eq!(Metres.describe_sides(&[4.0, 1.5], 3), "4 × 1.5 m");
    }

    #[test]
    fn what_a_field_shows_is_read_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for units in Units::ALL {
            for _ in 0..500 {
                for length in [f64::from(random.i32(-4000..4000)) / 192.0, 100.0 * (random.f64() - 0.5)] {
                    let text = units.field_text(length);
                    let miss = (units.parse_length(&text).unwrap() - length) * units.millimetres();
                    assert!(miss.abs() < 1e-3, "{length} as {text}");
                }
            }
        }
        assert_eq!(Inches.parse_length("5'-3-1/2\"").map(f64::round), Some(64.0));
        assert_eq!([Inches.parse_length("1/0"), Metres.parse_length("1/2")], [None; 2]);
    }
}
