//! Parses BTOR2, checks its sorts, and bounds the circuit's size before any of it is built.

use rustc_hash::FxHashMap;

use super::fields::{Fields, constant, expected};
use super::operator::{self, Shape};
use crate::blast::gate_bound;
use crate::error::{Error, Place};
use crate::format::{MAX_VARIABLES, source};
use crate::ir::Liveness;
use crate::word::{Design, Operator, Sort, Term, TermId, VariableId};

/// A bit of an input or state carries a name, and so takes the memory of several gates.
const NAMED_BIT_COST: usize = 10;

/// What a file is read as. Some symbols have a meaning in a witness circuit.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Model,
    /// A model that may have no property.
    Goals,
    Witness,
}

/// A well-sorted design, and what else its file says.
#[derive(Default)]
pub(super) struct Parsed {
    pub(super) design: Design,
    /// By variable.
    pub(super) symbols: Vec<Option<String>>,
    /// By variable.
    pub(super) init_lines: Vec<usize>,
    pub(super) bad_names: FxHashMap<usize, String>,
    /// By property, the comment in which Yosys says where the source states it.
    pub(super) sources: FxHashMap<usize, String>,
    pub(super) constraint_names: FxHashMap<usize, String>,
    pub(super) liveness: Liveness<TermId>,
    pub(super) justice_names: FxHashMap<usize, String>,
    pub(super) fairness_names: FxHashMap<usize, String>,
    pub(super) outputs: Vec<(Option<String>, TermId)>,
    pub(super) prophecies: Vec<(VariableId, TermId)>,
    /// The variables of a witness circuit whose symbols name an id of the model, as `=8` does.
    pub(super) mapping: Vec<(VariableId, usize)>,
}

impl Parsed {
    pub(super) fn cycle_through(&self, state: VariableId) -> Error {
        let place = Place::Line(self.init_lines[state.index()]);
        Error::at(place, "the initial values form a cycle through this state")
    }
}

pub(super) fn parse(text: &[u8], role: Role) -> Result<Parsed, Error> {
    let mut parser = Parser {
        role,
        ..Parser::default()
    };
    for (number, line) in source::lines(text) {
        let code = source::fields(line).take_while(|field| !field.starts_with(b";"));
        let fields: Vec<&[u8]> = code.collect();
        parser.line = number;
        if !fields.is_empty() {
            let outcome = parser.statement(&mut Fields(&fields));
            outcome.map_err(|cause| Error::at(Place::Line(number), cause))?;
        }
        if fields.get(1) == Some(&&b"bad"[..])
            && let Some(start) = line.windows(3).position(|part| part == b" ; ")
        {
            let Parsed {
                design, sources, ..
            } = &mut parser.parsed;
            sources.insert(design.bads.len() - 1, source::name(&line[start + 3..]));
        }
    }
    if role == Role::Goals || parser.parsed.liveness.justice.is_empty() {
        // Fairness does not affect safety.
        let parsed = &mut parser.parsed;
        (parsed.liveness, parsed.justice_names, parsed.fairness_names) = Default::default();
    }
    if parser.parsed.design.bads.is_empty()
        && parser.parsed.liveness.justice.is_empty()
        && role != Role::Goals
    {
        let cause =
            "there is no property to check: the file has no `bad` line and no `justice` line";
        return Err(Error::at(Place::Line(parser.line), cause));
    }
    Ok(parser.parsed)
}

