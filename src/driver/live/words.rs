//! Justice for models whose arrays are too large to blast, through monitors at the word level.

use crate::control::{Cancel, Control};
use crate::driver::{Engine, Limits, Options, Outcome, Reason, Run, Verdict};
use crate::error::Error;
use crate::evidence::{RoundLimit, Trace};
use crate::format::btor2;
use crate::ir::{Model, PropertyId, WordModel};
use crate::word::{Design, Path};

fn path_of(trace: &Trace, monitored: &Model) -> Path {
    trace.path(monitored.words().expect("it was made of words"))
}

impl Run<'_> {
    /// k-liveness for growing k. Each path with more rounds says how far to look for a lasso.
    pub(super) fn search_live_words(
        &self,
        model: &WordModel,
        properties: &[PropertyId],
        limits: &Limits,
    ) -> Result<Outcome, Error> {
        let ((bads, justice), first_monitor) =
            (self.model.by_kind(properties), model.written.bads.len());
        let asked: Vec<PropertyId> = bads
            .iter()
            .copied()
            .chain((first_monitor..).map(PropertyId::new).take(justice.len()))
            .collect();
        let (mut limit, control) = (
            RoundLimit { rounds: 0, justice },
            Control::standalone(&Cancel::new()),
        );
        let gave_up = |why: &str| Verdict::Unknown(Reason::GaveUp(why.to_owned()));
        while limit.rounds <= RoundLimit::MOST {
            let counted = btor2::unblasted(limit.monitor(model));
            let mut outcome = Run::search_aside(&counted, self.options, &asked, limits)?;
            outcome.cleared_steps = 0;
            match &mut outcome.verdict {
                Verdict::Safe(certificate) => {
                    certificate.is_about_justice = true;
                    certificate
                        .words
                        .iter_mut()
                        .for_each(|words| words.round_limit = Some(limit.clone()));
                }
                Verdict::Unknown(Reason::Bounded(_)) => {
                    outcome.verdict = gave_up("it reached the depth limit")
                }
                Verdict::Unknown(_) => {}
                Verdict::Unsafe(trace) => {
                    let path = path_of(trace, &counted);
                    let failure = match trace.property.checked_sub(first_monitor) {
                        None => Trace::replay_words(model, &path, &bads, &control)
                            .map_err(Error::new)?,
                        Some(position) => {
                            self.find_word_lasso(model, &path, limit.justice[position], limits)?
                        }
                    };
                    let Some(failure) = failure else {
                        limit.rounds = 2 * limit.rounds + 1;
                        continue;
                    };
                    *trace = failure;
                }
            }
            return Ok(outcome);
        }
        Ok(Outcome::new(
            gave_up("the signals recur too often to count"),
            None,
        ))
    }

    /// A lasso in `path`, or else any that is no longer.
    fn find_word_lasso(
        &self,
        model: &WordModel,
        path: &Path,
        justice: usize,
        limits: &Limits,
    ) -> Result<Option<Trace>, Error> {
        let control = Control::standalone(&Cancel::new());
        let lasso_in =
            |path: &Path| Trace::word_lasso(model, path, justice, &control).map_err(Error::new);
        if let Some(lasso) = lasso_in(path)? {
            return Ok(Some(lasso));
        }
        let looping = btor2::unblasted(model.monitored(&[justice], Design::closes_loop));
        let options = Options {
            engines: vec![Engine::Bmc],
            excluded_engines: Vec::new(),
            max_depth: Some(path.len() + 1),
            ..self.options.clone()
        };
        match Run::search_aside(
            &looping,
            &options,
            &[PropertyId::new(model.written.bads.len())],
            limits,
        )?
        .verdict
        {
            Verdict::Unsafe(trace) => lasso_in(&path_of(&trace, &looping)),
            _ => Ok(None),
        }
    }
}
