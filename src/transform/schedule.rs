//! Which transforms run before the engines start, in which order, and with what budgets.

use super::classes::Classes;
use super::reduction::{Pass, Reduction};
use super::{Merges, Transform, Version, retime};
use crate::control::{Control, Stopped};
use crate::evidence::Certificate;
use crate::ir::{Aig, PropertyId};
use crate::logic::{Lit, Var};

/// The original in the form that a system needs. Its inputs and latches keep their variables;
/// reset functions add one latch at the end.
pub(crate) fn as_given<'a>(
    original: &Version<'a>,
    control: &Control,
) -> Result<Version<'a>, Stopped> {
    let (_, properties) = original.question();
    apply_all(
        original,
        [Pass::Select(properties, &[]), Pass::FreeResets],
        control,
    )
}

/// The original after the passes that take linear time. `proved` certifies other properties.
pub(crate) fn structural<'a>(
    original: &Version<'a>,
    proved: &[Certificate],
    control: &Control,
) -> Result<Version<'a>, Stopped> {
    let (_, properties) = original.question();
    let passes = [
        Pass::Select(properties, &[]),
        Pass::AssumeProved(proved),
        Pass::Cone,
        Pass::FreeResets,
    ];
    apply_all(original, passes, control)
}

/// The original with the properties that are not in question as further bad literals.
pub(crate) fn with_other_properties<'a>(
    original: &Version<'a>,
    control: &Control,
) -> Result<Version<'a>, Stopped> {
    let (model, properties) = original.question();
    let others: Vec<PropertyId> = model
        .properties()
        .filter(|other| !properties.contains(other))
        .collect();
    apply_all(
        original,
        [
            Pass::Select(properties, &others),
            Pass::Cone,
            Pass::FreeResets,
        ],
        control,
    )
}

/// The cone of some bad literals, which follow a first that is false. So no later pass assumes one
/// of them.
pub(crate) fn side_by_side<'a>(
    version: &Version<'a>,
    bads: &[PropertyId],
    control: &Control,
) -> Result<Version<'a>, Stopped> {
    apply_all(
        version,
        [Pass::Select(&[], bads), Pass::Cone, Pass::FreeResets],
        control,
    )
}

/// The original with `signals` of an observer as further bad literals.
pub(crate) fn with_observer<'a>(
    original: &Version<'a>,
    observer: &Aig,
    signals: &[Var],
    control: &Control,
) -> Result<Version<'a>, Stopped> {
    let passes = [
        Pass::Select(original.question().1, &[]),
        Pass::Observe(observer, signals),
        Pass::Cone,
        Pass::FreeResets,
    ];
    apply_all(original, passes, control)
}

/// Whether `trial` is enough smaller than `version` to be worth a harder certificate.
pub(super) fn is_worthwhile(trial: &Version<'_>, version: &Version<'_>, control: &Control) -> bool {
    trial.aig().size() as f64 <= control.tuning().worthwhile_size * version.aig().size() as f64
}

pub(super) fn merge_latches(
    version: &mut Version<'_>,
    seed: u64,
    control: &Control,
) -> Result<(), Stopped> {
    let candidates = Classes::from_walks(version.aig(), seed, control)?;
    version
        .advance::<Reduction>(Pass::MergeLatches(candidates), control)
        .map(drop)
}

/// Merges equal gates across steps, if that pays.
pub(super) fn retime(
    version: &mut Version<'_>,
    seed: u64,
    control: &Control,
) -> Result<(), Stopped> {
    let aig = version.aig();
    let twins = retime::find_twins(aig);
    let least = (1.0 - control.tuning().worthwhile_size) * aig.gates.len() as f64;
    if twins.is_empty()
        || (twins.len() as f64) < least
        || aig.reader_counts()[aig.first_gate()..].contains(&0)
    {
        return Ok(());
    }
    let mut trial = apply_all(version, [Pass::AddTwinLatches(&twins)], control)?;
    trial.advance::<Reduction>(
        Pass::Merge(retime::merge(aig, trial.aig(), &twins)),
        control,
    )?;
    merge_latches(&mut trial, seed, control)?;
    if is_worthwhile(&trial, version, control) {
        *version = trial;
    }
    Ok(())
}

fn apply_all<'a, 'p>(
    start: &Version<'a>,
    passes: impl IntoIterator<Item = Pass<'p>>,
    control: &Control,
) -> Result<Version<'a>, Stopped> {
    let mut version = start.clone();
    for pass in passes {
        version.advance::<Reduction>(pass, control)?;
    }
    Ok(version)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Merger {
    Latches,
    Sweeping,
    Correspondence,
}

/// Runs the merging passes in turn, twice at most, until none finds more.
pub(crate) fn merge_signals<'a>(
    start: &Version<'a>,
    seed: u64,
    control: &Control,
) -> Result<(Version<'a>, Merges<'a>), Stopped> {
    let tuning = control.tuning();
    let mergers: Vec<Merger> = [
        (Merger::Latches, tuning.latches),
        (Merger::Sweeping, tuning.sweeping),
        (Merger::Correspondence, tuning.correspondence),
    ]
    .into_iter()
    .filter_map(|(merger, is_on)| is_on.then_some(merger))
    .collect();
    let mut version = start.clone();
    if tuning.retiming {
        retime(&mut version, seed, control)?;
    }
    let mut merges = Merges::starting_at(&version);
    let mut unchanged_candidates: Option<Classes> = None;
    let mut idle_passes = 0;
    for (divisor, &merger) in [1, tuning.second_round_divisor]
        .into_iter()
        .flat_map(|divisor| mergers.iter().map(move |merger| (divisor, merger)))
    {
        let aig = version.aig();
        if idle_passes == mergers.len() || aig.bads.iter().all(|&bad| bad == Lit::FALSE) {
            break;
        }
        let budget = |base: u64| (base + tuning.effort_per_gate * aig.var_count() as u64) / divisor;
        let mut candidates = || -> Result<Classes, Stopped> {
            let classes = unchanged_candidates
                .take()
                .map_or_else(|| Classes::from_walks(aig, seed, control), Ok)?;
            Ok(unchanged_candidates.insert(classes).clone())
        };
        let pass = match merger {
            Merger::Latches => Pass::MergeLatches(candidates()?),
            Merger::Sweeping => Pass::Sweep {
                budget: budget(tuning.sweeping_effort),
                seed,
            },
            Merger::Correspondence => Pass::Correspond {
                candidates: candidates()?,

                budget: budget(tuning.correspondence_effort),
                seed,
            },
        };
        idle_passes += 1;
        if let Some((after, reduction)) = Reduction::apply(pass, aig, control)? {
            merges.record(&reduction, merger == Merger::Correspondence);
            version = version.derive(after, reduction);
            // Correspondence ends at a fixpoint that includes what the other passes can find.
            idle_passes = match merger {
                Merger::Correspondence => mergers.len(),
                _ => 1,
            };
            unchanged_candidates = None;
        }
    }
    Ok((version, merges))
}
