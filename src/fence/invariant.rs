//! The set of states that a certificate describes.

use super::condition::{Condition, first_step};
use super::prover::Prover;
use super::search::find_gap;
use super::{Boundary, Gap};
use crate::certify::check_mapped;
use crate::control::{Control, Stopped};
use crate::error::Error;
use crate::format::aiger::{self, Witness};
use crate::format::{MAX_VARIABLES, source};
use crate::ir::Model;
use crate::ir::{Aig, Builder, LitMap, Node};
use crate::logic::{Lit, Var};

/// An inductive invariant of a circuit, over its latches.
pub(crate) struct Invariant {
    circuit: Aig,
    outside: Condition,
}

impl Invariant {
    /// Reads a certificate and makes sure that it gives an inductive invariant.
    pub(crate) fn parse(
        certificate: &[u8],
        model: &Model,
        property: Option<usize>,
        control: &Control,
    ) -> Result<Invariant, Error> {
        model.ensure_blasted("the fence check")?;
        let circuit = model.restricted_to(property)?.into_owned();
        if circuit.bads.is_empty() {
            return Err(Error::new(
                "the fence check is for bad properties, not for justice",
            ));
        }
        let certificate = source::decode(certificate)?;
        if !aiger::has_header(&certificate) {
            return Err(Error::new(
                "the invariant must be a certificate, which is an AIGER file",
            ));
        }
        let witness = Witness::read(&certificate, model)?;
        let own_latches = witness
            .aig
            .latch_vars()
            .filter(|var| !witness.mapping.contains_key(var));
        if let count @ 1.. = own_latches.count() {
            return Err(Error::new(format!(
                "the fence condition needs an invariant over the model's latches, but the \
                 certificate has {count} of its own, as those of k-induction do"
            )));
        }
        check_mapped(&circuit, &witness.aig, &witness.mapping, control)
            .map_err(|rejection| Error::new(format!("no inductive invariant: {rejection}")))?;
        let outside = outside(&circuit, &witness);
        let invariant = Invariant { circuit, outside };
        if invariant
            .misses_an_initial_state(control)
            .map_err(Error::new)?
        {
            return Err(Error::new(
                "no inductive invariant over the latches alone: the certificate is valid, but \
                 relies on the inputs that the reset functions read",
            ));
        }
        Ok(invariant)
    }

    /// A state on the boundary that is out of reach at `depth`.
    pub(crate) fn find_gap(
        &self,
        boundary: Boundary,
        depth: usize,
        control: &Control,
    ) -> Result<Option<Gap>, Error> {
        if depth >= MAX_VARIABLES / self.circuit.var_count() {
            return Err(Error::new(format!(
                "unrolling to depth {depth} would exceed the limit of {MAX_VARIABLES} variables"
            )));
        }
        let in_reach = match boundary {
            Boundary::Inner => Condition::reachable(&self.circuit, depth, control),
            Boundary::Outer => Condition::reaches_bad(&self.circuit, depth, control),
        };
        in_reach
            .and_then(|in_reach| find_gap(&self.outside, &in_reach, boundary, control))
            .map_err(Error::new)
    }

    /// A certificate's base check covers only the inputs with which a state was reset.
    fn misses_an_initial_state(&self, control: &Control) -> Result<bool, Stopped> {
        let mut prover = Prover::new(control);
        let (state, inputs) = first_step(&mut prover.gates, &self.circuit);
        let step = prover
            .gates
            .instantiate(&self.circuit, inputs.into_iter().chain(state.clone()));
        let choices = prover.unknowns(self.outside.choice_count());
        let outside = self
            .outside
            .instantiate(&mut prover.gates, &state, &choices);
        let constraints = self.circuit.constraints.iter().map(|&lit| step.get(lit));
        prover.solve(&constraints.chain([outside]).collect::<Vec<_>>())
    }
}

/// Some input meets the model's constraints, and raises a bad literal of the witness or breaks one
/// of its constraints. The latter makes a witness's own constraints part of the invariant.
fn outside(circuit: &Aig, witness: &Witness) -> Condition {
    let mut gates = Builder::new();
    let state: Vec<Lit> = circuit.latch_vars().map(|_| gates.input()).collect();
    let inputs: Vec<Lit> = circuit.input_vars().map(|_| gates.input()).collect();
    let in_model = gates.instantiate(circuit, inputs.into_iter().chain(state));
    let mut in_witness = LitMap::identity(witness.aig.var_count());
    for var in (1..witness.aig.var_count()).map(Var::from_index) {
        let image = match (witness.mapping.get(&var), witness.aig.node(var)) {
            (Some(&shared), _) => in_model.get(shared),
            (None, Node::Gate([a, b])) => gates.and(in_witness.get(a), in_witness.get(b)),
            (None, _) => gates.input(),
        };
        in_witness.set(var, image);
    }
    let broken = witness.aig.constraints.iter().map(|&lit| !lit);
    let faults = witness.aig.bads.iter().copied().chain(broken);
    let faulty = gates.any(faults.map(|lit| in_witness.get(lit)));
    let allowed = gates.all(circuit.constraints.iter().map(|&lit| in_model.get(lit)));
    let holds = gates.and(allowed, faulty);
    Condition::new(gates, circuit.latches.len(), holds, &[])
}
