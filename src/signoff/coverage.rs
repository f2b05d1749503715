//! Whether a design's assertions are enough, line by line.
//!
//! The assertions are proved once. That proof then shows which lines it needs, and settles each mutant
//! that leaves it inductive with one query. Only the other mutants get a search, which starts from it,
//! and a trace that kills one is tried on all that are left.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::induction::{Obligations, Premise, add_invariant};
use crate::control::{Control, Stopped};
use crate::driver::{Limits, Options, Verdict, check, check_each};
use crate::error::Error;
use crate::evidence::{Certificate, EarlierProof, Joint, Stimulus};
use crate::ir::{Aig, Builder, Model, PropertyId, Reset};
use crate::logic::Lit;
use crate::verilog::Instrumented;

/// Unless the user says otherwise, a mutant may take this many times as long as the proof did.
const MUTANT_TIME_FACTOR: u32 = 5;
const LEAST_TIME: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum LineStatus {
    /// The proof fails if its values are free.
    Needed,
    /// It can influence an assertion, but the proof holds whatever its values are.
    OutsideCore,
    OutsideCone,
    /// Under the assumptions, it is never in force.
    Unreachable,
    /// A limit ended the search for the core.
    Undecided,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Fate {
    /// With an assertion that fails.
    Killed(PropertyId),
    Survived,
    Unknown,
}

#[derive(Default)]
pub(crate) struct Coverage {
    /// The assertions that count.
    pub(crate) proved: Vec<PropertyId>,
    /// If there is one, nothing else is measured.
    pub(crate) failed: Vec<PropertyId>,
    pub(crate) unknown: Vec<PropertyId>,
    pub(crate) lines: Vec<LineStatus>,
    /// How many lines were neither reached nor shown to be unreachable.
    pub(crate) open_lines: usize,
    pub(crate) fates: Vec<Fate>,
    /// How many mutants left the invariant inductive.
    pub(crate) settled_by_one_query: usize,
    pub(crate) warnings: Vec<String>,
}

pub(crate) struct Plan<'a> {
    pub(crate) options: &'a Options,
    pub(crate) limits: &'a Limits,
    pub(crate) time_per_mutant: Option<Duration>,
    /// Hears what is being done.
    pub(crate) progress: &'a dyn Fn(String),
}

impl Plan<'_> {
    fn options(&self, time: Duration) -> Options {
        Options {
            timeout: Some(time.min(self.limits.time_left())),
            ..self.options.clone()
        }
    }
}

/// The circuit with `bads` only, and with constants for some inputs. Inputs and latches keep their places.
fn specialised(aig: &Aig, constants: &[Option<bool>], bads: &[PropertyId]) -> Aig {
    let mut gates = Builder::new();
    let inputs = Vec::from_iter(aig.input_vars().map(|_| gates.input()));
    let latches = Vec::from_iter(aig.latches.iter().map(|_| gates.latch(Reset::Free)));
    let values = inputs
        .iter()
        .zip(constants)
        .map(|(&input, constant)| constant.map_or(input, Lit::constant));
    let map = gates.instantiate(aig, values.chain(latches.iter().copied()));
    for (&latch, &like) in latches.iter().zip(&aig.latches) {
        gates.connect(latch, like, &map);
    }
    gates.bads = bads
        .iter()
        .map(|&property| map.get(aig.bad(property)))
        .collect();
    gates.constraints = aig.constraints.iter().map(|&lit| map.get(lit)).collect();
    gates.finish()
}

struct Measurement<'a> {
    design: &'a Instrumented,
    plan: &'a Plan<'a>,
    /// By input: false for each switch.
    switches: Vec<Option<bool>>,
}

pub(crate) fn measure_coverage(design: &Instrumented, plan: &Plan<'_>) -> Result<Coverage, Error> {
    let mut switches = vec![None; design.model.aig.inputs];
    let all = design
        .lines
        .iter()
        .map(|line| line.switch)
        .chain(design.mutants.iter().map(|own| own.switch));
    all.for_each(|switch| switches[switch] = Some(false));
    let (measurement, mut coverage) = (
        Measurement {
            design,
            plan,
            switches,
        },
        Coverage::default(),
    );
    let started = Instant::now();
    let Some(certificate) = measurement
        .prove(&mut coverage)?
        .filter(|_| coverage.failed.is_empty())
    else {
        return Ok(coverage);
    };
    let patience = (MUTANT_TIME_FACTOR * started.elapsed()).max(LEAST_TIME);
    measurement.classify_lines(&certificate, patience, &mut coverage)?;
    measurement.try_mutants(
        &certificate,
        plan.time_per_mutant.unwrap_or(patience),
        &mut coverage,
    )?;
    Ok(coverage)
}

