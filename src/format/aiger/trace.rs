//! AIGER counterexamples.

use crate::evidence::Trace;

pub(crate) fn write(trace: &Trace) -> String {
    let mut text = format!("1\nb{}\n", trace.property);
    for line in std::iter::once(&trace.initial).chain(&trace.inputs) {
        text.extend(line.iter().map(|&value| if value { '1' } else { '0' }));
        text.push('\n');
    }
    text + ".\n"
}
