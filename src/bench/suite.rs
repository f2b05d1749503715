//! Finds the models of a suite: a folder, or a manifest with `file` and `verdict` columns.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::checker::Satisfiability;
use super::file_error::failed;
use crate::error::{Error, Place};

const FORMATS: [&str; 4] = [".aig", ".aag", ".btor", ".btor2"];
const COMPRESSIONS: [&str; 3] = ["", ".gz", ".xz"];

pub(super) struct SuiteModel {
    /// The path from the folder or the manifest, so that results do not depend on where those are.
    pub name: String,
    pub path: PathBuf,
    pub expected: Option<Satisfiability>,
}

type Listing = BTreeMap<PathBuf, Option<Satisfiability>>;

/// The suite's models, sorted so that every machine deals the same shards.
pub(super) fn load(suite: &Path) -> Result<Vec<SuiteModel>, Error> {
    let (folder, listing) = if suite.is_dir() {
        (suite, list_folder(suite)?)
    } else {
        (suite.parent().unwrap_or(suite), read_manifest(suite)?)
    };
    if listing.is_empty() {
        return Err(failed(suite)(
            "no models here (.aig, .aag, .btor, .btor2, or those compressed)",
        ));
    }
    let models = listing.into_iter().map(|(file, expected)| SuiteModel {
        name: file.to_str().map_or_else(
            || {
                file.as_os_str()
                    .as_encoded_bytes()
                    .escape_ascii()
                    .to_string()
            },
            str::to_owned,
        ),
        path: folder.join(file),
        expected,
    });
    Ok(models.collect())
}

/// The ending that marks a file as a model, such as `.aig.gz`.
pub(super) fn model_suffix(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    FORMATS
        .iter()
        .flat_map(|format| COMPRESSIONS.map(|compression| format!("{format}{compression}")))
        .find(|suffix| name.ends_with(suffix))
}

fn list_folder(root: &Path) -> Result<Listing, Error> {
    let manifest = root.join("expected.tsv");
    let mut listing = if manifest.exists() {
        read_manifest(&manifest)?
    } else {
        Listing::new()
    };
    let mut pending = vec![PathBuf::new()];
    while let Some(relative) = pending.pop() {
        let folder = root.join(&relative);
        for entry in fs::read_dir(&folder).map_err(failed(&folder))? {
            let entry = entry.map_err(failed(&folder))?;
            let file = relative.join(entry.file_name());
            // Links to folders are not followed, as they may form a cycle.
            if entry.file_type().map_err(failed(&folder))?.is_dir() {
                pending.push(file);
            } else if model_suffix(&file).is_some() && entry.path().is_file() {
                listing.entry(file).or_default();
            }
        }
    }
    Ok(listing)
}

fn read_manifest(manifest: &Path) -> Result<Listing, Error> {
    let bytes = fs::read(manifest).map_err(failed(manifest))?;
    let text = String::from_utf8_lossy(&bytes);
    let folder = manifest.parent().unwrap_or(manifest);
    parse_manifest(&text, |file| folder.join(file).is_file())
        .map_err(|error| error.in_file(manifest.display()))
}

fn parse_manifest(text: &str, exists: impl Fn(&Path) -> bool) -> Result<Listing, Error> {
    let mut rows = (1..)
        .zip(text.trim_start_matches('\u{feff}').lines())
        .filter(|(_, line)| !line.trim().is_empty())
        .map(|(number, line)| {
            (
                Place::Line(number),
                line.split('\t').map(str::trim).collect(),
            )
        });
    let (place, header): (_, Vec<_>) = rows.next().unwrap_or((Place::Line(1), Vec::new()));
    let column = |title| header.iter().position(|&cell| cell == title);
    let file_column = column("file").ok_or_else(|| {
        Error::at(
            place,
            "expected a folder, or a tab-separated manifest with a `file` column",
        )
    })?;
    let mut listing = Listing::new();
    for (place, row) in rows {
        let cell = |column: Option<usize>| *column.and_then(|index| row.get(index)).unwrap_or(&"");
        let expected = match cell(column("verdict")) {
            "sat" => Some(Satisfiability::Sat),
            "unsat" => Some(Satisfiability::Unsat),
            "unknown" | "-" | "" => None,
            other => {
                return Err(Error::at(
                    place,
                    format!("{other:?} is not sat, unsat or unknown"),
                ));
            }
        };
        let name = cell(Some(file_column));
        let parts = Path::new(name).components();
        let file: PathBuf = parts.filter(|&part| part != Component::CurDir).collect();
        if !exists(&file) {
            return Err(Error::at(place, format!("there is no file {name:?}")));
        }
        if listing.insert(file, expected).is_some() {
            return Err(Error::at(place, format!("{name:?} is listed twice")));
        }
    }
    Ok(listing)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn manifests_from_spreadsheets_are_read() {
        let text = "\u{feff}verdict\tfile\tnote\r\nsat \t./a b.aig\tx\r\n\r\n-\t\"c.aig";
        let expected = [
            ("a b.aig".into(), Some(Satisfiability::Sat)),
            ("\"c.aig".into(), None),
        ];
        assert_eq!(
            parse_manifest(text, |_| true).unwrap(),
            Listing::from(expected)
        );
    }

    #[test]
    fn faults_in_a_manifest_name_their_line() {
        for (text, message) in [
            ("aag 0 0 0 0 0\n", "line 1: expected a folder"),
            ("file\tverdict\n\na\tsafe\n", "line 3: \"safe\" is not"),
            ("file\na\n./a\n", "line 3: \"./a\" is listed twice"),
            ("file\na\nb\n", "line 3: there is no file \"b\""),
        ] {
            let error = parse_manifest(text, |file| file == "a").unwrap_err();
            assert!(error.to_string().starts_with(message), "{error}");
        }
    }
}
