//! What is written, and that it reads back.

use super::*;
use crate::geometry::analysis::{Projector, area};

const AWKWARD_NAME: &str =
    "Dach 'Süd' \"A\";\n屋顶 \\X2\\ #1, 😀 a name that is long enough to run over the end of one record\\";

#[test]
fn every_kind_comes_back_from_step_and_iges() {
    for (name, given) in all_kinds() {
        for extension in ["step", "iges"] {
            let opened = read(written(&holding(&given), extension)).unwrap();
            let back = opened.document.visible_surfaces();
            assert!(
                opened.warnings.is_empty() && back.len() == opened.document.objects.len(),
                "{name} {extension}: {:?}",
                opened.warnings
            );
            assert_near(back.iter().map(area).sum(), area(&given), 1e-9, name);
            let projector = Projector::new(&given);
            let distance = |jet: Jet| {
                let found = projector.closest(jet.position);
                (found.position - jet.position)
                    .dot(given.patches()[found.patch].jet(found.at).area_vector().normalize())
                    .abs()
            };
            assert!(
                back.iter().flat_map(|sheet| jets(sheet, 2)).map(distance).fold(0.0, f64::max)
                    < 1e-12 * given.bounds().diagonal(),
                "{name} {extension}"
            );
        }
    }
}

#[test]
fn names_units_and_curves_survive() {
    let objects = [Geometry::Curve(curves("frame-circle").remove(0)), Geometry::Surface(surface("rational-tunnel"))]
        .map(|shape| Object::new(AWKWARD_NAME, shape));
    for (units, extension) in
        Units::ALL.into_iter().flat_map(|units| ["step", "iges", "soapfilm"].map(|extension| (units, extension)))
    {
        let document = Document::new(units, objects.to_vec());
        let bytes = written(&document, extension);
        assert_eq!(read(&bytes).unwrap().document, document, "{extension}");
        assert!(extension == "soapfilm" || bytes.is_ascii());
        assert!(
            extension != "iges" || bytes.split(|&byte| byte == b'\n').all(|line| line.is_empty() || line.len() == 80)
        );
    }
    let back = read(written(&Document::new(Units::Feet, objects.to_vec()), "obj")).unwrap().document;
    assert!(
        back.units == Units::Feet
            && back.objects.len() == 2
            && back.objects.iter().all(|object| object.name == AWKWARD_NAME)
    );
}

#[test]
fn regular_regions_merge_and_torn_knots_split() {
    let film = crate::span(&curves("frame-pentagon-sail"), &Default::default()).unwrap().surface;
    assert!(film.patches().len() > 300 && film.sheets().len() <= 15);
    assert_eq!([surface("full-knot"), surface("triangle-cubic")].map(|own| own.sheets().len()), [2, 1]);
    assert!(surface("periodic-torus").sheets()[0].tensor().unwrap().knots.iter().all(|knots| knots.is_clamped()));
    let text = String::from_utf8(written(&holding(&surface("mesh-house")), "step")).unwrap();
    assert!(
        text.matches("CLOSED_SHELL").count() == 1
            && text.matches("ORIENTED_EDGE").count() == 2 * text.matches("EDGE_CURVE").count()
    );
}

