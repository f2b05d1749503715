//! Certificates of earlier designs.

use std::sync::Arc;

use crate::control::Cancel;
use crate::evidence::EarlierProof;
use crate::ir::{Builder, Model, Reset};
use crate::testing::{
    check_with_evidence, options, random_circuit, shortest_failure, token_ring, tuned,
};
use crate::{Encoding, Engine, Options, Verdict};

fn certificate_of(model: &Model, engine: Engine) -> Option<Vec<u8>> {
    let options = Options {
        max_depth: Some(300),
        ..options(engine)
    };
    match crate::check(model, &options, &Cancel::new())
        .unwrap()
        .verdict
    {
        Verdict::Safe(certificate) => Some(model.certificate_file(&certificate, Encoding::Binary)),
        _ => None,
    }
}

fn reusing(certificate: &[u8], model: &Model, engine: Engine) -> Options {
    let hints = EarlierProof::parse(certificate).unwrap().hints_for(model);
    Options {
        hints: Some(Arc::new(hints)),
        ..options(engine)
    }
}

#[test]
fn a_foreign_or_stale_certificate_changes_no_verdict() {
    let mut earlier = certificate_of(&Model::from_aig(token_ring(4)), Engine::Ic3).unwrap();
    let mut reused = 0;
    for seed in 0..600 {
        let mut aig = random_circuit(seed);
        if seed % 2 == 0
            && let Some(own) = certificate_of(
                &Model::from_aig(aig.clone()),
                [Engine::Ic3, Engine::CdnfBack][seed as usize / 2 % 2],
            )
        {
            earlier = own;
            let latch = seed as usize % aig.latches.len();
            aig.latches[latch].next = aig.latches[latch].next.negate_if(seed % 3 > 0);
        }
        let options = tuned(
            reusing(&earlier, &Model::from_aig(aig.clone()), Engine::Ic3),
            "simulation=0",
        );
        let outcome = check_with_evidence(&aig, &options);
        assert_eq!(
            outcome.verdict.word(),
            shortest_failure(&aig).map_or("unsat", |_| "sat"),
            "circuit {seed}"
        );
        reused += usize::from(outcome.winner.unwrap().engine == "reuse");
    }
    assert!(reused > 50, "{reused}");
}

/// A token ring whose latches are made in the given order. Places 0 and 3 have no name.
fn named_ring(order: [usize; 6]) -> Model {
    let mut builder = Builder::new();
    let turns = builder.input();
    let mut ring = [turns; 6];
    order.iter().for_each(|&place| {
        ring[place] = builder.latch(if place == 0 { Reset::ONE } else { Reset::ZERO })
    });
    for place in 0..6 {
        let next = builder.mux(turns, ring[(place + 1) % 6], ring[place]);
        builder.set_next(ring[place], next);
    }
    builder.bads = vec![builder.and(ring[0], ring[1])];
    let mut model = Model::from_aig(builder.finish());
    let named = order.iter().enumerate().filter(|(_, place)| *place % 3 > 0);
    model.names.latches = named
        .map(|(position, place)| (position, format!("ring = <{place}>")))
        .collect();
    model
}

#[test]
fn latches_are_matched_by_name_and_else_by_what_feeds_them() {
    let (old, new) = (
        named_ring([0, 1, 2, 3, 4, 5]),
        named_ring([4, 3, 1, 5, 0, 2]),
    );
    let certificate = certificate_of(&old, Engine::Ic3).unwrap();
    old.certify(&certificate, None, &Cancel::new()).unwrap();
    // `bmc` proves nothing itself.
    let options = Options {
        timeout: Some(std::time::Duration::from_secs(20)),
        recheck: true,
        ..reusing(&certificate, &new, Engine::Bmc)
    };
    assert_eq!(
        crate::check(&new, &options, &Cancel::new())
            .unwrap()
            .winner
            .unwrap()
            .engine,
        "reuse"
    );
}
