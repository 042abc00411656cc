//! The vertices of a PLY file, text or binary.

use crate::formats::Fault;
use crate::formats::words::{excerpt, number};
use glam::DVec3;

const END: &str = "end_header";
const MAX_HEADER: usize = 100_000;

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

pub fn text(text: &str) -> Result<Vec<DVec3>, Fault> {
    let (header, body) = text.split_once(END).ok_or_else(|| Fault("its header has no end_header".into()))?;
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
    Ok(points)
}

pub fn binary(bytes: &[u8]) -> Result<Vec<DVec3>, Fault> {
    let raw = header_of(bytes).unwrap_or_default();
    let text = String::from_utf8_lossy(raw);
    let header = Header::parse(&text)?;
    let mut starts = vec![0];
    for (kind, _) in &header.properties {
        let size = match *kind {
            "char" | "uchar" | "int8" | "uint8" => 1,
            "short" | "ushort" | "int16" | "uint16" => 2,
            "int" | "uint" | "int32" | "uint32" | "float" | "float32" => 4,
            "double" | "float64" => 8,
            other => return Err(Fault(format!("{} is no type of PLY", excerpt(other)))),
        };
        starts.push(starts[starts.len() - 1] + size);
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
    Ok(body
        .chunks(stride)
        .take(header.count)
        .map(|row| axes.map(|axis| value(&row[starts[axis]..starts[axis + 1]])).into())
        .collect())
}
