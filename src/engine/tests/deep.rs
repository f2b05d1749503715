//! The searches for deep failures, and abstraction.

use crate::ir::{Aig, Builder, Reset};
use crate::logic::Lit;
use crate::testing::{
    assert_agrees_with_search, check_with_evidence, options, random_circuit, shortest_failure,
    tuned,
};
use crate::{Engine, Options, Reason, Verdict};

#[test]
fn steps_that_need_no_query_still_use_up_the_effort() {
    // A latch that stays false, without a constraint and with one.
    for text in [
        "aag 2 1 1 0 0 1\n2\n4 4\n4\n",
        "aag 2 1 1 0 0 1 1\n2\n4 4\n4\n2\n",
    ] {
        let model = crate::Model::parse(text.as_bytes()).unwrap();
        for (effort_limit, reaches_limit) in [(1000, false), (1_000_000, true)] {
            let options = Options {
                max_depth: Some(10_000),
                exact: true,
                effort_limit,
                ..options(Engine::Bmc)
            };
            let verdict = crate::check(&model, &options, &crate::Cancel::new())
                .unwrap()
                .verdict;
            assert_eq!(
                matches!(verdict, Verdict::Unknown(Reason::Bounded(_))),
                reaches_limit
            );
        }
    }
}

#[test]
fn long_strides_find_a_shortest_trace_and_respect_the_limit() {
    let mut deep_failures = 0;
    for seed in 0..1500 {
        let aig = random_circuit(seed);
        let limit = [13, 40][seed as usize % 2];
        let settings = format!(
            "steps-per-stride=1,stride-conflicts={},long-query-conflicts=1,embedded-unrolling={}",
            [0, 1000, 1000][seed as usize % 3],
            seed / 6 % 2
        );
        let options = Options {
            max_depth: Some(limit),
            exact: true,
            ..tuned(options(Engine::Bmc), &settings)
        };
        match (
            shortest_failure(&aig).filter(|&step| step <= limit),
            check_with_evidence(&aig, &options).verdict,
        ) {
            (Some(step), Verdict::Unsafe(trace)) => {
                assert_eq!(trace.inputs().len(), step + 1, "circuit {seed}");
                deep_failures += usize::from(step > 4);
            }
            (None, Verdict::Unknown(Reason::Bounded(_))) => {}
            other => panic!("circuit {seed}: {other:?}"),
        }
    }
    assert!(deep_failures > 15, "{deep_failures}");
}

#[test]
fn jumps_find_every_failure_within_the_limit() {
    for seed in 0..500 {
        let aig = random_circuit(seed);
        let options = Options {
            max_depth: Some(9),
            ..tuned(options(Engine::BmcJump), "shortest-jump=2")
        };
        let fails = shortest_failure(&aig).is_some_and(|step| step <= 9);
        assert_eq!(
            check_with_evidence(&aig, &options).verdict.word() == "sat",
            fails,
            "circuit {seed}"
        );
    }
}

#[test]
fn abstraction_agrees_with_explicit_search() {
    for (first, stable_steps) in [(0, 0), (400, 2)] {
        let settings = format!("stable-steps={stable_steps},latches=0,correspondence=0");
        assert_agrees_with_search(
            first..first + 400,
            &tuned(options(Engine::Abstraction), &settings),
        );
    }
}

/// A counter that goes up on one value of eight inputs, and otherwise stays or starts again. It is
/// bad at all ones.
fn slow_counter(bits: usize, starts_again: bool) -> Aig {
    let mut builder = Builder::new();
    let key: Vec<Lit> = (0..8)
        .map(|bit| builder.input().negate_if(bit % 2 == 0))
        .collect();
    let mut carry = builder.all(key);
    let goes_on = builder.or(carry, Lit::constant(!starts_again));
    let word: Vec<Lit> = (0..bits).map(|_| builder.latch(Reset::ZERO)).collect();
    for &bit in &word {
        let sum = builder.xor(bit, carry);
        let next = builder.and(sum, goes_on);
        builder.set_next(bit, next);
        carry = builder.and(bit, carry);
    }
    builder.bads = vec![builder.all(word)];
    builder.finish()
}

#[test]
fn walks_that_branch_from_rare_states_give_a_trace_that_replays() {
    let outcome = check_with_evidence(&slow_counter(8, false), &options(Engine::Simulation));
    let Verdict::Unsafe(trace) = outcome.verdict else {
        panic!("no trace")
    };
    assert!(trace.inputs().len() > 255);
}

