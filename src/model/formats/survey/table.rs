//! Sorts a survey's rows into a title, a header, points and notes.

use super::headings::{self, Heading, Name, names_degrees};
use super::rows::{self, Row};
use crate::model::formats::Fault;

const MAX_ROWS: usize = 200_000;
const MAX_LINE_BYTES: usize = 10_000;
/// Further lines that are skipped are only counted.
const MAX_NAMED_LINES: usize = 20;
/// A title may hold three numbers, as a date does. Once this many rows do, the points have begun.
const POINTS_THAT_END_THE_TITLE: usize = 3;

pub struct Header {
    pub line: usize,
    pub headings: Vec<Heading>,
    /// Whether each heading stands over its column. Spaces may have split one in several.
    pub is_aligned: bool,
    pub is_in_degrees: bool,
}

pub struct Table {
    pub header: Option<Header>,
    /// From a line such as `Units: mm`, in millimetres.
    pub title_unit: Option<f64>,
    /// At least three.
    pub points: Vec<Row>,
    /// How many cells most of them have.
    pub width: usize,
}

impl Table {
    pub fn parse(text: &str, warnings: &mut Vec<String>) -> Result<Self, Fault> {
        if text.lines().filter(|line| !line.trim().is_empty()).nth(MAX_ROWS).is_some()
            || text.lines().any(|line| line.len() > MAX_LINE_BYTES)
        {
            return Err(Fault(format!(
                "a list of points may have up to {MAX_ROWS} rows, each of up to {MAX_LINE_BYTES} characters"
            )));
        }
        let separator = rows::separator(text).unwrap_or(",");
        let mut title: Vec<Row> = rows::rows(text, separator).collect();
        let named_at = find_header(&title);
        let start = named_at.map(|index| index + 1).or_else(|| title.iter().position(starts_the_points));
        let body = title.split_off(start.unwrap_or(0));

        let mut skipped: Vec<usize> = title.iter().filter(|row| row.numeric.len() >= 3).map(|row| row.line).collect();
        let mut unit_row = None;
        let mut points = Vec::new();
        for row in body {
            if row.is_point() {
                points.push(row);
            } else if points.is_empty() && is_row_of_units(&row) {
                unit_row = Some(row);
            } else if names_axes(&row) && named_at.is_some_and(|index| title[index].cells != row.cells) {
                return Err(Fault(format!("line {}: a second header names the columns differently", row.line)));
            } else if !row.is_comment || row.numeric.len() >= 3 {
                skipped.push(row.line);
            }
        }
        for line in skipped.iter().take(MAX_NAMED_LINES) {
            warnings.push(format!("line {line} holds no point and was skipped"));
        }
        if skipped.len() > MAX_NAMED_LINES {
            warnings.push(format!("further lines were skipped: {}", skipped.len() - MAX_NAMED_LINES));
        }
        if points.len() < 3 {
            return Err(Fault(format!("a boundary needs at least three points, but there are {}", points.len())));
        }

        let mut widths: Vec<usize> = points.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let width = widths[(widths.len() - 1) / 2];
        // Headings in words that are not known here may still give a unit. Between spaces, they look like any title.
        let last_title = title.last().filter(|row| {
            row.numeric.is_empty() && row.cells.len() == width && (separator != " " || names_degrees(&row.cells))
        });
        let header_row = named_at.map(|index| &title[index]).or(last_title);
        let header = header_row.map(|row| Header::new(text, row, unit_row.as_ref(), separator, &points[0]));
        Ok(Self { header, title_unit: title.iter().find_map(stated_unit), points, width })
    }

    /// Whether most rows have a number in this column.
    pub fn is_numeric(&self, column: usize) -> bool {
        2 * self.points.iter().filter(|row| row.has_number(column)).count() > self.points.len()
    }

    pub fn numeric_columns(&self) -> Vec<usize> {
        (0..=self.width).filter(|&column| self.is_numeric(column)).collect()
    }

