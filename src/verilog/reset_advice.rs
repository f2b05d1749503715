//! Tells a failure that a reset would probably have prevented.

use crate::evidence::Trace;
use crate::ir::Model;
use crate::word::Simulation;

/// A suggestion of `--reset`, if the trace relies on registers without initial values, and does not
/// start with what looks like the design's reset.
pub(crate) fn reset_advice(model: &Model, trace: &Trace) -> Option<String> {
    let (words, rtl) = model.words().zip(model.rtl())?;
    let (design, reset) = (&words.written, rtl.likely_reset.as_ref()?);
    let roots = match trace.property.checked_sub(design.bads.len()) {
        Some(justice) => words.liveness.justice[justice].clone(),
        None => vec![design.bads[trace.property]],
    };
    let cone = design.cone_of_influence(roots);
    let register = rtl.uninitialised.iter().find(|state| cone[state.index()])?;
    let mut simulation = Simulation::new(design);
    simulation.step(trace.path(words).first()?);
    if simulation.holds(reset.is_active) && trace.inputs.len() > 1 {
        return None;
    }
    let name = &design.variable(design.variable_of(*register)?).name;
    let example = if name.starts_with('$') {
        String::new()
    } else {
        format!(", such as `{name}`")
    };
    Some(format!(
        "a failure starts from registers without initial values{example}, and the design seems to have a reset; to start from that, give --reset '{}'",
        reset.expression
    ))
}
