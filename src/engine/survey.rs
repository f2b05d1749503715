//! What IC3 has learnt by the time it is stopped.

use rustc_hash::FxHashSet;

use super::ic3::Variant;
use super::{Algorithm, Exchange, Settings, Task};
use crate::control::Control;
use crate::encode::{Frame, System};
use crate::logic::Dnf;

/// Runs until `control` ends it. Each lemma comes with the last step through which it is known to hold,
/// or `None` if it holds for as long as the property does. Those that reach furthest come first.
pub(crate) fn lemmas_so_far(system: &System, control: &Control) -> Vec<(Dnf, Option<usize>)> {
    let (exchange, settings) = (Exchange::default().with_heir(), Settings::default());
    let task = Task {
        system,
        settings: &settings,
        control,
        port: exchange.join(),
    };
    // A verdict and a stop leave the lemmas alike.
    let _ = super::run(Algorithm::Ic3(Variant::PLAIN), task);
    let mut seen = FxHashSet::default();
    let distinct = exchange
        .ranked_lemmas()
        .into_iter()
        .filter(|own| seen.insert(own.lemma.clone()));
    distinct
        .map(|own| {
            (
                Dnf::clone(&own.lemma),
                (own.frame != Frame::FOREVER).then(|| own.frame.steps()),
            )
        })
        .collect()
}
