//! The and-inverter graph: a sequential circuit in AIGER's binary numbering.

use std::collections::BTreeSet;

use crate::index::typed_index;
use crate::logic::{Lit, Var};

typed_index! {
    /// A latch's position among the latches, which is not its variable.
    pub(crate) LatchId
}

typed_index! {
    /// A property's position among the bad literals.
    pub(crate) PropertyId
}

/// A latch's value in step 0.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Reset {
    Free,
    /// The value of a literal in step 0: a constant, or else a reset function.
    To(Lit),
}

impl Reset {
    pub(crate) const ZERO: Reset = Reset::To(Lit::FALSE);
    pub(crate) const ONE: Reset = Reset::To(Lit::TRUE);

    pub(crate) fn constant(self) -> Option<bool> {
        match self {
            Reset::To(lit) if lit.is_constant() => Some(lit == Lit::TRUE),
            _ => None,
        }
    }

    pub(crate) fn function(self) -> Option<Lit> {
        match self {
            Reset::To(lit) if !lit.is_constant() => Some(lit),
            _ => None,
        }
    }

    pub(crate) fn map(self, translate: impl FnOnce(Lit) -> Lit) -> Reset {
        match self {
            Reset::Free => Reset::Free,
            Reset::To(lit) => Reset::To(translate(lit)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Latch {
    pub(crate) next: Lit,
    pub(crate) reset: Reset,
}

/// What a variable stands for. Inputs and latches carry their position among their kind.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Node {
    Constant,
    Input(usize),
    Latch(LatchId),
    Gate([Lit; 2]),
}

/// Variables are the constant, the inputs, the latches and the gates, in that order and without
/// gaps. A gate reads only lower variables, and gates and reset functions form no cycle.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub(crate) struct Aig {
    pub(crate) inputs: usize,
    pub(crate) latches: Vec<Latch>,
    pub(crate) gates: Vec<[Lit; 2]>,
    /// The properties: a path fails when one of them is true.
    pub(crate) bads: Vec<Lit>,
    /// True in every step of a path, the failing one included.
    pub(crate) constraints: Vec<Lit>,
}

impl Aig {
    /// The number of variables, the constant included.
    pub(crate) fn var_count(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    pub(crate) fn first_gate(&self) -> usize {
        1 + self.inputs + self.latches.len()
    }

    pub(crate) fn input_var(&self, position: usize) -> Var {
        Var::from_index(1 + position)
    }

    pub(crate) fn latch_var(&self, latch: LatchId) -> Var {
        Var::from_index(1 + self.inputs + latch.index())
    }

    pub(crate) fn latch(&self, latch: LatchId) -> Latch {
        self.latches[latch.index()]
    }

    /// The latch that `var` stands for, if any.
    #[inline]
    pub(crate) fn latch_of(&self, var: Var) -> Option<LatchId> {
        let position = var.index().checked_sub(1 + self.inputs)?;
        (position < self.latches.len()).then_some(LatchId::new(position))
    }

    pub(crate) fn bad(&self, property: PropertyId) -> Lit {
        self.bads[property.index()]
    }

    pub(crate) fn properties(&self) -> impl Iterator<Item = PropertyId> + use<> {
        (0..self.bads.len()).map(PropertyId::new)
    }

    /// The inputs, and then the latches.
    pub(crate) fn leaves(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (1..self.first_gate()).map(Var::from_index)
    }

    /// Every variable but the constant.
    pub(crate) fn signals(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (1..self.var_count()).map(Var::from_index)
    }

    /// What the latches, the properties and the constraints read.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Lit> {
        (self.latches.iter())
            .flat_map(|latch| latch.reset.function().into_iter().chain([latch.next]))
            .chain(self.bads.iter().chain(&self.constraints).copied())
    }

    /// By variable, how many gates and roots read it.
    pub(crate) fn reader_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.var_count()];
        for lit in self.gates.iter().flatten().copied().chain(self.roots()) {
            counts[lit.var().index()] += 1;
        }
        counts
    }

    /// For comparing versions. A latch costs an engine about as much as four gates.
    pub(crate) fn size(&self) -> usize {
        self.inputs + 4 * self.latches.len() + self.gates.len()
    }

    /// Whether gates read only lower variables, and every other literal exists.
    pub(crate) fn is_well_formed(&self) -> bool {
        self.roots()
            .all(|root| root.var().index() < self.var_count())
            && (self.each_gate()).all(|(var, [a, b])| a.var() < var && b.var() < var)
    }

    pub(crate) fn input_vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (1..1 + self.inputs).map(Var::from_index)
    }

    pub(crate) fn latch_vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (1 + self.inputs..self.first_gate()).map(Var::from_index)
    }

    /// Each latch with its variable.
    pub(crate) fn each_latch(&self) -> impl Iterator<Item = (Var, Latch)> {
        self.latch_vars().zip(self.latches.iter().copied())
    }

    /// Each gate with its operands, in dependency order.
    pub(crate) fn each_gate(&self) -> impl DoubleEndedIterator<Item = (Var, [Lit; 2])> {
        let vars = (self.first_gate()..self.var_count()).map(Var::from_index);
        vars.zip(self.gates.iter().copied())
    }

    pub(crate) fn node(&self, var: Var) -> Node {
        match var.index() {
            0 => Node::Constant,
            index if index <= self.inputs => Node::Input(index - 1),
            index if index < self.first_gate() => {
                Node::Latch(LatchId::new(index - 1 - self.inputs))
            }
            index => Node::Gate(self.gates[index - self.first_gate()]),
        }
    }

    /// Literals whose disjunction is `root`, none of which is a disjunction. They ascend.
    pub(crate) fn disjuncts(&self, root: Lit) -> Vec<Lit> {
        self.conjuncts(!root, usize::MAX)
            .into_iter()
            .map(|lit| !lit)
            .collect()
    }

    /// Literals whose conjunction is `root`. It splits conjunctions while it has fewer than `most`.
    pub(crate) fn conjuncts(&self, root: Lit, most: usize) -> Vec<Lit> {
        let (mut pending, mut conjuncts) = (BTreeSet::from([root]), Vec::new());
        while let Some(lit) = pending.pop_last() {
            match self.node(lit.var()) {
                Node::Gate(operands)
                    if !lit.is_negated() && pending.len() + conjuncts.len() < most =>
                {
                    pending.extend(operands)
                }
                _ => conjuncts.push(lit),
            }
        }
        conjuncts.reverse();
        conjuncts
    }

    /// Marks, by variable, what `roots` read within one step.
    pub(crate) fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        self.mark_from(roots, false)
    }

    /// Marks, by variable, what can influence `roots` over any number of steps.
    pub(crate) fn cone_of_influence(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        self.mark_from(roots, true)
    }

    fn mark_from(&self, roots: impl IntoIterator<Item = Lit>, through_latches: bool) -> Vec<bool> {
        let mut marked = vec![false; self.var_count()];
        let mut pending: Vec<Lit> = roots.into_iter().collect();
        while let Some(lit) = pending.pop() {
            if std::mem::replace(&mut marked[lit.var().index()], true) {
                continue;
            }
            match self.node(lit.var()) {
                Node::Gate(operands) => pending.extend(operands),
                Node::Latch(position) if through_latches => {
                    pending.push(self.latch(position).next);
                    pending.extend(self.latch(position).reset.function());
                }
                _ => {}
            }
        }
        marked
    }
}
