//! The jobs of the search for one justice property of a circuit.

use super::table;
use crate::certify::repeats_fairly;
use crate::control::{Control, Stopped};
use crate::driver::job::{Duty, Job, Report, Search, recheck};
use crate::driver::table::{Stage, Worker};
use crate::driver::versions::Entry;
use crate::driver::{Reason, Verdict};
use crate::engine::Settings;
use crate::engine::live::{self, Descent, LiveFinding, LiveTask, Pool, Rounds};
use crate::evidence::{Certificate, Lasso, Proof};
use crate::ir::PropertyId;
use crate::logic::Cdnf;
use crate::transform;

/// Deeper lassos are left to the workers that have stabilizers.
const FIRST_LOOK_DEPTH: usize = 40;

/// The original version of `search` has the property's signals as its bad literals.
pub(super) struct LiveSearch<'a> {
    pub(super) search: Search<'a>,
    pub(super) property: PropertyId,
    pub(super) justice: usize,
}

/// A search that fills a free core may start before the job that encodes its version has ended.
fn encoded<'e, 'a>(
    entry: &'e Entry<'a>,
    job: &Job,
    control: &Control,
) -> Result<&'e (Rounds<'a>, Pool), Stopped> {
    if let Some(known) = entry.rounds.get() {
        return Ok(known);
    }
    let rounds = Rounds::new(&entry.version, job.stage == Stage::Simplified, control)?;
    Ok(entry.rounds.get_or_init(|| (rounds, Pool::default())))
}

impl<'a> LiveSearch<'a> {
    pub(super) fn work(&self, job: &Job, control: &Control) -> Result<Report, Stopped> {
        let (search, entry) = (&self.search, self.search.versions.get(job.version));
        let version = &entry.version;
        Ok(match &job.duty {
            // These cut the cone and merge what is equal, which keeps every infinite path.
            Duty::Transform if job.stage == Stage::Simplified => search.publish(
                transform::merge_signals(version, search.options.seed, control)?.0,
                None,
                control,
            ),
            Duty::Transform => search.publish(
                transform::side_by_side(version, version.question().1, control)?,
                None,
                control,
            ),
            Duty::Improve { .. } | Duty::Reuse => Report::Stopped,
            Duty::Encode => {
                encoded(&entry, job, control)?;
                Report::Encoded
            }
            Duty::Search(worker)
                if job.stage == Stage::Structural
                    && search
                        .options
                        .max_depth
                        .is_none_or(|depth| depth > FIRST_LOOK_DEPTH) =>
            {
                match self.run(&entry, job, *worker, Some(FIRST_LOOK_DEPTH), control)? {
                    Verdict::Unknown(_) => Report::Stopped,
                    verdict => Report::Verdict(verdict),
                }
            }
            Duty::Search(worker) => Report::Verdict(self.run(
                &entry,
                job,
                *worker,
                search.options.max_depth,
                control,
            )?),
            Duty::Recheck(verdict) => {
                let result = recheck(search.model, &[self.property], verdict, control);
                control.checkpoint()?;
                Report::Rechecked(result)
            }
        })
    }

    fn run(
        &self,
        entry: &Entry<'a>,
        job: &Job,
        worker: Worker,
        max_depth: Option<usize>,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        let (rounds, shared) = encoded(entry, job, control)?;
        let (options, private) = (self.search.options, Pool::default());
        let task = LiveTask {
            rounds,
            // A basis speaks of the model's latches, not of a monitor's.
            settings: &Settings {
                basis: None,
                max_depth,
                ..self.search.settings(worker)
            },
            control,
            pool: if options.tuning.sharing && !options.exact {
                shared
            } else {
                &private
            },
        };
        Ok(match live::run(table::method(worker, options), task)? {
            LiveFinding::Holds(descent) => Verdict::Safe(self.certificate(*descent, control)?),
            LiveFinding::Fails(Lasso { path, start }) => {
                let (aig, path) = (
                    rounds.version.question().0,
                    rounds.version.lift_stimulus(path, control)?,
                );
                let trace = Lasso { path, start }.trace(
                    aig,
                    &aig.bads,
                    (self.property, self.justice),
                    control,
                )?;
                if let Some(start) = trace.loop_start().filter(|_| !trace.is_checkable()) {
                    let lasso = Lasso {
                        path: trace.stimulus(),
                        start,
                    };
                    let repeats = repeats_fairly(aig, &aig.bads, &lasso, control)?;
                    assert!(repeats, "the lasso replays on the original model");
                }
                Verdict::Unsafe(trace)
            }
            LiveFinding::Bounded(depth) => Verdict::Unknown(Reason::Bounded(depth)),
            LiveFinding::GaveUp(why) => Verdict::Unknown(Reason::GaveUp(why)),
        })
    }

    fn certificate(
        &self,
        Descent {
            version,
            invariant,
            formula,
        }: Descent<'_>,
        control: &Control,
    ) -> Result<Certificate, Stopped> {
        if !self.search.options.needs_certificate {
            return Ok(Certificate {
                is_about_justice: true,
                ..Certificate::without_circuit(Proof::inductive(Cdnf::default()))
            });
        }
        let (invariant, numbers) = (
            version.lift_invariant(invariant, control)?,
            [self.search.model.liveness.fairness.len(), self.justice],
        );
        Ok(Certificate::ranked(
            version.question().0,
            &invariant,
            &formula,
            numbers,
            control.tuning(),
        ))
    }
}
