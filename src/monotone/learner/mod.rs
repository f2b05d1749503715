//! Bshouty's CDNF algorithm (Alg. 6): exact learning from equivalence and membership queries.
//!
//! Each negative counterexample joins the basis, and the positive ones fill in its
//! monotonization. A target with c clauses in CNF and d terms in DNF takes at most c negative
//! counterexamples and c·d terms, and a term takes at most n² membership queries.
//!
//! We add one membership query for each counterexample, so that a teacher who contradicts itself
//! gets an error in place of an endless loop.

#[cfg(test)]
mod tests;

use crate::control::{Cancel, Stopped};
use crate::error::Error;
use crate::logic::{Cdnf, Cube, Dnf, Var};

/// Membership queries about an unknown formula.
pub trait Membership {
    /// Whether the formula holds at `point`, where `point[k]` is the variable numbered `k + 1`.
    fn contains(&mut self, point: &[bool]) -> bool;
}

/// Equivalence queries about an unknown formula.
pub trait Equivalence {
    /// A point at which `hypothesis` differs from the formula, or `None` if there is none.
    fn counterexample(&mut self, hypothesis: &Cdnf) -> Option<Vec<bool>>;
}

/// Learns a formula over the variables numbered 1 to `variables`, with Bshouty's CDNF algorithm.
///
/// If the formula has a CNF of c clauses and a DNF of d terms over n variables, that takes at most
/// c·(d + 1) + 1 equivalence queries, and n² membership queries for each of at most c·d terms
/// besides one for each counterexample.
///
/// ```
/// use picket::{Cancel, Cdnf, Equivalence, Membership};
///
/// struct Majority;
///
/// impl Membership for Majority {
///     fn contains(&mut self, point: &[bool]) -> bool {
///         point.iter().filter(|&&bit| bit).count() >= 2
///     }
/// }
///
/// impl Equivalence for Majority {
///     fn counterexample(&mut self, hypothesis: &Cdnf) -> Option<Vec<bool>> {
///         (0..8)
///             .map(|bits| vec![bits & 1 != 0, bits & 2 != 0, bits & 4 != 0])
///             .find(|point| hypothesis.evaluate(|var| point[var.index() - 1]) != self.contains(point))
///     }
/// }
///
/// let learnt = picket::learn_cdnf(3, &mut Majority, &Cancel::new())?;
/// assert_eq!((learnt.len(), learnt[0].len()), (1, 3));
/// # Ok::<(), picket::Error>(())
/// ```
///
/// # Errors
/// If it is cancelled, or a counterexample has the wrong length or is no counterexample.
pub fn learn_cdnf(
    variables: usize,
    teacher: &mut (impl Equivalence + Membership + ?Sized),
    cancel: &Cancel,
) -> Result<Cdnf, Error> {
    let mut factors: Vec<(Vec<bool>, Dnf)> = Vec::new();
    loop {
        ensure_running(cancel)?;
        let hypothesis: Cdnf = factors.iter().map(|(_, factor)| factor.clone()).collect();
        let Some(point) = teacher.counterexample(&hypothesis) else {
            return Ok(hypothesis);
        };
        if point.len() != variables {
            let found = point.len();
            return Err(Error::new(format!(
                "a counterexample has {found} values, not {variables}"
            )));
        }
        let value_of = |var: Var| point[var.index() - 1];
        let is_negative = hypothesis.evaluate(value_of);
        if teacher.contains(&point) == is_negative {
            return Err(Error::new(
                "the teacher gave a counterexample at which it agrees with the hypothesis",
            ));
        }
        if is_negative {
            factors.push((point, Dnf::default()));
            continue;
        }
        for (origin, factor) in &mut factors {
            if !factor.evaluate(value_of) {
                factor.push(generalize(teacher, point.clone(), origin, cancel)?);
            }
        }
    }
}

/// genMQ: walks from a positive point towards `origin` while the formula holds.
fn generalize(
    teacher: &mut (impl Membership + ?Sized),
    mut point: Vec<bool>,
    origin: &[bool],
    cancel: &Cancel,
) -> Result<Cube, Error> {
    let mut walked = true;
    while std::mem::take(&mut walked) {
        for (position, &closer) in origin.iter().enumerate() {
            if point[position] == closer {
                continue;
            }
            ensure_running(cancel)?;
            point[position] = closer;
            if teacher.contains(&point) {
                walked = true;
            } else {
                point[position] = !closer;
            }
        }
    }
    let differing = (0..point.len()).filter(|&position| point[position] != origin[position]);
    Ok(differing
        .map(|position| Var::from_index(position + 1).equals(point[position]))
        .collect())
}

fn ensure_running(cancel: &Cancel) -> Result<(), Error> {
    if cancel.is_cancelled() {
        return Err(Error::new(Stopped));
    }
    Ok(())
}
