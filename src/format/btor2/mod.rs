//! BTOR2: models, their witnesses, and witness circuits.

pub(crate) mod circuit;
mod fields;
mod operator;
mod parse;
#[cfg(test)]
mod tests;
pub(crate) mod witness;

use rustc_hash::FxHashMap;

use super::{MAX_VARIABLES, source};
use crate::blast::{blast, blast_variables, gate_bound};
use crate::error::Error;
use crate::ir::{Liveness, Model, Names, Origin, WordModel, find_reset_cycle};
use crate::word::{Design, Operator, Sort, Term, TermId, VariableId};
use parse::{Parsed, Role};

/// Arrays are blasted if they hold at most this many bits. The numbering of a model's bits
/// depends on it, so it is part of the file formats, as is the next limit.
const MOST_ARRAY_BITS: usize = if cfg!(fuzzing) { 1 << 8 } else { 1 << 17 };
/// The same for those bits, counted once for each operator that reads an array.
const MOST_ARRAY_OPERAND_BITS: usize = 1 << 22;

/// The name of the state that [`read_goals`] adds.
pub(super) const WAIT: &str = "$wait";

/// Whether decoded text starts like a BTOR2 file: with a comment or a node's id.
pub(crate) fn is_btor2(text: &[u8]) -> bool {
    source::fields(text)
        .next()
        .is_some_and(|field| field[0] == b';' || source::number(field).is_some())
}

fn has_small_arrays(design: &Design) -> bool {
    let terms = &design.terms;
    let array_bits = |sum: usize, id| match terms[id].sort {
        sort if sort.is_array() => sum.saturating_add(sort.bit_count()),
        _ => sum,
    };
    let variables = design.variables.iter().map(|variable| variable.term);
    let operands = terms.ids().flat_map(|id| {
        terms[id]
            .operands()
            .first()
            .into_iter()
            .chain(terms[id].operands().get(1))
    });
    variables.fold(0, array_bits) <= MOST_ARRAY_BITS
        && operands.copied().fold(0, array_bits) <= MOST_ARRAY_OPERAND_BITS
}

/// Reads text that has been through [`source::decode`].
pub(crate) fn read(text: &[u8]) -> Result<Model, Error> {
    let parsed = parse::parse(text, Role::Model)?;
    let is_blasted = has_small_arrays(&parsed.design);
    model_of(parsed, is_blasted)
}

/// Like [`read`], but there may be no property, and none can fail before step `first`.
pub(crate) fn read_goals(text: &[u8], first: usize) -> Result<Model, Error> {
    let mut parsed = parse::parse(text, Role::Goals)?;
    if first > 0 {
        // It comes last and is never free, so a witness is one for the file too.
        let (design, width) = (&mut parsed.design, first.ilog2() as usize + 1);
        let wait = design.declare(Sort::bits(width), true, WAIT.to_owned());
        let terms = &mut design.terms;
        let [start, zero, one] = [first, 0, 1].map(|value| terms.constant(width, value));
        let mut apply = |operator: Operator, sort: Sort, operands: &[TermId]| {
            terms.push(Term::new(operator, sort, operands))
        };
        let (is_over, less) = (
            apply(Operator::Eq, Sort::BIT, &[wait, zero]),
            apply(Operator::Sub, Sort::bits(width), &[wait, one]),
        );
        let next = apply(Operator::Ite, Sort::bits(width), &[is_over, zero, less]);
        design
            .bads
            .iter_mut()
            .for_each(|bad| *bad = apply(Operator::And, Sort::BIT, &[is_over, *bad]));
        design.connect(wait, Some(start), Some(next));
        parsed.symbols.push(None);
        parsed.init_lines.push(0);
    }
    let is_blasted = has_small_arrays(&parsed.design);
    model_of(parsed, is_blasted)
}

/// Replaces the bad properties by the bits of `outputs`, and returns their names.
pub(crate) fn show_outputs(
    design: &mut Design,
    outputs: &[(String, TermId)],
) -> FxHashMap<usize, String> {
    let mut names: FxHashMap<usize, String> = FxHashMap::default();
    design.bads.clear();
    for (name, word) in outputs {
        for bit in 0..design.terms.width(*word) {
            names.insert(design.bads.len(), format!("{name}[{bit}]"));
            design.bads.push(design.terms.push(Term::new(
                Operator::Slice(bit),
                Sort::BIT,
                &[*word],
            )));
        }
    }
    names
}

