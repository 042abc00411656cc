//! Numbers in any country's spelling.

/// A cell's sign, digits and marks, if it is a number in any country's spelling.
pub fn digits(cell: &str) -> Option<String> {
    if cell.parse().is_ok_and(f64::is_finite) {
        return Some(cell.into());
    }
    let text: String = cell
        .trim_matches(['"', '\'', ' '])
        .replace('−', "-")
        .chars()
        .filter(|letter| !"'’\u{a0}\u{202f}".contains(*letter))
        .collect();
    let groups: Vec<&str> = text.split(' ').collect();
    let is_grouped = groups[1..].iter().all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3)
        && !groups[..groups.len() - 1].concat().contains([',', '.']);
    let is_plain = !text.ends_with(',') && text.replace([',', '.', ' '], "").parse::<f64>().is_ok_and(f64::is_finite);
    (is_grouped && is_plain).then(|| groups.concat())
}

/// The value with this decimal mark, if the other mark only groups thousands.
pub fn value(digits: &str, decimal: char) -> Option<f64> {
    if decimal == '.' && !digits.contains(',') {
        return digits.parse().ok().filter(|value: &f64| value.is_finite());
    }
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(if decimal == '.' { ',' } else { '.' }).collect();
    let leading = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = groups.len() == 1
        || ((1..=3).contains(&leading.len())
            && !leading.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3));
    let text = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    text.parse().ok().filter(|value: &f64| is_grouped && value.is_finite())
}