#[derive(Default)]
struct Parser {
    parsed: Parsed,
    role: Role,
    line: usize,
    id: usize,
    /// By id. `None` is an array of arrays, which is refused only where it is used.
    sorts: FxHashMap<usize, Option<Sort>>,
    /// By id.
    values: FxHashMap<usize, TermId>,
    complements: FxHashMap<TermId, TermId>,
    /// The bits of all nodes and a bound on their gates. An array counts as one cell.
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
            b"justice" => self.justice(fields),
            keyword @ (b"init" | b"next") => self.connect_state(keyword == b"init", fields),
            keyword @ (b"bad" | b"constraint" | b"fair") => {
                let condition = self.condition(fields)?;
                let Parsed {
                    design,
                    bad_names,
                    constraint_names,
                    liveness,
                    fairness_names,
                    ..
                } = &mut self.parsed;
                let (conditions, names) = match keyword {
                    b"bad" => (&mut design.bads, bad_names),
                    b"fair" => (&mut liveness.fairness, fairness_names),
                    _ => (&mut design.constraints, constraint_names),
                };
                names.extend(fields.symbol()?.map(|name| (conditions.len(), name)));
                conditions.push(condition);
                Ok(())
            }
            b"output" => self.output(fields),
            keyword => {
                let term = self.node(keyword, fields)?;
                self.values.insert(id, term);
                fields.symbol().map(drop)
            }
        }
    }

    fn justice(&mut self, fields: &mut Fields<'_>) -> Result<(), String> {
        let count = fields.number("a number of conditions")?;
        let signals = (0..count)
            .map(|_| self.condition(fields))
            .collect::<Result<Vec<TermId>, String>>()?;
        let Parsed {
            liveness,
            justice_names,
            ..
        } = &mut self.parsed;
        justice_names.extend(fields.symbol()?.map(|name| (liveness.justice.len(), name)));
        liveness.justice.push(signals);
        Ok(())
    }

    fn declare_sort(&mut self, fields: &mut Fields<'_>) -> Result<(), String> {
        let sort = match fields.next("the kind of sort")? {
            b"bitvec" => match fields.number("a width")? {
                width @ 1..=MAX_VARIABLES => Some(Sort::bits(width)),
                _ => {
                    return Err(format!(
                        "a width must be between 1 and the limit of {MAX_VARIABLES}"
                    ));
                }
            },
            b"array" => {
                let parts = [self.declared_sort(fields)?, self.declared_sort(fields)?];
                let [address, element] = parts.map(|part| part.filter(|sort| !sort.is_array()));
                address.zip(element).map(|(address, element)| Sort {
                    address_width: address.width,
                    width: element.width,
                })
            }
            other => return Err(expected("`bitvec` or `array`", other)),
        };
        self.sorts.insert(self.id, sort);
        fields.symbol().map(drop)
    }

    fn declared_sort(&self, fields: &mut Fields<'_>) -> Result<Option<Sort>, String> {
        let id = fields.number("a sort")?;
        let sort = self.sorts.get(&id).copied();
        sort.ok_or_else(|| format!("{id} is not a sort defined above"))
    }

    fn sort(&self, fields: &mut Fields<'_>) -> Result<Sort, String> {
        let nested = || "nested arrays are not supported, and this is an array of arrays".into();
        self.declared_sort(fields)?.ok_or_else(nested)
    }

    fn sort_of(&self, term: TermId) -> Sort {
        self.parsed.design.terms[term].sort
    }

    fn push(&mut self, operator: Operator, sort: Sort, operands: &[TermId]) -> TermId {
        self.parsed
            .design
            .terms
            .push(Term::new(operator, sort, operands))
    }

    fn operand(&mut self, fields: &mut Fields<'_>) -> Result<TermId, String> {
        let field = fields.next("an operand")?;
        let negated = field.strip_prefix(b"-");
        let id = source::number(negated.unwrap_or(field));
        let id = id.ok_or_else(|| expected("an operand", field))?;
        let term =
            *(self.values.get(&id)).ok_or_else(|| format!("{id} is not a value defined above"))?;
        match (negated, self.sort_of(term)) {
            (None, _) => Ok(term),
            (_, sort) if sort.is_array() => Err(format!("{id} is an array, and cannot be negated")),
            (_, sort) => Ok(*self.complements.entry(term).or_insert_with(|| {
                self.parsed
                    .design
                    .terms
                    .push(Term::new(Operator::Not, sort, &[term]))
            })),
        }
    }

    fn condition(&mut self, fields: &mut Fields<'_>) -> Result<TermId, String> {
        let condition = self.operand(fields)?;
        match self.sort_of(condition) {
            Sort::BIT => Ok(condition),
            other => Err(format!("a condition must have one bit, not {other}")),
        }
    }

    fn state(&mut self, fields: &mut Fields<'_>) -> Result<VariableId, String> {
        let (term, design) = (self.operand(fields)?, &self.parsed.design);
        let state = design
            .variable_of(term)
            .filter(|&id| design.variable(id).is_state);
        state.ok_or_else(|| "the first operand must be a state, without negation".into())
    }

    fn connect_state(&mut self, is_init: bool, fields: &mut Fields<'_>) -> Result<(), String> {
        let sort = self.sort(fields)?;
        let (state, mut value) = (self.state(fields)?, self.operand(fields)?);
        if is_init && sort.is_array() && self.sort_of(value) == sort.element() {
            value = self.push(Operator::Fill, sort, &[value]);
        }
        let (own, given) = (self.parsed.design.sort(state), self.sort_of(value));
        if (own, given) != (sort, sort) {
            return Err(format!(
                "the sort has {sort}, the state {own} and the value {given}"
            ));
        }
        let variable = &mut self.parsed.design.variables[state.index()];
        let (keyword, slot) = if is_init {
            self.parsed.init_lines[state.index()] = self.line;
            ("init", &mut variable.init)
        } else {
            ("next", &mut variable.next)
        };
        if slot.replace(value).is_some() {
            return Err(format!("this state has a second `{keyword}`"));
        }
        fields.symbol().map(drop)
    }

    fn output(&mut self, fields: &mut Fields<'_>) -> Result<(), String> {
        let (term, symbol) = (self.operand(fields)?, fields.symbol()?);
        match self.marker(symbol.as_deref()).as_deref() {
            Some([b"prophecy", state]) => {
                let state = self.state(&mut Fields(&[state]))?;
                self.parsed.prophecies.push((state, term));
            }
            _ => {
                self.lend_name(term, symbol.clone());
                self.parsed.outputs.push((symbol.clone(), term));
            }
        }
        Ok(())
    }

    /// The parts of a witness circuit's symbol, such as `difference:7:9`.
    fn marker<'s>(&self, symbol: Option<&'s str>) -> Option<Vec<&'s [u8]>> {
        let symbol = symbol.filter(|_| self.role == Role::Witness)?;
        Some(symbol.split(':').map(str::as_bytes).collect())
    }

    /// Yosys often names a register only on an `output` of it, or an extension by no bits.
    fn lend_name(&mut self, term: TermId, symbol: Option<String>) {
        if let Some((id, symbol)) = self.parsed.design.variable_of(term).zip(symbol) {
            let own = self.parsed.symbols[id.index()].get_or_insert(symbol);
            self.parsed.design.variables[id.index()].name = own.clone();
        }
    }

    fn node(&mut self, keyword: &[u8], fields: &mut Fields<'_>) -> Result<TermId, String> {
        let radix = match keyword {
            b"input" | b"state" => return self.variable(keyword == b"state", fields),
            b"zero" | b"one" | b"ones" | b"constd" => 10,
            b"const" => 2,
            b"consth" => 16,
            _ => {
                let unknown = || format!("{} is not a BTOR2 keyword", source::quoted(keyword));
                let (shape, operator) = operator::named(keyword).ok_or_else(unknown)?;
                return self.operation(shape, operator, fields);
            }
        };
        let sort = self.sort(fields)?;
        if sort.is_array() {
            return Err(format!(
                "a constant is a bit-vector, but the sort has {sort}"
            ));
        }
        self.grow(sort.width)?;
        let digits: &[u8] = match keyword {
            b"zero" => b"0",
            b"one" => b"1",
            b"ones" => b"-1",
            _ => fields.next("the digits")?,
        };
        let value = constant(digits, radix, sort.width)?;
        Ok(self.parsed.design.terms.constant(sort.width, value))
    }

    fn variable(&mut self, is_state: bool, fields: &mut Fields<'_>) -> Result<TermId, String> {
        let (sort, symbol) = (self.sort(fields)?, fields.symbol()?);
        self.grow((sort.address_width + sort.width) * NAMED_BIT_COST)?;
        match self.marker(symbol.as_deref()).as_deref() {
            Some([b"fill", value]) => return self.defined_input(Operator::Fill, sort, &[value]),
            Some([b"difference", a, b]) => {
                return self.defined_input(Operator::Difference, sort, &[a, b]);
            }
            _ => {}
        }
        let own = VariableId::new(self.parsed.design.variables.len());
        if let Some(shared) = self.mapped_id(symbol.as_deref())? {
            self.parsed.mapping.push((own, shared));
        }
        let kind = if is_state { "state" } else { "input" };
        let name = symbol
            .clone()
            .unwrap_or_else(|| format!("{kind}{}", self.id));
        self.parsed.symbols.push(symbol);
        self.parsed.init_lines.push(0);
        let term = self.parsed.design.declare(sort, is_state, name);
        self.parsed.design.variables[own.index()].file_id = self.id;
        Ok(term)
    }

    /// The id in a witness circuit's symbol such as `=8`. As in Cerbtora, any text may follow it.
    fn mapped_id(&self, symbol: Option<&str>) -> Result<Option<usize>, String> {
        let symbol = symbol.filter(|_| self.role == Role::Witness);
        let Some(rest) = symbol.and_then(|symbol| symbol.as_bytes().strip_prefix(b"=")) else {
            return Ok(None);
        };
        let length = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let id = source::number(&rest[..length]);
        id.map(Some)
            .ok_or_else(|| expected("the id of an input or state after `=`", rest))
    }

    fn defined_input(
        &mut self,
        operator: Operator,
        sort: Sort,
        ids: &[&[u8]],
    ) -> Result<TermId, String> {
        let operands = ids.iter().map(|&id| self.operand(&mut Fields(&[id])));
        let operands = operands.collect::<Result<Vec<TermId>, String>>()?;
        let sorts: Vec<Sort> = operands.iter().map(|&id| self.sort_of(id)).collect();
        match sorts[..] {
            [value] if sort.is_array() && value == sort.element() => {}
            [a, b] if a == b && a.is_array() && sort == a.address() => {}
            _ => return Err("the nodes that the symbol names do not fit this sort".into()),
        }
        Ok(self.push(operator, sort, &operands))
    }

    fn operation(
        &mut self,
        shape: Shape,
        operator: Operator,
        fields: &mut Fields<'_>,
    ) -> Result<TermId, String> {
        let sort = self.sort(fields)?;
        let operands = (0..operator.arity()).map(|_| self.operand(fields));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let numbers = (0..shape.number_count()).map(|_| fields.number("a number of bits"));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        let sorts: Vec<Sort> = operands.iter().map(|&id| self.sort_of(id)).collect();
        let result = shape.sort(&sorts, &numbers).map_err(|lack| {
            let sorts: Vec<String> = sorts.iter().map(Sort::to_string).collect();
            format!(
                "the operator needs {lack}, but the operands have {}",
                sorts.join(" and ")
            )
        })?;
        if result != sort {
            return Err(format!("the result has {result}, but the sort has {sort}"));
        }
        if shape == Shape::Extension && numbers == [0] {
            self.lend_name(operands[0], fields.symbol()?);
        }
        let widest = sorts
            .iter()
            .map(|sort| sort.address_width + sort.width)
            .max();
        self.grow(gate_bound(operator, widest.unwrap_or(1)).saturating_add(sort.width))?;
        let operator = match numbers[..] {
            [_, low] => Operator::Slice(low),
            _ => operator,
        };
        Ok(self.push(operator, sort, &operands))
    }

    fn grow(&mut self, amount: usize) -> Result<(), String> {
        self.size = self.size.saturating_add(amount);
        if self.size > MAX_VARIABLES {
            return Err(format!(
                "bit-blasting could need more than the limit of {MAX_VARIABLES} bits and gates: \
                 {} up to this line",
                self.size
            ));
        }
        Ok(())
    }
}
