//! Random designs under random engines, options and tunables, with every answer certified.
//!
//! `PICKET_SOAK=FIRST..END` chooses the cases. A failure is shrunk, and saved with its command.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use fastrand::Rng;

use super::designs::random_design;
use super::shrink::shrink;
use super::{EFFORT, options, random_btor2, tuned, with_justice_lines, with_random_justice};
use crate::format::btor2::read_unblasted;
use crate::ir::Aig;
use crate::tuning::{TUNABLES, Tunable};
use crate::{Cancel, Encoding, Engine, Model, Options, Outcome, Reason, Verdict};

/// A claim of cleared steps is checked this far.
const CHECKED_STEPS: usize = 24;

struct Case {
    options: Options,
    is_per_property: bool,
    /// The same for the command line.
    arguments: String,
}

/// Small values matter most: they make small designs take the paths of large ones.
fn random_setting(tunable: &Tunable, rng: &mut Rng) -> String {
    let (least, most) = (*tunable.range.start(), *tunable.range.end());
    let value = match rng.u8(..4) {
        0 => least,
        1 => least + f64::from(rng.u8(1..4)),
        2 => tunable.default * rng.f64(),
        _ => tunable.default * 3.0,
    };
    let value = if tunable.is_whole {
        value.round()
    } else {
        value
    };
    format!("{}={}", tunable.name(), value.clamp(least, most))
}

fn random_case(rng: &mut Rng) -> Case {
    let count = [1, 1, 1, 2, 3][rng.usize(..5)];
    let engines: Vec<Engine> = (0..count)
        .map(|_| Engine::NAMED[rng.usize(..Engine::NAMED.len() + 3).saturating_sub(3)].0)
        .collect();
    // Simplification and the first look would leave the engines few of the cases.
    let mut settings: Vec<String> = ["first-look", "simulation", "correspondence", "latches"]
        .map(|switch| format!("{switch}={}", rng.u8(..2)))
        .into();
    settings.push(format!("on-demand-signals={}", [0, 1000][rng.usize(..2)]));
    // The engines would be done before the later transforms, or these be judged not to pay.
    if rng.bool() {
        settings.push(format!(
            "early-rounds={},worthwhile-size={}",
            rng.u8(1..6),
            [1, 100][rng.usize(..2)]
        ));
    }
    for _ in 0..rng.usize(..TUNABLES.len() / 3) {
        settings.push(random_setting(&TUNABLES[rng.usize(..TUNABLES.len())], rng));
    }
    // The searches behind the warnings of vacuity would take longer than the cases.
    settings.push(format!(
        "fair-path-seconds=0,vacuity-signals={}",
        rng.usize(..3000)
    ));
    let is_endless = engines
        .iter()
        .all(|engine| matches!(engine, Engine::Bmc | Engine::Kind | Engine::BmcJump));
    let exact = rng.u8(..8) == 0;
    let options = Options {
        jobs: NonZeroUsize::new([1, 1, 2, 3, 16][rng.usize(..5)]).unwrap(),
        effort_limit: EFFORT,
        depth: (rng.u8(..4) == 0).then(|| rng.usize(..6)),
        max_depth: (is_endless || rng.u8(..6) == 0).then(|| rng.usize(..CHECKED_STEPS)),
        exact,
        predicates: !exact && rng.u8(..5) == 0,
        // Without a certificate, merges and inductions have no limits, and more is abstracted.
        needs_certificate: rng.u8(..4) > 0,
        seed: rng.u64(..1000),
        engines,
        ..tuned(Options::default(), &settings.join(","))
    };
    let is_per_property = rng.u8(..5) == 0;
    let names: Vec<&str> = options.engines.iter().map(|engine| engine.name()).collect();
    let arguments = [
        Some(format!(
            "-e {} -j {} --seed {}",
            names.join(","),
            options.jobs,
            options.seed
        )),
        options.depth.map(|depth| format!("--depth {depth}")),
        options
            .max_depth
            .map(|depth| format!("--max-depth {depth}")),
        options.exact.then(|| "--exact".to_owned()),
        options.predicates.then(|| "--predicates".to_owned()),
        is_per_property.then(|| "--all".to_owned()),
        options.needs_certificate.then(|| "--recheck".to_owned()),
        Some(format!("--tune {}", settings.join(","))),
    ];
    let arguments: Vec<String> = arguments.into_iter().flatten().collect();
    Case {
        options,
        is_per_property,
        arguments: arguments.join(" "),
    }
}

