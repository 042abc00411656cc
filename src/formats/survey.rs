//! Surveyed boundary points, as spreadsheets and instruments save them.

use super::Fault;
use super::import::Import;
use super::words::excerpt;
use crate::document::Units;
use crate::surface::{Curve, Ends};
use glam::{DAffine3, DVec3};

const MAX_ROWS: usize = 200_000;
/// In order of preference. A comma with a space after it leaves room for decimal commas.
const SEPARATORS: [&str; 7] = ["\t", ";", "|", ", ", ",", " ", ":"];
const SUMMARIES: [&str; 9] = ["total", "totals", "sum", "summe", "mean", "average", "min", "max", "grand total"];
const HEADINGS: [&[&str]; 3] = [
    &["x", "e", "east", "easting"],
    &["y", "n", "north", "northing"],
    &["z", "h", "height", "elev", "elevation", "level"],
];

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    fn numeric(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&column| digits(&self.cells[column]).is_some()).collect()
    }

    /// The columns of x, y and z, if this row names them.
    fn headings(&self) -> Option<[usize; 3]> {
        let words = |cell: &String| {
            cell.to_lowercase().split(|letter: char| !letter.is_alphabetic()).map(String::from).collect::<Vec<_>>()
        };
        let named = |name: &&str| self.cells.iter().position(|cell| words(cell).iter().any(|word| word == name));
        let [x, y, z] = HEADINGS.map(|names| names.iter().find_map(named));
        Some([x?, y?, z?]).filter(|[x, y, z]| x != y && y != z && x != z && self.numeric().is_empty())
    }

    /// Whether it is a spreadsheet's row of totals.
    fn is_summary(&self) -> bool {
        self.cells.iter().any(|cell| SUMMARIES.contains(&cell.trim_end_matches(':').to_lowercase().as_str()))
    }

    fn units(&self, column: usize) -> Option<Units> {
        self.cells[column].split(|letter: char| !letter.is_alphabetic()).filter_map(Units::from_symbol).next_back()
    }
}

fn cells(line: &str, separator: &str) -> Vec<String> {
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

/// A cell's sign, digits and marks, if it is a number in any country's spelling.
fn digits(cell: &str) -> Option<String> {
    let text: String = cell
        .trim_matches(['"', '\'', ' '])
        .replace('−', "-")
        .chars()
        .filter(|letter| !"'’\u{a0}\u{202f}".contains(*letter))
        .collect();
    let groups: Vec<&str> = text.split(' ').collect();
    let is_grouped = groups[1..].iter().all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3)
        && !groups[..groups.len() - 1].concat().contains([',', '.']);
    let is_plain = !text.ends_with(',') && text.replace([',', '.', ' '], "").parse::<f64>().is_ok_and(f64::is_finite);
    (is_grouped && is_plain).then(|| groups.concat())
}

/// The value with this decimal mark, if the other mark only groups thousands.
fn value(digits: &str, decimal: char) -> Option<f64> {
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(if decimal == '.' { ',' } else { '.' }).collect();
    let leading = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = groups.len() == 1
        || ((1..=3).contains(&leading.len())
            && !leading.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3));
    let text = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    text.parse().ok().filter(|value: &f64| is_grouped && value.is_finite())
}

