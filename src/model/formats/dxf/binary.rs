//! Binary DXF holds the same groups as text DXF, so it is spelled out and then read as text.
//!
//! A group's code says how its value is stored. Codes take two bytes, or one up to Release 12.

use crate::model::formats::Fault;
use std::io::Write;

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
/// Among codes of one byte, this announces one of two.
const WIDE_CODE: u8 = 255;

pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(SENTINEL)
}

/// Two lines for each group. Names keep their bytes, since the code page is one of the groups.
pub fn to_text(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let rest = &bytes[SENTINEL.len()..];
    // The first group is `0 SECTION`, or else a comment.
    let has_wide_codes = rest.starts_with(&[0, 0]) || rest.starts_with(&999_i16.to_le_bytes());
    let mut groups = Groups { rest, has_wide_codes };
    let mut text = Vec::new();
    while !groups.rest.is_empty() && !text.ends_with(b"\n0\nEOF\n") {
        let offset = bytes.len() - groups.rest.len();
        groups.spell_next(&mut text).map_err(|fault| fault.at(format_args!("byte {offset}")))?;
    }
    Ok(text)
}

struct Groups<'a> {
    rest: &'a [u8],
    has_wide_codes: bool,
}

fn cut_short() -> Fault {
    Fault("the file ends in the middle of a group; it was cut short".into())
}

impl Groups<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (taken, rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        Ok(*taken)
    }

    fn code(&mut self) -> Result<i16, Fault> {
        if !self.has_wide_codes {
            let [code] = self.take()?;
            if code != WIDE_CODE {
                return Ok(code.into());
            }
        }
        Ok(i16::from_le_bytes(self.take()?))
    }

    fn spell_next(&mut self, text: &mut Vec<u8>) -> Result<(), Fault> {
        let code = self.code()?;
        let _ = writeln!(text, "{code}");
        let _ = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                writeln!(text, "{:?}", f64::from_le_bytes(self.take()?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                writeln!(text, "{}", i16::from_le_bytes(self.take()?))
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => writeln!(text, "{}", i32::from_le_bytes(self.take()?)),
            160..=169 => writeln!(text, "{}", i64::from_le_bytes(self.take()?)),
            290..=299 => writeln!(text, "{}", u8::from_le_bytes(self.take()?)),
            // Pictures and other data that no entity's shape depends on.
            310..=319 | 1004 => {
                let [length] = self.take()?;
                self.rest = self.rest.get(length.into()..).ok_or_else(cut_short)?;
                writeln!(text)
            }
            0..=481 | 999..=1009 => {
                let length = self.rest.iter().position(|&byte| byte == 0).ok_or_else(cut_short)?;
                text.extend(self.rest[..length].iter().map(|&byte| if b"\r\n".contains(&byte) { b' ' } else { byte }));
                self.rest = &self.rest[length + 1..];
                writeln!(text)
            }
            _ => return Err(Fault(format!("{code} is no group code; the file is damaged"))),
        };
        Ok(())
    }
}
