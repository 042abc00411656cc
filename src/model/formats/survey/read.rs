//! From a survey's table to a document.

use super::boundary::{self, Repeat};
use super::columns::{self, AXES};
use super::numbers::{digits, value};
use super::rows::Row;
use super::table::Table;
use crate::geometry::math::describe_length;
use crate::geometry::surface::check_points;
use crate::model::document::{CornerNames, Geometry, Object};
use crate::model::formats::import::Import;
use crate::model::formats::words::excerpt;
use crate::model::formats::{Assumptions, Fault, Opened};
use glam::DVec3;
use std::collections::HashSet;

/// More points than this trace an outline, and are no anchors.
const MAX_NAMED_POINTS: usize = 500;

/// A list of points whose columns, unit and kind of curve are yet to be settled.
pub struct Survey {
    table: Table,
    warnings: Vec<String>,
    /// The columns that the file suggests, with the warnings that go with them.
    suggested: Result<([usize; 3], Vec<String>), Fault>,
}

impl Survey {
    /// `warnings` are those of decoding the text.
    pub(in crate::model::formats) fn parse(text: &str, mut warnings: Vec<String>) -> Result<Self, Fault> {
        let table = Table::parse(text, &mut warnings)?;
        let mut doubts = Vec::new();
        let suggested = columns::find(&table, &mut doubts).map(|columns| (columns, doubts));
        Ok(Self { table, warnings, suggested })
    }

    pub fn column_count(&self) -> usize {
        self.table.width
    }

    pub fn heading(&self, column: usize) -> Option<&str> {
        self.table.heading(column).map(|heading| heading.text.as_str()).filter(|text| !text.is_empty())
    }

    pub fn row_count(&self) -> usize {
        self.table.points.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.table.points[row].cell(column)
    }

    pub(super) fn numeric_columns(&self) -> Vec<usize> {
        self.table.numeric_columns()
    }

    /// That of these columns, unless all their numbers are whole.
    pub(super) fn decimal_mark(&self, columns: [usize; 3]) -> Option<char> {
        let has = |mark: char| {
            self.table.points.iter().any(|row| columns.iter().any(|&column| row.cell(column).contains(mark)))
        };
        [',', '.'].into_iter().find(|&mark| has(mark) && self.coordinates_with(columns, mark).is_ok())
    }

    /// The columns of x, y and z, as far as the file makes them clear.
    pub fn evident_columns(&self) -> [Option<usize>; 3] {
        match &self.suggested {
            Ok((columns, _)) => columns.map(Some),
            Err(_) => columns::headed(&self.table),
        }
    }

    /// The columns, the factor to the document's unit, and the points in that.
    pub(super) fn points(
        &self,
        assumptions: &Assumptions,
        import: &mut Import,
    ) -> Result<([usize; 3], f64, Vec<DVec3>), Fault> {
        import.warnings.extend_from_slice(&self.warnings);
        let columns = match assumptions.columns {
            Some(columns) => {
                import.warnings.extend(columns::overfull_row(&self.table, columns));
                columns
            }
            None => {
                let (columns, doubts) = self.suggested.clone()?;
                import.warnings.extend(doubts);
                columns
            }
        };
        let stated_unit = match self.unit(columns) {
            Err(_) if import.overrules_unit() => None,
            stated => stated?,
        };
        let scale = stated_unit.map_or(1.0, |millimetres| import.set_known_unit(millimetres));
        let mut points = self.coordinates(columns, &mut import.warnings)?;
        for point in &mut points {
            *point *= scale;
        }
        check_points(&points)?;
        Ok((columns, scale, points))
    }

    pub fn opened(&self, assumptions: &Assumptions) -> Result<Opened, Fault> {
        let mut import = Import::new(0, Vec::new(), assumptions);
        let (columns, _, points) = self.points(assumptions, &mut import)?;
        let repeats = boundary::repeats(&points, import.known_units().map(|units| units.millimetres()));
        import.warnings.extend(self.describe_repeats(&points, &repeats));
        let is_first = |index: &usize| repeats.binary_search_by_key(index, |repeat| repeat.again).is_err();
        let distinct: Vec<DVec3> = (0..points.len()).filter(is_first).map(|index| points[index]).collect();
        if distinct.len() < 3 {
            return Err(Fault(format!("a boundary needs three different points, but there are {}", distinct.len())));
        }
        let mut outline = Object::new("Survey", Geometry::Curve(boundary::curve(&distinct, assumptions.spline)?));
        if let Some(column) =
            self.column_of_names(columns).filter(|_| !assumptions.spline && points.len() <= MAX_NAMED_POINTS)
        {
            let named = (0..points.len()).filter(is_first).map(|row| (self.cell(row, column).to_string(), points[row]));
            outline.marks.corner_names = CornerNames::of(named);
        }
        import.push(outline)?;
        import.finish()
    }

