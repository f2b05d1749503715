//! The AIGER reader. It keeps gates one for one, and its memory follows what it has read.

use rustc_hash::FxHashMap;

use super::Encoding;
use super::cursor::Cursor;
use super::header::Header;
use crate::error::{Error, Place};
use crate::format::source;
use crate::ir::{Aig, Latch, Liveness, Names, Numbering, Reset, find_reset_cycle};
use crate::logic::Lit;

/// A model or a witness circuit. It may have no property.
pub(crate) struct AigerFile<'a> {
    pub(crate) aig: Aig,
    pub(crate) liveness: Liveness,
    pub(crate) names: Names,
    pub(crate) numbering: Numbering,
    pub(crate) outputs: Vec<Lit>,
    pub(crate) output_names: FxHashMap<usize, String>,
    /// Stands before the first line of the comments.
    pub(super) comments: Cursor<'a>,
}

impl<'a> AigerFile<'a> {
    pub(crate) fn comment_lines(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let mut cursor = self.comments.clone();
        std::iter::from_fn(move || cursor.line())
    }
}

/// Whether decoded bytes start like an AIGER file.
pub(crate) fn has_header(bytes: &[u8]) -> bool {
    matches!(source::fields(bytes).next(), Some(b"aag" | b"aig"))
}

/// Parses bytes that have been through [`source::decode`].
pub(crate) fn read(bytes: &[u8]) -> Result<AigerFile<'_>, Error> {
    let mut cursor = Cursor::new(bytes);
    let header = Header::read(&mut cursor)?;
    let mut reader = Reader {
        header_place: cursor.place(),
        cursor,
        header,
        numbering: match header.encoding {
            Encoding::Ascii => Numbering::default(),
            Encoding::Binary => Numbering::identity(header.max_var),
        },
    };
    let (aig, liveness, outputs) = reader.circuit()?;
    let (names, output_names) = reader.symbols(aig.bads.len())?;
    Ok(AigerFile {
        aig,
        liveness,
        names,
        outputs,
        output_names,
        numbering: reader.numbering,
        comments: reader.cursor,
    })
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    header: Header,
    header_place: Place,
    numbering: Numbering,
}

