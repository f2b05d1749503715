mod later;

use super::{Version, merge_signals, structural};
use crate::control::{Control, Stopped};
use crate::encode::System;
use crate::engine::{self, Algorithm, Exchange, Finding, Settings, Task};
use crate::ir::{Aig, Builder, Reset};
use crate::logic::Lit;
use crate::testing::{
    assert_agrees_with_search, check_with_evidence, control, options, random_circuit,
    shortest_failure, tuned,
};
use crate::{Engine, Options};

const PASSES: [&str; 6] = [
    "cone",
    "latches",
    "simulation",
    "sweeping",
    "correspondence",
    "compact-cnf",
];

fn only(pass: &str) -> Options {
    let switches = PASSES.map(|other| format!("{other}={}", u8::from(other == pass)));
    tuned(
        options(Engine::Ic3),
        &format!("first-look=0,{}", switches.join(",")),
    )
}

#[test]
fn verdicts_and_evidence_hold_with_each_pass_alone_and_without_it() {
    for (pass, first) in PASSES.into_iter().zip((0..).step_by(400)) {
        assert_agrees_with_search(first..first + 250, &only(pass));
        let without = tuned(options(Engine::Ic3), &format!("first-look=0,{pass}=0"));
        assert_agrees_with_search(first + 250..first + 400, &without);
    }
}

fn last_version<'a>(aig: &'a Aig, control: &Control) -> Result<Version<'a>, Stopped> {
    let original = Version::original(aig, aig.properties().collect());
    Ok(merge_signals(&structural(&original, &[], control)?, 0, control)?.0)
}

fn find(version: &Version<'_>) -> Finding {
    find_by(version, Algorithm::Ic3(engine::ic3::Variant::PLAIN), None)
}

fn find_by(version: &Version<'_>, algorithm: Algorithm, max_depth: Option<usize>) -> Finding {
    let (control, exchange) = (control(), Exchange::default());
    let task = Task {
        system: &System::new(version.aig().clone(), &control).unwrap(),
        settings: &Settings {
            max_depth,
            ..Settings::default()
        },
        control: &control,
        port: exchange.join(),
    };
    engine::run(algorithm, task).unwrap()
}

#[test]
fn a_worker_can_start_on_any_version_and_its_evidence_holds_for_the_original() {
    let mut longest_chain = 0;
    for seed in 0..400 {
        let (aig, control) = (random_circuit(seed), control());
        let last = last_version(&aig, &control).unwrap();
        let is_system = |version: &&Version<'_>| {
            let mut resets = version.aig().latches.iter().map(|latch| latch.reset);
            version.aig().bads.len() == 1 && resets.all(|reset| reset.function().is_none())
        };
        let chain = std::iter::successors(Some(&last), |version| version.earlier());
        for (length, version) in (1..).zip(chain.filter(is_system)) {
            longest_chain = longest_chain.max(length);
            assert_eq!(
                shortest_failure(version.aig()),
                shortest_failure(&aig),
                "circuit {seed}"
            );
            match find(version) {
                Finding::Safe(proof) => {
                    let witness = version.certificate(&proof, &control).unwrap().circuit;
                    crate::certify::check_certificate(&aig, &witness, &control).unwrap();
                }
                Finding::Unsafe(path) => assert!(version.trace(path, &control).unwrap().is_some()),
                _ => panic!("circuit {seed} has no verdict"),
            }
        }
    }
    assert!(longest_chain >= 4, "{longest_chain}");
}

#[test]
fn transforming_encoding_and_lifting_stop_when_cancelled() {
    let (aig, stopped) = (twin_counters(6, other_xor), control());
    stopped.stop();
    let version = last_version(&aig, &control()).unwrap();
    let Finding::Safe(proof) = find(&version) else {
        panic!("no proof");
    };
    assert!(last_version(&aig, &stopped).is_err());
    assert!(super::sweep::sweep(&aig, u64::MAX, 0, &stopped).is_err());
    assert!(System::new(aig.clone(), &stopped).is_err());
    assert!(version.certificate(&proof, &stopped).is_err());
}

/// Two counters on one enable input; bad is that they differ.
fn twin_counters(bits: usize, second_xor: fn(&mut Builder, Lit, Lit) -> Lit) -> Aig {
    let mut builder = Builder::new();
    let enable = builder.input();
    let [first, second] = [Builder::xor, second_xor].map(|xor| {
        let mut carry = enable;
        let bit = |_| {
            let latch = builder.latch(Reset::ZERO);
            let sum = xor(&mut builder, latch, carry);
            builder.set_next(latch, sum);
            carry = builder.and(latch, carry);
            latch
        };
        (0..bits).map(bit).collect::<Vec<Lit>>()
    });
    let differences: Vec<Lit> = first
        .iter()
        .zip(&second)
        .map(|(&a, &b)| builder.xor(a, b))
        .collect();
    builder.bads = vec![builder.any(differences)];
    builder.finish()
}

fn other_xor(builder: &mut Builder, a: Lit, b: Lit) -> Lit {
    let (either, both) = (builder.or(a, b), builder.and(a, b));
    builder.and(either, !both)
}

fn simplified(aig: &Aig, options: &Options) -> Aig {
    let control = control().with_tuning(options.tuning.clone());
    assert_eq!(check_with_evidence(aig, options).verdict.word(), "unsat");
    last_version(aig, &control).unwrap().aig().clone()
}

#[test]
fn hashing_merges_twin_latches_and_only_a_solver_merges_unlike_twins() {
    assert_eq!(
        simplified(&twin_counters(12, Builder::xor), &only("latches")).bads,
        [Lit::FALSE]
    );
    assert_ne!(
        simplified(&twin_counters(12, other_xor), &only("latches")).bads,
        [Lit::FALSE]
    );
    assert_eq!(
        simplified(&twin_counters(12, other_xor), &only("correspondence")).bads,
        [Lit::FALSE]
    );
}

#[test]
fn sweeping_merges_unlike_gates() {
    let mut builder = Builder::new();
    let (a, b) = (builder.input(), builder.latch(Reset::Free));
    let (one, other) = (builder.xor(a, b), other_xor(&mut builder, a, b));
    builder.bads = vec![builder.xor(one, other)];
    assert_eq!(
        simplified(&builder.finish(), &only("sweeping")).bads,
        [Lit::FALSE]
    );
}

/// Each wide conjunction looks constant until a counterexample refutes that, and in a circuit of
/// this size many counterexamples share one simulation.
#[test]
fn sweeping_merges_gates_that_random_values_never_make_true() {
    let mut builder = Builder::new();
    let mut differences = Vec::new();
    for _ in 0..200 {
        let lits: Vec<Lit> = (0..40)
            .map(|bit| builder.input().negate_if(bit % 2 == 0))
            .collect();
        let chain = lits
            .iter()
            .fold(Lit::TRUE, |all, &lit| builder.and(all, lit));
        let tree = builder.all(lits);
        differences.push(builder.xor(chain, tree));
    }
    builder.bads = differences;
    let aig = builder.finish();
    let merge = super::sweep::sweep(&aig, u64::MAX, 0, &control())
        .unwrap()
        .unwrap();
    let merged = merge.rebuild(&aig, &control()).unwrap().0;
    assert_eq!(merged.bads, [Lit::FALSE; 200]);
}
