use super::{semantic, structural};
use crate::aig::{Aig, Builder, Reset};
use crate::logic::Lit;
use crate::options::Technique;
use crate::testing::{assert_agrees_with_search, check_with_evidence, control, options};
use crate::{Engine, Options};

const PASSES: [Technique; 6] = [
    Technique::Cone,
    Technique::Latches,
    Technique::Simulation,
    Technique::Sweeping,
    Technique::Correspondence,
    Technique::CompactCnf,
];

fn only(pass: Technique) -> Options {
    let without = PASSES
        .into_iter()
        .filter(|&other| other != pass)
        .chain([Technique::FirstLook])
        .collect();
    Options {
        without,
        ..options(Engine::Ic3)
    }
}

#[test]
fn verdicts_and_evidence_hold_with_each_pass_alone_and_without_it() {
    for (pass, first) in PASSES.into_iter().zip((0..).step_by(400)) {
        assert_agrees_with_search(first..first + 250, &only(pass));
        assert_agrees_with_search(
            first + 250..first + 400,
            &Options {
                without: vec![pass, Technique::FirstLook],
                ..options(Engine::Ic3)
            },
        );
    }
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
    let mut reduction = structural(aig, &[0], &[], options);
    semantic(&mut reduction, options, &control()).unwrap();
    assert_eq!(check_with_evidence(aig, options).verdict.word(), "unsat");
    reduction.aig().clone()
}

#[test]
fn hashing_merges_twin_latches_and_only_a_solver_merges_unlike_twins() {
    assert_eq!(
        simplified(&twin_counters(12, Builder::xor), &only(Technique::Latches)).bads,
        [Lit::FALSE]
    );
    assert_ne!(
        simplified(&twin_counters(12, other_xor), &only(Technique::Latches)).bads,
        [Lit::FALSE]
    );
    assert_eq!(
        simplified(
            &twin_counters(12, other_xor),
            &only(Technique::Correspondence)
        )
        .bads,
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
        simplified(&builder.finish(), &only(Technique::Sweeping)).bads,
        [Lit::FALSE]
    );
}

/// Each wide conjunction looks constant until a counterexample refutes that, and in a circuit of this
/// size many counterexamples share one simulation.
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
    let merged = super::rebuild::merge(&aig, &merge.images, true).aig;
    assert_eq!(merged.bads, [Lit::FALSE; 200]);
}
