//! SAT sweeping: merges gates that are equal whatever the inputs and latches hold.
//!
//! A query costs its cone, but a simulation costs the whole circuit. So counterexamples gather in
//! the simulator's runs until a simulation is small beside the solver's work since the last.

use fastrand::Rng;

use super::classes::Classes;
use super::merge::Merge;
use super::prover::{Equivalence, Prover};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, LitMap, Simulator, Word};
use crate::logic::Var;

struct Sweep<'a> {
    classes: Classes,
    simulator: Simulator<'a>,
    rng: Rng,
    /// Its inputs are the circuit's inputs and latches, under the same variables.
    prover: Prover,
    /// From the circuit to the prover's.
    copy: LitMap,
    merge: Merge,
    /// The gates whose counterexamples wait for a simulation.
    refuted: Vec<Var>,
    /// By input or latch, the last simulation for which a counterexample has set it.
    set_for: Vec<u64>,
    simulations: u64,
    /// The prover's effort at the last simulation.
    simulated_at: u64,
}

/// Each merge is proved on its own, so those found within `budget` stand.
pub(super) fn sweep(
    aig: &Aig,
    budget: u64,
    seed: u64,
    control: &Control,
) -> Result<Option<Merge>, Stopped> {
    let mut sweep = Sweep::new(aig, seed, control)?;
    let cost = Classes::refinement_effort(aig);
    let may_go_on = |sweep: &Sweep<'_>| sweep.prover.effort() + sweep.simulations * cost < budget;
    for (var, [a, b]) in aig.each_gate() {
        control.checkpoint()?;
        if !may_go_on(&sweep) {
            break;
        }
        let own = sweep
            .prover
            .circuit
            .and(sweep.copy.get(a), sweep.copy.get(b));
        sweep.copy.set(var, own);
        sweep.compare_with_leader(var)?;
        let solving = sweep.prover.effort() - sweep.simulated_at;
        if !sweep.refuted.is_empty() && solving >= control.tuning().solving_per_simulation * cost {
            sweep.simulate_and_compare_again()?;
        }
    }
    while !sweep.refuted.is_empty() && may_go_on(&sweep) {
        control.checkpoint()?;
        sweep.simulate_and_compare_again()?;
    }
    Ok((!sweep.merge.facts.equalities.is_empty()).then_some(sweep.merge))
}

impl<'a> Sweep<'a> {
    fn new(aig: &'a Aig, seed: u64, control: &Control) -> Result<Sweep<'a>, Stopped> {
        let mut rng = Rng::with_seed(seed);
        let mut simulator = Simulator::new(aig);
        simulator.evaluate();
        let mut classes = Classes::all_constant(&simulator, aig.var_count());
        for round in 0..control.tuning().sweeping_random_rounds {
            control.checkpoint()?;
            for var in aig.leaves() {
                // Wide conjunctions show their true points only under skewed values.
                let skewed = (0..=round % 3).fold(u64::MAX, |word, _| word & rng.u64(..));
                simulator.set_word(var, if round % 2 == 0 { skewed } else { !skewed });
            }
            simulator.evaluate();
            classes.refine(|lit| simulator.word(lit));
        }
        let mut prover = Prover::new(control);
        let mut copy = LitMap::identity(aig.var_count());
        aig.leaves()
            .for_each(|var| copy.set(var, prover.circuit.input()));
        Ok(Sweep {
            classes,
            simulator,
            rng,
            prover,
            copy,
            merge: Merge::nothing(aig),
            refuted: Vec::new(),
            set_for: vec![u64::MAX; aig.first_gate()],
            simulations: 0,
            simulated_at: 0,
        })
    }

    fn compare_with_leader(&mut self, var: Var) -> Result<(), Stopped> {
        let leader = self.classes.leader(var);
        if leader == var.lit() {
            return Ok(());
        }
        let (own, image) = (self.copy.get(var.lit()), self.copy.get(leader));
        match self.prover.compare(own, image)? {
            Equivalence::Equal => {
                let equality = (own != image).then_some([var.lit(), leader]);
                self.merge.facts.equalities.extend(equality);
                self.merge.images.set(var, leader);
                self.copy.set(var, image);
            }
            Equivalence::Different => {
                self.take_counterexample();
                self.refuted.push(var);
            }
            Equivalence::Undecided => {}
        }
        Ok(())
    }

    /// The model gets one run. Of the leaves that no earlier one has set, it gets the other runs
    /// too, with a few values flipped.
    fn take_counterexample(&mut self) {
        let own_run: u64 = 1 << (self.refuted.len() % 64);
        for lit in self.prover.assigned_inputs() {
            let (leaf, value) = (lit.var(), u64::constant(!lit.is_negated()));
            let set_for = std::mem::replace(&mut self.set_for[leaf.index()], self.simulations);
            let other_runs = if set_for == self.simulations {
                self.simulator.word(leaf.lit())
            } else {
                value ^ (1 << self.rng.u32(..64) | 1 << self.rng.u32(..64))
            };
            self.simulator
                .set_word(leaf, value & own_run | other_runs & !own_run);
        }
    }

    /// The newest counterexample is intact in its run, so each call splits some class.
    fn simulate_and_compare_again(&mut self) -> Result<(), Stopped> {
        self.simulator.evaluate();
        self.classes.refine(|lit| self.simulator.word(lit));
        self.simulations += 1;
        self.simulated_at = self.prover.effort();
        std::mem::take(&mut self.refuted)
            .into_iter()
            .try_for_each(|var| self.compare_with_leader(var))
    }
}
