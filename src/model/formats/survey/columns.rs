//! Which columns hold x, y and z.

use super::headings::{Heading, Name};
use super::table::{Header, Table};
use crate::model::formats::Fault;
use crate::model::formats::words::excerpt;

pub const AXES: [&str; 3] = ["x", "y", "z"];
const ADVICE: &str = "name the columns in order with --columns, as in --columns name,y,x,z";

/// The columns of x, y and z in a list such as `name,y,x,z`. Any other word, or none, stands for a column to skip.
pub fn parse_columns(list: &str) -> Result<[usize; 3], String> {
    let mut columns = [0; 3];
    let names: Vec<Option<Name>> = list.split(',').map(|word| Name::of(&word.trim().to_lowercase())).collect();
    for (axis, own) in [Name::X, Name::Y, Name::Z].into_iter().enumerate() {
        // Beside `y`, an `n` is a number and no northing.
        let has_letter = names.contains(&Some(own));
        let fits = |name: Name| if has_letter { name == own } else { name.axis() == axis };
        let found: Vec<usize> = (0..names.len()).filter(|&column| names[column].is_some_and(fits)).collect();
        let [column] = found[..] else {
            let fault = if found.is_empty() { "missing" } else { "repeated" };
            return Err(format!("expected x, y and z once each, as in name,y,x,z, but {} is {fault}", AXES[axis]));
        };
        columns[axis] = column;
    }
    Ok(columns)
}

/// The columns that the file itself suggests.
pub fn find(table: &Table, warnings: &mut Vec<String>) -> Result<[usize; 3], Fault> {
    let columns = match &table.header {
        None => unnamed(table, warnings)?,
        Some(header) => by_header(table, header, warnings)?,
    };
    match overfull_row(table, columns) {
        Some(doubt) => Err(Fault(format!("{doubt}; mend it, or {ADVICE}"))),
        None => Ok(columns),
    }
}

/// For each axis, the one column whose heading fits it best. It is a start where [`find`] has refused.
pub fn headed(table: &Table) -> [Option<usize>; 3] {
    [0, 1, 2].map(|axis| {
        let header = table.header.as_ref().filter(|header| header.is_aligned)?;
        Candidates::of(table, header, |name| name.axis() == axis).only(header, axis).ok()?
    })
}

fn refusal(line: usize, cause: &str) -> Fault {
    Fault(format!("line {line}: {cause}; {ADVICE}"))
}

fn by_header(table: &Table, header: &Header, warnings: &mut Vec<String>) -> Result<[usize; 3], Fault> {
    if !header.is_aligned {
        return by_order_of_names(table, header);
    }
    let lettered = plan_pair(table, header, [Name::X, Name::Y]);
    let compass = plan_pair(table, header, [Name::East, Name::North]);
    let exactness = |pair: &[Candidates; 2]| pair.iter().filter(|own| own.are_exact).count();
    let (plan, is_lettered) = match (lettered, compass) {
        (Some(lettered), Some(compass)) if exactness(&lettered) > exactness(&compass) => (lettered, true),
        (Some(lettered), Some(compass)) if exactness(&lettered) < exactness(&compass) => (compass, false),
        (Some(lettered), None) => (lettered, true),
        (None, Some(compass)) => (compass, false),
        // Both pairs tie below, unless the header mixes them, as in `x, northing`.
        _ => ([0, 1].map(|axis| Candidates::of(table, header, |name| name.axis() == axis)), false),
    };
    let [Some(x), Some(y)] = [plan[0].only(header, 0)?, plan[1].only(header, 1)?] else {
        return by_position(table, header, warnings);
    };

    let heights = Candidates::of(table, header, |name| name.axis() == 2);
    let letters = Candidates::of(table, header, |name| name == Name::Z);
    let completes_the_set = is_lettered && letters.are_exact;
    let z = match if completes_the_set { &letters } else { &heights }.only(header, 2)? {
        Some(z) => z,
        None => last_number(table, header, [x, y], warnings)?,
    };
    let is_vague = !completes_the_set && !heights.are_exact && !heights.columns.is_empty();
    if is_vague && table.numeric_columns().iter().any(|&other| other > x.max(y) && other != z) {
        warnings.push(format!("{} was taken as z; --columns chooses otherwise", excerpt(&header.headings[z].text)));
    }
    if completes_the_set && let Some(&other) = heights.columns.iter().find(|&&other| other != z) {
        let [taken, passed] = [z, other].map(|column| excerpt(&header.headings[column].text));
        warnings.push(format!("{taken} was taken as z, not {passed}; --columns chooses otherwise"));
    }
    Ok([x, y, z])
}

/// The columns whose headings fit an axis best.
struct Candidates {
    columns: Vec<usize>,
    are_exact: bool,
}

impl Candidates {
    fn of(table: &Table, header: &Header, fits: impl Fn(Name) -> bool) -> Self {
        let headings = &header.headings;
        let mut columns: Vec<usize> =
            (0..headings.len()).filter(|&own| headings[own].name.is_some_and(&fits)).collect();
        // A `Level` may be a storey's name. If no column has numbers, reading one says what is wrong with it.
        if columns.iter().any(|&column| table.is_numeric(column)) {
            columns.retain(|&column| table.is_numeric(column));
        }
        let are_exact = columns.iter().any(|&column| headings[column].is_exact);
        columns.retain(|&column| headings[column].is_exact == are_exact);
        Self { columns, are_exact }
    }

