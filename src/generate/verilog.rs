//! Writes a generated design as Verilog with an assertion, for Yosys's `read -formal`.

use crate::word::{Design, Operator, TermId};

pub(super) fn write(name: &str, design: &Design) -> String {
    let range = |term: TermId| match design.terms.width(term) {
        1 => String::new(),
        width => format!("[{}:0] ", width - 1),
    };
    let mut text = format!("module {name} (\n  input clk");
    for (_, input) in design.of_kind(false) {
        text += &format!(",\n  input {}{}", range(input.term), input.name);
    }
    text += "\n);\n";
    let mut updates = String::new();
    for (_, state) in design.of_kind(true) {
        let [init, next] = [state.init, state.next]
            .map(|term| expression(design, term.expect("it is a register")));
        text += &format!("  reg {}{} = {init};\n", range(state.term), state.name);
        updates += &format!("    {} <= {next};\n", state.name);
    }
    let bad = expression(design, design.bads[0]);
    text + &format!(
        "\n  always @(posedge clk) begin\n{updates}  end\n\n  always @* assert (!{bad});\nendmodule\n"
    )
}

fn expression(design: &Design, id: TermId) -> String {
    let term = design.terms[id];
    if let Some(value) = design.terms.value_of(id) {
        return format!("{}'h{value:x}", term.sort.width);
    }
    let operands: Vec<String> = term
        .operands()
        .iter()
        .map(|&operand| expression(design, operand))
        .collect();
    let sign = match term.operator {
        Operator::Variable(own) => return design.variable(own).name.clone(),
        Operator::Not => return format!("(~{})", operands[0]),
        Operator::Ite => return format!("({} ? {} : {})", operands[0], operands[1], operands[2]),
        Operator::And => " & ",
        Operator::Or => " | ",
        Operator::Xor => " ^ ",
        Operator::Add => " + ",
        Operator::Eq => " == ",
        other => unreachable!("no generated design has {other:?}"),
    };
    format!("({})", operands.join(sign))
}
