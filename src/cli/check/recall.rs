//! Finds what an earlier run has left in the folder of `--out`. All of it is checked before it counts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::arguments::CheckArguments;
use crate::cli::output;
use crate::driver::{Engine, Limits, Options, Settled, Verdict};
use crate::ir::{Model, PropertyId};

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

/// The verdicts whose evidence is still valid. That takes at most half of the time.
pub(super) fn recall(
    model: &Model,
    properties: &[PropertyId],
    arguments: &CheckArguments,
    options: &Options,
    limits: &Limits,
) -> Vec<Settled> {
    let (Some(cex), Some(cert), true) = (
        &arguments.cex,
        &arguments.cert,
        is_wanted(arguments, options),
    ) else {
        return Vec::new();
    };
    let control = limits.control(limits.time_left() / 2);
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
    for (file, proved) in by_file
        .into_iter()
        .filter(|_| arguments.invariant.is_none())
    {
        let certificate = model.recall_certificate(&file, &proved, &control);
        known.extend(certificate.map(|own| Settled::recalled(&proved, Verdict::Safe(own))));
    }
    known
}