/// Whether plain BMC on the model as given finds a failure in the first `steps` steps.
fn fails_within(model: &Model, property: Option<usize>, steps: usize) -> bool {
    let Some(last) = steps.min(CHECKED_STEPS).checked_sub(1) else {
        return false;
    };
    let reference = Options {
        exact: true,
        max_depth: Some(last),
        property,
        // CaDiCaL shares no code with the solver that the engines use by default.
        ..tuned(options(Engine::Bmc), "embedded-unrolling=0")
    };
    match crate::check(model, &reference, &Cancel::new())
        .unwrap()
        .verdict
    {
        Verdict::Unsafe(_) => true,
        Verdict::Safe(_) | Verdict::Unknown(Reason::Bounded(_)) => false,
        Verdict::Unknown(reason) => panic!("the reference gave no answer: {reason}"),
    }
}

/// A proof without a certificate must agree with a run that gives evidence, or failing that with BMC.
fn confirm_proof(model: &Model, property: Option<usize>) -> Result<(), String> {
    for (engine, max_depth) in [(Engine::Ic3, None), (Engine::Bmc, Some(CHECKED_STEPS))] {
        let reference = Options {
            property,
            max_depth,
            recheck: max_depth.is_none(),
            effort_limit: max_depth.map_or(10 * EFFORT, |_| u64::MAX),
            ..tuned(options(engine), "fair-path-seconds=0,vacuity-signals=0")
        };
        match crate::check(model, &reference, &Cancel::new())
            .unwrap()
            .verdict
        {
            Verdict::Safe(_) | Verdict::Unknown(Reason::Bounded(_)) => return Ok(()),
            Verdict::Unsafe(_) => {
                return Err(format!("it is proved, but {engine} finds a failure"));
            }
            Verdict::Unknown(_) => {}
        }
    }
    Err("the reference gave no answer".to_owned())
}

fn judge(
    [model, gates]: [&Model; 2],
    property: Option<usize>,
    case: &Case,
    outcome: &Outcome,
) -> Result<(), String> {
    if let Some(warning) = outcome.warnings.iter().find(|warning| {
        !["vacuous", "does not close", "does not apply"]
            .iter()
            .any(|harmless| warning.contains(harmless))
    }) {
        return Err(warning.clone());
    }
    let (evidence, cleared_steps) = match &outcome.verdict {
        Verdict::Safe(_) if !case.options.needs_certificate => {
            return confirm_proof(model, property);
        }
        Verdict::Safe(certificate) => (Some(certificate.to_aiger(Encoding::Binary)), 0),
        Verdict::Unsafe(trace) => {
            let is_shortest = case.options.engines == [Engine::Bmc];
            let earlier = if is_shortest {
                trace.inputs().len() - 1
            } else {
                outcome.cleared_steps
            };
            (Some(model.format_trace(trace).into_bytes()), earlier)
        }
        Verdict::Unknown(_) => (None, outcome.cleared_steps),
    };
    // A lasso grows while it is closed, so its length tells nothing about cleared steps.
    if model.justice_count() == 0 && fails_within(gates, property, cleared_steps) {
        return Err(format!("{cleared_steps} steps are not clear"));
    }
    let certify = |bytes: Vec<u8>| model.certify(&bytes, property, &Cancel::new()).map(drop);
    evidence
        .map_or(Ok(()), certify)
        .map_err(|error| error.to_string())
}

/// The verdicts, or what is wrong with one.
fn try_case(aig: &Aig, case: &Case) -> Result<Vec<&'static str>, String> {
    let model = Model::from_aig(aig.clone());
    try_model(&model, &model, case)
}

/// `gates` is the same model as a circuit of bits.
fn try_model(model: &Model, gates: &Model, case: &Case) -> Result<Vec<&'static str>, String> {
    let cancel = Cancel::new();
    let mut outcomes: Vec<(Option<usize>, Outcome)> = Vec::new();
    if case.is_per_property {
        let keep = |property: usize, outcome: Outcome| outcomes.push((Some(property), outcome));
        crate::check_each(model, &case.options, &cancel, keep)
    } else {
        crate::check(model, &case.options, &cancel).map(|outcome| outcomes.push((None, outcome)))
    }
    .map_err(|error| error.to_string())?;
    let verdict = |(property, outcome): &(Option<usize>, Outcome)| {
        judge([model, gates], *property, case, outcome).map(|()| outcome.verdict.word())
    };
    outcomes.iter().map(verdict).collect()
}

