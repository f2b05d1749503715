use fastrand::Rng;

use super::Embedded;
use crate::control::Counter;
use crate::sat::{Cadical, Query, SatLit, Solver};
use crate::testing::control;
use crate::tuning::Tuning;

/// The same calls on both solvers. CaDiCaL also judges the embedded solver's models and cores.
struct Pair {
    embedded: Embedded,
    reference: Cadical,
    /// Has the embedded solver's variables and gates, and none of its other clauses.
    circuit: Cadical,
    /// The embedded solver's literal and CaDiCaL's.
    vars: Vec<[SatLit; 2]>,
    leaves: Vec<[SatLit; 2]>,
    answers: [usize; 2],
}

fn side(lits: &[[SatLit; 2]], which: usize) -> Vec<SatLit> {
    lits.iter().map(|pair| pair[which]).collect()
}

impl Pair {
    /// If `is_long`, the embedded solver changes its mode early, and then again and again.
    fn new(leaves: usize, is_long: bool, justifying_conflicts: u64) -> Pair {
        let hasty = Tuning {
            justifying_conflicts,
            long_query_conflicts: 2,
            long_learnt_clauses: 100,
            focused_turn_conflicts: 20,
            stable_turn_conflicts: 20,
            focused_restart_conflicts: 1,
            stable_restart_conflicts: 4,
            ..Tuning::default()
        };
        let mut embedded = match is_long {
            true => Embedded::for_long_queries(&control().with_tuning(hasty)),
            false => Embedded::new(&control().with_tuning(hasty)),
        };
        let mut reference = Cadical::new(&control());
        let leaves: Vec<_> = (0..leaves)
            .map(|_| [embedded.new_var(), reference.new_var()])
            .collect();
        let mut circuit = Cadical::new(&control());
        // One more for the activation variable.
        (0..=leaves.len()).for_each(|_| _ = circuit.new_var());
        Pair {
            embedded,
            circuit,
            reference,
            vars: leaves.clone(),
            leaves,
            answers: [0; 2],
        }
    }

    fn pick(&self, rng: &mut Rng, count: usize) -> Vec<[SatLit; 2]> {
        let one = |rng: &mut Rng| {
            let negate = rng.bool();
            self.vars[rng.usize(..self.vars.len())].map(|lit| lit.negate_if(negate))
        };
        (0..count).map(|_| one(rng)).collect()
    }

    fn add_clause(&mut self, clause: &[[SatLit; 2]]) {
        self.embedded.add_clause(&side(clause, 0));
        self.reference.add_clause(&side(clause, 1));
    }

    fn ask(&mut self, assumptions: &[[SatLit; 2]], clause: Option<&[[SatLit; 2]]>) {
        let clauses = [0, 1].map(|which| clause.map(|clause| side(clause, which)));
        let ask = |solver: &mut dyn Solver, which: usize, assumptions: &[[SatLit; 2]]| {
            let query = Query {
                assumptions: &side(assumptions, which),
                clause: clauses[which].as_deref(),
                conflict_limit: None,
            };
            solver.ask(query).unwrap().unwrap()
        };
        let answer = ask(&mut self.embedded, 0, assumptions);
        self.answers[usize::from(answer)] += 1;
        let mut evidence = assumptions.to_vec();
        if answer {
            let forcing = self.embedded.forcing_leaves(&side(assumptions, 0));
            let value = |pair: &[SatLit; 2]| self.embedded.value(pair[0]);
            evidence.extend(self.vars.iter().filter_map(|pair| {
                Some(pair.map(|lit| lit.negate_if(value(pair) == Some(false))))
                    .filter(|_| value(pair).is_some())
            }));
            if let Some(forcing) = forcing {
                for pair in assumptions {
                    let missed = [&forcing[..], &[!pair[0]]].concat();
                    assert_eq!(self.circuit.solve(&missed), Ok(false));
                }
            }
            let unassigned = self.leaves.iter().filter(|pair| value(pair).is_none());
            evidence.extend(
                unassigned
                    .map(|pair| pair.map(|lit| lit.negate_if(self.answers[1].is_multiple_of(2)))),
            );
        } else {
            evidence.retain(|pair| self.embedded.failed(pair[0]));
        }
        assert_eq!(ask(&mut self.reference, 1, &evidence), answer);
    }
}