    /// The first column beside the coordinates in which every point has a text or a whole number of its own.
    fn column_of_names(&self, coordinates: [usize; 3]) -> Option<usize> {
        let has_names = |&column: &usize| {
            let rows = &self.table.points;
            let is_name = |row: &Row| {
                let is_measure = row.has_number(column) && row.cell(column).contains(['.', ',']);
                !row.cell(column).is_empty() && !is_measure
            };
            // Only a point that was measured again may repeat its name.
            let distinct: HashSet<&str> = rows.iter().map(|row| row.cell(column)).collect();
            rows.iter().all(is_name) && 4 * distinct.len() >= 3 * rows.len()
        };
        (0..self.table.width).filter(|column| !coordinates.contains(column)).find(has_names)
    }

    /// The unit that the file states for these columns, in millimetres.
    fn unit(&self, columns: [usize; 3]) -> Result<Option<f64>, Fault> {
        let Some(header) = &self.table.header else { return Ok(self.table.title_unit) };
        let mut units = Vec::new();
        for (column, heading) in header.headings.iter().enumerate() {
            let is_coordinate = if header.is_aligned { columns.contains(&column) } else { heading.name.is_some() };
            units.extend(heading.unit.filter(|_| is_coordinate));
        }
        if units.iter().any(|&unit| unit != units[0]) {
            return Err(Fault(format!("line {}: the columns have different units", header.line)));
        }
        Ok(units.first().copied().or(self.table.title_unit))
    }

    /// A last row that only closes the boundary is not worth a word.
    fn describe_repeats(&self, points: &[DVec3], mut repeats: &[Repeat]) -> Option<String> {
        if points.first() == points.last() {
            repeats = repeats.split_last()?.1;
        }
        let gap = |repeat: &Repeat| points[repeat.first].distance(points[repeat.again]);
        let widest = repeats.iter().max_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let [first, again] = [widest.first, widest.again].map(|index| self.table.points[index].line);
        Some(format!(
            "points that were measured again were merged into their first measurement: {}; \
             the farthest, on line {again}, lies {} from line {first}",
            repeats.len(),
            describe_length(gap(widest))
        ))
    }

    /// The points with this decimal mark, or the line that does not suit it and why.
    fn coordinates_with(&self, columns: [usize; 3], decimal: char) -> Result<Vec<DVec3>, (usize, String)> {
        let mut points = Vec::new();
        for row in &self.table.points {
            let mut point = DVec3::ZERO;
            for (axis, column) in columns.into_iter().enumerate() {
                let text = row.cell(column);
                point[axis] = digits(text).and_then(|digits| value(&digits, decimal)).ok_or_else(|| {
                    let cause = match row.cells.len() {
                        count if count <= column => {
                            format!("should be in column {}, but there are {count}", column + 1)
                        }
                        _ => format!("is {}, not a number like the others", excerpt(text)),
                    };
                    (row.line, format!("{} {cause}", AXES[axis]))
                })?;
            }
            points.push(point);
        }
        Ok(points)
    }

    /// One decimal mark must serve the whole file.
    fn coordinates(&self, columns: [usize; 3], warnings: &mut Vec<String>) -> Result<Vec<DVec3>, Fault> {
        let rows = &self.table.points;
        let has = |mark: char| rows.iter().any(|row| columns.iter().any(|&column| row.cell(column).contains(mark)));
        match (self.coordinates_with(columns, '.'), self.coordinates_with(columns, ',')) {
            (Ok(dotted), Ok(_)) if !has(',') => Ok(dotted),
            (Ok(_), Ok(_)) if has('.') => Err(Fault(format!(
                "line {}: both commas and points could be the decimal mark; save the file without thousands separators",
                rows[0].line
            ))),
            (Ok(_), Ok(points)) => {
                warnings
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
}
