//! CaDiCaL behind the [`Solver`] trait.

use super::{Query, SatLit, Solver};
use crate::control::{Control, Counter, Footprint, Stopped};

/// Rough costs inside CaDiCaL, for telling which worker is the hungriest.
const BYTES_PER_VAR: usize = 250;
const BYTES_PER_CLAUSE: usize = 100;

/// CaDiCaL does not report its work, but it calls back every few decisions.
const EFFORT_PER_CALLBACK: u64 = 500;

/// Lets the scheduler pause or end a search from inside CaDiCaL.
struct Checkpoint(Control);

impl cadical::Callbacks for Checkpoint {
    fn terminate(&mut self) -> bool {
        self.0.spend(EFFORT_PER_CALLBACK).is_err()
    }
}

pub(crate) struct Cadical {
    inner: cadical::Solver<Checkpoint>,
    control: Control,
    var_count: usize,
    footprint: Footprint,
    /// Guards the last temporary clause. Retiring it discards the model, so that waits.
    spent_activation: Option<SatLit>,
}

fn dimacs(lit: SatLit) -> i32 {
    let var = lit.var() as i32 + 1;
    if lit.is_negated() { -var } else { var }
}

impl Cadical {
    pub(crate) fn new(control: &Control) -> Cadical {
        Cadical::from(cadical::Solver::new(), control)
    }

    /// Without inprocessing, which a formula that grows between queries has to undo.
    pub(crate) fn plain(control: &Control) -> Cadical {
        if !control.tuning().plain_unrolling {
            return Cadical::new(control);
        }
        Cadical::from(
            cadical::Solver::with_config("plain").expect("CaDiCaL has this preset"),
            control,
        )
    }

    fn from(mut inner: cadical::Solver<Checkpoint>, control: &Control) -> Cadical {
        control.add(Counter::CadicalSolvers, 1);
        inner.set_callbacks(Some(Checkpoint(control.clone())));
        inner.add_clause([dimacs(SatLit::TRUE)]);
        Cadical {
            inner,
            control: control.clone(),
            var_count: 1,
            footprint: control.footprint(),
            spent_activation: None,
        }
    }

    fn report_size(&mut self) {
        self.footprint
            .set(self.var_count * BYTES_PER_VAR + self.inner.num_clauses() * BYTES_PER_CLAUSE);
    }
}

impl Solver for Cadical {
    fn control(&self) -> &Control {
        &self.control
    }

    fn new_var(&mut self) -> SatLit {
        self.var_count += 1;
        if self.var_count.is_multiple_of(1 << 12) {
            self.report_size();
        }
        SatLit::positive(self.var_count - 1)
    }

    fn add_clause(&mut self, clause: &[SatLit]) {
        self.inner.add_clause(clause.iter().copied().map(dimacs));
    }

    fn ask(&mut self, query: Query<'_>) -> Result<Option<bool>, Stopped> {
        self.control.spend(self.var_count as u64)?;
        self.control.add(Counter::SatCalls, 1);
        self.report_size();
        if let Some(activation) = self.spent_activation.take() {
            self.add_clause(&[!activation]);
        }
        if let Some(clause) = query.clause {
            let activation = self.new_var();
            self.inner
                .add_clause(clause.iter().copied().chain([!activation]).map(dimacs));
            self.spent_activation = Some(activation);
        }
        if let Some(limit) = query.conflict_limit {
            self.inner
                .set_limit("conflicts", i32::try_from(limit).unwrap_or(i32::MAX))
                .expect("CaDiCaL has a conflict limit");
        }
        let assumptions = query
            .assumptions
            .iter()
            .copied()
            .chain(self.spent_activation);
        let answer = self.inner.solve_with(assumptions.map(dimacs));
        if answer.is_none() {
            self.control.checkpoint()?;
        }
        Ok(answer)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        let value = self.inner.value(dimacs(lit).abs())?;
        Some(value != lit.is_negated())
    }

    fn failed(&self, assumption: SatLit) -> bool {
        self.inner.failed(dimacs(assumption))
    }
}
