//! Simplification, shared by all engines. Each pass has a file, a work budget and a way back.

mod known;
mod rebuild;
mod reduction;
mod resets;

pub(crate) use reduction::Reduction;

use crate::aig::{Aig, LitMap};
use crate::control::{Control, Stopped};
use crate::evidence::{Certificate, Stimulus};
use crate::options::{Options, Technique};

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
    _reduction: &mut Reduction<'_>,
    _options: &Options,
    control: &Control,
) -> Result<Option<Stimulus>, Stopped> {
    control.checkpoint()?;
    Ok(None)
}
