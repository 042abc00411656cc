//! The one place where bytes become text.

use super::{Fault, FileError};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// The largest file that is read, in bytes.
pub const MAX_FILE_SIZE: u64 = 128 << 20;
/// Each takes memory in a reader, however short it is.
const MAX_WORDS: usize = 8_000_000;
/// STEP spends over a thousand words on a face, and its reader keeps a word in under 20 bytes.
const MAX_STEP_WORDS: usize = 40_000_000;

pub fn bytes_of(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let unreadable = |error: std::io::Error| FileError::new(path, format!("cannot be read: {error}"));
    let check_size = |size: u64| check_size_within(size, limit).map_err(|fault| FileError::new(path, fault));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    check_size(file.metadata().map_err(unreadable)?.len())?;
    // A pipe or a device states no size.
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// As [`decode_any`], within the limit on words.
pub fn decode(bytes: &[u8], code_page: Option<&'static Encoding>, warnings: &mut Vec<String>) -> Result<String, Fault> {
    let text = decode_any(bytes, code_page, warnings)?;
    check_words(&text)?;
    Ok(text)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else the `code_page` that the file
/// names, or else Latin-1. Every kind of line end becomes `\n`.
pub fn decode_any(
    bytes: &[u8],
    code_page: Option<&'static Encoding>,
    warnings: &mut Vec<String>,
) -> Result<String, Fault> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => text,
        // Newer files are UTF-8 and name Windows-1252 regardless, so that page is no more than a guess.
        None if let Some(page) = code_page.filter(|page| mark == 0 && *page != WINDOWS_1252) => {
            page.decode_without_bom_handling(bytes).0
        }
        None if encoding == UTF_8
            && bytes
                .utf8_chunks()
                .any(|chunk| chunk.valid().chars().filter(|letter| !letter.is_ascii()).nth(1).is_some()) =>
        {
            warnings.push("the file is UTF-8 but for some stray bytes, which were replaced".into());
            String::from_utf8_lossy(&bytes[mark..])
        }
        None if encoding == UTF_8 => {
            if code_page.is_none() {
                warnings.push("the file is not UTF-8, so its names were read as Latin-1 (Windows-1252)".into());
            }
            WINDOWS_1252.decode_without_bom_handling(&bytes[mark..]).0
        }
        None => return Err(Fault(format!("the file begins as {} text but does not go on so", encoding.name()))),
    };
    // Old tools pad their files or end them with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.trim().is_empty() {
        return Err(Fault("the file is empty".into()));
    }
    if text.contains('\0') {
        return Err(Fault("this is a binary file, and of those only DXF can be read".into()));
    }
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

pub fn check_size(bytes: u64) -> Result<(), Fault> {
    check_size_within(bytes, MAX_FILE_SIZE)
}

fn check_size_within(bytes: u64, limit: u64) -> Result<(), Fault> {
    if bytes > limit {
        return Err(Fault(format!("the file is larger than the limit of {} MB", limit >> 20)));
    }
    Ok(())
}

pub fn check_words(text: &str) -> Result<(), Fault> {
    let limit = if text.trim_start().starts_with("ISO-10303-21") { MAX_STEP_WORDS } else { MAX_WORDS };
    if text.len() > limit / 8 && words(text) > limit {
        return Err(Fault(format!("the file has more than the limit of {limit} numbers and words")));
    }
    Ok(())
}

/// In UTF-16, Latin letters and digits have every other byte zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if 4 * odd > start.len() => UTF_16LE,
        (even, 0) if 4 * even > start.len() => UTF_16BE,
        _ => UTF_8,
    }
}

/// An opening bracket counts as the few words whose memory its list takes.
fn words(text: &str) -> usize {
    let is_gap = |byte: u8| (byte <= b' ') | (byte == b',') | (byte == b';');
    // Without branches, this is counted many bytes at a time.
    let cost = |(&before, &next): (&u8, &u8)| {
        let starts_word = is_gap(before) & (!is_gap(next) | (next == b','));
        let bracket = 8 * u8::from(next == b'{') + 3 * u8::from((next == b'[') | (next == b'('));
        u16::from(bracket.max(u8::from(starts_word)))
    };
    /// The cost of so many bytes fits in 16 bits.
    const BLOCK: usize = 4096;
    let bytes = text.as_bytes();
    let blocks = bytes.chunks(BLOCK).zip(bytes.get(1..).unwrap_or_default().chunks(BLOCK));
    blocks.map(|(before, next)| usize::from(before.iter().zip(next).map(cost).sum::<u16>())).sum()
}
