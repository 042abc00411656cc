//! How STEP and IGES place, cut and hide their shapes, and what becomes of bodies that touch.

use super::readers::{MILLIMETRES, RECTANGLE, iges, step};
use super::*;
use crate::geometry::analysis::{area, normal_at};
use crate::geometry::math::Bounds;
use crate::model::document::Part;
use glam::{DVec2, dvec3};
use std::f64::consts::PI;

const MILLIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";
/// A plate of 4 by 2 that faces up, as #10 in the shape #20; the axes #30 at the origin, and #32 at (100, 0, 0).
const PLATE: &str = "#10=B_SPLINE_SURFACE_WITH_KNOTS('plate',1,1,((#11,#12),(#13,#14)),.UNSPECIFIED.,.F.,.F.,.F.,(2,2),(2,2),(0,1),(0,1),.UNSPECIFIED.);\
    #11=CARTESIAN_POINT('',(0,0,0));#12=CARTESIAN_POINT('',(0,2,0));#13=CARTESIAN_POINT('',(4,0,0));#14=CARTESIAN_POINT('',(4,2,0));\
    #20=SHAPE_REPRESENTATION('',(#10,#30),#2);#30=AXIS2_PLACEMENT_3D('',#11,$,$);\
    #31=CARTESIAN_POINT('',(100,0,0));#32=AXIS2_PLACEMENT_3D('',#31,$,$);\
    #33=DIRECTION('',(-1,0,0));#34=DIRECTION('',(0,1,0));#35=DIRECTION('',(0,0,1));\
    #36=DIRECTION('',(0,-1,0));#37=DIRECTION('',(0,0,-1));";
/// Places the shape #20 in #1 by #40.
const PLACING: &str = "#41=(REPRESENTATION_RELATIONSHIP('','',#20,#1)REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#40)SHAPE_REPRESENTATION_RELATIONSHIP());";

/// Makes the `shape` that of a product, whose instances are numbered from `first`. Its definition is the third.
fn product(first: usize, shape: usize) -> String {
    let [formation, definition, of_shape, link] = [1, 2, 3, 4].map(|step| first + step);
    format!(
        "#{first}=PRODUCT('part','part','',());#{formation}=PRODUCT_DEFINITION_FORMATION('','',#{first});\
         #{definition}=PRODUCT_DEFINITION('','',#{formation},$);#{of_shape}=PRODUCT_DEFINITION_SHAPE('','',#{definition});\
         #{link}=SHAPE_DEFINITION_REPRESENTATION(#{of_shape},#{shape});"
    )
}

fn only_face(text: &str) -> Surface {
    let faces = read(text).unwrap().document.visible_surfaces();
    assert_eq!(faces.len(), 1);
    faces[0].clone()
}

fn centre(face: &Surface) -> DVec3 {
    Bounds::of(face.points().iter().copied()).centre()
}

#[test]
fn an_operator_moves_scales_and_mirrors_an_instance_and_keeps_its_outside() {
    let mapped = "#42=REPRESENTATION_MAP(#30,#20);#43=MAPPED_ITEM('',#42,#40);";
    for (values, wanted, size) in [
        ("$,$,#31,$,$", dvec3(102.0, 1.0, 0.0), 8.0),
        ("#33,#34,#31,3.,#35", dvec3(94.0, 3.0, 0.0), 72.0),
        ("$,#36,#31,-1.,#37", dvec3(98.0, 1.0, 0.0), 8.0),
    ] {
        for (items, link) in [("#32", PLACING), ("#43", mapped)] {
            let operator = format!("#40=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{values});");
            let face = only_face(&step(MILLIMETRE, items, &format!("{PLATE}{operator}{link}")));
            assert_eq!(centre(&face), wanted, "{values}");
            assert_near(area(&face), size, 1e-12, values);
            assert_eq!(normal_at(&face.patches()[0], DVec2::splat(0.5)), Some(DVec3::Z), "{values}");
        }
    }
}

