//! Yosys's cells as ours, which are fewer, and have operands of the width that they work at.

use super::rtlil;
use super::{Bit, CellId, Check, Edge, Head, Kind, Netlist, Shift, Storage, WritePort};
use crate::error::Error;
use crate::word::Operator::{self, *};

/// One copy of a module.
pub(super) struct Instance<'m, 'a> {
    pub(super) module: &'m rtlil::Module<'a>,
    /// By the module's bit.
    pub(super) nets: Vec<Bit>,
    pub(super) first_memory: usize,
}

impl Instance<'_, '_> {
    pub(super) fn signal(&self, bits: &[Bit]) -> Vec<Bit> {
        let image = |&bit: &Bit| {
            if let Bit::Net(own) = bit {
                self.nets[own as usize]
            } else {
                bit
            }
        };
        bits.iter().map(image).collect()
    }
}

fn extended(mut bits: Vec<Bit>, width: usize, is_signed: bool) -> Vec<Bit> {
    let filler = bits.last().copied().filter(|_| is_signed);
    bits.resize(width, filler.unwrap_or(Bit::Zero));
    bits
}

struct Importer<'n, 'a, 'c> {
    netlist: &'n mut Netlist<'a>,
    cell: &'c rtlil::Cell<'c>,
    instance: &'c Instance<'c, 'c>,
}

impl Netlist<'_> {
    pub(super) fn import(
        &mut self,
        cell: &rtlil::Cell<'_>,
        instance: &Instance<'_, '_>,
    ) -> Result<(), Error> {
        let mut importer = Importer {
            netlist: self,
            cell,
            instance,
        };
        let is_known = importer
            .logic()
            .or_else(|| importer.storage())
            .or_else(|| importer.memory_port())
            .or_else(|| importer.formal());
        is_known.ok_or_else(|| {
            self.error_at(
                cell.line,
                format_args!(
                    "Yosys made a cell of the kind `{}` here, which is not supported",
                    cell.kind
                ),
            )
        })
    }
}

