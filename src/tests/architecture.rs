//! The layering: modules import downwards only, at the top and inside every folder.

use super::path;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use syn::visit::Visit;

/// Such as `["solve", "film", "plan"]`.
type ModulePath = Vec<String>;

/// What one file names, as paths from the crate's root.
#[derive(Default)]
struct Source {
    imports: Vec<ModulePath>,
    /// The names that it hands on with `pub use`, and where each comes from.
    exports: BTreeMap<String, ModulePath>,
    text: String,
}

struct Collector {
    module: ModulePath,
    children: BTreeSet<String>,
    source: Source,
}

impl Collector {
    /// `None` for a path into another crate, or one that starts with an imported name.
    fn absolute(&self, path: &[String]) -> Option<ModulePath> {
        let supers = path.iter().take_while(|step| *step == "super").count();
        match path.first()?.as_str() {
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&self.module[..self.module.len() - supers], &path[supers..]].concat()),
            first if self.children.contains(first) && path.len() > 1 => Some([&self.module, path].concat()),
            _ => None,
        }
    }

    fn add_use(&mut self, tree: &syn::UseTree, mut path: ModulePath, is_export: bool) {
        let name = match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(&step.tree, path, is_export);
            }
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|item| self.add_use(item, path.clone(), is_export));
            }
            syn::UseTree::Name(name) => name.ident.to_string(),
            syn::UseTree::Rename(rename) => rename.ident.to_string(),
            syn::UseTree::Glob(_) => "*".into(),
        };
        path.push(name.clone());
        let Some(target) = self.absolute(&path) else { return };
        // A folder's files can reach whatever its mod.rs imports from one of them, public or not.
        if target.starts_with(&self.module) {
            self.source.exports.insert(name, target.clone());
        }
        if !is_export || !target.starts_with(&self.module) {
            self.source.imports.push(target);
        }
    }
}

impl Visit<'_> for Collector {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&item.tree, Vec::new(), !matches!(item.vis, syn::Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let steps: Vec<String> = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.source.imports.extend(self.absolute(&steps));
        // A mod.rs imports a name that it hands on as soon as it uses that name itself.
        self.source.imports.extend(self.source.exports.get(&steps[0]).cloned());
        syn::visit::visit_path(self, path);
    }

    /// Inline modules are tests, or stand-ins for a feature.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    /// `pub(super)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

fn read_folder(folder: &Path, module: &ModulePath, sources: &mut BTreeMap<ModulePath, Source>) {
    let entries: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let stem = |entry: &Path| entry.file_stem().unwrap().to_str().unwrap().to_string();
    for entry in &entries {
        let child = [module.clone(), vec![stem(entry)]].concat();
        if entry.is_dir() {
            read_folder(entry, &child, sources);
            continue;
        }
        let is_top = stem(entry) == "mod";
        let mut collector = Collector {
            module: if is_top { module.clone() } else { child },
            children: if is_top { entries.iter().map(|entry| stem(entry)).collect() } else { BTreeSet::new() },
            source: Source { text: std::fs::read_to_string(entry).unwrap(), ..Source::default() },
        };
        collector.visit_file(&syn::parse_file(&collector.source.text).unwrap());
        sources.insert(collector.module, collector.source);
    }
}

/// The modules in the order in which a file declares them, without the tests.
fn layers(file: &str) -> Vec<String> {
    let names = file.lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'));
    names.filter(|name| *name != "tests").map(String::from).collect()
}

fn sources() -> BTreeMap<ModulePath, Source> {
    let mut sources = BTreeMap::new();
    for layer in layers(include_str!("../lib.rs")) {
        read_folder(&path(&format!("src/{layer}")), &vec![layer], &mut sources);
    }
    sources
}

/// The file that defines what a path names, following `pub use`.
fn definer(sources: &BTreeMap<ModulePath, Source>, path: &[String]) -> ModulePath {
    let depth = (1..=path.len()).take_while(|&depth| sources.contains_key(&path[..depth])).count();
    let module = &path[..depth];
    match path.get(depth).and_then(|name| sources.get(module)?.exports.get(name)) {
        Some(origin) if origin[..] != path[..=depth] => definer(sources, origin),
        _ => module.to_vec(),
    }
}