#[test]
fn the_axes_of_a_placement_may_come_in_either_order() {
    for axes in ["#30,#32", "#32,#30"] {
        let text = step(MILLIMETRE, "#32", &format!("{PLATE}{PLACING}#40=ITEM_DEFINED_TRANSFORMATION('','',{axes});"));
        assert_eq!(centre(&only_face(&text)), dvec3(102.0, 1.0, 0.0), "{axes}");
    }
}

#[test]
fn a_body_on_a_shape_aspect_is_placed_with_its_product() {
    let body = "#60=SHAPE_ASPECT('','',#53,.F.);#61=PROPERTY_DEFINITION('','',#60);#62=SHAPE_DEFINITION_REPRESENTATION(#61,#63);\
        #63=SHAPE_REPRESENTATION('',(#64),#2);#64=SHELL_BASED_SURFACE_MODEL('',(#65));#65=OPEN_SHELL('',(#66));\
        #66=ADVANCED_FACE('',(#67),#10,.T.);#67=FACE_OUTER_BOUND('',#68,.T.);#68=POLY_LOOP('',(#11,#13,#14,#12));\
        #40=ITEM_DEFINED_TRANSFORMATION('','',#30,#32);";
    let plate = PLATE.replace("(#10,#30)", "(#30)");
    let text = step(MILLIMETRE, "#32", &format!("{plate}{PLACING}{body}{}{}", product(50, 20), product(70, 1)));
    assert_eq!(centre(&only_face(&text)), dvec3(102.0, 1.0, 0.0));
}

#[test]
fn an_edge_may_be_a_complex_instance() {
    let face = "#60=ADVANCED_FACE('',(#61),#59,.T.);#59=PLANE('',#30);#61=FACE_OUTER_BOUND('',#62,.T.);#62=EDGE_LOOP('',(#63));\
        #63=ORIENTED_EDGE('',*,*,#64,.T.);#64=EDGE_CURVE('',#65,#65,#66,.T.);#65=VERTEX_POINT('',#13);#67=CIRCLE('',#30,4.);\
        #66=(BOUNDED_CURVE()BOUNDED_SURFACE_CURVE()CURVE()GEOMETRIC_REPRESENTATION_ITEM()REPRESENTATION_ITEM('')SURFACE_CURVE(#67,(#59),.CURVE_3D.));";
    let text = step(MILLIMETRE, "#60", &format!("{}{face}", PLATE.replace("(#10,#30)", "(#30)")));
    assert_near(area(&only_face(&text)), 16.0 * PI, 1e-8, "the disc");
}

#[test]
fn a_name_may_switch_its_code_page() {
    let text = step(MILLIMETRE, "#30", &PLATE.replace("plate", r"\PE\\S\:\S\`\S\k\S\h\S\P"));
    assert_eq!(&*read(text).unwrap().document.objects[0].name, "Крыша");
}

#[test]
fn a_part_in_another_file_is_read_from_beside_it_or_named() {
    let elsewhere = "#60=DOCUMENT_FILE('C:\\\\jobs\\\\mast.step','','',$,'',$);#61=APPLIED_DOCUMENT_REFERENCE(#60,'',(#52));\
        #40=ITEM_DEFINED_TRANSFORMATION('','',#30,#32);";
    let plate = PLATE.replace("(#10,#30)", "(#30)");
    let roof =
        step(MILLIMETRE, "#10,#32", &format!("{plate}{PLACING}{elsewhere}{}{}", product(50, 20), product(70, 1)));
    let folder = tempfile::tempdir().unwrap();
    let opened = |mast: Option<&str>| {
        std::fs::write(folder.path().join("roof.step"), &roof).unwrap();
        mast.into_iter().for_each(|text| std::fs::write(folder.path().join("mast.step"), text).unwrap());
        formats::open(folder.path().join("roof.step")).unwrap()
    };
    assert!(opened(None).warnings.concat().contains("\"mast.step\""));
    let in_centimetres = step(&MILLIMETRE.replace("MILLI", "CENTI"), "#30", PLATE);
    let centres: Vec<DVec3> = opened(Some(&in_centimetres)).document.visible_surfaces().iter().map(centre).collect();
    assert_eq!(centres, [dvec3(2.0, 1.0, 0.0), dvec3(120.0, 10.0, 0.0)]);
    // A file that names itself is read once.
    assert_eq!(opened(Some(&roof)).document.objects.len(), 2);
}

