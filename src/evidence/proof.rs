//! What an engine knows when it answers "safe", and how that becomes gates of a witness circuit.

use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, LitMap, Reset};
use crate::logic::{Cdnf, Lit};

/// Lemmas over the signals of a system, and the way in which they prove it safe.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) lemmas: Cdnf,
    pub(crate) argument: Argument,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Argument {
    /// The lemmas and ¬Bad hold initially and are inductive together.
    Inductive,
    /// The lemmas hold in every state that leads to Bad: Init ∨ ¬lemmas is inductive and safe.
    Complement,
    /// The lemmas are as for `Inductive`, but ¬Bad needs this many steps of induction.
    Induction(usize),
}

impl Proof {
    pub(crate) fn inductive(lemmas: Cdnf) -> Proof {
        Proof {
            lemmas,
            argument: Argument::Inductive,
        }
    }

    /// The invariant, apart from ¬Bad, in a witness that already holds `system` as `now`.
    pub(super) fn encode(
        &self,
        witness: &mut Builder,
        system: &Aig,
        now: &LitMap,
        control: &Control,
    ) -> Result<Lit, Stopped> {
        let lemmas = witness.cdnf(&self.lemmas, now);
        Ok(match self.argument {
            Argument::Inductive => lemmas,
            Argument::Complement => {
                let initial = is_initial(witness, system, now);
                witness.or(initial, !lemmas)
            }
            Argument::Induction(depth) => {
                let history = self.encode_history(witness, system, now, depth - 1, control)?;
                witness.and(lemmas, history)
            }
        })
    }

    /// Adds latches that remember the last `length` steps, and says that these form a good path
    /// to the present, from an initial state if it is shorter. That makes a k-inductive property
    /// inductive (Yu, Biere and Heljanko, CAV'21).
    fn encode_history(
        &self,
        witness: &mut Builder,
        system: &Aig,
        now: &LitMap,
        length: usize,
        control: &Control,
    ) -> Result<Lit, Stopped> {
        let mut claims: Vec<Lit> = Vec::new();
        let (mut later, mut later_happened) = (now.clone(), Lit::TRUE);
        for _ in 0..length {
            control.checkpoint()?;
            let mut delay = |signal: Lit| {
                let latch = witness.latch(Reset::ZERO);
                witness.set_next(latch, signal);
                latch
            };
            let happened = delay(later_happened);
            let leaves: Vec<Lit> = system
                .leaves()
                .map(|var| delay(later.get(var.lit())))
                .collect();
            let earlier = witness.instantiate(system, leaves);

            let mut good_step = vec![later_happened, !earlier.get(system.bads[0])];
            good_step.push(witness.cdnf(&self.lemmas, &earlier));
            good_step.extend(system.constraints.iter().map(|&lit| earlier.get(lit)));
            for (var, latch) in system.each_latch() {
                good_step.push(witness.equal(later.get(var.lit()), earlier.get(latch.next)));
            }
            let good_step = witness.all(good_step);
            let later_is_initial = is_initial(witness, system, &later);
            let path_starts_well = witness.implies(later_happened, later_is_initial);
            claims.push(witness.mux(happened, good_step, path_starts_well));
            (later, later_happened) = (earlier, happened);
        }
        Ok(witness.all(claims))
    }
}

fn is_initial(witness: &mut Builder, system: &Aig, state: &LitMap) -> Lit {
    let resets = system
        .each_latch()
        .filter_map(|(var, latch)| Some(state.get(var.equals(latch.reset.constant()?))));
    witness.all(resets)
}
