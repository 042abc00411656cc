//! Bézier patches as plain numbers: `.bpt`, and the indexed form of Newell's teapot.

use super::import::Import;
use super::{Fault, words};
use crate::geometry::spline::{KnotVector, MAX_DEGREE};
use crate::geometry::surface::Surface;
use crate::model::document::Geometry;
use glam::{DAffine3, DVec3};

/// The lines that say something, with their numbers.
fn rows(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let fields = |line| str::split(line, [',', ' ', '\t']).filter(|field| !field.is_empty()).collect::<Vec<_>>();
    (1..)
        .zip(text.lines().map(move |line| fields(line.split('#').next().unwrap_or_default())))
        .filter(|(_, fields)| !fields.is_empty())
}

/// The length of the second row, which tells the two forms apart.
fn form(text: &str) -> Option<usize> {
    let lengths: Vec<usize> = rows(text)
        .take(2)
        .filter(|(_, row)| row.iter().all(|field| field.parse::<u64>().is_ok()))
        .map(|(_, row)| row.len())
        .collect();
    if let [1, second @ (2 | 16)] = lengths[..] { Some(second) } else { None }
}

/// Whether the first patch is all there, and is followed by another or by nothing.
pub fn recognises(text: &str) -> bool {
    if form(text) != Some(2) {
        return resembles(text);
    }
    let mut rows = rows(text).skip(1).map(|(_, row)| row);
    let degrees = rows.next().unwrap_or_default();
    let sides = degrees.iter().map(|field| field.parse().unwrap_or(MAX_DEGREE).min(MAX_DEGREE) + 1);
    rows.take_while(|row| row.len() == 3).count() == sides.product::<usize>()
}

/// Whether it begins with a count and two degrees or sixteen indices. A survey's title may do so too.
pub fn resembles(text: &str) -> bool {
    form(text).is_some()
}

struct Rows<I> {
    rest: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, Vec<&'a str>)>> Rows<I> {
    fn numbers(&mut self, count: usize, what: &str) -> Result<Vec<f64>, Fault> {
        let (line, fields) =
            self.rest.next().ok_or_else(|| Fault(format!("the file ends where {what} should follow")))?;
        self.line = line;
        if fields.len() != count {
            return Err(Fault(format!("expected {what}, found {} values", fields.len())));
        }
        fields.into_iter().map(words::number).collect()
    }

    fn wholes(&mut self, count: usize, what: &str) -> Result<Vec<usize>, Fault> {
        self.numbers(count, what)?.into_iter().map(words::whole).collect()
    }

    fn points(&mut self, count: usize) -> Result<Vec<DVec3>, Fault> {
        (0..count).map(|_| self.numbers(3, "a point x y z").map(|values| DVec3::from_slice(&values))).collect()
    }

    fn patches(&mut self, is_indexed: bool, import: &mut Import) -> Result<(), Fault> {
        let mut add = |degree: [usize; 2], points| {
            let surface = Surface::nurbs(degree.map(|degree| KnotVector::uniform(degree, degree + 1)), points, None)?;
            import.add("", Geometry::Surface(surface), DAffine3::IDENTITY)
        };
        let count = self.wholes(1, "the number of patches")?[0];
        if is_indexed {
            let patches: Vec<(Vec<usize>, usize)> = (0..count)
                .map(|_| Ok((self.wholes(16, "16 point numbers")?, self.line)))
                .collect::<Result<_, Fault>>()?;
            let count = self.wholes(1, "the number of points")?[0];
            let points = self.points(count)?;
            for (indices, line) in patches {
                self.line = line;
                let point = |index: usize| {
                    points
                        .get(index.wrapping_sub(1))
                        .copied()
                        .ok_or_else(|| Fault(format!("there is no point {index}; they run from 1 to {count}")))
                };
                add([3; 2], indices.into_iter().map(point).collect::<Result<_, _>>()?)?;
            }
            return Ok(());
        }
        for _ in 0..count {
            let [p @ 1..=MAX_DEGREE, q @ 1..=MAX_DEGREE] = self.wholes(2, "a patch's two degrees")?[..] else {
                return Err(Fault(format!("degrees must be from 1 to {MAX_DEGREE}")));
            };
            add([p, q], self.points((p + 1) * (q + 1))?)?;
        }
        Ok(())
    }
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Fault> {
    let mut rows = Rows { rest: rows(text), line: 1 };
    rows.patches(form(text) == Some(16), import).map_err(|fault| fault.at(format_args!("line {}", rows.line)))?;
    rows.rest.for_each(|_| import.tally("lines beyond the stated count were ignored"));
    Ok(())
}
