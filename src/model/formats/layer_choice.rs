//! The layers that the user asks for by name. As in CAD programs, letter case does not matter.

use super::Fault;
use super::words::excerpt;
use std::collections::BTreeMap;

/// A message that lists more is no help.
const MAX_LISTED: usize = 200;

/// Equal for two spellings of one layer.
pub fn layer_key(name: &str) -> String {
    name.trim().to_uppercase()
}

/// With no name, it stands for whatever the file shows.
#[derive(Default)]
pub struct LayerChoice {
    /// By their keys.
    names: BTreeMap<String, String>,
}

impl LayerChoice {
    pub fn new(names: &[String]) -> Self {
        Self { names: names.iter().map(|name| (layer_key(name), name.clone())).collect() }
    }

    pub fn is_all(&self) -> bool {
        self.names.is_empty()
    }

    pub fn names(&self, layer: &str) -> bool {
        self.names.contains_key(&layer_key(layer))
    }

    /// Fails if a name is none of the file's `layers`.
    pub fn check<'a>(&self, layers: impl IntoIterator<Item = &'a str>) -> Result<(), Fault> {
        let layers: BTreeMap<String, &str> = layers.into_iter().map(|name| (layer_key(name), name)).collect();
        let Some((_, unknown)) = self.names.iter().find(|(key, _)| !layers.contains_key(*key)) else { return Ok(()) };
        let listed: Vec<String> = layers.values().take(MAX_LISTED).map(|name| format!("{name:?}")).collect();
        let known = match layers.len() {
            0 => "the file has no layers".into(),
            1..=MAX_LISTED => format!("the layers are {}", listed.join(", ")),
            count => format!("the layers are {} and {} more", listed.join(", "), count - MAX_LISTED),
        };
        Err(Fault(format!("there is no layer {}; {known}", excerpt(unknown))))
    }
}
