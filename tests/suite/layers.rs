//! Imports point one way, down the layers of `docs/architecture.md`.

use std::path::{Path, PathBuf};

/// From the bottom. A folder may import itself and those before it.
const LAYERS: [&str; 12] = [
    "base", "input", "law", "book", "models", "engine", "sections", "study", "demo", "report",
    "tui", "cli",
];

/// What a layer must not know of, although it lies below.
const UNKNOWN: [(&str, &str); 3] = [("models", "input"), ("engine", "models"), ("tui", "models")];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| !path.file_stem().unwrap().eq_ignore_ascii_case("tests"));
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_file_imports_a_layer_above_its_own() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut faults = Vec::new();
    for (rank, layer) in LAYERS.iter().enumerate() {
        let unknown = UNKNOWN.iter().filter(|(own, _)| own == layer).map(|(_, other)| other);
        let forbidden: Vec<_> = LAYERS[rank + 1..].iter().chain(unknown).collect();
        for path in sources(&src.join(layer)) {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for other in
                forbidden.iter().filter(|other| code.contains(&format!("crate::{other}::")))
            {
                faults.push(format!("{} imports {other}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_folder_is_a_layer() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in std::fs::read_dir(src).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(LAYERS.contains(&name) || ["lib.rs", "main.rs"].contains(&name), "{name}");
    }
}
