//! Release 12, at full size, with a layer for each ink.

use crate::document::Units;
use crate::formats::dxf::header;
use crate::formats::words::real;
use crate::pattern::{Drawing, Ink, Pattern};
use std::fmt::Write;

/// AutoCAD's colour numbers, in the order of [`Ink::ALL`].
const COLOURS: [u8; 6] = [1, 5, 3, 6, 7, 8];
/// A string of Release 12 holds 255 bytes. A label ends in the panel's number, so its start is cut.
const MAX_TEXT: usize = 250;

pub fn write(pattern: &Pattern, units: Units) -> String {
    let mut text = header(units) + &format!("0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLAYER\n70\n{}\n", Ink::ALL.len());
    for (ink, colour) in Ink::ALL.into_iter().zip(COLOURS) {
        let _ = write!(text, "0\nLAYER\n2\n{}\n70\n0\n62\n{colour}\n6\nCONTINUOUS\n", ink.layer());
    }
    text += "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
    let drawing = Drawing::of_roll(pattern);
    for stroke in &drawing.strokes {
        let (layer, flags) = (stroke.ink.layer(), u8::from(stroke.is_closed));
        let _ = write!(text, "0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0.0\n20\n0.0\n30\n0.0\n70\n{flags}\n");
        for point in &stroke.points {
            let _ = write!(text, "0\nVERTEX\n8\n{layer}\n10\n{}\n20\n{}\n30\n0.0\n", real(point.x), real(point.y));
        }
        let _ = write!(text, "0\nSEQEND\n8\n{layer}\n");
    }
    for label in &drawing.texts {
        let [x, y, height, angle] =
            [label.centre.x, label.centre.y, label.height, label.heading.to_angle().to_degrees()].map(real);
        let _ = write!(
            text,
            "0\nTEXT\n8\n{}\n10\n{x}\n20\n{y}\n30\n0.0\n40\n{height}\n1\n{}\n50\n{angle}\n72\n1\n11\n{x}\n21\n{y}\n31\n0.0\n73\n2\n",
            Ink::Label.layer(),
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
