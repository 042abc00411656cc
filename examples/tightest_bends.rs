//! Lists where each surface of a file bends most tightly, as a check against what a plate or a laminate can take.

use soapfilm::{DVec3, Evaluator};

/// The surface is sampled at the vertices of a mesh within this share of its size.
const FINENESS: f64 = 1e-4;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let document = soapfilm::open(std::env::args_os().nth(1).ok_or("usage: tightest_bends MODEL")?)?.document;
    for object in &document.objects {
        let Some(surface) = object.surface() else { continue };
        let evaluator = Evaluator::new(surface);
        let mesh = evaluator.mesh(FINENESS * soapfilm::area(surface).sqrt()).ok_or("a surface cannot be meshed")?;
        let mut tightest = (0.0, DVec3::ZERO);
        for vertex in mesh.vertices {
            for bend in evaluator.closest(vertex).curvature.iter().flat_map(|curvature| curvature.principal()) {
                if bend.abs() > tightest.0 {
                    tightest = (bend.abs(), vertex);
                }
            }
        }
        println!("{}: radius {:.4} {} at {:.3}", object.name, 1.0 / tightest.0, document.units.symbol(), tightest.1);
    }
    Ok(())
}
