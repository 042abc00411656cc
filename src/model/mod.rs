//! The document, the recipes that derive its shapes, its files, and the public functions.
//!
//! A module imports only those above it in this list.

pub mod document;

pub mod recipes;

pub mod formats;

pub mod api;
