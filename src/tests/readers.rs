//! Files as other programs and people write them, and files that are broken.

use super::*;
use crate::geometry::analysis::area;
use glam::dvec3;

/// An IGES file of the given global section and entities: type, transformation pointer and parameters.
pub fn iges(global: &str, entities: &[(usize, usize, &str)]) -> String {
    let (mut directory, mut parameters, mut lines) = (String::new(), String::new(), 0);
    for (index, (kind, transform, text)) in entities.iter().enumerate() {
        let (first, pointer, whole) = (lines + 1, 2 * index + 1, format!("{kind},{text}"));
        for chunk in whole.as_bytes().chunks(64) {
            lines += 1;
            parameters += &format!("{:64}{pointer:8}P{lines:7}\n", std::str::from_utf8(chunk).unwrap());
        }
        directory += &format!(
            "{kind:8}{first:8}{:32}{transform:8}{:8}00000000D{pointer:7}\n{kind:8}{:16}{:8}{:40}D{:7}\n",
            "",
            "",
            "",
            lines + 1 - first,
            "",
            pointer + 1
        );
    }
    format!("{:72}S      1\n{global:72}G      1\n{directory}{parameters}{:72}T      1\n", "", "")
}

pub const MILLIMETRES: &str = ",,,,,,,,,,,,1.,2,2HMM;";
/// A 15 × 2 rectangle, without its parameter ranges.
pub const RECTANGLE: &str = "1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,1.5D1,0,0,0,2,0,1.5d+1,2,0;";

pub fn step(unit: &str, items: &str, instances: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER; /* a comment; with 'quotes' */ FILE_NAME('a;b',$); ENDSEC;\nDATA;\n#1=SHAPE_REPRESENTATION('',({items}),#2);\n\
         #2=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#3)));\n#3={unit};\n{instances}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

const KILOMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.METRE.))";
const INCH: &str = "(CONVERSION_BASED_UNIT('inch',#4)LENGTH_UNIT());#4=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#5);#5=(LENGTH_UNIT()SI_UNIT(.CENTI.,.METRE.))";
/// A quarter of a cylinder of radius 1 and height 2, as a complex instance.
const QUARTER: &str = "#10=(BOUNDED_SURFACE()B_SPLINE_SURFACE(2,1,((#11,#12),(#13,#14),(#15,#16)),.UNSPECIFIED.,.F.,.F.,.F.)\n\
    B_SPLINE_SURFACE_WITH_KNOTS((3,3),(2,2),(0,1),(0.,1.E0),.UNSPECIFIED.) /* weights follow */ RATIONAL_B_SPLINE_SURFACE(((1,1),\
    (0.707106781186548,0.707106781186548),(1,1)))REPRESENTATION_ITEM('it''s \\X2\\00FC\\X0\\ \\X\\E9')SURFACE());\n\
    #11=CARTESIAN_POINT('',(1,0,0));#12=CARTESIAN_POINT('',(1,0,2));#13=CARTESIAN_POINT('',(1,1,0));\n\
    #14=CARTESIAN_POINT('',(1,1,2));#15=CARTESIAN_POINT('',(0,1,0));#16=CARTESIAN_POINT('',(0,1,2));";

const OBJ_QUARTER: &str = "o Süd\nv 1 0 0\nv 1 1 0 0.707106781186548\nv 0 1 0\nv 1 0 2\nv 1 1 2 0.707106781186548\nv 0 1 2\n\
    cstype rat bspline\ndeg 2 1\nsurf 0 1 0 1 -6 -5 -4 \\\n -3 -2 -1\nparm u 0 0 0 1 1 1\nparm v 0 0 1 1\n";
const OBJ_CAGE: &str = "o Süd\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 9 9 9\nf 1/1 2/2 3/3 4/4\nf 8 7 6 5\n";
const BPT: &str = "1\n1 2\n0 0 0\n0 1 0\n0 2 0\n3 0 0\n3 1 0\n3 2 0\n";
const GEOMDL: &str = r#"{"shape": {"type": "surface", "data": [{"name": "Süd", "degree_u": 1, "degree_v": 1, "knotvector_u": [0, 0, 1, 1],
    "knotvector_v": [0, 0, 1, 1], "size_u": 2, "size_v": 2, "control_points": {"points": [[0, 0, 0], [0, 2, 0], [4, 0, 0], [4, 2, 0]]},
    "trims": {"data": [{"type": "spline", "degree": 1, "knotvector": [0, 0, 1, 2, 3, 3],
    "control_points": {"points": [[0.25, 0.25], [0.75, 0.25], [0.5, 0.75], [0.25, 0.25]]}}]}}]}}"#;
const SURVEY: &str = "Aufmaß Süd\n\nName;Y (mm);X (mm);Z (mm)\nA;0;0;1,5\nB;0;1.000,5;2\n;;;\nC;4;3;-0,25\n";

