//! The properties that a run is about.

use std::hash::{DefaultHasher, Hash, Hasher};

use wildmatch::WildMatch;

use super::arguments::CheckArguments;
use crate::cli::protocol::Protocol;
use crate::error::Error;
use crate::evidence::WordWitness;
use crate::format::aiger::Encoding;
use crate::format::{aiger, btor2};
use crate::ir::rtl::{PropertyKind, Statement, Treatment};
use crate::ir::{Model, Names, PropertyId, fits};

pub(in crate::cli) struct Selection {
    /// Ascending.
    pub(in crate::cli) properties: Vec<PropertyId>,
    /// The statements of a design that were asked for, and cannot be checked.
    pub(in crate::cli) unchecked: Vec<Statement>,
}

/// What the shards of one run have in common.
#[derive(Clone, Copy)]
pub(super) struct Fingerprint {
    /// Of the model's logic, and of what is asked about it.
    pub(super) hash: u64,
    /// Over all shards.
    pub(super) property_count: usize,
}

impl Selection {
    /// Without any `texts`, it has all.
    pub(in crate::cli) fn named(model: &Model, texts: &[String]) -> Result<Selection, Error> {
        let statements = model.rtl().into_iter().flat_map(|rtl| &rtl.statements);
        let unchecked = statements.filter(|own| matches!(own.treatment, Treatment::NotChecked(_)));
        let mut selection = Selection {
            properties: model.properties().collect(),
            unchecked: unchecked.cloned().collect(),
        };
        if !texts.is_empty() {
            selection.keep_named(model, texts)?;
        }
        Ok(selection)
    }

    pub(super) fn of(model: &Model, arguments: &CheckArguments) -> Result<Selection, Error> {
        let mut selection = Selection::named(model, &arguments.property)?;
        let is_cover = |property: &PropertyId| model.names.covers.contains(&property.index());
        if arguments.no_covers {
            selection.properties.retain(|own| !is_cover(own));
            selection
                .unchecked
                .retain(|own| own.kind != PropertyKind::Cover);
        }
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

    /// Names and paths play no part in it, since each machine may have its own copy of a design.
    pub(super) fn fingerprint(&self, model: &Model, arguments: &CheckArguments) -> Fingerprint {
        let mut hasher = DefaultHasher::new();
        aiger::write_named(
            &model.aig,
            &model.liveness,
            &Names::default(),
            Encoding::Binary,
        )
        .hash(&mut hasher);
        // The gates of a model with large arrays have none of its logic.
        if let Some(words) = model.words().filter(|words| !words.is_blasted) {
            let mut design = words.written.clone();
            design.bads.extend(words.liveness.each());
            btor2::circuit::write(&WordWitness::extending(design)).hash(&mut hasher);
        }
        for &property in &self.properties {
            (property.index(), arguments.is_cover(model, property)).hash(&mut hasher);
        }
        self.unchecked.len().hash(&mut hasher);
        Fingerprint {
            hash: hasher.finish(),
            property_count: self.properties.len(),
        }
    }

    /// A number or a whole name selects one property. Anything else is a pattern.
    fn keep_named(&mut self, model: &Model, texts: &[String]) -> Result<(), Error> {
        let mut properties: Vec<PropertyId> = Vec::new();
        let mut is_wanted = vec![false; self.unchecked.len()];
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
            let pattern = WildMatch::new(text);
            let count = properties.len();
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
                if own.fits(text) {
                    *is_wanted = true;
                    is_found = true;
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
