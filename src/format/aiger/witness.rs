//! Witness circuits from any tool, and how they say which signals they share with the model.

use super::read::{AigerFile, read};
use super::{Encoding, write_named};
use crate::error::Error;
use crate::evidence::{Certificate, Mapping, WordWitness, positional_mapping};
use crate::format::btor2::circuit;
use crate::format::source;
use crate::ir::{Aig, LatchId, Liveness, Model, Names};
use crate::logic::Lit;

/// A stratified witness circuit.
pub(crate) struct Witness {
    pub(crate) aig: Aig,
    pub(crate) mapping: Mapping,
    /// The circuit in words, if its comments have one that blasts to exactly these gates.
    pub(crate) words: Option<WordWitness>,
    pub(crate) liveness: Liveness,
    /// Pairs of a signal and the one that means it in the second state of a ranking.
    pub(crate) stand_ins: Vec<[Lit; 2]>,
    /// The justice properties that a comment says it is about.
    pub(crate) justice: Vec<usize>,
}

const JUSTICE: &str = "Picket proves";

/// A witness circuit, with `comments` after those that it needs.
pub(crate) fn write_witness(
    certificate: &Certificate,
    encoding: Encoding,
    comments: &str,
) -> Vec<u8> {
    let mut bytes = write_named(
        &certificate.circuit,
        &certificate.liveness,
        &Names::default(),
        encoding,
    );
    let (ranking, mut text) = (&certificate.ranking, String::new());
    if !certificate.liveness.justice.is_empty() {
        text += &format!("INTERVENTION {}\n", ranking.stand_ins.len());
        text.extend(
            ranking
                .stand_ins
                .iter()
                .map(|(latch, input)| format!("{} {}\n", latch.code(), input.code())),
        );
        let labels: Vec<String> = ranking
            .proved()
            .iter()
            .map(|number| format!("j{number}"))
            .collect();
        text += &format!("{JUSTICE} {}\n", labels.join(" "));
    }
    if !text.is_empty() || !comments.is_empty() {
        bytes.extend(format!("c\n{text}{comments}").bytes());
    }
    bytes
}

impl Witness {
    /// Parses decoded bytes. The first of a `MAPPING` comment, `=` symbols and the positions is
    /// used alone.
    pub(crate) fn read(bytes: &[u8], model: &Model) -> Result<Witness, Error> {
        let file = read(bytes)?;
        let mapping = mapping(&file, model)?;
        let is_positional = || mapping == positional_mapping(&model.aig, &file.aig);
        Ok(Witness {
            words: words_in_comments(&file).filter(|_| is_positional()),
            stand_ins: if file.liveness.justice.is_empty() {
                Vec::new()
            } else {
                stand_ins(&file)?
            },
            justice: file
                .comment_lines()
                .find_map(|line| {
                    source::property_labels(source::fields(line.strip_prefix(JUSTICE.as_bytes())?))
                })
                .map_or(Vec::new(), |[_, justice]| justice),
            aig: file.aig,
            liveness: file.liveness,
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

/// Hands each pair of literals under the comment `KEYWORD n` to `take`. False without that comment.
fn pairs_in_comments(
    file: &AigerFile<'_>,
    keyword: &str,
    mut take: impl FnMut(Lit, usize) -> Result<(), String>,
) -> Result<bool, Error> {
    let mut cursor = file.comments.clone();
    let announced_lines = |line: &[u8]| {
        let mut fields = source::fields(line);
        fields.next().filter(|&word| word == keyword.as_bytes())?;
        source::number(fields.next()?)
    };
    let Some(count) = std::iter::from_fn(|| cursor.line()).find_map(announced_lines) else {
        return Ok(false);
    };
    for _ in 0..count {
        let [own, other] = cursor.numbers(2, &format!("{keyword} lines"))?;
        own_literal(file, own)
            .and_then(|own| take(own, other))
            .map_err(|cause| cursor.error(cause))?;
    }
    Ok(true)
}

/// Hands each input or latch whose symbol has `sign` and a literal, as in `l3 = 14`, to `take`.
fn pairs_in_symbols(
    file: &AigerFile<'_>,
    sign: char,
    mut take: impl FnMut(Lit, usize) -> Result<(), String>,
) -> Result<(), Error> {
    let (aig, names) = (&file.aig, &file.names);
    let inputs = (names.inputs.iter()).map(|(&at, name)| (aig.input_var(at), 'i', at, name));
    let latches =
        (names.latches.iter()).map(|(&at, name)| (aig.latch_var(LatchId::new(at)), 'l', at, name));
    let mut symbols: Vec<_> = inputs.chain(latches).collect();
    symbols.sort_unstable();
    for (var, kind, position, name) in symbols {
        if let Some(digits) = digits_after(sign, name) {
            (digits.parse())
                .map_err(|_| format!("the model has no literal {digits}"))
                .and_then(|other| take(var.lit(), other))
                .map_err(|cause| Error::new(format!("symbol {kind}{position}: {cause}")))?;
        }
    }
    Ok(())
}

fn digits_after(sign: char, symbol: &str) -> Option<&str> {
    let rest = symbol.split_once(sign)?.1.trim_ascii_start();
    let length = rest.bytes().take_while(u8::is_ascii_digit).count();
    (length > 0).then(|| &rest[..length])
}

fn own_literal(file: &AigerFile<'_>, code: usize) -> Result<Lit, String> {
    file.numbering
        .translate(code)
        .ok_or_else(|| format!("the witness has no literal {code}"))
}

fn mapping(file: &AigerFile<'_>, model: &Model) -> Result<Mapping, Error> {
    let mut mapping = Mapping::default();
    let mut take = |own: Lit, shared: usize| share(&mut mapping, own, shared, model);
    if pairs_in_comments(file, "MAPPING", &mut take)? {
        return Ok(mapping);
    }
    pairs_in_symbols(file, '=', take)?;
    Ok(if mapping.is_empty() {
        positional_mapping(&model.aig, &file.aig)
    } else {
        mapping
    })
}

fn stand_ins(file: &AigerFile<'_>) -> Result<Vec<[Lit; 2]>, Error> {
    let mut pairs: Vec<[Lit; 2]> = Vec::new();
    let mut take =
        |own: Lit, other: usize| own_literal(file, other).map(|other| pairs.push([own, other]));
    if !pairs_in_comments(file, "INTERVENTION", &mut take)? {
        pairs_in_symbols(file, '<', take)?;
    }
    if pairs.is_empty() {
        pairs.extend(
            file.aig
                .each_latch()
                .map(|(var, latch)| [var.lit(), latch.next]),
        );
    }
    pairs.retain(|[_, stand_in]| !stand_in.is_constant());
    Ok(pairs)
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
