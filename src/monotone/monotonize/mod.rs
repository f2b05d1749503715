//! Monotonize (Alg. 1): the least b-monotone overapproximation M_b(φ), as its prime implicants.
//!
//! Each term comes from a model of φ that is minimal in the order ≤_b. The paper walks there one
//! flip at a time, in O(n²) queries. We ask for any strictly closer model and jump to it, so one
//! unsatisfiable query shows minimality and a term costs about two queries, and at most n + 3.

mod solver_oracle;
#[cfg(test)]
mod tests;

pub(crate) use solver_oracle::SolverOracle;

use crate::control::Stopped;
use crate::logic::{Cube, Dnf, Lit, Var};

/// Access to the models of a formula φ. An oracle serves one monotonization.
pub(crate) trait Oracle {
    /// Looks for a model of φ outside the excluded terms that satisfies all literals of `all_of`
    /// and, if it is given, some literal of `one_of`.
    fn find(&mut self, all_of: &[Lit], one_of: Option<&[Lit]>) -> Result<bool, Stopped>;

    /// The value in the model just found. It may be unknown if neither that query nor an excluded
    /// term needed the variable.
    fn value(&self, var: Var) -> Option<bool>;

    /// Hides the models that satisfy `term` from later queries.
    fn exclude(&mut self, term: &Cube);
}

/// The cube b, and the variables that the result may mention. All others are projected away.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    cube: Cube,
    /// Outside b's domain, so every term fixes each of them.
    exact: Vec<Var>,
}

impl Target {
    /// Projects φ onto the variables of `cube`.
    pub(crate) fn full(cube: Cube) -> Target {
        Target::partial(cube, [])
    }

    /// Projects φ onto the variables of `cube` and those of `vocabulary`.
    pub(crate) fn partial(cube: Cube, vocabulary: impl IntoIterator<Item = Var>) -> Target {
        let exact = vocabulary
            .into_iter()
            .filter(|var| !cube.has(var.lit()) && !cube.has(!var.lit()))
            .collect();
        Target { cube, exact }
    }
}

/// M_b(φ), without the terms that the oracle excludes already.
pub(crate) fn monotonize(oracle: &mut impl Oracle, target: &Target) -> Result<Dnf, Stopped> {
    std::iter::from_fn(|| next_term(oracle, target).transpose()).collect()
}

/// M_b(φ), or `None` if it has more than `max_terms` terms.
pub(crate) fn monotonize_within(
    oracle: &mut impl Oracle,
    target: &Target,
    max_terms: usize,
) -> Result<Option<Dnf>, Stopped> {
    let mut terms = Dnf::default();
    while oracle.find(&[], None)? {
        if terms.len() == max_terms {
            return Ok(None);
        }
        terms.push(generalize(oracle, target)?);
    }
    Ok(Some(terms))
}

/// One more term of M_b(φ), which the oracle excludes from then on.
pub(crate) fn next_term(
    oracle: &mut impl Oracle,
    target: &Target,
) -> Result<Option<Cube>, Stopped> {
    if !oracle.find(&[], None)? {
        return Ok(None);
    }
    generalize(oracle, target).map(Some)
}

/// Walks from the oracle's model to a ≤_b-minimal one, and excludes and returns its term.
fn generalize(oracle: &mut impl Oracle, target: &Target) -> Result<Cube, Stopped> {
    let mut settled: Vec<Lit> = Vec::new();
    let mut differing: Vec<Lit> = target.cube.to_vec();
    settle_agreeing(oracle, &mut differing, &mut settled);
    let exact = settle_exact(oracle, &target.exact, &mut settled)?;
    let mut steps = 0;
    while !differing.is_empty() && oracle.find(&settled, Some(&differing))? {
        settle_agreeing(oracle, &mut differing, &mut settled);
        steps += 1;
        // A solver that saves phases comes closer by one flip per query, so a walk that takes a
        // second step needs a push.
        if steps == 2 {
            leap(oracle, &mut differing, &mut settled)?;
        }
    }
    let term: Cube = differing.iter().map(|&lit| !lit).chain(exact).collect();
    oracle.exclude(&term);
    Ok(term)
}

/// Flips half of the differing literals at once, for as long as that succeeds.
fn leap(
    oracle: &mut impl Oracle,
    differing: &mut Vec<Lit>,
    settled: &mut Vec<Lit>,
) -> Result<(), Stopped> {
    while differing.len() >= 4
        && oracle.find(&[settled, &differing[..differing.len() / 2]].concat(), None)?
    {
        settle_agreeing(oracle, differing, settled);
    }
    Ok(())
}

/// An unknown value counts as differing from b: the next query asks about it.
fn settle_agreeing(oracle: &impl Oracle, differing: &mut Vec<Lit>, settled: &mut Vec<Lit>) {
    let agrees = |lit: &mut Lit| oracle.value(lit.var()) == Some(!lit.is_negated());
    settled.extend(differing.extract_if(.., agrees));
}

/// The model's literals over `vars`, with a query for each value that it leaves unknown.
fn settle_exact(
    oracle: &mut impl Oracle,
    vars: &[Var],
    settled: &mut Vec<Lit>,
) -> Result<Vec<Lit>, Stopped> {
    let first = settled.len();
    let mut unknown: Vec<Var> = Vec::new();
    for &var in vars {
        match oracle.value(var) {
            Some(value) => settled.push(var.equals(value)),
            None => unknown.push(var),
        }
    }
    for var in unknown {
        let can_be_true = oracle.find(settled, Some(&[var.lit()]))?;
        settled.push(var.equals(can_be_true));
    }
    Ok(settled[first..].to_vec())
}
