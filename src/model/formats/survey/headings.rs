//! What a column's heading says: which axis it holds, how surely, and in which unit.

use crate::model::formats::words::US_SURVEY_FOOT;

const EAST: [&str; 9] = ["e", "east", "easting", "eastings", "ost", "ostwert", "rechtswert", "est", "este"];
const NORTH: [&str; 8] = ["n", "north", "northing", "northings", "nord", "nordwert", "hochwert", "norte"];
const HEIGHT: [&str; 16] = [
    "h",
    "height",
    "heights",
    "ht",
    "hgt",
    "el",
    "elev",
    "elevation",
    "elevations",
    "level",
    "rl",
    "alt",
    "altitude",
    "höhe",
    "hoehe",
    "cota",
];
/// Words that add nothing to an axis's name.
const FILLERS: [&str; 13] = [
    "coord",
    "coords",
    "coordinate",
    "coordinates",
    "koordinate",
    "value",
    "wert",
    "axis",
    "pos",
    "position",
    "point",
    "pt",
    "in",
];
/// Words that make a column something other than a coordinate, whichever axis it names.
const OTHER_MEASURES: [&str; 39] = [
    "std",
    "stddev",
    "stdev",
    "sd",
    "sigma",
    "σ",
    "dev",
    "deviation",
    "precision",
    "prec",
    "accuracy",
    "acc",
    "rms",
    "error",
    "err",
    "residual",
    "res",
    "variance",
    "uncertainty",
    "tolerance",
    "quality",
    "delta",
    "δ",
    "diff",
    "offset",
    "normal",
    "angle",
    "distance",
    "dist",
    "target",
    "instrument",
    "inst",
    "antenna",
    "ant",
    "rod",
    "pole",
    "prism",
    "reflector",
    "geoid",
];
const DEGREES: [&[&str]; 2] = [&["lat", "latitude"], &["lon", "long", "lng", "longitude"]];
/// With their lengths in millimetres.
const UNITS: [(&[&str], f64); 8] = [
    (&["mm", "millimetre", "millimetres", "millimeter", "millimeters", "millimetern"], 1.0),
    (&["cm", "centimetre", "centimetres", "centimeter", "centimeters", "zentimeter"], 10.0),
    (&["m", "metre", "metres", "meter", "meters", "metern", "mètres", "metros"], 1e3),
    (&["km", "kilometre", "kilometres", "kilometer", "kilometers"], 1e6),
    (&["inch", "inches", "zoll"], INCH),
    (&["ft", "foot", "feet", "ift"], FOOT),
    (&["usft", "ftus", "sft"], US_SURVEY_FOOT),
    (&["yd", "yard", "yards"], 914.4),
];
const INCH: f64 = 25.4;
const FOOT: f64 = 304.8;

#[derive(Clone, Copy, PartialEq)]
pub enum Name {
    X,
    Y,
    Z,
    East,
    North,
    Height,
}

impl Name {
    pub fn of(word: &str) -> Option<Self> {
        match word {
            "x" => Some(Self::X),
            "y" => Some(Self::Y),
            "z" => Some(Self::Z),
            _ if EAST.contains(&word) => Some(Self::East),
            _ if NORTH.contains(&word) => Some(Self::North),
            _ if HEIGHT.contains(&word) => Some(Self::Height),
            _ => None,
        }
    }

    pub fn axis(self) -> usize {
        match self {
            Self::X | Self::East => 0,
            Self::Y | Self::North => 1,
            Self::Z | Self::Height => 2,
        }
    }
}

pub struct Heading {
    pub text: String,
    pub name: Option<Name>,
    /// Whether it has nothing but the axis's name and a unit, unlike `Ground level`.
    pub is_exact: bool,
    /// As are `Target Height` and `Std X`.
    pub is_other_measure: bool,
    /// In millimetres.
    pub unit: Option<f64>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let all = words(text);
        // Brackets hold units and remarks, as in `Height (m above datum)`.
        let main = words(text.split(['(', '[']).next().unwrap_or_default());
        let is_other_measure = all.iter().any(|word| OTHER_MEASURES.contains(&word.as_str()));
        let mut name = main.iter().chain(&all).find_map(|word| Name::of(word));
        // In many national grids x runs north, as `X (Northing)` says.
        if matches!(name, Some(Name::X | Name::Y)) {
            let mut spelled = all.iter().filter(|word| word.len() > 1).filter_map(|word| Name::of(word));
            name = spelled.find(|name| name.axis() < 2).or(name);
        }
        let is_exact = main.iter().any(|word| Name::of(word).is_some())
            && main.iter().all(|word| Name::of(word).is_some() || is_remark(word));
        Self {
            text: text.into(),
            name: name.filter(|_| !is_other_measure),
            is_exact,
            is_other_measure,
            unit: unit(text),
        }
    }
}

/// In lower case, split at anything but letters, and where `TargetHeight` or `HPrecision` starts a new word.
pub fn words(text: &str) -> Vec<String> {
    let letters: Vec<char> = text.chars().collect();
    let mut spaced = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let follows_small = index > 0 && letters[index - 1].is_lowercase();
        let precedes_small = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (follows_small || precedes_small) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
    }
    spaced.to_lowercase().split_whitespace().flat_map(axis_and_unit).map(String::from).collect()
}

/// `xmm` is two words.
fn axis_and_unit(word: &str) -> Vec<&str> {
    match word.split_at_checked(1) {
        Some((axis @ ("x" | "y" | "z"), unit)) if unit_named(unit).is_some() => vec![axis, unit],
        _ => vec![word],
    }
}

/// Whether a header has both a latitude and a longitude.
pub fn names_degrees(cells: &[String]) -> bool {
    let words = words(&cells.join(" "));
    DEGREES.iter().all(|names| words.iter().any(|word| names.contains(&word.as_str())))
}

fn unit_named(word: &str) -> Option<f64> {
    UNITS.iter().find(|(names, _)| names.contains(&word)).map(|(_, millimetres)| *millimetres)
}

/// Whether the word belongs to a unit, or says nothing.
pub fn is_remark(word: &str) -> bool {
    FILLERS.contains(&word) || unit_named(word).is_some() || ["us", "survey"].contains(&word)
}

/// The unit that a text names, in millimetres. `in` is one only as the last word, unlike in `x in metres`.
pub fn unit(text: &str) -> Option<f64> {
    let lower = text.to_lowercase();
    let plain: Vec<&str> = lower
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .flat_map(axis_and_unit)
        .collect();
    match plain.iter().rev().find_map(|word| unit_named(word)) {
        Some(named) if named == FOOT && (plain.contains(&"us") || plain.contains(&"survey")) => Some(US_SURVEY_FOOT),
        Some(named) => Some(named),
        None if plain.last() == Some(&"in") || lower.contains("(in)") || lower.contains("[in]") => Some(INCH),
        None => None,
    }
}
