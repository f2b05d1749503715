use std::collections::HashMap;

use fastrand::Rng;

use super::{Certified, Obligation, Rejection, check_certificate};
use crate::ir::{Aig, Builder, Reset, Simulator};
use crate::logic::{Lit, Var};
use crate::testing::{control, random_circuit};
use crate::{Cancel, Model};

/// What a circuit computes from one valuation of its latches (the low bits) and inputs.
struct Row {
    state: usize,
    next: usize,
    is_reset: bool,
    constrained: bool,
    good: bool,
}

fn truth_table(aig: &Aig) -> Vec<Row> {
    let mut simulator = Simulator::new(aig);
    let row = |bits: usize| {
        for (bit, var) in aig.latch_vars().chain(aig.input_vars()).enumerate() {
            simulator.set_bit(var, bits >> bit & 1 == 1);
        }
        simulator.evaluate();
        let next = aig
            .latches
            .iter()
            .rev()
            .map(|latch| simulator.bit(latch.next));
        Row {
            state: bits % (1 << aig.latches.len()),
            next: next.fold(0, |bits, bit| bits << 1 | usize::from(bit)),
            is_reset: aig.each_latch().all(|(var, latch)| match latch.reset {
                Reset::Free => true,
                Reset::To(lit) => simulator.bit(lit) == simulator.bit(var.lit()),
            }),
            constrained: simulator.constrained() != 0,
            good: !aig.bads.iter().any(|&bad| simulator.bit(bad)),
        }
    };
    (0..1 << (aig.inputs + aig.latches.len()))
        .map(row)
        .collect()
}

/// The five checks by enumeration, for a witness with the model's inputs and latches.
fn first_failure(model: &Aig, witness: &Aig) -> Option<Obligation> {
    let (own, theirs) = (truth_table(model), truth_table(witness));
    let rows = || own.iter().zip(&theirs);
    let rows_of = |state: usize| rows().skip(state).step_by(1 << model.latches.len());
    let resets =
        |(m, w): (&Row, &Row)| !(m.is_reset && m.constrained) || w.is_reset && w.constrained;
    let follows = |(m, w): (&Row, &Row)| {
        let mut successors = rows_of(m.next).filter(|(next, _)| next.constrained);
        !(m.constrained && w.constrained)
            || successors.all(|(_, next)| next.state == w.next && next.constrained)
    };
    let is_safe = |(m, w): (&Row, &Row)| !(m.constrained && w.constrained && w.good) || m.good;
    let starts_good = |w: &Row| !(w.is_reset && w.constrained) || w.good;
    let stays_good = |w: &Row| {
        !(w.constrained && w.good)
            || rows_of(w.next).all(|(_, next)| !next.constrained || next.good)
    };
    let checks = [
        (Obligation::Reset, rows().all(resets)),
        (Obligation::Transition, rows().all(follows)),
        (Obligation::Safety, rows().all(is_safe)),
        (Obligation::Base, theirs.iter().all(starts_good)),
        (Obligation::Inductive, theirs.iter().all(stays_good)),
    ];
    checks
        .into_iter()
        .find(|&(_, holds)| !holds)
        .map(|(obligation, _)| obligation)
}

fn damage(aig: &mut Aig, rng: &mut Rng) {
    let lit = Var::from_index(rng.usize(..aig.var_count())).equals(rng.bool());
    let latch = rng.usize(..aig.latches.len());
    match rng.u8(..8) {
        0 => aig.latches[latch].next = lit,
        1 => aig.latches[latch].reset = [Reset::ZERO, Reset::ONE, Reset::Free][rng.usize(..3)],
        2 => aig.constraints.push(lit),
        3 => aig.constraints.clear(),
        4 => aig.bads[0] = lit,
        5 => aig.bads.push(lit),
        6 if !aig.gates.is_empty() => {
            let gate = rng.usize(..aig.gates.len());
            aig.gates[gate][0] = !aig.gates[gate][0];
        }
        _ => {}
    }
}

#[test]
fn each_check_agrees_with_enumeration() {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for seed in 0..2000 {
        let model = random_circuit(seed);
        let mut witness = model.clone();
        damage(&mut witness, &mut Rng::with_seed(!seed));
        let expected = first_failure(&model, &witness);
        let actual = check_certificate(&model, &witness, &control());
        assert_eq!(
            actual.err(),
            expected.map(Rejection::Failed),
            "circuit {seed}"
        );
        *counts.entry(format!("{expected:?}")).or_default() += 1;
    }
    assert!(
        counts.len() == 6 && counts.values().all(|&count| count > 20),
        "{counts:?}"
    );
}

