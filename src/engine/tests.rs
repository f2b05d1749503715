use super::{Exchange, Task, run};
use crate::sat::{Cadical, Solver};
use crate::simplify;
use crate::system::{Start, System, Unroller};
use crate::testing::{
    assert_agrees_with_search, check_with_evidence, control, options, random_circuit,
    shortest_failure,
};
use crate::{Engine, Options, Reason, Verdict};

#[test]
fn bmc_finds_a_shortest_trace_within_its_depth_limit() {
    let mut deep_failures = 0;
    for seed in 0..600 {
        let aig = random_circuit(seed);
        let outcome = check_with_evidence(
            &aig,
            &Options {
                max_depth: Some(5),
                ..options(Engine::Bmc)
            },
        );
        match (
            shortest_failure(&aig).filter(|&step| step <= 5),
            outcome.verdict,
        ) {
            (Some(step), Verdict::Unsafe(trace)) => {
                assert_eq!(trace.inputs().len(), step + 1, "circuit {seed}");
                deep_failures += usize::from(step > 2);
            }
            (None, Verdict::Unknown(Reason::Bounded(5))) => {}
            other => panic!("circuit {seed}: {other:?}"),
        }
    }
    assert!(deep_failures > 10, "{deep_failures}");
}

#[test]
fn k_induction_is_right_and_its_witnesses_pass() {
    let mut deep_proofs = 0;
    for seed in 0..600 {
        let aig = random_circuit(seed);
        let outcome = check_with_evidence(
            &aig,
            &Options {
                max_depth: Some(8),
                exact: seed % 2 == 0,
                ..options(Engine::Kind)
            },
        );
        let failure = shortest_failure(&aig);
        match outcome.verdict {
            Verdict::Safe(_) => {
                assert_eq!(failure, None, "circuit {seed}");
                deep_proofs += usize::from(outcome.winner.unwrap().depth > 1);
            }
            Verdict::Unsafe(_) => assert!(failure.is_some(), "circuit {seed}"),
            Verdict::Unknown(_) => assert!(failure.is_none_or(|step| step > 8), "circuit {seed}"),
        }
    }
    assert!(deep_proofs > 10, "{deep_proofs}");
}

#[test]
fn every_ic3_variant_agrees_with_explicit_search() {
    for engine in [
        Engine::Ic3,
        Engine::Ic3Signals,
        Engine::Ic3Local,
        Engine::Ic3Monotone,
    ] {
        assert_agrees_with_search(
            0..500,
            &Options {
                exact: true,
                ..options(engine)
            },
        );
        assert_agrees_with_search(500..700, &options(engine));
    }
}

/// Whoever imports a prefix of the permanent lemmas puts just that prefix in a certificate.
#[test]
fn published_permanent_lemmas_are_inductive_even_if_no_reader_had_joined() {
    let mut published = 0;
    for seed in 0..1500 {
        let mut aig = random_circuit(seed);
        aig.bads.truncate(1);
        let system = System::new(simplify::whole(&aig, &[0]).aig().clone());
        let (exchange, control) = (Exchange::default(), control());
        let task = Task {
            system: &system,
            options: &options(Engine::Ic3),
            control: &control,
            exchange: &exchange,
            worker: 0,
            copy: 0,
            seed,
        };
        run(Engine::Ic3, task).unwrap();
        let lemmas = exchange.permanent_since(0);
        for (position, lemma) in lemmas.iter().enumerate() {
            let mut step = Unroller::new(&system, Cadical::new(&control), Start::Free);
            step.constrain(0);
            for earlier in &lemmas[..=position] {
                let clause = step.terms(0, earlier);
                step.solver.add_clause(&clause);
            }
            let broken: Vec<_> = step.terms(1, lemma).into_iter().map(|term| !term).collect();
            assert_eq!(step.solver.solve(&broken), Ok(false), "circuit {seed}");
            published += 1;
        }
    }
    assert!(published > 20, "{published}");
}