#[test]
fn a_stride_takes_one_query_where_the_path_can_wait() {
    let outcome = check_with_evidence(
        &slow_counter(9, true),
        &Options {
            exact: true,
            ..options(Engine::Bmc)
        },
    );
    let (Verdict::Unsafe(trace), Some(run)) = (outcome.verdict, outcome.winner) else {
        panic!("no trace")
    };
    assert_eq!(trace.inputs().len(), 512);
    assert!(run.sat_calls < 64, "{run:?}");
}

#[test]
fn reachability_agrees_with_explicit_search() {
    for (first, exact, cluster) in [(0, true, 0), (400, true, 1000), (800, false, 10)] {
        let options = Options {
            exact,
            ..options(Engine::Bdd)
        };
        assert_agrees_with_search(
            first..first + 400,
            &tuned(options, &format!("diagram-cluster={cluster}")),
        );
    }
}

#[test]
fn reachability_gives_up_when_its_diagrams_grow() {
    let options = Options {
        exact: true,
        ..tuned(options(Engine::Bdd), "largest-diagram=20")
    };
    let outcome = check_with_evidence(&crate::testing::token_ring(30), &options);
    assert!(
        matches!(outcome.verdict, Verdict::Unknown(Reason::GaveUp(why)) if why.contains("too large"))
    );
}

#[test]
fn guided_search_opens_a_lock_that_random_inputs_cannot() {
    let text = include_str!("../../../tests/data/field/deep-lock-1000.btor2");
    let model = crate::Model::parse(text.replace("1 1000", "1 20").as_bytes()).unwrap();
    let outcome = check_with_evidence(&model.aig, &options(Engine::Explore));
    assert!(matches!(outcome.verdict, Verdict::Unsafe(trace) if trace.inputs().len() > 20));
}

#[test]
fn a_long_induction_keeps_its_verdict_whether_or_not_it_can_be_trimmed() {
    // A 0 passes down a chain of latches. It takes conflicts to see that it is one.
    let mut builder = Builder::new();
    let mut inputs = [(); 6].map(|()| builder.input());
    let parities = [(); 2].map(|()| {
        inputs.reverse();
        (inputs.iter()).fold(Lit::FALSE, |sum, &input| builder.xor(sum, input))
    });
    let mut last = builder.xor(parities[0], parities[1]);
    for _ in 0..8 {
        let latch = builder.latch(Reset::ZERO);
        builder.set_next(latch, last);
        last = latch;
    }
    builder.bads = vec![last];
    let aig = builder.finish();
    for (conflicts, is_trimmed) in [(1, false), (100_000, true)] {
        let settings = format!(
            "trimmed-history=0,trimming-conflicts={conflicts},latches=0,sweeping=0,correspondence=0,rounds=0,first-look=0"
        );
        let mut options = tuned(Options::default(), &settings);
        let others = Engine::NAMED.iter().map(|row| row.0);
        options.excluded_engines = others
            .filter(|&engine| !matches!(engine, Engine::Kind | Engine::Portfolio))
            .collect();
        let outcome = check_with_evidence(&aig, &options);
        let winner = outcome.winner.unwrap();
        assert_eq!((outcome.verdict.word(), winner.depth), ("unsat", 8));
        assert_eq!(winner.notes.contains_key("trimmed"), is_trimmed);
    }
}

#[test]
fn shortening_drops_the_steps_that_a_failure_does_not_need() {
    // It fails once the input has been set in twenty steps.
    let mut builder = Builder::new();
    let (input, mut carry) = (builder.input(), Lit::TRUE);
    for _ in 0..20 {
        let latch = builder.latch(Reset::ZERO);
        let next = builder.mux(input, carry, latch);
        builder.set_next(latch, next);
        carry = latch;
    }
    builder.bads.push(carry);
    let path = crate::evidence::Stimulus {
        initial: vec![false; 20],
        inputs: (0..1000).map(|step| vec![step % 50 == 7]).collect(),
    };
    let aig = builder.finish();
    let short =
        crate::engine::shorten(&aig, aig.bads[0], path, 1 << 24, &crate::testing::control())
            .unwrap();
    assert_eq!(short.inputs[..20], vec![vec![true]; 20]);
    assert_eq!(short.inputs.len(), 21);
}
