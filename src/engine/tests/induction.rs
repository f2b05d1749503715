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
fn a_certificate_states_only_the_merges_that_its_proof_reads() {
    let mut builder = Builder::new();
    let mut differences = Vec::new();
    for _ in 0..20 {
        let input = builder.input();
        let twins = [(); 2].map(|()| builder.latch(Reset::ZERO));
        for twin in twins {
            let next = builder.xor(twin, input);
            builder.set_next(twin, next);
        }
        differences.push(builder.xor(twins[0], twins[1]));
    }
    // The other pairs are in the cone of influence, behind latches that the proof does not need.
    let mut late = builder.any(differences[1..].iter().copied());
    let input = builder.input();
    late = builder.or(late, input);
    for _ in 0..2 {
        let latch = builder.latch(Reset::ZERO);
        builder.set_next(latch, late);
        late = latch;
    }
    builder.bads = vec![builder.and(differences[0], late)];
    let aig = builder.finish();
    let stated = |spare_merges: usize| {
        let options = tuned(up_to(3), &format!("spare-merges={spare_merges}"));
        match check_with_evidence(&aig, &options).verdict {
            Verdict::Safe(certificate) => certificate.equalities.len(),
            _ => panic!("it is safe"),
        }
    };
    assert_eq!([stated(1000), stated(0)], [20, 1]);
}

#[test]
fn certificates_with_fewer_merges_hold() {
    let mut accepted = 0;
    for seed in 0..150 {
        let options = Options {
            effort_limit: crate::testing::EFFORT,
            ..tuned(options(Engine::Ic3), "first-look=0,spare-merges=0")
        };
        let winner = check_with_evidence(&random_design(seed), &options).winner;
        let note = winner.and_then(|own| own.notes.get("fewer_merges")?.as_bool());
        accepted += usize::from(note == Some(true));
    }
    assert!(accepted > 3, "{accepted}");
}
