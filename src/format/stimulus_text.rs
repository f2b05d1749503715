//! The inputs and initial values that force a failure, as text.

use crate::evidence::QuietTrace;
use crate::ir::{Model, buses};

/// As Verilog writes it, with `x` for what is open. The lowest bit comes first.
pub(crate) fn literal(bits: &[Option<bool>]) -> String {
    let binary = |bit: &Option<bool>| bit.map_or('x', |value| if value { '1' } else { '0' });
    let digit = |group: &[Option<bool>]| match group.iter().all(Option::is_none) {
        true => Some('x'),
        false => char::from_digit(
            group
                .iter()
                .rev()
                .try_fold(0, |sum, &bit| Some(2 * sum + u32::from(bit?)))?,
            16,
        ),
    };
    match (
        bits,
        bits.chunks(4).rev().map(digit).collect::<Option<String>>(),
    ) {
        ([only], _) => binary(only).to_string(),
        (_, Some(digits)) => format!("{}'h{digits}", bits.len()),
        _ => format!(
            "{}'b{}",
            bits.len(),
            String::from_iter(bits.iter().rev().map(binary))
        ),
    }
}

/// Such as `steps 1 to 3, 7`, for ascending steps.
fn describe_steps(steps: &[usize]) -> String {
    let runs = steps
        .chunk_by(|low, high| low + 1 == *high)
        .map(|run| match run {
            [first, .., last] => format!("{first} to {last}"),
            _ => run[0].to_string(),
        });
    let noun = if steps.len() == 1 { "step" } else { "steps" };
    format!("{noun} {}", Vec::from_iter(runs).join(", "))
}

impl Model {
    /// By input and then latch. The parts of a design's monitors have none.
    fn leaf_names(&self) -> Vec<Option<(String, bool)>> {
        let by_position = |position: usize| match position.checked_sub(self.aig.inputs) {
            Some(latch) => format!("$l{latch}"),
            None => format!("$i{position}"),
        };
        let each = self.source_names().into_iter().enumerate();
        each.map(|(position, alias)| match alias {
            Some(alias) => Some((alias.name.to_owned(), alias.is_inverted)),
            None if self.names.is_open_value(position) => {
                Some((self.names.inputs[&position].clone(), false))
            }
            None => self.rtl().is_none().then(|| (by_position(position), false)),
        })
        .collect()
    }

    /// A line for each value of an input or of an uninitialised register that the failure needs.
    pub(crate) fn forcing_values(&self, quiet: &QuietTrace) -> Vec<String> {
        let (Some(needs), trace) = (&quiet.needs, &quiet.trace) else {
            return Vec::new();
        };
        let names = self.leaf_names();
        let words = |names: &[Option<(String, bool)>]| {
            buses(names.iter().enumerate().filter_map(|(position, name)| {
                name.as_ref()
                    .map(|(name, is_inverted)| (&name[..], (position, *is_inverted)))
            }))
        };
        let value = |bits: &[(usize, bool)], values: &[bool], is_needed: &[bool]| {
            let own = bits.iter().map(|&(position, is_inverted)| {
                is_needed[position].then_some(values[position] != is_inverted)
            });
            Some(Vec::from_iter(own))
                .filter(|own| own.iter().any(Option::is_some))
                .map(|own| literal(&own))
        };
        let (inputs, latches) = names.split_at(self.aig.inputs);
        let mut lines: Vec<String> = Vec::new();
        for (name, bits) in words(latches) {
            let own = value(&bits, &trace.initial, &needs.forcing.initial);
            lines.extend(own.map(|own| format!("{name} = {own} at the start")));
        }
        for (name, bits) in words(inputs) {
            let mut values: Vec<(String, Vec<usize>)> = Vec::new();
            for (step, (all, is_needed)) in
                trace.inputs.iter().zip(&needs.forcing.inputs).enumerate()
            {
                let Some(own) = value(&bits, all, is_needed) else {
                    continue;
                };
                match values.iter_mut().find(|(other, _)| *other == own) {
                    Some((_, steps)) => steps.push(step),
                    None => values.push((own, vec![step])),
                }
            }
            lines.extend(
                values
                    .iter()
                    .map(|(own, steps)| format!("{name} = {own} in {}", describe_steps(steps))),
            );
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_bits_show_as_x() {
        let bits = |text: &str| {
            Vec::from_iter(
                text.chars()
                    .rev()
                    .map(|digit| digit.to_digit(2).map(|own| own == 1)),
            )
        };
        let texts = ["1", "x", "10011", "xxxx0101", "x01"].map(|text| literal(&bits(text)));
        assert_eq!(texts, ["1", "x", "5'h13", "8'hx5", "3'bx01"]);
        assert_eq!(describe_steps(&[0, 1, 2, 5]), "steps 0 to 2, 5");
        assert_eq!(describe_steps(&[4]), "step 4");
    }
}
