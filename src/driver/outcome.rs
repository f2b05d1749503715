//! The result of a check.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::control::{Control, Counter};
use crate::evidence::{Certificate, Trace};
use crate::ir::PropertyId;

/// The answer, with its evidence for the original model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// No bad state is reachable.
    Safe(Certificate),
    /// A bad state is reachable.
    Unsafe(Trace),
    /// The run ended without an answer.
    Unknown(Reason),
}

impl Verdict {
    /// The competition's word for it: `unsat`, `sat` or `unknown`.
    pub fn word(&self) -> &'static str {
        match self {
            Verdict::Safe(_) => "unsat",
            Verdict::Unsafe(_) => "sat",
            Verdict::Unknown(_) => "unknown",
        }
    }
}

/// Why a run ended without an answer.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Reason {
    /// The cancellation handle was used.
    Cancelled,
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// No property fails in the steps up to and including this one, the depth limit.
    Bounded(usize),
    /// Every engine gave up; the text says why.
    GaveUp(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Cancelled => formatter.write_str("interrupted"),
            Reason::Timeout => formatter.write_str("the time limit was reached"),
            Reason::Memory => formatter.write_str("the memory limit was reached"),
            Reason::Bounded(depth) => write!(
                formatter,
                "no bad state in steps 0 to {depth}, the depth limit"
            ),
            Reason::GaveUp(why) => formatter.write_str(why),
        }
    }
}

/// The work that one engine did.
#[derive(Clone, Default, Debug, Serialize)]
#[non_exhaustive]
pub struct EngineStatistics {
    /// The engine's name.
    pub engine: String,
    /// Its unrolling depth, frame or Kleene step.
    pub depth: u64,
    /// Counterexamples to induction blocked, or Kleene steps.
    pub iterations: u64,
    /// DNF terms computed.
    pub terms: u64,
    /// The terms with more than one literal.
    pub multi_literal_terms: u64,
    /// Calls to a SAT solver.
    pub sat_calls: u64,
    /// Lemmas in its candidate invariant.
    pub lemmas: u64,
    /// How long its threads held a core.
    pub core_seconds: f64,
    #[serde(flatten)]
    pub(crate) notes: BTreeMap<&'static str, serde_json::Value>,
    #[serde(skip)]
    pub(super) has_used_cadical: bool,
}

impl EngineStatistics {
    /// What stands for the engine when the evidence is that of an earlier run.
    pub(crate) const RECALL: &'static str = "recall";

    pub(super) fn of(engine: &str, control: &Control) -> EngineStatistics {
        let counters = control.counters();
        EngineStatistics {
            engine: engine.to_owned(),
            depth: counters.get(Counter::Depth),
            iterations: counters.get(Counter::Iterations),
            terms: counters.get(Counter::Terms),
            multi_literal_terms: counters.get(Counter::MultiLiteralTerms),
            sat_calls: counters.get(Counter::SatCalls),
            lemmas: counters.get(Counter::Lemmas),
            core_seconds: control.time_on_core().as_secs_f64(),
            notes: counters.notes(),
            has_used_cadical: counters.get(Counter::CadicalSolvers) > 0,
        }
    }
}

/// A verdict, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// The statistics of the engine that answered.
    pub winner: Option<EngineStatistics>,
    /// The statistics of every engine that ran.
    pub engines: Vec<EngineStatistics>,
    pub(crate) simplification: Option<EngineStatistics>,
    pub(crate) transformations: Vec<EngineStatistics>,
    /// What the user should know: a vacuous proof, or a worker that failed or was dropped.
    pub warnings: Vec<String>,
    /// How many steps, from step 0 on, were shown to be free of failures.
    pub cleared_steps: usize,
    /// Set if the constraints were found to end every path. A warning names the step and some of them.
    pub vacuous: bool,
}

impl Outcome {
    /// With no account of any work but the winner's.
    pub(crate) fn new(verdict: Verdict, winner: Option<EngineStatistics>) -> Outcome {
        Outcome {
            verdict,
            winner,
            engines: Vec::new(),
            simplification: None,
            transformations: Vec::new(),
            warnings: Vec::new(),
            cleared_steps: 0,
            vacuous: false,
        }
    }

