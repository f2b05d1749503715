//! A verdict for each property.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fastrand::Rng;

use super::stand_ins::{never_end, run_with, wait_for};
use super::with_jobs;
use crate::certify::check_certificate;
use crate::driver::job::{Job, Report};
use crate::driver::{Limits, Monitor, Run, work};
use crate::evidence::Joint;
use crate::ir::{Aig, Builder, PropertyId};
use crate::logic::Var;
use crate::testing::{EFFORT, control, random_btor2, random_circuit, shortest_failure, tuned};
use crate::{Cancel, Encoding, Engine, Family, Model, Options, Outcome, Reason, Verdict};

/// A random circuit with a dozen properties.
pub(super) fn with_many_properties(seed: u64) -> Aig {
    let (aig, mut rng) = (random_circuit(seed), Rng::with_seed(seed));
    let mut builder = Builder::extending(&aig);
    for _ in 0..10 {
        let lits: Vec<_> = (0..rng.usize(1..5))
            .map(|_| {
                Var::from_index(rng.usize(1 + aig.inputs..aig.first_gate())).equals(rng.bool())
            })
            .collect();
        let bad = builder.all(lits);
        builder.bads.push(bad);
    }
    builder.finish()
}

pub(super) fn outcomes(model: &Model, options: &Options) -> Vec<Outcome> {
    let mut outcomes = vec![None; model.property_count()];
    crate::check_each(model, options, &Cancel::new(), |property, outcome| {
        assert!(
            outcome.warnings.iter().all(|text| text.contains("vacuous")),
            "{:?}",
            outcome.warnings
        );
        assert!(outcomes[property].replace(outcome).is_none());
    })
    .unwrap();
    outcomes.into_iter().map(Option::unwrap).collect()
}

fn alone(aig: &Aig, property: usize) -> Aig {
    Aig {
        bads: vec![aig.bads[property]],
        ..aig.clone()
    }
}

fn two_jobs(settings: &str) -> Options {
    let options = Options {
        jobs: NonZeroUsize::new(2).unwrap(),
        ..Options::default()
    };
    tuned(options, &format!("slice-milliseconds=1,{settings}"))
}

/// Every other engine, and the default mix, wait until `first` has ended.
fn outcomes_led_by(first: Engine, model: &Model, options: &Options) -> Vec<Outcome> {
    let has_ended = AtomicBool::new(false);
    run_with(
        Model::from_aig(model.aig.clone()),
        options,
        || None,
        &|results, question, job, control| {
            let is_first = question.form.has_many_goals()
                && job.worker().is_some_and(|own| own.engine == first);
            let waits = !is_first && (job.worker().is_some() || !question.form.has_many_goals());
            if waits {
                wait_for(&has_ended, control)?;
            }
            // BMC and the walks never end by themselves.
            let allowance = if is_first { 30_000 } else { EFFORT };
            let report = work::perform(
                results,
                question,
                job,
                &control.clone().with_allowance(allowance),
            );
            has_ended.fetch_or(is_first, Ordering::SeqCst);
            report
        },
    )
}

#[test]
fn each_engine_for_many_goals_agrees_with_the_search() {
    use Engine::*;
    let mut winners = std::collections::BTreeSet::new();
    for seed in 0..300 {
        let model = Model::from_aig(with_many_properties(seed));
        let first = [Simulation, Explore, Bmc, Kind, Ic3, Ic3Monotone][seed as usize % 6];
        let effort = [1, 100_000][seed as usize / 6 % 2];
        let options = Options {
            effort_limit: EFFORT,
            ..two_jobs(&format!(
                "first-look=0,resimplified-size=0,least-group-signals=1,property-effort={effort},correspondence={}",
                seed / 12 % 2
            ))
        };
        let (mut joint, mut proved) = (Joint::new(&model), Vec::new());
        for (property, outcome) in outcomes_led_by(first, &model, &options)
            .into_iter()
            .enumerate()
        {
            assert_eq!(outcome.warnings, [""; 0], "circuit {seed}");
            let aig = alone(&model.aig, property);
            let expected = shortest_failure(&aig);
            match &outcome.verdict {
                Verdict::Safe(certificate) => {
                    assert_eq!(expected, None, "circuit {seed}");
                    check_certificate(&aig, &certificate.circuit, &control()).unwrap();
                    joint.add(&model, certificate);
                    proved.push(PropertyId::new(property));
                }
                Verdict::Unsafe(trace) => {
                    model
                        .certify(
                            model.format_trace(trace).as_bytes(),
                            Some(property),
                            &Cancel::new(),
                        )
                        .unwrap();
                    assert!(outcome.cleared_steps <= expected.unwrap());
                }
                Verdict::Unknown(reason) => panic!("circuit {seed}: {reason}"),
            }
            winners.insert((outcome.winner.unwrap().engine, outcome.verdict.word()));
        }
        if let Some(certificate) = joint.finish() {
            assert_eq!(
                model
                    .proved_by(&certificate.to_aiger(Encoding::Binary), &control())
                    .unwrap(),
                proved,
                "circuit {seed}"
            );
        }
    }
    for (engine, word) in [
        ("simulation", "sat"),
        ("bmc", "sat"),
        ("explore", "sat"),
        ("replay", "sat"),
        ("ic3-monotone", "sat"),
        ("ic3-monotone", "unsat"),
        ("ic3", "sat"),
        ("ic3", "unsat"),
        ("kind", "unsat"),
        ("simplify", "unsat"),
    ] {
        assert!(
            winners.contains(&(engine.to_owned(), word)),
            "{engine} {word}"
        );
    }
}

