//! The settings of an operation. Each is a flag on the command line, a field in the window and a key in the document.

use super::Units;
use crate::geometry::math::{parse_number, significant};
use glam::DVec3;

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
    /// Three lengths, as in `0,0,2`, not all zero. The command line must state it. The window starts with half the inputs'
    /// size, along the axis in which they are thinnest.
    Offset,
    /// A length above zero. If it is left out, the operation does what the words say.
    OptionalLength(&'static str),
    /// A number above zero, in the unit that the first words name. If it is left out, the operation does what the second say.
    OptionalNumber(&'static str, &'static str),
    /// It is off unless it is stated.
    Switch,
    /// One of these words. The first is the default.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Unset,
    Offset(DVec3),
    Length(f64),
    Number(f64),
    Switch(bool),
    Choice(&'static str),
}

impl Parameter {
    /// `None` if it must be stated.
    pub fn default_value(&self) -> Option<Value> {
        match self.kind {
            ParameterKind::Offset => None,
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
        Ok(match self.kind {
            ParameterKind::Offset => match text.split(',').map(length).collect::<Option<Vec<f64>>>().as_deref() {
                Some(&[x, y, z]) if [x, y, z] != [0.0; 3] => Value::Offset(DVec3::new(x, y, z)),
                _ => return Err("expected X,Y,Z of some length, such as 0,0,1".into()),
            },
            ParameterKind::OptionalLength(_) => Value::Length(above_zero(length(text))?),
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
    /// As [`Parameter::parse`] reads it.
    pub fn to_text(self) -> String {
        const DIGITS: usize = 9;
        match self {
            Self::Unset => String::new(),
            Self::Offset(offset) => offset.to_array().map(|length| significant(length, DIGITS)).join(", "),
            Self::Length(number) | Self::Number(number) => significant(number, DIGITS),
            Self::Switch(is_on) => is_on.to_string(),
            Self::Choice(word) => word.into(),
        }
    }

    /// `None` unless it is a length or a number.
    pub fn number(self) -> Option<f64> {
        if let Self::Length(number) | Self::Number(number) = self { Some(number) } else { None }
    }

    /// Zero unless it is an offset.
    pub fn offset(self) -> DVec3 {
        if let Self::Offset(offset) = self { offset } else { DVec3::ZERO }
    }

    pub fn is_on(self) -> bool {
        self == Self::Switch(true)
    }

    /// In another unit of length.
    pub(super) fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Offset(offset) => Self::Offset(factor * offset),
            Self::Length(length) => Self::Length(factor * length),
            other => other,
        }
    }
}
