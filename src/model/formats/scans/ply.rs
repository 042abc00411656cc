//! The vertices and faces of a PLY file, text or binary, with its elements and their properties in any order.

use crate::model::formats::Fault;
use crate::model::formats::words::excerpt;
use glam::DVec3;

const END: &str = "end_header";
const MAX_HEADER: usize = 100_000;

/// A vertex that is missing has coordinates that are not finite.
type Mesh = (Vec<DVec3>, Vec<Vec<usize>>);

#[derive(Clone, Copy)]
enum Scalar {
    /// With its size in bytes.
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Scalar {
    fn named(name: &str) -> Result<Self, Fault> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Single,
            "double" | "float64" => Self::Double,
            other => return Err(Fault(format!("{} is no type of PLY", excerpt(other)))),
        })
    }

    /// Takes one value off the front of the bytes.
    fn take(self, bytes: &mut &[u8], is_big_endian: bool) -> Option<f64> {
        let size = match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        };
        let field = bytes.split_off(..size)?.iter();
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if is_big_endian { field.fold(0, push) } else { field.rfold(0, push) };
        let spare = 64 - 8 * size;
        Some(match self {
            Self::Signed(_) => ((bits << spare) as i64 >> spare) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Single => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        })
    }
}

struct Property<'a> {
    name: &'a str,
    /// The type of its count, if it is a list.
    count: Option<Scalar>,
    kind: Scalar,
}

struct Element<'a> {
    name: &'a str,
    count: usize,
    properties: Vec<Property<'a>>,
}

fn elements(header: &str) -> Result<Vec<Element<'_>>, Fault> {
    let mut all: Vec<Element> = Vec::new();
    for line in header.lines() {
        match (&line.split_whitespace().collect::<Vec<_>>()[..], all.last_mut()) {
            (&["element", name, count], _) => {
                let count = count.parse().map_err(|_| Fault(format!("{} is no count of elements", excerpt(count))))?;
                all.push(Element { name, count, properties: Vec::new() });
            }
            (&["property", "list", count, kind, name], Some(element)) => {
                let (count, kind) = (Some(Scalar::named(count)?), Scalar::named(kind)?);
                element.properties.push(Property { name, count, kind });
            }
            (&["property", kind, name], Some(element)) => {
                element.properties.push(Property { name, count: None, kind: Scalar::named(kind)? });
            }
            (["element" | "property", ..], _) => {
                return Err(Fault(format!("{} is no line of a header", excerpt(line))));
            }
            _ => {}
        }
    }
    Ok(all)
}

/// `next` gives the next value of a type, and `None` at the end of the file.
fn mesh(header: &str, mut next: impl FnMut(Scalar) -> Result<Option<f64>, Fault>) -> Result<Mesh, Fault> {
    let elements = elements(header)?;
    let vertices = elements.iter().position(|element| element.name == "vertex");
    let vertices = vertices.ok_or_else(|| Fault("its header names no vertices".into()))?;
    let mut axes = [0; 3];
    for (axis, name) in axes.iter_mut().zip(["x", "y", "z"]) {
        let is_wanted = |property: &Property| property.name.eq_ignore_ascii_case(name) && property.count.is_none();
        let place = elements[vertices].properties.iter().position(is_wanted);
        *axis = place.ok_or_else(|| Fault(format!("its vertices have no {name}")))?;
    }
    let faces = elements.iter().position(|element| element.name == "face");
    let mut mesh = Mesh::default();
    let (mut values, mut corners) = (Vec::new(), Vec::new());
    let needed = elements.iter().enumerate().take(1 + faces.unwrap_or(0).max(vertices));
    for (number, element) in needed.filter(|needed| !needed.1.properties.is_empty()) {
        for index in 0..element.count {
            let is_whole = row(element, &mut next, &mut values, &mut corners);
            match is_whole.map_err(|fault| fault.at(format!("{} {index}", element.name)))? {
                true if number == vertices => mesh.0.push(DVec3::from(axes.map(|axis| values[axis]))),
                true if Some(number) == faces && !corners.is_empty() => mesh.1.push(corners.clone()),
                true => {}
                // The vertices are the data that matter.
                false if number > vertices => return Ok(mesh),
                false => {
                    let count = elements[vertices].count;
                    return Err(Fault(format!(
                        "the file ends before the last of the {count} vertices that it announces"
                    )));
                }
            }
        }
    }
    Ok(mesh)
}

/// Reads one element into a value for each property, and its list of vertices into `corners`. False at the file's end.
fn row(
    element: &Element,
    next: &mut impl FnMut(Scalar) -> Result<Option<f64>, Fault>,
    values: &mut Vec<f64>,
    corners: &mut Vec<usize>,
) -> Result<bool, Fault> {
    values.clear();
    corners.clear();
    for property in &element.properties {
        let Some(first) = next(property.count.unwrap_or(property.kind))? else { return Ok(false) };
        values.push(first);
        for _ in 0..property.count.map_or(0, |_| first as usize) {
            let Some(item) = next(property.kind)? else { return Ok(false) };
            if property.name.starts_with("vertex_ind") {
                corners.push(item as usize);
            }
        }
    }
    Ok(true)
}

fn header_of(bytes: &[u8]) -> Option<&[u8]> {
    // A comment may speak of the end of the header, so the word must begin a line.
    let is_end = |run: &[u8]| run[0] <= b'\r' && &run[1..] == END.as_bytes();
    let end = bytes[..bytes.len().min(MAX_HEADER)].windows(END.len() + 1).position(is_end)?;
    Some(&bytes[..=end]).filter(|header| header.starts_with(b"ply"))
}

pub fn is_binary(bytes: &[u8]) -> bool {
    header_of(bytes).is_some_and(|header| String::from_utf8_lossy(header).contains("format binary_"))
}

pub fn text(text: &str) -> Result<Mesh, Fault> {
    let (header, body) =
        text.split_once(&format!("\n{END}")).ok_or_else(|| Fault("its header has no end_header".into()))?;
    let mut words = body.split_whitespace();
    let value = |word: &str| match word.parse() {
        Ok(value) => Ok(value),
        // C libraries write a missing value as `-nan(ind)` or `1.#QNAN`.
        Err(_) if word.to_lowercase().contains("nan") || word.contains(".#") => Ok(f64::NAN),
        Err(_) => Err(Fault(format!("expected a number, found {}", excerpt(word)))),
    };
    mesh(header, |_| words.next().map(value).transpose())
}

pub fn binary(bytes: &[u8]) -> Result<Mesh, Fault> {
    let raw = header_of(bytes).unwrap_or_default();
    let header = String::from_utf8_lossy(raw);
    let is_big_endian = header.contains("format binary_big_endian");
    let mut body = bytes[raw.len()..].splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
    mesh(&header, |kind| Ok(kind.take(&mut body, is_big_endian)))
}
