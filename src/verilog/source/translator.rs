//! What the passes of the translation share.

use rustc_hash::FxHashMap;

use super::Sources;
use super::edits::Edits;
use super::expressions::Arrays;
use super::manifest::{Definition, ESCAPED, Manifest, Marker, wire};
use super::outline::{Outline, Unit, UnitKind};
use super::tokens::Tokens;
use super::top::Hierarchy;
use crate::format::is_identifier;
use crate::verilog::request::{Reader, Request};

pub(super) struct Translator<'a> {
    pub(super) sources: &'a Sources,
    pub(super) tokens: &'a Tokens,
    pub(super) outline: &'a Outline,
    pub(super) request: &'a Request,
    pub(super) reader: Reader,
    pub(super) hierarchy: Hierarchy,
    pub(super) top: usize,
    /// By unit, whether Yosys gets to see it.
    pub(super) is_used: Vec<bool>,
    pub(super) edits: Edits<'a>,
    pub(super) manifest: Manifest,
    /// By item, the declarations that go before it, and the items that go after it.
    pub(super) additions: FxHashMap<usize, [String; 2]>,
    /// By unit, what goes at the start of its body.
    pub(super) openings: Vec<String>,
    pub(super) arrays: Arrays<'a>,
    /// By token of the sources, whether it belongs to a statement whose text no reader sees.
    pub(super) is_unread: Vec<bool>,
    /// Those of the statement that is being translated, each with the end of its text.
    pub(super) definitions: Vec<(usize, Definition)>,
    pub(super) escaped: FxHashMap<&'a str, usize>,
}

impl<'a> Translator<'a> {
    /// Returns its name.
    pub(super) fn add_marker(&mut self, marker: Marker) -> String {
        self.manifest.markers.push(marker);
        format!("{}{}", wire::PREFIX, self.manifest.markers.len() - 1)
    }

    pub(super) fn add_before(&mut self, item: usize, text: &str) {
        self.additions.entry(item).or_default()[0].extend([text, " "]);
    }

    pub(super) fn add_after(&mut self, item: usize, text: &str) {
        self.additions.entry(item).or_default()[1].extend([text, " "]);
    }

    /// The unit around a scope, if Yosys elaborates it and it can have wires.
    pub(super) fn elaborated_unit(&self, scope: usize) -> Option<(usize, &'a Unit)> {
        let number = self.outline.scopes[scope]
            .unit
            .filter(|&unit| self.is_used[unit])?;
        Some((number, &self.outline.units[number]))
            .filter(|(_, unit)| unit.kind != UnitKind::Package)
    }

    pub(super) fn is_in_use(&self, item: usize) -> bool {
        self.outline
            .unit_of(item)
            .is_none_or(|unit| self.is_used[unit])
    }

    /// What the netlist calls a name of the source.
    pub(super) fn netlist_name(&self, name: &str) -> String {
        match (self.escaped.get(name), name.strip_prefix('\\')) {
            (Some(number), _) => format!("{ESCAPED}{number}$"),
            (None, bare) => bare
                .filter(|bare| is_identifier(bare))
                .unwrap_or(name)
                .to_owned(),
        }
    }

    pub(super) fn warn(&mut self, at: usize, text: impl std::fmt::Display) {
        self.manifest
            .warnings
            .push(self.tokens.error(at, text).to_string());
    }
}
