//! From lines to cells, with the separator that suits the file.

use super::numbers::digits;

/// In order of preference. A comma with a space after it leaves room for decimal commas.
pub const SEPARATORS: [&str; 7] = ["\t", ";", "|", ", ", ",", " ", ":"];
const SUMMARIES: [&str; 9] = ["total", "totals", "sum", "summe", "mean", "average", "min", "max", "grand total"];
/// The separator is chosen by this many rows, within this many bytes.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 100_000;

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// The columns that hold numbers.
    pub numeric: Vec<usize>,
    pub is_comment: bool,
}

impl Row {
    pub fn new(line: usize, text: &str, separator: &str) -> Self {
        let cells = cells(text, separator);
        let numeric = (0..cells.len()).filter(|&column| digits(&cells[column]).is_some()).collect();
        Self { line, cells, numeric, is_comment: is_comment(text) }
    }

    /// Whether, among the points, it is meant as one. It may still be mistyped.
    pub fn is_point(&self) -> bool {
        !self.is_comment && !self.is_summary() && !self.numeric.is_empty() && self.filled_cells() > 1
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn has_number(&self, column: usize) -> bool {
        self.numeric.binary_search(&column).is_ok()
    }

    pub fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn could_be_point(&self) -> bool {
        self.numeric.len() >= 3 && !self.is_comment
    }

    /// Whether it is a spreadsheet's row of totals.
    pub fn is_summary(&self) -> bool {
        let is_word = |cell: &str| SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(cell));
        self.cells.iter().any(|cell| is_word(cell.trim_end_matches(':')))
    }
}

/// The one that finds the most points.
pub fn separator(text: &str) -> Option<&'static str> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let mut best = None;
    let mut most = 0;
    for separator in SEPARATORS {
        let points = rows(sample, separator).take(SAMPLE_ROWS).filter(Row::could_be_point).count();
        if points > most {
            best = Some(separator);
            most = points;
        }
    }
    best
}

/// The rows that are not empty.
pub fn rows<'a>(text: &'a str, separator: &'a str) -> impl Iterator<Item = Row> + 'a {
    (1..)
        .zip(text.lines())
        .map(move |(line, text)| Row::new(line, text, separator))
        .filter(|row| row.filled_cells() > 0)
}

pub fn cells(line: &str, separator: &str) -> Vec<String> {
    let line = if separator == " " {
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    } else {
        line.replace(separator, "\u{1f}")
    };
    let delimiter = if separator == " " { b' ' } else { 0x1f };
    let reader = || csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
    let record = line.contains('"').then(|| reader().records().next().and_then(Result::ok)).flatten();
    let restored = |cell: &str| cell.replace('\u{1f}', separator).trim().to_string();
    record.map_or_else(
        || line.split(char::from(delimiter)).map(restored).collect(),
        |record| record.iter().map(restored).collect(),
    )
}

/// A spreadsheet's errors begin like comments, but stand for a point that must not be dropped unnoticed.
pub fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 8] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#WERT!"];
    let start = line.trim_start();
    (start.starts_with(['#', '%']) || start.starts_with("//")) && !ERRORS.iter().any(|error| start.starts_with(error))
}
