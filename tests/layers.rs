//! Imports go one way: a module uses only those that `src/lib.rs` declares before it, and the
//! files inside some modules form no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// The modules whose files must import each other in no circle.
const WITHOUT_CIRCLES: &[&str] = &["driver", "bench", "cli", "transform"];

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

/// The lines of a file, without its comments and its tests.
fn code(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines()
        .filter(|line| !line.trim_start().starts_with("//"))
}

/// What follows each `crate::` in the code. A group such as `crate::{a, b}` gives an empty name.
fn imports(text: &str) -> Vec<&str> {
    let paths = code(text).flat_map(|line| line.split("crate::").skip(1));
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
    let mut checked = 0;
    let mut upward = Vec::new();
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

/// A path from the root of the crate, such as `transform::words::refine`.
type Name = Vec<String>;

/// By module, its code as words and signs.
struct Modules(BTreeMap<Name, Vec<String>>);

fn tokens(text: &str) -> Vec<String> {
    let is_in_word = |c: &u8| c.is_ascii_alphanumeric() || *c == b'_' || !c.is_ascii();
    let belong_together = |a: &u8, b: &u8| is_in_word(a) && is_in_word(b) || [*a, *b] == *b"::";
    code(text)
        .flat_map(|line| line.as_bytes().chunk_by(belong_together))
        .map(|token| String::from_utf8_lossy(token).into_owned())
        .filter(|token| !token.trim().is_empty())
        .collect()
}

/// Takes a path such as `a::{b, c::d}` off the front of `tokens`, and returns `a::b` and `a::c::d`.
fn take_paths(tokens: &mut &[String], mut prefix: Name) -> Vec<Name> {
    while let Some(token) = tokens.split_off_first() {
        if token == "{" {
            let mut paths = Vec::new();
            while tokens[0] != "}" {
                match tokens[0].as_str() {
                    "," => *tokens = &tokens[1..],
                    "as" => *tokens = &tokens[2..],
                    _ => paths.extend(take_paths(tokens, prefix.clone())),
                }
            }
            *tokens = &tokens[1..];
            return paths;
        }
        prefix.push(token.clone());
        if tokens.first().is_none_or(|next| next != "::") {
            break;
        }
        *tokens = &tokens[1..];
    }
    vec![prefix]
}

impl Modules {
    /// From each file's path below `src`, and its text.
    fn of(files: impl IntoIterator<Item = (PathBuf, String)>) -> Modules {
        let module = |(path, text): (PathBuf, String)| {
            let path = path.with_extension("");
            let parts = path.iter().map(|part| part.to_str().unwrap().to_owned());
            (parts.filter(|part| part != "mod").collect(), tokens(&text))
        };
        Modules(files.into_iter().map(module).collect())
    }

    /// The paths in a module, each with whether it is only passed on by a `pub use`.
    fn paths(&self, module: &Name) -> Vec<(Name, bool)> {
        let all = &self.0[module];
        let mut paths = Vec::new();
        let mut rest = &all[..];
        while !rest.is_empty() {
            if rest.get(1).is_none_or(|next| next != "::") || rest[0] == "{" {
                rest = &rest[1..];
                continue;
            }
            let before = &all[..all.len() - rest.len()];
            let is_export = matches!(before, [.., a, b] if (a == "pub" || a == ")") && b == "use");
            let found = take_paths(&mut rest, Name::new());
            // `pub(in crate::cli)` imports nothing.
            if matches!(before, [.., a, b] if a == "(" && b == "in") {
                continue;
            }
            paths.extend(found.into_iter().map(|path| (path, is_export)));
        }
        paths
    }

    /// The module that defines what `path` names in `module`. None if it is none of these.
    fn resolve(&self, module: &Name, path: &[String]) -> Option<Name> {
        let mut place = module.clone();
        for (position, part) in path.iter().enumerate() {
            let child = [&place[..], std::slice::from_ref(part)].concat();
            match part.as_str() {
                "crate" => place.clear(),
                "super" => drop(place.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => place = child,
                _ if position == 0 || !self.0.contains_key(&place) => return None,
                _ => {
                    let mut exports = self.paths(&place).into_iter();
                    let source =
                        exports.find(|(own, is_export)| *is_export && own.last() == Some(part));
                    return source
                        .map_or(Some(place.clone()), |(own, _)| self.resolve(&place, &own));
                }
            }
        }
        Some(place)
    }

    fn imports(&self) -> BTreeSet<(Name, Name)> {
        let mut imports = BTreeSet::new();
        for module in self.0.keys() {
            let used = self
                .paths(module)
                .into_iter()
                .filter(|(_, is_export)| !is_export);
            let others = used.filter_map(|(path, _)| self.resolve(module, &path));
            imports.extend(
                others
                    .filter(|other| other != module)
                    .map(|other| (module.clone(), other)),
            );
        }
        imports
    }

    /// The imports that lie on a circle, or on the way from one to another.
    fn circles(&self) -> Vec<String> {
        let mut imports = self.imports();
        loop {
            let (users, used): (BTreeSet<Name>, BTreeSet<Name>) = imports.iter().cloned().unzip();
            if users == used {
                let describe = |(user, used): &(Name, Name)| {
                    format!("{} uses {}", user.join("::"), used.join("::"))
                };
                return imports.iter().map(describe).collect();
            }
            imports.retain(|(user, other)| used.contains(user) && users.contains(other));
        }
    }
}

#[test]
fn the_files_of_a_module_import_each_other_in_no_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for folder in WITHOUT_CIRCLES {
        let files = sources(&root.join(folder)).into_iter();
        let files = files.filter(|file| file.extension().is_some_and(|end| end == "rs"));
        let modules = Modules::of(files.map(|file| {
            let text = fs::read_to_string(&file).unwrap();
            (file.strip_prefix(&root).unwrap().to_owned(), text)
        }));
        let found = modules.imports().len();
        assert!(
            found >= modules.0.len(),
            "{folder}: only {found} imports were found"
        );
        let circles = modules.circles();
        assert!(circles.is_empty(), "{circles:#?}");
    }
}

#[test]
fn a_circle_is_found_however_its_imports_are_spelled() {
    let circles = |last: &str| {
        let files = [
            (
                "top/mod.rs",
                "mod a; mod b; pub(crate) use a::A; use b::helper; struct Own;",
            ),
            ("top/a.rs", "use super::{b::{self, B as C}};"),
            ("top/b.rs", last),
        ];
        Modules::of(files.map(|(path, text)| (path.into(), text.to_owned()))).circles()
    };
    assert!(circles("use crate::other::A;\n// super::A").is_empty());
    assert!(circles("pub(in crate::top) struct B;").is_empty());
    for last in [
        "use super::A;",
        "use crate::top::{a, b};",
        "fn f() { super::a::g() }",
    ] {
        assert_eq!(
            circles(last),
            ["top::a uses top::b", "top::b uses top::a"],
            "{last}"
        );
    }
    assert_eq!(
        circles("use super::Own;"),
        ["top uses top::b", "top::b uses top"]
    );
}
