//! Surveys as instruments and spreadsheets save them, and files that look like another format.

use super::*;
use glam::dvec3;

const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.5], [10.0, 0.0, 3.0], [10.0, 7.0, 0.0], [0.0, 7.0, 3.25]];

/// The corners under a header. In `row`, `@` stands for the point's number.
fn survey(header: &str, row: &str) -> String {
    let mut text = format!("{header}\n");
    for (number, corner) in (1..).zip(CORNERS) {
        let [x, y, z] = corner.map(|value| value.to_string());
        text += &row.replace('@', &format!("{number}")).replace("{x}", &x).replace("{y}", &y).replace("{z}", &z);
        text.push('\n');
    }
    text
}

/// Without the one that closes the boundary.
fn corners(document: &Document) -> Vec<[f64; 3]> {
    document.objects[0].control_points().split_last().unwrap().1.iter().map(DVec3::to_array).collect()
}

fn through(points: &[DVec3], spline: bool) -> Opened {
    let rows: String = points.iter().map(|point| format!("{},{},{}\n", point.x, point.y, point.z)).collect();
    let assumptions = Assumptions { spline, ..Assumptions::default() };
    formats::read(format!("x (m),y (m),z (m)\n{rows}").as_bytes(), assumptions).unwrap()
}

fn spline_samples(points: &[DVec3]) -> Vec<DVec3> {
    through(points, true).document.objects[0].curve().unwrap().polyline(1e-4)
}

fn ring(degrees: &[f64]) -> Vec<DVec3> {
    degrees.iter().map(|angle| 3.0 * glam::DVec2::from_angle(angle.to_radians()).extend(0.0)).collect()
}

#[test]
fn a_header_gives_the_real_columns_and_their_unit() {
    use Units::*;
    for (header, row, units) in [
        ("x in metres,y in metres,z in metres", "{x},{y},{z}", Metres),
        ("x in inches;y in inches;z in inches", "{x};{y};{z}", Inches),
        ("x [in],y [in],z [in]", "{x},{y},{z}", Inches),
        ("x in site grid,y in site grid,z in site grid", "{x},{y},{z}", Metres),
        ("y in feet x in feet z in feet", "{y} {x} {z}", Feet),
        ("Point Northing (mm) Easting (mm) Elev (mm)", "@ {y} {x} {z}", Millimetres),
        ("Point ID   Target Height   Northing   Easting   Elev", "@ 1.5 {y} {x} {z}", Metres),
        ("x,y,z\ncm,cm,cm", "{x},{y},{z}", Centimetres),
        ("Units: mm\nDate,24,12,2026\nx,y,z", "{x},{y},{z}", Millimetres),
        ("Pt,TargetHeight,H Precision,Northing,Easting,Elev", "@,1.5,0.01,{y},{x},{z}", Metres),
        ("Std X,Std Y,Std Z,X,Y,Z", "1,1,1,{x},{y},{z}", Metres),
        ("Easting,Northing,Ellipsoid height,Elevation", "{x},{y},48,{z}", Metres),
        ("N,X,Y,Z", "@,{x},{y},{z}", Metres),
        ("X (Northing),Y (Easting),H", "{y},{x},{z}", Metres),
        ("Nr;Hochwert;Rechtswert;Höhe", "@;{y};{x};{z}", Metres),
        ("Level,Easting,Northing,Elevation", "L@,{x},{y},{z}", Metres),
        ("Northing,Easting,Kote", "{y},{x},{z}", Metres),
        ("# y x z", "{y} {x} {z}", Metres),
        ("", "@.0 {x} {y} {z} anchor plate on the steel column", Metres),
    ] {
        let document = read(survey(header, row)).unwrap_or_else(|error| panic!("{header}: {error}")).document;
        assert_eq!((corners(&document), document.units), (CORNERS.into(), units), "{header}");
    }
}

