//! Adds and removes the pictures that are traced.

use crate::app::editor::state::{EditorState, Severity};
use crate::app::editor::viewport::grid;
use crate::app::render::View;
use crate::model::document::Picture;
use crate::model::formats::FileError;
use glam::DVec3;
use std::io::Cursor;
use std::path::Path;

/// The document keeps the file itself.
const MAX_BYTES: u64 = 30_000_000;
const MAX_SIDE: u32 = 16_384;
/// A new picture is this share of the view wide.
const FIRST_WIDTH: f64 = 0.8;

/// Upright, as a camera has marked it.
pub fn decode_picture(file: &[u8]) -> Result<image::DynamicImage, image::ImageError> {
    let mut reader = image::ImageReader::new(Cursor::new(file)).with_guessed_format()?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let orientation = image::ImageDecoder::orientation(&mut decoder)?;
    let mut picture = image::DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

fn read(path: &Path, view: &View) -> Result<Picture, FileError> {
    let about = std::fs::metadata(path).map_err(|error| FileError::new(path, error))?;
    if !about.is_file() || about.len() > MAX_BYTES {
        return Err(FileError::new(path, format!("a picture is a file of at most {} MB", MAX_BYTES / 1_000_000)));
    }
    let file = std::fs::read(path).map_err(|error| FileError::new(path, error))?;
    let pixels = decode_picture(&file)
        .map_err(|error| FileError::new(path, format!("it is no PNG or JPEG picture that can be shown: {error}")))?;
    let [right, up] = [[DVec3::Y, DVec3::Z], [DVec3::X, DVec3::Z], [DVec3::X, DVec3::Y]][grid::normal_axis(view)];
    let pixel = FIRST_WIDTH
        * view.world_per_point(view.camera.target)
        * (view.size / glam::dvec2(pixels.width().into(), pixels.height().into())).min_element();
    let sides = [pixel * f64::from(pixels.width()) * right, pixel * f64::from(pixels.height()) * up];
    let corner = view.camera.target * (right + up) - sides[0].midpoint(sides[1]);
    Ok(Picture {
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        file: file.into(),
        corner,
        sides,
    })
}

/// In the plane of the view's grid. Returns whether it was added.
pub fn add_picture(state: &mut EditorState, path: &Path, view: &View) -> bool {
    let picture = read(path, view).map_err(|error| state.tell(Severity::Error, error));
    picture.map(|picture| state.edit("Add Picture", |document| document.aids.pictures.push(picture))).is_ok()
}

/// The number of the last picture that lies in the plane of the view's grid.
pub fn facing_picture(state: &EditorState, view: &View) -> Option<usize> {
    let normal = grid::normal_axis(view);
    state.document().aids.pictures.iter().rposition(|picture| picture.sides.iter().all(|side| side[normal] == 0.0))
}

pub fn remove_picture(state: &mut EditorState, view: &View) {
    if let Some(number) = facing_picture(state, view) {
        state.edit("Remove Picture", |document| drop(document.aids.pictures.remove(number)));
    }
}

/// Scales the facing picture so that two of its points are this far apart, and moves the first of them to the origin.
pub fn scale_picture(state: &mut EditorState, view: &View, [first, second]: [DVec3; 2], distance: f64) {
    let Some(number) = facing_picture(state, view) else { return };
    let in_plane = DVec3::ONE - DVec3::AXES[grid::normal_axis(view)];
    let (first, factor) = (first * in_plane, distance / ((second - first) * in_plane).length());
    let mut picture = state.document().aids.pictures[number].clone();
    picture.scale(first, factor);
    picture.corner -= first;
    if factor <= 0.0
        || crate::geometry::surface::check_points(&[picture.corner, picture.sides[0], picture.sides[1]]).is_err()
    {
        return state
            .tell(Severity::Warning, "The picture stays as it is: give two points apart, and a distance above zero.");
    }
    state.edit("Scale Picture", |document| document.aids.pictures[number] = picture);
}
