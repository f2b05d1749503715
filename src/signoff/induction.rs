//! A proof by induction whose parts can be left out, to see which of them it needs.

use rustc_hash::FxHashSet;

use crate::control::{Control, Stopped};
use crate::encode::{Start, System, Unroller, minimize};
use crate::evidence::Certificate;
use crate::ir::{Aig, Builder, LitMap, Reset};
use crate::logic::Lit;
use crate::sat::{Cadical, Query, SatLit, Solver};

/// A claim that takes more conflicts than this counts as not proved.
const CONFLICTS_PER_QUERY: u32 = 200_000;
/// The same where failing only keeps a premise that could have gone.
const CONFLICTS_PER_DROP: u32 = 5_000;
/// A larger core is taken as it is.
const MOST_MINIMIZED: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) enum Premise {
    /// The parameter in this position has this value. Otherwise it may have any.
    Setting(usize, bool),
    /// The claim in this position holds in the earlier steps.
    Claim(usize),
}

/// Adds a certificate's invariant to a circuit that has its model's inputs and latches, and returns its
/// conjuncts. They keep the gates of that model, whatever the circuit computes in their place.
pub(super) fn add_invariant(gates: &mut Builder, aig: &Aig, certificate: &Certificate) -> Vec<Lit> {
    let circuit = &certificate.circuit;
    let mut leaves = Vec::from_iter(aig.input_vars().map(|var| var.lit()));
    leaves.resize_with(circuit.inputs, || gates.input());
    leaves.extend(aig.latch_vars().map(|var| var.lit()));
    leaves.resize_with(circuit.leaves().len(), || gates.latch(Reset::Free));
    let map = gates.instantiate(circuit, leaves);
    for (var, latch) in circuit.each_latch().skip(aig.latches.len()) {
        gates.connect(map.get(var.lit()), latch, &map);
    }
    let conjuncts = circuit.conjuncts(!circuit.bads[0], usize::MAX);
    conjuncts.into_iter().map(|lit| map.get(lit)).collect()
}

/// The base and the step for some claims, as one circuit without latches.
pub(super) struct Obligations {
    /// Its goals are the parameters, and then for each claim its selector, that it has held, and that
    /// it fails.
    system: System,
    parameters: usize,
}

/// The steps of one path, each with whether the constraints have held through it.
fn unroll(
    gates: &mut Builder,
    aig: &Aig,
    fixed: &[Option<Lit>],
    steps: usize,
    from_reset: bool,
) -> Vec<(LitMap, Lit)> {
    let mut path: Vec<(LitMap, Lit)> = Vec::new();
    for _ in 0..steps {
        let mut leaves =
            Vec::from_iter(fixed.iter().map(|own| own.unwrap_or_else(|| gates.input())));
        leaves.extend(aig.latches.iter().map(|latch| {
            match (path.last(), latch.reset.constant()) {
                (Some((earlier, _)), _) => earlier.get(latch.next),
                (None, Some(value)) if from_reset => Lit::constant(value),
                _ => gates.input(),
            }
        }));
        let map = gates.instantiate(aig, leaves);
        let mut conditions = Vec::from_iter(aig.constraints.iter().map(|&lit| map.get(lit)));
        conditions.extend(path.last().map(|&(_, earlier)| earlier));
        for (var, latch) in aig.each_latch().filter(|_| from_reset && path.is_empty()) {
            conditions.extend(
                latch
                    .reset
                    .function()
                    .map(|own| gates.equal(map.get(var.lit()), map.get(own))),
            );
        }
        path.push((map, gates.all(conditions)));
    }
    path
}

