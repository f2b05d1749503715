//! Parses BTOR2, checks its sorts, and bounds the circuit's size before any of it is built.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::operator::{Operator, Shape};
use crate::error::{Error, Place};
use crate::format::{MAX_VARIABLES, source};

/// A node, by position in [`Program::nodes`], or its bitwise complement.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) node: usize,
    pub(super) complemented: bool,
}

pub(super) enum Definition {
    Input,
    State(State),
    /// A constant; a negative one is kept as the complement of a small number.
    Constant {
        bits: BigUint,
        complemented: bool,
    },
    Operation {
        operator: Operator,
        operands: Vec<Operand>,
        numbers: Vec<usize>,
    },
}

#[derive(Default)]
pub(super) struct State {
    pub(super) init: Option<Operand>,
    pub(super) init_line: usize,
    pub(super) next: Option<Operand>,
}

pub(super) struct Node {
    pub(super) id: usize,
    pub(super) width: usize,
    pub(super) symbol: Option<String>,
    pub(super) definition: Definition,
}

/// A well-sorted model whose nodes read only earlier ones.
#[derive(Default)]
pub(super) struct Program {
    pub(super) nodes: Vec<Node>,
    pub(super) bads: Vec<(Operand, Option<String>)>,
    pub(super) constraints: Vec<(Operand, Option<String>)>,
}

pub(super) fn parse(text: &[u8]) -> Result<Program, Error> {
    let mut parser = Parser::default();
    for (number, line) in source::lines(text) {
        let code = source::fields(line).take_while(|field| !field.starts_with(b";"));
        let fields: Vec<&[u8]> = code.collect();
        parser.line = number;
        if !fields.is_empty() {
            let outcome = parser.statement(&mut Fields(&fields));
            outcome.map_err(|cause| Error::at(Place::Line(number), cause))?;
        }
    }
    if parser.program.bads.is_empty() {
        let cause = "there is no property to check: the file has no `bad` line";
        return Err(Error::at(Place::Line(parser.line), cause));
    }
    Ok(parser.program)
}

/// What is left of a line.
struct Fields<'a>(&'a [&'a [u8]]);

impl<'a> Fields<'a> {
    fn next(&mut self, what: &str) -> Result<&'a [u8], String> {
        let field = self.0.split_off_first().copied();
        let field = field.ok_or_else(|| format!("the line ends before {what}"))?;
        Ok(before_semicolon(field)
            .inspect(|_| self.0 = &[])
            .unwrap_or(field))
    }

    fn number(&mut self, what: &str) -> Result<usize, String> {
        let field = self.next(what)?;
        source::number(field).ok_or_else(|| expected(what, field))
    }

    /// The optional last field. A `;` is part of it, unless more words show that it opens a
    /// comment.
    fn symbol(&self) -> Result<Option<String>, String> {
        match self.0 {
            [] => Ok(None),
            [symbol] => Ok(Some(source::name(symbol))),
            [symbol, extra, ..] => before_semicolon(symbol)
                .map(|symbol| Some(source::name(symbol)))
                .ok_or_else(|| expected("the end of the line after the symbol", extra)),
        }
    }
}

fn before_semicolon(field: &[u8]) -> Option<&[u8]> {
    let end = field.iter().position(|&byte| byte == b';')?;
    Some(&field[..end])
}

fn expected(what: &str, found: &[u8]) -> String {
    format!("expected {what}, found {}", source::quoted(found))
}

#[derive(Default)]
struct Parser {
    program: Program,
    line: usize,
    id: usize,
    widths_of_sorts: FxHashMap<usize, usize>,
    /// The bits of all nodes and a bound on their gates.
    size: usize,
}

