//! A netlist beside its source: which signal a bit is, and which statement makes its value.

use std::cell::{OnceCell, RefCell};
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::netlist::{Bit, CellId, Direction, Kind, Netlist, WritePort, split_path};
use super::source::{Assignments, Decision, Item, Outcome, Sources, read_text};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct SourceLine {
    pub(crate) file: PathBuf,
    /// Counted from 1.
    pub(crate) number: usize,
    /// Without its indentation.
    pub(crate) text: String,
}

impl SourceLine {
    pub(crate) fn place(&self) -> String {
        format!("{}:{}", self.file.display(), self.number)
    }
}

pub(super) struct Schematic<'a> {
    pub(super) netlist: Netlist<'a>,
    pub(super) sources: &'a Sources,
    /// By wire.
    assignments: Vec<OnceCell<Option<Assignments<'a>>>>,
    /// By bit, the wires of the source that have it.
    carriers: FxHashMap<Bit, Vec<usize>>,
    texts: RefCell<FxHashMap<PathBuf, Vec<String>>>,
}

impl<'a> Schematic<'a> {
    pub(super) fn new(netlist: Netlist<'a>, sources: &'a Sources) -> Schematic<'a> {
        let mut carriers: FxHashMap<Bit, Vec<usize>> = FxHashMap::default();
        for (number, wire) in netlist
            .wires
            .iter()
            .enumerate()
            .filter(|(_, wire)| wire.is_the_users())
        {
            for &bit in wire.bits.iter().filter(|bit| bit.driver().is_some()) {
                carriers.entry(bit).or_default().push(number);
            }
        }
        Schematic {
            assignments: netlist.wires.iter().map(|_| OnceCell::new()).collect(),
            netlist,
            sources,
            carriers,
            texts: RefCell::default(),
        }
    }

    /// As the source spells it.
    pub(super) fn spelled(&self, name: &str) -> String {
        self.netlist.manifest.unescaped(name).trim_end().to_owned()
    }

    pub(super) fn name(&self, wire: usize) -> String {
        self.spelled(self.netlist.wires[wire].name.as_deref().unwrap_or_default())
    }

    fn assignments_to(&self, path: &str) -> Option<Assignments<'a>> {
        let (scope, name) = split_path(path);
        let unit = self.netlist.module_of(scope)?.unit;
        let name = self.spelled(name);
        // Yosys makes a register of each word of an array whose addresses are all constant.
        let array = name.split_once('[').map(|(array, _)| array);
        let mut found = [name.as_str()]
            .into_iter()
            .chain(array)
            .map(|name| self.sources.assignments(unit, name));
        found.find(|own| !own.is_empty())
    }

    /// `None` for a port, and for whatever else its own module does not assign.
    pub(super) fn assignments(&self, wire: usize) -> Option<&Assignments<'a>> {
        let own = &self.netlist.wires[wire];
        let find = || self.assignments_to(own.name.as_deref().filter(|_| own.is_the_users())?);
        self.assignments[wire].get_or_init(find).as_ref()
    }

    /// The statement behind a port of a memory.
    pub(super) fn write(&self, memory: usize, port: &WritePort) -> Outcome {
        let enabler = || self.netlist[port.enable.first()?.driver()?.0].line;
        let line = port.line.or_else(enabler);
        let assignments = self.assignments_to(&self.netlist.memories[memory].name);
        assignments.map_or_else(Outcome::default, |own| {
            line.and_then(|line| own.at(line))
                .unwrap_or_else(|| own.last_near(line))
        })
    }

    /// The wires with this bit that are assigned, or are inputs of the design.
    pub(super) fn signals_with(&self, bit: Bit) -> impl Iterator<Item = usize> + Clone {
        let home = self.home(bit);
        let carriers = self.carriers.get(&bit).into_iter().flatten().copied();
        carriers.filter(move |&wire| Some(wire) == home || self.assignments(wire).is_some())
    }

    /// The nearest of those that ports join to a wire which `is_start` picks.
    pub(super) fn signal_through_ports(
        &self,
        bit: Bit,
        is_start: impl Fn(&usize) -> bool,
    ) -> Option<usize> {
        let (mut reached, mut rest): (Vec<usize>, Vec<usize>) = self
            .carriers
            .get(&bit)?
            .iter()
            .partition(|wire| is_start(wire));
        while !reached.is_empty() {
            if let Some(wire) = self.signals_with(bit).find(|wire| reached.contains(wire)) {
                return Some(wire);
            }
            (reached, rest) = rest.iter().partition(|&&wire| {
                reached
                    .iter()
                    .any(|&own| self.is_port_for(own, wire) || self.is_port_for(wire, own))
            });
        }
        None
    }

    fn is_port_for(&self, port: usize, wire: usize) -> bool {
        let (port, wire) = (&self.netlist.wires[port], &self.netlist.wires[wire]);
        let is_inside =
            port.scope().len() > wire.scope().len() && port.scope().starts_with(wire.scope());
        is_inside
            && self.netlist.module_of(wire.scope()).is_some_and(|module| {
                let path = port.scope()[wire.scope().len()..].trim_matches('.');
                let instance = self.spelled(path.rsplit('.').next().unwrap_or(path));
                let [port, wire] = [port, wire].map(|own| self.spelled(own.local_name()));
                port == wire
                    || self
                        .sources
                        .connects(module.unit, (&instance, &port), &wire)
            })
    }

    /// The register or the free signal that the bit belongs to.
    fn home(&self, bit: Bit) -> Option<usize> {
        let (id, offset) = bit.driver()?;
        let (wire, _) = match &self.netlist[id].kind {
            Kind::Storage(storage) => self.netlist.home(storage.nets[offset]),
            Kind::Free { home, .. } => (*home)?,
            _ => return None,
        };
        Some(wire).filter(|&wire| self.netlist.wires[wire].is_the_users())
    }

    /// The wire whose own assignment computes the bit. Its other wires are copies.
    pub(super) fn producer(&self, bit: Bit) -> Option<usize> {
        let (id, _) = bit.driver()?;
        let computes = |&wire: &usize| {
            self.assignments(wire)
                .is_some_and(|own| match self.decision(id, 0) {
                    Some(decision) => own.after(decision).is_some(),
                    None => self.netlist[id]
                        .line
                        .is_some_and(|line| own.at(line).is_some()),
                })
        };
        let is_near = |&wire: &usize| {
            let own = self.assignments(wire).zip(self.netlist[id].line);
            own.is_some_and(|(own, line)| own.is_near(line))
        };
        let signals = || self.signals_with(bit);
        self.home(bit)
            .or_else(|| signals().find(computes))
            .or_else(|| signals().find(is_near))
    }

    pub(super) fn is_input(&self, wire: usize) -> bool {
        self.netlist.wires[wire].direction == Some(Direction::Input)
    }

    /// For the multiplexer of an `if` or a `case`, the conditions of its branches. Way 0 is taken if
    /// none holds, and way n if the nth does.
    pub(super) fn conditions(&self, id: CellId) -> Option<&[Bit]> {
        let cell = &self.netlist[id];
        let is_choice = match cell.kind {
            Kind::Select => cell.inputs[2].len() == 1,
            Kind::SelectOneHot => true,
            _ => false,
        };
        (is_choice && self.netlist.heads.contains_key(&id)).then(|| &cell.inputs[2][..])
    }

    /// The input of such a multiplexer that a way takes, and where its bits start there.
    pub(super) fn word_of(&self, id: CellId, way: usize) -> (usize, usize) {
        way.checked_sub(1)
            .map_or((0, 0), |word| (1, word * self.netlist[id].width))
    }

    pub(super) fn decision(&self, id: CellId, way: usize) -> Option<Decision> {
        let (netlist, conditions) = (&self.netlist, self.conditions(id)?);
        let head = netlist.heads[&id];
        let taken = (way ^ usize::from(head.is_swapped)).checked_sub(1);
        let branch = taken.map(|position| {
            // The comparison of a `case` knows its item.
            let comparison = (conditions[position].driver())
                .and_then(|(driver, _)| netlist.heads.get(&driver))
                .filter(|own| own.line == head.line);
            Item {
                place: comparison.unwrap_or(&head).item,
                number: conditions.len() - 1 - position,
                count: conditions.len(),
            }
        });
        Some(Decision {
            head: head.line,
            branch,
        })
    }

    /// For a line of the preprocessed text. The file is read again, since that text has lost its
    /// comments and macros.
    pub(super) fn source_line(&self, line: usize) -> Option<SourceLine> {
        let (file, number) = self.netlist.manifest.origins.place(line)?;
        let mut texts = self.texts.borrow_mut();
        let lines = texts.entry(file.to_owned()).or_insert_with(|| {
            let text = read_text(file).unwrap_or_default();
            text.lines()
                .map(|line| line.trim().replace('\t', " "))
                .collect()
        });
        Some(SourceLine {
            file: file.to_owned(),
            number,
            text: lines
                .get(number.checked_sub(1)?)
                .cloned()
                .unwrap_or_default(),
        })
    }
}
