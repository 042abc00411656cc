//! What a second core gains, as whole processes that `taskset` keeps to one core or to two.

use super::drawings::{LINES_TO_A_SIDE, drawing};
use super::support::{Outcome, milliseconds, percentile, verdict, wave};
use crate::model::document::{Document, Geometry, Object, Units};
use std::path::Path;
use std::process::Command;

const RUNS: usize = 7;

pub fn second_core(program: &str, folder: &Path) -> Outcome {
    let [net, noisy, panels, untidy] =
        ["net.soapfilm", "noisy.soapfilm", "panels.dxf", "untidy.dxf"].map(|name| folder.join(name));
    for (path, surface) in [(&net, wave(317, 0.0)?), (&noisy, wave(200, 5e-4)?)] {
        crate::model::formats::save(
            &Document::new(Units::Metres, vec![Object::new("wave", Geometry::Surface(surface))]),
            path,
        )?;
    }
    std::fs::write(&panels, drawing(400, 1)?)?;
    std::fs::write(&untidy, drawing(100, LINES_TO_A_SIDE)?)?;
    for (work, words, input) in [
        ("A solve of 100,489 points", &["solve", "--keep-net"][..], net),
        ("Fairing 40,000 points", &["fair"], noisy),
        ("A drawing of 400 films", &["solve"], panels),
        ("A drawing of 100 films in 10,100 short lines", &["solve"], untidy),
    ] {
        let output = |cores: &str| folder.join(format!("on-{cores}.soapfilm"));
        let time = |cores: &str| {
            let mut command = Command::new("taskset");
            command.args(["--cpu-list", cores, program]).args(words).arg(&input).arg("-o").arg(output(cores));
            milliseconds(|| command.output())
        };
        let (alone, together) = (0..RUNS).map(|_| (time("0"), time("0,1"))).unzip();
        let [alone, together] = [alone, together].map(|times| percentile(times, 50));
        if std::fs::read(output("0"))? != std::fs::read(output("0,1"))? {
            return Err(format!("{work}: the result depends on the number of cores").into());
        }
        println!("{work}: {alone:.0} ms on one core, {together:.0} ms on two");
        println!("  {:.2}×, target 1.6×: {}", alone / together, verdict(alone >= 1.6 * together));
    }
    Ok(())
}
