//! What there is to see when a proof does not converge: where induction fails, and what IC3 has learnt.

use crate::control::{Cancel, Control, Stopped};
use crate::driver::{Engine, Options, Verdict, check};
use crate::encode::System;
use crate::engine::lemmas_so_far;
use crate::evidence::QuietTrace;
use crate::format::{btor2, describe_lemmas};
use crate::ir::{Aig, Builder, Liveness, Model, Origin, PropertyId, Reset};
use crate::logic::{Cube, Lit};
use crate::transform::{self, Version};
use crate::word::{Design, Sort, TermId};

/// The steps in which the property holds before it fails. With two, every `$past` has its value.
const DEPTH: usize = 2;

/// A counterexample to induction: a path from any state, on which the property holds and then fails.
pub(crate) struct InductionFailure {
    /// The model with every state free at the start.
    pub(crate) model: Model,
    pub(crate) trace: QuietTrace,
}

/// A marker of step 0 gets the value that it has ever after.
fn free_words(design: &Design, bad: TermId) -> Design {
    let mut free = design.clone();
    for variable in &mut free.variables {
        variable.init = variable
            .next
            .filter(|&next| design.terms.value_of(next).is_some());
    }
    let (never, mut is_due) = (free.terms.zero(1), free.terms.ones(1));
    for age in 0..DEPTH {
        let later = free.declare(Sort::BIT, true, format!("$age{age}"));
        free.connect(later, Some(never), Some(is_due));
        is_due = later;
    }
    free.constraints.push(free.terms.implies(bad, is_due));
    free
}

fn free_gates(aig: &Aig, bad: Lit) -> Aig {
    let mut gates = Builder::extending(aig);
    for (var, latch) in aig.each_latch() {
        gates.set_reset(
            var.lit(),
            if latch.next.is_constant() {
                Reset::To(latch.next)
            } else {
                Reset::Free
            },
        );
    }
    let mut is_due = Lit::TRUE;
    for _ in 0..DEPTH {
        let later = gates.latch(Reset::ZERO);
        gates.set_next(later, is_due);
        is_due = later;
    }
    let waits = gates.implies(bad, is_due);
    gates.constraints.push(waits);
    gates.finish()
}

/// For a bad property. `None` if there is none, or the limits in `options` end the search.
pub(crate) fn failure_of_induction(
    model: &Model,
    property: PropertyId,
    options: &Options,
    cancel: &Cancel,
) -> Option<InductionFailure> {
    let mut free = match model.words() {
        Some(words) => btor2::of_design(
            free_words(&words.written, words.written.bads[property.index()]),
            Liveness::default(),
        )
        .ok()?,
        None => Model::from_aig(free_gates(&model.aig, model.aig.bad(property))),
    };
    if let (Origin::Btor2(words), Some(original)) = (&mut free.origin, model.words()) {
        words.rtl.clone_from(&original.rtl);
    }
    // The new states come last, so the others have kept their places unless they have lost a latch.
    if (free.aig.inputs, free.aig.latches.len())
        == (model.aig.inputs, model.aig.latches.len() + DEPTH)
    {
        free.names = model.names.clone();
    }
    let options = Options {
        engines: vec![Engine::Bmc],
        excluded_engines: Vec::new(),
        property: Some(property.index()),
        max_depth: Some(DEPTH),
        ..options.clone()
    };
    let Verdict::Unsafe(trace) = check(&free, &options, cancel).ok()?.verdict else {
        return None;
    };
    Some(InductionFailure {
        trace: trace.quieted(&free),
        model: free,
    })
}

/// Those over named registers, which hold from step 1 on. Each is text, with the last step through which it is known to hold, if there is a last one.
pub(crate) fn learnt_lemmas(
    model: &Model,
    property: PropertyId,
    control: &Control,
) -> Result<Vec<(String, Option<usize>)>, Stopped> {
    let version = transform::as_given(&Version::original(&model.aig, vec![property]), control)?;
    let mut lemmas = lemmas_so_far(&System::new(version.aig().clone(), control)?, control);
    lemmas.retain(|(lemma, _)| {
        lemma
            .iter()
            .flat_map(|term| term.iter())
            .all(|lit| model.aig.latch_of(lit.var()).is_some())
    });
    // A lemma about the states after the reset is easier to read without the latch that marks step 0.
    let marks_start = |term: &Cube| match term[..] {
        [lit] => model
            .aig
            .latch_of(lit.var())
            .is_some_and(|own| model.aig.latch(own).next == Lit::constant(lit.is_negated())),
        _ => false,
    };
    for (lemma, _) in &mut lemmas {
        *lemma = lemma
            .iter()
            .filter(|term| !marks_start(term))
            .cloned()
            .collect();
    }
    let names = model.source_names();
    let is_named = |lit: &Lit| model.rtl().is_none() || names[lit.var().index() - 1].is_some();
    lemmas.retain(|(lemma, _)| {
        !lemma.is_empty() && lemma.iter().flat_map(|term| term.iter()).all(is_named)
    });
    let texts = describe_lemmas(model, lemmas.iter().map(|(lemma, _)| lemma));
    Ok(texts
        .into_iter()
        .zip(lemmas)
        .map(|(text, (_, steps))| (text, steps))
        .collect())
}