impl Obligations {
    /// The claims are the negations of the circuit's bad literals, and the induction assumes `depth`
    /// steps. `parameters` are the positions of inputs that have one value in all steps.
    pub(super) fn new(
        aig: &Aig,
        parameters: &[usize],
        depth: usize,
        control: &Control,
    ) -> Result<Obligations, Stopped> {
        let (mut gates, mut fixed) = (Builder::new(), vec![None; aig.inputs]);
        let mut goals = vec![Lit::FALSE];
        goals.extend(
            parameters
                .iter()
                .map(|&input| *fixed[input].insert(gates.input())),
        );
        let base = unroll(&mut gates, aig, &fixed, depth, true);
        let mut path = unroll(&mut gates, aig, &fixed, depth + 1, false);
        let (last, is_constrained) = path.pop().expect("it has a step");
        let selectors = Vec::from_iter(aig.bads.iter().map(|_| gates.input()));
        let has_held = |&bad: &Lit| gates.all(path.iter().map(|(step, _)| !step.get(bad)));
        let held = Vec::from_iter(aig.bads.iter().map(has_held));
        let premises = Vec::from_iter(
            selectors
                .iter()
                .zip(&held)
                .map(|(&selector, &held)| gates.implies(selector, held)),
        );
        let is_step = gates.all(premises.into_iter().chain([is_constrained]));
        for ((&bad, selector), held) in aig.bads.iter().zip(selectors).zip(held) {
            let ways = base
                .iter()
                .map(|(step, is_legal)| (step, *is_legal))
                .chain([(&last, is_step)]);
            let ways =
                Vec::from_iter(ways.map(|(step, is_legal)| gates.and(is_legal, step.get(bad))));
            goals.extend([selector, held, gates.any(ways)]);
        }
        gates.bads = goals;
        Ok(Obligations {
            system: System::new(gates.finish(), control)?,
            parameters: parameters.len(),
        })
    }

    pub(super) fn solver(&self, control: &Control) -> Induction<'_> {
        let (parameters, claims) = self.system.other_bads.split_at(self.parameters);
        let mut formula = Unroller::new(&self.system, Cadical::plain(control), Start::Free);
        let claims = formula.lits(0, claims);
        Induction {
            parameters: formula.lits(0, parameters),
            claims: claims
                .chunks(3)
                .map(|own| Claim {
                    selector: own[0],
                    has_held: own[1],
                    fails: own[2],
                })
                .collect(),
            formula,
        }
    }
}

struct Claim {
    selector: SatLit,
    has_held: SatLit,
    fails: SatLit,
}

pub(super) struct Induction<'a> {
    formula: Unroller<'a, Cadical>,
    parameters: Vec<SatLit>,
    claims: Vec<Claim>,
}

pub(super) fn claims_among(premises: &[Premise]) -> impl Iterator<Item = usize> {
    premises.iter().filter_map(|premise| match premise {
        Premise::Claim(claim) => Some(*claim),
        Premise::Setting(..) => None,
    })
}