/// Two rings of latches that rotate on demand and are never both 1 in the same place.
fn rings(length: usize) -> Aig {
    let mut builder = Builder::new();
    let rotate = builder.input();
    let [first, second] = [(); 2].map(|()| {
        let ring: Vec<Lit> = (0..length).map(|_| builder.latch(Reset::ZERO)).collect();
        for (position, &latch) in ring.iter().enumerate() {
            let next = builder.mux(rotate, ring[(position + 1) % length], latch);
            builder.set_next(latch, next);
        }
        ring
    });
    builder.bads = first
        .into_iter()
        .zip(second)
        .map(|(a, b)| builder.and(a, b))
        .collect();
    builder.finish()
}

#[test]
fn one_missing_lemma_among_many_is_noticed() {
    let whole = rings(800);
    assert_eq!(check_certificate(&whole, &whole, &control()), Ok(()));
    for missing in [0, 256, 400, 799] {
        let mut aig = whole.clone();
        aig.bads.remove(missing);
        let outcome = check_certificate(&aig, &aig, &control());
        assert_eq!(outcome, Err(Rejection::Failed(Obligation::Inductive)));
    }
}

#[test]
fn a_cancelled_check_accepts_nothing() {
    let (aig, control) = (
        Aig {
            inputs: 1,
            bads: vec![Lit::from_code(2)],
            ..Aig::default()
        },
        control(),
    );
    control.stop();
    assert_eq!(
        check_certificate(&aig, &aig, &control),
        Err(Rejection::Stopped)
    );
}

/// Lines are separated by `/`.
fn certify(model: &str, evidence: &str, property: Option<usize>) -> Result<Certified, String> {
    let model = Model::parse(model.replace('/', "\n").as_bytes()).unwrap();
    let outcome = model.certify(
        evidence.replace('/', "\n").as_bytes(),
        property,
        &Cancel::new(),
    );
    outcome.map_err(|error| error.to_string())
}

fn assert_rejected(model: &str, cases: &[(&str, &str)]) {
    for (evidence, message) in cases {
        let error = certify(model, evidence, None).unwrap_err();
        assert!(error.contains(message), "{evidence}: {error}");
    }
}

/// Latch 18 copies the input and latch 6 stays 0, in a numbering of the file's own.
const SCATTERED: &str = "aag 9 1 2 0 0 1/8/18 8/6 6/6/";

#[test]
fn certificates_may_share_signals_in_three_ways() {
    for witness in [
        "aag 3 1 2 0 0 1/2/4 2/6 6/6/",
        "aag 5 2 3 1 0/2/4/6 2/8 8/10 4 10/8/",
        "aag 1 0 1 0 0 1/2 2/2/l0 = 6/",
        "aag 1 0 1 0 0 1/2 2 1/3/l0 stuck = 7/",
        "aag 1 0 1 0 0 1/2 2/2/l0 = 18/c/by hand/MAPPING 1/2 6/",
        "aag 1 0 1 0 0 1/2 2/2/c/MAPPING 1/3 7/",
        "aag 3 1 1 0 1 1/2/4 6/4/6 4 2/c/MAPPING 2/4 6/6 6/",
        // Harmless spellings.
        "aag 1 0 1 0 0 1/2 2/2/l0 =6,stuck/",
        "aag 3 1 2 0 0 1/2/4 2/6 6/6/l0 a=b/l1 mode==1/c/MAPPING by position/",
        "aag 4 1 2 0 0 1/2/4 2/6 6/6/",
        "aag 5 1 2 0 2 1/2/4 2/6 6/6/8 10 2/10 2 2/",
        SCATTERED,
        // Valid once the entry for the gate is ignored.
        "aag 2 0 1 0 1 1/2 2/4/4 2 2/c/MAPPING 2/2 6/4 18/",
    ] {
        assert_eq!(
            certify(SCATTERED, witness, None),
            Ok(Certified::Safe),
            "{witness}"
        );
    }
}

