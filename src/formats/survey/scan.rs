//! Rows of scanned points. There may be millions, so only the first are read as a survey, to learn the layout.

use super::numbers::{digits, value};
use super::read::Survey;
use super::rows::{self, cells};
use crate::formats::import::Import;
use crate::formats::words::excerpt;
use crate::formats::{Assumptions, Fault};
use glam::DVec3;

const FIRST_LINES: usize = 2000;

pub fn scanned_rows(text: &str, assumptions: &Assumptions, import: &mut Import) -> Result<Vec<DVec3>, Fault> {
    let (head, rest) =
        text.split_at(text.match_indices('\n').nth(FIRST_LINES - 1).map_or(text.len(), |(end, _)| end + 1));
    let survey = Survey::parse(head, Vec::new())?;
    let mut assumptions = assumptions.clone();
    // Scanners add normals, colours or intensities after the coordinates.
    if assumptions.columns.is_none() && survey.heading(0).is_none() && survey.evident_columns()[0].is_none() {
        import.warnings.push("no header names the columns, so the first three were taken as x, y and z".into());
        assumptions.columns = Some([0, 1, 2]);
    }
    let (columns, scale, mut points) = survey.points(&assumptions, import)?;
    let separator = rows::separator(head).unwrap_or(",");
    let has_commas = (0..survey.row_count()).any(|row| survey.cell(row, columns[0]).contains(','));
    let has_points = (0..survey.row_count()).any(|row| survey.cell(row, columns[0]).contains('.'));
    let decimal = if has_commas && !has_points { ',' } else { '.' };
    for (line, text) in (FIRST_LINES + 1..).zip(rest.lines()) {
        if rows::is_comment(text) || !text.contains(|letter: char| letter.is_ascii_digit()) {
            continue;
        }
        let cells = cells(text, separator);
        let read = |column: usize| {
            let cell = cells.get(column)?;
            cell.parse().ok().filter(|_| decimal == '.').or_else(|| value(&digits(cell)?, decimal))
        };
        let [Some(x), Some(y), Some(z)] = columns.map(read) else {
            return Err(Fault(format!("line {line}: {} is not a point like the others", excerpt(text))));
        };
        points.push(scale * DVec3::new(x, y, z));
    }
    Ok(points)
}
