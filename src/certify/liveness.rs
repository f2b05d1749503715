//! The four checks of a witness circuit's ranking, which join the five for safety.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::Formulas;
use super::{Obligation, Rejection};
use crate::control::{Control, Stopped};
use crate::error::Error;
use crate::format::aiger::Witness;
use crate::ir::{Aig, Liveness, Model, Node};
use crate::logic::{Lit, Var};

/// The justice properties that the groups of the witness are meant for.
pub(super) fn covered(model: &Model, witness: &Witness, asked: &[usize]) -> Vec<usize> {
    let (groups, count) = (witness.liveness.justice.len(), model.justice_count());
    if groups == count {
        (0..count).collect()
    } else if witness.justice.len() == groups
        && witness.justice.iter().all(|&number| number < count)
    {
        witness.justice.clone()
    } else {
        asked.to_vec()
    }
}

/// Checks that the ranking proves the justice properties `asked`, given that the witness passes the
/// checks for safety.
pub(super) fn check_ranking(
    model: &Model,
    witness: &Witness,
    asked: &[usize],
    control: &Control,
) -> Result<(), Error> {
    let covered = covered(model, witness, asked);
    if let Some(number) = asked.iter().find(|number| !covered.contains(number)) {
        return Err(Error::new(format!(
            "the certificate is not about j{number}"
        )));
    }
    let mut liveness = model.liveness.only(&covered);
    if liveness.fairness.is_empty() {
        // Without any signal, every infinite path counts.
        liveness
            .justice
            .iter_mut()
            .filter(|signals| signals.is_empty())
            .for_each(|signals| signals.push(Lit::TRUE));
    }
    // With further signals, the checks would pass for some false claims.
    if !liveness.has_sizes_of(&witness.liveness) {
        return Err(Error::new(
            "the fairness and justice sections of the certificate differ in size from the model's",
        ));
    }
    let is_leaf = |aig: &Aig, var: Var| matches!(aig.node(var), Node::Input(_) | Node::Latch(_));
    let mut images: FxHashSet<Var> = FxHashSet::default();
    if !witness.mapping.iter().all(|(&own, image)| {
        is_leaf(&witness.aig, own) && is_leaf(&model.aig, image.var()) && images.insert(image.var())
    }) {
        return Err(Error::new(
            "for justice, only a one-to-one mapping of inputs and latches is supported",
        ));
    }
    Checker {
        formulas: Formulas::new(),
        witness,
        control,
    }
    .check(&model.aig, &liveness)
    .map_err(Error::new)
}

/// The formula of each variable of a circuit, in one step.
struct GateStep(Vec<Lit>);

impl GateStep {
    fn of(&self, lit: Lit) -> Lit {
        self.0[lit.var().index()].negate_if(lit.is_negated())
    }

    fn all(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|&lit| self.of(lit)).collect()
    }
}

/// What the witness says of a pair of states.
struct RankComparison {
    /// Each signal's negation, in file order.
    quiet: Vec<Lit>,
    /// Each property has a quiet signal: the first state does not rank above the second.
    is_level: Lit,
}

struct Checker<'a> {
    formulas: Formulas,
    witness: &'a Witness,
    control: &'a Control,
}