#[test]
fn damaged_certificates_are_rejected() {
    assert_rejected(
        SCATTERED,
        &[
            ("aag 1 0 1 0 0 1/2 2/2/", "transition check"),
            ("aag 1 0 1 0 0 1/2 2 1/2/l0 = 6/", "reset check"),
            ("aag 1 0 1 0 0 1/2 2/2/c/MAPPING 0/", "safety check"),
            ("aag 0 0 0 0 0/", "safety check"),
            ("aag 0 0 0 0 0 1/1/", "base check"),
            ("aag 3 1 2 0 0 2/2/4 2/6 6/6/4/", "inductive check"),
            // Latches and constraints of its own must not let a witness assume its conclusion.
            ("aag 0 0 0 0 0 1 1/1/0/", "reset check"),
            ("aag 4 1 3 0 0 1 1/2/4 2/6 6/8 8/1/8/", "reset check"),
            ("aag 4 1 3 0 0 1/2/4 2/6 6/8 8 9/1/", "resets form a cycle"),
            ("aag 2 0 2 0 0 1/2 2/4 4 1/1/l0 = 6/l1 = 6/", "reset check"),
            (
                "aag 1 0 1 0 0 1/2 2/2/l0 = 4/",
                "symbol l0: the model has no literal 4",
            ),
            (
                "aag 1 0 1 0 0 1/2 2/2/l0 = 99999999999999999999999/",
                "the model has no literal 9",
            ),
            (
                "aag 1 0 1 0 0 1/2 2/2/c/MAPPING 2/2 6/",
                "ends before the MAPPING lines",
            ),
            (
                "aag 1 0 1 0 0 1/2 2/2/c/MAPPING 2/2 6/3 6/",
                "line 7: a signal that is mapped twice is not supported",
            ),
            (
                "aag 1 0 1 0 0 1/2 2/2/c/MAPPING 1/0 6/",
                "a gate or a constant is not supported",
            ),
            (
                "aag 1 0 1 0 0 1/2 2/2/c/MAPPING 1/8 6/",
                "the witness has no literal 8",
            ),
        ],
    );
}

/// Latches: a copy of input 0, one reset to 1, one reset to input 0. Input 1 must stay 0.
/// Property 0 is the copy, 1 the latch at 1, and 2 never fails.
const UNSAFE: &str = "aag 5 2 3 0 0 3 1/2/4/6 2/8 8 1/10 10 2/6/8/0/5/";

#[test]
fn traces_in_every_allowed_form() {
    for (trace, failures) in [
        ("1/b0/011/10/00/./", vec![(0, 1)]),
        ("c note/1/b0b1/xx1/1x/u3/xx/./", vec![(1, 0), (0, 1)]),
        ("1/b1/01x/00/01/.", vec![(1, 0)]),
        (
            "0/b2/./1/b1/010/00/.//1/b0/011/10/10/./",
            vec![(1, 0), (0, 1)],
        ),
    ] {
        assert_eq!(
            certify(UNSAFE, trace, None),
            Ok(Certified::Unsafe(failures)),
            "{trace}"
        );
    }
    let valid = certify("aag 0 0 0 0 0 1/1/", "1/b0///./", None).unwrap();
    assert_eq!(
        valid.to_string(),
        "valid counterexample: b0 fails in step 0"
    );
}

#[test]
fn damaged_traces_are_rejected() {
    assert_rejected(
        UNSAFE,
        &[
            ("1/b0/011/10/./", "line 2: the trace never reaches b0"),
            ("1/b1/010/./", "never reaches b1"),
            ("1/b1b2/010/00/./", "never reaches b2"),
            (
                "1/b1/010/00/./1/b0/010/00/./",
                "line 7: the trace never reaches b0",
            ),
            ("1/b0/111/10/./", "latch 0 contradicts its reset"),
            ("1/b0/01x/10/00/./", "latch 2 contradicts its reset"),
            (
                "1/b0/011/10/01/./",
                "line 5: constraint 0 is violated in step 1",
            ),
            ("1/b3/011/10/./", "there is no property `b3`"),
            ("1/j0/011/10/./", "line 2: there is no property `j0`"),
            ("1/c0/011/10/./", "line 3: expected properties"),
            (
                "1/b0/01/10/00/./",
                "line 3: expected one of 0, 1 and x per latch, 3 in all",
            ),
            (
                "1/b0/011/10/02/./",
                "line 5: expected one of 0, 1 and x per input",
            ),
            ("1/b0/011/10/00/", "ends without a `.` line"),
            ("0/b0/011/10/00/./", "only status 1 has a path"),
            ("0/b0/./", "neither a counterexample nor a certificate"),
            ("unsat/", "neither a counterexample nor a certificate"),
            ("", "neither a counterexample nor a certificate"),
            ("sat/b0/@0/./", "the model is AIGER"),
        ],
    );
}

#[test]
fn one_property_can_be_certified_alone() {
    let (trivial, trace) = ("aag 0 0 0 0 0 1/0/", "1/b1/010/00/./");
    assert_eq!(certify(UNSAFE, trivial, Some(2)), Ok(Certified::Safe));
    assert!(
        certify(UNSAFE, trivial, Some(0))
            .unwrap_err()
            .contains("safety check")
    );
    assert!(
        certify(UNSAFE, trivial, None)
            .unwrap_err()
            .contains("safety check")
    );
    assert!(
        certify(UNSAFE, trivial, Some(3))
            .unwrap_err()
            .contains("no property `3`")
    );
    assert_eq!(
        certify(UNSAFE, trace, Some(1)),
        Ok(Certified::Unsafe(vec![(1, 0)]))
    );
    assert!(
        certify(UNSAFE, trace, Some(0))
            .unwrap_err()
            .contains("no evidence about b0")
    );
}
