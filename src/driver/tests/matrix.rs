//! Every combination of the driver's features, against an explicit-state search: the kind of goal,
//! gates or arrays, one verdict or one for each property, `--reuse`, and a certificate or none.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::liveness::failures;
use super::with_jobs;
use crate::driver::{Limits, Monitor, Run};
use crate::evidence::EarlierProof;
use crate::format::btor2::read_unblasted;
use crate::ir::{Aig, PropertyId};
use crate::testing::{
    EFFORT, control, options, random_btor2, shortest_failure, tuned, with_justice_lines,
};
use crate::{Cancel, Encoding, Engine, Model, Options, Outcome, Verdict};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Goal {
    Bad,
    Cover,
    Justice,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Netlist {
    Gates,
    SmallArrays,
    LargeArrays,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
struct Cell {
    goal: Goal,
    netlist: Netlist,
    is_per_property: bool,
    reuses: bool,
    needs_certificate: bool,
}

/// Models with arrays and several properties, small enough for the search.
fn texts(goal: Goal) -> impl Iterator<Item = String> {
    let text = move |seed| match goal {
        Goal::Justice => with_justice_lines(&random_btor2(seed, 2)),
        _ => random_btor2(seed, 2),
    };
    (0..).map(text).filter(|text| {
        let model = Model::parse(text.as_bytes()).unwrap();
        model.aig.leaves().len() <= 12
            && model.property_count() > 1
            && model.words().unwrap().written.has_arrays()
    })
}

/// A certificate for some property of the model, or else the model, which `--reuse` takes as well.
fn earlier_certificate(gates: &Model, fails: &[bool]) -> Vec<u8> {
    let Some(property) = fails.iter().rposition(|fails| !fails) else {
        return gates.to_aiger(Encoding::Binary);
    };
    let options = Options {
        property: Some(property),
        ..tuned(options(Engine::Ic3), "fair-path-seconds=0")
    };
    match crate::check(gates, &options, &Cancel::new())
        .unwrap()
        .verdict
    {
        Verdict::Safe(certificate) => gates.certificate_file(&certificate, Encoding::Binary),
        other => panic!("{other:?}"),
    }
}

/// The outcomes, each with its property unless it speaks of all. A joint certificate is checked here.
fn outcomes(
    model: &Model,
    options: &Options,
    is_per_property: bool,
) -> Vec<(Option<usize>, Outcome)> {
    let (limits, monitor) = (
        Limits::starting_now(options, &Cancel::new()),
        Monitor::new(options),
    );
    let run = Run::new(model, options, &limits, &monitor).unwrap();
    if !is_per_property {
        return vec![(None, run.check_any(Vec::new(), |outcome| outcome))];
    }
    let (mut outcomes, mut joined) = (Vec::new(), Vec::<PropertyId>::new());
    run.check_each(Vec::new(), |settled| {
        let is_left_out = settled
            .outcome
            .warnings
            .iter()
            .any(|own| own.contains("leaves out the proof of"));
        let is_proof = matches!(settled.outcome.verdict, Verdict::Safe(_));
        assert_eq!(
            is_proof && options.joins_certificates,
            settled.is_joined != is_left_out
        );
        joined.extend(
            settled
                .property_ids()
                .into_iter()
                .filter(|_| settled.is_joined),
        );
        outcomes.extend(
            settled
                .into_outcomes()
                .map(|(property, outcome)| (Some(property.index()), outcome)),
        );
        Ok(())
    })
    .unwrap();
    joined.sort_unstable();
    let joint = monitor.take_joint_certificate();
    assert_eq!(joint.is_some(), !joined.is_empty());
    if let Some((certificate, is_rechecked)) = joint {
        assert_eq!(is_rechecked, options.recheck);
        let evidence = certificate.to_aiger(Encoding::Binary);
        model
            .certify_under(&evidence, Some(&joined), &control())
            .unwrap();
    }
    assert_eq!(outcomes.len(), model.property_count());
    outcomes
}

/// The verdicts of one cell on one model.
fn check(cell: Cell, text: &str, seed: u64) -> Vec<&'static str> {
    let blasted = Model::parse(text.as_bytes()).unwrap();
    let gates = Model::parse(&blasted.to_aiger(Encoding::Binary)).unwrap();
    let fails = failures(&gates);
    let model = match cell.netlist {
        Netlist::Gates => gates.clone(),
        Netlist::SmallArrays => blasted,
        Netlist::LargeArrays => read_unblasted(text.as_bytes()).unwrap(),
    };
    let hints = cell
        .reuses
        .then(|| EarlierProof::parse(&earlier_certificate(&gates, &fails)).unwrap());
    let settings = format!(
        "slice-milliseconds=1,fair-path-seconds=0,early-rounds={}",
        seed % 3
    );
    let options = Options {
        seed,
        hints: hints.map(|earlier| Arc::new(earlier.hints_for(&model))),
        prefers_short_traces: cell.goal == Goal::Cover,
        needs_certificate: cell.needs_certificate,
        prefers_aiger: cell.needs_certificate && seed % 4 < 2,
        joins_certificates: cell.needs_certificate,
        recheck: cell.needs_certificate && seed.is_multiple_of(2),
        effort_limit: EFFORT,
        ..tuned(with_jobs(2), &settings)
    };
    let mut words = Vec::new();
    for (property, outcome) in outcomes(&model, &options, cell.is_per_property) {
        let place = format!(
            "{cell:?}, seed {seed}, property {property:?}: {:?}\n{text}",
            outcome.warnings
        );
        let expected = [
            "vacuous",
            "does not close",
            "leaves out the proof",
            "--reuse does not apply to large",
        ];
        assert!(
            outcome
                .warnings
                .iter()
                .all(|own| expected.iter().any(|known| own.contains(known))),
            "{place}"
        );
        let is_warned = outcome.warnings.iter().any(|own| own.contains("--reuse"));
        assert_eq!(
            is_warned,
            cell.reuses && cell.netlist == Netlist::LargeArrays,
            "{place}"
        );
        let does_fail = property.map_or(fails.contains(&true), |property| fails[property]);
        assert_ne!(
            outcome.verdict.word(),
            if does_fail { "unsat" } else { "sat" },
            "{place}"
        );
        let evidence = match &outcome.verdict {
            Verdict::Safe(proof) => cell
                .needs_certificate
                .then(|| proof.to_aiger(Encoding::Binary)),
            Verdict::Unsafe(trace) => Some(model.format_trace(trace).into_bytes()),
            Verdict::Unknown(_) => None,
        };
        if let Some(Err(error)) =
            evidence.map(|bytes| model.certify(&bytes, property, &Cancel::new()))
        {
            panic!("{error} from {:?}, {place}", outcome.winner);
        }
        if let (Goal::Cover, Verdict::Unsafe(trace)) = (cell.goal, &outcome.verdict) {
            let alone = Aig {
                bads: vec![gates.aig.bads[trace.property]],
                ..gates.aig.clone()
            };
            assert_eq!(
                shortest_failure(&alone),
                Some(trace.inputs.len() - 1),
                "{place}"
            );
        }
        words.push(outcome.verdict.word());
    }
    words
}

#[test]
fn every_combination_of_features_gives_the_verdicts_of_the_search() {
    let models = std::env::var("PICKET_MATRIX").map_or(12, |count| count.parse().unwrap());
    let mut verdicts: BTreeMap<Cell, Vec<&str>> = BTreeMap::new();
    for goal in [Goal::Bad, Goal::Cover, Goal::Justice] {
        for (seed, text) in (0..models).zip(texts(goal)) {
            for netlist in [Netlist::Gates, Netlist::SmallArrays, Netlist::LargeArrays] {
                for flags in 0..8 {
                    let cell = Cell {
                        goal,
                        netlist,
                        is_per_property: flags & 1 > 0,
                        reuses: flags & 2 > 0,
                        needs_certificate: flags & 4 > 0,
                    };
                    verdicts
                        .entry(cell)
                        .or_default()
                        .extend(check(cell, &text, seed));
                }
            }
        }
    }
    assert_eq!(verdicts.len(), 72);
    for (cell, words) in verdicts {
        let count = |word: &str| words.iter().filter(|&&own| own == word).count();
        assert!(
            count("sat") > 0 && count("unsat") > 0 && 4 * count("unknown") <= words.len(),
            "{cell:?}: {words:?}"
        );
    }
}
