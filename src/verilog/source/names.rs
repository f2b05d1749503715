//! What a name means in a scope, as far as named sequences and properties need that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration;
use super::outline::{ItemKind, Outline, ProcedureKind, UnitKind};
use super::tokens::{Span, Tokens};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A sequence, a property or a `let`, with the token of its name.
    Template(usize),
    /// A variable that is declared with a value.
    Initialised,
    Other,
}

/// A meaning, and the scope that declares it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Found {
    pub(super) scope: usize,
    pub(super) meaning: Meaning,
}

#[derive(Default)]
pub(super) struct Names {
    /// By name, each scope that declares it.
    declared: FxHashMap<String, FxHashMap<usize, Meaning>>,
    /// By scope, the scopes of the packages that it imports from, each with the name or `*`.
    imports: FxHashMap<usize, Vec<(usize, String)>>,
    /// By name, the scope of each package.
    packages: FxHashMap<String, usize>,
    /// Those of all sequences and properties.
    temporal: FxHashSet<String>,
}

impl Names {
    pub(super) fn of(tokens: &Tokens, outline: &Outline) -> Names {
        let mut names = Names::default();
        let is_needed = outline.assertions.iter().any(|own| own.is_concurrent)
            || outline
                .scopes
                .iter()
                .any(|own| !own.temporal_names.is_empty())
            || outline
                .units
                .iter()
                .any(|unit| unit.kind == UnitKind::Checker);
        if !is_needed {
            return names;
        }
        for unit in outline
            .units
            .iter()
            .filter(|unit| unit.kind == UnitKind::Package)
        {
            names.packages.insert(unit.name.clone(), unit.scope);
        }
        for unit in &outline.units {
            names.add_imports(tokens, unit.span.start..unit.body.start, unit.scope);
            for parameter in declaration::of_list(tokens, unit.parameters.clone(), unit.scope) {
                names.add(tokens.text(parameter.name), unit.scope, Meaning::Other);
            }
        }
        for own in &outline.declarations {
            let meaning = if own.has_initialiser(tokens) {
                Meaning::Initialised
            } else {
                Meaning::Other
            };
            names.add(tokens.text(own.name), own.scope, meaning);
            let list = tokens
                .find(own.prefix.clone(), &["{"])
                .filter(|_| own.has_keyword(tokens, &["enum"]));
            for member in list
                .into_iter()
                .flat_map(|at| tokens.split(tokens.inside(at), &[","]))
            {
                names.add(tokens.text(member.start), own.scope, Meaning::Other);
            }
        }
        for item in &outline.items {
            let first = item.span.start;
            match &item.kind {
                ItemKind::Procedure(own) if let ProcedureKind::Subroutine(name) = own.kind => {
                    names.add(tokens.text(name), item.scope, Meaning::Other);
                }
                ItemKind::Other if tokens.is(first, "let") => names.add(
                    tokens.text(first + 1),
                    item.scope,
                    Meaning::Template(first + 1),
                ),
                ItemKind::Other => names.add_imports(tokens, item.span.clone(), item.scope),
                _ => {}
            }
        }
        for (number, scope) in outline.scopes.iter().enumerate() {
            if let Some(counter) = scope.counter {
                names.add(tokens.text(counter), number, Meaning::Other);
            }
            for &name in &scope.temporal_names {
                names.add(tokens.text(name), number, Meaning::Template(name));
                names.temporal.insert(tokens.text(name).to_owned());
            }
        }
        names
    }

    fn add(&mut self, name: &str, scope: usize, meaning: Meaning) {
        self.declared
            .entry(name.to_owned())
            .or_default()
            .insert(scope, meaning);
    }

    fn add_imports(&mut self, tokens: &Tokens, span: Span, scope: usize) {
        let Some(keyword) = tokens.find(span.clone(), &["import"]) else {
            return;
        };
        for at in tokens
            .outermost(keyword..span.end)
            .filter(|&at| tokens.is(at, "::"))
        {
            let import = self
                .package(tokens.before(at))
                .map(|package| (package, tokens.text(at + 1).to_owned()));
            self.imports.entry(scope).or_default().extend(import);
        }
    }

    pub(super) fn package(&self, name: &str) -> Option<usize> {
        self.packages.get(name).copied()
    }

    /// Whether some scope has a sequence or a property of this name.
    pub(super) fn may_be_temporal(&self, name: &str) -> bool {
        self.temporal.contains(name)
    }

    pub(super) fn declared_in(&self, name: &str, scope: usize) -> Option<Found> {
        let meaning = *self.declared.get(name)?.get(&scope)?;
        Some(Found { scope, meaning })
    }

    pub(super) fn find(&self, name: &str, scope: usize, outline: &Outline) -> Option<Found> {
        self.declared.get(name)?;
        outline.enclosing(scope).find_map(|scope| {
            let imported = |wanted: &str| {
                let mut imports = self
                    .imports
                    .get(&scope)?
                    .iter()
                    .filter(|(_, own)| own == wanted);
                imports.find_map(|&(package, _)| self.declared_in(name, package))
            };
            self.declared_in(name, scope)
                .or_else(|| imported(name))
                .or_else(|| imported("*"))
        })
    }
}
