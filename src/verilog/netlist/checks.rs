//! Brings the checks of an old Yosys into the form that later ones write.

use super::{Bit, CellId, Check, Edge, Kind, Netlist, Storage};

impl Netlist<'_> {
    /// Before 0.37, Yosys writes a clocked check as an unclocked one behind two registers, and so
    /// a cycle late.
    pub(super) fn take_checks_out_of_registers(&mut self) {
        for number in 0..self.checks.len() {
            let Check {
                enable,
                condition,
                line,
                ..
            } = self.checks[number];
            let register = |bit: Bit| {
                let cell = &self[bit.driver()?.0];
                let Kind::Storage(Storage {
                    clock: Some(clock), ..
                }) = cell.kind
                else {
                    return None;
                };
                (cell.width == 1).then(|| (clock, cell.inputs.clone()))
            };
            // A marker is the last step of each condition, so no register of the design drives one.
            if let Some(((clock, enable), (_, condition))) =
                register(enable).zip(register(condition))
            {
                let is_reset = enable[0][0];
                let [enable, condition] = [enable, condition].map(|mut inputs| {
                    inputs.reverse();
                    self.add(Kind::Select, inputs, 1, line)[0]
                });
                let reset = (is_reset != Bit::Zero).then_some(Edge {
                    signal: is_reset,
                    is_rising: true,
                });
                self.checks[number] = Check {
                    enable,
                    condition,
                    triggers: reset.into_iter().chain([clock]).collect(),
                    line,
                };
            }
        }
    }

    /// An old Yosys makes the condition of a disabled check `x`, which would cost a needless input.
    pub(super) fn define_disabled_conditions(&mut self) {
        let mut selections: Vec<CellId> = Vec::new();
        self.walk(
            self.checks.iter().map(|check| check.condition),
            |id, pending| {
                if matches!(self[id].kind, Kind::Select | Kind::SelectOneHot) {
                    selections.push(id);
                    pending.extend(self[id].inputs[..2].iter().flatten());
                }
            },
        );
        for id in selections {
            let choices = self.cells[id.index()].inputs[..2].iter_mut().flatten();
            choices
                .filter(|bit| **bit == Bit::Unknown)
                .for_each(|bit| *bit = Bit::One);
        }
    }
}
