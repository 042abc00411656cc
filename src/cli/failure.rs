use crate::formats::FileError;

/// Why a subcommand ends without success.
pub enum Failure {
    /// The input cannot be used or the output cannot be written.
    Unusable(String),
    /// The solver did not reach its goal, or no such film exists.
    Unsolved(String),
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Unusable(error.to_string())
    }
}
