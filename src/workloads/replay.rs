//! Records the solver calls of an IC3 run, and replays them on either solver.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::{Simplified, control};
use crate::control::{Control, Stopped};
use crate::engine::{Exchange, Settings, Task, ic3};
use crate::sat::{Cadical, Embedded, Query, SatLit, Solver};

/// The run is cut off here, after about a second.
const EFFORT: u64 = 20_000_000;

enum Call {
    /// The solver starts as a copy of this one.
    CopyOf(usize),
    NewVar(SatLit),
    Clause(Vec<SatLit>),
    GateClause(SatLit, Vec<SatLit>),
    Compact,
    Ask {
        assumptions: Vec<SatLit>,
        clause: Option<Vec<SatLit>>,
        answer: Option<bool>,
    },
}

#[derive(Default)]
struct Log {
    /// Each with the number of its solver.
    calls: Vec<(usize, Call)>,
    copies: usize,
}

struct Recorder {
    inner: Embedded,
    number: usize,
    log: Rc<RefCell<Log>>,
}

impl Recorder {
    fn record(&self, call: Call) {
        self.log.borrow_mut().calls.push((self.number, call));
    }
}

impl Clone for Recorder {
    fn clone(&self) -> Recorder {
        self.log.borrow_mut().copies += 1;
        let copy = Recorder {
            inner: self.inner.clone(),
            number: self.log.borrow().copies,
            log: Rc::clone(&self.log),
        };
        copy.record(Call::CopyOf(self.number));
        copy
    }
}

impl Solver for Recorder {
    fn control(&self) -> &Control {
        self.inner.control()
    }

    fn new_var(&mut self) -> SatLit {
        let lit = self.inner.new_var();
        self.record(Call::NewVar(lit));
        lit
    }

    fn add_clause(&mut self, clause: &[SatLit]) {
        self.record(Call::Clause(clause.to_vec()));
        self.inner.add_clause(clause);
    }

    fn add_gate_clause(&mut self, gate: SatLit, clause: &[SatLit]) {
        self.record(Call::GateClause(gate, clause.to_vec()));
        self.inner.add_gate_clause(gate, clause);
    }

    fn compact(&mut self, is_redundant: &dyn Fn(u32) -> bool) {
        self.record(Call::Compact);
        self.inner.compact(is_redundant);
    }

    fn ask(&mut self, query: Query<'_>) -> Result<Option<bool>, Stopped> {
        let answer = self.inner.ask(query)?;
        self.record(Call::Ask {
            assumptions: query.assumptions.to_vec(),
            clause: query.clause.map(<[SatLit]>::to_vec),
            answer,
        });
        Ok(answer)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        self.inner.value(lit)
    }

    fn failed(&self, assumption: SatLit) -> bool {
        self.inner.failed(assumption)
    }
}

/// The solver to replay on.
#[derive(Clone, Copy, Debug)]
pub enum Backend {
    /// Our own.
    Embedded,
    /// CaDiCaL.
    Cadical,
}

/// The solver calls of an IC3 run.
pub struct Recording(Vec<(usize, Call)>);

impl Recording {
    /// Runs IC3 to its verdict, or until it has spent a fixed effort.
    pub fn of_ic3(model: &Simplified) -> Recording {
        let (exchange, control) = (Exchange::default(), control().with_allowance(EFFORT));
        let task = Task {
            system: &model.0,
            settings: &Settings::default(),
            control: &control,
            port: exchange.join(),
        };
        let log: Rc<RefCell<Log>> = Rc::default();
        // The calls are wanted however the run ends.
        let _ = ic3::run(
            task,
            ic3::Variant::PLAIN,
            Recorder {
                inner: Embedded::new(&control),
                number: 0,
                log: Rc::clone(&log),
            },
        );
        Recording(log.take().calls)
    }

    /// How many of the calls are queries.
    pub fn queries(&self) -> usize {
        self.0
            .iter()
            .filter(|(_, call)| matches!(call, Call::Ask { .. }))
            .count()
    }

    /// The time spent in queries. Loading the clauses is left out, since CaDiCaL cannot be copied.
    ///
    /// # Panics
    /// If an answer differs from the recorded one.
    pub fn replay(&self, backend: Backend) -> Duration {
        match backend {
            Backend::Embedded => self.replay_on(|| Embedded::new(&control())),
            Backend::Cadical => self.replay_on(|| Cadical::new(&control())),
        }
    }

    fn replay_on<S: Solver>(&self, new_solver: impl Fn() -> S) -> Duration {
        // Each solver with the calls that built it, to build its copies from.
        let mut solvers: Vec<(S, Vec<&Call>)> = vec![(new_solver(), Vec::new())];
        let mut elapsed = Duration::ZERO;
        for (number, call) in &self.0 {
            match call {
                Call::CopyOf(original) => {
                    let (mut copy, history) = (new_solver(), solvers[*original].1.clone());
                    history.iter().for_each(|call| build(&mut copy, call));
                    solvers.push((copy, history));
                }
                Call::Ask {
                    assumptions,
                    clause,
                    answer,
                } => {
                    let query = Query {
                        assumptions,
                        clause: clause.as_deref(),
                        conflict_limit: None,
                    };
                    let started = Instant::now();
                    let replayed = solvers[*number].0.ask(query);
                    elapsed += started.elapsed();
                    assert_eq!(replayed, Ok(*answer));
                }
                _ => {
                    build(&mut solvers[*number].0, call);
                    solvers[*number].1.push(call);
                }
            }
        }
        elapsed
    }
}

fn build(solver: &mut impl Solver, call: &Call) {
    match call {
        // The solvers reserve different numbers of variables for themselves.
        Call::NewVar(lit) => while solver.new_var() < *lit {},
        Call::Clause(clause) => solver.add_clause(clause),
        Call::GateClause(gate, clause) => solver.add_gate_clause(*gate, clause),
        Call::Compact => solver.compact(&|_| false),
        Call::CopyOf(_) | Call::Ask { .. } => {}
    }
}
