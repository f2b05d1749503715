//! Holds what evidence shows for the first front end's model against the present one.

use std::time::Duration;

use crate::control::Cancel;
use crate::driver::{Options, Verdict, check_each};
use crate::error::Error;
use crate::ir::rtl::Treatment;
use crate::ir::{Model, PropertyId};

const PATIENCE: Duration = Duration::from_secs(30);

/// In the numbers of the first front end.
pub(crate) enum Claim {
    AllHold,
    Hold(Vec<PropertyId>),
    Fail(Vec<PropertyId>),
}

/// The properties of `present` that one of `earlier` may be. Without a label, it is known only by
/// the last line of its statement, and ours by the first.
fn counterparts(earlier: &Model, property: PropertyId, present: &Model) -> Vec<usize> {
    let split = |source: &String| {
        source
            .rsplit_once(':')
            .and_then(|(file, line)| Some((file.to_owned(), line.parse::<usize>().ok()?)))
    };
    let (name, place) = (
        earlier.property_name(property.index()),
        earlier.names.sources.get(&property.index()).and_then(split),
    );
    let is_of_its_kind = |own: &usize| {
        present.names.covers.contains(own) == earlier.names.covers.contains(&property.index())
    };
    let candidates = || (0..present.aig.bads.len()).filter(is_of_its_kind);
    let named: Vec<usize> = candidates()
        .filter(|&own| present.property_name(own) == name)
        .collect();
    let distance = |own: usize| {
        let ((file, last), (own_file, first)) =
            (place.as_ref()?, split(present.names.sources.get(&own)?)?);
        last.checked_sub(first).filter(|_| *file == own_file)
    };
    let nearest = candidates().filter_map(distance).min();
    match named.is_empty() {
        true => candidates()
            .filter(|&own| nearest.is_none() || distance(own) == nearest)
            .collect(),
        false => named,
    }
}

/// Fails if the present model contradicts the claim. False if it could not be decided in time.
pub(crate) fn confirm(claim: &Claim, earlier: &Model, present: &Model) -> Result<bool, Error> {
    let wrong = |what: String| {
        Error::new(format!(
            "the evidence is for a model that an earlier release of Picket made wrongly: {what}; check the design again"
        ))
    };
    let groups: Vec<Vec<usize>> = match claim {
        Claim::AllHold => {
            let statements = present.rtl().into_iter().flat_map(|rtl| &rtl.statements);
            let count = statements
                .filter(|own| !matches!(own.treatment, Treatment::Assumed | Treatment::Skipped))
                .count();
            if count > earlier.property_count() {
                return Err(wrong(format!(
                    "it has {} of the design's {count} properties",
                    earlier.property_count()
                )));
            }
            vec![(0..present.property_count()).collect()]
        }
        Claim::Hold(properties) | Claim::Fail(properties) => properties
            .iter()
            .map(|&own| counterparts(earlier, own, present))
            .collect(),
    };
    let mut holds: Vec<Option<bool>> = vec![None; present.property_count()];
    let only = match &groups[..] {
        [group] if group.len() == 1 => Some(group[0]),
        _ => None,
    };
    let options = Options {
        property: only,
        timeout: Some(PATIENCE),
        needs_certificate: false,
        ..Options::default()
    };
    check_each(present, &options, &Cancel::new(), |property, outcome| {
        holds[property] = (!matches!(outcome.verdict, Verdict::Unknown(_)))
            .then_some(matches!(outcome.verdict, Verdict::Safe(_)));
    })?;
    let (claims_to_hold, mut is_decided) = (!matches!(claim, Claim::Fail(_)), true);
    for group in groups {
        let agrees = |own: &usize| holds[*own].map(|holds| holds == claims_to_hold);
        let contrary = group.iter().filter(|own| agrees(own) == Some(false));
        // Of several instances of one statement, the evidence may be about any.
        let is_refuted = contrary.clone().count() == group.len() || matches!(claim, Claim::AllHold);
        if let Some(&own) = contrary.clone().next().filter(|_| is_refuted) {
            let verdict = if claims_to_hold { "fails" } else { "holds" };
            return Err(wrong(format!(
                "in the design, {} {verdict}",
                present.describe_property(PropertyId::new(own))
            )));
        }
        is_decided &= !group.is_empty() && group.iter().all(|own| agrees(own) == Some(true));
    }
    Ok(is_decided)
}