#[test]
fn bmc_alone_gives_each_property_a_shortest_trace() {
    for seed in 0..200 {
        let model = Model::from_aig(with_many_properties(seed));
        let jobs = NonZeroUsize::new(1 + seed as usize % 2).unwrap();
        let options = Options {
            engines: vec![Engine::Bmc],
            max_depth: Some(6),
            jobs,
            ..two_jobs("")
        };
        for (property, outcome) in outcomes(&model, &options).into_iter().enumerate() {
            let last = match outcome.verdict {
                Verdict::Unsafe(trace) => Some(trace.inputs.len() - 1),
                _ => None,
            };
            assert_eq!(
                last,
                shortest_failure(&alone(&model.aig, property)).filter(|&step| step <= 6),
                "circuit {seed}"
            );
            assert!(last.is_some() || outcome.cleared_steps > 6);
        }
    }
}

#[test]
fn certificates_about_words_and_arrays_are_joined() {
    let mut joined = 0;
    for seed in 0..120 {
        let text = random_btor2(seed, 3);
        let model = match seed % 2 {
            0 => crate::format::btor2::read_unblasted(text.as_bytes()),
            _ => Model::parse(text.as_bytes()),
        }
        .unwrap();
        let options = Options {
            effort_limit: EFFORT,
            ..two_jobs("blasted-way=0")
        };
        let (mut joint, mut proved) = (Joint::new(&model), Vec::new());
        for property in model
            .aig
            .properties()
            .filter(|_| model.words().unwrap().written.has_arrays())
        {
            let options = Options {
                property: Some(property.index()),
                ..options.clone()
            };
            if let Verdict::Safe(certificate) = crate::check(&model, &options, &Cancel::new())
                .unwrap()
                .verdict
            {
                proved.extend(joint.add(&model, &certificate).then_some(property));
            }
        }
        if let Some(certificate) = joint.finish() {
            model
                .certify_under(
                    &certificate.to_aiger(Encoding::Binary),
                    Some(&proved),
                    &control(),
                )
                .unwrap();
            joined += usize::from(proved.len() > 1);
        }
    }
    assert!(joined >= 20, "only {joined} were joined");
}

#[test]
fn the_parts_of_a_design_are_even_and_have_each_property_once() {
    let (model, options) = (Family::Rings.generate(10, 0).unwrap(), Options::default());
    let (limits, monitor) = (
        Limits::starting_now(&options, &Cancel::new()),
        Monitor::new(&options),
    );
    for count in [1, 3, 10, 25] {
        let mut all = Vec::new();
        for number in 0..count {
            let mut run = Run::new(&model, &options, &limits, &monitor).unwrap();
            run.keep_part(number, count);
            assert!([10 / count, 10usize.div_ceil(count)].contains(&run.properties.len()));
            all.extend(run.properties);
        }
        all.sort();
        assert!(all.into_iter().eq(model.aig.properties()));
    }
}

#[test]
fn a_certificate_leaves_out_the_merges_that_its_property_does_not_need() {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/data/faults/divider-slow-certificate.btor2"
    );
    let model = Model::read(file).unwrap();
    // The search for each property ends once it has simplified the model, and no other gets a core.
    let mut options = tuned(
        Options::default(),
        "modest-share=1,leading-share=1,least-lane-share=0.001,first-look=0",
    );
    options.jobs = NonZeroUsize::MIN;
    let (cancel, mut light) = (Cancel::new(), 0);
    crate::check_each(&model, &options, &cancel, |property, outcome| {
        // Only b1 reads the divider, on which thousands of gates are merged.
        if let (1 | 5, Verdict::Safe(certificate)) = (property, outcome.verdict) {
            assert!(certificate.circuit.gates.len() < model.aig.gates.len() + 100);
            let evidence = certificate.to_aiger(Encoding::Binary);
            model
                .certify(&evidence, Some(property), &Cancel::new())
                .unwrap();
            light += 1;
        }
        if light == 2 {
            cancel.cancel();
        }
    })
    .unwrap();
    assert_eq!(light, 2);
}

#[test]
fn a_bound_that_is_cleared_for_each_property_ends_a_slower_worker() {
    // With a memory, BMC runs on both gates and words.
    let model = "1 sort bitvec 1\n2 sort array 1 1\n3 state 2\n4 input 1\n5 read 1 3 4\n6 bad 5\n7 bad -5\n";
    let options = Options {
        engines: vec![Engine::Bmc],
        max_depth: Some(7),
        timeout: Some(Duration::from_secs(60)),
        ..with_jobs(2)
    };
    let has_timed_out = AtomicBool::new(false);
    let outcomes = run_with(
        Model::parse(model.as_bytes()).unwrap(),
        &options,
        || None,
        &|results, question, job, control| {
            let Job::Solve(..) = job else {
                return work::perform(results, question, job, control);
            };
            for &property in question.properties.iter() {
                results.run.monitor.clear(property, 8);
            }
            let report = never_end(control).map(Report::Verdict);
            has_timed_out.fetch_or(results.run.limits.time_left().is_zero(), Ordering::SeqCst);
            report
        },
    );
    assert!(!has_timed_out.into_inner());
    assert_eq!(outcomes.len(), 2);
    for outcome in outcomes {
        assert!(matches!(
            outcome.verdict,
            Verdict::Unknown(Reason::Bounded(7))
        ));
    }
}
