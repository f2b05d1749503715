//! The five checks of a witness circuit (Yu, Biere and Heljanko, CAV'21), as HWMCC makes them.
//!
//! Primes denote the witness, s and t consecutive steps, K the shared latches and L all of them.
//! R says that latches have their reset values, F that they follow their next-state functions,
//! C that the constraints hold and P that no bad literal does.

use super::Rejection;
use super::formula::Formulas;
use super::product::{Product, Side, Valuation};
use crate::control::{Control, Stopped};
use crate::evidence::Mapping;
use crate::ir::{Aig, Latch, Reset};
use crate::logic::Lit;

/// One of the five checks.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub(crate) enum Obligation {
    #[error("the reset check: an initial state of the model is not one of the witness")]
    Reset,
    #[error("the transition check: a step of the model is not one of the witness")]
    Transition,
    #[error("the safety check: its property allows a bad state of the model")]
    Safety,
    #[error("the base check: its property is false in an initial state")]
    Base,
    #[error("the inductive check: a step leads from inside its property to outside")]
    Inductive,
    #[error("the liveness check: a signal of the model can be true in a step that keeps the rank")]
    Liveness,
    #[error("the decrease check: a step raises the rank")]
    Decrease,
    #[error("the closure check: a step leads above a state that it started no higher than")]
    Closure,
    #[error("the consistency check: the awaited signal changes while the rank stays")]
    Consistent,
}

/// Checks that `witness` proves `model` safe, sharing inputs and latches by position.
pub(crate) fn check_certificate(
    model: &Aig,
    witness: &Aig,
    control: &Control,
) -> Result<(), Rejection> {
    check_mapped(
        model,
        witness,
        &crate::evidence::positional_mapping(model, witness),
        control,
    )
}

/// Checks that `witness` proves `model` safe, sharing the signals in `mapping`.
pub(crate) fn check_mapped(
    model: &Aig,
    witness: &Aig,
    mapping: &Mapping,
    control: &Control,
) -> Result<(), Rejection> {
    let (product, model, witness) = Product::new(model, witness, mapping);
    let mut checker = Checker {
        formulas: Formulas::new(),
        product: &product,
        model: &model,
        witness: &witness,
        control,
    };
    let mut now = product.step(control);
    let require =
        |obligation, holds: bool| holds.then_some(()).ok_or(Rejection::Failed(obligation));
    require(Obligation::Reset, checker.reset()?)?;
    require(Obligation::Transition, checker.transition(&mut now)?)?;
    require(Obligation::Safety, checker.safety(&mut now)?)?;
    require(Obligation::Base, checker.base()?)?;
    require(Obligation::Inductive, checker.inductive(&mut now)?)
}

/// For each property of `model`, whether it passes the safety check.
pub(super) fn implied_properties(
    model: &Aig,
    witness: &Aig,
    mapping: &Mapping,
    control: &Control,
) -> Result<Vec<bool>, Stopped> {
    let (product, model, witness) = Product::new(model, witness, mapping);
    let (mut now, formulas) = (product.step(control), &mut Formulas::new());
    let premises = now.values(
        &[
            &model.constraints,
            &witness.constraints,
            &witness.properties,
        ],
        formulas,
    )?;
    let goals = now.values(&[&model.properties], formulas)?;
    formulas.entails_each(premises, &goals, control)
}

/// Whether the witness has the model's gates for the shared latches, and for some property.
pub(super) fn has_same_transitions(
    model: &Aig,
    witness: &Aig,
    mapping: &Mapping,
    control: &Control,
) -> Result<bool, Stopped> {
    let (product, model, witness) = Product::new(model, witness, mapping);
    let (mut step, formulas) = (product.step(control), &mut Formulas::new());
    let functions = |side: &Side| -> Vec<Lit> {
        let latches = side.shared_latches.iter();
        let functions =
            latches.flat_map(|(_, latch)| latch.reset.function().into_iter().chain([latch.next]));
        functions.chain(side.constraints.iter().copied()).collect()
    };
    let own = step.values(&[&functions(&witness)], formulas)?;
    step.values(&[&witness.properties], formulas)?;
    let known = formulas.count();
    let properties = step.values(&[&model.properties], formulas)?;
    let is_known = |property: &Lit| property.var().index() < known;
    Ok(properties.iter().any(is_known) && own == step.values(&[&functions(&model)], formulas)?)
}

struct Checker<'a> {
    formulas: Formulas,
    product: &'a Product<'a>,
    model: &'a Side,
    witness: &'a Side,
    control: &'a Control,
}

