//! Curves and surfaces, and what can be measured on them. Nothing here minimises an energy.
//!
//! A module imports only those above it in this list.

pub mod math;

pub mod spline;

pub mod patch;

pub mod surface;

pub mod analysis;

pub mod brep;

pub mod mesh;
