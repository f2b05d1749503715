use fastrand::Rng;

use super::*;
use crate::testing::{options, shortest_failure};
use crate::{Basis, Engine, Options};

const WIDTH: usize = 5;

#[test]
fn the_hull_of_a_cnf_is_that_of_the_definition() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut circuit = Circuit::new();
        // Mixing inputs and latches makes the internal numbering differ from the caller's.
        let vars = [(); WIDTH].map(|()| {
            if rng.bool() {
                circuit.input()
            } else {
                circuit.latch(Some(true))
            }
        });
        let pick = |rng: &mut Rng| vars[rng.usize(..WIDTH)].negate_if(rng.bool());
        let clauses: Vec<[Lit; 3]> = (0..rng.usize(..14))
            .map(|_| [(); 3].map(|()| pick(rng)))
            .collect();
        let formula = circuit.cnf(clauses.clone());
        circuit.add_constraint(Lit::FALSE);
        // Each cube as its values and its domain.
        let masks: Vec<(u32, u32)> = (0..rng.usize(..4))
            .map(|_| (rng.u32(..), rng.u32(..) | rng.u32(..)))
            .collect();
        let cube = |&(values, domain): &(u32, u32)| {
            let bits = (0..WIDTH).filter(|bit| domain >> bit & 1 == 1);
            bits.map(|bit| vars[bit].negate_if(values >> bit & 1 == 0))
                .collect()
        };
        let basis: Vec<Cube> = masks.iter().map(cube).collect();
        let hull = circuit.hull(formula, &basis, &Cancel::new()).unwrap();

        let value = |point: u32, var: crate::Var| point >> (var.index() - 1) & 1 == 1;
        let holds = |point: u32, lit: &Lit| value(point, lit.var()) != lit.is_negated();
        let is_model = |&point: &u32| {
            clauses
                .iter()
                .all(|clause| clause.iter().any(|lit| holds(point, lit)))
        };
        assert_eq!(hull.len(), masks.len());
        for (factor, &(values, domain)) in hull.iter().zip(&masks) {
            assert!(factor.is_sorted());
            for point in 0..1 << WIDTH {
                let is_below = |model: u32| (model ^ point) & !(domain & !(model ^ values)) == 0;
                let expected = (0..1 << WIDTH).filter(is_model).any(is_below);
                assert_eq!(
                    factor.evaluate(|var| value(point, var)),
                    expected,
                    "case {seed}"
                );
            }
        }
    }
}

/// Two bits that count while enabled, and fail at 3.
fn counter(initial: Option<bool>) -> (Circuit, Lit) {
    let mut circuit = Circuit::new();
    let (low, enable, high) = (
        circuit.latch(Some(false)),
        circuit.input(),
        circuit.latch(initial),
    );
    let next_low = circuit.xor(low, enable);
    let carried = circuit.or(high, low);
    let next_high = circuit.mux(enable, carried, high);
    circuit.set_next(low, next_low);
    circuit.set_next(high, next_high);
    let full = circuit.and(low, high);
    circuit.add_bad(full);
    (circuit, enable)
}

#[test]
fn a_built_model_behaves_as_described() {
    let failure = |circuit: Circuit| shortest_failure(&circuit.into_model().unwrap().aig);
    assert_eq!(failure(counter(Some(false)).0), Some(3));
    assert_eq!(failure(counter(None).0), Some(1));
    let (mut frozen, enable) = counter(None);
    frozen.add_constraint(!enable);
    assert_eq!(failure(frozen), None);
}

#[test]
fn misuse_is_an_error() {
    let foreign = Lit::from_code(1000);
    let after = |misuse: &dyn Fn(&mut Circuit, Lit)| {
        let (mut circuit, input) = counter(None);
        misuse(&mut circuit, input);
        assert!(circuit.hull(input, &[], &Cancel::new()).is_err());
        circuit.into_model().unwrap_err().to_string()
    };
    assert!(after(&|circuit, input| circuit.set_next(input, input)).contains("needs a latch"));
    assert!(
        after(&|circuit, input| {
            let latch = circuit.latch(None);
            circuit.set_next(!latch, input);
        })
        .contains("needs a latch")
    );
    assert!(after(&|circuit, input| _ = circuit.xor(input, foreign)).contains("another circuit"));
    assert!(after(&|circuit, _| circuit.add_bad(foreign)).contains("another circuit"));
    assert!(
        Circuit::new()
            .into_model()
            .unwrap_err()
            .to_string()
            .contains("no property")
    );

    let (circuit, input) = counter(None);
    let cancel = Cancel::new();
    let refusal = |formula: Lit, cube: &[Lit]| {
        let result = circuit.monotonize(formula, &cube.iter().copied().collect(), &cancel);
        result.unwrap_err().to_string()
    };
    assert!(refusal(foreign, &[]).contains("another circuit"));
    assert!(refusal(input, &[foreign]).contains("another circuit"));
    assert!(refusal(input, &[Lit::TRUE]).contains("no input or latch"));
    assert!(refusal(input, &[input, !input]).contains("its negation"));
    cancel.cancel();
    assert_eq!(refusal(input, &[input]), "cancelled");
}

#[test]
fn a_basis_for_another_model_is_refused() {
    let other = crate::Family::Parity.generate(5, 0).unwrap();
    let options = Options {
        basis: Some(Basis::parse(b"11111", &other).unwrap()),
        ..options(Engine::Ai)
    };
    let model = counter(None).0.into_model().unwrap();
    let error = crate::check(&model, &options, &Cancel::new()).unwrap_err();
    assert!(error.to_string().contains("another model"));
}
