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
mod simulation;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use reduction::Reduction;

use crate::aig::{Aig, LitMap};
use crate::control::{Control, Stopped};
use crate::evidence::{Certificate, Stimulus};
use crate::logic::Lit;
use crate::options::{Engine, Options, Technique};
use rebuild::Merge;
use reduction::Stage;

/// A pass that helps can make room for the others, but later rounds rarely find much.
const MAX_ROUNDS: usize = 3;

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
    let mut passes = vec![
        Technique::Latches,
        Technique::Sweeping,
        Technique::Correspondence,
    ];
    passes.retain(|&pass| options.uses(pass));
    if takes_simulated_failure(options) {
        let max_steps = options
            .max_depth
            .map_or(usize::MAX, |depth| depth.saturating_add(1));
        if let Some(failure) = hunt::hunt(reduction.aig(), max_steps, options.seed, control)? {
            return Ok(Some(failure));
        }
    }
    let mut explored = None;
    let mut idle_passes = 0;
    for position in 0.. {
        let aig = reduction.aig();
        if idle_passes >= passes.len()
            || position >= MAX_ROUNDS * passes.len()
            || aig.bads[0] == Lit::FALSE
        {
            break;
        }
        let classes = explored
            .take()
            .map_or_else(|| simulation::candidates(aig, options.seed, control), Ok)?;
        let started = std::time::Instant::now();
        let pass = passes[position % passes.len()];
        let size = aig.var_count() as u64;
        let share = 1 + (position / passes.len()) as u64 * 3;
        let merge = match pass {
            Technique::Latches => latches::merge_latches(aig, classes.clone(), control)?,
            Technique::Sweeping => sweep::sweep(
                aig,
                (knob!("SWB", 2e6) as u64 + 30 * size) / share,
                options.seed,
                control,
            )?,
            _ => correspondence::correspond(
                aig,
                classes.clone(),
                (knob!("SCB", 2e7) as u64 + 30 * size) / share,
                options.seed,
                control,
            )?,
        };
        idle_passes += 1;
        let Some(Merge { images, equalities }) = merge else {
            if knob!("V", 0.0) > 0.0 {
                eprintln!("{pass:?} nothing {:?}", started.elapsed());
            }
            explored = Some(classes);
            continue;
        };
        let stage = Stage {
            equalities,
            ..rebuild::merge(aig, &images, options.uses(Technique::Cone))
        };
        if knob!("V", 0.0) > 0.0 {
            eprintln!(
                "{pass:?} {}/{} -> {}/{} {:?}",
                aig.latches.len(),
                aig.gates.len(),
                stage.aig.latches.len(),
                stage.aig.gates.len(),
                started.elapsed()
            );
        }
        // Correspondence ends at a fixpoint that includes what the other passes can find.
        if pass == Technique::Correspondence {
            idle_passes = passes.len();
        }
        reduction.push(stage);
    }
    Ok(None)
}

/// An engine that was asked for by name answers by its own means, unless it is plain bug hunting
/// that the user wants. `bmc`, for one, promises a shortest trace.
fn takes_simulated_failure(options: &Options) -> bool {
    options.uses(Technique::Simulation)
        && options
            .engines
            .iter()
            .any(|&engine| engine == Engine::Portfolio || engine.is_ic3())
}
