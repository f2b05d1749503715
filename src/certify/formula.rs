//! The checker's own formulas: hashed conjunctions, and their Tseitin encoding.

use rustc_hash::{FxHashMap, FxHashSet};

use super::congruence::Congruence;
use crate::control::{Control, Stopped};
use crate::logic::{Lit, Var};
use crate::sat::{Cadical, Query, SatLit, Solver};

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
        &mut self,
        premises: Vec<Lit>,
        conclusions: Vec<Lit>,
        control: &Control,
    ) -> Result<bool, Stopped> {
        let mut seen = FxHashSet::from_iter([Lit::TRUE]);
        let premises = self.conjuncts(premises, &mut seen);
        let mut goals = self.conjuncts(conclusions, &mut seen);
        if goals.is_empty() {
            return Ok(true);
        }
        let premises = self.hash_in(&premises, &mut goals, control)?;
        // The goals are proved from the bottom up, so each may have the earlier ones built in.
        goals = self.hash_in(&goals, &mut [], control)?;
        seen = FxHashSet::from_iter([Lit::TRUE]);
        let premises = self.conjuncts(premises, &mut seen);
        let goals = self.conjuncts(goals, &mut seen);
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

    /// Conditions that together mean the same as `conditions`, but in which each formula that those
    /// show to equal a lower one is replaced by it. The same is done to `readers`, which keep their
    /// meaning wherever the conditions hold.
    fn hash_in(
        &mut self,
        conditions: &[Lit],
        readers: &mut [Lit],
        control: &Control,
    ) -> Result<Vec<Lit>, Stopped> {
        let uses = self.uses(&[conditions, readers].concat());
        let used = (1..uses.len()).filter(|&index| uses[index] != Use::Never);
        let cone: Vec<Var> = used.map(Var::from_index).collect();
        let Some(leaders) = Congruence::leaders(&self.operands, &cone, conditions, control)? else {
            return Ok(vec![Lit::FALSE]);
        };
        let mut images = vec![Lit::FALSE; uses.len()];
        let image =
            |images: &[Lit], lit: Lit| images[lit.var().index()].negate_if(lit.is_negated());
        let mut equalities: Vec<Lit> = Vec::new();
        for var in cone {
            control.checkpoint()?;
            let own = match self.operands[var.index()] {
                Some([a, b]) => self.both(image(&images, a), image(&images, b)),
                None => var.lit(),
            };
            images[var.index()] = own;
            images[var.index()] = image(&images, leaders[var.index()]);
            equalities.push(self.same(own, images[var.index()]));
        }
        for reader in readers {
            *reader = image(&images, *reader);
        }
        Ok(equalities)
    }

    /// For each goal, whether the premises imply it.
    pub(super) fn entails_each(
        &mut self,
        premises: Vec<Lit>,
        goals: &[Lit],
        control: &Control,
    ) -> Result<Vec<bool>, Stopped> {
        let mut goals = goals.to_vec();
        let premises = self.hash_in(&premises, &mut goals, control)?;
        let premises = self.conjuncts(premises, &mut FxHashSet::default());
        let mut solver = Cadical::new(control);
        let encoded = self.encode(&[&premises[..], &goals].concat(), &mut solver, control)?;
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
        // conjunction would have to discover. But a query costs the size of the whole formula, so
        // easy goals are taken in strides.
        let (mut proved, mut stride) = (0, 1);
        while proved < goals.len() {
            let part = &goals[proved..goals.len().min(proved + stride)];
            let failures: Vec<SatLit> = part.iter().map(|&goal| !goal).collect();
            let conflicts = control
                .tuning()
                .conflicts_per_goal
                .saturating_mul(part.len() as u32);
            let can_fail = match part {
                [_] => Some(solver.solve(&failures)?),
                _ => solver.ask(Query {
                    assumptions: &[],
                    clause: Some(&failures),
                    conflict_limit: Some(conflicts),
                })?,
            };
            match (can_fail, part) {
                (Some(false), _) => {
                    part.iter().for_each(|&goal| solver.add_clause(&[goal]));
                    (proved, stride) = (proved + part.len(), 2 * part.len());
                }
                (_, [_]) => return Ok(proved),
                _ => stride = 1,
            }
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

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::testing::control;

    /// The value of `lit` under each of the 64 assignments to six unknowns.
    fn truth_table(formulas: &Formulas, lit: Lit) -> u64 {
        let of = |tables: &[u64], lit: Lit| match lit.is_negated() {
            true => !tables[lit.var().index()],
            false => tables[lit.var().index()],
        };
        let mut tables = vec![0];
        for (bit, operands) in formulas.operands[1..].iter().enumerate() {
            tables.push(match *operands {
                Some([a, b]) => of(&tables, a) & of(&tables, b),
                None => (0..64).map(|row: u64| (row >> bit & 1) << row).sum(),
            });
        }
        of(&tables, lit)
    }

    #[test]
    fn entailment_agrees_with_truth_tables() {
        let mut answers = [0, 0];
        for seed in 0..4000 {
            let (mut rng, mut formulas) = (Rng::with_seed(seed), Formulas::new());
            let mut pool: Vec<Lit> = (0..6).map(|_| formulas.unknown()).collect();
            let mut pick = |pool: &[Lit]| pool[rng.usize(..pool.len())].negate_if(rng.bool());
            for round in 0..4 + seed % 20 {
                let (a, b) = (pick(&pool), pick(&pool));
                pool.push(match round % 3 {
                    0 => formulas.same(a, b),
                    _ => formulas.both(a, b),
                });
            }
            let premises: Vec<Lit> = (0..seed % 4).map(|_| pick(&pool[6..])).collect();
            let goals: Vec<Lit> = (0..1 + seed % 3).map(|_| pick(&pool)).collect();
            let table = |lit: &Lit| truth_table(&formulas, *lit);
            let assumed = premises.iter().map(table).fold(!0, |all, own| all & own);
            let each: Vec<bool> = goals.iter().map(|own| assumed & !table(own) == 0).collect();
            let all = !each.contains(&false);
            let found = formulas.entails_each(premises.clone(), &goals, &control());
            assert_eq!(found, Ok(each), "seed {seed}");
            let found = formulas.entails(premises, goals, &control());
            assert_eq!(found, Ok(all), "seed {seed}");
            answers[usize::from(all)] += usize::from(assumed != 0);
        }
        assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
    }

    #[test]
    fn easy_goals_share_queries_and_the_first_false_one_is_found() {
        let mut formulas = Formulas::new();
        let premises: Vec<Lit> = (0..1000).map(|_| formulas.unknown()).collect();
        let free = formulas.unknown();
        let mut goals: Vec<Lit> = (premises.iter())
            .map(|&own| !formulas.both(!own, free))
            .collect();
        let control = control();
        assert_eq!(formulas.prove(&premises, &goals, &control), Ok(1000));
        assert!(control.counters().get(crate::control::Counter::SatCalls) <= 10);
        for position in [999, 700, 1, 0] {
            goals[position] = free;
            assert_eq!(formulas.prove(&premises, &goals, &control), Ok(position));
        }
    }

    #[test]
    fn copies_of_a_circuit_on_equal_inputs_need_no_solver() {
        let mut formulas = Formulas::new();
        let (mut outputs, mut premises) = ([Lit::TRUE; 2], Vec::new());
        for _ in 0..100 {
            let inputs = [formulas.unknown(), formulas.unknown()];
            premises.push(formulas.same(inputs[0], inputs[1]));
            outputs = [0, 1].map(|copy| formulas.same(outputs[copy], inputs[copy]));
        }
        let mut goals = [formulas.same(outputs[0], outputs[1])];
        formulas.hash_in(&premises, &mut goals, &control()).unwrap();
        assert_eq!(goals, [Lit::TRUE]);
    }
}
