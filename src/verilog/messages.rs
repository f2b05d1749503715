//! Yosys's errors and warnings, with the user's files, lines and names.

use super::source::{Manifest, Marker, wire};
use crate::error::Error;

/// What Yosys calls the translated text.
pub(super) const TRANSLATION: &str = "design.sv";
const MOST_ERRORS: usize = 10;
/// Parts of warnings about what Yosys does inside, which the model does not depend on.
const NOISE: [&str; 7] = [
    "Replacing memory",
    "limited support for tri-state",
    "Latch inferred",
    "Complex async reset",
    "Async reset value",
    "is implicitly declared",
    "-Wunconnected-output-port",
];

pub(super) struct Message {
    is_error: bool,
    line: Option<usize>,
    text: String,
}

impl Message {
    fn parse(entry: &str) -> Option<Message> {
        let labels = [
            ("ERROR: ", true),
            (": error: ", true),
            (": fatal error: ", true),
            ("Warning: ", false),
            (": warning: ", false),
        ];
        let starts_entry =
            |before: &str| before.is_empty() || before == ":0:0" || before.contains(TRANSLATION);
        let (text, is_error) = labels
            .iter()
            .find_map(|&(label, is_error)| {
                let (_, text) = entry
                    .split_once(label)
                    .filter(|(before, _)| starts_entry(before))?;
                Some((text, is_error))
            })
            .or_else(|| entry.strip_prefix("error: ").map(|text| (text, true)))?;
        let place = entry
            .split_once(TRANSLATION)
            .and_then(|(_, rest)| rest.strip_prefix(':'));
        let line = place.and_then(|rest| {
            rest.split(|letter: char| !letter.is_ascii_digit())
                .next()?
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
        });
        // A second place would be one in the translation.
        let words = text.split(' ').map(|word| {
            if word.contains(TRANSLATION) {
                "(here)"
            } else {
                word
            }
        });
        Some(Message {
            is_error,
            line,
            text: words.collect::<Vec<&str>>().join(" ").replace("`\\", "`"),
        })
    }

    fn describe(&self, manifest: &Manifest) -> String {
        let missing = manifest.missing_modules.iter().find(|(name, _)| {
            self.text
                .starts_with(&format!("Module `{name}' referenced"))
        });
        let text = manifest.unescaped(&self.text);
        match (self.line, missing) {
            (_, Some((name, line))) => format!(
                "{}: there is no module `{name}`; add its file, or its folder with -y",
                manifest.origins.describe(*line)
            ),
            (Some(line), _) if manifest.reset_line == Some(line) => {
                format!("{}, or --reset: {text}", manifest.origins.describe(line))
            }
            (Some(line), _) => format!("{}: {text}", manifest.origins.describe(line)),
            (None, _) => text,
        }
    }
}

pub(super) struct Messages<'a> {
    list: Vec<Message>,
    manifest: &'a Manifest,
}

impl<'a> Messages<'a> {
    pub(super) fn new(log: &str, manifest: &'a Manifest) -> Messages<'a> {
        Messages {
            list: log.lines().filter_map(Message::parse).collect(),
            manifest,
        }
    }

    fn distinct(&self, keeps: impl Fn(&Message) -> bool) -> Vec<String> {
        let mut seen = rustc_hash::FxHashSet::<String>::default();
        let texts = self
            .list
            .iter()
            .filter(|own| keeps(own))
            .map(|own| own.describe(self.manifest));
        texts.filter(|text| seen.insert(text.clone())).collect()
    }

    pub(super) fn errors(&self) -> Vec<String> {
        let mut errors = self.distinct(|own| own.is_error && !own.text.contains("see full log"));
        errors.truncate(MOST_ERRORS);
        errors
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.distinct(|own| {
            !own.is_error
                && !NOISE
                    .iter()
                    .chain(&[wire::PREFIX])
                    .any(|part| own.text.contains(part))
        })
    }

    /// `read_verilog` makes a free wire of any name that it cannot resolve. The language allows that
    /// only for a port's connection and the target of `assign`.
    pub(super) fn ensure_names_resolved(&self) -> Result<(), Error> {
        for message in &self.list {
            let name = message
                .text
                .strip_prefix("Identifier `")
                .and_then(|rest| rest.strip_suffix("' is implicitly declared."));
            let is_allowed = |marker: &Marker| matches!((marker, name), (Marker::Module(module), Some(name)) if module.signals.get(name).is_some_and(|own| own.is_implicit));
            if let Some(name) = name.filter(|_| !self.manifest.markers.iter().any(is_allowed)) {
                let cause = if name.contains('.') {
                    "is a name that read_verilog cannot resolve; names in other instances need read_slang"
                } else {
                    "is not declared"
                };
                return Err(Error::new(
                    Message {
                        text: format!("`{name}` {cause}"),
                        ..*message
                    }
                    .describe(self.manifest),
                ));
            }
        }
        Ok(())
    }
}
