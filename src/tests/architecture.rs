use super::path;
use std::path::Path;

/// The modules in the order of `lib.rs`.
fn layers() -> Vec<&'static str> {
    include_str!("../lib.rs").lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect()
}

fn sources(folder: &Path) -> Vec<(String, String)> {
    let read = |path: std::path::PathBuf| {
        if path.is_dir() {
            sources(&path)
        } else {
            vec![(path.display().to_string(), std::fs::read_to_string(path).unwrap())]
        }
    };
    folder.read_dir().unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

#[test]
fn a_module_imports_only_modules_above_it() {
    let layers = layers();
    assert!(layers.len() >= 14);
    for (rank, layer) in layers.iter().enumerate() {
        for (file, text) in sources(&path(&format!("src/{layer}"))) {
            for rest in text.split("crate::").skip(1).filter(|_| *layer != "tests") {
                let used: String = rest.chars().take_while(char::is_ascii_lowercase).collect();
                assert!(layers[..=rank].contains(&used.as_str()), "{file} imports {used:?}");
            }
            assert!(
                !text.contains("egui::") || ["ui", "cli", "benchmarks", "tests"].contains(layer),
                "{file} uses egui"
            );
        }
    }
}
