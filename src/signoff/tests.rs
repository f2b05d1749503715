//! Cores, miters and quiet traces against brute force. The tests of designs are in `tests/cli/verilog`.

use std::num::NonZeroUsize;

use fastrand::Rng;

use super::induction::{Obligations, Premise, claims_among};
use super::{Comparison, Miter, Start};
use crate::control::Cancel;
use crate::driver::{Engine, Options, Verdict, check};
use crate::evidence::Trace;
use crate::ir::{Aig, Builder, Model, PropertyId, Reset, Simulator};
use crate::logic::Lit;
use crate::testing::control;

const INPUTS: usize = 2;
const LATCHES: usize = 3;

fn random_circuit(rng: &mut Rng, bads: usize, has_free_latch: bool) -> Aig {
    let mut gates = Builder::new();
    let mut pool = Vec::from_iter((0..INPUTS).map(|_| gates.input()));
    let reset = |latch| {
        if has_free_latch && latch == 0 {
            Reset::Free
        } else {
            Reset::ZERO
        }
    };
    let latches = Vec::from_iter((0..LATCHES).map(|latch| gates.latch(reset(latch))));
    pool.extend(&latches);
    let mut pick = |pool: &[Lit]| pool[rng.usize(..pool.len())].negate_if(rng.bool());
    for _ in 0..8 {
        let gate = gates.and(pick(&pool), pick(&pool));
        pool.push(gate);
    }
    latches
        .iter()
        .for_each(|&latch| gates.set_next(latch, pick(&pool)));
    gates.bads = (0..bads)
        .map(|_| gates.and(pick(&latches), pick(&pool)))
        .collect();
    gates.finish()
}

fn bits(number: usize, count: usize) -> Vec<bool> {
    (0..count).map(|bit| number >> bit & 1 == 1).collect()
}

/// The bad literals, and the next state.
fn step(aig: &Aig, state: usize, inputs: usize) -> (Vec<bool>, usize) {
    let mut simulator = Simulator::new(aig);
    simulator.set_state(&bits(state, LATCHES));
    simulator.set_inputs(&bits(inputs, INPUTS));
    simulator.evaluate();
    let next = aig.latches.iter().rev().fold(0, |sum, latch| {
        2 * sum + usize::from(simulator.bit(latch.next))
    });
    (
        aig.bads.iter().map(|&bad| simulator.bit(bad)).collect(),
        next,
    )
}

fn is_inductive(aig: &Aig, claims: &[usize]) -> bool {
    let hold = |state, inputs| {
        claims
            .iter()
            .all(|&claim| !step(aig, state, inputs).0[claim])
    };
    let always_hold = |state| (0..1 << INPUTS).all(|inputs| hold(state, inputs));
    let mut cases =
        (0..1 << LATCHES).flat_map(|state| (0..1 << INPUTS).map(move |inputs| (state, inputs)));
    always_hold(0)
        && cases
            .all(|(state, inputs)| !hold(state, inputs) || always_hold(step(aig, state, inputs).1))
}

fn verdict(model: &Model) -> Verdict {
    let options = Options {
        engines: vec![Engine::Ic3],
        jobs: NonZeroUsize::MIN,
        ..Options::default()
    };
    check(model, &options, &Cancel::new()).unwrap().verdict
}

#[test]
fn the_inductive_claims_are_the_largest_set_and_their_supports_suffice() {
    let mut smaller_supports = 0;
    for seed in 0..300 {
        let aig = random_circuit(&mut Rng::with_seed(seed), 5, false);
        let obligations = Obligations::new(&aig, &[], 1, &control()).unwrap();
        let mut induction = obligations.solver(&control());
        let subsets =
            (0..32).map(|set| Vec::from_iter((0..5).filter(|claim| set >> claim & 1 == 1)));
        let largest = subsets
            .filter(|claims| is_inductive(&aig, claims))
            .max_by_key(Vec::len)
            .unwrap();
        assert_eq!(
            induction.inductive_claims().unwrap(),
            largest,
            "seed {seed}"
        );
        let offered = Vec::from_iter(largest.iter().map(|&claim| Premise::Claim(claim)));
        for goal in 0..5 {
            let support = induction.support(&[goal], &offered).unwrap();
            assert_eq!(support.is_some(), largest.contains(&goal), "seed {seed}");
            let claims = Vec::from_iter(claims_among(&support.unwrap_or_default()));
            assert!(is_inductive(&aig, &claims), "seed {seed}");
            smaller_supports += usize::from((1..largest.len()).contains(&claims.len()));
        }
    }
    assert!(smaller_supports > 100, "{smaller_supports}");
}

#[test]
fn a_miter_fails_exactly_if_some_inputs_tell_the_versions_apart() {
    let mut counts = [0, 0];
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let old = random_circuit(&mut rng, 2, true);
        let mut new = old.clone();
        if let Some(gate) = rng.choice(
            new.gates
                .iter_mut()
                .filter(|_| seed % 4 > 0)
                .collect::<Vec<_>>(),
        ) {
            gate[0] = !gate[0];
        }
        let (start, mut pairs) = match seed % 3 {
            0 => (Start::Zero, vec![(0, 0)]),
            1 => (Start::Paired, vec![(0, 0), (1, 1)]),
            _ => (Start::Free, vec![(0, 0), (0, 1), (1, 0), (1, 1)]),
        };
        let (mut position, mut differs) = (0, false);
        while let Some(&(a, b)) = pairs.get(position) {
            for inputs in 0..1 << INPUTS {
                let [(left, a), (right, b)] = [step(&old, a, inputs), step(&new, b, inputs)];
                differs |= left != right;
                pairs.extend((!pairs.contains(&(a, b))).then_some((a, b)));
            }
            position += 1;
        }
        let models = [old, new].map(|aig| {
            let mut model = Model::from_aig(aig);
            model.names.latches.insert(0, "free".to_owned());
            model
        });
        let miter = Miter::new(
            models.each_ref(),
            &Comparison {
                start,
                ..Comparison::default()
            },
        )
        .unwrap();
        assert_eq!(
            verdict(&miter.model).word(),
            if differs { "sat" } else { "unsat" },
            "seed {seed}"
        );
        counts[usize::from(differs)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn a_quiet_trace_fails_whatever_its_unmarked_values_are() {
    let mut open_values = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut aig = random_circuit(&mut rng, 2, true);
        aig.constraints = Vec::from_iter(aig.bads.pop().map(|lit| !lit));
        let model = Model::from_aig(aig);
        let Verdict::Unsafe(trace) = verdict(&model) else {
            continue;
        };
        let length = trace.inputs.len();
        let quiet = trace.quieted(&model);
        let needed = quiet.needs.unwrap().all;
        assert_eq!(quiet.trace.inputs.len(), length);
        for _ in 0..8 {
            let mut path = quiet.trace.stimulus();
            for (step, input) in
                (0..length).flat_map(|step| (0..INPUTS).map(move |input| (step, input)))
            {
                if !needed.inputs[step][input] {
                    assert_eq!(
                        quiet.trace.inputs[step][input],
                        quiet.trace.inputs[step.saturating_sub(1)][input],
                        "seed {seed}"
                    );
                    path.inputs[step][input] = rng.bool();
                    open_values += 1;
                }
            }
            path.initial[0] ^= !needed.initial[0] && rng.bool();
            assert!(
                Trace::replay(&model.aig, &path, &[PropertyId::new(0)], &control())
                    .unwrap()
                    .is_some(),
                "seed {seed}"
            );
        }
    }
    assert!(open_values > 1000, "{open_values}");
}