impl Parser {
    fn statement(&mut self, fields: &mut Fields<'_>) -> Result<(), String> {
        let id = fields.number("an id")?;
        if id <= self.id {
            return Err(format!(
                "ids must be positive and increasing, and {id} is not"
            ));
        }
        self.id = id;
        match fields.next("a keyword")? {
            b"sort" => self.declare_sort(fields),
            b"read" | b"write" => Err(ARRAYS.into()),
            b"justice" => Err("liveness is not supported, and this is a justice property".into()),
            b"fair" => Err("liveness is not supported, and this is a fairness constraint".into()),
            keyword @ (b"init" | b"next") => self.connect_state(keyword == b"init", fields),
            keyword @ (b"bad" | b"constraint") => self.condition(keyword == b"bad", fields),
            b"output" => {
                let operand = self.operand(fields)?;
                self.lend_name(operand, fields.symbol()?);
                Ok(())
            }
            keyword => self.declare_node(keyword, fields),
        }
    }

    fn declare_sort(&mut self, fields: &mut Fields<'_>) -> Result<(), String> {
        let width = match fields.next("the kind of sort")? {
            b"bitvec" => fields.number("a width")?,
            b"array" => return Err(ARRAYS.into()),
            other => return Err(expected("`bitvec`", other)),
        };
        if !(1..=MAX_VARIABLES).contains(&width) {
            return Err(format!(
                "a width must be between 1 and the limit of {MAX_VARIABLES}"
            ));
        }
        self.widths_of_sorts.insert(self.id, width);
        fields.symbol().map(drop)
    }

    fn sort(&self, fields: &mut Fields<'_>) -> Result<usize, String> {
        let id = fields.number("a sort")?;
        let width = self.widths_of_sorts.get(&id).copied();
        width.ok_or_else(|| format!("{id} is not a sort defined above"))
    }

    fn operand(&self, fields: &mut Fields<'_>) -> Result<Operand, String> {
        let field = fields.next("an operand")?;
        let negated = field.strip_prefix(b"-");
        let id = source::number(negated.unwrap_or(field));
        let id = id.ok_or_else(|| expected("an operand", field))?;
        let node = self.program.nodes.binary_search_by_key(&id, |node| node.id);
        Ok(Operand {
            node: node.map_err(|_| format!("{id} is not a value defined above"))?,
            complemented: negated.is_some(),
        })
    }

    fn width(&self, operand: Operand) -> usize {
        self.program.nodes[operand.node].width
    }

    fn connect_state(&mut self, is_init: bool, fields: &mut Fields<'_>) -> Result<(), String> {
        let width = self.sort(fields)?;
        let (target, value) = (self.operand(fields)?, self.operand(fields)?);
        let widths = (self.width(target), self.width(value));
        let node = &mut self.program.nodes[target.node];
        let (Definition::State(state), false) = (&mut node.definition, target.complemented) else {
            return Err("the first operand must be a state, without negation".into());
        };
        if widths != (width, width) {
            return Err(format!(
                "the sort has {width} bits, the state {} and the value {}",
                widths.0, widths.1
            ));
        }
        let (keyword, slot) = if is_init {
            state.init_line = self.line;
            ("init", &mut state.init)
        } else {
            ("next", &mut state.next)
        };
        if slot.replace(value).is_some() {
            return Err(format!("state {} has a second `{keyword}`", node.id));
        }
        fields.symbol().map(drop)
    }

    fn condition(&mut self, is_bad: bool, fields: &mut Fields<'_>) -> Result<(), String> {
        let operand = self.operand(fields)?;
        if let width @ 2.. = self.width(operand) {
            return Err(format!("a condition must have one bit, not {width}"));
        }
        let Program {
            bads, constraints, ..
        } = &mut self.program;
        if is_bad { bads } else { constraints }.push((operand, fields.symbol()?));
        Ok(())
    }

    /// Yosys often names a register only on an `output` of it, or an extension by no bits.
    fn lend_name(&mut self, operand: Operand, symbol: Option<String>) {
        let own = &mut self.program.nodes[operand.node].symbol;
        if own.is_none() && !operand.complemented {
            *own = symbol;
        }
    }