#[test]
fn agrees_with_cadical_on_random_incremental_calls() {
    let mut answers = [0; 2];
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut pair = Pair::new(
            rng.usize(3..30),
            seed % 8 < 3,
            [20, 20, 1, 0, 1000][seed as usize % 5],
        );
        for _ in 0..300 {
            let size = rng.usize(..6);
            let lits = pair.pick(rng, size);
            match rng.u8(..20) {
                0..=5 if size > 1 => {
                    let gate = pair.embedded.and_gate(&side(&lits, 0));
                    assert_eq!(pair.circuit.and_gate(&side(&lits, 0)), gate);
                    pair.vars
                        .push([gate, pair.reference.and_gate(&side(&lits, 1))]);
                }
                6 if size > 0 => pair.add_clause(&lits),
                7 => pair.embedded = pair.embedded.clone(),
                8 => pair.embedded.compact(&|_| true),
                choice => {
                    let size = rng.usize(..4);
                    let clause = pair.pick(rng, size);
                    let clause = (choice % 2 == 0).then_some(&clause[..]);
                    // A shrinking query reuses its cone.
                    (0..3.min(lits.len() + 1)).for_each(|skip| pair.ask(&lits[skip..], clause));
                }
            }
        }
        answers = [0, 1].map(|which| answers[which] + pair.answers[which]);
    }
    assert!(answers.iter().all(|&count| count > 5000), "{answers:?}");
}

#[test]
fn agrees_with_cadical_through_restarts_and_reductions() {
    hard_queries(false);
}

#[test]
fn agrees_with_cadical_in_the_mode_for_long_queries() {
    hard_queries(true);
}

fn hard_queries(is_long: bool) {
    let rng = &mut Rng::with_seed(2);
    let mut pair = Pair::new(200, is_long, 20);
    for _ in 0..810 {
        let clause = pair.pick(rng, 3);
        pair.add_clause(&clause);
    }
    for round in 0..30 {
        let (assumptions, clause) = (pair.pick(rng, round % 6), pair.pick(rng, 2));
        pair.ask(&assumptions, (round % 2 == 0).then_some(&clause[..]));
    }
    assert_eq!(pair.embedded.long.is_some(), is_long);
    assert!(
        pair.embedded.conflicts > 10_000,
        "{}",
        pair.embedded.conflicts
    );
    assert!(
        pair.answers.iter().all(|&count| count > 0),
        "{:?}",
        pair.answers
    );
}

#[test]
fn temporary_clauses_leave_no_variable_and_no_clause_behind() {
    let mut solver = Embedded::new(&control());
    let lits = [solver.new_var(), solver.new_var()];
    for _ in 0..100 {
        assert_eq!(
            solver.solve_with_clause(&[!lits[0], !lits[1]], &lits),
            Ok(false)
        );
    }
    assert_eq!(solver.solve(&[!lits[0], !lits[1]]), Ok(true));
    assert_eq!((solver.phases.len(), solver.arena.word_count()), (4, 0));
}

#[test]
fn a_query_leaves_gates_outside_its_cone_unassigned() {
    let mut solver = Embedded::new(&control());
    let [a, b, c] = [(); 3].map(|()| solver.new_var());
    let (asked, other) = (solver.and_gate(&[a, b]), solver.and_gate(&[a, c]));
    assert_eq!(solver.solve(&[asked]), Ok(true));
    assert_eq!(
        [a, c, other].map(|lit| solver.value(lit)),
        [Some(true), None, None]
    );
}

#[test]
fn a_solver_without_conflicts_reports_its_memory_and_so_does_its_copy() {
    let control = control();
    let held = || control.counters().get(Counter::Footprint);
    let mut solver = Embedded::new(&control);
    let leaves = [(); 1000].map(|()| solver.new_var());
    let all = solver.and_gate(&leaves);
    assert_eq!(solver.solve(&[all]), Ok(true));
    let alone = held();
    assert!(alone > 50_000, "{alone}");
    let copy = solver.clone();
    assert_eq!(held(), 2 * alone);
    drop((solver, copy));
    assert_eq!(held(), 0);
}

#[test]
fn a_query_through_multiplexers_needs_only_the_selected_input() {
    let mut solver = Embedded::new(&control());
    let mut signals: Vec<SatLit> = (0..256).map(|_| solver.new_var()).collect();
    while signals.len() > 1 {
        let select = solver.new_var();
        let mux = |pair: &[SatLit]| {
            let cases = [[select, pair[0]], [!select, pair[1]]].map(|case| !solver.and_gate(&case));
            !solver.and_gate(&cases)
        };
        signals = signals.chunks(2).map(mux).collect();
    }
    for output in [signals[0], !signals[0]] {
        assert_eq!(solver.solve(&[output]), Ok(true));
        assert!(solver.forcing_leaves(&[output]).unwrap().len() <= 2 * 8 + 1);
    }
}

#[test]
fn clauses_that_a_query_does_not_touch_cost_it_no_decision() {
    let mut solver = Embedded::new(&control());
    let latches: Vec<SatLit> = (0..2000).map(|_| solver.new_var()).collect();
    latches
        .windows(3)
        .for_each(|clause| solver.add_clause(clause));
    assert_eq!(solver.solve(&[]), Ok(true));
    for &latch in latches.iter().step_by(97) {
        assert_eq!(solver.solve(&[!latch]), Ok(true));
        assert!(solver.trail().len() < 10, "{}", solver.trail().len());
        let holds = |clause: &[SatLit]| clause.iter().any(|&lit| solver.value(lit) == Some(true));
        assert!(latches.windows(3).all(holds));
    }
}
