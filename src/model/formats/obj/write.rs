//! Writes control cages, and the lines that every OBJ file of ours has.

use crate::model::document::{Document, Units};
use crate::model::formats::words::real;
use crate::model::formats::{FileError, has_extension, write_atomically};
use glam::DVec3;
use std::fmt::Write;
use std::path::Path;

pub fn opening(units: Units) -> String {
    format!("# Written by Soapfilm; Z is up\n# units: {}\n", units.symbol())
}

pub fn coordinates(point: DVec3) -> String {
    point.to_array().map(real).join(" ")
}

/// A name must not start a comment, nor run on into the next line.
pub fn heading(name: &str) -> String {
    let letter = |letter: char| {
        if "#\\".contains(letter) || letter.is_control() {
            format!("\\X\\{:02X}", u32::from(letter))
        } else {
            letter.into()
        }
    };
    format!("o {}\n", name.chars().map(letter).collect::<String>())
}

/// Writes the cages of the visible mesh surfaces, with a tag for each crease as OpenSubdiv reads it. Returns warnings.
pub fn save_cages(document: &Document, path: &Path, units: Option<Units>) -> Result<Vec<String>, FileError> {
    if !has_extension(path, "obj") {
        return Err(FileError::new(path, "only an OBJ file takes a cage; use .obj"));
    }
    let units = units.unwrap_or(document.units);
    let scale = document.units.millimetres() / units.millimetres();
    let (mut text, mut first, mut others) = (opening(units), 0, 0);
    for object in document.visible() {
        let Some(net) = object.surface().and_then(|surface| surface.mesh_net()) else {
            others += 1;
            continue;
        };
        text += &heading(&object.name);
        for &point in object.control_points() {
            let _ = writeln!(text, "v {}", coordinates(scale * point));
        }
        for face in net.cage.faces() {
            let _ =
                writeln!(text, "f{}", face.iter().map(|vertex| format!(" {}", first + vertex + 1)).collect::<String>());
        }
        // Tags count vertices from 0.
        for [a, b] in &net.creases {
            let _ = writeln!(text, "t crease 2/1/0 {} {} 10", first + a, first + b);
        }
        first += net.cage.vertex_count();
    }
    if first == 0 {
        return Err(FileError::new(path, "there is no visible mesh surface, so there is no cage to write"));
    }
    write_atomically(path, text.as_bytes())?;
    Ok(Vec::from_iter((others > 0).then(|| format!("objects that have no cage were left out: {others}"))))
}
