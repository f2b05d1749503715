//! Turns a parsed model into a circuit.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::arithmetic::{Word, Words, complement};
use super::operator::Operator;
use super::parse::{Definition, Node, Operand, Program, State};
use super::products::Products;
use crate::error::{Error, Place};

use crate::ir::{Builder, Layout, Model, Names, Origin, Reset, Variable, find_reset_cycle};
use crate::logic::Lit;

pub(super) fn blast(program: &Program) -> Result<Model, Error> {
    let mut blaster = Blaster {
        builder: Builder::new(),
        words: Vec::new(),
        products: Products::default(),
        names: Names::default(),
        layout: Layout::default(),
        input_count: 0,
        init_lines: Vec::new(),
    };
    for node in &program.nodes {
        let word = blaster.word(node);
        blaster.words.push(word);
    }
    blaster.connect(program);
    let aig = blaster.builder.finish();
    if let Some(latch) = find_reset_cycle(&aig) {
        let place = Place::Line(blaster.init_lines[latch]);
        return Err(Error::at(
            place,
            "the initial values form a cycle through this state",
        ));
    }
    Ok(Model {
        aig,
        names: blaster.names,
        origin: Origin::Btor2(blaster.layout),
    })
}

struct Blaster {
    builder: Builder,
    /// By node.
    words: Vec<Word>,
    products: Products,
    names: Names,
    layout: Layout,
    input_count: usize,
    /// By latch.
    init_lines: Vec<usize>,
}

fn read(words: &[Word], operand: Operand) -> Cow<'_, [Lit]> {
    let word = &words[operand.node];
    if operand.complemented {
        complement(word).into()
    } else {
        word.into()
    }
}

impl Blaster {
    fn word(&mut self, node: &Node) -> Word {
        match &node.definition {
            Definition::Input => {
                let (variable, word) = self.free_variable(node, "input");
                self.layout.inputs.push(variable);
                word
            }
            Definition::State(state) => {
                let (variable, word) = match (state.init, state.next) {
                    (None, None) => self.free_variable(node, "state"),
                    _ => self.register(node, state),
                };
                self.layout.states.push(variable);
                word
            }
            Definition::Constant { bits, complemented } => (0..node.width as u64)
                .map(|position| Lit::constant(bits.bit(position) != *complemented))
                .collect(),
            Definition::Operation {
                operator,
                operands,
                numbers,
            } => {
                let operands: Vec<_> = operands
                    .iter()
                    .map(|&operand| read(&self.words, operand))
                    .collect();
                let operands: Vec<&[Lit]> = operands.iter().map(AsRef::as_ref).collect();
                let words = &mut Words {
                    gates: &mut self.builder,
                };
                let result = operator.apply(words, &operands, numbers);
                match operator {
                    Operator::Mul => self.products.tie(words, operands[0], operands[1], result),
                    _ => result,
                }
            }
        }
    }

    fn inputs(&mut self, name: &str, width: usize) -> (Range<usize>, Word) {
        let positions = self.input_count..self.input_count + width;
        self.input_count += width;
        name_bits(&mut self.names.inputs, name, positions.clone());
        (
            positions,
            (0..width).map(|_| self.builder.input()).collect(),
        )
    }

    fn free_variable(&mut self, node: &Node, kind: &str) -> (Variable, Word) {
        let (inputs, word) = self.inputs(&name_of(node, kind), node.width);
        let variable = Variable {
            symbol: node.symbol.clone(),
            has_init: false,
            latches: 0..0,
            inputs,
        };
        (variable, word)
    }

    fn register(&mut self, node: &Node, state: &State) -> (Variable, Word) {
        let name = name_of(node, "state");
        let latches = self.init_lines.len()..self.init_lines.len() + node.width;
        self.init_lines.resize(latches.end, state.init_line);
        name_bits(&mut self.names.latches, &name, latches.clone());
        let word: Word = latches
            .clone()
            .map(|_| self.builder.latch(Reset::Free))
            .collect();
        let free_bits = if state.next.is_none() { node.width } else { 0 };
        let (inputs, free) = self.inputs(&format!("{name}.next"), free_bits);
        for (&latch, next) in word.iter().zip(free) {
            self.builder.set_next(latch, next);
        }
        let variable = Variable {
            symbol: node.symbol.clone(),
            has_init: state.init.is_some(),
            latches,
            inputs,
        };
        (variable, word)
    }

    fn connect(&mut self, program: &Program) {
        let Blaster {
            builder,
            words,
            names,
            ..
        } = self;
        let value = |operand: Option<Operand>| {
            operand
                .map(|operand| read(words, operand))
                .unwrap_or_default()
        };
        for (node, latches) in program.nodes.iter().zip(words.iter()) {
            if let Definition::State(state) = &node.definition {
                for (&latch, &reset) in latches.iter().zip(value(state.init).iter()) {
                    builder.set_reset(latch, Reset::To(reset));
                }
                for (&latch, &next) in latches.iter().zip(value(state.next).iter()) {
                    builder.set_next(latch, next);
                }
            }
        }
        for (conditions, lits, table) in [
            (&program.bads, &mut builder.bads, &mut names.bads),
            (
                &program.constraints,
                &mut builder.constraints,
                &mut names.constraints,
            ),
        ] {
            for (position, (operand, symbol)) in conditions.iter().enumerate() {
                lits.push(read(words, *operand)[0]);
                table.extend(symbol.clone().map(|symbol| (position, symbol)));
            }
        }
    }
}

/// Every bit repeats its word's name, so without a bound a short file could fill the memory.
const LONGEST_NAME: usize = 256;

fn name_of(node: &Node, kind: &str) -> String {
    match &node.symbol {
        Some(symbol) => symbol.chars().take(LONGEST_NAME).collect(),
        None => format!("{kind}{}", node.id),
    }
}

fn name_bits(table: &mut FxHashMap<usize, String>, name: &str, positions: Range<usize>) {
    if positions.len() == 1 {
        table.insert(positions.start, name.to_owned());
    } else {
        table.extend(
            positions
                .zip(0..)
                .map(|(position, bit)| (position, format!("{name}[{bit}]"))),
        );
    }
}