impl Reader<'_> {
    /// The outputs come last.
    fn circuit(&mut self) -> Result<(Aig, Liveness, Vec<Lit>), Error> {
        let header = self.header;
        self.inputs()?;
        let latches = (0..header.latches).map(|position| self.latch(position));
        let latches = latches.collect::<Result<Vec<_>, _>>()?;
        let mut signals = Vec::new();
        for (count, section) in [
            (header.outputs, "outputs"),
            (header.bads, "bad states"),
            (header.constraints, "constraints"),
        ] {
            self.section(count, section, &mut signals)?;
        }
        let mut sizes: Vec<usize> = Vec::new();
        for _ in 0..header.justice {
            sizes.extend(self.cursor.numbers::<1>(1, "justice properties")?);
        }
        // A placeholder for each size keeps the signals in step with their lines.
        signals.extend(sizes.iter().map(|_| Lit::FALSE));
        for &size in &sizes {
            self.section(size, "justice signals", &mut signals)?;
        }
        self.section(header.fairness, "fairness constraints", &mut signals)?;
        let gates = (0..header.gates).map(|position| self.gate(position));
        let mut aig = Aig {
            inputs: header.inputs,
            gates: gates.collect::<Result<_, _>>()?,
            latches,
            ..Aig::default()
        };
        if header.encoding == Encoding::Ascii {
            self.renumber(&mut aig, &mut signals)?;
        }
        if let Some(latch) = find_reset_cycle(&aig) {
            return Err(self.error_at_item(latch, "the resets form a cycle through this latch"));
        }
        let (outputs, rest) = signals.split_at(header.outputs);
        let (bads, rest) = rest.split_at(header.bads);
        aig.bads = if header.outputs_are_properties() {
            outputs
        } else {
            bads
        }
        .to_vec();
        aig.constraints = rest[..header.constraints].to_vec();
        let mut rest = rest[header.constraints + header.justice..].iter().copied();
        let justice = sizes
            .iter()
            .map(|&size| rest.by_ref().take(size).collect())
            .collect();
        Ok((
            aig,
            Liveness {
                justice,
                fairness: rest.collect(),
            },
            outputs.to_vec(),
        ))
    }

    fn section(&mut self, count: usize, name: &str, signals: &mut Vec<Lit>) -> Result<(), Error> {
        for _ in 0..count {
            let [code] = self.cursor.numbers(1, name)?;
            signals.push(self.literal(code)?);
        }
        Ok(())
    }

    fn literal(&self, code: usize) -> Result<Lit, Error> {
        let max_var = self.header.max_var;
        if code / 2 > max_var {
            return Err(self.cursor.error(format!(
                "literal {code} exceeds the maximum variable, {max_var}"
            )));
        }
        Ok(Lit::from_code(code as u32))
    }

    fn define(&mut self, code: usize) -> Result<(), Error> {
        let lit = self.literal(code)?;
        let fault = if lit.is_constant() {
            "is a constant and cannot be defined"
        } else if lit.is_negated() {
            "is negated and cannot be defined"
        } else if !self.numbering.define(lit.var()) {
            "is defined twice"
        } else {
            return Ok(());
        };
        Err(self.cursor.error(format!("literal {code} {fault}")))
    }

    fn inputs(&mut self) -> Result<(), Error> {
        if self.header.encoding == Encoding::Ascii {
            for _ in 0..self.header.inputs {
                let [code] = self.cursor.numbers(1, "inputs")?;
                self.define(code)?;
            }
        }
        Ok(())
    }

    fn latch(&mut self, position: usize) -> Result<Latch, Error> {
        let [own, next, reset] = if self.header.encoding == Encoding::Ascii {
            let numbers = self.cursor.numbers(2, "latches")?;
            self.define(numbers[0])?;
            numbers
        } else {
            let [next, reset] = self.cursor.numbers(1, "latches")?;
            [2 * (1 + self.header.inputs + position), next, reset]
        };
        Ok(Latch {
            next: self.literal(next)?,
            reset: if reset == own {
                Reset::Free
            } else {
                Reset::To(self.literal(reset)?)
            },
        })
    }

    fn gate(&mut self, position: usize) -> Result<[Lit; 2], Error> {
        if self.header.encoding == Encoding::Ascii {
            let [own, a, b] = self.cursor.numbers(3, "gates")?;
            self.define(own)?;
            return Ok([self.literal(a)?, self.literal(b)?]);
        }
        let own = 2 * (1 + self.header.inputs + self.header.latches + position) as u32;
        let high = self.operand_below(own)?;
        if high == own {
            return Err(self.cursor.error(format!("gate {own} reads itself")));
        }
        Ok([high, self.operand_below(high)?].map(Lit::from_code))
    }

    fn operand_below(&mut self, code: u32) -> Result<u32, Error> {
        code.checked_sub(self.cursor.delta()?)
            .ok_or_else(|| self.cursor.error("a gate operand would be negative"))
    }

    /// An error on the line of an item, counted from the first latch.
    fn error_at_item(&self, item: usize, cause: impl std::fmt::Display) -> Error {
        let input_lines = match self.header.encoding {
            Encoding::Ascii => self.header.inputs,
            Encoding::Binary => 0,
        };
        let (Place::Line(header_line) | Place::Byte(header_line)) = self.header_place;
        Error::at(Place::Line(header_line + 1 + input_lines + item), cause)
    }

    fn translate(&self, lit: Lit, item: usize) -> Result<Lit, Error> {
        let code = lit.code();
        self.numbering
            .translate(code as usize)
            .ok_or_else(|| self.error_at_item(item, format!("literal {code} is never defined")))
    }

    fn renumber(&mut self, aig: &mut Aig, signals: &mut [Lit]) -> Result<(), Error> {
        let first_gate_item = aig.latches.len() + signals.len();
        for (item, gate) in (first_gate_item..).zip(&mut aig.gates) {
            *gate = [
                self.translate(gate[0], item)?,
                self.translate(gate[1], item)?,
            ];
        }
        if let Err(gate) = self.numbering.sort_gates(aig) {
            let cause = "the gates form a cycle through this gate";
            return Err(self.error_at_item(first_gate_item + gate, cause));
        }
        for (item, latch) in aig.latches.iter_mut().enumerate() {
            latch.next = self.translate(latch.next, item)?;
            if let Reset::To(lit) = &mut latch.reset {
                *lit = self.translate(*lit, item)?;
            }
        }
        for (item, signal) in (aig.latches.len()..).zip(signals) {
            *signal = self.translate(*signal, item)?;
        }
        Ok(())
    }

    /// Also returns those of the outputs.
    fn symbols(&mut self, bad_count: usize) -> Result<(Names, FxHashMap<usize, String>), Error> {
        let header = self.header;
        let mut names = Names::default();
        let (mut outputs, mut justice) = (FxHashMap::default(), FxHashMap::default());
        while let Some(line) = self.cursor.nonblank_line().filter(|&line| line != b"c") {
            let item = source::fields(line).next().unwrap_or(line);
            let (table, count, position) = match (item[0], source::number(&item[1..])) {
                (b'i', Some(position)) => (&mut names.inputs, header.inputs, position),
                (b'l', Some(position)) => (&mut names.latches, header.latches, position),
                (b'o', Some(position)) => (&mut outputs, header.outputs, position),
                (b'b', Some(position)) => (&mut names.bads, header.bads, position),
                (b'c', Some(position)) => (&mut names.constraints, header.constraints, position),
                (b'j', Some(position)) => (&mut justice, header.justice, position),
                (b'f', Some(position)) => (&mut names.fairness, header.fairness, position),
                _ => {
                    return Err(self.cursor.error(format!(
                        "expected a symbol or the `c` that opens the comments, found {}",
                        source::quoted(line)
                    )));
                }
            };
            let name = line[item.len()..].trim_ascii();
            let fault = if position >= count {
                "names something that the header does not declare"
            } else if !name.is_empty() && table.insert(position, source::name(name)).is_some() {
                "is given twice"
            } else {
                continue;
            };
            let item = source::quoted(item);
            return Err(self.cursor.error(format!("symbol {item} {fault}")));
        }
        if header.outputs_are_properties() {
            names.bads.clone_from(&outputs);
        }
        names.bads.extend(
            justice
                .into_iter()
                .map(|(number, name)| (bad_count + number, name)),
        );
        let mut comments = self.cursor.clone();
        names.lists_aliases = names.show_aliases()
            || std::iter::from_fn(|| comments.line())
                .any(|line| line.starts_with(b"Generated by Yosys"));
        Ok((names, outputs))
    }
}
