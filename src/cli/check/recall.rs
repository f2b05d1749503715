//! Finds what an earlier run has left in the folder of `--out`. All of it is checked before it counts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;

use super::arguments::CheckArguments;
use crate::cli::output;
use crate::driver::{Engine, Limits, Options, Settled, Verdict};
use crate::ir::{Model, PropertyId};

/// A certificate that takes longer is left to the search. That starts from its lemmas, and can also find
/// a new proof sooner than the checker would finish.
const LONGEST_CHECK: Duration = Duration::from_secs(2);

/// A user who names engines wants to see them run.
fn is_wanted(arguments: &CheckArguments, options: &Options) -> bool {
    arguments.out.is_some()
        && !arguments.fresh
        && options.engines == [Engine::Portfolio]
        && options.excluded_engines.is_empty()
        && !options.exact
}

fn stored(path: &Path, tag: Option<&str>) -> Option<Vec<u8>> {
    std::fs::read(output::regular_target(&output::tagged(path, tag)).ok()??).ok()
}

/// The certificate whose lemmas may still help after an edit.
pub(super) fn earlier_certificate(
    arguments: &CheckArguments,
    options: &Options,
) -> Option<PathBuf> {
    let tag = arguments.shard.map(|shard| shard.tag());
    let path = output::tagged(arguments.cert.as_ref()?, tag.as_deref());
    (is_wanted(arguments, options) && path.is_file() && !output::is_stream(&path)).then_some(path)
}

/// The verdicts whose evidence is still valid. That takes at most half of the time. If there are
/// certificates to check, one thread first does `side_work`.
pub(super) fn recall(
    model: &Model,
    properties: &[PropertyId],
    arguments: &CheckArguments,
    options: &Options,
    limits: &Limits,
    side_work: impl FnOnce(),
) -> Vec<Settled> {
    let (Some(cex), Some(cert), true) = (
        &arguments.cex,
        &arguments.cert,
        is_wanted(arguments, options),
    ) else {
        return Vec::new();
    };
    let deadline = limits.elapsed() + limits.time_left() / 2;
    let time_left = || deadline.saturating_sub(limits.elapsed());
    let control = limits.control(time_left());
    let tag = |property: PropertyId| arguments.all.then(|| model.label(property));
    let mut known: Vec<Settled> = Vec::new();
    // Properties that were proved together have the same file, which is checked once.
    let mut by_file: BTreeMap<Vec<u8>, Vec<PropertyId>> = BTreeMap::new();
    for &property in properties {
        let trace = stored(cex, tag(property).as_deref())
            .and_then(|file| model.recall_trace(&file, property, &control));
        match trace.filter(|trace| {
            options
                .max_depth
                .is_none_or(|depth| trace.inputs.len() - 1 <= depth)
        }) {
            Some(trace) => known.push(Settled::recalled(&[property], Verdict::Unsafe(trace))),
            None if arguments.joint_only => {}
            None => stored(cert, tag(property).as_deref())
                .into_iter()
                .for_each(|file| by_file.entry(file).or_default().push(property)),
        }
    }
    if let Some(file) = earlier_certificate(arguments, options)
        .filter(|_| arguments.joint_only)
        .and_then(|path| stored(&path, None))
    {
        let mut proved = model.proved_by(&file, &control).unwrap_or_default();
        proved.retain(|own| properties.contains(own));
        by_file.extend((!proved.is_empty()).then_some((file, proved)));
    }
    // A file has no lemmas to write out, so that takes a search, which starts from the file.
    if by_file.is_empty() || arguments.invariant.is_some() {
        return known;
    }
    let helpers = by_file.len().min(options.jobs.get() - 1);
    let (files, known) = (Mutex::new(by_file.into_iter()), Mutex::new(known));
    let next_file = || files.lock().next();
    let check_files = || {
        while let Some((file, proved)) = next_file() {
            let mut time = time_left();
            if options.hints.is_some() && model.by_kind(&proved).1.is_empty() {
                time = time.min(LONGEST_CHECK);
            }
            let certificate = model.recall_certificate(&file, &proved, &limits.control(time));
            let settled = certificate.map(|own| Settled::recalled(&proved, Verdict::Safe(own)));
            known.lock().extend(settled);
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // If the system refuses a thread, this one does its work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, check_files);
        }
        side_work();
        check_files();
    });
    let mut known = known.into_inner();
    known.sort_by_cached_key(Settled::property_ids);
    known
}