#[test]
fn meshes_hold_the_sphere() {
    let sphere = document("sphere");
    let ply = String::from_utf8(written(&sphere, "ply")).unwrap();
    let rows: Vec<Vec<f64>> = ply
        .split("end_header\n")
        .nth(1)
        .unwrap()
        .lines()
        .map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect())
        .collect();
    let (vertices, faces): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.len() == 8);
    assert!(vertices.iter().all(|row| (DVec3::from_slice(row).length() - 2.0).abs() < 1e-12
        && (row[6] - 0.25).abs() < 1e-6
        && (row[7] + 0.5).abs() < 1e-6));
    assert_eq!(2 * vertices.len(), faces.len() + 4, "Euler's formula");

    let stl = written(&sphere, "stl");
    let corner = |facet: &[u8], k: usize| {
        DVec3::from([0, 4, 8].map(|at| f64::from(f32::from_le_bytes(facet[12 * k + at..][..4].try_into().unwrap()))))
    };
    let volume: f64 = stl[84..]
        .chunks_exact(50)
        .map(|facet| corner(facet, 1).dot(corner(facet, 2).cross(corner(facet, 3))) / 6.0)
        .sum();
    assert_near(volume, 32.0 / 3.0 * std::f64::consts::PI, 2e-3, "volume");
    assert!(written(&holding(&surface("sphere").mapped(|point| point + 4e5)), "stl").starts_with(b"solid"));

    let glb = written(&sphere, "glb");
    let word = |at: usize| u32::from_le_bytes(glb[at..at + 4].try_into().unwrap()) as usize;
    let root: Value = serde_json::from_slice(&glb[20..20 + word(12)]).unwrap();
    assert_eq!((word(8), &root["accessors"][2]["count"]), (glb.len(), &Value::from(3 * faces.len())));
    assert_near(
        (point(&root["accessors"][0]["max"]) - point(&root["accessors"][0]["min"])).y,
        4.0 * 0.0254,
        1e-6,
        "height in metres",
    );
}

#[test]
fn sections_come_back_from_dxf() {
    let sections = Document::new(
        Units::Inches,
        crate::model::document::traced(&[surface("sphere")], crate::geometry::mesh::Field::Z, &[-1.0, 0.5]),
    );
    let back = read(written(&sections, "dxf")).unwrap().document;
    assert_eq!((back.units, back.objects.len()), (Units::Inches, 2));
    assert!(
        back.objects.iter().zip(&sections.objects).all(|(a, b)| a.control_points().len() == b.control_points().len()
            && a.control_points().iter().zip(b.control_points()).all(|(a, b)| a.distance(*b) < 1e-14))
    );
}

#[test]
fn version_1_documents_open_whole() {
    let text = std::fs::read_to_string(path("tests/fixtures/version-1.soapfilm")).unwrap();
    let opened = read(&text).unwrap();
    assert_eq!(opened.warnings, [""; 0]);
    let facts: Vec<_> = opened
        .document
        .objects
        .iter()
        .map(|object| (object.kind(), object.film().is_some(), object.locked.len(), object.hidden))
        .collect();
    let wanted = [
        ("nurbs", true, 1, false),
        ("triangle", true, 0, false),
        ("mesh", true, 1, false),
        ("nurbs", false, 2, false),
        ("mesh", false, 1, true),
        ("curve", false, 0, true),
        ("nurbs", true, 0, false),
    ];
    assert_eq!(facts, wanted);
    let again: Value = serde_json::from_slice(&written(&opened.document, "soapfilm")).unwrap();
    assert_eq!(again["objects"], serde_json::from_str::<Value>(&text).unwrap()["objects"]);
    assert!(read(text.replace("\"version\": 1", "\"version\": 4")).unwrap_err().contains("needs a newer Soapfilm"));
}

fn triangles_named(names: &[&str]) -> Document {
    let triangle = Curve::polygon(vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::ZERO]).unwrap();
    Document::new(
        Units::Metres,
        names.iter().map(|name| Object::new(*name, Geometry::Curve(triangle.clone()))).collect(),
    )
}

/// The file's text, and the writer's warnings.
fn exported(document: &Document, extension: &str) -> (String, Vec<String>) {
    let mut warnings = Vec::new();
    let bytes = formats::write(document, extension, None, &mut warnings).unwrap();
    (String::from_utf8(bytes).unwrap(), warnings)
}