    fn declare_node(&mut self, keyword: &[u8], fields: &mut Fields<'_>) -> Result<(), String> {
        let small = |value: u8, complemented| Definition::Constant {
            bits: value.into(),
            complemented,
        };
        let width = self.sort(fields);
        let definition = match keyword {
            b"input" => Definition::Input,
            b"state" => Definition::State(State::default()),
            b"zero" => small(0, false),
            b"one" => small(1, false),
            b"ones" => small(0, true),
            b"const" => constant(fields.next("the digits")?, 2, width.clone()?)?,
            b"constd" => constant(fields.next("the digits")?, 10, width.clone()?)?,
            b"consth" => constant(fields.next("the digits")?, 16, width.clone()?)?,
            _ => {
                let unknown = || format!("{} is not a BTOR2 keyword", source::quoted(keyword));
                let (shape, operator) = Operator::named(keyword).ok_or_else(unknown)?;
                self.operation(shape, operator, width.clone()?, fields)?
            }
        };
        let width = width?;
        let is_variable = matches!(definition, Definition::Input | Definition::State(_));
        self.grow(width * if is_variable { NAMED_BIT_COST } else { 1 })?;
        self.program.nodes.push(Node {
            id: self.id,
            width,
            symbol: fields.symbol()?,
            definition,
        });
        Ok(())
    }

    fn operation(
        &mut self,
        shape: Shape,
        operator: Operator,
        width: usize,
        fields: &mut Fields<'_>,
    ) -> Result<Definition, String> {
        let (operand_count, number_count) = shape.arity();
        let operands = (0..operand_count).map(|_| self.operand(fields));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let numbers = (0..number_count).map(|_| fields.number("a number of bits"));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        let widths: Vec<usize> = operands
            .iter()
            .map(|&operand| self.width(operand))
            .collect();
        let result = shape.width(&widths, &numbers).map_err(|lack| {
            format!("the operator needs {lack}, but the operands have widths {widths:?}")
        })?;
        if result != width {
            return Err(format!(
                "the result has {result} bits, but the sort has {width}"
            ));
        }
        if shape == Shape::Extension && numbers == [0] {
            self.lend_name(operands[0], fields.symbol()?);
        }
        self.grow(operator.gate_bound(widths[operand_count - 1]))?;
        Ok(Definition::Operation {
            operator,
            operands,
            numbers,
        })
    }

    fn grow(&mut self, amount: usize) -> Result<(), String> {
        self.size = self.size.saturating_add(amount);
        if self.size > MAX_VARIABLES {
            return Err(format!(
                "bit-blasting could need more than the limit of {MAX_VARIABLES} bits and gates"
            ));
        }
        Ok(())
    }
}

/// A bit of an input or state carries a name, and so takes the memory of several gates.
const NAMED_BIT_COST: usize = 10;

const ARRAYS: &str =
    "arrays are not supported, only bit-vectors; in Yosys, `memory_map` removes them";

fn constant(field: &[u8], radix: u32, width: usize) -> Result<Definition, String> {
    let negative = field.strip_prefix(b"-").filter(|_| radix == 10);
    let digits = negative.unwrap_or(field);
    if radix == 2 && digits.len() != width {
        return Err(format!(
            "the constant has {} digits, but the sort has {width} bits",
            digits.len()
        ));
    }
    let too_large = || {
        format!(
            "the constant {} does not fit in {width} bits",
            source::quoted(field)
        )
    };
    let malformed = || expected(&format!("a constant in base {radix}"), field);
    if !digits
        .iter()
        .all(|&digit| char::from(digit).is_digit(radix))
    {
        return Err(malformed());
    }
    // Conversion takes quadratic time, so hopeless lengths are turned away before it.
    if digits.iter().skip_while(|&&digit| digit == b'0').count() > width {
        return Err(too_large());
    }
    let magnitude = BigUint::parse_bytes(digits, radix).ok_or_else(malformed)?;
    let complemented = negative.is_some() && magnitude != BigUint::ZERO;
    let bits = magnitude - u8::from(complemented);
    if bits.bits() + u64::from(complemented) > width as u64 {
        return Err(too_large());
    }
    Ok(Definition::Constant { bits, complemented })
}
