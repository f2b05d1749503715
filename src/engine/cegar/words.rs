//! The abstraction of arrays and wide arithmetic, which is an ordinary circuit.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::{Abstraction, Problem};
use crate::control::Stopped;
use crate::encode::System;
use crate::engine::{self, Algorithm, Exchange, Finding, Lifted, Settings, Task, WordTask};
use crate::evidence::Proof;
use crate::logic::Lit;
use crate::transform::{self, Coarse, Refinement, Version, WordAbstraction};
use crate::word::Path;

/// Its proof is one of a version of the abstraction.
type Answer<'v> = Finding<(Box<Coarse>, Version<'v>, Proof), Path>;

pub(crate) struct TrackedCells<'a> {
    task: WordTask<'a>,
    settings: &'a Settings<'a>,
    algorithm: Algorithm,
    /// Set if other workers have the model as gates, so that only a small abstraction is of use.
    has_rival: bool,
    words: WordAbstraction<'a>,
    /// What the last circuit stands for.
    coarse: Option<Box<Coarse>>,
    /// The position of each latch that any of its circuits has had.
    positions: FxHashMap<(String, usize), usize>,
    refinements: usize,
    spurious_length: usize,
    is_stuck: bool,
}

impl<'a> TrackedCells<'a> {
    /// Its circuits are made for `algorithm`.
    pub(crate) fn new(
        task: WordTask<'a>,
        algorithm: Algorithm,
        settings: &'a Settings<'a>,
        has_rival: bool,
    ) -> Self {
        TrackedCells {
            task,
            settings,
            algorithm,
            has_rival,
            words: WordAbstraction::new(task.design),
            coarse: None,
            positions: FxHashMap::default(),
            refinements: 0,
            spurious_length: 0,
            is_stuck: false,
        }
    }

    fn is_worth_a_try(&self) -> bool {
        let tuning = self.task.control.tuning();
        let cells = self.words.tracked_cells();
        match self.has_rival {
            _ if self.is_stuck => false,
            true => cells <= tuning.most_tracked_cells && !self.words.is_exact(),
            false => cells <= tuning.most_tracked_cells * tuning.lone_tracking_factor,
        }
    }

    /// The last spurious trace may be as long as a real one.
    fn give_up<'v>(&self) -> Result<Answer<'v>, Stopped> {
        let task = WordTask {
            max_depth: Some(self.spurious_length.saturating_sub(1)),
            ..self.task
        };
        Ok(
            match task.run(Algorithm::Bmc, Exchange::default().join())? {
                Finding::Unsafe(path) => Finding::Unsafe(path),
                _ => Finding::gave_up("no abstraction that it tried is precise enough"),
            },
        )
    }

    /// Looks for a failure as short as the last spurious one, which spares the simplification.
    fn try_bmc(&self, version: &Version<'_>) -> Result<Finding, Stopped> {
        let last = self.spurious_length.saturating_sub(1);
        let exchange = Exchange::default();
        let task = Task {
            system: &System::new(version.aig().clone(), self.task.control)?,
            settings: &Settings {
                max_depth: Some(last.min(self.task.max_depth.unwrap_or(last))),
                ..Settings::default()
            },
            control: self.task.control,
            port: exchange.join(),
        };
        engine::run(Algorithm::Bmc, task)
    }

    fn simplified<'v>(&mut self, mut version: Version<'v>) -> Result<Problem<'v>, Stopped> {
        let (control, mut facts) = (self.task.control, 0);
        if !self.settings.exact {
            let (merged, merges) = transform::merge_signals(&version, self.settings.seed, control)?;
            version = merged;
            if self.algorithm == Algorithm::Induction
                && let Some(own) = merges.for_induction(&version, control)?
            {
                (version, facts) = (own.version, own.facts);
            }
        }
        control.note("abstract_latches", version.aig().latches.len());
        let mut latches: Vec<Option<Lit>> = Vec::new();
        let coarse = self.coarse.as_ref().expect("it has just been built");
        for (identity, image) in coarse
            .latch_identities()
            .zip(version.latch_images(version.first()))
        {
            let known = self.positions.len();
            let position = *self.positions.entry(identity).or_insert(known);
            latches.resize(self.positions.len(), None);
            latches[position] = image;
        }
        Ok(Problem {
            is_whole: false,
            words: transform::named_words(coarse.aig(), coarse.names()),
            version,
            facts,
            latches,
        })
    }
}

impl<'v> Abstraction<'v> for TrackedCells<'_> {
    type Finding = Lifted<'v>;
    type Answer = Answer<'v>;

    fn build(&mut self) -> Result<ControlFlow<Answer<'v>, Problem<'v>>, Stopped> {
        let control = self.task.control;
        loop {
            control.note("refinements", self.refinements);
            control.note("tracked_cells", self.words.tracked_cells());
            if !self.is_worth_a_try() {
                return self.give_up().map(ControlFlow::Break);
            }
            let coarse = self.coarse.insert(Box::new(self.words.build()));
            let version =
                transform::structural(&Version::owning(coarse.aig().clone()), &[], control)?;
            let failure @ Finding::Unsafe(_) = self.try_bmc(&version)? else {
                return self.simplified(version).map(ControlFlow::Continue);
            };
            if let Some(answer) = self.judge(&version, failure.lift(&version, control)?)? {
                return Ok(ControlFlow::Break(answer));
            }
        }
    }

    fn judge(
        &mut self,
        _: &Version<'v>,
        finding: Lifted<'v>,
    ) -> Result<Option<Answer<'v>>, Stopped> {
        let coarse = self.coarse.take().expect("a finding is about a circuit");
        let trace = match finding {
            Finding::Unsafe(trace) => trace,
            Finding::Safe((version, proof)) => {
                return Ok(Some(Finding::Safe((coarse, version, proof))));
            }
            Finding::Bounded => return Ok(Some(Finding::Bounded)),
            Finding::GaveUp(why) => return Ok(Some(Finding::GaveUp(why))),
        };
        self.spurious_length = trace.inputs.len();
        match self.words.refine(&coarse, &trace, self.task.control)? {
            Refinement::Real(path) => return Ok(Some(Finding::Unsafe(path))),
            Refinement::Finer => self.refinements += 1,
            Refinement::Stuck => self.is_stuck = true,
        }
        Ok(None)
    }
}