    /// Fails on a tie.
    fn only(&self, header: &Header, axis: usize) -> Result<Option<usize>, Fault> {
        if self.columns.len() <= 1 {
            return Ok(self.columns.first().copied());
        }
        let describe = |&column: &usize| format!("{} (column {})", excerpt(&header.headings[column].text), column + 1);
        let tied: Vec<String> = self.columns.iter().map(describe).collect();
        Err(refusal(header.line, &format!("{} could each be {}", tied.join(" and "), AXES[axis])))
    }
}

fn plan_pair(table: &Table, header: &Header, names: [Name; 2]) -> Option<[Candidates; 2]> {
    let pair = names.map(|wanted| Candidates::of(table, header, |name| name == wanted));
    pair.iter().all(|own| !own.columns.is_empty()).then_some(pair)
}

/// The height under a heading that is not known here: the only number after x and y that nothing rules out.
fn last_number(table: &Table, header: &Header, plan: [usize; 2], warnings: &mut Vec<String>) -> Result<usize, Fault> {
    let mut columns = table.numeric_columns();
    columns.retain(|&column| {
        column > plan[0].max(plan[1]) && table.heading(column).is_some_and(|heading| !heading.is_other_measure)
    });
    let [z] = columns[..] else { return Err(refusal(header.line, "no column is headed z, elevation or height")) };
    let heading = excerpt(&header.headings[z].text);
    warnings.push(format!("{heading} was taken as z; --columns chooses otherwise"));
    Ok(z)
}

/// For a header that does not name x and y. It can still rule columns out.
fn by_position(table: &Table, header: &Header, warnings: &mut Vec<String>) -> Result<[usize; 3], Fault> {
    if header.is_in_degrees {
        return Err(Fault(format!(
            "line {}: latitude and longitude are angles, not lengths; export the points in a projected grid",
            header.line
        )));
    }
    let columns = unnamed(table, warnings)?;
    for (axis, column) in columns.into_iter().enumerate() {
        let contradicts = |heading: &&Heading| {
            heading.is_other_measure || (heading.is_exact && heading.name.is_some_and(|name| name.axis() != axis))
        };
        if let Some(heading) = table.heading(column).filter(contradicts) {
            return Err(refusal(
                header.line,
                &format!("{} stands where {} should", excerpt(&heading.text), AXES[axis]),
            ));
        }
    }
    Ok(columns)
}

/// For headings that spaces have split: if they name each axis once, they give the order of the three numbers.
fn by_order_of_names(table: &Table, header: &Header) -> Result<[usize; 3], Fault> {
    let order: Vec<usize> = header.headings.iter().filter_map(|heading| heading.name).map(Name::axis).collect();
    let places = [0, 1, 2].map(|axis| order.iter().position(|&own| own == axis));
    let is_plain = order.len() == 3 && !header.headings.iter().any(|heading| heading.is_other_measure);
    match (unnamed(table, &mut Vec::new()), places) {
        (Ok(columns), [Some(x), Some(y), Some(z)]) if is_plain => Ok([columns[x], columns[y], columns[z]]),
        _ => Err(refusal(header.line, "the headings hold spaces, so it is not clear which column each stands over")),
    }
}

/// Three numbers in a row, after the point's number if it has one.
fn unnamed(table: &Table, warnings: &mut Vec<String>) -> Result<[usize; 3], Fault> {
    let numeric = table.numeric_columns();
    let columns = match numeric[..] {
        [x, y, z] => [x, y, z],
        [number, x, y, z] if holds_point_numbers(table, number, [x, y, z]) => {
            warnings.push(format!("column {} was taken as the points' numbers", number + 1));
            [x, y, z]
        }
        _ => {
            return Err(Fault(format!(
                "line {}: the rows have {} numbers, so it is not clear which are x, y and z; add a header row, or {ADVICE}",
                table.points[0].line,
                numeric.len()
            )));
        }
    };
    let [x, y, z] = columns.map(|column| column + 1);
    warnings.push(format!(
        "no header names the columns, so {x}, {y} and {z} were taken as x (easting), y (northing) and z. \
         Surveys often put the northing first, which mirrors the shape; if this one does, use --columns {}y,x,z",
        "name,".repeat(columns[0])
    ));
    Ok(columns)
}

/// Whole numbers that count upward, or that stand beside measured values.
fn holds_point_numbers(table: &Table, column: usize, others: [usize; 3]) -> bool {
    // A data frame may have saved 101 as 101.0.
    let whole = |cell: &str| cell.strip_suffix(".0").unwrap_or(cell).parse().ok();
    let numbers: Option<Vec<u64>> = table.points.iter().map(|row| whole(row.cell(column))).collect();
    let has_fractions = |other: usize| table.points.iter().any(|row| row.cell(other).contains(['.', ',']));
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b) || others.into_iter().all(has_fractions))
}

/// Describes the first row with an extra cell. A decimal comma or a space in a name makes one, and shifts
/// the numbers after it.
pub fn overfull_row(table: &Table, columns: [usize; 3]) -> Option<String> {
    let header = table.header.as_ref().filter(|header| header.is_aligned);
    let width = header.map_or(table.width, |header| header.headings.len());
    let next = columns[0].max(columns[1]).max(columns[2]) + 1;
    // Where the column after the coordinates holds numbers anyway, the extra one shows at the row's end.
    let telling = if table.is_numeric(next) { width.max(next) } else { next };
    let row = table.points.iter().find(|row| row.cells.len() > width && row.has_number(telling))?;
    let others = if header.is_some() { "the header has columns" } else { "the other rows" };
    Some(format!(
        "line {}: it has more numbers than {others}, as when a number or a name holds the separator",
        row.line
    ))
}