impl<'a> Checker<'a> {
    /// R{K} ∧ C → R′{K} ∧ C′
    fn reset(&mut self) -> Result<bool, Stopped> {
        let (model, witness) = (self.model, self.witness);
        let (mut first, mut premises) = self.initial_step(&model.shared_latches)?;
        premises.extend(first.values(&[&model.constraints], &mut self.formulas)?);
        let mut goals = self.are_reset(&mut first, &witness.shared_latches)?;
        goals.extend(first.values(&[&witness.constraints], &mut self.formulas)?);
        self.formulas.entails(premises, goals, self.control)
    }

    /// F{K} ∧ Cs ∧ Ct ∧ C′s → F′{K} ∧ C′t
    fn transition(&mut self, now: &mut Valuation<'a>) -> Result<bool, Stopped> {
        let (model, witness) = (self.model, self.witness);
        let (mut next, mut premises) = self.next_step(now, &model.shared_latches)?;
        let mut goals = self.follow(now, &mut next, &witness.shared_latches)?;
        let formulas = &mut self.formulas;
        premises.extend(now.values(&[&model.constraints, &witness.constraints], formulas)?);
        premises.extend(next.values(&[&model.constraints], formulas)?);
        goals.extend(next.values(&[&witness.constraints], formulas)?);
        formulas.entails(premises, goals, self.control)
    }

    /// C ∧ C′ ∧ P′ → P
    fn safety(&mut self, now: &mut Valuation<'a>) -> Result<bool, Stopped> {
        let (model, witness, formulas) = (self.model, self.witness, &mut self.formulas);
        let mut premises = now.values(&[&model.constraints, &witness.constraints], formulas)?;
        premises.extend(now.values(&[&witness.properties], formulas)?);
        let goals = now.values(&[&model.properties], formulas)?;
        formulas.entails(premises, goals, self.control)
    }

    /// R′{L′} ∧ C′ → P′
    fn base(&mut self) -> Result<bool, Stopped> {
        let witness = self.witness;
        let (mut first, mut premises) = self.initial_step(&witness.latches)?;
        premises.extend(first.values(&[&witness.constraints], &mut self.formulas)?);
        let goals = first.values(&[&witness.properties], &mut self.formulas)?;
        self.formulas.entails(premises, goals, self.control)
    }

    /// F′{L′} ∧ C′s ∧ C′t ∧ P′s → P′t
    fn inductive(&mut self, now: &mut Valuation<'a>) -> Result<bool, Stopped> {
        let witness = self.witness;
        let (mut next, mut premises) = self.next_step(now, &witness.latches)?;
        let formulas = &mut self.formulas;
        premises.extend(now.values(&[&witness.constraints, &witness.properties], formulas)?);
        premises.extend(next.values(&[&witness.constraints], formulas)?);
        let goals = next.values(&[&witness.properties], formulas)?;
        formulas.entails(premises, goals, self.control)
    }

    /// A step with R{latches}, and what substitution leaves of that assumption.
    fn initial_step(
        &mut self,
        latches: &[(Lit, Latch)],
    ) -> Result<(Valuation<'a>, Vec<Lit>), Stopped> {
        let mut first = self.product.step(self.control);
        for &(signal, latch) in latches {
            if let Some(value) = latch.reset.constant() {
                first.substitute(signal, Lit::constant(value));
            }
        }
        let premises = self.are_reset(&mut first, latches)?;
        Ok((first, premises))
    }

    /// A step after `now` with F{latches}, and what substitution leaves of that assumption.
    fn next_step(
        &mut self,
        now: &mut Valuation<'a>,
        latches: &[(Lit, Latch)],
    ) -> Result<(Valuation<'a>, Vec<Lit>), Stopped> {
        let mut next = self.product.step(self.control);
        for &(signal, latch) in latches {
            next.substitute(signal, now.value(latch.next, &mut self.formulas)?);
        }
        let premises = self.follow(now, &mut next, latches)?;
        Ok((next, premises))
    }

    /// The conjuncts of R{latches}.
    fn are_reset(
        &mut self,
        step: &mut Valuation<'a>,
        latches: &[(Lit, Latch)],
    ) -> Result<Vec<Lit>, Stopped> {
        let mut conjuncts = Vec::new();
        for &(signal, latch) in latches {
            if let Reset::To(reset) = latch.reset {
                let actual = step.value(signal, &mut self.formulas)?;
                let expected = step.value(reset, &mut self.formulas)?;
                conjuncts.push(self.formulas.same(actual, expected));
            }
        }
        Ok(conjuncts)
    }

    /// The conjuncts of F{latches}.
    fn follow(
        &mut self,
        now: &mut Valuation<'a>,
        next: &mut Valuation<'a>,
        latches: &[(Lit, Latch)],
    ) -> Result<Vec<Lit>, Stopped> {
        let mut conjuncts = Vec::new();
        for &(signal, latch) in latches {
            let actual = next.value(signal, &mut self.formulas)?;
            let expected = now.value(latch.next, &mut self.formulas)?;
            conjuncts.push(self.formulas.same(actual, expected));
        }
        Ok(conjuncts)
    }
}