#[test]
fn doubtful_columns_are_refused_by_name() {
    for (header, row, words) in [
        ("E,N,Elevation,Height", "{x},{y},{z},2", r#""Elevation" (column 3) and "Height" (column 4) could each be z"#),
        ("X,Y,Z,Easting,Northing", "1,2,{z},{x},{y}", r#""X" (column 1) and "Easting" (column 4)"#),
        ("Easting,Northing,Target Height", "{x},{y},1.5", "no column is headed z"),
        ("Std X,Std Y,Std Z", "{x},{y},{z}", r#""Std X" stands where x should"#),
        ("lat lon h", "{x} {y} {z}", "angles"),
        ("x (m),y (m),z (mm)", "{x},{y},{z}", "different units"),
        ("x,y,z", "@,{x},{y},{z}", "line 2: it has more numbers than the header"),
        ("A 5 5 5\nB 2 5 9 5", "P@ {x} {y} {z}", "line 2: it has more numbers than the other rows"),
        ("x,y,z\n5,5,5\ny,x,z", "{y},{x},{z}", "line 3: a second header"),
    ] {
        let message = read(survey(header, row)).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn without_a_header_the_user_is_told_how_to_put_north_first() {
    let text = survey("", "@,{y},{x},{z},peg");
    let warnings = read(&text).unwrap().warnings.join("\n");
    assert!(warnings.contains("northing first") && warnings.contains("--columns name,y,x,z"), "{warnings}");
    for list in ["name,y,x,z", "P,N,E,Z,D", "n, Y, X, Z", ",northing,easting,elevation"] {
        let columns = Some(formats::parse_columns(list).unwrap());
        let assumptions = Assumptions { columns, units: Some(Units::Metres), ..Assumptions::default() };
        let opened = formats::read(text.as_bytes(), assumptions).unwrap();
        assert_eq!((corners(&opened.document), opened.warnings), (CORNERS.into(), Vec::new()), "{list}");
    }
}

#[test]
fn given_columns_do_not_hide_a_shifted_row() {
    let assumptions = Assumptions { columns: Some([0, 1, 2]), ..Assumptions::default() };
    let opened = formats::read(survey("5,5,5,9", "{x},{y},{z}").as_bytes(), assumptions).unwrap();
    assert!(opened.warnings[0].starts_with("line 1: it has more numbers"));
}

#[test]
fn a_point_measured_again_counts_once_wherever_it_stands() {
    let [a, b, c, d] = CORNERS.map(DVec3::from);
    let off = dvec3(0.001, -0.002, 0.001);
    for points in [
        vec![a, b, b + off, c, d],
        vec![a, b, b + off, b - off, c, c, d, a],
        vec![a, b, c, d, a + off],
        vec![a, b, c, d, b + off],
        vec![a, a + off, b, b + off, c, c + off, d, d + off],
    ] {
        for spline in [false, true] {
            let opened = through(&points, spline);
            assert_eq!(opened.document, through(&[a, b, c, d], spline).document);
            assert!(opened.warnings[0].contains("merged"));
        }
    }
    assert!(through(&[a, b, c, d, a], false).warnings.is_empty());
}

#[test]
fn small_steps_and_dense_points_are_not_merged() {
    let [a, b, c, d] = CORNERS.map(DVec3::from);
    let fillet = (0..8).map(|step| b + 0.01 * f64::from(step) * DVec3::Y);
    // A scan's points are near each other in space, but not in the list.
    let scan =
        (0..10_000).map(|step| step * 3571 % 10_000).map(|cell| dvec3((cell / 100).into(), (cell % 100).into(), 0.0));
    for points in [
        scan.map(|cell| 0.015 * cell).collect(),
        vec![a, b, b + 0.05 * DVec3::Z, c, d],
        [a].into_iter().chain(fillet).chain([c, d]).collect(),
        [a, b, c, d].map(|corner| 1e-3 * corner).into(),
    ] {
        assert_eq!(corners(&through(&points, false).document).len(), points.len());
    }
}

#[test]
fn uneven_spacing_neither_swings_a_spline_nor_flattens_it() {
    let off_the_ring =
        |points: &[DVec3]| spline_samples(points).iter().map(|point| (point.length() - 3.0).abs()).fold(0.0, f64::max);
    // Centripetal parameters would miss this ring by 0.27.
    assert!(off_the_ring(&ring(&[0.0, 5.0, 10.0, 60.0, 90.0, 95.0, 150.0, 200.0, 205.0, 270.0, 320.0])) < 0.04);
    // Chord length would swing this one by 0.28.
    let mut jogged = ring(&(0..12).map(|step| 30.0 * f64::from(step)).collect::<Vec<_>>());
    jogged.insert(1, dvec3(3.03, 0.01, 0.0));
    assert!(off_the_ring(&jogged) < 0.1);
}

#[test]
fn names_and_remarks_do_not_make_a_survey_another_format() {
    let folder = tempfile::tempdir().unwrap();
    let remark = "@,{x},{y},{z},Anchor plate on the steel column of the northern hall beside the door at grid";
    for (file, header, row) in [
        ("points", "", "AC101@,{x},{y},{z}"),
        ("points.dwg", "", "AC1015 {x} {y} {z}"),
        ("points", "", "solid @;{x};{y};{z}"),
        ("points", "ply", "{x},{y},{z}"),
        ("points", "", "glTF@,{x},{y},{z}"),
        ("points", "# taken from ISO-10303-21; by hand", "{x},{y},{z}"),
        ("points.igs", "", &format!("{remark} G@")),
        ("points", "", &format!("{remark} C @")),
        ("points.csv", "", "{A@},{x},{y},{z}"),
        ("points.TXT", "", "v {x} {y} {z}"),
    ] {
        let path = folder.path().join(file);
        std::fs::write(&path, survey(header, row).trim_start()).unwrap();
        assert_eq!(corners(&formats::open(&path).unwrap().document), CORNERS, "{row}");
    }
}

#[test]
fn real_structure_outranks_the_extension() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("points.csv");
    for (name, text) in readers::samples() {
        std::fs::write(&path, &text).unwrap();
        assert_eq!(formats::open(&path).unwrap().document, read(&text).unwrap().document, "{name}");
    }
    for (bytes, name) in [
        (&b"AC1032\0\0\0\0\0\x1f\x01"[..], "DWG"),
        (b"ply\nformat ascii 1.0\nend_header\n0 0 0\n1 0 0\n0 1 0\n", "PLY"),
        (b"solid a\nfacet normal 0 0 1\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\n", "STL"),
    ] {
        assert!(read(bytes).unwrap_err().starts_with(&format!("this is {name}")));
    }
}

#[test]
fn nurbs_python_may_hold_one_object_in_place_of_a_list() {
    let (_, listed) = readers::samples().into_iter().find(|(name, _)| *name == "geomdl").unwrap();
    let single = listed.replace("\"data\": [{", "\"data\": {").replace("}}]}}]}}", "}}}}}}");
    assert!(single.len() == listed.len() - 4 && read(single).unwrap().document == read(listed).unwrap().document);
}

#[cfg(feature = "gui")]
mod window {
    use super::super::user::User;
    use super::*;
    use eframe::egui::{Key, Modifiers};
    use egui_kittest::kittest::Queryable;

    fn previewing(command: &str, text: &str) -> User {
        let mut user = User::new();
        std::fs::write(user.folder.path().join("site.csv"), text).unwrap();
        user.command(command);
        user.enter_path("site.csv");
        user
    }

    #[test]
    fn the_preview_chooses_columns_unit_and_curve() {
        let mut user = previewing("Open by Path", &survey("", "10@,{y},{x},{z}"));
        user.click("Column 2");
        user.click("Y (north)");
        user.click("ft");
        // The toolbar has one too.
        user.harness.query_all_by_label("Spline").last().unwrap().click();
        user.wait();
        user.picture("survey");
        user.click("Open");
        let document = user.editor().document();
        let curve = document.objects[0].curve().unwrap();
        assert_eq!((document.objects.len(), document.units, curve.knots().degree()), (1, Units::Feet, 3));
        for corner in CORNERS.map(DVec3::from) {
            assert!(curve.position(curve.closest_parameter(corner)).distance(corner) < 1e-6);
        }
    }

    #[test]
    fn a_tie_is_settled_in_the_preview_and_an_import_is_converted() {
        let text = survey("Point,Easting (cm),Northing (cm),Height,Elevation,Remark", "@,{x},{y},2,{z},steel post");
        let mut user = previewing("Import by Path", &text);
        let before = user.editor().document().clone();
        user.key(Modifiers::NONE, Key::Enter);
        user.picture("survey-tie");
        assert_eq!(*user.editor().document(), before);
        user.click("Column 5");
        user.click("Z (up)");
        user.key(Modifiers::NONE, Key::Enter);
        let corner = user.editor().document().objects[before.objects.len()].control_points()[1];
        assert!(corner.distance(DVec3::from(CORNERS[1]) * 10.0 / before.units.millimetres()) < 1e-12);
    }

    #[test]
    fn a_cancelled_survey_changes_nothing_and_lets_the_next_file_in() {
        let mut user = previewing("Open by Path", &survey("x,y,z", "{x},{y},{z}"));
        let count = user.editor().document().objects.len();
        user.harness.state_mut().editor.open(path("tests/shapes/sphere.soapfilm"), true);
        user.wait();
        assert_eq!(user.editor().document().objects.len(), count);
        user.key(Modifiers::NONE, Key::Escape);
        assert!(user.editor().document().objects.len() == count + 1 && !user.harness.state().dialogs.is_open());
    }
}

#[test]
fn a_unit_may_be_glued_to_its_axis_and_a_vague_height_is_named() {
    assert_eq!(read(survey("Xmm,Ymm,Zmm", "{x},{y},{z}")).unwrap().document.units, Units::Millimetres);
    let warnings = read(survey("E,N,Top,Mast Height", "{x},{y},{z},4.5")).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("Mast Height")), "{warnings:?}");
}

#[test]
fn a_spreadsheet_error_is_no_comment() {
    let fault = read("x,y,z\n0,0,0\n#REF!,0,1\n4,4,0\n0,4,1\n-1,2,0\n").err().unwrap().to_string();
    assert!(fault.contains("line 3") && fault.contains("#REF!"), "{fault}");
}