#[test]
fn what_a_file_hides_comes_in_hidden() {
    let line = "#60=POLYLINE('',(#11,#14));#61=STYLED_ITEM('',(),#60);#62=PRESENTATION_LAYER_ASSIGNMENT('','',(#60));";
    let steps =
        [60, 61, 62].map(|hidden| step(MILLIMETRE, "#60", &format!("{PLATE}{line}#63=INVISIBILITY((#{hidden}));")));
    let blanked = iges(MILLIMETRES, &[(128, 0, RECTANGLE), (110, 0, "0,0,0,1,0,0;")])
        .replace("00000000D      3", "01000000D      3");
    for text in steps.into_iter().chain([blanked]) {
        let Opened { document, warnings, .. } = read(&text).unwrap();
        assert!(document.objects.len() == 2 && warnings.concat().contains("came in hidden: 1"), "{warnings:?}");
        assert!(document.objects.iter().all(|object| object.hidden == object.curve().is_some()), "{text}");
    }
}

/// Gives the entity at that pointer a form number.
fn with_form(text: String, pointer: usize, form: isize) -> String {
    text.replace(&format!("{:40}D{:7}", "", pointer + 1), &format!("{form:8}{:32}D{:7}", "", pointer + 1))
}

#[test]
fn an_iges_plane_has_its_holes() {
    let entities = [
        (108, 0, "0,0,1,0,3;"),
        (100, 0, "0,0,0,3,0,3,0;"),
        (108, 0, "0,0,1,0,7;"),
        (100, 0, "0,1,0,2,0,2,0;"),
        (402, 0, "1,1,1,5;"),
    ];
    let text = with_form(with_form(iges(MILLIMETRES, &entities), 5, -1), 9, 9);
    assert_near(area(&only_face(&text)), 8.0 * PI, 1e-8, "the washer");
}

#[test]
fn a_subfigures_own_matrix_comes_before_that_of_its_instance() {
    let entities =
        [(128, 0, RECTANGLE), (308, 5, "0,1HA,1,1;"), (124, 0, "0,-1,0,100,1,0,0,0,0,0,1,0;"), (408, 0, "3,0,0,7,2;")];
    assert_eq!(centre(&only_face(&iges(MILLIMETRES, &entities))), dvec3(198.0, 15.0, 7.0));
}

#[test]
fn of_two_curves_that_disagree_the_preferred_one_trims() {
    // The circle in the parameters is an ellipse of 6 by 0.8 on the rectangle.
    for (preference, wanted) in [(1, 4.8 * PI), (2, 0.25 * PI)] {
        let on_surface = format!("0,3,7,9,{preference};");
        let entities = [
            (144, 0, "3,1,0,5;"),
            (128, 0, RECTANGLE),
            (142, 0, &on_surface),
            (100, 0, "0,0.5,0.5,0.9,0.5,0.9,0.5;"),
            (100, 0, "0,5,1,5.5,1,5.5,1;"),
        ];
        assert_near(area(&only_face(&iges(MILLIMETRES, &entities))), wanted, 1e-5, &on_surface);
    }
}

#[test]
fn a_parametric_spline_surface_is_its_polynomials() {
    // Two patches of z = x²y, which meet at x = 2. Each coordinate has the terms of 1, s, s², s³, t, st and so on.
    let patch = |start: f64| {
        let mut terms = [0.0; 48];
        (terms[0], terms[1], terms[16 + 4]) = (start, 1.0, 1.0);
        terms[32 + 4..][..3].copy_from_slice(&[start * start, 2.0 * start, 1.0]);
        terms.map(|term| format!("{term},")).concat()
    };
    let filler = "9,".repeat(48);
    let values = format!("3,1,2,1,0,2,3,0,4,{}{filler}{}{}", patch(0.0), patch(2.0), filler.repeat(3));
    let face = only_face(&iges(MILLIMETRES, &[(114, 0, &format!("{};", values.trim_end_matches(',')))]));
    assert_eq!(face.bounds().max.truncate(), DVec2::new(3.0, 4.0));
    assert!(jets(&face, 4).iter().map(|jet| jet.position).all(|at| (at.z - at.x * at.x * at.y).abs() < 1e-12));
}

