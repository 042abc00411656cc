//! Days of the calendar and times of the day.

use crate::geometry::math::parse_number;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// Among these, every fourth is a leap year.
const YEARS: RangeInclusive<u16> = 1901..=2099;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Date {
    year: u16,
    /// The first of January is 1.
    ordinal: u16,
}

fn month_lengths(year: u16) -> [u16; 12] {
    [31, 28 + u16::from(year.is_multiple_of(4)), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

impl Date {
    pub const MIDSUMMER: Self = Self { year: 2027, ordinal: 172 };

    pub fn ordinal(self) -> u16 {
        self.ordinal
    }

    pub fn days_in_year(self) -> u16 {
        month_lengths(self.year).iter().sum()
    }

    /// Another day of the same year.
    pub fn with_ordinal(self, ordinal: u16) -> Self {
        Self { ordinal: ordinal.clamp(1, self.days_in_year()), ..self }
    }

    /// The 21st of a month of the same year, near which the solstices and the equinoxes fall.
    pub fn in_month(self, month: usize) -> Self {
        self.with_ordinal(month_lengths(self.year)[..month - 1].iter().sum::<u16>() + 21)
    }

    /// From the start of the year 2000 to the start of this day.
    pub(super) fn days_since_2000(self) -> f64 {
        let years = i32::from(self.year) - 2000;
        f64::from(365 * years + (years + 3).div_euclid(4) + i32::from(self.ordinal) - 1)
    }
}

impl FromStr for Date {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<u16>> = text.trim().split('-').map(|part| part.parse::<u16>().ok()).collect();
        if let Some(&[year, month @ 1..=12, day]) = numbers.as_deref()
            && YEARS.contains(&year)
        {
            let lengths = &month_lengths(year)[..month.into()];
            if (1..=lengths[lengths.len() - 1]).contains(&day) {
                return Ok(Self { year, ordinal: lengths[..lengths.len() - 1].iter().sum::<u16>() + day });
            }
        }
        Err(format!("expected a date from {} to {}, such as 2027-06-21", YEARS.start(), YEARS.end()))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut month, mut day) = (1, self.ordinal);
        for length in month_lengths(self.year) {
            if day <= length {
                break;
            }
            (month, day) = (month + 1, day - length);
        }
        write!(formatter, "{}-{month:02}-{day:02}", self.year)
    }
}

impl TryFrom<String> for Date {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Date> for String {
    fn from(date: Date) -> Self {
        date.to_string()
    }
}

/// The hours since midnight, from `14:30`, `2:30 pm`, `14.5` or `noon`.
pub fn parse_time(text: &str) -> Result<f64, String> {
    let text = text.trim().to_lowercase().replace("noon", "12");
    let half = [("am", 0.0), ("pm", 12.0)].into_iter().find(|(mark, _)| text.ends_with(mark));
    let clock = text.trim_end_matches(half.map_or("", |half| half.0));
    let mut hours = match clock.split_once(':') {
        Some((hours, minutes)) => {
            let minutes = minutes.trim().parse::<u8>().ok().filter(|&minutes| minutes < 60);
            hours.parse::<u8>().ok().zip(minutes).map(|(hours, minutes)| f64::from(hours) + f64::from(minutes) / 60.0)
        }
        None => parse_number(clock),
    };
    if let Some((_, start)) = half {
        hours = hours.filter(|hours| (1.0..13.0).contains(hours)).map(|hours| start + hours % 12.0);
    }
    hours.filter(|hours| (0.0..=24.0).contains(hours)).ok_or_else(|| "expected a time of day, such as 14:30".into())
}

pub fn describe_time(hours: f64) -> String {
    let minutes = (60.0 * hours).round() as u32;
    format!("{}:{:02}", minutes / 60, minutes % 60)
}
