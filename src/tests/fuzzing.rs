//! Feeds the readers damaged files. Each must be refused or give a usable document, and soon.

use super::*;
use crate::geometry::analysis::Summary;
use std::time::Instant;

const READERS: [&str; 9] = ["native", "step", "iges", "obj", "dxf", "binary-dxf", "bezier", "geomdl", "survey"];
const WORDS: [&str; 26] = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "7",
    "33",
    "1e308",
    "-1e308",
    "1e-320",
    "1e15",
    "1e-15",
    "4294967295",
    "99999999999999999999",
    "0.5",
    "nan",
    "null",
    "",
    "é",
    "\n",
    "$",
    "()",
    "[]",
    "'",
    "\\",
    "9H",
];

fn seeds(reader: &str, with_corpus: bool) -> Vec<Vec<u8>> {
    let mut seeds: Vec<Vec<u8>> =
        readers::samples().into_iter().filter(|(name, _)| *name == reader).map(|(_, text)| text.into()).collect();
    if let Some((_, extension)) =
        [("native", "soapfilm"), ("step", "step"), ("iges", "iges")].into_iter().find(|(name, _)| *name == reader)
    {
        seeds.extend(
            ["sphere", "full-knot", "triangle-cubic", "mesh-cube", "frame-two-rings"]
                .map(|name| written(&document(name), extension)),
        );
        seeds.push(written(&read(cad::can()).unwrap().document, extension));
    }
    match reader {
        "step" => seeds.push(cad::parabolic_face().into()),
        "iges" => seeds.push(cad::can().into()),
        "binary-dxf" => {
            for text in [drawings::layered(), drawings::meshes()] {
                seeds.extend([false, true].map(|has_wide_codes| drawings::binary(&text, has_wide_codes)));
            }
        }
        _ => {}
    }
    let folders: &[&str] = match reader {
        _ if !with_corpus => &[],
        "obj" => &["obj-freeform", "obj-mesh"],
        "bezier" => &["bpt"],
        other => &[other],
    };
    let foreign = folders
        .iter()
        .flat_map(|folder| corpus::files(folder))
        .chain((with_corpus && reader == "native").then(|| path("tests/fixtures/version-1.soapfilm")))
        .chain((reader == "native").then(|| path("tests/fixtures/version-3-membrane.soapfilm")));
    seeds.extend(foreign.map(|file| std::fs::read(file).unwrap()).filter(|bytes| bytes.len() < 100_000));
    seeds
}

/// Mostly changes whole words, which gets further into a reader than changing bytes does.
pub fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let run_at = |bytes: &[u8], at: usize, belongs: fn(&u8) -> bool| {
        at - bytes[..at].iter().rev().take_while(|byte| belongs(byte)).count()
            ..at + bytes[at..].iter().take_while(|byte| belongs(byte)).count()
    };
    let ([here, there], kind) = ([(); 2].map(|()| random.usize(..=bytes.len())), random.usize(..12));
    let belongs: fn(&u8) -> bool =
        if kind < 9 { |byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte) } else { |byte| *byte != b'\n' };
    let (own, other) = (run_at(bytes, here, belongs), run_at(bytes, there, belongs));
    let mut replacement = match kind {
        0..4 => WORDS[random.usize(..WORDS.len())].into(),
        4..8 | 9 => bytes[other].to_vec(),
        8 => vec![random.u8(..)],
        10 => Vec::new(),
        _ => return bytes.truncate(here),
    };
    // Keeps the columns of fixed records.
    if kind < 8 && random.bool() {
        replacement.resize(replacement.len().max(own.len()), b' ');
    }
    bytes.splice(own, replacement);
}

/// Whether the file was read.
fn try_damaged(bytes: &[u8]) -> bool {
    let Ok(opened) = read(bytes) else { return false };
    for surface in opened.document.visible_surfaces().iter().filter(|surface| surface.patches().len() < 12).take(1) {
        let Summary { area, mean, gaussian, fairness } = Summary::of(surface);
        assert!(
            [area, mean.rms, mean.max, gaussian.rms, gaussian.min, fairness.number]
                .iter()
                .all(|value| value.is_finite()),
            "a figure is not finite"
        );
    }
    if bytes.len() < 20_000 {
        read(written(&opened.document, "soapfilm")).unwrap();
        ["step", "iges"]
            .into_iter()
            .for_each(|extension| drop(formats::write(&opened.document, extension, None, &mut Vec::new())));
    }
    true
}

fn damaged(seeds: &[Vec<u8>], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = seeds[random.usize(..seeds.len())].clone();
    (0..random.usize(1..5)).for_each(|_| mutate(&mut bytes, random));
    bytes
}

#[test]
fn damaged_files_never_panic() {
    for reader in READERS {
        let (seeds, random) = (seeds(reader, false), &mut fastrand::Rng::with_seed(9));
        let opened = (0..400).filter(|_| try_damaged(&damaged(&seeds, random))).count();
        assert!((5..400).contains(&opened), "{reader}: {opened} opened");
    }
}

/// `FUZZ_READER` names one reader, and `FUZZ_SECONDS` how long to run. Finds are left in the temporary folder.
#[test]
#[ignore = "runs for ten minutes a reader"]
fn fuzz_at_length() {
    let (seconds, mut finds) = (std::env::var("FUZZ_SECONDS").map_or(600, |text| text.parse().unwrap()), 0);
    for reader in
        READERS.into_iter().filter(|reader| std::env::var("FUZZ_READER").map_or(true, |wanted| wanted == *reader))
    {
        let (seeds, random, started) = (seeds(reader, true), &mut fastrand::Rng::new(), Instant::now());
        for round in (1..).take_while(|_| started.elapsed().as_secs() < seconds) {
            let (bytes, begun) = (damaged(&seeds, random), Instant::now());
            if (std::panic::catch_unwind(|| try_damaged(&bytes)).is_err() || begun.elapsed().as_secs() > 20)
                && finds < 40
            {
                finds += 1;
                std::fs::write(std::env::temp_dir().join(format!("soapfilm-find-{reader}-{round}")), bytes).unwrap();
            } else if round % 10_000 == 0 {
                println!("{reader}: {round} files");
            }
        }
    }
    assert_eq!(finds, 0);
}
