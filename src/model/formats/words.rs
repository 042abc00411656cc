//! Numbers and names as exchange formats spell them.

use super::Fault;
use encoding_rs::{Encoding, WINDOWS_1252};
use std::fmt::Write;

/// In millimetres. It is two millionths longer than a foot.
pub const US_SURVEY_FOOT: f64 = 1.2e6 / 3937.0;

/// The start of some text, safe to put in a message.
pub fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

/// A finite number. Fortran's `D` may stand for `E`.
pub fn number(text: &str) -> Result<f64, Fault> {
    let text = text.trim();
    let value = text.parse().or_else(|_| text.replace(['D', 'd'], "e").parse()).ok();
    value
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| Fault(format!("expected a finite number, found {}", excerpt(text))))
}

pub fn whole(value: f64) -> Result<usize, Fault> {
    let is_whole = value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value);
    is_whole
        .then_some(value as usize)
        .ok_or_else(|| Fault(format!("expected a whole number, 0 or more, found {value}")))
}

/// The shortest digits that read back exactly, always with a decimal point.
pub fn real(value: f64) -> String {
    let text = format!("{:?}", value + 0.0).replace('e', "E");
    if text.contains('.') { text } else { text.replace('E', ".E") }
}

/// Printable ASCII, with all else in the escapes of ISO 10303-21.
pub fn escape(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        let _ = match letter {
            '\\' => write!(text, "\\\\"),
            ' '..='~' => write!(text, "{letter}"),
            '\u{10000}'.. => write!(text, "\\X4\\{:08X}\\X0\\", u32::from(letter)),
            _ => write!(text, "\\X2\\{:04X}\\X0\\", u32::from(letter)),
        };
    }
    text
}

/// Undoes [`escape`] and the standard's other escapes. A backslash that starts none stays.
pub fn unescape(mut text: &str) -> String {
    let mut name = String::new();
    let mut page = WINDOWS_1252;
    while let Some((plain, rest)) = text.split_once('\\') {
        name.push_str(plain);
        if let Some(chosen) = code_page(rest) {
            (page, text) = (chosen, &rest[3..]);
            continue;
        }
        let (letters, length) = escaped(rest, page).unwrap_or(("\\".into(), 0));
        name.push_str(&letters);
        text = &rest[length..];
    }
    name + text
}

/// The part of ISO 8859 that `PA\` to `PI\` choose, after a backslash.
fn code_page(text: &str) -> Option<&'static Encoding> {
    let [b'P', letter @ b'A'..=b'I', b'\\', ..] = *text.as_bytes() else { return None };
    Encoding::for_label(format!("iso-8859-{}", letter - b'A' + 1).as_bytes())
}

/// The letters that follow a backslash, and how many bytes they take.
fn escaped(text: &str, page: &'static Encoding) -> Option<(String, usize)> {
    let code = |digits: &str| u32::from_str_radix(digits, 16).ok();
    if text.starts_with('\\') {
        return Some(("\\".into(), 1));
    } else if let Some(rest) = text.strip_prefix("X\\") {
        return Some((char::from_u32(code(rest.get(..2)?)?)?.into(), 4));
    } else if let Some(rest) = text.strip_prefix("S\\") {
        let byte = rest.bytes().next().filter(u8::is_ascii)? + 128;
        return Some((page.decode_without_bom_handling(&[byte]).0.into(), 3));
    }
    let (width, rest) =
        text.strip_prefix("X2\\").map(|rest| (4, rest)).or_else(|| Some((8, text.strip_prefix("X4\\")?)))?;
    let (digits, _) = rest.split_once('\\').filter(|(_, end)| end.starts_with("X0\\"))?;
    let codes: Vec<u32> =
        (0..digits.len()).step_by(width).map(|at| code(digits.get(at..at + width)?)).collect::<Option<_>>()?;
    let letters = match width {
        4 => String::from_utf16_lossy(&codes.iter().map(|&code| code as u16).collect::<Vec<_>>()),
        _ => codes.into_iter().map(char::from_u32).collect::<Option<_>>()?,
    };
    Some((letters, digits.len() + 7))
}
