//! What an engine knows when it answers "safe", and how that becomes gates of a witness circuit.

use super::{History, InvariantBuilder};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, LitMap};
use crate::logic::Cdnf;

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
    /// The lemmas and ¬Bad need this many steps of induction.
    Induction(usize),
}

impl Proof {
    pub(crate) fn inductive(lemmas: Cdnf) -> Proof {
        Proof {
            lemmas,
            argument: Argument::Inductive,
        }
    }

    /// Claims the invariant, apart from ¬Bad.
    pub(super) fn state(
        &self,
        builder: &mut InvariantBuilder,
        system: &Aig,
        control: &Control,
    ) -> Result<(), Stopped> {
        let length = match self.argument {
            Argument::Inductive => 0,
            Argument::Induction(depth) => depth - 1,
            Argument::Complement => {
                let gates = &mut builder.gates;
                let resets = system
                    .each_latch()
                    .filter_map(|(var, latch)| Some(var.equals(latch.reset.constant()?)));
                let initial = gates.all(resets);
                let lemmas = gates.cdnf(&self.lemmas, &LitMap::identity(system.var_count()));
                builder.claim_if(lemmas, [initial]);
                return Ok(());
            }
        };
        let history = History::record(builder, system, length, self.lemmas.lits(), control)?;
        for age in 0..=length {
            for lemma in self.lemmas.iter() {
                let holds = builder.gates.dnf(lemma, history.signals(age));
                builder.claim_if(history.happened(age), [holds]);
            }
        }
        Ok(())
    }
}
