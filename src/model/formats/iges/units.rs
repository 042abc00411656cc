//! How IGES states its unit of length.

/// The unit flags of the global section, with each unit's name and its length in millimetres.
pub const UNITS: [(usize, &str, f64); 11] = [
    (1, "INCH", 25.4),
    (1, "IN", 25.4),
    (2, "MM", 1.0),
    (4, "FT", 304.8),
    (5, "MI", 1_609_344.0),
    (6, "M", 1e3),
    (7, "KM", 1e6),
    (8, "MIL", 0.0254),
    (9, "UM", 1e-3),
    (10, "CM", 10.0),
    (11, "UIN", 2.54e-5),
];
