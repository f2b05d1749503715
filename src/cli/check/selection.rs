//! The properties that a run is about.

use wildmatch::WildMatch;

use super::Protocol;
use crate::cli::arguments::CheckArguments;
use crate::error::Error;
use crate::ir::rtl::{PropertyKind, Statement, Treatment};
use crate::ir::{Model, PropertyId};

pub(super) struct Selection {
    /// Ascending.
    pub(super) properties: Vec<PropertyId>,
    /// The statements of a design that were asked for, and cannot be checked.
    pub(super) unchecked: Vec<Statement>,
}

/// A pattern fits a whole name, or its end from any instance on.
fn fits(pattern: &WildMatch, name: &str) -> bool {
    let starts = name.match_indices('.').map(|(dot, _)| dot + 1);
    [0].into_iter()
        .chain(starts)
        .any(|start| pattern.matches(&name[start..]))
}

impl Selection {
    pub(super) fn of(model: &Model, arguments: &CheckArguments) -> Result<Selection, Error> {
        let statements = model.rtl().into_iter().flat_map(|rtl| &rtl.statements);
        let unchecked = statements.filter(|own| matches!(own.treatment, Treatment::NotChecked(_)));
        let mut selection = Selection {
            properties: model.properties().collect(),
            unchecked: unchecked.cloned().collect(),
        };
        if !arguments.property.is_empty() {
            selection.keep_named(model, &arguments.property)?;
        }
        let is_cover = |property: &PropertyId| model.names.covers.contains(&property.index());
        match model.rtl() {
            // Only a bad line can be a goal.
            None if arguments.cover => {
                selection.properties = model.by_kind(&selection.properties).0
            }
            Some(_) if arguments.cover => {
                selection.properties.retain(is_cover);
                selection
                    .unchecked
                    .retain(|own| own.kind == PropertyKind::Cover);
                if selection.properties.is_empty() && selection.unchecked.is_empty() {
                    return Err(Error::new("there is no cover for --cover to check"));
                }
            }
            Some(_) if arguments.protocol != Protocol::Table => {
                if let Some(other) =
                    selection
                        .unchecked
                        .first()
                        .map(|own| &own.source)
                        .or_else(|| {
                            model.names.sources.get(
                                &selection
                                    .properties
                                    .iter()
                                    .find(|own| is_cover(own))?
                                    .index(),
                            )
                        })
                {
                    return Err(Error::new("--witness has no answer for a cover or for what is not checked; choose with --property").in_file(other));
                }
            }
            _ => {}
        }
        Ok(selection)
    }

    /// A number or a whole name selects one property. Anything else is a pattern.
    fn keep_named(&mut self, model: &Model, texts: &[String]) -> Result<(), Error> {
        let (mut properties, mut is_wanted) =
            (Vec::<PropertyId>::new(), vec![false; self.unchecked.len()]);
        for text in texts {
            let error = match model.find_property(text) {
                Ok(number) => {
                    properties.push(PropertyId::new(number));
                    continue;
                }
                Err(error) if model.rtl().is_none() && !text.contains(['*', '?']) => {
                    return Err(error);
                }
                Err(error) => error,
            };
            let (pattern, count) = (WildMatch::new(text), properties.len());
            let names = |property: &PropertyId| {
                [&model.names.bads, &model.names.sources].map(|table| table.get(&property.index()))
            };
            properties.extend(model.properties().filter(|own| {
                names(own)
                    .into_iter()
                    .flatten()
                    .any(|name| fits(&pattern, name))
            }));
            let mut is_found = properties.len() > count;
            for (own, is_wanted) in self.unchecked.iter().zip(&mut is_wanted) {
                if fits(&pattern, &own.name) || fits(&pattern, &own.source) {
                    (*is_wanted, is_found) = (true, true);
                }
            }
            if !is_found {
                return Err(if model.rtl().is_some() {
                    Error::new(format!(
                        "no assertion or cover fits `{text}`; `picket list` names them"
                    ))
                } else {
                    error
                });
            }
        }
        properties.sort_unstable();
        properties.dedup();
        self.properties = properties;
        let mut is_wanted = is_wanted.into_iter();
        self.unchecked.retain(|_| is_wanted.next() == Some(true));
        Ok(())
    }
}
