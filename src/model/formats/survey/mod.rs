//! Surveyed boundary points, as spreadsheets and instruments save them.
//!
//! The text becomes a `table`, whose `headings` or numbers tell its `columns`. Those give points, which make a
//! `boundary`. Whatever could be read in two ways is refused or reported.

mod boundary;
mod columns;
mod headings;
mod numbers;
mod offsets;
mod read;
mod rows;
mod scan;
mod table;

pub use columns::parse_columns;
pub use headings::unit as unit_in;
pub use offsets::{in_decimal_feet, read as read_offsets};
pub use read::Survey;
pub use rows::{Row, SEPARATORS, rows};
pub use scan::scanned_rows;

/// This format has no mark of its own: any row of three numbers will do.
pub fn resembles(text: &str) -> bool {
    rows::separator(text).or_else(|| offsets::separator_of_eighths(text)).is_some()
}
