//! Linear congruences between latches: parities, sums that wrap, and counters of other bits.
//!
//! They need no words or names. Random walks suggest them, and then each step that leads out of them
//! weakens them, until they are inductive (King and Søndergaard, CAV'08). That also corrects what the
//! walks have not seen, such as the high bits of a counter.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::collector::Collector;
use super::lattice::{Congruence, Lattice};
use super::samples::{Columns, Samples, next_value};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Simulator};
use crate::logic::Lit;
use crate::transform::prover::{Equivalence, Prover};

/// Finds steps that lead out of some congruences.
struct Stepper<'a> {
    aig: &'a Aig,
    columns: &'a Columns,
    prover: Prover,
    leaves: Vec<Lit>,
    /// The columns before the step and after it.
    states: [Vec<Lit>; 2],
    is_guarded: Lit,
    is_good_step: Lit,
    rng: Rng,
}

impl<'a> Stepper<'a> {
    fn new(aig: &'a Aig, columns: &'a Columns, rng: Rng, control: &Control) -> Stepper<'a> {
        let mut prover = Prover::new(control);
        prover.conflict_limit = control.tuning().congruence_conflicts;
        let gates = &mut prover.circuit;
        let leaves: Vec<Lit> = aig.leaves().map(|_| gates.input()).collect();
        let now = gates.instantiate(aig, leaves.iter().copied());
        let waits = columns.waits_in_init(aig, gates, |lit| now.get(lit));
        let conditions = aig.constraints.iter().copied().chain([!aig.bads[0]]);
        Stepper {
            is_good_step: gates.all(conditions.map(|lit| now.get(lit)).chain([waits])),
            is_guarded: gates.all(columns.guards().map(|lit| now.get(lit))),
            states: [
                columns.lits.iter().map(|&lit| now.get(lit)).collect(),
                columns
                    .lits
                    .iter()
                    .map(|&lit| now.get(next_value(aig, lit)))
                    .collect(),
            ],
            aig,
            columns,
            prover,
            leaves,
            rng,
        }
    }

    fn all_hold(&mut self, congruences: &[Congruence], step: usize) -> Lit {
        let gates = &mut self.prover.circuit;
        let each = (congruences.iter()).map(|own| own.build(gates, &self.states[step]));
        let each: Vec<Lit> = each.collect();
        gates.all(each)
    }

    /// Successors that break some of the congruences, which are sorted by length. `None` if none is quickly
    /// found.
    fn escape(&mut self, congruences: &[Congruence]) -> Result<Option<Samples>, Stopped> {
        let before = self.all_hold(congruences, 0);
        let inside = self.prover.circuit.implies(self.is_guarded, before);
        let premise = self.prover.circuit.and(inside, self.is_good_step);
        // Constants and equalities are many, and easy enough to ask about together.
        let short = congruences.partition_point(|own| own.variable_terms().len() <= 2);
        let (short, long) = congruences.split_at(short);
        for group in [short].into_iter().chain(long.chunks(1)) {
            let after = self.all_hold(group, 1);
            let escapes = self.prover.circuit.and(premise, !after);
            if self.prover.compare(escapes, Lit::FALSE)? == Equivalence::Different {
                return Ok(Some(self.successors()));
            }
        }
        Ok(None)
    }

    fn successors(&mut self) -> Samples {
        let mut simulator = Simulator::new(self.aig);
        for (var, &leaf) in self.aig.leaves().zip(&self.leaves) {
            simulator.set_word(var, self.prover.word(leaf, self.rng.u64(..)));
        }
        simulator.evaluate();
        simulator.advance();
        let mut samples = Samples::new(self.columns);
        samples.record(self.columns, &simulator);
        samples
    }
}

