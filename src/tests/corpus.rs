//! Files that other programs wrote. They are not part of the project, so without them these tests pass by.

use super::*;
use crate::geometry::analysis::{area, max_kink_degrees};

pub fn files(folder: &str) -> Vec<PathBuf> {
    let entries = shared(&format!("corpus/{folder}")).into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

#[test]
fn every_file_opens_with_the_area_that_open_cascade_finds() {
    let Some(text) = shared("corpus/expected.json").map(|file| std::fs::read_to_string(file).unwrap()) else { return };
    let expected: Value = serde_json::from_str(&text).unwrap();
    for folder in ["bpt", "dxf", "geomdl", "iges", "obj-freeform", "obj-mesh", "step"] {
        for file in files(folder) {
            let name = format!("{folder}/{}", file.file_name().unwrap().display());
            let document = match formats::open(&file) {
                Ok(opened) => opened.document,
                Err(error) if name.contains("concave") && error.to_string().contains("pass through a vertex twice") => {
                    continue;
                }
                Err(error) => panic!("{error}"),
            };
            if expected[&name]["untrimmed"] == true || expected[&name]["faces"].as_u64() > Some(0) {
                let unit = document.units.millimetres();
                assert_near(
                    document.visible_surfaces().iter().map(area).sum::<f64>() * unit * unit,
                    expected[&name]["area_mm2"].as_f64().unwrap(),
                    1e-3,
                    &name,
                );
            }
            for surface in document.visible_surfaces().iter().filter(|_| folder == "obj-mesh") {
                let has_creases = !surface.mesh_net().unwrap().creases.is_empty();
                assert_eq!(max_kink_degrees(surface) < 1e-4, !has_creases, "{name}");
            }
        }
    }
}
