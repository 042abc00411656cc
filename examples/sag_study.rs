//! What deeper edge cables save: a square sail's anchor force and area, against its sag.

use soapfilm::{Cable, Curve, DVec3, Document, Geometry, KnotVector, Monitor, Object, SolveOptions, Units, area};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let corners = [[0.0, 0.0, 2.5], [10.0, 0.0, 5.5], [10.0, 10.0, 2.5], [0.0, 10.0, 5.5], [0.0, 0.0, 2.5]];
    let knots = KnotVector::new(1, vec![0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 4.0])?;
    let edges = Object::new("edge", Geometry::Curve(Curve::new(knots, corners.map(DVec3::from).to_vec(), None)?));
    let mut options = SolveOptions::default();
    options.prestress = Some(1.5);

    println!("sag (%),anchor force (kN),area (m²)");
    for percent in 4..=16 {
        let drawing =
            Document::new(Units::Metres, vec![edges.clone().with_cable(Cable::Sag(f64::from(percent) / 100.0))]);
        let sail = soapfilm::span_drawing(&drawing, &options, &Monitor::default())?;
        let covered: f64 = sail.objects.iter().filter_map(Object::surface).map(area).sum();
        println!("{percent},{:.2},{covered:.2}", sail.loads().anchors()[0].force.length());
    }
    Ok(())
}
