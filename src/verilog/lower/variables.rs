//! The inputs and states of the model. They are declared in the order of their names, so that
//! their numbers do not depend on the order in which Yosys writes its cells.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::Clocks;
use super::operators::{concatenate, equals};
use crate::verilog::netlist::{Bit, CellId, Direction, Edge, Home, Kind, Netlist, Storage, Word};
use crate::word::{Design, Operator, Sort, TermId, number};

/// The states of a register or a latch, the lowest first, each with its initial value.
type Parts = Vec<(TermId, Option<TermId>)>;

/// A variable that is some bits of a word of the source.
pub(super) struct Named {
    pub(super) term: TermId,
    pub(super) word: String,
    pub(super) lowest_bit: usize,
    pub(super) is_whole: bool,
    /// The condition under which the word does not show the state, since a reset decides.
    pub(super) overridden_by: Bit,
}

#[derive(Default)]
pub(super) struct Variables {
    /// For each free cell, register and latch, all its variables as one word.
    pub(super) of_cell: FxHashMap<CellId, TermId>,
    /// For each input that a clock depends on, its value in the next step.
    pub(super) upcoming: FxHashMap<CellId, TermId>,
    pub(super) storage: Vec<(CellId, Option<Edge>, Parts)>,
    /// The registers of `$past`.
    pub(super) histories: FxHashSet<CellId>,
    pub(super) memories: Vec<TermId>,
    pub(super) named: Vec<Named>,
    pub(super) uninitialised: Vec<TermId>,
}

struct Declarer<'a> {
    netlist: &'a Netlist<'a>,
    design: &'a mut Design,
    variables: Variables,
    /// By wire.
    words: FxHashMap<usize, Vec<Word>>,
}

impl Variables {
    pub(super) fn declare(
        netlist: &Netlist<'_>,
        clocks: &Clocks,
        design: &mut Design,
    ) -> Variables {
        let mut cells: Vec<(CellId, Option<Home>)> = Vec::new();
        for (id, cell) in netlist.live_cells() {
            match &cell.kind {
                &Kind::Free { home, .. } => cells.push((id, home)),
                Kind::Storage(storage) => cells.push((id, Some(netlist.home(storage.nets[0])))),
                _ => {}
            }
        }
        cells.sort_by_key(|&(_, home)| {
            let wire = home
                .map(|(wire, _)| &netlist.wires[wire])
                .filter(|wire| wire.is_the_users());
            let is_input = wire.is_some_and(|wire| wire.direction == Some(Direction::Input));
            (
                !is_input,
                wire.is_none(),
                wire.map(|wire| (&wire.name, home.map(|(_, offset)| offset))),
            )
        });
        let mut declarer = Declarer {
            netlist,
            design,
            variables: Variables::default(),
            words: FxHashMap::default(),
        };
        for (id, home) in cells {
            match &netlist[id].kind {
                Kind::Storage(storage) => declarer.add_storage(id, storage),
                kind => declarer.add_free(
                    id,
                    home,
                    matches!(
                        kind,
                        Kind::Free {
                            is_constant: true,
                            ..
                        }
                    ),
                    clocks,
                ),
            }
        }
        declarer.add_memories();
        declarer.variables
    }
}

