//! Operations on decision diagrams that can be cancelled, and that give up when they grow.

use std::cell::Cell;

use biodivine_lib_bdd::{Bdd, BddVariable, op_function};

use crate::control::{Control, Stopped};

/// How many steps an operation takes between two checkpoints.
const STEPS_PER_CHECKPOINT: usize = 4096;

/// Why an operation has no result.
pub(super) enum Halt {
    TooLarge,
    Stopped,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Halt {
        Halt::Stopped
    }
}

/// An operator on what is known of two operands.
type Table = fn(Option<bool>, Option<bool>) -> Option<bool>;

pub(super) struct Diagrams<'a> {
    control: &'a Control,
    /// Those of the running operation. Beyond the limit it is only winding down.
    steps: Cell<usize>,
    limit: usize,
    /// Those of all operations so far.
    pub(super) spent: Cell<usize>,
}

impl<'a> Diagrams<'a> {
    pub(super) fn new(control: &'a Control) -> Diagrams<'a> {
        Diagrams {
            control,
            steps: Cell::new(0),
            spent: Cell::new(0),

            limit: control.tuning().steps_per_diagram_node * control.tuning().largest_diagram,
        }
    }

    /// The library has no way to end an operation, but an operator that answers at once does that.
    fn watched(&self, table: Table) -> impl Fn(Option<bool>, Option<bool>) -> Option<bool> {
        move |a, b| {
            let steps = self.steps.get() + 1;
            let is_stopped =
                steps.is_multiple_of(STEPS_PER_CHECKPOINT) && self.control.checkpoint().is_err();
            self.steps
                .set(if is_stopped { self.limit + 1 } else { steps });
            if steps > self.limit {
                Some(false)
            } else {
                table(a, b)
            }
        }
    }

    fn accept(&self, result: Bdd) -> Result<Bdd, Halt> {
        let steps = self.steps.take();
        self.spent.set(self.spent.get() + steps);
        self.control.spend(steps as u64)?;
        if steps > self.limit {
            Err(Halt::TooLarge)
        } else {
            Ok(result)
        }
    }

    pub(super) fn apply(&self, table: Table, a: &Bdd, b: &Bdd) -> Result<Bdd, Halt> {
        self.accept(Bdd::binary_op(a, b, self.watched(table)))
    }

    pub(super) fn and(&self, a: &Bdd, b: &Bdd) -> Result<Bdd, Halt> {
        self.apply(op_function::and, a, b)
    }

    /// The conjunction, for some values of the variables that `is_hidden` picks.
    pub(super) fn and_exists(
        &self,
        a: &Bdd,
        b: &Bdd,
        is_hidden: impl Fn(BddVariable) -> bool,
    ) -> Result<Bdd, Halt> {
        let (outer, inner) = (
            self.watched(op_function::and),
            self.watched(op_function::or),
        );
        self.accept(Bdd::binary_op_nested(a, b, is_hidden, outer, inner))
    }
}
