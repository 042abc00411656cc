//! DXF as drawing offices save it.

use super::*;
use crate::geometry::analysis::area;
use glam::dvec3;

/// Each argument is groups, with spaces for line ends.
fn drawing(header: &str, layers: &str, blocks: &str, entities: &str) -> String {
    let words = format!(
        "0 SECTION 2 HEADER {header} 0 ENDSEC 0 SECTION 2 TABLES 0 TABLE 2 LAYER {layers} 0 ENDTAB 0 ENDSEC \
         0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    words.split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn in_metres(entities: &str) -> String {
    drawing("9 $INSUNITS 70 6", "", "", entities)
}

/// Circles that are told apart by their radii.
pub fn layered() -> String {
    drawing(
        "9 $INSUNITS 70 6",
        "0 LAYER 2 Süd 62 7 0 LAYER 2 Off 62 -7 0 LAYER 2 Ice 70 1 62 7",
        "0 BLOCK 2 pair 0 CIRCLE 8 0 40 1 0 CIRCLE 8 SÜD 40 2 0 CIRCLE 8 Süd 60 1 40 3 0 ENDBLK \
         0 BLOCK 2 nest 0 INSERT 2 pair 41 10 42 10 0 ENDBLK",
        "0 CIRCLE 40 4 0 CIRCLE 8 OFF 40 5 0 CIRCLE 8 Ice 40 6 0 INSERT 8 Loose 2 pair 0 INSERT 8 Off 2 nest \
         0 INSERT 8 Ice 2 pair 41 100 42 100 0 INSERT 60 1 2 pair 41 1000 42 1000",
    )
    .replace("SÜD", "S\\U+00DCD")
}

/// A rectangle of 3 by 2 in each form of mesh.
pub fn meshes() -> String {
    let corners = ["10 0 20 0", "10 3 20 0", "10 3 20 2", "10 0 20 2"];
    let vertices =
        |order: [usize; 4], flags: u8| order.map(|k| format!("0 VERTEX 70 {flags} {} ", corners[k])).concat();
    in_metres(&format!(
        "0 3DFACE 10 0 20 0 11 3 21 0 12 3 22 2 13 3 23 2 0 3DFACE 10 -0.0 20 0 11 3 21 2 12 0 22 2 \
         0 POLYLINE 70 16 71 2 72 2 {} 0 SEQEND \
         0 POLYLINE 70 64 {} 0 VERTEX 70 128 71 1 72 -2 73 3 0 VERTEX 70 128 71 1 72 3 73 4 74 0 0 SEQEND \
         0 MESH 92 77 100 AcDbSubDMesh 91 0 92 4 {} 93 5 90 4 90 0 90 1 90 2 90 3 94 1 90 0 90 1 95 1 140 0 90 0",
        vertices([0, 1, 3, 2], 64),
        vertices([0, 1, 2, 3], 192),
        corners.join(" ")
    ))
}

/// The binary form of a text drawing, with the group codes of Release 12 or of later ones.
pub fn binary(text: &str, has_wide_codes: bool) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for group in text.lines().collect::<Vec<_>>().chunks(2) {
        let code: u16 = group[0].parse().unwrap();
        bytes.extend(&code.to_le_bytes()[..1 + usize::from(has_wide_codes)]);
        match code {
            10..60 | 140 => bytes.extend(group[1].parse::<f64>().unwrap().to_le_bytes()),
            60..80 => bytes.extend(group[1].parse::<i16>().unwrap().to_le_bytes()),
            90..100 => bytes.extend(group[1].parse::<i32>().unwrap().to_le_bytes()),
            _ => bytes.extend(group[1].bytes().chain([0])),
        }
    }
    bytes
}

fn on_layers(bytes: impl AsRef<[u8]>, layers: &[&str]) -> Result<Opened, String> {
    let layers = layers.iter().map(ToString::to_string).collect();
    formats::read(bytes.as_ref(), Assumptions { layers, ..Assumptions::default() }).map_err(|fault| fault.to_string())
}

