//! The models of the Samples menu.

use crate::model::document::{Document, Film, Spanning};
use crate::model::formats;
use crate::solve::film::{Method, SolveOptions};

pub struct SampleModel {
    pub section: u8,
    pub name: &'static str,
    source: &'static str,
    /// How its surfaces become films on opening, if they do.
    method: Option<Method>,
}

macro_rules! sample {
    ($section:literal, $name:literal, $file:literal, $method:expr) => {
        SampleModel {
            section: $section,
            name: $name,
            source: include_str!(concat!("../../../../assets/samples/", $file, ".soapfilm")),
            method: $method,
        }
    };
}

const FILM: Option<Method> = Some(Method::Minimal);

/// The first is what the modeller opens with.
pub const SAMPLES: &[SampleModel] = &[
    sample!(0, "Cable sail", "cable-sail", FILM),
    sample!(0, "Canopy", "canopy", FILM),
    sample!(0, "Skew quadrilateral", "skew-quad", FILM),
    sample!(0, "Enneper's surface", "enneper", FILM),
    sample!(0, "Star canopy", "frame-star-canopy", FILM),
    sample!(0, "Two-mast tent", "two-mast-tent", FILM),
    sample!(0, "Two rings", "frame-two-rings", FILM),
    sample!(1, "Arch, 3 × 3", "arch-3x3", Some(Method::Dirichlet)),
    sample!(1, "Arch, 4 × 4 quadratic", "arch-4x4-quadratic", Some(Method::Dirichlet)),
    sample!(1, "Arch, 4 × 4 cubic", "arch-4x4-cubic", Some(Method::Dirichlet)),
    sample!(1, "Arch, 4 × 5", "arch-4x5", Some(Method::Dirichlet)),
    sample!(1, "Rational wave, 4 × 4", "rational-wave-4x4", FILM),
    sample!(1, "Rational wave, 5 × 5", "rational-wave-5x5", FILM),
    sample!(1, "Rational funnel", "rational-funnel", FILM),
    sample!(1, "Rational tunnel", "rational-tunnel", FILM),
    sample!(1, "Cubic triangle", "triangle-cubic", Some(Method::QuasiHarmonic)),
    sample!(1, "Quartic minimal triangle", "triangle-quartic-minimal", Some(Method::QuasiHarmonic)),
    sample!(1, "Cube cage", "mesh-cube", None),
    sample!(1, "Cage of valence 5", "mesh-valence-5", None),
    sample!(2, "Dented hood", "fair-hood-dented", None),
    sample!(2, "Noisy cylinder", "fair-cylinder-noisy", None),
];

impl SampleModel {
    /// With its films yet to be solved.
    pub fn document(&self) -> Result<Document, Box<dyn std::error::Error>> {
        let mut document = formats::read(self.source.as_bytes(), formats::Assumptions::default())?.document;
        if document.objects.iter().all(|object| object.curve().is_some()) {
            Spanning::of_document(&document, None, false)?.add_films_on_copies(&mut document, &SolveOptions::default());
            document.objects.retain(|object| object.film().is_some());
            document.objects[0].name = self.name.into();
        } else if let Some(method) = self.method {
            for object in &mut document.objects {
                object.recipe = object
                    .frame()
                    .map(|frame| Film::new(frame, SolveOptions { method, ..SolveOptions::default() }).into());
            }
        }
        Ok(document)
    }
}