impl Importer<'_, '_, '_> {
    fn port(&self, name: &str) -> Vec<Bit> {
        let found = self
            .cell
            .ports
            .iter()
            .find(|(own, _)| own.strip_prefix('\\') == Some(name));
        found.map_or(Vec::new(), |(_, bits)| self.instance.signal(bits))
    }

    fn is_set(&self, parameter: &str) -> bool {
        self.cell.parameters.is_set(parameter)
    }

    fn add(&mut self, kind: Kind, inputs: Vec<Vec<Bit>>, width: usize) -> Vec<Bit> {
        if width == 0 {
            return Vec::new();
        }
        let id = CellId::new(self.netlist.cells.len());
        let head = self.cell.head.map(|(line, item)| Head {
            line,
            item,
            is_swapped: self.has_foreign_condition(),
        });
        self.netlist.heads.extend(head.map(|head| (id, head)));
        self.netlist.add(kind, inputs, width, self.cell.line)
    }

    /// A multiplexer of a process selects by a wire of its own, until a pass changes that.
    fn has_foreign_condition(&self) -> bool {
        let condition = self
            .cell
            .ports
            .iter()
            .find(|&&(port, _)| port == "\\S" && self.cell.kind == "$mux");
        let Some(&[Bit::Net(net)]) = condition.map(|(_, bits)| &bits[..]) else {
            return false;
        };
        let wires = &self.instance.module.wires;
        let name = wires[wires.partition_point(|wire| wire.first <= net as usize) - 1].name;
        !(name.starts_with("$procmux$") && (name.ends_with("_CMP") || name.ends_with("_CTRL")))
    }

    fn not(&mut self, bits: Vec<Bit>) -> Vec<Bit> {
        let width = bits.len();
        self.add(Kind::Apply(Not), vec![bits], width)
    }

    fn binary(&mut self, operator: Operator, a: Vec<Bit>, b: Vec<Bit>) -> Vec<Bit> {
        let width = a.len();
        self.add(Kind::Apply(operator), vec![a, b], width)
    }

    fn select(&mut self, otherwise: Vec<Bit>, then: Vec<Bit>, condition: Vec<Bit>) -> Vec<Bit> {
        let width = then.len();
        self.add(Kind::Select, vec![otherwise, then, condition], width)
    }

    fn reduce(&mut self, operator: Operator, bits: Vec<Bit>) -> Vec<Bit> {
        match bits.len() {
            0 => vec![Bit::of(operator == Redand)],
            1 => bits,
            _ => self.add(Kind::Apply(operator), vec![bits], 1),
        }
    }

    /// A port as a signal that is active when it is high.
    fn active(&mut self, name: &str) -> Vec<Bit> {
        match self.is_set(&format!("{name}_POLARITY")) {
            true => self.port(name),
            false => self.not(self.port(name)),
        }
    }

    fn clock(&self) -> Option<Edge> {
        Some(Edge {
            signal: *self.port("CLK").first()?,
            is_rising: self.is_set("CLK_POLARITY"),
        })
    }

    fn logic(&mut self) -> Option<()> {
        let (output, a, b) = (self.port("Y"), self.port("A"), self.port("B"));
        let (width, is_signed) = (output.len(), self.is_set("A_SIGNED"));
        let is_signed_pair = is_signed && self.is_set("B_SIGNED");
        let pair =
            |width: usize| [&a, &b].map(|bits| extended(bits.clone(), width, is_signed_pair));
        let by_sign =
            |signed: Operator, unsigned: Operator| if is_signed_pair { signed } else { unsigned };
        let value = match self.cell.kind {
            "$buf" | "$pos" | "$_BUF_" => extended(a, width, is_signed),
            "$not" | "$_NOT_" => self.not(extended(a, width, is_signed)),
            "$neg" => self.binary(Sub, vec![Bit::Zero; width], extended(a, width, is_signed)),
            kind if let Some(operator) = operator_of_one_width(kind) => {
                let [a, b] = pair(width);
                self.binary(operator, a, b)
            }
            kind @ ("$div" | "$mod") => {
                let [a, b] = pair(width.max(a.len()).max(b.len()));
                self.binary(
                    if kind == "$div" {
                        by_sign(Sdiv, Udiv)
                    } else {
                        by_sign(Srem, Urem)
                    },
                    a,
                    b,
                )
            }
            kind if let Some([signed, unsigned]) = comparison(kind) => {
                let [a, b] = pair(a.len().max(b.len()).max(1));
                let is_exact = kind.ends_with('x');
                self.compare(by_sign(signed, unsigned), a, b, is_exact)
            }
            "$reduce_and" => self.reduce(Redand, a),
            "$reduce_or" | "$reduce_bool" => self.reduce(Redor, a),
            "$reduce_xor" => self.reduce(Redxor, a),
            kind @ ("$reduce_xnor" | "$logic_not") => {
                let positive = self.reduce(if kind == "$logic_not" { Redor } else { Redxor }, a);
                self.not(positive)
            }
            kind @ ("$logic_and" | "$logic_or") => {
                let (a, b) = (self.reduce(Redor, a), self.reduce(Redor, b));
                self.binary(if kind == "$logic_and" { And } else { Or }, a, b)
            }
            "$shl" | "$sshl" | "$shr" | "$sshr" | "$shift" | "$shiftx" => self.shift(a, b, width),
            "$pow" => {
                let base = extended(a, width, is_signed);
                self.add(
                    Kind::Power {
                        is_signed: self.is_set("B_SIGNED"),
                    },
                    vec![base, b],
                    width,
                )
            }
            "$mux" | "$bwmux" | "$_MUX_" => self.select(a, b, self.port("S")),
            "$tribuf" | "$_TBUF_" => self.select(
                vec![Bit::Floating; width],
                a,
                [self.port("EN"), self.port("E")].concat(),
            ),
            "$pmux" => self.add(Kind::SelectOneHot, vec![a, b, self.port("S")], width),
            "$bmux" => self.add(Kind::SelectWord, vec![a, self.port("S")], width),
            "$demux" if self.port("S").is_empty() => a,
            "$demux" => self.add(Kind::PlaceWord, vec![a, self.port("S")], width),
            _ => return None,
        };
        self.netlist.drive(&output, &extended(value, width, false));
        Some(())
    }

    /// Signals have two values, so under `===` only a constant equals `x` or `z`.
    fn compare(
        &mut self,
        operator: Operator,
        mut a: Vec<Bit>,
        mut b: Vec<Bit>,
        is_exact: bool,
    ) -> Vec<Bit> {
        let is_undefined = |bit: Bit| matches!(bit, Bit::Unknown | Bit::Floating);
        for (a, b) in a
            .iter_mut()
            .zip(&mut b)
            .filter(|(a, b)| is_exact && (is_undefined(**a) || is_undefined(**b)))
        {
            (*a, *b) = (Bit::Zero, Bit::of(a != b));
        }
        self.add(Kind::Apply(operator), vec![a, b], 1)
    }

    fn shift(&mut self, word: Vec<Bit>, amount: Vec<Bit>, width: usize) -> Vec<Bit> {
        let (kind, is_signed) = (self.cell.kind, self.is_set("A_SIGNED"));
        let shift = match kind {
            "$shl" | "$sshl" => Shift::Left,
            "$sshr" if is_signed => Shift::Arithmetic,
            "$shift" | "$shiftx"
                if self.is_set("B_SIGNED") && amount.last() != Some(&Bit::Zero) =>
            {
                Shift::Signed
            }
            _ => Shift::Right,
        };
        let known_bits = (kind == "$shiftx").then_some(word.len());
        let whole = width.max(word.len());
        let amount = extended(amount.clone(), amount.len().max(1), false);
        self.add(
            Kind::Shift { shift, known_bits },
            vec![
                extended(word, whole, is_signed && known_bits.is_none()),
                amount,
            ],
            width,
        )
    }

    fn storage(&mut self) -> Option<()> {
        let (kind, nets, mut data) = (self.cell.kind, self.port("Q"), self.port("D"));
        let reset_value = self.cell.parameters.bits("ARST_VALUE").unwrap_or_default();
        let [condition, value] = match kind {
            "$dff" | "$dffe" => [vec![Bit::Zero], vec![Bit::Zero; nets.len()]],
            "$adff" | "$adffe" => [self.active("ARST"), reset_value],
            "$aldff" | "$aldffe" => [self.active("ALOAD"), self.port("AD")],
            "$dffsr" | "$dffsre" => {
                let (set, clear) = (self.active("SET"), self.active("CLR"));
                [self.binary(Or, set, clear.clone()), self.not(clear)]
            }
            "$dlatch" => [self.active("EN"), std::mem::take(&mut data)],
            "$adlatch" => {
                let (enable, reset) = (self.active("EN"), self.active("ARST"));
                [
                    self.binary(Or, enable, reset.clone()),
                    self.select(std::mem::take(&mut data), reset_value, reset),
                ]
            }
            _ => return None,
        };
        if kind.ends_with('e') {
            let enable = self.active("EN");
            data = self.select(nets.clone(), data, enable);
        }
        let storage = Storage {
            clock: self.clock(),
            nets: nets.clone(),
        };
        let output = self.add(
            Kind::Storage(storage),
            vec![condition, value, data],
            nets.len(),
        );
        self.netlist.drive(&nets, &output);
        Some(())
    }

    fn memory_port(&mut self) -> Option<()> {
        let name = self.cell.parameters.get("MEMID")?.replace("\\\\", "\\");
        if name.starts_with('$') {
            return self.table_port();
        }
        let mut memories = self
            .instance
            .module
            .memories
            .iter()
            .filter(|own| own.is_declared());
        let memory = self.instance.first_memory + memories.position(|own| own.name == name)?;
        let (address, data) = (self.port("ADDR"), self.port("DATA"));
        let (clock, priority) = match (self.cell.kind, self.is_set("CLK_ENABLE")) {
            ("$memrd" | "$memrd_v2", false)
                if data.len() == self.netlist.memories[memory].width =>
            {
                let value = self.add(Kind::Read(memory), vec![address], data.len());
                self.netlist.drive(&data, &value);
                return Some(());
            }
            ("$memwr_v2", true) if data.len() == self.netlist.memories[memory].width => {
                (self.clock(), "PORTID")
            }
            ("$meminit_v2", _) => (None, "PRIORITY"),
            _ => return None,
        };
        let (priority, enable) = (self.cell.parameters.number(priority), self.port("EN"));
        self.netlist.memories[memory].writes.push(WritePort {
            clock,
            priority,
            address,
            data,
            enable,
            line: self.cell.line,
        });
        Some(())
    }

    /// `read_slang` makes a memory of a large `case` whose branches are constants.
    fn table_port(&mut self) -> Option<()> {
        if self.cell.kind.starts_with("$meminit") {
            return Some(());
        }
        let name = self.cell.parameters.get("MEMID");
        let mut ports = self
            .instance
            .module
            .cells
            .iter()
            .filter(|own| own.parameters.get("MEMID") == name);
        let contents = ports.find(|own| own.kind.starts_with("$meminit"))?;
        let (_, table) = contents.ports.iter().find(|(port, _)| *port == "\\DATA")?;
        let (address, data) = (self.port("ADDR"), self.port("DATA"));
        let is_whole = Some(table.len()) == data.len().checked_shl(address.len() as u32);
        (is_whole && self.cell.kind.starts_with("$memrd") && !self.is_set("CLK_ENABLE"))
            .then_some(())?;
        let value = self.add(Kind::SelectWord, vec![table.clone(), address], data.len());
        self.netlist.drive(&data, &value);
        Some(())
    }

    fn formal(&mut self) -> Option<()> {
        match self.cell.kind {
            "$check" | "$assert" => {
                let polarities = self
                    .cell
                    .parameters
                    .bits("TRG_POLARITY")
                    .unwrap_or_default();
                let triggers = self.port("TRG").into_iter().zip(polarities);
                self.netlist.checks.push(Check {
                    enable: *self.port("EN").first()?,
                    condition: *self.port("A").first()?,
                    triggers: triggers
                        .map(|(signal, polarity)| Edge {
                            signal,
                            is_rising: polarity == Bit::One,
                        })
                        .collect(),
                    line: self.cell.line,
                });
            }
            kind @ ("$anyconst" | "$anyseq") => {
                let nets = self.port("Y");
                let value = self.add(
                    Kind::Free {
                        home: None,
                        is_constant: kind == "$anyconst",
                    },
                    Vec::new(),
                    nets.len(),
                );
                self.netlist.drive(&nets, &value);
            }
            "$print" | "$scopeinfo" => {}
            _ => return None,
        }
        Some(())
    }
}

/// The operators whose operands and result have the same width.
fn operator_of_one_width(kind: &str) -> Option<Operator> {
    Some(match kind {
        "$and" | "$_AND_" => And,
        "$or" | "$_OR_" => Or,
        "$xor" | "$_XOR_" => Xor,
        "$xnor" => Xnor,
        "$add" => Add,
        "$sub" => Sub,
        "$mul" => Mul,
        _ => return None,
    })
}

/// For signed operands, and for unsigned ones.
fn comparison(kind: &str) -> Option<[Operator; 2]> {
    Some(match kind {
        "$eq" | "$eqx" => [Eq, Eq],
        "$ne" | "$nex" => [Neq, Neq],
        "$lt" => [Slt, Ult],
        "$le" => [Slte, Ulte],
        "$gt" => [Sgt, Ugt],
        "$ge" => [Sgte, Ugte],
        _ => return None,
    })
}
