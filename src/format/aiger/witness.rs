//! Witness circuits from any tool, and how they say which signals they share with the model.

use super::read::{AigerFile, read};
use crate::aig::Aig;
use crate::error::{Error, Place};
use crate::evidence::check::{Mapping, positional_mapping};
use crate::format::source;
use crate::logic::Lit;
use crate::model::Model;

/// A stratified witness circuit.
pub(crate) struct Witness {
    pub(crate) aig: Aig,
    pub(crate) mapping: Mapping,
}

impl Witness {
    /// Parses decoded bytes. The first of a `MAPPING` comment, `=` symbols and the positions is
    /// used alone.
    pub(crate) fn read(bytes: &[u8], model: &Model) -> Result<Witness, Error> {
        let file = read(bytes)?;
        if !file.is_numbered_like_binary {
            return Err(Error::at(
                Place::Line(1),
                "a witness circuit must number its inputs, latches and gates in that order, \
                 without gaps, and no gate may read a later one",
            ));
        }
        let mapping = match from_comments(&file, model)? {
            Some(mapping) => mapping,
            None => from_symbols(&file, model)?
                .unwrap_or_else(|| positional_mapping(&model.aig, &file.aig)),
        };
        Ok(Witness {
            aig: file.aig,
            mapping,
        })
    }
}

fn from_comments(file: &AigerFile<'_>, model: &Model) -> Result<Option<Mapping>, Error> {
    let mut cursor = file.comments.clone();
    let heading = std::iter::from_fn(|| cursor.line())
        .find(|line| source::fields(line).next() == Some(b"MAPPING"));
    let Some(heading) = heading else {
        return Ok(None);
    };
    let count = source::fields(heading).nth(1).and_then(source::number);
    let count = count.ok_or_else(|| cursor.error("`MAPPING` needs the number of its lines"))?;
    let mut mapping = Mapping::default();
    for _ in 0..count {
        let [own, shared] = cursor.numbers(2, "MAPPING lines")?;
        let own = file
            .numbering
            .translate(own)
            .filter(|lit| !lit.is_constant());
        own.ok_or_else(|| "the first literal is not a signal of the witness".to_owned())
            .and_then(|own| share(&mut mapping, own, shared, model))
            .map_err(|cause| cursor.error(cause))?;
    }
    Ok(Some(mapping))
}

fn from_symbols(file: &AigerFile<'_>, model: &Model) -> Result<Option<Mapping>, Error> {
    let (aig, names) = (&file.aig, &file.names);
    let inputs = names
        .inputs
        .iter()
        .map(|(&at, name)| (aig.input_var(at), 'i', at, name));
    let latches = names
        .latches
        .iter()
        .map(|(&at, name)| (aig.latch_var(at), 'l', at, name));
    let mut symbols: Vec<_> = inputs.chain(latches).collect();
    symbols.sort_unstable();
    let mut mapping = Mapping::default();
    for (var, kind, position, name) in symbols {
        if let Some((_, rest)) = name.split_once('=') {
            let shared = source::fields(rest.as_bytes())
                .next()
                .and_then(source::number);
            shared
                .ok_or_else(|| "`=` marks a mapping, but no literal follows it".to_owned())
                .and_then(|shared| share(&mut mapping, var.lit(), shared, model))
                .map_err(|cause| Error::new(format!("symbol {kind}{position}: {cause}")))?;
        }
    }
    Ok(Some(mapping).filter(|mapping| !mapping.is_empty()))
}

/// Records that `own` stands for a literal of the model's file.
fn share(mapping: &mut Mapping, own: Lit, shared: usize, model: &Model) -> Result<(), String> {
    let image = model
        .file_literal(shared)
        .ok_or_else(|| format!("the model has no literal {shared}"))?;
    let image = image.negate_if(own.is_negated());
    if *mapping.entry(own.var()).or_insert(image) != image {
        return Err(format!("literal {} is mapped twice", own.code()));
    }
    Ok(())
}
