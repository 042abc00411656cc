//! Tests that span several modules. Those of the command line are in `tests/`.

mod architecture;
mod assemblies;
mod cad;
mod cores;
mod corpus;
mod dents;
mod drawings;
#[cfg(feature = "gui")]
mod editing;
mod exchange;
mod fairing;
mod film_faces;
#[cfg(feature = "gui")]
mod finishing;
mod frames;
mod fuzzing;
#[cfg(feature = "gui")]
mod identity;
#[cfg(feature = "gui")]
mod interface;
mod kernel;
mod laws;
mod lines;
mod lofts;
mod membranes;
mod networks;
#[cfg(feature = "gui")]
mod parts;
mod patterns;
#[cfg(feature = "gui")]
mod pixels;
mod readers;
mod recipes;
#[cfg(feature = "gui")]
mod safety;
mod scans;
#[cfg(feature = "gui")]
mod sculpting;
mod shells;
mod skins;
mod solids;
mod solving;
mod spanning;
mod sun;
mod surveys;
mod terms;
mod trimmed_exports;
#[cfg(feature = "gui")]
mod tutorials;
#[cfg(feature = "gui")]
mod user;
mod walls;
#[cfg(feature = "gui")]
mod weather;
#[cfg(feature = "gui")]
mod workspaces;
mod wrapping;

use crate::geometry::math::Rule;
use crate::geometry::patch::Jet;
use crate::geometry::surface::{Curve, Scheme, Surface};
use crate::model::document::{Document, Geometry, Object, Units};
use crate::model::formats::{self, Assumptions, Opened};
use glam::DVec3;
use serde_json::Value;
use std::io::Write as _;
use std::path::{Path, PathBuf};

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// A file or folder of other programs' work, which a fresh clone does not have. Without it, the test says that it skips.
fn shared(relative: &str) -> Option<PathBuf> {
    let file = path("../shared").join(relative);
    if !file.exists() {
        // The test harness swallows what `eprintln!` prints in a test that passes.
        let _ = writeln!(
            std::io::stderr(),
            "skipped: {} needs ../shared/{relative}",
            std::thread::current().name().unwrap_or("a test")
        );
    }
    file.exists().then_some(file)
}

/// A document of `tests/cases` or `tests/shapes`.
fn document(name: &str) -> Document {
    let places = ["cases", "shapes"].map(|folder| path(&format!("tests/{folder}/{name}.soapfilm")));
    formats::open(places.iter().find(|place| place.exists()).unwrap()).unwrap().document
}

pub fn surface(name: &str) -> Surface {
    document(name).objects[0].surface().unwrap().clone()
}

fn curves(name: &str) -> Vec<Curve> {
    document(name).objects.iter().map(|object| object.curve().unwrap().clone()).collect()
}

fn expected(name: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../../tests/cases/expected.json")).unwrap()[name].clone()
}

fn minimal_area(name: &str) -> f64 {
    expected(name)["minimal_area"].as_f64().unwrap()
}

fn point(value: &Value) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| value[axis].as_f64().unwrap()))
}

fn holding(surface: &Surface) -> Document {
    Document::new(Units::Metres, vec![Object::new("surface", Geometry::Surface(surface.clone()))])
}

fn read(text: impl AsRef<[u8]>) -> Result<Opened, String> {
    formats::read(text.as_ref(), Assumptions::default()).map_err(|fault| fault.to_string())
}

fn written(document: &Document, extension: &str) -> Vec<u8> {
    formats::write(document, extension, None, &mut Vec::new()).unwrap()
}

/// One surface of every kind, and of every awkward form of a kind.
fn all_kinds() -> Vec<(&'static str, Surface)> {
    let names = [
        "arch-4x5",
        "rational-wave-5x5",
        "sphere",
        "cylinder",
        "periodic-torus",
        "full-knot",
        "triangle-cubic",
        "mesh-cube",
        "mesh-valence-5",
        "mesh-torus",
        "mesh-house",
    ];
    let mut all: Vec<_> = names.into_iter().map(|name| (name, surface(name))).collect();
    all.push((
        "smooth valence 5",
        surface("mesh-valence-5")
            .with_cage_edited(crate::geometry::surface::CageEdit::Use(Scheme::Smooth), &[])
            .unwrap()
            .0,
    ));
    all
}

fn jets(surface: &Surface, per_axis: usize) -> Vec<Jet> {
    let nodes = Rule::midpoints(per_axis).nodes;
    surface.patches().iter().flat_map(|patch| patch.grid(&nodes, &nodes, |jet| jet)).collect()
}

/// A point of the cube from −1 to 1.
fn random_point(random: &mut fastrand::Rng) -> DVec3 {
    DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, relative: f64, what: &str) {
    assert!(
        (value - wanted).abs() <= relative * wanted.abs(),
        "{what}: {value} is not within {relative:e} of {wanted}"
    );
}
