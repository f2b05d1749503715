//! The sources as text: preprocessed, outlined, and translated into what Yosys reads rightly.

mod assertions;
mod assignments;
mod checkers;
mod declaration;
mod dry_run;
mod edits;
mod expansion;
mod expressions;
mod grammar;
mod items;
mod keywords;
mod lexeme;
mod macros;
mod manifest;
mod monitors;
mod names;
mod outline;
mod preprocess;
mod procedures;
mod property;
mod sampled;
mod signals;
mod statements;
mod temporal;
#[cfg(test)]
pub(super) mod tests;
mod tokens;
mod top;
mod translate;
mod translator;
mod units;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use wildmatch::WildMatch;

use super::request::{Request, is_header};
use crate::error::Error;
pub(super) use assignments::{Assignments, Decision, Item, ItemPlace, Outcome};
pub(crate) use dry_run::dry_run;
pub(super) use manifest::{
    DeclaredSignal, Defined, Layout, Manifest, Marker, Module, Monitor, Statement, Timing,
    attribute, wire,
};
use names::Names;
use outline::{ItemKind, Outline, Unit, UnitKind};
pub(crate) use preprocess::read_text;
use preprocess::{Origins, Preprocessor};
use property::Form;
use tokens::Tokens;

pub(super) const NOTHING_TO_CHECK: &str =
    "there is nothing to check: the design has no assertion and no cover";

pub(super) struct Sources {
    tokens: Tokens,
    outline: Outline,
    names: Names,
    /// By assertion. An error is the reason for which it is not checked.
    forms: Vec<Result<Form, String>>,
    /// The first line that comes from a library.
    library_start: usize,
    main_file: PathBuf,
    warnings: Vec<String>,
    /// The modules that the user has made black boxes.
    emptied: FxHashSet<String>,
}

impl Sources {
    pub(super) fn read(request: &Request) -> Result<Sources, Error> {
        Ok(Sources::outlined(request)?
            .with_checkers_written_out()?
            .with_black_boxes(&request.black_boxes)?
            .with_forms())
    }

    fn new(
        code: &str,
        origins: Origins,
        library_start: usize,
        main_file: &Path,
    ) -> Result<Sources, Error> {
        let tokens = Tokens::new(code.to_owned(), origins)?;
        Ok(Sources {
            outline: items::outline(&tokens)?,
            tokens,
            names: Names::default(),
            forms: Vec::new(),
            library_start,
            main_file: main_file.to_owned(),
            warnings: Vec::new(),
            emptied: FxHashSet::default(),
        })
    }

    /// Projects use the macro `YOSYS` both to add assertions and to take them away. So where the
    /// sources ask for it, they are read both ways, and the way with more assertions wins.
    fn outlined(request: &Request) -> Result<Sources, Error> {
        let mut asks_for_yosys = false;
        let with = Sources::read_with(request, &["FORMAL", "YOSYS"], &mut asks_for_yosys);
        if !asks_for_yosys || request.macros.iter().any(|given| given.name == "YOSYS") {
            return with;
        }
        let (mut chosen, other, advice) = match (
            with,
            Sources::read_with(request, &["FORMAL"], &mut asks_for_yosys),
        ) {
            (Ok(with), Ok(without)) if without.legal_assertions() > with.legal_assertions() => {
                (without, with, "with")
            }
            (Ok(with), Ok(without)) => (with, without, "without"),
            (with, without) => return with.or_else(|error| without.map_err(|_| error)),
        };
        let places: FxHashSet<String> = chosen.assertion_places().collect();
        chosen.warnings.extend(other.assertion_places().filter(|place| !places.contains(place)).map(|place| {
            format!("{place}: this property is left out, since it exists only {advice} the macro YOSYS")
        }));
        Ok(chosen)
    }

    fn legal_assertions(&self) -> usize {
        let is_temporal = |text: &str| matches!(text, "|->" | "|=>" | "##");
        let assertions = self.outline.assertions.iter();
        assertions
            .filter(|own| {
                own.is_concurrent || !self.tokens.texts(own.body.clone()).any(is_temporal)
            })
            .count()
    }

    fn assertion_places(&self) -> impl Iterator<Item = String> {
        let tokens = &self.tokens;
        self.outline
            .assertions
            .iter()
            .map(|own| tokens.origins.describe(tokens.line(own.keyword)))
    }

    fn read_with(
        request: &Request,
        predefined: &[&str],
        asks_for_yosys: &mut bool,
    ) -> Result<Sources, Error> {
        let mut preprocessor = Preprocessor::new(request, predefined);
        let sources = Sources::read_through(request, &mut preprocessor);
        *asks_for_yosys = preprocessor.asks_for_yosys;
        sources
    }

