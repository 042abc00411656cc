//! Tables of offsets, as boatbuilders write them. Each station becomes a section, with x along the boat, y across it and z up.

use super::rows::{self, cells};
use super::table::stated_unit;
use crate::geometry::surface::Curve;
use crate::model::document::{Geometry, Units};
use crate::model::formats::Fault;
use crate::model::formats::import::Import;
use crate::model::formats::words::excerpt;
use crate::solve::skin::spline_through;
use glam::{DAffine3, DVec3};

/// A longer file is a scan.
const MAX_LINES: usize = 400;
/// Without headings, fewer waterlines could be the columns of a list of points.
const LEAST_BARE_WATERLINES: usize = 4;

/// The points of a section, each with whether it lies on a chine.
type Station = Vec<(DVec3, bool)>;

struct Table {
    rows: Vec<Vec<String>>,
    /// Whether a comma is the decimal mark.
    has_decimal_comma: bool,
}

/// A length such as `2-3-4`, which is 2 ft 3 4/8 in, in feet. A `+` or a `-` after it is a sixteenth more or less.
pub fn feet_inches_eighths(cell: &str) -> Option<f64> {
    let (cell, sixteenth) = match cell.trim() {
        more if more.ends_with('+') => (&more[..more.len() - 1], 0.5),
        less if less.ends_with('-') => (&less[..less.len() - 1], -0.5),
        plain => (plain, 0.0),
    };
    let (cell, sign) = cell.strip_prefix('-').map_or((cell, 1.0), |rest| (rest, -1.0));
    match cell
        .split('-')
        .map(|part| part.parse::<u16>().ok().filter(|_| part.len() <= 3))
        .collect::<Option<Vec<_>>>()?[..]
    {
        [feet, inches @ 0..12, eighths @ 0..8] => {
            Some(sign * (f64::from(feet) + (f64::from(inches) + (f64::from(eighths) + sixteenth) / 8.0) / 12.0))
        }
        _ => None,
    }
}

/// The separator that gives one of the first rows three cells in feet, inches and eighths.
pub fn separator_of_eighths(text: &str) -> Option<&'static str> {
    /// No row of a table is longer.
    const LONGEST_ROW: usize = 2000;
    let lines =
        || text.lines().take(MAX_LINES).filter(|line| line.len() < LONGEST_ROW && line.matches('-').count() >= 6);
    let has_three = |line: &str, separator: &str| {
        cells(line, separator).iter().filter_map(|cell| feet_inches_eighths(cell)).count() >= 3
    };
    rows::SEPARATORS.into_iter().find(|separator| lines().any(|line| has_three(line, separator)))
}

/// The same rows of points with decimal feet in place of feet, inches and eighths. `None` unless some row has three such cells.
pub fn in_decimal_feet(text: &str) -> Option<String> {
    let separator = separator_of_eighths(text)?;
    let decimal = |cell: String| feet_inches_eighths(&cell).map_or(cell, |feet| format!("{feet:?}"));
    Some(
        text.lines()
            .map(|line| cells(line, separator).into_iter().map(decimal).collect::<Vec<_>>().join("\t") + "\n")
            .collect(),
    )
}

fn starts_with_any(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.trim().to_lowercase().starts_with(word))
}

fn is_waterline(cell: &str) -> bool {
    starts_with_any(cell, &["wl", "w.l", "waterline"]) || cell.to_lowercase().ends_with("wl")
}

impl Table {
    /// `None` for a cell that is left blank, or struck out.
    fn number(&self, cell: &str) -> Result<Option<f64>, Fault> {
        if cell.chars().all(|letter| "xX-–—*. ".contains(letter)) {
            return Ok(None);
        }
        let text = if self.has_decimal_comma { cell.replace(',', ".") } else { cell.into() };
        let number = feet_inches_eighths(cell).or(text.trim().parse().ok()).filter(|number: &f64| number.is_finite());
        number.map(Some).ok_or_else(|| Fault(format!("{} in the table of offsets is no length", excerpt(cell))))
    }

    /// The number in a heading such as `WL 0.25`.
    fn labelled(&self, cell: &str) -> Option<f64> {
        self.number(cell.trim_matches(|letter: char| letter.is_alphabetic() || " .=:".contains(letter))).ok()?
    }

