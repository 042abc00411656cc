//! A sail's deflection as the wind rises, and its report and picture, through the subcommands.

use serde_json::Value;
use soapfilm::{Monitor, run_subcommand};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn run(words: &[&str]) -> Outcome<Value> {
    Ok(serde_json::from_str(&run_subcommand(words, &Monitor::default())?)?)
}

fn main() -> Outcome<()> {
    let sail = std::env::args().nth(1).ok_or("usage: sail_in_weather SAIL.soapfilm")?;
    let loaded = format!("{sail}.loaded.soapfilm");
    let materials = ["--fabric", "800,600,0.3,30", "--cable-stiffness", "11000"];

    println!("uplift (kN/m²),deflection,peak warp stress (kN/m)");
    for uplift in ["0.2", "0.4", "0.8"] {
        let case = run(&[&["load", &sail, "-o", &loaded, "--uplift", uplift], &materials[..]].concat())?;
        println!("{uplift},{},{}", case["max_deflection"], case["peak_warp_stress"]);
    }
    let report = run(&["report", &loaded, "-o", &format!("{sail}.pdf"), "--roll-width", "2.5"])?;
    println!("length of roll: {}", report["roll_length"]);

    let lisbon = ["--place", "38.7,-9.1", "--utc-offset", "1", "--date", "2027-06-21", "--time", "12:00"];
    let shade = run(&[&["shade", &loaded], &lisbon[..]].concat())?;
    println!("the sun stands {}° high; shade: {}", shade["shade"]["elevation"], shade["shade"]["areas"]);
    if cfg!(feature = "gui") {
        run(&[&["render", &loaded, "--client", "-o", &format!("{sail}.png")], &lisbon[..]].concat())?;
    }
    Ok(())
}