    fn read_through(
        request: &Request,
        preprocessor: &mut Preprocessor<'_>,
    ) -> Result<Sources, Error> {
        let files = in_reading_order(&request.files)?;
        files
            .iter()
            .try_for_each(|file| preprocessor.add_file(file))?;
        let library_start = preprocessor.origins.line_count();
        for file in &request.library_files {
            preprocessor.add_file(file)?;
        }
        let outlined = |code: &str, origins: Origins| {
            Sources::new(code, origins, library_start, request.main_file())
        };
        let named = outlined(&preprocessor.code, preprocessor.origins.clone())?;
        let mut known: FxHashSet<String> = FxHashSet::default();
        let mut more = named.missing_files(request, &mut known);
        if more.is_empty() {
            return Ok(named);
        }
        // Each round looks only at the files that it has added.
        while !more.is_empty() {
            let (start, line_count) = (preprocessor.code.len(), preprocessor.origins.line_count());
            for file in &more {
                preprocessor.add_file(file)?;
            }
            let added = outlined(
                &preprocessor.code[start..],
                preprocessor
                    .origins
                    .starting_at(line_count.saturating_sub(1)),
            )?;
            more = added.missing_files(request, &mut known);
        }
        outlined(&preprocessor.code, preprocessor.origins.clone())
    }

    /// The files in the library's folders that are named like a module, an interface or a package
    /// that the sources lack. `known` has the names that need no search, and gains those of the sources.
    fn missing_files(&self, request: &Request, known: &mut FxHashSet<String>) -> Vec<PathBuf> {
        let Sources {
            tokens, outline, ..
        } = self;
        if request.library_folders.is_empty() {
            return Vec::new();
        }
        let instantiated = outline.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Instance { module, .. } => Some(*module),
            ItemKind::Bind { instance, .. } => Some(instance.start),
            _ => None,
        });
        let interfaces = outline
            .units
            .iter()
            .flat_map(|unit| tokens.split(unit.ports.clone(), &[","]))
            .map(|port| port.start);
        let packages = (0..tokens.len()).filter(|&at| tokens.is(at + 1, "::"));
        known.extend(outline.units.iter().map(|unit| unit.name.clone()));
        let extensions = || {
            request
                .library_extensions
                .iter()
                .map(String::as_str)
                .chain([".sv", ".v"])
        };
        let find = |name: &str| {
            let in_folder = |folder: &PathBuf| {
                extensions()
                    .map(|end| folder.join(format!("{name}{end}")))
                    .find(|path| path.is_file())
            };
            request.library_folders.iter().find_map(in_folder)
        };
        let names = packages
            .chain(instantiated)
            .chain(interfaces)
            .filter(|&at| tokens.is_name(at))
            .map(|at| tokens.text(at));
        names
            .filter(|name| !known.contains(*name) && known.insert((*name).to_owned()))
            .filter_map(find)
            .filter(|path| !tokens.origins.files.contains(path))
            .collect()
    }

    fn is_in_library(&self, unit: usize) -> bool {
        self.tokens.line(self.outline.units[unit].span.start) >= self.library_start
    }

    fn with_black_boxes(mut self, patterns: &[String]) -> Result<Sources, Error> {
        for text in patterns {
            let pattern = WildMatch::new(text);
            let modules = self
                .outline
                .units
                .iter()
                .filter(|unit| unit.kind == UnitKind::Module);
            let names = modules.map(|unit| unit.name.clone());
            let names = Vec::from_iter(names.filter(|name| pattern.matches(name)));
            if names.is_empty() {
                let cause = format!("no module fits `{text}` of --blackbox");
                return Err(Error::new(cause).in_file(self.name()));
            }
            self.warnings.extend(names.iter().map(|name| {
                format!("--blackbox leaves out all properties of the instances inside `{name}`")
            }));
            self.emptied.extend(names);
        }
        Ok(self)
    }

    fn is_black_box(&self, unit: &Unit) -> bool {
        self.emptied.contains(&unit.name)
            || ["blackbox", "black_box", "syn_black_box"]
                .iter()
                .any(|name| self.tokens.has_attribute(unit.span.start, name))
    }

    pub(super) fn reads_data_files(&self) -> bool {
        self.tokens
            .texts(0..self.tokens.len())
            .any(|text| text.starts_with("$readmem"))
    }

    /// What a message calls the design as a whole.
    pub(super) fn name(&self) -> std::path::Display<'_> {
        self.main_file.display()
    }
}

/// Each file once, with the headers first. A header that another file includes is read only there.
fn in_reading_order(files: &[PathBuf]) -> Result<Vec<&Path>, Error> {
    let mut seen: FxHashSet<PathBuf> = FxHashSet::default();
    let distinct = files
        .iter()
        .filter(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.to_path_buf())));
    let (mut headers, others): (Vec<&Path>, Vec<&Path>) = distinct
        .map(PathBuf::as_path)
        .partition(|file| is_header(file));
    if !headers.is_empty() {
        for file in files {
            let text = read_text(file)?;
            let directives = text
                .lines()
                .filter_map(|line| line.trim_start().strip_prefix("`include"));
            for included in directives.filter_map(|rest| rest.split(['"', '<', '>']).nth(1)) {
                headers.retain(|header| header.file_name() != Path::new(included).file_name());
            }
        }
    }
    Ok([headers, others].concat())
}
