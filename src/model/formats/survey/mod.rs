//! Surveyed boundary points, as spreadsheets and instruments save them.
//!
//! The text becomes a `table`, whose `headings` or numbers tell its `columns`. Those give points, which make a
//! `boundary`. Whatever could be read in two ways is refused or reported.

mod boundary;
mod columns;
mod headings;
mod numbers;
mod read;
mod rows;
mod scan;
mod table;

pub use columns::parse_columns;
pub use read::Survey;
pub use rows::resembles;
pub use scan::scanned_rows;
