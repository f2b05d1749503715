//! The public way to build systems and formulas. Misuse gives an error, never a panic.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::ir::{Builder, Liveness, Model, Node, Reset};
use crate::logic::{Cdnf, Cube, Dnf, Lit};
use crate::monotone;

/// A circuit under construction. It can become a [`Model`], or serve as a pool of formulas for
/// [`Circuit::monotonize`] and [`Circuit::hull`].
///
/// Signals are literals: `!` negates one, and [`Lit::TRUE`] and [`Lit::FALSE`] are the constants.
/// A literal means something only in the circuit that made it. Building never fails; the first
/// misuse is kept, and returned by the methods that give a `Result`.
#[derive(Clone, Debug)]
pub struct Circuit {
    builder: Builder,
    liveness: Liveness,
    misuse: Option<Error>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit::new()
    }
}

impl Circuit {
    /// A circuit with no signals.
    pub fn new() -> Circuit {
        Circuit {
            builder: Builder::new(),
            liveness: Liveness::default(),
            misuse: None,
        }
    }

    /// A new input, which takes any value in each step.
    pub fn input(&mut self) -> Lit {
        self.builder.input()
    }

    /// A new latch that starts at `initial`, or at any value for `None`. It holds its value unless
    /// [`Circuit::set_next`] says otherwise.
    pub fn latch(&mut self, initial: Option<bool>) -> Lit {
        let reset = initial.map_or(Reset::Free, |value| Reset::To(Lit::constant(value)));
        self.builder.latch(reset)
    }

    /// Gives `latch`, as [`Circuit::latch`] returned it, the value of `next` one step later.
    pub fn set_next(&mut self, latch: Lit, next: Lit) {
        let [latch, next] = [latch, next].map(|lit| self.accept(lit));
        if !latch.is_negated() && matches!(self.builder.node(latch.var()), Node::Latch(_)) {
            self.builder.set_next(latch, next);
        } else {
            let cause = format!("set_next needs a latch, and {latch:?} is none");
            self.misuse.get_or_insert(Error::new(cause));
        }
    }