/// Like [`read`], with the outputs as in [`show_outputs`]. One without a symbol is called by its position.
pub(super) fn read_outputs(text: &[u8]) -> Result<Model, Error> {
    let mut parsed = parse::parse(text, Role::Goals)?;
    let each = std::mem::take(&mut parsed.outputs).into_iter().enumerate();
    let outputs = Vec::from_iter(
        each.map(|(position, (symbol, term))| (symbol.unwrap_or(format!("o{position}")), term)),
    );
    if let Some((name, _)) = outputs
        .iter()
        .find(|(_, term)| parsed.design.terms[*term].sort.is_array())
    {
        return Err(Error::new(format!(
            "the output `{name}` is an array, which cannot be compared"
        )));
    }
    parsed.bad_names = show_outputs(&mut parsed.design, &outputs);
    let is_blasted = has_small_arrays(&parsed.design);
    model_of(parsed, is_blasted)
}

/// Reads a model as if its arrays were too large to blast.
#[cfg(test)]
pub(crate) fn read_unblasted(text: &[u8]) -> Result<Model, Error> {
    model_of(parse::parse(text, Role::Model)?, false)
}

/// The model of a design that no file has, and whose initial values form no cycle.
pub(crate) fn of_design(design: Design, liveness: Liveness<TermId>) -> Result<Model, Error> {
    let terms = &design.terms;
    let gates = |id: TermId| {
        let widths = terms[id]
            .operands()
            .iter()
            .map(|&operand| terms.width(operand));
        gate_bound(terms[id].operator, widths.max().unwrap_or(1)).saturating_add(terms.width(id))
    };
    if design
        .used_terms(&[])
        .into_iter()
        .map(gates)
        .fold(0, usize::saturating_add)
        > MAX_VARIABLES
    {
        return Err(Error::new(format!(
            "bit-blasting could need more than the limit of {MAX_VARIABLES} bits and gates"
        )));
    }
    let is_blasted = has_small_arrays(&design);
    let parsed = Parsed {
        symbols: design
            .variables
            .iter()
            .map(|own| Some(own.name.clone()))
            .collect(),
        init_lines: vec![0; design.variables.len()],
        design,
        liveness,
        ..Parsed::default()
    };
    model_of(parsed, is_blasted)
}

fn model_of(mut parsed: Parsed, is_blasted: bool) -> Result<Model, Error> {
    // The signals of liveness go through rewriting and blasting as further bad properties.
    let bad_count = parsed.design.bads.len();
    parsed.design.bads.extend(parsed.liveness.each());
    let written = &parsed.design;
    let mut rewritten = match written.initial_order() {
        Ok(_) => Some(written.rewritten()),
        Err(state) if written.has_arrays() => return Err(parsed.cycle_through(state)),
        // Its bits may still form no cycle.
        Err(_) => None,
    };
    let mut blasted = match is_blasted {
        true => blast(rewritten.as_ref().unwrap_or(written), &[]),
        false => blast_variables(written),
    };
    if rewritten.is_none()
        && let Some(latch) = find_reset_cycle(&blasted.aig)
    {
        let state = blasted
            .places
            .iter()
            .position(|place| place.latches.contains(&latch));
        return Err(parsed.cycle_through(VariableId::new(state.expect("a latch has a state"))));
    }
    rewritten
        .iter_mut()
        .chain([&mut parsed.design])
        .for_each(|design| design.bads.truncate(bad_count));
    parsed.bad_names.extend(
        parsed
            .justice_names
            .into_iter()
            .map(|(number, name)| (bad_count + number, name)),
    );
    Ok(Model {
        liveness: parsed
            .liveness
            .filled_with(blasted.aig.bads.split_off(bad_count)),
        aig: blasted.aig,
        names: Names {
            bads: parsed.bad_names,
            sources: parsed.sources,
            counts_from_zero: true,
            constraints: parsed.constraint_names,
            fairness: parsed.fairness_names,
            ..blasted.names
        },
        origin: Origin::Btor2(Box::new(WordModel {
            written: parsed.design,
            rewritten,
            symbols: parsed.symbols,
            places: blasted.places,
            is_blasted,
            liveness: parsed.liveness,
            rtl: None,
        })),
    })
}

#[cfg(test)]
pub(crate) fn operator_named(keyword: &str) -> crate::word::Operator {
    operator::named(keyword.as_bytes()).expect(keyword).1
}
