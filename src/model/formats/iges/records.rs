//! From 80-column records to entities and their parameters.

use crate::model::formats::Fault;
use crate::model::formats::import::Import;
use crate::model::formats::words::{self, excerpt};
use glam::DVec3;

pub struct File {
    pub global: Vec<String>,
    pub entities: Vec<Entity>,
}

pub struct Entity {
    /// The line of its directory entry, by which others refer to it.
    pub pointer: usize,
    pub kind: usize,
    pub form: usize,
    pub transform: usize,
    pub is_dependent: bool,
    pub is_blanked: bool,
    /// Whether its form number is negative. That makes a plane a hole.
    pub is_hole: bool,
    /// Whether it is an annotation, a definition, or lives in a parameter plane.
    pub is_auxiliary: bool,
    pub label: String,
    /// The parameters, without the leading type number. Numbers are kept as such, to save memory.
    values: Vec<f64>,
    texts: Vec<(usize, String)>,
}

/// A parameter line without the pointer in its last eight columns. Counting from the end
/// forgives letters of several bytes; some writers let a delimiter spill into the first column.
fn without_pointer(line: &str) -> &str {
    let column = line.char_indices().rev().nth(7);
    column.map_or("", |(at, letter)| &line[..at + usize::from(letter.is_ascii_punctuation())])
}

/// A record's data and its section letter.
fn record(line: &str) -> Option<(&str, char)> {
    let line = line.trim_end();
    let data = line.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end_matches(' ');
    let section = data
        .chars()
        .last()
        .filter(|letter| "SGDPTC".contains(*letter) && (1..=8).contains(&(line.len() - data.len())))?;
    Some((&data[..data.len() - 1], section))
}

/// Some systems write the records end to end.
fn lines(text: &str) -> Box<dyn Iterator<Item = &str> + '_> {
    let whole = text.trim_end();
    if whole.len() > 160 && whole.len().is_multiple_of(80) && whole.is_ascii() && !whole.contains('\n') {
        Box::new((0..whole.len()).step_by(80).map(move |at| &whole[at..at + 80]))
    } else {
        Box::new(text.lines())
    }
}

/// Whether the file has two records in a row that are numbered in their columns, or a directory entry.
pub fn recognises(text: &str) -> bool {
    /// The section's letter and the record's number take the last eight columns.
    const NUMBERING_WIDTH: usize = 8;
    let numbered = |line: &str| {
        record(line).is_some_and(|(data, _)| data.len() >= 64 && line.trim_end().len() - data.len() == NUMBERING_WIDTH)
    };
    // Both lines of an entry begin with the entity's type, set to the right of eight columns.
    let entry_type = |line: &str| {
        let (data, _) = record(line).filter(|(_, section)| *section == 'D')?;
        data.get(..8).filter(|field| field.starts_with("   "))?.trim_start().parse::<u32>().ok()
    };
    resembles(text)
        && lines(text).zip(lines(text).skip(1)).any(|(line, next)| {
            (numbered(line) && numbered(next)) || (entry_type(line).is_some() && entry_type(line) == entry_type(next))
        })
}

/// Whether an early line ends as a record does. So does any long line that ends in `C4`.
pub fn resembles(text: &str) -> bool {
    lines(text).take(40).filter_map(record).any(|(data, section)| data.len() >= 64 && "SGC".contains(section))
}