    pub fn heading(&self, column: usize) -> Option<&Heading> {
        self.header.as_ref().filter(|header| header.is_aligned)?.headings.get(column)
    }
}

impl Header {
    fn new(text: &str, row: &Row, unit_row: Option<&Row>, separator: &str, first_point: &Row) -> Self {
        let mut cells = row.cells.clone();
        let mut is_aligned = true;
        if separator == " " && cells.len() != first_point.cells.len() {
            // In columns of fixed width, a single space lies within a heading.
            let line = text.lines().nth(row.line - 1).unwrap_or_default();
            let spaced: Vec<&str> = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect();
            cells = if spaced.len() == first_point.cells.len() {
                spaced.into_iter().map(String::from).collect()
            } else {
                rejoined(&cells, row.is_comment)
            };
            is_aligned = cells.len() == first_point.cells.len();
        }
        let mut headings: Vec<Heading> = cells.iter().map(|cell| Heading::new(cell)).collect();
        if let Some(units) = unit_row {
            // Spaces leave no empty cell under a column that has no unit.
            let first = cells.len().saturating_sub(units.cells.len()) * usize::from(separator == " ");
            for (heading, cell) in headings.iter_mut().skip(first).zip(&units.cells) {
                heading.unit = heading.unit.or(headings::unit(cell));
            }
        }
        Self { line: row.line, headings, is_aligned, is_in_degrees: names_degrees(&cells) }
    }
}

/// Puts `x`, `in` and `metres` together again, and drops the mark of a comment.
fn rejoined(cells: &[String], is_comment: bool) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for cell in cells {
        let words = headings::words(cell);
        match joined.last_mut() {
            Some(last) if cell.starts_with(['(', '[']) || words.iter().all(|word| headings::is_remark(word)) => {
                *last = format!("{last} {cell}");
            }
            None if is_comment && words.is_empty() => {}
            _ => joined.push(cell.clone()),
        }
    }
    joined
}

/// The last row before the points that names axes.
fn find_header(rows: &[Row]) -> Option<usize> {
    let mut found = None;
    let mut points = 0;
    for (index, row) in rows.iter().enumerate() {
        points += usize::from(row.could_be_point());
        if points >= POINTS_THAT_END_THE_TITLE || (points > 0 && found.is_some() && row.could_be_point()) {
            break;
        }
        if names_axes(row) {
            found = Some(index);
        }
    }
    found
}

/// Whether it names all three axes, or x and y beyond doubt.
fn names_axes(row: &Row) -> bool {
    if !row.numeric.is_empty() {
        return false;
    }
    let mut is_named = [false; 3];
    let mut is_exact = [false; 3];
    for heading in row.cells.iter().map(|cell| Heading::new(cell)) {
        if let Some(axis) = heading.name.map(Name::axis) {
            is_named[axis] = true;
            is_exact[axis] |= heading.is_exact;
        }
    }
    is_named == [true; 3] || (is_exact[0] && is_exact[1] && !row.is_comment)
}

/// A row that is mostly numbers counts even if one is mistyped, lest it pass for a title.
fn starts_the_points(row: &Row) -> bool {
    let has_three_in_a_row = row.numeric.windows(3).any(|columns| columns[2] == columns[0] + 2);
    let is_mostly_numbers = row.numeric.len() >= 2 && 2 * row.numeric.len() >= row.filled_cells();
    !row.is_comment && (has_three_in_a_row || is_mostly_numbers)
}

fn is_row_of_units(row: &Row) -> bool {
    row.numeric.is_empty() && row.cells.iter().filter(|cell| headings::unit(cell).is_some()).count() >= 3
}

/// From `Units: mm`, or `All coordinates in metres`.
pub fn stated_unit(row: &Row) -> Option<f64> {
    let text = row.cells.join(" ");
    let words = headings::words(&text);
    let speaks_of_units = words.iter().any(|word| ["unit", "units", "einheit", "coordinates"].contains(&word.as_str()));
    headings::unit(&text).filter(|_| speaks_of_units && !text.contains(|letter: char| letter.is_ascii_digit()))
}
