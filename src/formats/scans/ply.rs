//! The vertices and faces of a PLY file, text or binary.

use crate::formats::Fault;
use crate::formats::words::{excerpt, number};
use glam::DVec3;

const END: &str = "end_header";
const MAX_HEADER: usize = 100_000;

type Mesh = (Vec<DVec3>, Vec<Vec<usize>>);

/// The vertices' count, and each property's type and name.
struct Header<'a> {
    count: usize,
    properties: Vec<(&'a str, &'a str)>,
}

impl<'a> Header<'a> {
    fn parse(text: &'a str) -> Result<Self, Fault> {
        let mut vertices: Option<Self> = None;
        for line in text.lines() {
            match (&line.split_whitespace().collect::<Vec<_>>()[..], &mut vertices) {
                (["element", "vertex", count], None) => {
                    let count =
                        count.parse().map_err(|_| Fault(format!("{} is no count of vertices", excerpt(count))))?;
                    vertices = Some(Self { count, properties: Vec::new() });
                }
                (["element", _, "0"], None) => {}
                (["element", name, _], None) => {
                    return Err(Fault(format!("its {} elements come before its vertices", excerpt(name))));
                }
                (["element", ..], Some(_)) => break,
                (["property", "list", ..], Some(_)) => {
                    return Err(Fault("its vertices have a list among their properties".into()));
                }
                (&["property", kind, name], Some(vertices)) => vertices.properties.push((kind, name)),
                _ => {}
            }
        }
        vertices.ok_or_else(|| Fault("its header names no vertices".into()))
    }

    fn axes(&self) -> Result<[usize; 3], Fault> {
        let place = |name: &str| {
            self.properties
                .iter()
                .position(|own| own.1 == name)
                .ok_or_else(|| Fault(format!("its vertices have no {name}")))
        };
        Ok([place("x")?, place("y")?, place("z")?])
    }

    fn cut_short(&self) -> Fault {
        Fault(format!("the file ends before the last of the {} vertices that it announces", self.count))
    }
}

fn header_of(bytes: &[u8]) -> Option<&[u8]> {
    let end = bytes[..bytes.len().min(MAX_HEADER)].windows(END.len()).position(|run| run == END.as_bytes())?;
    Some(&bytes[..end]).filter(|header| header.starts_with(b"ply"))
}

pub fn is_binary(bytes: &[u8]) -> bool {
    header_of(bytes).is_some_and(|header| String::from_utf8_lossy(header).contains("format binary_"))
}

/// The number of faces and the sizes of a list's count and of an index, if the faces follow the vertices and hold only that.
fn face_layout(header: &str) -> Option<(usize, [usize; 2])> {
    let lines = header.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let mut lines = lines.filter(|words| matches!(words.first(), Some(&("element" | "property"))));
    lines.find(|words| words.get(..2) == Some(&["element", "vertex"]))?;
    let (element, list) = (lines.find(|words| words[0] == "element")?, lines.next()?);
    match (&element[..], &list[..], lines.next().is_none_or(|words| words[0] == "element")) {
        ([_, "face", faces], [_, "list", count, index, _], true) => {
            Some((faces.parse().ok()?, [size_of(count).ok()?, size_of(index).ok()?]))
        }
        _ => None,
    }
}

/// Stops at the first face that is cut short, since the vertices are the data that matter.
fn faces(count: usize, mut next: impl FnMut(usize) -> Option<usize>) -> Vec<Vec<usize>> {
    (0..count).map_while(|_| (0..next(0)?).map(|_| next(1)).collect()).collect()
}

fn size_of(kind: &str) -> Result<usize, Fault> {
    match kind {
        "char" | "uchar" | "int8" | "uint8" => Ok(1),
        "short" | "ushort" | "int16" | "uint16" => Ok(2),
        "int" | "uint" | "int32" | "uint32" | "float" | "float32" => Ok(4),
        "double" | "float64" => Ok(8),
        other => Err(Fault(format!("{} is no type of PLY", excerpt(other)))),
    }
}

pub fn text(text: &str) -> Result<Mesh, Fault> {
    let (header, body) = text.split_once(END).ok_or_else(|| Fault("its header has no end_header".into()))?;
    let (face_count, _) = face_layout(header).unwrap_or_default();
    let header = Header::parse(header)?;
    let axes = header.axes()?;
    let mut words = body.split_whitespace();
    let mut points = Vec::new();
    for index in 0..header.count {
        let row: Vec<&str> = words.by_ref().take(header.properties.len()).collect();
        let value = |axis: usize| {
            number(row.get(axes[axis]).ok_or_else(|| header.cut_short())?)
                .map_err(|fault| fault.at(format!("vertex {index}")))
        };
        points.push(DVec3::new(value(0)?, value(1)?, value(2)?));
    }
    Ok((points, faces(face_count, |_| words.next()?.parse().ok())))
}

pub fn binary(bytes: &[u8]) -> Result<Mesh, Fault> {
    let raw = header_of(bytes).unwrap_or_default();
    let text = String::from_utf8_lossy(raw);
    let header = Header::parse(&text)?;
    let mut starts = vec![0];
    for (kind, _) in &header.properties {
        starts.push(starts[starts.len() - 1] + size_of(kind)?);
    }
    let axes = header.axes()?;
    if axes.iter().any(|&axis| !["float", "float32", "double", "float64"].contains(&header.properties[axis].0)) {
        return Err(Fault("its coordinates are whole numbers; save them as float or double".into()));
    }
    let body = bytes[raw.len()..].splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
    let stride = starts[starts.len() - 1];
    if body.len() / stride < header.count {
        return Err(header.cut_short());
    }
    let is_big = text.contains("binary_big_endian");
    let value = |field: &[u8]| match (<[u8; 4]>::try_from(field), <[u8; 8]>::try_from(field)) {
        (Ok(single), _) => f64::from(if is_big { f32::from_be_bytes(single) } else { f32::from_le_bytes(single) }),
        (_, Ok(double)) if is_big => f64::from_be_bytes(double),
        (_, double) => double.map_or(f64::NAN, f64::from_le_bytes),
    };
    let (rows, mut rest) = body.split_at(stride * header.count);
    let point = |row: &[u8]| DVec3::from(axes.map(|axis| value(&row[starts[axis]..starts[axis + 1]])));
    let (face_count, sizes) = face_layout(&text).unwrap_or_default();
    let whole_number = |part: usize| {
        let field = rest.split_off(..sizes[part])?.iter();
        let push = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
        Some(if is_big { field.fold(0, push) } else { field.rfold(0, push) })
    };
    Ok((rows.chunks(stride).map(point).collect(), faces(face_count, whole_number)))
}
