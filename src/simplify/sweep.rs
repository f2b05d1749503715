//! SAT sweeping: merges gates that are equal whatever the inputs and latches hold.

use fastrand::Rng;

use super::classes::Classes;
use super::prover::{Comparison, Prover};
use super::rebuild::Merge;
use crate::aig::{Aig, LitMap, Simulator};
use crate::control::{Control, Stopped};
use crate::logic::{Lit, Var};

const RANDOM_ROUNDS: usize = 24;

/// Each merge is proved on its own, so those found within `budget` stand.
pub(super) fn sweep(
    aig: &Aig,
    budget: u64,
    seed: u64,
    control: &Control,
) -> Result<Option<Merge>, Stopped> {
    let leaves = || aig.input_vars().chain(aig.latch_vars());
    let mut rng = Rng::with_seed(seed);
    let mut simulator = Simulator::new(aig);
    simulator.evaluate();
    let mut classes = Classes::all_constant(&simulator, aig.var_count());
    for round in 0..RANDOM_ROUNDS {
        for var in leaves() {
            // Wide conjunctions show their true points only under skewed values.
            let skewed = (0..=round % 3).fold(u64::MAX, |word, _| word & rng.u64(..));
            simulator.set_word(var, if round % 2 == 0 { skewed } else { !skewed });
        }
        simulator.evaluate();
        classes.refine(|lit| simulator.word(lit));
    }

    let mut prover = Prover::new(control);
    let mut copy = LitMap::identity(aig.var_count());
    leaves().for_each(|var| copy.set(var, prover.circuit.input()));
    let mut merge = Merge {
        images: LitMap::identity(aig.var_count()),
        equalities: Vec::new(),
    };
    let mut simulation_effort = 0;
    for (var, [a, b]) in aig.each_gate() {
        let own = prover.circuit.and(copy.get(a), copy.get(b));
        copy.set(var, own);
        while classes.leader(var) != var.lit() && prover.effort() + simulation_effort < budget {
            let leader = classes.leader(var);
            match prover.compare(own, copy.get(leader))? {
                Comparison::Equal => {
                    merge
                        .equalities
                        .extend((own != copy.get(leader)).then_some([var.lit(), leader]));
                    merge.images.set(var, leader);
                    copy.set(var, copy.get(leader));
                    break;
                }
                Comparison::Undecided => break,
                Comparison::Different => {
                    leaves().for_each(|leaf| {
                        simulator.set_word(leaf, near_model(&prover, leaf, &mut rng))
                    });
                    simulator.evaluate();
                    classes.refine(|lit: Lit| simulator.word(lit));
                    simulation_effort += aig.var_count() as u64 / 8;
                }
            }
        }
    }
    Ok((!merge.equalities.is_empty()).then_some(merge))
}

/// The model in the first run, and in each other run with a few values flipped.
fn near_model(prover: &Prover, leaf: Var, rng: &mut Rng) -> u64 {
    let flips = (1 << rng.u32(..64) | 1 << rng.u32(..64)) & !1;
    prover.word(leaf.lit(), rng.u64(..)) ^ flips
}
