//! The checker's own formulas: hashed conjunctions, and their Tseitin encoding.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::{Control, Stopped};
use crate::logic::{Lit, Var};
use crate::sat::{Cadical, SatLit, Solver};

/// Shared formulas. Equal structure gives equal literals, which settles most of what a witness
/// circuit copies from its model before any solver is asked.
pub(super) struct Formulas {
    /// By variable; `None` for the constant and the unknowns.
    operands: Vec<Option<[Lit; 2]>>,
    known: FxHashMap<[Lit; 2], Lit>,
}

impl Formulas {
    pub(super) fn new() -> Formulas {
        Formulas {
            operands: vec![None],
            known: FxHashMap::default(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.operands.len()
    }

    pub(super) fn unknown(&mut self) -> Lit {
        self.operands.push(None);
        Var::from_index(self.operands.len() - 1).lit()
    }

    pub(super) fn both(&mut self, a: Lit, b: Lit) -> Lit {
        // Operands come first, so one sweep in either direction visits a cone in order.
        debug_assert!(a.max(b).var().index() < self.count());
        match [a.min(b), a.max(b)] {
            [Lit::FALSE, _] => Lit::FALSE,
            [Lit::TRUE, other] => other,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            pair => *self.known.entry(pair).or_insert_with(|| {
                self.operands.push(Some(pair));
                Var::from_index(self.operands.len() - 1).lit()
            }),
        }
    }

    pub(super) fn same(&mut self, a: Lit, b: Lit) -> Lit {
        let (only_a, only_b) = (self.both(a, !b), self.both(!a, b));
        self.both(!only_a, !only_b)
    }

    pub(super) fn all(&mut self, conjuncts: Vec<Lit>) -> Lit {
        conjuncts
            .into_iter()
            .fold(Lit::TRUE, |all, one| self.both(all, one))
    }

    /// The values of `watched` somewhere that all `conditions` hold, if they can.
    pub(super) fn example(
        &self,
        conditions: &[Lit],
        watched: &[Lit],
        control: &Control,
    ) -> Result<Option<Vec<bool>>, Stopped> {
        if conditions.contains(&Lit::FALSE) {
            return Ok(None);
        }
        let mut solver = Cadical::new(control);
        let encoded = self.encode(&[conditions, watched].concat(), &mut solver, control)?;
        let (conditions, watched) = encoded.split_at(conditions.len());
        for &condition in conditions {
            solver.add_clause(&[condition]);
        }
        let exists = solver.solve(&[])?;
        let value = |&lit: &SatLit| solver.value(lit) == Some(true);
        Ok(exists.then(|| watched.iter().map(value).collect()))
    }

    /// Whether the premises together imply every conclusion.
    pub(super) fn entails(
        &self,
        premises: Vec<Lit>,
        conclusions: Vec<Lit>,
        control: &Control,
    ) -> Result<bool, Stopped> {
        let mut seen = FxHashSet::from_iter([Lit::TRUE]);
        let premises = self.conjuncts(premises, &mut seen);
        let goals = self.conjuncts(conclusions, &mut seen);
        // Batches go on for as long as they mostly succeed.
        let size = control.tuning().certify_batch;
        let mut open = Vec::new();
        for batch in goals.chunks(size) {
            let proved = if goals.len() > 2 * size && open.len() < 2 * size {
                self.prove(&self.within_cone(batch, &premises), batch, control)?
            } else {
                0
            };
            open.extend(&batch[proved..]);
        }
        Ok(self.prove(&premises, &open, control)? == open.len())
    }

    /// For each goal, whether the premises imply it.
    pub(super) fn entails_each(
        &self,
        premises: Vec<Lit>,
        goals: &[Lit],
        control: &Control,
    ) -> Result<Vec<bool>, Stopped> {
        let premises = self.conjuncts(premises, &mut FxHashSet::default());
        let mut solver = Cadical::new(control);
        let encoded = self.encode(&[&premises, goals].concat(), &mut solver, control)?;
        let (premises, goals) = encoded.split_at(premises.len());
        premises
            .iter()
            .for_each(|&premise| solver.add_clause(&[premise]));
        goals
            .iter()
            .map(|&goal| Ok(!solver.solve(&[!goal])?))
            .collect()
    }

    /// The number of leading goals that follow from the premises.
    fn prove(&self, premises: &[Lit], goals: &[Lit], control: &Control) -> Result<usize, Stopped> {
        if goals.is_empty() {
            return Ok(0);
        }
        let mut solver = Cadical::new(control);
        let encoded = self.encode(&[premises, goals].concat(), &mut solver, control)?;
        let (premises, goals) = encoded.split_at(premises.len());
        for &premise in premises {
            solver.add_clause(&[premise]);
        }
        // Each lemma of an invariant has a short proof of its own, which one query for their
        // conjunction would have to discover.
        for (proved, &goal) in goals.iter().enumerate() {
            if solver.solve(&[!goal])? {
                return Ok(proved);
            }
            solver.add_clause(&[goal]);
        }
        Ok(goals.len())
    }

    /// The premises that read only unknowns which the goals read too.
    fn within_cone(&self, goals: &[Lit], premises: &[Lit]) -> Vec<Lit> {
        let mut within = Vec::with_capacity(self.operands.len());
        for (operands, used) in self.operands.iter().zip(self.uses(goals)) {
            within.push(match operands {
                Some([a, b]) => within[a.var().index()] && within[b.var().index()],
                None => used != Use::Never,
            });
        }
        let premises = premises.iter().copied();
        premises.filter(|lit| within[lit.var().index()]).collect()
    }

    /// Splits conjunctions as far as they go, and leaves out what has been seen.
    fn conjuncts(&self, mut pending: Vec<Lit>, seen: &mut FxHashSet<Lit>) -> Vec<Lit> {
        let mut conjuncts = Vec::new();
        while let Some(lit) = pending.pop() {
            if seen.insert(lit) {
                match self.operands[lit.var().index()] {
                    Some(operands) if !lit.is_negated() => pending.extend(operands),
                    _ => conjuncts.push(lit),
                }
            }
        }
        conjuncts.sort_unstable();
        conjuncts
    }

    /// How the cone of `roots` uses each variable.
    fn uses(&self, roots: &[Lit]) -> Vec<Use> {
        let mut uses = vec![Use::Never; self.operands.len()];
        for root in roots {
            uses[root.var().index()] = Use::Shared;
        }
        for (index, operands) in self.operands.iter().enumerate().rev() {
            if uses[index] == Use::Never {
                continue;
            }
            for operand in operands.iter().flatten() {
                let slot = &mut uses[operand.var().index()];
                let inlined = *slot == Use::Never
                    && !operand.is_negated()
                    && self.operands[operand.var().index()].is_some();
                *slot = if inlined { Use::Inlined } else { Use::Shared };
            }
        }
        uses
    }

    /// Defines `roots` in the solver, with one variable for each tree of conjunctions.
    fn encode(
        &self,
        roots: &[Lit],
        solver: &mut Cadical,
        control: &Control,
    ) -> Result<Vec<SatLit>, Stopped> {
        let uses = self.uses(roots);
        let mut encoded = vec![SatLit::FALSE; uses.len()];
        let (mut pending, mut closing) = (Vec::new(), Vec::new());
        for index in (1..uses.len()).filter(|&index| uses[index] == Use::Shared) {
            control.checkpoint()?;
            let own = solver.new_var();
            encoded[index] = own;
            let Some(operands) = self.operands[index] else {
                continue;
            };
            pending.extend(operands);
            closing.push(own);
            while let Some(lit) = pending.pop() {
                let var = lit.var().index();
                if uses[var] == Use::Inlined {
                    debug_assert!(!lit.is_negated() && self.operands[var].is_some());
                    pending.extend(self.operands[var].into_iter().flatten());
                } else {
                    debug_assert!(var < index && uses[var] == Use::Shared);
                    let operand = encoded[var].negate_if(lit.is_negated());
                    solver.add_clause(&[!own, operand]);
                    closing.push(!operand);
                }
            }
            solver.add_clause(&closing);
            closing.clear();
        }
        let translate = |root: &Lit| encoded[root.var().index()].negate_if(root.is_negated());
        Ok(roots.iter().map(translate).collect())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Never,
    /// A conjunction that only one other conjunction reads, without negation.
    Inlined,
    Shared,
}
