//! Monotonize and the learner. A literal is an integer as in DIMACS.

use picket::{Cdnf, Circuit, Cube, Dnf, Equivalence, Lit, Membership};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::raised;
use crate::waiting::{Cancel, interruptibly};

/// Each variable up to the highest takes memory.
const MOST_VARIABLES: usize = 10_000_000;

type Terms = Vec<Vec<i64>>;

fn terms(dnf: &Dnf) -> Terms {
    let number = |lit: &Lit| lit.var().index() as i64 * if lit.is_negated() { -1 } else { 1 };
    dnf.iter()
        .map(|term| term.iter().map(number).collect())
        .collect()
}

/// The least overapproximation of a CNF that is closed under moving away from a cube, as a DNF.
#[pyfunction]
#[pyo3(signature = (cnf, cube, *, cancel=None))]
pub(crate) fn monotonize(
    python: Python<'_>,
    cnf: Terms,
    cube: Vec<i64>,
    cancel: Option<&Cancel>,
) -> PyResult<Terms> {
    let variables = || {
        cnf.iter()
            .flatten()
            .chain(&cube)
            .map(|lit| lit.unsigned_abs() as usize)
    };
    if variables().any(|variable| !(1..=MOST_VARIABLES).contains(&variable)) {
        return Err(PyValueError::new_err(format!(
            "a literal is a variable from 1 to {MOST_VARIABLES}, or its negative"
        )));
    }
    let mut circuit = Circuit::new();
    let inputs: Vec<Lit> = (0..variables().max().unwrap_or(0))
        .map(|_| circuit.input())
        .collect();
    let lit = |&number: &i64| {
        inputs[number.unsigned_abs() as usize - 1]
            .var()
            .equals(number > 0)
    };
    let formula = circuit.cnf(cnf.iter().map(|clause| clause.iter().map(lit)));
    let cube: Cube = cube.iter().map(lit).collect();
    interruptibly(python, cancel, |cancel| {
        circuit.monotonize(formula, &cube, cancel)
    })
    .map(|dnf| terms(&dnf))
}

struct Teacher<'py> {
    contains: Bound<'py, PyAny>,
    counterexample: Bound<'py, PyAny>,
    /// The first exception of either, which also cancels the learner.
    failure: Option<PyErr>,
    cancel: picket::Cancel,
}

impl Teacher<'_> {
    fn answer<T: Default>(&mut self, ask: impl FnOnce(&Self) -> PyResult<T>) -> T {
        if self.failure.is_some() {
            return T::default();
        }
        let answer = self.contains.py().check_signals().and_then(|()| ask(self));
        answer.unwrap_or_else(|error| {
            self.failure = Some(error);
            self.cancel.cancel();
            T::default()
        })
    }
}

impl Membership for Teacher<'_> {
    fn contains(&mut self, point: &[bool]) -> bool {
        self.answer(|own| own.contains.call1((point.to_vec(),))?.is_truthy())
    }
}

impl Equivalence for Teacher<'_> {
    fn counterexample(&mut self, hypothesis: &Cdnf) -> Option<Vec<bool>> {
        self.answer(|own| {
            own.counterexample
                .call1((Vec::from_iter(hypothesis.iter().map(terms)),))?
                .extract()
        })
    }
}

/// Learns a conjunction of DNFs from a teacher's answers. It keeps the lock, since most of its time is theirs.
#[pyfunction]
pub(crate) fn learn_cdnf<'py>(
    variables: usize,
    contains: Bound<'py, PyAny>,
    counterexample: Bound<'py, PyAny>,
) -> PyResult<Vec<Terms>> {
    let cancel = picket::Cancel::new();
    let mut teacher = Teacher {
        contains,
        counterexample,
        failure: None,
        cancel: cancel.clone(),
    };
    let learnt = picket::learn_cdnf(variables, &mut teacher, &cancel);
    teacher.failure.map_or(Ok(()), Err)?;
    Ok(learnt.map_err(raised)?.iter().map(terms).collect())
}
