//! Release 12, at full size, with a layer for each ink.

use crate::geometry::math::significant;
use crate::model::document::Units;
use crate::model::formats::dxf::header;
use crate::model::formats::words::real;
use crate::solve::pattern::{Drawing, Ink, Pattern, Text};
use glam::{DVec2, dvec2};
use std::fmt::Write;

/// A string of Release 12 holds 255 bytes. A label ends in the panel's number, so its start is cut.
const MAX_TEXT: usize = 250;
/// The note of the unit stands below the roll, with letters of this share of its width.
const NOTE_HEIGHT: f64 = 0.03;

/// From the pattern's unit to the `written` one.
pub fn write(pattern: &Pattern, [units, written]: [Units; 2]) -> String {
    let scale = units.millimetres() / written.millimetres();
    // Release 12 has no variable for the unit, so a cutter's operator must be told.
    let (roll, symbol) = (pattern.options.roll_width, written.symbol());
    let words = format!("Units: {symbol}. Roll width {} {symbol}", significant(scale * roll, 6));
    let height = NOTE_HEIGHT * roll;
    let note = Text::new(&words, dvec2(0.5 * pattern.length, -2.0 * height), height, DVec2::X, f64::INFINITY);
    write_drawing(&Drawing::of_roll(pattern), &Ink::OF_PATTERNS, (&note, Ink::Roll), [units, written])
}

pub fn write_drawing(drawing: &Drawing, inks: &[Ink], note: (&Text, Ink), [units, written]: [Units; 2]) -> String {
    let scale = units.millimetres() / written.millimetres();
    let mut text = header(written) + &format!("0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLAYER\n70\n{}\n", inks.len());
    for ink in inks {
        let _ = write!(text, "0\nLAYER\n2\n{}\n70\n0\n62\n{}\n6\nCONTINUOUS\n", ink.layer(), ink.colour_number());
    }
    text += "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
    for stroke in &drawing.strokes {
        let (layer, flags) = (stroke.ink.layer(), u8::from(stroke.is_closed));
        let _ = write!(text, "0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0.0\n20\n0.0\n30\n0.0\n70\n{flags}\n");
        for point in stroke.points.iter().map(|point| scale * point) {
            let _ = write!(text, "0\nVERTEX\n8\n{layer}\n10\n{}\n20\n{}\n30\n0.0\n", real(point.x), real(point.y));
        }
        let _ = write!(text, "0\nSEQEND\n8\n{layer}\n");
    }
    for (label, ink) in drawing.texts.iter().map(|label| (label, Ink::Label)).chain([note]) {
        let [x, y, height] = [label.centre.x, label.centre.y, label.height].map(|length| real(scale * length));
        let angle = real(label.heading.to_angle().to_degrees());
        let _ = write!(
            text,
            "0\nTEXT\n8\n{}\n10\n{x}\n20\n{y}\n30\n0.0\n40\n{height}\n1\n{}\n50\n{angle}\n72\n1\n11\n{x}\n21\n{y}\n31\n0.0\n73\n2\n",
            ink.layer(),
            escaped(&label.text)
        );
    }
    text + "0\nENDSEC\n0\nEOF\n"
}

/// `%`, `^` and `\` start DXF's own codes.
fn escaped(text: &str) -> String {
    let mut spelled = String::new();
    for letter in text.chars().rev() {
        let own: String = match letter {
            ' '..='~' if !"%^\\".contains(letter) => letter.into(),
            _ => letter.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\U+{unit:04X}")).collect(),
        };
        if spelled.len() + own.len() > MAX_TEXT {
            break;
        }
        spelled.insert_str(0, &own);
    }
    spelled
}
