//! Witness circuits from any tool, and how they say which signals they share with the model.

use super::read::{AigerFile, read};
use crate::error::Error;
use crate::evidence::{Mapping, WordWitness, positional_mapping};
use crate::format::btor2::circuit;
use crate::format::source;
use crate::ir::{Aig, LatchId, Model};
use crate::logic::Lit;

/// A stratified witness circuit.
pub(crate) struct Witness {
    pub(crate) aig: Aig,
    pub(crate) mapping: Mapping,
    /// The circuit in words, if its comments have one that blasts to exactly these gates.
    pub(crate) words: Option<WordWitness>,
}

impl Witness {
    /// Parses decoded bytes. The first of a `MAPPING` comment, `=` symbols and the positions is
    /// used alone.
    pub(crate) fn read(bytes: &[u8], model: &Model) -> Result<Witness, Error> {
        let file = read(bytes)?;
        let mapping = match from_comments(&file, model)? {
            Some(mapping) => mapping,
            None => from_symbols(&file, model)?
                .unwrap_or_else(|| positional_mapping(&model.aig, &file.aig)),
        };
        let is_positional = || mapping == positional_mapping(&model.aig, &file.aig);
        Ok(Witness {
            words: words_in_comments(&file).filter(|_| is_positional()),
            aig: file.aig,
            mapping,
        })
    }
}

fn words_in_comments(file: &AigerFile<'_>) -> Option<WordWitness> {
    let mut cursor = file.comments.clone();
    cursor
        .line()
        .filter(|&line| line == circuit::HEADING.as_bytes())?;
    let lines: Vec<&[u8]> = std::iter::from_fn(|| cursor.line()).collect();
    let (words, aig) = circuit::read_with_gates(&lines.join(&b'\n'))?;
    (aig == file.aig).then_some(words)
}

fn from_comments(file: &AigerFile<'_>, model: &Model) -> Result<Option<Mapping>, Error> {
    let mut cursor = file.comments.clone();
    let announced_lines = |line: &[u8]| {
        let mut fields = source::fields(line);
        fields.next().filter(|&word| word == b"MAPPING")?;
        source::number(fields.next()?)
    };
    let Some(count) = std::iter::from_fn(|| cursor.line()).find_map(announced_lines) else {
        return Ok(None);
    };
    let mut mapping = Mapping::default();
    for _ in 0..count {
        let [own, shared] = cursor.numbers(2, "MAPPING lines")?;
        (file.numbering.translate(own))
            .ok_or_else(|| format!("the witness has no literal {own}"))
            .and_then(|own| share(&mut mapping, own, shared, model))
            .map_err(|cause| cursor.error(cause))?;
    }
    Ok(Some(mapping))
}

fn from_symbols(file: &AigerFile<'_>, model: &Model) -> Result<Option<Mapping>, Error> {
    let (aig, names) = (&file.aig, &file.names);
    let inputs = (names.inputs.iter()).map(|(&at, name)| (aig.input_var(at), 'i', at, name));
    let latches =
        (names.latches.iter()).map(|(&at, name)| (aig.latch_var(LatchId::new(at)), 'l', at, name));
    let mut symbols: Vec<_> = inputs.chain(latches).collect();
    symbols.sort_unstable();
    let mut mapping = Mapping::default();
    for (var, kind, position, name) in symbols {
        if let Some(digits) = mapped_digits(name) {
            (digits.parse())
                .map_err(|_| format!("the model has no literal {digits}"))
                .and_then(|shared| share(&mut mapping, var.lit(), shared, model))
                .map_err(|cause| Error::new(format!("symbol {kind}{position}: {cause}")))?;
        }
    }
    Ok(Some(mapping).filter(|mapping| !mapping.is_empty()))
}

/// The number after a symbol's first `=`. Any text may follow it.
fn mapped_digits(symbol: &str) -> Option<&str> {
    let rest = symbol.split_once('=')?.1.trim_ascii_start();
    let length = rest.bytes().take_while(u8::is_ascii_digit).count();
    (length > 0).then(|| &rest[..length])
}

/// Records that `own` stands for a literal of the model's file.
fn share(mapping: &mut Mapping, own: Lit, shared: usize, model: &Model) -> Result<(), String> {
    let image = model
        .file_literal(shared)
        .ok_or_else(|| format!("the model has no literal {shared}"))?;
    let image = image.negate_if(own.is_negated());
    if *mapping.entry(own.var()).or_insert(image) != image {
        return Err("a signal that is mapped twice is not supported".to_owned());
    }
    Ok(())
}