impl File {
    pub fn parse(text: &str, import: &mut Import) -> Result<Self, Fault> {
        let (mut global, mut directory, mut parameters, mut is_complete) =
            (String::new(), Vec::new(), Vec::new(), false);
        for (number, line) in (1..).zip(lines(text)).filter(|(_, line)| !line.trim().is_empty()) {
            match record(line) {
                _ if is_complete => import.tally("lines after the terminate record were ignored"),
                Some((_, 'S')) => {}
                Some((data, 'G')) => global.push_str(data),
                Some((data, 'D')) => directory.push(data),
                Some((data, 'P')) => parameters.push(without_pointer(data)),
                Some((_, 'T')) => is_complete = true,
                Some(_) => return Err(Fault("this is compressed IGES; save it in the ordinary 80-column form".into())),
                // The start section is free text for people, who do not always keep to its columns.
                None if global.is_empty() && !line.trim_start().starts_with(['1', ',']) => {}
                None => {
                    return Err(Fault(format!(
                        "line {number}: {} is no IGES record: it lacks a section letter and number",
                        excerpt(line)
                    )));
                }
            }
        }
        if !is_complete {
            import.warnings.push("the file lacks its terminate record, so it may have been cut short".into());
        }
        let (delimiters, rest) = delimiters(&global);
        let mut global = vec![String::new(); 2];
        split(rest, delimiters, import, |field, _| global.extend((global.len() < 30).then(|| field.to_string())));
        if directory.len() % 2 == 1 {
            return Err(Fault(format!("the directory has {} lines, but each entry needs two", directory.len())));
        }
        let mut unread = parameters.len();
        let entity = |(index, entry): (usize, &[&str])| {
            Entity::parse(2 * index + 1, entry, (&parameters, &mut unread), delimiters, import)
                .map_err(|fault| fault.at(format_args!("directory entry {}", 2 * index + 1)))
        };
        Ok(Self { global, entities: directory.chunks_exact(2).enumerate().map(entity).collect::<Result<_, _>>()? })
    }

    pub fn entity(&self, pointer: usize) -> Result<&Entity, Fault> {
        self.entities
            .get(pointer / 2)
            .filter(|_| pointer % 2 == 1)
            .ok_or_else(|| Fault(format!("it refers to directory entry {pointer}, which does not exist")))
    }
}

/// The two delimiters, which default to comma and semicolon, and the global section after them.
fn delimiters(global: &str) -> ([char; 2], &str) {
    let (mut found, mut rest) = ([',', ';'], global);
    for index in 0..2 {
        rest = rest.trim_start();
        if let Some(mut letters) = rest.strip_prefix("1H").map(str::chars) {
            found[index] = letters.next().unwrap_or(found[index]);
            rest = letters.as_str().trim_start();
        }
        rest = rest.strip_prefix(found[0]).unwrap_or(rest);
    }
    (found, rest)
}

/// Visits each field, and says if it is a string. Returns whether the record's terminator was met.
fn split(mut text: &str, delimiters: [char; 2], import: &mut Import, mut visit: impl FnMut(&str, bool)) -> bool {
    loop {
        text = text.trim_start();
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let count = text[digits..].starts_with(['H', 'h']).then(|| text[..digits].parse::<usize>().ok()).flatten();
        let body = if count.is_some() { &text[digits + 1..] } else { text };
        let ends_well = |&end: &usize| body.get(end..).is_some_and(|rest| rest.trim_start().starts_with(delimiters));
        // A count may be of letters or of bytes.
        let stated = count.filter(|&count| count <= 10_000).and_then(|count| {
            body.char_indices().nth(count).map(|(at, _)| at).into_iter().chain([count]).find(ends_well)
        });
        let Some(end) = stated.or_else(|| body.find(delimiters)) else { return false };
        if count.is_some() && stated.is_none() {
            import.tally("strings whose stated length is wrong were read up to the next delimiter");
        }
        visit(if stated.is_some() { &body[..end] } else { body[..end].trim() }, count.is_some());
        let mut rest = body[end..].trim_start().chars();
        if rest.next() == Some(delimiters[1]) {
            return true;
        }
        text = rest.as_str();
    }
}

