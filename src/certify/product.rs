//! A model and a witness circuit side by side, with the signals that they share.

use super::formula::Formulas;
use crate::control::{Control, Stopped};
use crate::evidence::Mapping;
use crate::ir::{Aig, Latch, Node};
use crate::logic::{Lit, Var};

/// One circuit's part in the product, in the product's literals.
pub(super) struct Side {
    pub(super) latches: Vec<(Lit, Latch)>,
    pub(super) shared_latches: Vec<(Lit, Latch)>,
    pub(super) constraints: Vec<Lit>,
    /// The negated bad literals.
    pub(super) properties: Vec<Lit>,
}

impl Side {
    fn new(aig: &Aig, is_shared: impl Fn(Var) -> bool, rename: impl Fn(Lit) -> Lit) -> Side {
        let renamed = |(var, latch): (Var, Latch)| {
            let (next, reset) = (rename(latch.next), latch.reset.map(&rename));
            (rename(var.lit()), Latch { next, reset })
        };
        let shared = aig.each_latch().filter(|&(var, _)| is_shared(var));
        Side {
            latches: aig.each_latch().map(renamed).collect(),
            shared_latches: shared.map(renamed).collect(),
            constraints: aig.constraints.iter().map(|&lit| rename(lit)).collect(),
            properties: aig.bads.iter().map(|&lit| !rename(lit)).collect(),
        }
    }
}

/// The model's variables, followed by those of the witness. A shared one is replaced by the
/// model's literal wherever it occurs.
pub(super) struct Product<'a> {
    model: &'a Aig,
    witness: &'a Aig,
    /// The product's literal for each variable of the witness.
    renamed: Vec<Lit>,
}

impl<'a> Product<'a> {
    /// The product, the model's side and the witness's side.
    pub(super) fn new(model: &'a Aig, witness: &'a Aig, mapping: &Mapping) -> (Self, Side, Side) {
        debug_assert!(model.is_well_formed() && witness.is_well_formed());
        let mut renamed: Vec<Lit> = (0..witness.var_count())
            .map(|index| Var::from_index(model.var_count() + index).lit())
            .collect();
        let mut shared_in_model = vec![false; model.var_count()];
        for (var, &lit) in mapping {
            debug_assert!(lit.var().index() < model.var_count());
            renamed[var.index()] = lit;
            shared_in_model[lit.var().index()] = true;
        }
        renamed[0] = Lit::FALSE;
        let product = Product {
            model,
            witness,
            renamed,
        };
        let model = Side::new(model, |var| shared_in_model[var.index()], |lit| lit);
        let is_shared = |var| mapping.contains_key(&var);
        let witness = Side::new(witness, is_shared, |lit| product.rename(lit));
        (product, model, witness)
    }

    fn rename(&self, lit: Lit) -> Lit {
        self.renamed[lit.var().index()].negate_if(lit.is_negated())
    }

    fn operands(&self, var: Var) -> Option<[Lit; 2]> {
        let in_witness = var.index().checked_sub(self.model.var_count());
        match in_witness.map(|index| self.witness.node(Var::from_index(index))) {
            Some(Node::Gate(operands)) => Some(operands.map(|lit| self.rename(lit))),
            Some(_) => None,
            None => match self.model.node(var) {
                Node::Gate(operands) => Some(operands),
                _ => None,
            },
        }
    }

    /// A step in which nothing is known yet.
    pub(super) fn step(&'a self, control: &'a Control) -> Valuation<'a> {
        let mut values = vec![None; self.model.var_count() + self.witness.var_count()];
        values[0] = Some(Lit::FALSE);
        Valuation {
            product: self,
            control,
            values,
            pending: Vec::new(),
        }
    }
}

/// The formula of each signal in one step, built when it is first asked for.
pub(super) struct Valuation<'a> {
    product: &'a Product<'a>,
    control: &'a Control,
    values: Vec<Option<Lit>>,
    pending: Vec<Var>,
}

impl Valuation<'_> {
    fn known(&self, signal: Lit) -> Option<Lit> {
        Some(self.values[signal.var().index()]?.negate_if(signal.is_negated()))
    }

    /// Substitutes `value` for `signal` if that is an input or latch which nothing has read yet.
    /// This is equivalent to assuming that the two are equal.
    pub(super) fn substitute(&mut self, signal: Lit, value: Lit) {
        if self.product.operands(signal.var()).is_none() {
            self.values[signal.var().index()].get_or_insert(value.negate_if(signal.is_negated()));
        }
    }

    pub(super) fn value(&mut self, signal: Lit, formulas: &mut Formulas) -> Result<Lit, Stopped> {
        loop {
            if let Some(value) = self.known(signal) {
                return Ok(value);
            }
            self.control.checkpoint()?;
            let var = self.pending.pop().unwrap_or(signal.var());
            // A second formula for one signal would make two signals of it.
            debug_assert!(self.values[var.index()].is_none());
            self.values[var.index()] = match self.product.operands(var) {
                None => Some(formulas.unknown()),
                Some([a, b]) => match (self.known(a), self.known(b)) {
                    (Some(a), Some(b)) => Some(formulas.both(a, b)),
                    (first, _) => {
                        let missing = if first.is_none() { a } else { b };
                        self.pending.extend([var, missing.var()]);
                        None
                    }
                },
            };
        }
    }

    pub(super) fn values(
        &mut self,
        signals: &[&[Lit]],
        formulas: &mut Formulas,
    ) -> Result<Vec<Lit>, Stopped> {
        let signals = signals.iter().copied().flatten();
        signals
            .map(|&signal| self.value(signal, formulas))
            .collect()
    }
}
