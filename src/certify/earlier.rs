//! Reads the certificates for BTOR2 models that the first release wrote.
//!
//! Their gates copy that release's circuit, which was blasted without rewriting. In it a multiplier
//! showed an earlier one's result where their operands were equal. It has today's inputs, latches
//! and functions, but a SAT solver could not tell, so those certificates are checked against it.

use super::certificate::has_same_transitions;
use crate::blast::{Word, blast_every_term};
use crate::control::{Control, Stopped};
use crate::evidence::Mapping;
use crate::ir::{Aig, Model};
use crate::word::{Design, Operator};

/// How many of the latest multipliers a new one was compared with, and from which width on.
const COMPARED: usize = 3;
const LEAST_WIDTH: usize = 8;

/// That circuit, if the witness copies it and not today's.
pub(super) fn circuit_behind(
    model: &Model,
    witness: &Aig,
    mapping: &Mapping,
    control: &Control,
) -> Result<Option<Aig>, Stopped> {
    let Some(words) = model.words().filter(|words| !words.written.has_arrays()) else {
        return Ok(None);
    };
    if has_same_transitions(&model.aig, witness, mapping, control)? {
        return Ok(None);
    }
    let circuit = first_release_circuit(&words.written);
    Ok(has_same_transitions(&circuit, witness, mapping, control)?.then_some(circuit))
}

pub(super) fn first_release_circuit(design: &Design) -> Aig {
    let mut multipliers: Vec<[Word; 3]> = Vec::new();
    blast_every_term(design, |words, term, bits| {
        if term.operator != Operator::Mul || term.sort.width < LEAST_WIDTH {
            return None;
        }
        let [a, b, _] = term.slots.map(|operand| &bits[operand.index()]);
        if [a, b]
            .iter()
            .any(|word| word.iter().all(|bit| bit.is_constant()))
        {
            return None;
        }
        let mut product = bits.last()?.clone();
        let latest = multipliers.iter().rev().take(COMPARED);
        for [x, y, earlier] in latest.filter(|[x, ..]| x.len() == a.len()) {
            let [straight, crossed] = [[x, y], [y, x]].map(|[first, second]| {
                let pairs = [words.equal(a, first), words.equal(b, second)];
                words.gates.all(pairs)
            });
            let same_operands = words.gates.or(straight, crossed);
            product = words.select(same_operands, earlier, &product);
        }
        multipliers.push([a.clone(), b.clone(), product.clone()]);
        Some(product)
    })
}
