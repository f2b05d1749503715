//! Random circuits and an explicit-state search, the reference for the property tests.

mod btor2;
mod designs;
mod liveness;
mod shrink;
mod soak;

pub(crate) use btor2::random_btor2;
pub(crate) use designs::random_design;
pub(crate) use liveness::{has_fair_component, with_justice_lines, with_random_justice};

use std::collections::HashSet;
use std::num::NonZeroUsize;

use fastrand::Rng;

use crate::certify::check_certificate;
use crate::control::{Cancel, Control};
use crate::encode::System;
use crate::ir::{Aig, Builder, PropertyId, Reset, Simulator};
use crate::logic::Lit;
use crate::transform::{self, Version};
use crate::tuning::Setting;
use crate::{Engine, Model, Options, Outcome, Verdict};

pub(crate) fn control() -> Control {
    Control::standalone(&Cancel::new())
}

/// At most 3 inputs and 8 latches, with constraints, free latches, reset functions, twin latches
/// and counters, so that failures can lie deep.
pub(crate) fn random_circuit(seed: u64) -> Aig {
    let rng = &mut Rng::with_seed(seed);
    let mut builder = Builder::new();
    let pick = |rng: &mut Rng, from: &[Lit]| from[rng.usize(..from.len())].negate_if(rng.bool());
    let gate = |builder: &mut Builder, rng: &mut Rng, from: &[Lit]| {
        let [a, b, c] = [(); 3].map(|()| pick(rng, from));
        match rng.u8(..6) {
            0 => builder.xor(a, b),
            1 => builder.mux(a, b, c),
            _ => builder.and(a, b),
        }
    };
    let mut signals: Vec<Lit> = (0..rng.usize(..4)).map(|_| builder.input()).collect();
    let mut latches: Vec<Lit> = Vec::new();
    let plain_resets = rng.bool();
    for _ in 0..rng.usize(1..9) {
        let reset = match rng.u8(..10) {
            0 if !plain_resets => Reset::Free,
            1 if !plain_resets && !signals.is_empty() => {
                Reset::To(gate(&mut builder, rng, &signals))
            }
            2 | 3 => Reset::ONE,
            _ => Reset::ZERO,
        };
        latches.push(builder.latch(reset));
        signals.extend(latches.last());
    }
    for _ in 0..rng.usize(2..25) {
        let output = gate(&mut builder, rng, &signals);
        signals.extend(Some(output).filter(|lit| !lit.is_constant()));
    }
    let (mut carry, mut next) = (pick(rng, &signals), Lit::FALSE);
    for &latch in &latches {
        next = match rng.u8(..8) {
            0 => next.negate_if(rng.bool()),
            1..=3 => {
                let sum = builder.xor(latch, carry);
                carry = builder.and(latch, carry);
                sum
            }
            _ => pick(rng, &signals),
        };
        builder.set_next(latch, next);
    }
    for _ in 0..rng.usize(1..3) {
        let mut conditions: Vec<Lit> = Vec::new();
        for &latch in &latches {
            if rng.bool() {
                conditions.push(latch.negate_if(rng.u8(..3) == 0));
            }
        }
        conditions.push(pick(rng, &signals));
        let bad = builder.all(conditions);
        builder.bads.push(bad);
    }
    for _ in 0..rng.usize(..4).saturating_sub(1) {
        let [a, b] = [(); 2].map(|()| pick(rng, &signals));
        let constraint = builder.or(a, b);
        builder.constraints.push(constraint);
    }
    builder.finish()
}

