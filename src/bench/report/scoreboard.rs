//! Judges each run against the expected verdict and the other checkers, and adds up the scores.

use crate::bench::checker::{Checker, Satisfiability};
use crate::bench::results::{Benchmark, Measurement, Results, RunLimits, RunStatus};
use crate::error::Error;

pub(crate) struct Judged<'a> {
    pub run: &'a Measurement,
    /// What speaks against the run's verdict.
    objection: Option<String>,
}

impl<'a> Judged<'a> {
    pub fn new(results: &Results, run: &'a Measurement) -> Judged<'a> {
        Judged {
            run,
            objection: objection(results, run),
        }
    }

    pub fn is_solved(&self) -> bool {
        self.objection.is_none() && stands(self.run)
    }

    pub fn is_fault(&self) -> bool {
        use RunStatus::{Failed, Rejected, Unchecked};
        self.objection.is_some() || matches!(self.run.outcome, Rejected | Unchecked | Failed)
    }

    pub fn status(&self) -> &'static str {
        match self.run.outcome {
            _ if self.objection.is_some() => "disagrees",
            RunStatus::Certified => "certified",
            RunStatus::Claimed => "claimed",
            RunStatus::Rejected => "rejected",
            RunStatus::Unchecked => "unchecked",
            RunStatus::Unknown => "unknown",
            RunStatus::Timeout => "timeout",
            RunStatus::Memout => "memout",
            RunStatus::Failed => "failed",
        }
    }

    pub fn detail(&self) -> &str {
        self.objection.as_deref().unwrap_or(&self.run.detail)
    }
}

fn stands(run: &Measurement) -> bool {
    run.verdict.is_some() && matches!(run.outcome, RunStatus::Certified | RunStatus::Claimed)
}

fn objection(results: &Results, run: &Measurement) -> Option<String> {
    let verdict = run.verdict.filter(|_| stands(run))?;
    let certified = run.outcome == RunStatus::Certified;
    let said = format!(
        "said {}{}",
        verdict.keyword(),
        if certified {
            " with valid evidence"
        } else {
            ""
        }
    );
    if let Some(expected) = results.models.get(&run.model)?.expected {
        return (expected != verdict).then(|| format!("{said}, expected {}", expected.keyword()));
    }
    // With nothing expected, evidence outweighs a bare claim; between equals, both are in doubt.
    let mut others = results
        .checkers
        .iter()
        .filter_map(|other| results.run(&other.name, &run.model));
    let rival = others.find(|other| {
        stands(other)
            && other.verdict != run.verdict
            && (other.outcome == RunStatus::Certified || !certified)
    })?;
    Some(format!("{said}, {} said the opposite", rival.checker))
}

pub(crate) struct ModelRuns<'a> {
    pub model: &'a Benchmark,
    /// One for each checker; `None` where it has not run yet.
    pub cells: Vec<Option<Judged<'a>>>,
}

impl ModelRuns<'_> {
    pub fn solved_by(&self, checker: usize) -> Option<&Measurement> {
        let cell = self.cells[checker].as_ref()?;
        cell.is_solved().then_some(cell.run)
    }

    pub fn solvers(&self) -> impl Iterator<Item = &Measurement> {
        (0..self.cells.len()).filter_map(|checker| self.solved_by(checker))
    }
}

pub(super) const SCORE_TITLES: [&str; 9] = [
    "checker",
    "solved",
    "sat",
    "unsat",
    "certified",
    "unique",
    "PAR-2 s",
    "peak MB",
    "faults",
];

pub(crate) struct Scoreboard<'a> {
    pub limits: RunLimits,
    pub checkers: &'a [Checker],
    pub rows: Vec<ModelRuns<'a>>,
}

impl<'a> Scoreboard<'a> {
    pub fn new(results: &'a Results) -> Result<Scoreboard<'a>, Error> {
        let row = |model: &'a Benchmark| {
            let runs = results
                .checkers
                .iter()
                .map(|checker| results.run(&checker.name, &model.name));
            ModelRuns {
                model,
                cells: runs.map(|run| Some(Judged::new(results, run?))).collect(),
            }
        };
        Ok(Scoreboard {
            limits: results
                .limits
                .ok_or_else(|| Error::new("the results file is empty"))?,
            checkers: &results.checkers,
            rows: results.models.values().map(row).collect(),
        })
    }

    /// The models that every checker has run. Only those can be scored fairly.
    pub fn complete(&self) -> impl Iterator<Item = &ModelRuns<'a>> {
        self.rows
            .iter()
            .filter(|row| row.cells.iter().all(Option::is_some))
    }

    pub fn faults(&self) -> impl Iterator<Item = &Judged<'a>> {
        let cells = self.rows.iter().flat_map(|row| row.cells.iter().flatten());
        cells.filter(|cell| cell.is_fault())
    }

    pub fn solved_by(&self, checker: usize) -> impl Iterator<Item = &Measurement> {
        self.complete()
            .filter_map(move |row| row.solved_by(checker))
    }

    pub fn headline(&self) -> String {
        let scored = self.complete().count();
        let all = self.rows.len();
        let models = match all - scored {
            0 => format!("{all} model{}", if all == 1 { "" } else { "s" }),
            rest => format!("{scored} of {all} models ({rest} not yet run by every checker)"),
        };
        format!("{models}; {}", self.limits)
    }

    /// A checker's line under [`SCORE_TITLES`].
    pub fn score(&self, checker: usize) -> [String; 9] {
        let name = &self.checkers[checker].name;
        let solved = |test: fn(&Measurement) -> bool| {
            self.solved_by(checker).filter(|run| test(run)).count()
        };
        let unique = self
            .complete()
            .filter(|row| row.solved_by(checker).is_some() && row.solvers().count() == 1);
        let cells = self
            .complete()
            .filter_map(|row| row.cells[checker].as_ref());
        [
            name.clone(),
            solved(|_| true).to_string(),
            solved(|run| run.verdict == Some(Satisfiability::Sat)).to_string(),
            solved(|run| run.verdict == Some(Satisfiability::Unsat)).to_string(),
            solved(|run| run.outcome == RunStatus::Certified).to_string(),
            unique.count().to_string(),
            self.par2(checker)
                .map_or("-".to_owned(), |seconds| format!("{seconds:.2}")),
            cells
                .map(|cell| cell.run.megabytes)
                .max()
                .unwrap_or(0)
                .to_string(),
            self.faults()
                .filter(|fault| fault.run.checker == *name)
                .count()
                .to_string(),
        ]
    }

    /// The mean time, with each unsolved model charged twice the limit.
    fn par2(&self, checker: usize) -> Option<f64> {
        let charge = |row: &ModelRuns| {
            row.solved_by(checker)
                .map_or(2.0 * self.limits.seconds, |run| run.seconds)
        };
        let models = self.complete().count();
        (models > 0).then(|| self.complete().map(charge).sum::<f64>() / models as f64)
    }
}