impl Induction<'_> {
    pub(super) fn claim_count(&self) -> usize {
        self.claims.len()
    }

    fn lit(&self, premise: Premise) -> SatLit {
        match premise {
            Premise::Setting(position, value) => self.parameters[position].negate_if(!value),
            Premise::Claim(claim) => self.claims[claim].selector,
        }
    }

    fn ask(
        &mut self,
        goals: &[usize],
        premises: &[Premise],
        conflicts: u32,
    ) -> Result<Option<bool>, Stopped> {
        let assumptions = Vec::from_iter(premises.iter().map(|&premise| self.lit(premise)));
        let failures = Vec::from_iter(goals.iter().map(|&goal| self.claims[goal].fails));
        self.formula.solver.ask(Query {
            assumptions: &assumptions,
            clause: Some(&failures),
            conflict_limit: Some(conflicts),
        })
    }

    /// Whether one of `goals` can fail under the premises, or `None` if that is hard to tell. One query.
    pub(super) fn can_fail(
        &mut self,
        goals: &[usize],
        premises: &[Premise],
    ) -> Result<Option<bool>, Stopped> {
        self.ask(goals, premises, CONFLICTS_PER_QUERY)
    }

    /// In the earlier steps of the last failure.
    pub(super) fn has_held(&self, claim: usize) -> bool {
        self.formula.solver.value(self.claims[claim].has_held) != Some(false)
    }

    /// Those of `offered` that it takes beside `given` to prove the goals.
    fn core(
        &mut self,
        goals: &[usize],
        given: &[Premise],
        offered: &[Premise],
        conflicts: u32,
    ) -> Result<Option<Vec<Premise>>, Stopped> {
        let is_proved = self.ask(goals, &[given, offered].concat(), conflicts)? == Some(false);
        let is_needed = |&premise: &Premise| self.formula.solver.failed(self.lit(premise));
        Ok(is_proved.then(|| offered.iter().copied().filter(is_needed).collect()))
    }

    /// Premises that hold `goals`, and under which all their claims are inductive. The first of `offered`
    /// are preferred. `None` if it cannot find any.
    pub(super) fn support(
        &mut self,
        goals: &[usize],
        offered: &[Premise],
    ) -> Result<Option<Vec<Premise>>, Stopped> {
        let mut needed = Vec::from_iter(goals.iter().map(|&goal| Premise::Claim(goal)));
        let mut position = 0;
        while let Some(&premise) = needed.get(position) {
            position += 1;
            let Premise::Claim(goal) = premise else {
                continue;
            };
            let known: FxHashSet<Premise> = needed.iter().copied().collect();
            let others = Vec::from_iter(offered.iter().copied().filter(|own| !known.contains(own)));
            let mut count = 0;
            let mut core = loop {
                let is_all = count >= others.len();
                let conflicts = if is_all {
                    CONFLICTS_PER_QUERY
                } else {
                    CONFLICTS_PER_DROP
                };
                match self.core(
                    &[goal],
                    &needed,
                    &others[..count.min(others.len())],
                    conflicts,
                )? {
                    Some(core) => break core,
                    None if is_all => return Ok(None),
                    None => count = (4 * count).max(16),
                }
            };
            if core.len() <= MOST_MINIMIZED {
                core = minimize(core, |rest| {
                    self.core(&[goal], &needed, rest, CONFLICTS_PER_DROP)
                })?;
            }
            needed.extend(core);
        }
        Ok(Some(needed))
    }

    /// Drops each premise that `may_go` picks, the last first, if the remaining claims stay inductive.
    pub(super) fn prune(
        &mut self,
        mut premises: Vec<Premise>,
        may_go: impl Fn(Premise) -> bool,
    ) -> Result<Vec<Premise>, Stopped> {
        for premise in premises
            .clone()
            .into_iter()
            .rev()
            .filter(|&own| may_go(own))
        {
            let rest = Vec::from_iter(premises.iter().copied().filter(|&other| other != premise));
            if self.ask(
                &Vec::from_iter(claims_among(&rest)),
                &rest,
                CONFLICTS_PER_DROP,
            )? == Some(false)
            {
                premises = rest;
            }
        }
        Ok(premises)
    }

    /// The largest set of the claims that is inductive (Houdini), apart from those that are hard to tell.
    pub(super) fn inductive_claims(&mut self) -> Result<Vec<usize>, Stopped> {
        let mut kept = Vec::from_iter(0..self.claims.len());
        let mut proved_in_a_row = 0;
        while proved_in_a_row < kept.len() {
            let premises = Vec::from_iter(kept.iter().map(|&claim| Premise::Claim(claim)));
            let (goal, answer) = (
                kept[0],
                self.ask(&kept[..1], &premises, 4 * CONFLICTS_PER_DROP)?,
            );
            if answer == Some(false) {
                kept.rotate_left(1);
                proved_in_a_row += 1;
                continue;
            }
            let fails = |claim: usize| {
                answer.is_some()
                    && self.formula.solver.value(self.claims[claim].fails) == Some(true)
            };
            kept.retain(|&claim| claim != goal && !fails(claim));
            proved_in_a_row = 0;
        }
        kept.sort_unstable();
        Ok(kept)
    }
}