/// Unit cubes at the `corners`, as one part of flat faces.
fn cubes(corners: &[DVec3]) -> Document {
    let mut instances = String::new();
    let mut faces = Vec::new();
    for (corner, side) in corners.iter().flat_map(|corner| (0..6).map(move |side| (corner, side))) {
        let [out, first, second] = [0, 1, 2].map(|turn| DVec3::AXES[(side + turn) % 3]);
        let (origin, [u, v]) = if side < 3 { (corner + out, [first, second]) } else { (*corner, [second, first]) };
        let id = 100 + 10 * faces.len();
        for (index, point) in [origin, origin + u, origin + u + v, origin + v].into_iter().enumerate() {
            instances += &format!("#{}=CARTESIAN_POINT('',({},{},{}));", id + index, point.x, point.y, point.z);
        }
        let [a, b, c, d, cycle, bound, face] = std::array::from_fn(|index| format!("#{}", id + index));
        instances += &format!(
            "{cycle}=POLY_LOOP('',({a},{b},{c},{d}));{bound}=FACE_OUTER_BOUND('',{cycle},.T.);{face}=FACE('',({bound}));"
        );
        faces.push(face);
    }
    let mut solids = Vec::new();
    for (index, shell) in faces.chunks(6).enumerate() {
        instances += &format!("#1{index}=CLOSED_SHELL('',({}));#2{index}=FACETED_BREP('',#1{index});", shell.join(","));
        solids.push(format!("#2{index}"));
    }
    let mut document = read(step(MILLIMETRE, &solids.join(","), &instances)).unwrap().document;
    let part = Part::new("cubes");
    document.objects.iter_mut().for_each(|object| object.part = Some(part.clone()));
    document
}

fn as_step(document: &Document) -> (usize, Vec<String>) {
    let mut warnings = Vec::new();
    let text = String::from_utf8(formats::write(document, "step", None, &mut warnings).unwrap()).unwrap();
    (text.matches("MANIFOLD_SOLID_BREP").count(), warnings)
}

#[test]
fn bodies_that_touch_go_out_as_two_solids_and_an_unsound_part_with_a_warning() {
    assert_eq!(as_step(&cubes(&[DVec3::ZERO, DVec3::Z])), (2, Vec::new()));
    let mut touching = cubes(&[DVec3::ZERO, dvec3(1.0, 1.0, 0.0)]);
    assert_eq!(as_step(&touching), (2, Vec::new()));
    // Without their lids they are open, and four faces meet where they touch.
    touching.objects.retain(|object| object.surface().unwrap().bounds().centre().z < 0.9);
    assert!(
        as_step(&touching).1.concat().contains("4 faces meet in the edge at (1, 1, 0.5)"),
        "{:?}",
        as_step(&touching)
    );
}

#[test]
fn a_closed_cage_is_a_solid() {
    assert_eq!(as_step(&document("mesh-cube")).0, 1);
    assert_eq!(as_step(&read("v 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 0\nf 1 2 3 4\n").unwrap().document).0, 0);
}

#[test]
fn nurbs_python_may_give_its_points_in_rows() {
    let text = r#"{"shape": {"type": "surface", "data": [{"degree_u": 1, "degree_v": 1, "knotvector_u": [0, 0, 1, 1],
        "knotvector_v": [0, 0, 1, 1], "size_u": 2, "size_v": 2, "control_points": [[[0, 0, 0], [0, 2, 0]], [[4, 0, 0], [4, 2, 0]]]}]}}"#;
    assert_near(area(&only_face(text)), 8.0, 1e-12, "the rectangle");
}