#[test]
fn what_could_not_be_opened_is_not_saved() {
    for (name, limit) in [("a ".repeat(8_000_000), "numbers and words"), ("a".repeat(128 << 20), "128 MB")] {
        let refusal = formats::write(&triangles_named(&[&name]), "soapfilm", None, &mut Vec::new()).map(drop);
        let message = refusal.unwrap_err().to_string();
        assert!(message.contains("could not be opened again") && message.contains(limit), "{message}");
    }
    let just_within = triangles_named(&[&"a ".repeat(7_999_000)]);
    assert!(read(written(&just_within, "soapfilm")).unwrap().document == just_within);
}

#[test]
fn step_names_keep_to_what_other_programs_read() {
    let (text, warnings) = exported(&triangles_named(&["Sail (12')", &"屋".repeat(40_000)]), "step");
    assert!(text.contains(r"'Sail (12\X\27)'"));
    assert!(text.split('\'').all(|string| string.len() < 16_384));
    assert_eq!(warnings, ["names were cut to the 1000 letters that STEP readers take: 1"]);
    let back = read(text).unwrap().document;
    assert_eq!([&back.objects[0].name, &back.objects[1].name], ["Sail (12')", &"屋".repeat(1000)]);
}

#[test]
fn dxf_keeps_different_names_apart_and_says_what_it_changed() {
    let long = "a".repeat(31);
    let names = ["K = 1", "K : 1", "k___1", &format!("{long}1"), &format!("{long}2"), "屋顶", "K = 1"];
    let (text, warnings) = exported(&triangles_named(&names), "dxf");
    let layers: Vec<String> = read(text).unwrap().document.objects.into_iter().map(|object| object.name).collect();
    assert_eq!(layers, ["K___1", "K___1_2", "k___1_3", &long, &format!("{}_4", &long[2..]), "屋顶", "K___1"]);
    assert_eq!(warnings, ["names were changed to suit DXF's layers, such as \"K = 1\" to \"K___1\": 5"]);
}

#[test]
fn dxf_flags_closed_curves() {
    let mut document = triangles_named(&["closed"]);
    document.objects.push(Object::new("open", Geometry::Curve(Curve::polygon(DVec3::AXES.into()).unwrap())));
    let (text, _) = exported(&document, "dxf");
    assert_eq!(["\n70\n9\n", "\n70\n8\n", "\nVERTEX\n"].map(|group| text.matches(group).count()), [1, 1, 6]);
    for object in &mut document.objects {
        object.layer = Some(object.name.as_str().into());
    }
    assert_eq!(read(text).unwrap().document, document);
}

/// A bumpy square of `2 × cells²` triangles, or of `cells²` quads.
pub fn grid_cage(cells: usize, of_triangles: bool) -> Document {
    let side = cells + 1;
    let point = |index: usize| {
        let [x, y] = [index / side, index % side].map(|step| 0.37 * step as f64);
        DVec3::new(x, y, x.sin() * y.cos())
    };
    let mut faces = Vec::new();
    for a in (0..cells * side).filter(|index| index % side < cells) {
        let [b, c, d] = [a + side, a + side + 1, a + 1];
        faces.extend(if of_triangles { vec![vec![a, b, c], vec![a, c, d]] } else { vec![vec![a, b, c, d]] });
    }
    holding(&Surface::mesh((0..side * side).map(point).collect(), &faces, Scheme::Smooth, None).unwrap())
}

#[test]
fn a_huge_exact_export_is_foreseen_and_warned_of() {
    for extension in ["step", "iges"] {
        let small = grid_cage(10, true);
        let (text, warnings) = exported(&small, extension);
        assert_near(formats::expected_bytes(&small, extension).unwrap() as f64, text.len() as f64, 0.3, extension);
        assert_eq!(warnings, [""; 0]);
        assert_eq!(formats::size_warning(&grid_cage(100, false), extension), None, "quads make one spline");
    }
    let (text, warnings) = exported(&grid_cage(56, true), "step");
    assert!(text.len() > 100_000_000 && warnings[0].contains("MB"), "{} bytes: {warnings:?}", text.len());
}
