//! Reading JSON with errors that name the place, and writing it so that it diffs well.

use super::Fault;
use crate::geometry::math::parallel;
use glam::DVec3;
use serde_json::Value;
use std::fmt::{self, Write};

/// Of a list of objects or of rows, which may each be long. Fewer do not pay for a thread.
pub const ITEMS_TO_A_PIECE: usize = 64;

pub fn parse(text: &str) -> Result<Value, Fault> {
    serde_json::from_str(text).map_err(|error| Fault(format!("this is not valid JSON: {error}")))
}

/// A value that knows the way to itself, as in `objects[0].points[2]`.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub value: &'a Value,
    parent: Option<&'a Node<'a>>,
    step: PathStep<'a>,
}

#[derive(Clone, Copy)]
enum PathStep<'a> {
    Key(&'a str),
    Index(usize),
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.parent, self.step) {
            (None, _) => write!(formatter, "the document"),
            (Some(Node { parent: None, .. }), PathStep::Key(key)) => write!(formatter, "{key}"),
            (Some(parent), PathStep::Key(key)) => write!(formatter, "{parent}.{key}"),
            (Some(parent), PathStep::Index(index)) => write!(formatter, "{parent}[{index}]"),
        }
    }
}

impl<'a> Node<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, parent: None, step: PathStep::Index(0) }
    }

    pub fn fault(&self, cause: impl fmt::Display) -> Fault {
        Fault(format!("{self}: {cause}"))
    }

    fn expected(&self, what: &str) -> Fault {
        let found = match self.value {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".into(),
            other => other.to_string().chars().take(40).collect(),
        };
        self.fault(format!("expected {what}, found {found}"))
    }

    /// The value under a key, unless it is absent or null.
    pub fn optional(&'a self, key: &'a str) -> Option<Node<'a>> {
        let value = self.value.get(key).filter(|value| !value.is_null())?;
        Some(Node { value, parent: Some(self), step: PathStep::Key(key) })
    }

    pub fn get(&'a self, key: &'a str) -> Result<Node<'a>, Fault> {
        if !self.value.is_object() {
            return Err(self.expected("an object"));
        }
        self.optional(key).ok_or_else(|| self.fault(format!("the key \"{key}\" is missing")))
    }

    /// Reads each item of a list.
    pub fn list<T>(&self, mut read: impl FnMut(&Node) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        items
            .iter()
            .enumerate()
            .map(|(index, value)| read(&Node { value, parent: Some(self), step: PathStep::Index(index) }))
            .collect()
    }

    /// Reads each item of a list, or a single object that stands in place of one.
    pub fn one_or_more<T>(&self, mut read: impl FnMut(&Node) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        if self.value.is_object() { Ok(vec![read(self)?]) } else { self.list(read) }
    }

    /// Reads a list of exactly `N` items.
    pub fn array<T, const N: usize>(
        &self,
        what: &str,
        read: impl FnMut(&Node) -> Result<T, Fault>,
    ) -> Result<[T; N], Fault> {
        if self.value.as_array().is_none_or(|items| items.len() != N) {
            return Err(self.expected(what));
        }
        self.list(read)?.try_into().map_err(|_| self.expected(what))
    }

    pub fn nullable<T>(&self, read: impl Fn(&Self) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
        (!self.value.is_null()).then(|| read(self)).transpose()
    }

    pub fn number(&self) -> Result<f64, Fault> {
        self.value.as_f64().ok_or_else(|| self.expected("a number"))
    }

    pub fn numbers(&self) -> Result<Vec<f64>, Fault> {
        self.list(|item| item.number())
    }

    pub fn whole(&self) -> Result<usize, Fault> {
        let number =
            self.value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(number));
        number.map(|number| number as usize).ok_or_else(|| self.expected("a whole number, 0 or more"))
    }

    /// As a type that says how it is read.
    pub fn parsed<T: serde::de::DeserializeOwned>(&self) -> Result<T, Fault> {
        T::deserialize(self.value).map_err(|error| self.fault(error))
    }

    pub fn flag(&self) -> Result<bool, Fault> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn text(&self) -> Result<&'a str, Fault> {
        self.value.as_str().ok_or_else(|| self.expected("text"))
    }

    pub fn point(&self) -> Result<DVec3, Fault> {
        self.array("a point [x, y, z]", |item| item.number()).map(DVec3::from)
    }

    /// Warns of each key that is not among the `known`.
    pub fn warn_of_other_keys(&self, known: &[&[&str]], warnings: &mut Vec<String>) {
        for key in self.value.as_object().into_iter().flat_map(|map| map.keys()) {
            if !known.iter().any(|keys| keys.contains(&key.as_str())) {
                warnings.push(format!("{self}: the unknown key {key:?} was ignored"));
            }
        }
    }
}

/// Lays out an object one key to a line, and a list of lists one row to a line.
pub fn to_text(value: &Value) -> String {
    let mut text = String::new();
    write_block(&mut text, value, 0);
    text + "\n"
}

fn write_block(text: &mut String, value: &Value, depth: usize) {
    let new_line = |text: &mut String, index: usize, depth: usize| {
        text.push_str(if index > 0 { ",\n" } else { "\n" });
        text.push_str(&"  ".repeat(depth));
    };
    match value {
        Value::Object(map) => {
            text.push('{');
            for (index, (key, item)) in map.iter().enumerate() {
                new_line(text, index, depth + 1);
                let _ = write!(text, "{}: ", Value::from(key.as_str()));
                write_block(text, item, depth + 1);
            }
            new_line(text, 0, depth);
            text.push('}');
        }
        Value::Array(items) if items.first().is_some_and(|item| item.is_array() || item.is_object()) => {
            text.push('[');
            // Short rows are written in no time.
            let is_slight = items[0].as_array().is_some_and(|row| row.len() < ITEMS_TO_A_PIECE);
            let length = if is_slight { ITEMS_TO_A_PIECE * ITEMS_TO_A_PIECE } else { ITEMS_TO_A_PIECE };
            // Objects differ a thousandfold in size, so the pieces are many.
            text.extend(parallel::map(items.chunks(length).enumerate().collect(), |(number, piece)| {
                let mut text = String::new();
                for (index, item) in piece.iter().enumerate() {
                    new_line(&mut text, number * length + index, depth + 1);
                    if item.is_object() {
                        write_block(&mut text, item, depth + 1)
                    } else {
                        write_inline(&mut text, item)
                    }
                }
                text
            }));
            new_line(text, 0, depth);
            text.push(']');
        }
        _ => write_inline(text, value),
    }
}

fn write_inline(text: &mut String, value: &Value) {
    let Value::Array(items) = value else {
        let _ = write!(text, "{value}");
        return;
    };
    text.push('[');
    for (index, item) in items.iter().enumerate() {
        text.push_str(if index > 0 { ", " } else { "" });
        write_inline(text, item);
    }
    text.push(']');
}