    /// True when both are.
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.all([a, b])
    }

    /// True when either is.
    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        self.any([a, b])
    }

    /// True when exactly one is.
    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let [a, b] = [a, b].map(|lit| self.accept(lit));
        self.builder.xor(a, b)
    }

    /// `then` when `select` is true, and else `otherwise`.
    pub fn mux(&mut self, select: Lit, then: Lit, otherwise: Lit) -> Lit {
        let [select, then, otherwise] = [select, then, otherwise].map(|lit| self.accept(lit));
        self.builder.mux(select, then, otherwise)
    }

    /// The conjunction; true if there are no literals.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let lits: Vec<Lit> = lits.into_iter().map(|lit| self.accept(lit)).collect();
        self.builder.all(lits)
    }

    /// The disjunction; false if there are no literals.
    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    /// The conjunction of clauses.
    pub fn cnf(&mut self, clauses: impl IntoIterator<Item = impl IntoIterator<Item = Lit>>) -> Lit {
        let clauses: Vec<Lit> = clauses.into_iter().map(|clause| self.any(clause)).collect();
        self.all(clauses)
    }

    /// Adds a property: that `bad` is never true. Properties are numbered from 0 as they are added.
    pub fn add_bad(&mut self, bad: Lit) {
        let bad = self.accept(bad);
        self.builder.bads.push(bad);
    }

    /// Considers only the paths on which `constraint` is true in every step, the failing one too.
    pub fn add_constraint(&mut self, constraint: Lit) {
        let constraint = self.accept(constraint);
        self.builder.constraints.push(constraint);
    }

    /// Adds a property that fails if an infinite path makes each of `signals`, and each fairness
    /// signal, true again and again. In the model, these properties come after all bad ones.
    pub fn add_justice(&mut self, signals: impl IntoIterator<Item = Lit>) {
        let signals = signals.into_iter().map(|lit| self.accept(lit)).collect();
        self.liveness.justice.push(signals);
    }

    /// Assumes, for the justice properties alone, that `signal` is true again and again.
    pub fn add_fairness(&mut self, signal: Lit) {
        let signal = self.accept(signal);
        self.liveness.fairness.push(signal);
    }

    /// The model, with its inputs and its latches each in the order in which they were made.
    ///
    /// # Errors
    /// After a misuse, or if there is no property.
    pub fn into_model(self) -> Result<Model, Error> {
        self.misuse.map_or(Ok(()), Err)?;
        if self.builder.bads.is_empty() && self.liveness.justice.is_empty() {
            return Err(Error::new(
                "there is no property to check: call add_bad or add_justice",
            ));
        }
        let (aig, map) = self
            .builder
            .finish_keeping(&Vec::from_iter(self.liveness.each()));
        Ok(Model {
            liveness: self.liveness.map(|lit| map.get(lit)),
            ..Model::from_aig(aig)
        })
    }

    /// Monotonize (Alg. 1): the least overapproximation of `formula` that is closed under moving
    /// away from `cube`, as its sorted prime implicants. The cost follows the size of the result.
    ///
    /// Inputs and latches are both plain variables here, and constraints play no part. A variable
    /// that the formula reads and the cube lacks is kept exactly, so every term fixes it.
    ///
    /// ```
    /// use picket::{Cancel, Circuit, Cube};
    ///
    /// let mut circuit = Circuit::new();
    /// let (x, y) = (circuit.input(), circuit.input());
    /// let exactly_one = circuit.cnf([[x, y], [!x, !y]]);
    /// let result = circuit.monotonize(exactly_one, &Cube::from_iter([!x, !y]), &Cancel::new())?;
    /// assert_eq!(result[..], [Cube::from_iter([x]), Cube::from_iter([y])]);
    /// # Ok::<(), picket::Error>(())
    /// ```
    ///
    /// # Errors
    /// After a misuse; if it is cancelled; or if the cube is contradictory or holds anything but
    /// inputs and latches.
    pub fn monotonize(&self, formula: Lit, cube: &Cube, cancel: &Cancel) -> Result<Dnf, Error> {
        Ok(self.hull(formula, std::slice::from_ref(cube), cancel)?[0].clone())
    }

    /// The monotone hull of `formula`: [`Circuit::monotonize`] for each cube of `basis`, in order.
    /// It is the strongest CNF that `formula` implies whose clauses each exclude a basis state.
    ///
    /// # Errors
    /// As for [`Circuit::monotonize`].
    pub fn hull(&self, formula: Lit, basis: &[Cube], cancel: &Cancel) -> Result<Cdnf, Error> {
        self.misuse.clone().map_or(Ok(()), Err)?;
        self.ensure_known(formula)?;
        basis.iter().try_for_each(|cube| self.ensure_cube(cube))?;

        let mut builder = self.builder.clone();
        (builder.bads, builder.constraints) = (vec![formula], Vec::new());
        let (aig, renumbered) = builder.finish_keeping(&[]);
        let rename = |cube: &Cube| cube.iter().map(|&lit| renumbered.get(lit)).collect();
        let basis: Vec<Cube> = basis.iter().map(rename).collect();
        let hull = monotone::hull(aig, &basis, &Control::standalone(cancel)).map_err(Error::new)?;

        let lits = (0..2 * self.builder.var_count() as u32).map(Lit::from_code);
        let leaves = lits.filter(|&lit| self.is_leaf(lit));
        let original: FxHashMap<Lit, Lit> = leaves.map(|lit| (renumbered.get(lit), lit)).collect();
        let sorted = |factor: &Dnf| {
            let mut terms = factor.to_vec();
            terms.sort_unstable();
            Dnf::from_iter(terms)
        };
        Ok(hull.map(|lit| original[&lit]).iter().map(sorted).collect())
    }

    /// The literal if it is one of ours. Otherwise a harmless one, and the misuse is kept.
    fn accept(&mut self, lit: Lit) -> Lit {
        let Err(error) = self.ensure_known(lit) else {
            return lit;
        };
        self.misuse.get_or_insert(error);
        Lit::FALSE
    }

    fn ensure_known(&self, lit: Lit) -> Result<(), Error> {
        if lit.var().index() < self.builder.var_count() {
            return Ok(());
        }
        Err(Error::new(format!("{lit:?} belongs to another circuit")))
    }

    fn ensure_cube(&self, cube: &Cube) -> Result<(), Error> {
        for &lit in cube.iter() {
            self.ensure_known(lit)?;
            if !self.is_leaf(lit) {
                return Err(Error::new(format!(
                    "a cube holds {lit:?}, which is no input or latch"
                )));
            }
            if cube.has(!lit) {
                return Err(Error::new(format!(
                    "a cube holds both {lit:?} and its negation"
                )));
            }
        }
        Ok(())
    }

    fn is_leaf(&self, lit: Lit) -> bool {
        matches!(
            self.builder.node(lit.var()),
            Node::Input(_) | Node::Latch(_)
        )
    }
}