impl Measurement<'_> {
    /// With some switches set otherwise than to false.
    fn circuit(&self, changed: &[usize], value: Option<bool>, bads: &[PropertyId]) -> Aig {
        let mut constants = self.switches.clone();
        changed.iter().for_each(|&switch| constants[switch] = value);
        specialised(&self.design.model.aig, &constants, bads)
    }

    /// One certificate for all assertions that it can prove in half of the time.
    fn prove(&self, coverage: &mut Coverage) -> Result<Option<Certificate>, Error> {
        let (whole, plan) = (&self.design.model, self.plan);
        let count = whole.aig.bads.len() - self.design.lines.len();
        let assertions = Vec::from_iter(
            (0..count)
                .filter(|&own| !whole.is_cover(own))
                .map(PropertyId::new),
        );
        if assertions.is_empty() {
            return Err(Error::new(
                "coverage needs an assertion that can fail in a step, and the design has none",
            ));
        }
        (plan.progress)(format!("proving {} assertions", assertions.len()));
        let model = Model::from_aig(self.circuit(&[], None, &assertions));
        let mut joint = Joint::new(&model);
        let mut last: Option<Aig> = None;
        check_each(
            &model,
            &plan.options(plan.limits.time_left() / 2),
            plan.limits.cancel(),
            |number, outcome| {
                coverage.warnings.extend(outcome.warnings);
                let list = match outcome.verdict {
                    Verdict::Safe(certificate) => {
                        // Assertions that were proved together come one after another.
                        if last.as_ref() != Some(&certificate.circuit) {
                            assert!(joint.add(&model, &certificate), "it is in gates");
                            last = Some(certificate.circuit);
                        }
                        &mut coverage.proved
                    }
                    Verdict::Unsafe(_) => &mut coverage.failed,
                    Verdict::Unknown(_) => &mut coverage.unknown,
                };
                list.insert(
                    list.partition_point(|&own| own < assertions[number]),
                    assertions[number],
                );
            },
        )?;
        coverage.warnings.dedup();
        Ok(joint.finish())
    }

    /// The claims are that the assertions hold, and then the conjuncts of the invariant.
    fn obligations(
        &self,
        open: &[usize],
        certificate: &Certificate,
        proved: &[PropertyId],
        control: &Control,
    ) -> Result<Obligations, Stopped> {
        let aig = self.circuit(open, None, proved);
        let mut gates = Builder::extending(&aig);
        let invariant = add_invariant(&mut gates, &aig, certificate);
        gates.bads.extend(invariant.into_iter().map(|claim| !claim));
        Obligations::new(&gates.finish(), open, 1, control)
    }

    /// Which lines must stay intact. The others may all be free at once.
    fn core(
        &self,
        switches: &[usize],
        certificate: &Certificate,
        proved: &[PropertyId],
        control: &Control,
    ) -> Result<Option<Vec<Premise>>, Stopped> {
        let obligations = self.obligations(switches, certificate, proved, control)?;
        let mut induction = obligations.solver(control);
        let claims = Vec::from_iter((0..induction.claim_count()).map(Premise::Claim));
        let intact = (0..switches.len()).map(|line| Premise::Setting(line, false));
        let (goals, offered) = (
            Vec::from_iter(0..proved.len()),
            Vec::from_iter(intact.chain(claims)),
        );
        let core = induction.support(&goals, &offered)?;
        core.map(|core| induction.prune(core, |own| matches!(own, Premise::Setting(..))))
            .transpose()
    }

    fn classify_lines(
        &self,
        certificate: &Certificate,
        patience: Duration,
        coverage: &mut Coverage,
    ) -> Result<(), Error> {
        let (lines, plan) = (&self.design.lines, self.plan);
        (plan.progress)(format!(
            "finding the core of the proof among {} lines",
            lines.len()
        ));
        let switches = Vec::from_iter(lines.iter().map(|line| line.switch));
        let open = self.circuit(&switches, None, &coverage.proved);
        let cone = open.cone_of_influence(open.bads.iter().copied());
        let control = plan
            .limits
            .control((4 * patience).min(plan.limits.time_left() / 3));
        let core = self
            .core(&switches, certificate, &coverage.proved, &control)
            .ok()
            .flatten();
        let status = |(line, &switch): (usize, &usize)| match &core {
            Some(core) if core.contains(&Premise::Setting(line, false)) => LineStatus::Needed,
            _ if !cone[open.input_var(switch).index()] => LineStatus::OutsideCone,
            Some(_) => LineStatus::OutsideCore,
            None => LineStatus::Undecided,
        };
        coverage.lines = switches.iter().enumerate().map(status).collect();

        (plan.progress)("looking for unreachable lines".to_owned());
        let occasions = Vec::from_iter(lines.iter().map(|line| line.occasion));
        let model = Model::from_aig(self.circuit(&[], None, &occasions));
        let options = Options {
            needs_certificate: false,
            needs_trace: false,
            ..plan.options(patience.min(plan.limits.time_left() / 3))
        };
        check_each(
            &model,
            &options,
            plan.limits.cancel(),
            |line, outcome| match outcome.verdict {
                Verdict::Safe(_) => coverage.lines[line] = LineStatus::Unreachable,
                Verdict::Unsafe(_) => {}
                Verdict::Unknown(_) => coverage.open_lines += 1,
            },
        )
    }

    /// Marks the mutants under which the invariant is still inductive, and still implies the assertions.
    fn reuse_invariant(
        &self,
        certificate: &Certificate,
        coverage: &mut Coverage,
        control: &Control,
    ) -> Result<(), Stopped> {
        let switches = Vec::from_iter(self.design.mutants.iter().map(|own| own.switch));
        let obligations = self.obligations(&switches, certificate, &coverage.proved, control)?;
        let mut induction = obligations.solver(control);
        let goals = Vec::from_iter(0..induction.claim_count());
        for (mutant, fate) in coverage
            .fates
            .iter_mut()
            .enumerate()
            .filter(|(_, fate)| **fate == Fate::Unknown)
        {
            let settings = (0..switches.len()).map(|own| Premise::Setting(own, own == mutant));
            let premises =
                Vec::from_iter(settings.chain(goals.iter().map(|&claim| Premise::Claim(claim))));
            if induction.can_fail(&goals, &premises)? == Some(false) {
                *fate = Fate::Survived;
                coverage.settled_by_one_query += 1;
            }
        }
        Ok(())
    }

    fn try_mutants(
        &self,
        certificate: &Certificate,
        patience: Duration,
        coverage: &mut Coverage,
    ) -> Result<(), Error> {
        let (mutants, plan) = (&self.design.mutants, self.plan);
        coverage.fates = vec![Fate::Unknown; mutants.len()];
        (plan.progress)(format!("trying the invariant on {} mutants", mutants.len()));
        // What it leaves open gets a search.
        let _ = self.reuse_invariant(
            certificate,
            coverage,
            &plan.limits.control(plan.limits.time_left() / 2),
        );
        let earlier = EarlierProof {
            circuit: certificate.circuit.clone(),
            names: Vec::new(),
            equalities: certificate.equalities.clone(),
        };
        let switches = Vec::from_iter(mutants.iter().map(|own| own.switch));
        let all_mutants = self.circuit(&switches, None, &coverage.proved);
        let mut hints = None;
        for (position, mutant) in mutants.iter().enumerate() {
            if coverage.fates[position] != Fate::Unknown || plan.limits.exceeded().is_some() {
                continue;
            }
            (plan.progress)(format!(
                "checking mutant {} of {}",
                position + 1,
                mutants.len()
            ));
            let model =
                Model::from_aig(self.circuit(&[mutant.switch], Some(true), &coverage.proved));
            let hints = hints.get_or_insert_with(|| Arc::new(earlier.hints_for(&model)));
            let options = Options {
                hints: Some(Arc::clone(hints)),
                needs_certificate: false,
                ..plan.options(patience)
            };
            match check(&model, &options, plan.limits.cancel())?.verdict {
                Verdict::Safe(_) => coverage.fates[position] = Fate::Survived,
                Verdict::Unsafe(trace) => {
                    coverage.fates[position] = Fate::Killed(coverage.proved[trace.property]);
                    kill_others(&all_mutants, &switches, &trace.stimulus(), coverage);
                }
                Verdict::Unknown(_) => {}
            }
        }
        Ok(())
    }
}

