//! The latches that congruences may speak of, and their values in some states.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::lattice::Congruence;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, Simulator, Walks};
use crate::logic::{Lit, Var};

/// What the congruences speak of.
pub(super) struct Columns {
    /// True, and then latches, ascending.
    pub(super) lits: Vec<Lit>,
    /// By column, its readers. Accidents among the data must not hide a congruence in the control logic.
    pub(super) ranks: Vec<u32>,
    /// False in step 0 only, if the model marks that step. Registers may hold anything until their reset.
    has_started: Lit,
    /// Latches that every failure needs, and that stay false once they are. A model with its constraints
    /// folded in has one, and whatever happens after that has fallen does not matter.
    alive: Vec<Lit>,
}

/// That of a latch literal or a constant.
pub(super) fn next_value(aig: &Aig, lit: Lit) -> Lit {
    let latch = aig.latch_of(lit.var());
    latch.map_or(lit, |own| aig.latch(own).next.negate_if(lit.is_negated()))
}

impl Columns {
    /// Latches with few readers mostly hold data, so they are the first to be left out.
    pub(super) fn of(aig: &Aig, most: usize) -> Columns {
        let marker = aig.each_latch().find_map(|(var, latch)| {
            let initial = latch.reset.constant()?;
            (latch.next == Lit::constant(!initial)).then_some(var.equals(!initial))
        });
        let is_sticky = |lit: &Lit| {
            aig.latch_of(lit.var()).is_some()
                && (aig.conjuncts(next_value(aig, *lit), usize::MAX)).contains(lit)
        };
        let mut alive = aig.conjuncts(aig.bads[0], usize::MAX);
        alive.retain(is_sticky);
        let readers = aig.reader_counts();
        let mut latches: Vec<Var> = aig.latch_vars().collect();
        latches.retain(|&var| marker.iter().chain(&alive).all(|guard| guard.var() != var));
        latches.sort_by_key(|var| Reverse(readers[var.index()]));
        latches.truncate(most);
        latches.sort_unstable();
        let ranks = latches.iter().map(|var| readers[var.index()]);
        Columns {
            ranks: [u32::MAX].into_iter().chain(ranks).collect(),
            lits: [Lit::TRUE]
                .into_iter()
                .chain(latches.into_iter().map(Var::lit))
                .collect(),
            has_started: marker.unwrap_or(Lit::TRUE),
            alive,
        }
    }

    /// The congruences are about the states in which all of these hold.
    pub(super) fn guards(&self) -> impl Iterator<Item = Lit> {
        let guards = self.alive.iter().copied().chain([self.has_started]);
        guards.filter(|&guard| guard != Lit::TRUE)
    }

    /// The model with the constraint that its next state is alive.
    pub(super) fn staying_alive(&self, aig: &Aig) -> Aig {
        let mut constrained = aig.clone();
        (constrained.constraints).extend(self.alive.iter().map(|&lit| next_value(aig, lit)));
        constrained
    }

    /// That the model is in an initial state unless it has started.
    pub(super) fn waits_in_init(
        &self,
        aig: &Aig,
        gates: &mut Builder,
        image: impl Fn(Lit) -> Lit,
    ) -> Lit {
        let resets = (aig.each_latch())
            .filter_map(|(var, latch)| Some(image(var.equals(latch.reset.constant()?))));
        let initial = gates.all(resets);
        gates.or(image(self.has_started), initial)
    }
}

/// By column, a bit for each state. States outside the guards are false in every column.
pub(super) struct Samples(Vec<Vec<u64>>);

impl Samples {
    pub(super) fn new(columns: &Columns) -> Samples {
        Samples(vec![Vec::new(); columns.lits.len()])
    }

    pub(super) fn from_walks(
        aig: &Aig,
        columns: &Columns,
        seed: u64,
        control: &Control,
    ) -> Result<Samples, Stopped> {
        let tuning = control.tuning();
        let (mut walks, mut samples) = (Walks::<u64>::new(aig, seed), Samples::new(columns));
        // Constraints hold the walks up, so a small circuit takes several steps for each sample.
        let stride = match aig.constraints[..] {
            [] => 1,
            _ => (tuning.gates_per_sample / aig.var_count()).clamp(1, tuning.steps_per_sample),
        };
        let mut earlier = walks.state();
        for _ in 0..tuning.predicate_steps {
            control.checkpoint()?;
            samples.record(columns, &walks.simulator);
            (0..stride).for_each(|_| walks.step_or_back_up(&mut earlier));
        }
        Ok(samples)
    }

    /// The same states in `fewer` columns, which are among `all`.
    pub(super) fn restricted(self, all: &Columns, fewer: &Columns) -> Samples {
        let columns = all.lits.iter().zip(self.0);
        let kept = columns.filter(|(lit, _)| fewer.lits.binary_search(lit).is_ok());
        Samples(kept.map(|(_, bits)| bits).collect())
    }

    pub(super) fn record(&mut self, columns: &Columns, simulator: &Simulator<'_>) {
        let guarded = (columns.guards()).fold(u64::MAX, |runs, lit| runs & simulator.word(lit));
        for (bits, &lit) in self.0.iter_mut().zip(&columns.lits) {
            bits.push(simulator.word(lit) & guarded);
        }
    }

    pub(super) fn count(&self) -> usize {
        64 * self.0[0].len()
    }

    fn bit(&self, column: usize, state: usize) -> bool {
        self.0[column][state / 64] >> (state % 64) & 1 == 1
    }

    pub(super) fn true_columns(&self, state: usize) -> Vec<usize> {
        Vec::from_iter((0..self.0.len()).filter(|&column| self.bit(column, state)))
    }

    /// States that span all others modulo 2. `None` unless some column that changes often is the parity
    /// of several others, as the lowest bit of every sum is.
    pub(super) fn spanning(&self, control: &Control) -> Result<Option<Vec<usize>>, Stopped> {
        let ones = |bits: &[u64]| bits.iter().map(|word| word.count_ones()).sum::<u32>();
        let (guarded, least) = (ones(&self.0[0]), control.tuning().least_changes);
        // Each with a state in which the later ones are false.
        let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
        let (mut seen, mut has_parity) = (FxHashSet::default(), false);
        for column in &self.0 {
            control.checkpoint()?;
            let mut rest = column.clone();
            for (state, other) in &basis {
                if rest[state / 64] >> (state % 64) & 1 == 1 {
                    (rest.iter_mut().zip(other)).for_each(|(own, other)| *own ^= other);
                }
            }
            let inverted = column.iter().zip(&self.0[0]).map(|(own, all)| own ^ all);
            let is_new = seen.insert(column.clone().min(inverted.collect()));
            match rest.iter().position(|&word| word != 0) {
                Some(word) => basis.push((64 * word + rest[word].trailing_zeros() as usize, rest)),
                None => has_parity |= is_new && ones(column).min(guarded - ones(column)) >= least,
            }
        }
        Ok(has_parity.then(|| basis.into_iter().map(|(state, _)| state).collect()))
    }

    /// Whether it has many solutions among the samples. If it has few, as for a one-hot code, it is short as
    /// clauses too.
    pub(super) fn are_varied(&self, congruence: &Congruence, per_term: usize) -> bool {
        let terms = congruence.variable_terms();
        let mut seen: FxHashSet<Vec<bool>> = FxHashSet::default();
        (0..self.count()).rev().any(|state| {
            let values = terms.iter().map(|&(column, _)| self.bit(column, state));
            seen.insert(values.collect());
            seen.len() > per_term * terms.len().max(per_term)
        })
    }
}