fn rows<'a>(text: &'a str, separator: &'a str) -> impl Iterator<Item = Row> + 'a {
    let lines = (1..).zip(text.lines());
    let is_comment = |line: &str| line.trim_start().starts_with(['#', '%']) || line.trim_start().starts_with("//");
    let uncommented =
        lines.filter(move |(_, line)| !is_comment(line) || !line.contains(|letter: char| letter.is_ascii_digit()));
    uncommented
        .map(move |(line, text)| Row { line, cells: cells(text, separator) })
        .filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

/// The coordinates' columns in rows that have no header.
fn unnamed_columns(data: &[Row], import: &mut Import) -> Result<[usize; 3], Fault> {
    let numeric: Vec<usize> = data[0]
        .numeric()
        .into_iter()
        .filter(|&column| {
            2 * data.iter().filter(|row| row.cells.get(column).and_then(|cell| digits(cell)).is_some()).count()
                > data.len()
        })
        .collect();
    let counts = |column: usize| {
        data.iter()
            .map(|row| row.cells.get(column)?.parse::<u64>().ok())
            .collect::<Option<Vec<_>>>()
            .is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
    };
    match numeric[..] {
        [x, y, z] => Ok([x, y, z]),
        [number, x, y, z] if counts(number) => {
            import.warnings.push(format!(
                "column {} was taken as the points' numbers, and the next three as x, y and z",
                number + 1
            ));
            Ok([x, y, z])
        }
        _ => Err(Fault(format!(
            "line {}: the rows have {} numbers, so it is not clear which are x, y and z; add a header row that names them",
            data[0].line,
            numeric.len()
        ))),
    }
}

/// This format has no mark of its own, so it is tried last.
pub fn read(text: &str, as_spline: bool, import: &mut Import) -> Result<(), Fault> {
    let sample = &text[..text.floor_char_boundary(100_000)];
    let score = |separator: &&str| rows(sample, separator).take(60).filter(|row| row.numeric().len() >= 3).count();
    let Some(separator) = SEPARATORS.into_iter().rev().max_by_key(score).filter(|best| score(best) > 0) else {
        return Err(Fault("the format is not recognised: it is no Soapfilm, STEP, IGES, OBJ, DXF, Bézier patch or NURBS-Python file, and has no row with the three numbers x y z of a surveyed point".into()));
    };
    if text.lines().filter(|line| !line.trim().is_empty()).nth(MAX_ROWS).is_some()
        || text.lines().any(|line| line.len() > 10_000)
    {
        return Err(Fault(format!("a list of points may have up to {MAX_ROWS} rows, each of up to 10000 characters")));
    }
    let mut rows: Vec<Row> = rows(text, separator).collect();
    let header = rows
        .iter()
        .take_while(|row| row.numeric().len() < 3)
        .enumerate()
        .filter_map(|(index, row)| Some((index, row.headings()?)))
        .last();
    let first = header.map(|(index, _)| index + 1).or_else(|| {
        rows.iter().position(|row| {
            row.numeric().len() >= 2
                && 2 * row.numeric().len() >= row.cells.iter().filter(|cell| !cell.is_empty()).count()
        })
    });
    let (data, skipped) = (rows.split_off(first.unwrap_or(0)), rows);
    let (data, notes): (Vec<Row>, Vec<Row>) = data.into_iter().partition(|row| {
        !row.is_summary() && !row.numeric().is_empty() && row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1
    });
    notes.iter().for_each(|row| {
        import
            .warnings
            .extend((import.warnings.len() < 20).then(|| format!("line {} holds no point and was skipped", row.line)))
    });
    if data.len() < 3 {
        return Err(Fault(format!("a boundary needs at least three points, but there are {}", data.len())));
    }
    let columns =
        match header.filter(|&(index, _)| separator != " " || skipped[index].cells.len() == data[0].cells.len()) {
            Some((index, columns)) => {
                let units = columns.map(|column| skipped[index].units(column));
                if units.iter().flatten().any(|own| Some(own) != units.iter().flatten().next()) {
                    return Err(Fault(format!("line {}: the columns have different units", skipped[index].line)));
                }
                import.units = units.into_iter().flatten().next();
                columns
            }
            None => unnamed_columns(&data, import)?,
        };
    let mut points = coordinates(&data, columns, import)?;
    points.dedup();
    points.extend(Some(points[0]).filter(|first| Some(first) != points.last()));
    crate::surface::check_points(&points)?;
    let curve = if as_spline { Curve::through(&points, Ends::Closed)? } else { Curve::polygon(points)? };
    import.add_curves("Survey", [curve], DAffine3::IDENTITY)
}

/// One decimal mark must serve the whole file.
fn coordinates(data: &[Row], columns: [usize; 3], import: &mut Import) -> Result<Vec<DVec3>, Fault> {
    let read = |decimal: char| {
        let cell = |row: &Row, axis: usize| {
            let text = row.cells.get(columns[axis]).map_or("", String::as_str);
            digits(text).and_then(|digits| value(&digits, decimal)).ok_or_else(|| {
                (row.line, format!("{} is {}, not a number like the others", ["x", "y", "z"][axis], excerpt(text)))
            })
        };
        data.iter()
            .map(|row| Ok(DVec3::new(cell(row, 0)?, cell(row, 1)?, cell(row, 2)?)))
            .collect::<Result<Vec<_>, (usize, String)>>()
    };
    let has = |mark: char| {
        data.iter()
            .any(|row| columns.iter().any(|&column| row.cells.get(column).is_some_and(|cell| cell.contains(mark))))
    };
    match (read('.'), read(',')) {
        (Ok(dotted), Ok(_)) if !has(',') => Ok(dotted),
        (Ok(_), Ok(_)) if has('.') => Err(Fault(format!(
            "line {}: both commas and points could be the decimal mark; save the file without thousands separators",
            data[0].line
        ))),
        (Ok(_), Ok(points)) => {
            import
                .warnings
                .push("commas before three digits were read as decimal commas, not as thousands separators".into());
            Ok(points)
        }
        (Ok(points), _) | (_, Ok(points)) => Ok(points),
        (Err(first), Err(second)) => {
            let (line, cause) = first.max(second);
            Err(Fault(format!("line {line}: {cause}")))
        }
    }
}
