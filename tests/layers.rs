//! Imports go one way: a module uses only those that `src/lib.rs` declares before it.

use std::fs;
use std::path::{Path, PathBuf};

/// The files at `path`, apart from tests, which may use anything.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// What follows each `crate::` in the code. A group such as `crate::{a, b}` gives an empty name.
fn imports(text: &str) -> Vec<&str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let paths = lines.flat_map(|line| line.split("crate::").skip(1));
    paths
        .map(|path| {
            path.split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap()
        })
        .collect()
}

#[test]
fn no_module_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let library = fs::read_to_string(root.join("lib.rs")).unwrap();
    let layers: Vec<&str> = library
        .lines()
        .filter_map(|line| {
            line.trim_start_matches("pub ")
                .strip_prefix("mod ")?
                .strip_suffix(';')
        })
        .take_while(|&layer| layer != "testing")
        .collect();
    let (mut checked, mut upward) = (0, Vec::new());
    for (height, layer) in layers.iter().enumerate() {
        let folder = root.join(layer);
        for file in sources(&if folder.is_dir() {
            folder
        } else {
            folder.with_extension("rs")
        }) {
            for import in imports(&fs::read_to_string(&file).unwrap()) {
                checked += 1;
                if !layers[..=height].contains(&import) {
                    upward.push(format!("{} uses crate::{import}", file.display()));
                }
            }
        }
    }
    assert!(checked > 300, "only {checked} imports were found");
    assert!(upward.is_empty(), "{upward:#?}");
}
