//! What strengthens k-induction, and that nothing weakens it.

use crate::ir::{Builder, Reset};
use crate::logic::Lit;
use crate::testing::{check_with_evidence, options, random_design, tuned};
use crate::{Cancel, Engine, Model, Options, Verdict};

fn up_to(depth: usize) -> Options {
    Options {
        max_depth: Some(depth),
        ..tuned(options(Engine::Kind), "first-look=0,retiming=0")
    }
}

#[test]
fn simplification_loses_no_proof_by_induction() {
    let mut proofs = 0;
    for seed in 0..500 {
        let aig = random_design(seed);
        let as_written = check_with_evidence(
            &aig,
            &Options {
                exact: true,
                ..tuned(up_to(4), &format!("embedded-unrolling={}", seed / 2 % 2))
            },
        );
        if let (Verdict::Safe(_), Some(winner)) = (as_written.verdict, as_written.winner) {
            let options = tuned(
                up_to(winner.depth as usize - 1),
                &format!("joint-conflicts={}", seed % 2),
            );
            assert_eq!(
                check_with_evidence(&aig, &options).verdict.word(),
                "unsat",
                "design {seed}"
            );
            proofs += 1;
        }
    }
    assert!(proofs > 100, "{proofs}");
}

/// A latch stays 0, and a second is set only if the first is 1 and an input allows. A third toggles.
#[test]
fn other_properties_help_where_they_are_inductive_and_are_dropped_where_they_fail() {
    let mut builder = Builder::new();
    let (allows, [stuck, follower, toggle]) = (
        builder.input(),
        [(); 3].map(|()| builder.latch(Reset::ZERO)),
    );
    let follows = builder.and(stuck, allows);
    builder.set_next(follower, follows);
    builder.set_next(toggle, !toggle);
    builder.bads = vec![follower, toggle, stuck, Lit::FALSE];
    let check = |bads: usize| {
        let mut aig = builder.clone().finish();
        aig.bads.truncate(bads);
        let options = Options {
            property: Some(0),
            recheck: true,
            ..tuned(
                up_to(0),
                "latches=0,correspondence=0,bound-grace-milliseconds=1000000",
            )
        };
        crate::check(&Model::from_aig(aig), &options, &Cancel::new())
            .unwrap()
            .verdict
            .word()
    };
    assert_eq!([check(2), check(4)], ["unknown", "unsat"]);
}

#[test]
fn a_merge_that_is_too_heavy_is_kept_if_no_certificate_is_needed() {
    let mut builder = Builder::new();
    let input = builder.input();
    let twins = [(); 2].map(|()| builder.latch(Reset::ZERO));
    for twin in twins {
        let next = builder.xor(twin, input);
        builder.set_next(twin, next);
    }
    builder.bads = vec![builder.xor(twins[0], twins[1])];
    let model = Model::from_aig(builder.finish());
    let latches_left = |needs_certificate: bool| {
        let options = Options {
            needs_certificate,
            ..tuned(up_to(3), "heaviest-merge=0")
        };
        let outcome = crate::check(&model, &options, &Cancel::new()).unwrap();
        outcome.simplification.unwrap().notes["latches"].clone()
    };
    assert_eq!([latches_left(true), latches_left(false)], [2, 0]);
}
