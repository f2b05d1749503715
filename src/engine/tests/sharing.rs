//! Frame lemmas between IC3 workers, without the timing of threads.

use std::sync::Arc;

use super::run_on;
use crate::certify::check_certificate;
use crate::encode::Frame;
use crate::engine::exchange::FrameLemma;
use crate::engine::ic3::Variant;
use crate::engine::{Algorithm, Exchange, Finding};
use crate::ir::PropertyId;
use crate::logic::{Dnf, Lit, Var};
use crate::testing::{control, system, token_ring};
use crate::transform::{Version, as_given};

const IC3: Algorithm = Algorithm::Ic3(Variant::PLAIN);

#[test]
fn frame_lemmas_are_published_if_there_is_a_reader() {
    let (system, exchange) = (system(&token_ring(20)), Exchange::default());
    let reader = exchange.join();
    run_on(&system, &exchange, IC3);
    assert!(!reader.new_frame_lemmas(&mut 0).is_empty());
}

#[test]
fn true_frame_lemmas_are_imported_and_false_ones_do_no_harm() {
    let aig = token_ring(20);
    let places: Vec<Lit> = aig.latch_vars().map(Var::lit).collect();
    let pairs = (0..20).flat_map(|high| (0..high).map(move |low| vec![low, high]));
    // The token is in each place at some time, and in the first at the start.
    let singles = (0..20).map(|place| vec![place]);
    let offer = |cube: Vec<usize>| FrameLemma {
        frame: Frame::after_steps(40),
        lemma: Arc::new(Dnf::excluding(cube.into_iter().map(|place| places[place]))),
    };
    let exchange = Exchange::default();
    exchange
        .join()
        .publish_frame_lemmas(singles.chain(pairs).map(offer).collect(), usize::MAX);

    let (Finding::Safe(proof), run) = run_on(&system(&aig), &exchange, IC3) else {
        panic!("no proof");
    };
    assert!(run.counters().notes()["imported_lemmas"].as_u64() > Some(0));
    let version = as_given(
        &Version::original(&aig, vec![PropertyId::new(0)]),
        &control(),
    )
    .unwrap();
    let witness = version.certificate(&proof, &control()).unwrap().circuit;
    assert_eq!(check_certificate(&aig, &witness, &control()), Ok(()));
}

#[test]
fn paths_go_to_the_others_once_one_has_asked() {
    let (exchange, tuning) = (
        crate::engine::Exchange::default(),
        crate::tuning::Tuning::default(),
    );
    let (author, reader) = (exchange.join(), exchange.join());
    let path = |steps: usize| crate::evidence::Stimulus {
        initial: Vec::new(),
        inputs: vec![Vec::new(); steps],
    };
    author.publish_path(&tuning, || path(9));
    reader.ask_for_paths();
    [1, 2, 0, 3]
        .into_iter()
        .for_each(|steps| author.publish_path(&tuning, || path(steps)));
    let mut seen = 0;
    let lengths: Vec<_> = reader
        .new_paths(&mut seen)
        .iter()
        .map(|path| path.inputs.len())
        .collect();
    assert_eq!(lengths, [2, 3]);
    assert!(reader.new_paths(&mut seen).is_empty() && author.new_paths(&mut 0).is_empty());
}
