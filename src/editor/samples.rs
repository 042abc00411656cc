//! The models of the Samples menu.

use super::{Editor, Severity};
use crate::document::Film;
use crate::formats;
use crate::solve::{Method, SolveOptions};

pub struct Sample {
    pub group: &'static str,
    pub name: &'static str,
    source: &'static str,
    /// How its surfaces become films on opening, if they do.
    method: Option<Method>,
}

macro_rules! sample {
    ($group:literal, $name:literal, $file:literal, $method:expr) => {
        Sample { group: $group, name: $name, source: include_str!(concat!("../../assets/samples/", $file, ".soapfilm")), method: $method }
    };
}

const FILM: Option<Method> = Some(Method::Minimal);

/// The first is what the modeller opens with.
pub const SAMPLES: &[Sample] = &[
    sample!("Films", "Canopy", "canopy", FILM),
    sample!("Films", "Skew quadrilateral", "skew-quad", FILM),
    sample!("Films", "Enneper's surface", "enneper", FILM),
    sample!("Published examples", "Arch, 3 × 3", "arch-3x3", Some(Method::Dirichlet)),
    sample!("Published examples", "Arch, 4 × 4 quadratic", "arch-4x4-quadratic", Some(Method::Dirichlet)),
    sample!("Published examples", "Arch, 4 × 4 cubic", "arch-4x4-cubic", Some(Method::Dirichlet)),
    sample!("Published examples", "Arch, 4 × 5", "arch-4x5", Some(Method::Dirichlet)),
    sample!("Published examples", "Rational wave, 4 × 4", "rational-wave-4x4", FILM),
    sample!("Published examples", "Rational wave, 5 × 5", "rational-wave-5x5", FILM),
    sample!("Published examples", "Rational funnel", "rational-funnel", FILM),
    sample!("Published examples", "Rational tunnel", "rational-tunnel", FILM),
];

impl Editor {
    pub fn open_sample(&mut self, sample: &Sample) {
        let mut document = match formats::read(sample.source.as_bytes()) {
            Ok(opened) => opened.document,
            Err(fault) => return self.tell(Severity::Error, fault),
        };
        if let Some(method) = sample.method {
            for object in &mut document.objects {
                object.film = object.frame().map(|frame| Film::new(frame, SolveOptions { method, ..SolveOptions::default() }));
            }
        }
        self.load(document, None);
    }
}