impl Declarer<'_> {
    /// The word that has a wire's bit.
    fn word(&mut self, (wire, offset): Home) -> &Word {
        let netlist = self.netlist;
        let words = self
            .words
            .entry(wire)
            .or_insert_with(|| netlist.words(&netlist.wires[wire]));
        &words[words.partition_point(|word| word.bits.start > offset)]
    }

    /// One variable for bits that lie in one word of the source, if they have a `home` there.
    fn declare(
        &mut self,
        home: Option<Home>,
        width: usize,
        is_state: bool,
        overridden_by: Bit,
    ) -> TermId {
        let netlist = self.netlist;
        let Some(home) = home.filter(|&(wire, _)| netlist.wires[wire].is_the_users()) else {
            let name = format!(
                "${}{}",
                if is_state { "state" } else { "input" },
                self.design.variables.len()
            );
            return self.design.declare(Sort::bits(width), is_state, name);
        };
        let word = self.word(home);
        let (lowest_bit, is_whole) = (home.1 - word.bits.start, width == word.bits.len());
        let word = netlist.manifest.unescaped(&word.name);
        let range = if is_whole {
            String::new()
        } else {
            format!("[{}:{lowest_bit}]", lowest_bit + width - 1)
        };
        let term = self
            .design
            .declare(Sort::bits(width), is_state, word.replace(' ', "") + &range);
        self.variables.named.push(Named {
            term,
            word,
            lowest_bit,
            is_whole,
            overridden_by,
        });
        term
    }

    fn add_free(&mut self, id: CellId, home: Option<Home>, is_constant: bool, clocks: &Clocks) {
        let (total, is_source) = (self.netlist[id].width, clocks.sources.contains(&id));
        let ratio = clocks
            .declared
            .iter()
            .find(|&&(own, _)| own == id)
            .and_then(|&(_, ratio)| ratio);
        let (mut parts, mut upcoming, mut low): (Vec<TermId>, Vec<TermId>, usize) =
            Default::default();
        while low < total {
            let home = home.map(|(wire, offset)| (wire, offset + low));
            let width = home.map_or(total, |home| {
                (self.word(home).bits.end - home.1).min(total - low)
            });
            let part = self.declare(home, width, is_constant || is_source, Bit::Zero);
            if is_constant {
                self.design.connect(part, None, Some(part));
            } else if is_source {
                upcoming.push(self.next_level(part, ratio));
            }
            parts.push(part);
            low += width;
        }
        let terms = &mut self.design.terms;
        self.variables
            .of_cell
            .insert(id, concatenate(terms, &parts));
        self.variables
            .upcoming
            .extend(is_source.then(|| (id, concatenate(terms, &upcoming))));
    }

    /// Connects an input that a clock depends on. With a ratio it starts low, and rises in step 1.
    fn next_level(&mut self, level: TermId, ratio: Option<u32>) -> TermId {
        let design = &mut *self.design;
        let (sort, number) = (design.terms[level].sort, design.variables.len());
        let Some(ratio) = ratio else {
            let next = design.declare(sort, false, format!("$next{number}"));
            design.connect(level, None, Some(next));
            return next;
        };
        let width = ratio.ilog2() as usize + 1;
        let wait = design.declare(Sort::bits(width), true, format!("$wait{number}"));
        let terms = &mut design.terms;
        let [zero, one, longest] = [0, 1, ratio - 1].map(|value| terms.constant(width, value));
        let (is_due, less) = (
            equals(terms, wait, 0u8),
            terms.binary(Operator::Sub, wait, one),
        );
        let next_wait = terms.ite(is_due, longest, less);
        let (low, next) = (terms.zero(1), terms.binary(Operator::Xor, level, is_due));
        design.connect(wait, Some(zero), Some(next_wait));
        design.connect(level, Some(low), Some(next));
        next
    }

    fn add_storage(&mut self, id: CellId, storage: &Storage) {
        let netlist = self.netlist;
        let initial =
            |(wire, offset): Home| netlist.wires[wire].initial.as_ref()?.get(offset)?.value();
        let mut bits: Vec<(Home, usize)> = Vec::new();
        for home in storage.nets.iter().map(|&net| netlist.home(net)) {
            bits.push((home, self.word(home).bits.start));
        }
        let condition = &netlist[id].inputs[0];
        let mut parts: Parts = Vec::new();
        for run in bits.chunk_by(|&(low, word), &(high, other)| {
            (high, other) == ((low.0, low.1 + 1), word)
                && initial(low).is_some() == initial(high).is_some()
        }) {
            let (home, wire) = (run[0].0, &netlist.wires[run[0].0.0]);
            // A latch's wire shows its state only while it is shut.
            let shown = Some(home).filter(|_| storage.clock.is_some());
            let state = self.declare(
                shown,
                run.len(),
                true,
                if let [only] = condition[..] {
                    only
                } else {
                    Bit::Unknown
                },
            );
            let value = initial(home)
                .map(|_| number(run.iter().map(|&(home, _)| initial(home) == Some(true))));
            if wire.is_history || wire.name.is_some() && !wire.is_the_users() {
                self.variables.histories.insert(id);
            } else if value.is_none() {
                self.variables.uninitialised.push(state);
            }
            parts.push((
                state,
                value.map(|value| self.design.terms.constant(run.len(), value)),
            ));
        }
        let states: Vec<TermId> = parts.iter().map(|&(state, _)| state).collect();
        self.variables
            .of_cell
            .insert(id, concatenate(&mut self.design.terms, &states));
        self.variables.storage.push((id, storage.clock, parts));
    }

    fn add_memories(&mut self) {
        let memories = &self.netlist.memories;
        let mut order: Vec<usize> = (0..memories.len()).collect();
        order.sort_by_key(|&number| &memories[number].name);
        self.variables.memories = vec![TermId::new(0); memories.len()];
        for number in order {
            let memory = &memories[number];
            let sort = Sort {
                address_width: memory.size.max(2).next_power_of_two().ilog2() as usize,
                width: memory.width,
            };
            let name = self
                .netlist
                .manifest
                .unescaped(&memory.name)
                .replace(' ', "");
            self.variables.memories[number] = self.design.declare(sort, true, name);
        }
    }
}
