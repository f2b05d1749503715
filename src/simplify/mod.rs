//! Simplification, shared by all engines. Each pass has a file, a work budget and a way back.

mod classes;
mod correspondence;
mod hunt;
mod known;
mod latches;
mod prover;
mod rebuild;
mod reduction;
mod resets;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use reduction::Reduction;

use crate::aig::{Aig, LitMap};
use crate::control::{Control, Stopped};
use crate::evidence::{Certificate, Stimulus};
use crate::logic::Lit;
use crate::options::{Engine, Options, Technique};
use classes::Classes;
use rebuild::Merge;
use reduction::Stage;

/// A pass that helps can make room for the others, but later rounds rarely find much, so their
/// budgets are divided.
const ROUND_DIVISORS: [u64; 2] = [1, 8];
/// The budgets of the passes that call a solver: a fixed part, and a part for each gate.
const SWEEPING_EFFORT: u64 = 2_000_000;
const CORRESPONDENCE_EFFORT: u64 = 15_000_000;
const EFFORT_PER_GATE: u64 = 30;

/// The model as given, in the form that a system needs. Its inputs and latches keep their
/// variables; reset functions add one latch at the end.
pub(crate) fn whole<'a>(model: &'a Aig, properties: &[usize]) -> Reduction<'a> {
    let mut reduction = Reduction::selecting(model, properties);
    if let Some(stage) = resets::free_reset_functions(reduction.aig()) {
        reduction.push(stage);
    }
    reduction
}

/// The passes that take linear time. `proved` certifies other properties of the model.
pub(crate) fn structural<'a>(
    model: &'a Aig,
    properties: &[usize],
    proved: &[Certificate],
    options: &Options,
) -> Reduction<'a> {
    let mut reduction = Reduction::selecting(model, properties);
    if let Some(stage) = known::assume_proved(reduction.aig(), proved) {
        reduction.push(stage);
    }
    let unmerged = LitMap::identity(reduction.aig().var_count());
    reduction.push(rebuild::merge(
        reduction.aig(),
        &unmerged,
        options.uses(Technique::Cone),
    ));
    if let Some(stage) = resets::free_reset_functions(reduction.aig()) {
        reduction.push(stage);
    }
    reduction
}

/// The passes that simulate or call a solver. A stimulus is a failure that they came across, in
/// the circuit as `reduction` leaves it.
pub(crate) fn semantic(
    reduction: &mut Reduction<'_>,
    options: &Options,
    control: &Control,
) -> Result<Option<Stimulus>, Stopped> {
    if takes_simulated_failure(options) {
        let max_length = options
            .max_depth
            .map_or(usize::MAX, |depth| depth.saturating_add(1));
        if let Some(failure) = hunt::hunt(reduction.aig(), max_length, options.seed, control)? {
            return Ok(Some(failure));
        }
    }
    merge_signals(reduction, options, control).map(|()| None)
}

/// Runs the merging passes in turn until none finds more.
fn merge_signals(
    reduction: &mut Reduction<'_>,
    options: &Options,
    control: &Control,
) -> Result<(), Stopped> {
    let mut passes = vec![
        Technique::Latches,
        Technique::Sweeping,
        Technique::Correspondence,
    ];
    passes.retain(|&pass| options.uses(pass));
    let mut unchanged_candidates: Option<Classes> = None;
    let mut idle_passes = 0;
    for (divisor, &pass) in ROUND_DIVISORS
        .into_iter()
        .flat_map(|divisor| passes.iter().map(move |pass| (divisor, pass)))
    {
        let aig = reduction.aig();
        if idle_passes == passes.len() || aig.bads[0] == Lit::FALSE {
            break;
        }
        let budget = |base: u64| (base + EFFORT_PER_GATE * aig.var_count() as u64) / divisor;
        let mut candidates = || -> Result<Classes, Stopped> {
            let classes = unchanged_candidates
                .take()
                .map_or_else(|| Classes::from_walks(aig, options.seed, control), Ok)?;
            Ok(unchanged_candidates.insert(classes).clone())
        };
        let merge = match pass {
            Technique::Latches => latches::merge_latches(aig, candidates()?, control)?,
            Technique::Sweeping => {
                sweep::sweep(aig, budget(SWEEPING_EFFORT), options.seed, control)?
            }
            _ => correspondence::correspond(
                aig,
                candidates()?,
                budget(CORRESPONDENCE_EFFORT),
                options.seed,
                control,
            )?,
        };
        idle_passes += 1;
        if let Some(Merge { images, equalities }) = merge {
            reduction.push(Stage {
                equalities,
                ..rebuild::merge(aig, &images, options.uses(Technique::Cone))
            });
            // Correspondence ends at a fixpoint that includes what the other passes can find.
            idle_passes = if pass == Technique::Correspondence {
                passes.len()
            } else {
                1
            };
            unchanged_candidates = None;
        }
    }
    Ok(())
}

/// `bmc` promises a shortest trace, and the paper's engines are there to be studied, so those
/// answer by their own means.
fn takes_simulated_failure(options: &Options) -> bool {
    options.uses(Technique::Simulation)
        && options
            .engines
            .iter()
            .any(|&engine| engine == Engine::Portfolio || engine.is_ic3())
}
