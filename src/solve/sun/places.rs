//! Places that can be chosen by name.

/// The latitude, the longitude, and the offset from UTC in their own summer.
pub const PLACES: [(&str, [f64; 3]); 16] = [
    ("Auckland", [-36.85, 174.76, 13.0]),
    ("Berlin", [52.52, 13.4, 2.0]),
    ("Cape Town", [-33.92, 18.42, 2.0]),
    ("Dubai", [25.2, 55.27, 4.0]),
    ("Lisbon", [38.72, -9.14, 1.0]),
    ("London", [51.51, -0.13, 1.0]),
    ("Los Angeles", [34.05, -118.24, -7.0]),
    ("Madrid", [40.42, -3.7, 2.0]),
    ("Mumbai", [19.08, 72.88, 5.5]),
    ("New York", [40.71, -74.01, -4.0]),
    ("Phoenix", [33.45, -112.07, -7.0]),
    ("Rome", [41.9, 12.5, 2.0]),
    ("São Paulo", [-23.55, -46.63, -3.0]),
    ("Singapore", [1.35, 103.82, 8.0]),
    ("Sydney", [-33.87, 151.21, 11.0]),
    ("Tokyo", [35.68, 139.69, 9.0]),
];
