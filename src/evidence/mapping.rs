//! Which signals a witness circuit shares with its model.

use rustc_hash::FxHashMap;

use crate::ir::Aig;
use crate::logic::{Lit, Var};

/// The model's literal that each shared variable of the witness stands for.
pub(crate) type Mapping = FxHashMap<Var, Lit>;

/// Input to input and latch to latch, as far as both circuits have them.
pub(crate) fn positional_mapping(model: &Aig, witness: &Aig) -> Mapping {
    let inputs = witness.input_vars().zip(model.input_vars());
    let latches = witness.latch_vars().zip(model.latch_vars());
    let pairs = inputs.chain(latches);
    pairs.map(|(own, shared)| (own, shared.lit())).collect()
}
