//! How DXF states its unit of length.

use crate::model::formats::words::US_SURVEY_FOOT;

/// The values of `$INSUNITS`, with each unit's length in millimetres. Zero states no unit.
pub const UNITS: [(usize, f64, &str); 24] = [
    (1, 25.4, "inches"),
    (2, 304.8, "feet"),
    (3, 1_609_344.0, "miles"),
    (4, 1.0, "millimetres"),
    (5, 10.0, "centimetres"),
    (6, 1e3, "metres"),
    (7, 1e6, "kilometres"),
    (8, 25.4e-6, "microinches"),
    (9, 25.4e-3, "mils"),
    (10, 914.4, "yards"),
    (11, 1e-7, "ångströms"),
    (12, 1e-6, "nanometres"),
    (13, 1e-3, "micrometres"),
    (14, 100.0, "decimetres"),
    (15, 1e4, "decametres"),
    (16, 1e5, "hectometres"),
    (17, 1e12, "gigametres"),
    (18, 1.495_978_707e14, "astronomical units"),
    (19, 9.460_730_472_580_8e18, "light years"),
    (20, 3.085_677_581_491_367e19, "parsecs"),
    (21, US_SURVEY_FOOT, "US survey feet"),
    (22, US_SURVEY_FOOT / 12.0, "US survey inches"),
    (23, US_SURVEY_FOOT * 3.0, "US survey yards"),
    (24, US_SURVEY_FOOT * 5280.0, "US survey miles"),
];
