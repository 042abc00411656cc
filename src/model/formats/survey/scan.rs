//! Rows of scanned points. There may be millions, so only the first are read as a survey, to learn the layout.

use super::numbers::{digits, value};
use super::read::Survey;
use super::rows::{self, cells};
use crate::model::formats::import::Import;
use crate::model::formats::words::excerpt;
use crate::model::formats::{Assumptions, Fault};
use glam::DVec3;

const FIRST_LINES: usize = 2000;
/// Further lines that are skipped are only counted.
const MAX_NAMED_LINES: usize = 20;

/// Stops soon after the `limit` on points.
pub fn scanned_rows(
    text: &str,
    assumptions: &Assumptions,
    limit: usize,
    import: &mut Import,
) -> Result<Vec<DVec3>, Fault> {
    let (head, rest) =
        text.split_at(text.match_indices('\n').nth(FIRST_LINES - 1).map_or(text.len(), |(end, _)| end + 1));
    let survey = Survey::parse(head, Vec::new())?;
    let mut assumptions = assumptions.clone();
    if assumptions.columns.is_none() && survey.heading(0).is_none() {
        assumptions.columns = unnamed_columns(&survey, &mut import.warnings);
    }
    let (columns, scale, mut points) = survey.points(&assumptions, import)?;
    let separator = rows::separator(head).unwrap_or(",");
    let mut decimal = survey.decimal_mark(columns);
    let mut skipped = 0;
    for (line, text) in (FIRST_LINES + 1..).zip(rest.lines()) {
        if rows::is_comment(text) || text.trim().is_empty() || points.len() > limit {
            continue;
        }
        let cells = cells(text, separator);
        let read = |column: usize, mark: char| {
            let cell = cells.get(column)?;
            let plain = cell.parse().ok().filter(|value: &f64| mark == '.' && value.is_finite());
            plain.or_else(|| value(&digits(cell)?, mark))
        };
        // The first rows may all have been whole numbers.
        let has =
            |mark: &char| columns.iter().any(|&column| cells.get(column).is_some_and(|cell| cell.contains(*mark)));
        let mark = decimal.or_else(|| ['.', ','].into_iter().find(has));
        let row = || rows::Row::new(line, text, separator);
        match columns.map(|column| read(column, mark.unwrap_or('.'))) {
            // A row of totals has a word where the others have none.
            [Some(x), Some(y), Some(z)] if !text.contains(char::is_alphabetic) || row().is_point() => {
                points.push(scale * DVec3::new(x, y, z));
                decimal = mark;
            }
            _ if row().is_point() => {
                return Err(Fault(format!("line {line}: {} is not a point like the others", excerpt(text))));
            }
            _ => {
                skipped += 1;
                let warning = format!("line {line} holds no point and was skipped");
                import.warnings.extend((skipped <= MAX_NAMED_LINES).then_some(warning));
            }
        }
    }
    if skipped > MAX_NAMED_LINES {
        import.warnings.push(format!("further lines were skipped: {}", skipped - MAX_NAMED_LINES));
    }
    if points.len() > limit {
        return Err(Fault(format!("a scan may have from 1 to {limit} points, and this has more")));
    }
    Ok(points)
}

/// Scanners add normals, colours or intensities after the coordinates, and instruments put a number before them. `None`
/// where three columns leave no choice.
fn unnamed_columns(survey: &Survey, warnings: &mut Vec<String>) -> Option<[usize; 3]> {
    let mut numeric = survey.numeric_columns();
    let count = numeric.len();
    let is_counter = |column: usize| {
        let numbers: Option<Vec<u64>> =
            (0..survey.row_count()).map(|row| survey.cell(row, column).parse().ok()).collect();
        numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
    };
    if count > 3 && is_counter(numeric[0]) {
        warnings
            .push(format!("column {} counts upward, so it was taken as the points' numbers", numeric.remove(0) + 1));
    }
    let &[x, y, z, ..] = &numeric[..] else { return None };
    if count == 3 {
        return None;
    }
    warnings.push(format!(
        "no header names the columns, so {}, {} and {} were taken as x, y and z; --columns chooses otherwise",
        x + 1,
        y + 1,
        z + 1
    ));
    Some([x, y, z])
}
