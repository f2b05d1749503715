//! What some conditions say about the formulas that they read, by unit propagation and congruence
//! closure (Biere, Fazekas, Fleury and Froleyks, SAT'24): which are constant, and which are equal.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::control::{Control, Stopped};
use crate::logic::{Lit, Var};

/// Classes of formulas that are equal wherever the conditions hold. The tables are by variable.
pub(super) struct Congruence<'a> {
    operands: &'a [Option<[Lit; 2]>],
    /// A forest with a root for each class. The constant is always a root.
    parents: Vec<Lit>,
    /// For a root, the conjunctions that are in its class or read it.
    neighbours: Vec<Vec<Var>>,
    /// A conjunction for each pair of roots.
    conjunctions: FxHashMap<[Lit; 2], Var>,
    /// The conjunctions whose class or operands have changed.
    pending: Vec<Var>,
    is_contradictory: bool,
}

impl<'a> Congruence<'a> {
    /// For each variable the lowest literal that it equals, or `None` if the conditions cannot hold.
    /// It looks only at the variables in `cone`, which must include all that they read.
    pub(super) fn leaders(
        operands: &'a [Option<[Lit; 2]>],
        cone: &[Var],
        conditions: &[Lit],
        control: &Control,
    ) -> Result<Option<Vec<Lit>>, Stopped> {
        let themselves = || (0..operands.len()).map(|index| Var::from_index(index).lit());
        let mut classes = Congruence {
            operands,
            parents: themselves().collect(),
            neighbours: vec![Vec::new(); operands.len()],
            conjunctions: FxHashMap::default(),
            pending: Vec::new(),
            is_contradictory: false,
        };
        for &var in cone {
            if let Some([a, b]) = operands[var.index()] {
                classes.conjunctions.insert([a, b], var);
                for own in [var, a.var(), b.var()] {
                    classes.neighbours[own.index()].push(var);
                }
            }
        }
        for &condition in conditions {
            classes.join(condition, Lit::TRUE);
        }
        while let Some(conjunction) = classes.pending.pop() {
            control.checkpoint()?;
            classes.revisit(conjunction);
        }
        let mut lowest: Vec<Option<Lit>> = vec![None; operands.len()];
        let leaders = themselves().map(|lit| {
            let root = classes.root(lit);
            let first = lowest[root.var().index()].get_or_insert(lit.negate_if(root.is_negated()));
            first.negate_if(root.is_negated())
        });
        Ok((!classes.is_contradictory).then(|| leaders.collect()))
    }

    fn root(&self, mut lit: Lit) -> Lit {
        while self.parents[lit.var().index()].var() != lit.var() {
            lit = self.parents[lit.var().index()].negate_if(lit.is_negated());
        }
        lit
    }

    fn join(&mut self, a: Lit, b: Lit) {
        let mut roots = [self.root(a), self.root(b)];
        if roots[0].var() == roots[1].var() {
            self.is_contradictory |= roots[0] != roots[1];
            return;
        }
        // The smaller class moves, so that each conjunction is revisited only a few times.
        roots.sort_by_key(|lit| (lit.is_constant(), self.neighbours[lit.var().index()].len()));
        let [moved, root] = roots;
        self.parents[moved.var().index()] = root.negate_if(moved.is_negated());
        let neighbours = std::mem::take(&mut self.neighbours[moved.var().index()]);
        self.pending.extend(&neighbours);
        if !root.is_constant() {
            self.neighbours[root.var().index()].extend(neighbours);
        }
    }

    fn revisit(&mut self, conjunction: Var) {
        let operands = self.operands[conjunction.index()].expect("neighbours are conjunctions");
        let (own, [a, b]) = (conjunction.lit(), operands.map(|lit| self.root(lit)));
        let (low, high) = (a.min(b), a.max(b));
        if low == Lit::FALSE || low == !high {
            return self.join(own, Lit::FALSE);
        }
        if low == Lit::TRUE || low == high {
            return self.join(own, high);
        }
        match self.conjunctions.entry([low, high]) {
            Entry::Occupied(twin) => {
                let twin = twin.get().lit();
                self.join(own, twin);
            }
            Entry::Vacant(slot) => _ = slot.insert(conjunction),
        }
        let neither = self.conjunctions.get(&[!low, !high]);
        let is_one_true = neither.is_some_and(|var| self.root(var.lit()) == Lit::FALSE);
        match self.root(own) {
            Lit::TRUE => [low, high]
                .into_iter()
                .for_each(|lit| self.join(lit, Lit::TRUE)),
            Lit::FALSE if is_one_true => self.join(low, !high),
            _ => {}
        }
    }
}
