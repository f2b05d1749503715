//! Picks the few helper assertions that a proof by induction needs.

use super::candidates::{Candidate, guess};
use super::induction::{Induction, Obligations, Premise, claims_among};
use crate::blast::blast;
use crate::control::{Control, Stopped};
use crate::ir::{Model, PropertyId};

/// If no set is enough, so many are offered.
const MOST_PARTIAL: usize = 8;
/// The claim that is the property. The candidates follow it.
const PROPERTY: usize = 0;

#[derive(Default)]
pub(crate) struct Suggestions {
    /// Expressions in Verilog, each with whether it has been proved. Simulation supports the others.
    pub(crate) helpers: Vec<(String, bool)>,
    /// Whether they are inductive together with the property.
    pub(crate) are_enough: bool,
}

/// For a bad property of a design that is blasted. If `control` ends it, it returns what it has.
pub(crate) fn suggest_helpers(
    model: &Model,
    property: PropertyId,
    seed: u64,
    control: &Control,
) -> Suggestions {
    let mut suggestions = Suggestions::default();
    let _ = search(model, property, seed, &mut suggestions, control);
    suggestions
}

fn search(
    model: &Model,
    property: PropertyId,
    seed: u64,
    best: &mut Suggestions,
    control: &Control,
) -> Result<(), Stopped> {
    let Some((words, rtl)) = model
        .words()
        .filter(|words| words.is_blasted)
        .zip(model.rtl())
    else {
        return Ok(());
    };
    let mut design = words.written.clone();
    let bad = design.bads[property.index()];
    let candidates = guess(&mut design, rtl, bad, seed, control)?;
    let counts = rtl
        .reset
        .map_or(design.terms.ones(1), |reset| reset.is_over);
    design.bads = vec![bad];
    for Candidate { holds, .. } in &candidates {
        let is_fine = design.terms.implies(counts, *holds);
        design.bads.push(design.terms.not(is_fine));
    }
    let aig = blast(&design, &[]).aig;
    let text = |claim: usize| candidates[claim - 1].text.clone();
    // The second step ties each `$past` to what it samples.
    for depth in 1..=2 {
        let obligations = Obligations::new(&aig, &[], depth, control)?;
        let mut induction = obligations.solver(control);
        let proved = induction.inductive_claims()?;
        let offered = Vec::from_iter(proved.iter().map(|&claim| Premise::Claim(claim)));
        if proved.first() == Some(&PROPERTY)
            && let Some(needed) = induction.support(&[PROPERTY], &offered)?
        {
            let enough = |premises: &[Premise]| {
                let mut claims =
                    Vec::from_iter(claims_among(premises).filter(|&claim| claim != PROPERTY));
                claims.sort_unstable();
                Suggestions {
                    helpers: claims
                        .into_iter()
                        .map(|claim| (text(claim), true))
                        .collect(),
                    are_enough: true,
                }
            };
            *best = enough(&needed);
            *best = enough(&induction.prune(needed, |own| own != Premise::Claim(PROPERTY))?);
            return Ok(());
        }
        let chosen = against_failures(&mut induction, &proved)?;
        best.helpers = chosen
            .into_iter()
            .map(|claim| (text(claim), proved.contains(&claim)))
            .collect();
    }
    Ok(())
}

/// Each excludes a counterexample to induction that the earlier ones leave. The proved ones go first.
fn against_failures(
    induction: &mut Induction<'_>,
    proved: &[usize],
) -> Result<Vec<usize>, Stopped> {
    let mut premises = vec![Premise::Claim(PROPERTY)];
    while premises.len() <= MOST_PARTIAL
        && induction.can_fail(&[PROPERTY], &premises)? == Some(true)
    {
        let mut claims = proved.iter().copied().chain(1..induction.claim_count());
        let Some(claim) = claims.find(|&claim| {
            !premises.contains(&Premise::Claim(claim)) && !induction.has_held(claim)
        }) else {
            break;
        };
        premises.push(Premise::Claim(claim));
    }
    Ok(claims_among(&premises[1..]).collect())
}
