//! The results file: a header, then one JSON object per line, only ever appended to.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::file_error::failed;
use super::results::{Record, Results};
use crate::error::{Error, Place};

const HEADER: &[u8] = b"{\"format\":\"picket-bench\",\"version\":1}\n";

/// A results file, locked for appending.
pub(super) struct Store {
    path: PathBuf,
    file: File,
    results: Results,
}

impl Store {
    /// Opens or creates the file, and removes a last line that a crash cut short.
    pub fn open(path: &Path) -> Result<Store, Error> {
        let mut options = File::options();
        let opened = options.read(true).append(true).create(true).open(path);
        let mut file = opened.map_err(failed(path))?;
        // Some cluster file systems have no locks; only a lock that is held stops us.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(failed(path)(
                "another `picket bench` is writing to this file",
            ));
        }
        if !file.metadata().map_err(failed(path))?.is_file() {
            return Err(failed(path)("results need a regular file"));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed(path))?;
        let (results, intact) = parse(&bytes).map_err(|error| error.in_file(path.display()))?;
        file.set_len(intact.len() as u64).map_err(failed(path))?;
        match intact.last() {
            None => file.write_all(HEADER).map_err(failed(path))?,
            Some(b'\n') => {}
            Some(_) => file.write_all(b"\n").map_err(failed(path))?,
        }
        Ok(Store {
            path: path.to_owned(),
            file,
            results,
        })
    }

    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Puts on disk those records that are news; none of them if one conflicts with the file.
    /// After an error the store is of no further use.
    pub fn append(&mut self, records: &[Record]) -> Result<(), Error> {
        let mut lines = Vec::new();
        for record in records {
            let absorbed = self.results.absorb(record);
            if absorbed.map_err(|error| error.in_file(self.path.display()))? {
                serde_json::to_writer(&mut lines, record).map_err(failed(&self.path))?;
                lines.push(b'\n');
            }
        }
        let written = self.file.write_all(&lines);
        written
            .and_then(|()| self.file.sync_data())
            .map_err(failed(&self.path))
    }
}

/// Reads a results file, which may still be growing.
pub(crate) fn read(path: &Path) -> Result<Results, Error> {
    let bytes = fs::read(path).map_err(failed(path))?;
    let (results, _) = parse(&bytes).map_err(|error| error.in_file(path.display()))?;
    Ok(results)
}

/// Adds `parts` to `output`, all or nothing, and returns the number of runs it then holds.
pub(crate) fn merge(parts: &[PathBuf], output: &Path) -> Result<usize, Error> {
    let mut merged = Results::default();
    for part in parts {
        for record in read(part)?.records() {
            merged
                .absorb(&record)
                .map_err(|error| error.in_file(part.display()))?;
        }
    }
    let mut store = Store::open(output)?;
    store.append(&merged.records())?;
    Ok(store.results.runs().count())
}

/// The results, and `bytes` without a torn last line.
fn parse(bytes: &[u8]) -> Result<(Results, &[u8]), Error> {
    let mut results = Results::default();
    if bytes.len() < HEADER.len() && HEADER.starts_with(bytes) {
        return Ok((results, &[]));
    }
    let mut lines = (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n'));
    check_header(lines.next().map_or(&[], |(_, line)| line))?;
    for (number, line) in lines.filter(|(_, line)| !line.trim_ascii().is_empty()) {
        let place = Place::Line(number);
        match serde_json::from_slice(line) {
            Ok(record) => results
                .absorb(&record)
                .map_err(|cause| Error::at(place, cause))?,
            Err(_) if !line.ends_with(b"\n") => {
                return Ok((results, &bytes[..bytes.len() - line.len()]));
            }
            Err(cause) => {
                let cause = cause.to_string();
                let cause = cause.split(" at line ").next().unwrap_or_default();
                return Err(Error::at(place, format!("damaged entry: {cause}")));
            }
        };
    }
    Ok((results, bytes))
}

fn check_header(line: &[u8]) -> Result<(), Error> {
    #[derive(Deserialize)]
    struct Header {
        format: String,
        version: u64,
    }
    let header = serde_json::from_slice::<Header>(line).ok();
    let cause = match header.filter(|header| header.format == "picket-bench") {
        Some(Header { version: 1, .. }) => return Ok(()),
        Some(Header { version, .. }) => format!("results of version {version} need a newer picket"),
        None => "not a results file of `picket bench`".to_owned(),
    };
    Err(Error::at(Place::Line(1), cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &[u8] = include_bytes!("../../tests/cli/results-v1.jsonl");

    #[test]
    fn a_file_cut_at_any_byte_keeps_every_whole_entry() {
        let is_run = |line: &&[u8]| line.starts_with(b"{\"kind\":\"run\"") && line.ends_with(b"}");
        for length in 0..=FIXTURE.len() {
            let bytes = &FIXTURE[..length];
            let (results, intact) = parse(bytes).unwrap();
            let whole = bytes.split(|&byte| byte == b'\n').filter(is_run).count();
            assert_eq!(results.runs().count(), whole, "cut at {length}");
            assert!(!bytes[intact.len()..].contains(&b'\n'));
            assert_eq!(parse(intact).unwrap().1, intact);
        }
    }

    #[test]
    fn damage_and_foreign_files_are_named() {
        let message = |bytes: &[u8]| parse(bytes).unwrap_err().to_string();
        assert!(message(b"notes").starts_with("line 1: not a results file"));
        assert!(message(b"{\"format\":\"picket-bench\",\"version\":2}\n").contains("version 2"));
        assert!(message(&[HEADER, b"{\"kind\":\n"].concat()).starts_with("line 2: damaged"));
    }

    #[test]
    fn keys_and_kinds_of_later_releases_are_ignored() {
        let later = br#"{"kind":"weather","sky":"blue"}
{"kind":"model","name":"new.aig","latches":3}
"#;
        let results = parse(&[FIXTURE, later].concat()).unwrap().0;
        assert!(results.models.contains_key("new.aig"));
    }
}
