//! Scans as instruments and their programs save them.

use super::*;
use glam::dvec3;

fn scanned(bytes: impl AsRef<[u8]>, extension: &str) -> Result<(Vec<DVec3>, String), String> {
    let opened = formats::read_scan(bytes.as_ref(), extension, "scan", &Assumptions::default());
    let opened = opened.map_err(|fault| fault.to_string())?.unwrap();
    Ok((opened.document.objects[0].scan().to_vec(), opened.warnings.join("\n")))
}

/// On a grid, with a whole x that does not count upward.
fn points(count: usize) -> Vec<DVec3> {
    (0..count).map(|index| dvec3((index % 50) as f64, (index / 50) as f64 + 0.5, -0.25 * (index % 7) as f64)).collect()
}

fn rows(points: &[DVec3], row: impl Fn(usize, DVec3) -> String) -> String {
    points.iter().enumerate().map(|(index, &point)| row(index, point) + "\n").collect()
}

/// A PLY file whose vertices come after another element and its faces, with a list amid their whole coordinates.
pub fn unusual_ply(format: &str) -> Vec<u8> {
    let mut bytes = format!(
        "ply\nformat {format} 1.0\ncomment end_header comes later\nelement camera 1\nproperty float focal\n\
         element face 1\nproperty uchar red\nproperty list uchar ushort vertex_indices\n\
         element vertex 3\nproperty short z\nproperty list uchar uchar seen\nproperty uchar x\nproperty int y\nend_header\n"
    )
    .into_bytes();
    // Each value comes with its size.
    let mut values: Vec<(i32, usize)> = vec![(0, 4), (255, 1), (3, 1), (0, 2), (1, 2), (2, 2)];
    for [x, y, z] in [[200, -70, -3], [100, 0, 5], [190, 40, 0]] {
        values.extend([(z, 2), (2, 1), (8, 1), (9, 1), (x, 1), (y, 4)]);
    }
    for (value, size) in values {
        match format {
            "ascii" => bytes.extend(format!("{value} ").bytes()),
            "binary_big_endian" => bytes.extend(&value.to_be_bytes()[4 - size..]),
            _ => bytes.extend(&value.to_le_bytes()[..size]),
        }
    }
    bytes
}

#[test]
fn ply_has_its_elements_and_properties_in_any_order_and_of_any_type() {
    let random = &mut fastrand::Rng::with_seed(4);
    for format in ["ascii", "binary_little_endian", "binary_big_endian"] {
        let wanted = [dvec3(200.0, -70.0, -3.0), dvec3(100.0, 0.0, 5.0), dvec3(190.0, 40.0, 0.0)];
        assert_eq!(scanned(unusual_ply(format), "ply").unwrap().0, wanted, "{format}");
        for _ in 0..300 {
            let mut damaged = unusual_ply(format);
            super::fuzzing::mutate(&mut damaged, random);
            if let Ok(Some(opened)) = formats::read_scan(&damaged, "ply", "scan", &Assumptions::default()) {
                assert!(opened.document.objects[0].scan().iter().all(|point| point.is_finite()));
            }
        }
    }
}

#[test]
fn points_that_the_scanner_missed_are_counted_and_left_out() {
    let text = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nend_header\n\
        1 2 3\nnan nan nan\n0 -nan(ind) 0\n4 5 6\n";
    let (found, warnings) = scanned(text, "ply").unwrap();
    assert!(found == [dvec3(1.0, 2.0, 3.0), dvec3(4.0, 5.0, 6.0)] && warnings.contains("left out: 2"), "{warnings}");
}

#[test]
fn an_stl_file_may_be_padded() {
    let corners = [dvec3(0.0, 0.0, 1.0), dvec3(2.0, 0.0, 1.0), dvec3(0.0, 2.0, 1.5)];
    let vertices = rows(&corners, |_, at| format!("vertex {} {} {}", at.x, at.y, at.z));
    let text =
        format!("solid a\nfacet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\nendsolid a\n").into_bytes();
    let numbers =
        [DVec3::Z].into_iter().chain(corners).flat_map(|at| at.as_vec3().to_array()).flat_map(f32::to_le_bytes);
    let binary: Vec<u8> = [b' '; 80].into_iter().chain(1_u32.to_le_bytes()).chain(numbers).chain([0; 2]).collect();
    for file in [text, binary] {
        assert_eq!(scanned([file, vec![0; 300]].concat(), "stl").unwrap().0, corners);
    }
}

#[test]
fn a_row_far_down_is_judged_like_the_first() {
    for count in [300, 3000] {
        let wanted = points(count);
        let plain = rows(&wanted, |_, at| format!("{} {} {}", at.x, at.y, at.z));
        assert_eq!(scanned(format!("{plain}End of survey\n"), "xyz").unwrap().0, wanted);
        assert_eq!(scanned(format!("{count}\n{plain}{count}\n{plain}"), "pts").unwrap().0, wanted.repeat(2));
        let message = scanned(format!("{plain}1 2.5 3..5\n"), "xyz").unwrap_err();
        assert!(message.contains(&format!("line {}", count + 1)), "{message}");
        let commas = rows(&wanted, |_, at| format!("{};{};{}", at.x, at.y, at.z).replace('.', ","));
        assert_eq!(scanned(commas, "csv").unwrap().0, wanted);
    }
}

#[test]
fn a_column_that_counts_is_no_coordinate() {
    let wanted = points(120);
    let numbered = rows(&wanted, |index, at| format!("{},{},{},{},0,0,1", index + 1, at.x, at.y, at.z));
    let (found, warnings) = scanned(numbered, "csv").unwrap();
    assert!(found == wanted && warnings.contains("column 1 counts upward"), "{warnings}");
    assert_eq!(scanned(rows(&wanted, |_, at| format!("{},{},{},0,0,1", at.x, at.y, at.z)), "csv").unwrap().0, wanted);
}

#[test]
fn the_points_of_a_drawing_are_a_scan() {
    let wanted = points(60);
    let entities = rows(&wanted, |_, at| format!("0\nPOINT\n10\n{}\n20\n{}\n30\n{}", at.x, at.y, at.z));
    assert_eq!(scanned(format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"), "dxf").unwrap().0, wanted);
}

#[test]
fn the_stated_limit_on_points_holds_with_seven_columns() {
    let most =
        rows(&points(1000), |_, at| format!("{:.4} {:.4} {:.4} -1024 200 180 160", at.x, at.y, at.z)).repeat(1500);
    assert_eq!(scanned(&most, "pts").unwrap().0.len(), 1_500_000);
    assert!(scanned(most + "1 2 3 4 5 6 7\n", "pts").unwrap_err().contains("1500000"));
}