const TAPE: &str = "Aufmaß\nvon;nach;Länge (m)\nSüd;B;6,20\nB;C;4,85\nC;D;5,60\nD;Süd;5,10\nSüd;C;7,45\nB;D;7,62\nSüd;Höhe;2,4\nB;Höhe;3,6\nC;Höhe;2,3\nD;Höhe;3,4\n";

fn dxf(blocks: &str, entities: &str) -> String {
    format!("0 SECTION 2 HEADER 9 $INSUNITS 70 5 0 ENDSEC 0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF").split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn dxf_drawing() -> String {
    dxf(
        "0 BLOCK 2 pin 10 1 20 0 0 LINE 10 1 20 0 11 2 21 0 0 ENDBLK",
        "0 LWPOLYLINE 8 Süd 70 1 38 5 10 -1 20 0 42 1 10 1 20 0 0 ARC 10 3 20 0 40 1 50 0 51 90 210 0 220 0 230 -1 \
         0 INSERT 2 PIN 10 7 20 7 41 2 50 90 0 SPLINE 70 1 11 0 21 0 11 1 21 0 11 1 21 1 31 1 0 TEXT 1 hello,world",
    )
}

/// A small file of each format, by the name of its reader.
pub fn samples() -> Vec<(&'static str, String)> {
    let native =
        String::from_utf8(written(&document("rational-tunnel"), "soapfilm")).unwrap().replace("rational-tunnel", "Süd");
    let trimmed = iges(
        MILLIMETRES,
        &[(144, 0, "3,1,0,5;"), (128, 0, RECTANGLE), (142, 0, "0,3,0,7,2;"), (100, 0, "0,5,1,5.5,1,5.5,1;")],
    );
    let texts = [
        ("obj", OBJ_QUARTER),
        ("obj", OBJ_CAGE),
        ("bezier", BPT),
        ("geomdl", GEOMDL),
        ("survey", SURVEY),
        ("tape", TAPE),
    ]
    .map(|(name, text)| (name, text.to_string()));
    [("native", native), ("iges", trimmed), ("step", step(INCH, "#10", QUARTER)), ("dxf", dxf_drawing())]
        .into_iter()
        .chain([("dxf", drawings::layered()), ("dxf", drawings::meshes())])
        .chain(texts)
        .collect()
}

fn only_area(opened: &Opened) -> f64 {
    opened.document.visible_surfaces().iter().map(area).sum()
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, words: &str) {
    let message = read(text).map(|opened| opened.document).unwrap_err();
    assert!(message.contains(words), "{message}");
}

#[test]
fn every_encoding_reads_alike() {
    for (name, text) in samples() {
        let wide = |bytes: fn(u16) -> [u8; 2], mark: &str| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let (latin, plain) = (text.chars().map(|letter| letter as u8).collect(), read(&text).unwrap().document);
        for bytes in [
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            wide(u16::to_le_bytes, "\u{feff}"),
            wide(u16::to_be_bytes, "\u{feff}"),
            wide(u16::to_le_bytes, ""),
            latin,
        ] {
            assert_eq!(read(bytes).unwrap().document, plain, "{name}");
        }
    }
}

#[test]
fn iges_forgives_what_writers_do() {
    let opened = read(iges(MILLIMETRES, &[(128, 0, &format!("{RECTANGLE} a comment, 7H"))]) + "\n\n  \n").unwrap();
    assert_near(only_area(&opened), 30.0, 1e-12, "rectangle");
    assert!(opened.document.units == Units::Millimetres && opened.warnings.is_empty());
    assert_near(
        only_area(&read(iges(MILLIMETRES, &[(128, 0, &RECTANGLE.replace(';', ",0,0.5,0,1;"))])).unwrap()),
        15.0,
        1e-12,
        "its range",
    );
    let miscounted = read(iges(",,9Hshort,3Habc,,,,,,,,,1.,6,1HM;", &[(128, 0, RECTANGLE)])).unwrap();
    assert!(miscounted.document.units == Units::Metres && miscounted.warnings[0].contains("stated length is wrong"));
    assert_eq!(read(iges(MILLIMETRES, &[(128, 0, RECTANGLE)]).replace('\n', "")).unwrap().document.objects.len(), 1);
}

#[test]
fn iges_places_and_joins_curves() {
    let entities = [
        (102, 3, "2,5,7;"),
        (124, 0, "0,-1,0,10,1,0,0,0,0,0,1,5;"),
        (110, 0, "0,0,0,1,0,0;"),
        (100, 0, "0,1,1,1,0,2,1;"),
    ];
    let objects = read(iges(MILLIMETRES, &entities)).unwrap().document.objects;
    let [start, end] = objects[0].curve().unwrap().ends();
    assert!(
        objects.len() == 1
            && start.distance(dvec3(10.0, 0.0, 5.0)) < 1e-12
            && end.distance(dvec3(9.0, 2.0, 5.0)) < 1e-12
    );
}

#[test]
fn a_trimmed_face_comes_with_its_trim() {
    // A disc of radius ½, and a 4 × 2 rectangle less a triangle.
    for (reader, wanted) in [("iges", 0.25 * std::f64::consts::PI), ("geomdl", 7.0)] {
        let opened = read(samples().into_iter().find(|(name, _)| *name == reader).unwrap().1).unwrap();
        assert_eq!(opened.document.objects.iter().map(Object::kind).collect::<Vec<_>>(), ["nurbs"]);
        assert_near(only_area(&opened), wanted, 1e-10, reader);
    }
}

#[test]
fn step_honours_weights_units_and_escapes() {
    let inches = read(step(INCH, "#10", QUARTER)).unwrap();
    assert_near(only_area(&inches), std::f64::consts::PI, 1e-12, "quarter cylinder");
    assert_eq!((inches.document.units, inches.document.objects[0].name.as_str()), (Units::Inches, "it's ü é"));
    assert_near(
        only_area(&read(step(KILOMETRE, "#10", QUARTER)).unwrap()),
        1e6 * std::f64::consts::PI,
        1e-12,
        "in metres",
    );
}

#[test]
fn step_places_the_parts_of_an_assembly() {
    let assembly = "#20=SHAPE_REPRESENTATION('',(),#2);#21=AXIS2_PLACEMENT_3D('',#11,$,$);#22=AXIS2_PLACEMENT_3D('',#16,$,#23);#23=DIRECTION('',(0,1,0));\
        #24=ITEM_DEFINED_TRANSFORMATION('','',#21,#22);#25=(REPRESENTATION_RELATIONSHIP('','',#1,#20)REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#24));";
    let objects = read(step(INCH, "#10", &format!("{QUARTER}{assembly}"))).unwrap().document.objects;
    assert!(objects.len() == 1 && objects[0].control_points()[2].distance(dvec3(-1.0, 1.0, 2.0)) < 1e-12);
}

#[test]
fn obj_reads_free_form_surfaces_and_repairs_cages() {
    assert_near(
        only_area(&read(OBJ_QUARTER).unwrap()),
        std::f64::consts::PI,
        1e-12,
        "quarter cylinder without its end",
    );
    let cage = read(OBJ_CAGE).unwrap();
    assert_near(only_area(&cage), 2.0, 1e-9, "two squares");
    assert!(
        ["welded", "turned over", "nothing uses"]
            .iter()
            .all(|words| cage.warnings.iter().any(|warning| warning.contains(words)))
    );
    let fin = read("v 0 0 0\nv 0 0 1\nv 1 0 0\nv 0 1 0\nv -1 -1 0\nf 1 2 3\nf 1 2 4\nf 1 2 5\n").unwrap();
    assert!(fin.warnings[0].contains("more than two faces") && fin.warnings[0].contains("vertex 1 (0, 0, 0)"));
}

#[test]
fn patch_text_is_read_in_both_forms() {
    assert_near(only_area(&read(BPT).unwrap()), 6.0, 1e-12, "bpt");
    let points: String = (0..16).map(|k| format!("{},{},0\n", k / 4, k % 4)).collect();
    assert_near(
        only_area(&read(format!("1\n1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16\n16\n{points}")).unwrap()),
        9.0,
        1e-12,
        "indexed",
    );
}

#[test]
fn dxf_follows_bulges_planes_and_blocks() {
    let opened = read(dxf_drawing()).unwrap();
    let curves: Vec<&Curve> = opened.document.objects.iter().map(|object| object.curve().unwrap()).collect();
    let passes = |index: usize, point: [f64; 3]| {
        curves[index].position(curves[index].closest_parameter(point.into())).distance(point.into()) < 1e-7
    };
    assert!(
        passes(0, [0.0, -1.0, 5.0])
            && passes(0, [0.3, 0.0, 5.0])
            && passes(1, [-4.0, 0.0, 0.0])
            && passes(2, [7.0, 9.0, 0.0])
            && passes(3, [1.0, 1.0, 1.0])
    );
    assert!(opened.document.units == Units::Centimetres && opened.warnings[0].contains("TEXT"));
}

#[test]
fn surveyed_points_read_however_they_were_saved() {
    let wanted = [[0.0, 0.0, 1.5], [1000.5, 0.0, 2.0], [3.0, 4.0, -0.25], [0.0, 0.0, 1.5]].map(DVec3::from);
    for text in [
        SURVEY,
        "0,0,1.5\n1000.5,0,2\n3,4,-0.25\n",
        "0, 0, 1.5,\n1000.5, 0, 2,\n3, 4, -.25,\n0, 0, 1.5,\n",
        "# site 12\n  0  0  1,5\n1000,5 0 2\n\n3 4 −0,25\n",
        "Roof of hall 7\nP 1\t0\t0\t1.5\nP 2\t1 000.5\t0\t2\nP 3\t3\t4\t-2.5e-1\nEnd of list\n",
        "\"name\",\"x\",\"y\",\"z\"\n\"a, b\",\"0\",\"0\",\"1,5\"\n\"c\",\"1000,5\",\"0\",\"2\"\n\"d\",\"3\",\"4\",\"-0,25\"\n",
        "x,y,z,name\n0,0,1.5,a\n1000.5,0,2,b\n3,4,-0.25,c\n1003.5,4,3.25,Total\n",
        "sep=;\n101;0;0;1.5;peg\n102;1000.5;0;2;peg\n105;3;4;-0.25;nail\n",
        "No,Northing,Easting,Elevation,Quality\n7,0,0,1.5,1\n3,0,1000.5,2,1\n5,4,3,-0.25,2\n",
    ] {
        assert_eq!(
            read(text).map(|opened| opened.document.objects[0].control_points().to_vec()),
            Ok(wanted.into()),
            "{text}"
        );
    }
    assert_eq!(read(SURVEY).unwrap().document.units, Units::Millimetres);
    let spline =
        formats::read(SURVEY.as_bytes(), Assumptions { spline: true, ..Assumptions::default() }).unwrap().document;
    assert_eq!(spline.objects[0].curve().unwrap().knots().degree(), 3);
}

#[test]
fn a_doubtful_survey_is_refused_and_never_guessed() {
    assert_refused("0,0,1\n1,O,2\n3,4,5\n6,7,8\n", "line 2: y is \"O\"");
    assert_refused("0,x,1\n1,0,2\n3,4,5\n6,7,8\n", "line 1");
    assert_refused("0;0;1.5\n1;0;2,5\n3;4;5\n", "not a number like the others");
    assert_refused("0,0,1,5\n1,0,2,5\n0,4,5,5\n", "add a header row");
    assert_refused("Dear reader,\nthis is a letter.\n", "not recognised");
}

#[test]
fn broken_files_name_the_place_and_the_cause() {
    let native = &samples()[0].1;
    assert_refused(
        native.replacen("[0.0, 0.0, 0.0, 0.0, 1.0", "[0.0, 0.0, 2.0, 0.0, 1.0", 1),
        "objects[0].knots[0]: knots must not fall",
    );
    assert_refused(native.replacen("[-1.0, 1.0, 0.0]", "[1e308, 1.0, 0.0]", 1), "points[0][0]");
    assert_refused(OBJ_QUARTER.replace("0.707106781186548", "0"), "line 10: weights[1][0] is 0");
    assert_refused(OBJ_CAGE.replace("f 8", "f 80"), "there is no vertex 80");
    assert_refused(
        iges(MILLIMETRES, &[(128, 0, &RECTANGLE.replace("1.5D1", "1.5X1"))]),
        "directory entry 1 (type 128): parameter 25",
    );
    assert_refused(step(INCH, "#10", &QUARTER.replace("#16)", "#99)")), "refers to #99");
    assert_refused(&step(INCH, "#10", QUARTER)[..600], "cut short");
    assert_refused(&dxf_drawing()[..200], "cut short");
    assert_refused("", "empty");
}

#[test]
fn counts_and_references_cannot_run_away() {
    assert_refused(iges(MILLIMETRES, &[(128, 0, "4000000000,4000000000,3,3,0,0,1,0,0;")]), "it needs at least");
    assert_refused(iges(MILLIMETRES, &[(144, 0, "1,1,0,3;"), (102, 0, "1,3;")]), "run in a circle");
    assert_refused(format!("{{\"a\": [{}0]}}", "0,".repeat(8_000_001)), "numbers and words");
    let knots = crate::geometry::spline::KnotVector::uniform(32, 300);
    assert!(
        Surface::nurbs([knots.clone(), knots], vec![DVec3::ZERO; 90_000], None)
            .unwrap_err()
            .to_string()
            .contains("Bézier coefficients")
    );
    assert_refused("4000000000\n3 3\n0 0 0\n", "the file ends");
    assert_refused(step(INCH, "#10", &QUARTER.replace("(3,3),(2,2)", "(3,4000000000),(2,2)")), "multiplicities");
    assert_refused(step(INCH, &"(".repeat(100_000), ""), "nest deeper");
    assert_refused(format!("{{\"format\": {}", "[".repeat(100_000)), "recursion limit");
    assert_refused(dxf("0 BLOCK 2 a 0 ENDBLK", "0 INSERT 2 a 70 60000 71 60000"), "unfold");
}
