use super::{Lifter, RelativeInduction, Start, StatePool, Unroller};
use crate::control::Counter;
use crate::generate::parity;
use crate::ir::{Aig, Builder, Reset, Simulator};
use crate::logic::{Cube, Lit, Var};
use crate::sat::Embedded;
use crate::testing::{control, random_circuit, system};

/// Every step that meets the constraints: the state, the inputs and the successor.
fn steps(aig: &Aig) -> Vec<(Cube, Vec<bool>, Cube)> {
    let mut simulator = Simulator::new(aig);
    let step = |bits: u32| {
        for (bit, var) in aig.leaves().enumerate() {
            simulator.set_bit(var, bits >> bit & 1 == 1);
        }
        simulator.evaluate();
        let value = |var: Var| simulator.bit(var.lit());
        (simulator.constrained() != 0).then(|| {
            (
                aig.latch_vars().map(|var| var.equals(value(var))).collect(),
                aig.input_vars().map(value).collect(),
                aig.each_latch()
                    .map(|(var, latch)| var.equals(simulator.bit(latch.next)))
                    .collect(),
            )
        })
    };
    (0..1 << (aig.inputs + aig.latches.len()))
        .filter_map(step)
        .collect()
}

fn contains(state: &Cube, part: &[Lit]) -> bool {
    part.iter().all(|&lit| state.has(lit))
}

#[test]
fn every_state_of_a_lifted_cube_takes_the_same_step() {
    let mut dropped = 0;
    for seed in 0..300 {
        let (system, mut rng) = (
            system(&random_circuit(seed)),
            fastrand::Rng::with_seed(seed),
        );
        let steps = steps(&system.aig);
        let Some((state, inputs, next)) = rng.choice(&steps) else {
            continue;
        };
        let target: Vec<Lit> = next.iter().copied().filter(|_| rng.bool()).collect();
        let cube = Lifter::new(&system, &control())
            .lift(state, std::slice::from_ref(inputs), |steps| {
                steps.lits(1, &target)
            })
            .unwrap();
        let alike = steps.iter().filter(|step| {
            contains(&step.0, &cube) && step.1 == *inputs && contains(&step.2, &target)
        });
        assert!(contains(state, &cube));
        assert_eq!(
            alike.count(),
            1 << (state.len() - cube.len()),
            "circuit {seed}"
        );
        dropped += state.len() - cube.len();
    }
    assert!(dropped > 300, "{dropped}");
}

#[test]
fn a_core_is_found_for_inductive_cubes_only_and_is_one_itself() {
    let mut answers = [0, 0];
    for seed in 0..600 {
        let (system, mut rng) = (
            system(&random_circuit(seed)),
            fastrand::Rng::with_seed(seed),
        );
        let lits = system.aig.latch_vars().map(|var| var.equals(rng.bool()));
        let cube: Vec<Lit> = lits.step_by(1 + seed as usize % 2).collect();
        if system.meets_init(&cube) {
            continue;
        }
        let steps = steps(&system.aig);
        let is_entered = |cube: &[Lit]| {
            steps
                .iter()
                .any(|step| !contains(&step.0, cube) && contains(&step.2, cube))
        };
        let mut unroller = Unroller::new(&system, Embedded::new(&control()), Start::Free);
        unroller.constrain(0);
        let core = RelativeInduction::default()
            .core_in(&mut unroller, &[], &cube)
            .unwrap();
        assert_eq!(core.is_none(), is_entered(&cube), "circuit {seed}");
        answers[usize::from(core.is_some())] += 1;
        if let Some(core) = core {
            assert!(
                !is_entered(&core) && !system.meets_init(&core),
                "circuit {seed}"
            );
        }
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

#[test]
fn the_pool_finds_a_state_whenever_a_scan_does() {
    let aig = parity(9);
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut pool, mut states) = (StatePool::new(&aig, &control()), Vec::<Cube>::new());
    let random_cube = |rng: &mut fastrand::Rng, chance: f64| -> Cube {
        let lits = aig
            .latch_vars()
            .map(|var| (rng.f64() < chance, var.equals(rng.bool())));
        lits.filter_map(|(chosen, lit)| chosen.then_some(lit))
            .collect()
    };
    for round in 0..2000 {
        if round % 20 == 0 {
            let (state, lane) = (random_cube(&mut rng, 1.0), 1 << rng.u32(..64));
            let words = state
                .iter()
                .map(|lit| if lit.is_negated() { !lane } else { lane });
            pool.add(lane, words, None);
            states.push(state);
        }
        let [all_of, one_of, excluded] =
            [0.6, 0.3, 0.3].map(|chance| random_cube(&mut rng, chance));

        let fits = |state: &Cube| {
            contains(state, &all_of)
                && one_of.iter().any(|&lit| state.has(lit))
                && !contains(state, &excluded)
        };
        let found = pool.find(&all_of, Some(&one_of), std::slice::from_ref(&excluded));
        assert_eq!(found.is_some(), states.iter().any(fits));
        if let Some(sample) = found {
            let state: Cube = aig
                .latch_vars()
                .map(|var| var.equals(pool.value(sample, var)))
                .collect();
            assert!(states.contains(&state) && fits(&state));
        } else if !pool.meets(&all_of) {
            let core = pool.separate(Vec::new(), &all_of);
            assert!(contains(&all_of, &core) && !states.iter().any(|state| contains(state, &core)));
        }
    }
}

#[test]
fn an_unrolling_is_charged_to_its_worker_while_it_lives() {
    // The latch only holds its value, so the solver has one variable however deep the path is.
    let mut builder = Builder::new();
    let latch = builder.latch(Reset::ZERO);
    builder.set_next(latch, latch);
    builder.bads = vec![latch];
    let (system, control) = (system(&builder.finish()), control());
    let held = || control.counters().get(Counter::Footprint);
    let mut path = Unroller::new(&system, Embedded::new(&control), Start::Free);
    path.bad(1000);
    assert!(held() > 1000 * 256, "{}", held());
    drop(path);
    assert_eq!(held(), 0);
}
