//! From a scan to a STEP face, and to the flat plates that would make it.

use soapfilm::{Document, Geometry, Monitor, Object, PatternOptions};
use std::path::Path;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [scan, stock_width] = &arguments[..] else { return Err("usage: scan_to_plates SCAN STOCK_WIDTH".into()) };
    let monitor = Monitor::default();

    let (points, units) = soapfilm::open_points(scan)?;
    let fitted = soapfilm::fit_face(&points, None, &monitor)?;
    println!(
        "{} points, {} strays, RMS deviation {:.4} {}",
        points.len(),
        fitted.strays(),
        fitted.rms_deviation,
        units.symbol()
    );
    let model = Document::new(units, vec![Object::new("Skin", Geometry::Surface(fitted.surface))]);
    soapfilm::save(&model, Path::new(scan).with_extension("fit.step"))?;

    let pattern = soapfilm::cut_patterns(&model, &PatternOptions::new(stock_width.parse()?), &monitor)?;
    for plate in pattern.panels() {
        println!("{}: strain {:.3}%", plate.name(), 100.0 * plate.max_strain());
    }
    soapfilm::save_pattern(&pattern, units, Path::new(scan).with_extension("plates.dxf"), None)?;
    Ok(())
}
