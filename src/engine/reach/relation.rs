//! A system's steps as decision diagrams, in clusters that are applied one by one.

use biodivine_lib_bdd::{Bdd, BddValuation, BddVariable, BddVariableSet, op_function};

use super::diagrams::{Diagrams, Halt};
use crate::control::Control;
use crate::encode::System;
use crate::ir::Aig;
use crate::logic::{Lit, Var};

pub(super) struct Relation<'a> {
    pub(super) diagrams: Diagrams<'a>,
    aig: &'a Aig,

    /// By diagram variable. A latch has two, and the second is for its next value.
    pub(super) leaves: Vec<Var>,
    /// By input and latch, its first diagram variable.
    levels: Vec<usize>,
    pub(super) init: Bdd,
    /// The states and inputs that fail and meet the constraints.
    pub(super) failing: Bdd,
    clusters: Vec<Bdd>,
    /// By diagram variable, the cluster after which an image has no more use for it.
    last_uses: Vec<Option<usize>>,
    /// Each latch equals its next value.
    unchanged: Bdd,
}

impl<'a> Relation<'a> {
    /// `order` has each input and latch once.
    pub(super) fn new(
        system: &'a System,
        order: &[Var],
        control: &'a Control,
    ) -> Result<Relation<'a>, Halt> {
        let (aig, diagrams) = (&system.aig, Diagrams::new(control));
        let copies =
            |&var: &Var| std::iter::repeat_n(var, 1 + usize::from(aig.latch_of(var).is_some()));
        let leaves: Vec<Var> = order.iter().flat_map(copies).collect();
        let variables = BddVariableSet::new_anonymous(leaves.len() as u16);
        let mut levels = vec![0; aig.first_gate()];
        leaves
            .iter()
            .enumerate()
            .rev()
            .for_each(|(level, var)| levels[var.index()] = level);
        let at = |level: usize| variables.mk_var(BddVariable::from_index(level));
        let mut signals = vec![variables.mk_false()];
        signals.extend(aig.leaves().map(|var| at(levels[var.index()])));
        let signal = |signals: &[Bdd], lit: Lit| match &signals[lit.var().index()] {
            diagram if lit.is_negated() => diagram.not(),
            diagram => diagram.clone(),
        };
        let mut readers = aig.reader_counts();
        for &[a, b] in &aig.gates {
            signals.push(diagrams.and(&signal(&signals, a), &signal(&signals, b))?);
            for operand in [a, b]
                .map(|lit| lit.var().index())
                .into_iter()
                .filter(|&index| index >= aig.first_gate())
            {
                readers[operand] -= 1;
                if readers[operand] == 0 {
                    signals[operand] = variables.mk_false();
                }
            }
        }
        let all = |lits: &[Lit]| {
            lits.iter().try_fold(variables.mk_true(), |all, &lit| {
                diagrams.and(&all, &signal(&signals, lit))
            })
        };
        let (init, constrained) = (all(&system.init())?, all(&aig.constraints)?);
        let failing = diagrams.and(&constrained, &signal(&signals, system.bad()))?;
        let (mut clusters, mut unchanged) = (vec![constrained], variables.mk_true());
        for level in (1..leaves.len())
            .rev()
            .filter(|&level| leaves[level] == leaves[level - 1])
        {
            let latch = aig.latch(
                aig.latch_of(leaves[level])
                    .expect("only a latch comes twice"),
            );
            unchanged = diagrams.and(&unchanged, &at(level).iff(&at(level - 1)))?;
            let part =
                diagrams.apply(op_function::iff, &at(level), &signal(&signals, latch.next))?;
            let last = clusters.last_mut().expect("there is one");
            match Bdd::binary_op_with_limit(
                control.tuning().diagram_cluster,
                last,
                &part,
                op_function::and,
            ) {
                Some(joined) => *last = joined,
                None => clusters.push(part),
            }
        }
        let is_next = |level: usize| levels[leaves[level].index()] != level;
        let mut last_uses: Vec<Option<usize>> = (0..leaves.len())
            .map(|level| (!is_next(level)).then_some(0))
            .collect();
        for (position, cluster) in clusters.iter().enumerate() {
            for variable in cluster.support_set() {
                last_uses[variable.to_index()]
                    .iter_mut()
                    .for_each(|last| *last = position);
            }
        }
        Ok(Relation {
            diagrams,
            aig,
            leaves,
            levels,
            init,
            failing,
            clusters,
            last_uses,
            unchanged,
        })
    }

    /// With the inputs after the first `free_inputs` at 0.
    pub(super) fn successors(&self, states: &Bdd, free_inputs: usize) -> Result<Bdd, Halt> {
        let held = self.aig.input_vars().skip(free_inputs);
        let zeros: Vec<(BddVariable, bool)> = held
            .map(|var| (BddVariable::from_index(self.levels[var.index()]), false))
            .collect();
        let mut image = if zeros.is_empty() {
            states.clone()
        } else {
            states.select(&zeros)
        };
        for (position, cluster) in self.clusters.iter().enumerate() {
            let is_done =
                |variable: BddVariable| self.last_uses[variable.to_index()] == Some(position);
            image = self.diagrams.and_exists(&image, cluster, is_done)?;
        }
        let is_next = |variable: BddVariable| self.last_uses[variable.to_index()].is_none();
        self.diagrams.and_exists(&image, &self.unchanged, is_next)
    }

    pub(super) fn value(&self, point: &BddValuation, leaf: Var) -> bool {
        point.value(BddVariable::from_index(self.levels[leaf.index()]))
    }

    /// Those of `states`, with inputs, that step to the state of `target`.
    pub(super) fn steps_to(&self, states: &Bdd, target: &BddValuation) -> Result<Bdd, Halt> {
        let next = |latch: Var| {
            (
                BddVariable::from_index(self.levels[latch.index()] + 1),
                self.value(target, latch),
            )
        };
        let values: Vec<(BddVariable, bool)> = self.aig.latch_vars().map(next).collect();
        (self.clusters.iter()).try_fold(states.select(&values), |steps, cluster| {
            self.diagrams.and(&steps, cluster)
        })
    }
}