impl Entity {
    fn parse(
        pointer: usize,
        entry: &[&str],
        (lines, unread): (&[&str], &mut usize),
        delimiters: [char; 2],
        import: &mut Import,
    ) -> Result<Self, Fault> {
        let field = |line: usize, index: usize| entry[line].chars().skip(8 * index).take(8).collect::<String>();
        let integer = |line: usize, index: usize| {
            Some(field(line, index))
                .filter(|text| !text.trim().is_empty())
                .map_or(Ok(0), |text| words::whole(words::number(&text)?.abs()))
        };
        let status: Vec<char> = format!("{:0>8}", field(0, 8).replace(' ', "0")).chars().collect();
        let mut entity = Self {
            pointer,
            kind: integer(0, 0)?,
            form: integer(1, 4)?,
            transform: integer(0, 6)?,
            is_dependent: matches!(status[3], '1' | '3'),
            is_blanked: status[1] == '1',
            is_hole: field(1, 4).contains('-'),
            is_auxiliary: matches!(status[5], '1' | '2' | '5'),
            label: field(1, 7).trim().into(),
            values: Vec::new(),
            texts: Vec::new(),
        };
        if entity.kind == 0 {
            return Ok(entity);
        }
        let (first, count) = (integer(0, 1)?, integer(1, 3)?.max(1));
        let own = lines.get(first.wrapping_sub(1)..).and_then(|rest| rest.get(..count));
        let own = own.ok_or_else(|| Fault(format!("its parameters should fill {count} lines from line {first}, but there are {}; the file may have been cut short", lines.len())))?;
        *unread = unread
            .checked_sub(count)
            .ok_or_else(|| Fault("its parameter lines belong to another entity too".into()))?;
        let mut is_type = true;
        let is_whole = split(&own.concat(), delimiters, import, |field, is_text| {
            if !std::mem::take(&mut is_type) {
                let value = if is_text {
                    None
                } else if field.is_empty() {
                    Some(0.0)
                } else {
                    words::number(field).ok()
                };
                entity.texts.extend(value.is_none().then(|| (entity.values.len(), field.to_string())));
                entity.values.push(value.unwrap_or(f64::NAN));
            }
        });
        if is_whole { Ok(entity) } else { Err(Fault(format!("its parameters do not end with {:?}", delimiters[1]))) }
    }

    pub fn text(&self, index: usize) -> Option<&str> {
        self.texts.iter().find(|(own, _)| *own == index).map(|(_, text)| text.as_str())
    }

    pub fn parameters(&self) -> Parameters<'_> {
        Parameters { entity: self, next: 0 }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn blame(&self, fault: Fault) -> Fault {
        fault.at_innermost("directory entry", format_args!("{} (type {})", self.pointer, self.kind))
    }
}

/// Reads an entity's parameters in order.
pub struct Parameters<'a> {
    entity: &'a Entity,
    next: usize,
}

impl<'a> Parameters<'a> {
    pub fn skipping(self, count: usize) -> Self {
        Self { next: (self.next + count).min(self.entity.len()), ..self }
    }

    pub fn numbers(&mut self, count: usize) -> Result<&'a [f64], Fault> {
        let values = self.entity.values[self.next..].get(..count);
        let values = values.ok_or_else(|| {
            Fault(format!(
                "it needs at least {} parameters, but has {}",
                self.next.saturating_add(count),
                self.entity.values.len()
            ))
        })?;
        if let Some(index) = values.iter().position(|value| value.is_nan()).map(|offset| self.next + offset) {
            return Err(Fault(format!(
                "parameter {} is {}, not a number",
                index + 1,
                excerpt(self.entity.text(index).unwrap_or_default())
            )));
        }
        self.next += count;
        Ok(values)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[f64; N], Fault> {
        self.numbers(N).map(|values| std::array::from_fn(|index| values[index]))
    }

    pub fn wholes<const N: usize>(&mut self) -> Result<[usize; N], Fault> {
        let values = self.list(N)?;
        Ok(std::array::from_fn(|index| values[index]))
    }

    pub fn list(&mut self, count: usize) -> Result<Vec<usize>, Fault> {
        self.numbers(count)?.iter().map(|&value| words::whole(value)).collect()
    }

    /// A count, and then that many whole numbers.
    pub fn counted(&mut self) -> Result<Vec<usize>, Fault> {
        let [count] = self.wholes()?;
        self.list(count)
    }

    pub fn points(&mut self, count: usize) -> Result<Vec<DVec3>, Fault> {
        Ok(self.numbers(count.saturating_mul(3))?.chunks_exact(3).map(DVec3::from_slice).collect())
    }
}
