//! The vertices of a binary STL file.

use crate::model::formats::Fault;
use glam::DVec3;

const HEADER: usize = 84;
/// A normal and three vertices in single precision, and two spare bytes.
const TRIANGLE: usize = 50;

fn stated_size(bytes: &[u8]) -> Option<usize> {
    Some(HEADER + TRIANGLE * u32::from_le_bytes(bytes.get(HEADER - 4..HEADER)?.try_into().ok()?) as usize)
}

/// Its header may begin with `solid`, as a text file does, so its size tells. One that is cut short is known by its name.
/// Either kind may be padded with zeros.
pub fn is_binary(bytes: &[u8], extension: &str) -> bool {
    let unpadded = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let is_padded = |size: usize| size > HEADER && (unpadded.len()..=bytes.len()).contains(&size);
    stated_size(bytes).is_some_and(|size| size == bytes.len() || is_padded(size))
        || (extension == "stl" && unpadded.windows(3).any(|run| run == [0; 3]))
}

pub fn binary(bytes: &[u8]) -> Result<Vec<DVec3>, Fault> {
    let triangles = stated_size(bytes).and_then(|size| bytes.get(HEADER..size));
    let triangles =
        triangles.ok_or_else(|| Fault("the file ends before the last of the triangles that it announces".into()))?;
    let vertex = |bytes: &[u8]| DVec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(bytes.as_chunks().0[axis]).into()));
    Ok(triangles.chunks(TRIANGLE).flat_map(|triangle| triangle[12..48].chunks(12).map(vertex)).collect())
}
