//! Numbers as people like to read and type them.

/// The least of 1, 1.5, 2, 3, 4, 5, 6 and 8 times a power of ten that is at least `value`.
pub fn round_up(value: f64) -> f64 {
    round_up_to(value, &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0])
}

/// The least of 1, 2 and 5 times a power of ten that is at least `value`.
pub fn round_step(value: f64) -> f64 {
    round_up_to(value, &[1.0, 2.0, 5.0])
}

fn round_up_to(value: f64, mantissas: &[f64]) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    power * mantissas.iter().copied().find(|mantissa| mantissa * power >= value * (1.0 - 1e-6)).unwrap_or(10.0)
}

/// At most `digits` significant digits, with an exponent only where it helps.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e9).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// A finite number, with a decimal point or comma.
pub fn parse_number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}