/// Congruences that seem inductive together, unless clauses would do as well.
fn find(
    aig: &Aig,
    columns: &Columns,
    samples: &Samples,
    seed: u64,
    control: &Control,
) -> Result<Vec<Congruence>, Stopped> {
    let tuning = control.tuning();
    let mut rng = Rng::with_seed(seed);
    let Some(spanning) = samples.spanning(control)? else {
        return Ok(Vec::new());
    };
    let mut lattice = Lattice::new(columns.lits.len());
    // Each further state rules out about half of what holds only modulo 4 or more.
    let further = (0..tuning.further_samples).map(|_| rng.usize(..samples.count()));
    for state in spanning.into_iter().chain(further) {
        control.checkpoint()?;
        lattice.admit(&samples.true_columns(state));
    }
    let mut stepper = Stepper::new(aig, columns, rng, control);
    let mut dull: FxHashSet<Congruence> = FxHashSet::default();
    for round in 0.. {
        control.checkpoint()?;
        control.note("congruence_steps", round);
        let mut congruences = lattice.congruences(&columns.ranks);
        congruences.retain(Congruence::is_plain);
        congruences.sort_by_key(|own| own.variable_terms().len());
        let mut long = (congruences.iter().rev()).take_while(|own| own.variable_terms().len() > 2);
        let is_worthwhile = long.any(|own| {
            let is_dull = dull.contains(own) || !samples.are_varied(own, tuning.solutions_per_term);
            dull.extend(is_dull.then(|| own.clone()));
            !is_dull
        });
        if !is_worthwhile || stepper.prover.effort() > tuning.congruence_effort {
            break;
        }
        let Some(successors) = stepper.escape(&congruences)? else {
            return Ok(congruences);
        };
        (0..tuning.successors_per_step)
            .for_each(|state| lattice.admit(&successors.true_columns(state)));
    }
    Ok(Vec::new())
}

/// As an equation between two sums, or as a parity.
fn describe(congruence: &Congruence, name_of: impl Fn(usize) -> String) -> String {
    if congruence.width == 1 {
        let names = (congruence.variable_terms().iter()).map(|&(column, _)| name_of(column));
        let parity = u8::from(congruence.terms[0].0 == 0);
        return format!("({}) == {parity}", Vec::from_iter(names).join(" ^ "));
    }
    let [left, right] = [1, -1].map(|sign: i64| {
        let terms = (congruence.terms.iter()).filter(|(_, own)| own.signum() == sign);
        let summands = terms.map(|&(column, own)| match (column, own.unsigned_abs()) {
            (0, constant) => constant.to_string(),
            (_, 1) => name_of(column),
            (_, factor) => format!("{factor}*{}", name_of(column)),
        });
        let sum = summands.reduce(|sum, summand| sum + " + " + &summand);
        sum.unwrap_or_else(|| "0".to_owned())
    });
    match congruence.is_exact {
        true => format!("{left} == {right}"),
        false => format!("{left} == {right} modulo {}", 1u128 << congruence.width),
    }
}

/// `namer` gives a function that names a latch literal.
pub(super) fn collect<Namer: Fn(Lit) -> String>(
    aig: &Aig,
    namer: impl FnOnce() -> Namer,
    collector: &mut Collector,
    seed: u64,
    control: &Control,
) -> Result<(), Stopped> {
    let tuning = control.tuning();
    let mut columns = Columns::of(aig, tuning.congruence_latches);
    let alive = columns.staying_alive(aig);
    let samples = Samples::from_walks(&alive, &columns, seed, control)?;
    let mut congruences = find(&alive, &columns, &samples, seed, control)?;
    if congruences.is_empty() && tuning.control_latches + 1 < columns.lits.len() {
        let fewer = Columns::of(aig, tuning.control_latches);
        let samples = samples.restricted(&columns, &fewer);
        congruences = find(&alive, &fewer, &samples, seed, control)?;
        columns = fewer;
    }
    control.note("congruences", congruences.len());
    if congruences.is_empty() {
        return Ok(());
    }
    let name_of = namer();
    let is_guarded = collector.gates.all(columns.guards());
    let condition = match Vec::from_iter(columns.guards().map(&name_of)).join(" & ") {
        guards if guards.is_empty() => guards,
        guards => format!(" if {guards}"),
    };
    for congruence in &congruences {
        let text = describe(congruence, |column| name_of(columns.lits[column]));
        let holds = congruence.build(&mut collector.gates, &columns.lits);
        let claim = collector.gates.implies(is_guarded, holds);
        collector.add(claim, Some(text + &condition));
    }
    let waits = columns.waits_in_init(aig, &mut collector.gates, |lit| lit);
    collector.add(waits, None);
    Ok(())
}
