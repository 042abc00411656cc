//! Reads a file as data for a fit: rows of points in any order, or a mesh.

mod facets;
mod ply;
mod stl;

use super::import::Import;
use super::reading::{extension_of, open_assuming};
use super::recognition::{self, Format};
use super::survey::{in_decimal_feet, read_offsets, scanned_rows};
use super::words::number;
use super::{Assumptions, Fault, FileError, Opened, dxf, text};
use crate::model::document::Geometry;
use crate::model::document::Units;
use glam::{DAffine3, DVec3};
use std::path::Path;

/// A document can hold them, and be saved.
const MAX_POINTS: usize = 1_500_000;
/// Room for that many rows of ten long numbers.
const MAX_FILE_SIZE: u64 = 256 << 20;
/// Fewer points in a drawing of curves are no survey.
const LEAST_DRAWN_POINTS: usize = 10;

/// A file of any other format opens as usual, since its curves are the data.
pub fn open_scan(path: &Path, assumptions: &Assumptions) -> Result<Opened, FileError> {
    let bytes = text::bytes_of(path, MAX_FILE_SIZE)?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    match read_scan(&bytes, &extension_of(path), &name, assumptions).map_err(|fault| FileError::new(path, fault))? {
        Some(opened) => Ok(opened),
        None => open_assuming(path, assumptions),
    }
}

/// `None` for a format that holds shapes.
pub fn read_scan(
    bytes: &[u8],
    extension: &str,
    name: &str,
    assumptions: &Assumptions,
) -> Result<Option<Opened>, Fault> {
    let mut import = Import::new(bytes.len(), Vec::new(), assumptions);
    let points = if ply::is_binary(bytes) {
        of_mesh(ply::binary(bytes)?, &mut import)
    } else if stl::is_binary(bytes, extension) {
        of_triangles(&stl::binary(bytes)?)
    } else {
        let spelled_out = if dxf::is_binary(bytes) { Some(dxf::to_text(bytes)?) } else { None };
        let bytes = spelled_out.as_deref().unwrap_or(bytes);
        // These readers keep only the points, so the limit on those stands for the one on words.
        let text = text::decode_any(bytes, dxf::code_page(bytes), &mut import.warnings)?;
        match text.split_whitespace().next().map(str::to_lowercase).as_deref() {
            Some("ply") => of_mesh(ply::text(&text)?, &mut import),
            Some("solid") => of_triangles(&after_word(&text, "vertex")?),
            _ => match recognition::recognise(&text, extension)? {
                Format::Survey if assumptions.columns.is_none() && read_offsets(&text, &mut import)? => {
                    return import.finish().map(Some);
                }
                Format::Survey => match in_decimal_feet(&text) {
                    Some(decimal) => {
                        let scale = import.set_known_unit(Units::Feet.millimetres());
                        scanned_rows(&decimal, assumptions, MAX_POINTS, &mut import)?
                            .into_iter()
                            .map(|point| scale * point)
                            .collect()
                    }
                    None => scanned_rows(&text, assumptions, MAX_POINTS, &mut import)?,
                },
                Format::Obj if !text.contains("cstype") => {
                    of_mesh((after_word(&text, "v")?, obj_faces(&text)), &mut import)
                }
                Format::Dxf if text.lines().any(|line| line.trim() == "POINT") => {
                    text::check_words(&text)?;
                    import.points = Some(Vec::new());
                    dxf::read(&text, spelled_out.is_some(), &mut import)?;
                    let points = import.points.take().unwrap_or_default();
                    // A few points among sections mark their centres or their ends.
                    if points.len() < LEAST_DRAWN_POINTS && !import.is_empty() {
                        return Ok(None);
                    }
                    points
                }
                _ => return Ok(None),
            },
        }
    };
    if points.is_empty() || points.len() > MAX_POINTS {
        return Err(Fault(format!("a scan may have from 1 to {MAX_POINTS} points, and this has {}", points.len())));
    }
    import.add(name, Geometry::of_points(points)?, DAffine3::IDENTITY)?;
    import.finish().map(Some)
}

/// The three numbers of each line that begins with the word.
fn after_word(text: &str, word: &str) -> Result<Vec<DVec3>, Fault> {
    let mut points = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let mut words = text.split_whitespace();
        if words.next().is_some_and(|first| first.eq_ignore_ascii_case(word)) {
            let mut next =
                || number(words.next().unwrap_or_default()).map_err(|fault| fault.at(format!("line {line}")));
            points.push(DVec3::new(next()?, next()?, next()?));
        }
    }
    Ok(points)
}

fn obj_faces(text: &str) -> Vec<Vec<usize>> {
    let mut faces = Vec::new();
    let mut vertices: usize = 0;
    for mut words in text.lines().map(str::split_whitespace) {
        let corner = |word: &str| match word.split('/').next()?.parse::<isize>().ok()? {
            back @ ..0 => vertices.checked_add_signed(back),
            number => number.unsigned_abs().checked_sub(1),
        };
        match words.next() {
            Some("v") => vertices += 1,
            Some("f") => faces.push(words.filter_map(corner).collect()),
            _ => {}
        }
    }
    faces
}

fn of_mesh((mut vertices, faces): (Vec<DVec3>, Vec<Vec<usize>>), import: &mut Import) -> Vec<DVec3> {
    let missing = vertices.iter().filter(|vertex| !vertex.is_finite()).count();
    import.warnings.extend((missing > 0).then(|| format!("points that the scanner missed were left out: {missing}")));
    if faces.is_empty() {
        vertices.retain(|vertex| vertex.is_finite());
        return vertices;
    }
    facets::data_of(&vertices, faces.into_iter(), MAX_POINTS)
}

fn of_triangles(corners: &[DVec3]) -> Vec<DVec3> {
    facets::data_of(corners, (0..corners.len() / 3).map(|first| (3 * first..3 * first + 3).collect()), MAX_POINTS)
}