    /// For evidence that failed its recheck. An engine that gives wrong evidence may have cleared
    /// steps wrongly too, so none is claimed.
    pub(super) fn withheld(mut self, cause: impl fmt::Display) -> Outcome {
        self.warnings.push(format!(
            "the evidence failed its recheck, which is a fault in Picket: {cause}"
        ));
        Outcome {
            verdict: Verdict::Unknown(Reason::GaveUp("the evidence failed its recheck".to_owned())),
            winner: None,
            cleared_steps: 0,
            ..self
        }
    }
}

/// One outcome for several properties.
pub(crate) struct Settled {
    /// Each with its cleared steps, or with the step in which it fails on the outcome's trace.
    pub(crate) properties: Vec<(PropertyId, usize)>,
    pub(crate) outcome: Outcome,
    /// Set if the joint certificate has its proof.
    pub(crate) is_joined: bool,
    /// Set if its evidence failed the recheck.
    pub(super) is_withheld: bool,
}

impl Settled {
    pub(super) fn new(properties: Vec<(PropertyId, usize)>, outcome: Outcome) -> Settled {
        Settled {
            properties,
            outcome,
            is_joined: false,
            is_withheld: false,
        }
    }

    /// For evidence of an earlier run, which has been checked.
    pub(crate) fn recalled(properties: &[PropertyId], verdict: Verdict) -> Settled {
        let step = match &verdict {
            Verdict::Unsafe(trace) => trace.inputs.len() - 1,
            _ => 0,
        };
        let winner = EngineStatistics {
            engine: EngineStatistics::RECALL.to_owned(),
            ..EngineStatistics::default()
        };
        Settled::new(
            properties.iter().map(|&own| (own, step)).collect(),
            Outcome::new(verdict, Some(winner)),
        )
    }

    pub(crate) fn property_ids(&self) -> Vec<PropertyId> {
        self.properties
            .iter()
            .map(|&(property, _)| property)
            .collect()
    }

    pub(super) fn withheld(self, cause: impl fmt::Display) -> Settled {
        let properties = self.properties.iter().map(|&(property, _)| (property, 0));
        Settled {
            is_withheld: true,
            ..Settled::new(properties.collect(), self.outcome.withheld(cause))
        }
    }

    /// The outcome that speaks for all `parts`: a failure before an open question, that before a
    /// bounded pass, and that before a proof. Of equals it is the last.
    pub(super) fn least_certain(parts: Vec<Settled>) -> Option<Outcome> {
        let certainty = |part: &Settled| match part.outcome.verdict {
            Verdict::Unsafe(_) => 0,
            Verdict::Unknown(Reason::Bounded(_)) => 2,
            Verdict::Unknown(_) => 1,
            Verdict::Safe(_) => 3,
        };
        let unknown = parts
            .iter()
            .filter(|part| matches!(part.outcome.verdict, Verdict::Unknown(_)));
        let cleared = unknown
            .flat_map(|part| &part.properties)
            .map(|&(_, steps)| steps)
            .min();
        let mut warnings: Vec<String> = Vec::new();
        for warning in parts.iter().flat_map(|part| &part.outcome.warnings) {
            warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
        }
        let outcome = parts.into_iter().rev().min_by_key(certainty)?.outcome;
        Some(Outcome {
            cleared_steps: cleared.unwrap_or(outcome.cleared_steps),
            warnings,
            ..outcome
        })
    }

    pub(super) fn verdict_of(&self, (property, step): (PropertyId, usize)) -> Verdict {
        match &self.outcome.verdict {
            Verdict::Unsafe(trace) => Verdict::Unsafe(trace.cut(property, step)),
            other => other.clone(),
        }
    }

    pub(super) fn into_outcomes(mut self) -> impl Iterator<Item = (PropertyId, Outcome)> {
        let properties = std::mem::take(&mut self.properties);
        properties.into_iter().map(move |(property, step)| {
            let mut outcome = self.outcome.clone();
            match &outcome.verdict {
                Verdict::Unsafe(trace) => {
                    outcome.verdict = Verdict::Unsafe(trace.cut(property, step))
                }
                _ => outcome.cleared_steps = step,
            }
            (property, outcome)
        })
    }
}
