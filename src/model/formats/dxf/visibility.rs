//! Which entities a drawing shows, by AutoCAD's rules.
//!
//! In a block, an entity on layer 0 takes the layer of the `INSERT`. Switching a layer off hides the entities on it;
//! freezing it also hides all of any block that is inserted on it. A layer that the user names is shown in any case.

use super::entity::Entity;
use super::names::unescaped;
use crate::model::formats::Fault;
use crate::model::formats::layer_choice::{LayerChoice, layer_key};
use crate::model::formats::words::excerpt;
use std::collections::HashMap;

/// The layer of an entity that names none.
pub const DEFAULT_LAYER: &str = "0";
/// Where an export has a membrane's mesh and seams. They are not its frame, so they are read only if they are named.
pub const SURFACE_LAYER: &str = "MEMBRANE_SURFACE";
pub const SEAM_LAYER: &str = "MEMBRANE_SEAMS";
/// A bit of a layer's group 70.
const FROZEN: usize = 1;

struct Layer {
    /// As the layer table spells it, or else the first entity on it.
    name: String,
    is_off: bool,
    is_frozen: bool,
}

pub struct Visibility {
    layers: HashMap<String, Layer>,
    choice: LayerChoice,
}

fn own_layer(entity: &Entity) -> String {
    unescaped(entity.text(8).filter(|name| !name.is_empty()).unwrap_or(DEFAULT_LAYER))
}

impl Visibility {
    /// Entities may be on layers that the `tables` lack.
    pub fn new(tables: &[Entity], drawn: [&[Entity]; 2], choice: LayerChoice) -> Result<Self, Fault> {
        let mut layers = HashMap::new();
        for entry in tables.iter().filter(|entry| entry.kind == "LAYER") {
            let name = unescaped(entry.text(2).unwrap_or(DEFAULT_LAYER));
            let is_off = entry.text(62).is_some_and(|colour| colour.starts_with('-'));
            let is_frozen =
                entry.has_flag(FROZEN).map_err(|fault| fault.at(format_args!("layer {}", excerpt(&name))))?;
            layers.insert(layer_key(&name), Layer { name, is_off, is_frozen });
        }
        for entity in drawn.into_iter().flatten() {
            let name = own_layer(entity);
            layers.entry(layer_key(&name)).or_insert(Layer { name, is_off: false, is_frozen: false });
        }
        choice.check(layers.values().map(|layer| layer.name.as_str()))?;
        Ok(Self { layers, choice })
    }

    /// `inherited` is the layer of the `INSERT` that places the entity.
    pub fn layer_of(&self, entity: &Entity, inherited: &str) -> String {
        let name = own_layer(entity);
        if name == DEFAULT_LAYER {
            return inherited.into();
        }
        self.layers.get(&layer_key(&name)).map_or(name, |layer| layer.name.clone())
    }

    /// The warning for an entity on this layer, if it is to be left out.
    pub fn why_left_out(&self, entity: &Entity, layer: &str) -> Result<Option<String>, Fault> {
        if entity.number(67, 0.0)? == 1.0 {
            return Ok(Some("entities in paper space were left out".into()));
        }
        if entity.number(60, 0.0)? == 1.0 {
            return Ok(Some("invisible entities were left out".into()));
        }
        if self.choice.names(layer) {
            return Ok(None);
        }
        if [SURFACE_LAYER, SEAM_LAYER].contains(&layer) {
            return Ok(Some(
                "the mesh and the seams of an exported membrane were left out (--layer reads them)".into(),
            ));
        }
        // A block may hold entities of other layers.
        let is_block = entity.kind == "INSERT";
        if !self.choice.is_all() && !is_block {
            return Ok(Some("entities on layers that --layer does not name were left out".into()));
        }
        let state = match self.layers.get(&layer_key(layer)) {
            Some(own) if own.is_frozen => "frozen",
            Some(own) if own.is_off && !is_block => "off",
            _ => return Ok(None),
        };
        Ok(Some(format!("entities on layer {}, which is {state}, were left out (--layer reads them)", excerpt(layer))))
    }
}
