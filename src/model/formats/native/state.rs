//! The keys of a `film` or a `recipe` that say how its shape stands to its inputs.

use crate::model::document::RecipeState;
use crate::model::formats::Fault;
use crate::model::formats::json::Node;
use serde_json::{Value, json};

pub fn read(node: &Node, warnings: &mut Vec<String>) -> Result<RecipeState, Fault> {
    if node.optional("pending").map(|flag| flag.flag()).transpose()? == Some(true) {
        warnings.push(format!(
            "{node}: the surface is out of date, because it was saved during a solve or could not be made"
        ));
        return Ok(RecipeState::Pending);
    }
    Ok(RecipeState::Solved {
        error_estimate: node.optional("error_estimate").map(|error| error.number()).transpose()?,
        shortfall: node.optional("shortfall").map(|reason| reason.text().map(String::from)).transpose()?,
    })
}

pub fn write(state: &RecipeState, value: &mut Value) {
    match state {
        RecipeState::Pending | RecipeState::Failed(_) => value["pending"] = json!(true),
        RecipeState::Solved { error_estimate, shortfall } => {
            if let Some(error) = error_estimate {
                value["error_estimate"] = json!(error);
            }
            if let Some(reason) = shortfall {
                value["shortfall"] = json!(reason);
            }
        }
    }
}