/// Each circle's layer and radius.
fn circles(opened: &Opened) -> Vec<(&str, f64)> {
    opened.document.objects.iter().map(|object| (object.layer().unwrap(), object.control_points()[0].x)).collect()
}

#[test]
fn a_drawing_gives_what_it_shows() {
    let opened = read(layered()).unwrap();
    assert_eq!(circles(&opened), [("0", 4.0), ("Loose", 1.0), ("Süd", 2.0), ("Süd", 20.0)]);
    let warnings = opened.warnings.join("\n");
    for words in ["\"Off\", which is off", "\"Ice\", which is frozen", "invisible entities were left out: 3"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_named_layer_is_read_even_if_it_is_off_or_frozen() {
    assert_eq!(circles(&on_layers(layered(), &["off"]).unwrap()), [("Off", 5.0), ("Off", 10.0)]);
    assert_eq!(circles(&on_layers(layered(), &["Ice", "0"]).unwrap()), [("0", 4.0), ("Ice", 6.0), ("Ice", 100.0)]);
    assert_eq!(circles(&on_layers(layered(), &["süd"]).unwrap()), [("Süd", 2.0), ("Süd", 20.0)]);
    assert!(on_layers(layered(), &["Nord"]).unwrap_err().ends_with(r#"are "0", "Ice", "Loose", "Off", "Süd""#));
}

#[test]
fn layers_are_saved_in_a_version_1_document() {
    let document = read(layered()).unwrap().document;
    let saved = written(&document, "soapfilm");
    assert_eq!(serde_json::from_slice::<Value>(&saved).unwrap()["version"], 1);
    let again = read(&saved).unwrap();
    assert!(again.document == document && again.warnings.is_empty());
    assert_eq!(circles(&on_layers(&saved, &["loose"]).unwrap()), [("Loose", 1.0)]);
}

#[test]
fn binary_drawings_read_as_their_text_does() {
    for text in [layered(), meshes()] {
        for has_wide_codes in [false, true] {
            let bytes = binary(&text, has_wide_codes);
            assert_eq!(read(&bytes).unwrap().document, read(&text).unwrap().document);
            assert!(read(&bytes[..bytes.len() / 2]).unwrap_err().contains("cut short"));
        }
    }
}

#[test]
fn names_are_read_in_the_code_page_of_the_drawing() {
    for (page, encoding, name) in [
        ("ANSI_1251", encoding_rs::WINDOWS_1251, "Рама"),
        ("ANSI_932", encoding_rs::SHIFT_JIS, "枠組表"),
        ("dos866", encoding_rs::IBM866, "Контур"),
    ] {
        let text = drawing(&format!("9 $DWGCODEPAGE 3 {page}"), "", "", &format!("0 CIRCLE 8 {name} 40 1"));
        assert_eq!(circles(&on_layers(encoding.encode(&text).0, &[name]).unwrap()), [(name, 1.0)]);
    }
    assert_eq!(circles(&read(in_metres("0 CIRCLE 8 a\\M+19867 40 1")).unwrap()), [("a枠", 1.0)]);
}

#[test]
fn every_form_of_mesh_keeps_its_outline() {
    let surfaces = read(meshes()).unwrap().document.visible_surfaces();
    assert_eq!(surfaces.len(), 4);
    for surface in &surfaces {
        assert_near(area(surface), 6.0, 1e-7, "rectangle");
    }
}

#[test]
fn a_helix_is_its_spline_and_minus_one_is_no_weight() {
    let spline = "71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 -1 41 -1 41 -1 10 1 20 0 10 1 20 1 30 1 10 0 20 1 30 2";
    let text =
        in_metres(&format!("0 SPLINE {spline} 0 HELIX {spline} 100 AcDbHelix 10 0 20 0 11 1 21 0 40 1 41 0.25 42 8"));
    let objects = read(text).unwrap().document.objects;
    let curve = objects[0].curve().unwrap();
    assert!(curve.weights().is_none() && curve.position(0.5).distance(dvec3(0.75, 0.75, 1.0)) < 1e-14);
    assert_eq!(objects[1].curve(), Some(curve));
}

#[test]
fn a_degenerate_entity_is_skipped_but_a_damaged_file_is_refused() {
    for entity in [
        "0 LINE 10 1 11 1",
        "0 CIRCLE 40 0",
        "0 ARC 40 1 50 30 51 30",
        "0 ELLIPSE 11 0",
        "0 LWPOLYLINE 10 1 20 1",
        "0 SPLINE",
        "0 SPLINE 71 3 40 0 40 1 10 0 10 1",
        "0 POLYLINE 70 16 71 2 72 2 0 VERTEX 0 SEQEND",
        "0 MESH 92 1 10 0 93 4 90 3 90 0 90 1 90 2",
        "0 3DFACE 10 1 11 1 12 1 13 1",
        "0 INSERT 2 missing",
    ] {
        let opened = read(in_metres(&format!("{entity} 0 CIRCLE 40 7"))).unwrap();
        assert_eq!(circles(&opened), [("0", 7.0)], "{entity}");
        assert!(opened.warnings[0].starts_with("the entity at line 33 "), "{:?}", opened.warnings);
    }
    assert!(read(in_metres("0 LINE 10 1x 0 CIRCLE 40 7")).unwrap_err().starts_with("line 33 (\"LINE\"): expected a"));
}

#[test]
fn every_unit_code_gives_its_length() {
    let inch = 0.0254;
    let survey_foot = 1200.0 / 3937.0;
    let astronomical_unit = 149_597_870_700.0;
    let light_year = 299_792_458.0 * 365.25 * 86_400.0;
    let parsec = 648_000.0 / std::f64::consts::PI * astronomical_unit;
    let metres = [
        &[1.0, inch, 12.0 * inch, 63_360.0 * inch, 1e-3, 1e-2, 1.0, 1e3, 1e-6 * inch, 1e-3 * inch, 36.0 * inch][..],
        &[1e-10, 1e-9, 1e-6, 0.1, 10.0, 100.0, 1e9, astronomical_unit, light_year, parsec],
        &[survey_foot, survey_foot / 12.0, 3.0 * survey_foot, 5280.0 * survey_foot],
    ];
    let circle =
        |code: usize, radius: f64| drawing(&format!("9 $INSUNITS 70 {code}"), "", "", &format!("0 CIRCLE 40 {radius}"));
    for (code, unit) in metres.concat().into_iter().enumerate() {
        let opened = read(circle(code, 0.01)).unwrap();
        let radius = circles(&opened)[0].1 * opened.document.units.millimetres() / 1e3;
        assert_near(radius, 0.01 * unit, 1e-12, &format!("code {code}"));
    }
    for code in [20, 25] {
        assert!(read(circle(code, 3.0)).unwrap_err().contains("--read-as"));
        let in_feet = Assumptions { read_as: Some(Units::Feet), ..Assumptions::default() };
        let opened = formats::read(circle(code, 3.0).as_bytes(), in_feet).unwrap();
        assert_eq!((opened.document.units, circles(&opened)[0].1), (Units::Feet, 3.0));
    }
}

#[cfg(feature = "gui")]
#[test]
fn a_layer_is_a_row_that_selects_and_hides_its_objects() {
    let mut user = user::User::new();
    std::fs::write(user.folder.path().join("plan.dxf"), layered()).unwrap();
    user.command("Open by Path");
    user.enter_path("plan.dxf");
    user.click("Süd layer 2 objects");
    assert_eq!(user.editor().state.selection.whole_objects().count(), 2);
    user.click("Objects of Süd layer");
    user.picture("layers");
    user.click("Show Süd layer");
    let shown: Vec<_> = user.editor().document().visible().map(Object::layer).collect();
    assert_eq!(shown, [Some("0"), Some("Loose")]);
}
