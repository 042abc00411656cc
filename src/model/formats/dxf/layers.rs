//! Gives each object's name a layer of its own, within what Release 12 allows.
//!
//! A layer's name is short, has few kinds of letters and ignores case, so different names can come
//! out alike. Those are numbered, lest their curves end up mixed on one layer.

use crate::model::formats::words::excerpt;
use std::collections::{HashMap, HashSet};

const MAX_LETTERS: usize = 31;

#[derive(Default)]
pub struct Layers<'a> {
    by_name: HashMap<&'a str, String>,
    /// In upper case.
    taken: HashSet<String>,
    /// The last number given out. It is never reset, so that many alike names take no longer than few.
    last_number: usize,
    /// Each name that had to change, and what it became.
    changed: Vec<(&'a str, String)>,
}

impl<'a> Layers<'a> {
    /// The layer for a name, as it is spelled in the file.
    pub fn spelled(&mut self, name: &'a str) -> String {
        if let Some(known) = self.by_name.get(name) {
            return known.clone();
        }
        let mut layer = if name.is_empty() { "0".into() } else { allowed(name, MAX_LETTERS) };
        while !self.taken.insert(layer.to_uppercase()) {
            self.last_number = self.last_number.max(1) + 1;
            let suffix = format!("_{}", self.last_number);
            layer = allowed(name, MAX_LETTERS - suffix.len()) + &suffix;
        }
        let spelled = escaped(&layer);
        if layer != name && !name.is_empty() {
            self.changed.push((name, layer));
        }
        self.by_name.insert(name, spelled.clone());
        spelled
    }

    pub fn warning(&self) -> Option<String> {
        let (name, layer) = self.changed.first()?;
        Some(format!(
            "names were changed to suit DXF's layers, such as {} to {layer:?}: {}",
            excerpt(name),
            self.changed.len()
        ))
    }
}

/// The start of the name, with `_` for each letter that is forbidden.
fn allowed(name: &str, letters: usize) -> String {
    let is_allowed = |letter: char| !letter.is_ascii() || letter.is_ascii_alphanumeric() || "_-$".contains(letter);
    name.chars().take(letters).map(|letter| if is_allowed(letter) { letter } else { '_' }).collect()
}

fn escaped(layer: &str) -> String {
    let letter = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\U+{unit:04X}"),
    };
    layer.encode_utf16().map(letter).collect()
}