/// Within each folder, which of its files and subfolders imports which.
fn imports_by_folder(sources: &BTreeMap<ModulePath, Source>) -> BTreeMap<ModulePath, BTreeSet<[String; 2]>> {
    let mut folders: BTreeMap<ModulePath, BTreeSet<[String; 2]>> = BTreeMap::new();
    for (from, source) in sources {
        for import in &source.imports {
            let to = definer(sources, import);
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let member = |module: &ModulePath| module.get(shared).cloned().unwrap_or("mod".into());
            if *from != to {
                folders.entry(from[..shared].to_vec()).or_default().insert([member(from), member(&to)]);
            }
        }
    }
    folders
}

/// The imports that lie on a cycle or between two: what is left once first and last members are peeled off.
fn cyclic(mut imports: BTreeSet<[String; 2]>) -> BTreeSet<[String; 2]> {
    loop {
        let before = imports.clone();
        imports.retain(|[from, to]| {
            before.iter().any(|other| other[1] == *from) && before.iter().any(|other| other[0] == *to)
        });
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn a_module_imports_only_modules_above_it() {
    let sources = sources();
    let imports = imports_by_folder(&sources);
    let mut folders = vec![(Vec::new(), include_str!("../lib.rs"))];
    for group in ["geometry", "solve", "model", "app"].map(|name| vec![name.to_string()]) {
        folders.push((group.clone(), &sources[&group].text));
    }
    for (folder, text) in folders {
        let layers = layers(text);
        assert!(layers.len() >= 4);
        let rank = |name: &String| layers.iter().position(|layer| layer == name).unwrap_or(usize::MAX);
        for [from, to] in &imports[&folder] {
            // The benchmarks also call the public functions, as a program would.
            assert!(rank(to) < rank(from) || from == "benchmarks", "{from} imports {to}");
        }
    }
    for (module, source) in &sources {
        let may_use_egui = module.iter().take(2).any(|name| ["ui", "cli", "benchmarks"].contains(&name.as_str()));
        assert!(may_use_egui || !source.text.contains("egui::"), "{module:?} uses egui");
    }
}

#[test]
fn nothing_below_the_app_reads_a_clock() {
    let reads_clock =
        |text: &str| ["Instant", "SystemTime", "std::time", ".elapsed()"].iter().any(|word| text.contains(word));
    let sources = sources();
    let readers: Vec<&ModulePath> =
        sources.iter().filter(|(_, source)| reads_clock(&source.text)).map(|(module, _)| module).collect();
    // The command line times its work, so the search does find clocks.
    assert!(readers.iter().any(|module| module[0] == "app"));
    assert!(readers.iter().all(|module| ["app", "benchmarks"].contains(&module[0].as_str())), "{readers:?}");
}

#[test]
fn no_folder_has_an_import_cycle() {
    let folders = imports_by_folder(&sources());
    // One import by name, and one through a `pub use`: the scan sees both.
    assert!(folders[&vec!["solve".to_string(), "film".into()]].contains(&["plan".into(), "rescue".into()]));
    assert!(folders[&vec!["geometry".to_string(), "analysis".into()]].contains(&["joints".into(), "closest".into()]));
    let cycles: Vec<String> = folders
        .into_iter()
        .map(|(folder, imports)| (folder, cyclic(imports)))
        .filter(|(_, imports)| !imports.is_empty())
        .map(|(folder, imports)| format!("{}: {imports:?}", folder.join("/")))
        .collect();
    assert!(cycles.is_empty(), "{}", cycles.join("\n"));
}

#[test]
fn the_search_for_cycles_finds_one() {
    let imports = |pairs: &[[&str; 2]]| pairs.iter().map(|pair| pair.map(String::from)).collect::<BTreeSet<_>>();
    assert_eq!(cyclic(imports(&[["a", "b"], ["b", "c"], ["c", "b"], ["c", "d"]])), imports(&[["b", "c"], ["c", "b"]]));
}