fn report(seed: u64, aig: Aig, case: &Case, fault: &str) -> String {
    // A race may hide the fault in one run.
    let small = shrink(aig, |aig| (0..2).any(|_| try_case(aig, case).is_err()));
    let path = std::env::temp_dir().join(format!("picket-soak-{seed}.aag"));
    std::fs::write(&path, Model::from_aig(small).to_aiger(Encoding::Ascii)).unwrap();
    format!(
        "case {seed}: {fault}\n  picket {} {}",
        case.arguments,
        path.display()
    )
}

/// `attempt` gives the verdicts of one case, or its fault. At least `floor` percent of them must be
/// `sat` or `unsat`, and a tenth each.
fn soak(floor: usize, attempt: impl Fn(u64, Case) -> Result<Vec<&'static str>, String>) {
    let range = std::env::var("PICKET_SOAK").unwrap_or_else(|_| "0..600".to_owned());
    let (first, end) = range.split_once("..").expect("PICKET_SOAK is FIRST..END");
    let mut verdicts: BTreeMap<&str, usize> = BTreeMap::new();
    let mut faults: Vec<String> = Vec::new();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        match attempt(seed, random_case(&mut Rng::with_seed(!seed))) {
            Ok(words) => words
                .into_iter()
                .for_each(|word| *verdicts.entry(word).or_default() += 1),
            Err(fault) => faults.push(fault),
        }
        if faults.len() == 10 {
            break;
        }
    }
    println!("cases {range}: {verdicts:?}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    let [sat, unsat] = ["sat", "unsat"].map(|word| verdicts.get(word).copied().unwrap_or(0));
    let all: usize = verdicts.values().sum();
    assert!(
        100 * (sat + unsat) >= floor * all && 10 * sat.min(unsat) >= all,
        "too few cases are decided: {verdicts:?}"
    );
}

#[test]
fn every_answer_on_random_designs_is_certified() {
    soak(80, |seed, case| {
        let aig = random_design(seed);
        assert!((10..=60).contains(&aig.latches.len()));
        try_case(&aig, &case).map_err(|fault| report(seed, aig, &case, &fault))
    });
}

#[test]
fn every_answer_on_random_words_and_arrays_is_certified() {
    soak(85, |seed, case| {
        let text = random_btor2(seed, 4);
        let blasted = Model::parse(text.as_bytes()).unwrap();
        let written = &blasted.words().unwrap().written;
        // Without rewriting, so that a wrong rule shows.
        let gates = Model::from_aig(crate::blast::blast(written, &[]).aig);
        let is_large = written.has_arrays() && seed % 2 == 0;
        let model = if is_large {
            read_unblasted(text.as_bytes()).unwrap()
        } else {
            blasted
        };
        try_model(&model, &gates, &case).map_err(|fault| {
            let path = std::env::temp_dir().join(format!("picket-soak-{seed}.btor2"));
            std::fs::write(&path, &text).unwrap();
            let way = if is_large {
                " --without blasted-way"
            } else {
                ""
            };
            format!(
                "case {seed}: {fault}\n  picket {}{way} {}",
                case.arguments,
                path.display()
            )
        })
    });
}

#[test]
fn every_answer_on_random_justice_properties_is_certified() {
    soak(78, |seed, case| {
        let text = (seed % 4 == 0).then(|| with_justice_lines(&random_btor2(seed, 3)));
        let model = match &text {
            Some(text) => match Model::parse(text.as_bytes()).unwrap() {
                model if seed % 8 == 0 && model.words().unwrap().written.has_arrays() => {
                    read_unblasted(text.as_bytes()).unwrap()
                }
                model => model,
            },
            None => with_random_justice(&random_design(seed), seed),
        };
        try_model(&model, &model, &case).map_err(|fault| {
            let path = std::env::temp_dir().join(format!("picket-soak-{seed}.live"));
            std::fs::write(
                &path,
                text.map_or_else(|| model.to_aiger(Encoding::Ascii), String::into_bytes),
            )
            .unwrap();
            format!(
                "case {seed}: {fault}\n  picket {} {}",
                case.arguments,
                path.display()
            )
        })
    });
}