/// Simulates a path on the open mutants, 64 at a time. `switches` are their inputs in `aig`.
fn kill_others(aig: &Aig, switches: &[usize], path: &Stimulus, coverage: &mut Coverage) {
    let open =
        Vec::from_iter((0..switches.len()).filter(|&own| coverage.fates[own] == Fate::Unknown));
    for mutants in open.chunks(u64::BITS as usize) {
        let mut simulator = path.first_step(aig);
        let mut alive = u64::MAX;
        for (step, inputs) in path.inputs.iter().enumerate() {
            simulator.set_inputs(inputs);
            for &switch in switches {
                simulator.set_bit(aig.input_var(switch), false);
            }
            for (run, &mutant) in mutants.iter().enumerate() {
                simulator.set_word(aig.input_var(switches[mutant]), 1 << run);
            }
            if step == 0 {
                simulator.reset();
            }
            simulator.evaluate();
            alive &= simulator.constrained();
            for (&bad, &property) in aig.bads.iter().zip(&coverage.proved) {
                let failing = alive & simulator.word(bad);
                alive &= !failing;
                for run in (0..mutants.len()).filter(|run| failing >> run & 1 == 1) {
                    coverage.fates[mutants[run]] = Fate::Killed(property);
                }
            }
            simulator.advance();
        }
    }
}
