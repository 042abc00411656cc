//! How an object is drawn. It changes no result.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Material {
    /// Dull, like plaster
    Matte,
    /// Like paint or gelcoat
    Gloss,
    /// Polished
    Metal,
    /// Light shines through it, and so does what lies behind
    Fabric,
}

/// What is left out is as usual for the kind of object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Look {
    /// In sRGB.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<[u8; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<Material>,
}
