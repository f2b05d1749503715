//! Looks for a step that no path gets through, because of its constraints.
//!
//! Only a solver's refutation raises the alarm. A path that loops shows that there is none to raise.

use crate::control::{Control, Stopped};
use crate::encode::{Start, System, Unroller};
use crate::ir::{Aig, Model, PropertyId};
use crate::logic::Lit;
use crate::sat::{Cadical, Query, SatLit, Solver};
use crate::smt::WordSolver;
use crate::transform::{self, Version};
use crate::word::{Design, TermId, Unrolling};

#[derive(Clone, PartialEq, Eq, Debug)]
pub(crate) struct DeadEnd {
    /// The first step through which no path meets all constraints.
    pub(crate) step: usize,
    /// No path meets these through that step. Within the budget, none of them can be spared.
    pub(crate) constraints: Vec<usize>,
}

trait Paths {
    /// Whether some path meets `constraints` through step `last`, or `None` if that is hard to tell.
    /// With `loops` it must then be in the state of the step before `last`, or of step 0, again.
    fn exist(
        &mut self,
        constraints: &[usize],
        last: usize,
        loops: bool,
    ) -> Result<Option<bool>, Stopped>;
}

/// It unrolls about `signals` signals at most, and no step beyond `last`.
pub(crate) fn find_dead_end(
    model: &Model,
    signals: usize,
    last: usize,
    control: &Control,
) -> Result<Option<DeadEnd>, Stopped> {
    let reach = |size: usize| (signals / size.max(1)).max(2).min(last);
    if let Some(words) = model.words().filter(|words| words.written.has_arrays())
        && let Some(design) = &words.rewritten
    {
        let cone = design.cone_of_influence(design.constraints.iter().copied());
        let size =
            control.tuning().signals_per_term * cone.iter().filter(|&&inside| inside).count();
        let states = design
            .variables
            .iter()
            .filter(|own| own.is_state && cone[own.term.index()]);
        let mut paths = WordPaths {
            design,
            states: states.map(|own| own.term).collect(),
            unrolling: Unrolling::from_initial_state(design),
            solver: WordSolver::new(control),
            conflict_limit: Some(control.tuning().vacuity_conflicts),
        };
        return search(&mut paths, design.constraints.len(), reach(size));
    }
    let aig = Aig {
        bads: model.aig.constraints.clone(),
        constraints: Vec::new(),
        ..model.aig.clone()
    };
    let each: Vec<PropertyId> = aig.properties().collect();
    let version = transform::cone_of(&Version::original(&aig, Vec::new()), &[], &each, control)?;
    let system = System::new(version.aig().clone(), control)?;
    let mut paths = BitPaths {
        system: &system,
        steps: Unroller::new(&system, Cadical::plain(control), Start::Initial),
        control,
    };
    // Only reset functions have left a constraint.
    paths.steps.constrain(0);
    search(&mut paths, each.len(), reach(system.aig.var_count()))
}

fn search(paths: &mut impl Paths, count: usize, last: usize) -> Result<Option<DeadEnd>, Stopped> {
    let mut constraints: Vec<usize> = (0..count).collect();
    let (mut earliest, mut step) = (0, 0);
    loop {
        match paths.exist(&constraints, step, false)? {
            Some(false) => break,
            Some(true) if step < last && paths.exist(&constraints, step, true)? != Some(true) => {}
            _ => return Ok(None),
        }
        (earliest, step) = (step + 1, (2 * step).clamp(step + 1, last));
    }
    // From here on there is an answer, which running out of time must not lose.
    let mut ends = |constraints: &[usize], step: usize| {
        paths.exist(constraints, step, false) == Ok(Some(false))
    };
    while earliest < step {
        match earliest.midpoint(step) {
            middle if ends(&constraints, middle) => step = middle,
            middle => earliest = middle + 1,
        }
    }
    for size in (0..count.ilog2() + 1).rev().map(|power| 1 << power) {
        for first in (0..constraints.len()).step_by(size).rev() {
            let rest = [
                &constraints[..first],
                &constraints[constraints.len().min(first + size)..],
            ]
            .concat();
            if ends(&rest, step) {
                constraints = rest;
            }
        }
    }
    Ok(Some(DeadEnd { step, constraints }))
}

struct BitPaths<'a> {
    /// The constraints are its other bad literals.
    system: &'a System,
    steps: Unroller<'a, Cadical>,
    control: &'a Control,
}

impl Paths for BitPaths<'_> {
    fn exist(
        &mut self,
        constraints: &[usize],
        last: usize,
        loops: bool,
    ) -> Result<Option<bool>, Stopped> {
        let lits: Vec<Lit> = constraints
            .iter()
            .map(|&number| self.system.other_bads[number])
            .collect();
        let (steps, mut assumptions): (_, Vec<SatLit>) = (&mut self.steps, Vec::new());
        for step in 0..=last {
            self.control.checkpoint()?;
            assumptions.extend(steps.lits(step, &lits));
        }
        if loops {
            let is_closed = steps.solver.new_var();
            for var in self.system.aig.latch_vars() {
                self.control.checkpoint()?;
                let [a, b] =
                    [last.saturating_sub(1), last + 1].map(|step| steps.lit(step, var.lit()));
                steps.solver.add_clause(&[!is_closed, !a, b]);
                steps.solver.add_clause(&[!is_closed, a, !b]);
            }
            assumptions.push(is_closed);
        }
        let conflict_limit = Some(self.control.tuning().vacuity_conflicts);
        steps.solver.ask(Query {
            assumptions: &assumptions,
            clause: None,
            conflict_limit,
        })
    }
}

struct WordPaths<'a> {
    design: &'a Design,
    /// Those that can influence a constraint.
    states: Vec<TermId>,
    unrolling: Unrolling<'a>,
    solver: WordSolver<'a>,
    conflict_limit: Option<u32>,
}

impl Paths for WordPaths<'_> {
    fn exist(
        &mut self,
        constraints: &[usize],
        last: usize,
        loops: bool,
    ) -> Result<Option<bool>, Stopped> {
        let chosen: Vec<TermId> = constraints
            .iter()
            .map(|&number| self.design.constraints[number])
            .collect();
        let terms = &mut self.solver.terms;
        let mut conditions: Vec<TermId> = (0..=last)
            .flat_map(|step| self.unrolling.all_at(terms, step, &chosen))
            .collect();
        for &state in self.states.iter().filter(|_| loops) {
            let [a, b] = [last.saturating_sub(1), last + 1]
                .map(|step| self.unrolling.at(terms, step, state));
            conditions.push(terms.equal(a, b));
        }
        let goal = terms.all(conditions);
        self.solver.solve_within(goal, self.conflict_limit)
    }
}
