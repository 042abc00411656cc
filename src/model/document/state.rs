//! How a derived shape stands to its inputs.

#[derive(Clone, Debug, PartialEq)]
pub enum RecipeState {
    /// An input or a setting has changed since the shape was made.
    Pending,
    Solved {
        error_estimate: Option<f64>,
        /// How the shape misses what was asked for.
        shortfall: Option<String>,
    },
    /// These inputs give no shape, for this reason. The object keeps its last good one.
    Failed(String),
}
