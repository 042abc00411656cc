//! Which format a file is in.
//!
//! A format's real structure decides, whatever the file is called. Where content merely resembles a format, as a list
//! of points with unlucky names may, the extension breaks the tie.

use super::{Fault, bezier_text, dxf, iges, obj, survey, tape};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Json,
    Iges,
    Step,
    Dxf,
    BezierText,
    Obj,
    Survey,
    Tape,
}

/// How far into a file its format must show.
const HEAD_BYTES: usize = 2000;
const SURVEY_EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "xyz", "pts", "asc", "dat"];
/// Formats that cannot be read: how they begin, a word that follows in their text form, and their name.
const FOREIGN: [(&str, Option<&str>, &str); 7] = [
    ("AutoCAD Binary DXF", None, "binary DXF that was damaged by being treated as text"),
    ("AC10", None, "DWG"),
    ("3D Geometry File", None, "Rhino 3DM"),
    ("PK\x03\x04", None, "a ZIP archive or a spreadsheet"),
    ("glTF", None, "glTF"),
    ("ply", Some("\nformat "), "PLY"),
    ("solid", Some("facet normal"), "STL"),
];

fn unreadable(name: &str) -> Fault {
    Fault(format!("this is {name}, which cannot be read; save it as STEP, IGES, OBJ, DXF or CSV"))
}

/// Fails for a format that is known but not read. A mark alone is not enough, since a point may be named `AC101`.
pub fn refuse_foreign(bytes: &[u8]) -> Result<(), Fault> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let is_binary = head.trim_end_matches('\0').contains('\0');
    for (mark, word, name) in FOREIGN {
        if head.starts_with(mark) && (is_binary || word.is_some_and(|word| head.contains(word))) {
            return Err(unreadable(name));
        }
    }
    Ok(())
}

/// `extension` is in lower case, and may be empty.
pub fn recognise(text: &str, extension: &str) -> Result<Format, Fault> {
    let after_brace = text.trim_start().strip_prefix('{').map(str::trim_start);
    if after_brace.is_some_and(|rest| rest.starts_with(['"', '}'])) {
        return Ok(Format::Json);
    } else if iges::recognises(text) {
        return Ok(Format::Iges);
    } else if is_step(text) {
        return Ok(Format::Step);
    } else if dxf::recognises(text) {
        return Ok(Format::Dxf);
    } else if bezier_text::recognises(text) {
        return Ok(Format::BezierText);
    } else if obj::recognises(text) {
        return Ok(Format::Obj);
    } else if tape::recognises(text) {
        return Ok(Format::Tape);
    }

    let has_points = survey::resembles(text);
    if has_points && SURVEY_EXTENSIONS.contains(&extension) {
        Ok(Format::Survey)
    } else if after_brace.is_some() {
        Ok(Format::Json)
    } else if iges::resembles(text) && !has_points {
        Ok(Format::Iges)
    } else if bezier_text::resembles(text) {
        Ok(Format::BezierText)
    } else if obj::resembles(text) {
        Ok(Format::Obj)
    } else if has_points {
        Ok(Format::Survey)
    } else if let Some((_, _, name)) = FOREIGN.into_iter().find(|(mark, ..)| text.starts_with(mark)) {
        Err(Fault(format!("it holds no points and begins like {name}, which cannot be read")))
    } else {
        Err(Fault(
            "the format is not recognised: it is no Soapfilm, STEP, IGES, OBJ, DXF, Bézier patch or NURBS-Python file, \
             and has no row with the three numbers x y z of a surveyed point, and none like A,height,2.4 of a tape survey"
                .into(),
        ))
    }
}

/// The standard's name is the first statement, or is followed by the header. A comment may merely mention it.
fn is_step(text: &str) -> bool {
    const MARK: &str = "ISO-10303-21;";
    let head = &text[..text.floor_char_boundary(HEAD_BYTES)];
    head.match_indices(MARK).any(|(start, _)| {
        let after = text[start + MARK.len()..].trim_start();
        text[..start].trim().is_empty() || after.starts_with("HEADER") || after.starts_with("/*")
    })
}
