//! Latches that remember a model's last steps, so that an invariant can speak of a path
//! (Yu, Biere and Heljanko, CAV'21).
//!
//! A checker must show that each remembered step is the one that was a place nearer before. Were
//! only inputs and latches remembered, it would have to prove two copies of the circuit equal. So
//! every gate with several readers is remembered too, and each claim is about one small tree.

use super::InvariantBuilder;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, LitMap, Node, Reset, Simulator};
use crate::logic::Lit;

/// Steps are counted backwards: age 0 is the present.
pub(crate) struct History {
    signals: Vec<LitMap>,
    happened: Vec<Lit>,
}

impl History {
    /// An upper bound on the latches that each remembered step adds.
    pub(crate) fn latches_per_step(version: &Aig) -> usize {
        let readers = version.reader_counts();
        version.leaves().len()
            + readers[version.first_gate()..]
                .iter()
                .filter(|&&count| count > 1)
                .count()
    }

    /// Adds latches for `length` steps, and claims that those which have happened form a good path
    /// to the present, from an initial state if they are fewer. Only what can influence the
    /// property, the constraints and `watched` is remembered.
    pub(crate) fn record(
        builder: &mut InvariantBuilder,
        version: &Aig,
        length: usize,
        watched: impl IntoIterator<Item = Lit>,
        control: &Control,
    ) -> Result<History, Stopped> {
        let roots = version.bads[..1]
            .iter()
            .chain(&version.constraints)
            .copied();
        let cone = version.cone_of_influence(roots.chain(watched));
        let readers = version.reader_counts();
        // Starting from values that fit together lets the claims about gates hold at all times.
        let mut zeros = Simulator::new(version);
        zeros.evaluate();
        let mut history = History {
            signals: vec![LitMap::identity(version.var_count())],
            happened: vec![Lit::TRUE],
        };
        for age in 1..=length {
            control.checkpoint()?;
            let (later, mut earlier) = (
                &history.signals[age - 1],
                LitMap::identity(version.var_count()),
            );
            for var in version.signals().filter(|var| cone[var.index()]) {
                let computed = match version.node(var) {
                    Node::Gate([a, b]) => Some(builder.gates.and(earlier.get(a), earlier.get(b))),
                    _ => None,
                };
                let signal = computed
                    .filter(|_| readers[var.index()] < 2)
                    .unwrap_or_else(|| {
                        let latch = builder.delay(later.get(var.lit()), zeros.bit(var.lit()));
                        let fits = builder.gates.equal(latch, computed.unwrap_or(latch));
                        builder.claim(fits);
                        latch
                    });
                earlier.set(var, signal);
            }
            let later_happened = history.happened[age - 1];
            let happened = builder.delay(later_happened, false);
            let later_is_first = builder.gates.and(later_happened, !happened);
            let mut good_step = vec![later_happened, !earlier.get(version.bads[0])];
            good_step.extend(version.constraints.iter().map(|&lit| earlier.get(lit)));
            let mut initial: Vec<Lit> = Vec::new();
            for (var, latch) in version.each_latch().filter(|(var, _)| cone[var.index()]) {
                let value = later.get(var.lit());
                good_step.push(builder.gates.equal(value, earlier.get(latch.next)));
                if let Reset::To(reset) = latch.reset {
                    initial.push(builder.gates.equal(value, later.get(reset)));
                }
            }
            builder.claim_if(happened, good_step);
            builder.claim_if(later_is_first, initial);
            history.signals.push(earlier);
            history.happened.push(happened);
        }
        Ok(history)
    }

    pub(crate) fn signals(&self, age: usize) -> &LitMap {
        &self.signals[age]
    }

    /// Whether the path has at least `age` steps before the present.
    pub(crate) fn happened(&self, age: usize) -> Lit {
        self.happened[age]
    }
}