impl Checker<'_> {
    fn check(mut self, model: &Aig, liveness: &Liveness) -> Result<(), Rejection> {
        let any = self.step(&self.witness.aig, |_| None)?;
        let first = self.step(&self.witness.aig, |_| None)?;
        let second = self.successor(&first)?;
        let third = self.successor(&second)?;
        let [ahead, back] = [
            self.compare(&first, &second)?,
            self.compare(&second, &first)?,
        ];
        let [before, after] = [self.compare(&first, &any)?, self.compare(&second, &any)?];
        let later = self.compare(&second, &third)?;

        let (now, next) = (
            self.in_model(model, &first)?,
            self.in_model(model, &second)?,
        );
        let quiet: Vec<Lit> = liveness.each().map(|signal| !now.of(signal)).collect();
        let checks = [
            (
                Obligation::Liveness,
                [now.all(&model.constraints), next.all(&model.constraints)].concat(),
                self.implications(&ahead.quiet, &quiet),
            ),
            (Obligation::Decrease, Vec::new(), vec![back.is_level]),
            (
                Obligation::Closure,
                [self.admits(&any), vec![before.is_level]].concat(),
                vec![after.is_level],
            ),
            (
                Obligation::Consistent,
                [self.admits(&third), vec![ahead.is_level, later.is_level]].concat(),
                self.implications(&ahead.quiet, &later.quiet),
            ),
        ];
        for (obligation, premises, goals) in checks {
            let premises = [self.admits(&first), self.admits(&second), premises].concat();
            if !self.formulas.entails(premises, goals, self.control)? {
                return Err(Rejection::Failed(obligation));
            }
        }
        Ok(())
    }

    /// A step in which the inputs and latches are free, except as `given`, which may replace gates too.
    fn step(&mut self, aig: &Aig, given: impl Fn(Var) -> Option<Lit>) -> Result<GateStep, Stopped> {
        let mut step = GateStep(vec![Lit::FALSE]);
        for var in aig.signals() {
            self.control.checkpoint()?;
            step.0
                .push(given(var).unwrap_or_else(|| match aig.node(var) {
                    Node::Gate([a, b]) => self.formulas.both(step.of(a), step.of(b)),
                    _ => self.formulas.unknown(),
                }));
        }
        Ok(step)
    }

    fn successor(&mut self, step: &GateStep) -> Result<GateStep, Stopped> {
        let aig = &self.witness.aig;
        self.step(aig, |var| Some(step.of(aig.latch(aig.latch_of(var)?).next)))
    }

    fn in_model(&mut self, model: &Aig, step: &GateStep) -> Result<GateStep, Stopped> {
        let shared = bind(
            self.witness
                .mapping
                .iter()
                .map(|(own, &image)| [own.lit(), image]),
            step,
        );
        self.step(model, |var| shared.get(&var).copied())
    }

    fn compare(&mut self, first: &GateStep, second: &GateStep) -> Result<RankComparison, Stopped> {
        let Witness {
            aig,
            liveness,
            stand_ins,
            ..
        } = self.witness;
        let stand_ins = bind(stand_ins.iter().copied(), second);
        let own = |var: Var| (var.index() < aig.first_gate()).then(|| first.of(var.lit()));
        let pair = self.step(aig, |var| stand_ins.get(&var).copied().or_else(|| own(var)))?;
        let mut is_level = Lit::TRUE;
        for number in 0..liveness.justice.len() {
            let signals = pair.all(&liveness.signals(number));
            let all_true = signals
                .into_iter()
                .fold(Lit::TRUE, |all, signal| self.formulas.both(all, signal));
            is_level = self.formulas.both(is_level, !all_true);
        }
        Ok(RankComparison {
            quiet: liveness.each().map(|signal| !pair.of(signal)).collect(),
            is_level,
        })
    }

    /// The witness's constraints and its invariant.
    fn admits(&self, step: &GateStep) -> Vec<Lit> {
        let aig = &self.witness.aig;
        step.all(&aig.bads)
            .into_iter()
            .map(|bad| !bad)
            .chain(step.all(&aig.constraints))
            .collect()
    }

    fn implications(&mut self, premises: &[Lit], conclusions: &[Lit]) -> Vec<Lit> {
        premises
            .iter()
            .zip(conclusions)
            .map(|(&premise, &conclusion)| !self.formulas.both(premise, !conclusion))
            .collect()
    }
}

/// Gives the second literal of each pair the value that the first has in `step`.
fn bind(pairs: impl Iterator<Item = [Lit; 2]>, step: &GateStep) -> FxHashMap<Var, Lit> {
    pairs
        .map(|[source, target]| (target.var(), step.of(source).negate_if(target.is_negated())))
        .collect()
}
