//! How DXF spells letters outside ASCII: in a code page before 2007, and in escapes.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS};

/// The code page is among the header's first variables.
const HEADER_BYTES: usize = 20_000;

/// The encoding that a text DXF's `$DWGCODEPAGE` names, such as `ANSI_1251`.
pub fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(HEADER_BYTES)]);
    let name = start.split_whitespace().skip_while(|word| *word != "$DWGCODEPAGE").nth(2)?.to_lowercase();
    match name.trim_start_matches("ansi_").trim_start_matches("dos") {
        "932" => Some(SHIFT_JIS),
        "936" => Some(GBK),
        "949" => Some(EUC_KR),
        "950" => Some(BIG5),
        other => Encoding::for_label(format!("windows-{other}").as_bytes())
            .or_else(|| Encoding::for_label(other.as_bytes()))
            .filter(|encoding| encoding.is_single_byte()),
    }
}

/// Undoes `\U+XXXX`, a unit of UTF-16, and `\M+NXXXX`, two bytes of an Asian code page.
pub fn unescaped(mut name: &str) -> String {
    let mut units: Vec<u16> = Vec::new();
    while let Some((plain, rest)) = name.split_once('\\') {
        units.extend(plain.encode_utf16());
        let (letters, length) = escape(rest).unwrap_or((vec![u16::from(b'\\')], 0));
        units.extend(letters);
        name = &rest[length..];
    }
    units.extend(name.encode_utf16());
    String::from_utf16_lossy(&units)
}

/// What the text after a backslash stands for, and how many bytes that takes.
fn escape(text: &str) -> Option<(Vec<u16>, usize)> {
    let digits = |start: usize| u16::from_str_radix(text.get(start..start + 4)?, 16).ok();
    if text.starts_with("U+") {
        return Some((vec![digits(2)?], 6));
    }
    let encoding = match text.get(..3)? {
        "M+1" => SHIFT_JIS,
        "M+2" => BIG5,
        "M+3" => EUC_KR,
        "M+5" => GBK,
        _ => return None,
    };
    Some((encoding.decode_without_bom_handling(&digits(3)?.to_be_bytes()).0.encode_utf16().collect(), 7))
}
