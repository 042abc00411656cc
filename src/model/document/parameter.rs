//! The settings of an operation. Each is a flag on the command line, a field in the window and a key in the document.

use super::Units;
use crate::geometry::math::{parse_number, significant};
use glam::DVec3;

/// The limit of coordinates.
const LARGEST: f64 = 1e15;
const MAX_LEVELS: usize = 200;

fn is_direction(x: f64, y: f64, z: f64) -> bool {
    DVec3::new(x, y, z).try_normalize().is_some()
}

#[derive(Debug)]
pub struct Parameter {
    /// The flag without its dashes, and the key in the document.
    pub name: &'static str,
    /// What the window shows beside the field.
    pub label: &'static str,
    pub help: &'static str,
    pub kind: ParameterKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParameterKind {
    /// Three lengths, as in `0,0,2`, not all zero. It must be stated.
    Offset,
    /// Three numbers, not all zero. If it is left out, the operation does what the words say.
    OptionalDirection(&'static str),
    /// A length above zero. The command line must state it, and the operation suggests one for the window.
    Length,
    /// A point, and the normal of a plane through it. It must be stated, unless the words say what is done without it.
    Plane(Option<&'static str>),
    /// A point, and the direction of a line through it. It must be stated.
    Axis,
    /// Any number of points, which the window takes from clicks. The words ask for one.
    Picks(&'static str),
    /// Any number of coordinates along one axis. With none, the operation does what the words say.
    Levels(&'static str),
    /// A length above zero. If it is left out, the operation does what the words say.
    OptionalLength(&'static str),
    /// A number above zero, in the unit that the first words name. If it is left out, the operation does what the second say.
    OptionalNumber(&'static str, &'static str),
    /// It is off unless it is stated.
    Switch,
    /// One of these words. The first is the default.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Unset,
    Offset(DVec3),
    Length(f64),
    Number(f64),
    Switch(bool),
    Choice(&'static str),
    Direction(DVec3),
    /// A plane or an axis: a point, and a direction of any length but zero.
    Placed(DVec3, DVec3),
    Picks(Vec<PickedPoint>),
    Levels(Vec<f64>),
}

/// A point that stands for the piece or the edge nearest to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PickedPoint {
    pub point: DVec3,
    /// Which side of the cutter that piece lay on. It keeps the choice right when the cutter is moved far.
    pub is_in_front: Option<bool>,
}

impl Parameter {
    /// `None` if it must be stated.
    pub fn default_value(&self) -> Option<Value> {
        match self.kind {
            ParameterKind::Offset | ParameterKind::Length | ParameterKind::Plane(None) | ParameterKind::Axis => None,
            ParameterKind::Plane(Some(_)) | ParameterKind::OptionalDirection(_) => Some(Value::Unset),
            ParameterKind::Picks(_) => Some(Value::Picks(Vec::new())),
            ParameterKind::Levels(_) => Some(Value::Levels(Vec::new())),
            ParameterKind::OptionalLength(_) | ParameterKind::OptionalNumber(..) => Some(Value::Unset),
            ParameterKind::Switch => Some(Value::Switch(false)),
            ParameterKind::Choice(words) => Some(Value::Choice(words[0])),
        }
    }

    /// With `units`, a length may name its own unit, as in `20 mm`. The error says what was expected.
    pub fn parse(&self, text: &str, units: Option<Units>) -> Result<Value, String> {
        let plain = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let length = |text: &str| units.map_or_else(|| plain(text), |units| units.parse_length(text));
        let above_zero =
            |number: Option<f64>| number.filter(|&number| number > 0.0).ok_or("expected a number above zero");
        let lengths = |text: &str| {
            let all: Option<Vec<f64>> = text.split(',').map(length).collect();
            all.filter(|all| all.iter().all(|number| number.abs() <= LARGEST))
        };
        Ok(match self.kind {
            ParameterKind::OptionalDirection(_) => match lengths(text).as_deref() {
                Some(&[x, y, z]) if is_direction(x, y, z) => Value::Direction(DVec3::new(x, y, z)),
                _ => return Err("expected X,Y,Z of some length, such as 0,0,1".into()),
            },
            ParameterKind::Plane(_) | ParameterKind::Axis => match lengths(text).as_deref() {
                Some(&[a, b, c, x, y, z]) if is_direction(x, y, z) => {
                    Value::Placed(DVec3::new(a, b, c), DVec3::new(x, y, z))
                }
                _ => return Err("expected a point and a direction of some length, such as 0,0,0,0,0,1".into()),
            },
            ParameterKind::Picks(_) => {
                let pick = |text: &str| match lengths(text).as_deref() {
                    Some(&[x, y, z]) => Ok(PickedPoint { point: DVec3::new(x, y, z), is_in_front: None }),
                    _ => Err("expected X,Y,Z, such as 0,0,1"),
                };
                Value::Picks(text.split(';').map(pick).collect::<Result<_, _>>()?)
            }
            ParameterKind::Levels(_) if text.trim().is_empty() => Value::Levels(Vec::new()),
            ParameterKind::Levels(_) => {
                let mut levels = lengths(text)
                    .filter(|levels| levels.len() <= MAX_LEVELS)
                    .ok_or(format!("expected up to {MAX_LEVELS} numbers with commas between them, such as 0,0.5,1"))?;
                levels.sort_by(f64::total_cmp);
                levels.dedup();
                Value::Levels(levels)
            }
            ParameterKind::Offset => match text.split(',').map(length).collect::<Option<Vec<f64>>>().as_deref() {
                Some(&[x, y, z]) if [x, y, z] != [0.0; 3] => Value::Offset(DVec3::new(x, y, z)),
                _ => return Err("expected X,Y,Z of some length, such as 0,0,1".into()),
            },
            ParameterKind::Length | ParameterKind::OptionalLength(_) => Value::Length(above_zero(length(text))?),
            ParameterKind::OptionalNumber(..) => Value::Number(above_zero(parse_number(text))?),
            ParameterKind::Switch => Value::Switch(text.parse().map_err(|_| "expected true or false")?),
            ParameterKind::Choice(words) => {
                let word = words.iter().find(|word| **word == text);
                Value::Choice(word.ok_or_else(|| format!("expected one of {}", words.join(", ")))?)
            }
        })
    }
}

impl Value {
    /// Its text has so many.
    pub const DIGITS: usize = 9;

    /// As [`Parameter::parse`] reads it.
    pub fn to_text(&self) -> String {
        let list = |numbers: &[f64]| {
            numbers.iter().map(|&number| significant(number, Self::DIGITS)).collect::<Vec<_>>().join(", ")
        };
        match self {
            Self::Unset => String::new(),
            Self::Offset(vector) | Self::Direction(vector) => list(&vector.to_array()),
            Self::Placed(point, direction) => list(&[point.to_array(), direction.to_array()].concat()),
            Self::Picks(picks) => picks.iter().map(|pick| list(&pick.point.to_array())).collect::<Vec<_>>().join("; "),
            Self::Levels(levels) => list(levels),
            Self::Length(number) | Self::Number(number) => significant(*number, Self::DIGITS),
            Self::Switch(is_on) => is_on.to_string(),
            Self::Choice(word) => word.to_string(),
        }
    }

    /// `None` unless it is a length or a number.
    pub fn number(&self) -> Option<f64> {
        if let Self::Length(number) | Self::Number(number) = *self { Some(number) } else { None }
    }

    /// Zero unless it is an offset or a direction.
    pub fn offset(&self) -> DVec3 {
        if let Self::Offset(vector) | Self::Direction(vector) = *self { vector } else { DVec3::ZERO }
    }

    /// The point and the unit direction of a plane or an axis.
    pub fn placed(&self) -> Option<(DVec3, DVec3)> {
        if let Self::Placed(point, direction) = *self { Some((point, direction.normalize())) } else { None }
    }

    pub fn picks(&self) -> &[PickedPoint] {
        if let Self::Picks(picks) = self { picks } else { &[] }
    }

    pub fn levels(&self) -> &[f64] {
        if let Self::Levels(levels) = self { levels } else { &[] }
    }

    pub fn is_on(&self) -> bool {
        *self == Self::Switch(true)
    }

    /// Converts it to another unit of length.
    pub(super) fn scale(&mut self, factor: f64) {
        match self {
            Self::Offset(point) | Self::Placed(point, _) => *point *= factor,
            Self::Length(length) => *length *= factor,
            Self::Picks(picks) => picks.iter_mut().for_each(|pick| pick.point *= factor),
            Self::Levels(levels) => levels.iter_mut().for_each(|level| *level *= factor),
            Self::Unset | Self::Number(_) | Self::Switch(_) | Self::Choice(_) | Self::Direction(_) => {}
        }
    }
}
