//! How DXF states its unit of length.

/// The values of `$INSUNITS`, with each unit's length in millimetres.
pub const UNITS: [(usize, f64); 12] = [
    (1, 25.4),
    (2, 304.8),
    (3, 1_609_344.0),
    (4, 1.0),
    (5, 10.0),
    (6, 1e3),
    (7, 1e6),
    (9, 0.0254),
    (10, 914.4),
    (13, 1e-3),
    (14, 100.0),
    (21, 1.2e6 / 3937.0),
];