/// The first step in which one of the bad literals can be true, by breadth-first search.
pub(crate) fn shortest_failure(aig: &Aig) -> Option<usize> {
    let mut simulator = Simulator::new(aig);
    let mut frontier: Vec<u32> = (0..1 << aig.latches.len()).collect();
    let mut seen: HashSet<u32> = HashSet::new();
    for step in 0.. {
        let mut successors: Vec<u32> = Vec::new();
        for &state in &frontier {
            for inputs in 0..1u32 << aig.inputs {
                aig.input_vars()
                    .enumerate()
                    .for_each(|(bit, var)| simulator.set_bit(var, inputs >> bit & 1 == 1));
                aig.latch_vars()
                    .enumerate()
                    .for_each(|(bit, var)| simulator.set_bit(var, state >> bit & 1 == 1));
                simulator.evaluate();
                let is_reset = aig.each_latch().all(|(var, latch)| match latch.reset {
                    Reset::Free => true,
                    Reset::To(lit) => simulator.bit(lit) == simulator.bit(var.lit()),
                });
                if (step == 0 && !is_reset) || simulator.constrained() == 0 {
                    continue;
                }
                if aig.bads.iter().any(|&bad| simulator.bit(bad)) {
                    return Some(step);
                }
                let next = aig.latches.iter().rev().fold(0, |bits, latch| {
                    bits << 1 | u32::from(simulator.bit(latch.next))
                });
                if seen.insert(next) {
                    successors.push(next);
                }
            }
        }
        if successors.is_empty() {
            break;
        }
        frontier = successors;
    }
    None
}

/// One engine on one thread.
pub(crate) fn options(engine: Engine) -> Options {
    Options {
        engines: vec![engine],
        jobs: NonZeroUsize::MIN,
        ..Options::default()
    }
}

/// For an engine that need not end. Most cases take far less, and the rest are exponential for their
/// engine and teach nothing more.
pub(crate) const EFFORT: u64 = 300_000;

/// Checks `aig`, and asserts that no worker failed and that a certificate passes. A trace has
/// been replayed already.
pub(crate) fn check_with_evidence(aig: &Aig, options: &Options) -> Outcome {
    let outcome = crate::check(&Model::from_aig(aig.clone()), options, &Cancel::new()).unwrap();
    assert!(
        outcome
            .warnings
            .iter()
            .all(|warning| warning.contains("vacuous")),
        "{:?}\n{aig:?}",
        outcome.warnings
    );
    if let Verdict::Safe(certificate) = &outcome.verdict {
        let checked = check_certificate(aig, &certificate.circuit, &control());
        assert!(
            checked.is_ok(),
            "{checked:?}\n{:?}\n{aig:?}",
            outcome.winner
        );
    }
    outcome
}

/// Asserts that the engines give the verdict of the explicit-state search, with valid evidence.
pub(crate) fn assert_agrees_with_search(seeds: std::ops::Range<u64>, options: &Options) {
    let mut verdicts: HashSet<&str> = HashSet::new();
    for seed in seeds {
        let aig = random_circuit(seed);
        let expected = if shortest_failure(&aig).is_some() {
            "sat"
        } else {
            "unsat"
        };
        let outcome = check_with_evidence(
            &aig,
            &Options {
                seed,
                ..options.clone()
            },
        );
        assert_eq!(
            outcome.verdict.word(),
            expected,
            "circuit {seed}: {:?}",
            outcome.verdict
        );
        verdicts.insert(expected);
    }
    assert_eq!(
        verdicts.len(),
        2,
        "the circuits must include safe and unsafe ones"
    );
}

/// Options with some tunables set, as `--tune` spells them.
pub(crate) fn tuned(mut options: Options, settings: &str) -> Options {
    for setting in settings.split_terminator(',') {
        setting
            .parse::<Setting>()
            .unwrap()
            .apply(&mut options.tuning);
    }
    options
}

/// The first property of `aig`, with every input and latch.
pub(crate) fn system(aig: &Aig) -> System {
    let original = Version::original(aig, vec![PropertyId::new(0)]);
    let version = transform::as_given(&original, &control()).unwrap();
    System::new(version.aig().clone(), &control()).unwrap()
}

/// Bad is a second token while the first place has one. The invariant has a clause for each pair.
pub(crate) fn token_ring(places: usize) -> Aig {
    let mut builder = Builder::new();
    let turns = builder.input();
    let ring: Vec<Lit> = (0..places)
        .map(|place| builder.latch(Reset::To(Lit::constant(place == 0))))
        .collect();
    for (place, &latch) in ring.iter().enumerate() {
        let next = builder.mux(turns, ring[(place + 1) % places], latch);
        builder.set_next(latch, next);
    }
    let elsewhere = builder.any(ring[1..].iter().copied());
    builder.bads = vec![builder.and(ring[0], elsewhere)];
    builder.finish()
}
