//! Why a property fails, as text for a terminal and for the report.

use crate::evidence::QuietTrace;
use crate::ir::Model;
use crate::markup::{counted, printable};
use crate::verilog::{Explainer, Explanation, How, SourceLine};

/// A longer list of the values that force a failure is cut off.
const MOST_VALUES: usize = 40;

fn quoted(lines: &[SourceLine], indent: usize) -> impl Iterator<Item = String> {
    lines
        .iter()
        .map(move |line| format!("{:indent$}{}  {}", "", line.place(), line.text))
}

fn chain(explanation: &Explanation) -> Vec<String> {
    let mut lines = Vec::from_iter(quoted(&explanation.statement, 2));
    for (step, operands) in &explanation.operands {
        let values = Vec::from_iter(
            operands
                .iter()
                .map(|(name, value)| format!("{name} = {value}")),
        );
        lines.push(format!("  In step {step}: {}", values.join(", ")));
    }
    if !explanation.chain.is_empty() {
        lines.extend([
            String::new(),
            "Those values came about like this, the nearest causes first:".to_owned(),
        ]);
    }
    for link in &explanation.chain {
        let how = match link.how {
            How::Computed => "",
            How::Loaded => ", loaded in the step before",
            How::Kept => ", kept from the step before",
            How::Initial => ", its initial value",
            How::Uninitialised => ", which has no initial value",
        };
        let others = match link.other_steps.len() {
            0 => String::new(),
            count => format!(
                " (these lines also count in {})",
                counted(count, "other step")
            ),
        };
        lines.push(format!(
            "  Step {}: {} = {}{how}{others}",
            link.step, link.signal, link.value
        ));
        lines.extend(quoted(&link.lines, 6));
    }
    lines.extend((!explanation.is_complete).then(|| "  Further causes are left out.".to_owned()));
    lines.push(String::new());
    lines
}

/// The values that force the failure, under a heading.
pub(in crate::cli) fn forcing_values(
    model: &Model,
    quiet: &QuietTrace,
    heading: &str,
) -> Vec<String> {
    let mut values = model.forcing_values(quiet);
    if let Some(rest @ 2..) = values.len().checked_sub(MOST_VALUES) {
        values.truncate(MOST_VALUES);
        values.push(format!("and {rest} more"));
    }
    let heading = (!values.is_empty()).then(|| heading.to_owned());
    heading
        .into_iter()
        .chain(values.iter().map(|value| format!("  {value}")))
        .collect()
}

/// Ends each line, and keeps names from steering a terminal.
pub(in crate::cli) fn joined(lines: &[String]) -> String {
    lines.iter().map(|line| printable(line) + "\n").collect()
}

pub(in crate::cli) fn explain(
    model: &Model,
    quiet: &QuietTrace,
    explainer: Option<&Explainer<'_>>,
) -> String {
    let explanation = explainer.and_then(|explainer| explainer.explain(model, &quiet.trace));
    let mut lines = explanation.as_ref().map(chain).unwrap_or_default();
    lines.extend(forcing_values(
        model,
        quiet,
        "These values force it, and an x marks a bit that does not matter:",
    ));
    lines.pop_if(|last| last.is_empty());
    joined(&lines)
}
