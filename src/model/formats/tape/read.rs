//! Rows of two names and a length, and of a name, the word `height` and a number.

use super::survey::{MAX_CORNERS, Measurement, Tape};
use crate::model::document::Units;
use crate::model::formats::Fault;
use crate::model::formats::import::Import;
use crate::model::formats::survey::{Row, SEPARATORS, rows, unit_in};
use crate::model::formats::words::excerpt;

const HEIGHT_WORDS: [&str; 4] = ["height", "level", "höhe", "hoehe"];
/// Every pair of corners, measured three times.
const MAX_ROWS: usize = 1000;
const MAX_BYTES: usize = 200_000;
/// No tape is longer, in millimetres.
const LONGEST: f64 = 1e7;

fn is_height(word: &str) -> bool {
    HEIGHT_WORDS.contains(&word.to_lowercase().as_str())
}

fn is_measurement(row: &Row) -> bool {
    !row.is_comment
        && !row.cell(0).is_empty()
        && !row.cell(1).is_empty()
        && Units::Metres.parse_length(row.cell(2)).is_some()
}

/// The rows without their first columns, which may be empty or count them.
fn rows_from<'a>(text: &'a str, (separator, skipped): (&'static str, usize)) -> impl Iterator<Item = Row> + 'a {
    rows(text, separator).map(move |mut row| {
        row.cells.drain(..skipped.min(row.cells.len()));
        row.numeric = row.numeric.iter().filter_map(|column| column.checked_sub(skipped)).collect();
        row
    })
}

/// The separator, and the number of columns before the names, with which most rows give a height.
fn layout(text: &str) -> Option<(&'static str, usize)> {
    let heights = |layout: &(&'static str, usize)| {
        let rows = rows_from(&text[..text.floor_char_boundary(MAX_BYTES)], *layout).take(MAX_ROWS);
        rows.filter(|row| is_measurement(row) && is_height(row.cell(1)) && row.numeric.len() < 3).count()
    };
    let layouts = SEPARATORS.into_iter().flat_map(|separator| [(separator, 0), (separator, 1)]);
    layouts.rev().max_by_key(heights).filter(|best| heights(best) > 0)
}

pub fn recognises(text: &str) -> bool {
    layout(text).is_some()
}

/// Adds the outline, and returns the misclosure.
pub fn read(text: &str, is_anticlockwise: bool, import: &mut Import) -> Result<f64, Fault> {
    let all: Vec<Row> = rows_from(text, layout(text).unwrap_or((",", 0))).take(MAX_ROWS + 1).collect();
    if all.len() > MAX_ROWS || text.len() > MAX_BYTES {
        return Err(Fault(format!("a tape survey may have up to {MAX_ROWS} rows")));
    }
    let (head, body) = all.split_at(all.iter().position(is_measurement).unwrap_or(0));
    let stated = head.iter().rev().flat_map(|row| &row.cells).find_map(|cell| unit_in(cell));
    // Values may carry their own unit, as feet and inches do. The first then speaks for the file.
    let is_in = |units: &Units| {
        body[0]
            .cell(2)
            .replace('\'', "ft")
            .replace('"', "in")
            .split(|letter: char| !letter.is_alphabetic())
            .find(|word| !word.is_empty())
            == Some(units.symbol())
    };
    let stated = stated.or(Units::ALL.into_iter().find(is_in).map(Units::millimetres));
    let scale = stated.map_or(1.0, |millimetres| import.set_known_unit(millimetres));
    let mut tape = Tape {
        names: Vec::new(),
        measurements: Vec::new(),
        is_anticlockwise,
        units: import.known_units().unwrap_or_default(),
    };
    for row in body.iter().filter(|row| !row.is_comment && !row.is_summary() && row.filled_cells() > 0) {
        if row.filled_cells() == 1 && row.numeric.is_empty() {
            import.warn_of_one(format!("line {} holds no measurement and was skipped", row.line));
            continue;
        }
        let measurement =
            tape.measurement_in(row, scale).map_err(|cause| Fault(format!("line {}: {cause}", row.line)))?;
        tape.measurements.push(measurement);
    }
    let is_corner = |name: &str| tape.names.iter().any(|own| own.to_lowercase() == name.to_lowercase());
    if let Some(row) = head
        .iter()
        .find(|row| !row.is_comment && is_corner(row.cell(0)) && (is_corner(row.cell(1)) || is_height(row.cell(1))))
    {
        return Err(Fault(format!("line {}: {} is no length", row.line, excerpt(row.cell(2)))));
    }
    let adjusted = tape.adjusted()?;
    import.push(tape.outline(&adjusted.points)?)?;
    import.warnings.push(adjusted.verdict);
    Ok(adjusted.misclosure)
}

impl Tape {
    fn corner(&mut self, name: &str) -> Result<usize, String> {
        if let Some(known) = self.names.iter().position(|own| own.to_lowercase() == name.to_lowercase()) {
            return Ok(known);
        }
        if self.names.len() == MAX_CORNERS {
            return Err(format!("a tape survey may have up to {MAX_CORNERS} corners"));
        }
        self.names.push(name.into());
        Ok(self.names.len() - 1)
    }

    fn measurement_in(&mut self, row: &Row, scale: f64) -> Result<Measurement, String> {
        let text = row.cell(2);
        let Some(value) = self.units.parse_length(text).filter(|_| is_measurement(row)) else {
            return Err(format!(
                "expected two names and a length, or a name, the word height and a number, but found {}",
                excerpt(&row.cells.join(" "))
            ));
        };
        if row.has_number(3) {
            return Err("there are two numbers; with decimal commas, separate the columns by semicolons".into());
        }
        let value = if row.has_number(2) { scale * value } else { value };
        if value.abs() * self.units.millimetres() > LONGEST {
            return Err(format!("{} is longer than any tape; is the unit right?", excerpt(text)));
        }
        let from = self.corner(row.cell(0))?;
        if is_height(row.cell(1)) {
            return Ok(Measurement::Height(from, value));
        }
        match self.corner(row.cell(1))? {
            to if to == from => Err(format!("it runs from {} to itself", excerpt(row.cell(0)))),
            _ if value <= 0.0 => Err("a length must be above zero".into()),
            to => Ok(Measurement::Length([from, to], value)),
        }
    }
}
