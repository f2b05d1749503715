//! Cuts stretches out of a long trace while it still fails, 64 trials at a time.

use crate::control::{Control, Stopped};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Simulator, Word};
use crate::logic::Lit;

/// It may evaluate `gates` gates. A path that does not reach `bad` comes back unchanged. Reset
/// functions are not followed, so with those the result may be no path.
pub(crate) fn shorten(
    aig: &Aig,
    bad: Lit,
    mut path: Stimulus,
    gates: usize,
    control: &Control,
) -> Result<Stimulus, Stopped> {
    let mut steps_left = gates / aig.var_count();
    let mut length = path.inputs.len() / 2;
    // Stretches from here on have yet to be tried at this length.
    let mut first = 0;
    while length > 0
        && path.inputs.len() > control.tuning().short_trace
        && steps_left >= path.inputs.len()
    {
        steps_left -= path.inputs.len();
        let room = path.inputs.len().saturating_sub(first + length);
        let spacing = room.div_ceil(64).clamp(1, length);
        let starts: Vec<usize> = (first..first + room).step_by(spacing).take(64).collect();
        match earliest_failure(aig, bad, &path, &starts, length, control)? {
            Some((start, last)) => {
                path.inputs.drain(start..start + length);
                path.inputs.truncate(last + 1);
            }
            None if room > 64 * spacing => first += 64 * spacing,
            None => (length, first) = (length * 2 / 3, 0),
        }
    }
    Ok(path)
}

/// The start of a stretch without which the path fails soonest, and the step in which it does.
fn earliest_failure(
    aig: &Aig,
    bad: Lit,
    path: &Stimulus,
    starts: &[usize],
    length: usize,
    control: &Control,
) -> Result<Option<(usize, usize)>, Stopped> {
    let mut simulator = Simulator::new(aig);
    for ((var, latch), &value) in aig.each_latch().zip(&path.initial) {
        simulator.set_bit(var, latch.reset.constant().unwrap_or(value));
    }
    let lowest = |count: usize| !u64::MAX.unbounded_shl(count as u32);
    let mut alive = lowest(starts.len());
    for (step, (own, later)) in path
        .inputs
        .iter()
        .zip(path.inputs.iter().skip(length))
        .enumerate()
    {
        control.checkpoint()?;
        let has_skipped = lowest(starts.partition_point(|&start| start <= step));
        for (var, (&own, &later)) in aig.input_vars().zip(own.iter().zip(later)) {
            simulator.set_word(
                var,
                u64::constant(own) & !has_skipped | u64::constant(later) & has_skipped,
            );
        }
        simulator.evaluate();
        alive &= simulator.constrained();
        match alive & simulator.word(bad) {
            0 if alive == 0 => break,
            0 => simulator.advance(),
            failing => return Ok(Some((starts[failing.trailing_zeros() as usize], step))),
        }
    }
    Ok(None)
}
