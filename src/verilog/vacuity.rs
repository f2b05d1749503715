//! Whether the guard of a proved assertion can ever be true. If not, the proof says nothing.

use std::num::NonZeroUsize;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::control::Cancel;
use crate::driver::{Limits, Options, Outcome, Verdict, check_each};
use crate::format::btor2;
use crate::ir::rtl::{PropertyKind, Treatment};
use crate::ir::{Liveness, Model, PropertyId};
use crate::word::{Design, TermId};

/// A search takes this, or half of the time that the run has taken, but at most half of what is left.
const PATIENCE: Duration = Duration::from_secs(2);
/// The same, where the answer decides the exit status.
const STRICT_PATIENCE: Duration = Duration::from_secs(60);

/// The guards of a design's assertions. They are searched together, once a proof needs one.
pub(crate) struct Guards<'a> {
    model: &'a Model,
    is_strict: bool,
    by_property: FxHashMap<PropertyId, TermId>,
    is_reachable: FxHashMap<TermId, bool>,
    /// When the last search ended, counted from the start of the run.
    searched_until: Duration,
}

/// The one whose terms the guards are.
fn design_of(model: &Model) -> Option<&Design> {
    model
        .rtl()?
        .with_guards
        .as_ref()
        .or(Some(&model.words()?.written))
}

impl<'a> Guards<'a> {
    pub(crate) fn of(model: &'a Model, properties: &[PropertyId], is_strict: bool) -> Guards<'a> {
        let statements = model.rtl().into_iter().flat_map(|rtl| &rtl.statements);
        let by_property: FxHashMap<PropertyId, TermId> = statements
            .filter_map(|own| match own.treatment {
                Treatment::Checked {
                    property, guard, ..
                } if own.kind == PropertyKind::Assertion
                    && properties.binary_search(&property).is_ok() =>
                {
                    Some((property, guard))
                }
                _ => None,
            })
            .collect();
        let constant = |&guard: &TermId| Some((guard, design_of(model)?.terms.uniform(guard)?));
        Guards {
            model,
            is_strict,
            is_reachable: by_property.values().filter_map(constant).collect(),
            by_property,
            searched_until: Duration::ZERO,
        }
    }

    /// `None` if the search could not tell in its time.
    pub(crate) fn is_vacuous(&mut self, property: PropertyId, limits: &Limits) -> Option<bool> {
        let Some(&guard) = self.by_property.get(&property) else {
            return Some(false);
        };
        if !self.is_reachable.contains_key(&guard) {
            self.search_if_due(limits);
        }
        self.is_reachable
            .get(&guard)
            .map(|is_reachable| !is_reachable)
    }

    /// For all guards that are open. It searches again only once the run has lasted twice as long.
    pub(crate) fn search_if_due(&mut self, limits: &Limits) {
        let is_known = |guard: &TermId| self.is_reachable.contains_key(guard);
        if self.by_property.values().all(is_known) || limits.elapsed() < 2 * self.searched_until {
            return;
        }
        let patience = if self.is_strict {
            STRICT_PATIENCE
        } else {
            PATIENCE
        };
        self.search(
            patience
                .max(limits.elapsed() / 2)
                .min(limits.time_left() / 2),
        );
        self.searched_until = limits.elapsed();
    }

    fn search(&mut self, time: Duration) -> Option<()> {
        let mut open: Vec<TermId> = self
            .by_property
            .values()
            .copied()
            .filter(|guard| !self.is_reachable.contains_key(guard))
            .collect();
        open.sort_unstable();
        open.dedup();
        let mut design = design_of(self.model)?.clone();
        design.bads.clone_from(&open);
        let options = Options {
            jobs: NonZeroUsize::MIN,
            timeout: Some(time),
            needs_certificate: false,
            needs_trace: false,
            ..Options::default()
        };
        let goals = btor2::of_design(design, Liveness::default()).ok()?;
        let note = |number: usize, outcome: Outcome| match outcome.verdict {
            Verdict::Unknown(_) => {}
            verdict => {
                _ = self
                    .is_reachable
                    .insert(open[number], matches!(verdict, Verdict::Unsafe(_)))
            }
        };
        check_each(&goals, &options, &Cancel::new(), note).ok()
    }
}
