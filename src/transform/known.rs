//! Brings in what other proofs have found: of other properties, or of an earlier design.

use std::sync::Arc;

use super::rebuild::Rebuilder;
use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::evidence::Certificate;
use crate::ir::Aig;
use crate::logic::{Lit, Var};

pub(super) fn observe(aig: &Aig, observer: &Aig, signals: &[Var]) -> (Aig, Reduction) {
    let mut builder = Rebuilder::extending(aig);
    let gates = &mut builder.gates;
    let own: Vec<Lit> = observer
        .latches
        .iter()
        .map(|latch| gates.latch(latch.reset))
        .collect();
    let map = gates.instantiate(observer, aig.leaves().map(Var::lit).chain(own));
    observer
        .each_latch()
        .for_each(|(var, latch)| gates.connect(map.get(var.lit()), latch, &map));
    gates
        .bads
        .extend(signals.iter().map(|var| map.get(var.lit())));
    Reduction::extension(builder, &[])
}

/// Adds as constraints the invariants that read nothing outside the cone of influence, as long as
/// they no more than double the circuit. `aig` must have the model's inputs and latches.
pub(super) fn assume_proved(
    aig: &Aig,
    proved: &[Arc<Certificate>],
    control: &Control,
) -> Result<Option<(Aig, Reduction)>, Stopped> {
    if proved.is_empty() {
        return Ok(None);
    }
    let cone = aig.cone_of_influence(aig.bads.iter().chain(&aig.constraints).copied());

    let mut allowance = cone.iter().filter(|&&inside| inside).count();
    let mut builder = Rebuilder::extending(aig);
    let mut invariants: Vec<Lit> = Vec::new();
    let about_bits = proved
        .iter()
        .filter(|certificate| certificate.words.is_none());
    for circuit in about_bits.rev().map(|certificate| &certificate.circuit) {
        control.checkpoint()?;
        let reads = circuit.cone(circuit.bads.iter().copied());
        let size = reads.iter().filter(|&&read| read).count();
        if !circuit.bads.is_empty()
            && circuit.latches.len() == aig.latches.len()
            && size <= allowance
            && aig
                .leaves()
                .all(|var| cone[var.index()] || !reads[var.index()])
        {
            allowance -= size;
            let map = builder
                .gates
                .instantiate(circuit, aig.leaves().map(|var| var.lit()));
            invariants.push(!map.get(circuit.bads[0]));
        }
    }
    Ok((!invariants.is_empty()).then(|| Reduction::extension(builder, &invariants)))
}
