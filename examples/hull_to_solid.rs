//! From a table of offsets to a hull's displacement at each draught, and to a wall that can be printed.

use soapfilm::{Monitor, Surface};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [offsets, thickness, output] = &arguments[..] else {
        return Err("usage: hull_to_solid OFFSETS.csv THICKNESS OUT.stl".into());
    };
    let monitor = Monitor::default();
    let mut boat = soapfilm::open(offsets)?.document;
    let mut warnings = soapfilm::apply(&mut boat, "loft", &[], &monitor)?;

    let half: Vec<Surface> = boat.objects.iter().filter_map(|object| object.surface().cloned()).collect();
    for dent in soapfilm::find_dents(&half, &monitor)? {
        println!("a dent {:.4} deep at {:.3}", dent.depth, dent.point);
    }
    let heights = || half.iter().flat_map(Surface::points).map(|point| point.z);
    let [keel, sheer] = [heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max)];
    for share in [0.1, 0.2, 0.3] {
        match soapfilm::hydrostatics(&half, keel + share * (sheer - keel), &monitor) {
            Ok(afloat) => println!("draught {:.3}: volume {:.4}", afloat.draught, afloat.volume),
            Err(error) => println!("{error}"),
        }
    }

    warnings.extend(soapfilm::apply(&mut boat, "thicken", &[("by", thickness)], &monitor)?);
    warnings.extend(soapfilm::save(&boat, output)?);
    for warning in warnings {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
