//! Finds the largest inductive set among guessed lemmas (Houdini: Flanagan and Leino, FME'01).

use crate::control::{Control, Counter, Stopped};
use crate::encode::{Start, System, Unroller};
use crate::evidence::Proof;
use crate::logic::{Cdnf, Dnf};
use crate::sat::{Embedded, SatLit, Solver};

/// A proof from some of `lemmas`, which are over the system's signals, if they have one.
pub(crate) fn prove_from_hints(
    system: &System,
    lemmas: &Cdnf,
    control: &Control,
) -> Result<Option<Proof>, Stopped> {
    let mut kept = lemmas.to_vec();
    control.note("hints", kept.len());
    let mut start = Unroller::new(system, Embedded::new(control), Start::Initial);
    if !keep_implied(&mut start, 0, &mut kept)? {
        return Ok(None);
    }
    loop {
        let count = kept.len();
        control.set(Counter::Lemmas, count);
        let mut steps = Unroller::new(system, Embedded::new(control), Start::Free);
        steps.constrain(0);
        for lemma in kept.iter().chain([&Dnf::excluding([system.bad()])]) {
            control.checkpoint()?;
            let clause = steps.terms(0, lemma);
            steps.solver.add_clause(&clause);
        }
        if !keep_implied(&mut steps, 1, &mut kept)? {
            return Ok(None);
        }
        if kept.len() == count {
            return Ok(Some(Proof::inductive(kept.into_iter().collect())));
        }
    }
}

/// Keeps the lemmas that must hold in `step`, and says whether the property must.
fn keep_implied(
    steps: &mut Unroller<'_, Embedded>,
    step: usize,
    lemmas: &mut Vec<Dnf>,
) -> Result<bool, Stopped> {
    steps.constrain(step);
    for lemma in std::mem::take(lemmas) {
        let terms = steps.terms(step, &lemma);
        let outside: Vec<SatLit> = terms.iter().map(|&term| !term).collect();
        if !steps.solver.solve(&outside)? {
            // An equality is a step in the proof of those above it.
            if terms.len() <= 2 {
                steps.solver.add_clause(&terms);
            }
            lemmas.push(lemma);
        }
    }
    let bad = steps.bad(step);
    Ok(!steps.solver.solve(&[bad])?)
}