    /// Half-breadths by stations and waterlines, either way round. `None` if it is no such table.
    fn grid(&self) -> Option<Result<Vec<Station>, Fault>> {
        let (head, body) = self.rows
            [self.rows.iter().position(|row| row.iter().filter(|cell| !cell.is_empty()).count() > 2)?..]
            .split_first()?;
        let across: Vec<f64> = head
            .get(1..)?
            .iter()
            .filter(|cell| !cell.is_empty())
            .map(|cell| self.labelled(cell))
            .collect::<Option<_>>()?;
        let down: Vec<f64> = body.iter().map(|row| self.labelled(&row[0])).collect::<Option<_>>()?;
        let is_in_order = |values: &[f64]| {
            values.len() > 1 && (values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b))
        };
        let is_turned = body.iter().all(|row| is_waterline(&row[0])) || is_waterline(&head[0]);
        let is_named = is_turned
            || head[1..].iter().any(|cell| is_waterline(cell))
            || starts_with_any(&head[0], &["station", "sta"]);
        let is_even = across
            .windows(3)
            .all(|three| (three[0] + three[2] - 2.0 * three[1]).abs() < 1e-3 * (three[2] - three[0]).abs());
        if !is_in_order(&across)
            || !is_in_order(&down)
            || !(is_named || (is_even && across.len() >= LEAST_BARE_WATERLINES))
        {
            return None;
        }
        let mut stations = vec![Vec::new(); if is_turned { across.len() } else { down.len() }];
        for (row, cells) in body.iter().enumerate() {
            for (column, cell) in cells[1..].iter().take(across.len()).enumerate() {
                let (station, x, z) =
                    if is_turned { (column, across[column], down[row]) } else { (row, down[row], across[column]) };
                match self.number(cell) {
                    Ok(breadth) => stations[station].extend(breadth.map(|y| (DVec3::new(x, y, z), false))),
                    Err(fault) => return Some(Err(fault)),
                }
            }
        }
        for station in &mut stations {
            station.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
            // Under the hull, tables give zeros. The section starts at the last of them.
            let under = station.iter().position(|(point, _)| point.y != 0.0).unwrap_or(0);
            station.drain(..under.saturating_sub(1));
        }
        Some(Ok(stations))
    }

    /// A row of stations, a block of heights and a block of half-breadths, with a row for each line. `None` if it is no such table.
    fn blocks(&self) -> Option<Result<Vec<Station>, Fault>> {
        let find = |words: &[&str]| self.rows.iter().position(|row| starts_with_any(&row[0], words));
        let (heights, breadths) = (find(&["height"])?, find(&["width", "half", "breadth"])?);
        let is_of_stations = |row: &&Vec<String>| {
            row.iter().take(2).any(|cell| starts_with_any(cell, &["station", "length", "distance"]))
        };
        let places = self.rows[..heights.min(breadths)].iter().rfind(is_of_stations)?;
        let block = |first: usize, other: usize| &self.rows[first..if other > first { other } else { self.rows.len() }];
        let read = || {
            let mut stations = Vec::new();
            for (column, place) in places.iter().enumerate().skip(2) {
                let Some(x) = self.number(place)? else { continue };
                let mut station = Vec::new();
                for line in
                    block(heights, breadths).iter().filter(|line| line.get(1).is_some_and(|name| !name.is_empty()))
                {
                    let twin = block(breadths, heights)
                        .iter()
                        .find(|other| other.get(1).is_some_and(|name| name.eq_ignore_ascii_case(&line[1])));
                    let twin = twin.ok_or_else(|| {
                        Fault(format!("the line {} has heights, but no half-breadths", excerpt(&line[1])))
                    })?;
                    let [y, z] = [twin, line].map(|row| self.number(row.get(column).map_or("", String::as_str)));
                    let is_chine = ["chine", "knuckle"].iter().any(|word| line[1].to_lowercase().contains(word));
                    station.extend(y?.zip(z?).map(|(y, z)| (DVec3::new(x, y, z), is_chine)));
                }
                stations.push(station);
            }
            Ok(stations)
        };
        Some(read())
    }
}

/// Returns whether the text is a table of offsets.
pub fn read(text: &str, import: &mut Import) -> Result<bool, Fault> {
    if text.lines().nth(MAX_LINES).is_some() {
        return Ok(false);
    }
    let separator = separator_of_eighths(text).or_else(|| rows::separator(text)).unwrap_or(",");
    let is_content = |row: &Vec<String>| row.iter().any(|cell| !cell.is_empty()) && !rows::is_comment(&row[0]);
    let rows = text.lines().map(|line| cells(line, separator)).filter(is_content).collect();
    let table = Table { rows, has_decimal_comma: separator != "," };
    let Some(stations) = table.blocks().or_else(|| table.grid()).transpose()? else { return Ok(false) };
    let is_in_feet = table.rows.iter().flatten().any(|cell| feet_inches_eighths(cell).is_some());
    let stated = rows::rows(text, separator).find_map(|row| stated_unit(&row));
    let unit = if is_in_feet { Some(Units::Feet.millimetres()) } else { stated };
    let scale = unit.map_or(1.0, |millimetres| import.set_known_unit(millimetres));
    for mut station in stations {
        station.dedup_by_key(|(point, _)| *point);
        let Some(curve) = section(&station) else { continue };
        import.add(
            &format!("Station {}", station[0].0.x),
            Geometry::Curve(curve),
            DAffine3::from_scale(DVec3::splat(scale)),
        )?;
    }
    import.warnings.push(
        "the file was read as a table of offsets; each section is a smooth curve, with a corner only on a line that is named chine or knuckle".into(),
    );
    Ok(true)
}

/// Splines from chine to chine. A single point is a tip.
fn section(station: &Station) -> Option<Curve> {
    let points: Vec<DVec3> = station.iter().map(|(point, _)| *point).collect();
    if points.len() < 2 {
        return Curve::polygon(vec![*points.first()?; 2]).ok();
    }
    let cuts: Vec<usize> =
        (0..points.len()).filter(|&index| index == 0 || index + 1 == points.len() || station[index].1).collect();
    let pieces: Vec<Curve> =
        cuts.windows(2).map(|cut| spline_through(&points[cut[0]..=cut[1]])).collect::<Option<_>>()?;
    Curve::joined(&pieces).pop()
}
