//! The methods that make, change and flatten surfaces. None of them knows of a document, or reads a clock.
//!
//! A module imports only those above it in this list.

pub mod optimise;

pub mod sheet;

pub mod boundary;

pub mod classic;

pub mod film;

pub mod membrane;

pub mod loads;

pub mod fair;

pub mod skin;

pub mod intersect;

pub mod solid;

pub mod pattern;

pub mod sun;
