//! The deflected fabric of a load case, as a mesh.

use super::words::real;
use super::{FileError, has_extension, write_atomically};
use crate::geometry::math::polygon;
use crate::model::document::Units;
use crate::solve::loads::Deflected;
use std::fmt::Write;
use std::path::Path;

pub const DEFLECTED_FORMATS: [&str; 3] = ["obj", "ply", "stl"];

/// The `units` are the shape's own and those of the file's numbers. A PLY file has the stresses at its vertices.
pub fn save_deflected(shape: &Deflected, [own, written]: [Units; 2], path: &Path) -> Result<(), FileError> {
    let scale = own.millimetres() / written.millimetres();
    let mut numbers = vec![None; shape.points.len()];
    let mut used = Vec::new();
    let mut number = |node: usize| {
        *numbers[node].get_or_insert_with(|| {
            used.push(node);
            used.len() - 1
        })
    };
    let triangles: Vec<[usize; 3]> = shape.triangles.iter().map(|triangle| triangle.map(&mut number)).collect();
    let place = |node: usize| (scale * shape.points[node]).to_array().map(real).join(" ");
    let unit = written.symbol();
    let mut text = String::new();
    if has_extension(path, "obj") {
        text += &format!("# Soapfilm, deflected. Units: {unit}\n");
        used.iter().for_each(|&node| _ = writeln!(text, "v {}", place(node)));
        triangles.iter().for_each(|[a, b, c]| _ = writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1));
    } else if has_extension(path, "ply") {
        text += &format!(
            "ply\nformat ascii 1.0\ncomment Units: {unit}, and stresses in kN/m\nelement vertex {}\n",
            used.len()
        );
        for name in ["x", "y", "z", "deflection", "warp_stress", "weft_stress", "wrinkled"] {
            text += &format!("property double {name}\n");
        }
        text += &format!("element face {}\nproperty list uchar int vertex_indices\nend_header\n", triangles.len());
        for &node in &used {
            let values =
                [scale * shape.deflections[node], shape.stresses[node].x, shape.stresses[node].y, shape.wrinkles[node]];
            let _ = writeln!(text, "{} {}", place(node), values.map(real).join(" "));
        }
        triangles.iter().for_each(|[a, b, c]| _ = writeln!(text, "3 {a} {b} {c}"));
    } else {
        text += "solid deflected\n";
        for triangle in &shape.triangles {
            let normal = polygon::area_vector(&triangle.map(|node| shape.points[node]))
                .normalize_or_zero()
                .to_array()
                .map(real)
                .join(" ");
            let [a, b, c] = triangle.map(place);
            let _ = writeln!(
                text,
                "facet normal {normal}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet"
            );
        }
        text += "endsolid deflected\n";
    }
    write_atomically(path, text.as_bytes())
}
